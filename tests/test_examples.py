"""Every public function explains its arguments, and every example in a docstring runs."""

import doctest
import importlib
import inspect
from pathlib import Path

import pytest

import geoprune

PACKAGE = Path(geoprune.__file__).parent
WITH_EXAMPLES = [
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for file in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in file.read_text("utf-8")
]
PUBLIC = {
    name: thing
    for package in ("geoprune", "geoprune.data", "geoprune.experiments")
    for name in importlib.import_module(package).__all__
    if inspect.isfunction(thing := getattr(importlib.import_module(package), name))
}


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    results = doctest.testmod(importlib.import_module(module), optionflags=flags, verbose=False)
    assert results.attempted > 0 == results.failed


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_function_has_an_example_and_explains_each_argument(name):
    words, example, _ = inspect.getdoc(PUBLIC[name]).partition(">>> ")
    assert example
    arguments = inspect.signature(PUBLIC[name]).parameters
    assert [one for one in arguments if f"`{one}`" not in words and f"{one}:" not in words] == []
