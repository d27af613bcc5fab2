"""How many vehicles are left at each stage of pruning. Choosing a stage recolours the map."""

import math
from html import escape

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import STAGE_MEANINGS, STAGE_TITLES, Stage
from geoprune.picture.palette import KEPT, PRUNED, WINNER, css
from geoprune.ui.explore.look import STAGE, STAGES
from geoprune.ui.map.controls import button

_HELP = "Click a stage to see it on the map. Bars are drawn on a square-root scale."


def funnel_html(explanation: Explanation, chosen: Stage, *, is_walking: bool = False) -> str:
    """In a walk, the bars after the chosen stage are yet to shrink, and have no figures."""
    bars, funnel = [], explanation.funnel()
    for stage, left in funnel.items():
        is_to_come = is_walking and stage > chosen
        count, figure = (funnel[chosen], "") if is_to_come else (left, f"{left:,}")
        name, width = stage.name.lower(), 72 * math.sqrt(count / len(explanation.fleet))
        colour = WINNER if stage == Stage.WINNER else KEPT if stage >= chosen else PRUNED
        paint = css(PRUNED, 0.12) if is_to_come else css(colour, 0.4 if colour == PRUNED else 1)
        is_won = stage == Stage.WINNER and figure == "1"
        is_idle = is_won and not explanation.busy[explanation.winner]
        aside = "(was idle)" if is_idle else ""
        if stage == Stage.CANDIDATE and figure and (idle := len(explanation.candidates) - left):
            aside = f"+ {idle:,} idle"
        current = ' aria-current="true"' * (stage == chosen)
        bars.append(
            f'<li data-stage="{name}" title="{escape(STAGE_MEANINGS[stage])}"{current}>'
            f'<span>{STAGE_TITLES[stage]}</span><span class="gp-bar">'
            f'<i style="width:{width:.1f}%;background:{paint}"></i>'
            f"<b>{figure}</b>{aside}</span></li>"
        )
    walk = button("Walk through", action="walk") * (not is_walking)
    title = f'<h2 title="{_HELP}">Vehicles left at each stage</h2>'
    classes = "gp-funnel" + " gp-walking" * is_walking
    return f'<section class="{classes}">{title}<ol>{"".join(bars)}</ol>{walk}</section>'


def stage_choice() -> str:
    """The keyboard's way to what a click on a bar does."""
    options = "".join(
        f'<option value="{name}"{" selected" * (name == STAGE.default)}>'
        f"{STAGE_TITLES[stage]}</option>"
        for name, stage in STAGES.items()
    )
    box = f'<select data-option="{STAGE.name}" aria-label="Stage">{options}</select>'
    return f'<label class="gp-switch">Stage {box}</label>'
