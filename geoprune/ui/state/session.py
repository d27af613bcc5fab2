"""Keep the visit in Streamlit's session, and in step with the browser's address.

The address is the one place for the view. The browser writes it as the visitor steps, and the
script follows. The script adds to the history only when it has changed the visit itself.
"""

import secrets
from collections import deque
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from geoprune.paths import PAGE_SCRIPTS
from geoprune.ui.cookie import COOKIE, browser_secret
from geoprune.ui.state import url
from geoprune.ui.state.parameters import APART, TIES
from geoprune.ui.state.uploads import UPLOADS
from geoprune.ui.state.visit import Visit

PAGES = tuple(
    name
    for name in ("explore", "debug", "sandbox", "results", "learn", "compare", "data")
    if (PAGE_SCRIPTS / f"{name}.py").exists()
)


@dataclass
class _Address:
    """What a session knows of its tab's address."""

    first: dict[str, str]
    """The address that the session began on."""
    changed: set[str] = field(default_factory=set)
    """The names of the parameters that the script has changed since."""
    page: str | None = None
    shown: dict[str, str] = field(default_factory=dict)
    """The visit's parameters when the page was last drawn."""
    known: deque[dict[str, str]] = field(default_factory=lambda: deque(maxlen=16))
    """Addresses lately read or written. A rerun may carry one that has since been replaced."""
    is_following: bool = False
    runs: int = 0
    revision: str | None = None
    notes: list[str] = field(default_factory=list)
    """What was wrong with the link. They stay through reruns, until the visit changes."""
    to_open: dict[str, Any] | None = None


def page_named(name: str) -> Any:
    """One of PAGES, for `st.page_link` and `st.switch_page`."""
    script = PAGE_SCRIPTS / f"{name}.py"
    return st.Page(script, title=name.title(), url_path=name, default=name == PAGES[0])


def current_browser() -> str | None:
    """The secret in this browser's cookie, which a route gets as `Query.browser`."""
    return browser_secret(st.context.cookies.get(COOKIE))


def current_visit() -> Visit:
    if "visit" not in st.session_state:
        visit = Visit.opening() if url.is_bare(st.query_params) else Visit()
        visit.browser = current_browser()
        visit.upload = next(reversed(UPLOADS.of_browser(visit.browser)), None)
        st.session_state["visit"] = visit
    return st.session_state["visit"]


def current_page() -> str:
    """Its path, which for Explore is empty."""
    return st.session_state["address"].page


def is_arriving() -> bool:
    """Whether this run follows a link, a reload or Back, and not something done on the page."""
    return st.session_state["address"].is_following


def is_first_sight() -> bool:
    """Whether the visitor came by a bare address, and not by a link to a view."""
    first = st.session_state["address"].first
    return url.is_bare(first) and first.keys().isdisjoint(TIES)


def is_at_the_door() -> bool:
    """Whether this is the first page of a visitor who asked for none in particular."""
    address = st.session_state["address"]
    return address.runs == 0 and address.page == "" and is_first_sight()


def settings_of_link() -> dict[str, str]:
    """Those that the visitor's link gave and they have left alone, as parameters.

    The opening scene's are not among them: a bare address is completed with those, and reloaded.
    """
    address = st.session_state["address"]
    given = {(k, v) for k, v in address.first.items() if k in url.SETTING_NAMES - address.changed}
    opening = {(k, v) for k, v in url.to_params(Visit.opening()).items() if k != "city"}
    return dict(sorted(given - opening if opening <= address.first.items() else given))


def open_link(link: str, *, replace: bool = False) -> None:
    """Have the browser go to a `url.link` when the whole script's run ends.

    Unlike after `st.switch_page`, Back returns to this view, unless the link is to `replace` it.
    """
    order = {"link": link, "replace": replace, "id": secrets.token_hex(4)}
    st.session_state["address"].to_open = order


