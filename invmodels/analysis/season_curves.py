"""How one season's profit depends on the order, and how it varies from season to season."""

import numpy as np
import pandas as pd

from invmodels import newsvendor
from invmodels.core.order_steps import round_up
from invmodels.core.validation import read_columns
from invmodels.solvers.season.season_buy import order_limits, season_profit, stock_position

_POINTS = 81
_BINS = 30
_RAREST = 0.002  # the worst seasons, up to this share, are counted in the lowest bin


def profit_curve(inputs: pd.DataFrame, best: pd.Series) -> pd.DataFrame:
    """Price one item's allowed orders, from 0 to well beyond the best: its row of results."""
    reach = max(
        1.3 * best["order_quantity"], best["season_demand"] + 3.5 * best["season_demand_sd"]
    )
    least, step = order_limits(read_columns(inputs.iloc[[0]], None, {}, newsvendor.MODEL.inputs))
    orders = np.maximum(round_up(np.linspace(0, reach, _POINTS), step), least)
    orders = np.union1d(orders, [0.0, best["order_quantity"]])
    copies = inputs.iloc[[0] * len(orders)].assign(item=np.arange(len(orders)).astype(str))
    return newsvendor.evaluate(copies, copies[["item"]].assign(order_quantity=orders)).table


def profit_spread(inputs: pd.DataFrame, order: float) -> pd.DataFrame:
    """Return the `chance` that one item's profit is between `low` and `high`. 0 is never inside."""
    items = read_columns(inputs.iloc[[0] * (_BINS + 2)], None, {}, newsvendor.MODEL.inputs)
    profit, stock = season_profit(items), (stock_position(items) + order).clip(min=0)
    worst, most = profit.quantile(stock, _RAREST)[0], ((profit.price - profit.cost) * stock)[0]
    width = max(most - worst, 1e-3 * abs(most), 1e-9) / _BINS
    edges = (np.floor(most / width) + 1 - np.arange(_BINS + 2)[::-1]) * width
    below = profit.chance_below(stock, edges)
    return pd.DataFrame(
        {"low": edges[:-1], "high": edges[1:], "chance": np.diff(below[1:], prepend=0)}
    )


def gain_over_mean_demand(inputs: pd.DataFrame, best: pd.Series) -> float:
    """Return what one item's best order earns over one that brings its stock to the mean demand."""
    on_hand = read_columns(inputs, None, {}, ("on_hand",))["on_hand"]
    order = np.maximum(best["season_demand"] - np.nan_to_num(on_hand), 0)
    plain = newsvendor.evaluate(inputs, inputs[["item"]].assign(order_quantity=order)).table
    return float(best["expected_profit"] - plain["expected_profit"].iloc[0])
