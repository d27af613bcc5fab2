"""The Sandbox page: it finds the situation that the address asks for. The map does the rest."""

from collections.abc import Mapping
from dataclasses import replace
from html import escape

import streamlit as st

from geoprune.errors import InputError
from geoprune.explanation.decision import Decision
from geoprune.lessons.gallery import examples
from geoprune.ui.browser import static_text
from geoprune.ui.map.controls import PANES, slot
from geoprune.ui.map.view import live_map
from geoprune.ui.sandbox.entry import moment_link, snapshot_link
from geoprune.ui.sandbox.fields import edit_button
from geoprune.ui.sandbox.files import snapshot_uploader
from geoprune.ui.sandbox.panels import PRIVATE_LINK, download_link
from geoprune.ui.sandbox.parameters import CHOSEN, EDIT, EXAMPLE, LEFT, SNAPSHOT, VIEW
from geoprune.ui.sandbox.view import CLOSE, View, snapshot_named
from geoprune.ui.share import share_decision
from geoprune.ui.state.address import chosen
from geoprune.ui.state.run_at_clock import run_at_clock
from geoprune.ui.state.session import current_browser, current_visit, open_link
from geoprune.ui.state.shown_request import shown_request_of
from geoprune.ui.state.snapshots import is_shareable
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import progress_bar, say


def sandbox_page() -> None:
    st.html(f"<style>{static_text('sandbox/sandbox.css')}</style>")
    visit = current_visit()
    if chosen(EDIT):
        _edit_the_moment(replace(visit, snapshot=chosen(SNAPSHOT) or None))
        return
    with st.container():
        view = _view_in_address()
    with st.container(key="sandbox_files", horizontal=True, horizontal_alignment="right"):
        _file_menu(view)
    _share_menu(view)
    live_map(
        "sandbox/frame",
        view.snapshot.city,
        view.params,
        key="sandbox_map",
        layout=_layout(visit.city_titles()),
        viewNames=[parameter.name for parameter in VIEW],
        takesClicks=True,
        escape=CLOSE | {CHOSEN.name: None},
    )


def _edit_the_moment(visit: Visit) -> None:
    """Its link takes this address's place in the history, so Back returns to where it came from."""
    with progress_bar() as progress:
        shown_request = shown_request_of(
            run_at_clock(visit, visit.live_run(progress), progress), visit.what_if
        )
        progress("Picking out the vehicles that matter", None)
        open_link(moment_link(shown_request, visit), replace=True)


def _view_in_address() -> View:
    """A link that cannot be used falls back to the first example, with a note."""
    text, example = chosen(SNAPSHOT), chosen(EXAMPLE)
    chosen_id = chosen(CHOSEN) or st.query_params.get("vehicle", "")
    try:
        snapshot = snapshot_named(text, example, current_browser())
        view = View(snapshot, text, example, chosen_id, chosen(LEFT))
        view.explanation  # noqa: B018  It may name code that this server was not given.
    except InputError as error:
        say(f"{error} Showing the paper's example instead.", "warning")
        return View(snapshot_named("", "", None))
    return view


def _file_menu(view: View) -> None:
    with st.popover("File"):
        st.html(download_link(view, "Download this snapshot"))
        if (snapshot := snapshot_uploader()) is not None:
            open_link(snapshot_link(snapshot, current_visit()))


def _share_menu(view: View) -> None:
    share_decision(
        lambda: Decision(view.snapshot, view.snapshot.explanation()),
        show=lambda _: view.show(),
        link_note="" if is_shareable(view.text) else f"{PRIVATE_LINK} Send the snapshot instead.",
    )


def _layout(cities: Mapping[str, str]) -> str:
    top = (
        '<button type="button" class="gp-primary" popovertarget="gp-gallery">Examples</button>'
        f"{_gallery(cities)}{slot('title')}{slot('debug')}"
    )
    rules = f"<details><summary>The request and the rules</summary>{slot('rules')}</details>"
    add = edit_button("+ Add a vehicle", "add-vehicle")
    return (
        f'<div class="gp-sandbox"><div class="gp-controls gp-top">{top}</div>'
        f"<div>{slot('hint')}{PANES}{slot('caption')}</div>"
        f'<div class="gp-side">{slot("story")}{slot("vehicles")}<div class="gp-add">{add}</div>'
        f"{slot('vehicle')}{slot('timeline')}{rules}</div>{slot('problem')}</div>"
    )


def _gallery(cities: Mapping[str, str]) -> str:
    def choices(heading: str, titles: Mapping[str, str]) -> str:
        return f"<p>{heading}</p>" + "".join(
            f'<button type="button" data-go="sandbox?example={name}" popovertarget="gp-gallery" '
            f'popovertargetaction="hide">{escape(title)}</button>'
            for name, title in titles.items()
        )

    titles = {name: example.snapshot.title for name, example in examples().items()}
    lists = choices("In the made-up town", titles) + choices("Start in a city", cities)
    return f'<div id="gp-gallery" popover>{lists}</div>'
