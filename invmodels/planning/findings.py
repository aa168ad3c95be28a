"""What a stage has to tell the planner, as data. report/sentences.py puts it into words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np

from invmodels.core.arrays import Ints, Mask


class Severity(IntEnum):
    REMARK = 0  # stands beside its items only
    NOTE = 1
    WARNING = 2  # could move an order


@dataclass(frozen=True, eq=False)
class Finding:
    """`rows` are the planned items that it is about. A figure is one value, or one for each row."""

    code: str
    severity: Severity
    rows: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    figures: Mapping[str, Any] = field(default_factory=dict)

    def without(self, which: Mask) -> "Finding":
        """Return the finding, less some of the planned items."""
        kept = ~which[self.rows]
        own = {
            name: v[kept] if isinstance(v, np.ndarray) else v for name, v in self.figures.items()
        }
        return Finding(self.code, self.severity, self.rows[kept], own)


Findings = tuple[Finding, ...]


def about(which: Mask, code: str, severity: Severity = Severity.REMARK, **figures: Any) -> Findings:
    """Return a finding about some items, if there are any. Arrays are by planned item."""
    if not len(rows := np.flatnonzero(which)):
        return ()
    own = {name: v[rows] if isinstance(v, np.ndarray) else v for name, v in figures.items()}
    return (Finding(code, severity, rows, own),)


def when(applies: object, code: str, severity: Severity, **figures: Any) -> Findings:
    """Return a finding about the whole catalogue, if it applies."""
    return (Finding(code, severity, figures=figures),) if applies else ()


def passed_on(messages: list[str], code: str, severity: Severity = Severity.WARNING) -> Findings:
    """Carry the messages of a check that the plan shares with the models."""
    return tuple(Finding(code, severity, figures={"message": message}) for message in messages)
