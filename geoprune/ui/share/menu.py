"""The menu itself. Nothing in it is worked out until it is opened, nor any file until asked for."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import streamlit as st

from geoprune.picture.figure import Figure
from geoprune.picture.figure.layout import BESIDE_MAP_PX
from geoprune.picture.svg.convert import missing_fonts
from geoprune.ui.browser import mount
from geoprune.ui.text import say

_LINK = (
    '<div class="gp-share-link"><input readonly aria-label="Link to this view">'
    '<button type="button">Copy link</button><span role="status"></span></div>'
)
_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
_LONGEST_STEM = 120
_WIDEST_PX = 1600


class SharedFile(NamedTuple):
    label: str
    name: str
    make: Callable[[], bytes | str]
    """Called on another thread, so it must not use a fleet that the page does."""


class Shares(NamedTuple):
    pictures: Mapping[str, Callable[[], Figure]]
    """By the stem of their files' names."""
    files: Sequence[SharedFile] = ()
    link_note: str = ""


def share_menu(
    name: str,
    *,
    figure: Callable[[], Figure] | Mapping[str, Callable[[], Figure]] | None = None,
    files: Sequence[SharedFile] = (),
    link_note: str = "",
) -> None:
    """Put the menu here. Opening it runs the script again, so it shares what the address says.

    `name` begins the picture's file name. Maps side by side give a `figure` for each, by title.
    `link_note` says what the link cannot carry to another browser.
    """
    if isinstance(figure, Mapping):
        pictures = {file_stem(name, title): make for title, make in figure.items()}
    else:
        pictures = {file_stem(name): figure} if figure else {}
    lazy_menu(lambda: Shares(pictures, files, link_note))


def lazy_menu(shares: Callable[[], Shares]) -> None:
    """The same, for shares that take work to name."""
    menu = st.popover("Share", key="share", on_change="rerun")
    if menu.open:
        with menu:
            _offer(shares())


def file_stem(*parts: object) -> str:
    """Safe in any system's folders, whatever ids it is made of.

    >>> file_stem("request", "a/b 7", "wait", 2.5)
    'request-a_b_7-wait-2.5'
    """
    return "-".join(re.sub(r"[^\w.-]", "_", str(part))[:_LONGEST_STEM] for part in parts)


@st.fragment
def _offer(shares: Shares) -> None:
    """The browser reports how the map is framed, which runs just this again."""
    heard = mount(
        "share/share.js",
        css="share/share.css",
        html=_LINK,
        key="share_link",
        on_framing_change=lambda: None,
    ).framing
    if shares.link_note:
        say(shares.link_note, "warning")
    for stem, make in shares.pictures.items():
        title = stem if len(shares.pictures) > 1 else ""
        _picture_buttons(stem, title, partial(_framed, make, heard), heard is not None)
    if shares.files:
        say("Files", "quiet")
    for file in shares.files:
        st.download_button(file.label, file.make, file.name, on_click="ignore", width="stretch")


def _picture_buttons(stem: str, title: str, make: Callable[[], Figure], is_framed: bool) -> None:
    say(f"The picture, as it is framed now{f' ({title})' * bool(title)}", "quiet")
    with st.container(horizontal=True, gap="small"):
        for kind, media_type in _MEDIA_TYPES.items():
            st.download_button(
                kind.upper(),
                partial(lambda kind: make().to_bytes(kind), kind),
                f"{stem}.{kind}",
                media_type,
                key=f"share_{kind}_{title}",
                on_click="ignore",
                disabled=not is_framed,
                width="stretch",
            )
    if is_framed and (warning := missing_fonts(make().svg())):
        say(warning, "warning")


def _framed(make: Callable[[], Figure], heard: object) -> Figure:
    """With the map's bounds and width on the screen, unless it has none or shows all the world."""
    figure = make()
    try:
        west, south, east, north, map_px = map(float, str(heard).split(","))
    except ValueError:
        return figure
    if not (-360 <= west < east <= 360 and -86 <= south < north <= 86 and map_px > 0):
        return figure
    width = max(figure.size.width, min(map_px + BESIDE_MAP_PX, _WIDEST_PX))
    size = figure.size._replace(width=width, widest_layout=width)
    return replace(figure, size=size, bounds=(west, south, east, north))
