"""Find the header in a grid, and give each column one name."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.lazy import lazy
from invmodels.files.formats.grid import DATE, EMPTY, NUMBER, TEXT, Grid, letters
from invmodels.files.tables import header_words
from invmodels.files.tables.header import header_block, likeliest_header
from invmodels.files.values.date_spellings import parse_date


@dataclass(frozen=True, eq=False)
class Table:
    """The rows under a header. `labels` are as written; `names` are unique and never empty."""

    body: Grid
    labels: list[str]
    header_row: int
    header: Ints  # the cells of that row
    titles: Ints  # the filled cells above it
    notes: tuple[str, ...] = ()  # on how the table was found
    dropped: tuple[tuple[str, Grid], ...] = ()  # rows taken out of the body, and why

    @lazy
    def names(self) -> list[str]:
        names, seen = [], Counter[str]()
        for label, column in zip(self.labels, self.body.columns, strict=True):
            name = label or f"Column {letters(column)}"
            seen[name] += 1
            names.append(name if seen[name] == 1 else f"{name} (column {letters(column)})")
        return names

    @lazy
    def sample(self) -> Ints:
        return self.body.sample()

    @lazy
    def kinds(self) -> Ints:
        """What each column mostly holds."""
        kinds = _column_kinds(self.body.texts.kinds_with_dates(self.sample))
        for column in np.flatnonzero(kinds == EMPTY):  # sparse, or truly empty
            cells = self.body.codes[:, column]
            filled = cells[cells > 0][:300, None]
            kinds[column] = _column_kinds(self.body.texts.kinds_with_dates(filled))[0]
        return kinds

    def columns_of(self, *kinds: int) -> list[int]:
        return [column for column, kind in enumerate(self.kinds.tolist()) if kind in kinds]

    def cells(self, column: int) -> Ints:
        return self.body.codes[:, column]

    def count_labels(self, column: int) -> int:
        return len(self.body.texts.distinct(self.cells(column)))

    def share(self, column: int, test: Callable[[str], object]) -> float:
        """Return the share of a column's filled cells, in a sample, that pass a test."""
        cells = self.sample[:, column]
        texts = self.body.texts.of(cells[cells > 0])
        passed = {text: bool(test(text)) for text in set(texts)}
        return sum(map(passed.__getitem__, texts)) / max(len(texts), 1)

    def group_rows(self, columns: list[int]) -> Ints:
        """Give rows the same number, counting from 0, if they agree in these columns."""
        groups = np.zeros(len(self.body), np.int64)
        for column in columns:
            groups = pd.factorize(groups * len(self.body.texts) + self.cells(column))[0]
        return groups

    def count_groups(self, columns: list[int]) -> int:
        return int(self.group_rows(columns).max(initial=-1)) + 1

    def noting(self, *notes: str) -> "Table":
        return replace(self, notes=(*self.notes, *notes)) if notes else self

    def without(self, rows: Mask, why: str) -> "Table":
        if not rows.any():
            return self
        return replace(self.take(~rows), dropped=(*self.dropped, (why, self.body.take(rows))))

    def take(self, rows: Mask | slice) -> "Table":
        body = self.body.take(rows)
        return self if body is self.body else replace(self, body=body)

    def find(self, name: str, option: str) -> int:
        """Return the column of this name in any case, or of this letter."""
        places = [letters(column) for column in self.body.columns]
        for spell in (str, _loose):
            for names in (self.names, places):
                if spell(name) in (spelt := [spell(each) for each in names]):
                    return spelt.index(spell(name))
        raise InputError(
            f"There is no column “{name}”: set `{option}` to one of {name_some(self.names, 15)}."
        )

    def quoted(self, columns: list[int]) -> str:
        return name_some([f"“{self.names[column]}”" for column in columns], 12)


