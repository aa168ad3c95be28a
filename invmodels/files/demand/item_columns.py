"""Which columns of a demand table name the item and its location."""

from dataclasses import replace

import numpy as np

from invmodels.core.errors import InputError
from invmodels.files.demand.layout import ALL_COLUMNS, Layout
from invmodels.files.demand.movement_columns import type_column
from invmodels.files.demand.options import Options
from invmodels.files.demand.quantity_columns import counts_rows, incoming_column, quantity_columns
from invmodels.files.demand.stockouts import stockout_column
from invmodels.files.formats.grid import DATE, EMPTY, NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.mapping.total_rows import is_total
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.table import Table
from invmodels.files.values.date_spellings import split_date, weekday_names


def with_columns(table: Table, layout: Layout, options: Options) -> Layout:
    """Complete a layout of periods with its item, location and quantity columns."""
    if options.quantity_column not in (None, [], [ALL_COLUMNS]) and layout.across is None:
        given = [table.find(name, "quantity_column") for name in options.quantity_column or ()]
        layout = replace(layout, quantities=given)
    taken = {*layout.when.values(), *layout.quantities}
    free = [c for c in table.columns_of(NUMBER, TEXT, DATE) if c not in taken]
    stockouts = [] if layout.across is not None else stockout_column(table, free)
    if options.stockout_column and not layout.stockouts:
        stockouts = [table.find(options.stockout_column[0], "stockout_column")]
    free = [column for column in free if column not in stockouts]
    if options.item_column is None:
        items = _item_column(table, layout, free)
    else:
        items = [table.find(name, "item_column") for name in options.item_column]
    free = [column for column in free if column not in items]
    places = [c for c in free if header_words.is_place(table.labels[c]) and _names_rows(table, c)]
    if not layout.quantities:
        empty = [c for c in table.columns_of(EMPTY) if table.labels[c] and c not in taken]
        figures = [column for column in sorted(free + empty) if column not in places]
        layout = replace(layout, quantities=quantity_columns(table, figures, bool(items)))
    if layout.is_long:
        others = [c for c in free + table.columns_of(EMPTY) if c not in layout.quantities]
        layout = replace(layout, incoming=incoming_column(table, layout.quantities[0], others))
    if stockouts and layout.is_long and options.stockout_column != []:
        layout = replace(layout, stockouts=stockouts, stockout_header=table.names[stockouts[0]])
    elif stockouts and options.stockout_column:
        raise InputError(
            "`stockout_column` needs a file with one quantity a row, or such a column under each "
            "month."
        )
    # Of a warehouse and its region, the warehouse is the location.
    places = [place for place in places if table.count_labels(place) > 1]
    places = [max(places, key=table.count_labels)] if places else []
    if not items and not layout.items_across and options.item_column is None:
        items, places = places, []
    return replace(layout, items=items, places=places)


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


def _item_column(table: Table, layout: Layout, free: list[int]) -> list[int]:
    wide = layout.across is not None
    labels = [c for c in free if wide or _names_rows(table, c)]
    if (named := named_item_column(table, labels, listed=wide)) is not None:
        return [named]

    candidates = [c for c in free if _could_name(table, c, layout) and not type_column(table, c)]
    if wide:
        others = [c for c in candidates if not header_words.is_paperwork(table.labels[c])]
        uncounted = [c for c in others or candidates if not counts_rows(table, c)]
        candidates = uncounted or [c for c in candidates if len(table.body) > 1 and not layout.when]
    elif table.count_groups(list(layout.when.values())) == len(table.body) and layout.when:
        if grouped := [c for c in candidates if _says_item(table.labels[c])]:
            return [max(grouped, key=table.count_labels)]
        # Each date has one row, so a column of text is a remark unless it never changes.
        return [c for c in candidates if table.cells(c).all() and table.count_labels(c) == 1][:1]
    goods = [c for c in candidates if not header_words.is_place(table.labels[c])]
    if not wide and not goods:
        return []
    varying = [column for column in goods if table.count_labels(column) > 1]
    candidates = varying or [c for c in candidates if table.count_labels(c) > 1] or candidates
    if len(candidates) < 2:
        return candidates
    finest = max(candidates, key=table.count_labels)
    filled = table.take(table.cells(finest) > 0)
    # A category says nothing that its item does not; a few slips aside.
    if filled.count_groups(candidates) <= 1.1 * table.count_labels(finest):
        return [finest]
    if [c for c in candidates if header_words.is_name(table.labels[c])] == [finest]:
        return [finest]
    raise Ambiguous(
        "Which column names the item?", "item_column", [table.names[c] for c in candidates]
    )


def _says_item(label: str) -> bool:
    return bool(header_words.item_rank(label)) or header_words.is_name(label)


def _could_name(table: Table, column: int, layout: Layout) -> bool:
    label, texts = table.labels[column], table.body.texts
    wide = layout.across is not None
    if header_words.is_unit(label) or split_date(label)[0] or is_total(label) or label == "Status":
        return False
    if header_words.is_contact(label):
        return False
    if table.kinds[column] == TEXT:
        cells = texts.of(texts.distinct(table.sample[:, column]))
        weekdays = all(text.casefold().split("-")[0] in weekday_names() for text in cells)
        quarters = texts.matching(table.sample[:, column], r"^(q|qtr|tw) ?[1-4]\b").mean() > 0.8
        flags = {text.casefold() for text in cells} <= {"true", "false", "yes", "no", "ya", "tidak"}
        amounts = texts.matching(table.sample[:, column], r"^\W*\d").mean() > 0.8
        amounts &= header_words.is_price(label) or header_words.quantity_rank(label) > 0
        if weekdays or quarters or flags or amounts or header_words.quantity_rank(label) > 1:
            return False
        if label.casefold() == "keterangan" and not wide:  # a description, or only a remark
            return _parts_dates(table, column, layout)
        return wide or not (header_words.is_paperwork(label) or header_words.names_period(label))
    if table.kinds[column] != NUMBER or header_words.is_other(label):
        return False
    if not texts.matching(table.sample[:, column], r"^\d+$").any():
        return False
    if wide:
        return column < layout.quantities[0] and not header_words.quantity_rank(label)
    if header_words.item_rank(label) == header_words.GROUP and _names_rows(table, column):
        return True
    # Without a header, or under "ID": whole numbers before the date that come again and again.
    before = bool(layout.when) and column < max(layout.when.values())
    repeats = 2 * table.count_labels(column) <= len(table.body)
    if header_words.is_identifier(label) and len(header_words.words(label)) > 1:  # "meal_id"
        of_other = header_words.is_paperwork(label) or header_words.names_period(label)
        return not of_other and _parts_dates(table, column, layout)
    unnamed = header_words.words(label) <= {"id"} and not counts_rows(table, column)
    return unnamed and repeats and (before or label != "")


def _parts_dates(table: Table, column: int, layout: Layout) -> bool:
    """Tell whether a column's labels come again and again, and tell one date's rows apart."""
    when, size = list(layout.when.values()), len(table.body)
    if np.count_nonzero(table.cells(column)) < 0.9 * size or 2 * table.count_labels(column) > size:
        return False
    return table.count_groups([*when, column]) > 1.5 * table.count_groups(when)
