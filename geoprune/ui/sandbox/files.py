"""Take a snapshot's file from a visitor."""

import streamlit as st

from geoprune.errors import InputError
from geoprune.snapshots import Snapshot, from_json
from geoprune.ui.state import sources
from geoprune.ui.text import say

_OPENED = "snapshot_files_opened"


def snapshot_uploader() -> Snapshot | None:
    """A box for a file. It gives the snapshot once, or says what is wrong with it."""
    # A new box after each file, or that file would be opened again over whatever came next.
    opened = st.session_state.setdefault(_OPENED, 0)
    file = st.file_uploader("Open a snapshot", type="json", key=f"snapshot_file_{opened}")
    if file is None:
        return None
    pruner, objective = sources.offered_pruner(), sources.offered_objective()
    try:
        snapshot = from_json(file.getvalue(), file.name, pruner=pruner, objective=objective)
        snapshot.explanation()  # It may name code that this server was not given.
    except InputError as error:
        say(error, "error")
        return None
    st.session_state[_OPENED] += 1
    return snapshot
