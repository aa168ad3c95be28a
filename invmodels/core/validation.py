"""From a caller's item table, keywords and history to validated `Items`."""

import difflib
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.core.cells import read_cells, read_text
from invmodels.core.columns import COLUMNS, ITEM_COLUMNS, Column
from invmodels.core.demand_path import PATH_COLUMN, DemandPath, YearAhead
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.frames import plain_frame
from invmodels.core.history import History, usable_history
from invmodels.core.history_units import in_stock_units
from invmodels.core.item_codes import repeated_names
from invmodels.core.item_keys import KEY, find_rows
from invmodels.core.items import Items
from invmodels.core.purchase_units import PURCHASE_COLUMNS, pack_in_purchase_units
from invmodels.core.retirement import RETIREMENT_COLUMNS, retire
from invmodels.core.row_messages import RowMessages
from invmodels.core.stock_lots import fold_lots
from invmodels.core.stocking_points import DIFFERS, stocking_points, unsettled
from invmodels.core.supplier_choice import choose_suppliers
from invmodels.core.suppliers import one_spelling
from invmodels.core.units import MONTH_DAYS, Header, header_of, header_scale, name_in_unit, words

_HOLDING = ("annual_holding_cost", "annual_holding_rate")
_DEMAND = ("annual_demand", "annual_demand_sd")
# These describe an item or its present state, so leaving them out of a calculation is no news.
_DESCRIPTIVE = (
    "description",
    "unit",
    "supplier",
    "purchase_unit",
    "payment_days",
    "on_",
    "backordered",
    "current_",
    "preferred_",
    "own_",
    "keep_",
)
_GROUPED_BY = {"budget": "budget_group", "joint_order_cost": "supplier"}
MOST_LEAD_TIME_VARIATION = 3  # its sd over its mean


def read_columns(
    items: pd.DataFrame | None,
    history: pd.DataFrame | History | None,
    defaults: Mapping[str, object],
    wanted: Collection[str],
    forecast: Callable[[History], YearAhead] | None = None,
    *,
    fill_demand: bool = True,
) -> Items:
    """Validate the wanted columns, in whatever time unit they come.

    A blank takes its keyword from `defaults`, and blank demand then takes the history's, or its
    `forecast`. A retired item has none. A holding rate becomes a holding cost. With no item table,
    the items are the history's. With both, there is a row for each of `stocking_points`.
    """
    past = history
    if past is not None and not isinstance(past, History):
        past = usable_history(in_stock_units(past, items))
    if items is None:
        if past is None:
            raise InputError("There are no items: give an item table, a demand history, or both.")
        items = past.names()
    wanted = {"item", "location", *wanted, *(PURCHASE_COLUMNS if "pack_size" in wanted else ())}
    if takes_demand := fill_demand and _DEMAND[0] in wanted:
        wanted.update(RETIREMENT_COLUMNS)
    items, notes = fold_lots(_with_key_columns(plain_frame(items, "item table"))), list[str]()
    if past is not None:
        items, _, _, notes = choose_suppliers(items)
        items, _, added_up = stocking_points(items, past.keys)
        notes += added_up
    if "unit_cost" in wanted and "unit_price" not in wanted:
        if renamed := _price_as_cost(items.columns):
            items = items.rename(columns=renamed)
        defaults = {_price_as_cost(defaults).get(name, name): defaults[name] for name in defaults}
    found = read_table(items, wanted, ITEM_COLUMNS, "item table")
    found.notes.extend(notes)
    _check_names(found)
    _fill_from_keywords(found, defaults, wanted)
    if "supplier" in found:
        found.texts["supplier"] = one_spelling(found.texts["supplier"])
    if past is not None and fill_demand and wanted.issuperset(_DEMAND):
        found = _fill_from_history(found, past, forecast)
    if takes_demand:
        retire(found, wanted.intersection(_DEMAND))
    if "annual_holding_rate" in found:
        _apply_holding_rate(found)
    if "purchase_unit_size" in found or "purchase_unit" in found:
        pack_in_purchase_units(found)
    return found


def read_table(
    table: pd.DataFrame, wanted: Collection[str], among: Mapping[str, Column], title: str
) -> Items:
    """Validate the wanted columns of a table that has one row an item."""
    table = _with_key_columns(plain_frame(table, title))
    if not table.columns.is_unique:
        twice = name_some(table.columns[table.columns.duplicated()])
        raise InputError(f"The {title} has two columns named {twice}: remove one.")
    size = len(table)
    path = DemandPath.from_cells(table[PATH_COLUMN]) if PATH_COLUMN in table else None
    found = Items({}, {}, np.arange(size), RowMessages(size), RowMessages(size), [], path)
    unused = []
    # A column under its own name outranks one under an alias or in another unit.
    for name in sorted(
        table.columns.drop(PATH_COLUMN, errors="ignore"), key=lambda name: name not in among
    ):
        header = header_of(str(name), among)
        if header and header.column.name in wanted and _store(found, table[name], header):
            continue
        if header is None or not header.column.name.startswith(_DESCRIPTIVE):
            unused.append(f"`{name}`")
    if "item" not in found:
        raise InputError(f"The {title} has no `item` column: add one that names each row.")
    if not size:
        raise InputError(f"The {title} has no rows: add at least one item.")
    if unused:
        found.notes.append(f"Columns that play no part here: {name_some(unused, 12)}.")
    return found


