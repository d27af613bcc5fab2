"""Which column plays which role, by its usual names or by the user's choice."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from geoprune.data.options import ReadOptions
from geoprune.data.tables.headerless import Rows, RowShape
from geoprune.errors import InputError
from geoprune.notes import Note

_SHAPEFILE_LETTERS = 10


def plain_name(name: str) -> str:
    """A column's `name` without case, spaces or punctuation.

    >>> plain_name("Pickup Lon ") == plain_name("pickup_lon")
    True
    """
    return re.sub(r"[\W_]+", "", name.casefold()) or name.strip()


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table."""

    expected: str
    """What such a file is, in words that follow "Expected"."""
    names: Mapping[str, Sequence[str]]
    """Each role's usual names, the best first. Its own comes before them, unless it is listed."""
    needs: Sequence[Sequence[str]]
    """Sets of roles, any one of which is enough. The best comes first."""
    prefix: str = ""
    """What comes before a role in `--column`, such as "edges."."""
    unread: Mapping[str, str] = field(default_factory=dict)
    """Patterns for the plain names of columns that would matter, and what holds without them."""
    shapes: Sequence[RowShape] = ()
    """Kinds of file that are known even with no header."""
    in_shapefiles: bool = False
    """Whether such tables pass through shapefiles, which cut their headers short."""

    def role_called(self, column: str | None) -> str | None:
        """The role that `--column` calls `column`, if it is one of this table's."""
        return next((role for role in self.names if self.prefix + role == column), None)

    def chosen(self, columns: Mapping[str, str]) -> dict[str, str]:
        """The user's choices that concern this table."""
        return {r: columns[self.prefix + r] for r in self.names if self.prefix + r in columns}

    def match(self, header: Sequence[str], columns: Mapping[str, str]) -> dict[str, int]:
        """The position in `header` of each role that can be found."""
        plain = [plain_name(name) for name in header]
        chosen = self.chosen(columns)
        found = {
            role: header.index(name) if name in header else plain.index(plain_name(name))
            for role, name in chosen.items()
            if name and plain_name(name) in plain
        }
        for role, name in self._plain_names:
            free = role not in found and role not in chosen
            if free and name in plain and plain.index(name) not in found.values():
                found[role] = plain.index(name)
        for at, cut in enumerate(map(self._role_cut_to, header)):
            if cut and cut not in chosen and at not in found.values():
                found.setdefault(cut, at)
        return found

    @cached_property
    def _plain_names(self) -> list[tuple[str, str]]:
        """Each role with each of its names, in order of preference."""
        return [
            (role, plain_name(name))
            for role, usual in self.names.items()
            for name in (usual if role in usual else (role, *usual))
        ]

    def _role_cut_to(self, header: str) -> str | None:
        """The one role whose name a shapefile may have cut to this `header`."""
        if len(header) != _SHAPEFILE_LETTERS or not self.in_shapefiles:
            return None
        cut = plain_name(header)
        roles = {role for role, name in self._plain_names if name.startswith(cut) and name != cut}
        whole = any(name == cut for _, name in self._plain_names)
        return roles.pop() if len(roles) == 1 and not whole else None

    def best_needs(self, header: Sequence[str], columns: Mapping[str, str]) -> Sequence[str]:
        """The set of `needs` to go by. What the user named outranks what was recognised."""
        found, chosen = self.match(header, columns), self.chosen(columns)
        return min(
            self.needs,
            key=lambda roles: (
                -sum(bool(chosen.get(role)) for role in roles),
                not all(role in found for role in roles),
                -sum(role in found for role in roles),
            ),
        )

    def require(self, file: str, header: Sequence[str], options: ReadOptions) -> dict[str, int]:
        """Like `match`, with only one set of `needs`. Raises InputError if there is none."""
        columns = options.columns
        found, chosen = self.match(header, columns), self.chosen(columns)
        listed = ", ".join(f'"{name[:40]}"' for name in header[:30] if name)
        for role, name in chosen.items():
            if name and role not in found:
                raise InputError(
                    f'{file} has no column "{name}". Found {listed}.',
                    advice=f"Name another with --column {self.prefix}{role}=NAME.",
                    column=self.prefix + role,
                )
        needed = self.best_needs(header, columns)
        if missing := [role for role in needed if role not in found]:
            raise InputError(
                f"{file}: no column for {', '.join(missing)}. Found {listed}. Expected "
                f"{self.expected}.",
                advice=f"Name a column with --column {self.prefix}{missing[0]}=NAME.",
                column=self.prefix + missing[0],
            )
        unused = {role for roles in self.needs for role in roles} - set(needed)
        used = (role for role, name in chosen.items() if role not in unused or not name)
        options.use(*(f"column {self.prefix}{role}" for role in used))
        return {role: place for role, place in found.items() if role not in unused}

    def report_unread(
        self, file: str, header: Sequence[str], columns: Mapping[str, str]
    ) -> list[Note]:
        """Name what in the `header` of `file` would matter, and has no role.

        A column whose role `columns` turns off was left out on purpose.
        """
        turned_off = {self.prefix + role for role, name in self.chosen(columns).items() if not name}
        others = {role: name for role, name in columns.items() if role not in turned_off}
        used = {*self.match(header, columns).values(), *self.match(header, others).values()}
        left = [name for at, name in enumerate(header) if at not in used]
        notes = []
        for pattern, instead in self.unread.items():
            if names := [name for name in left if re.search(pattern, plain_name(name))]:
                left = [name for name in left if name not in names]
                listed = ", ".join(f'"{name[:40]}"' for name in names[:10])
                verb = "is" if len(names) == 1 else "are"
                message = f"{file}: {listed} {verb} not used. {instead}."
                notes.append(Note("unused_column", message, len(names)))
        return notes

    def find_header(self, rows: Rows, columns: Mapping[str, str]) -> int:
        """Which of a file's first rows is the header, below any titles."""
        known = [len(self.match(row, columns)) for row in rows]
        return known.index(max(known)) if max(known) >= 2 else first_full_row(rows)


def first_full_row(rows: Rows) -> int:
    """Which of `rows` is the first with as many filled cells as is usual.

    >>> first_full_row([["Trips of May", ""], ["0", "1"], ["5", "2"]])
    1
    """
    filled = [sum(bool(cell) for cell in row) for row in rows]
    usual = sorted(count for count in filled if count)
    return next(i for i, count in enumerate(filled) if count >= usual[len(usual) // 2])
