"""The items whose history the planner changed, and their forecast without the change."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.errors import name_some
from invmodels.core.history import usable_history
from invmodels.core.validation import history_rows
from invmodels.planning.inputs.catalogue import SUCCESSION_COLUMNS
from invmodels.planning.levels.demand_forecast import Planner
from invmodels.planning.levels.service_model import ServiceModel


@dataclass(frozen=True, eq=False)
class HistoryEdits:
    """`words` names each edit, by planned row. `unedited` models those rows without their edits."""

    words: dict[int, str]
    unedited: ServiceModel


def history_edits(
    planner: Planner,
    as_read: pd.DataFrame,
    days_out_of_stock: pd.DataFrame | None,
    corrections: Mapping[str, str] | None = None,
) -> HistoryEdits | None:
    """Forecast the edited items again from the uncorrected tables. `corrections` are by item."""
    catalogue, items = planner.catalogue, planner.catalogue.items
    names, everyone = items.text("item").to_list(), catalogue.all_items.text("item")
    replaced = np.flatnonzero(catalogue.succession.successor >= 0)
    taken_over = everyone[replaced].groupby(catalogue.holder[replaced]).agg(list).to_dict()
    successors, models = (items.text(name).to_list() for name in SUCCESSION_COLUMNS)
    words = {}
    for row, name in enumerate(names):
        parts = (
            (corrections or {}).get(name),
            row in taken_over
            and f"Takes over the history and stock of {name_some(taken_over[row])}",
            successors[row] and f"Replaced by {successors[row]}",
            models[row] and f"Sells like {models[row]}",
        )
        if any(parts):
            words[row] = "; ".join(str(part) for part in parts if part)
    if not words:
        return None

    rows, past = np.array(list(words)), usable_history(as_read)
    found = history_rows(items, past)[rows]
    values = np.where((found >= 0)[:, None], past.values[found], np.nan)
    table = (
        items.to_frame().take(rows).drop(columns=[*SUCCESSION_COLUMNS, "location"], errors="ignore")
    )
    table = table.assign(
        item=rows.astype(str), annual_demand=np.nan_to_num(items["annual_demand"][rows])
    )
    if days_out_of_stock is not None:
        days_out_of_stock = days_out_of_stock.reindex(past.items[found]).set_axis(table["item"])
    history = pd.DataFrame(values, table["item"], past.periods)
    alone = Planner(history, table, {}, days_out_of_stock=days_out_of_stock).today_forecast
    figures = {}
    for name in ("mean", "variance", "lead_mean", "yearly"):
        figures[name] = getattr(planner.today_forecast, name).copy()
        figures[name][rows] = getattr(alone, name)
    return HistoryEdits(
        words, ServiceModel.of(replace(planner.today_forecast, **figures), catalogue)
    )
