"""The rows under a header, with one name for each column."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.core.errors import InputError, name_some
from invmodels.core.lazy import lazy
from invmodels.files.formats.grid import DATE, EMPTY, NUMBER, TEXT, Grid, letters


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
        kinds = column_kinds(self.body.texts.kinds_with_dates(self.sample))
        for column in np.flatnonzero(kinds == EMPTY):  # sparse, or truly empty
            cells = self.body.codes[:, column]
            filled = cells[cells > 0][:300, None]
            kinds[column] = column_kinds(self.body.texts.kinds_with_dates(filled))[0]
        return kinds

    def columns_of(self, *kinds: int) -> list[int]:
        return [column for column, kind in enumerate(self.kinds.tolist()) if kind in kinds]

    def cells(self, column: int) -> Ints:
        return self.body.codes[:, column]

    @lazy
    def _distinct(self) -> dict[int, Ints]:
        return {}

    def distinct(self, column: int) -> Ints:
        """Return a column's different cells, the empty one aside."""
        if column not in self._distinct:
            self._distinct[column] = self.body.texts.distinct(self.cells(column))
        return self._distinct[column]

    def count_labels(self, column: int) -> int:
        return len(self.distinct(column))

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

    def with_cells(self, column: int, cells: Ints) -> "Table":
        if np.shares_memory(cells, self.body.codes) or not (cells != self.cells(column)).any():
            return self
        codes = self.body.codes.copy("K")
        codes[:, column] = cells
        return replace(self, body=replace(self.body, codes=codes))

    def filled_from_above(self, column: int, cells: Ints) -> "Table":
        """As `with_cells`, with a note if that fills any."""
        note = f"An empty “{self.names[column]}” is taken from the row above."
        return self if (filled := self.with_cells(column, cells)) is self else filled.noting(note)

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


def last_marked(rows: Mask) -> Ints:
    """Return for each row the last marked one up to it, or the first row."""
    return np.maximum.accumulate(np.where(rows, np.arange(len(rows)), 0))


def _loose(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").split())


def column_kinds(cells: Ints) -> Ints:
    counts = np.array([(cells == kind).sum(axis=0) for kind in (NUMBER, DATE, TEXT)])
    kinds = np.array([NUMBER, DATE, TEXT])[counts.argmax(axis=0)]
    return np.where(counts.any(axis=0), kinds, np.where(cells.any(axis=0), NUMBER, EMPTY))
