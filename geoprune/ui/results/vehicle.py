"""One vehicle: its whole run as a timeline, and its track on the map."""

from collections.abc import Callable
from itertools import compress

import numpy as np
import streamlit as st

from geoprune import wording
from geoprune.errors import InputError
from geoprune.picture.figure import Contents, Figure
from geoprune.picture.layers import node_places
from geoprune.picture.legend import line_key
from geoprune.picture.marks import Dots, Labels, Layer, Lines, Row
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import INK, WHITE, Mark
from geoprune.picture.streets import streets_of
from geoprune.results import Results, charts
from geoprune.results.activity import activity_titles
from geoprune.ui.map.frames import corners
from geoprune.ui.map.view import show_layers
from geoprune.ui.results.parts import pickable_chart, request_list, rgb, span_sentences
from geoprune.ui.state import url
from geoprune.ui.state.session import current_visit, open_link, typed_in
from geoprune.ui.text import say

_MAX_DRAWN = 1000
_STOP = Mark(WHITE, 2.5, INK, False, "Stop", "")


def vehicle_view(results: Results) -> Callable[[], Figure]:
    visit, scenario = current_visit(), results.run.scenario
    timeline, track = st.columns([3, 2], gap="medium")
    with timeline:
        vehicle = _choose_vehicle(results)
        vehicle_id = scenario.vehicle_ids[vehicle]
        chart, key = charts.vehicle_chart(results, vehicle), f"results_vehicle_{vehicle}"
        mark = pickable_chart(chart, "The vehicle's riders over time", key=key)
        say("Click a bar to go to that moment, or a ▼ to see that decision in Debug.", "quiet")
        own = results.rides.index[results.rides["vehicle"] == vehicle].to_numpy()
        title = f"Its {wording.count(len(own), 'request')}." if len(own) else "It took no request."
        request_list(results, own, title)
    with track:
        drawn = _track(results, vehicle)
    if mark is not None and mark["request"] >= 0:
        request_id = scenario.request_id(int(mark["request"]))
        open_link(url.link("debug", visit.at(request=request_id, vehicle=vehicle_id)))
    elif mark is not None:
        time_ms = round(1000 * mark["start_s"])
        open_link(url.link("explore", visit.at(time_ms=time_ms, vehicle=vehicle_id)))
    return lambda: Figure(drawn)


def _track(results: Results, vehicle: int) -> Contents:
    """Its drives in the timeline's colours. A click on one goes to the moment that it began."""
    visit, scenario, stretches = current_visit(), results.run.scenario, results.stretches
    network, (start_ms, end_ms) = scenario.city.network, results.span_ms or (0, results.end_ms)
    own = stretches[(stretches["vehicle"] == vehicle) & (stretches["metres"] > 0)]
    earlier = own.loc[own["end_ms"] <= start_ms, "to_node"]
    start_node = [scenario.vehicles["node"].iloc[vehicle], *earlier][-1]
    own = own[(own["end_ms"] > start_ms) & (own["start_ms"] < end_ms)]
    drawn, streets, vehicle_id = (
        own[:_MAX_DRAWN],
        streets_of(network),
        scenario.vehicle_ids[vehicle],
    )
    rows: dict[str, list[Row]] = {title: [] for title in charts.ACTIVITY_COLOURS}
    for drive, title in zip(drawn.itertuples(), activity_titles(drawn), strict=True):
        rows[title].append(
            {
                "path": streets.route(scenario.times, [drive.from_node, drive.to_node]),
                "t": f"{scenario.clock(drive.start_ms)} to {scenario.clock(drive.end_ms)}: {title}",
                "go": url.link("explore", visit.at(time_ms=drive.start_ms, vehicle=vehicle_id)),
            }
        )
    passed = node_places(network, [start_node, *drawn["to_node"]])
    # A log's drives may be single streets, and most of their ends are no stops.
    rides = scenario.requests[results.whole.rides["vehicle"].eq(vehicle).to_numpy().nonzero()]
    is_stop = drawn["to_node"].isin([*rides["origin"], *rides["destination"]])
    stops = [passed[0], *compress(passed[1:], is_stop)]
    ends = [{"p": passed[0], "label": "Start"}, {"p": passed[-1], "label": "End"}][: len(passed)]
    colours = charts.ACTIVITY_COLOURS
    layers: list[Layer] = [
        *(Lines(f"track-{title}", rows[title], rgb(colours[title]), 3) for title in colours),
        Dots("track-stops", [{"p": place} for place in stops], _STOP, pickable=False),
        Labels("track-ends", ends, INK, offset_px=(0, -16)),
    ]
    note = "Its track, in the timeline's colours. Click a drive to go to that moment."
    if len(own) > len(drawn):
        note += f" These are the first {len(drawn):,} drives: choose a span under When for others."
    focus = passed if len(drawn) else corners(np.column_stack([network.lon, network.lat]))
    show_layers(
        scenario.city,
        layers,
        focus,
        key="track_map",
        description="Map of the vehicle's track",
        caption=paragraph(f"{note} {scenario.city.credit}", "small"),
    )
    keys = [line_key(rgb(colours[title]), title, "") for title in colours if rows[title]]
    notes = [f"These are the first {len(drawn):,} drives."] * (len(own) > len(drawn))
    title = f"The track of vehicle {vehicle_id}"
    return Contents(scenario.city, layers, focus, title, span_sentences(results), keys, notes)


def _choose_vehicle(results: Results) -> int:
    """The visitor's own choice, or else the one that served the most."""
    visit, scenario, totals = current_visit(), results.run.scenario, results.vehicles_table()
    vehicle, ids = int(np.argmax(totals["served"])), scenario.vehicle_ids
    try:
        vehicle = scenario.vehicle_number(visit.vehicle_id) if visit.vehicle_id else vehicle
    except InputError as error:
        say(f"{error} Showing the busiest.", "warning")

    def take() -> None:
        visit.vehicle_id = st.session_state["results_vehicle_id"].strip() or None

    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        key = typed_in("results_vehicle_id", str(ids[vehicle]))
        st.text_input("Vehicle", key=key, on_change=take, width=100)
        for label, icon, step in ("Previous", "chevron_left", -1), ("Next", "chevron_right", 1):
            st.button(
                label,
                icon=f":material/{icon}:",
                on_click=visit.choose_vehicle,
                args=(scenario, (vehicle + step) % len(ids)),
            )
    own = totals.astype(object).iloc[vehicle]
    idle = f"{1000 * own['idle_s'] / results.end_ms:.0%}" if results.end_ms else "all"
    say(
        f"In the whole run it took {wording.count(own['served'], 'request')} and drove "
        f"{own['vehicle_km']:,.1f} km, {own['empty_km']:,.1f} km of it empty. "
        f"It was idle for {idle} of the time.",
        "quiet",
    )
    return vehicle
