"""Everything that one planner has loaded, typed and chosen."""

from dataclasses import astuple, dataclass, field
from typing import Any

import pandas as pd

from invmodels.core.wording import NO_LABELS, Labels
from invmodels.samples import Sample

Value = float | str | None  # None blanks the cell
ByItem = dict[str, dict[str, Value]]  # column, then item

BY_ITEM_SETTINGS = ("forecast_methods", "distributions")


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
    sample: str | None = None  # shown on every page, in place of the planner's data
    own_settings: dict[str, Any] | None = None  # set aside while a sample is shown

    @property
    def has_data(self) -> bool:
        return self.history is not None or self.items is not None

    def labels_of(self, sample: Sample | None) -> Labels:
        """Return the labels of the planner's data, or those of a sample as last typed."""
        if sample is None:
            return self.labels
        return Labels(*self.settings.get(f"labels_of_{sample.name}", astuple(sample.labels)))

    def set_labels(self, sample: Sample | None, labels: Labels) -> None:
        if sample is None:
            self.labels = labels
        else:
            self.settings[f"labels_of_{sample.name}"] = list(astuple(labels))

    def show_sample(self, name: str | None) -> None:
        """Show one sample on every page, or stop doing so. The planner's own work is kept."""
        if name and self.has_data and self.own_settings is None:
            self.own_settings, self.settings = self.settings, {}
        elif name is None and self.own_settings is not None:
            self.settings = self.own_settings
            self.own_settings = None
        self.sample = name

    def load(self, kind: str, table: pd.DataFrame, source: Source) -> None:
        """Take a "history", "items" or "usage" table. All that was typed or chosen stays."""
        self.show_sample(None)
        if not self.has_data:
            for name in BY_ITEM_SETTINGS:  # these were chosen for a sample's items
                self.settings.pop(name, None)
        setattr(self, kind, table)
        self.sources[kind] = source

    def unload(self, kind: str) -> None:
        setattr(self, kind, None)
        self.sources.pop(kind, None)
