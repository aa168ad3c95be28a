"""The day of a workspace's stock and orders, which the plan and the models share."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from invmodels.core import clock
from invmodels.core.open_orders import stock_date
from invmodels.core.question import Ambiguous
from invmodels.planning.inputs.calendar import day_question, is_recent
from invmodels.planning.inputs.catalogue import closed_span
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.stock_age import OLD_AFTER_DAYS


def stated_day(data: Dataset) -> date | None:
    """Return the day that needs no working out. A sample's is the day after its history."""
    if data.as_of or not data.sample or data.history is None:
        return data.as_of
    return stock_date(None, data.history.columns).date()


def working_day(data: Dataset) -> date:
    """Return today. An accepted plan stays on its own day, until its stock is replaced or old."""
    today, accepted = clock.today(), data.accepted_plan
    if accepted is None:
        return today
    day = date.fromisoformat(next(iter(accepted.table.get("as_of", ())), accepted.accepted_on))
    recounted = any(count.day > day.isoformat() for count in data.entries.stock_counts)
    return day if 0 <= (today - day).days <= OLD_AFTER_DAYS and not recounted else today


def plan_day(data: Dataset) -> date:
    """Return the day that the plan takes, where it is not allowed to ask."""
    if day := stated_day(data):
        return day
    today = working_day(data)
    if data.history is None:
        return today
    periods, after = closed_span(data.history.columns, data.history.attrs)
    return today if is_recent(periods, after, pd.Timestamp(today)) else after.date()


def doubt_of_day(data: Dataset) -> Ambiguous | None:
    """Return what to ask, if the history is old and the planner has given no day."""
    today, day = working_day(data), plan_day(data)
    if stated_day(data) or day >= today:
        return None
    return day_question(pd.Timestamp(day), pd.Timestamp(today), "")


def history_or_blank(data: Dataset) -> pd.DataFrame:
    """Return the history. With none, a blank one leaves each item to its stated demand."""
    if data.history is not None:
        return data.history
    last = pd.Period(plan_day(data).replace(day=1) - timedelta(days=1), "M")
    return pd.DataFrame(np.nan, data.names[:1].rename("item"), pd.period_range(last, last))
