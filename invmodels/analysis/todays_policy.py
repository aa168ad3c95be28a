"""Today's policy, priced by the model that it follows."""

import numpy as np
import pandas as pd

from invmodels.core.demand_path import PATH_COLUMN
from invmodels.core.items import Items
from invmodels.core.price_breaks import PriceBreaks
from invmodels.core.todays_policy import CONTRADICTION, TODAY_COLUMNS, TodaysPolicy
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.models import MODELS
from invmodels.solvers.model import Method


def price_today(items: pd.DataFrame, method: Method = "textbook") -> pd.DataFrame:
    """Return a result row for each item; its `status` is blank where it has no policy today.

    A row holds the decisions of whichever model `follows` what is stated. Where it is
    `partly_stated`, the other decision takes its best value. Min–max is always priced exactly.
    """
    items = held_all_year(items)
    stated = read_columns(items, None, {}, (*TODAY_COLUMNS, "check_days"))
    decisions, follows = read_today(stated, method)
    # Under a reorder point, today's review period is how often the stock is checked.
    checks = decisions["review_days"].fillna(pd.Series(stated["check_days"])).to_numpy()
    parts = []
    for name in ("continuous", "periodic", "min-max"):
        if len(rows := np.flatnonzero((follows == name) & stated.valid)):
            model, inputs = MODELS[name], items.take(rows)
            model = model.using(method) if method in model.methods else model
            if model.method == "exact" and not model.periodic:
                inputs = inputs.assign(check_days=checks[rows])
            policy = decisions[["item", *model.decisions]].take(rows)
            priced = model.evaluate(inputs, policy).table.set_axis(rows)
            parts.append(priced.assign(partly_stated=policy.isna().any(axis=1)))
    blank = pd.DataFrame({"status": [], "note": [], "partly_stated": []}, dtype="str")
    priced = (pd.concat(parts) if parts else blank).reindex(range(len(items)))
    own = pd.DataFrame(stated.state(np.zeros(len(items), bool)))
    return at_price_paid(priced, items).assign(
        status=priced["status"].mask(~stated.valid, "invalid"),
        note=(own["note"] + " " + priced["note"].fillna("")).str.strip(),
        partly_stated=priced["partly_stated"].eq(True),
        follows=follows,
    )


def at_price_paid(priced: pd.DataFrame, inputs: pd.DataFrame) -> pd.DataFrame:
    """Give periodic policies the price break of their mean order. The tables match row for row.

    Their models know no breaks, so any other policy would seem to save the whole discount.
    """
    if "price_breaks" not in inputs or "review_days" not in priced:
        return priced
    wanted = ("annual_demand", "unit_cost", "price_breaks", "discount_rule")
    items = read_columns(inputs, None, {}, wanted)
    breaks, demand = PriceBreaks.of(items), items["annual_demand"]
    paid = demand * breaks.mean_price(demand / priced["orders_per_year"].to_numpy(float))
    periodic = priced.reindex(columns=["reorder_point"])["reorder_point"].isna()
    periodic &= breaks.has_breaks & (priced["status"] == "ok")
    return priced.assign(cost_purchase=priced["cost_purchase"].mask(periodic, paid))


def held_all_year(inputs: pd.DataFrame) -> pd.DataFrame:
    """Return the demand as a level that never moves meets it: to it, the season is more error."""
    if PATH_COLUMN not in inputs:
        return inputs
    names = ("annual_demand", "annual_demand_sd", "lead_time_days", "current_review_days")
    items, steady = read_columns(inputs, None, {}, names), inputs.drop(columns=PATH_COLUMN)
    if not (path := items.path):
        return steady
    demand, sd, lead, review = (items[name] for name in names)
    years = np.fmax(np.nan_to_num(lead) + np.nan_to_num(review), 1) / YEAR_DAYS
    starts = np.arange(path.period.season)[:, None] / path.period.per_year + 0 * years
    swing = (path.share_within(starts + years) - path.share_within(starts)).var(axis=0)
    wider = np.sqrt(sd**2 * path.dispersion_within(years) + demand**2 * swing / years)
    return steady.assign(annual_demand_sd=steady[names[1]].mask(path.follows & (wider >= 0), wider))


def read_today(stated: Items, method: Method) -> tuple[pd.DataFrame, np.ndarray]:
    """Return today's decisions, and the name of the model that each item follows, or ""."""
    today = TodaysPolicy.of(stated)
    decisions = pd.DataFrame({"item": stated.text("item"), **vars(today)})
    has_lot, has_low, has_days, has_high = (~np.isnan(x) for x in vars(today).values())
    stated.reject(today.contradictory, f"{CONTRADICTION}: change one of them.")
    min_max = has_low & has_high & ~has_lot
    periodic = ~has_low & (has_high | (has_days & ~has_lot))
    continuous = ~min_max & ~periodic & (has_lot | has_low)
    by_textbook = method == "textbook"
    stated.comment(min_max & by_textbook, "Its two levels are priced as min–max, always exactly.")
    for name, unused in (
        ("current_order_quantity", periodic & has_lot),
        ("current_review_days", continuous & has_days & by_textbook),
        ("current_order_up_to", continuous & has_high),
    ):
        stated.comment(unused, f"`{name}` is left out of its price.")
    follows = np.select([continuous, periodic, min_max], ["continuous", "periodic", "min-max"], "")
    return decisions, follows
