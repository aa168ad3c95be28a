"""Run a policy under random demand, and price what happens."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import ModuleType

import numpy as np
import pandas as pd

from invmodels.core.columns.comparison import MEASURES
from invmodels.core.errors import InputError
from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.units import YEAR_DAYS
from invmodels.models import MODELS, Model
from invmodels.simulation.line_runs import tally_line
from invmodels.simulation.measures import measure
from invmodels.simulation.run_totals import RunTotals, tally
from invmodels.simulation.system import System
from invmodels.solvers.cycle.coming_period import as_steady
from invmodels.solvers.line.products import lines
from invmodels.solvers.line.shared_line import in_coming_period, timetable_of
from invmodels.solvers.model import Basis
from invmodels.solvers.policy import Policy

# A run must see every order of a lead time arrive, so its length grows with their number.
MOST_OUTSTANDING = 500
# Order cycles over all runs: one item's fill rate to about 0.2 points, in a fraction of a second.
_CYCLES_IN_ALL = 80_000
_CYCLES = 12  # in one run


@dataclass(frozen=True, eq=False)
class Simulation(Result):
    """What `simulate` returns. Each item was run `runs` times, from the random `seed`."""

    runs: int = 0
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Experiment:
    """A simulation, with the system and the runs' totals of its rows that are "ok"."""

    result: Simulation
    system: System
    totals: RunTotals


def simulate(
    model: str | ModuleType,
    items: pd.DataFrame | None,
    policy: pd.DataFrame,
    *,
    history: pd.DataFrame | None = None,
    demand_basis: Basis | None = None,
    days_out_of_stock: pd.DataFrame | None = None,
    seed: int = 0,
    runs: int | None = None,
    **columns: object,
) -> Simulation:
    """Run a policy under random demand, and measure its cost and service.

    Demand has each item's mean and variance, with no trend or season, and is never negative:
    gamma for a normal or gamma item, and otherwise the item's own distribution. A run moves from
    event to event after a warm-up. Intervals come from the spread between independent runs (Law,
    *Simulation Modeling and Analysis*). Only a vendor's stock and a joint order cost are charged
    by formula. In `production`, the items of a `line` all run on it, in turn.

    Parameters
    ----------
    model : str or module
        The model that the policy follows, such as ``"continuous"`` or `invmodels.continuous`.
    items : DataFrame or None
        The item table, with the columns and units of that model's `evaluate`. Stock is looked at
        every `check_days`, and waiting is charged at the `annual_backorder_cost`.
    policy : DataFrame
        `item` and every decision of the model, such as the table that `optimize` returns.
    history : DataFrame, optional
        Demand by item and period, for the items that state none.
    demand_basis : {"forecast", "history"}, optional
        By default their demand is the forecast for the coming protection interval, held steady, so
        yearly costs are at that period's pace. "history" takes the history's mean and sd.
    days_out_of_stock : DataFrame, optional
        Shaped like the history. The forecast includes the demand that was missed on those days.
    seed : int, default 0
        The same inputs and seed give the same table.
    runs : int, optional
        Independent runs of each item; four times as many halve the intervals. By default 100 to
        4,000, fewer as there are more items.
    **columns
        A keyword named after an item column fills that column's blanks.

    Returns
    -------
    Simulation
        `table` has a row for each item: `item`, the decisions, the figures, `status` and `note`.
        The figures are `cost_total`, `cost_ordering`, `cost_holding` and `cost_shortage` (a year),
        `fill_rate`, `cycle_service`, `orders_per_year` and `days_of_cover`. Each has its 95%
        confidence interval beside it, as in `fill_rate_low` and `fill_rate_high`. They are blank
        unless `status` is "ok"; the note of an "invalid" row gives the cause and the fix.

    Raises
    ------
    InputError
        If the model is unknown, a table lacks a needed column, or `seed` or `runs` is unusable.

    Examples
    --------
    >>> import invmodels, pandas as pd
    >>> steel = pd.read_csv("sample_data/steel.csv")
    >>> policy = invmodels.continuous.optimize(steel).table
    >>> invmodels.simulate("continuous", steel, policy).table["fill_rate"].round(2).tolist()
    [0.96]
    >>> policy = invmodels.continuous.optimize(steel, method="textbook").table  # it promises 0.98
    >>> invmodels.simulate("continuous", steel, policy).table["fill_rate"].round(2).tolist()
    [0.93]
    """
    for name, value, least in (("seed", seed, 0), ("runs", 2 if runs is None else runs, 2)):
        if not isinstance(value, int | np.integer) or value < least:
            raise InputError(f"`{name}` is {value!r}: give a whole number of at least {least}.")
    if policy is None:
        raise InputError("There is no policy to simulate: give a table of `item` and decisions.")
    found = _find(model)
    stated, given = found.read(items, policy, history, columns, demand_basis, days_out_of_stock)
    if path := stated.path:
        stated.notes.append(
            f"Demand is the forecast for an order placed in {path.period.label(path.start)}, held "
            "steady. Yearly costs are at that pace."
        )
    return _run(found, stated, given, int(seed), runs).result


