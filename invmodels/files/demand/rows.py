"""Sort the rows of a demand table: which are read, and why each of the others is left out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError, count_of
from invmodels.files.demand import movement_types
from invmodels.files.demand.account import LARGE_SHARE, Account, Doubt, LeftOut, by_reason
from invmodels.files.demand.file_totals import compare_with_totals
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.movements import read_movements
from invmodels.files.demand.options import Options
from invmodels.files.demand.order_status import cancelled_rows, unconfirmed_rows
from invmodels.files.demand.row_labels import LabelledRows, label_rows
from invmodels.files.demand.variants import read_variants
from invmodels.files.formats.grid import TEXT
from invmodels.files.mapping import total_rows
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.table import Table
from invmodels.files.values.date_order import DateParts

_UNDATED, _UNNAMED = "for want of a readable date", "for want of an item"


@dataclass(frozen=True, eq=False)
class SortedRows:
    """The rows that are read, with their quantities as demand, and the account of all the rows."""

    table: Table
    dates: DateParts
    item: Ints
    names: pd.Index
    values: Floats
    account: Account
    movement_types: list[str]
    doubts: list[Doubt]
    settled: dict[str, Any]
    notes: list[str]


def sort_rows(table: Table, layout: Layout, options: Options) -> SortedRows:
    rows = label_rows(table, layout, options)
    table, dates, data = rows.table, rows.dates.parts, rows.data
    variants = read_variants(rows, layout, options)
    moves = read_movements(rows, layout, options)
    net = np.nansum(moves.values, axis=1)
    wanted = np.logical_and.reduce([rows.usable, *(~other for other in moves.left_out.values())])
    unconfirmed = wanted & unconfirmed_rows(table, layout, rows.items.item, options.cancelled)
    wanted &= ~unconfirmed
    cancelled, on_cancelled = cancelled_rows(table, layout, net, wanted, options.cancelled)
    remarks = _remarks(table, layout, data & rows.has_figures & ~rows.usable)
    reasons, keep = _first_reasons(
        {
            "as totals": rows.totals,
            "as subtotals": rows.subtotals,
            **variants.left_out,
            **moves.left_out,
            "as quotations or drafts": unconfirmed,
            **cancelled,
            "as holding no demand": ~rows.usable & (~rows.has_figures | remarks),
            _UNDATED: ~rows.dates.dated,
            _UNNAMED: ~rows.usable,
        }
    )
    doubts = _loss_doubts(table, layout, reasons, keep, net, options)
    if not keep.any():
        raise InputError("No row has an item, a month and a quantity: check `header_row`.")
    read = moves.values if keep.all() else moves.values[keep]
    total, disagreement = compare_with_totals(rows, layout, read)
    doubts += [Doubt("total", disagreement)] if disagreement else []
    account = replace(_account(rows, layout, net, keep, reasons), file_total=total)

    used = moves.columns + variants.columns + rows.items.columns
    unused = table.quoted([column for column in layout.spare(table) if column not in used])
    notes = [f"Columns left out: {unused}."] if unused else []
    notes += rows.notes + variants.items.notes + moves.notes + on_cancelled
    for why, marked in reasons.items():
        if why not in moves.left_out:
            notes += total_rows.left_out_notes(table.body, marked, why, layout.read)
    settled = {
        "decimal": rows.decimal,
        "date_order": rows.dates.order,
        "variants": variants.choice,
        "movement_column": options.movement_column,
        "movements": None,
    }
    item = variants.items.item
    if not keep.all():
        table, item, dates = table.take(keep), item[keep], dates[keep]
    return SortedRows(
        table,
        dates,
        item,
        variants.items.names,
        read,
        account,
        moves.types,
        doubts,
        settled | moves.settled,
        notes,
    )


def _account(
    rows: LabelledRows, layout: Layout, net: Floats, keep: Mask, reasons: dict[str, Mask]
) -> Account:
    """Count the rows of the table, and those taken out of it before its layout was known."""
    earlier = []
    for why, grid in rows.table.dropped:
        figures = grid.texts.numbers.under(rows.decimal)[grid.codes[:, layout.quantities]]
        earlier.append(LeftOut(why, len(grid), float(np.nansum(figures))))
    left_out = [LeftOut(why, int(at.sum()), float(net[at].sum())) for why, at in reasons.items()]
    return Account(
        len(net) + sum(part.rows for part in earlier),
        float(net.sum()) + sum(part.quantity for part in earlier),
        int(np.count_nonzero(keep)),
        float(net.sum(where=keep)),
        by_reason(left_out + earlier),
    )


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
        # A row that names an item is no footer, whatever stands before it.
        items = body.codes[rows][:, layout.items]
        unnamed = ((items == 0) | (items == leading[:, None])).all(axis=1)
        marked[rows] |= total_rows.looks_like_footer(body, leading) & unnamed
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
    net: Floats,
    options: Options,
) -> list[Doubt]:
    """Ask about rows that lack a date or an item, if together they hold much of the quantity."""
    lost = {why: reasons[why] for why in (_UNDATED, _UNNAMED) if why in reasons}
    if not lost:
        return []
    size = np.abs(net)
    loss = sum(size[rows].sum() for rows in lost.values())
    if loss <= LARGE_SHARE * (whole := loss + size[keep].sum()):
        return []
    body, doubts = table.body, []
    for why, rows in lost.items():
        columns = list(layout.when.values()) if why == _UNDATED else layout.items
        heading = table.quoted(columns) or "label"
        empty = rows & ~body.codes[:, columns].all(axis=1)
        if why == _UNDATED and (rows & ~empty).sum() > keep.sum():
            raise InputError(
                f"{count_of(int(rows.sum()), 'row')} cannot be dated by {heading} "
                f"({body.quote(np.flatnonzero(rows), layout.read, 3)}): write dates like "
                "2024-08 or 2024-08-31, or set `period_column` or `date_order`."
            )
        if options.empty_labels is None and size[empty].sum() > LARGE_SHARE * whole:
            raise Ambiguous(
                f"{heading} is empty in {_describe(table, layout, empty, size, whole)}. Does an "
                "empty cell mean the same as the row above?",
                "empty_labels",
                ["above", "skip"],
            )
        rows = rows & ~empty if options.empty_labels == "skip" else rows
        if size[rows].sum() > LARGE_SHARE * whole / len(lost):
            where = _describe(table, layout, rows, size, whole)
            name = "dates" if why == _UNDATED else "items"
            doubts.append(
                Doubt(name, f"There is no readable {heading} in {where}. They are left out.")
            )
    return doubts


def _describe(table: Table, layout: Layout, rows: Mask, size: Floats, whole: float) -> str:
    return (
        f"{count_of(int(rows.sum()), 'row')}, with {size[rows].sum() / whole:.0%} of the quantity "
        f"({table.body.quote(np.flatnonzero(rows), layout.read, 2)})"
    )
