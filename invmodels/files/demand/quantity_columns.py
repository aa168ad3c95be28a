"""Which columns of a demand table hold the quantities, when the headers are no dates."""

import re
from itertools import product

import numpy as np

from invmodels.core.errors import InputError, name_some
from invmodels.files.demand.movement_types import is_receipt, is_stock_issue, plain
from invmodels.files.formats.grid import EMPTY, NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.mapping import word_sets as vocab
from invmodels.files.mapping.total_rows import is_total
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.table import Table

_OUT = r"\b(out|outwards?|outbound|outgoing|issued?|issues|keluar|pengeluaran)\b"
_IN = r"\b(in(?! stock)|inwards?|inbound|incoming|received|receipts?|masuk|penerimaan|pemasukan)\b"
_NO_ITEM = r"(?i)^(harga|price of)[ _]|[ _](price|id)( ?\(.*\))?$"  # "Harga beras", "meal_id"


def quantity_columns(table: Table, free: list[int], has_items: bool) -> list[int]:
    """Return the column of demand, or several that are each an item."""
    labels = table.labels
    figures = _figures(table, free, has_items)
    ranks = {column: header_words.quantity_rank(labels[column]) for column in figures}
    for column in figures:
        money = table.body.texts.numbers.money[table.sample[:, column]].any()
        if money or table.kinds[column] == EMPTY:
            ranks[column] = min(ranks[column], 1)
    issues = [column for column in figures if is_stock_issue(labels[column])]
    if len(issues) == 1 and max(ranks.values()) < 2 and any(map(is_receipt, labels)):
        return issues
    if not has_items and len(series := _series(table, figures, ranks)) > 1:
        return series
    if max(ranks.values()) < header_words.QUANTITY and (priced := _priced(table, figures)):
        return priced
    best = [column for column in figures if 0 < ranks[column] == max(ranks.values())]
    unknown = [
        column
        for column in figures
        if not (ranks[column] or table.kinds[column] == EMPTY)
        and not (
            header_words.is_other(labels[column]) or header_words.is_surely_other(labels[column])
        )
        and not header_words.item_rank(labels[column])
    ]
    if not has_items and not best:
        unknown = _series(table, figures, ranks)
    beside_demand = all(header_words.words(labels[column]) & vocab.SIDE_QUANTITY for column in best)
    if best and ranks[best[0]] == 1 and (beside_demand or is_total(labels[best[0]])):
        best += unknown  # beside another figure, "Total" may be money and "Waste qty" no demand
    elif len(best) > 1:
        best = _plainest(table, best)
    best = best or unknown
    if len(best) == 1:
        best += [
            c for c in figures if c != best[0] and header_words.rivals(labels[best[0]], labels[c])
        ]
    if len(best) == 1 and plain(labels[best[0]]) == "permintaan" and any(map(is_receipt, labels)):
        # In a stock report it is what the store asks of its own supplier.
        best += [c for c in figures if c != best[0] and ranks[c] == header_words.QUANTITY]
    if len(best) == 1:
        return best
    all_money = not best and any(header_words.is_price(labels[column]) for column in figures)
    raise Ambiguous(
        "The figures look like money, and none like quantities. Which column holds the quantity "
        "demanded? If none does, export the file again with quantities."
        if all_money
        else "Which column holds the quantity demanded?",
        "quantity_column",
        [table.names[column] for column in best or figures],
    )


def incoming_column(table: Table, quantity: int, free: list[int]) -> list[int]:
    """Return the column of what came in, where the quantity is what went out."""
    if not re.search(_OUT, plain(table.labels[quantity])):
        return []
    labels = {c: table.labels[c] for c in free if table.kinds[c] in (NUMBER, EMPTY)}
    return [
        column
        for column, label in labels.items()
        if re.search(_IN, plain(label))
        and not (header_words.is_price(label) or header_words.is_worth(label))
    ][:1]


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
    named = [
        c for c in free if table.kinds[c] == TEXT and header_words.quantity_rank(labels[c]) > 1
    ]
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


