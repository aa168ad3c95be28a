"""Where the chosen item's demand comes from."""

import pandas as pd

from invmodels.core.errors import count_of
from invmodels.ui import state
from invmodels.ui.model_frame.view import View


def history_of(view: View) -> pd.Series | None:
    """Return the item's known months, if it has any."""
    history = view.data.history
    if history is None or view.item not in history.index:
        return None
    months = history.loc[[view.item]].iloc[0].dropna()
    return months if len(months) else None


def demand_basis(view: View) -> str:
    """Finish the phrase "Demand ...", for the item's demand before any edit."""

    def phrase() -> str:
        data, space = view.data, state.workspace()
        if view.item in data.entries.typed.get("annual_demand", ()):
            return "as typed on the Data page"
        items = data.sample.items() if data.sample else space.items
        row = data.positions(view.item)[0]  # the item table's rows come first, in their order
        listed = items is not None and "annual_demand" in items and row < len(items)
        if listed and items is not None and pd.notna(items["annual_demand"].iloc[row]):
            return "from the item table"
        if (months := history_of(view)) is None:
            return ""
        if space.settings.get("demand_basis") == "forecast":
            return "from the 12-month forecast"
        return f"from {count_of(len(months), 'month')} of history"

    return state.remember("demand basis", (view.data.base_token, view.item), phrase)
