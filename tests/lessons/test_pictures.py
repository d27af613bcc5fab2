"""At every setting of its controls, a picture names its shapes, and the names keep apart."""

from itertools import combinations, product

import pytest
import shapely

from geoprune.lessons import scenes
from geoprune.lessons.quiz import pose
from geoprune.pruning.indexes.interface import LAST_STOPS, LEGS
from geoprune.ui.learn.diagram import HEIGHT, WIDTH
from geoprune.ui.learn.steps import (
    bound,
    index,
    problem,
    quiz,
    safety,
)
from geoprune.ui.map.palette import BLUE, ORANGE

ENDS = {"Pickup", "Drop-off"}
REQUEST = ENDS | {"Waiting circle", "Request ellipse"}


def labels_of(picture):
    """Each label's text, left, top, right and bottom."""
    return [
        (label.text, *(label.centre_px - label.size_px / 2), *(label.centre_px + label.size_px / 2))
        for label in picture.labels.placed()
    ]


def check(picture, names):
    labels = labels_of(picture)
    assert names <= {name for text, *_ in labels for name in (text, text.partition(":")[0])}
    boxes = [shapely.box(*sides) for _, *sides in labels]
    assert all(shapely.box(0, 0, WIDTH, HEIGHT).contains(boxes))
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))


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
