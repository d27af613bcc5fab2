"""What the map draws for a vehicle must say what its verdict says."""

import math
import re

import numpy as np
import pytest
import shapely

from geoprune import wording
from geoprune.explanation.evidence import evidence
from geoprune.explanation.reasons import Reason
from geoprune.explanation.verdicts import cost_clause, short_verdict, verdict
from geoprune.picture.layers import node_places, outline
from geoprune.picture.marks import Labels, Names, rows_of
from geoprune.picture.palette import LOST, WINNER
from geoprune.picture.scene import Show, picture_of
from geoprune.picture.streets import streets_of
from geoprune.pruning.declarations import Shape
from geoprune.pruning.pruner import Pruner
from geoprune.settings import Settings
from geoprune.snapshots import Snapshot, Stop, Trip, Vehicle
from geoprune.ui.map.frames import pack
from tests.explanation.test_evidence import INSIDE, OUTSIDE
from tests.explanation.test_explanations import explanations
from tests.explanation.test_reasons import CASES, eastbound
from tests.towns import Avenue, random_options

ROUNDING_M = 2.5


class Picture:
    """A scene's layers, measured in metres as a reader would with a ruler."""

    def __init__(self, explanation, **options):
        self.scene = picture_of(explanation, Show(**options))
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
        assert f" {wording.duration(1000 * said.margin)} " in picture.words("note-due")
        assert ("straight" in picture.words("note-due")) == (reason == "late_in_straight_line")
        (ring,) = picture.metres(picture.rows["due-stop"][0]["p"])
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
        assert picture.rows["taker"][0]["gesture"]["request"] == taker
        assert f"request {taker} " in picture.words("note-taker")
    assert ("yet" in tag) <= explanation.lost[vehicle]
    low, high = np.min(picture.scene.focus, axis=0), np.max(picture.scene.focus, axis=0)
    position = streets_of(picture.network).positions(explanation.fleet)[vehicle]
    framed = [
        position,
        *node_places(picture.network, explanation.fleet.schedule(vehicle)["node"][1:]),
    ]
    assert (low - 2e-5 <= framed).all() and (framed <= high + 2e-5).all()
    assert_every_ellipse_is_drawn_and_named(picture, explanation.detour_ellipses(vehicle))
    return picture


def assert_every_ellipse_is_drawn_and_named(picture, ellipses):
    names = [
        name for name in ("detour-ellipses", "test-shape", "indexed-shape") if name in picture.rows
    ]
    drawn = [row["path"] for name in names for row in picture.rows[name]]
    named = [row["path"] for name in names for row in picture.rows[f"{name}-name"]]
    assert drawn == named or len(ellipses) > 4
    for ring in filter(None, (outline(picture.network, shape, 4) for shape in ellipses)):
        assert any(ring[0] == path[0] for path in drawn)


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
    spans = re.findall(r"(?=\d)(?:(\d+) min ?)?(?:([\d.]+) s\b)?", text)
    return [60 * int(minutes or 0) + float(rest or 0) for minutes, rest in spans if minutes or rest]


@pytest.mark.parametrize("reason", Reason)
def test_the_picture_for_each_reason(reason):
    explanation = CASES[reason][0]()
    vehicle = len(explanation.fleet) - 1
    picture = assert_agrees(explanation, vehicle)
    assert ("test-shape" in picture.rows) == (reason in OUTSIDE | INSIDE)
    assert ("indexed-shape" in picture.rows) == (reason.startswith(("late", "no_free")))
    hovered = Picture(explanation, pointed=vehicle)
    notes = {name: rows for name, rows in picture.rows.items() if name.startswith("note")}
    assert notes.items() <= hovered.rows.items()
    assert hovered.words("chosen-label") == picture.words("chosen-label")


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
    radii_m = [np.ptp(picture.path(name)[:, 0]) / 2 for name in ("test-shape", "indexed-shape")]
    assert radii_m == pytest.approx([900, 2400], abs=ROUNDING_M)
    assert picture.words("note-departure") == "Leaves here in 2 min 30 s"
    assert picture.words("note-gap") == "✗ Last stop is 200 m outside"


def test_a_drive_round_the_river_stands_against_the_straight_line():
    picture = Picture(CASES[Reason.IDLE_TOO_FAR_BY_ROAD][0](), vehicle=0)
    assert seconds(picture.words("note-road")) == [200, 60]
    assert seconds(picture.words("note-straight")) == [10]
    assert picture.words("note-due").endswith("arrives 00:03:20, due 00:01:00")


