"""The items that the plan keeps for itself, since a model would miss something about them."""

from contextlib import suppress

import numpy as np
import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.item_keys import KEY, labels_of
from invmodels.core.units import YEAR_DAYS
from invmodels.core.validation import read_columns
from invmodels.planning.inputs.sources import source_rows
from invmodels.planning.inputs.succession import rows_named
from invmodels.planning.inputs.supply_links import supply_links
from invmodels.workspace.dataset import Dataset

_LINKS, CAPS = ("source", "replaced_by"), ("shelf_life_days", "max_days_of_cover")
NETWORK = "A warehouse and its branches are planned together, and a model sees only one of them."
MATERIAL = "A material is bought for its products' planned runs, which a model does not see."
SUCCESSOR = "It takes over another item's demand, which a model does not see."
TOO_MUCH = "The model's policy would hold more than the shelf life or the cap on cover allows."


def linked_rows(data: Dataset) -> pd.Series:
    """Return, by label, why no model can govern each row that depends on others."""
    why = np.full(len(data.names), "", object)
    if data.usage is not None or not data.table.columns.intersection(_LINKS).empty:
        with suppress(InputError):  # the plan says what is wrong
            items = read_columns(data.table.filter([*KEY, *_LINKS]), None, {}, _LINKS)
            keys, old = items.names(), (items.text("replaced_by") != "").to_numpy()
            source = source_rows(items, data.entries.for_all)
            links, _ = supply_links(items, source, data.usage, np.full(len(items), -1))
            why[links.supplying | links.transferred] = NETWORK
            why[links.supplying & links.material] = MATERIAL
            new = rows_named(items.text("replaced_by")[old], keys[old], keys, "replaced_by")
            why[new[new >= 0]] = SUCCESSOR
    return pd.Series(why, data.names)[why != ""]


def refusals(linked: pd.Series, inputs: pd.DataFrame, results: pd.DataFrame) -> pd.Series:
    """Say for each row of a model's `results` why the plan cannot follow it; "" where it can."""
    given = inputs.reindex(columns=[*CAPS, "annual_demand"]).apply(pd.to_numeric, errors="coerce")
    demand = given["annual_demand"].to_numpy()
    on_delivery = demand / results["orders_per_year"] + results["safety_stock"].clip(lower=0)
    too_much = on_delivery > demand * given[list(CAPS)].min(axis=1).to_numpy() / YEAR_DAYS
    why = linked[~linked.index.duplicated()].reindex(labels_of(inputs), fill_value="")
    return pd.Series(np.where(too_much, TOO_MUCH, why), results.index)
