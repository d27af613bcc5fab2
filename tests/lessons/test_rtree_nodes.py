"""The trees that the lesson draws are the pruner's own, and are read as the library reads them."""

import numpy as np
import pytest

from geoprune.geometry import Box, overlaps
from geoprune.lessons.rtree_nodes import VisibleRTrees
from geoprune.pruning.geoprune import GeoPrune
from geoprune.pruning.indexes.interface import IDLE, LAST_STOPS, LEGS, Queries, ask


def index_of(run, index, request=-1):
    fleet = run.fleet_before(request % len(run))
    return GeoPrune(fleet, run.scenario.bound_speed_kph, index).index


@pytest.mark.parametrize("tree", [LEGS, LAST_STOPS, IDLE])
def test_the_leaves_are_those_of_the_pruners_tree(run, tree):
    root = index_of(run, VisibleRTrees).root(tree)
    leaves = [(leaf.box, [item for item, _ in leaf.entries]) for leaf in root.leaves()]
    assert sorted(leaves) == sorted(index_of(run, "rtree").leaves(tree))
    for node in root.walk():
        inner = np.array([child.box for child in node.children] + [box for _, box in node.entries])
        assert node.box == Box(*inner.min(axis=0)[:2], *inner.max(axis=0)[2:])


def test_a_query_opens_the_pages_that_the_library_reads(run):
    index, queries = index_of(run, VisibleRTrees), Queries(1)
    root, read = index.root(LEGS), []

    class Watched(list):
        def __getitem__(self, page):
            read.append(page)
            return super().__getitem__(page)

    index.storage[LEGS].pages = Watched(index.storage[LEGS].pages)
    for leaf in root.leaves():
        query = Box(*leaf.box[:2], *leaf.box[:2])
        index._trees[LEGS].clearBuffer()
        read.clear()
        ask(queries, 0, LEGS, query)
        index.search(queries)
        assert set(read) == root.opened_by(query)
        assert leaf.page in read
        entries = [entry for one in root.leaves() for entry in one.entries]
        assert set(queries.hits) == {item for item, box in entries if overlaps(box, query)}


def test_an_empty_tree_has_no_leaves(run):
    assert index_of(run, VisibleRTrees, request=0).root(LEGS).leaves() == []