def history_rows(items: Items, history: History) -> np.ndarray:
    """Return each item's row of the history, or −1."""
    return find_rows(history.keys, items.names())


def match_history(
    items: Items,
    history: History,
    relying: Mask,
    fix: str = "give its `annual_demand`.",
    source: str = "history",
    excused: Mask | bool = False,
) -> np.ndarray:
    """Return `history_rows`, note the mismatches, and reject rows that rely on it in vain.

    It is no news that the `excused` rows are not in the history.
    """
    rows = history_rows(items, history)
    listed = rows >= 0
    unlisted = np.bincount(rows[listed], minlength=len(history.items)) == 0
    items.reject(
        relying & ~listed, f"The item is not in the {source}: check its spelling, or {fix}"
    )
    absurd = listed & history.items.isin(history.errors)[rows]
    items.reject(absurd, [history.errors[name] for name in history.items[rows[absurd]]])
    unknown = np.all(np.isnan(history.values), axis=1)[rows] & ~absurd
    items.reject(relying & listed & unknown, f"None of its history is known: {fix}")
    if "location" in items:
        shared = listed & (items.text("location").groupby(rows).transform("nunique") > 1).to_numpy()
        items.reject(
            relying & shared,
            "It has one history for all of its locations, and others state a demand of their own: "
            f"read the history with `locations` apart, or {fix}",
        )
        rows = np.where(shared, -1, rows)

    items.notes.extend(history.notes)
    note_items(
        items, f"In the {source} but not in the item table, so left out", history.items[unlisted]
    )
    note_items(
        items, f"In the item table but not in the {source}", items.labels()[~(listed | excused)]
    )
    return rows


def note_items(items: Items, sentence: str, names: pd.Index | pd.Series) -> None:
    if len(names):
        items.notes.append(f"{sentence}: {count_of(len(names), 'item')} ({name_some(names)}).")


def _with_key_columns(table: pd.DataFrame) -> pd.DataFrame:
    in_index = "item" in table.index.names and "item" not in table.columns
    return table.reset_index() if in_index else table


def _price_as_cost(names: Collection[str]) -> dict[str, str]:
    """Where no cost stands beside it, a "unit price" is the price that we pay."""
    prices = [name for name in names if "".join(words(str(name))).startswith("unitprice")]
    headers = (header_of(str(name), ITEM_COLUMNS) for name in names)
    if not prices or any(header and header.column.name == "unit_cost" for header in headers):
        return {}
    return {name: re.sub("(?i)price", "cost", name) for name in prices}


def _check_unit(name: object, header: Header) -> None:
    if header.lacks_unit:
        options = " or ".join(f"`{name_in_unit(header.column, u)}`" for u in ("day", "month"))
        raise InputError(f"`{name}` names no time unit: spell it with one, such as {options}.")
    scale = header_scale(str(name))
    if scale.factor(header.column) != 1 or (scale.percent and header.column.kind != "share"):
        raise InputError(
            f"`{name}` seems to be scaled, or in percent: give plain figures under a plain name, "
            "or read the file with `read_items`."
        )


def _store(items: Items, cells: pd.Series, header: Header) -> bool:
    """Keep a column, unless it only repeats the meaning of one already kept."""
    name = header.column.name
    if name in items and not header.time_unit:
        return False
    if header.column.kind == "text":
        texts = items.texts[name] = read_text(cells)
        if name not in (*KEY, "description"):
            differs = np.flatnonzero(texts.str.contains(DIFFERS, regex=False))
            items.faults.add(differs, [unsettled(name, text) for text in texts.iloc[differs]])
        return True
    _check_unit(cells.name, header)
    read = read_cells(cells, header)
    if len(read.bad):
        said = zip(cells.iloc[read.bad], read.complaints, strict=True)
        items.faults.add(read.bad, [unsettled(name, str(cell)) or why for cell, why in said])
        items.mark_rejected(name, read.bad)
    earlier = items.values.get(name)
    if earlier is None:
        items.values[name] = read.values
    else:
        items.reject(
            np.abs(earlier - read.values) > 1e-6 * np.abs(earlier),
            f"`{cells.name}` disagrees with another column for `{name}`: keep one of them.",
        )
        items.values[name] = np.where(np.isnan(earlier), read.values, earlier)
    return True


def _check_names(items: Items) -> None:
    names = items.text("item")
    blank = ((names == "") | names.str.isspace()).to_numpy(bool)
    items.reject(blank, "`item` is blank: give the row a code or a name.")
    if "location" in items:
        names = pd.Series(items.labels())
    if len(names) > 1 and len(repeated := repeated_names(names)):
        items.notes.append(f"Listed more than once, and not added together: {name_some(repeated)}.")


