"""The columns of a demand table beside its items, dates, quantities and types."""

import re
from dataclasses import replace

import numpy as np

from invmodels.core.errors import InputError
from invmodels.files.demand.layout import STOCKOUT_ROLES, Layout
from invmodels.files.demand.options import Options
from invmodels.files.demand.promotions import event_names
from invmodels.files.demand.rows import Rows
from invmodels.files.demand.stockouts import FLAGS
from invmodels.files.formats.grid import DATE, EMPTY, NUMBER
from invmodels.files.mapping import header_words, total_rows
from invmodels.files.mapping.demand.item_columns import follows_item, is_calendar
from invmodels.files.mapping.demand.item_headers import adds_up
from invmodels.files.mapping.demand.quantity_columns import ONE_QUANTITY_NEEDED, counts_rows
from invmodels.files.mapping.draft import FEW, Draft, could_matter
from invmodels.files.mapping.header_words import NOT_DEMAND, PERIOD, WORDS, has, is_measure, is_only
from invmodels.files.tables.mapping import IGNORE, types_in
from invmodels.files.tables.table import Table
from invmodels.files.values.currencies import names_currency
from invmodels.files.values.date_spellings import split_date

_PLAIN = f"{PERIOD} thing code name links of_quantity demand_date side_date created"
_MOST_PROMOTED = 0.75


def stockout_role(table: Table, column: int, header: str) -> str | None:
    """Read a header such as "Days out of stock", or "In stock" above yes and no."""
    out, there = WORDS.says("out_of_stock", header), WORDS.says("in_stock", header)
    if not (out or there) or WORDS.says("not_days_out", header) or not table.cells(column).any():
        return None
    if WORDS.says("days", header):
        return "days_out" if out else "days_in"
    # Under "Stock out", 0 and 1 may be what a ledger issued.
    issued = WORDS.is_just("stock_issue", header) and " " in header
    flags = table.share(column, lambda t: t.casefold() in FLAGS and not (issued and t.isdigit()))
    return ("is_out" if out else "is_in") if flags == 1 else None


def with_stockouts(draft: Draft, layout: Layout, options: Options) -> Layout:
    """Find the column of days out of stock, unless each month has its own."""
    table, given = draft.table, options.stockout_column
    if layout.across is not None:
        if not layout.stockouts and (given or draft.has_given(*STOCKOUT_ROLES)):
            raise InputError(ONE_QUANTITY_NEEDED)
        return layout
    found = {c: role for c in draft.free() if (role := stockout_role(table, c, table.labels[c]))}
    if given:
        column = table.find(given[0], "stockout_column")
        is_flag = table.share(column, lambda text: text.casefold() in FLAGS) == 1
        role = stockout_role(table, column, table.labels[column])
        draft.give_only(role or ("is_out" if is_flag else "days_out"), [column], STOCKOUT_ROLES)
    elif given is not None:
        draft.give_only("days_out", [], STOCKOUT_ROLES)
    for column in sorted(set(found) & set(draft.free()), key=lambda c: found[c][:2] == "is"):
        wanted = given is None and not draft.having(*STOCKOUT_ROLES)
        draft.assign(column, found[column] if wanted else IGNORE)
    return replace(layout, stockouts=draft.having(*STOCKOUT_ROLES)[:1])


def assign_events(draft: Draft, layout: Layout) -> None:
    """Find a column that marks promotions. One that marks most rows says something else."""
    table = draft.table
    if not layout.is_long and draft.has_given("event"):
        raise InputError("A column of events needs a file with a row for each item and period.")
    for column in draft.free():
        named = layout.is_long and WORDS.is_just("event_header", table.labels[column])
        if named and not draft.having("event"):
            marked = (event_names(table, column) != "").mean()
            if 0 < marked <= _MOST_PROMOTED:
                draft.assign(column, "event")


