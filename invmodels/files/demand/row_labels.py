"""Give each row of a demand table its date and its item, and tell sums from data."""

from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.files.demand import vouchers
from invmodels.files.demand.assign_periods import RowDates, dates_of_rows
from invmodels.files.demand.item_names import RowItems, items_of_rows
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.options import Options
from invmodels.files.formats.grid import NUMBER, TEXT, UNKNOWN
from invmodels.files.mapping import header_words, total_rows
from invmodels.files.tables.table import Table
from invmodels.files.values.date_spellings import parse_year
from invmodels.files.values.decimal_mark import settle_decimal


@dataclass(frozen=True, eq=False)
class LabelledRows:
    """What each row says, before it is decided whether it is demand."""

    table: Table  # with the labels that vouchers write only once
    values: Floats
    decimal: str
    dates: RowDates
    items: RowItems
    has_figures: Mask
    totals: Mask
    subtotals: Mask
    data: Mask  # rows that are no sums or headings
    usable: Mask  # those of them that have a date and an item
    notes: list[str]


def label_rows(table: Table, layout: Layout, options: Options) -> LabelledRows:
    table = vouchers.with_dittos_written_out(table, layout)
    body, keys, labels = table.body, layout.keys, layout.spare(table, TEXT)
    cells, kinds = body.codes[:, layout.quantities], body.texts.kinds
    has_figures = ((kinds == NUMBER) | (kinds == UNKNOWN))[cells].any(axis=1)
    for column in layout.incoming:
        has_figures |= kinds[table.cells(column)] == NUMBER
    before = labels + [c for c in layout.spare(table) if c < layout.quantities[0]]
    totals = total_rows.plain_totals(body, keys, before, layout.places)
    decimal, notes = _decimal_mark(table, layout, totals, options.decimal)
    values = body.texts.numbers.under(decimal)[cells]
    totals |= _unlabelled_totals(table, layout, values, has_figures, totals)

    figures = has_figures & ~totals
    lines = vouchers.later_lines(table, layout, figures) & (options.empty_labels != "skip")
    sums = vouchers.summing_first_lines(values, lines, figures)
    table = vouchers.with_voucher_labels(table, layout, lines, figures)
    dates = dates_of_rows(table, layout, figures, options)
    totals = total_rows.worded_totals(body, keys, keys + labels, values, dates.parts, totals)
    items = items_of_rows(table, layout, values, dates.dated, totals, options)
    sums |= items.headings & has_figures
    sums |= _undated_sums(table, layout, values, has_figures & ~dates.dated, totals | sums)

    data = ~totals & ~sums & ~items.headings
    usable = data & dates.dated & (items.item >= 0)
    if layout.across is not None:
        usable &= has_figures | _listed_without_sales(table, layout, has_figures, usable)
    elif lines.any():  # a voucher's party, tax and narration are no items
        usable &= has_figures
    notes += dates.notes
    return LabelledRows(
        table, values, decimal, dates, items, has_figures, totals, sums, data, usable, notes
    )


def _decimal_mark(
    table: Table, layout: Layout, totals: Mask, given: str | None
) -> tuple[str, list[str]]:
    if not given and (mark := _mark_that_adds_up(table, layout, totals)):
        return mark, [f"The decimal mark is “{mark}”, with which the rows add up to their total."]
    others = [column for column in layout.spare(table, NUMBER) if _holds_amounts(table, column)]
    dated = layout.across is not None or {"month", "week"} & set(table.labels)
    ours = table.labels[0] == "item" and bool(dated)
    return settle_decimal(table.body, layout.quantities, others, given, ours=ours)


def _mark_that_adds_up(table: Table, layout: Layout, totals: Mask) -> str | None:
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


def _holds_amounts(table: Table, column: int) -> bool:
    """Codes such as 10.25 and months such as 08.2024 say nothing of the decimal mark."""
    label = table.labels[column]
    coded = header_words.item_rank(label) or header_words.names_period(label)
    return not coded and not header_words.is_counter(label)


def _unlabelled_totals(
    table: Table, layout: Layout, values: Floats, has_figures: Mask, totals: Mask
) -> Mask:
    """Mark rows that lack their item or their date because they add up others."""
    found = np.zeros_like(totals)
    for columns in (layout.items, layout.keys):
        if columns and not table.cells(columns[0]).all():
            bare = has_figures & ~totals & ~table.body.codes[:, columns].any(axis=1)
            found |= total_rows.summing_rows(values, bare & ~found, totals | found)
    return found


def _undated_sums(table: Table, layout: Layout, values: Floats, undated: Mask, known: Mask) -> Mask:
    """Mark the years of a pivot table, and rows such as "Q1" that add up others."""
    undated = undated & ~known
    if not undated.any() or not layout.when:
        return np.zeros_like(known)
    texts, first = table.body.texts, table.cells(next(iter(layout.when.values())))
    years = [code for code in texts.distinct(first[undated]) if parse_year(texts[code])]
    yearly = undated & np.isin(first, years) & ("year" not in layout.when)
    return yearly | total_rows.summing_rows(values, undated & ~yearly & (first > 0), known | yearly)


def _listed_without_sales(table: Table, layout: Layout, has_figures: Mask, keep: Mask) -> Mask:
    """Tell an item whose months are all empty from a footer or the heading of a section."""
    body = table.body
    if has_figures.all() or not (has_figures & keep).any():
        return np.zeros(len(body), bool)
    labels = [column for column in range(len(table.labels)) if column not in layout.quantities]
    always = [
        c for c in labels if table.kinds[c] == TEXT and table.cells(c)[has_figures & keep].all()
    ]
    listed = np.count_nonzero(body.codes[:, always], axis=1) == len(always)
    for column in always:
        listed &= ~total_rows.looks_like_footer(body, table.cells(column))
    # Under the last figures, a footer stands apart or after a total.
    last = int(np.flatnonzero(has_figures & keep)[-1])
    adjoining = (np.diff(body.rows[last:]) == 1) & keep[last + 1 :] & listed[last + 1 :]
    listed[last + 1 :] = np.logical_and.accumulate(adjoining)
    return listed
