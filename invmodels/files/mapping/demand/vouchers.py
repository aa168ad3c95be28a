"""Vouchers and orders of several lines, whose date and labels stand on the first line only."""

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.files.demand.layout import Layout
from invmodels.files.formats.grid import DATE, NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.tables.table import Table, last_marked

_DITTO = f"^{header_words.WORDS.pattern('ditto')}$"
_NEARLY_ALL = 0.9  # leaves room for the slips of a file that is typed in


def with_dittos_written_out(table: Table, layout: Layout) -> Table:
    """Replace a ditto mark by the label above it. A dash for a date is an empty cell."""
    texts = table.body.texts
    for column in layout.keys:
        if not texts.matching(table.sample[:, column], f"{_DITTO}|^-$").any():
            continue
        cells = table.cells(column)
        if column in layout.when.values():
            cells = np.where(texts.matching(cells, "^-$"), 0, cells)
        ditto = texts.matching(cells, _DITTO)
        above = cells[last_marked(~ditto & (cells > 0))]
        table = table.with_cells(column, np.where(ditto, above, cells))
    return table


def later_lines(table: Table, layout: Layout, data: Mask) -> Mask:
    """Mark the rows that continue the voucher above: its number is empty there, or the same.

    `data` marks the rows with quantities. Nothing is marked if all of them have every label.
    """
    nothing = np.zeros(len(table.body), bool)
    labels = layout.keys + layout.spare(table, TEXT, DATE)
    if not layout.when or all(table.cells(column).all() for column in labels):
        return nothing
    dated: Mask = table.body.codes[:, list(layout.when.values())].max(axis=1) > 0
    for column in _voucher_columns(table, layout):
        cells = table.cells(column)
        follows = (cells == 0) | (cells == np.append(0, cells[last_marked(cells > 0)][:-1]))
        if not (undated := data & ~dated).any():
            # A voucher has one date, while an item's name or reference runs on through many.
            day = table.group_rows(list(layout.when.values()))
            same_day = day == day[last_marked(~follows)]
            is_number = header_words.is_document(table.labels[column])
            if is_number and _share(same_day, follows & data) >= _NEARLY_ALL:
                return follows & data & ((cells > 0) | (_share(follows, data) > 0.2))
        elif min(follows[undated].mean(), _share(cells > 0, dated)) >= _NEARLY_ALL:
            return follows & ~dated
    return nothing


def with_voucher_labels(table: Table, layout: Layout, lines: Mask, data: Mask) -> Table:
    """Copy to a voucher's later lines each label that only first lines have."""
    if not (wanted := lines & data).any():
        return table
    first, filled = last_marked(~lines), []
    for column in layout.keys + layout.spare(table, TEXT, DATE):
        cells = table.cells(column)
        gaps = wanted & (cells == 0)
        if _share(gaps, wanted) >= _NEARLY_ALL and cells[first[gaps]].any():
            table = table.with_cells(column, np.where(gaps, cells[first], cells))
            filled.append(column)
    note = f"Taken from the first line of each voucher or order: {table.quoted(filled)}."
    return table.noting(note) if filled else table


def summing_first_lines(values: Floats, lines: Mask, data: Mask) -> Mask:
    """Mark first lines that hold the sum of their vouchers, as in Tally's registers."""
    if not (wanted := lines & data).any():
        return wanted
    first, own = last_marked(~lines)[wanted], np.nansum(values, axis=1)
    counts = np.bincount(first, minlength=len(own))
    heads = (counts > 0) & data & ~lines & (own != 0)
    fits = heads & np.isclose(np.bincount(first, own[wanted], len(own)), own, rtol=1e-3)
    # Two lines of 1 each are common, so that pairs alone prove little.
    telling = (counts[fits] > 1).any() or len(np.unique(own[fits])) > 2
    return heads & bool(telling and _share(fits, heads) > 0.8)


def _voucher_columns(table: Table, layout: Layout) -> list[int]:
    """Return the columns that number a voucher, and then those that name its party or type."""
    spare = layout.spare(table, TEXT, NUMBER, DATE)
    numbers = [c for c in spare if header_words.is_document(table.labels[c])]
    tests = (header_words.is_personal, header_words.is_counter, header_words.is_movement_type)
    return numbers + [
        c for c in spare if table.labels[c] and any(test(table.labels[c]) for test in tests)
    ]


def _share(marked: Mask, among: Mask) -> float:
    return float(marked[among].mean()) if among.any() else 0.0
