"""Everything that one planner has loaded, typed and chosen."""

from copy import deepcopy
from dataclasses import astuple, dataclass, field, replace
from typing import Any, NotRequired, TypedDict

import pandas as pd

from invmodels.core.wording import NO_LABELS, Labels
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.samples import Sample

Value = float | str | None  # None blanks the cell
# Wherever the workspace names an item, it gives the label of its code and location: see
# core/item_keys.py. edits/following.py moves what was typed when those change.
ByItem = dict[str, dict[str, Value]]  # column, then item
Tables = dict[str, pd.DataFrame | None]  # by the name of the workspace's field

BY_ITEM_SETTINGS = ("forecast_methods", "distributions")
PERIOD_COSTS = "schedule_costs"  # a setting too: {item: {period: {column: value}}}
# These say only what a tab is looking at: they are no change, and two tabs may differ in them.
VIEW_SETTINGS = (
    *("item", "model_tab", "model_scope", "model_status", "newsvendor_tab", "lot_sizing_tab"),
    *("sensitivity_input", "sensitivity_output", "tornado_change", "calendar_order", "demand_view"),
    *("plan_item", "plan_item_policy", "plan_concern", "plan_supplier"),
    *("plan_levels_view", "compare_scope", "compare_all_curves", "cost_curve_axis", "more_inputs"),
    *("model_large_groups", "model_inputs_on", "simulation_demand", "simulation_seed"),
    *(
        "budget_grouping",
        "lead_times_kind",
        "scenarios_shown",
        "erp",
        "model_more_open",
        "model_vendor_open",
    ),
)
# Each kind of file, and the workspace's tables that it fills.
TABLES_OF = {
    "history": (
        "history",
        "days_out_of_stock",
        "weekly_history",
        "weekly_days_out_of_stock",
        "history_events",
    ),
    "items": ("items", "stock_count_of"),
    **{name: (name,) for name in SIDE_TABLES},
}
TABLES = tuple(name for names in TABLES_OF.values() for name in names)


@dataclass(frozen=True)
class Override:
    """One thing that the planner typed for an item. overrides.py lists the fields."""

    item: str
    field: str
    value: Value
    period: str = ""
    comment: str = ""


@dataclass(frozen=True, eq=False)
class AcceptedPlan:
    """A plan as it was accepted. `history_end` is the last day of the history that it rests on."""

    table: pd.DataFrame
    history_end: str
    accepted_on: str
    summary: dict[str, Any] = field(default_factory=dict)  # unused, but version 2 files have it


@dataclass(frozen=True)
class StockCount:
    """When some stock figures were given: on which day, and how far the history then reached.

    `early` marks figures that replaced ones still current, so they may be meant for a period whose
    demand is about to be added. Days are ISO text, and "" is unknown.
    """

    day: str
    history_end: str
    early: bool = False


class Edit(TypedDict):
    """All the edits of one column."""

    for_all: NotRequired[Value]
    percent: float
    by_item: dict[str, Value]


class Scenario(TypedDict):
    """Some columns' edits before and after its trials, and the plan's settings that it changes."""

    before: dict[str, Edit]
    after: dict[str, Edit]
    settings: dict[str, Any]


class Adoption(TypedDict):
    """The model that governs an item, and how things stood on the `day` that it was adopted."""

    model: str
    method: str
    basis: str
    day: str
    history_end: str
    first_order: str  # of a policy that orders on its own days; "" for any other
    figures: dict[str, float]


@dataclass
class Entries:
    """What was typed or accepted for one set of data.

    `typed` and `for_all` complete the data. The next three are the edits that were kept, and
    `trials` those that were not yet (see edits.py). precedence.py says which wins.
    """

    typed: ByItem = field(default_factory=dict)
    for_all: dict[str, Value] = field(default_factory=dict)  # fills blanks only
    edits_for_all: dict[str, Value] = field(default_factory=dict)
    percentages: dict[str, float] = field(default_factory=dict)  # 10 is a tenth more
    edits: ByItem = field(default_factory=dict)
    trials: dict[str, Edit] = field(default_factory=dict)
    scenarios: dict[str, Scenario] = field(default_factory=dict)  # by name
    # These two are by field, then item, then period.
    by_period: dict[str, dict[str, dict[str, float]]] = field(default_factory=dict)
    comments: dict[str, dict[str, dict[str, str]]] = field(default_factory=dict)
    as_of: str | None = None  # the day of the stock figures, if the planner gave it
    stock_counts: list[StockCount] = field(default_factory=list)
    typed_stock_count_of: dict[str, dict[str, int]] = field(default_factory=dict)
    accepted_plans: list[AcceptedPlan] = field(default_factory=list)
    adopted: dict[str, Adoption] = field(default_factory=dict)  # by item: see adoption.py
    # The code and the location of each item that has entries, and is no longer a row.
    former_keys: dict[str, list[str]] = field(default_factory=dict)

    def copy(self) -> "Entries":
        """Copy all but the accepted plans' tables, which never change."""
        copied = deepcopy(replace(self, accepted_plans=[]))
        copied.accepted_plans = list(self.accepted_plans)
        return copied


