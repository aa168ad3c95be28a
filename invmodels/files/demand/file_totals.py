"""Compare a demand table's rows with the totals that the file itself gives."""

from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.files.demand.account import figure
from invmodels.files.demand.layout import Layout
from invmodels.files.formats.grid import NUMBER, TEXT
from invmodels.files.tables import header_words, total_rows
from invmodels.files.tables.table import Table


class Comparison(NamedTuple):
    """The file's grand total if the rows add up to it, or else what disagrees."""

    total: float | None = None
    disagreement: str | None = None


def decimal_by_totals(table: Table, layout: Layout, totals: Mask) -> str | None:
    """Return the decimal mark under which alone the rows add up: 870 and 1.204 make 2.074."""
    if not totals.any():
        return None
    cells, numbers = table.body.codes[:, layout.quantities], table.body.texts.numbers
    if not (np.abs(numbers.point - numbers.comma) > 0)[cells].any():
        return None
    sums = {mark: np.nansum(numbers.under(mark)[cells], axis=1) for mark in ".,"}
    fitting = [
        mark
        for mark, own in sums.items()
        if np.isclose(own[totals].max(), own[~totals].sum(), rtol=1e-9) and own[totals].any()
    ]
    return fitting[0] if len(fitting) == 1 else None


def compare_with_totals(
    table: Table,
    layout: Layout,
    decimal: str,
    totals: Mask,
    data: Mask,
    read: Floats,
    groups: list[Ints],
) -> Comparison:
    """Check the largest total row, and then a column of totals.

    `data` marks the rows that are no sums of others, and `read` holds what was read of each. A
    total may also be that of one of the `groups`, such as an item or a month.
    """
    if not totals.any() and layout.is_long:
        return Comparison()
    values = table.body.texts.numbers.under(decimal)[table.body.codes[:, layout.quantities]]
    by_row = _by_row(table, layout, values, totals, data, read, groups)
    if by_row.disagreement or layout.is_long:
        return by_row
    by_column = _by_column(table, layout, values, decimal, data)
    return by_column if by_column != Comparison() else by_row


def _by_row(
    table: Table,
    layout: Layout,
    values: Floats,
    totals: Mask,
    data: Mask,
    read: Floats,
    groups: list[Ints],
) -> Comparison:
    body, stated = table.body, np.where(totals, np.nansum(values, axis=1), 0.0)
    labels = body.codes[totals][:, layout.keys + layout.spare(table, TEXT)]
    stated[totals] *= ~total_rows.are_statistics(body, labels).any(axis=1)
    if not stated.any():
        return Comparison()
    at = int(np.abs(stated).argmax())
    total, columns = stated[at], ~np.isnan(values[at])
    own = np.where(data, np.nansum(values[:, columns], axis=1), 0.0)
    wholes = np.array([own.sum(), np.abs(own).sum(), np.nansum(read[:, columns])])
    count = int(np.count_nonzero(own) * columns.sum())
    if _agree(total, wholes, count):
        return Comparison(abs(float(total)))
    if _agree(stated.sum(), np.outer(wholes, [1, 2, 3]), count):  # so many levels of subtotals
        return Comparison()
    # The rows since any earlier total, or up to any later one.
    blocks = np.append(0, np.cumsum(own)[totals | (np.arange(len(own)) == len(own) - 1)])
    parts = [blocks - np.cumsum(own)[at], *(np.bincount(g - g.min(), own) for g in groups)]
    is_grand = np.count_nonzero(stated) == 1 or 2 * abs(total) > abs(wholes[0])
    if np.count_nonzero(stated) > 1 and _agree(total, np.concatenate(parts), count):
        return Comparison()
    if not is_grand or (_has_unknown(table, layout, data) and abs(total) > abs(wholes[0])):
        return Comparison()
    return _disagreement(f"{body.quote(np.array([at]))}", total, wholes[0])


def _by_column(
    table: Table, layout: Layout, values: Floats, decimal: str, data: Mask
) -> Comparison:
    columns = [
        column
        for column in layout.spare(table, NUMBER)
        if total_rows.is_sum(label := table.labels[column])
        and not header_words.is_other(label)
        and (column > max(layout.quantities) or label.casefold() == "total")
    ]
    if len(columns) != 1 or layout.measure:
        return Comparison()
    stated = table.body.texts.numbers.under(decimal)[table.cells(columns[0])]
    rows = data & ~np.isnan(stated)
    total, found = stated[rows].sum(), np.nansum(values[rows])
    # It may be the total of the last year only.
    tails = np.nansum(values[rows], axis=0)[::-1].cumsum()
    if _agree(total, np.array([found]), values[rows].size):
        return Comparison(float(total) if np.array_equal(rows, data) and total else None)
    # One that is several times as large is money.
    unrelated = not found / 3 < total < 3 * found or _agree(total, tails, values[rows].size)
    if unrelated or (_has_unknown(table, layout, data) and total > found):
        return Comparison()
    return _disagreement(f"the column {table.quoted(columns)}", total, found)


def _agree(total: float, sums: Floats, count: int) -> bool:
    """Allow for a total of `count` figures that were rounded after it was made."""
    slack = max(0.002 * abs(total), min(0.01 * abs(total), np.sqrt(count) / 2))
    return bool((np.abs(np.abs(sums) - abs(total)) <= slack).any())


def _has_unknown(table: Table, layout: Layout, data: Mask) -> bool:
    cells = table.body.codes[data][:, layout.quantities]
    return bool(((table.body.texts.kinds[cells] != NUMBER) & (cells > 0)).any())


def _disagreement(place: str, total: float, found: float) -> Comparison:
    return Comparison(
        disagreement=f"The quantities add up to {figure(found)}, but the file's own total, in "
        f"{place}, is {figure(total)}. Rows or columns may be missing, or counted twice."
    )
