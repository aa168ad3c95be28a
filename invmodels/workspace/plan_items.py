"""A dataset's items as the plan takes them, so that all that was typed has its effect."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.errors import name_some
from invmodels.core.item_keys import key_columns, labels_of
from invmodels.core.periods import period_kind
from invmodels.core.wording import rounded
from invmodels.planning.goal import settle_target
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.plan_day import history_or_blank
from invmodels.workspace.supplier_terms import for_the_plan
from invmodels.workspace.workspace import Override

_TARGET, _DEMAND, _SPREAD = "fill_rate_target", "annual_demand", "annual_demand_sd"


@dataclass(frozen=True, eq=False)
class PlanItems:
    table: pd.DataFrame
    adjustments: pd.DataFrame | None
    notes: list[str]


def plan_items(data: Dataset) -> PlanItems:
    """Turn a typed demand into an adjustment, and keep only the targets that are an item's own."""
    table = data.table.copy(deep=False)
    if data.learnt:
        table = for_the_plan(table, data.learnt)
    history = history_or_blank(data)
    history = history.set_axis(labels_of(history.index)).reindex(data.names)
    sold = history.notna().any(axis=1).to_numpy()
    if "demand_like" in table:  # there a stated demand scales the borrowed history
        sold = sold & table["demand_like"].isna().to_numpy()
    typed = {name: _was_typed(data, name) & sold for name in (_DEMAND, _SPREAD)}
    yearly = pd.to_numeric(table[_DEMAND], errors="coerce")
    forecasts = key_columns(table)[typed[_DEMAND] & (yearly >= 0)].assign(
        month="", forecast=lambda rows: yearly[rows.index] / period_kind(history.columns).per_year
    )
    for name, filled in data.from_history.items():
        table[name] = table[name].mask(filled & ~_was_typed(data, name))
    if len(forecasts):
        stated = data.as_read[_DEMAND].mask(data.from_history[_DEMAND])
        table[_DEMAND] = table[_DEMAND].mask(table.index.isin(forecasts.index), stated)
    if _TARGET in table:
        own = _was_typed(data, _TARGET, for_all=False)
        if _TARGET in data.as_read and files_target(data) is None:
            own |= data.as_read[_TARGET].notna()
        table[_TARGET] = table[_TARGET].where(own)
    if for_all := data.entries.for_all.get("source"):  # the plan knows which rows it is for
        table["source"] = table["source"].mask(table["source"] == for_all)
    if (comments := _comments(data)).notna().any():
        from_file = table.get("override_comment", pd.Series(np.nan, table.index))
        table["override_comment"] = comments.astype("str").fillna(from_file.astype("str"))

    notes = []
    if typed[_SPREAD].any():
        notes.append(
            f"The plan takes its spread from the forecast's errors, not from the `{_SPREAD}` "
            f"typed for {name_some(data.names[typed[_SPREAD]])}."
        )
    adjustments = data.adjustments
    if len(forecasts):
        adjustments = pd.concat([adjustments, forecasts], ignore_index=True)
    return PlanItems(table, adjustments, notes)


def files_target(data: Dataset) -> float | None:
    """Return the target that the item file states for the whole catalogue, if it does."""
    return settle_target(data.as_read.filter(["item", _TARGET]), None, None)[1]


def corrections_in_words(corrections: list[Override]) -> dict[str, str]:
    words: dict[str, list[str]] = {}
    for typed in corrections:
        figure = rounded(float(typed.value or 0))
        what = f"Demand corrected to {figure}"
        if typed.field == "days_out_of_stock":
            what = f"{figure} days out of stock"
        words.setdefault(typed.item, []).append(f"{what} in {typed.period}")
    return {item: ", ".join(parts) for item, parts in words.items()}


def _was_typed(data: Dataset, name: str, *, for_all: bool = True) -> pd.Series:
    """Mark the items whose value was typed for them or, if `for_all`, tried for every item."""
    entries = data.entries
    everyone = for_all and (name in entries.edits_for_all or name in entries.percentages)
    own = [*entries.typed.get(name, ()), *entries.edits.get(name, ())]
    return pd.Series(data.names.isin(own)) | everyone


def _comments(data: Dataset) -> pd.Series:
    """Join the comments on each item's overrides."""
    said: dict[str, dict[str, None]] = {}
    for typed in data.overrides():
        if typed.comment:
            said.setdefault(typed.item, {})[typed.comment] = None
    return pd.Series(data.names).map({item: "; ".join(parts) for item, parts in said.items()})
