"""Tables with a column for each item."""

import re
from itertools import product

import numpy as np

from invmodels.files.formats.grid import EMPTY
from invmodels.files.mapping import header_words
from invmodels.files.mapping.header_words import QUANTITY, has, is_measure, quantity_rank
from invmodels.files.mapping.total_rows import is_total
from invmodels.files.tables.table import Table

_NO_ITEM = r"(?i)^(harga|price of)[ _]|[ _](price|id)( ?\(.*\))?$"  # "Harga beras", "meal_id"


def item_series(table: Table, figures: list[int], ranks: dict[int, int]) -> list[int]:
    """Return the columns that could each be an item, beside a column of months."""
    labels = table.labels
    kept = [c for c in figures if not is_no_item(labels[c])]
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


def is_no_item(label: str) -> bool:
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


def item_of_header(table: Table, column: int) -> str:
    """Of a header in two rows, "Bolt" above "Qty ordered", return "Bolt"."""
    label, row = table.labels[column] or table.names[column], table.body.texts[table.header[column]]
    for item, measure in ((label.removesuffix(row), row), (row, label.removeprefix(row))):
        if f"{item}{measure}" == label and item.strip() and is_measure(measure):
            return item.strip()
    return label


def names_an_item(table: Table, column: int) -> bool:
    """Tell whether a header says that it is an item's, as "Bolt" above "Qty" and "SKU 7" do."""
    label = table.labels[column]
    rest = header_words.words(label) - header_words.listed("thing")
    if has(label, "thing") and all(len(word) < 2 or word.isdigit() for word in rest):
        return True
    return quantity_rank(label.replace(item_of_header(table, column), "")) >= QUANTITY
