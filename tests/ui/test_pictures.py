"""What the map draws for a vehicle must say what its verdict says."""

import math
import re

import numpy as np
import pytest
import shapely

from geoprune import wording
from geoprune.explanation.evidence import evidence
from geoprune.explanation.reasons import Reason
from geoprune.explanation.verdicts import cost_clause, verdict
from geoprune.picture.scene import build_scene
from geoprune.picture.streets import streets_of
from geoprune.ui.map.frames import pack
from tests.explanation.test_evidence import INSIDE, OUTSIDE
from tests.explanation.test_explanations import explanations
from tests.explanation.test_reasons import CASES, eastbound
from tests.towns import Avenue, random_options

ROUNDING_M = 2.5


class Picture:
    """A scene's layers, measured in metres as a reader would with a ruler."""

    def __init__(self, explanation, **options):
        self.scene = build_scene(explanation, **options)
        self.network = explanation.scenario.city.network
        self.rows = {layer.id: layer.data for layer in self.scene.layers}
        assert len(self.rows) == len(self.scene.layers), "Two layers share an id."
        pack({"layers": self.scene.layers})

    def metres(self, places):
        return np.column_stack(self.network.to_metres(*np.reshape(places, (-1, 2)).T))

    def path(self, name):
        return self.metres(self.rows[name][0]["path"])

    def words(self, name):
        return self.rows[name][0]["label"]

    def passes(self, name, node):
        point = shapely.Point(self.network.x[node], self.network.y[node])
        return shapely.LineString(self.path(name)).distance(point) < ROUNDING_M


def assert_agrees(explanation, vehicle):
    picture = Picture(explanation, vehicle=vehicle)
    said, found = verdict(explanation, vehicle), evidence(explanation, vehicle)
    reason, tag = said.reason, picture.words("chosen-label")
    assert (" wins" in tag) == (reason == Reason.WINNER)
    all_words = " ".join(str(rows) for rows in picture.rows.values())
    assert ("✗" in all_words) == (reason not in (Reason.WINNER, Reason.TAKEN_BY_BATCH))
    if reason in OUTSIDE | INSIDE and "test-shape" in picture.rows:
        assert_shape_agrees(picture, found.test, is_inside=reason in INSIDE)
    if reason in INSIDE | {"late_in_straight_line", "kept_in_vain"}:
        assert f" {wording.duration(1000 * said.margin)} " in picture.words("note-late")
        assert ("straight" in picture.words("note-late")) == (reason == "late_in_straight_line")
        (ring,) = picture.metres(picture.rows["late-stop"][0]["p"])
        node = found.late.way[-1]
        assert math.dist(ring, (picture.network.x[node], picture.network.y[node])) < ROUNDING_M
    if reason in INSIDE and "note-road" in picture.rows and "note-straight" in picture.rows:
        road_s, straight_s = (seconds(picture.words(n))[0] for n in ("note-road", "note-straight"))
        assert straight_s <= road_s
    if said.unit == "seats":
        party = picture.words("note-party").count("●")
        seats = picture.words("note-full" if reason == "no_free_seat" else "chosen-label")
        assert party - seats.count("○") == said.margin
    if found.test is None and found.seats is None:
        if explanation.feasible[vehicle]:
            assert cost_clause(explanation, vehicle) in tag
        assert picture.passes("route", explanation.request.origin)
        assert picture.passes("route", explanation.request.destination)
        if found.rival is not None:
            assert cost_clause(explanation, found.rival.vehicle) in picture.words("rival-label")
            assert picture.passes("rival-route", explanation.nodes[found.rival.vehicle])
    if reason == "taken_by_batch":
        taker = str(explanation.request_id(found.taken_by.number))
        assert picture.rows["taker"][0]["move"]["request"] == taker
        assert f"request {taker} " in picture.words("note-taker")
    assert ("yet" in tag) <= explanation.lost[vehicle]
    low, high = np.min(picture.scene.focus, axis=0), np.max(picture.scene.focus, axis=0)
    position = streets_of(picture.network).positions(explanation.fleet)[vehicle]
    assert (low - 2e-5 <= position).all() and (position <= high + 2e-5).all()
    return picture


