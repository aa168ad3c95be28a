"""What follows from an item's supplier: that supplier's own terms, and its real lead times."""

import pandas as pd

from invmodels.core.item_keys import KEY, find_rows
from invmodels.core.supplier_choice import TERMS
from invmodels.core.suppliers import supplier_key
from invmodels.core.validation import read_columns
from invmodels.supply.estimate import FIGURES
from invmodels.supply.lead_times import LEARNING_COLUMNS, ItemLeadTimes, LearntLeadTimes
from invmodels.workspace.workspace import Entries

_LEAD, _KEEP = "lead_time_days", "keep_lead_time"


def offers_by_row(offers: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Index the offers by the rows of the table that they are for."""
    keys = table.filter(KEY).reset_index(names="row")
    if offers.empty:
        return offers.filter(TERMS)
    if "location" in table and "location" not in offers:  # they hold at each of its locations
        return keys.merge(offers, on="item").set_index("row").filter(TERMS)
    rows = find_rows(table, offers)
    return offers.set_axis(rows)[rows >= 0].filter(TERMS)


def on_chosen_terms(
    table: pd.DataFrame, offers: pd.DataFrame, names: pd.Index, entries: Entries
) -> pd.DataFrame:
    """Where the supplier typed for an item has a row in the file, take that row's terms."""
    if offers.empty:
        return table
    typed = entries.typed.get("preferred_supplier", {}) | entries.typed.get("supplier", {})
    wanted = pd.Series(names[offers.index].map(typed), offers.index, dtype="str").fillna("")
    chosen = offers[(wanted != "") & (supplier_key(wanted) == supplier_key(offers["supplier"]))]
    changed = table.copy(deep=False)
    for name in chosen:
        column = table[name].astype(object).mask(table.index.isin(chosen.index), chosen[name])
        changed[name] = (
            column.astype("str") if table[name].dtype == "str" else column.infer_objects()
        )
    return changed


def learnt_for(
    table: pd.DataFrame, learnt: LearntLeadTimes, names: pd.Index, entries: Entries
) -> ItemLeadTimes:
    """A lead time that was typed for an item is kept."""
    table = table.filter([*KEY, *LEARNING_COLUMNS])
    keep = table.get(_KEEP, pd.Series("", table.index)).astype(object)
    table[_KEEP] = keep.mask(names.isin(list(entries.typed.get(_LEAD, ()))), "yes")
    return learnt.for_items(read_columns(table, None, {}, LEARNING_COLUMNS))


def with_learnt(
    table: pd.DataFrame, found: ItemLeadTimes, names: pd.Index, entries: Entries
) -> pd.DataFrame:
    changed, used = table.copy(deep=False), found.rows["used"]
    for name in FIGURES if used.any() else ():
        typed = [item for item, value in entries.typed.get(name, {}).items() if value is not None]
        stated = table.get(name, pd.Series(float("nan"), table.index))
        changed[name] = stated.mask(used & ~names.isin(typed), found.rows[name]).infer_objects()
    return changed


def for_the_plan(table: pd.DataFrame, found: ItemLeadTimes) -> pd.DataFrame:
    """Let the plan learn the same figures itself, so that it can say so, and keep all others."""
    rows = found.rows
    learnt = rows["used"] & (table.reindex(columns=FIGURES) == rows[FIGURES]).all(axis=1)
    keep = table.get(_KEEP, pd.Series("no", table.index)).astype(object)
    changed = table.assign(**{_KEEP: keep.mask(rows[_LEAD].notna() & ~learnt, "yes")})
    if learnt.any():
        changed[_LEAD] = table[_LEAD].mask(learnt, rows["stated_lead_time_days"])
    return changed
