"""One column of a list as values in our own unit, with notes on what was converted."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.core.cells import choice_of
from invmodels.core.errors import count_of
from invmodels.core.units import Header, header_scale, time_unit_of
from invmodels.files.tables.table import Table
from invmodels.files.values.date_order import read_date_column

Field = tuple[pd.Series, list[str]]

DASH = r"^[-–—]+$"
_NOT_STOCKED = r"^not stocked$"  # Shopify's word for a product that a location does not keep


def read_field(table: Table, at: int, header: Header, decimal: str) -> Field:
    """Return text, or numbers with NaN for a blank. A cell that is no number keeps its text."""
    texts, cells, column = table.body.texts, table.cells(at), header.column
    if column.kind == "text":
        return table.body.as_written(cells), []
    if column.kind == "choice":
        blank = texts.numbers.unknown[cells] | texts.matching(cells, DASH)
        written = texts.series(np.where(blank, 0, cells))
        return written.replace({t: choice_of(t, column) or t for t in written.unique()}), []

    values, notes = _numbers(table, at, header, decimal)
    if column.rejects(np.zeros(1))[0]:  # where zero is not allowed, a dash means "none"
        cells = np.where(texts.matching(cells, DASH), 0, cells)
        values[cells == 0] = np.nan
    name, unknown = table.names[at], texts.numbers.unknown[cells]
    unknown |= texts.matching(cells, _NOT_STOCKED)
    if unknown.any():
        count = count_of(int(unknown.sum()), "cell")
        notes.append(f"Marked as not available, and so left blank: {count} of “{name}”.")
    bad = np.flatnonzero(np.isnan(values) & (cells > 0) & ~unknown)
    if not len(bad):
        return pd.Series(values), notes
    written = table.body.as_written(cells[bad])
    # Validation would read 1.5 in a file of decimal commas, and in the wrong time unit.
    misleading = pd.to_numeric(written, errors="coerce").notna()
    mixed = values.astype(object)
    mixed[bad] = written.mask(misleading, "“" + written + "”").to_numpy(object)
    return pd.Series(mixed), [*notes, f"Not a number: {bad_cells(table, at, bad)}."]


def bad_cells(table: Table, at: int, rows: Ints) -> str:
    """Count some cells of a column, and show the first in its place."""
    return (
        f"{count_of(len(rows), 'cell')} of “{table.names[at]}”, such as "
        f"“{table.body.texts[table.cells(at)[rows[0]]][:30]}” in {table.body.place(rows[0], at)}"
    )


def read_dates(table: Table, at: int, order: str | None) -> tuple[pd.Series, Ints, list[str]]:
    """Return "2027-06-01", or "2027-06" for a month, and the rows that hold something else.

    Those keep their text.
    """
    texts, cells = table.body.texts, table.cells(at)
    cells = np.where(texts.numbers.unknown[cells] | texts.matching(cells, DASH), 0, cells)
    dates, _, notes = read_date_column(texts, cells, order)
    parts = zip(dates.year, dates.month, dates.day, strict=True)
    spelled = pd.Series([f"{y:04}-{m:02}-{d:02}".removesuffix("-00") for y, m, d in parts])
    known = (dates.year > 0) & (dates.month > 0)
    return spelled.where(known, texts.series(cells)), np.flatnonzero(~known & (cells > 0)), notes


def _numbers(table: Table, at: int, header: Header, decimal: str) -> tuple[Floats, list[str]]:
    numbers, cells, name = table.body.texts.numbers, table.cells(at), table.names[at]
    values, notes = numbers.under(decimal)[cells], list[str]()
    if header.column.kind == "share":
        values, notes = as_shares(table, at, values, header.factor)
    else:
        values[numbers.percent[cells]] = np.nan
    if (scale := header_scale(name).factor(header.column)) != 1:
        values = values * scale if scale > 1 else values / round(1 / scale, 9)
        change = f"multiplied by {scale:,.10g}" if scale > 1 else f"divided by {1 / scale:,.10g}"
        notes.append(f"“{name}” is {change}, as its header says.")
    if header.factor != 1:
        unit = header.time_unit
        change = f"{unit}s to days" if header.column.time == "duration" else f"a {unit} to a year"
        notes.append(f"“{name}” is converted from {change}.")
    return values * _factors(table, cells, header), notes


def as_shares(table: Table, at: int, values: Floats, factor: float = 1) -> tuple[Floats, list[str]]:
    """Under "Fill rate (%)", 95 is 95%; but a workbook stores a cell shown as 95% as 0.95."""
    bare = ~table.body.texts.numbers.percent[table.cells(at)]
    too_large = (values[bare] * max(factor, 1) > 1).any()  # 0.5 a month is 0.5%, not 600% a year
    if header_scale(table.labels[at]).percent and too_large:
        return np.where(bare, values / 100, values), [
            f"“{table.names[at]}” is read as percentages."
        ]
    return values, []


def _factors(table: Table, cells: Ints, header: Header) -> Floats:
    """A cell such as "2 weeks" has its own unit. In a column that is no time, it is no number."""
    texts = table.body.texts
    factors = np.full(len(texts), header.factor)
    if texts.numbers.units:
        for code in texts.distinct(cells):
            if unit := time_unit_of(texts.numbers.units.get(code, "")):
                is_time = header.column.time == "duration"
                factors[code] = replace(header, time_unit=unit).factor if is_time else np.nan
    return factors[cells]
