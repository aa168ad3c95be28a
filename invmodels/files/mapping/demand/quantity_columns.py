"""Which columns of a demand table hold the quantities, when the headers are no dates."""

from dataclasses import replace
from itertools import product

import numpy as np

from invmodels.core.errors import InputError, name_some
from invmodels.core.question import Ambiguous
from invmodels.files.demand.layout import ALL_COLUMNS, QUANTITY_ROLES, STOCKOUT_ROLES, Layout
from invmodels.files.demand.options import Options
from invmodels.files.formats.grid import EMPTY, NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.mapping.demand.item_headers import (
    is_no_item,
    item_of_header,
    item_series,
    names_an_item,
)
from invmodels.files.mapping.draft import Draft
from invmodels.files.mapping.header_words import QUANTITY, WORDS, has, is_measure, quantity_rank
from invmodels.files.mapping.total_rows import is_total
from invmodels.files.tables.mapping import IGNORE
from invmodels.files.tables.table import Table

NOT_KNOWN = "Its header is not known to mean demand."
ONE_QUANTITY_NEEDED = (
    "`stockout_column` needs a file with one quantity a row, or such a column under each month."
)


def take_given_quantities(draft: Draft, layout: Layout, options: Options) -> None:
    if layout.across is None and options.quantity_column not in (None, [], [ALL_COLUMNS]):
        given = [draft.table.find(n, "quantity_column") for n in options.quantity_column or ()]
        several = len(given) > 1 or draft.roles.get(given[0]) == "item_quantity"
        draft.give_only("item_quantity" if several else "quantity", given, QUANTITY_ROLES)


def with_quantities(draft: Draft, layout: Layout, options: Options) -> Layout:
    """Complete a layout whose headers are no dates."""
    table = draft.table
    if layout.across is not None:
        return layout
    if not draft.having("quantity", "item_quantity"):
        _assign_quantities(draft, sure=bool(options.quantity_column))
    elif not draft.having("quantity") and not options.quantity_column:
        for column in draft.free():  # a new column among those of items is another item
            if table.kinds[column] == NUMBER and not is_no_item(table.labels[column]):
                draft.assign(column, "item_quantity")
    columns = draft.having("quantity", "item_quantity")
    if len(columns) > 1 and draft.having("quantity"):
        raise InputError(f"Only one of {table.quoted(columns)} can be the quantity.")
    issued = any(WORDS.says("going_out", table.labels[c]) for c in draft.having("quantity"))
    if issued and not draft.having("incoming"):
        for column in [c for c in draft.free() if _comes_in(table, c)][:1]:
            draft.assign(column, "incoming")
    heads = [item_of_header(table, column) for column in draft.having("item_quantity")]
    if heads and layout.stockouts:
        if draft.has_given(*STOCKOUT_ROLES):
            raise InputError(ONE_QUANTITY_NEEDED)
        draft.assign(layout.stockouts[0], IGNORE)
        layout = replace(layout, stockouts=[])
    return replace(layout, quantities=columns, heads=heads)


def _assign_quantities(draft: Draft, *, sure: bool) -> None:
    table, has_items = draft.table, bool(draft.having("item"))
    figures = _figures(table, draft.free(), has_items)
    ranks = {column: quantity_rank(table.labels[column]) for column in figures}
    for column in figures:
        money = table.body.texts.numbers.money[table.sample[:, column]].any()
        if money or table.kinds[column] == EMPTY:
            ranks[column] = min(ranks[column], 1)
    series = [] if has_items else item_series(table, figures, ranks)
    if len(series) < 2:
        column, known = _best_quantity(table, figures, ranks, series)
        draft.assign(column, "quantity", "" if sure or known else NOT_KNOWN)
        return
    for column in series:
        doubt = "" if sure or names_an_item(table, column) else "Its header is taken for an item."
        draft.assign(column, "item_quantity", doubt)


