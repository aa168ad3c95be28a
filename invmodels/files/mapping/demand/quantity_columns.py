"""Which columns of a demand table hold the quantities, when the headers are no dates."""

import re
from dataclasses import replace
from itertools import product

import numpy as np

from invmodels.core.errors import InputError, name_some
from invmodels.core.question import Ambiguous
from invmodels.files.demand.layout import ALL_COLUMNS, QUANTITY_ROLES, STOCKOUT_ROLES, Layout
from invmodels.files.demand.options import Options
from invmodels.files.demand.rows import Rows
from invmodels.files.formats.grid import EMPTY, NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.mapping.draft import Draft
from invmodels.files.mapping.header_words import QUANTITY, WORDS, has, is_measure, quantity_rank
from invmodels.files.mapping.total_rows import is_total
from invmodels.files.tables.mapping import IGNORE
from invmodels.files.tables.table import Table
from invmodels.files.values.currencies import names_currency

_NO_ITEM = r"(?i)^(harga|price of)[ _]|[ _](price|id)( ?\(.*\))?$"  # "Harga beras", "meal_id"
ONE_QUANTITY_NEEDED = (
    "`stockout_column` needs a file with one quantity a row, or such a column under each month."
)
_SMALL = 1000  # under "Sales" or "Jumlah", figures that are mostly below this are taken for counts


def with_quantities(draft: Draft, layout: Layout, options: Options, *, guess: bool) -> Layout:
    """Complete a layout whose headers are no dates with the columns that are given, or guessed."""
    table = draft.table
    if layout.across is not None:
        return layout
    if not guess and options.quantity_column not in (None, [], [ALL_COLUMNS]):
        given = [table.find(name, "quantity_column") for name in options.quantity_column or ()]
        role = draft.roles.get(given[0]) if len(given) == 1 else "item_quantity"
        draft.give_only(role if role == "item_quantity" else "quantity", given, QUANTITY_ROLES)
    elif guess and not draft.having("quantity") and not (options.quantity_column and layout.heads):
        _assign_quantities(draft, sure=bool(options.quantity_column))
    columns = draft.having("quantity", "item_quantity")
    if len(columns) > 1 and draft.having("quantity"):
        raise InputError(f"Only one of {table.quoted(columns)} can be the quantity.")
    issued = any(WORDS.says("going_out", table.labels[c]) for c in draft.having("quantity"))
    if guess and issued and not draft.having("incoming"):
        for column in [c for c in draft.free() if _comes_in(table, c)][:1]:
            draft.assign(column, "incoming")
    heads = [_item_of_header(table, column) for column in draft.having("item_quantity")]
    if guess and heads and layout.stockouts:
        if draft.has_given(*STOCKOUT_ROLES):
            raise InputError(ONE_QUANTITY_NEEDED)
        draft.assign(layout.stockouts[0], IGNORE)
        layout = replace(layout, stockouts=[])
    return replace(layout, quantities=columns, heads=heads)


def _assign_quantities(draft: Draft, *, sure: bool) -> None:
    table, labels, has_items = draft.table, draft.table.labels, bool(draft.having("item"))
    if draft.having("item_quantity"):  # a new column among those of items is another item
        for column in draft.free():
            if table.kinds[column] == NUMBER and not _is_no_item(labels[column]):
                draft.assign(column, "item_quantity")
        return
    figures = _figures(table, draft.free(), has_items)
    ranks = {column: quantity_rank(labels[column]) for column in figures}
    for column in figures:
        money = table.body.texts.numbers.money[table.sample[:, column]].any()
        ranks[column] = (
            min(ranks[column], 1) if money or table.kinds[column] == EMPTY else ranks[column]
        )
    series = [] if has_items else _series(table, figures, ranks)
    if len(series) > 1:
        for column in series:
            measure = labels[column].replace(_item_of_header(table, column), "")
            said = sure or quantity_rank(measure) >= QUANTITY
            rest = header_words.words(labels[column]) - header_words.listed("thing")
            said |= has(labels[column], "thing") and all(len(w) < 2 or w.isdigit() for w in rest)
            draft.assign(
                column, "item_quantity", "" if said else "Its header is taken for an item."
            )
        return
    column, doubt = _best_quantity(table, figures, ranks, series)
    draft.assign(column, "quantity", "" if sure else doubt)


