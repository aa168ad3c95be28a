"""The events and past promotions of the planned items, with those of the items that they follow."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.history import History
from invmodels.core.items import Items
from invmodels.core.periods import period_kind
from invmodels.core.validation import history_rows
from invmodels.forecasting.adjustments import past_factors
from invmodels.forecasting.events import Events, read_events
from invmodels.forecasting.holiday_dates import day_edges, read_holidays
from invmodels.forecasting.known_factors import KnownFactors, unless_ones
from invmodels.forecasting.parameters import CROWDED_SHARE
from invmodels.planning.inputs.succession import Succession
from invmodels.planning.inputs.supply_links import SupplyLinks
from invmodels.planning.parameters import PROMOTED_SHARE


def known_factors(
    items: Items,
    past: History,
    succession: Succession,
    holidays: str | None,
    events: pd.DataFrame | None,
    adjustments: pd.DataFrame | None,
) -> KnownFactors:
    """Return the factors of the valid rows of `items`."""
    adjusted = None
    if adjustments is not None:
        # A new item may have had a promotion while its sales were still under the old one's code.
        sold = past_factors(past.names(), past.periods, adjustments, past.values)
        own = past_factors(items.names(), past.periods, adjustments)
        both = succession.uplift(sold, own, history_rows(items, past), past)
        adjusted = unless_ones(both[items.valid])
    return KnownFactors(read_holidays(holidays), _events(items, past, succession, events), adjusted)


def with_supplied(
    known: KnownFactors, links: SupplyLinks, sold: Floats, periods: pd.PeriodIndex
) -> KnownFactors:
    """Leave out a material's or a warehouse's periods that promotions further down drove."""
    year = period_kind(periods).season
    edges = day_edges(periods, len(periods) + year)
    if not len(links) or (factors := known.promotions(edges, sold.shape, year)) is None:
        return known
    sold = np.nan_to_num(sold)
    promoted = links.explode_fully(sold * (factors != 1))
    driven = promoted > PROMOTED_SHARE * (links.explode_fully(sold) + sold)
    driven &= driven.mean(axis=1, keepdims=True) <= CROWDED_SHARE
    own = 1.0 if known.adjusted is None else known.adjusted
    return replace(known, adjusted=unless_ones(np.where(driven, np.nan, own)))


def _events(
    items: Items, past: History, succession: Succession, events: pd.DataFrame | None
) -> Events | None:
    own, sold = read_events(events, items.names()), read_events(events, past.names())
    if own is None or sold is None:
        return None
    # An item has the events of those that it replaces, and of its model until its own first sale.
    old, new = (np.flatnonzero(link >= 0) for link in (succession.successor, succession.model))
    rows = history_rows(items, past)
    unsold = np.logical_and.accumulate(~(past.values[rows] > 0) | (rows < 0)[:, None], axis=1)
    launch = day_edges(past.periods)[unsold.sum(axis=1)]
    borrowed = sold.for_rows(succession.model[new], new).table
    parts = [
        borrowed[borrowed["start"] < launch[borrowed["row"]]],
        own.for_rows(old, succession.successor[old]).table,
        own.table,
    ]
    valid = np.flatnonzero(items.valid)
    unmatched = tuple(name for name in own.unmatched if name in sold.unmatched)
    everything = replace(own, table=pd.concat(parts), unmatched=unmatched)
    return everything.for_rows(valid, np.arange(len(valid)))
