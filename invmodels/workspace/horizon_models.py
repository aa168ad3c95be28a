"""A workspace's one-season buys and order schedules, for the pages and the command line alike."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from invmodels import lot_sizing
from invmodels.core import clock
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.history import History, usable_history
from invmodels.core.item_keys import find_rows, key_columns, labels_of
from invmodels.core.memo import Memo, no_memo
from invmodels.core.periods import MONTH
from invmodels.core.stock_lots import EXPIRY, check_expiry, stock_for_season
from invmodels.core.validation import read_table
from invmodels.forecasting.coming_demand import ComingDemand, coming_months, season_label
from invmodels.solvers.lots.order_schedule import Schedule
from invmodels.solvers.lots.requirements import usable_requirements
from invmodels.solvers.season.season_buy import DEMAND
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.stock_age import OLD_AFTER_DAYS
from invmodels.workspace.workspace import PERIOD_COSTS as PERIOD_COSTS

Settings = Mapping[str, Any]

MONTHS_AHEAD = 24
SEASON = "season"  # its first and last month
SCHEDULE_MONTHS = "schedule_months"
SCHEDULE_BASIS = "schedule_basis"  # "requirements" or "forecast", where the data has both


def today() -> pd.Timestamp:
    return pd.Timestamp(clock.today())


def settings_key(settings: Settings) -> str:
    """Return a key for a memo, which changes with any setting that these models read."""
    names = (SEASON, SCHEDULE_MONTHS, SCHEDULE_BASIS, PERIOD_COSTS, "forecast_methods", "holidays")
    return str([today(), *(settings.get(name) for name in names)])


def _coming_demand(data: Dataset, settings: Settings, remember: Memo = no_memo) -> ComingDemand:
    """Return the forecast with the planner's methods and adjustments."""
    methods, adjustments = dict(settings.get("forecast_methods", {})), data.adjustments
    changes = remember(
        "adjustments",
        data.token,
        lambda: [
            table is None or table.to_json(date_format="iso")
            for table in (adjustments, data.events)
        ],
    )
    gone, holidays = months_gone(data), settings.get("holidays", "auto")
    return remember(
        "coming demand",
        (data.history_token, methods, holidays, changes, gone),
        lambda: ComingDemand.of(
            usable_history(data.history),
            gone + MONTHS_AHEAD + 1,
            methods,
            adjustments,
            data.days_out_of_stock,
            holidays,
            data.events,
        ),
        progress="Forecasting demand…",
    )


def _month_after_history(data: Dataset) -> pd.Period:
    assert data.history is not None
    return coming_months(usable_history(data.history.iloc[:1]), 1)[0]


def months_gone(data: Dataset) -> int:
    """Count the whole months between the end of the history and this one."""
    return max((today().to_period(MONTH.freq) - _month_after_history(data)).n, 0)


def season_choices(data: Dataset) -> list[str]:
    """List the months that follow the history and have not passed."""
    first = _month_after_history(data) + months_gone(data)
    return pd.period_range(first, periods=MONTHS_AHEAD).astype("str").to_list()


def chosen_season(data: Dataset, settings: Settings) -> pd.PeriodIndex:
    """Return the chosen months that are still ahead; with none, the next three to begin."""
    choices = pd.PeriodIndex(season_choices(data), freq=MONTH.freq)
    first, last = settings.get(SEASON, ("", ""))
    months = choices[[first <= str(month) <= last for month in choices]]
    return months if len(months) else choices[choices.start_time >= today()][:3]


def history_notes(data: Dataset) -> list[str]:
    """Say so if the forecast has to reach over months that the history lacks."""
    if data.history is None or months_gone(data) < 2:  # last month's file may still be to come
        return []
    last = MONTH.label(_month_after_history(data) - 1)
    return [f"The history ends in {last}. For a sound forecast, add the demand since then."]


def with_season_demand(
    data: Dataset, settings: Settings, rows: pd.DataFrame, remember: Memo = no_memo
) -> pd.DataFrame:
    """Give some of the data's rows the chosen season: its forecast, and the stock that lasts."""
    if data.history is None:
        return rows
    rows = _with_forecast(data, settings, rows, remember)
    if not {EXPIRY, "on_hand"} <= set(rows):
        return rows
    items = read_table(rows, ("item", "on_hand", EXPIRY, *DEMAND), ITEM_COLUMNS, "item table")
    check_expiry(items)
    lasting = stock_for_season(items, chosen_season(data, settings))
    settled = {"on_hand": lasting, EXPIRY: ""}
    return rows.assign(**{name: rows[name].mask(items.valid, settled[name]) for name in settled})


