"""One item table out of a workspace's files, any of which may be absent."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import count_of, name_some
from invmodels.core.history import KEY_JOIN, usable_history
from invmodels.core.item_codes import match_codes
from invmodels.core.periods import PeriodName
from invmodels.workspace import stock_age
from invmodels.workspace.edits.overrides import ByPeriod, corrected
from invmodels.workspace.workspace import Workspace

DEMAND = ["annual_demand", "annual_demand_sd"]


@dataclass(frozen=True, eq=False)
class JoinedFiles:
    """The union of the files' items, with the history and the other tables that belong to them."""

    table: pd.DataFrame
    notes: list[str]
    history: pd.DataFrame | None
    history_as_read: pd.DataFrame | None  # before corrections
    days_out_of_stock: pd.DataFrame | None
    open_orders: pd.DataFrame | None
    adjustments: pd.DataFrame | None
    requirements: pd.DataFrame | None
    stock_count_of: pd.DataFrame | None
    open_orders_count: int | None
    end: str  # the last day of the demand, by which stock figures are dated
    from_history: dict[str, pd.Series] = field(default_factory=dict)  # the cells filled in


def join_files(space: Workspace, period: PeriodName = "month") -> JoinedFiles:
    """List the item table's items, and then those that only the history has."""
    history, days, notes = space.history, space.days_out_of_stock, []
    if period == "week":
        history, days = space.weekly_history, space.weekly_days_out_of_stock
    if history is not None and space.usage is not None:
        from invmodels.demand.usage import material_demand

        materials = material_demand(history, space.usage)
        history, notes = materials.table, list(materials.notes)
        if days is not None:
            notes.append("The products' days out of stock play no part in the materials' demand.")
            days = None
    if history is not None and space.items is not None:
        # The item table's spelling of a code is the one that goes back to the ERP.
        listed = pd.Index(_keys(space.items, history.index).unique())
        names = pd.Index(_respelled(history.index.to_series(), listed), name="item")
        if not names.equals(history.index):
            history, days = history.set_axis(names), None if days is None else days.set_axis(names)
    table, mismatches = _all_items(space.items, history)
    if space.requirements is not None:
        required = space.requirements.index
        unlisted = required[match_codes(required, table["item"].unique()) < 0]
        table = pd.concat([table, pd.DataFrame({"item": unlisted})], ignore_index=True)
    names, orders_source = pd.Index(table["item"].unique()), space.sources.get("open_orders")
    return JoinedFiles(
        table,
        notes + mismatches,
        history,
        history,
        days,
        open_orders=_named_as(space.open_orders, names),
        adjustments=_named_as(space.adjustments, names),
        requirements=space.requirements,
        stock_count_of=space.stock_count_of,
        open_orders_count=orders_source.stock_count if orders_source else None,
        end=stock_age.end_of(space),
    )


def with_corrections(files: JoinedFiles, demand: ByPeriod, days: ByPeriod) -> JoinedFiles:
    """Lay the planner's corrections to past periods over the history and its days out of stock."""
    if files.history is None:
        return files
    history, notes = corrected(files.history, demand)
    days_out = files.days_out_of_stock
    if days:
        none = pd.DataFrame(0.0, history.index, history.columns)
        days_out, more = corrected(none if days_out is None else days_out, days)
        notes += more
    return replace(files, history=history, days_out_of_stock=days_out, notes=files.notes + notes)


def _all_items(
    items: pd.DataFrame | None, history: pd.DataFrame | None
) -> tuple[pd.DataFrame, list[str]]:
    notes: list[str] = []
    known = pd.Index([] if history is None else history.index, dtype="str")
    if items is None:
        return pd.DataFrame({"item": known}), notes

    table = items.assign(item=_keys(items, known)).reset_index(drop=True)
    for name in table.columns.intersection(list(ITEM_COLUMNS)):
        if ITEM_COLUMNS[name].is_numeric and pd.api.types.is_numeric_dtype(table[name]):
            table[name] = table[name].astype(float)
    if history is None:
        return table, notes

    listed = pd.Index(table["item"])
    unlisted, unknown = known[~_among(known, listed)], listed[~_among(listed, known)]
    for names, here, there in (
        (unlisted, "history", "item table"),
        (unknown, "item table", "history"),
    ):
        if len(names):
            count = count_of(len(names), "item")
            notes.append(f"In the {here} but not the {there}: {count} ({name_some(names)}).")
    if len(alike := unknown[_among(_loosely(unknown), _loosely(unlisted))]):
        notes.append(
            f"The two files spell {name_some(alike)} differently, in capitals, spaces or leading "
            "zeros, so each counts as two items. If they are one, spell them alike."
        )
    plain = items["item"].astype("str").reset_index(drop=True)
    shared = plain[(plain != table["item"]) & _among(plain, known)].unique()
    if len(shared):
        notes.append(
            f"The item table lists {name_some(shared)} at several locations, but the history does "
            "not, so those rows have no demand. Set `locations` to keep them apart, or keep one "
            "row an item."
        )
    if len(unlisted):
        table = pd.concat([table, pd.DataFrame({"item": unlisted})], ignore_index=True)
    return table, notes


def with_demand(files: JoinedFiles) -> JoinedFiles:
    """Fill in the history's mean and sd where items state none."""
    history, table = files.history, files.table.copy(deep=False)
    if history is None:
        return files
    usable = usable_history(history)
    moments = pd.DataFrame(dict(zip(DEMAND, usable.annual_moments(), strict=True)), usable.items)
    moments = moments.reindex(table["item"]).reset_index(drop=True)

    notes = [*files.notes, *usable.notes]
    if "annual_demand" in table:
        stated = table["item"][table["annual_demand"].notna() & moments["annual_demand"].notna()]
        if len(stated):
            notes.append(
                f"The item table states the demand of {name_some(stated.to_list())}, so the "
                "models use that and not the history."
            )
    filled = {}
    for name in DEMAND:
        given = table.get(name, pd.Series(np.nan, table.index))
        filled[name] = given.isna()
        table[name] = given.mask(filled[name], moments[name])
    return replace(files, table=table, notes=notes, from_history=filled)


def _named_as(rows: pd.DataFrame | None, names: pd.Index) -> pd.DataFrame | None:
    """Name the items of open orders or adjustments as the item table does."""
    if rows is None:
        return None
    keys = rows["item"].astype("str")
    if "location" in rows:
        joined = keys + KEY_JOIN + rows["location"].astype("str")
        keys = keys.mask(match_codes(joined, names) >= 0, joined)
    return rows.assign(item=_respelled(keys, names))


def _respelled(keys: pd.Series, known: pd.Index) -> pd.Series:
    rows = match_codes(keys, known)
    return keys.mask(rows >= 0, pd.Series(known[rows], keys.index)) if len(known) else keys


def _among(names: pd.Index | pd.Series, others: pd.Index) -> Mask:
    return others.unique().get_indexer(names) >= 0  # on text, far quicker than isin


def _loosely(names: pd.Index) -> pd.Index:
    return names.str.lower().str.replace(r"^[\s0]+|\s", "", regex=True)


def _keys(items: pd.DataFrame, known: pd.Index) -> pd.Series:
    """Name a row by item and location where the history does, or where the item alone repeats."""
    names = items["item"].astype("str").fillna("")
    if "location" in items:
        joined = names + KEY_JOIN + items["location"].astype("str")
        apart = (match_codes(joined, known) >= 0) | names.duplicated(keep=False)
        names = names.mask(apart & joined.notna(), joined)
    return names
