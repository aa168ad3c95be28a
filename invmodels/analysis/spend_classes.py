"""Items ranked by what is spent on them in a year, in their ABC classes."""

from collections.abc import Sequence

import pandas as pd

from invmodels.core.errors import name_some
from invmodels.core.validation import read_columns
from invmodels.demand.classes import ABC_CUTOFFS, abc_classes


def rank_by_spend(inputs: pd.DataFrame, cutoffs: Sequence[float] = ABC_CUTOFFS) -> pd.DataFrame:
    """Return the items from the largest spend down, without those whose spend is unknown."""
    items = read_columns(inputs, None, {}, ("annual_demand", "unit_cost"))
    demand = items["annual_demand"]
    spend = pd.Series(demand * items["unit_cost"]).mask(demand == 0, 0.0)
    ranked = pd.DataFrame(
        {
            "item": items.labels(),
            "spend_class": abc_classes(spend, cutoffs),
            "cost_purchase": spend,
        }
    )
    ranked = ranked.dropna().sort_values("cost_purchase", ascending=False, kind="stable")
    return ranked.assign(spend_reached=ranked["cost_purchase"].cumsum() / (spend.sum() or 1.0))


def class_totals(ranked: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each class of `rank_by_spend`'s table that holds an item."""
    classes = ranked.groupby("spend_class")
    spend = classes["cost_purchase"].sum()
    return pd.DataFrame(
        {
            "class_items": classes.size(),
            "cost_purchase": spend,
            "class_spend_share": spend / (spend.sum() or 1.0),
            "class_members": classes["item"].agg(lambda names: name_some(names.to_list(), 5)),
        }
    ).reset_index()
