"""What is declared about a column."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from invmodels.core.arrays import Floats, Mask

Kind = Literal["text", "choice", "number", "whole", "share"]
# How a value changes with the time unit: in proportion, with its root, or inversely.
TimeBasis = Literal["rate", "sd", "duration"]


@dataclass(frozen=True)
class Column:
    """One column of any table. `unit` may hold the planner's {unit} and {currency} labels."""

    name: str
    label: str
    unit: str
    help: str
    kind: Kind = "number"
    low: float = 0.0
    high: float = math.inf
    open_low: bool = False
    open_high: bool = False
    default: float | str | None = None
    choices: tuple[str, ...] = ()
    time: TimeBasis | None = None
    aliases: tuple[str, ...] = ()

    @property
    def is_numeric(self) -> bool:
        return self.kind not in ("text", "choice")

    def unit_label(self, unit: str = "units", currency: str = "money") -> str:
        return self.unit.format(unit=unit, currency=currency)

    def heading(self, unit: str = "units", currency: str = "money") -> str:
        """Return the label with its unit, as in "Order quantity (kg)"."""
        return f"{self.label} ({self.unit_label(unit, currency)})" if self.unit else self.label

    def rejects(self, values: Floats) -> Mask:
        """Mark the values outside the allowed range. A blank is not rejected."""
        below = values <= self.low if self.open_low else values < self.low
        above = values >= self.high if self.open_high else values > self.high
        rejected = below | above | np.isinf(values)
        if self.kind == "whole":
            rejected |= np.floor(values) < values
        return rejected

    @property
    def allowed(self) -> str:
        """Say in words what the column may hold."""
        if self.kind == "text":
            return "text"
        if self.kind == "choice":
            return f"{', '.join(self.choices[:-1])} or {self.choices[-1]}"
        limits = []
        if math.isfinite(self.low):
            limits.append(f"above {self.low:g}" if self.open_low else f"of at least {self.low:g}")
        if math.isfinite(self.high):
            limits.append(f"below {self.high:g}" if self.open_high else f"at most {self.high:g}")
        noun = {"number": "a number", "whole": "a whole number", "share": "a share"}[self.kind]
        example = " (write 0.25 or 25%)" if self.kind == "share" else ""
        return f"{noun} {' and '.join(limits)}".strip() + example
