"""The rows of a demand table with their labels, and the account of those that are not read."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.lazy import lazy
from invmodels.core.question import Ambiguous
from invmodels.files.demand.account import (
    LARGE_SHARE,
    Account,
    Doubt,
    LeftOut,
    by_reason,
    items_affected,
)
from invmodels.files.demand.assign_periods import RowDates
from invmodels.files.demand.layout import Layout
from invmodels.files.formats.grid import Grid
from invmodels.files.tables.table import Table

TOTALS, NO_DEMAND = "as totals", "as holding no demand"
UNDATED, UNNAMED = "for want of a readable date", "for want of an item"


@dataclass(frozen=True, eq=False)
class Rows:
    """What each row says, before the mapping decides whether it is demand."""

    table: Table  # with the labels that a report writes only once written out
    layout: Layout
    decimal: str
    values: Floats  # the quantities, as written
    dates: RowDates
    item: Ints  # a place among `names`, or -1
    names: pd.Index
    data: Mask  # rows that are no sums or headings
    stated: Mask  # the file's own totals, without its averages
    left_out: dict[str, Mask]  # whatever their type, by reason
    types: dict[int, tuple[Ints, list[str]]] = field(default_factory=dict)  # as `types_in` gives
    sizes: Floats | None = None  # how many of its item's unit each quantity's unit is
    units: dict[str, str] = field(default_factory=dict)  # of each item, once they are converted
    notes: list[str] = field(default_factory=list)  # on how the labels were found

    @lazy
    def live(self) -> Mask:
        """The rows whose type decides whether they are read."""
        return self.data & ~np.logical_or.reduce(list(self.left_out.values()))

    @lazy
    def quantity(self) -> Floats:
        return np.nansum(self.values, axis=1)

    def figures(self, column: int) -> Floats:
        return self.table.body.texts.numbers.under(self.decimal)[self.table.cells(column)]


def join_items(body: Grid, parts: list[Ints]) -> tuple[Ints, pd.Index]:
    """Return each row's item, or -1 if its first part is empty, and names such as "Shirt | Red"."""
    texts, size = body.texts, len(body)
    if not parts:
        return np.zeros(size, np.intp), pd.Index([""], dtype="str")
    item = parts[0]
    for cells in parts[1:]:
        item = pd.factorize(item.astype(np.int64) * len(texts) + cells)[0]
    first_row = np.full(item.max() + 1, size)
    np.minimum.at(first_row, item, np.arange(size))
    example = np.sort(first_row[first_row < size])
    first, *others = (cells[example] for cells in parts)
    names = body.extend_names(body.as_written(first), others)
    # A workbook may hold one code both as a number and as text.
    same, distinct = pd.factorize(names)
    place = np.empty(len(first_row), np.intp)
    place[item[example]] = np.where(first > 0, same, -1)
    return place[item], pd.Index(distinct)


def first_reasons(reasons: dict[str, Mask]) -> tuple[dict[str, Mask], Mask]:
    """Give each row the first reason that marks it. Return those, and the rows that have none."""
    rest, first = np.ones_like(next(iter(reasons.values()))), {}
    for why, rows in reasons.items():
        if (own := rows & rest).any():
            first[why], rest = own, rest & ~rows
    return first, rest


def account_of(rows: Rows, net: Floats, keep: Mask, reasons: dict[str, Mask]) -> Account:
    """Count the rows of the table, and those taken out of it before its layout was known."""
    earlier = []
    for why, grid in rows.table.dropped:
        figures = grid.texts.numbers.under(rows.decimal)[grid.codes[:, rows.layout.quantities]]
        earlier.append(LeftOut(why, len(grid), float(np.nansum(figures))))
    left_out = [LeftOut(why, int(at.sum()), float(net[at].sum())) for why, at in reasons.items()]
    return Account(
        len(net) + sum(part.rows for part in earlier),
        float(net.sum()) + sum(part.quantity for part in earlier),
        int(np.count_nonzero(keep)),
        float(net.sum(where=keep)),
        by_reason(left_out + earlier),
    )


def loss_doubts(
    rows: Rows, reasons: dict[str, Mask], keep: Mask, net: Floats, empty_labels: str | None
) -> list[Doubt]:
    """Ask about rows that lack a date or an item, if they hold much of the file or of an item."""
    lost = {why: reasons[why] for why in (UNDATED, UNNAMED) if why in reasons}
    if not lost:
        return []
    table, read, doubts = rows.table, rows.layout.read, []
    size = np.abs(net) * np.logical_or.reduce([keep, *lost.values()])

    def describe(marked: Mask) -> str:
        share, affected = size[marked].sum() / (size.sum() or 1), ""
        if share > LARGE_SHARE / len(lost):
            affected = f"{share:.0%} of the quantity"
        elif len(items := items_affected(rows.item, size, marked)):
            affected = f"over {LARGE_SHARE:.0%} of the quantity of {name_some(rows.names[items])}"
        quoted = table.body.quote(np.flatnonzero(marked), read, 2)
        return affected and f"{count_of(int(marked.sum()), 'row')}, with {affected} ({quoted})"

    for why, marked in lost.items():
        columns = list(rows.layout.when.values()) if why == UNDATED else rows.layout.items
        heading = table.quoted(columns) or "label"
        empty = marked & ~table.body.codes[:, columns].all(axis=1)
        if why == UNDATED and (marked & ~empty).sum() > keep.sum():
            raise InputError(
                f"{count_of(int(marked.sum()), 'row')} cannot be dated by {heading} "
                f"({table.body.quote(np.flatnonzero(marked), read, 3)}): write dates like "
                "2024-08 or 2024-08-31, or set `period_column` or `date_order`."
            )
        if empty_labels is None and (where := describe(empty)):
            raise Ambiguous(
                f"{heading} is empty in {where}. Does an empty cell mean the same as the row "
                "above?",
                "empty_labels",
                ["above", "skip"],
            )
        if where := describe(marked & ~empty if empty_labels == "skip" else marked):
            name = "dates" if why == UNDATED else "items"
            text = f"There is no readable {heading} in {where}. They are left out."
            doubts.append(Doubt(name, text))
    return doubts
