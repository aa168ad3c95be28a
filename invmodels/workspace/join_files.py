"""One item table out of a workspace's files, any of which may be absent."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import usable_history
from invmodels.core.history_units import in_stock_units
from invmodels.core.item_keys import (
    find_own_rows,
    find_rows,
    key_columns,
    key_index,
    keys_of,
    labels_of,
)
from invmodels.core.periods import PeriodName
from invmodels.core.stocking_points import stocking_points
from invmodels.core.supplier_choice import choose_suppliers
from invmodels.demand.usage import Usage, apply_usage
from invmodels.forecasting.adjustments import for_planned_rows
from invmodels.forecasting.events import joined_events
from invmodels.workspace import stock_age
from invmodels.workspace.edits.overrides import ByPeriod, corrected
from invmodels.workspace.supplier_terms import offers_by_row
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
    receipts: pd.DataFrame | None
    events: pd.DataFrame | None
    closures: pd.DataFrame | None
    offers: pd.DataFrame  # the terms of each supplier of an item that has several, by its row
    # The rows of the workspace's `items`, under an index of the rows of `table` that they are in.
    item_rows: pd.Series
    stock_count_of: pd.DataFrame | None
    open_orders_count: int | None
    end: str  # the last day of the demand, by which stock figures are dated
    from_history: dict[str, pd.Series] = field(default_factory=dict)  # the cells filled in
    usage: Usage | None = None  # with one, `history` is its `gross`


def join_files(
    space: Workspace, period: PeriodName = "month", units: Mapping[str, object] | None = None
) -> JoinedFiles:
    """List the item table's items, and then those that only the history has.

    `units` are those that were typed, by label: the recipes are converted to them.
    """
    history, days, notes = space.history, space.days_out_of_stock, []
    if period == "week":
        history, days = space.weekly_history, space.weekly_days_out_of_stock
    if history is not None:
        history = in_stock_units(history, space.items, strict=False)  # an upload is strict
    usage = None
    if history is not None and space.usage is not None:
        usage = apply_usage(history, space.usage, _with_units(space.items, units or {}))
        history, notes = usage.gross, list(usage.notes)
        if days is not None:
            if len(usage.passing.keys):
                notes.append(
                    "The products' days out of stock play no part in the materials' demand."
                )
            rows = find_own_rows(days.index, history.index)
            days = days.reset_index(drop=True).reindex(rows).set_axis(history.index)
            days = days if (rows >= 0).any() else None
    needs, demand = space.requirements, space.requirements if history is None else history
    table, item_rows = pd.DataFrame({"item": pd.Series(dtype="str")}), pd.Series(dtype=np.intp)
    offers = pd.DataFrame()
    if space.items is not None:
        table, item_rows = space.items, pd.Series(np.arange(len(space.items)))
        if demand is not None:
            table, kept, offers, chosen = choose_suppliers(table)
            table, item_rows, added_up = stocking_points(table, demand.index)
            item_rows = pd.Series(kept[item_rows.to_numpy()], item_rows.index)
            notes += chosen + added_up
        table = _with_floats(table.reset_index(drop=True))
    if history is not None:
        if space.items is not None:
            notes += _mismatches(table, history.index)
            # The item table's spelling of a code is the one that goes back to the ERP.
            keys = _respelled(history.index, table)
            if usage is not None:
                rows = history.index.get_indexer(key_index(usage.sales.index))
                usage = replace(usage, sales=usage.sales.set_axis(keys[rows]))
            if not keys.equals(history.index):
                history, days = (
                    history.set_axis(keys),
                    None if days is None else days.set_axis(keys),
                )
        table = _with_unlisted(table, history.index)
    if needs is not None:
        table = _with_unlisted(table, needs.index)
    _refuse_equal_labels(table)
    counts, orders_source = space.stock_count_of, space.sources.get("open_orders")
    if counts is not None:  # a sum is as old as the oldest of its parts
        counts = counts.drop(columns="item").reindex(item_rows).groupby(item_rows.index).min()
    return JoinedFiles(
        table,
        notes,
        history,
        history,
        days,
        open_orders=_named_as(space.open_orders, table),
        adjustments=_named_as(space.adjustments, table),
        requirements=space.requirements,
        receipts=space.receipts,
        events=joined_events(space.history_events, space.events),
        closures=space.closures,
        offers=offers_by_row(offers, table),
        item_rows=item_rows,
        stock_count_of=counts,
        open_orders_count=orders_source.stock_count if orders_source else None,
        end=stock_age.end_of(space),
        usage=usage,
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


def own_sales(files: JoinedFiles) -> pd.DataFrame | None:
    """Return the history that a plan takes: what customers bought, with the corrections."""
    if files.usage is None or files.history is None or files.history_as_read is None:
        return files.history
    sales = files.usage.sales
    rows = labels_of(files.history.index).get_indexer(labels_of(sales.index))
    new, old = (table.to_numpy(float)[rows] for table in (files.history, files.history_as_read))
    # What a listed product took of an item is in both, and is no sale of the item's own.
    taken = np.nan_to_num(old - sales.to_numpy(float))
    return sales.where((new == old) | np.isnan(new), (new - taken).clip(min=0))


def _with_units(items: pd.DataFrame | None, typed: Mapping[str, object]) -> pd.DataFrame | None:
    if items is None or not typed:
        return items
    # One row of the file may have become a row for each location.
    codes = {label.rsplit(" @ ", 1)[0]: unit for label, unit in typed.items()} | dict(typed)
    units = keys_of(items)["item"].map(codes).set_axis(items.index)
    return items.assign(unit=units.fillna(items["unit"]) if "unit" in items else units)


def _with_floats(table: pd.DataFrame) -> pd.DataFrame:
    table = table.assign(item=keys_of(table)["item"])
    for name in table.columns.intersection(list(ITEM_COLUMNS)):
        if ITEM_COLUMNS[name].is_numeric and pd.api.types.is_numeric_dtype(table[name]):
            table[name] = table[name].astype(float)
    return table


def _unlisted(table: pd.DataFrame, keys: pd.Index) -> pd.Index:
    return keys[~np.isin(np.arange(len(keys)), find_rows(keys, table))]


def _with_unlisted(table: pd.DataFrame, keys: pd.Index) -> pd.DataFrame:
    if not len(unlisted := _unlisted(table, keys)):
        return table
    added = key_columns(key_index(unlisted))
    if "location" in added:
        added["location"] = added["location"].replace("", None)
    return pd.concat([table, added], ignore_index=True)


def _mismatches(table: pd.DataFrame, sold: pd.Index) -> list[str]:
    unknown = labels_of(table)[find_rows(sold, table) < 0]
    return [
        f"In the {here} but not the {there}: {count_of(len(names), 'item')} ({name_some(names)})."
        for names, here, there in (
            (labels_of(_unlisted(table, sold)), "history", "item table"),
            (unknown, "item table", "history"),
        )
        if len(names)
    ]


def _respelled(sold: pd.Index, table: pd.DataFrame) -> pd.Index:
    """Give each row of a history the key of the item table's row that it belongs to."""
    keys, rows = keys_of(sold), find_own_rows(sold, table)
    own = keys_of(table).set_axis(rows)[rows >= 0]
    return key_index(own[~own.index.duplicated()].combine_first(keys))


