import numpy as np
import pytest

from geoprune.geometry import Box, overlaps
from geoprune.pruning.indexes import INDEXES
from geoprune.pruning.indexes.interface import TREES, Changes, Queries, ask, change


def random_box(random, extent):
    """From points to boxes far larger than the city, some of them outside it."""
    x, y = random.integers(-extent // 2, 3 * extent // 2, 2).tolist()
    size = int(random.choice([1, 300, 3000, 4 * extent]))
    width, height = random.integers(0, size, 2).tolist()
    return Box(x, y, x + width, y + height)


@pytest.mark.parametrize("name", INDEXES)
@pytest.mark.parametrize(("seed", "extent"), list(enumerate([2, 700, 9_000, 40_000, 3_000_000])))
def test_every_index_answers_as_a_scan_does(name, seed, extent):
    random = np.random.default_rng(seed)
    index, held = INDEXES[name](Box(0, 0, extent, extent // 2)), [{} for _ in TREES]
    changes, queries, found = Changes(100), Queries(3), 0
    for _ in range(40):
        for tree, item in random.integers((3, 150), size=(60, 2)).tolist():
            is_new = item not in held[tree]
            box = held[tree].setdefault(item, random_box(random, extent))
            change(changes, tree, is_new, item, box if is_new else held[tree].pop(item))
        index.apply(changes)
        corners = [Box(*box[2:], *box[2:]) for tree in held for box in tree.values()]
        boxes = [random_box(random, extent), corners[0], random_box(random, extent)]
        random.shuffle(boxes)
        for tree, box in enumerate(boxes):
            ask(queries, tree, tree, box)
        index.search(queries)
        for tree, box in enumerate(boxes):
            expected = [item for item, own in held[tree].items() if overlaps.py_func(own, box)]
            first, end = queries.rows[["first_hit", "end_hit"]][tree]
            assert sorted(queries.hits[first:end]) == sorted(expected)
            found += len(expected)
    assert found > 100