def assign_others(draft: Draft, rows: Rows, options: Options) -> None:
    """Leave out, with no doubt, each column that is known to say nothing of the demand."""
    table, layout = rows.table, rows.layout
    free = [column for column in draft.free() if table.kinds[column] != EMPTY]
    totals = [c for c in free if not layout.is_long and _is_total(table, c, layout)]
    if len(totals) == 1:
        draft.assign(free.pop(free.index(totals[0])), "total")
    for column in free:
        label = split_date(table.labels[column])[1]
        rank = header_words.item_rank(label)
        if not table.cells(column)[rows.live].any():
            draft.pass_over(column)
        elif (
            WORDS.is_just("type_header", label)
            and rank <= header_words.GROUP
            and could_matter(table, column)
        ):
            draft.assign(column, IGNORE, "It may be the type of the item, or of the movement.")
        elif rank > header_words.GROUP and options.item_column == []:
            draft.assign(column, IGNORE)
        elif rank and layout.items:
            _assign_item_detail(draft, rows, column, rank, options)
        elif table.kinds[column] != NUMBER:
            if _is_known_label(rows, column, label):
                draft.assign(column, IGNORE)
            elif layout.is_long and not could_matter(table, column) and _has_stems(table, column):
                draft.assign(column, IGNORE, "But for its digits, it holds a few repeated values.")
        elif _marks_returns(rows, column, label):
            draft.assign(column, IGNORE, "It is negative on some rows, which may be returns.")
        elif _is_known_figure(rows, column, label):
            draft.assign(column, IGNORE)
        elif options.quantity_column:
            # The caller has ruled out its rivals, but this may hold the codes of types.
            if table.count_labels(column) > min(FEW, len(table.body) / 3) or has(label, "quantity"):
                draft.assign(column, IGNORE)
        elif has(label, "returns"):
            draft.assign(column, IGNORE, "It may hold returns that should be subtracted.")
        elif WORDS.is_just("base_quantity", table.labels[layout.quantities[0]]) and is_measure(
            label
        ):
            draft.assign(column, IGNORE)  # the same, in the unit of the sale
        elif header_words.quantity_rank(label):
            draft.assign(column, IGNORE, "It could be the demand too.")


def _assign_item_detail(draft: Draft, rows: Rows, column: int, rank: int, options: Options) -> None:
    """A name or a category says nothing more, if each item has only one."""
    table, label = rows.table, rows.table.labels[column]
    coded = header_words.item_rank(table.labels[rows.layout.items[0]]) in header_words.CODED
    described = rank in (header_words.NAME, header_words.BARE_NAME) or (
        coded and rank == header_words.THING and table.kinds[column] != NUMBER
    )
    if table.kinds[column] == NUMBER and not is_only(label, "thing code group", "name parent"):
        return  # "Product views"
    if (described and coded) or follows_item(rows, column) or counts_rows(table, column):
        draft.assign(column, IGNORE)
    elif rank > header_words.GROUP and not header_words.is_document(label):
        memo = rank == header_words.BARE_NAME and not could_matter(table, column)
        given = options.item_column is not None or memo
        draft.assign(column, IGNORE, "" if given else "It could name the item too.")
    elif WORDS.says("of_the_sale", label) or header_words.is_document(label):
        draft.assign(column, IGNORE)


def _marks_returns(rows: Rows, column: int, label: str) -> bool:
    if not rows.layout.is_long or rows.types or not is_only(label, "worth may_be_money", _PLAIN):
        return False
    return bool(((rows.figures(column) < 0) & (rows.quantity > 0) & rows.live).any())


def _has_stems(table: Table, column: int) -> bool:
    """Tell a column such as "Sale 12, Sale 13, Receipt 4" from one of names or of plain numbers."""
    stems = types_in(table.body.texts, table.sample[:, column], without_digits=True)[1]
    return 1 < len(stems) <= min(FEW, 0.7 * len(table.sample))


def _is_total(table: Table, column: int, layout: Layout) -> bool:
    label = table.labels[column]
    if table.kinds[column] != NUMBER or layout.measure or header_words.is_other(label):
        return False
    return total_rows.is_sum(label) and (
        column > max(layout.quantities) or label.lower() == "total"
    )


