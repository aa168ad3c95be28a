"""The days on which each item is reviewed, and on which its supplier takes an order.

An item is reviewed on `as_of` and every review period after it, or on days of its own from
`next_order_date`. Its order waits for a day on which the supplier takes one. A review whose order
would wait a week or more is put off until that day. All days count from `as_of`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError
from invmodels.core.lazy import lazy
from invmodels.core.side_tables import check_table, dates_in
from invmodels.core.suppliers import supplier_key
from invmodels.planning.findings import Findings, Severity, when
from invmodels.planning.inputs.calendar import Calendar
from invmodels.planning.inputs.catalogue import Catalogue
from invmodels.planning.parameters import CLOSURE_NOTICE_DAYS, FURTHEST_DAYS

_WEEK = 7


@dataclass(frozen=True, eq=False)
class OrderDays:
    """`taken` and `closed` have a row for each `group` of items, and a column a day from `origin`.

    `taken` holds the first day, from that one on, on which the group's supplier takes an order.
    """

    calendar: Calendar
    review: Floats  # in periods
    own_day: Floats  # NaN for an item that has none
    own_cycle: Floats  # in days
    group: Ints
    origin: int
    taken: Ints
    closed: Mask
    findings: Findings = ()

    @lazy
    def restricted(self) -> bool:
        """Tell whether any item cannot be ordered on some day."""
        return len(self.taken) > 1 or not np.isnan(self.own_day).all()

    def sent(self, days: Floats | float) -> Floats:
        """Return the day on which each item's order, decided on `days`, can be sent."""
        days = np.broadcast_to(days, self.group.shape).astype(float)
        if len(self.taken) == 1:
            return days
        columns = (days - self.origin).clip(0, self.taken.shape[1] - 1).astype(np.intp)
        return np.maximum(self.taken[self.group, columns], days)

    @lazy
    def first_review(self) -> Floats:
        """The day of each item's first review: 0 for the items that may order today."""
        last = self._own(0.0, 0)
        waiting = (self.own_day <= 0) & (self.sent(np.nan_to_num(last)) >= 0)
        return self._put_off(np.where(np.isnan(last) | waiting, 0.0, self._own(0.0, 1)))

    @property
    def passed(self) -> Floats:
        """The days since each item's last own day; NaN unless its order could be made up today."""
        since = -self._own(0.0, 0)
        possible = self.sent(0.0) < np.fmin(_WEEK, self.wait)
        return np.where((since > 0) & possible, since, np.nan)

    @property
    def wait(self) -> Floats:
        """The days until each item's first order can be sent."""
        return self.sent(self.first_review)

    def next_review(self, day: float) -> Floats:
        return self._put_off(self._scheduled_after(day))

    def delay(self, day: float) -> Floats:
        """Return the days by which the order after a review on `day` is held up.

        The order of this review must cover them, beyond the usual protection interval.
        """
        if len(self.taken) == 1:
            return np.zeros(len(self.group))
        scheduled = self._scheduled_after(day)
        return self.sent(scheduled) - scheduled

    @lazy
    def coming_closure(self) -> tuple[Floats, Floats, Floats]:
        """Each item's last day to order, and the first and last days of its next closure.

        They are NaN where none is near, and the first where no day to order is left before it.
        """
        days = np.arange(self.closed.shape[1]) + self.origin
        ahead = self.closed & (days >= 0)
        start = days[ahead.argmax(axis=1)][:, None]
        end = days[(~self.closed & (days > start)).argmax(axis=1)] - 1
        before = np.where((self.taken == days) & (days >= 0) & (days < start), days, -1).max(axis=1)
        last, start, end = (each[self.group] for each in (before, start[:, 0], end))
        notice = np.maximum(self._scheduled_after(0.0), CLOSURE_NOTICE_DAYS)
        near = np.where(np.any(ahead, axis=1)[self.group] & (start <= notice), 1.0, np.nan)
        return np.where(last >= 0, last, np.nan) * near, start * near, end * near

    def _own(self, day: float, later: int) -> Floats:
        """Return each item's last own day up to `day`, or the one so many `later`."""
        count = np.floor((day + 0.5 - self.own_day) / self.own_cycle) + later
        return self.own_day + np.rint(count.clip(min=0) * self.own_cycle)

    def _scheduled_after(self, day: float) -> Floats:
        count = np.floor(self.calendar.periods_in(day + 0.5) / self.review) + 1
        usual = np.rint(self.calendar.days_in(count * self.review))
        return np.where(np.isnan(self.own_day), usual, self._own(day, 1)).clip(min=day + 1)

    def _put_off(self, reviews: Floats) -> Floats:
        sent = self.sent(reviews)
        return np.where(sent - reviews < _WEEK, reviews, sent)


