"""The Compare page's frames."""

import re

import pytest

import geoprune
from geoprune.ui.state import sources
from tests.checking.mistakes import RaisesOnMatch, Reach
from tests.ui.test_routes import run_of
from tests.ui.test_scenes import EVERYTHING, answer, layers_of

CROWDED = {"requests": 1700, "request": 2050}


class Drawn(Reach):
    """Keeps <b>few</b>."""

    def shapes_searched(self, request):
        x, y = self.fleet.times.x[request.origin], self.fleet.times.y[request.origin]
        return [geoprune.Shape.circle("reach", (x, y), 900)]


class Broken(RaisesOnMatch):
    def candidates(self, request):
        return [][0]


@pytest.fixture
def offer():
    yield sources.offer_pruner
    sources.offer_pruner(None)


def titles_of(frame):
    return [
        pane["description"].removeprefix("Map of the request under ") for pane in frame["panes"]
    ]


def test_it_starts_with_one_rival_and_its_frames_keep_those_chosen():
    assert titles_of(answer("compare/frame", CROWDED)) == ["GeoPrune", "Tshare"]
    frame = answer("compare/frame", CROWDED | {"rivals": "radius,best-first", "by": 1})
    assert titles_of(frame) == ["GeoPrune", "Radius", "Best first"]
    assert frame["params"]["rivals"] == "radius,best-first"


def test_the_wrongly_pruned_are_those_drawn_and_no_more_than_could_serve():
    rivals = "tshare,xhare,radius,best-first"
    frame = answer("compare/frame", CROWDED | {"rivals": rivals})
    could = re.search(r"(\d+) of .* could serve it, and (\d+) of", frame["slots"]["story"]).groups()
    counts = []
    for pane in frame["panes"]:
        found = re.search(
            r"(\d+)</b><span>wrongly pruned(?:: (\d+) busy, (\d+) idle)?", pane["header"]
        )
        total, busy, idle = (int(number or 0) for number in found.groups())
        assert total == busy + idle == len(layers_of(pane)["vehicles-lost"]["data"]["vehicle"])
        assert busy <= int(could[0]) and idle <= int(could[1])
        counts.append(total)
    assert counts[0] == counts[-1] == 0 < counts[1]


def test_the_exact_pruners_follow_the_run_under_every_rule():
    params = {"vehicles": 60, "requests": 200} | EVERYTHING
    run, rivals = run_of(params), {"rivals": "road-reach,best-first,paper,brute-force"}
    for number in range(150, 170, 2):
        at = params | rivals | {"request": run.scenario.request_ids[number]}
        (winner,) = {pane["winner"] for pane in answer("compare/frame", at)["panes"]}
        assert winner == str(run.decisions["vehicle"][number]).replace("-1", "")


def test_the_operators_pruner_is_the_rival_with_its_own_shapes_and_reasons(offer):
    offer(Drawn)
    frame = answer("compare/frame", {"requests": 50, "vehicles": 40, "request": 30})
    assert titles_of(frame) == ["GeoPrune", "Drawn"]
    own = frame["panes"][1]
    assert "Keeps &lt;b&gt;few&lt;/b&gt;. It looked in the reach" in own["footer"]
    assert [row["t"] for row in layers_of(own)["searched"]["data"]] == ["Drawn's reach"]


def test_a_pruner_that_raises_leaves_the_other_maps_standing(offer):
    offer(Broken)
    at = {"requests": 50, "vehicles": 40, "request": 30, "pruner": "geoprune"}
    ours, own = answer("compare/frame", at)["panes"]
    assert ours["layers"] and "It raised IndexError" in own["footer"]
