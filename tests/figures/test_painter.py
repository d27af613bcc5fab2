"""The SVG painter draws what the live map is sent, and keeps its words apart."""

import re
from itertools import combinations

import numpy as np
import pytest
import shapely

from geoprune.explanation.reasons import Reason
from geoprune.picture.camera import Viewport
from geoprune.picture.marks import Dots, Hairlines, Labels
from geoprune.picture.palette import INK, Role
from geoprune.picture.picture import Show
from geoprune.picture.scene import picture_of
from geoprune.picture.svg.labels import Placer
from geoprune.picture.svg.painter import paint_map
from geoprune.picture.svg.theme import PAPER
from geoprune.ui.map.frames import Frame, Pane
from tests.explanation.test_reasons import CASES
from tests.figures.reading import corners, having, middle, parse, words
from tests.ui.frames import unpack

KINDS = {
    "ScatterplotLayer": {"dots"},
    "PathLayer": {"lines"},
    "LineLayer": {"hairlines"},
    "SolidPolygonLayer": {"areas"},
    "TextLayer": {"labels", "names"},
}
VIEW = Viewport.fitting([(0, 0), (0.01, 0.01)], 400, 400)


def letters(text):
    """Lines may be broken anywhere, and the two signs are drawn rather than written."""
    return re.sub(r"[\s✓✗]", "", text)


def hex_of(colour):
    return "#{:02x}{:02x}{:02x}".format(*colour[:3])


@pytest.mark.parametrize("reason", Reason)
def test_both_painters_show_the_same_marks(reason):
    explanation = CASES[reason][0]()
    picture = picture_of(explanation, Show(len(explanation.fleet) - 1))
    (pane,) = unpack(Frame([Pane.of(picture, "")], picture.focus).packed())["panes"]
    paths = [
        row["path"]
        for it in pane["layers"]
        for row in it["data"]
        if "path" in row and isinstance(row, dict)
    ]
    view = Viewport.fitting(np.concatenate([picture.focus, *paths]), 2400, 2400)
    root = parse(paint_map(picture.layers, None, view, theme=PAPER))
    groups = {group.get("id"): group for group in having(root, "data-layer")}
    assert set(groups) == {layer["id"] for layer in pane["layers"]}
    for layer in pane["layers"]:
        group, data = groups[layer["id"]], layer["data"]
        assert group.get("data-kind") in KINDS[layer["@@type"]]
        match group.get("data-kind"):
            case "dots":
                places = data["p"] if isinstance(data, dict) else [row["p"] for row in data]
                drawn = np.reshape([middle(dot) for dot in group], (-1, 2))
                np.testing.assert_allclose(drawn, view.to_px(places), atol=0.3)
                assert hex_of(layer["getFillColor"]) in (group.get("fill"), group.get("stroke"))
            case "lines":
                assert group.get("stroke") == hex_of(layer["getColor"])
                assert float(group.get("stroke-width")) == pytest.approx(layer["getWidth"])
                sent = [shapely.LineString(view.to_px(row["path"])) for row in data]
                for path, line in zip(group, sent, strict=True):
                    apart_px = shapely.LineString(corners(path)).hausdorff_distance(line)
                    assert apart_px < 0.5 + 1.6 * abs(layer.get("offsetPx", 0))
            case "labels" | "names":
                for label, row in zip(group, data, strict=True):
                    sent = row["label"], row.get("short", row["label"])
                    assert letters(words(label)) in map(letters, sent)
            case "hairlines":
                assert sum(path.get("d").count("l") for path in group) == len(data["a"])
            case "areas":
                assert group.get("fill") == hex_of(layer["getFillColor"])
                assert len(group) == sum(shapely.Polygon(row["ring"]).area > 0 for row in data)


@pytest.mark.parametrize("seed", range(5))
def test_labels_never_overlap_or_leave_the_frame(seed):
    random, placer, boxes = np.random.default_rng(seed), Placer(330, 260), []
    placer.keep_out((0, 230, 90, 260))
    for _ in range(60):
        anchor = random.normal((165, 130), 70).clip(0, (330, 260))
        if spot := placer.beside(anchor[None], random.uniform((20, 12), (150, 40))):
            boxes.append(shapely.box(*spot.centre - spot.size / 2, *spot.centre + spot.size / 2))
    assert 15 < len(boxes) < 60
    assert shapely.box(0, 0, 330, 260).contains(shapely.union_all(boxes))
    assert not any(
        a.intersects(b) for a, b in combinations([*boxes, shapely.box(0, 230, 90, 260)], 2)
    )


def test_a_label_off_the_map_is_left_out_unless_it_stays():
    rows = [{"p": [1, 1], "label": "gone"}, {"p": [1, 1], "label": "kept", "stays": True}]
    root = parse(paint_map([Labels("far", rows, INK)], None, VIEW))
    assert [label.get("data-label") for label in having(root, "data-label")] == ["kept"]


def test_a_nose_points_along_the_heading():
    dots = Dots("one", [{"p": [0.005, 0.005], "heading": 90}], Role.KEPT.value)
    ((dot,),) = having(parse(paint_map([dots], None, VIEW)), "data-layer")
    *_, arc_dx, arc_dy, dx, dy = numbers = [
        float(n) for n in dot.get("d").translate(str.maketrans("Malz", "    ")).split()
    ]
    tip = np.array(numbers[:2]) + np.array([arc_dx + dx, arc_dy + dy])
    assert tip - middle(dot) == pytest.approx([Role.KEPT.value.radius_px * 2**0.5, 0], abs=0.2)


def test_any_number_of_streets_makes_a_small_file():
    starts = np.random.default_rng(0).uniform(0, 0.01, (100_000, 2))
    streets = Hairlines("many", {"a": starts, "b": starts + 1e-4}, INK)
    assert 20_000 < len(paint_map([streets], None, VIEW)) < 75_000
