"""Read a planner's changes to the forecast."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from invmodels.core.errors import InputError
from invmodels.files.items.column_values import bad_cells, read_dates
from invmodels.files.items.item_lines import read_lines
from invmodels.files.reading import Reading, Source

# For each column, the headers in order of preference.
_HEADERS = {
    "month": ["month|bulan", "week|minggu|period|periode|date|tanggal"],
    "forecast": ["(new |adjusted )?forecast( qty| quantity)?|ramalan|perkiraan|override"],
    "factor": ["(promo(tion)? )?(factor|multiplier)|faktor|pengali"],
    "comment": ["comments?|notes?|reason|remarks?|catatan|keterangan|alasan"],
}


def read_adjustments(
    source: Source,
    *,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    columns: Mapping[str, str] | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read `item`, `month`, `forecast` and `factor`, and any `location` and `comment`.

    The options are those of `read_items`. `month` is "2027-03", a day such as "2027-03-08", or ""
    for every month. A factor of 1.2 may be written 120% or +20%.
    """
    lines = read_lines(source, _HEADERS, sheet, decimal, date_order, columns, header_row, encoding)
    table, at = lines.table, lines.at
    frame, notes = lines.keys().assign(month=""), list[str]()
    with lines.sheet.showing():
        lines.require("forecast", "factor")
        if "month" in at:
            cells = table.cells(at["month"])
            frame["month"], bad, notes = read_dates(table, at["month"], lines.date_order)
            every = table.body.texts.matching(cells, "^(all|every|semua)( months?| bulan)?$")
            frame.loc[every, "month"] = ""
            # A month that is unknown is not every month.
            bad = np.union1d(
                bad[~every[bad]], np.flatnonzero(table.body.texts.numbers.unknown[cells])
            )
            if len(bad):
                raise InputError(
                    f"No month: {bad_cells(table, at['month'], bad)}. Write one with its year, "
                    "such as 2027-03, or leave the cell empty for every month."
                )
        else:
            notes.append("No column is headed `month`, so each change holds for every month.")
        frame["forecast"] = lines.numbers("forecast") if "forecast" in at else np.nan
        frame["factor"] = np.nan
        if "factor" in at:
            signed = table.body.texts.matching(table.cells(at["factor"]), r"^[-+−].*%$")
            frame["factor"] = lines.numbers("factor", shares=True) + signed
    if "comment" in at:
        frame["comment"] = table.body.as_written(table.cells(at["comment"]))
    return lines.reading(frame, notes)
