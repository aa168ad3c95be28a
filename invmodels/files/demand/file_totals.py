"""Compare a demand table's rows with the totals that the file itself gives."""

from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.files.demand.account import figure
from invmodels.files.demand.rows import TOTALS, Rows
from invmodels.files.formats.grid import NUMBER


class TotalCheck(NamedTuple):
    """The file's grand total if the rows add up to it, or else what disagrees."""

    total: float | None = None
    disagreement: str | None = None


def compare_with_totals(rows: Rows, signed: Floats, keep: Mask) -> TotalCheck:
    """Check the largest total row, and then a column of totals."""
    by_row = _by_row(rows, signed[keep]) if rows.stated.any() else TotalCheck()
    if by_row.disagreement or rows.layout.is_long:
        return by_row
    by_column = _by_column(rows)
    return by_column if by_column != TotalCheck() else by_row


def _by_row(rows: Rows, read: Floats) -> TotalCheck:
    table, layout, values, data = rows.table, rows.layout, rows.values, rows.data
    body, totals, stated = table.body, rows.left_out[TOTALS], rows.quantity * rows.stated
    if not stated.any():
        return TotalCheck()
    at = int(np.abs(stated).argmax())
    total, columns = stated[at], ~np.isnan(values[at])
    own = np.where(data, np.nansum(values[:, columns], axis=1), 0.0)
    wholes = np.array([own.sum(), np.abs(own).sum(), np.nansum(read[:, columns])])
    count = int(np.count_nonzero(own) * columns.sum())
    if _agree(total, wholes, count):
        return TotalCheck(abs(float(total)))
    if _agree(stated.sum(), np.outer(wholes, [1, 2, 3]), count):  # so many levels of subtotals
        return TotalCheck()
    # The rows since any earlier total, or up to any later one.
    blocks = np.append(0, np.cumsum(own)[totals | (np.arange(len(own)) == len(own) - 1)])
    # Or the rows of one item, month, year or location.
    dates = rows.dates.parts
    groups = [rows.item, dates.index, dates.year, *map(table.cells, layout.places)]
    parts = [blocks - np.cumsum(own)[at], *(np.bincount(g - g.min(), own) for g in groups)]
    is_grand = np.count_nonzero(stated) == 1 or 2 * abs(total) > abs(wholes[0])
    if np.count_nonzero(stated) > 1 and _agree(total, np.concatenate(parts), count):
        return TotalCheck()
    if not is_grand or (_has_unknown(rows) and abs(total) > abs(wholes[0])):
        return TotalCheck()
    return _disagreement(body.quote(np.array([at]), layout.read), total, wholes[0])


def _by_column(rows: Rows) -> TotalCheck:
    table, data, columns = rows.table, rows.data, rows.layout.having("total")
    if len(columns) != 1:
        return TotalCheck()
    stated = rows.figures(columns[0])
    summed = data & ~np.isnan(stated)
    values = rows.values[summed]
    total, found = stated[summed].sum(), np.nansum(values)
    if _agree(total, np.array([found]), values.size):
        return TotalCheck(float(total) if np.array_equal(summed, data) and total else None)
    # It may be the total of the last year only.
    tails = np.nansum(values, axis=0)[::-1].cumsum()
    # One that is several times as large is money.
    unrelated = not found / 3 < total < 3 * found or _agree(total, tails, values.size)
    if unrelated or (_has_unknown(rows) and total > found):
        return TotalCheck()
    return _disagreement(f"the column {table.quoted(columns)}", total, found)


def _agree(total: float, sums: Floats, count: int) -> bool:
    """Allow for a total of `count` figures that were rounded after it was made."""
    slack = max(0.002 * abs(total), min(0.01 * abs(total), np.sqrt(count) / 2))
    return bool((np.abs(np.abs(sums) - abs(total)) <= slack).any())


def _has_unknown(rows: Rows) -> bool:
    cells = rows.table.body.codes[rows.data][:, rows.layout.quantities]
    return bool(((rows.table.body.texts.kinds[cells] != NUMBER) & (cells > 0)).any())


def _disagreement(place: str, total: float, found: float) -> TotalCheck:
    return TotalCheck(
        disagreement=f"The quantities add up to {figure(found)}, but the file's own total, in "
        f"{place}, is {figure(total)}. Rows or columns may be missing, or counted twice."
    )
