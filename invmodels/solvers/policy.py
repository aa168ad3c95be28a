"""The decisions that a caller has already made, lined up with the item table."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.columns import POLICY_COLUMNS, Column
from invmodels.core.errors import InputError, name_some
from invmodels.core.item_keys import find_rows, same_code
from invmodels.core.items import Items
from invmodels.core.validation import read_table

_ABSENT, _REPEATED = -1, -2


@dataclass(frozen=True, eq=False)
class Policy:
    """Decisions by column name. NaN leaves a decision to the model."""

    values: dict[str, Floats]
    size: int

    def __getitem__(self, name: str) -> Floats:
        return self.values[name].copy() if name in self.values else np.full(self.size, np.nan)

    def level_to_hold(self, level: str, cycle: str) -> Floats:
        """Return the given levels that a search for the cycle has to work around."""
        return np.where(np.isnan(self[cycle]), self[level], np.nan)

    def take(self, chosen: Mask | slice) -> "Policy":
        size = len(range(self.size)[chosen]) if isinstance(chosen, slice) else int(chosen.sum())
        return Policy({k: v[chosen] for k, v in self.values.items()}, size)


def read_policy(
    table: pd.DataFrame | None,
    items: Items,
    decisions: tuple[str, ...],
    columns: Mapping[str, Column] = POLICY_COLUMNS,
) -> Policy:
    """Match a policy table to the items, and reject the items that it does not settle."""
    if table is None:
        return Policy({}, len(items))
    # A joint policy may state an item's own interval in place of base cycle and multiple.
    stating = (*decisions, "review_days") if "multiple" in decisions else decisions
    read = read_table(table, {"item", "location", "budget_multiplier", *stating}, columns, "policy")
    wanted = " or ".join(f"`{name}`" for name in decisions)
    if not any(name in read for name in stating):
        raise InputError(f"The policy has none of this model's decisions: add {wanted}.")

    rows = _match(items, read)
    found, ordered = rows >= 0, (items["annual_demand"] != 0) & items.valid
    items.reject(ordered & (rows == _ABSENT), "The policy has no row for this item: add one.")
    items.reject(ordered & (rows == _REPEATED), "The policy has several rows for it: keep one.")
    faults = np.where(found & ordered, read.faults.codes[rows.clip(min=0)], 0)
    items.reject(faults > 0, [f"In the policy, {read.faults.texts[f]}" for f in faults[faults > 0]])

    values = {k: np.where(found, v[rows.clip(min=0)], np.nan) for k, v in read.values.items()}
    policy = Policy(values, len(items))
    blank = {name: np.isnan(policy[name]) for name in stating}
    items.reject(
        ordered & items.valid & np.logical_and.reduce(list(blank.values())),
        f"The policy leaves every decision blank: give {wanted}.",
    )
    for name in decisions:
        free = ordered & blank[name]
        if name in ("base_cycle_days", "multiple"):
            free &= blank["review_days"]
        if name in ("base_cycle_days", "review_days"):
            free &= items.blank("review_days")
        items.comment(free, f"The policy gives no `{name}`, so it takes its best value.")
    extra = read.labels()[np.bincount(rows[found], minlength=len(read)) == 0]
    if len(extra):
        items.notes.append(f"Rows of the policy that were not used: {name_some(extra.unique())}.")
    return policy


def _match(items: Items, policy: Items) -> Ints:
    ours, theirs = items.names(), policy.names()
    shared = ours.columns.intersection(theirs.columns)
    if ours[shared].equals(theirs[shared]):
        return np.arange(len(items))
    rows = find_rows(theirs, ours)
    if (rows >= 0).all() and np.bincount(rows, minlength=len(theirs)).all():  # none is left over
        return rows
    repeated = np.append(theirs.duplicated(keep=False), False)[rows]
    # With no location of its own, an item cannot choose among the policy's.
    repeated |= (rows < 0) & (items.text("location") == "") & (same_code(theirs, ours)[1] >= 0)
    return np.where(repeated, _REPEATED, rows)
