"""Read an SVG back, as a program that knows nothing of its making would."""

import re
from xml.etree import ElementTree

import numpy as np

HOSTILE = """<script>alert(1)</script>"'&$x"""


def parse(svg):
    root = ElementTree.fromstring(svg)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def words(root):
    return " ".join(text.text or "" for text in root.iter("text"))


def having(root, attribute, value=None):
    return root.findall(f".//*[@{attribute}]" if value is None else f".//*[@{attribute}='{value}']")


def number(element, attribute):
    return float(element.get(attribute))


def corners(path):
    """The points of a path of straight lines."""
    return np.array(re.findall(r"-?[\d.]+", path.get("d")), float).reshape(-1, 2)


def middle(dot):
    """Of a circle, or of a dot with a nose."""
    dot = dot[0] if dot.tag == "g" else dot
    if dot.tag == "circle":
        return np.array([number(dot, "cx"), number(dot, "cy")])
    x, y, *_, dx, dy = map(float, re.findall(r"-?[\d.]+", dot.get("d")))
    return np.array([x - dx, y - dy])
