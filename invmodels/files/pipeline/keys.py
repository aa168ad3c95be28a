"""Which columns of a demand table name the item, and which hold its quantity."""

import re

import numpy as np

from invmodels.core.errors import InputError, name_some
from invmodels.files.pipeline import vocabulary
from invmodels.files.pipeline.dates import split_date, weekday_names
from invmodels.files.pipeline.grid import DATE, EMPTY, NUMBER, TEXT
from invmodels.files.pipeline.layout import Layout
from invmodels.files.pipeline.options import Options
from invmodels.files.pipeline.rows import group_rows, is_total, measure_column
from invmodels.files.pipeline.table import Table
from invmodels.files.reading import Ambiguous


def find_keys(
    table: Table, layout: Layout, options: Options, notes: list[str]
) -> tuple[list[int], list[int]]:
    """Return the item and location columns, and complete the layout's quantities."""
    if options.quantity_column and layout.across is None:
        layout.quantities = [table.find(n, "quantity_column") for n in options.quantity_column]
    taken = {*layout.when.values(), *layout.quantities}
    free = [c for c in table.columns_of(NUMBER, TEXT, DATE) if c not in taken]
    if options.item_column is None:
        items = _item_column(table, layout, free)
    else:
        items = [table.find(name, "item_column") for name in options.item_column]
    free = [column for column in free if column not in items]
    places = [c for c in free if vocabulary.is_place(table.labels[c]) and _names_rows(table, c)]
    if not layout.quantities:
        empty = [c for c in table.columns_of(EMPTY) if table.labels[c] and c not in taken]
        figures = [column for column in sorted(free + empty) if column not in places]
        layout.quantities = _quantity_columns(table, figures, bool(items))
    layout.items_across = layout.across is None and len(layout.quantities) > 1
    places = [place for place in places if count_labels(table, place) > 1]
    if not items and not layout.items_across and places and options.item_column is None:
        return [max(places, key=lambda place: count_labels(table, place))], []
    # Of a warehouse and its region, the warehouse is the location.
    return items, [max(places, key=lambda place: count_labels(table, place))] if places else []


def named_item_column(table: Table, columns: list[int]) -> int | None:
    """Return the column whose header best says "item": a code rather than a name."""
    ranks = {column: vocabulary.item_rank(table.labels[column]) for column in columns}
    ranked = sorted((c for c in columns if ranks[c] > vocabulary.GROUP), key=lambda c: -ranks[c])
    filled = {column: np.count_nonzero(table.sample[:, column]) for column in ranked}
    ranked = [c for c in ranked if 2 * filled[c] >= max(filled.values())] if ranked else []
    if len(ranked) > 1 and vocabulary.words(table.labels[ranked[0]]) <= {"item", "no"}:
        # On an order or a list, "Item" may only number the lines.
        ranked = ranked[1:] if _numbers_lines(table, ranked[0], ranked[1]) else ranked
    if not ranked:
        return None
    best = ranked[0]
    for column in ranked:
        # "Code" beside "Item name" is the item's code, unless it is the order's.
        if ranks[column] == vocabulary.BARE_CODE and ranks[best] != vocabulary.CODE:
            names = count_labels(table, best)
            if names <= count_labels(table, column) <= 1.25 * names:
                return column
    return best


def count_labels(table: Table, column: int) -> int:
    return len(table.body.texts.distinct(table.cells(column)))


def counts_rows(table: Table, column: int) -> bool:
    """Tell whether a column numbers the rows 1, 2, 3, perhaps starting again."""
    values = table.body.texts.numbers.point[table.cells(column)[:2000]]
    values = values[~np.isnan(values)]
    if table.kinds[column] != NUMBER or not len(values) or values[0] not in (0, 1):
        return False
    if table.body.texts.matching(table.cells(column)[:50], r"^0\d").any():
        return False
    steps = np.diff(values) == 1
    named = vocabulary.is_counter(table.labels[column])
    return bool((steps | (values[1:] == values[0])).all() and (named or steps.sum() >= 3))


