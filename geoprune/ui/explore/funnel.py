"""How many vehicles are left at each stage of pruning. Choosing a stage recolours the map."""

import math

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import STAGE_NAMES, Stage
from geoprune.picture.palette import BLUE, GREEN, css
from geoprune.ui.map.controls import button

STAGES = {stage.name.lower(): stage for stage in Stage}

_MEANINGS = {
    Stage.FLEET: "Every vehicle.",
    Stage.BUSY: "Has stops. Idle vehicles skip the rest; only the nearest by road is tried.",
    Stage.BOX_HIT: "The index finds boxes that could take both the pickup and the drop-off.",
    Stage.INSIDE_SHAPE: "So do the exact ellipses and the circle.",
    Stage.SEATS_AND_TIME: "There is a free seat, and time enough in a straight line.",
    Stage.CANDIDATE: "There is time enough by road. Only these get their routes tried.",
    Stage.FEASIBLE: "Some insertion keeps every limit.",
    Stage.WINNER: "The cheapest of them.",
}
_HELP = "Choose a stage to see it on the map. Bars are drawn on a square-root scale."


def funnel_html(explanation: Explanation, chosen: Stage, walk_left: int | None = None) -> str:
    """In a walk, the bars from the chosen stage on stand at `walk_left`, and are yet to shrink."""
    bars = []
    for stage, left in explanation.funnel().items():
        count, figure = left, f"{left:,}"
        if walk_left is not None and stage >= chosen:
            count, figure = walk_left, f"{walk_left:,}" * (stage == chosen)
        name, width = stage.name.lower(), 62 * math.sqrt(count / len(explanation.fleet))
        colour = css(GREEN if stage == Stage.WINNER else BLUE, 1 if stage == chosen else 0.5)
        is_won = stage == Stage.WINNER and figure == "1"
        is_idle = is_won and not explanation.busy[explanation.winner]
        bars.append(
            f'<label title="{_MEANINGS[stage]}"><input type="radio" name="stage" '
            f'data-option="stage" value="{name}"{" checked" * (stage == chosen)}>'
            f'<span>{STAGE_NAMES[stage]}</span><span class="gp-bar" data-stage="{name}">'
            f'<i style="width:{width:.1f}%;background:{colour}"></i>'
            f"<b>{figure}</b>{'(was idle)' if is_idle else ''}</span></label>"
        )
    title = f'<legend title="{_HELP}">Vehicles left at each stage</legend>'
    classes = "gp-funnel" + " gp-walking" * (walk_left is not None)
    walk = button("Walk through", action="walk") * (walk_left is None)
    return f'<fieldset class="{classes}">{title}{"".join(bars)}{walk}</fieldset>'
