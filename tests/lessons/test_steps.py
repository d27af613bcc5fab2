"""The steps as a browser meets them: their links, and their route at any value of any input."""

import random
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
import shapely

from geoprune.errors import InputError
from geoprune.lessons.steps import STEPS, step_number
from geoprune.ui.learn.diagram import NARROWEST, WIDTH
from geoprune.ui.learn.inputs import Picker, Slider, Spot
from geoprune.ui.learn.routes import DIAGRAMS, picture
from geoprune.ui.routing import Query

PHONE = 348
ENDS = {"Pickup", "Drop-off"}
NAMED = {
    "slack": {"Stop 1", "Stop 2", "Stop 3", "Stop 4", "Leg 1", "Leg 2", "Leg 3", "Leg 4"},
    "ellipse": {"New stop", "Detour ellipse", "Stop 2", "Stop 3"},
    "limits": ENDS | {"Waiting circle", "Request ellipse", "Another rider's stop"},
    "late": {"Pickup", "Vehicle", "Last stop", "Waiting circle", "Time left"},
    "questions": ENDS | {"A", "B", "C", "D"} | {f"{name}'s ellipse" for name in "ABCD"},
    "cases": ENDS | {"Vehicle", "Last stop", "Detour ellipse"},
    "upkeep": {"Pickup", "Vehicle", "Leaf 1", "Leaf 2", "Leaf 3", "Leaf 4"},
    "idle": {"Pickup", "Waiting circle", "Bridge"},
}


def ask(step, **values):
    texts = {
        name: ",".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
        for name, value in values.items()
    }
    return picture(Query(texts | {"step": step}))


def words(html):
    return re.sub("<[^>]+>", "", html).replace("&#x27;", "'")


def labels_in(svg):
    return [
        one.get("data-label") for one in ElementTree.fromstring(svg).iterfind(".//*[@data-label]")
    ]


def labels_of(answer):
    return labels_in(answer["diagram"]["svg"])


def any_value(one, chance):
    if isinstance(one, Picker):
        return chance.choice(list(one.options))
    if isinstance(one, Slider):
        return chance.choice([one.low, one.high, chance.uniform(one.low, one.high)])
    west, south, east, north = one.bounds
    return tuple(
        chance.choice([low, high, *(chance.randint(low, high) for _ in range(4))])
        for low, high in ((west, east), (south, north))
    )


def test_a_released_link_opens_the_idea_that_it_always_did():
    titles = {text: STEPS[step_number(text) - 1].title for text in map(str, range(1, 12))}
    assert titles == {
        "1": "The problem",
        "2": "Deadlines and slack",
        "3": "Why an ellipse",
        "4": "Why it is safe",
        "5": "The new rider's limits",
        "6": "Three ways to fit in",
        "7": "Finding them fast",
        "8": "Keeping it fresh",
        "9": "Idle vehicles",
        "10": "Break it",
        "11": "Kept or pruned?",
    }


def test_a_name_opens_its_step_and_nothing_else_opens_any():
    assert [step_number(step.name) for step in STEPS] == list(range(1, len(STEPS) + 1))
    assert {step_number(text) for text in ("", "0", "12", "1.0", "Late")} == {None}


@pytest.mark.parametrize("width", [PHONE, WIDTH])
@pytest.mark.parametrize("step", NAMED)
def test_a_diagram_opens_with_its_marks_and_shapes_named(step, width):
    assert NAMED[step] <= {text.partition(":")[0] for text in labels_of(ask(step, width=width))}


@pytest.mark.parametrize("step", NAMED)
def test_at_any_values_the_handles_stay_in_view_and_on_their_values(step):
    chance, drawn = random.Random(step), 0
    inputs = [one for one in DIAGRAMS[step].INPUTS if isinstance(one, Picker | Slider | Spot)]
    for width in (NARROWEST, PHONE, 600, WIDTH) * 8:
        try:
            answer = ask(step, width=width, **{one.name: any_value(one, chance) for one in inputs})
        except InputError as error:
            assert "corner" in str(error)
            continue
        drawn += bool(labels_of(answer))
        for handle in answer["diagram"]["handles"]:
            assert shapely.box(0, 0, *answer["diagram"]["size"]).covers(shapely.Point(handle["at"]))
            if len(handle["axes"]) == 2:
                at = [axis["value"] for axis in handle["axes"]]
                assert at == pytest.approx(answer["values"][handle["name"]])
    assert drawn > 25