def _best_quantity(
    table: Table, figures: list[int], ranks: dict[int, int], series: list[int]
) -> tuple[int, bool]:
    """Return the likeliest column, and whether its header is known. Its rivals stay in doubt."""
    labels, top = table.labels, max(ranks.values())
    in_ledger = any(_comes_in(table, column) for column in figures)
    converted = [c for c in figures if WORDS.is_just("base_quantity", labels[c])]
    units = [label for label in labels if has(label, "unit") and not header_words.is_price(label)]
    if converted and len(units) > 1:  # beside a quantity in the unit of the sale
        return converted[0], True
    if top < QUANTITY and (priced := _priced(table, figures)):
        return priced[0], ranks[priced[0]] > 1
    # "Stock issued" and "Stock qty" have a word of stock, and may yet be what went out.
    issued = [c for c in figures if has(labels[c], "stock") and has(labels[c], "sold flow")]
    issued = [c for c in issued + converted if not has(labels[c], "money worth")]
    if issued and top < 2:
        return issued[0], in_ledger and WORDS.is_just("stock_issue", labels[issued[0]])

    def is_candidate(column: int) -> bool:
        label = labels[column]
        if table.kinds[column] == EMPTY:
            return len(figures) == 1
        if ranks[column]:  # "Order total amount" is money, whatever else the file lacks
            return ranks[column] > 1 or not has(label, "paperwork people")
        return not (
            header_words.is_other(label) or header_words.item_rank(label) or is_no_item(label)
        )

    def merit(column: int) -> tuple[int, bool, bool, int]:
        label, rank = labels[column], ranks[column]
        # In a stock report, "Permintaan" is what the store asks of its own supplier.
        asked = has(label, "demand") and in_ledger
        side = rank == 1 and (has(label, "side_quantity") or is_total(label))
        return rank - 2 * (asked or side), has(label, "sold"), has(label, "ordered"), -len(label)

    if not (candidates := [*filter(is_candidate, figures)] or series):
        raise Ambiguous(
            "The figures look like money or stock, and none like demand. Which column holds the "
            "quantity demanded? If none does, export the file again with quantities.",
            "quantity_column",
            [table.names[column] for column in figures],
        )
    best = max(candidates, key=merit)
    return best, is_measure(labels[best]) and (ranks[best] > 1 or has(labels[best], "actual"))


def _comes_in(table: Table, column: int) -> bool:
    label = table.labels[column]
    is_money = header_words.is_price(label) or has(label, "worth")
    return (
        table.kinds[column] in (NUMBER, EMPTY) and WORDS.says("coming_in", label) and not is_money
    )


def counts_rows(table: Table, column: int) -> bool:
    """Tell whether a column numbers the rows 1, 2, 3, perhaps starting again."""
    values = table.body.texts.numbers.point[table.cells(column)[:2000]]
    values = values[~np.isnan(values)]
    if table.kinds[column] != NUMBER or not len(values) or values[0] not in (0, 1):
        return False
    if table.body.texts.matching(table.cells(column)[:50], r"^0\d").any():
        return False
    steps = np.diff(values) == 1
    named = header_words.is_counter(table.labels[column])
    return bool((steps | (values[1:] == values[0])).all() and (named or steps.sum() >= 3))


def is_row_number(table: Table, column: int) -> bool:
    """Tell whether a column counts the rows, and is headed so."""
    label = table.labels[column]
    if not header_words.is_counter(label) or (
        label.isalpha() and len(label) == 1 and len(table.body) < 5
    ):
        return False
    return header_words.words(label) == {"unnamed", "0"} or counts_rows(table, column)


def _figures(table: Table, free: list[int], has_items: bool) -> list[int]:
    """Return the columns that measure something. A "Sales" column of people's names does not."""
    labels, texts = table.labels, table.body.texts
    named = [c for c in free if table.kinds[c] == TEXT and quantity_rank(labels[c]) > 1]
    worded = [c for c in named if texts.matching(table.sample[:, c], r"^\W*\d").any()]
    figures = [c for c in free if table.kinds[c] in (NUMBER, EMPTY) or c in worded] or named
    if len(figures) > 1:
        counters = [c for c in figures[:3] if is_row_number(table, c)]
        figures = [column for column in figures if column not in counters] or figures
    if has_items:  # otherwise "Part no 7" may head an item's own column
        figures = [column for column in figures if not header_words.is_identifier(labels[column])]
    if not figures:
        raise InputError(
            f"None of the columns ({name_some(table.names)}) holds quantities: add one (of 1s, if "
            "each row is one unit), or set `quantity_column`."
        )
    return figures


def _priced(table: Table, figures: list[int]) -> list[int]:
    """Return the figure that, times a price, gives another, which is money whatever its name."""
    labels, numbers = table.labels, table.body.texts.numbers
    prices = [column for column in figures if header_words.is_price(labels[column])][:5]
    counts = [column for column in figures if not header_words.is_other(labels[column])][:20]
    counts = [column for column in counts if column not in prices]
    found = set()
    for values, price, count in product((numbers.point, numbers.comma), prices, counts):
        each, many = (values[table.sample[:, [column]]] for column in (price, count))
        others = values[table.sample[:, [c for c in figures if c not in (price, count)]]]
        fits = np.isclose(each * many, others, rtol=1e-3) & (each > 1) & (many > 0)
        if (fits.mean(axis=0) > 0.5).any():
            found.add(count)
    return list(found) if len(found) == 1 else []
