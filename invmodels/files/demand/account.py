"""The account of a reading: what the file held, what was read, and what was left out and why."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import count_of

# A loss or a doubt above this share of the quantity is a question, and a smaller one a note. It
# is about what separates two service targets that a planner would tell apart.
LARGE_SHARE = 0.03
_ITEM_THAT_MATTERS = 0.001  # of the file's quantity. So does any item in the larger half.


@dataclass(frozen=True)
class LeftOut:
    """Rows left out for one reason. `rows` is 0 where only some cells of each row are."""

    reason: str  # completes "left out", as "as totals" does
    rows: int
    quantity: float


@dataclass(frozen=True)
class Doubt:
    """A fault of the file that the planner can only fix there, or `accept` by its name."""

    name: str
    text: str


@dataclass(frozen=True)
class Account:
    """The rows under a file's header and their quantity: those read plus those left out.

    Returns count as negative, and the issues of a stock ledger as positive. `file_total` is the
    file's own total, if it gives one that agrees.
    """

    rows: int
    quantity: float
    rows_read: int
    quantity_read: float
    left_out: tuple[LeftOut, ...] = ()
    file_total: float | None = None

    def __add__(self, other: "Account") -> "Account":
        totals = [self.file_total, other.file_total]
        return Account(
            self.rows + other.rows,
            self.quantity + other.quantity,
            self.rows_read + other.rows_read,
            self.quantity_read + other.quantity_read,
            by_reason(self.left_out + other.left_out),
            None if None in totals else sum(filter(None, totals)),
        )

    def __str__(self) -> str:
        line = f"The file has {count_of(self.rows, 'row')}, with a quantity of "
        line += f"{figure(self.quantity)}: "
        if self.left_out:
            omitted = ", ".join(f"{_size(o.rows, o.quantity)} {o.reason}" for o in self.left_out)
            line += f"read {_size(self.rows_read, self.quantity_read)}; left out {omitted}."
        else:
            line += "all read."
        if self.file_total is not None:
            line += f" The rows add up to its own total of {figure(self.file_total)}."
        return line


def items_affected(item: Ints, size: Floats, marked: Mask) -> Ints:
    """Return the items that matter, and have a large share of their `size` in the marked rows."""
    whole, part = (np.bincount(item + 1, weights)[1:] for weights in (size, size * marked))
    if not whole.any():
        return item[:0]
    least = min(_ITEM_THAT_MATTERS * whole.sum(), np.median(whole[whole > 0]))
    return np.flatnonzero((whole >= least) & (part > LARGE_SHARE * whole))


def by_reason(parts: Iterable[LeftOut]) -> tuple[LeftOut, ...]:
    """Add up what is left out for the same reason, and drop reasons that left nothing out."""
    sums: dict[str, LeftOut] = {}
    for part in parts:
        before = sums.get(part.reason, LeftOut(part.reason, 0, 0.0))
        sums[part.reason] = LeftOut(
            part.reason, before.rows + part.rows, before.quantity + part.quantity
        )
    return tuple(part for part in sums.values() if part.rows or part.quantity)


def figure(quantity: float) -> str:
    if abs(quantity) >= 1e15:
        return f"{quantity:.3g}"
    return f"{round(quantity, 2) + 0.0:,.2f}".rstrip("0").rstrip(".")


def _size(rows: int, quantity: float) -> str:
    if not rows:
        return figure(quantity)
    return count_of(rows, "row") + (f" ({figure(quantity)})" if quantity else "")
