"""What the planner types for one item: keeping it, listing it, and laying it over the files.

| field                          | period                              | value              |
|--------------------------------|-------------------------------------|--------------------|
| a column of the item table     | ""                                  | the cell           |
| `forecast`, `factor`           | a coming period, or "" for them all | an adjustment      |
| `demand`, `days_out_of_stock`  | a period of the history             | a correction       |
| `open_order`                   | its due date                        | the quantity       |
| `event`                        | "first day/last day/name"           | a factor; 1 learns |
| `order_now`                    | ""                                  | the quantity to buy |
| `excess_from`                  | the location that sends its excess  | the quantity       |
"""

import math
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import InputError, count_of
from invmodels.core.item_keys import key_columns, labels_of
from invmodels.forecasting.adjustments import confirmed
from invmodels.forecasting.events import checked_events, joined_events
from invmodels.workspace.workspace import Entries, Override

ADJUSTMENTS = ("forecast", "factor")
CORRECTIONS = ("demand", "days_out_of_stock")
OPEN_ORDER, ORDER_NOW = "open_order", "order_now"
EVENT, EXCESS_FROM = "event", "excess_from"
FOR_TODAY = (ORDER_NOW, EXCESS_FROM)  # these change no level, and end with today's stock figures

ByPeriod = Mapping[str, Mapping[str, float]]  # item, then period


def listed(entries: Entries, item: str | None = None) -> list[Override]:
    """List what was typed for one item, or for all."""
    cells = [
        (name, field, value, "")
        for field, values in entries.typed.items()
        for name, value in values.items()
        if item in (None, name)
    ] + [
        (name, field, value, period)
        for field, by_item in entries.by_period.items()
        for name, values in by_item.items()
        if item in (None, name)
        for period, value in values.items()
    ]
    return [
        Override(name, field, value, at, entries.comments.get(field, {}).get(name, {}).get(at, ""))
        for name, field, value, at in cells
    ]


def put(entries: Entries, override: Override) -> None:
    """Keep an override, in place of any for the same item, field and period."""
    item, field, period = override.item, override.field, override.period
    for rival in ADJUSTMENTS if field in ADJUSTMENTS else [field]:
        drop(entries, Override(item, rival, None, period))
    if field in ITEM_COLUMNS:
        entries.typed.setdefault(field, {})[item] = override.value
    else:
        value = float(override.value or 0)
        entries.by_period.setdefault(field, {}).setdefault(item, {})[period] = value
    if comment := override.comment.strip():
        entries.comments.setdefault(field, {}).setdefault(item, {})[period] = comment


def drop(entries: Entries, override: Override) -> None:
    _delete(entries.typed, override.field, override.item)
    for nested in (entries.by_period, entries.comments):
        _delete(nested, override.field, override.item, override.period)


def check(override: Override, items: pd.Index, history: pd.DataFrame | None) -> None:
    """Raise `InputError` for an override that could have no effect."""
    item, field, value, period = override.item, override.field, override.value, override.period
    if item not in items:
        raise InputError(f"There is no item “{item}”: check its spelling.")
    if field in ITEM_COLUMNS:
        column = ITEM_COLUMNS[field]
        if column.is_numeric and value is not None:
            refused = isinstance(value, str) or column.rejects(np.array([value], float))[0]
        else:
            refused = bool(column.choices) and value not in (None, *column.choices)
        if refused:
            raise InputError(f"`{field}` of {item} is {value}: give {column.allowed}.")
        return
    if field not in (*ADJUSTMENTS, *CORRECTIONS, OPEN_ORDER, EVENT, *FOR_TODAY):
        raise InputError(f"`{field}` is not something that can be typed for an item.")
    if value is None or isinstance(value, str) or not 0 <= value < math.inf:
        raise InputError(f"The figure for {item} is {value}: give a number of at least 0.")
    if field == OPEN_ORDER and period:
        try:
            date.fromisoformat(period)
        except ValueError:
            raise InputError(f"“{period}” is not a date: write it like 2025-03-14.") from None
    if field == EVENT:
        checked_events(confirmed(pd.DataFrame([event_row(override)])))
    if field in CORRECTIONS:
        if (
            history is None
            or item not in labels_of(history.index)
            or period not in history.columns.map(str)
        ):
            raise InputError(f"The history of {item} has no period {period} to correct.")
        days = _days_in(history.columns[history.columns.map(str) == period][0])
        if field == "days_out_of_stock" and value > days:
            raise InputError(f"{period} has only {days} days: give at most that many.")


