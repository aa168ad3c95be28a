"""What a new demand file does to the history, in a planner's words."""

from dataclasses import dataclass

import pandas as pd

from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import CONVERTED, PARTIAL_MONTHS
from invmodels.core.history_units import in_units_of
from invmodels.core.item_keys import find_rows, same_code
from invmodels.core.lazy import lazy
from invmodels.core.periods import period_kind
from invmodels.files.reading import DemandReading, Reading
from invmodels.forecasting.events import joined_events
from invmodels.workspace.datasets import period_of
from invmodels.workspace.uploads.add_periods import Join, Overlap
from invmodels.workspace.uploads.new_file import NewFile
from invmodels.workspace.workspace import Tables, Workspace


@dataclass(eq=False)
class DemandUpdate:
    """A demand file beside the history of a workspace that has one."""

    space: Workspace
    file: NewFile

    @lazy
    def _monthly(self) -> Join:
        return _join(self.space.history, self.file.reading)

    @lazy
    def _weekly(self) -> Join | None:
        if self.space.weekly_history is None or self.file.weekly is None:
            return None
        return _join(self.space.weekly_history, self.file.weekly)

    @property
    def join(self) -> Join:
        """The join in the periods that the planner sees."""
        return (self._weekly if period_of(self.space) == "week" else None) or self._monthly

    @property
    def is_another_catalogue(self) -> bool:
        join = self.join
        no_code = (same_code(join.old.index, join.new.index)[1] < 0).all()
        return bool(no_code) and len(join.new_items) == len(join.file_items)

    @property
    def disagreement(self) -> str | None:
        differences = self.join.differences
        if differences.empty:
            return None
        return (
            f"The file and the history disagree on {count_of(len(differences), 'figure')}, of "
            f"{count_of(differences['item'].nunique(), 'item')}, in "
            f"{span(pd.PeriodIndex(differences['period'].unique()))}."
        )

    @property
    def missing_sellers(self) -> str | None:
        join = self.join
        if not len(missing := join.missing_sellers):
            return None
        return (
            f"The file lacks {count_of(len(missing), 'item')} that sold in every recent "
            f"{period_kind(join.periods).name} ({name_some(missing, 5)}). Demand for "
            f"{'it' if len(missing) == 1 else 'them'} in {span(join.added)} counts as "
            f"{'zero' if join.absent_is_zero else 'unknown'}."
        )

    @property
    def warnings(self) -> list[str]:
        """What adding the file would do that could move an order, besides any disagreement."""
        join, found = self.join, []
        if self.is_another_catalogue:
            found.append("None of the file's items is in the history.")
        elif self._undivided:
            found.append(self._undivided)
        elif self.missing_sellers:
            found.append(self.missing_sellers)
        if len(join.gap) and not self.is_another_catalogue:
            found.append(f"Neither covers {span(join.gap)}, so demand there is unknown.")
        if len(join.new) < len(self.file.reading.table) and join.old.index.nlevels == 1:
            found.append(
                "The history is not kept by location, so the file's locations are added up. To "
                "plan for each, replace the history with a file that has them for all periods."
            )
        if period_of(self.space) == "week" and self._weekly is None:
            found.append("The file has no weeks, so with it the history is by month only.")
        return found

    @property
    def _undivided(self) -> str | None:
        if not len(names := self.join.undivided):
            return None
        return (
            f"The history has {name_some(names, 5)} at several locations, and the file does not "
            "say where its demand was. Read it with `locations` apart, or replace the history."
        )

    @property
    def needs_consent(self) -> bool:
        """Whether a warning is grave. A missing seller whose demand stays unknown does no harm."""
        harmless = len(self.join.missing_sellers) > 0 and not self.join.absent_is_zero
        return self.is_another_catalogue or len(self.warnings) > harmless

    def outcome(self, overlap: Overlap) -> list[str]:
        join, done = self.join, []
        if len(join.added):
            done.append(f"Added {span(join.added)}.")
        if len(join.completed):
            still = str(join.completed[-1]) in join.history(overlap).attrs.get(PARTIAL_MONTHS, ())
            covered = "is still only partly" if still else "is now fully"
            done.append(f"Added to {span(join.completed)}, which {covered} covered.")
        if CONVERTED in join.new.attrs:
            done.append(join.new.attrs[CONVERTED])
        if join.filled:
            done.append(f"Filled in {count_of(join.filled, 'unknown figure')}.")
        if len(new := join.new_items):
            done.append(f"Added {count_of(len(new), 'item')} ({name_some(new, 5)}).")
        if count := len(join.differences):
            figures = count_of(count, "figure")
            done.append(
                {
                    "new": f"Changed {figures} to the file's.",
                    "old": f"Kept {figures} that the file gives differently.",
                }.get(overlap, "Added the file's figures to those already there.")
            )
        return done or ["Nothing was added: the history already has these periods."]

    def tables(self, overlap: Overlap) -> Tables:
        if self._undivided:
            raise InputError(self._undivided)
        tables: Tables = {"history_events": self._events(overlap)}
        for prefix, join, reading in (
            ("", self._monthly, self.file.reading),
            ("weekly_", self._weekly, self.file.weekly),
        ):
            if join and reading:
                old_days = getattr(self.space, f"{prefix}days_out_of_stock")
                new_days = _days(reading)
                if new_days is not None and join.new.index.nlevels < new_days.index.nlevels:
                    new_days = new_days.groupby("item", sort=False).mean()
                days = join.days_out_of_stock(old_days, new_days, overlap)
                tables[f"{prefix}history"] = join.history(overlap)
                tables[f"{prefix}days_out_of_stock"] = days
        return tables

    def _events(self, overlap: Overlap) -> pd.DataFrame | None:
        """Join the marked events. A file that marks any replaces those of its items and months."""
        old, new = self.space.history_events, _marked(self.file.reading)
        if old is not None and new is not None and overlap == "new":
            table = self.file.reading.table
            again = old["start"].between(table.columns[0].start_time, table.columns[-1].end_time)
            old = old[~(again & (find_rows(table.index, old) >= 0))]
        return joined_events(old, new)


def tables_of(file: NewFile) -> Tables:
    """Return the tables of a demand file that stands alone."""
    return {
        "history": file.reading.table,
        "days_out_of_stock": _days(file.reading),
        "weekly_history": file.weekly.table if file.weekly else None,
        "weekly_days_out_of_stock": _days(file.weekly),
        "history_events": _marked(file.reading),
    }


def span(periods: pd.PeriodIndex) -> str:
    """Write "March 2025", or "3 months, from January 2025 to March 2025"."""
    kind = period_kind(periods)
    first, last = kind.label(periods.min()), kind.label(periods.max())
    return first if first == last else f"{len(periods)} {kind.name}s, from {first} to {last}"


def _join(history: pd.DataFrame, reading: Reading) -> Join:
    table = given = in_units_of(history, reading.table)
    if table.index.nlevels > history.index.nlevels:
        table = table.groupby("item", sort=False).sum(min_count=1)
        table.attrs = given.attrs
    return Join(history, table, reading.options.get("blanks") != "unknown")


def _marked(reading: Reading) -> pd.DataFrame | None:
    return reading.events if isinstance(reading, DemandReading) else None


def _days(reading: Reading | None) -> pd.DataFrame | None:
    return reading.days_out_of_stock if isinstance(reading, DemandReading) else None
