"""What a page or a script works on: the history, the items, and all else that a plan takes.

Which of several values an item gets is decided in precedence.py.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import date
from typing import Any

import pandas as pd

from invmodels.core import clock
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.item_keys import labels_of
from invmodels.core.lazy import lazy
from invmodels.core.wording import Labels
from invmodels.samples import Sample
from invmodels.supply.lead_times import LearntLeadTimes
from invmodels.workspace import stock_age
from invmodels.workspace.edits import following, overrides
from invmodels.workspace.item_table import ItemTable
from invmodels.workspace.item_table import Names as Names
from invmodels.workspace.join_files import JoinedFiles, own_sales
from invmodels.workspace.workspace import AcceptedPlan, Adoption, Entries, Override, Value

MOST_ACCEPTED_PLANS = 24  # two years of months; only the last is needed to plan the next


class Dataset(ItemTable):
    """The planner's data or a sample. Get it from `dataset_of`, and treat tables as read-only.

    Tokens are cheap keys for a memo. From the least to the most often changed: `history_token`,
    `base_token`, `token_for(items)`, `token`. Edited order quantities and accepted plans change
    none of them. A correction to the history shows in the next dataset, not in this one.
    """

    def __init__(
        self,
        files: JoinedFiles,
        history_token: Hashable,
        entries: Entries,
        distributions: Mapping[str, str],
        labels: Labels,
        sample: Sample | None,
        with_entries: Callable[[Entries], "Dataset"],
        lead_times: LearntLeadTimes | None,
    ) -> None:
        super().__init__(files.table, entries, distributions, labels, files.offers, lead_times)
        self.history = files.history
        self.history_as_read = files.history_as_read
        self.history_token = history_token
        self.days_out_of_stock = files.days_out_of_stock
        self.requirements = files.requirements
        self.receipts = files.receipts
        self.closures = files.closures
        self.usage = files.usage
        self.notes = files.notes
        self.from_history = files.from_history
        self.sample = sample
        self._files = files
        self._with_entries = with_entries

    @lazy
    def sales(self) -> pd.DataFrame | None:
        """The history, less what the products in the item table took of their materials."""
        return own_sales(self._files)

    @lazy
    def history_names(self) -> pd.Index:
        """The labels of the history's rows."""
        return self.names[:0] if self.history is None else labels_of(self.history.index)

    def history_of(self, item: str) -> pd.DataFrame | None:
        """Return a history of one item, if it has any."""
        if self.history is None or item not in self.history_names:
            return None
        return self.history.iloc[[self.history_names.get_loc(item)]]

    # Overrides

    def unplaced(self, settings: Mapping[str, Any]) -> list[following.Unplaced]:
        """List what was typed for rows that have gone, where their item has others."""
        return following.unplaced(self.entries, settings, self.as_read)

    def place(self, settings: following.Settings, former: str, items: Iterable[str]) -> None:
        following.place(self.entries, settings, former, items)
        self._data_changed()

    @property
    def adjustments(self) -> pd.DataFrame | None:
        return overrides.with_adjustments(self._files.adjustments, self.entries, self.as_read)

    @property
    def events(self) -> pd.DataFrame | None:
        return overrides.with_events(self._files.events, self.entries, self.as_read)

    @property
    def open_orders(self) -> pd.DataFrame | None:
        return overrides.with_open_orders(self._files.open_orders, self.entries, self.as_read)

    @property
    def order_quantities(self) -> dict[str, float]:
        edited = self.entries.by_period.get(overrides.ORDER_NOW, {})
        waiting = self.entries.former_keys
        return {item: by_period[""] for item, by_period in edited.items() if item not in waiting}

    @property
    def excess_quantities(self) -> dict[tuple[str, str], float]:
        edited = overrides.of_fields(self.entries, [overrides.EXCESS_FROM])
        return {(one.item, one.period): float(one.value or 0) for one in edited}

    def overrides(self, item: str | None = None) -> list[Override]:
        """List what was typed for one item, or for all."""
        return overrides.listed(self.entries, item)

    def set_override(self, override: Override) -> None:
        """Keep an override, or raise `InputError` if it could have no effect."""
        overrides.check(override, self.names, self.history)
        overrides.put(self.entries, override)
        if override.field in ITEM_COLUMNS:
            self.set_values(override.field, {override.item: override.value})
        elif override.field not in overrides.FOR_TODAY:
            self._edits_changed()

    def undo_override(self, override: Override) -> None:
        overrides.drop(self.entries, override)
        if override.field not in overrides.FOR_TODAY:
            self._data_changed()

    def rows_from_files(self, item: str) -> list[Override]:
        """List an item's adjustments and open orders that come from a file and are in force."""
        tables = self._files.adjustments, self._files.open_orders
        return [one for table in tables for one in overrides.in_force(table, self.entries, item)]

    def set_aside(self, from_file: Override) -> None:
        """Cancel something that a file says, by an override that can itself be undone."""
        item, field, period = from_file.item, from_file.field, from_file.period
        if field in ITEM_COLUMNS:
            self.set_override(Override(item, field, None))
        elif field in overrides.ADJUSTMENTS:
            self.set_override(Override(item, "factor", 1.0, period))
        else:
            self.set_override(Override(item, field, 0.0, period))
            # The order is part of `on_order`, where it would still count as cover.
            on_order = pd.to_numeric(self.rows(item).iloc[0].get("on_order"), errors="coerce")
            if on_order > 0:
                left = max(float(on_order) - float(from_file.value or 0), 0.0)
                self.set_override(Override(item, "on_order", left))

    def without(self, left_out: Iterable[Override]) -> "Dataset":
        """Return a copy that lacks some overrides, to show what they cost."""
        entries = self.entries.copy()
        for override in left_out:
            overrides.drop(entries, override)
        return self._with_entries(entries)

    # Stock figures

    def set_values(self, column: str, values: Mapping[str, Value]) -> None:
        if column in stock_age.STOCK_COLUMNS:
            now = stock_age.count_now(self.entries, self._files.end)
            dated = self.entries.typed_stock_count_of.setdefault(column, {})
            dated.update(dict.fromkeys(values, now))
        super().set_values(column, values)

    @property
    def old_stock(self) -> list[str]:
        """Sentences that name the stock figures which are out of date, if any are."""
        count, end = self._files.open_orders_count, self._files.end
        return stock_age.in_words(self._old_counts(), count, self.entries, end)

    def old_orders(self) -> dict[str, list[str]]:
        """Once the stock on hand is current, list by column the items whose orders are not."""
        old = self._old_counts()
        if "on_hand" in old:
            return {}
        return {column: self.names[rows.index].to_list() for column, rows in old.items()}

    def clear_old_orders(self) -> None:
        for column, items in self.old_orders().items():
            self.set_values(column, dict.fromkeys(items, 0))

    def _old_counts(self) -> dict[str, pd.Series]:
        files = self._files
        return stock_age.old_counts(self.stated, files.stock_count_of, self.entries, files.end)

    def confirm_stock(self) -> None:
        stock_age.confirm(self.entries, self._files.end)
        self._edits_changed()  # the plan carries the warning

    @property
    def as_of(self) -> date | None:
        """The day of the stock figures, if the planner gave it."""
        return date.fromisoformat(self.entries.as_of) if self.entries.as_of else None

    def set_as_of(self, day: date | None) -> None:
        self.entries.as_of = day.isoformat() if day else None
        self._edits_changed()

    # Adopted policies

    @property
    def adopted(self) -> Mapping[str, Adoption]:
        """The model that governs each item, where one does."""
        return {item: one for item, one in self.entries.adopted.items() if item in self._rows_of}

    def set_adopted(self, adopted: Mapping[str, Adoption]) -> None:
        self.entries.adopted.update(adopted)
        self._edits_changed()

    def stop_adopting(self, items: Iterable[str]) -> None:
        """Leave these items' levels to the plan again."""
        for item in list(items):
            self.entries.adopted.pop(item, None)
        self._edits_changed()

    # Accepted plans

    @property
    def accepted_plans(self) -> list[AcceptedPlan]:
        """Oldest first."""
        return self.entries.accepted_plans

    @property
    def accepted_plan(self) -> AcceptedPlan | None:
        """The plan that was accepted for the history as it now ends."""
        if self.history is None:
            return None
        # An earlier release dated a plan by the end of a period that was still running.
        ends = (
            stock_age.history_end(self.history),
            f"{self.history.columns.max().end_time:%Y-%m-%d}",
        )
        return next((plan for plan in self.accepted_plans if plan.history_end in ends), None)

    @property
    def previous_plan(self) -> AcceptedPlan | None:
        """The last plan that was accepted while the history was shorter."""
        end = stock_age.history_end(self.history)
        return next((plan for plan in self.accepted_plans[::-1] if plan.history_end < end), None)

    def accept(self, table: pd.DataFrame) -> None:
        """Record a plan, in place of any that was accepted for the same history."""
        end, today = stock_age.history_end(self.history), clock.today().isoformat()
        plan = AcceptedPlan(table.reset_index(drop=True), end, today)
        replaced = self.accepted_plan
        others = [known for known in self.accepted_plans if known is not replaced]
        plans = sorted([*others, plan], key=lambda known: known.history_end)
        self.entries.accepted_plans = plans[-MOST_ACCEPTED_PLANS:]
        stock_age.settle(self.entries)
