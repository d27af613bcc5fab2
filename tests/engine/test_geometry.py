import numpy as np
import pytest

from geoprune.geometry import Ellipse, bounding_box, is_empty, overlaps, point_box, via_m


@pytest.mark.parametrize("seed", range(20))
def test_the_outline_is_on_the_ellipse_and_the_box_is_tight_around_it(seed):
    random = np.random.default_rng(seed)
    a, b = random.uniform(-5000, 5000, (2, 2))
    ellipse = Ellipse(*a.tolist(), *b.tolist(), float(np.hypot(*(a - b)) * random.uniform(1, 2)))
    ring, box = ellipse.outline(2000), bounding_box(ellipse)
    assert [via_m(ellipse, x, y) for x, y in ring[::50]] == pytest.approx([ellipse.major_m] * 41)
    assert all(overlaps(box, point_box(x, y)) for x, y in ring)
    assert box == pytest.approx((*ring.min(axis=0), *ring.max(axis=0)), abs=1.1)


def test_an_ellipse_shorter_than_its_foci_are_apart_is_empty():
    ellipse = Ellipse(0.0, 0.0, 100.0, 0.0, 99.0)
    assert is_empty(ellipse)
    assert ellipse.outline().shape == (0, 2)
    assert not any(overlaps(bounding_box(ellipse), point_box(x, x)) for x in (0.0, 1.0, 50.0))
