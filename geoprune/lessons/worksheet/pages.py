"""A worksheet and its key, laid out on A4."""

import io
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from geoprune import town
from geoprune.lessons.worksheet.question import MAP_SIZE, Question
from geoprune.picture.palette import GREY, KEPT
from geoprune.picture.svg.convert import to_pdf
from geoprune.picture.svg.elements import document, line, moved, rect, text
from geoprune.picture.svg.fonts import wrap
from geoprune.picture.svg.painter import paint_map
from geoprune.picture.svg.theme import PAPER
from geoprune.snapshots import sandbox_link

_WIDTH, _HEIGHT, _MARGIN = 794, 1123, 52
"""In pixels, of which an inch has 96. US Letter is shorter, so the foot of a page stays empty."""
_BOTTOM = 1030
_POINTS_A_PX = 72 / 96
_TEXT_PX, _LINE_EM = 13.5, 1.35
_QUESTIONS_A_PAGE, _ANSWERS_A_PAGE = 2, 6
_GIVEN = (
    f"A block of the town is {town.BLOCK_M} m long and takes half a minute. Vehicles follow the "
    f"streets at {town.SPEED_KPH} km/h, which is also the bound speed: 0.5 km a minute."
)


class _Page:
    """Written from the top down. `y` is how far it has come."""

    def __init__(self, title: str, foot: str) -> None:
        self.title, self.y = title, float(_MARGIN)
        self.parts = [rect(0, 0, _WIDTH, _HEIGHT, fill=PAPER.paper)]
        self.parts.append(text(_MARGIN, _BOTTOM + 8, foot, 10, fill=PAPER.words(GREY)))
        self.write(title, size_px=20, font_weight=700)

    def write(
        self,
        words: str,
        *,
        width: float = _WIDTH - 2 * _MARGIN,
        size_px: float = _TEXT_PX,
        **style: Any,
    ) -> None:
        style.setdefault("fill", PAPER.ink)
        for part in wrap(words, width, size_px, bold="font_weight" in style):
            self.parts.append(text(_MARGIN, self.y + size_px / 2, part, size_px, **style))
            self.y += _LINE_EM * size_px
        self.y += 5

    def rule(self, width: float = _WIDTH - 2 * _MARGIN) -> None:
        self.parts.append(
            line(_MARGIN, self.y, _MARGIN + width, self.y, PAPER.paint(GREY), stroke_width=0.6)
        )

    def table(self, rows: Sequence[Sequence[str]], width: float) -> None:
        for number, row in enumerate(rows):
            for at, cell in enumerate(row):
                x, weight = _MARGIN + width * max(at - 0.3, 0) / len(row), 400 if number else 700
                self.parts.append(
                    text(x, self.y + 13, cell, 12, fill=PAPER.ink, font_weight=weight)
                )
            self.y += 25
            self.rule(width)

    def svg(self) -> str:
        return document(
            "".join(self.parts), _WIDTH, _HEIGHT, self.title, font_family=PAPER.font_family
        )


def sheet_pdf(questions: Sequence[Question], seed: int) -> bytes:
    pages, column = [], _WIDTH - 2 * _MARGIN - MAP_SIZE[0] - 20
    for first in range(0, len(questions), _QUESTIONS_A_PAGE):
        page = _Page(
            f"Pruning vehicles by hand: sheet {seed}",
            _foot(first, len(questions), _QUESTIONS_A_PAGE),
        )
        page.write(_GIVEN)
        tops = [
            page.y + 6 + (_BOTTOM - page.y) * at / _QUESTIONS_A_PAGE
            for at in range(_QUESTIONS_A_PAGE + 1)
        ]
        for number, (top, bottom) in zip(
            range(first, len(questions)), pairwise(tops), strict=False
        ):
            question, sketch = questions[number], questions[number].sketch
            page.y = top
            page.rule()
            painted = paint_map(
                sketch.layers(), town.town(), sketch.viewport, theme=PAPER, scale_bar=True
            )
            page.parts.append(moved(painted, _WIDTH - _MARGIN - MAP_SIZE[0], top + 14))
            page.y += 14
            page.write(f"{number + 1}. {question.title}", width=column, size_px=16, font_weight=700)
            page.write(question.text, width=column)
            page.table(question.table, column)
            page.y = bottom - 52
            page.write("Answer:", font_weight=700)
        pages.append(page.svg())
    return to_pdf(pages)


def key_pdf(questions: Sequence[Question], seed: int, app_url: str) -> bytes:
    """Each answer links to its scene in the Sandbox of the app at `app_url`."""
    import pypdf.annotations  # Slow to load.

    pages: list[str] = []
    links, base = [], app_url.rstrip("/")
    for first in range(0, len(questions), _ANSWERS_A_PAGE):
        page = _Page(f"Answers to sheet {seed}", _foot(first, len(questions), _ANSWERS_A_PAGE))
        for number, question in enumerate(questions[first : first + _ANSWERS_A_PAGE], first + 1):
            page.y += 4
            page.rule()
            page.y += 9
            page.write(f"{number}. {question.title}  {question.answer}.", font_weight=700)
            page.write(" ".join(question.working), size_px=13)
            top = page.y
            invitation = (
                f"Open it in the Sandbox ({base}/sandbox), or upload question-{number}.json there."
            )
            page.write(invitation, size_px=12, fill=PAPER.words(KEPT))
            box = _MARGIN, _HEIGHT - page.y, _WIDTH - _MARGIN, _HEIGHT - top
            links.append((len(pages), box, f"{base}/{sandbox_link(question.snapshot)}"))
        pages.append(page.svg())
    writer, file = pypdf.PdfWriter(io.BytesIO(to_pdf(pages))), io.BytesIO()
    for page_number, box, url in links:
        left, bottom, right, top = (_POINTS_A_PX * side for side in box)
        writer.add_annotation(
            page_number, pypdf.annotations.Link(rect=(left, bottom, right, top), url=url)
        )
    writer.write(file)
    return file.getvalue()


def _foot(first: int, count: int, on_a_page: int) -> str:
    return f"GeoPrune Explorer. Page {first // on_a_page + 1} of {-(-count // on_a_page)}."
