"""Keep the last plan's levels unless the change matters, and say why the others moved."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.columns import COLUMNS
from invmodels.core.columns.planning import PREVIOUS_PLAN
from invmodels.core.items import Items
from invmodels.core.row_lookup import find_rows
from invmodels.core.side_tables import check_table, numbers_in
from invmodels.planning.policy.evaluation import ExpectedDemand, PricedLevels, Pricing

BAND = 0.15  # of the last order-up-to level: in a trial it halved the changes for 3% more stock
# Keeping a level may cost its item this much fill rate, and the catalogue's promise a tenth of it.
_ITEM_LOSS, _PROMISE_LOSS = 0.02, 0.002
_MORE_STOCK = 0.03  # the share of stock that kept levels may add in all
_NOTICEABLE = 0.05  # a smaller change in a cause is not named
_ROUNDING = 0.005  # and one this small is no change

_LEVELS = ["reorder_point", "order_up_to"]


def read_previous(previous: pd.DataFrame, items: Items) -> pd.DataFrame:
    """Return the last plan's figures row for row with `items`; blank for an item that it lacks."""
    table = check_table(previous, "previous", ["item", *_LEVELS])
    names = [name for name in PREVIOUS_PLAN if COLUMNS[name].is_numeric]
    figures = {name: numbers_in(table, name, "previous", -np.inf) for name in names}
    return pd.DataFrame(figures).reindex(find_rows(table, items.names())).reset_index(drop=True)


def keep_levels(
    pricing: Pricing,
    new: PricedLevels,
    previous: pd.DataFrame,
    *,
    free: Mask,
    floor: Floats,
    weights: Floats,
    spare_value: float,
) -> tuple[PricedLevels, Mask]:
    """Return the levels to use, and which are the last plan's in place of different new ones.

    Only `free` items can keep theirs. `weights` are the items' shares of the promise, and
    `spare_value` is how much more stock a cap allows.
    """
    low, high = (previous[name].to_numpy() for name in _LEVELS)
    moved = np.maximum(np.abs(new.order_up_to - high), np.abs(new.reorder_point - low))
    idle_rise = _rises_while_idle(pricing.demand, new, previous, _NOTICEABLE)
    near = free & (moved > 0) & ((moved <= BAND * high) | idle_rise) & (low >= 0) & (low <= high)
    old = pricing.price(low, high, near)
    # What other items have missed since does not put an unsold item under its floor.
    as_before = _rises_while_idle(pricing.demand, new, previous, _ROUNDING)
    met = as_before & (previous["fill_rate"].to_numpy() >= floor)
    old = replace(old, fill=np.maximum(old.fill, floor * met))
    least = np.maximum((new.fill - _ITEM_LOSS) * ~idle_rise, np.minimum(floor, new.fill))
    kept = near & (old.fill >= least)
    cost = pricing.demand.catalogue.cost
    more_stock = min(_MORE_STOCK * float(new.stock @ cost), spare_value)
    limits = (
        ((old.stock - new.stock) * cost, more_stock),
        ((new.fill - old.fill) * weights, _PROMISE_LOSS),
    )
    while True:  # giving up a level for one limit can break the other
        count = kept.sum()
        for harm, limit in limits:
            kept = _within(kept, harm, limit)
        if kept.sum() == count:
            return new.where(kept, old), kept


def _rises_while_idle(
    demand: ExpectedDemand, new: PricedLevels, previous: pd.DataFrame, slack: float
) -> Mask:
    """Mark the unsold items whose level would rise with nothing but the price of service."""
    low, high = (previous[name].to_numpy() for name in _LEVELS)
    causes = (
        (demand.model.mean, previous["span_demand"].to_numpy()),
        (demand.model.sd, previous["span_demand_sd"].to_numpy()),
        (new.order_up_to - new.reorder_point, high - low),
    )
    no_cause = np.all([now <= (1 + slack) * then for now, then in causes], axis=0)
    return (demand.catalogue.demand[:, -1] == 0) & (new.order_up_to > high) & no_cause


def _within(kept: Mask, harm: Floats, limit: float) -> Mask:
    """Give up the most harmful of the kept levels, until the rest add up to the limit."""
    rows = np.flatnonzero(kept)
    rows = rows[np.argsort(-harm[rows], kind="stable")]
    from_here_on = harm[rows][::-1].cumsum()[::-1]
    kept = kept.copy()
    kept[rows[(from_here_on > limit) & (harm[rows] > 0)]] = False
    return kept


def change_reasons(now: pd.DataFrame, previous: pd.DataFrame, overrides: pd.Series) -> list[str]:
    """Say for each item whose levels moved what else has changed since the last plan."""

    def growth(figure: str) -> Floats:
        new, old = (table.eval(figure).to_numpy() for table in (now, previous))
        return ratio(new, old) - 1

    forecast, error = growth("monthly_forecast"), growth("span_demand_sd")
    # A plan read back from a workbook has the demand to cover, but no monthly forecast.
    forecast = np.where(np.isnan(forecast), growth("span_demand"), forecast)
    causes = {
        "the forecast is {:.0%} {}": forecast,
        "the days to cover are {:.0%} {}": growth("span_demand / monthly_forecast"),
        # An error that moves with the forecast, and no further, is no second cause.
        "the forecast's error is {:.0%} {}": np.where(
            (forecast * error > 0) & (np.abs(error) < np.abs(forecast) + _NOTICEABLE), 0, error
        ),
        "the order size is {:.0%} {}": growth("order_up_to - reorder_point"),
    }
    fill, old_fill = now["fill_rate"].to_numpy(), previous["fill_rate"].to_numpy()
    selling, sold = (table["span_demand"].to_numpy() for table in (now, previous))
    new = previous["order_up_to"].isna().to_numpy()
    reasons = [""] * len(now)
    for row in np.flatnonzero(~np.isclose(now[_LEVELS], previous[_LEVELS]).all(axis=1)):
        found = [
            words.format(abs(change[row]), "higher" if change[row] > 0 else "lower")
            for words, change in causes.items()
            if abs(change[row]) >= _NOTICEABLE
        ]
        if abs(fill[row] - old_fill[row]) > (_NOTICEABLE if found else _ITEM_LOSS / 2):
            found.append(f"its fill rate is set at {fill[row]:.0%}, not {old_fill[row]:.0%}")
        if new[row]:
            found = ["it was not in the last plan"]
        elif (selling[row] == 0) != (sold[row] == 0) and not np.isnan(sold[row]):
            found = ["it has started to sell" if selling[row] else "no more demand is expected"]
        if not found and not np.isnan(sold[row]):
            found = ["several small changes add up"]
        sentence = "; ".join(found) or "the last plan's table does not show the cause"
        own = f"{overrides.iloc[row]}. " if overrides.iloc[row] else ""
        reasons[row] = f"{own}{sentence[0].upper()}{sentence[1:]}."
    return reasons
