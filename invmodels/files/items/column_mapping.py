"""What the columns of an item table mean, and in which time unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from invmodels.core.columns import COLUMNS, Column
from invmodels.core.errors import InputError, name_some
from invmodels.core.units import UNIT_DAYS, Header, header_of, name_words, time_unit_of
from invmodels.files.demand.item_columns import named_item_column
from invmodels.files.demand.options import as_names
from invmodels.files.demand.quantity_columns import counts_rows
from invmodels.files.formats.grid import EMPTY, NUMBER, TEXT
from invmodels.files.items.fallback_headers import fallback_header
from invmodels.files.mapping import header_words
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.table import Table
from invmodels.files.values.currencies import names_currency

TimeUnits = str | Sequence[str] | Mapping[str, str] | None


_PRICE = {"price", "harga", "unit", "satuan", "name", "nama", "per"}  # may not be what we pay
_BARE_LEVEL = {"min", "minimum", "max", "maximum", "maks", "maksimum", "qty", "quantity"}
_FREE_STOCK = {"available", "free", "tersedia"}  # what is reserved has been taken off already
_OF_SEASON = {"salvage_value", "season_demand", "season_demand_sd"}


def map_header(label: str, among: Mapping[str, Column]) -> Header | None:
    """Return the column that a header names by itself, whatever stands beside it."""
    header = header_of(label, among)
    if label in COLUMNS:
        return header
    if (fallback := fallback_header(label)) and fallback[0].column.name in among:
        same = header and header.column is fallback[0].column
        header = fallback[0] if not header or (same and header.lacks_unit) else header
    return None if header and _contradicts(label, header.column) else header


def _contradicts(label: str, column: Column) -> bool:
    """Tell "Sales ($)" and "Stock (days)" from counts of units, and "Cost (total)" from a price."""
    inside = " ".join(re.findall(r"[(\[](.*)[)\]]", label))
    if column.name in ("unit_cost", "unit_price"):
        return inside.casefold() == "total"
    if "{unit}" not in column.unit or "{currency}" in column.unit:
        return False
    money = names_currency(inside) or re.search(r"(?i)\b(value|nilai)\b", inside)
    level = column.name == "on_hand" and re.search(r"(?i)\b(min|max|safety)", inside)
    return bool(money or level or (not column.time and time_unit_of(inside)))


def item_columns(
    table: Table, names: list[str] | None, given: dict[int, str], among: Mapping[str, Column]
) -> list[int]:
    chosen = [at for at, name in given.items() if name == "item"]
    named = [table.find(name, "item_column") for name in names or ()]
    if named or chosen:
        return named if named and (not chosen or chosen[0] in named) else chosen
    free = [at for at in range(len(table.labels)) if at not in given and table.kinds[at] != EMPTY]
    # Ours, and Odoo's field for a product's code.
    if plain := [
        at for name in ("item", "default_code") for at in free if table.labels[at] == name
    ]:
        return plain[:1]
    if (found := named_item_column(table, free)) is not None:
        return [found]
    unknown = [at for at in free if not map_header(table.labels[at], among)]
    texts = [at for at in unknown if table.kinds[at] == TEXT]
    texts = [at for at in texts if not header_words.is_personal(table.labels[at])]
    codes = [at for at in unknown[:1] if header_words.is_counter(table.labels[at])]
    candidates = [at for at in codes if not counts_rows(table, at) and at not in texts] + texts
    unique = [at for at in candidates if table.count_labels(at) >= 0.9 * len(table.body)]
    if len(unknown) == len(free) and not given:
        candidates = unique = codes = []  # no header means anything, so this is some other file
    if unique or len(candidates) == 1 or codes:
        return (unique or candidates or codes)[:1]
    if candidates:
        raise Ambiguous(
            "Which column names the item?", "item_column", [table.names[at] for at in candidates]
        )
    raise InputError(
        f"None of the columns ({name_some(table.names)}) names the item: add one headed “item”, "
        "or set `item_column`."
    )


def map_columns(
    table: Table, keys: list[int], given: dict[int, str], among: Mapping[str, Column]
) -> dict[int, Header]:
    """Say what each column other than the item's means."""
    headers: dict[int, Header] = {}
    for at, label in enumerate(table.labels):
        header = map_header(label, among)
        if at in given and not (header and header.column.name == given[at]):
            header = map_header(given[at], among) if given[at] else None
            if header and header.column.time and given[at] in among:
                header = Header(header.column, time_unit_of(label))
        elif not header or header.column.name == "item":
            described = header_words.item_rank(label) in (header_words.NAME, header_words.BARE_NAME)
            described |= bool(header) and table.kinds[at] == TEXT
            header = map_header("description", among) if described else None
        if header and at not in keys and header.column.name != "item":
            headers[at] = _as_rate(table, at, header)
    if "unit_cost" in among:
        headers = _in_context(table, keys[0], headers, given)

    # Of two columns for one thing, the surer name wins; two in stated units are compared later.
    def preference(at: int) -> tuple[int, ...]:
        label, column = table.labels[at], headers[at].column
        fallback = None if header_of(label, among) else fallback_header(label)
        return (
            at not in given,
            table.kinds[at] == EMPTY,
            label != column.name,
            _is_bare_price(label),
            1 + fallback[1] if fallback else 0,
        )

    kept: dict[int, Header] = {}
    for at in sorted(headers, key=preference):
        rivals = [other for other in kept if kept[other].column is headers[at].column]
        alike = rivals and headers[at].column.is_numeric and preference(rivals[0]) == preference(at)
        stated = headers[at].time_unit and table.kinds[at] != EMPTY and not preference(at)[-1]
        if not rivals or alike or stated:
            kept[at] = headers[at]
    kept = _without_double_count(table, kept, given)
    if not kept and len(table.labels) > len(keys) and not given:
        examples = [f"`{name}`" for name in among if among[name].is_numeric]
        raise InputError(
            f"None of the columns ({name_some(table.names)}) is one that this table can have, such "
            f"as {', '.join(examples[:3])}"
            ": rename them, say what they are with `columns`, or set `header_row`."
        )
    return dict(sorted(kept.items()))


