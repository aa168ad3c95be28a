"""Give an item table one row for each place at which the history keeps an item's demand.

Rows at several locations with one history for them all are shelves, and become one row. A row with
no location, whose history is kept at several, becomes a row for each. A cell that cannot be settled
is left as text that validation refuses, so only a calculation which reads it has to stop.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.core.cells import read_cells, read_text
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import count_of, name_some
from invmodels.core.item_keys import KEY, find_rows, full_codes, keys_of, same_code
from invmodels.core.stock_lots import EXPIRY, listed_lots
from invmodels.core.suppliers import one_spelling
from invmodels.core.units import Header, header_of

DIFFERS = " ≠ "  # between the values that an item's shelves give for one column
UNDIVIDED = "Σ "  # before a quantity that is given for several locations together

STOCK = ("on_hand", "on_order", "backordered")
_DEMAND = ("annual_demand", "season_demand")
_TODAYS_SIZES = ("current_order_quantity", "current_reorder_point", "current_order_up_to")
# Figures of one location, which are not true of another, or of several together.
LOCAL = (
    *(*STOCK, *_DEMAND, "annual_demand_sd", "season_demand_sd"),
    *(*_TODAYS_SIZES, "fixed_reorder_point", "fixed_order_up_to", "fixed_order_quantity"),
)
# An ERP values each warehouse's stock by its own receipts, so costs this close are one cost.
_SAME_COST = 1.1


def stocking_points(
    table: pd.DataFrame, history: pd.Index
) -> tuple[pd.DataFrame, pd.Series, list[str]]:
    """Return the new table, the rows that it was made from, and notes.

    The second has an entry for each pair of rows: the new one as its index, the old as its value.
    """
    headers = _headers(table)
    named = {header.column.name: name for name, header in reversed(headers.items())}
    everyone = np.arange(len(table))
    located = "location" in named or history.nlevels > 1
    if not (located and "item" in named and len(table) and table.columns.is_unique):
        return table, pd.Series(everyone), []
    table = table.reset_index(drop=True).rename(columns={named[n]: n for n in KEY if n in named})
    keys, sold = keys_of(table), keys_of(history)
    found = find_rows(sold, keys)
    headers = {name: h for name, h in _headers(table).items() if h.column.name not in KEY}

    first = _first_shelves(table, headers, keys, sold, found)
    kept, copy_of = _copies(keys, sold, found, np.unique(first))
    # Where only the history names the location, the row takes its key from there.
    result, notes = table.take(kept).reset_index(drop=True), list[str]()
    own, theirs = keys_of(result), keys_of(sold.reindex(copy_of))
    in_code = own["item"] == full_codes(theirs)
    if (takes_key := (theirs["location"] != "") & ((own["location"] == "") | in_code)).any():
        result["item"] = own["item"].mask(in_code, theirs["item"])
        places = own["location"].mask(takes_key, theirs["location"]).replace("", np.nan)
        result = result.assign(location=places)
        notes += _undivide(result, headers, pd.Index(kept).duplicated(keep=False))
    if (shelved := np.bincount(first)[first] > 1).any():
        rows = np.searchsorted(kept, first[shelved])
        notes += _add_up(result, table[shelved].set_axis(rows), headers)
    pairs = pd.DataFrame({"first": kept}).reset_index()
    pairs = pairs.merge(pd.DataFrame({"first": first, "old": everyone}))
    return result, pairs.set_index("index")["old"], notes


def unsettled(column: str, cell: str) -> str:
    """Say why a cell that `stocking_points` left unsettled cannot be used; "" for any other."""
    if DIFFERS in cell:
        return (
            f"Its locations share one history, but differ in `{column}` (“{cell}”): give them one "
            "value, or read the history with `locations` apart."
        )
    if cell.startswith(UNDIVIDED):
        return (
            f"Its demand is kept by location, but `{column}` is not (“{cell}”): give the item "
            "table a `location`, or read the history with `locations` summed."
        )
    return ""


def _headers(table: pd.DataFrame) -> dict[str, Header]:
    """Return what each column means. One under its own name comes before one under an alias."""
    names = sorted(table.columns, key=lambda name: name not in ITEM_COLUMNS)
    return {name: header for name in names if (header := header_of(str(name), ITEM_COLUMNS))}


def _first_shelves(
    table: pd.DataFrame,
    headers: dict[str, Header],
    keys: pd.DataFrame,
    sold: pd.DataFrame,
    found: Ints,
) -> Ints:
    """Return for each row the first shelf of its item, or the row itself if it is no shelf."""
    rows = pd.Series(np.arange(len(table)))
    by_location = (sold["location"] != "").any()
    item = [pd.factorize(keys["item"])[0], found]
    shelves = keys["location"].groupby(item).transform("nunique").to_numpy() > 1
    shelves &= ((found >= 0) | (not by_location)) & (keys["item"] != "").to_numpy()
    if not shelves.any():
        return rows.to_numpy()
    # Rows that state demands of their own do keep demand by location.
    for name in (name for name in headers if headers[name].column.name in _DEMAND):
        stated = pd.Series(read_cells(table[name], headers[name]).values)
        shelves &= stated.groupby(item).transform("nunique").to_numpy() <= (found >= 0)
    return np.where(shelves, rows.groupby(item).transform("min"), rows)


def _copies(keys: pd.DataFrame, sold: pd.DataFrame, found: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """Repeat each of `rows` that stands for several of the history's, and pair it with those."""
    code, own_code = same_code(sold, keys)
    placed = (keys["location"] != "").groupby(own_code).transform("any").to_numpy()
    general = np.where(placed, -1, own_code)
    pairs = pd.DataFrame({"row": rows, "code": general[rows]}).merge(
        pd.DataFrame({"code": code}).reset_index(names="sold"), "left"
    )
    repeated = pairs["row"].to_numpy()
    return repeated, np.where(pairs["sold"].isna(), found[repeated], pairs["sold"]).astype(np.intp)


