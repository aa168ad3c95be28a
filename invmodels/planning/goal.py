"""What the planner asks of the whole catalogue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.cells import read_cells
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.units import Header, match_header
from invmodels.demand.classes import ABC_CUTOFFS

DEFAULT_TARGET = 0.95
DEFAULT_FLOOR = 0.7  # with none, the most uneven items would go unstocked
CLASSES = ("A", "B", "C")
Allocation = Literal["units", "value", "same_target", "cost"]
# Counting units adds kilograms to metres, and lets one cheap item carry the whole target.
DEFAULT_ALLOCATION: Allocation = "value"
Floors = float | str | Mapping[str, float] | None


@dataclass(frozen=True)
class Rules:
    """How stock is shared out. `floors` are the least fill rates of classes A, B and C."""

    allocation: str = DEFAULT_ALLOCATION
    floors: tuple[float, ...] = (DEFAULT_FLOOR,) * 3
    abc_cutoffs: Sequence[float] = ABC_CUTOFFS

    def weights(self, cost: Floats) -> Floats:
        """Return what a unit of each item counts for in the catalogue's fill rate."""
        return np.ones(len(cost)) if self.allocation == "units" else cost


@dataclass(frozen=True)
class Goal:
    """A fill rate to reach or, where `cap` is given, a stock value to stay within."""

    target: float = DEFAULT_TARGET
    cap: float | None = None
    rules: Rules = Rules()


def settle_target(
    items: pd.DataFrame | None,
    target: float | None,
    cap: float | None,
    allocation: str = DEFAULT_ALLOCATION,
) -> tuple[pd.DataFrame | None, float | None, list[str]]:
    """Tell the catalogue's target from the items' own, and assume one where no goal is given.

    One value that every row states speaks for the catalogue, and a given goal outranks it. With no
    goal, it is enough that half the rows repeat it and the rest are blank. Returns the table less
    any column that speaks for the catalogue, the target, and notes.
    """
    if allocation == "cost":
        idle = "The plan of least cost has no target, so the `fill_rate_target` plays no part."
        return items, None, [] if target is None else [idle]
    name, among = "fill_rate_target", {"fill_rate_target": COLUMNS["fill_rate_target"]}
    has_goal = target is not None or cap is not None
    if isinstance(items, pd.DataFrame) and not items.columns.has_duplicates:
        for header in (header for header in items if match_header(str(header), among)):
            read = read_cells(items[header], Header(COLUMNS[name], None))
            stated = read.values[~np.isnan(read.values)].round(12)
            if len(set(stated)) != 1 or read.complaints:
                continue
            if not has_goal and len(stated) >= min(max(len(items) / 2, 2), len(items)):
                note = f"The items' `{name}` of {stated[0]:.1%} is taken as the catalogue's."
                return items.drop(columns=header), float(stated[0]), [note]
            if len(stated) == len(items) > 1:
                note = (
                    f"Every item states a `{name}` of {stated[0]:.1%}; the goal that was set "
                    "outranks it. To give it to each item, set it with `allocation` `same_target`."
                )
                return items.drop(columns=header), target, [] if stated[0] == target else [note]
    return (
        items,
        target,
        [] if has_goal else [f"No `{name}` was given, so it is {DEFAULT_TARGET:.0%}."],
    )


def read_goal(
    fill_rate_target: float | str | None,
    max_stock_value: float | str | None,
    min_item_fill_rate: Floors,
    allocation: str,
    abc_cutoffs: Sequence[float],
) -> Goal:
    """Check the options, which from the command line arrive as text."""
    target = read_option("fill_rate_target", fill_rate_target)
    cap = read_option("max_stock_value", max_stock_value)
    if target is not None and cap is not None:
        raise InputError("Give a `fill_rate_target` or a `max_stock_value`, not both.")
    if allocation not in COLUMNS["allocation"].choices:
        raise InputError(f"`allocation` is {allocation}: give {COLUMNS['allocation'].allowed}.")
    if allocation == "cost" and cap is not None:
        raise InputError(
            "The plan of least cost takes no `max_stock_value`: give one or the other."
        )
    if min_item_fill_rate is None and allocation != "cost":
        min_item_fill_rate = DEFAULT_FLOOR
    rules = Rules(allocation, _floors(min_item_fill_rate), abc_cutoffs)
    return Goal(target or DEFAULT_TARGET, cap, rules)


def _floors(given: Floors) -> tuple[float, ...]:
    by_class: Mapping[str, object]
    if isinstance(given, Mapping):
        by_class = given
    elif isinstance(given, str) and ":" in given:
        parts = [part.partition(":") for part in given.upper().replace(" ", "").split(",") if part]
        by_class = {name: floor for name, _, floor in parts if floor}
        if len(by_class) < len(parts):
            raise InputError(
                f"`min_item_fill_rate` is {given}: give each class one share, as in A:0.9,B:0.8."
            )
    else:
        by_class = dict.fromkeys(CLASSES, given)
    by_class = {str(name).strip().upper(): floor for name, floor in by_class.items()}
    if unknown := [name for name in by_class if name not in CLASSES]:
        raise InputError(f"`min_item_fill_rate` names a class {unknown[0]}: use A, B or C.")
    return tuple(read_option("min_item_fill_rate", by_class.get(name)) or 0.0 for name in CLASSES)


def read_option(name: str, value: object) -> float | None:
    if value is None:
        return None
    if not np.isscalar(value):
        raise InputError(f"`{name}` takes one value, for the whole catalogue.")
    read = read_cells(pd.Series([value], name=name), Header(COLUMNS[name], None))
    if read.complaints:
        raise InputError(read.complaints[0])
    return None if np.isnan(read.values[0]) else float(read.values[0])
