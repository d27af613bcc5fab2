"""The steps on the live map, as their route gives them to a browser."""

import json
import random
import re

import pytest

from geoprune.errors import InputError
from geoprune.explanation.sources import explain_at
from geoprune.explanation.verdicts import verdict_line
from geoprune.lessons import telling_requests
from geoprune.lessons.quiz import puzzles
from geoprune.picture.camera import Viewport
from geoprune.picture.marks import Dots
from geoprune.picture.palette import KEPT, PRUNED
from geoprune.picture.svg.painter import paint_map
from geoprune.ui.learn.inputs import MapSpot, Memory, as_params, read_values
from geoprune.ui.learn.routes import MAPS, frame
from geoprune.ui.routing import Query
from tests.lessons.test_steps import any_value, labels_in, words

ENDS = {"Pickup", "Drop-off"}
BOXES = {f"{kind}, {fate}" for kind in ("Leaf", "Branch") for fate in ("opened", "skipped")}
NAMED = [
    ("problem", {}, ENDS | {"Winner", "Candidate", "Pruned", "Idle", "Another rider's stop"}),
    ("safety", {}, {"Start of the leg", "Its stop", "Streets in reach", "Detour ellipse", "Box"}),
    ("index", {}, BOXES | {"Pickup", "Waiting circle's box"}),
    ("index", {"tree": "legs"}, BOXES | {"Pickup"}),
    ("bound", {"speed": 36}, ENDS | {"Lost", "Waiting circle at 36 km/h", "At the true 48 km/h"}),
    *(("quiz", {"question": at}, ENDS | {"Last stop", "Waiting circle"}) for at in "12345"),
    ("quiz", {"question": 5, "guess_5": "kept"}, ENDS | {"Last stop", "Time left"}),
]


def ask(step, **values):
    """The head of the frame, which has all but the binary columns."""
    packed = frame(Query(as_params(values) | {"step": step}))
    return json.loads(packed[4 : 4 + int.from_bytes(packed[:4], "little")])


def reading(step, **values):
    return words(ask(step, **values)["slots"]["reading"])


def drawn(run, step, **values):
    values = read_values(MAPS[step].INPUTS, Query(as_params(values)))
    return MAPS[step].draw_map(run, **values).picture


@pytest.mark.parametrize("size", [(348, 420), (820, 530)], ids=["phone", "laptop"])
@pytest.mark.parametrize(("step", "values", "names"), NAMED)
def test_a_map_has_room_to_name_its_marks(run, step, values, names, size):
    city_map = drawn(run, step, **values)
    labels = labels_in(
        paint_map(city_map.layers(), None, Viewport.fitting(city_map.in_view, *size))
    )
    assert names <= {label.partition(":")[0] for label in labels}


@pytest.mark.parametrize("step", MAPS)
def test_at_any_values_the_camera_rests_and_the_frames_own_parameters_give_it_again(step):
    chance = random.Random(step)

    def value_of(one):
        if isinstance(one, MapSpot):
            near = chance.uniform(-74.02, -73.93), chance.uniform(40.7, 40.85)
            return chance.choice([near, near, (-74.0, 40.72), (-60, 10)])
        return chance.choice(one.options) if isinstance(one, Memory) else any_value(one, chance)

    for _ in range(6):
        values = {one.name: value_of(one) for one in MAPS[step].INPUTS}
        first = ask(step, **values)
        assert first["panes"][0]["handles"]
        assert ask(**first["params"]) == first
        spots = {one.name: None for one in MAPS[step].INPUTS if isinstance(one, MapSpot)}
        assert ask(step, **values | spots)["topic"] == first["topic"]


def test_the_tree_that_is_charted_opens_the_boxes_that_are_mapped():
    answer = ask("index", pickup=(-73.9855, 40.758))
    rows = {layer["id"]: len(layer.get("data", [])) for layer in answer["panes"][0]["layers"]}
    chart = answer["slots"]["reading"]
    assert chart.count('data-opened="1"') == 1 + rows["Branch, opened"] + rows["Leaf, opened"]
    assert chart.count('data-opened="0"') == rows["Branch, skipped"] + rows["Leaf, skipped"]
    assert f">{rows['Leaf, opened']} of {rows['Leaf, opened'] + rows['Leaf, skipped']}<" in chart


def test_every_column_of_the_bound_speeds_chart_has_its_speed():
    assert re.findall(r"<b>(\d+)<small>km/h", ask("bound")["slots"]["reading"]) == [
        str(speed_kph) for speed_kph in range(18, 79, 6)
    ]


def test_a_vehicle_that_is_pointed_at_or_tapped_gives_its_verdict(run):
    line = verdict_line(explain_at(run, telling_requests.shared_ride(run)), 7)
    assert ask("problem", hover=7)["panes"][0]["tip"] == line
    assert words(ask("problem", choose=7)["panes"][0]["banner"]) == line


@pytest.mark.parametrize("number", range(1, 6))
def test_a_quiz_map_shows_no_verdict_until_it_is_answered(run, number):
    asked, answered = (
        drawn(run, "quiz", question=number, **{f"guess_{number}": guess})
        for guess in (None, "kept")
    )
    colours = [
        {layer.mark.colour for layer in one.marks if isinstance(layer, Dots)}
        for one in (asked, answered)
    ]
    assert colours[1] - colours[0] == {KEPT if puzzles(run)[number - 1].is_kept else PRUNED}
    assert not colours[0] & {KEPT, PRUNED}
    assert (len(asked.handles), len(answered.handles)) == (0, 2)


def test_the_recap_links_each_wrong_answer_to_its_step_and_no_other():
    def recap(*guesses):
        named = {f"guess_{number}": guess for number, guess in enumerate(guesses, 1)}
        html = ask("quiz", question="recap", **named)["slots"]["reading"]
        return re.search(r"\d of 5", html)[0], re.findall(r'href="learn\?step=(\w+)"', html)

    assert recap("pruned", "kept", "pruned", "kept", "pruned") == ("5 of 5", [])
    assert recap("pruned", None, "kept") == ("1 of 5", ["cases"])
    assert recap("kept", "pruned", "kept", "pruned", "kept") == (
        "0 of 5",
        ["ellipse", "questions", "cases", "limits", "late"],
    )


def test_a_drag_changes_the_verdict_but_not_the_mark():
    far = {"guess_2": "kept", "pickup": (-73.93, 40.85)}
    assert "Right. Kept for insert-insert" in reading("quiz", question=2, guess_2="kept")
    assert "As you have moved it: Pruned" in reading("quiz", question=2, **far)
    assert "1 of 5" in reading("quiz", question="recap", **far)


@pytest.mark.parametrize(
    ("step", "values", "fault"),
    [
        ("late", {}, "step must be one of"),
        ("problem", {"pickup": "north"}, "pickup must be a longitude and a latitude"),
        ("problem", {"hover": 1024}, "hover must be a whole number"),
        ("problem", {"slack": 3}, 'has no input "slack"'),
        ("safety", {"height": 0}, "height must be a whole number"),
        ("safety", {"start": (15, 0)}, "too far from the city"),
        ("bound", {"speed": 5}, "speed must be a number from 18 to 78"),
        ("quiz", {"guess_1": "maybe"}, "guess_1 must be one of kept, pruned"),
    ],
)
def test_a_value_that_cannot_be_drawn_is_refused_by_name(step, values, fault):
    with pytest.raises(InputError, match=fault):
        ask(step, **values)