def _plainest(table: Table, tied: list[int]) -> list[int]:
    """Narrow down columns whose headers all speak of quantity."""
    if all(np.array_equal(table.cells(tied[0]), table.cells(other)) for other in tied[1:]):
        return tied[:1]
    words = {column: header_words.words(table.labels[column]) for column in tied}
    ranks = {column: header_words.quantity_rank(table.labels[column]) for column in tied}
    tied = [column for column in tied if ranks[column] == max(ranks.values())]
    # What was ordered may be the customers' demand, or the planner's own purchases.
    if any(words[column] & {"ordered", "dipesan"} for column in tied):
        return tied
    for narrower in (
        [column for column in tied if words[column] & vocab.SOLD],
        [column for column in tied if "total" not in words[column]],
    ):
        tied = narrower or tied
    bare = [column for column in tied if len(words[column]) == 1]
    # "Qty" beside "Qty free" is the quantity, but beside "Units" it is one of two.
    if len(bare) == 1 and all(words[bare[0]] <= words[column] for column in tied):
        return bare
    return tied


def _series(table: Table, figures: list[int], ranks: dict[int, int]) -> list[int]:
    """Return the columns that could each be an item, beside a column of months."""
    labels = table.labels
    kept = [c for c in figures if not header_words.is_surely_other(labels[c])]
    kept = [c for c in kept if labels[c] or table.kinds[c] != EMPTY]
    # A total with no header of its own has none, or seems to stand under an item's.
    untitled = [c for c in kept if not labels[c] or labels[c] in labels[:c]]
    titled = [column for column in kept if column not in untitled]
    kept = [c for c in kept if c in titled or not _sums_its_like(table, c, titled)]
    kept = [c for c in kept if not re.search(_NO_ITEM, labels[c])] or kept
    parts = [column for column in kept if not is_total(labels[column])]
    bare = [c for c in parts if ranks[c] and labels[c][1:] and _only_quantity_words(labels[c])]
    parts = [column for column in parts if column not in bare]
    for column in bare:
        sure = ranks[column] > 1 or header_words.words(labels[column]) & vocab.ACTUAL
        if sure and not adds_up(table, column, parts, least=2):
            return []  # "Sales" beside "Temperature" is one series
    # Beside "Sales A" and "Sales B", "Stock A" and "Value A" are no items.
    worded = [c for c in parts if ranks[c] > 1 and not re.search(r"\d ?[^\W\d]", labels[c])]
    demand = [c for c in parts if not header_words.is_other(labels[c]) and ranks[c] != 1]
    if worded and 2 * len(worded) >= len(demand):
        parts = demand
    # "Total drinks" adds up, and "Total Care Shampoo" does not.
    single = [column for column in parts if not is_total(labels[column], loosely=True)]
    unsummed = set(single)
    return [c for c in parts if c in unsummed or not adds_up(table, c, single)]


def _sums_its_like(table: Table, column: int, others: list[int]) -> bool:
    """Tell whether a column adds up the others, or those under the same lowest header."""
    alike = [other for other in others if table.header[other] == table.header[column]]
    numbers, sample = table.body.texts.numbers, table.sample
    return any(
        np.allclose(np.nansum(values[sample[:, parts]], axis=1), own, rtol=1e-3)
        for values, parts in product((numbers.point, numbers.comma), (others, alike))
        if len(parts) > 1 and (own := np.nan_to_num(values[sample[:, column]])).any()
    )


def _only_quantity_words(label: str) -> bool:
    """Tell "Units sold (kg)" from "Sales of rice" and "Tea 10 pcs"."""
    found = header_words.words(label.partition("(")[0])
    found -= {"of", "monthly", "net", "kg", "bulanan", "data"}
    return all(header_words.quantity_rank(word) or word in ("unit", "order") for word in found)