def _numbers_lines(table: Table, column: int, other: int) -> bool:
    if table.kinds[column] != NUMBER:
        return False
    pairs = _count_groups(table, [column, other])
    small = np.nanmax(table.body.texts.numbers.point[table.sample[:, column]], initial=0) < 1000
    return bool(small and pairs > 1.5 * min(count_labels(table, c) for c in (column, other)))


def _count_groups(table: Table, columns: list[int]) -> int:
    return len(np.unique(group_rows(table, columns)))


def _names_rows(table: Table, column: int) -> bool:
    """Tell a column of store numbers from one of a store's sales, as in "Store 1"."""
    if table.kinds[column] != NUMBER:
        return True
    label = table.labels[column]
    return all(map(vocabulary.is_known, vocabulary.words(label)))


def _item_column(table: Table, layout: Layout, free: list[int]) -> list[int]:
    wide = layout.across is not None
    labels = [c for c in free if wide or _names_rows(table, c)]
    if (named := named_item_column(table, labels)) is not None:
        return [named]

    measure = measure_column(table, [c for c in free if table.kinds[c] == TEXT])
    candidates = [c for c in free if c != measure and _could_name(table, c, layout)]
    if wide:
        others = [c for c in candidates if not vocabulary.is_paperwork(table.labels[c])]
        uncounted = [c for c in others or candidates if not counts_rows(table, c)]
        candidates = uncounted or [c for c in candidates if len(table.body) > 1 and not layout.when]
    elif _count_groups(table, list(layout.when.values())) == len(table.body) and layout.when:
        if grouped := [c for c in candidates if vocabulary.item_rank(table.labels[c])]:
            return [max(grouped, key=lambda column: count_labels(table, column))]
        # Each date has one row, so a column of text is a remark unless it never changes.
        return [c for c in candidates if table.cells(c).all() and count_labels(table, c) == 1][:1]
    goods = [c for c in candidates if not vocabulary.is_place(table.labels[c])]
    if not wide and not goods:
        return []
    varying = [column for column in goods if count_labels(table, column) > 1]
    candidates = varying or [c for c in candidates if count_labels(table, c) > 1] or candidates
    if len(candidates) < 2:
        return candidates
    finest = max(candidates, key=lambda column: count_labels(table, column))
    filled = table.take(table.cells(finest) > 0)
    # A category says nothing that its item does not; a few slips aside.
    if _count_groups(filled, candidates) <= 1.1 * count_labels(table, finest):
        return [finest]
    raise Ambiguous(
        "Which column names the item?", "item_column", [table.names[c] for c in candidates]
    )


def _could_name(table: Table, column: int, layout: Layout) -> bool:
    label, texts = table.labels[column], table.body.texts
    wide = layout.across is not None
    if vocabulary.is_unit(label) or split_date(label)[0] or is_total(label):
        return False
    if table.kinds[column] == TEXT:
        cells = texts.of(texts.distinct(table.sample[:, column]))
        weekdays = all(text.casefold().split("-")[0] in weekday_names() for text in cells)
        quarters = texts.matching(table.sample[:, column], r"^(q|qtr|tw) ?[1-4]\b").mean() > 0.8
        flags = {text.casefold() for text in cells} <= {"true", "false", "yes", "no", "ya", "tidak"}
        if weekdays or quarters or flags or vocabulary.quantity_rank(label) > 1:
            return False
        return wide or not (vocabulary.is_paperwork(label) or vocabulary.names_period(label))
    if table.kinds[column] != NUMBER or vocabulary.is_other(label):
        return False
    if not texts.matching(table.sample[:, column], r"^\d+$").any():
        return False
    if wide:
        return column < layout.quantities[0] and not vocabulary.quantity_rank(label)
    if vocabulary.item_rank(label) == vocabulary.GROUP and _names_rows(table, column):
        return True
    # Without a header, or under "ID": whole numbers before the date that come again and again.
    before = bool(layout.when) and column < max(layout.when.values())
    repeats = 2 * count_labels(table, column) <= len(table.body)
    unnamed = vocabulary.words(label) <= {"id"} and not counts_rows(table, column)
    return unnamed and repeats and (before or label != "")


