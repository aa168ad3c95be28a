"""What is on its way, and when it is due."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError, name_some
from invmodels.core.item_keys import find_rows, labels_of
from invmodels.core.items import Items
from invmodels.core.side_tables import check_table, dates_in, numbers_in


@dataclass(frozen=True, eq=False)
class OpenOrders:
    """One entry an order. `due` is in days from the stock figures, and NaN if it has no date."""

    rows: Ints
    quantity: Floats
    due: Floats

    def total(self, which: Mask, items: int) -> Floats:
        """Add up some of the orders by item."""
        return np.bincount(self.rows, self.quantity * which, items).astype(float)

    def moved_to(self, holder: Ints) -> "OpenOrders":
        """Give each row's orders to row `holder` of another table, or drop them where it is −1."""
        kept = holder[self.rows] >= 0
        return OpenOrders(holder[self.rows][kept], self.quantity[kept], self.due[kept])

    def arrival(self, lead_days: Floats) -> Floats:
        """Return when each order is expected, given each item's lead time.

        One that has no date, or is overdue, is taken to come half way through the lead time.
        """
        return np.where(self.due >= 0, self.due, lead_days[self.rows] / 2)


def stock_date(as_of: date | str | None, periods: pd.PeriodIndex) -> pd.Timestamp:
    """Return the day of the stock figures: by default, the day after a history's `periods`."""
    if as_of is None:
        return (periods[-1] + 1).start_time
    day = dates_in(pd.Series([as_of], dtype=object))[0]
    if pd.isna(day):
        raise InputError(f"`as_of` is {as_of}: give a date such as 2027-03-01.")
    return day


def check_dates(items: Items, name: str) -> None:
    if name in items:
        days = items.text(name).str.strip()
        bad = ((days != "") & dates_in(days).isna()).to_numpy()
        items.reject(
            bad, [f"`{name}` is “{day}”: give a date such as 2027-03-15." for day in days[bad]]
        )


def collect_open_orders(
    items: Items, listed: pd.DataFrame | None, as_of: pd.Timestamp
) -> tuple[OpenOrders, list[str]]:
    """Join a list of orders to the items' `on_order`, and say where the two are in doubt.

    The list gives the detail of `on_order`, and is not added to it. Any part of `on_order` beyond
    the list stays, with the row's `due_date`.
    """
    names, everyone = items.labels(), np.arange(len(items))
    on_order = np.nan_to_num(items["on_order"])
    rows, quantity, due = everyone, on_order, dates_in(items.text("due_date"))
    doubts = {}
    if listed is not None:
        at, amounts, dates, strays = _read_list(listed, items)
        in_list = np.bincount(at, amounts, len(items))
        rest = np.where(on_order > in_list * (1 + 1e-9), on_order - in_list, 0)
        rows, quantity = np.append(everyone, at), np.append(rest, amounts)
        due = pd.concat([due, dates], ignore_index=True)
        doubts = {
            "Open orders left out, because the item is not in the item table (check its spelling "
            "and `location`)": strays,
            "`on_order` is more than the open orders add up to, so the rest is taken to be on "
            "order too": names[(rest > 0) & (in_list > 0)],
        }
    kept = quantity > 0
    days = (due - as_of).dt.days.to_numpy(float, na_value=np.nan)
    notes = [f"{words}: {name_some(some)}." for words, some in doubts.items() if len(some)]
    return OpenOrders(rows[kept], quantity[kept], days[kept]), notes


def _read_list(listed: pd.DataFrame, items: Items) -> tuple[Ints, Floats, pd.Series, list[str]]:
    """Return the row, quantity and date of each order, and the names that match no item."""
    table = check_table(listed, "open_orders", ["item", "quantity", "due_date"])
    quantity, due = numbers_in(table, "quantity", "open_orders"), dates_in(table["due_date"])
    undated = table["due_date"].isna() | (table["due_date"].astype("str").str.strip() == "")
    for bad, fix in (
        (np.isnan(quantity), "has no `quantity`: give one"),
        (due.isna() & ~undated, "has a `due_date` that is no date: write it as 2027-03-15"),
    ):
        if bad.any():
            raise InputError(f"An open order of {name_some(table['item'][bad].unique())} {fix}.")
    names, buying = items.names(), np.flatnonzero(items.text("source") == "")
    rows = find_rows(names, table)
    if len(buying) < len(items):  # an order with no location is for the one that buys
        bought = find_rows(names.take(buying).reset_index(drop=True), table)
        rows = np.where(rows < 0, np.append(buying, -1)[bought], rows)
    found = rows >= 0
    return rows[found], quantity[found], due[found], list(labels_of(table)[~found].unique())
