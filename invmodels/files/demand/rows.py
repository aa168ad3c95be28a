"""Sort the rows of a demand table: which are read, and why each of the others is left out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.errors import InputError, count_of
from invmodels.files.demand import movement_types, vouchers
from invmodels.files.demand.account import LARGE_SHARE, Doubt, LeftOut
from invmodels.files.demand.assign_periods import RowDates, dates_of_rows
from invmodels.files.demand.file_totals import compare_with_totals, decimal_by_totals
from invmodels.files.demand.item_names import RowItems, items_of_rows
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.movements import cancelled_rows, read_movements
from invmodels.files.demand.options import Options
from invmodels.files.demand.variants import read_variants
from invmodels.files.formats.grid import NUMBER, TEXT, UNKNOWN
from invmodels.files.reading import Ambiguous
from invmodels.files.tables import header_words, total_rows
from invmodels.files.tables.table import Table
from invmodels.files.values.date_spellings import parse_year
from invmodels.files.values.decimal_mark import settle_decimal

_UNDATED, _UNNAMED = "for want of a readable date", "for want of an item"


@dataclass(frozen=True, eq=False)
class Rows:
    """Every row of a table, with its date, its item and its quantities as demand."""

    table: Table
    dates: RowDates
    items: RowItems
    values: Floats
    keep: Mask
    left_out: list[LeftOut]
    quantity: float  # of all the rows, kept or not
    file_total: float | None
    movement_types: list[str]
    doubts: list[Doubt]
    settled: dict[str, Any]
    notes: list[str]


def sort_rows(table: Table, layout: Layout, options: Options) -> Rows:
    body, labels = table.body, layout.spare(table, TEXT)
    cells, kinds = body.codes[:, layout.quantities], body.texts.kinds
    has_figures = ((kinds == NUMBER) | (kinds == UNKNOWN))[cells].any(axis=1)
    for column in layout.incoming:
        has_figures |= kinds[table.cells(column)] == NUMBER
    before = labels + [c for c in layout.spare(table) if c < layout.quantities[0]]
    totals = total_rows.plain_totals(body, layout.keys, before, layout.places)
    decimal, notes = _decimal_mark(table, layout, totals, options.decimal)
    values = body.texts.numbers.under(decimal)[cells]
    totals |= _unlabelled_totals(table, layout, values, has_figures, totals)

    lines = vouchers.later_lines(table, layout, has_figures & ~totals)
    lines &= options.empty_labels != "skip"
    sums = vouchers.summing_first_lines(values, lines, has_figures & ~totals)
    table = vouchers.with_voucher_labels(table, layout, lines, has_figures & ~totals)
    dates = dates_of_rows(table, layout, has_figures & ~totals, options)
    keys = layout.keys
    totals = total_rows.worded_totals(body, keys, keys + labels, values, dates.parts, totals)
    items = items_of_rows(table, layout, values, dates.dated, totals, options)
    sums |= items.headings & has_figures
    sums |= _undated_sums(table, layout, values, has_figures & ~dates.dated, totals | sums)
    data = ~totals & ~sums & ~items.headings

    period = dates.parts.index * 32 + dates.parts.day
    items, repeats, variants, named_by = read_variants(
        table, layout, items, values, period, data, options
    )
    moves = read_movements(table, layout, values, decimal, items.item, data, options)
    usable = data & dates.dated & (items.item >= 0)
    if layout.across is not None:
        usable &= has_figures | _listed_without_sales(table, layout, has_figures, usable)
    net = np.nansum(moves.values, axis=1)
    wanted = usable & ~np.logical_or.reduce([*moves.left_out.values(), ~data])
    cancelled, on_cancelled = cancelled_rows(table, layout, abs(net), wanted, options.cancelled)
    remarks = _remarks(table, layout, data & has_figures & ~usable)
    reasons, keep = _first_reasons(
        {
            "as totals": totals,
            "as subtotals": sums,
            **repeats,
            **moves.left_out,
            "as cancelled": cancelled,
            "as holding no demand": ~usable & (~has_figures | remarks),
            _UNDATED: ~dates.dated,
            _UNNAMED: ~usable,
        }
    )
    doubts = _loss_doubts(table, layout, reasons, keep, abs(net), options)
    if not keep.any():
        raise InputError("No row has an item, a month and a quantity: check `header_row`.")

    for rows in repeats.values():
        data &= ~rows
    read = moves.values if keep.all() else moves.values * keep[:, None]
    groups = [items.item, dates.parts.index, dates.parts.year, *map(table.cells, layout.places)]
    total, disagreement = compare_with_totals(table, layout, decimal, totals, data, read, groups)
    doubts += [Doubt("total", disagreement)] if disagreement else []

    left_out = [LeftOut(why, int(at.sum()), float(net[at].sum())) for why, at in reasons.items()]
    for why, grid in table.dropped:
        figures = grid.texts.numbers.under(decimal)[grid.codes[:, layout.quantities]]
        left_out.append(LeftOut(why, len(grid), float(np.nansum(figures))))
    quantity = float(net.sum()) + sum(part.quantity for part in left_out[len(reasons) :])
    notes += dates.notes + items.notes + moves.notes + on_cancelled
    for why, rows in reasons.items():
        notes += [] if why in moves.left_out else total_rows.left_out_notes(body, rows, why)
    settled: dict[str, Any] = {"decimal": decimal, "date_order": dates.order, "variants": variants}
    settled |= {"movement_column": options.movement_column, "movements": None} | moves.settled
    used = [table.find(name, "movement_column") for name in settled["movement_column"] or ()]
    used += layout.incoming * bool(used) + named_by
    if unused := [column for column in layout.spare(table) if column not in used]:
        notes.insert(0, f"Columns left out: {table.quoted(unused)}.")
    return Rows(
        table,
        dates,
        items,
        moves.values,
        keep,
        left_out,
        quantity,
        total,
        moves.types,
        doubts,
        settled,
        notes,
    )


def _decimal_mark(
    table: Table, layout: Layout, totals: Mask, given: str | None
) -> tuple[str, list[str]]:
    if not given and (mark := decimal_by_totals(table, layout, totals)):
        return mark, [f"The decimal mark is “{mark}”, with which the rows add up to their total."]
    others = [column for column in layout.spare(table, NUMBER) if _holds_amounts(table, column)]
    dated = layout.across is not None or {"month", "week"} & set(table.labels)
    ours = table.labels[0] == "item" and bool(dated)
    return settle_decimal(table.body, layout.quantities, others, given, ours=ours)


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


def _remarks(table: Table, layout: Layout, rows: Mask) -> Mask:
    """Mark those of `rows` that call themselves a footer or a balance."""
    marked = np.zeros_like(rows)
    if rows.any():
        body = table.body
        cells = body.codes[rows][:, layout.keys + layout.spare(table, TEXT)]
        present = body.texts.distinct(cells)[:2000]
        balances = [code for code in present if movement_types.is_balance(body.texts[code])]
        leading = body.codes[rows, (body.codes[rows] > 0).argmax(axis=1)]
        marked[rows] = np.isin(cells, balances).any(axis=1)
        marked[rows] |= total_rows.looks_like_footer(body, leading)
    return marked


def _first_reasons(reasons: dict[str, Mask]) -> tuple[dict[str, Mask], Mask]:
    """Give each row the first reason that marks it. Return those, and the rows that have none."""
    rest, first = np.ones_like(next(iter(reasons.values()))), {}
    for why, rows in reasons.items():
        if (own := rows & rest).any():
            first[why], rest = own, rest & ~rows
    return first, rest


def _loss_doubts(
    table: Table,
    layout: Layout,
    reasons: dict[str, Mask],
    keep: Mask,
    size: Floats,
    options: Options,
) -> list[Doubt]:
    """Ask about rows that lack a date or an item, if together they hold much of the quantity."""
    lost = {why: reasons[why] for why in (_UNDATED, _UNNAMED) if why in reasons}
    sizes = {why: size[rows].sum() for why, rows in lost.items()}
    whole = sum(sizes.values()) + (size[keep].sum() if lost else 0)
    if sum(sizes.values()) <= LARGE_SHARE * whole:
        return []
    body, doubts = table.body, []
    for why, rows in lost.items():
        columns = list(layout.when.values()) if why == _UNDATED else layout.items
        heading = table.quoted(columns) or "label"
        empty = rows & ~body.codes[:, columns].all(axis=1)
        if why == _UNDATED and (rows & ~empty).sum() > keep.sum():
            raise InputError(
                f"{count_of(int(rows.sum()), 'row')} cannot be dated by {heading} "
                f"({body.quote(np.flatnonzero(rows), 3)}): write dates like 2024-08 or "
                "2024-08-31, or set `period_column` or `date_order`."
            )
        if options.empty_labels is None and size[empty].sum() > LARGE_SHARE * whole:
            raise Ambiguous(
                f"{heading} is empty in {_describe(table, empty, size, whole)}. Does an empty "
                "cell mean the same as the row above?",
                "empty_labels",
                ["above", "skip"],
            )
        rows = rows & ~empty if options.empty_labels == "skip" else rows
        if size[rows].sum() > LARGE_SHARE * whole / len(lost):
            text = f"There is no readable {heading} in {_describe(table, rows, size, whole)}."
            name = "dates" if why == _UNDATED else "items"
            doubts.append(Doubt(name, f"{text} They are left out."))
    return doubts


def _describe(table: Table, rows: Mask, size: Floats, whole: float) -> str:
    return (
        f"{count_of(int(rows.sum()), 'row')}, with {size[rows].sum() / whole:.0%} of the quantity "
        f"({table.body.quote(np.flatnonzero(rows), 2)})"
    )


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