def _is_known_label(rows: Rows, column: int, label: str) -> bool:
    table = rows.table
    if table.kinds[column] == DATE or is_calendar(table, column):
        return True  # `date_columns` has weighed the dates
    if header_words.is_personal(label) or WORDS.says("of_the_sale", label):
        return True
    if WORDS.is_just("remark_header", label):
        return not rows.layout.is_long  # `movement_columns` has passed the harmless ones
    if header_words.is_price(label) or WORDS.is_just("currency_header", label):
        return True
    if is_only(label, "code counter") and table.count_labels(column) > len(table.body) / 3:
        return True  # the numbers of documents
    if is_only(label, "group", "thing name code"):
        return follows_item(rows, column)
    if is_only(label, "worth measure", "thing figure"):  # "1,500 Cr", "50 gr"
        return True
    return is_only(label, f"paperwork document place {PERIOD} derived", _PLAIN)


def _is_known_figure(rows: Rows, column: int, label: str) -> bool:
    table, layout = rows.table, rows.layout
    cells, numbers = table.sample[:, column], table.body.texts.numbers
    is_money = has(label, "money") or names_currency(label)
    if is_money or (numbers.money | numbers.percent)[cells].any():
        return True
    personal = header_words.is_personal(label) and not has(label, "returns quantity demand")
    if personal or "%" in label or stockout_role(table, column, label):
        return True
    if header_words.is_counter(label) and counts_rows(table, column):
        return True
    figures = rows.figures(column)
    if not figures[table.cells(column) > 0].any():  # nothing but zeros
        return True
    if is_only(label, f"{PERIOD} paperwork document place", _PLAIN):
        return True
    numbering = header_words.is_identifier(label) or (label and header_words.is_counter(label))
    if numbering and table.count_labels(column) > min(FEW, len(table.body) / 2):
        return True
    if not layout.is_long:
        summary = total_rows.is_total(label) or total_rows.is_total(label, loosely=True)
        summary |= bool(re.match(r"(?i)(q|qtr|tw|trim)\W*\d", label))
        summary |= bool(layout.heads) and has(label, "worth")
        return (
            summary or _names_other_figure(rows, label) or adds_up(table, column, layout.quantities)
        )
    own, some = rows.values[:, 0], slice(300)
    prices = [c for c in layout.spare(table, NUMBER) if header_words.is_price(table.labels[c])]
    amounts = (np.isclose(figures[some], own[some] * rows.figures(c)[some]) for c in prices)
    if any(fits.mean() > 0.5 for fits in amounts) and has(label, "may_be_money worth"):
        return True
    return _names_other_figure(rows, label) or np.array_equal(figures, own, equal_nan=True)


def _names_other_figure(rows: Rows, label: str) -> bool:
    """Tell "Closing stock" and "Defective units" from "Stock issued" and "Qty returned"."""
    layout, label = rows.layout, re.sub(r"[(\[].*", "", label) or label
    own = rows.table.labels[layout.quantities[0]] if layout.is_long else layout.measure
    if has(label, "returns") or (WORDS.says("going_out", label) and not has(label, "worth")):
        return False
    if WORDS.says("per_pack", label) or header_words.words(label) >= {"on", "order"}:
        return True
    if WORDS.says("coming_in", label) and is_only(label, "links other_figure", "quantity flow"):
        return True
    # Beside a plain quantity, "Sales", "Total" and "Weight" are not it. "Amount" never is.
    rank = header_words.quantity_rank(own)
    lesser = "worth may_be_money measure" if rank >= header_words.QUANTITY else "worth"
    if rank != 1 and is_only(label, lesser, f"{_PLAIN} may_be_money flow paperwork"):
        return True
    beside = f"{_PLAIN} figure flow quantity measure unit"
    return is_only(label, f"{NOT_DEMAND} side_quantity", beside)
