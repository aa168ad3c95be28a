"""Today's policy as one model sees it, to set beside that model's optimum."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.analysis.todays_policy import held_all_year, price_today, read_today
from invmodels.core.todays_policy import TODAY_COLUMNS, TodaysPolicy
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.models import Model


@dataclass(frozen=True, eq=False)
class Today:
    """`own` is the item's result row. With a base cycle, `priced` and `cost` are the group's."""

    own: pd.Series
    priced: pd.DataFrame
    daily_demand: float

    @property
    def cost(self) -> float:
        return float(self.priced["cost_total"].sum())

    @property
    def purchases(self) -> float:
        return float(self.own["cost_purchase"])

    @property
    def is_of_other_review(self) -> bool:
        """Tell whether the model cannot follow the policy, and so prices only its order's size."""
        return bool(self.own.get("other_review", False))

    def place(self, column: str) -> float:
        """Return today's value of a decision, or what stands for it in another kind of policy."""
        known = self.own.dropna()
        days = known.get("review_days", known.get("order_quantity", np.nan) / self.daily_demand)
        implied = {
            "review_days": days,
            "order_quantity": days * self.daily_demand,
            "order_up_to": known.get("reorder_point", np.nan) + days * self.daily_demand,
        }
        return float(known.get(column, implied.get(column, np.nan)))


def todays_cost(model: Model, inputs: pd.DataFrame, row: int = 0) -> Today | None:
    """Price today's policy for one row of an item or its group; None if there is none to price.

    The decisions that it leaves out take their best values.
    """
    together = "base_cycle_days" in model.decisions
    if not together:
        inputs, row = inputs.iloc[[row]], 0
    if not any(name in inputs and inputs[name].notna().any() for name in TODAY_COLUMNS):
        return None
    priced = _price(model, inputs)
    own = priced.iloc[row].copy()
    if own["status"] != "ok":
        return None
    if together and not priced["status"].isin(["ok", "no_demand"]).all():
        return None  # part of a group's cost cannot be set against the whole
    daily = float(pd.to_numeric(inputs["annual_demand"].iloc[row])) / YEAR_DAYS
    own["mean_stock"] = own["days_of_cover"] * daily
    return Today(own, priced, daily)


def price_today_as(model: Model, inputs: pd.DataFrame) -> pd.DataFrame:
    """Return a result row for each item; its `status` is blank where it states no policy."""
    priced = _price(model, inputs)
    if not model.needs:
        return priced
    stated = read_columns(inputs, None, {}, TODAY_COLUMNS)
    follows = read_today(stated, model.method)[1]
    return priced.assign(
        status=priced["status"].where((follows != "") | ~stated.valid),
        partly_stated=priced["other_review"] | ~TodaysPolicy.of(stated).complete,
    )


def _price(model: Model, inputs: pd.DataFrame) -> pd.DataFrame:
    # With no inputs of the model's own, any kind of policy is priced as in a comparison.
    if model.needs:
        return _in_own_terms(model, held_all_year(inputs))
    return price_today(inputs, model.method)


def _in_own_terms(model: Model, inputs: pd.DataFrame) -> pd.DataFrame:
    """Evaluate today's decisions. Of the other kind of review, only the order's size carries."""
    stated = read_columns(inputs, None, {}, (*TODAY_COLUMNS, "annual_demand"))
    decisions, follows = read_today(stated, model.method)
    daily = np.where(stated["annual_demand"] > 0, stated["annual_demand"] / YEAR_DAYS, np.nan)
    periodic, gap = follows == "periodic", decisions["order_up_to"] - decisions["reorder_point"]
    # Two levels whose gap demand crosses between two reviews order at every review.
    periodic |= (follows == "min-max") & (gap <= decisions["review_days"] * daily).to_numpy()
    quantity = decisions["order_quantity"].fillna(gap).where(~periodic)
    days = decisions["review_days"].where(periodic)
    if model.periodic:
        policy = {
            "review_days": days.fillna(quantity / daily),
            "order_up_to": decisions["order_up_to"].where(periodic),
        }
    else:
        policy = {
            "order_quantity": quantity.fillna(days * daily),
            "reorder_point": decisions["reorder_point"].where(~periodic),
        }
        if model.method == "exact":
            checks = decisions["review_days"].where(~periodic).set_axis(inputs.index)
            inputs = inputs.assign(check_days=checks.fillna(inputs.get("check_days", 0.0)))
    priced = model.evaluate(inputs, pd.DataFrame({"item": stated.text("item"), **policy})).table
    return priced.assign(other_review=periodic != model.periodic)
