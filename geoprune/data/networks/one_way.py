"""Which way traffic goes, from a one-way column in the codes of whichever tool wrote it."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geoprune import wording
from geoprune.data.options import DIRECTIONS, ReadOptions
from geoprune.data.tables.columns import plain_name
from geoprune.data.tables.numbers import is_gap
from geoprune.errors import InputError
from geoprune.network.ids import as_text
from geoprune.notes import Note

CLOSED, FORWARD, BACKWARD, BOTH = range(len(DIRECTIONS))
"""Bits, so that `ways & FORWARD` is whether cars may go from source to target."""

Ways = NDArray[np.int64]

VAGUE_NAMES = ("direction", "dir")
"""Headers that may as well hold a compass point."""

_SPELLINGS = {
    FORWARD: "yes y true 1 ft fromto forward forwards with w ab positive oneway ja oui si sí",
    BACKWARD: "-1 tf tofrom reverse reversed backward backwards against a ba negative",
    BOTH: "no n false 0 b both bothways tw twoway bidirectional alternating unknown nein nee non",
    CLOSED: "reversible nv p closed",
}
_CODES = {code: way for way, codes in _SPELLINGS.items() for code in codes.split()}
_OSM2PGROUTING = {"2": BOTH, "3": CLOSED}
_IN_WORDS = ("closed", "one-way", "one-way backwards", "two-way")


def read_ways(
    values: pd.Series,
    file: str,
    options: ReadOptions,
    notes: list[Note],
    *,
    blank: Ways | int = BOTH,
) -> Ways:
    """CLOSED, FORWARD, BACKWARD or BOTH for each of a `file`'s `values`, which are indexed by row.

    A gap gets `blank`, and `options` may say what codes mean. Guesses are added to `notes`, and an
    unknown code raises InputError.

    >>> [DIRECTIONS[way] for way in read_ways(pd.Series(["B", "F", "T"]), "", ReadOptions(), [])]
    ['both', 'forward', 'backward']
    """
    options.use("oneway")
    text = as_text(values).mask(is_gap(values.astype("str")), "")
    at, written = pd.factorize(text)
    parts = [_parts(value) for value in written]
    stated = {_plain(code): DIRECTIONS.index(way) for code, way in options.oneway_codes().items()}
    present = {code for codes in parts for code in codes}
    dialect, guessed = _dialect(present)
    meanings = _CODES | dialect | stated
    for position, codes in enumerate(parts):
        if unknown := [code for code in codes if code not in meanings]:
            rows = text.index[at == position]
            sentence = f'{file}: the one-way value "{written[position][:40]}" is not understood'
            raise InputError(
                Note.about("", sentence, len(rows), rows).message,
                advice=f'Say what it means with --oneway "{unknown[0][:40]}=forward" (or backward, '
                "both or closed).",
                option="--oneway",
            )
    if doubtful := sorted(guessed & present - set(stated)):
        taken = " and ".join(
            f'"{code.upper()}" as {_IN_WORDS[meanings[code]]}' for code in doubtful
        )
        finding = f"{file}: read the one-way code {taken}, though tools differ on what that means."
        other = "F=forward,T=backward" if doubtful[0].isalpha() else "2=backward"
        advice = f"Say what codes mean with --oneway, such as --oneway {other}."
        notes.append(Note("oneway_codes", finding).advising(advice, option="--oneway"))

    # A merged edge lists the values of its parts, and is open only where all of them are.
    each = [np.bitwise_and.reduce([BOTH, *(meanings[code] for code in codes)]) for codes in parts]
    ways, gaps = np.array(each, np.int64)[at], (text == "").to_numpy()
    guesses = gaps & (blank == BOTH) & ("" not in stated)
    if guesses.any() and not np.isin(ways[~gaps], (FORWARD, BACKWARD)).any():
        roads = wording.count(guesses.sum(), "road")
        sentence = f"{file}: took {roads} with a blank one-way value to be two-way"
        note = Note.about("blank_oneway", sentence, guesses.sum(), text.index[guesses])
        notes.append(note.advising('If not, use --oneway "=forward".', option="--oneway"))
    return np.where(gaps, stated.get("", blank), ways)


def holds_ways(header: str, values: pd.Series) -> bool:
    """Whether the `values` of a column that was found by its `header` say which way traffic goes.

    >>> holds_ways("direction", pd.Series(["N", "S"]))
    False
    """
    if plain_name(header) not in VAGUE_NAMES:
        return True
    present = {code for value in as_text(values).unique() for code in _parts(value)}
    return bool(present) and present <= {*_CODES, "f", "t"} - {"n", "w"}


def lists_both_ways(edges: pd.DataFrame) -> bool:
    """Whether a good share of the `edges` have their way back in a row of its own.

    >>> lists_both_ways(pd.DataFrame({"source": [1, 2], "target": [2, 1]}))
    True
    """
    there, back = (
        pd.MultiIndex.from_frame(edges[ends])
        for ends in (["source", "target"], ["target", "source"])
    )
    return bool(back.isin(there).mean() > 0.3)


def orient(edges: pd.DataFrame, ways: Ways) -> pd.DataFrame:
    """A row for each of the open `ways` of `edges`. A way back that is there is not added again.

    >>> orient(pd.DataFrame({"source": [1], "target": [2]}), np.array([BOTH])).to_numpy().tolist()
    [[1, 2], [2, 1]]
    """
    turned = ways == BACKWARD
    edges = edges.assign(
        source=edges["source"].mask(turned, edges["target"]),
        target=edges["target"].mask(turned, edges["source"]),
    )
    back = edges[ways == BOTH].rename(columns={"source": "target", "target": "source"})
    edges = edges[ways != CLOSED]
    key = [column for column in ("source", "target", "length_m") if column in edges]
    present, wanted = (pd.MultiIndex.from_frame(table[key].round()) for table in (edges, back))
    return pd.concat([edges, back[~wanted.isin(present)]])


def report_closed(
    file: str, closed: np.ndarray, rows: pd.Series | pd.Index | None, noun: str, why: str = ""
) -> list[Note]:
    """A note on a `file`'s `closed` roads, each a `noun`, with their `rows` and `why`.

    Raises InputError if that is all of them.

    >>> report_closed("edges.csv", np.array([True, False]), pd.Index([2, 3]), "edge")[0].message
    'edges.csv: left out 1 edge closed to cars (row 2).'
    """
    if closed.all():
        raise InputError(f"{file} has no drivable roads: every {noun} is closed to cars{why}.")
    if not closed.any():
        return []
    sentence = f"{file}: left out {wording.count(closed.sum(), noun)} closed to cars{why}"
    return [
        Note.about("closed_roads", sentence, closed.sum(), () if rows is None else rows[closed])
    ]


def _plain(code: str) -> str:
    code = re.sub(r"^\+?(-?\d+)[.,]0+$", r"\1", code.strip().lower().replace("−", "-"))
    return re.sub(r"(?<=[^\W\d])[-_ ]+", "", code.strip("'\"+"))


def _parts(value: str) -> list[str]:
    """The codes in "yes", "yes;no" or "[False, True]"."""
    listed = value[1:-1].split(",") if value.startswith("[") else value.split(";")
    return [code for code in map(_plain, listed) if code]


def _dialect(present: set[str]) -> tuple[dict[str, int], set[str]]:
    """The codes whose meaning depends on their company, and those of them that are a guess."""
    if present & {"w", "a"} and "f" not in present:
        # New York's LION: with, against, two-way, pedestrian.
        return {"t": BOTH}, set()
    if "b" in present and present & {"f", "t"}:
        # Geofabrik and HERE: from the first point, towards it, both, neither.
        return {"f": FORWARD, "t": BACKWARD, "n": CLOSED}, set()
    if present & {"ft", "tf"}:
        # Esri: from-to, to-from, no travel.
        return {"n": CLOSED}, {"n"}
    return {"t": FORWARD, "f": BOTH, **_OSM2PGROUTING}, {"t", "f", *_OSM2PGROUTING}
