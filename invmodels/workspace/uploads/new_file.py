"""Read a file for a workspace, as the planner had the last one of its layout read."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.history import COVERED_DAYS, PARTIAL_MONTHS
from invmodels.core.periods import WEEK
from invmodels.files import (
    Ambiguous,
    Reading,
    read_adjustments,
    read_demand,
    read_items,
    read_open_orders,
    read_usage,
)
from invmodels.files.reading import DemandReading
from invmodels.files.requirements import read_requirements
from invmodels.workspace.workspace import Workspace

READERS: dict[str, Callable[..., Reading]] = {
    "history": read_demand,
    "items": read_items,
    "usage": read_usage,
    "open_orders": read_open_orders,
    "adjustments": read_adjustments,
    "requirements": read_requirements,
}
# These answer a doubt about one file's contents, and say nothing of the next file.
_FOR_ONE_FILE = ("last_month", "sheet", "accept", "empty_months", "period")
_TYPES_SEEN = "movement_types"  # kept with the choices: the types among which they were made


@dataclass(frozen=True, eq=False)
class NewFile:
    """A file as read. `weekly` is a demand file read by week, if its dates allow that."""

    kind: str
    name: str
    reading: Reading
    weekly: DemandReading | None
    choices: dict[str, Any]  # the reader's options that the planner gave, now or before
    notes: list[str]

    @property
    def layout(self) -> str:
        return _layout(self.kind, self.reading.headers)

    @property
    def lasting_choices(self) -> dict[str, Any]:
        kept = {name: value for name, value in self.choices.items() if name not in _FOR_ONE_FILE}
        if "movements" in kept and isinstance(self.reading, DemandReading):
            kept[_TYPES_SEEN] = self.reading.movement_types
        return kept


def read_new_file(
    space: Workspace,
    kind: str,
    name: str,
    data: bytes,
    options: Mapping[str, Any],
    *,
    afresh: bool = False,
) -> NewFile:
    """Read a file, or raise `InputError`. With `afresh`, earlier choices play no part."""
    read, choices = READERS[kind], dict(options)
    if kind == "history":
        choices.pop("period", None)  # both are read, and the workspace picks
    first: Reading | InputError
    try:
        first = read(data, **choices)
    except InputError as problem:
        first = problem
    earlier = {} if afresh else space.reading_choices.get(_layout(kind, _headers(first)), {})
    earlier = _still_answers(earlier, first)
    as_before = False
    if earlier.keys() - choices.keys():
        try:
            first, choices, as_before = read(data, **earlier | choices), earlier | choices, True
        except Ambiguous:
            raise
        except InputError:
            pass  # those choices do not suit this file, so it stands as first read
    if isinstance(first, InputError):
        raise first
    reading, weekly, notes = first, None, []
    if kind == "history" and isinstance(reading, DemandReading):
        try:
            weekly = read_demand(data, period="week", **choices) if reading.has_weeks else None
        except InputError as problem:
            why = problem.question if isinstance(problem, Ambiguous) else problem
            notes = [f"It is read by month only. By week: {why}"]
        reading, weekly = _with_one_date(space, reading) or (reading, weekly)
    if as_before:
        notes.append("It was read with your choices for the last file like it.")
    return NewFile(kind, name, reading, weekly, choices, notes)


def _still_answers(earlier: Mapping[str, Any], outcome: Reading | InputError) -> dict[str, Any]:
    """Forget which movements were ticked if the file has a type that was never offered."""
    choices = dict(earlier)
    seen = {name.casefold() for name in choices.pop(_TYPES_SEEN, ())}
    asks = isinstance(outcome, Ambiguous) and outcome.option == "movements"
    types = getattr(outcome, "choices" if asks else "movement_types", ())
    if not {name.casefold() for name in types} <= seen:
        choices.pop("movements", None)
    return choices


def _with_one_date(
    space: Workspace, reading: DemandReading
) -> tuple[DemandReading, DemandReading] | None:
    """Read a file with a single date by month and by week, if the history is dated by day or week.

    Alone, that date would stand for its month. Here it is a week if it is in step with the
    history's first and last dates, and otherwise a day.
    """
    known = None if space.weekly_history is None else space.weekly_history.attrs.get(COVERED_DAYS)
    days, out_of_stock = reading.table.attrs.get(COVERED_DAYS), reading.days_out_of_stock
    if not (known and days) or days[0] != days[1]:
        return None
    week = pd.PeriodIndex(days[:1], freq=WEEK.freq, name=WEEK.name)
    by_month, by_week = reading.table.copy(), reading.table.set_axis(week, axis=1)
    by_month.attrs[PARTIAL_MONTHS] = by_month.columns.astype("str").to_list()
    by_week.attrs = {COVERED_DAYS: days}
    first, last, new = map(pd.Timestamp, (*known, days[0]))
    if (last - first).days % 7 or (new - last).days % 7:
        by_week.attrs[PARTIAL_MONTHS] = [str(week[0])]
    out_of_stock = None if out_of_stock is None else out_of_stock.set_axis(week, axis=1)
    return (
        replace(reading, table=by_month),
        replace(reading, table=by_week, days_out_of_stock=out_of_stock),
    )


def _headers(outcome: Reading | InputError) -> list[str]:
    return getattr(outcome, "headers", [])


def _layout(kind: str, headers: list[str]) -> str:
    """Name a layout by those of its headers that do not move on with the calendar."""
    return "|".join([kind, *(header for header in headers if not re.search(r"\d\d", header))])
