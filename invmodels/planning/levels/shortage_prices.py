"""What a shortage costs against stock, for the plan of least cost."""

import numpy as np

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.errors import InputError
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.service_model import ServiceModel
from invmodels.planning.parameters import LOST_SALES_POWER, LOST_SALES_WAITING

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


def lost_sales_discount(model: ServiceModel) -> Floats:
    """Return what a shortage's price is multiplied by where sales are lost; 1 for backorders.

    The prices weigh one period alone, as is right for backorders. With lost sales, a unit left over
    also waits behind the orders already on their way, so the best level is lower: the more so, the
    more orders are outstanding and the steadier they are.
    """
    order = np.maximum(model.period_mean, np.maximum(model.gap, model.pack))
    unevenness = 1 + ratio(model.scale, model.period_mean, np.inf)
    waiting = LOST_SALES_WAITING * ratio(model.lead_mean, order, 0) / unevenness**LOST_SALES_POWER
    return 1 / (1 + waiting * model.lost)


def lacking_costs(catalogue: Catalogue) -> Mask:
    items = catalogue.items
    waits = ~np.isnan(items["annual_backorder_cost"]) & (items["shortage_rule"] != 1)
    return (np.isnan(items["shortage_cost"]) & ~waits) | np.isnan(items["annual_holding_cost"])
