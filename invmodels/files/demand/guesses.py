"""Ask where the reader's own choice of columns looks wrong: money, or customers for items."""

import re

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.files.demand.layout import ALL_COLUMNS, NO_COLUMN, Layout
from invmodels.files.formats.grid import NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.table import Table
from invmodels.files.values.currencies import names_currency

_BUSINESS = (
    r"(?i)^(pt|cv|ud|pd|tb|toko|tk|apotek|apotik|warung|koperasi|klinik|rs|rsud|bpk|bapak|ibu|bu|pak"
    r"|mr|mrs|ms|m/s|messrs)[. ]|\b(ltd|limited|llc|llp|inc|corp|corporation|plc|pvt|gmbh|tbk|bhd"
    r"|company|& co|& sons|bros|brothers|traders?|trading|enterprises?|agency|agencies|stores?|mart"
    r"|industries|distributors?|associates|pharmacy|supermarket)\.?$|^(cash|tunai|umum|walk.in)$"
)
_IN_MONEY = (
    r"(?i)\b(revenue|turnover|omzet|omset|pendapatan|umsatz|ingresos|cogs|cost of (goods|sales)"
    r"|(sales|by) (value|amount)|sum of amount|value of sales|nilai penjualan)\b"
)
_ROWS_JUDGED = 5000  # enough for many items to come several times
_PACK_SIZES = (2, 3, 4, 5, 6, 8, 10, 12, 20, 24, 25, 30, 36, 40, 48, 50, 60, 100, 144, 500, 1000)
_IN_UNITS = r"(?i)\b(qty|quantity|quantities|units?|volume|pcs|kg)\b"


def check_items(table: Table, layout: Layout, names: pd.Index) -> None:
    """Ask if the items, which no header plainly calls so, seem to be customers."""
    if (
        not layout.items
        or header_words.item_rank(table.labels[layout.items[0]]) > header_words.NAME
    ):
        return
    column, some = layout.items[0], names[:500]
    businesses = [name for name in some if re.search(_BUSINESS, name)]
    if _holds_parties(table, column) or len(businesses) >= max(0.4 * len(some), 2):
        others = layout.spare(table, TEXT)
        raise Ambiguous(
            f"The names in {table.quoted([column])} look like customers and not like items. Which "
            "column names the item? If none does, export the file again with its item lines.",
            "item_column",
            [table.names[at] for at in [*others, column]] + [NO_COLUMN] * layout.is_long,
        )
    if (other := _crossing_description(table, layout)) is not None:
        raise Ambiguous(
            f"{table.quoted([column])} may name customers, since each name goes with several of "
            f"those in {table.quoted([other])}. Which column names the item?",
            "item_column",
            [table.names[other], table.names[column]],
        )


def _crossing_description(table: Table, layout: Layout) -> int | None:
    """Beside a bare "Name", find a description that recurs under several of the names."""
    column = layout.items[0]
    if not layout.is_long or table.labels[column].casefold() not in ("name", "nama"):
        return None
    for other in layout.spare(table, TEXT):
        label = table.labels[other]
        if header_words.item_rank(label) == header_words.BARE_NAME or "memo" in label.casefold():
            most = max(table.count_labels(column), table.count_labels(other))
            if table.cells(other).all() and table.count_groups([column, other]) > 1.5 * most:
                return other if table.count_labels(other) > 3 else None
    return None


def _holds_parties(table: Table, column: int) -> bool:
    """Tell the "Name" of QuickBooks, or the "Particulars" of Tally, where a row is a voucher."""
    label, sample = table.labels[column].casefold(), table.sample
    if label == "name":
        return bool(table.body.texts.matching(sample, "^invoice$").any())
    if label != "particulars":
        return header_words.is_party(label)
    numbers = [at for at, head in enumerate(table.labels) if header_words.is_document(head)]
    typed = any(map(header_words.is_movement_type, table.labels))
    return typed and any(np.mean(sample[:, at] > 0) > 0.5 for at in numbers)


def check_quantities(table: Table, layout: Layout, values: Floats) -> None:
    """Ask if the quantities, which no header plainly calls so, seem to be money."""
    label = table.labels[layout.quantities[0]] if layout.is_long else layout.measure
    heads = [table.labels[column] for column in layout.quantities]
    if layout.items_across and all(map(header_words.may_be_money, heads)):
        label = heads[0]
    if header_words.quantity_rank(label) >= header_words.QUANTITY and not names_currency(label):
        return
    if why := _why_money(table, layout, label, values):
        if layout.is_long:
            columns = [*layout.spare(table, NUMBER), *layout.quantities]
            choices = [table.names[column] for column in columns]
        else:
            choices = [layout.measure or ALL_COLUMNS]
        what = table.quoted(layout.quantities[:1])
        raise Ambiguous(
            f"The figures in {what} look like money and not like quantities: {why}. Which column "
            "holds the quantity demanded? If none does, export the file again with quantities.",
            "quantity_column",
            choices,
        )


def _are_multiples(table: Table, cells: Ints, prices: int) -> bool:
    numbers = table.body.texts.numbers.point
    amounts, each = numbers[cells], numbers[table.sample[:, prices]]
    counts = amounts[(each > 2) & (amounts > 0)] / each[(each > 2) & (amounts > 0)]
    return len(counts) >= 4 and bool(
        np.isclose(counts, counts.round().clip(1), rtol=1e-4).mean() > 0.9
    )


