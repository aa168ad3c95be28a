"""Production runs: (Q, r) for an item with its own line, and a cycle for items that share one."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core import clock
from invmodels.core.errors import InputError, name_some
from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.stock_cost import StockPoint
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.solvers.docstrings import documented
from invmodels.solvers.line import shared_line
from invmodels.solvers.line.products import lines
from invmodels.solvers.line.schedule import (
    MOMENTS,
    STOCK,
    LineSchedule,
    cycle_runs,
    dated_runs,
    running_out,
)
from invmodels.solvers.model import Answer, Basis, Method, Model
from invmodels.solvers.policy import Policy
from invmodels.solvers.reorder import reorder_policy

__all__ = ["evaluate", "optimize", "schedule"]

ONE_LINE = "Line 1"  # the name of the line that items share when none is named
_SERVICE = ("shortage_cost", "annual_backorder_cost", "fill_rate_target", "cycle_service_target")


def _solve(items: Items, policy: Policy, stock: StockPoint) -> Answer:
    demand, rate = items["annual_demand"], items["annual_production_rate"]
    stock = replace(stock, cycle_stock_share=1 - demand / rate)
    shared = list(lines(items).values())
    alone = ~np.any([np.zeros(len(items), bool), *shared], axis=0)
    answer = _solve_alone(
        items.take(alone), policy.take(alone), stock.take(alone) if shared else stock
    )
    if shared:
        parts = [(alone, answer)]
        parts += [
            (own, shared_line.solve_line(items.take(own), policy.take(own))) for own in shared
        ]
        names = dict.fromkeys([*reorder_policy.DECISIONS, *shared_line.OWN_COLUMNS, *answer])
        answer = {name: np.full(len(items), np.nan) for name in names}
        for rows, part in parts:
            for name in part.keys() & names:
                answer[name][rows] = part[name]
    return answer | {
        "run_days": answer["order_quantity"] / rate * YEAR_DAYS,
        "peak_stock": answer["cost_holding"] / stock.holding
        + stock.cycle_stock_share * answer["order_quantity"] / 2,
        "deterministic_quantity": np.sqrt(
            2 * items["order_cost"] * demand / (stock.cycle_stock_share * stock.holding)
        ),
    }


def _solve_alone(items: Items, policy: Policy, stock: StockPoint) -> Answer:
    load = (1 - stock.cycle_stock_share).sum()
    if len(items) and not stock.exact:
        items.notes.append(
            "The fill rate is an upper bound: the formula ignores shortages during a run."
        )
    if load > 1:
        items.notes.append(
            f"These items cannot share one line: together they would load it to {load:.0%}."
        )
    elif len(items) > 1:
        items.notes.append(
            "Each item with no `line` is taken to have a line to itself. If some share one, they "
            "will serve less than this: give their `line`."
        )
    return reorder_policy.solve(items, policy, stock)


MODEL = Model(
    name="production",
    title="Production runs",
    summary="Make items at a finite rate: each at its reorder point, or in turn on a shared line.",
    sample="plant",
    solve=_solve,
    decisions=reorder_policy.DECISIONS,
    needs=("annual_production_rate",),
    accepts=shared_line.INPUTS,
    shared_column="line",
    makes=True,
    check=shared_line.check_lines,
)


@documented(MODEL)
def optimize(
    items: pd.DataFrame | None = None,
    *,
    history: pd.DataFrame | None = None,
    method: Method = "exact",
    demand_basis: Basis | None = None,
    days_out_of_stock: pd.DataFrame | None = None,
    receipts: pd.DataFrame | None = None,
    **columns: object,
) -> Result:
    """Find each item's cheapest run size Q and reorder point r.

    Notes
    -----
    Stock builds at P − D during a run, so this minimises A·D/Q + h·(ρ·Q/2 + r − μ + ℓ·n) + π·n·D/Q:
    the cost of `continuous`, with ρ = 1 − D/P and `order_cost` as the set-up cost A. Source:
    Susanto, *Pengembangan Model Persediaan Economic Manufacturing Quantity (EMQ) yang Multi Item
    dan Probabilistik*.

    Items that name a `line` take turns on it instead, by either method: see `schedule`. Their rows
    add `review_days`, `order_up_to`, `start_day` and `line_load`, and `order_quantity` is the mean
    run. The items of an overloaded line are "invalid".

    Examples
    --------
    >>> from invmodels import production, read_items
    >>> items = read_items("sample_data/plant.csv").table
    >>> production.optimize(items).table.order_quantity.round(-3).tolist()
    [1274000.0, 602000.0]
    >>> production.optimize(items, method="textbook").table.order_quantity.round().tolist()
    [1158004.0, 560063.0]
    """
    return MODEL.optimize(
        items,
        history=history,
        method=method,
        demand_basis=demand_basis,
        days_out_of_stock=days_out_of_stock,
        receipts=receipts,
        **columns,
    )


@documented(MODEL)
def evaluate(
    items: pd.DataFrame | None,
    policy: pd.DataFrame,
    *,
    history: pd.DataFrame | None = None,
    method: Method = "exact",
    demand_basis: Basis | None = None,
    days_out_of_stock: pd.DataFrame | None = None,
    receipts: pd.DataFrame | None = None,
    **columns: object,
) -> Result:
    """Price a run size and a reorder point for each item.

    Notes
    -----
    The cost is the one that `optimize` minimises (Susanto).

    Examples
    --------
    >>> from invmodels import production, read_items
    >>> items = read_items("sample_data/plant.csv").table
    >>> policy = items[["item"]].assign(order_quantity=items.annual_demand / 4)
    >>> production.evaluate(items, policy, method="textbook").table.orders_per_year.tolist()
    [4.0, 4.0]
    """
    return MODEL.evaluate(
        items,
        policy,
        history=history,
        method=method,
        demand_basis=demand_basis,
        days_out_of_stock=days_out_of_stock,
        receipts=receipts,
        **columns,
    )


def schedule(
    items: pd.DataFrame | None = None,
    *,
    history: pd.DataFrame | None = None,
    demand_basis: Basis | None = None,
    days_out_of_stock: pd.DataFrame | None = None,
    as_of: date | str | None = None,
    **columns: object,
) -> LineSchedule:
    """Find a repeating cycle of runs for each production line.

    Parameters
    ----------
    items : pandas.DataFrame or None
        As for `optimize`, with each item's `line` and `setup_days`; `order_cost` is the set-up
        cost. If no item names a line, all share one. Otherwise an item that names none has a line
        to itself. With no `annual_demand_sd`, `lead_time_days` or service column, they count as 0.
    history : pandas.DataFrame, optional
        Demand, as `read_demand` returns it. It gives the demand of items that state none.
    demand_basis : {"forecast", "history"}, optional
        By default the cycle suits the coming year's forecast, and the levels the coming period's.
    days_out_of_stock : pandas.DataFrame, optional
        Shaped like the history. The forecast includes the demand that was missed on those days.
    as_of : date or str, optional
        The day of `on_hand`, from which the dated runs start. By default, today.
    **columns : object
        A keyword named after a column, in any time unit, fills that column's blanks.

    Returns
    -------
    LineSchedule
        `table` has a row for each run of one cycle: `line`, `item`, `start_day` (of its set-up),
        `quantity`, `cycle_days` and `end_day`. An item with no demand has no run. `policy` is the
        table of `optimize`, with each item's `order_up_to`, service and costs. `dated` lists the
        coming runs from today's stock: `setup_date`, `finish_date`, `run_quantity`, `release_date`,
        `order_up_to`, `stock_before_run`, and `extra_run` for an item that cannot wait its turn.

    Raises
    ------
    InputError
        If a line is overloaded, an item cannot be solved, or a needed column is absent.

    Notes
    -----
    Each item runs once in 1, 2, 4, … base cycles, evenly spaced, and each base cycle holds its
    set-ups and runs. One lead time before its turn, a run is sized to bring the stock position up
    to `order_up_to`. That level covers the wait until the next turn, and the delays that other
    items' long runs cause. The search is a heuristic for the economic lot scheduling problem
    (Bomberger, *Management Science*, 1966).

    Examples
    --------
    >>> from invmodels import production, read_items
    >>> runs = production.schedule(read_items("sample_data/line.csv").table).table
    >>> runs["item"].nunique(), bool((runs["end_day"] <= runs["cycle_days"]).all())
    (4, True)
    """
    today = _first_day(as_of)
    stated = read_columns(items, history, columns, MODEL.inputs)
    absent = [name for name in ("annual_demand_sd", "lead_time_days") if name not in stated]
    if not any(name in stated for name in _SERVICE):
        absent.append("shortage_cost")
    columns = {name: value for name, value in columns.items() if value is not None}
    model = replace(MODEL, accepts=(*MODEL.accepts, *STOCK), check=_check_every_line)
    zeros: dict[str, Any] = dict.fromkeys(absent, 0)
    read, blank = model.read(items, None, history, columns | zeros, demand_basis, days_out_of_stock)
    policy = model.answer(read, blank).table
    faulty = policy[policy["status"] == "invalid"]
    if len(faulty):
        named = (
            read.labels()[faulty.index].to_series().groupby(faulty["note"].to_numpy(), sort=False)
        )
        raise InputError(" ".join([f"{name_some(list(who))}: {why}" for why, who in named][:5]))
    dated = dated_runs(read, policy, today)
    notes = [f"There is no `{name}`, so it counts as 0 in the levels." for name in absent]
    if len(late := running_out(dated.table)):
        notes.append(f"Expected to run out before their turn: {name_some(list(late['item']))}.")
    notes = list(dict.fromkeys([*read.notes, *notes, *dated.notes]))
    return LineSchedule(cycle_runs(read, policy), notes, policy, dated.table.drop(columns=MOMENTS))


def _check_every_line(items: Items) -> None:
    """Put the items that name no line on one, and then check the lines."""
    named = items.text("line").str.strip()
    blank = (named == "").to_numpy(bool)
    if blank.all():
        items.notes.append("No item names a `line`, so all are taken to share one.")
        items.texts["line"] = named.mask(blank, ONE_LINE)
    elif blank.any():
        items.notes.append(
            f"With no `line`, each has one to itself: {name_some(items.labels()[blank])}."
        )
        items.texts["line"] = named.mask(blank, pd.Series(items.labels()) + " alone")
    shared_line.check_lines(items)


def _first_day(as_of: date | str | None) -> pd.Timestamp:
    try:
        return pd.Timestamp(date.fromisoformat(str(as_of or clock.today())[:10]))
    except ValueError:
        raise InputError(f"`as_of` is {as_of!r}: give a date such as 2026-03-31.") from None