@pytest.mark.parametrize("step", NAMED)
def test_a_handle_moves_as_far_as_the_pointer_did(step):
    handles = ask(step)["diagram"]["handles"]
    assert handles
    for handle in handles:
        value = [round(axis["value"]) + 1 for axis in handle["axes"]]
        after = ask(step, **handle.get("sets", {}), **{handle["name"]: value})
        key = "label" if "sets" in handle else "name"
        (moved,) = (one for one in after["diagram"]["handles"] if one[key] == handle[key])
        for axis, new, before_px, after_px in zip(
            handle["axes"], value, handle["at"], moved["at"], strict=False
        ):
            assert (after_px - before_px) * axis["perPx"] == pytest.approx(new - axis["value"])


@pytest.mark.parametrize(
    ("step", "values", "reading"),
    [
        ("limits", {"stop": (11, 10)}, "in the circle only"),
        ("limits", {"stop": (32, 15)}, "in the ellipse only"),
        ("limits", {"stop": (9, 19)}, "outside both"),
        ("late", {}, "Late in a straight line"),
        ("late", {"vehicle": (22, 14)}, "Late by road"),
        ("late", {"vehicle": (20, 14)}, "In time"),
        ("late", {"stop": (13, 20)}, "the wait is over.Outside"),
        ("cases", {"pickup": (36, 3), "dropoff": (36, 17)}, "Pruned"),
        ("idle", {"lookups": 5}, "C is the nearest, with 3.5 min. D would need 4.5 min"),
        ("idle", {"lookups": 5, "pickup": (22, 24)}, "A is the nearest"),
        ("idle", {"lookups": 5, "pickup": (11, 29)}, "No idle vehicle can reach"),
        ("idle", {"lookups": 5, "pickup": (19, 28), "a": (19, 21)}, "No idle vehicle can reach"),
    ],
)
def test_the_reading_follows_the_drag(step, values, reading):
    assert reading in words(ask(step, **values)["slots"]["reading"])


@pytest.mark.parametrize(
    ("step", "values", "fault"),
    [
        ("nowhere", {}, "step must be one of"),
        ("late", {"width": 9000}, "width must be a whole number"),
        ("late", {"wait": "nan"}, "wait must be a number from 1 to 8"),
        ("late", {"pickup": "20"}, "pickup must be a place"),
        ("late", {"pickup": (20.5, 3)}, "pickup must be a place"),
        ("late", {"pickup": (200, 3)}, "pickup must be a place"),
        ("late", {"minute": 3}, 'has no input "minute"'),
        ("late", {"vehicle": (20, 5), "stop": (20, 5)}, "two different corners"),
        ("cases", {"pickup": (20, 5), "dropoff": (20, 5)}, "same street corner"),
    ],
)
def test_a_value_that_cannot_be_drawn_is_refused_by_name(step, values, fault):
    with pytest.raises(InputError, match=fault):
        ask(step, **values)


def test_the_teachers_page_links_to_every_step():
    page = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text(encoding="utf-8")
    assert set(re.findall(r"/learn\?step=(\w+)", page)) == {step.name for step in STEPS}


@pytest.mark.parametrize(
    ("step", "values", "reading"),
    [
        ("ellipse", {"stop": (38, 13)}, "30 km/h = 7.00 km.Outside: 5.50 km + 1.80 km is 303 m"),
        ("ellipse", {"stop": (38, 13), "slack": 5}, "= 7.50 km.Inside"),
        ("late", {"wait": 6.7}, "Late in a straight line"),
        ("late", {"wait": 6.8}, "Late by road"),
        ("late", {"wait": 7.9}, "Late by road"),
        ("late", {"wait": 8}, "In time"),
    ],
)
def test_the_teachers_answers_are_what_the_steps_show(step, values, reading):
    assert reading in words(ask(step, **values)["slots"]["reading"])
