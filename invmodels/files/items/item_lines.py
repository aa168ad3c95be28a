"""What lists with several lines an item share: open orders, and adjustments to the forecast."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError, name_some
from invmodels.core.units import header_scale, name_words
from invmodels.files.demand.options import as_choice
from invmodels.files.formats.grid import NUMBER
from invmodels.files.items.column_mapping import item_columns, map_header
from invmodels.files.items.column_notes import unused_notes
from invmodels.files.items.column_values import as_shares, bad_cells
from invmodels.files.items.list_sheet import ListSheet, given_columns, open_list_sheet
from invmodels.files.mapping import total_rows
from invmodels.files.reading import Reading, Source
from invmodels.files.tables.table import Table
from invmodels.files.values.decimal_mark import settle_decimal

_KEYS = {name: COLUMNS[name] for name in ("item", "location")}


@dataclass(frozen=True, eq=False)
class ItemLines:
    """The rows that name an item, and the position `at` which each known column stands."""

    sheet: ListSheet
    table: Table
    at: dict[str, int]
    decimal: str
    date_order: str | None
    notes: list[str]

    def require(self, *any_of: str) -> None:
        if not self.at.keys() & any_of:
            raise InputError(
                f"None of the columns ({name_some(self.table.names)}) is headed "
                f"{' or '.join(f'“{name}”' for name in any_of)}: rename one, or set `columns`."
            )

    def is_headed(self, name: str, pattern: str) -> bool:
        return _matches(pattern, self.table.labels[self.at[name]])

    def keys(self) -> pd.DataFrame:
        cells = {name: self.table.cells(self.at[name]) for name in _KEYS if name in self.at}
        return pd.DataFrame({name: self.table.body.as_written(c) for name, c in cells.items()})

    def numbers(self, name: str, wanted: Mask | bool = True, *, shares: bool = False) -> Floats:
        """Return a column's figures, with NaN for a blank, and refuse any other wanted cell."""
        at, numbers = self.at[name], self.table.body.texts.numbers
        cells = self.table.cells(at)
        values = numbers.under(self.decimal)[cells] * header_scale(self.table.labels[at]).multiple
        if shares:
            values, _ = as_shares(self.table, at, values)
        else:
            values[numbers.percent[cells]] = np.nan
        if len(bad := np.flatnonzero(np.isnan(values) & (cells > 0) & wanted)):
            raise InputError(f"Not a number: {bad_cells(self.table, at, bad)}. Correct it.")
        return values

    def reading(self, frame: pd.DataFrame, notes: list[str]) -> Reading:
        names, mapping = self.table.names, {at: name for name, at in self.at.items()}
        renamed = [f"“{names[at]}” as {name}" for at, name in mapping.items() if names[at] != name]
        notes = [
            *self.notes,
            *([f"Read {', '.join(renamed)}."] if renamed else []),
            *unused_notes(self.table, [at for at in range(len(names)) if at not in mapping]),
            *notes,
        ]
        columns = {name: mapping.get(at, "") for at, name in enumerate(names)}
        options = {"decimal": self.decimal, "date_order": self.date_order, "columns": columns}
        return self.sheet.reading(frame, notes, **options)


def read_lines(
    source: Source,
    headers: Mapping[str, Sequence[str]],
    sheet: str | None,
    decimal: str | None,
    date_order: str | None,
    columns: Mapping[str, str] | None,
    header_row: int | None,
    encoding: str | None,
) -> ItemLines:
    """Find the item's column, and each of `headers` by the first of its patterns that fits."""

    def column_of(label: str) -> str | None:
        key = map_header(label, _KEYS)
        named = (name for name in headers if any(_matches(p, label) for p in headers[name]))
        return next(named, key.column.name if key else None)

    found = open_list_sheet(source, sheet, header_row, encoding, column_of)
    table = found.table
    with found.showing():
        given = given_columns(table, columns, {*headers, *_KEYS}.__contains__)
        at = {name: column for column, name in given.items() if name}
        for name, patterns in {**headers, "location": [".*"]}.items():
            free = [
                c
                for c, label in enumerate(table.labels)
                if c not in given and column_of(label) == name
            ]
            fitting = [
                c for pattern in patterns for c in free if _matches(pattern, table.labels[c])
            ]
            if fitting:
                at.setdefault(name, fitting[0])
        taken = given | {column: name for name, column in at.items()}
        at["item"] = item_columns(table, None, taken, _KEYS)[0]
        table, notes = _named_rows(table, at)
        figures = table.columns_of(NUMBER)
        wanted = [c for name, c in at.items() if c in figures and name not in (*_KEYS, "month")]
        mark, on_decimal = settle_decimal(table.body, wanted, [], as_choice("decimal", decimal))
    order = as_choice("date_order", date_order)
    return ItemLines(found, table, at, mark, order, notes + on_decimal)


def _named_rows(table: Table, at: dict[str, int]) -> tuple[Table, list[str]]:
    body, key = table.body, at["item"]
    totals = total_rows.list_totals(body, key)
    fields = [column for name, column in at.items() if name not in _KEYS]
    filled = (body.codes[:, fields] > 0).any(axis=1) & ~totals
    figures = (body.texts.kinds[body.codes[:, fields]] == NUMBER).any(axis=1) & ~totals
    if len(nameless := np.flatnonzero(figures & (table.cells(key) == 0))):
        rows = body.quote(nameless, at.values())
        raise InputError(f"A row names no item: fill in or remove {rows}.")
    kept = filled & (table.cells(key) > 0)
    if fields and not kept.any():
        raise InputError("The table has no lines: add a row for each.")
    notes = total_rows.left_out_notes(body, ~kept, "as totals or holding no line", at.values())
    return table.take(kept), notes


def _matches(pattern: str, label: str) -> bool:
    # Odoo heads a line's field with the path to it: "Order Lines/Quantity".
    return bool(re.fullmatch(pattern, " ".join(name_words(label.rpartition("Lines/")[2]))))
