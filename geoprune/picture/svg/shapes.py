"""Dots, lines and areas as SVG: a group for each layer, with the style that its rows share."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geoprune.compiled import Floats, Ints
from geoprune.picture.camera import Viewport
from geoprune.picture.marks import Areas, Dots, Hairlines, Lines
from geoprune.picture.palette import Mark
from geoprune.picture.svg.elements import circle, element, escaped
from geoprune.picture.svg.theme import Theme

_HAIRLINES_BYTES = 70_000
_GRIDS_PX = 0.1, 0.5, 1, 2, 3, 5, 8, 15, 30, 60, 120, 250, 500
_LEAST_PIECE_BYTES = 9
_BEYOND_PX = 20
_UNSEEN_PX = 0.15
_SHARP = 0.4
_LOAD_FROM_PX, _LOAD_SHARE = 5, 0.6


@dataclass(frozen=True)
class Brush:
    """Where and how marks are painted."""

    viewport: Viewport
    theme: Theme
    beyond_px: float = _BEYOND_PX
    """What lies further outside the frame than this is left out."""
    vehicle_id: Callable[[int], Any] | None = None
    """Given this, a dot that stands for a vehicle has its id in `data-vehicle`."""

    def group(self, name: str, kind: str, content: str, **style: Any) -> str:
        """Only a file's groups have ids, as a page may hold several pictures."""
        id_ = None if self.theme.is_inline else "-".join(name.split())
        return element("g", content, id=id_, data_layer=name, data_kind=kind, **style)

    def dots(self, layer: Dots) -> str:
        pixels, mark = self.viewport.to_px(column(layer, "p").reshape(-1, 2)), layer.mark
        seen = np.flatnonzero(self.viewport.holds(pixels, self.beyond_px))
        fields = [column(layer, name, -1)[seen].tolist() for name in ("heading", "load", "vehicle")]
        shapes = []
        for (x, y), heading, load, vehicle in zip(pixels[seen].tolist(), *fields, strict=True):
            name = ""
            if self.vehicle_id and vehicle >= 0:
                name = f' data-vehicle="{escaped(self.vehicle_id(int(vehicle)))}"'
            if load >= 0 and mark.radius_px >= _LOAD_FROM_PX:
                inner = _dot(x, y, mark.radius_px, heading) + self._load(x, y, mark, load)
                shapes.append(f"<g{name}>{inner}</g>")
            else:
                shapes.append(_dot(x, y, mark.radius_px, heading, name))
        style = dot_style(mark, self.theme) | {"opacity": _unless_solid(layer.opacity)}
        return self.group(layer.id, "dots", "".join(shapes), **style)

    def lines(self, layer: Lines) -> str:
        """The group is translucent as a whole, so a route that meets itself has no blot."""
        paths = []
        for row in layer.data:
            if len(row["path"]) > 1:
                pixels = shifted(self.viewport.to_px(row["path"]), layer.offset_px)
                if way := self._way(shapely.linestrings(pixels)):
                    paths.append(element("path", d=way))
        return self.group(
            layer.id,
            "lines",
            "".join(paths),
            **line_style(self.theme.paint(layer.colour), layer.width_px, dashed=layer.dashed),
            opacity=_unless_solid(layer.opacity),
        )

    def hairlines(self, layer: Hairlines) -> str:
        starts, ends = (column(layer, end).reshape(-1, 2) for end in "ab")
        way = self.pieces(starts, ends, _HAIRLINES_BYTES)
        style = line_style(self.theme.paint(layer.colour), layer.width_px)
        path = way and element("path", d=way)
        return self.group(layer.id, "hairlines", path, **style, opacity=layer.opacity)

    def areas(self, layer: Areas) -> str:
        rings = [row["ring"] for row in layer.data if len(row["ring"])]
        polygons = [ring if np.ndim(ring[0]) == 2 else [ring] for ring in rings]
        style = {"fill": self.theme.paint(layer.colour), "fill_opacity": layer.opacity}
        return self.group(layer.id, "areas", self.polygons(polygons), **style)

    def polygons(self, polygons: list[Any]) -> str:
        """Each is a list of rings, of which all but the first are holes."""
        paths = []
        for rings in polygons:
            pixels = [self.viewport.to_px(ring) for ring in rings if len(ring) > 2]
            if way := "".join(self._way(shapely.polygons(ring)) for ring in pixels):
                paths.append(element("path", d=way, fill_rule="evenodd"))
        return "".join(paths)

    def pieces(self, starts: Floats, ends: Floats, most_bytes: int) -> str:
        """Straight pieces as a path's `d`, on the finest grid that keeps it small."""
        view = self.viewport
        a, b = view.to_px(starts), view.to_px(ends)
        half = np.array([view.width, view.height]) / 2
        seen = (abs((a + b) / 2 - half) <= half + self.beyond_px + abs(b - a) / 2).all(axis=1)
        for grid_px in _GRIDS_PX:
            pieces = _snapped(np.column_stack([a, b])[seen], grid_px)
            if len(pieces) * _LEAST_PIECE_BYTES <= most_bytes:
                # Each number is a step from the point before, and so is short.
                steps = np.diff(pieces.reshape(-1, 2), axis=0, prepend=0) * grid_px
                way = "m%.7g %.7gl%.7g %.7g" * len(pieces) % tuple(steps.ravel().tolist())
                if len(way) <= most_bytes:
                    return way.replace("m", "M", 1)
        return ""

    def _way(self, shape: shapely.Geometry) -> str:
        """What is in view of a line or a ring, as a path's `d`."""
        view, beyond = self.viewport, self.beyond_px
        frame = -beyond, -beyond, view.width + beyond, view.height + beyond
        if isinstance(shape, shapely.Polygon) and not shape.is_valid:
            shape = shape.buffer(0)  # Rounding can make a thin ellipse cross itself.
        shape = shapely.clip_by_rect(shape, *frame)
        parts = shapely.get_parts(shapely.simplify(shape, _UNSEEN_PX, preserve_topology=False))
        return "".join(_polyline(shapely.get_coordinates(part)) for part in parts)

    def _load(self, x: float, y: float, mark: Mark, load: float) -> str:
        """A core that is filled as far round as the seats are taken."""
        radius, paint = _LOAD_SHARE * mark.radius_px, self.theme.paint(mark.colour)
        core = circle(x, y, radius, fill=self.theme.paper, stroke="none")
        radius *= 0.8
        if load >= 1 or load == 0:
            return core + (circle(x, y, radius, fill=paint, stroke="none") if load else "")
        end = x + radius * math.sin(math.tau * load), y - radius * math.cos(math.tau * load)
        arc = f"A{radius:.1f} {radius:.1f} 0 {load > 0.5:d} 1 {end[0]:.1f} {end[1]:.1f}"
        return core + element(
            "path", d=f"M{x:.1f} {y:.1f}v{-radius:.1f}{arc}z", fill=paint, stroke="none"
        )


