"""A yearly model's policy for some inputs, priced so that it can stand beside another's.

Two things would otherwise make a policy look cheap. A scenario may drop the shortage cost for a
service target, so shortages are always charged as the `kept` inputs say. And a model leaves
purchases out of its cost, so any difference from the kept unit cost is added.
"""

from contextlib import suppress

import numpy as np
import pandas as pd

from invmodels.analysis.sensitivity import TARGETS
from invmodels.analysis.side_by_side import Outcome
from invmodels.analysis.todays_cost import price_today_as
from invmodels.analysis.todays_policy import at_price_paid
from invmodels.core.errors import InputError, count_of
from invmodels.core.item_keys import KEY, labels_of
from invmodels.core.todays_policy import TODAY_COLUMNS
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.models import Model

SERVICE = (*TARGETS, "shortage_cost", "annual_backorder_cost")
# Nobody chooses these, so a lower cost that comes from one of them is no saving.
_BEYOND_CHOICE = (
    *("annual_demand", "annual_demand_sd", "season_demand", "season_demand_sd", "distribution"),
    *("annual_holding_cost", "annual_holding_rate", "shortage_rule", "on_hand"),
)
DECISIONS = ("order_quantity", "reorder_point", "review_days", "order_up_to")


def changed_inputs(kept: pd.DataFrame, inputs: pd.DataFrame, names: tuple[str, ...]) -> list[str]:
    old, new = (table.reindex(columns=list(names)).astype(object) for table in (kept, inputs))
    same = (old == new) | (old.isna() & new.isna())
    return [name for name in names if not same[name].all()]


def is_what_if(kept: pd.DataFrame, inputs: pd.DataFrame, read: tuple[str, ...]) -> bool:
    return bool(changed_inputs(kept, inputs, tuple(n for n in _BEYOND_CHOICE if n in read)))


def with_kept_service(kept: pd.DataFrame, inputs: pd.DataFrame) -> pd.DataFrame:
    return inputs.drop(columns=list(SERVICE), errors="ignore").join(kept.filter(SERVICE))


def todays_outcome(model: Model, kept: pd.DataFrame, best: pd.DataFrame) -> Outcome | None:
    """Price today's policy. For an item that states none, the `best` one stands in."""
    if not kept.filter(TODAY_COLUMNS).notna().any(axis=None):
        return None
    today = price_today_as(model, kept)
    stated = today["status"].notna()
    if not (today["status"] == "ok").any():
        return None
    counts = {
        "states no policy of today, and is counted at its best one": ~stated,
        "states only part of today's policy, and the rest is taken at its best": (
            today["partly_stated"] & (today["status"] == "ok")
        ),
    }
    notes = [
        f"Each of {count_of(count, 'item')} {words}." if count > 1 else f"One item {words}."
        for words, rows in counts.items()
        if (count := int((rows & (best["status"] == "ok")).sum()))
    ]
    return Outcome(_priced(_or_else(today, best), kept, kept), notes=notes)


def best_outcome(model: Model, kept: pd.DataFrame, best: pd.DataFrame) -> Outcome:
    return Outcome(_priced(_with_decisions(model, best), kept, kept))


def edited_outcome(
    model: Model, kept: pd.DataFrame, best: pd.DataFrame, inputs: pd.DataFrame
) -> Outcome:
    """Solve for edited `inputs`. `best` is the model's table for the `kept` ones, row for row."""
    footing, changed = with_kept_service(kept, inputs), changed_inputs(kept, inputs, model.inputs)
    table = model.optimize(inputs).table
    if set(changed) & set(SERVICE):
        table = _evaluate(model, footing, table)
    items = _priced(_with_decisions(model, table), footing, kept)
    if set(changed) - set(SERVICE):
        with suppress(InputError):
            held = _evaluate(model, footing, best)
            if kept.filter(TODAY_COLUMNS).notna().any(axis=None):
                held = _or_else(price_today_as(model, footing), held)
            items["cost_if_unchanged"] = _priced(held, footing, kept)["cost"]
    return Outcome(items, is_what_if(kept, inputs, model.inputs))


def _evaluate(model: Model, inputs: pd.DataFrame, policy: pd.DataFrame) -> pd.DataFrame:
    return model.evaluate(inputs, policy.filter([*KEY, *model.decisions])).table


def _with_decisions(model: Model, table: pd.DataFrame) -> pd.DataFrame:
    """A mean order is no decision."""
    return table if "order_quantity" in model.decisions else table.assign(order_quantity=np.nan)


def _or_else(today: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    stated = today["status"].notna()
    return pd.concat([today[stated], other[~stated]]).sort_index()


def _priced(table: pd.DataFrame, inputs: pd.DataFrame, kept: pd.DataFrame) -> pd.DataFrame:
    figures = read_columns(inputs, None, {}, ("annual_demand", "unit_cost"))
    demand, usual = figures["annual_demand"], read_columns(kept, None, {}, ("unit_cost",))
    spend = demand * usual["unit_cost"]
    extra = at_price_paid(table, inputs)["cost_purchase"] - spend
    extra = extra.where(extra.abs() > 1e-9 * spend, 0.0)
    items = table.reindex(columns=[*DECISIONS, "fill_rate"]).assign(
        **table[["cost_ordering", "cost_holding", "cost_shortage"]],
        cost=table["cost_total"] + extra,
        cost_purchase=extra,
        demand=demand,
        orders=table["orders_per_year"],
        units=(units := table["days_of_cover"] * demand / YEAR_DAYS),
        stock=units * figures["unit_cost"],
        cash=table["investment"],
    )
    items["order_quantity"] = items["order_quantity"].where(items["order_up_to"].isna())
    # Far below its safety floor, the textbook's formula pays for holding stock.
    priced = table["status"].isin(["ok", "no_demand"]) & (table["cost_holding"] >= 0)
    return once_each(items.set_axis(labels_of(inputs))[priced.to_numpy()])


def once_each(items: pd.DataFrame) -> pd.DataFrame:
    """Leave out rows that share a label: they could not be matched with another outcome's."""
    return items[~items.index.duplicated(keep=False)]