def _best_quantity(
    table: Table, figures: list[int], ranks: dict[int, int], series: list[int]
) -> tuple[int, str]:
    """Return the likeliest column, and any doubt. Its rivals are left in doubt too."""
    labels = table.labels
    converted = [c for c in figures if WORDS.is_just("base_quantity", labels[c])]
    units = [label for label in labels if has(label, "unit") and not header_words.is_price(label)]
    if converted and len(units) > 1:  # beside a quantity in the unit of the sale
        return converted[0], ""
    issues = [column for column in figures if WORDS.is_just("stock_issue", labels[column])]
    if len(issues) == 1 and max(ranks.values()) < 2 and any(_comes_in(table, c) for c in figures):
        return issues[0], ""
    unknown = "Its header is not known to mean demand."
    if max(ranks.values()) < QUANTITY and (priced := _priced(table, figures)):
        return priced[0], unknown * (ranks[priced[0]] < 2)
    others = [
        c
        for c in figures
        if not (ranks[c] or table.kinds[c] == EMPTY or header_words.item_rank(labels[c]))
        and not (header_words.is_other(labels[c]) or _is_no_item(labels[c]))
    ]
    # "Order total amount" is money, whatever else the file lacks.
    named = [
        c
        for c in figures
        if ranks[c] and not (has(labels[c], "paperwork people") and ranks[c] == 1)
    ]

    named = [c for c in named if table.kinds[c] != EMPTY or len(figures) == 1]

    def merit(column: int) -> tuple[int, bool, bool, bool, int]:
        label = labels[column]
        # In a stock report, "Permintaan" is what the store asks of its own supplier.
        asked = has(label, "demand") and any(_comes_in(table, c) for c in figures)
        side = has(label, "side_quantity") or is_total(label)
        rank = ranks[column] - 2 * asked - 2 * (ranks[column] == 1 and side)
        return (
            rank,
            has(label, "sold"),
            has(label, "ordered"),
            "total" not in label.lower(),
            -len(label),
        )

    # "Stock issued" and "Stock qty" have a word of stock, and may yet be what went out.
    stocked = [
        c for c in figures if has(labels[c], "sold flow") and not header_words.is_price(labels[c])
    ]
    stocked = [
        c
        for c in converted + stocked
        if "stock" in labels[c].lower() or "stok" in labels[c].lower()
    ]
    if stocked and max(ranks.values()) < 2:
        return stocked[0], unknown
    if not (candidates := named + (others or series)):
        raise Ambiguous(
            "The figures look like money or stock, and none like demand. Which column holds the "
            "quantity demanded? If none does, export the file again with quantities.",
            "quantity_column",
            [table.names[column] for column in figures],
        )
    best = max(candidates, key=merit)
    known = is_measure(labels[best]) and (ranks[best] > 1 or has(labels[best], "actual"))
    return best, "" if known else unknown


def doubt_figures(draft: Draft, rows: Rows) -> None:
    """Doubt figures that a title, a format or their size says may be money, stock or purchases."""
    table, layout, numbers = rows.table, rows.layout, rows.table.body.texts.numbers
    label = table.labels[layout.quantities[0]] if layout.is_long else layout.measure
    titles = [*table.body.texts.of(table.titles[~numbers.money[table.titles]]), table.body.sheet]
    titles += [table.labels[column] for column in layout.keys if not layout.is_long]
    doubt = ""
    if not has(label, "sold demand") and not WORDS.says("going_out", label) and not rows.types:
        doubt = "A title says that it may be something else." * any(
            WORDS.says("of_something_else", title) for title in titles
        )
    cells = table.sample[:, layout.quantities]
    if (
        numbers.money[cells].any()
        or names_currency(label)
        or (quantity_rank(label) < QUANTITY and _may_be_money(rows, label, titles))
    ):
        doubt = "It may hold money, and not quantities."
    for column in layout.quantities if doubt else ():
        draft.assign(column, draft.roles[column], doubt)


def _may_be_money(rows: Rows, label: str, titles: list[str]) -> bool:
    table, layout = rows.table, rows.layout
    numbers, spare = table.body.texts.numbers.under(rows.decimal), layout.spare(table)
    prices = [c for c in layout.spare(table, NUMBER) if header_words.is_price(table.labels[c])]
    if np.isin(table.body.columns[layout.quantities], table.body.currency_columns).any():
        return True
    if not prices and any(WORDS.is_just("currency_header", table.labels[c]) for c in spare):
        return True
    if any(WORDS.says("in_money", title) or names_currency(title) for title in titles):
        return not any(WORDS.says("in_units", title) for title in titles)
    some, each = (
        np.abs(numbers[table.sample[:, layout.quantities]]),
        numbers[table.sample[:, prices]],
    )
    if not len(figures := some[some > 0]):
        return False
    usual, hundreds = np.median(figures), (figures % 100 == 0).mean() > 0.9
    if not has(label, "may_be_money"):
        return usual >= 100 * _SMALL and hundreds
    if layout.is_long and ((some >= each) & (each > 1)).all(axis=0).any():
        return True
    if has(label, "in_rupiah"):  # a sum in rupiah is large, or at least round
        return usual >= (_SMALL if hundreds else 10 * _SMALL)
    return usual >= _SMALL or (figures % 1 > 0).any()


def _comes_in(table: Table, column: int) -> bool:
    label = table.labels[column]
    is_money = header_words.is_price(label) or has(label, "worth")
    return (
        table.kinds[column] in (NUMBER, EMPTY) and WORDS.says("coming_in", label) and not is_money
    )


def _item_of_header(table: Table, column: int) -> str:
    """Of a header in two rows, "Bolt" above "Qty ordered", return "Bolt"."""
    label, row = table.labels[column] or table.names[column], table.body.texts[table.header[column]]
    for item, measure in ((label.removesuffix(row), row), (row, label.removeprefix(row))):
        if f"{item}{measure}" == label and item.strip() and is_measure(measure):
            return item.strip()
    return label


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