def _quantity_columns(table: Table, free: list[int], has_items: bool) -> list[int]:
    labels = table.labels
    figures = [
        column
        for column in free
        if table.kinds[column] in (NUMBER, EMPTY)
        or (table.kinds[column] == TEXT and vocabulary.quantity_rank(labels[column]) > 1)
    ]
    if len(figures) > 1:
        counters = [c for c in figures[:3] if _is_counter(table, c)]
        figures = [column for column in figures if column not in counters] or figures
    if not figures:
        raise InputError(
            f"None of the columns ({name_some(table.names)}) holds quantities: add one, or set "
            "`quantity_column`."
        )
    ranks = {column: vocabulary.quantity_rank(labels[column]) for column in figures}
    for column in figures:
        money = table.body.texts.numbers.money[table.sample[:, column]].any()
        if money or table.kinds[column] == EMPTY:
            ranks[column] = min(ranks[column], 1)
    possible = [column for column in figures if not vocabulary.is_other(labels[column])]
    if not has_items and len(series := _series(table, figures, ranks)) > 1:
        return series
    best = [column for column in figures if 0 < ranks[column] == max(ranks.values())]
    unknown = [c for c in possible if not ranks[c] and not vocabulary.is_surely_other(labels[c])]
    unknown = [
        c for c in unknown if table.kinds[c] != EMPTY and not vocabulary.item_rank(labels[c])
    ]
    if not has_items and not best:
        unknown = _series(table, figures, ranks)
    if best and ranks[best[0]] == 1 and is_total(labels[best[0]]):
        best += unknown  # "Total" beside another figure is more often money
    best = best or unknown
    if len(best) == 1:
        return best
    raise Ambiguous(
        "Which column holds the quantity demanded?",
        "quantity_column",
        [table.names[column] for column in best or figures],
    )


def _is_counter(table: Table, column: int) -> bool:
    label = table.labels[column]
    if not vocabulary.is_counter(label) or (
        len(label) == 1 and label.isalpha() and len(table.body) < 5
    ):
        return False
    return vocabulary.words(label) == {"unnamed", "0"} or counts_rows(table, column)


def _series(table: Table, figures: list[int], ranks: dict[int, int]) -> list[int]:
    """Return the columns that could each be an item, beside a column of months."""
    labels = table.labels
    kept = [c for c in figures if not vocabulary.is_surely_other(labels[c])]
    kept = [c for c in kept if labels[c] or table.kinds[c] != EMPTY]
    parts = [column for column in kept if not is_total(labels[column])]
    bare = [c for c in parts if ranks[c] and labels[c][1:] and _only_quantity_words(labels[c])]
    if any(ranks[column] > 1 for column in bare):
        return []  # "Sales" beside "Temperature" is one series
    parts = [column for column in parts if column not in bare]
    # Beside "Sales A" and "Sales B", "Stock A" and "Value A" are no items.
    worded = [c for c in parts if ranks[c] > 1 and not re.search(r"\d ?[^\W\d]", labels[c])]
    demand = [c for c in parts if not vocabulary.is_other(labels[c]) and ranks[c] != 1]
    if worded and 2 * len(worded) >= len(demand):
        parts = demand
    return [c for c in parts if not _sums_others(table, c, parts)]


def _only_quantity_words(label: str) -> bool:
    """Tell "Units sold (kg)" from "Sales of rice" and "Tea 10 pcs"."""
    found = vocabulary.words(label.partition("(")[0]) - {"of", "monthly", "net", "kg", "bulanan"}
    return all(vocabulary.quantity_rank(word) or word in ("unit", "order") for word in found)


def _sums_others(table: Table, column: int, parts: list[int]) -> bool:
    """Tell "Total drinks" from "Total Care Shampoo" by whether the columns before add up to it."""
    if not is_total(table.labels[column], loosely=True):
        return False
    numbers = table.body.texts.numbers
    before = [other for other in parts if other < column][::-1]
    before = [other for other in before if not is_total(table.labels[other], loosely=True)]
    for values in (numbers.point, numbers.comma):
        sums = np.nan_to_num(values[table.sample[:, before]]).cumsum(axis=1)
        own = np.nan_to_num(values[table.sample[:, [column]]])
        if own.any() and np.isclose(sums, own, rtol=1e-3).all(axis=0).any():
            return True
    return False