def _with_forecast(
    data: Dataset, settings: Settings, rows: pd.DataFrame, remember: Memo
) -> pd.DataFrame:
    stated = rows.reindex(columns=DEMAND)
    if stated.notna().all(axis=None):
        return rows
    coming = _coming_demand(data, settings, remember)
    moments = coming.in_season(chosen_season(data, settings))
    at = coming.mean.items.get_indexer(labels_of(rows))
    filled = {}
    for name, values in zip(DEMAND, moments, strict=True):
        forecast = np.where(at >= 0, values[at], np.nan) * (1 + data.percentage(name) / 100)
        filled[name] = stated[name].mask(stated[name].isna(), forecast)
    return rows.assign(**filled)


def season_notes(data: Dataset, settings: Settings) -> list[str]:
    if data.history is None:
        return []
    months = season_label(chosen_season(data, settings))
    return [
        f"A season's demand that is not stated is the forecast for {months}.",
        *history_notes(data),
    ]


def uses_forecast(data: Dataset, settings: Settings) -> bool:
    chosen = data.requirements is None or settings.get(SCHEDULE_BASIS) == "forecast"
    return data.history is not None and chosen


def schedule_of(
    data: Dataset,
    settings: Settings,
    rows: pd.DataFrame,
    remember: Memo = no_memo,
    columns: Mapping[str, object] | None = None,
) -> Schedule:
    """Schedule some of the data's rows, or all of them."""
    if forecast := uses_forecast(data, settings):
        months = months_gone(data) + settings.get(SCHEDULE_MONTHS, 12)
        needs = _coming_demand(data, settings, remember).first(months)
    elif data.requirements is not None:
        needs = remember(
            "requirements", data.history_token, lambda: usable_requirements(data.requirements)
        )
        if data.sample:  # an example's needs are always those of the coming months
            coming = today().to_period(MONTH.freq) + 1
            needs = replace(needs, periods=pd.period_range(coming, periods=len(needs.periods)))
    else:
        raise InputError("There is nothing to schedule: add requirements, or a demand history.")
    orders, keys = data.open_orders, key_columns(rows).drop_duplicates()
    names = labels_of(keys)
    if len(rows) < len(data.names):
        needs = _only(needs, keys)
        orders = None if orders is None else orders[labels_of(orders).isin(names)]
    typed = settings.get(PERIOD_COSTS, {})
    costs = pd.DataFrame(
        {**keys.iloc[row], "month": period, **values}
        for row, item in enumerate(names)
        for period, values in typed.get(item, {}).items()
    )
    start = _first_day(data, needs, forecast=forecast)
    return lot_sizing.schedule(rows, needs, orders, costs, start, columns or {}, forecast=forecast)


def _first_day(data: Dataset, needs: History, *, forecast: bool) -> date:
    """Start from the stock figures' day if it is recent, and otherwise from today."""
    first, day = needs.periods[0].start_time, today()
    given = [pd.Timestamp(count.day) for count in data.entries.stock_counts if count.day]
    if data.as_of and _is_recent(pd.Timestamp(data.as_of)):
        day = first = pd.Timestamp(data.as_of)
    elif forecast and given and _is_recent(max(given)):  # some of that stock has since been sold
        day = max(given)
    day = max(day, first)
    if needs.periods[-1].end_time < day:
        raise InputError(
            f"The needs end in {needs.period.label(needs.periods[-1])}, which has passed: load "
            "those of the coming periods."
        )
    return day.date()


def _is_recent(day: pd.Timestamp) -> bool:
    return (today() - day).days <= OLD_AFTER_DAYS


def schedule_notes(data: Dataset, settings: Settings) -> list[str]:
    """Say what a schedule rests on beyond its item table, for an export."""
    basis = ["The needs are the requirements."]
    if uses_forecast(data, settings):
        basis = ["The needs are the forecast, with no safety stock.", *history_notes(data)]
    return basis + [
        f"For {item} in {period}, `{name}` is {value:.12g}."
        for item, periods in settings.get(PERIOD_COSTS, {}).items()
        for period, costs in periods.items()
        for name, value in costs.items()
        if item in data.names
    ]


def with_notes_once(table: pd.DataFrame) -> pd.DataFrame:
    """A schedule has an item's note in every period. For reading, keep it on the first row only."""
    again = table.filter(["item", "location", "note"]).duplicated()
    return table.assign(note=table["note"].mask(again, ""))


def _only(needs: History, keys: pd.DataFrame) -> History:
    rows = find_rows(needs.keys, keys)
    rows = np.unique(rows[rows >= 0]) if (rows >= 0).any() else np.zeros(1, np.intp)
    return needs.take(rows)