def _is_bare_price(label: str) -> bool:
    return set(name_words(label)) - {"item", "product", "barang", "produk"} <= _PRICE


def _in_context(
    table: Table, key: int, headers: dict[int, Header], given: dict[int, str]
) -> dict[int, Header]:
    """Settle the headers whose meaning depends on the others: "Price", "Min" and "Quantity"."""
    names = {at: header.column.name for at, header in headers.items()}
    free = {at: set(name_words(label)) for at, label in enumerate(table.labels) if at not in given}

    # A price is what we pay, unless a cost stands beside it. A selling price is never a cost.
    prices = [at for at in names if at in free and _is_bare_price(table.labels[at])]
    prices = [at for at in prices if names[at] in ("unit_cost", "unit_price")]
    has_cost = any(
        names[at] == "unit_cost" and table.kinds[at] != EMPTY for at in names.keys() - prices
    )
    if _OF_SEASON & {*names.values()} and (has_cost or "unit_price" not in names.values()):
        names |= dict.fromkeys(prices, "unit_price")
    elif not has_cost and prices:
        names |= dict.fromkeys(prices, "unit_cost")
    elif not has_cost and not _OF_SEASON & {*names.values()}:
        names = {at: name for at, name in names.items() if name != "unit_price" or at in given}

    found = set(names.values())
    levels = {at for at in names if at in free and free[at] <= _BARE_LEVEL}
    levels = {at for at in levels if names[at].startswith("current_")}
    repeats = table.count_labels(key) < len(table.body) and "location" not in found
    if "annual_demand_sd" in found and "on_hand" not in found:  # statistics of demand
        names = {at: name for at, name in names.items() if at not in levels}
    elif "unit_cost" in found and not found & {"on_hand", "location"}:  # a supplier's terms
        for at in levels:
            if repeats or ("current_order_up_to" not in found and len(free[at]) > 1):
                is_least = names.pop(at) == "current_reorder_point"
                names |= {at: "min_order_quantity"} if is_least else {}
        cost = next(at for at in names if names[at] == "unit_cost")
        for at in free:
            if free[at] in ({"qty"}, {"quantity"}) and _price_falls(table, key, at, cost):
                names[at] = "min_order_quantity"
    return {
        at: replace(headers.get(at, Header(COLUMNS[name])), column=COLUMNS[name])
        for at, name in names.items()
    }


