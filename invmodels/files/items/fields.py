"""A list's columns as values, by their roles in a mapping."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.files.tables.mapping import Mapping, types_in
from invmodels.files.tables.table import Table
from invmodels.files.values.date_order import read_date_column

DASH = r"^[-–—]+$"
KEY_ROLES = {"item": "Item", "variant": "Part of the item's name", "location": "Location"}
COPIES = "repeated_rows"  # the answer on rows that are the same in every cell
NAME_ORDER = "name_order"  # of the columns that form a name, where it is not that of the file


def scale_answer(header: str, role: str) -> str:
    return f"scale of {header} as {role}"


def size_answer(unit: str) -> str:
    return f"size of {unit}"


@dataclass(frozen=True, eq=False)
class Fields:
    """`notes` gathers what was done to the figures, and `faults` the cells that cannot be read."""

    table: Table
    mapping: Mapping
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def role(self, column: int) -> str:
        return self.mapping.columns[self.table.names[column]]

    def having(self, *roles: str) -> list[int]:
        return [column for column in range(len(self.table.names)) if self.role(column) in roles]

    def column(self, *roles: str) -> int:
        """Return the one column of the first of these roles that has any."""
        found = next(filter(None, map(self.having, roles)), [])
        if len(found) > 1:
            both = self.table.quoted(found)
            raise InputError(f"Only one of {both} can be `{self.role(found[0])}`: leave one out.")
        if not found:
            raise InputError(
                f"None of the columns ({name_some(self.table.names)}) is headed "
                f"{' or '.join(f'“{role}”' for role in roles)}: rename one, or set `columns`."
            )
        return found[0]

    def cells(self, role: str) -> Ints:
        """A column that the table lacks is empty."""
        if not self.having(role):
            return np.zeros(len(self.table.body), np.intp)
        return self.table.cells(self.column(role))

    def text(self, role: str) -> pd.Series:
        return self.table.body.as_written(self.cells(role))

    def keys(self) -> pd.DataFrame:
        """Return the `item`, which several columns may name together, and any `location`."""
        body, columns = self.table.body, self.having("item") or [self.column("item")]
        parts = {self.table.names[column]: column for column in self.having("variant")}
        order = self.mapping.answers.get(NAME_ORDER)
        listed = [name for name in order if str(name) in parts] if isinstance(order, list) else []
        columns += [parts[name] for name in dict.fromkeys([*listed, *parts])]
        first, *others = map(self.table.cells, columns)
        keys = pd.DataFrame({"item": body.extend_names(body.as_written(first), others)})
        return keys.assign(location=self.text("location")) if self.having("location") else keys

    def units(self, cells: Ints) -> pd.Series:
        """Return the word after each figure, as in "2 dozen", or else ""."""
        texts = self.table.body.texts
        words, place = texts.numbers.units, np.zeros(len(texts), int)
        place[list(words)] = np.arange(len(words)) + 1
        return pd.Series(pd.array(["", *words.values()], "str")[place[cells]])

    def sizes(self, units: pd.Series) -> Floats:
        of_row, names = pd.factorize(units)
        return np.array([self._figure(size_answer(unit)) for unit in names])[of_row]

    def values(self, column: int, *, shares: bool = False) -> Floats:
        """Return a column's figures, with NaN where there is none."""
        numbers, cells = self.table.body.texts.numbers, self.table.cells(column)
        values, name = numbers.under(self.mapping.decimal or ".")[cells], self.table.names[column]
        scale = self._figure(scale_answer(name, self.role(column)))
        if scale != 1:
            done = f"multiplied by {scale:,.10g}" if scale > 1 else f"divided by {1 / scale:,.10g}"
            self.notes.append(f"“{name}” is {done}, as its header says.")
        scaled = values * scale if scale >= 1 else values / round(1 / scale, 9)
        return np.where(numbers.percent[cells], values if shares else np.nan, scaled)

    def numbers(self, role: str, wanted: Mask | bool = True, *, shares: bool = False) -> Floats:
        """As `values`, but refuse a wanted cell that holds something else."""
        if not self.having(role):
            return np.full(len(self.table.body), np.nan)
        values = self.values(column := self.column(role), shares=shares)
        if len(bad := np.flatnonzero(np.isnan(values) & (self.cells(role) > 0) & wanted)):
            raise InputError(f"Not a number: {self.bad_cells(column, bad)}. Correct it.")
        return values

    def line_units(self, role: str) -> pd.Series:
        """Return the unit of each line's quantity, from its own cell or the column of units."""
        units = self.units(self.cells(role))
        return units.mask(units == "", self.text("unit").str.lower())

    def dates(self, role: str) -> tuple[pd.Series, Ints]:
        """Return "2027-06-01", or "2027-06" for a month, and the rows that keep some other text."""
        texts, cells = self.table.body.texts, self.cells(role)
        cells = np.where(texts.numbers.unknown[cells] | texts.matching(cells, DASH), 0, cells)
        dates = read_date_column(texts, cells, self.mapping.date_order).dates
        parts = zip(dates.year, dates.month, dates.day, strict=True)
        spelled = pd.Series([f"{y:04}-{m:02}-{d:02}".removesuffix("-00") for y, m, d in parts])
        known = (dates.year > 0) & (dates.month > 0)
        return spelled.where(known, texts.series(cells)), np.flatnonzero(~known & (cells > 0))

    def meaning(self, meaning: str) -> Mask:
        """Mark the rows to which any status gives this meaning."""
        rows = np.zeros(len(self.table.body), bool)
        for column in self.having("status"):
            found = types_in(self.table.body.texts, self.table.cells(column))
            rows |= self.mapping.marks(self.table.names[column], found, meaning)
        return rows

    def copies(self) -> Mask:
        """Mark the rows that repeat an earlier one in every cell."""
        return pd.DataFrame(self.table.body.codes).duplicated().to_numpy()

    def counted(self, rows: Mask, why: str) -> Mask:
        """Return the `rows` that count, less any copies that do not, and note the others."""
        again = rows & (self.mapping.answers.get(COPIES) == "skip" and self.copies())
        for marked, reason in ((~rows, why), (again, "as repeats of earlier rows")):
            self.notes.extend(self.table.body.left_out(marked, reason, self.read))
        return rows & ~again

    @property
    def read(self) -> set[int]:
        """The columns whose cells a note may quote."""
        return set(range(len(self.table.names))) - set(self.having("ignore", "customer"))

    def quote(self, rows: Ints) -> str:
        return self.table.body.quote(rows, self.read)

    def bad_cells(self, column: int, rows: Ints) -> str:
        """Count some cells of a column, and show the first in its place."""
        body, cell = self.table.body, self.table.cells(column)[rows[0]]
        return (
            f"{count_of(len(rows), 'cell')} of “{self.table.names[column]}”, such as "
            f"“{body.texts[cell][:30]}” in {body.place(rows[0], column)}"
        )

    def _figure(self, answer: str) -> float:
        figure = pd.to_numeric(str(self.mapping.answers.get(answer, 1)), errors="coerce")
        if not 1e-9 <= figure <= 1e9:
            raise InputError(f"The mapping's “{answer}” is not valid: give a number above 0.")
        return float(figure)