@dataclass(frozen=True)
class Source:
    """The file that a table last came from, the notes on reading it, and what it did."""

    name: str
    notes: list[str] = field(default_factory=list)
    stock_count: int | None = None  # of open orders: a position in `Entries.stock_counts`
    outcome: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    number: int = 1  # one more than that of the file before it
    alone: bool = False  # whether the table is known to hold nothing from earlier files


@dataclass(frozen=True, eq=False)
class Change:
    """An entry in the list of changes. Its patch undoes it or, once undone, makes it again."""

    number: int  # when it was made, in nanoseconds since 1970
    label: str
    trial: bool = False
    undone: bool = False
    id: str = ""
    patch: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # by their keys in the patch


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A workspace's record at one moment, with a key for each table."""

    parts: dict[str, Any]
    tables: dict[str, pd.DataFrame]


@dataclass(eq=False)
class Workspace:
    """Whatever changes a result lives here, so that saving this restores every page.

    Replace a table rather than change it in place: a change is noticed by identity. `history` is
    as read, before `usage` turns products into materials; `weekly_history` is the same demand by
    week, where every file allowed that. `settings` must be fit for JSON.
    """

    name: str = ""
    history: pd.DataFrame | None = None
    days_out_of_stock: pd.DataFrame | None = None
    weekly_history: pd.DataFrame | None = None
    weekly_days_out_of_stock: pd.DataFrame | None = None
    items: pd.DataFrame | None = None
    # For each row of `items` and each stock column, a position in `entries.stock_counts`.
    stock_count_of: pd.DataFrame | None = None
    usage: pd.DataFrame | None = None
    open_orders: pd.DataFrame | None = None
    adjustments: pd.DataFrame | None = None
    requirements: pd.DataFrame | None = None
    receipts: pd.DataFrame | None = None
    events: pd.DataFrame | None = None
    closures: pd.DataFrame | None = None
    history_events: pd.DataFrame | None = None  # those that the demand files mark
    sources: dict[str, Source] = field(default_factory=dict)  # by kind of file
    # How the planner said to read a file, by its kind and headers, ready for next month's.
    reading_choices: dict[str, dict[str, Any]] = field(default_factory=dict)
    labels: Labels = NO_LABELS
    number_locale: str = ""  # Babel's name for how numbers are written; "" until one is chosen
    entries: Entries = field(default_factory=Entries)
    sample_entries: dict[str, Entries] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    sample: str | None = None  # shown on every page, in place of the planner's data
    own_settings: dict[str, Any] | None = None  # set aside while a sample is shown
    changes: list[Change] = field(default_factory=list)  # oldest first; replace it, as a table
    noted: Snapshot | None = None  # as it stood when changes were last looked for; not saved

    @property
    def has_data(self) -> bool:
        return self.history is not None or self.items is not None or self.requirements is not None

    @property
    def has_work(self) -> bool:
        """Tell whether anything was loaded, or typed for a sample."""
        typed = any(entries != Entries() for entries in self.sample_entries.values())
        return typed or any(getattr(self, name) is not None for name in TABLES)

    def copy(self) -> "Workspace":
        """Return a workspace that shares this one's tables, and nothing that can be changed."""
        return replace(
            self,
            sources=dict(self.sources),
            reading_choices=deepcopy(self.reading_choices),
            entries=self.entries.copy(),
            sample_entries={name: typed.copy() for name, typed in self.sample_entries.items()},
            settings=deepcopy(self.settings),
            own_settings=deepcopy(self.own_settings),
        )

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

    def set_tables(self, kind: str, tables: Tables, source: Source | None) -> None:
        """Take the tables of one kind of file. All that was typed or chosen stays."""
        self.show_sample(None)
        if not (self.has_data or any("sources" in change.patch["in"] for change in self.changes)):
            for name in BY_ITEM_SETTINGS:  # these were chosen for a sample's items
                self.settings.pop(name, None)
        for name in TABLES_OF[kind]:
            setattr(self, name, tables.get(name))
        self.sources.pop(kind, None)
        if source:
            self.sources[kind] = source