def _undivide(table: pd.DataFrame, headers: dict[str, Header], copies: Mask) -> Iterator[str]:
    """Keep a quantity for the whole item from counting in full at each of its locations."""
    for name, header in headers.items():
        if header.column.name not in LOCAL:
            continue
        whole = copies & (read_cells(table[name], header).values > 0)
        if whole.any() and header.column.name in _TODAYS_SIZES:
            table[name] = table[name].mask(whole)
            yield f"Not used, since it is not given by location: `{name}`."
        elif whole.any():
            table[name] = table[name].astype(object).mask(whole, UNDIVIDED + _shown(table[name]))


def _add_up(
    table: pd.DataFrame, shelves: pd.DataFrame, headers: dict[str, Header]
) -> Iterator[str]:
    """Fill in the rows of `table` that the `shelves` have as their index."""
    rows = shelves.index.unique()
    place = keys_of(shelves)["location"].to_numpy()
    # In a fixed order, so that not even a sum's last digit depends on that of the file.
    shelves = shelves.iloc[np.argsort(place, kind="stable")]
    shelves = shelves[~shelves.reset_index(names="row of").astype("str").duplicated().to_numpy()]
    values = {
        header.column.name: pd.Series(read_cells(shelves[name], header).values, shelves.index)
        for name, header in headers.items()
        if header.column.name in STOCK
    }
    for name, header in headers.items():
        cells = _one_cell(shelves[name], header, shelves["location"], values).reindex(rows)
        column = table[name].to_numpy(object, copy=True)
        column[rows] = cells.to_numpy(object)
        table[name] = pd.Series(column, dtype="str" if header.column.kind == "text" else object)
        table[name] = table[name].infer_objects()
    table["location"] = read_text(table["location"]).mask(table.index.isin(rows)).replace("", None)
    names = sorted(read_text(table["item"])[rows])
    yield (
        "Demand is not kept by location, so the stock at all locations is added up: "
        f"{count_of(len(names), 'item')} ({name_some(names)})."
    )


def _one_cell(
    cells: pd.Series, header: Header, places: pd.Series, stock: dict[str, pd.Series]
) -> pd.Series:
    """Return each item's one value for a column, given its shelves'. Those with none are absent."""
    name, shown = header.column.name, _shown(cells)
    if name == EXPIRY and "on_hand" in stock:
        return listed_lots(cells, stock["on_hand"].to_numpy(), cells.index.to_numpy())
    shelves = pd.DataFrame({"cell": cells, "shown": shown, "place": places.fillna("")})
    if header.column.kind == "text":
        meant = (one_spelling(shown) if name == "supplier" else shown.str.lower()).replace("", None)
        if name == "due_date" and "on_order" in stock:
            meant = meant.where(stock["on_order"] > 0)
        shelves, bad = shelves.assign(meant=meant), shelves["cell"][:0]
    else:
        read = read_cells(cells, header)
        shelves, bad = shelves.assign(meant=read.values), shown.iloc[read.bad]
    if name == "discontinued":  # here a blank means no
        shelves = shelves.assign(meant=shelves["meant"].fillna(0), shown=shown.replace("", "no"))
    weights = stock["on_hand"].fillna(0).to_numpy() if "on_hand" in stock else 0.0
    shelves = shelves.assign(weight=weights).dropna(subset="meant").rename_axis("row")
    by_item = shelves.sort_values(["meant", "shown"]).groupby("row")
    one, differs = by_item["cell"].first().astype(object), by_item["meant"].nunique() > 1

    if name in STOCK:
        by_place = shelves.groupby(["row", "place"])["meant"]
        one = by_place.first().groupby("row").sum().astype(object)
        differs = (by_place.nunique() > 1).groupby("row").any()
    elif name == "unit_cost":
        close = differs & (by_item["meant"].max() <= _SAME_COST * by_item["meant"].min())
        value = (shelves["meant"] * shelves["weight"]).groupby("row").sum()
        mean = (value / by_item["weight"].sum()).fillna(by_item["meant"].mean())
        one, differs = one.mask(close, mean), differs & ~close
    elif name in _TODAYS_SIZES:  # each shelf has a rule of its own, and the item has none
        one, differs = one.mask(differs), differs & False
    elif name == "description":
        differs &= False
    if differs.any():
        apart = shelves[differs.reindex(shelves.index)].sort_values(["meant", "shown"])
        apart = apart.reset_index().drop_duplicates(["row", "meant"]).groupby("row")["shown"]
        one = one.mask(differs, apart.agg(("; " if name == "override_comment" else DIFFERS).join))
    return bad.groupby(level=0).min().astype(object).combine_first(one) if len(bad) else one


def _shown(cells: pd.Series) -> pd.Series:
    return read_text(cells).str.strip().str.removesuffix(".0").set_axis(cells.index)