def run_experiment(
    model: Model,
    table: pd.DataFrame | None,
    policy: pd.DataFrame,
    history: pd.DataFrame | None = None,
    columns: Mapping[str, object] | None = None,
    *,
    seed: int = 0,
    runs: int | None = None,
    cycles: int = _CYCLES,
    unclipped_normal: bool = False,
) -> Experiment:
    """Do as `simulate` does, for `cycles` order cycles a run.

    `unclipped_normal` lets normal demand be negative, as the textbook formulas assume.
    """
    items, given = model.read(table, policy, history, columns or {})
    return _run(model, items, given, seed, runs, cycles, unclipped_normal)


def _run(
    model: Model,
    items: Items,
    given: Policy,
    seed: int,
    runs: int | None,
    cycles: int = _CYCLES,
    unclipped_normal: bool = False,
) -> Experiment:
    if model.shared_column and lines(items):
        return _run_with_lines(model, items, given, seed, runs)
    review = (
        given["base_cycle_days"] * given["multiple"]
        if "multiple" in model.decisions
        else given["review_days"]
    )
    with np.errstate(all="ignore"):  # a row with no policy is rejected below
        items = as_steady(items, review / YEAR_DAYS if model.periodic else None)
    no_demand = items["annual_demand"] == 0
    items.comment(no_demand, "There is no demand, so there is nothing to simulate.")
    for name in model.decisions:
        blank = ~no_demand & items.valid & np.isnan(given[name])
        items.reject(blank, f"The policy gives no `{name}`: a simulation needs every decision.")

    whole_policy = items.valid & ~no_demand
    stated, decisions = items.take(whole_policy), given.take(whole_policy)
    system = System.of(model, stated, decisions, unclipped_normal)
    _reject_unrunnable(stated, system)
    live, runnable = items.valid & ~no_demand, np.flatnonzero(stated.valid)
    runs = runs or _affordable_runs(system.take(runnable), cycles)
    totals = tally(system.take(runnable), runs, cycles, seed)
    figures = np.full((len(MEASURES), 3, len(items)), np.nan)
    figures[:, :, live] = measure(model, stated, decisions, system, totals)
    result = Simulation(_table(model, items, given, figures), items.notes, runs, seed)
    return Experiment(result, system.take(runnable), totals)


def _run_with_lines(
    model: Model, items: Items, given: Policy, seed: int, runs: int | None
) -> Experiment:
    """Run each line with all of its items on it. The experiment's system is the other items'."""
    alone = (items.text("line") == "").to_numpy(bool)
    others = _run(model, items.take(alone), given.take(alone), seed, runs)
    figures = np.full((len(MEASURES), 3, len(items)), np.nan)
    names = [[f"{name}{end}" for end in ("", "_low", "_high")] for name in MEASURES]
    figures[:, :, alone] = [others.result.table[three].to_numpy().T for three in names]
    counts = [others.result.runs] if alone.any() else []
    for on_line in lines(items).values():
        own = on_line & (items["annual_demand"] != 0)
        some, policy = items.take(own), given.take(own)
        stated = np.isfinite(policy["order_quantity"] + policy["reorder_point"]).all()
        some.reject(some.valid & ~stated, "A simulation needs every decision of its whole `line`.")
        if len(some) and some.valid.all() and (timetable := timetable_of(some, policy)):
            products, reserve = in_coming_period(some, timetable)
            levels = policy["reorder_point"] + policy["order_quantity"] - reserve
            totals = tally_line(products, timetable, levels, runs, seed)
            steady = as_steady(some, timetable.interval / YEAR_DAYS)
            system = System.of(model, steady, policy, unclipped_normal=False)
            system = replace(system, review_days=2 * timetable.interval)  # it waits a whole one
            figures[:, :, own] = measure(model, steady, policy, system, totals)
            counts.append(totals.days.shape[1])
    table = _table(model, items, given, figures)
    return replace(others, result=Simulation(table, items.notes, min(counts, default=0), seed))


def _find(model: str | ModuleType) -> Model:
    name = model if isinstance(model, str) else getattr(model, "__name__", repr(model))
    name = name.removeprefix("invmodels.").replace("_", "-")
    if name not in MODELS:
        raise InputError(f"“{name}” cannot be simulated: give one of {', '.join(MODELS)}.")
    return MODELS[name]


def _reject_unrunnable(items: Items, system: System) -> None:
    items.reject(
        (system.lot == 0) & (system.order_up_to < system.level),
        "The policy's `order_up_to` is below its `reorder_point`: change one of them.",
    )
    items.reject(
        items.valid & (system.longest_wait > MOST_OUTSTANDING * system.cycle_days),
        f"Over {MOST_OUTSTANDING} orders could be on their way at once, too many to simulate: a "
        "larger `order_cost` or a `min_order_quantity` would make them fewer.",
    )


def _affordable_runs(system: System, cycles: int) -> int:
    """Return as many runs as take about the same time, whatever the items."""
    work = (system.warm_up_days + system.longest_wait) / system.cycle_days + cycles
    work *= np.where(np.isfinite(system.daily_output), 4, 1)
    return int(np.clip(_CYCLES_IN_ALL / max(work.sum(), 1), 100, 4000) // 100 * 100)


def _table(model: Model, items: Items, policy: Policy, figures: np.ndarray) -> pd.DataFrame:
    columns: dict[str, object] = {n: items.text(n) for n in ("item", "location") if n in items}
    columns |= {name: policy[name] for name in model.decisions}
    for name, (mean, low, high) in zip(MEASURES, figures, strict=True):
        columns |= {name: mean, f"{name}_low": low, f"{name}_high": high}
    return pd.DataFrame(columns | items.state(items["annual_demand"] == 0))
