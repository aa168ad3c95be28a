"""Give each row of a demand table its date and its item, and tell sums from data."""

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.files.demand.assign_periods import dates_of_rows
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.options import Options
from invmodels.files.demand.rows import NO_DEMAND, TOTALS, Rows, join_items
from invmodels.files.formats.grid import NUMBER, TEXT, UNKNOWN
from invmodels.files.mapping import header_words, total_rows
from invmodels.files.mapping.demand import vouchers
from invmodels.files.mapping.demand.item_names import items_of_rows
from invmodels.files.mapping.demand.movement_types import kind_of
from invmodels.files.mapping.draft import Draft
from invmodels.files.tables.table import Table
from invmodels.files.values.date_spellings import parse_year


def label_rows(draft: Draft, layout: Layout, options: Options) -> Rows:
    table, choice = draft.table, options.empty_labels
    table = vouchers.with_dittos_written_out(table, layout)
    body, keys, labels = table.body, layout.keys, layout.spare(table, TEXT)
    cells, kinds = body.codes[:, layout.quantities], body.texts.kinds
    has_figures = ((kinds == NUMBER) | (kinds == UNKNOWN))[cells].any(axis=1)
    for column in layout.having("incoming"):
        has_figures |= kinds[table.cells(column)] == NUMBER
    before = labels + [c for c in layout.spare(table) if c < layout.quantities[0]]
    totals = total_rows.plain_totals(body, keys, before, layout.places)
    decimal, notes = _decimal_mark(draft, layout, totals, options.decimal)
    values = body.texts.numbers.under(decimal)[cells]
    totals |= _unlabelled_totals(table, layout, values, has_figures, totals)

    figures = has_figures & ~totals
    lines = vouchers.later_lines(table, layout, figures) & (choice != "skip")
    sums = vouchers.summing_first_lines(values, lines, figures)
    table = vouchers.with_voucher_labels(table, layout, lines, figures)
    for column in layout.when.values() if choice != "skip" else ():
        table = table.filled_from_above(column, _dates_filled(table.cells(column), figures, choice))
    dates = dates_of_rows(table, layout, options.date_order, draft.answers.get("date_order"))
    draft.answer("date_order", dates.order)
    totals = total_rows.worded_totals(body, keys, keys + labels, values, dates.parts, totals)
    table, parts, headings = items_of_rows(draft, table, layout, values, dates.dated, totals)
    item, names = join_items(body, parts)
    if not layout.items and headings.any():
        shorter = names.str.replace(r"^[A-Za-z .]{1,20}: *", "", regex=True)  # "Item: Bolt"
        names = shorter if shorter.is_unique else names
    sums |= headings & has_figures
    sums |= _undated_sums(table, layout, values, has_figures & ~dates.dated, totals | sums)

    data = ~totals & ~sums & ~headings
    usable = data & dates.dated & (item >= 0)
    if layout.across is not None:
        usable &= has_figures | _listed_without_sales(table, layout, has_figures, usable)
    elif lines.any():  # a voucher's party, tax and narration are no items
        usable &= has_figures
    idle = ~usable & (~has_figures | _remarks(table, layout, data & has_figures & ~usable))
    stated, said = totals.copy(), body.codes[totals][:, keys + labels]
    stated[totals] = ~total_rows.are_statistics(body, said).any(axis=1)
    left_out = {TOTALS: totals, "as subtotals": sums, "as headings": headings, NO_DEMAND: idle}
    table = table.noting(*notes, *dates.notes)
    return Rows(table, layout, decimal, values, dates, item, names, data, stated, left_out)


def _dates_filled(cells: Ints, data: Mask, choice: str | None) -> Ints:
    """Take an omitted date from above. Among sorted dates, that cannot be far wrong."""
    if cells.all() or cells[data].all():
        return cells
    written = cells[cells > 0]
    runs = int(np.count_nonzero(np.diff(written))) + 1
    in_order = len(written) > runs == len(np.unique(written))
    return total_rows.fill_down(cells, data, always=choice == "above" or in_order)


def _remarks(table: Table, layout: Layout, rows: Mask) -> Mask:
    """Mark those of `rows` that call themselves a footer or a balance."""
    marked = np.zeros_like(rows)
    if rows.any():
        body = table.body
        cells = body.codes[rows][:, layout.keys + layout.spare(table, TEXT)]
        present = body.texts.distinct(cells)[:2000]
        balances = [code for code in present if kind_of(body.texts[code]) == "Balance"]
        leading = body.codes[rows, (body.codes[rows] > 0).argmax(axis=1)]
        marked[rows] = np.isin(cells, balances).any(axis=1)
        # A row that names an item is no footer, whatever stands before it.
        items = body.codes[rows][:, layout.items]
        unnamed = ((items == 0) | (items == leading[:, None])).all(axis=1)
        marked[rows] |= total_rows.looks_like_footer(body, leading) & unnamed
    return marked


def _decimal_mark(
    draft: Draft, layout: Layout, totals: Mask, given: str | None
) -> tuple[str, list[str]]:
    table = draft.table
    if not given and (mark := _mark_that_adds_up(table, layout, totals)):
        draft.answer("decimal", mark)
        return mark, [f"The decimal mark is “{mark}”, with which the rows add up to their total."]
    others = [column for column in layout.spare(table, NUMBER) if _holds_amounts(table, column)]
    dated = layout.across is not None or {"month", "week"} & set(table.labels)
    ours = table.labels[0] == "item" and bool(dated)
    return draft.decimal(layout.quantities, others, given, ours=ours)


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