def assert_shape_agrees(picture, test, *, is_inside):
    # A drawn outline has corners, and so lies a little inside the true one.
    shape, slop_m = shapely.Polygon(picture.path("test-shape")), test.allowed_m / 300 + ROUNDING_M
    away_m = shape.distance(shapely.Point(test.point))
    if is_inside:
        assert away_m < slop_m and "gap" not in picture.rows
        return
    gap = picture.path("gap")
    assert math.dist(gap[0], test.point) < ROUNDING_M
    assert math.dist(*gap) == pytest.approx(away_m, abs=slop_m)
    number, unit = re.search(r"is ([\d.]+) (k?)m outside", picture.words("note-gap")).groups()
    assert float(number) * (1000 if unit else 1) == pytest.approx(away_m, abs=slop_m + 5)


def seconds(text):
    return [float(number.replace(",", "")) for number in re.findall(r"([\d.,]+) s\b", text)]


@pytest.mark.parametrize("reason", Reason)
def test_the_picture_for_each_reason(reason):
    explanation = CASES[reason][0]()
    vehicle = len(explanation.fleet) - 1
    picture = assert_agrees(explanation, vehicle)
    assert ("test-shape" in picture.rows) == (reason in OUTSIDE | INSIDE)
    assert ("passed-shape" in picture.rows) == (reason.startswith(("late", "no_free")))
    hovered = Picture(explanation, hovered=vehicle)
    notes = {name: rows for name, rows in picture.rows.items() if name.startswith("note")}
    assert notes.items() <= hovered.rows.items()
    assert hovered.words("hovered-label") == picture.words("chosen-label")


@pytest.mark.parametrize(
    ("seed", "bound_speed_kph"), [*((n, None) for n in range(200, 206)), (5, 15)]
)
def test_the_pictures_in_random_towns_under_every_option(seed, bound_speed_kph):
    options = random_options(seed) | {"bound_speed_kph": bound_speed_kph}
    for explanation in explanations(seed, every=7, **options):
        Picture(explanation)
        for vehicle in range(len(explanation.fleet)):
            assert_agrees(explanation, vehicle)


def test_a_vehicle_that_is_not_free_yet_shows_its_smaller_circle_inside_the_one_it_passed():
    explanation = Avenue([0]).carry(0, 0, 15, wait_s=0).explain(26, 30, wait_s=240)
    picture = Picture(explanation, vehicle=0)
    radii_m = [np.ptp(picture.path(name)[:, 0]) / 2 for name in ("test-shape", "passed-shape")]
    assert radii_m == pytest.approx([900, 2400], abs=ROUNDING_M)
    assert picture.words("note-departure") == "Leaves here only in 150 s"
    assert picture.words("note-gap") == "✗ Last stop is 200 m outside"


def test_a_drive_round_the_river_stands_against_the_straight_line():
    picture = Picture(CASES[Reason.IDLE_TOO_FAR_BY_ROAD][0](), vehicle=0)
    assert seconds(picture.words("note-road")) == [200, 60]
    assert seconds(picture.words("note-straight")) == [10]
    assert picture.words("note-late").endswith("arrives 0:03:20, due 0:01:00")


def test_a_refusal_by_the_ride_limit_marks_the_rider():
    town = Avenue([0], strict_detour=True).carry(0, 0, 10, wait_s=240, detour=0.2)
    town.fleet.advance_to(50_000)
    picture = assert_agrees(town.explain(3, 10), 0)
    assert picture.words("note-late").startswith("✗ Rider 0's ride 20 s too long")


def test_choosing_fades_the_rest_and_a_dropoff_is_hollow():
    explanation = eastbound().explain(2, 8)
    for vehicle in (None, 0):
        picture = Picture(explanation, vehicle=vehicle)
        faded = {layer.id for layer in picture.scene.layers if hasattr(layer, "opacity")}
        assert ({"vehicles-pruned", "waiting-circle"} <= faded) == (vehicle == 0)
        assert "route" not in faded
        assert [row["label"] for row in picture.rows["stop-numbers"]] == ["▲1", "▼2", "▼3"]
        assert len(picture.rows["stop-holes"]) == 2


def test_a_batch_shows_every_request_its_offers_and_the_chosen_pairs():
    picture = Picture(CASES[Reason.TAKEN_BY_BATCH][0]())

    def corners(name):
        return {
            tuple(picture.metres(row["path"])[:, 0].round(-1) / 100) for row in picture.rows[name]
        }

    assert corners("batch-offers") == {(3, 0), (3, 5), (6, 0), (6, 5)}
    assert corners("batch-pairs") == {(3, 0), (6, 5)}
    assert [row["move"]["request"] for row in picture.rows["batch-requests"]] == ["1"]
    assert "places 2 of 2 requests" in picture.scene.caption("")