def _have_own_prices(table: Table, layout: Layout, label: str) -> bool:
    """Tell whether the figures go up in steps that differ by item, and are unlike pack sizes."""
    rows = slice(_ROWS_JUDGED)
    amounts = table.body.texts.numbers.point[table.cells(layout.quantities[0])[rows]]
    usable = (amounts > 0) & (amounts < 1e12)
    cents = pd.Series((100 * amounts[usable]).round().astype(np.int64))
    by_item = cents.groupby(table.cells(layout.items[0])[rows][usable]).unique()
    steps = np.array([np.gcd.reduce(own) for own in by_item if len(own) > 2], np.int64)
    prices = steps[steps > 100]
    if len(set(prices)) < 3 or len(prices) < 0.7 * len(steps):
        return False
    packs = np.isin(prices, 100 * np.array(_PACK_SIZES)).mean() > 0.7
    uncountable = (prices % 100).any() or np.median(prices) > 100 * max(_PACK_SIZES)
    return not packs and (header_words.may_be_money(label) or bool(uncountable))


def _why_money(table: Table, layout: Layout, label: str, values: Floats) -> str:
    """Return the first sign that the figures are money, or "" if there is none."""
    return (
        _money_in_cells(table, layout)
        or _money_in_headers(table, layout, label)
        or _money_in_titles(table, layout, label)
        or _money_in_figures(table, layout, label, values)
    )


def _money_in_cells(table: Table, layout: Layout) -> str:
    body, money = table.body, table.body.texts.numbers.money
    cells, first_row = table.sample[:, layout.quantities], body.codes[0, layout.quantities]
    if (marked := cells[money[cells]]).size > np.count_nonzero(cells) / 2:
        return f"they are written like “{body.texts[marked[0]]}”"
    if len(first_row) > 1 and money[first_row].all():  # as accountants write a table
        return f"the first row is written like “{body.texts[first_row[0]]}”"
    if 2 * np.isin(body.columns[layout.quantities], body.currency_columns).sum() > len(first_row):
        return "the workbook shows them with a currency"
    return ""


def _money_in_headers(table: Table, layout: Layout, label: str) -> str:
    heads = [table.labels[c] for c in layout.quantities] if layout.items_across else [label]
    if header_words.is_price(label) or all(map(names_currency, heads)):
        return "its header says so"
    # Beside a price, a column of currencies is that price's.
    currencies = [c for c in layout.spare(table, TEXT) if header_words.is_currency(table.labels[c])]
    if currencies and not layout.is_long and not layout.spare(table, NUMBER):
        return f"the table has a column {table.quoted(currencies)}"
    return ""


def _money_in_titles(table: Table, layout: Layout, label: str) -> str:
    if header_words.quantity_rank(label) >= 2 and not header_words.may_be_money(label):
        return ""
    texts = table.body.texts
    # An amount above the table, such as a price, is no title.
    titles = [*texts.of(table.titles[~texts.numbers.money[table.titles]]), table.body.sheet]
    if not layout.is_long:  # a wide table may have its title in its corner
        titles += [table.labels[column] for column in layout.keys]
    of_money = [title for title in titles if re.search(_IN_MONEY, title) or names_currency(title)]
    if any(map(_says_quantity, set(titles) - set(of_money))):
        return ""
    said = (f"the title says “{text[:60]}”" for text in of_money if not re.search(_IN_UNITS, text))
    return next(said, "")


def _says_quantity(title: str) -> bool:
    return bool(header_words.words(title) & {"qty", "quantity", "quantities", "units"})


def _money_in_figures(table: Table, layout: Layout, label: str, values: Floats) -> str:
    cells = table.sample[:, layout.quantities]
    some = np.abs(values[:: max(values.size // 5000, 1)]).ravel()
    some = some[some > 0]
    if len(some) < 3:
        return ""
    usual = np.median(some)
    # Prices in rupiah are whole hundreds, and few people buy 10,000 of anything at a time.
    if usual >= (10_000 if layout.is_long else 100_000) and (some % 100 == 0).mean() > 0.9:
        return "they are large, round sums"
    if layout.is_long and layout.items and _have_own_prices(table, layout, label):
        return "each item's are whole multiples of one sum, like a price"
    if not header_words.may_be_money(label):
        return ""
    for column in layout.spare(table, NUMBER) if layout.is_long else ():
        if header_words.is_price(table.labels[column]) and _are_multiples(
            table, cells[:, 0], column
        ):
            return f"they are whole multiples of {table.quoted([column])}"
    spare = [table.labels[column] for column in layout.spare(table, TEXT, NUMBER)]
    vouchers = any(header_words.is_document(x) or header_words.is_party(x) for x in spare)
    cents, tenths = (np.isclose(some * n, np.round(some * n), rtol=0, atol=1e-4) for n in (100, 10))
    priced = cents.all() and tenths.mean() < 0.7
    if priced and (vouchers or (usual >= 20 and "value" not in header_words.words(label))):
        return "they have two decimals"
    if vouchers and usual >= 100 and header_words.quantity_rank(label) == 1:
        return "they are the amounts of vouchers"
    return ""
