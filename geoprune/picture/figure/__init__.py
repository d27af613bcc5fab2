"""A picture to take away: as SVG, PNG, PDF or an offline page. It needs no server or browser."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.picture.figure.contents import Contents, contents_of
from geoprune.picture.figure.layout import Bounds, figure_svg
from geoprune.picture.figure.offline import offline_page
from geoprune.picture.figure.sizes import SIZES, Size, size_from
from geoprune.picture.picture import Show
from geoprune.picture.scene import picture_of
from geoprune.picture.svg.convert import to_pdf, to_png
from geoprune.picture.svg.theme import GREYSCALE, PAPER
from geoprune.storage import write_file

__all__ = ["Contents", "Figure", "contents_of", "figure_of", "format_of"]

FORMATS = "svg", "png", "pdf", "html"
_ALL_NAMED_UP_TO = 8


@dataclass(frozen=True, repr=False)
class Figure:
    """A map with its labels, timeline, legend, scale bar and credit. It shows itself in a notebook.

    Get one from `explain(...).figure()`. Equal figures give equal bytes.

    >>> import geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=50, requests=5))
    >>> figure = geoprune.explain(run, run.scenario.request_ids[-1]).figure(size="column")
    >>> figure.svg()[:4], figure.pdf()[:4]
    ('<svg', b'%PDF')
    """

    contents: Contents
    size: Size = SIZES["page"]
    greyscale: bool = False
    bounds: Bounds | None = None
    """What the map is to show, in place of its own choice."""

    def __repr__(self) -> str:
        return f"<Figure: {self.contents.title}>"

    def _repr_svg_(self) -> str:
        return self.svg()

    def svg(self) -> str:
        """With real text, and a named group for each layer."""
        theme = GREYSCALE if self.greyscale else PAPER
        return figure_svg(self.contents, self.size, theme, self.bounds)

    def png(self) -> bytes:
        """Warns if no font on this machine has some of its letters."""
        return to_png(self.svg(), self.size.png_scale)

    def pdf(self) -> bytes:
        """One page. Warns if no font on this machine has some of its letters."""
        return to_pdf([self.svg()])

    def html(self) -> str:
        """One page under 1 MB, which needs no network, and gives any drawn vehicle's verdict."""
        return offline_page(self.contents, greyscale=self.greyscale)

    def to_bytes(self, kind: str) -> bytes:
        """The content of a file of this kind: "svg", "png", "pdf" or "html"."""
        if kind in ("svg", "html"):
            return (self.svg() if kind == "svg" else self.html()).encode(errors="replace")
        return {"png": self.png, "pdf": self.pdf}[kind]()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole file or nothing.

        Raises InputError for an unknown suffix, and SavedFileError if it cannot be written.

        Args:
            path: Its suffix chooses the format: .svg, .png, .pdf or .html.
        """
        write_file(path, self.to_bytes(format_of(path)))


def figure_of(
    explanation: Explanation,
    *,
    vehicle: int | None = None,
    verdict: bool = True,
    size: str | tuple[float, float] | Size = "page",
    greyscale: bool = False,
    title: str | None = None,
) -> Figure:
    """The decision, or the verdict on the `vehicle` at that position in the fleet."""
    chosen_size = size_from(size)
    is_few = vehicle is None and len(explanation.fleet) <= _ALL_NAMED_UP_TO
    show = Show(vehicle, verdicts=("all" if is_few else "chosen") if verdict else "none")
    contents = contents_of(picture_of(explanation, show), vehicle)
    return Figure(
        contents if title is None else replace(contents, title=title), chosen_size, greyscale
    )


def format_of(path: str | os.PathLike[str]) -> str:
    """One of FORMATS, by the suffix. Raises InputError if it is none of them."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        problem = (
            f'"{Path(path).name}" must end in .svg, .png, .pdf or .html, to choose the format.'
        )
        raise InputError(problem, option="--out")
    return kind
