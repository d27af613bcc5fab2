"""A place to drop files, and a list of those that the browser has sent."""

import secrets

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from geoprune import limits
from geoprune.ui.data.draft import Draft, NamedFile
from geoprune.ui.text import say


def file_box(draft: Draft, part: str, label: str, *, several: bool = False) -> list[NamedFile]:
    """Streamlit's own list ends with the page, so its box only takes files in, and is then new."""
    key = st.session_state.setdefault(f"data_box_{part}", f"data_drop_{part}")

    def take() -> None:
        sent = st.session_state[key]
        # A box that reports twice still lists those that were taken from it the first time.
        files = [file for file in (sent if several else [sent]) if isinstance(file, UploadedFile)]
        if files:
            new = [NamedFile(file.name, file.getvalue()) for file in files]
            draft.add(part, new, alone=not several)
            st.session_state[f"data_box_{part}"] = f"data_drop_{secrets.token_hex(4)}"
            _let_go([file.file_id for file in files])

    with st.container(key=f"data_{part}", gap="xxsmall"):
        st.file_uploader(
            label,
            accept_multiple_files=several,
            key=key,
            on_change=take,
            max_upload_size=limits.MAX_UPLOAD_MB,
        )
        for at, file in enumerate(draft.files.get(part, [])):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                say(f"{file.name} ({_size(file.size)})", "quiet")
                st.button(
                    "Remove",
                    type="tertiary",
                    key=f"data_remove_{part}_{at}_{id(file)}",
                    on_click=draft.remove,
                    args=(part, file),
                )
    return list(draft.files.get(part, []))


def _let_go(file_ids: list[str]) -> None:
    """Or Streamlit would hold each until the session ends, even once it is removed."""
    if (context := get_script_run_ctx()) is not None:
        for file_id in file_ids:
            context.uploaded_file_mgr.remove_file(context.session_id, file_id)  # type: ignore[attr-defined]


def _size(size_bytes: int) -> str:
    return f"{size_bytes / 1e6:,.1f} MB" if size_bytes >= 1e5 else f"{size_bytes / 1e3:,.1f} kB"
