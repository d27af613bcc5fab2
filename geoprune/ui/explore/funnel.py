"""How many vehicles are left at each stage of pruning. Choosing a stage recolours the map."""

import math

import streamlit as st

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import STAGE_NAMES, Stage
from geoprune.ui.map.palette import BLUE, GREEN, css

_HELP = """Choose a stage to see it on the map.

- **Busy**: has stops. Idle vehicles skip the rest; only the nearest by road is tried.
- **Box hit**: the index finds boxes that could take both the pickup and the drop-off.
- **Inside the shape**: so do the exact ellipses and the circle.
- **Seats and time**: there is a free seat, and time enough in a straight line.
- **Candidates**: there is time enough by road. Only these get their routes tried.
- **Feasible**: some insertion keeps every limit.
- **Winner**: adds the least driving.

Bars are drawn on a square-root scale."""


def funnel(explanation: Explanation) -> Stage:
    """Draw the funnel, and return the chosen stage."""
    counts = explanation.funnel()
    st.markdown("**Vehicles left at each stage**", help=_HELP)
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        stage = st.radio(
            "Stage",
            counts,
            index=list(counts).index(Stage.CANDIDATE),
            format_func=STAGE_NAMES.__getitem__,
            label_visibility="collapsed",
            width=140,
            key="stage",
        )
        st.html(funnel_bars(explanation, stage))
    return stage


def funnel_bars(explanation: Explanation, chosen: Stage) -> str:
    bars = []
    for stage, count in explanation.funnel().items():
        width = 68 * math.sqrt(count / len(explanation.fleet))
        colour = css(GREEN if stage == Stage.WINNER else BLUE, 1 if stage == chosen else 0.5)
        is_idle = stage == Stage.WINNER and count and not explanation.busy[explanation.winner]
        bars.append(
            f'<div class="gp-bar" data-stage="{stage.name.lower()}">'
            f'<i style="width:{width:.1f}%;background:{colour}"></i>'
            f"<b>{count:,}</b>{'(was idle)' if is_idle else ''}</div>"
        )
    return "".join(bars)
