"""Notes on the items whose order deserves a second look."""

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.validation import note_items
from invmodels.forecasting.obsolescence import silence
from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.forecasting.seasonality import YEAR
from invmodels.planning.catalogue import Catalogue
from invmodels.planning.service_model import ServiceModel

_SPIKE = 5  # times the next largest month
_YEARS_OF_DEMAND = 3


def add_cautions(catalogue: Catalogue, outlook: RollingForecast, cover: ServiceModel) -> None:
    items, demand = catalogue.items, catalogue.demand
    names, live = items.text("item"), outlook.mean > 0
    months, chance = silence(demand)

    stopped = ~live & (demand > 0).any(axis=1)
    items.comment(stopped, "It sold often, then not for a year or more, so it counts as stopped.")
    note_items(items, "Counted as no longer sold, and not stocked", names[stopped])
    items.comment(
        ~live & (items["annual_demand"] > 0),
        "Its history outranks its `annual_demand`: to plan from that, take it out of the history.",
    )
    items.comment(
        live & (months >= 3) & (chance < 0.001) & ~_quiet_last_year(demand),
        "It has not sold for unusually long: check that it is still sold.",
    )

    spiked = live & _spiked(demand)
    items.comment(
        spiked,
        f"One recent month is over {_SPIKE} times any other, and raises its levels: correct the "
        "history if that will not recur.",
    )
    note_items(items, "Raised by one month far above all others", names[spiked])
    items.comment(
        live & (np.maximum(cover.lowest, cover.pack) > _YEARS_OF_DEMAND * outlook.yearly),
        f"One order is over {_YEARS_OF_DEMAND} years of demand: consider not stocking it.",
    )


def _quiet_last_year(demand: Floats) -> Mask:
    """Mark the items that sold nothing in this month a year ago either, as if out of season."""
    return (demand[:, -YEAR - 1 : -YEAR] == 0).any(axis=1) & (demand[:, -YEAR:] > 0).any(axis=1)


def _spiked(demand: Floats) -> Mask:
    if demand.shape[1] < 2:
        return np.zeros(len(demand), bool)
    sold = np.nan_to_num(demand)
    second = np.partition(sold, -2, axis=1)[:, -2]
    return ((sold > 0).sum(axis=1) > 6) & (sold[:, -YEAR:].max(axis=1) > _SPIKE * second)
