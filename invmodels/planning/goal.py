"""What the planner asks of the whole catalogue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from invmodels.core.cells import read_cells
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.units import Header, match_header
from invmodels.demand.classes import ABC_CUTOFFS

DEFAULT_TARGET = 0.95
CLASSES = ("A", "B", "C")
Allocation = Literal["units", "value", "same_target"]
Floors = float | str | Mapping[str, float] | None


@dataclass(frozen=True)
class Rules:
    """How stock is shared out. `floors` are the least fill rates of classes A, B and C."""

    allocation: str = "units"
    floors: tuple[float, ...] = (0.0, 0.0, 0.0)
    abc_cutoffs: Sequence[float] = ABC_CUTOFFS


@dataclass(frozen=True)
class Goal:
    """A fill rate to reach or, where `cap` is given, a stock value to stay within."""

    target: float = DEFAULT_TARGET
    cap: float | None = None
    rules: Rules = Rules()


def settle_target(
    items: pd.DataFrame | None, target: float | None, cap: float | None
) -> tuple[pd.DataFrame | None, float | None, list[str]]:
    """Where no goal is given, take the one target that the item table states, or else assume one.

    Returns the table less any column so used, the target, and a note of an assumption.
    """
    if target is not None or cap is not None:
        return items, target, []
    name, among = "fill_rate_target", {"fill_rate_target": COLUMNS["fill_rate_target"]}
    stated: set[float] = set()
    if isinstance(items, pd.DataFrame):
        headers = [header for header in items if match_header(str(header), among)]
        for cell in pd.unique(items[headers].to_numpy().ravel()):
            if not pd.isna(cell) and (share := _number(name, cell)) is not None:
                stated.add(round(share, 12))
        items = items.drop(columns=headers)
    if not stated:
        return items, None, [f"No `{name}` was given, so it is {DEFAULT_TARGET:.0%}."]
    if len(stated) > 1:
        raise InputError(
            f"The items state several values of `{name}`, and a plan takes one for the whole "
            "catalogue: set it. An item's own least service is its `min_item_fill_rate`."
        )
    return items, stated.pop(), []


def read_goal(
    fill_rate_target: float | str | None,
    max_stock_value: float | str | None,
    min_item_fill_rate: Floors,
    allocation: str,
    abc_cutoffs: Sequence[float],
) -> Goal:
    """Check the options, which from the command line arrive as text."""
    target = _number("fill_rate_target", fill_rate_target)
    cap = _number("max_stock_value", max_stock_value)
    if target is not None and cap is not None:
        raise InputError("Give a `fill_rate_target` or a `max_stock_value`, not both.")
    if allocation not in COLUMNS["allocation"].choices:
        raise InputError(f"`allocation` is {allocation}: give {COLUMNS['allocation'].allowed}.")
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
    return tuple(_number("min_item_fill_rate", by_class.get(name)) or 0.0 for name in CLASSES)


def _number(name: str, value: object) -> float | None:
    if value is None:
        return None
    if not np.isscalar(value):
        raise InputError(f"`{name}` takes one value, for the whole catalogue.")
    read = read_cells(pd.Series([value], name=name), Header(COLUMNS[name], None))
    if read.complaints:
        raise InputError(read.complaints[0])
    return None if np.isnan(read.values[0]) else float(read.values[0])