def _price_falls(table: Table, key: int, quantity: int, price: int) -> bool:
    """Tell whether items repeat, always with a larger quantity at a lower price."""
    numbers = table.body.texts.numbers
    figures = np.fmax(numbers.point, numbers.comma)[table.body.codes[:, [quantity, price]]]
    again = (np.diff(table.cells(key)) == 0) | (table.cells(key)[1:] == 0)
    steps = np.diff(figures, axis=0)[again]
    return bool(len(steps) and (steps[:, 0] > 0).all() and (steps[:, 1] < 0).all())


def _without_double_count(
    table: Table, headers: dict[int, Header], given: dict[int, str]
) -> dict[int, Header]:
    """Reserved stock is demand that waits, but only beside a stock figure that includes it."""
    stock = [
        set(name_words(table.labels[at])) for at in headers if headers[at].column.name == "on_hand"
    ]
    if stock and not stock[0] & _FREE_STOCK:
        return headers
    return {
        at: header
        for at, header in headers.items()
        if header.column.name != "backordered" or at in given or "back" in table.labels[at].lower()
    }


def price_bases(table: Table) -> list[int]:
    """Return the column that says for how many units a price is, as SAP's "Price unit" does."""
    numbers, found = table.body.texts.numbers, []
    for at, label in enumerate(table.labels):
        if re.fullmatch(r"(?i)per|price[ _]?(unit|per)|preiseinheit|peinh", label):
            cells = table.body.texts.distinct(table.cells(at))
            # Odoo's `price_unit` is the price itself.
            round_lots = np.isin([numbers.point[cells], numbers.comma[cells]], 10 ** np.arange(5))
            others = table.labels[:at] + table.labels[at + 1 :]
            lots = len(cells) and round_lots.any(axis=0).mean() > 0.5
            if lots and any(map(header_words.is_price, others)):
                found.append(at)
    return found[:1]


def _as_rate(table: Table, at: int, header: Header) -> Header:
    """A holding cost written as a percentage is a holding rate."""
    percent = "%" in table.labels[at] or table.body.texts.numbers.percent[table.cells(at)].any()
    if header.column.name == "annual_holding_cost" and percent:
        return replace(header, column=COLUMNS["annual_holding_rate"])
    return header


def settle_units(
    table: Table, headers: dict[int, Header], given: TimeUnits
) -> tuple[dict[int, Header], list[str]]:
    """Complete the headers that name no time unit. Also return the answers that were used."""
    pairs = [f"{k}={v}" for k, v in given.items()] if isinstance(given, Mapping) else given
    stated: dict[str, str] = {}
    for pair in as_names(pairs) or ():
        name, _, word = pair.rpartition("=")
        if (unit := time_unit_of(word)) is None:
            raise InputError(
                f"`time_unit` is “{pair}”: give a header and one of {', '.join(UNIT_DAYS)}, "
                "as in “Lead time=week”."
            )
        stated[name.strip().casefold()] = unit
    headers, answers, texts = dict(headers), [], table.body.texts
    for at, header in headers.items():
        name = table.names[at]
        unit = stated.get(name.casefold()) or (stated.get("") if header.lacks_unit else None)
        if unit and header.column.time:
            headers[at] = replace(header, time_unit=unit)
            answers.append(f"{name}={unit}")
        elif header.time_unit and header.time_unit != time_unit_of(name):  # from `columns`
            answers.append(f"{name}={header.time_unit}")
        elif header.lacks_unit:
            cells = texts.distinct(table.cells(at))
            numbers = cells[texts.kinds[cells] == NUMBER]
            if not all(time_unit_of(texts.numbers.units.get(code, "")) for code in numbers):
                how = "In what unit is" if header.column.time == "duration" else "Per what time is"
                raise Ambiguous(
                    f"{how} “{name}”? Its header does not say.",
                    "time_unit",
                    [f"{name}={unit}" for unit in UNIT_DAYS],
                )
    return headers, answers
