"""Notes on the items whose order deserves a second look."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.validation import note_items
from invmodels.forecasting.flags import flag_notes, flags_of
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.obsolescence import zero_run
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.levels.service_model import ServiceModel

_YEARS_OF_DEMAND = 3
_LEAST_ZEROS, _UNUSUAL_ZEROS = 3, 0.001  # a run's length, and its chance
_UNSOLD = "It has not sold for unusually long: check that it is still sold."


def add_cautions(catalogue: Catalogue, made: Forecast, model: ServiceModel) -> np.ndarray:
    """Add the notes, and return for each item a sentence on its recent odd demand, or ""."""
    items, year = catalogue.items, catalogue.period.season
    names, live = items.text("item"), model.mean > 0
    stopped = made.stopped & ~live
    items.comment(stopped, "It sold often, then not for a year or more, so it counts as stopped.")
    note_items(items, "Counted as no longer sold, and not stocked", names[stopped])
    items.comment(
        ~live & (items["annual_demand"] > 0) & (items.text("replaced_by") == "").to_numpy(),
        "Its history outranks its `annual_demand`: to plan from that, give it as an adjustment.",
    )
    yearly = made.mean[:, :year].sum(axis=1)
    items.comment(
        live & (np.maximum(model.lowest, model.pack) > _YEARS_OF_DEMAND * yearly),
        f"One order is over {_YEARS_OF_DEMAND} years of demand: consider not stocking it.",
    )

    unsold = live & _unsold(catalogue, made)
    items.comment(unsold, _UNSOLD)
    recent = np.where(unsold, _UNSOLD, "").astype(object)
    flags = flags_of(made, catalogue.periods)
    for flag in flags:
        items.comment(flag.items, flag.sentences)
        recent[flag.recent] = np.array(flag.sentences, object)[flag.recent[flag.items]]
    items.notes.extend(flag_notes(flags, pd.Index(names)))
    if catalogue.in_stock is not None:
        short = np.asarray((catalogue.in_stock[:, -year:] < 1).any(axis=1))
        items.comment(short, "Its forecast includes the demand missed while it was out of stock.")
    return recent


def _unsold(catalogue: Catalogue, made: Forecast) -> Mask:
    """Mark the long runs of zeros that neither a stock-out nor the season explains."""
    year, demand = catalogue.period.season, made.estimated
    zeros, chance = zero_run(demand)
    return (
        (zeros >= _LEAST_ZEROS)
        & (chance < _UNUSUAL_ZEROS)
        & ~made.suspected[:, -1]
        & ~_quiet_last_year(demand, year)
    )


def _quiet_last_year(demand: Floats, year: int) -> Mask:
    return (demand[:, -year - 1 : -year] == 0).any(axis=1) & (demand[:, -year:] > 0).any(axis=1)
