"""Which trips count, where a file has several modes of travel."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from geoprune import wording
from geoprune.data.tables import Table
from geoprune.errors import InputError
from geoprune.network.ids import as_text
from geoprune.notes import Note

MAX_MODES = 100
"""No more are counted, whatever a column holds."""


def of_wanted_modes(table: Table, chunks: Iterator[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    """The rows of a `table`'s `chunks` that `--mode` chooses. Without it, all of them."""
    if "mode" not in table.roles:
        yield from chunks
        return
    table.options.use("mode")
    wanted = {mode.casefold() for mode in table.options.modes()} if table.options.mode else set()
    counts: Counter[str] = Counter()
    for chunk in chunks:
        modes = as_text(chunk["mode"]).str.casefold().replace("", "blank")
        found = modes.value_counts()
        counts.update(found[found.index.isin([*wanted, *found.index[:MAX_MODES]])].to_dict())
        if len(chunk := chunk[modes.isin(wanted).to_numpy()] if wanted else chunk):
            yield chunk
    if wanted:
        for note in report_modes(table.name, counts, wanted, "row"):
            table.note_once(note)
    elif len(counts) > 1:
        finding = (
            f'{table.name}: every row is a request, though "{table.column_name("mode")}" has '
            f"{_listed(counts)}."
        )
        note = Note("chosen_mode", finding).advising("Choose some with --mode.", option="--mode")
        table.note_once(note)


def report_modes(file: str, counts: Counter[str], wanted: set[str], noun: str) -> list[Note]:
    """Say which of a `file`'s `counts` of `noun` are not `wanted`. Raises InputError if all.

    >>> report_modes("plans.xml", Counter(drt=2, car=1), {"drt"}, "leg")[0].finding
    'plans.xml: took 2 drt legs as requests, and not those by car (1).'
    """
    taken = {mode: count for mode, count in counts.items() if mode in wanted}
    others = _listed(counts - Counter(taken))
    advice = f"Choose other {noun}s with --mode."
    if not taken:
        problem = f"{file} has no {' or '.join(sorted(wanted))} {noun}s"
        where = " in a selected plan." if noun == "leg" else "."
        found = f" Its modes are {others}." if others else ""
        raise InputError(problem + where + found, advice=advice, option="--mode")
    took = wording.count(sum(taken.values()), f"{' or '.join(sorted(taken))} {noun}")
    finding = f"{file}: took {took} as requests, and not those by {others}."
    return [Note("chosen_mode", finding).advising(advice, option="--mode")] if others else []


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{mode[:40]} ({count:,})" for mode, count in counts.most_common(12))