def read_order_days(
    catalogue: Catalogue, calendar: Calendar, closures: pd.DataFrame | None
) -> OrderDays:
    items, shut = catalogue.items, _read_closures(closures, calendar.as_of)
    own_day = _days_from(calendar.as_of, dates_in(items.text("next_order_date")))
    own_cycle = np.nan_to_num(items["review_days"], nan=catalogue.period.days)

    # A branch may name the item's supplier, but orders from its source.
    suppliers = supplier_key(items.text("supplier")).mask(catalogue.links.transferred, "")
    named = pd.Index(shut["key"].unique()).drop("", errors="ignore")
    # Code 0 is a supplier that is never closed, and 1 one that only closures of all affect.
    closing = np.where(suppliers.isin(named), named.get_indexer(suppliers) + 2, 0)
    closing = np.maximum(closing, (shut["key"] == "").any() & catalogue.links.bought)
    pairs = closing * (_WEEK + 1) + _weekdays(items["order_weekday"], suppliers)
    distinct, group = np.unique(np.append(0, pairs), return_inverse=True)

    origin = -int(np.where(own_day <= 0, own_cycle, 0).max(initial=0)) - 1
    last = max(calendar.edges[-1], np.max(shut["end"].to_numpy(), initial=0))
    days = np.arange(origin, int(last) + 2 * _WEEK)
    closed = np.zeros((len(named) + 2, len(days)), bool)
    for key, start, end in shut[["key", "start", "end"]].itertuples(index=False):
        rows = named.get_loc(key) + 2 if key else slice(1, None)
        closed[rows] |= (days >= start) & (days <= end)
    closed, weekday = closed[distinct // (_WEEK + 1)], distinct[:, None] % (_WEEK + 1)
    on_weekday = (weekday == 0) | ((days + calendar.as_of.day_of_week) % _WEEK == weekday - 1)
    taken = np.where(on_weekday & ~closed, days, days[-1])
    taken = np.minimum.accumulate(taken[:, ::-1], axis=1)[:, ::-1]

    known = ["", *supplier_key(catalogue.all_items.text("supplier")).unique()]
    unknown = sorted(shut["supplier"][~shut["key"].isin(known) & (shut["end"] >= 0)].unique())
    findings = when(unknown, "closure_unmatched", Severity.WARNING, suppliers=unknown)
    return OrderDays(
        calendar, catalogue.review, own_day, own_cycle, group[1:], origin, taken, closed, findings
    )


def _weekdays(stated: Floats, suppliers: pd.Series) -> Ints:
    """Return 1 for Monday, and 0 for any day. A blank takes the one day that its supplier has."""
    if np.isnan(stated).all():
        return np.zeros(len(stated), np.intp)
    of_supplier = pd.Series(stated).groupby(suppliers.replace("", None))
    shared = of_supplier.transform("first").where(of_supplier.transform("nunique") == 1)
    return np.nan_to_num(np.where(np.isnan(stated), shared, stated) + 1).astype(np.intp)


def _days_from(day: pd.Timestamp, dates: pd.Series) -> Floats:
    return (dates - day).dt.days.to_numpy(float, na_value=np.nan)


def _read_closures(closures: pd.DataFrame | None, as_of: pd.Timestamp) -> pd.DataFrame:
    """A blank `supplier` stands for all, and a blank `end` for a closure of one day."""
    if closures is None:
        return pd.DataFrame({"supplier": [], "key": [], "start": [], "end": []})
    needed = ["supplier", "start", "end"]
    table = check_table(closures, "closures", needed)
    written = table[needed].astype("str").fillna("")
    supplier, one_day = written["supplier"].str.strip(), written["end"].str.strip() == ""
    start, end = (_days_from(as_of, dates_in(table[name])) for name in ("start", "end"))
    end = np.where(one_day, start, end)
    for bad, fix in (
        (np.isnan(start + end), "has a `start` or `end` that is no date: write it as 2027-03-15"),
        (end < start, "ends before it starts: check its dates"),
        (end > FURTHEST_DAYS, "ends over five years from now: check its dates"),
    ):
        if bad.any():
            raise InputError(f"A closure of {supplier[bad].iloc[0] or 'all suppliers'} {fix}.")
    return pd.DataFrame(
        {"supplier": supplier, "key": supplier_key(supplier), "start": start, "end": end}
    )
