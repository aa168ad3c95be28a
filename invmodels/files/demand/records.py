"""A demand table of any layout to records of an item, a date and a quantity."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError, count_of
from invmodels.core.history import KEY_JOIN
from invmodels.files.demand.assign_periods import dates_of_cells, dates_of_rows
from invmodels.files.demand.date_headers import find_periods
from invmodels.files.demand.item_columns import with_columns
from invmodels.files.demand.item_names import items_of_rows
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.movements import (
    describes_items,
    issues_as_demand,
    measure_column,
    measure_signs,
    summed_type_notes,
)
from invmodels.files.demand.options import Options
from invmodels.files.demand.record_notes import (
    doubtful_line_notes,
    layout_notes,
    location_notes,
    mixed_item_notes,
)
from invmodels.files.formats import limits
from invmodels.files.formats.grid import DATE, NUMBER, TEXT, UNKNOWN, Grid
from invmodels.files.tables import header_words, total_rows
from invmodels.files.tables.table import Table
from invmodels.files.values.date_spellings import parse_year
from invmodels.files.values.decimal_mark import settle_decimal


@dataclass(frozen=True, eq=False)
class Records:
    """Flat arrays with an element for each cell of quantity."""

    names: pd.Index
    item: Ints
    month: Ints  # as `DateParts.index` counts
    value: Floats  # NaN if blank or unknown
    blank: Mask
    days: Ints  # the distinct dates that have a day, as month * 32 + day
    is_long: bool  # a month with no row is zero
    explained: bool  # rows of one item and month are no duplicates, and a note says what they are
    settled: dict[str, Any]
    headers: list[str]
    notes: list[str]


def read_records(table: Table, options: Options) -> Records:
    layout = with_columns(table, find_periods(table, options), options)
    body, texts = table.body, table.body.texts
    spare, labels = layout.spare(table, NUMBER, TEXT, DATE), layout.spare(table, TEXT)
    notes = [*table.notes, *layout.notes, *layout_notes(table, layout)]

    figures = [column for column in spare if _holds_amounts(table, column)]
    ours = table.labels[0] == "item" and (layout.across is not None or "month" in table.labels)
    decimal, more = settle_decimal(body, layout.quantities, figures, options.decimal, ours=ours)
    cells = body.codes[:, layout.quantities]
    values = texts.numbers.under(decimal)[cells]
    has_figures = ((texts.kinds == NUMBER) | (texts.kinds == UNKNOWN))[cells].any(axis=1)

    before = [column for column in spare if column in labels or column < layout.quantities[0]]
    keys = layout.keys
    totals = total_rows.plain_totals(body, keys, before, layout.places)
    dates, dated, date_order, on_dates = dates_of_rows(
        table, layout, has_figures & ~totals, options
    )
    totals = total_rows.worded_totals(body, keys, keys + labels, values, dates, totals)
    item, names, headings, on_items = items_of_rows(table, layout, values, dated, totals, options)
    keep, on_rows = _rows_to_keep(table, layout, item >= 0, dated, totals, headings, has_figures)
    notes += more + on_dates + on_items + on_rows

    # "Out" passes for a date, since it is October in Portuguese.
    kinds = [column for column in spare if table.kinds[column] != NUMBER]
    measure = measure_column(table, kinds)
    if measure is not None and not describes_items(table, measure, item):
        signs, more = measure_signs(table, measure, values)
        notes += more
        values, keep = 0.0 + values * signs[:, None], keep & (signs != 0)
    notes += summed_type_notes(table, [column for column in spare if column != measure])
    if not keep.any():
        raise InputError("No row has an item, a month and a quantity: check `header_row`.")
    if not keep.all():
        table, cells, values, item = table.take(keep), cells[keep], values[keep], item[keep]
        dates = dates[keep]
    notes += _check_quantities(table.body, layout.quantities, cells, values, decimal)
    values, on_signs = issues_as_demand(values)
    when, on_years = dates_of_cells(table, layout, dates, item, options)
    notes += on_signs + on_years

    apart = options.locations == "apart" and bool(layout.places)
    grid_item, names = _spread_items(table, layout, item, names, bool(layout.items) or apart)
    limits.check_items(len(names))
    days = pd.unique((when.index * 32 + when.day).ravel() if when.day.any() else np.zeros(1, int))
    if dates.day.any():
        notes += doubtful_line_notes(table, labels)
    blank = cells == 0
    notes += mixed_item_notes(table, labels, item, names, cells)
    explained, on_places = location_notes(table, layout.places, item, dates, apart=apart)
    settled = {
        "item_column": [table.names[column] for column in layout.items],
        "period_column": [table.names[column] for column in layout.when.values()],
        "quantity_column": [layout.measure] if layout.measure else [],
        "decimal": decimal,
        "date_order": date_order,
        "header_row": table.header_row,
    }
    if layout.across is None or (options.quantity_column and not layout.measure):
        settled["quantity_column"] = [table.names[column] for column in layout.quantities]
    return Records(
        names,
        np.broadcast_to(grid_item, cells.shape).ravel(),
        np.broadcast_to(when.index, cells.shape).ravel(),
        values.ravel(),
        blank.ravel(),
        np.sort(days[days % 32 > 0]),
        layout.across is None and not layout.items_across,
        explained,
        settled,
        table.names,
        notes + on_places,
    )


def _holds_amounts(table: Table, column: int) -> bool:
    """Codes such as 10.25 and months such as 08.2024 say nothing of the decimal mark."""
    label = table.labels[column]
    coded = header_words.item_rank(label) or header_words.names_period(label)
    return table.kinds[column] == NUMBER and not coded and not header_words.is_counter(label)


def _rows_to_keep(
    table: Table,
    layout: Layout,
    named: Mask,
    dated: Mask,
    totals: Mask,
    headings: Mask,
    has_figures: Mask,
) -> tuple[Mask, list[str]]:
    body = table.body
    rest = ~totals & ~headings
    keep = rest & named & dated
    if layout.across is not None:
        keep &= has_figures | _listed_without_sales(table, layout, has_figures, keep)
    undated = rest & has_figures & ~dated
    if undated.any() and layout.when:
        # A pivot table's years, and a total with no label, are not mistakes.
        first = table.cells(next(iter(layout.when.values())))
        written = [
            code for code in body.texts.distinct(first[undated]) if not parse_year(body.texts[code])
        ]
        wrong = np.flatnonzero(
            undated & np.isin(first, written) & ~total_rows.looks_like_footer(body, first)
        )
        if len(wrong) > max(1, 0.2 * keep.sum()) or not keep.any():
            raise InputError(
                f"{count_of(int(undated.sum()), 'row')} cannot be dated by "
                f"{table.quoted(list(layout.when.values()))} ("
                f"{body.quote(np.flatnonzero(undated), 3)}"
                "): write dates like 2024-08 or 2024-08-31, or set `period_column` or `date_order`."
            )
    reasons = {
        "as totals": totals,
        "for want of a readable date": undated,
        "for want of an item": rest & has_figures & dated & ~named,
        "as holding no demand": rest & ~keep & ~has_figures,
    }
    return keep, [n for why in reasons for n in total_rows.left_out_notes(body, reasons[why], why)]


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


def _check_quantities(
    body: Grid, columns: list[int], cells: Ints, values: Floats, decimal: str
) -> Iterator[str]:
    numbers = body.texts.numbers
    unreadable = np.isnan(values) & (cells > 0) & ~numbers.unknown[cells]
    if count := int(unreadable.sum()):
        places = [
            f"“{body.texts[cells[row, at]][:30]}” in {body.place(row, columns[at])}"
            for row, at in np.argwhere(unreadable)[:4]
        ]
        found = f"{count_of(count, 'cell')} ({'; '.join(places)})"
        if count > 0.3 * np.count_nonzero(cells) and (count > 2 or np.isnan(values).all()):
            raise InputError(
                f"There is no number, with “{decimal}” as the decimal mark, in {found}: fix "
                "them, or set `quantity_column` or `decimal`."
            )
        yield f"Read as unknown, since they are not numbers: {found}."
    if np.isnan(values).all():
        raise InputError("The file holds no quantities: fill them in, or set `quantity_column`.")
    present = body.texts.distinct(cells if (numbers.money | numbers.percent).any() else cells[:0])
    for marks, what in ((numbers.money, "money"), (numbers.percent, "percentages")):
        if marks[present].any():
            example = body.texts[present[marks[present]][0]]
            yield f"Quantities such as {example} look like {what}: check that it is demand."


def _spread_items(
    table: Table, layout: Layout, item: Ints, names: pd.Index, keyed: bool
) -> tuple[Ints, pd.Index]:
    """Return the item of each cell, and the names of the items that have any."""
    present = np.bincount(item, minlength=len(names)) > 0
    if not present.all():
        item, names = (np.cumsum(present) - 1)[item], names[present]
    if layout.items_across:
        heads = layout.heads or [_item_of_header(table, column) for column in layout.quantities]
        across, heads = pd.factorize(table.body.unescape(pd.Series(heads, dtype="str")))
        limits.check_items(len(names) * len(heads))
        joined = [head + KEY_JOIN + name if keyed else head for name in names for head in heads]
        return item[:, None] * len(heads) + across, pd.Index(joined, dtype="str")
    if len(names) == 1 and not names[0]:
        single = layout.across is None and table.labels[layout.quantities[0]]
        names = pd.Index([single or layout.measure or "Demand"], dtype="str")
    return item[:, None], names


def _item_of_header(table: Table, column: int) -> str:
    """Of a header in two rows, "Bolt" above "Qty", return "Bolt"."""
    label, row = table.labels[column] or table.names[column], table.body.texts[table.header[column]]
    item, _, measure = label.rpartition(" ")
    return (
        item if row in (item, measure) and item and header_words.quantity_rank(measure) else label
    )
