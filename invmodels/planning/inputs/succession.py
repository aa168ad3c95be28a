"""Items that take over another's history: replacements, and new items that are like an old one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.core.history import History
from invmodels.core.item_keys import find_rows, labels_of, same_code
from invmodels.core.items import Items
from invmodels.core.measures import unit_codes
from invmodels.planning.parameters import PERIODS_TO_SCALE


@dataclass(frozen=True, eq=False)
class Succession:
    """For each row, the row that replaces it and the history's row that it is like; −1 for none."""

    successor: Ints
    model: Ints

    @classmethod
    def of(cls, items: Items, history: History) -> "Succession":
        """Follow each `replaced_by` to the end of its chain, and reject what leads nowhere."""
        successor = _rows_named(items, "replaced_by", items.names(), "the item table")
        for _ in range(len(items).bit_length()):  # each turn doubles the length followed
            successor = np.where(_next(successor) >= 0, _next(successor), successor)
        circular = _next(successor) >= 0
        items.reject(circular, "`replaced_by` leads in a circle: the newest item must have none.")
        ended = items["discontinued"] == 1
        dead_end = (successor >= 0) & ended[successor] & ~ended & ~circular
        sentences = [
            f"`replaced_by` leads to {name}, which is discontinued: name an item that is still "
            "ordered, or mark this one `discontinued` too."
            for name in items.labels()[successor[dead_end]]
        ]
        items.reject(dead_end, sentences)
        successor = np.where(circular | dead_end, -1, successor)
        _reject_other_units(items, successor)
        model = _rows_named(items, "demand_like", history.names(), "the history")
        return cls(successor, model)

    @property
    def inheriting(self) -> Mask:
        """Mark the items that get a history from another."""
        return (self.model >= 0) | np.isin(np.arange(len(self.model)), self.successor)

    def demand(self, own: Floats, items: Items, history: History) -> Floats:
        """Add each replaced item's demand to its successor's, and fill in before a launch."""
        demand = own.copy()
        for old in np.flatnonzero(self.successor >= 0):
            pair = demand[[old, self.successor[old]]]
            total = np.where(np.isnan(pair).all(axis=0), np.nan, np.nansum(pair, axis=0))
            demand[self.successor[old]], demand[old] = total, 0.0
        stated = items["annual_demand"] / history.period.per_year
        idle = np.zeros(len(items), bool)
        for row in np.flatnonzero(self.model >= 0):
            like = history.values[self.model[row]]
            idle[row] = not (like[~np.logical_or.accumulate(demand[row] > 0)] > 0).any()
            demand[row] = _borrowed(demand[row], like, stated[row], history.period.season)
        items.comment(
            idle,
            "`demand_like` has no effect: the other item sold nothing before this one's first "
            "sale. To change its forecast, give an adjustment.",
        )
        return demand

    def in_stock(self, shares: Floats, rows: Ints, history: History) -> Floats:
        """Return each item's share of time in stock, from the `shares` of the history's `rows`.

        Before its own first sale, an item has that of those whose demand it has, by their sales.
        """
        own, sales = _of_rows(shares, rows), np.nan_to_num(_of_rows(history.values, rows))
        size = sales.sum(axis=1, keepdims=True)
        theirs = ratio(self._taken_over(size * np.nan_to_num(own, nan=1)), self._taken_over(size))
        known = self._taken_over(size * ~np.isnan(own)) > 0
        unlaunched = ~np.logical_or.accumulate(sales > 0, axis=1)
        return np.where(unlaunched & known, theirs, self._like(shares, rows, history))

    def uplift(self, factors: Floats, own: Floats, rows: Ints, history: History) -> Floats:
        """Return each item's past factors, from those of the history's `rows` and the items' `own`.

        An item's own factor held for all of its demand, and a replaced item's for its part.
        """
        factors = np.nan_to_num(self._like(factors, rows, history), nan=1)
        sales = np.nan_to_num(_of_rows(history.values, rows))
        # A factor of 0 leaves no sales to tell the item's part by.
        plain = np.where(factors > 0, ratio(sales, factors), sales.mean(axis=1, keepdims=True))
        usual = self._taken_over(plain) + sales
        theirs = 1 + ratio(self._taken_over(plain * (factors - 1)), usual, 0)
        return np.where(own != 1, own, np.where(factors != 1, factors, theirs))

    def _like(self, figures: Floats, rows: Ints, history: History) -> Floats:
        """Return each item's figures, with those of its `demand_like` before its first sale."""
        launched = np.logical_or.accumulate(_of_rows(history.values, rows) > 0, axis=1)
        borrowing = (self.model >= 0)[:, None] & ~launched
        return np.where(borrowing, figures[self.model], _of_rows(figures, rows))

    def _taken_over(self, figures: Floats) -> Floats:
        """Add up, for each item, the figures of those that it replaces."""
        total, old = np.zeros(figures.shape), self.successor >= 0
        np.add.at(total, self.successor[old], figures[old])
        return total


