"""The controls that the views share. A change makes a new experiment, which waits to be run."""

import streamlit as st

from geoprune.pruning.registry import PrunerChoice, pruner_title
from geoprune.ui.compare.parameters import MEASURING, SEEDS, SIZE, rival_names, rivals_in, with_ours
from geoprune.ui.state.address import bound, chosen
from geoprune.ui.state.runs import LiveRun

_SIZES = (500, SIZE.default, 10_000, 60_000)
_SEED_COUNTS = (1, 3, 5, 10)


def choose_pruners(view: str) -> list[PrunerChoice]:
    """GeoPrune, and then its rivals."""
    rivals = rivals_in(view)
    st.multiselect(
        "Beside GeoPrune",
        rival_names(),
        format_func=pruner_title,
        placeholder="Choose a rival",
        **bound(rivals, resets=MEASURING),
    )
    return with_ours(chosen(rivals))


def choose_size(live: LiveRun, *, disabled: bool = False) -> int:
    """How many of the visitor's requests each run dispatches."""
    size = chosen(SIZE)
    sizes = sorted({size, *(one for one in _SIZES if one < live.total), max(size, live.total)})
    st.selectbox(
        "Requests in each run",
        sizes,
        format_func=lambda one: (
            f"all {live.total:,}" if one >= live.total else f"the first {one:,}"
        ),
        disabled=disabled,
        width=170,
        **bound(SIZE, resets=MEASURING),
    )
    return min(size, live.total)


def choose_seeds(live: LiveRun) -> int:
    """With the city's own fleet there is nothing for a seed to place."""
    if live.scenario.city.fleet is not None:
        return 1
    st.selectbox(
        "Seeds",
        sorted({chosen(SEEDS), *_SEED_COUNTS}),
        help="Each starts the vehicles elsewhere. Several give a mean and an interval.",
        width=90,
        **bound(SEEDS, resets=MEASURING),
    )
    return chosen(SEEDS)
