"""The Sandbox's frames, and its snapshot as a file."""

import re

from starlette.responses import Response

from geoprune.explanation.tables import by_interest
from geoprune.explanation.verdicts import verdict_line
from geoprune.picture.scene import picture_of
from geoprune.picture.timeline import timeline_svg
from geoprune.snapshots import to_json
from geoprune.ui.map.controls import button
from geoprune.ui.map.frames import Frame, Pane, caption_html
from geoprune.ui.routing import Query, route
from geoprune.ui.sandbox import commands, panels
from geoprune.ui.sandbox.entry import debug_link
from geoprune.ui.sandbox.handles import click_layers, handles
from geoprune.ui.sandbox.parameters import EXAMPLE, SNAPSHOT, VIEW
from geoprune.ui.sandbox.view import GESTURES, snapshot_named, view_for
from geoprune.ui.state.snapshots import snapshot_text

_TIMELINE_PX = 400


@route(*VIEW, *GESTURES, *commands.ARGUMENTS)
def frame(query: Query) -> bytes:
    view = view_for(query)
    snapshot, explanation = view.snapshot, view.explanation
    hover = query.whole("hover", 0, len(snapshot.vehicles) - 1, default=None)
    picture = picture_of(explanation, view.show(hover))
    picture.layers += click_layers(view)
    # With no winner, the table and the timeline are of the vehicle that came nearest.
    picture.vehicles = picture.vehicles or [int(by_interest(explanation)[0])]
    pane = Pane.of(
        picture,
        "Map of the situation. Its vehicles and stops can be moved",
        handles=handles(view),
        tip="" if hover is None else verdict_line(explanation, hover),
        banner=panels.banner_html(view),
    )
    text = view.text or snapshot_text(snapshot, query.browser)
    slots = {
        "title": panels.title_html(view),
        "hint": panels.hint_html(view),
        "debug": button("Open in Debug", go=debug_link(text, view.params.get("chosen"))),
        "story": panels.story_html(view),
        "problem": panels.problem_html(view),
        "vehicles": panels.vehicles_html(view),
        "vehicle": panels.vehicle_html(view, picture.vehicles[0]),
        "timeline": timeline_svg(picture, _TIMELINE_PX),
        "rules": panels.rules_html(view),
        "caption": caption_html(picture),
    }
    request_id = snapshot.request.request_id
    facts = {"request": str(request_id), "clockMs": snapshot.now_ms, "hovered": hover}
    # The camera stays where it is through every edit.
    topic = f"{snapshot.city.name} {snapshot.title} {request_id}"
    return Frame([pane], picture.focus, topic, slots, view.params, facts).packed()


@route(SNAPSHOT, EXAMPLE)
def file(query: Query) -> Response:
    snapshot = snapshot_named(query.get(SNAPSHOT), query.get(EXAMPLE), query.browser)
    name = "-".join(re.findall(r"[a-z0-9]+", snapshot.title.lower().replace("'", "")))[:60]
    disposition = f'attachment; filename="{name or "snapshot"}.json"'
    return Response(
        to_json(snapshot), 200, {"Content-Disposition": disposition}, "application/json"
    )
