"""The manual's examples run, its links lead somewhere, and its lists are whole."""

import re
import shlex
from pathlib import Path

import pytest

import geoprune
from geoprune.explanation.reasons import Reason
from geoprune.ui.state.url import NAMES

TOP = Path(__file__).parents[1]
PAGES = [TOP / "README.md", *sorted(TOP.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (TOP / page).read_text(), re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/reference.md", "docs/results.md"])
def test_the_examples_run(page, geoprune_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = "".join(blocks(page, "sh")).splitlines()
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("geoprune")]
    assert commands and blocks(page, "python")
    for command in commands:
        result = geoprune_command(*command)
        assert result.code == 0 and result.out, result.err
    for code in blocks(page, "python"):
        exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text()
    assert "@@" not in text
    for path, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


@pytest.mark.parametrize("names", [geoprune.__all__, list(Reason), sorted(NAMES)])
def test_every_public_name_is_documented(names):
    text = "".join(page.read_text() for page in PAGES)
    assert [name for name in names if f"`{name}`" not in text] == []
