"""One item table out of a history and an item file, either of which may be absent."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import count_of, name_some
from invmodels.core.history import KEY_JOIN, usable_history

DEMAND = ["annual_demand", "annual_demand_sd"]


@dataclass(frozen=True, eq=False)
class JoinedFiles:
    """The union of both files' items, with the history that belongs to them."""

    history: pd.DataFrame | None
    table: pd.DataFrame
    notes: list[str]
    from_history: dict[str, pd.Series] = field(default_factory=dict)  # the cells filled in


def join_files(
    history: pd.DataFrame | None, items: pd.DataFrame | None, usage: pd.DataFrame | None
) -> JoinedFiles:
    """List the item table's items, and then those that only the history has."""
    notes: list[str] = []
    if history is not None and usage is not None:
        from invmodels.demand.usage import material_demand

        materials = material_demand(history, usage)
        history, notes = materials.table, list(materials.notes)
    known = pd.Index([] if history is None else history.index, dtype="str")
    if items is None:
        return JoinedFiles(history, pd.DataFrame({"item": known}), notes)

    table = items.assign(item=_keys(items, known)).reset_index(drop=True)
    for name in table.columns.intersection(list(ITEM_COLUMNS)):
        if ITEM_COLUMNS[name].is_numeric and pd.api.types.is_numeric_dtype(table[name]):
            table[name] = table[name].astype(float)
    if history is None:
        return JoinedFiles(None, table, notes)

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
    return JoinedFiles(history, table, notes)


def with_demand(files: JoinedFiles, methods: Mapping[str, str] | None) -> JoinedFiles:
    """Fill in the demand that items do not state: the history's, or by `methods` the forecast's."""
    history, table = files.history, files.table.copy(deep=False)
    if history is None:
        return files
    usable = usable_history(history)
    if methods is None:
        moments = pd.DataFrame(
            dict(zip(DEMAND, usable.annual_moments(), strict=True)), usable.items
        )
    else:
        from invmodels.forecasting.forecast import annual_moments

        moments = annual_moments(history, methods)
    moments = moments.reindex(table["item"]).reset_index(drop=True)

    notes = [*files.notes, *usable.notes]
    if methods is not None:
        notes.append("Demand is the forecast for the next 12 months, with the forecast's error.")
    if "annual_demand" in table:
        stated = table["item"][table["annual_demand"].notna() & moments["annual_demand"].notna()]
        if len(stated):
            notes.append(
                f"The item table states the demand of {name_some(stated.to_list())}, so the "
                f"models use that and not the {'history' if methods is None else 'forecast'}."
            )
    filled = {}
    for name in DEMAND:
        given = table.get(name, pd.Series(np.nan, table.index))
        filled[name] = given.isna()
        table[name] = given.mask(filled[name], moments[name])
    return JoinedFiles(history, table, notes, filled)


def _among(names: pd.Index | pd.Series, others: pd.Index) -> Mask:
    return others.unique().get_indexer(names) >= 0  # on text, far quicker than isin


def _loosely(names: pd.Index) -> pd.Index:
    return names.str.lower().str.replace(r"^[\s0]+|\s", "", regex=True)


def _keys(items: pd.DataFrame, known: pd.Index) -> pd.Series:
    """Name a row by item and location where the history does, or where the item alone repeats."""
    names = items["item"].astype("str").fillna("")
    if "location" not in items:
        return names
    joined = names + KEY_JOIN + items["location"].astype("str")
    apart = _among(joined, known) | names.duplicated(keep=False)
    return names.mask(apart & joined.notna(), joined)
