"""Which columns of a demand table name the item and its location."""

from functools import partial

import numpy as np

from invmodels.core.arrays import Ints
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.options import Options
from invmodels.files.demand.rows import Rows
from invmodels.files.formats.grid import EMPTY, NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.mapping.demand.movement_types import meaning_of
from invmodels.files.mapping.demand.quantity_columns import counts_rows
from invmodels.files.mapping.draft import FEW, Draft
from invmodels.files.mapping.header_words import WORDS, has
from invmodels.files.mapping.total_rows import is_total
from invmodels.files.tables.mapping import IGNORE
from invmodels.files.tables.table import Table
from invmodels.files.values.date_spellings import split_date, weekday_names

_LOCATIONS = {"sum": "Add up an item's locations", "apart": "Plan each location apart"}


def assign_items(draft: Draft, layout: Layout) -> None:
    table, wide = draft.table, layout.across is not None
    free = [column for column in draft.free() if table.kinds[column] != EMPTY]
    if draft.having("item", "item_quantity"):
        return
    named = named_item_column(
        table, [c for c in free if wide or _names_rows(table, c)], listed=wide
    )
    if named is None:
        for column in table.columns_of(EMPTY):
            if header_words.item_rank(table.labels[column]) >= header_words.NAME:
                draft.assign(column, IGNORE, "It should name the items, but is empty.")
        if (guess := _guess_item(table, layout, free)) is not None:
            label = table.labels[guess]
            sure = has(label, "thing") or header_words.item_rank(label)
            sure = sure or (wide and header_words.is_counter(label))
            draft.assign(guess, "item", "" if sure else "Its header is not known to name items.")
    elif wide or not WORDS.is_just("party_or_item", table.labels[named]):
        draft.assign(named, "item")
    elif (np.count_nonzero(table.body.codes[:5000], axis=1) == 1).sum() > 1:
        draft.assign(named, IGNORE, "It may name customers, and the headings the items.")
    else:
        draft.assign(named, "item", "It may name customers, and not items.")


def assign_location(draft: Draft, layout: Layout, options: Options) -> None:
    table, free = draft.table, [c for c in draft.free() if draft.table.kinds[c] != EMPTY]
    apart, is_status = options.locations == "apart", partial(meaning_of, is_status=True)
    places = [
        column
        for column in free
        if header_words.is_place(label := table.labels[column])
        and _names_rows(table, column)
        and not (WORDS.says("source_header", label) or WORDS.says("destination_header", label))
        and not (WORDS.says("status_header", label) and table.share(column, is_status))
    ]
    doubt, unknown = "", [c for c in free if not header_words.is_known(table.labels[c])]
    if apart and not places:
        places = [
            c for c in unknown if _could_name(table, c, layout) and table.count_labels(c) <= FEW
        ]
        doubt = "Its header is not known to name locations."
    if places and not draft.having("location"):
        # Of a warehouse and its region, the warehouse is the location.
        place = max(places, key=table.count_labels)
        alone = not draft.having("item") and options.item_column is None and not apart
        figures = [column for column in unknown if table.kinds[column] == NUMBER]
        series = alone and table.count_labels(place) > 1 and (layout.across or len(figures) < 2)
        draft.assign(place, "item" if series else "location", doubt)
    if draft.having("location"):
        given = "apart" if apart else "sum"
        draft.ask("locations", "An item may be at several locations.", _LOCATIONS, "sum", given)


def follows_item(rows: Rows, column: int) -> bool:
    """Tell whether each item has one label only in a column, as it has one category."""
    item = np.where(rows.live, rows.item, -1)
    return not len(items_with_several(rows.table.cells(column), item))


def items_with_several(labels: Ints, item: Ints) -> Ints:
    """Return the items whose rows differ in a label, where they have one."""
    filled = (labels > 0) & (item >= 0)
    one = np.zeros(item.max() + 1, labels.dtype)
    one[item[filled]] = labels[filled]
    return np.flatnonzero(np.bincount(item[filled][one[item[filled]] != labels[filled]]))


def is_calendar(table: Table, column: int) -> bool:
    """Tell a column of weekdays, quarters or times of day."""
    texts, cells = table.body.texts, table.sample[:, column]
    if table.share(column, lambda text: text.casefold().split("-")[0] in weekday_names()) == 1:
        return True
    return texts.matching(cells, r"^(q|qtr|tw) ?[1-4]\b|^\d\d?:\d\d").mean() > 0.8


def named_item_column(table: Table, columns: list[int], *, listed: bool = True) -> int | None:
    """Return the column whose header best says "item": a code rather than a name.

    In a `listed` table a row is an item, and in any other it may be an order.
    """
    ranks = {column: header_words.item_rank(table.labels[column]) for column in columns}
    if any(rank > header_words.GROUP for rank in ranks.values()):
        ranks |= {c: header_words.BARE_CODE for c in columns[:1] if _holds_codes(table, c)}
    ranked = sorted((c for c in columns if ranks[c] > header_words.GROUP), key=lambda c: -ranks[c])
    filled = {column: np.count_nonzero(table.sample[:, column]) for column in ranked}
    ranked = [c for c in ranked if 2 * filled[c] >= max(filled.values())]
    if len(ranked) > 1 and header_words.words(table.labels[ranked[0]]) <= {"item", "no"}:
        # On an order or a list, "Item" may only number the lines.
        ranked = ranked[1:] if _numbers_lines(table, ranked[0], ranked[1]) else ranked
    if not ranked:
        return None
    best = ranked[0]
    for column in ranked:
        # "Code" beside "Item name" is the item's code, unless it is the order's.
        if ranks[column] == header_words.BARE_CODE and ranks[best] != header_words.CODE:
            names, codes = table.count_labels(best), table.count_labels(column)
            if names <= codes <= 1.25 * names and go_together(table, column, best):
                return column
            # Several sizes may share a name, but a code has one name only.
            recurs = listed or 3 * codes <= len(table.body)
            if names < codes and recurs and table.count_groups([column, best]) == codes:
                return column
    return best


