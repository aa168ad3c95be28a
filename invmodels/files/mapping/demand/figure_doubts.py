"""Figures that stand where the demand should, but may be money, stock or purchases."""

import numpy as np
import pandas as pd

from invmodels.files.demand.rows import Rows
from invmodels.files.formats.grid import NUMBER
from invmodels.files.mapping import header_words
from invmodels.files.mapping.demand.movement_types import kind_of
from invmodels.files.mapping.draft import Draft
from invmodels.files.mapping.header_words import QUANTITY, WORDS, has, quantity_rank
from invmodels.files.values.currencies import names_currency

_SMALL = 1000  # under "Sales" or "Jumlah", figures that are mostly below this are taken for counts


def doubt_figures(draft: Draft, rows: Rows) -> None:
    table, layout, numbers = rows.table, rows.layout, rows.table.body.texts.numbers
    label = table.labels[layout.quantities[0]] if layout.is_long else layout.measure
    titles = [*table.body.texts.of(table.titles[~numbers.money[table.titles]]), table.body.sheet]
    titles += [table.labels[column] for column in layout.keys if not layout.is_long]
    doubt = ""
    if not has(label, "sold demand") and not WORDS.says("going_out", label) and not rows.types:
        if any(map(_names_something_else, titles)):
            doubt = "A title says that it may be something else."
        elif layout.is_long and _is_about_supply(rows):
            doubt = "The other headers say that it may be purchases, returns or stock."
    cells = table.sample[:, layout.quantities]
    if (
        numbers.money[cells].any()
        or names_currency(label)
        or (quantity_rank(label) < QUANTITY and _may_be_money(rows, label, titles))
    ):
        doubt = "It may hold money, and not quantities."
    for column in layout.quantities if doubt else ():
        draft.assign(column, draft.roles[column], doubt)


def _names_something_else(title: str) -> bool:
    unsold = has(title, "other_figure returns") and not has(title, "flow sold demand quantity")
    return (unsold and not header_words.item_rank(title)) or WORDS.says("of_something_else", title)


def _is_about_supply(rows: Rows) -> bool:
    """Tell a "Supplier" or a "Return date", if no header speaks of customers or sales."""
    others = [rows.table.labels[c] for c in rows.layout.spare(rows.table)]
    dates = [rows.table.labels[c] for c in rows.layout.when.values()]
    return not any(
        has(label, "party flow") or WORDS.says("selling", label) for label in others
    ) and (
        any(WORDS.says("suppliers", label) or WORDS.says("stock_level", label) for label in others)
        or any(_names_something_else(label) or kind_of(label) for label in dates)
    )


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
    some = np.abs(numbers[table.sample[:, layout.quantities]])
    each = numbers[table.sample[:, prices]]
    if not len(figures := some[some > 0]):
        return False
    usual, hundreds = np.median(figures), (figures % 100 == 0).mean() > 0.9
    if not has(label, "may_be_money"):
        return usual >= 100 * _SMALL and hundreds
    if layout.is_long and ((some >= each) & (each > 1)).all(axis=0).any():
        return True
    if has(label, "in_rupiah"):  # a sum in rupiah is large, or at least round
        return usual >= (_SMALL if hundreds else 10 * _SMALL)
    if usual >= _SMALL or (figures % 1 > 0).any():
        return True
    # Small sums are multiples of their item's price, or stand beside a profit or a tax.
    steps = pd.Series(np.nan_to_num(rows.quantity[:2000]).astype(int)).groupby(rows.item[:2000])
    priced = (steps.agg(np.gcd.reduce) > 1) & (steps.nunique() > 4)
    return priced.mean() > 0.5 or any(WORDS.says("of_takings", table.labels[c]) for c in spare)
