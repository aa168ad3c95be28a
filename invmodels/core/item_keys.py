"""An item's key, which is its code and its location, and the matching of rows by it.

A table holds its keys in the columns `item` and `location`, and a history in an index of those
names. Either may lack `location`, which is the same as leaving it blank. A variant is part of the
code, as in "Shirt | Red".
"""

from typing import TypeAlias

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.core.cells import read_text
from invmodels.core.item_codes import match_codes

KEY = ["item", "location"]
CODE_JOIN = " | "  # between the cells of a code that is read from several columns

Keyed: TypeAlias = pd.DataFrame | pd.Index


def keys_of(rows: Keyed) -> pd.DataFrame:
    """Return the `item` and `location` of each row as text, with "" for a blank."""
    codes = _part(rows, "item")
    places = _part(rows, "location") if _located(rows) else codes.str[:0]
    return pd.DataFrame({"item": codes.array, "location": places.array})


def key_columns(rows: Keyed) -> pd.DataFrame:
    """Return the columns that a result starts with: `item`, and `location` if the rows have one."""
    return keys_of(rows) if _located(rows) else _part(rows, "item").to_frame()


def key_index(rows: Keyed) -> pd.Index:
    """Return the keys as a history's index, which has a `location` if any row does."""
    return (
        pd.MultiIndex.from_frame(keys_of(rows))
        if _any_place(rows)
        else pd.Index(_part(rows, "item"))
    )


def labels_of(rows: Keyed) -> pd.Index:
    """Name each row for a reader: "Bolt", or "Bolt @ North". A label is never taken apart."""
    return pd.Index(
        _joined(keys_of(rows), " @ ") if _located(rows) else _part(rows, "item"), name="item"
    )


def labelled(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table for display, in which one column, `item`, names each row."""
    return table.assign(item=labels_of(table).array).drop(columns="location", errors="ignore")


def full_codes(rows: Keyed) -> pd.Series:
    """Return the code that each row would have if its location were read as part of it."""
    return _joined(keys_of(rows), CODE_JOIN)


def same_code(table: Keyed, wanted: Keyed) -> tuple[Ints, Ints]:
    """Number the codes of `table`, and give each row of `wanted` its code's number, or −1."""
    numbers, codes = pd.factorize(_part(table, "item"))
    return numbers, match_codes(_part(wanted, "item"), codes)


def find_rows(table: Keyed, wanted: Keyed) -> Ints:
    """Return the first row of `table` that each row of `wanted` means, or −1.

    Where only one of the two states a location, the code alone decides, if `table` has it at just
    one. So the orders for several shelves all find the one row of their item.
    """
    if not _any_place(table) and not _any_place(wanted):
        codes = pd.Index(_part(table, "item"))
        if codes.is_unique:
            return match_codes(_part(wanted, "item"), codes)
    known, asked = keys_of(table), keys_of(wanted)
    known = known[~known.duplicated()]
    here, there = places_of(known), places_of(asked)
    code, wanted_code = same_code(known, asked)
    rows = np.full(len(asked), -1)
    for spelled in ([known["location"], asked["location"]], [here, there]):
        place, places = pd.factorize(pd.concat(spelled))
        pairs = np.append(code, wanted_code) * len(places) + place
        rows = np.where(rows < 0, _first_of(pairs[: len(known)], pairs[len(known) :]), rows)
    sole = _first_of(np.where(np.bincount(code)[code] == 1, code, -2), wanted_code)
    unstated = (there == "").to_numpy() | np.append(here == "", False)[sole]
    rows = np.where((rows < 0) & unstated, sole, rows)
    # One of the two may have read its location as the last column of the code.
    if (missing := np.flatnonzero(rows < 0)).size:
        rows[missing] = _first_named(known["item"], full_codes(asked.iloc[missing]))
    if (missing := np.flatnonzero(rows < 0)).size:
        rows[missing] = _first_named(full_codes(known), asked["item"].iloc[missing])
    return np.append(known.index, -1)[rows]


def find_own_rows(table: Keyed, wanted: Keyed) -> Ints:
    """As `find_rows`, for a row that cannot serve two locations, such as a history or a level."""
    rows = find_rows(table, wanted)
    if not _located(wanted) or not ((there := places_of(keys_of(wanted))) != "").any():
        return rows
    shared = there.groupby(rows).transform("nunique").to_numpy() > 1
    exact = np.append(places_of(keys_of(table)), "")[rows] == there.to_numpy()
    return np.where(shared & ~exact, -1, rows)


def at_each_location(table: Keyed, wanted: pd.DataFrame, which: Mask) -> pd.DataFrame:
    """Repeat some of the `wanted` rows, if they give only a code, for its locations in `table`.

    The repeats come first, so that a row for one location has the last word.
    """
    known = keys_of(table).drop_duplicates()
    code, wanted_code = same_code(known, wanted)
    general = which & (wanted_code >= 0) & (find_rows(known, wanted) < 0)
    general &= (keys_of(wanted)["location"] == "").to_numpy()
    if not general.any():
        return wanted
    repeats = wanted[general].drop(columns=KEY, errors="ignore").set_axis(wanted_code[general])
    repeats = repeats.join(known.set_axis(code))
    return pd.concat([repeats, wanted[~general]], ignore_index=True)


def places_of(keys: pd.DataFrame) -> pd.Series:
    """Return the locations as they are compared: capitals and outer spaces make no difference."""
    return keys["location"].str.strip().str.lower()


def _located(rows: Keyed) -> bool:
    return rows.nlevels > 1 if isinstance(rows, pd.Index) else "location" in rows


def _any_place(rows: Keyed) -> bool:
    return _located(rows) and bool((_part(rows, "location") != "").any())


def _part(rows: Keyed, name: str) -> pd.Series:
    if isinstance(rows, pd.DataFrame):
        return read_text(rows[name])
    level = (KEY[::-1] if rows.names == KEY[::-1] else KEY).index(name)
    return read_text(pd.Series(rows.get_level_values(level), name=name))


def _joined(keys: pd.DataFrame, between: str) -> pd.Series:
    codes, places = keys["item"], keys["location"]
    located = places != ""
    return codes.mask(located, codes + between + places) if located.any() else codes


def _first_of(known: np.ndarray, wanted: np.ndarray) -> Ints:
    distinct, first = np.unique(known, return_index=True)
    return np.append(first, -1)[pd.Index(distinct).get_indexer(wanted)]


def _first_named(known: pd.Series, wanted: pd.Series) -> Ints:
    """Match names that have a bar in them, each of which only one row bears."""
    known = known.reset_index(drop=True).drop_duplicates(keep=False)
    known = known[known.str.contains(CODE_JOIN, regex=False)]
    return np.append(known.index, -1)[match_codes(wanted, known)]
