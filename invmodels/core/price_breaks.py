"""Quantity discounts: the text of the `price_breaks` column, and what an order costs under it.

An all-units price applies to the whole order, from its break inclusive. An incremental price
applies to the units beyond its break. `unit_cost` is the price below the first break.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, Rows
from invmodels.core.errors import InputError
from invmodels.core.items import Items

_HOW = "write each break as quantity: price, such as 400: 0.72; 800: 0.68."
_POINT = re.compile(r"(?=\.?\d)([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d+)?(e[-+]?\d+)?")
_COMMA = re.compile(r"([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d+)?")
_THOUSANDS_OR_NOT = re.compile(r"[1-9]\d{0,2}\.\d00")
_DEEPEST_CUT = 100  # a price this many times lower than the last is a misread decimal mark
_ROUNDING = 1e-12  # an order this close to a break has reached it


def parse_breaks(text: str) -> list[tuple[float, float]]:
    """Return the (quantity, price) pairs of a text, or raise InputError with the cause and fix."""
    parts = [re.split(r"\s*[:=@]\s*", part.strip()) for part in re.split(r"[;\n]", text)]
    parts = [part for part in parts if part != [""]]
    numbers = [number for part in parts for number in part]
    unreadable = f"`price_breaks` is “{text[:60]}”"
    if any(len(part) != 2 or "" in part for part in parts):
        raise InputError(f"{unreadable}: {_HOW}")
    if all(map(_POINT.fullmatch, numbers)):
        if any(map(_THOUSANDS_OR_NOT.fullmatch, numbers[::2])):
            raise InputError(f"{unreadable}: write its quantities with no thousands separator.")
        values = [float(number.replace(",", "")) for number in numbers]
    elif all(map(_COMMA.fullmatch, numbers)):
        values = [float(number.replace(".", "").replace(",", ".")) for number in numbers]
    else:
        raise InputError(f"{unreadable}: {_HOW}")
    breaks = list(zip(values[::2], values[1::2], strict=True))
    if not all(0 < price < 1e18 and quantity < 1e18 for quantity, price in breaks):
        raise InputError(f"{unreadable}: give prices above 0, and no figure as large as 1e18.")
    for (before, old), (quantity, price) in pairwise(breaks):
        if quantity <= before:
            raise InputError(
                f"`price_breaks` has the break at {quantity:,.12g} after the one at "
                f"{before:,.12g}: list each quantity once, from the smallest to the largest."
            )
        if fault := _price_fault(old, quantity, price):
            raise InputError(fault)
    return breaks


def format_breaks(breaks: Iterable[tuple[float, float]]) -> str:
    """Write (quantity, price) pairs as `parse_breaks` reads them."""
    return "; ".join(f"{quantity:.12g}: {price:.12g}" for quantity, price in breaks)


def _price_fault(old: float, quantity: float, price: float) -> str:
    """Say what is wrong with a break, given the price below it; "" if nothing is."""
    if np.isnan(old):
        return "`price_breaks` needs a `unit_cost`: give the price below the first break."
    change = f"the price from {old:,.12g} to {price:,.12g} at {quantity:,.12g} units"
    if price > old:
        return f"`price_breaks` raises {change}: a larger order must not cost more for each unit."
    if price * _DEEPEST_CUT < old:
        return f"`price_breaks` cuts {change}: check its decimal mark and its unit."
    if quantity == 0 and price != old:
        return f"`price_breaks` changes {change}: make that price the `unit_cost`."
    return ""


@dataclass(frozen=True, eq=False)
class PriceBreaks(Rows):
    """A row an item and a column a tier. In its tier, an order of Q costs surcharge + price·Q.

    The first tier starts at 0. A tier that an item lacks starts at infinity, at its last price.
    """

    starts: Floats
    prices: Floats
    surcharges: Floats

    @classmethod
    def of(cls, items: Items) -> "PriceBreaks":
        """Read the items' breaks. A row whose breaks are wrong is rejected, and has none."""
        codes, texts = pd.factorize(items.text("price_breaks"))
        parsed: list[list[tuple[float, float]]] = []
        errors = np.full(len(texts), "", object)
        for code, text in enumerate(texts):
            try:
                parsed.append(parse_breaks(text))
            except InputError as error:
                parsed.append([])
                errors[code] = str(error)
        table = np.full((len(texts), 1 + max(map(len, parsed), default=0), 2), np.inf)
        for code, breaks in enumerate(parsed):
            table[code, 1 : 1 + len(breaks)] = np.reshape(breaks, (-1, 2))
        starts, prices, faults = table[codes, :, 0], table[codes, :, 1], errors[codes]
        starts[:, 0], prices[:, 0] = 0.0, items["unit_cost"]
        for row in np.flatnonzero(np.isfinite(starts[:, 1:]).any(axis=1)):
            faults[row] = _price_fault(prices[row, 0], starts[row, 1], prices[row, 1])
        wrong = faults != ""
        items.reject(wrong & items.valid, faults[wrong & items.valid].tolist())
        starts[wrong, 1:] = prices[wrong, 1:] = np.inf
        prices = np.minimum.accumulate(prices, axis=1)
        cuts = -np.diff(prices, axis=1, prepend=prices[:, :1])
        surcharges = np.cumsum(cuts * np.nan_to_num(starts, posinf=0.0), axis=1)
        incremental = items["discount_rule"][:, None] == 1
        return cls(starts, prices, np.where(incremental, np.nan_to_num(surcharges), 0.0))

    @property
    def has_breaks(self) -> Mask:
        return np.isfinite(self.starts).sum(axis=1) > 1

    def tier(self, quantity: Floats) -> Ints:
        return (self.starts[:, 1:] <= quantity[:, None] * (1 + _ROUNDING)).sum(axis=1)

    def mean_price(self, quantity: Floats) -> Floats:
        """Return what each unit costs, on average, in an order of this size."""
        place = np.arange(len(quantity)), self.tier(quantity)
        surcharge = self.surcharges[place]
        return self.prices[place] + surcharge / np.where(surcharge > 0, quantity, 1.0)

    def next_break(self, quantity: Floats) -> Floats:
        """Return the first break that an order of this size does not reach; NaN if none."""
        ahead = np.where(self.starts > quantity[:, None] * (1 + _ROUNDING), self.starts, np.inf)
        first = ahead.min(axis=1)
        return np.where(np.isfinite(first), first, np.nan)

    def at_tier(self, tier: Ints) -> "PriceBreaks":
        """Return one tier's terms for each item, as though they held for an order of any size."""
        place = np.arange(len(tier))[:, None], tier[:, None]
        return PriceBreaks(np.zeros((len(tier), 1)), self.prices[place], self.surcharges[place])