def _fill_from_keywords(items: Items, defaults: Mapping[str, object], wanted: set[str]) -> None:
    # The table's own holding cost or rate outranks a keyword for either.
    no_holding = items.blank(_HOLDING[0]) & items.blank(_HOLDING[1])
    keywords = _keywords(defaults)
    # Text goes first, since it may name the groups.
    for name in sorted(keywords, key=lambda name: COLUMNS[name].kind != "text"):
        keyword, header = keywords[name]
        value = defaults[keyword]
        if name not in wanted:
            items.notes.append(f"`{keyword}` plays no part here.")
            continue
        if header.column.kind == "text":
            empty = (items.text(name) == "").to_numpy(bool)
            items.texts[name] = items.text(name).mask(empty, str(value))
        else:
            _check_unit(keyword, header)
            read = read_cells(pd.Series([value], name=keyword), header)
            if read.complaints:
                raise InputError(read.complaints[0])
            given = items.values.get(name, np.full(len(items), np.nan))
            empty = np.isnan(given) & (no_holding if name in _HOLDING else True)
            if name in _GROUPED_BY:
                # A group's value, though stated on one row only, is the whole group's.
                groups = items.text(_GROUPED_BY[name])
                groups = one_spelling(groups) if _GROUPED_BY[name] == "supplier" else groups
                empty &= ~groups.isin(groups[~np.isnan(given)]).to_numpy(bool)
            items.values[name] = np.where(empty, read.values[0], given)
        if not empty.any():
            items.notes.append(
                f"Setting `{keyword}` fills blanks only, and the item table has none to fill."
            )
    if no_holding.any() and all(name in keywords and name in wanted for name in _HOLDING):
        items.notes.append(f"The `{_HOLDING[0]}` that was set outranks the `{_HOLDING[1]}`.")


def _keywords(defaults: Mapping[str, object]) -> dict[str, tuple[str, Header]]:
    """Return the keyword that sets each column, and what it means."""
    found: dict[str, tuple[str, Header]] = {}
    for keyword, value in defaults.items():
        header = header_of(keyword, ITEM_COLUMNS)
        if header is None or header.column.name == "item":
            close = difflib.get_close_matches(keyword, ITEM_COLUMNS, n=1)
            hint = f"did you mean `{close[0]}`?" if close else "see the list of item columns."
            raise InputError(f"`{keyword}` is not a column that can be set: {hint}")
        if value is None:
            continue
        if not np.isscalar(value):
            raise InputError(f"`{keyword}` takes one value: put several in the item table.")
        earlier, _ = found.setdefault(header.column.name, (keyword, header))
        if earlier != keyword:
            raise InputError(f"`{earlier}` and `{keyword}` set the same column: keep one of them.")
    return found


def _fill_from_history(
    items: Items, history: History, forecast: Callable[[History], YearAhead] | None
) -> Items:
    no_mean, no_sd = (items.blank(name) for name in _DEMAND)
    rows = match_history(items, history, no_mean)
    mean, sd = (np.where(rows >= 0, moment[rows], np.nan) for moment in history.annual_moments())
    if forecast and (no_mean & ~np.isnan(mean)).any():
        ahead = forecast(history).for_rows(rows, no_mean, no_sd)
        mean, sd = ahead.demand, np.where(ahead.path.follows, ahead.sd, sd)
        items = replace(items, path=ahead.path)
    items.values["annual_demand"] = np.where(no_mean, mean, items["annual_demand"])
    items.values["annual_demand_sd"] = np.where(no_sd, sd, items["annual_demand_sd"])
    # Demand that the history could not supply has had its message, and is not also "blank".
    unknown = no_mean & np.isnan(mean)
    for name in _DEMAND:
        items.mark_rejected(name, unknown)
    items.comment(~no_mean & no_sd & (sd >= 0), "`annual_demand_sd` is taken from the history.")
    stated = items.labels()[(rows >= 0) & ~no_mean]
    note_items(items, "The demand stated is used, not the history's, for", stated)
    return items


def _apply_holding_rate(items: Items) -> None:
    rate = items["annual_holding_rate"]
    by_rate = items.blank("annual_holding_cost") & ~items.blank("annual_holding_rate")
    items.comment(
        by_rate & (rate > 1), "`annual_holding_rate` is over 100% a year: is that what you meant?"
    )
    items.values["annual_holding_cost"] = np.where(
        by_rate, rate * items["unit_cost"], items["annual_holding_cost"]
    )


def check_lead_time_sd(items: Items, ordered: Mask) -> None:
    """Reject a spread that no supplier has: over a month, and several times the lead time."""
    most = np.maximum(MOST_LEAD_TIME_VARIATION * items["lead_time_days"], MONTH_DAYS)
    items.reject(
        ordered & (items["lead_time_sd_days"] > most),
        f"`lead_time_sd_days` is over {MOST_LEAD_TIME_VARIATION} times `lead_time_days`. Is it in "
        "hours, or a variance? Give the days by which a delivery is typically early or late.",
    )
