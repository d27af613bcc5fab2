"""`geoprune figure`, and the files that it writes."""

import io
import json
import re
import subprocess
import sys
import warnings
from dataclasses import replace

import numpy as np
import pypdf
import pytest
from PIL import Image

import geoprune
from geoprune.explanation.reasons import Reason
from geoprune.picture.figure import Contents, Figure, figure_of
from geoprune.picture.marks import Lines, Names
from geoprune.picture.palette import INK
from geoprune.picture.svg import convert
from tests.explanation.test_explanations import explanations
from tests.explanation.test_reasons import CASES
from tests.figures.reading import HOSTILE, having, number, parse, words
from tests.towns import random_options

OUTCOMES = (
    r"\bwins?\b|winner|prun|kept|late|costs more|outside|serve|tie|✗|✓|fail|nearest|wrong|too "
    r"|reject"
)


def situation(vehicle_id="A", title="A full car"):
    stop = {"request_id": 7, "kind": "dropoff", "node": 520, "deadline_s": 400}
    return {
        "format": "geoprune-snapshot",
        "format_version": 1,
        "title": title,
        "city": "town",
        "settings": {"speed_kph": 30},
        "request": {"request_id": 9, "origin": 513, "destination": 518},
        "vehicles": [
            {"vehicle_id": vehicle_id, "node": 511, "stops": [stop]},
            {"vehicle_id": "B", "node": 670},
        ],
    }


@pytest.fixture
def write(tmp_path, geoprune_command):
    def figure(name, *flags, **changes):
        (tmp_path / "in.json").write_text(json.dumps(situation(**changes)))
        result = geoprune_command("figure", tmp_path / "in.json", "--out", tmp_path / name, *flags)
        return (tmp_path / name).read_bytes() if result.code == 0 else None, result

    return figure


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def test_a_run_s_figure_has_every_part_as_text_and_named_groups(run, tmp_path, geoprune_command):
    geoprune.save_run(run, tmp_path / "run")
    request_id = run.scenario.request_ids[-1]
    geoprune_command("figure", tmp_path / "run", request_id, "--out", tmp_path / "a.svg")
    svg, report = (tmp_path / "a.svg").read_text("utf-8"), geoprune.explain(run, request_id)
    root = parse(svg)
    ids = [element.get("id") for element in having(root, "id")]
    assert len(ids) == len(set(ids))
    assert {"title", "map", "streets", "route", "timeline", "legend", "scale-bar"} <= set(ids)
    assert report.outcome in words(root) and run.scenario.city.credit in words(root)
    assert not re.search(r"<(script|image|a|style|foreignObject)\b|href|url\(|var\(", svg)
    assert svg == figure_of(report.explanation).svg()


@pytest.mark.parametrize("seed", range(8))
def test_any_decision_can_be_drawn(seed):
    """Random towns have routes of no length, flat ellipses and vehicles on one spot."""
    for explanation in explanations(seed, every=29, **random_options(seed)):
        for vehicle in (None, 0, len(explanation.fleet) - 1):
            svg = figure_of(explanation, vehicle=vehicle, size="column").svg()
            assert not re.search(r"\b(nan|inf)\b", svg) and "Pickup" in words(parse(svg))


def test_a_route_of_no_length_is_no_obstacle():
    standing = Lines("route", [{"path": [[0, 0], [0, 0]]}], INK)
    names = Names("name", [{"path": [[0, 0], [0, 0]], "label": "Route"}], INK)
    city = CASES[Reason.WINNER][0]().scenario.city
    assert having(
        parse(Figure(Contents(city, [standing, names], [[0, 0]], "")).svg()), "id", "route"
    )


def test_the_scale_bar_is_true():
    explanation = CASES[Reason.WINNER][0]()
    root, network = parse(figure_of(explanation).svg()), explanation.scenario.city.network
    ((bar, _),) = scale = having(root, "id", "scale-bar")
    ends = [[number(dot, "cx"), number(dot, "cy")] for dot in having(root, "id", "request-ends")[0]]
    metres_a_px = number(scale[0], "data-metres") / float(re.search(r"h([\d.]+)", bar.get("d"))[1])
    assert np.hypot(*np.subtract(*ends)) * metres_a_px == pytest.approx(
        network.x[8] - network.x[2], rel=0.01
    )


@pytest.mark.parametrize("kind", ["svg", "png", "pdf", "html"])
def test_equal_input_gives_equal_bytes(write, kind):
    assert write(f"a.{kind}")[0] == write(f"b.{kind.upper()}")[0] is not None


def test_sizes(write):
    usual = pixels(write("a.png")[0])
    assert usual.shape[1] >= 1200 and np.ptp(usual, axis=2).max() > 100
    assert pixels(write("a.png", "--size", "column")[0]).shape[1] >= 1200
    for size, shape in ("slide", (1080, 1920)), ("640x300", (300, 640)), ("300x500", (500, 300)):
        assert pixels(write("a.png", "--size", size)[0]).shape[:2] == shape
    (page,) = pypdf.PdfReader(io.BytesIO(write("a.pdf", "--size", "85mm")[0])).pages
    assert page.mediabox.width == pytest.approx(85 / 25.4 * 72, abs=0.6)
    assert "Request 9" in page.extract_text()