def find_table(
    grid: Grid,
    header_row: int | None,
    is_header: Callable[[str], bool] = header_words.is_known,
) -> Table:
    """Split a grid into titles, header and body."""
    if not len(grid):
        raise InputError("The sheet is empty: it needs a header and at least one row.")
    kinds = _column_kinds(grid.texts.kinds_with_dates(grid.sample()))
    if header_row is None:
        at = likeliest_header(grid, kinds, is_header)
    elif header_row and header_row not in grid.rows:
        raise InputError(f"Row {header_row} is empty: set `header_row` to the row of the headers.")
    else:
        at = int(np.searchsorted(grid.rows, header_row)) if header_row else None
    if at is None and len(grid) == 1 and not (kinds == NUMBER).any():
        at = 0
    if at is None:
        note = "The file has no header, so its columns are known by their letters."
        nothing = np.zeros_like(grid.codes[0])
        return Table(grid, [""] * len(nothing), 0, nothing, nothing[:0], (note,))

    first, last, labels = header_block(grid, at, kinds)
    notes = []
    if last + 1 < len(grid) and _numbers_columns(grid, last + 1, kinds):
        last += 1
        notes.append(f"Left out as the numbers of the columns: row {grid.rows[last]}.")
    body = grid.take(slice(last + 1, None))
    if not len(body):
        raise InputError(f"There are no rows under the header in row {grid.rows[at]}: add some.")
    if first:
        notes.append(f"Left out as titles above the header: {grid.quote(np.arange(first), (), 3)}.")
    if grid.widths is not None and _is_one_short(body, labels, grid.widths[first : last + 1].max()):
        labels = ["", *labels[:-1]]
        notes.append("The header is one cell short, so the first column has no name.")
    titles = grid.codes[:first][grid.codes[:first] > 0]
    return Table(body, labels, int(grid.rows[at]), grid.codes[at], titles, tuple(notes))


def drop_repeated_headers(table: Table) -> Table:
    """Leave out the header where a printed report has it again on each page."""
    named = np.flatnonzero(table.header)
    if len(named) < 2:
        return table
    again = table.cells(named[0]) == table.header[named[0]]
    again[again] = (table.body.codes[again] == table.header).all(axis=1)
    if not again.any():
        return table
    note = f"Left out as repeats of the header: {count_of(int(again.sum()), 'row')}."
    headers = table.body.take(again)
    headers = replace(headers, codes=np.zeros_like(headers.codes))  # 2024 is no quantity
    dropped = (*table.dropped, ("as repeats of the header", headers))
    return replace(table.take(~again), dropped=dropped).noting(note)


def _numbers_columns(grid: Grid, row: int, kinds: Ints) -> bool:
    """Tell whether a row reads (1), (2), (3), even over the names, as in official tables."""
    filled = grid.codes[row] > 0
    values = np.abs(grid.texts.numbers.point[grid.codes[row][filled]])
    counts = len(values) > 2 and np.array_equal(values, np.arange(1, len(values) + 1))
    return bool(counts and np.isin(kinds[filled], (TEXT, DATE)).any())


def _loose(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").split())


def _column_kinds(cells: Ints) -> Ints:
    counts = np.array([(cells == kind).sum(axis=0) for kind in (NUMBER, DATE, TEXT)])
    kinds = np.array([NUMBER, DATE, TEXT])[counts.argmax(axis=0)]
    return np.where(counts.any(axis=0), kinds, np.where(cells.any(axis=0), NUMBER, EMPTY))


def _is_one_short(body: Grid, labels: list[str], width: int) -> bool:
    """Tell whether the header lacks its first cell, as R writes it. Refuse other longer rows."""
    beyond = body.columns >= width
    if not beyond.any() or body.widths is None:
        return False
    kinds = body.texts.kinds[body.codes]
    if (body.widths == width + 1).all() and kinds[:, -1].all():
        names = body.codes[:, 0]
        counted = body.texts.of(names[:3]) == ["1", "2", "3"][: len(names)]
        if len(np.unique(names)) == len(names) and (counted or parse_date(labels[0])):
            return True
    spilt = np.flatnonzero((kinds[:, beyond] == NUMBER).any(axis=1) & (kinds[:, 0] != EMPTY))
    if len(spilt):
        raise InputError(
            f"Row {body.rows[spilt[0]]} has {body.widths[spilt[0]]} cells and the header has "
            f"{width}: if a name or a number holds “{body.delimiter}”, put it in quotation marks; "
            "otherwise give every column a header."
        )
    return False
