"""A supplier's price list, with a row for each break, as one row an item."""

import numpy as np
import pandas as pd

from invmodels.core.errors import count_of, name_some

_FROM, _PRICE = "min_order_quantity", "unit_cost"
_KEYS = ("item", "location", "supplier")
_MAY_DIFFER = (_FROM, _PRICE, "description", "lead_time_days")


def fold_price_breaks(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Join the rows of an item that differ only in their least quantity and their price.

    The row with the least quantity stays, and the others become its `price_breaks`.
    """
    if _FROM not in frame or _PRICE not in frame or not frame["item"].duplicated().any():
        return frame, []
    rows = frame.mask(frame == "")
    if "supplier" in rows:
        rows["supplier"] = rows.groupby("item")["supplier"].ffill()
    rows["start"] = pd.to_numeric(frame[_FROM], errors="coerce").mask(frame[_FROM].isna(), 0)
    group = rows.groupby(list(rows.columns.intersection(_KEYS)), dropna=False).ngroup()
    kinds = rows.groupby(group).transform("nunique", dropna=True)
    others = frame.columns.difference(_MAY_DIFFER)
    listed = (kinds[_PRICE] > 1) & (kinds[others] <= 1).all(axis=1) & rows["item"].notna()
    listed &= rows[_FROM].fillna(0).groupby(group).transform("nunique") > 1
    if not listed.any():
        return frame, []

    tiers = rows[listed].sort_values("start", kind="stable")
    by_item, later = tiers.groupby(group), group[tiers.index].duplicated()
    heads = tiers.index[~later]
    written = (tiers[_FROM].map(_written) + ": " + tiers[_PRICE].map(_written))[later]
    folded = frame.copy()
    for name in others:  # any of the item's rows may hold these
        folded.loc[heads, name] = by_item[name].transform("first").fillna(frame[name])[heads]
    breaks = group[heads].map(written.groupby(group).agg("; ".join))
    folded["price_breaks"] = breaks.reindex(frame.index).fillna(frame.get("price_breaks", ""))
    names = frame["item"][heads.sort_values()].to_list()
    note = (
        f"Read as a price list, with a row for each break: {count_of(len(names), 'item')} "
        f"({name_some(names)}). The smallest quantity is the minimum order."
    )
    return folded.drop(tiers.index[later]).reset_index(drop=True), [note]


def _written(cell: object) -> str:
    """Write a figure in full. A bad cell stays bad, so that its item is marked invalid."""
    if isinstance(cell, float):
        return "blank" if np.isnan(cell) else np.format_float_positional(cell, 12, trim="-")
    return str(cell).replace(";", ",").replace(":", " ")
