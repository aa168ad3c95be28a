"""One column of an item table as values in our own unit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.core.columns import choice_label
from invmodels.core.errors import count_of
from invmodels.core.units import Header, header_scale, time_unit_of
from invmodels.files.tables.table import Table


def read_field(table: Table, at: int, header: Header, decimal: str, notes: list[str]) -> pd.Series:
    """Return text, or numbers with NaN for a blank. A cell that is no number keeps its text."""
    texts, cells, column = table.body.texts, table.cells(at), header.column
    numbers, name = texts.numbers, table.names[at]
    if column.kind == "text":
        return table.body.as_written(cells)
    if column.kind == "choice":
        spelt = {choice_label(choice): choice for choice in column.choices}
        return texts.series(np.where(numbers.unknown[cells], 0, cells)).replace(spelt)

    values = numbers.under(decimal)[cells]
    percent = numbers.percent[cells]
    if column.kind == "share":
        values = as_shares(table, at, values, notes, header.factor)
    else:
        values[percent] = np.nan
    if (scale := header_scale(name).factor(column)) != 1:
        values = values * scale if scale > 1 else values / round(1 / scale, 9)
        change = f"multiplied by {scale:,.10g}" if scale > 1 else f"divided by {1 / scale:,.10g}"
        notes.append(f"“{name}” is {change}, as its header says.")
    if header.factor != 1:
        unit = header.time_unit
        change = f"{unit}s to days" if column.time == "duration" else f"a {unit} to a year"
        notes.append(f"“{name}” is converted from {change}.")
    values *= _factors(table, cells, header)
    if column.rejects(np.zeros(1))[0]:  # where zero is not allowed, a dash means "none"
        cells = np.where(texts.matching(cells, r"^[-–—]+$"), 0, cells)
        values[cells == 0] = np.nan

    unknown = numbers.unknown[cells]
    if unknown.any():
        count = count_of(int(unknown.sum()), "cell")
        notes.append(f"Marked as not available, and so left blank: {count} of “{name}”.")
    bad = np.flatnonzero(np.isnan(values) & (cells > 0) & ~unknown)
    if not len(bad):
        return pd.Series(values)
    written = table.body.as_written(cells[bad])
    notes.append(
        f"Not a number: {count_of(len(bad), 'cell')} of “{name}”, such as “{written[0][:30]}” in "
        f"{table.body.place(bad[0], at)}."
    )
    # Validation would read 1.5 in a file of decimal commas, and in the wrong time unit.
    misleading = pd.to_numeric(written, errors="coerce").notna()
    mixed = values.astype(object)
    mixed[bad] = written.mask(misleading, "“" + written + "”").to_numpy(object)
    return pd.Series(mixed)


def as_shares(table: Table, at: int, values: Floats, notes: list[str], factor: float = 1) -> Floats:
    """Under "Fill rate (%)", 95 is 95%; but a workbook stores a cell shown as 95% as 0.95.

    Returns `values` itself where they are no percentages.
    """
    bare = ~table.body.texts.numbers.percent[table.cells(at)]
    too_large = (values[bare] * max(factor, 1) > 1).any()  # 0.5 a month is 0.5%, not 600% a year
    if header_scale(table.labels[at]).percent and too_large:
        notes.append(f"“{table.names[at]}” is read as percentages.")
        return np.where(bare, values / 100, values)
    return values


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
