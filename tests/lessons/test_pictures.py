"""At every setting of its controls, a picture names its shapes, and the names keep apart."""

from itertools import combinations, product
from xml.etree import ElementTree

import pytest
import shapely

from geoprune.lessons import scenes
from geoprune.lessons.quiz import pose
from geoprune.lessons.riverside import search
from geoprune.lessons.upkeep import shift
from geoprune.pruning.indexes.interface import LAST_STOPS, LEGS
from geoprune.ui.learn.diagram import HEIGHT, WIDTH
from geoprune.ui.learn.steps import (
    bound,
    cases,
    ellipse,
    idle,
    index,
    limits,
    problem,
    quiz,
    safety,
    slack,
    upkeep,
)
from geoprune.ui.map.palette import BLUE, ORANGE

ENDS = {"Pickup", "Drop-off"}
REQUEST = ENDS | {"Waiting circle", "Request ellipse"}


def labels_of(picture):
    """Each label's text, left, top, right and bottom."""
    if not isinstance(picture, str):
        return [
            (
                label.text,
                *(label.centre_px - label.size_px / 2),
                *(label.centre_px + label.size_px / 2),
            )
            for label in picture.labels.placed()
        ]
    found = []
    for chip in ElementTree.fromstring(picture).iterfind(".//rect[@data-label]"):
        x, y, width, height = (float(chip.get(name)) for name in ("x", "y", "width", "height"))
        found.append((chip.get("data-label"), x, y, x + width, y + height))
    return found


def check(picture, names):
    labels = labels_of(picture)
    assert names <= {name for text, *_ in labels for name in (text, text.partition(":")[0])}
    boxes = [shapely.box(*sides) for _, *sides in labels]
    assert all(shapely.box(0, 0, WIDTH, HEIGHT).contains(boxes))
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))


def test_the_timeline_names_its_stops_and_legs():
    names = {f"Stop {stop}" for stop in (1, 2, 3, 4)}
    names |= {f"Leg {leg}: {minutes} min" for leg, minutes in enumerate((3, 5, 10, 8), 1)}
    check(slack.draw(1, 6).picture, names)


def test_the_dragged_stop_keeps_its_label_wherever_it_is_put():
    for slack_min, *pixel in product((0, 6), (-50, 270, 415, 550, 9000), (-50, 210, 280, 9000)):
        check(ellipse.draw(slack_min, pixel).picture, {"New stop: drag me", "Detour ellipse"})


def test_the_towns_other_pictures_name_their_shapes():
    for wait_min, detour in product((1, 4, 6), (0, 0.3, 0.6)):
        check(limits.draw(wait_min, detour).picture, REQUEST | {f"{n}'s stop" for n in "ABCD"})
    for choice in cases.CHOICES:
        drawn = "ABCD" if choice.startswith("Q") else choice
        check(cases.draw(choice).picture, ENDS | {f"Vehicle {name}" for name in drawn})
    for snapshot in shift():
        check(upkeep.draw(snapshot).picture, {"Removed"} if len(snapshot.removed) > 1 else set())
    for lookups in range(len(search().tried) + 1):
        check(idle.draw(lookups).picture, {"Pickup"} | {f"Vehicle {name}" for name in "ABCDE"})


def test_the_maps_name_their_shapes(run):
    for request_id in scenes.OPENING_REQUESTS:
        winner = run.decisions["vehicle"][run.scenario.request_number(request_id)]
        picture = problem.draw(run, request_id, is_pruning=True).picture
        check(picture, REQUEST | {f"Winner: vehicle {winner}"})
    for slack_s in (0, safety.MOST_SLACK_S):
        check(safety.draw(run, slack_s).picture, {"Streets in reach", "Detour ellipse", "Box"})
    for tree, place in product((LAST_STOPS, LEGS), scenes.PICKUP_PLACES):
        check(index.draw(run, tree, place).picture, {"Pickup", "Leaf, opened", "Leaf, skipped"})
    for speed_kph in scenes.BOUND_SPEEDS_KPH:
        check(bound.draw(run, speed_kph).picture, REQUEST if speed_kph > 12 else ENDS)


@pytest.mark.parametrize("question", scenes.QUIZ)
def test_a_quiz_map_shows_no_verdict_until_it_is_answered(run, question):
    puzzle = pose(run, question)
    asked, answered = (quiz.draw(puzzle, is_answered=answer) for answer in (False, True))
    check(asked, REQUEST | {f"Vehicle {question.vehicle_id}", "Detour ellipse of leg 1"})
    colours = [{label.colour for label in one.labels.placed()} for one in (asked, answered)]
    assert colours[1] - colours[0] == {BLUE if puzzle.is_kept else ORANGE}