def _refuse_equal_labels(table: pd.DataFrame) -> None:
    if "location" in table:
        labels = labels_of(keys_of(table).drop_duplicates())
        if len(twice := labels[labels.duplicated()]):
            raise InputError(
                f"“{twice[0]}” is both an item's code and another item at a location: change "
                "that code."
            )


def with_demand(files: JoinedFiles) -> JoinedFiles:
    """Fill in the history's mean and sd where items state none."""
    history, table = files.history, files.table.copy(deep=False)
    if history is None:
        return files
    usable = usable_history(history)
    moments = pd.DataFrame(dict(zip(DEMAND, usable.annual_moments(), strict=True)), usable.items)
    moments = moments.reindex(labels_of(table)).reset_index(drop=True)

    notes = [*files.notes, *usable.notes]
    if "annual_demand" in table:
        stated = labels_of(table)[table["annual_demand"].notna() & moments["annual_demand"].notna()]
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


def _named_as(rows: pd.DataFrame | None, table: pd.DataFrame) -> pd.DataFrame | None:
    """Give open orders or adjustments the keys of their rows in the item table."""
    if rows is None:
        return None
    if "quantity" not in rows:
        rows = for_planned_rows(table, rows)
    found, given = find_rows(table, rows), keys_of(rows)
    keys = keys_of(table).reindex(found).reset_index(drop=True).fillna(given).set_axis(rows.index)
    located = "location" in rows or (keys["location"] != "").any()
    return rows.assign(**(keys if located else keys[["item"]]))
