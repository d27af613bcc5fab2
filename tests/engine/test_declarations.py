import numpy as np
import pytest

from geoprune import InputError, Pruner
from geoprune.pruning.declarations import Declarations, Drop, Shape
from geoprune.pruning.registry import make_pruner
from tests.towns import Avenue


def declared(pruner):
    """Vehicle 0 is idle at the pickup, and 1 idle and 2 busy at the far end of the street."""
    avenue = Avenue([1, 40, 40]).carry(2, 39, 35)
    return Declarations(make_pruner(pruner, avenue.fleet, 36), avenue.request(1, 3))


def answering(shapes=(), drop=None):
    class Own(Pruner):
        def candidates(self, request):
            return [0]

        def shapes_searched(self, request):
            return shapes

        def why_dropped(self, request, vehicle):
            return drop

    return declared(Own)


@pytest.mark.parametrize(
    ("pruner", "places", "drop"),
    [
        ("geoprune", "the waiting circle (radius 600 m) and the request ellipse", None),
        ("greedy-grids", "one cell", ("cell out of waiting reach", 3300, "m")),
        ("radius", "the search circle (radius 1.00 km)", ("outside the search circle", 2900, "m")),
        ("road-reach", "the streets within reach (8 corners)", ("too far by road", 330, "s")),
        ("tshare", "one cell", ("not due in a nearby cell in time", None, None)),
        ("xhare", "one cluster", ("not due in the pickup's cluster in time", None, None)),
    ],
)
def test_built_in_pruners_say_where_they_looked_and_why(pruner, places, drop):
    found = declared(pruner)
    assert found.sentence == f"It looked in {places}."
    kept, busy = found.drops([0, 2])
    assert kept is None and (busy and busy[:3]) == (drop and pytest.approx(drop))
    assert len(found.shapes_of(2)) == (2 if pruner == "geoprune" else 0)


def test_a_users_answers_are_tidied():
    boxes = [Shape.box("tile", 0, 0, 1, 1), Shape.polygon("tile", [(0, 0), (1, 0), (0, 1)])]
    found = answering(iter(boxes), ("far", np.int32(3), "m"))
    assert [len(shape.outline) for shape in found.shapes] == [5, 4]
    assert found.sentence == "It looked in 2 tiles."
    assert found.drops([0, 1]) == [None, Drop("far", 3.0, "m")]
    assert answering().sentence == ""


@pytest.mark.parametrize("drop", ["far", (), (3,), ("far", np.nan, "m"), ("far", "3", "m")])
def test_an_unfit_reason_is_refused(drop):
    with pytest.raises(InputError, match=r"Own\.why_dropped must return"):
        answering(drop=drop).drop(1)


@pytest.mark.parametrize(
    "shapes", [None, [(0, 0)], [Shape.box("a", 0, 0, np.inf, 1)], [Shape.streets("a", [99])]]
)
def test_an_unfit_shape_is_refused(shapes):
    with pytest.raises(InputError, match=r"Own\.shapes_searched must return"):
        assert answering(shapes).shapes
