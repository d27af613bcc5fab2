"""Step 8: one vehicle's shift, and what each event changes in the trees."""

import streamlit as st

from geoprune.lessons import scenes
from geoprune.lessons.town import points_m, route_m
from geoprune.lessons.upkeep import Entry, Snapshot, shift
from geoprune.pruning.indexes.interface import IDLE, LAST_STOPS, LEGS
from geoprune.ui.learn.diagram import Diagram
from geoprune.ui.learn.marks import stop_mark, vehicle_mark
from geoprune.ui.learn.reading import Shown, table
from geoprune.ui.map.palette import BLUE, GREEN, GREY
from geoprune.ui.text import paragraph
from geoprune.wording import count

_TREES = {LEGS: "Legs", LAST_STOPS: "Last stops", IDLE: "Idle vehicles"}


def controls() -> Shown:
    names = [event.name for event in scenes.SHIFT]
    chosen = st.pills("Event", names, default=names[0], required=True, label_visibility="collapsed")
    return draw(shift()[names.index(chosen)])


def draw(snapshot: Snapshot) -> Shown:
    diagram, (here, *stops) = Diagram((23, 10), 40), snapshot.nodes
    colour = GREEN if snapshot.event.trip else BLUE if stops else GREY
    diagram.mark(points_m(here), vehicle_mark(colour), "Vehicle" if stops else "Vehicle, now idle")
    for number, stop in enumerate(stops, 1):
        name = "Last stop" if number == len(stops) else "Stop"
        diagram.mark(points_m(stop), stop_mark(colour), name)
    for item, ellipse in snapshot.ellipses:
        entry = Entry(LEGS, item)
        if entry in snapshot.removed:
            diagram.shape(ellipse, GREY, "Removed", dashed=True, fill=0)
        elif entry in snapshot.added:
            diagram.shape(ellipse, GREEN, "Added")
        elif entry in snapshot.held:
            diagram.shape(ellipse, BLUE, "Unchanged")
    diagram.line(route_m(snapshot.nodes), colour)
    columns = snapshot.removed, snapshot.added, snapshot.held
    rows = [
        [name, *(str(sum(entry.tree == tree for entry in entries)) for entries in columns)]
        for tree, name in _TREES.items()
    ]
    changed = {entry.tree for entry in snapshot.removed | snapshot.added}
    changes = count(snapshot.writes, "change") if snapshot.writes else "no change"
    outcome = f"Minute {snapshot.event.minute:g}: {changes} to the trees."
    return Shown(
        diagram.svg("A vehicle, and the detour ellipses that the tree holds for it"),
        table(("Tree", "Removed", "Added", "Holds"), rows, changed)
        + paragraph(outcome, "info" if snapshot.writes else "good"),
    )
