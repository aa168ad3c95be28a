"""One-season buy (the newsvendor model): one order, placed before demand is known."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.history import usable_history
from invmodels.core.history_units import in_stock_units
from invmodels.core.result import Result
from invmodels.core.retirement import RETIREMENT_COLUMNS, retire
from invmodels.core.stock_lots import EXPIRY, check_expiry, stock_for_season
from invmodels.core.validation import read_columns
from invmodels.forecasting.coming_demand import Season, fill_season_demand, season_months
from invmodels.solvers.model_spec import ModelSpec
from invmodels.solvers.season import season_buy

__all__ = ["evaluate", "optimize"]

MODEL = ModelSpec(
    name="newsvendor",
    title="One-season buy",
    summary="Buy once for a season, weighing a missed sale against a unit left over.",
    sample="season",
    decisions=("order_quantity",),
    needs=season_buy.NEEDS,
    accepts=season_buy.ACCEPTS,
)


def optimize(
    items: pd.DataFrame | None = None,
    *,
    history: pd.DataFrame | None = None,
    season: Season | None = None,
    days_out_of_stock: pd.DataFrame | None = None,
    **columns: object,
) -> Result:
    """Find the order for one season that has the highest expected profit.

    Parameters
    ----------
    items : pandas.DataFrame or None
        A row for each item. With None, the items are the history's. Every row needs `item`,
        `unit_price` and `unit_cost` (money a unit), and `season_demand` and `season_demand_sd`
        (units in the whole season). Optional: `salvage_value` and `shortage_cost` (money a unit,
        beyond the lost margin), `distribution`, `pack_size`, `min_order_quantity`, `whole_units`,
        and `on_hand`, `on_order` and `backordered`, which the order is net of. Stock that reaches
        its `expiry_date` unsold is not counted.
    history : pandas.DataFrame, optional
        Demand, as `read_demand` returns it. Its forecast for the `season` gives the mean and sd of
        items that state none.
    season : str or int, optional
        The months to buy for: ``"2027-03"``, ``"2027-03..2027-05"``, or 3 for the next three.
    days_out_of_stock : pandas.DataFrame, optional
        Shaped like the history, as `forecast` takes it.
    **columns : object
        A keyword named after a column fills that column's blanks.

    Returns
    -------
    Result
        `table` has a row for each item: `order_quantity`, `expected_profit`, `profit_low` and
        `profit_high` (its 5% and 95% points), `loss_chance`, `expected_sales`,
        `expected_leftover`, `sellout_chance`, `fill_rate`, `critical_ratio`, the season's demand,
        `status` and `note`. A row that cannot be solved is "invalid", and its note says why.

    Raises
    ------
    InputError
        If a needed column is absent, a keyword is unknown, or the season is not ahead.

    Notes
    -----
    The best stock is the least Q with P(X ≤ Q) ≥ u/(u + o), where u = price − cost + shortage cost
    and o = cost − salvage value. With a pack or a minimum, it is the better of the allowed orders
    on either side. Source: Snyder and Shen, *Fundamentals of Supply Chain Theory*, chapter 4.

    Examples
    --------
    >>> import pandas as pd
    >>> from invmodels import newsvendor
    >>> paper = pd.DataFrame({"item": ["Paper"], "season_demand": 50, "season_demand_sd": 8})
    >>> best = newsvendor.optimize(paper, unit_price=1, unit_cost=0.3, salvage_value=0.12).table
    >>> best[["order_quantity", "expected_profit"]].round(1).values.tolist()
    [[56.6, 33.0]]
    """
    return _run(items, None, history, season, days_out_of_stock, columns)


def evaluate(
    items: pd.DataFrame | None,
    policy: pd.DataFrame,
    *,
    history: pd.DataFrame | None = None,
    season: Season | None = None,
    days_out_of_stock: pd.DataFrame | None = None,
    **columns: object,
) -> Result:
    """Work out the profit and the risk of a given order for one season.

    Parameters
    ----------
    items, history, season, days_out_of_stock, **columns
        As for `optimize`.
    policy : pandas.DataFrame
        `item` and `order_quantity`, in units.

    Returns
    -------
    Result
        The columns that `optimize` gives.

    Raises
    ------
    InputError
        As for `optimize`, or if the policy has no `order_quantity`.

    Notes
    -----
    Profit is price·sales + salvage·leftover − cost·stock − shortage cost·units short.

    Examples
    --------
    >>> import pandas as pd
    >>> from invmodels import newsvendor
    >>> paper = pd.DataFrame({"item": ["Paper"], "season_demand": 50, "season_demand_sd": 0})
    >>> order = pd.DataFrame({"item": ["Paper"], "order_quantity": 60})
    >>> newsvendor.evaluate(paper, order, unit_price=2, unit_cost=1).table.expected_profit.tolist()
    [40.0]
    """
    if policy is None:
        raise InputError("There is no order to price: give a table of `item` and `order_quantity`.")
    return _run(items, policy, history, season, days_out_of_stock, columns)


def _run(
    table: pd.DataFrame | None,
    policy: pd.DataFrame | None,
    history: pd.DataFrame | None,
    season: Season | None,
    days_out_of_stock: pd.DataFrame | None,
    columns: Mapping[str, object],
) -> Result:
    past = None if history is None else usable_history(in_stock_units(history, table))
    items = read_columns(table, past, columns, (*MODEL.inputs, "price_breaks", *RETIREMENT_COLUMNS))
    if past is not None and (season is not None or items.blank("season_demand").all()):
        fill_season_demand(items, past, season, days_out_of_stock)
    elif season is not None:
        raise InputError("`season` picks months of the forecast: give a demand history too.")
    elif past is not None:
        items.notes.append("No `season` is given, so the history plays no part.")
    retire(items, season_buy.DEMAND)
    if EXPIRY in items:
        check_expiry(items)
        months = None if past is None or season is None else season_months(past, season)
        items.values["on_hand"] = stock_for_season(items, months)
        items.notes.append("Stock that expires before the season can sell it is not counted.")
    with np.errstate(all="ignore"):
        return Result(season_buy.solve(items, policy), items.notes)
