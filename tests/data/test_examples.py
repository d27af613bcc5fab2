"""The examples in the readers' docstrings run."""

import doctest
import importlib
import pkgutil

import geoprune.data


def test_the_examples_run():
    found = pkgutil.walk_packages(geoprune.data.__path__, "geoprune.data.")
    names = ["geoprune.network.build", *(module.name for module in found)]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.failed for result in results) == 0 < sum(r.attempted for r in results)
