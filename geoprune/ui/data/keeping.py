"""What can be done with a city on the page: use it everywhere, or save it with its settings."""

import io
import re
from dataclasses import fields
from typing import TYPE_CHECKING

import streamlit as st

from geoprune.city import City
from geoprune.data import BUNDLED_CITIES, save_city
from geoprune.picture.figure import Contents, Figure
from geoprune.results.summary import setting_row
from geoprune.settings import Settings
from geoprune.ui.share import share_menu
from geoprune.ui.state import sources, url
from geoprune.ui.state.session import current_visit, page_named, settings_of_link
from geoprune.ui.text import say

if TYPE_CHECKING:
    from geoprune.auditing import Audit


def city_buttons(city: City, drawn: Contents, *, is_new: bool) -> None:
    visit = current_visit()
    is_in_use = city is visit.city
    link = _own_settings(city) if city.settings and not is_in_use else {}
    settings = _settings_to_save(city)
    with st.container(horizontal=True, gap="xsmall"):
        if is_new and st.button("Use this city", type="primary"):
            if not is_in_use:
                _use(city, link)
            st.switch_page(page_named("explore"))
        st.download_button(
            "Save as one file",
            lambda: _as_file(city, settings),
            file_name(city),
            "application/zip",
            on_click="ignore",
        )
        _share(drawn)


def audit_buttons(audit: "Audit", drawn: Contents) -> None:
    if audit.fit.is_bad:
        say(audit.fit.sentence, "warning")
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Open the audit", type="primary"):
            current_visit().use_own_city(audit.scenario.city, audit)
            st.switch_page(page_named("results"))
        _share(drawn)


def _share(drawn: Contents) -> None:
    is_private = sources.public_name(drawn.city) is None
    note = "Your files are private, so this link shows them only in this browser." * is_private
    stem = file_name(drawn.city).removesuffix(".zip")
    share_menu(stem, figure=lambda: Figure(drawn), link_note=note)


def file_name(city: City) -> str:
    words = re.findall(r"\w+", city.name[:60].lower())
    return "-".join(words if words[-1:] == ["city"] else [*words, "city"]) + ".zip"


def _own_settings(city: City) -> dict[str, str]:
    """Say what the city was saved with, and return the link's settings that are to outrank it."""
    saved, paper = Settings.from_dict(city.settings), Settings()
    rows = [
        setting_row(name, getattr(saved, name))
        for name in (field.name for field in fields(Settings))
        if getattr(saved, name) != getattr(paper, name)
    ]
    listed = ", ".join(f"{title.lower()} {value}" for title, value in rows) or "the paper's"
    say(f"It brings back the settings that it was saved with: {listed}.", "info")
    link = settings_of_link()
    if link and st.checkbox("Let this link's settings outrank them", value=True):
        say(", ".join(f"{name}={text}" for name, text in link.items()), "quiet")
        return link
    return {}


def _settings_to_save(city: City) -> Settings | None:
    """Those that it runs with, or would. None keeps the ones that it came with."""
    visit = current_visit()
    if city is visit.city:
        return visit.settings
    return None if city.settings else visit.settings_for(city)


def _use(city: City, link: dict[str, str]) -> None:
    """A bundled city with nothing added stays the public one, so that links to it can be shared."""
    visit = current_visit()
    if (name := sources.public_name(city)) in BUNDLED_CITIES:
        visit.choose_city(name)
    else:
        visit.use_own_city(city)
        vars(visit).update(vars(url.from_params(url.to_params(visit) | link, visit)[0]))


def _as_file(city: City, settings: Settings | None) -> bytes:
    save_city(city, file := io.BytesIO(), settings=settings)
    return file.getvalue()