def column(layer: Dots | Hairlines, name: str, missing: float = np.nan) -> Floats:
    """One field of every row, whether the layer holds rows or columns."""
    data = layer.data
    if not isinstance(data, dict):
        return np.array([row.get(name, missing) for row in data], float)
    count = len(next(iter(data.values()), ()))
    return np.asarray(data[name], float) if name in data else np.full(count, missing)


def dot_style(mark: Mark, theme: Theme) -> dict[str, Any]:
    edge = mark.colour if mark.is_hollow else mark.outline
    return {
        "fill": "none" if mark.is_hollow else theme.paint(mark.colour),
        "stroke": edge and theme.paint(edge),
        "stroke_width": edge and (1 if mark.radius_px < 4 else 2 if mark.is_hollow else 1.5),
    }


def line_style(stroke: str, width_px: float, *, dashed: bool = False) -> dict[str, Any]:
    return {
        "fill": "none",
        "stroke": stroke,
        "stroke_width": width_px,
        "stroke_linejoin": "round",
        "stroke_linecap": None if dashed else "round",
        "stroke_dasharray": f"{3 + 2 * width_px:g} {2 + 1.5 * width_px:g}" if dashed else None,
    }


def shifted(pixels: Floats, offset_px: float) -> Floats:
    """A path moved to the right of its direction of travel."""
    if not offset_px:
        return pixels
    points = pixels @ [1, 1j]
    points = points[np.append(True, abs(np.diff(points)) > _UNSEEN_PX)]
    if len(points) < 2:
        return pixels
    rights = 1j * np.diff(points) / abs(np.diff(points))
    sides = np.column_stack([np.append(rights[0], rights), np.append(rights, rights[-1])])
    between = sides.mean(axis=1, keepdims=True)
    # At a corner the two sides meet. At a sharp one, such as a U-turn, each keeps its own end.
    meeting = between / np.maximum(abs(between) ** 2, _SHARP)
    points = (
        points[:, None] + offset_px * np.where(abs(between) ** 2 > _SHARP, meeting, sides)
    ).ravel()
    return np.column_stack([points.real, points.imag])


def _dot(x: float, y: float, radius: float, heading: float, attributes: str = "") -> str:
    """With a heading, it has a right-angled nose."""
    if heading < 0:
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:g}"{attributes}/>'
    angle = math.radians(heading + 45)
    dx, dy = radius * math.sin(angle), -radius * math.cos(angle)
    arc = f"a{radius:g} {radius:g} 0 1 1 {dy - dx:.1f} {-dx - dy:.1f}"
    return f'<path d="M{x + dx:.1f} {y + dy:.1f}{arc}l{dx:.1f} {dy:.1f}z"{attributes}/>'


def _snapped(pieces: Floats, grid_px: float) -> Ints:
    """In steps of the grid, from west to east, without those that vanish or repeat another."""
    cells = (pieces / grid_px).round().astype(np.int64)
    cells = cells[(cells[:, :2] != cells[:, 2:]).any(axis=1)]
    cells = cells[np.lexsort(cells.T[::-1])]
    return cells[np.diff(cells, axis=0, prepend=cells[:1] + 1).any(axis=1)]


def _polyline(points: Floats) -> str:
    if len(points) < 2:
        return ""
    return ("M%.1f %.1f" + " %.1f %.1f" * (len(points) - 1)) % tuple(points.ravel().tolist())


def _unless_solid(opacity: float) -> float | None:
    return None if opacity == 1 else float(opacity)
