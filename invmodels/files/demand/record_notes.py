"""Notes on how a demand table was read, and on what its rows add together."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints
from invmodels.core.errors import count_of, name_some
from invmodels.core.units import header_scale
from invmodels.files.demand.layout import Layout
from invmodels.files.formats.grid import EMPTY
from invmodels.files.mapping import header_words
from invmodels.files.tables.table import Table
from invmodels.files.values.date_order import DateParts


def layout_notes(table: Table, layout: Layout) -> Iterator[str]:
    when = table.quoted(list(layout.when.values()))
    if layout.across is not None:
        when = f"the header and {when}" if when else "the header"
    what = table.quoted(layout.items) or ("the headers" if layout.items_across else "")
    parts = [f"items from {what}" if what else "", f"months from {when or 'the title'}"]
    if layout.is_long:
        parts.append(f"demand from {table.quoted(layout.quantities)}")
    yield f"Read {', '.join(filter(None, parts))}."
    for column in table.columns_of(EMPTY):
        if header_words.item_rank(table.labels[column]) > header_words.NAME:
            yield f"“{table.names[column]}” is empty, so it names no items."
    headings = [table.labels[c] for c in layout.quantities[:1] if not layout.items_across]
    for text in [*table.body.texts.of(table.titles), *headings]:
        if header_scale(text).multiple != 1:
            yield (
                f"Quantities are read as they stand, though the file says “{text[:60]}”: give "
                "costs and stock in the same unit."
            )


def repeated_row_notes(table: Table, layout: Layout) -> list[str]:
    """Point out order lines that the file may hold twice."""
    body = table.body
    # Equal rows get equal sums, and unequal ones all but never do.
    weights = np.random.default_rng(0).integers(1, 2**62, len(table.labels))
    sums = np.einsum("ij,j->i", body.codes, weights)
    ordered = np.sort(sums)  # far quicker than hashing them all
    if not len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        return []
    shared = np.flatnonzero(pd.Series(sums).isin(repeated))
    again = shared[pd.Series(sums[shared]).duplicated().to_numpy()]
    return [
        f"The same as an earlier row in every cell, and counted again: "
        f"{count_of(len(again), 'row')} ({body.quote(again, layout.read, 3)})."
    ]


def items_with_several(labels: Ints, item: Ints) -> Ints:
    """Return the items whose rows differ in a label, where they have one."""
    filled = (labels > 0) & (item >= 0)
    one = np.zeros(item.max() + 1, labels.dtype)
    one[item[filled]] = labels[filled]
    return np.flatnonzero(np.bincount(item[filled & (one[item] != labels)]))


def mixed_item_notes(
    table: Table, labels: list[int], item: Ints, names: pd.Index, cells: Ints
) -> Iterator[str]:
    """Name the items that are counted in several units, or spelt in several ways."""
    texts = table.body.texts
    units = [table.cells(c) for c in labels if header_words.is_unit(table.labels[c])]
    if written := texts.numbers.units:
        unit = np.zeros(len(texts), np.intp)
        unit[list(written)] = pd.factorize(pd.Series(written.values()).str.rstrip("s."))[0] + 1
        most = unit[cells].max(axis=1)
        units += [most, np.where(unit[cells] > 0, unit[cells], most[:, None]).min(axis=1)]
    for mixed in (items_with_several(each, item) for each in units):
        if found := name_some(names[mixed[mixed < len(names)]]):
            yield f"Counted in more than one unit, and added up as they stand: {found}."
    if len(names) < 200_000 and len(alike := names[names.str.lower().duplicated(keep=False)]):
        yield f"Kept apart, though they differ only in capitals: {name_some(alike)}."


def location_notes(
    table: Table, places: list[int], item: Ints, dates: DateParts, *, apart: bool
) -> tuple[bool, list[str]]:
    """Return whether locations explain all of an item's rows in one month, and notes."""
    if apart:
        return False, [f"Each item is kept apart by {table.quoted(places)} (see `locations`)."]
    if not places or not len(items_with_several(table.cells(places[0]), item)):
        return False, []
    repeated = pd.DataFrame({0: item, 1: dates.index, 2: table.cells(places[0])}).duplicated()
    return not repeated.any(), [
        f"Demand is summed over {table.quoted(places)}. To plan for each, set `locations` to apart."
    ]