def go_together(table: Table, code: int, name: int) -> bool:
    """Tell whether a code mostly has one name, as the code of a movement has not."""
    pairs = table.sample[:, [code, name]]
    pairs = np.unique(pairs[pairs.all(axis=1)], axis=0)
    return len(pairs) <= 1.5 * len(np.unique(pairs[:, 0]))


def _holds_codes(table: Table, column: int) -> bool:
    """Tell a "No." column of codes such as 1896-S from one that counts rows."""
    if header_words.words(table.labels[column]) not in ({"no"}, {"nr"}, {"id"}):
        return False
    cells = table.sample[:, column]
    return bool(cells.any() and table.body.texts.matching(cells[cells > 0], r"\w{4}|\w-\w").all())


def _numbers_lines(table: Table, column: int, other: int) -> bool:
    if table.kinds[column] != NUMBER:
        return False
    pairs = table.count_groups([column, other])
    small = np.nanmax(table.body.texts.numbers.point[table.sample[:, column]], initial=0) < 1000
    return bool(small and pairs > 1.5 * min(table.count_labels(c) for c in (column, other)))


def _names_rows(table: Table, column: int) -> bool:
    """Tell a column of store numbers from one of a store's sales, as in "Store 1"."""
    if table.kinds[column] != NUMBER:
        return True
    label = table.labels[column]
    return all(map(header_words.is_known, header_words.words(label)))


def _guess_item(table: Table, layout: Layout, free: list[int]) -> int | None:
    """Of the columns that could name the item, return the one that tells most rows apart."""
    candidates = [column for column in free if _could_name(table, column, layout)]
    if layout.across is not None:
        others = [c for c in candidates if not has(table.labels[c], "paperwork")] or candidates
        uncounted = [column for column in others if not counts_rows(table, column)]
        candidates = uncounted or [c for c in candidates if len(table.body) > 1 and not layout.when]
    elif layout.when and table.count_groups(list(layout.when.values())) == len(table.body):
        # Each date has one row, so a column of text is a remark unless it never changes.
        named = [c for c in candidates if header_words.item_rank(table.labels[c])]
        candidates = named or [c for c in candidates if len(np.unique(table.cells(c))) == 1]
    goods = [c for c in candidates if not header_words.is_place(table.labels[c])]
    if layout.across is not None and max(map(table.count_labels, goods), default=0) < 2:
        goods = candidates
    return max(goods, key=table.count_labels, default=None)


def _could_name(table: Table, column: int, layout: Layout) -> bool:
    label, texts = table.labels[column], table.body.texts
    wide, cells = layout.across is not None, table.sample[:, column]
    if header_words.is_unit(label) or split_date(label)[0] or is_total(label):
        return False
    if header_words.is_movement_type(label) or has(label, "contact") or label.lower() == "status":
        return False
    if table.kinds[column] == TEXT:
        flags = texts.matching(
            cells[cells > 0], f"^({WORDS.pattern('yes')}|{WORDS.pattern('no')})$"
        )
        amounts = texts.matching(cells, r"^\W*\d").mean() > 0.8
        amounts &= header_words.is_price(label) or header_words.quantity_rank(label) > 0
        typed = table.share(column, lambda text: len(text) < 25 and meaning_of(text)) > 0.7
        if is_calendar(table, column) or flags.all() or amounts or typed:
            return False
        if WORDS.is_just("remark_or_item", label) and not wide:
            return _parts_dates(table, column, layout)
        other = has(label, "paperwork") or header_words.names_period(label)
        return (wide or not other) and header_words.quantity_rank(label) < 2
    if table.kinds[column] != NUMBER or header_words.is_other(label):
        return False
    if not texts.matching(cells, r"^\d+$").any():
        return False
    if wide:
        return column < min(layout.quantities) and not header_words.quantity_rank(label)
    if header_words.item_rank(label) == header_words.GROUP and _names_rows(table, column):
        return True
    if header_words.is_identifier(label) and len(header_words.words(label)) > 1:  # "meal_id"
        of_other = has(label, "paperwork") or header_words.names_period(label)
        return not of_other and _parts_dates(table, column, layout)
    # Without a header, or under "ID": whole numbers before the date that come again and again.
    before = bool(layout.when) and column < max(layout.when.values())
    unnamed = header_words.words(label) <= {"id"} and not counts_rows(table, column)
    return unnamed and 2 * table.count_labels(column) <= len(table.body) and (before or label != "")


def _parts_dates(table: Table, column: int, layout: Layout) -> bool:
    """Tell whether a column's labels come again and again, and tell one date's rows apart."""
    when, size = list(layout.when.values()), len(table.body)
    if np.count_nonzero(table.cells(column)) < 0.9 * size or 2 * table.count_labels(column) > size:
        return False
    return table.count_groups([*when, column]) > 1.5 * table.count_groups(when)