def test_a_refusal_by_the_ride_limit_marks_the_rider():
    town = Avenue([0], strict_detour=True).carry(0, 0, 10, wait_s=240, detour=0.2)
    town.fleet.advance_to(50_000)
    picture = assert_agrees(town.explain(3, 10), 0)
    assert picture.words("note-due").startswith("✗ Rider 0's ride 20 s too long")


def test_choosing_fades_the_rest_and_a_dropoff_is_hollow():
    explanation = eastbound().explain(2, 8)
    for vehicle in (None, 0):
        picture = Picture(explanation, vehicle=vehicle)
        faint = {layer.id for layer in picture.scene.layers if layer.opacity < 1}
        assert ({"vehicles-winner", "waiting-circle"} <= faint) == (vehicle == 0)
        assert "route" not in faint
        assert [row["label"] for row in picture.rows["stop-numbers"]] == ["▼1"]
        assert len(picture.rows["stop-holes"]) == 1
        assert picture.rows["stops"][0]["stops"] == picture.rows["detour-ellipses"][0]["stops"]


@pytest.mark.parametrize("reason", Reason)
def test_with_no_verdict_the_geometry_stays_and_nothing_names_the_outcome(reason):
    explanation = CASES[reason][0]()
    vehicle = len(explanation.fleet) - 1
    told, hidden = (Picture(explanation, vehicle=vehicle, verdicts=v) for v in ("chosen", "none"))
    for name in ("route", "rival-route", "test-shape", "gap", "drive"):
        assert (name in told.rows) == (name in hidden.rows)
    said = [key.title for key in hidden.scene.keys] + list(hidden.rows)
    for layer in hidden.scene.layers:
        said += [row.get(field, "") for row in rows_of(layer) for field in ("label", "t")]
        assert getattr(layer, "mark", layer).colour not in (WINNER, LOST)
    outcome = r"[✗✓]|\b(wins|winner|prun|kept|late|lost|wrongly|outside|instead|never|yet|cannot)"
    assert not re.search(outcome, " ".join(said), re.IGNORECASE)


def test_a_few_vehicles_can_each_show_their_verdict_and_their_stops():
    explanation = Avenue([0, 3, 30]).carry(0, 0, 10, detour=1).carry(2, 30, 35).explain(2, 8)
    layers = picture_of(explanation, Show(verdicts="all")).layers
    labels = [row for layer in layers if isinstance(layer, Labels) for row in layer.data]
    tags = {row["vehicle"]: row["label"] for row in labels if "vehicle" in row}
    for vehicle in range(3):
        is_winner = vehicle == explanation.winner
        assert (" wins" if is_winner else short_verdict(explanation, vehicle)) in tags[vehicle]
    assert "route-2" in {layer.id for layer in layers}


def test_a_stop_that_is_late_already_is_drawn_as_late():
    city = Avenue([0]).scenario.city
    late = Stop(7, "dropoff", 10, deadline_ms=70_000)
    settings = Settings(speed_kph=36)
    snapshot = Snapshot(city, Trip(2, 8), (Vehicle("A", 0, (late,)),), settings)
    picture = Picture(snapshot.explanation(), vehicle=0)
    assert picture.words("stops-overdue-labels") == "Already 30 s late"
    assert "at 0:01:40, due by 0:01:10" in picture.rows["stops"][0]["t"]


def test_a_pruners_own_shapes_are_drawn_under_the_names_that_it_gave():
    class Boxed(Pruner):
        def candidates(self, request):
            return []

        def shapes_searched(self, request):
            return [Shape.circle("lucky zone", (200, 0), 150)]

    layers = picture_of(eastbound().explain(2, 8, pruner=Boxed), Show(0)).layers
    names = [row["label"] for layer in layers if isinstance(layer, Names) for row in layer.data]
    assert "Boxed's lucky zone" in names


def test_a_gap_can_be_magnified():
    picture = Picture(Avenue([9]).explain(2, 8), vehicle=0)
    assert math.dist(*picture.metres(picture.scene.inset.ends)) == pytest.approx(100, abs=0.1)
    assert picture.scene.inset.title == "100 m"


def test_a_batch_shows_every_request_its_offers_and_the_chosen_pairs():
    picture = Picture(CASES[Reason.TAKEN_BY_BATCH][0]())

    def corners(name):
        return {
            tuple(picture.metres(row["path"])[:, 0].round(-1) / 100) for row in picture.rows[name]
        }

    assert corners("batch-offers") == {(3, 0), (3, 5), (6, 0), (6, 5)}
    assert corners("batch-pairs") == {(3, 0), (6, 5)}
    assert [row["gesture"]["request"] for row in picture.rows["batch-requests"]] == ["1"]
    assert "places 2 of 2 requests" in picture.scene.notes[0]
