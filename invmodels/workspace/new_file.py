"""Read a file for a workspace, as the planner had the last one of its layout read."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from invmodels.core.errors import InputError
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
    reading = first
    weekly, notes = None, []
    if kind == "history" and isinstance(reading, DemandReading) and reading.has_weeks:
        try:
            weekly = read_demand(data, period="week", **choices)
        except InputError as problem:
            why = problem.question if isinstance(problem, Ambiguous) else problem
            notes = [f"It is read by month only. By week: {why}"]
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


def _headers(outcome: Reading | InputError) -> list[str]:
    return getattr(outcome, "headers", [])


def _layout(kind: str, headers: list[str]) -> str:
    """Name a layout by those of its headers that do not move on with the calendar."""
    return "|".join([kind, *(header for header in headers if not re.search(r"\d\d", header))])
