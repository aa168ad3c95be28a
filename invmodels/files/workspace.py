"""Everything that one planner has loaded, typed and chosen."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from invmodels.core.wording import NO_LABELS, Labels

Value = float | str | None  # None blanks the cell
ByItem = dict[str, dict[str, Value]]  # column, then item


@dataclass
class Entries:
    """What was typed over one set of data, in the order in which it applies.

    The first two complete the data. The last three are edits: trials that can be reset.
    """

    typed: ByItem = field(default_factory=dict)
    for_all: dict[str, Value] = field(default_factory=dict)  # fills blanks only
    edits_for_all: dict[str, Value] = field(default_factory=dict)
    percentages: dict[str, float] = field(default_factory=dict)  # 10 is a tenth more
    edits: ByItem = field(default_factory=dict)


@dataclass(frozen=True)
class Source:
    """Where a table came from, and the notes on reading it."""

    name: str
    notes: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Workspace:
    """Whatever changes a result lives here, so that saving this restores every page.

    Replace a table rather than change it in place: a change is noticed by identity. `history` is
    as read, before `usage` turns products into materials. `settings` must be fit for JSON.
    """

    history: pd.DataFrame | None = None
    items: pd.DataFrame | None = None
    usage: pd.DataFrame | None = None
    sources: dict[str, Source] = field(default_factory=dict)  # by the three names above
    labels: Labels = NO_LABELS
    entries: Entries = field(default_factory=Entries)
    sample_entries: dict[str, Entries] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def has_data(self) -> bool:
        return self.history is not None or self.items is not None
