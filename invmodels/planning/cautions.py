"""Notes on the items whose order deserves a second look."""

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.validation import note_items
from invmodels.forecasting.obsolescence import zero_run
from invmodels.forecasting.rolling_forecast import RollingForecast
from invmodels.forecasting.seasonality import YEAR
from invmodels.planning.catalogue import Catalogue
from invmodels.planning.service_model import ServiceModel

_SPIKE = 5  # times the next largest month
_YEARS_OF_DEMAND = 3


def add_cautions(
    catalogue: Catalogue, forecast: RollingForecast, model: ServiceModel
) -> np.ndarray:
    """Add the notes, and return for each item the sentence on its odd demand, or ""."""
    items, demand = catalogue.items, catalogue.demand
    names, live = items.text("item"), forecast.mean > 0
    months, chance = zero_run(demand)

    stopped = ~live & (demand > 0).any(axis=1)
    items.comment(stopped, "It sold often, then not for a year or more, so it counts as stopped.")
    note_items(items, "Counted as no longer sold, and not stocked", names[stopped])
    items.comment(
        ~live & (items["annual_demand"] > 0) & (items.text("replaced_by") == "").to_numpy(),
        "Its history outranks its `annual_demand`: to plan from that, give it as an adjustment.",
    )
    spiked = live & _spiked(demand)
    odd = {
        "It has not sold for unusually long: check that it is still sold.": (
            live & (months >= 3) & (chance < 0.001) & ~_quiet_last_year(demand)
        ),
        f"One recent month is over {_SPIKE} times any other, and raises its levels: correct the "
        "history if that will not recur.": spiked,
    }
    for sentence, which in odd.items():
        items.comment(which, sentence)
    note_items(items, "Raised by one month far above all others", names[spiked])
    items.comment(
        live & (np.maximum(model.lowest, model.pack) > _YEARS_OF_DEMAND * forecast.yearly),
        f"One order is over {_YEARS_OF_DEMAND} years of demand: consider not stocking it.",
    )
    return np.select(list(odd.values()), list(odd), "")


def _quiet_last_year(demand: Floats) -> Mask:
    """Mark the items that sold nothing in this month a year ago either, as if out of season."""
    return (demand[:, -YEAR - 1 : -YEAR] == 0).any(axis=1) & (demand[:, -YEAR:] > 0).any(axis=1)


def _spiked(demand: Floats) -> Mask:
    if demand.shape[1] < 2:
        return np.zeros(len(demand), bool)
    sold = np.nan_to_num(demand)
    second = np.partition(sold, -2, axis=1)[:, -2]
    return ((sold > 0).sum(axis=1) > 6) & (sold[:, -YEAR:].max(axis=1) > _SPIKE * second)
