"""What a shortage costs against stock, for the plan of least cost."""

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.errors import InputError
from invmodels.planning.catalogue import Catalogue

_RANGE = (1e-6, 1e6)  # a cost of 0 on either side would call for no stock, or for endless stock


def shortage_prices(catalogue: Catalogue) -> Floats:
    """Return the cost of a unit short, over that of holding a unit for one review period.

    A unit that is backordered waits about one review period. An item that lacks a cost gets the
    catalogue's median price.
    """
    items, lacking = catalogue.items, lacking_costs(catalogue)
    if lacking.all() and len(lacking):
        raise InputError(
            "The plan of least cost needs a `shortage_cost` (or an `annual_backorder_cost`) and an "
            "`annual_holding_cost` (or an `annual_holding_rate` and a `unit_cost`): give both."
        )
    years = catalogue.review / catalogue.period.per_year
    waiting = np.nan_to_num(items["annual_backorder_cost"]) * (items["shortage_rule"] != 1)
    short = np.nan_to_num(items["shortage_cost"]) + waiting * years
    prices = (short / (items["annual_holding_cost"] * years).clip(min=1e-100)).clip(*_RANGE)
    return np.where(lacking, np.median(prices[~lacking]), prices) if lacking.any() else prices


def lacking_costs(catalogue: Catalogue) -> Mask:
    items = catalogue.items
    waits = ~np.isnan(items["annual_backorder_cost"]) & (items["shortage_rule"] != 1)
    return (np.isnan(items["shortage_cost"]) & ~waits) | np.isnan(items["annual_holding_cost"])