def adds_up(table: Table, column: int, parts: list[int], *, least: int = 1) -> bool:
    """Tell whether a column is the sum of at least so many of the parts just before it."""
    numbers = table.body.texts.numbers
    before = [other for other in parts if other < column][::-1]
    for values in (numbers.point, numbers.comma):
        sums = np.nan_to_num(values[table.sample[:, before]]).cumsum(axis=1)[:, least - 1 :]
        own = np.nan_to_num(values[table.sample[:, [column]]])
        if own.any() and np.isclose(sums, own, rtol=1e-3).all(axis=0).any():
            return True
    return False


def _figures(table: Table, free: list[int], has_items: bool) -> list[int]:
    """Return the columns that measure something. A "Sales" column of people's names does not."""
    labels, texts = table.labels, table.body.texts
    named = [c for c in free if table.kinds[c] == TEXT and quantity_rank(labels[c]) > 1]
    worded = [c for c in named if texts.matching(table.sample[:, c], r"^\W*\d").any()]
    figures = [c for c in free if table.kinds[c] in (NUMBER, EMPTY) or c in worded] or named
    if len(figures) > 1:
        counters = [c for c in figures[:3] if _is_counter(table, c)]
        figures = [column for column in figures if column not in counters] or figures
    if has_items:  # otherwise "Part no 7" may head an item's own column
        figures = [column for column in figures if not header_words.is_identifier(labels[column])]
    if not figures:
        raise InputError(
            f"None of the columns ({name_some(table.names)}) holds quantities: add one (of 1s, if "
            "each row is one unit), or set `quantity_column`."
        )
    return figures


def _is_counter(table: Table, column: int) -> bool:
    label = table.labels[column]
    if not header_words.is_counter(label) or (
        len(label) == 1 and label.isalpha() and len(table.body) < 5
    ):
        return False
    return header_words.words(label) == {"unnamed", "0"} or counts_rows(table, column)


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


def _series(table: Table, figures: list[int], ranks: dict[int, int]) -> list[int]:
    """Return the columns that could each be an item, beside a column of months."""
    labels = table.labels
    kept = [c for c in figures if not _is_no_item(labels[c])]
    kept = [c for c in kept if labels[c] or table.kinds[c] != EMPTY]
    # A total with no header of its own has none, or seems to stand under an item's.
    untitled = [c for c in kept if not labels[c] or labels[c] in labels[:c]]
    titled = [column for column in kept if column not in untitled]
    kept = [c for c in kept if c in titled or not _sums_its_like(table, c, titled)]
    kept = [c for c in kept if not re.search(_NO_ITEM, labels[c])] or kept
    parts = [column for column in kept if not is_total(labels[column])]
    bare = [c for c in parts if ranks[c] and labels[c][1:] and is_measure(labels[c])]
    parts = [column for column in parts if column not in bare]
    measured = [c for c in parts if has(labels[c], "measure quantity")]  # "Rice_kg", "Boxes_pcs"
    for column in bare if len(measured) < 2 else ():
        sure = ranks[column] > 1 or has(labels[column], "actual")
        if sure and not adds_up(table, column, parts, least=2):
            return []  # "Sales" beside "Temperature" is one series
    # Beside "Sales A" and "Sales B", "Stock A" and "Value A" are no items.
    worded = [c for c in parts if ranks[c] > 1 and not re.search(r"\d ?[^\W\d]", labels[c])]
    demand = [c for c in parts if not header_words.is_other(labels[c]) and ranks[c] != 1]
    if worded and 2 * len(worded) >= len(demand):
        parts = demand
    # "Total drinks" adds up, and "Total Care Shampoo" does not.
    single = [c for c in parts if not is_total(labels[c].replace("_", " "), loosely=True)]
    unsummed = set(single)
    # A total may leave out the items that are counted in another unit.
    return [
        c
        for c in parts
        if c in unsummed
        or not any(adds_up(table, c, single[:n]) for n in {len(single), len(single) - 1})
    ]


def _is_no_item(label: str) -> bool:
    """Tell "Product views" and "Orders cancelled" from an item called "Stock pot"."""
    of_sales = header_words.is_only(label, "derived paperwork people", "thing links side_quantity")
    return (of_sales or header_words.is_surely_other(label)) and not re.search(r"[$€£]\d", label)


def _sums_its_like(table: Table, column: int, others: list[int]) -> bool:
    """Tell whether a column adds up the others, or those under the same lowest header."""
    alike = [other for other in others if table.header[other] == table.header[column]]
    numbers, sample = table.body.texts.numbers, table.sample
    return any(
        np.allclose(np.nansum(values[sample[:, parts]], axis=1), own, rtol=1e-3)
        for values, parts in product((numbers.point, numbers.comma), (others, alike))
        if len(parts) > 1 and (own := np.nan_to_num(values[sample[:, column]])).any()
    )