def test_greyscale_has_no_colour(write):
    assert np.ptp(pixels(write("a.png", "--greyscale")[0]), axis=2).max() == 0


@pytest.mark.parametrize("reason", Reason)
def test_no_verdict_keeps_the_geometry_and_names_no_outcome(reason):
    explanation = CASES[reason][0]()
    vehicle = len(explanation.fleet) - 1
    told, quiz = (figure_of(explanation, vehicle=vehicle, verdict=it).svg() for it in (True, False))
    said = " ".join([*parse(quiz).itertext(), *re.findall(r'label="([^"]*)"', quiz)])
    assert not re.search(OUTCOMES, said, re.IGNORECASE)
    assert re.search(OUTCOMES, words(parse(told)), re.IGNORECASE)
    assert len(having(parse(quiz), "data-stop")) == len(having(parse(told), "data-stop")) > 0


def test_ids_and_titles_stay_text(write):
    names = {"vehicle_id": HOSTILE, "title": HOSTILE}
    root = parse(write("a.svg", "--vehicle", HOSTILE, **names)[0])
    assert not list(root.iter("script")) and words(root).count(HOSTILE) >= 2
    assert write("a.html", **names)[0].count(b"<script") == 2
    assert "\ufffd" in words(parse(write("a.svg", "--title", "a\x01b")[0]))


def test_the_offline_page_shows_its_first_verdict_with_no_script(write):
    page = write("a.html", "--vehicle", "B")[0].decode()
    static = re.sub(r"<(script|template)\b.*?</\1>", "", page, flags=re.DOTALL)
    assert re.search(r'"verdict"[^>]*>[^<]*Vehicle B\. ', static) and "Vehicle B now" in static
    assert re.findall(r'data-picture="(\w*)"(?![^>]*display="none")', static) == ["B"]


def test_a_missing_font_is_named_and_a_present_one_is_not(write):
    # No font is likely to have Ugaritic, while the one that vl-convert brings has Cyrillic.
    assert "font" not in write("a.png", "--title", "Улица Ленина")[1].err
    assert 'Noto Sans Ugaritic (for "a 𐎀𐎁")' in write("a.pdf", "--title", "a 𐎀𐎁")[1].err
    assert "font" not in write("a.svg", "--title", "a 𐎀𐎁")[1].err


def test_street_names_are_written_and_warned_of(monkeypatch):
    town = CASES[Reason.WINNER][0]().scenario.city
    names = np.full(len(town.network.source), "人民南路", object)
    city = replace(town, network=replace(town.network, names=names))
    figure = Figure(Contents(city, [], [[0, 0], [town.network.lon.max(), 0]], "A street"))
    assert "人民南路" in words(parse(figure.svg()))
    monkeypatch.setattr(convert, "_can_draw", lambda letter: letter < "\u2e80")
    with pytest.warns(convert.MissingFontWarning, match="Noto Sans CJK"):
        figure.png()


@pytest.mark.parametrize("reason", Reason)
def test_our_own_words_need_only_the_font_that_comes_with_vl_convert(reason):
    explanation = CASES[reason][0]()
    figure = figure_of(explanation, vehicle=len(explanation.fleet) - 1)
    with warnings.catch_warnings(action="error", category=convert.MissingFontWarning):
        fonts = set(re.findall(rb"/BaseFont /\w+\W+(?:053)?(\w+)", figure.pdf()))
    assert fonts == {b"LiberationSans"}


@pytest.mark.parametrize(
    ("name", "flags", "problem"),
    [
        ("a.jpg", [], '"a.jpg" must end in .svg, .png, .pdf or .html'),
        ("a.svg", ["--size", "huge"], '"huge" is not a size'),
        ("a.svg", ["--size", "90000x10"], "from 200 to 8,000 px"),
        ("a.svg", ["--vehicle", "Z"], '"Z"'),
        ("in.json/a.svg", [], "Cannot write"),
    ],
)
def test_a_refusal_names_the_cause_and_leaves_no_file(write, tmp_path, name, flags, problem):
    _, result = write(name, *flags)
    assert result.code == 2 and problem in result.err
    assert [file.name for file in tmp_path.iterdir()] == ["in.json"]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits the address space.")
def test_every_format_is_made_in_the_address_space_of_a_cluster_s_job(tmp_path):
    (tmp_path / "in.json").write_text(json.dumps(situation()))
    code = """if True:
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (6_000_000 * 1024,) * 2)
        import geoprune
        figure = geoprune.explain(geoprune.open_snapshot("in.json")).figure()
        for kind in "svg", "png", "pdf", "html":
            figure.save(f"a.{kind}")"""
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert len(list(tmp_path.glob("a.*"))) == 4