def read_url(page: str) -> list[str]:
    """Follow the address if it is news, and return notes on what was wrong with it."""
    visit, seen = current_visit(), _our_params(page)
    new = _Address(st.query_params.to_dict(), shown=url.to_params(visit))
    address = st.session_state.setdefault("address", new)
    if visit.upload is not None:
        UPLOADS.renew(visit.upload)
    if address.revision != revision():
        address.notes = []
    context = get_script_run_ctx()
    went_back = context is not None and context.is_history_navigation
    address.is_following = went_back or page != address.page or seen not in address.known
    address.page = page
    if address.is_following:
        address.notes = []
        address.known.clear()
        address.known.append(seen)
        if seen or visit.snapshot is not None:
            asked = _with_own_changes(seen, address.shown)
            if (url.SNAPSHOT in asked or not seen) and "city" not in asked:
                # Such a link says nothing of the run, which the other pages go on showing.
                asked = url.to_params(replace(visit.at(), snapshot=None)) | asked
            followed, address.notes = url.from_params(asked, visit)
            vars(visit).update(vars(followed))  # Widgets' callbacks hold on to this object.
            address.shown = url.to_params(visit)
        if visit.snapshot is not None or (page == "sandbox" and "edit" not in st.query_params):
            address.notes = []  # They are about the run, which is not what is shown.
    return address.notes


def add_note(note: str) -> bool:
    """Add a note to those that `read_url` returns, and say whether it is new."""
    notes = st.session_state["address"].notes
    is_new = note not in notes
    notes += [note] * is_new
    return is_new


def clear_notes() -> None:
    st.session_state["address"].notes.clear()


def revision() -> str | None:
    """A word that changes when the script changes the visit, and not when it follows the address.

    The map may have gone on since the address was sent, and must not be called back by its echo.
    """
    address = st.session_state["address"]
    # A session's first run changes nothing: a map that is there has outlived a restarted server.
    if address.runs and url.to_params(current_visit()) != address.shown:
        address.revision = secrets.token_hex(4)
    return address.revision


def _with_own_changes(seen: dict[str, str], shown: dict[str, str]) -> dict[str, str]:
    """A widget's callback runs before the address is read, and what it did must not be lost."""
    now = url.to_params(current_visit())
    if now.get("city") != shown.get("city"):
        return now
    changed = _differing(now, shown)
    if changed & url.PLACE_NAMES:
        changed |= url.PLACE_NAMES
    kept = {name: text for name, text in seen.items() if name not in changed}
    return kept | {name: text for name, text in now.items() if name in changed}


def _differing(one: dict[str, str], other: dict[str, str]) -> set[str]:
    return {name for name in one | other if one.get(name) != other.get(name)}


def own_params() -> dict[str, str]:
    """The page's own parameters, less those that are tied to what the script has just changed."""
    address = st.session_state["address"]
    changed = _differing(url.to_params(current_visit()), address.shown)
    if address.is_following:  # Then it has only filled in what the address left open.
        changed = set()
    return {
        name: text
        for name, text in st.query_params.to_dict().items()
        if name not in _our_names(address.page) and changed.isdisjoint(TIES.get(name, ()))
    }


def write_url() -> None:
    """Make an entry in the history if the script has changed the visit."""
    address, params = st.session_state["address"], url.to_params(current_visit())
    if params != address.shown and not address.is_following:
        address.changed |= _differing(params, address.shown)
        st.query_params.from_dict(params | own_params())
    if params not in address.known:
        address.known.append(params)
    address.shown = params


def address_to_complete() -> dict[str, Any]:
    """What the browser needs to mend a bare or faulty address in place. It ends a script run."""
    address = st.session_state["address"]
    address.is_following = False
    address.runs += 1  # A component is only called when its data differs.
    # The Sandbox keeps what was built in it. Debug's snapshot gives way to a request chosen since.
    ties = TIES | {url.SNAPSHOT: ("city", "request", "time") * (address.page == "debug")}
    order, address.to_open = address.to_open, None
    return {
        "page": address.page,
        "seen": _our_params(address.page),
        "meant": address.shown,
        "open": order,
        "run": address.runs,
        "names": sorted(url.NAMES),
        "viewNames": sorted(url.VIEW_NAMES),
        "apart": sorted(APART),
        "ties": {name: names for name, names in ties.items() if names},
    }


def showing(key: str, value: Any) -> str:
    """Make the widget with this key show a value that is kept elsewhere. Returns the key.

    It is sent on every run: a widget that the browser sets up late sees only the latest.
    """
    st.session_state[key] = value
    return key


def typed_in(key: str, value: Any) -> str:
    """As `showing`, for a box that is typed in: a rerun leaves half-typed text alone.

    The value is sent only when the box does not hold it already.
    """
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return key


def _our_names(page: str) -> set[str]:
    return url.NAMES | {url.SNAPSHOT} if page == "debug" else url.NAMES


def _our_params(page: str) -> dict[str, str]:
    names = _our_names(page)
    return {name: text for name, text in st.query_params.to_dict().items() if name in names}
