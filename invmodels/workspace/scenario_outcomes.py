"""A workspace's scenarios beside today's policy: under a model, or in the plan.

A dataset here is one without trials, and `names` are those of the scenarios to compare.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd

from invmodels import lot_sizing, newsvendor
from invmodels.analysis import outcomes
from invmodels.analysis.side_by_side import Outcome, SideBySide
from invmodels.core.arrays import ratio
from invmodels.core.errors import InputError
from invmodels.core.item_keys import KEY, labels_of
from invmodels.core.memo import Memo, no_memo
from invmodels.core.units import YEAR_DAYS
from invmodels.models import HORIZON_MODELS, MODELS, Model
from invmodels.planning.inputs.catalogue import INPUTS as PLAN_INPUTS
from invmodels.planning.policy.settle import demand_shares
from invmodels.workspace import horizon_models
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.edits.scenarios import AS_PLANNED, TODAY, UNEDITED
from invmodels.workspace.method import method_of
from invmodels.workspace.model_inputs import model_inputs
from invmodels.workspace.planning import WorkspacePlan, make_plan
from invmodels.workspace.workspace import Workspace

Settings = Mapping[str, Any]


def side_by_side(space: Workspace, page: str) -> SideBySide:
    """Compare all of a workspace's scenarios as a page would: "plan", or a model's name."""
    data, settings = dataset_of(space), space.settings
    names = list(data.entries.scenarios)
    if model := MODELS.get(page):
        method = method_of(data, settings)
        side = under_model(
            model.using(method) if method in model.methods else model, data, settings, names
        )
    elif compare := {"newsvendor": for_season, "lot-sizing": for_schedule}.get(page):
        side = compare(data, settings, names)
    elif page == "plan":
        side = in_plan(make_plan(data, settings), settings, names)
    else:
        raise InputError(
            f"`page` is {page!r}: give plan, or one of {', '.join(MODELS | HORIZON_MODELS)}."
        )
    if not side.counted:
        raise InputError("No item has a policy without edits, so there is nothing to compare with.")
    return side


def under_model(
    model: Model, data: Dataset, settings: Settings, names: Iterable[str], remember: Memo = no_memo
) -> SideBySide:
    """Compare under a yearly model, by its own method."""
    source = model_inputs(data, settings, model.method, remember)
    kept, key = source.rows(data), (model.name, model.method, source.forecast_token)

    def unedited() -> tuple[pd.DataFrame, dict[str, Outcome]]:
        best = model.optimize(kept).table
        today = outcomes.todays_outcome(model, kept, best)
        first = {TODAY: today} if today else {}
        return best, first | {UNEDITED: outcomes.best_outcome(model, kept, best)}

    best, first = remember("unedited outcomes", (key, data.token), unedited, progress="Solving…")

    def edited(twin: Dataset, _: Settings) -> Outcome:
        return outcomes.edited_outcome(model, kept, best, source.rows(twin))

    return _beside(first, edited, data, settings, names, key, remember)


def for_season(
    data: Dataset, settings: Settings, names: Iterable[str], remember: Memo = no_memo
) -> SideBySide:
    source = model_inputs(data, settings, "textbook", remember)

    def rows(twin: Dataset) -> pd.DataFrame:
        return horizon_models.with_season_demand(twin, settings, source.rows(twin), remember)

    kept = rows(data)

    def outcome(twin: Dataset, _: Settings) -> Outcome:
        inputs = rows(twin)
        orders = newsvendor.optimize(inputs).table.filter([*KEY, "order_quantity"])
        table = newsvendor.evaluate(outcomes.with_kept_service(kept, inputs), orders).table
        cost = _figures(inputs, "unit_cost")
        items = table[["order_quantity", "fill_rate"]].assign(
            cost=-table["expected_profit"],
            demand=table["season_demand"],
            stock=table["expected_leftover"] * cost,
            cash=table["order_quantity"] * cost,
        )
        items = items.set_axis(labels_of(inputs))[(table["status"] != "invalid").to_numpy()]
        what_if = outcomes.is_what_if(kept, inputs, newsvendor.MODEL.inputs)
        return Outcome(outcomes.once_each(items), what_if)

    key = "season", horizon_models.settings_key(settings)
    first = remember("unedited outcomes", (key, data.token), lambda: outcome(data, settings))
    return _beside({UNEDITED: first}, outcome, data, settings, names, key, remember)


def for_schedule(
    data: Dataset, settings: Settings, names: Iterable[str], remember: Memo = no_memo
) -> SideBySide:
    source = model_inputs(data, settings, "textbook", remember)
    kept = source.rows(data)

    def outcome(twin: Dataset, _: Settings) -> Outcome:
        inputs = source.rows(twin)
        table = horizon_models.schedule_of(twin, settings, inputs, remember).table
        table = table[table["status"] != "invalid"]
        table = table.assign(
            orders=table["order_quantity"] > 0,
            held=table["closing_stock"].clip(lower=0),
            late=(-table["closing_stock"]).clip(0, table["requirement"]),
        )
        by_item = table.groupby(labels_of(table).to_numpy(), sort=False)
        sums = by_item.sum(numeric_only=True, min_count=1)
        price, usual = (
            outcomes.once_each(_figures(rows, "unit_cost").set_axis(labels_of(rows))).reindex(
                sums.index
            )
            for rows in (inputs, kept)
        )
        extra = (sums["order_quantity"] * (price - usual)).fillna(0)
        items = sums[["cost_ordering", "cost_holding", "orders"]].assign(
            cost=sums["cost_total"] + extra,
            cost_purchase=extra,
            demand=sums["requirement"],
            fill_rate=1 - sums["late"] / sums["requirement"],
            units=by_item["held"].mean(),
            stock=by_item["held"].mean() * price,
            cash=sums["cost_purchase"],
        )
        return Outcome(items, outcomes.is_what_if(kept, inputs, lot_sizing.MODEL.inputs))

    key = "schedule", horizon_models.settings_key(settings)
    first = remember("unedited outcomes", (key, data.token), lambda: outcome(data, settings))
    return _beside({UNEDITED: first}, outcome, data, settings, names, key, remember)


def in_plan(
    made: WorkspacePlan,
    settings: Settings,
    names: Iterable[str],
    remember: Memo = no_memo,
    replan: Callable[[Dataset, Settings], WorkspacePlan] = make_plan,
) -> SideBySide:
    """Plan again under each scenario. A caller may pass a `replan` that knows the forecasts."""

    def outcome(other: WorkspacePlan) -> Outcome:
        what_if = outcomes.is_what_if(made.data.table, other.data.table, plan_inputs(made.data))
        return Outcome(_planned(other, made), what_if)

    def edited(twin: Dataset, chosen: Settings) -> Outcome:
        return outcome(replan(twin, chosen))

    first = {AS_PLANNED: remember("unedited outcomes", made.key, lambda: outcome(made))}
    return _beside(first, edited, made.data, settings, names, made.key, remember)


def plan_inputs(data: Dataset) -> tuple[str, ...]:
    """List the item columns that the plan reads, with those of the models that it follows."""
    followed = [MODELS[name] for name in {one["model"] for one in data.adopted.values()}]
    return tuple(dict.fromkeys([*PLAN_INPUTS, *(n for model in followed for n in model.inputs)]))


def _planned(made: WorkspacePlan, kept: WorkspacePlan) -> pd.DataFrame:
    """The cost is a long-run one, so that today's stock does not favour any scenario."""
    stages = made.plan.stages
    items, levels = stages.items, stages.levels
    table = made.plan.table.take(items.rows)
    table = table.set_axis(labels_of(table))
    usual = outcomes.once_each(_figures(kept.data.table, "unit_cost").set_axis(kept.data.names))
    usual = usual.reindex(table.index)
    demand = stages.demand.daily * YEAR_DAYS
    cycle = stages.settled.policy.evaluation.model(levels.order_up_to - levels.reorder_point)
    lot, size = stages.catalogue.lot, np.fmax.reduce([cycle.fall, cycle.pack, cycle.period_mean])
    orders = ratio(demand, np.where(lot > 0, np.fmax(lot, cycle.period_mean), size), 0)
    bought = demand * stages.catalogue.links.bought
    costs = {
        "cost_ordering": orders * np.nan_to_num(items["order_cost"]),
        "cost_holding": levels.stock * items["annual_holding_cost"],
        "cost_purchase": (bought * (items["unit_cost"] - usual)).fillna(0),
    }
    # The weights are those of the plan's own fill rate.
    weight = stages.catalogue.cost if kept.plan.stages.by_value else 1.0
    priced = table[["reorder_point", "order_up_to", "fill_rate"]].assign(
        **costs,
        cost=sum(costs.values()),
        demand=demand_shares(stages.demand, weight),
        orders=orders if (items["order_cost"] > 0).all() else np.nan,
        units=levels.stock,
        stock=table["stock_value"],
        cash=table.get("order_value", np.nan),
    )
    return outcomes.once_each(priced)


def _beside(
    first: dict[str, Outcome],
    outcome: Callable[[Dataset, Settings], Outcome],
    data: Dataset,
    settings: Settings,
    names: Iterable[str],
    key: Hashable,
    remember: Memo,
) -> SideBySide:
    def of(name: str) -> Outcome:
        def work_out() -> Outcome:
            try:
                return outcome(*data.with_scenario(name, settings))
            except InputError as error:
                return Outcome(pd.DataFrame(), notes=[f"“{name}”: {error}"])

        whole_key = key, data.token, deepcopy(data.entries.scenarios[name])
        return remember(f"outcome of {name}", whole_key, work_out, progress="Solving…")

    return SideBySide(first | {name: of(name) for name in names}, len(data.names))


def _figures(rows: pd.DataFrame, name: str) -> pd.Series:
    return pd.to_numeric(rows.reindex(columns=[name])[name], errors="coerce")
