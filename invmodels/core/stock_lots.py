"""Stock by its expiry date.

Rows of one item with an `expiry_date` are its lots. They are folded into one row, whose cell lists
them: "400 until 2026-10-31; 120 until 2027-03-31". A date alone is that of all the row's stock.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core import clock
from invmodels.core.arrays import Floats, Ints, Mask, ranks_within
from invmodels.core.cells import read_text
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.item_keys import keys_of
from invmodels.core.items import Items
from invmodels.core.side_tables import NO_DATE, dates_in
from invmodels.core.suppliers import supplier_key
from invmodels.core.units import header_of

EXPIRY = "expiry_date"
_UNTIL = " until "


@dataclass(frozen=True, eq=False)
class StockLots:
    """One entry a lot. `gone` is the first day on which it cannot be used, from the stock's day."""

    rows: Ints
    quantity: Floats
    gone: Floats

    def total(self, which: Mask | bool, items: int) -> Floats:
        return np.bincount(self.rows, self.quantity * which, items).astype(float)

    def moved_to(self, holder: Ints) -> "StockLots":
        """Give each row's lots to row `holder` of another table, or drop them where it is −1."""
        kept = holder[self.rows] >= 0
        return StockLots(holder[self.rows][kept], self.quantity[kept], self.gone[kept])

    def unsold(self, demand_by: Callable[[Floats], Floats], owed: Floats) -> "StockLots":
        """Return what is left of each lot when it expires, if the first to expire is sold first.

        `demand_by` gives each item's demand before a day of its own. What is `owed` is served now.
        """
        order = np.lexsort((self.gone, self.rows))
        rows, left, gone = self.rows[order], self.quantity[order], self.gone[order]
        turns, sold = ranks_within(rows), np.zeros(len(owed))
        for turn in range(turns.max(initial=-1) + 1):
            now = np.flatnonzero((turns == turn) & (gone > 0))
            at, days = rows[now], np.zeros(len(owed))
            days[at] = gone[now]
            taken = ((demand_by(days) + owed - sold)[at]).clip(0, left[now])
            sold[at] += taken
            left[now] -= taken
        kept = left > 1e-9 * self.quantity[order]
        return StockLots(rows[kept], left[kept], gone[kept])


def stock_lots(items: Items, as_of: pd.Timestamp) -> StockLots:
    """Return the items' dated stock. If `on_hand` has fallen since, the earliest lots have gone."""
    if EXPIRY not in items:
        return StockLots(np.empty(0, np.intp), np.empty(0), np.empty(0))
    on_hand = np.nan_to_num(items["on_hand"]).clip(min=0)
    lots = _parsed(items.text(EXPIRY)).dropna(subset="last_day").sort_values("last_day")[::-1]
    lots = lots[lots["last_day"] >= NO_DATE]
    rows = lots.index.to_numpy(np.intp)
    quantity = lots["quantity"].where(lots["quantity"].notna(), on_hand[rows])
    later = (quantity.groupby(level=0).cumsum() - quantity).to_numpy()
    kept = (on_hand[rows] - later).clip(0, quantity.to_numpy())
    return StockLots(rows, kept, (lots["last_day"] - as_of).dt.days.to_numpy(float) + 1)


def stock_for_season(items: Items, months: pd.PeriodIndex | None) -> Floats:
    """Return `on_hand` less what expires before it sells, at the even rate of `season_demand`.

    A season with no `months` loses only what has expired by today.
    """
    start = pd.Timestamp(clock.today()) if months is None else months[0].start_time
    days = 1 if months is None else ((months[-1] + 1).start_time - start).days
    daily = np.nan_to_num(items["season_demand"]) / days
    left = stock_lots(items, start).unsold(lambda gone: daily * gone, np.zeros(len(items)))
    return items["on_hand"] - left.total(left.gone < days, len(items))


def check_expiry(items: Items) -> None:
    if EXPIRY in items:
        lots = _parsed(items.text(EXPIRY))
        bad = lots["text"][lots["last_day"].isna()].groupby(level=0).first()
        items.reject(
            np.isin(np.arange(len(items)), bad.index),
            [f"`{EXPIRY}` is “{text}”: give a date such as 2027-03-15." for text in bad],
        )


def is_list_of_lots(cells: pd.Series) -> Mask:
    return cells.str.contains(_UNTIL, regex=False).to_numpy(bool)


