"""Today's policy as one model sees it, to set beside that model's optimum."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.analysis.todays_policy import TODAY_COLUMNS, price_today, read_today
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.models import Model


@dataclass(frozen=True, eq=False)
class Today:
    """The days between orders and the yearly cost. With a base cycle, both are the group's."""

    days: float
    cost: float
    note: str
    priced: pd.DataFrame  # the result rows that the cost adds up


def todays_cost(model: Model, inputs: pd.DataFrame, row: int = 0) -> Today | None:
    """Price today's policy for one row of an item or its group; None if there is none to price.

    The decisions that it leaves out take their best values.
    """
    together = "base_cycle_days" in model.decisions
    if not together:
        inputs, row = inputs.iloc[[row]], 0
    if not any(name in inputs and inputs[name].notna().any() for name in TODAY_COLUMNS):
        return None
    # With no inputs of the model's own, either kind of review is priced as in a comparison.
    priced = _in_own_terms(model, inputs) if model.needs else price_today(inputs)
    own = priced.iloc[row]
    if own["status"] != "ok":
        return None
    if together and not priced["status"].isin(["ok", "no_demand"]).all():
        return None  # part of a group's cost cannot be set against the whole
    days = own["base_cycle_days"] if together else YEAR_DAYS / own["orders_per_year"]
    return Today(float(days), float(priced["cost_total"].sum()), own["note"], priced)


def _in_own_terms(model: Model, inputs: pd.DataFrame) -> pd.DataFrame:
    """Evaluate today's decisions. Of the other kind of review, only the order's size carries."""
    stated = read_columns(inputs, None, {}, (*TODAY_COLUMNS, "annual_demand"))
    decisions, continuous, periodic = read_today(stated)
    daily = np.where(stated["annual_demand"] > 0, stated["annual_demand"] / YEAR_DAYS, np.nan)
    quantity = decisions["order_quantity"].where(continuous)
    days = decisions["review_days"].where(periodic)
    if model.periodic:
        policy = {
            "review_days": days.fillna(quantity / daily),
            "order_up_to": decisions["order_up_to"].where(periodic),
        }
    else:
        policy = {
            "order_quantity": quantity.fillna(days * daily),
            "reorder_point": decisions["reorder_point"].where(continuous),
        }
    return model.evaluate(inputs, pd.DataFrame({"item": stated.text("item"), **policy})).table