def _of_rows(figures: Floats, rows: Ints) -> Floats:
    return np.where((rows >= 0)[:, None], figures[rows], np.nan)


def rows_named(names: pd.Series, own: pd.DataFrame, among: pd.DataFrame, column: str) -> Ints:
    """Find the items that a column names: each by its label, or by its code at the `own` location.

    A history can be borrowed from anywhere, but stock and demand stay at their location.
    """
    rows = find_rows(among, own.assign(item=names.array))
    rows = np.where(rows >= 0, rows, find_rows(labels_of(among), pd.Index(names)))
    if column == "demand_like":
        rows = np.where(rows >= 0, rows, find_rows(among, pd.Index(names)))
    return rows


def _rows_named(items: Items, column: str, among: pd.DataFrame, place: str) -> Ints:
    names = items.text(column).str.strip()
    given = (names != "").to_numpy(bool)
    if not given.any():
        return np.full(len(items), -1)
    rows = np.where(given, rows_named(names, items.names(), among, column), -1)
    lost = given & (rows < 0)
    elsewhere = same_code(among, pd.Index(names))[1] >= 0
    sentences = [
        f"`{column}` is {name}, which has no row at this location: add one, or write it as "
        f"“{name} @ its location”."
        if known
        else f"`{column}` is {name}, which is not in {place}: check it."
        for name, known in zip(names[lost], elsewhere[lost], strict=True)
    ]
    items.reject(lost, sentences)
    return rows


def _reject_other_units(items: Items, successor: Ints) -> None:
    """Boxes cannot be added to pieces, so neither item of such a pair can be planned."""
    unit = unit_codes(items.text("unit"))
    differs = (successor >= 0) & (unit != unit[successor]) & (unit >= 0) & (unit[successor] >= 0)
    items.reject(
        differs | np.isin(np.arange(len(items)), successor[differs]),
        "`replaced_by` joins items that differ in `unit`: count both in one unit. Or mark the old "
        "one `discontinued`, and give the new one `demand_like` and `annual_demand`.",
    )


def _next(rows: Ints) -> Ints:
    return np.where(rows >= 0, rows[rows], -1)


def _borrowed(own: Floats, like: Floats, stated: float, season: int) -> Floats:
    """Put `like` before the first sale, scaled to the stated rate or else to the sales so far."""
    launched = np.logical_or.accumulate(own > 0)
    shared = launched & ~np.isnan(own + like)
    recent = like[~np.isnan(like)][-season:]
    scale = 1.0
    if not np.isnan(stated) and recent.any():
        scale = stated / recent.mean()
    elif shared.sum() >= PERIODS_TO_SCALE and like[shared].any():
        scale = own[shared].sum() / like[shared].sum()
    scaled = scale * like
    if not (recent % 1).any():  # keep whole units whole, and the total right
        scaled = np.diff(np.nancumsum(scaled).round(), prepend=0) + 0 * like
    return np.where(launched, own, scaled)
