"""The box in which an item is chosen. The choice holds from page to page."""

import pandas as pd
import streamlit as st

from invmodels.core.item_keys import labelled
from invmodels.ui import state
from invmodels.ui.widgets import text
from invmodels.workspace.dataset import Dataset


def pick_item(data: Dataset, among: pd.Index | None = None) -> str:
    """Offer every item, or those `among` some, and start on the first that has demand."""

    def listed() -> tuple[dict[str, str], str]:
        rows = labelled(data.base).drop_duplicates("item")
        if among is not None:
            rows = rows.set_index("item").reindex(among.rename("item")).reset_index()
        names = shown = rows["item"]
        if "description" in rows:
            shown = (names + " · " + rows["description"].astype("str")).fillna(names)
        demand = pd.to_numeric(rows.get("annual_demand", pd.Series(1, rows.index)), errors="coerce")
        return dict(zip(names, shown, strict=True)), names.iloc[int((demand > 0).argmax())]

    shown, first = state.remember("item names", (data.base_token, among is None), listed)
    return st.selectbox(
        f"Item ({text.figure(len(shown))})" if len(shown) > 1 else "Item",
        list(shown),
        format_func=lambda name: shown.get(name) or "(no name)",
        help="Type to search by code or description.",
        **state.setting("item", first, shown),
    )