def listed_lots(cells: pd.Series, on_hand: Floats, owners: Ints) -> pd.Series:
    """Join several rows' lots into one cell for each of their `owners` that has any."""
    lots = _parsed(read_text(cells).reset_index(drop=True))
    quantity = lots["quantity"].where(lots["quantity"].notna(), on_hand[lots.index])
    dated = lots["last_day"].dt.strftime("%Y-%m-%d").fillna(lots["text"])
    totals = quantity.groupby([owners[lots.index], dated.to_numpy()]).sum()
    totals = totals[totals > 0]
    texts = [f"{units:.12g}{_UNTIL}{day}" for (_, day), units in totals.items()]
    return pd.Series(texts, totals.index.get_level_values(0)).groupby(level=0).agg("; ".join)


def fold_lots(table: pd.DataFrame) -> pd.DataFrame:
    """Give an item's lots one row, with all their stock. Rows that differ otherwise stay apart."""
    known = {
        name: header.column.name
        for name in sorted(table.columns.unique(), key=lambda name: name in ITEM_COLUMNS)
        if (header := header_of(str(name), ITEM_COLUMNS))
    }
    named = {column: name for name, column in known.items()}
    if not ({"item", "on_hand", EXPIRY} <= named.keys() and table.columns.is_unique):
        return table
    whole = table.reset_index(drop=True).rename(columns={n: c for c, n in named.items()})
    keys, dates = keys_of(whole), read_text(whole[EXPIRY]).str.strip()
    item = keys.groupby(list(keys)).ngroup()
    on_hand = pd.to_numeric(whole["on_hand"], errors="coerce")
    unreadable = on_hand.isna() & (read_text(whole["on_hand"]).str.strip() != "")
    facts = pd.DataFrame({"dated": dates != "", "again": item.duplicated(), "bad": unreadable})
    facts = facts.groupby(item).transform("any")
    if not (folded := facts["dated"] & facts["again"] & ~facts["bad"]).any():
        return table

    lots, item, on_hand = whole[folded].copy(), item[folded], on_hand[folded]
    supplier = read_text(lots.get("supplier", pd.Series("", lots.index))).set_axis(lots.index)
    supplier = supplier_key(supplier).replace("", None).groupby(item).ffill()
    supplier = supplier.groupby(item).bfill().fillna("")
    # A list of an item's suppliers may repeat its lots beside each of them.
    same = pd.DataFrame({"item": item, "date": dates[folded], "units": on_hand.fillna(0)})
    copy = same.assign(nth=same.groupby([*same, supplier]).cumcount()).duplicated()
    units = on_hand.mask(copy)
    if "unit_cost" in lots:
        cost, by = pd.to_numeric(lots["unit_cost"], errors="coerce"), [item, supplier]
        weight = on_hand.clip(lower=0).where(cost > 0)
        mean = (cost * weight).groupby(by).transform("sum") / weight.groupby(by).transform("sum")
        varies = cost.notna() & mean.notna() & (cost.groupby(by).transform("nunique") > 1)
        lots["unit_cost"] = lots["unit_cost"].astype(object).mask(varies, mean)
    for name in lots.columns.intersection(["on_order", "backordered"]):
        some = pd.to_numeric(lots[name], errors="coerce")
        lots[name] = lots[name].mask((some == 0) & (some.groupby(item).transform("max") > 0))
    lots[EXPIRY] = item.map(listed_lots(lots[EXPIRY], units.to_numpy(float), item.to_numpy()))
    lots["on_hand"] = units.groupby(item).transform("sum", min_count=1)
    lots = lots.mask(lots.eq(""))
    lots = lots.groupby([item, supplier]).ffill().groupby([item, supplier]).bfill()
    terms = lots[[name for name in named if name not in ("supplier", "description")]]
    lots = lots[~terms.astype("str").assign(supplier=supplier).duplicated()]
    whole = pd.concat([whole[~folded].astype(object), lots.astype(object)]).sort_index()
    return whole.infer_objects().reset_index(drop=True)


def _parsed(cells: pd.Series) -> pd.DataFrame:
    """Return a row for each lot, indexed by its cell. A month stands for its last day."""
    parts = cells.str.split(";").explode().astype("str").str.strip()
    parts = parts[parts != ""]
    split = parts.str.extract(rf"^(?:([\d.]+(?:e[+-]?\d+)?){_UNTIL})?(.*)$")
    month_end = pd.to_datetime(split[1], format="%Y-%m", errors="coerce") + pd.offsets.MonthEnd(0)
    days = dates_in(split[1]).set_axis(parts.index)
    return pd.DataFrame(
        {
            "text": split[1],
            "quantity": pd.to_numeric(split[0], errors="coerce").astype(float),
            "last_day": days.where(days.notna(), month_end),
        }
    )