def corrected(table: pd.DataFrame, corrections: ByPeriod) -> tuple[pd.DataFrame, list[str]]:
    """Lay corrections over a table that is shaped like a history, and note any that miss it."""
    cells = [(i, at, value) for i, values in corrections.items() for at, value in values.items()]
    if not cells:
        return table, []
    items, periods, figures = map(list, zip(*cells, strict=True))
    rows = labels_of(table.index).get_indexer(items)
    columns = table.columns.map(str).get_indexer(periods)
    found = (rows >= 0) & (columns >= 0)
    values = table.to_numpy(dtype=float, copy=True)
    values[rows[found], columns[found]] = np.array(figures)[found]
    result = pd.DataFrame(values, table.index, table.columns)
    result.attrs = table.attrs
    if found.all():
        return result, []
    first, missed = int(found.argmin()), count_of(int((~found).sum()), "correction")
    return result, [
        f"Not used, because the history has no such item or period: {missed} (such as "
        f"{items[first]} in {periods[first]})."
    ]


def with_adjustments(
    from_file: pd.DataFrame | None, entries: Entries, items: pd.DataFrame
) -> pd.DataFrame | None:
    """Return the file's adjustments and the typed ones, which win for the same item and month."""
    typed = of_fields(entries, ADJUSTMENTS)
    rows = [
        {"item": one.item, "month": one.period, "forecast": np.nan, "factor": np.nan}
        | {one.field: one.value}
        for one in typed
        if (one.field, one.value) != ("factor", 1)  # that only sets the file's aside
    ]
    table = _appended(_not_typed_over(from_file, typed), rows, items)
    return None if table is None else confirmed(table)  # each was asked about as it came in


def with_open_orders(
    from_file: pd.DataFrame | None, entries: Entries, items: pd.DataFrame
) -> pd.DataFrame | None:
    """Return the file's open orders and the typed ones, which win for the same item and date."""
    typed = of_fields(entries, [OPEN_ORDER])
    rows = [
        {"item": one.item, "quantity": one.value, "due_date": pd.Timestamp(one.period)}
        for one in typed
    ]
    return _appended(_not_typed_over(from_file, typed), rows, items)


def with_events(
    from_file: pd.DataFrame | None, entries: Entries, items: pd.DataFrame
) -> pd.DataFrame | None:
    """Return the files' events and the typed ones, which win for the same item, name and days."""
    rows = [event_row(one) for one in of_fields(entries, [EVENT])]
    table = joined_events(from_file, _appended(None, rows, items))
    return None if table is None else confirmed(table)


def event_row(typed: Override) -> dict[str, Any]:
    start, end, name = [*typed.period.split("/", 2), "", ""][:3]
    first, last = pd.to_datetime([start, end], format="%Y-%m-%d", errors="coerce")
    factor = np.nan if typed.value == 1 else typed.value
    return {"item": typed.item, "event": name, "start": first, "end": last, "factor": factor}


def in_force(from_file: pd.DataFrame | None, entries: Entries, item: str) -> list[Override]:
    """List an item's rows in a file of adjustments or open orders, except those typed over."""
    if from_file is None:
        return []
    rows = from_file[labels_of(from_file) == item]
    orders = "quantity" in rows
    typed = of_fields(entries, [OPEN_ORDER] if orders else ADJUSTMENTS)
    figures = rows.filter(["quantity", *ADJUSTMENTS]).groupby(_periods(rows))
    figures = figures.sum().rename(columns={"quantity": OPEN_ORDER}) if orders else figures.last()
    figures = figures.drop([one.period for one in typed if one.item == item], errors="ignore")
    return [
        Override(item, field, value, period)
        for (period, field), value in figures.stack().dropna().items()
    ]


def of_fields(entries: Entries, fields: Iterable[str]) -> list[Override]:
    wanted = set(fields)
    return [override for override in listed(entries) if override.field in wanted]


def _periods(from_file: pd.DataFrame) -> pd.Series:
    """Write each row's month or due date as an override's `period`."""
    if "due_date" in from_file:
        return pd.to_datetime(from_file["due_date"]).dt.strftime("%Y-%m-%d").fillna("")
    return from_file["month"].fillna("")


def _not_typed_over(from_file: pd.DataFrame | None, typed: list[Override]) -> pd.DataFrame | None:
    if from_file is None or not typed:
        return from_file
    keys = pd.MultiIndex.from_arrays([labels_of(from_file), _periods(from_file)])
    return from_file[~keys.isin([(one.item, one.period) for one in typed])]


def _appended(
    table: pd.DataFrame | None, rows: list[dict[str, Any]], items: pd.DataFrame
) -> pd.DataFrame | None:
    """Add rows that name their item by its label, under its key in `items`."""
    if not rows:
        return table
    keys = key_columns(items).drop_duplicates()
    typed = pd.DataFrame(rows)
    at = labels_of(keys).get_indexer(typed.pop("item"))
    typed = keys.take(at[at >= 0]).set_axis(typed.index[at >= 0]).join(typed)
    return pd.concat([table, typed], ignore_index=True) if len(typed) else table


def _days_in(period: pd.Period) -> int:
    return (period.end_time - period.start_time).days + 1


def _delete(nested: dict[str, Any], key: str, *deeper: str) -> None:
    """Delete an entry of nested dictionaries, and each dictionary that this leaves empty."""
    if deeper and key in nested:
        _delete(nested[key], *deeper)
    if not deeper or not nested.get(key):
        nested.pop(key, None)
