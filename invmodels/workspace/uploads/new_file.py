"""Read a file for a workspace, as the planner had the last one of its layout read."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.history import COVERED_DAYS, PARTIAL_MONTHS
from invmodels.core.periods import WEEK
from invmodels.files import (
    Ambiguous,
    Reading,
    read_demand,
    read_items,
)
from invmodels.files.items.read import read_item_update
from invmodels.files.reading import DemandReading
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.workspace.uploads.kept_mappings import kept_options, were_used
from invmodels.workspace.workspace import Workspace

READERS: dict[str, Callable[..., Reading]] = {
    "history": read_demand,
    "items": read_items,
    **{name: table.read for name, table in SIDE_TABLES.items()},
}
# These answer a doubt about one file's contents, and confirm nothing about the next file.
_FOR_ONE_FILE = {"last_month", "accept", "empty_months", "period"}


@dataclass(frozen=True, eq=False)
class NewFile:
    """A file as read. `weekly` is a demand file read by week, if its dates allow that."""

    kind: str
    name: str
    reading: Reading
    weekly: DemandReading | None
    confirmed: bool  # the planner had a say in its mapping, now or before
    notes: list[str]


def read_new_file(
    space: Workspace,
    kind: str,
    name: str,
    data: bytes,
    options: dict[str, Any],
    *,
    afresh: bool = False,
) -> NewFile:
    """Read a file, or raise `InputError`. With `afresh`, what the workspace keeps plays no part."""
    reader = partial(read_item_update, space.items) if kind == "items" else READERS[kind]
    read = partial(reader, data)
    given = {option: value for option, value in options.items() if value is not None}
    if kind == "history":
        given.pop("period", None)  # both are read, and the workspace picks
    earlier = {} if afresh or "mapping" in given else kept_options(space, kind, data, read, given)
    reading, weekly, notes = read(**earlier | given), None, []
    if kind == "history" and isinstance(reading, DemandReading):
        try:
            if reading.has_weeks:
                weekly = read_demand(data, period="week", **earlier | given)
        except InputError as problem:
            why = problem.question if isinstance(problem, Ambiguous) else problem
            notes = [f"It is read by month only. By week: {why}"]
        reading, weekly = _with_one_date(space, reading) or (reading, weekly)
    if as_before := were_used(earlier, reading):
        notes.append("It was read with your choices for the last file like it.")
    accepted = bool(reading.proposal and reading.proposal.doubts)
    confirmed = as_before or accepted or bool(given.keys() - _FOR_ONE_FILE)
    return NewFile(kind, name, reading, weekly, confirmed, notes)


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
    by_week.attrs = {name: part for name, part in by_month.attrs.items() if name != PARTIAL_MONTHS}
    first, last, new = map(pd.Timestamp, (*known, days[0]))
    if (last - first).days % 7 or (new - last).days % 7:
        by_week.attrs[PARTIAL_MONTHS] = [str(week[0])]
    out_of_stock = None if out_of_stock is None else out_of_stock.set_axis(week, axis=1)
    return (
        replace(reading, table=by_month),
        replace(reading, table=by_week, days_out_of_stock=out_of_stock),
    )
