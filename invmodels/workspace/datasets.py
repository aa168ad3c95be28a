"""From a workspace to its history and items, with all that was typed applied."""

import itertools
from copy import deepcopy
from dataclasses import replace

import pandas as pd

from invmodels.core.memo import Memo, no_memo
from invmodels.core.periods import PeriodName
from invmodels.samples import SAMPLES, Sample
from invmodels.supply.lead_times import learn
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.edits.overrides import CORRECTIONS
from invmodels.workspace.join_files import join_files, with_corrections, with_demand
from invmodels.workspace.workspace import TABLES, Entries, Workspace

PERIOD_SETTING = "history_period"  # "month" or "week"; anything else leaves the choice to us
_SHORTEST_MONTH_DAYS = 28

_tokens = itertools.count()


def dataset_of(space: Workspace, sample: str = "catalogue", remember: Memo = no_memo) -> Dataset:
    """Return the planner's data or, while there is none, the named sample.

    A sample picked on the Data page comes before both. With a memo, the same object comes back
    until the files, the corrections or the distributions change.
    """
    if space.has_data and space.sample not in SAMPLES:
        return _dataset(space, space, space.entries, None, remember)
    shown = SAMPLES.get(space.sample or sample, SAMPLES[sample])
    tables = remember(
        f"sample {shown.name}",
        None,
        lambda: Workspace(**shown.tables()),
    )
    entries = space.sample_entries.setdefault(shown.name, Entries())
    return _dataset(space, tables, entries, shown, remember)


def period_of(space: Workspace) -> PeriodName:
    """Use weeks where the files allow it and most items are reviewed more often than monthly."""
    if space.weekly_history is None:
        return "month"
    if (chosen := space.settings.get(PERIOD_SETTING)) in ("month", "week"):
        return chosen
    common = space.entries.for_all.get("review_days") or space.settings.get("plan_review_days", 30)
    if space.items is not None and "review_days" in space.items:
        common = pd.to_numeric(space.items["review_days"], errors="coerce").fillna(common).median()
    return "week" if float(common) < _SHORTEST_MONTH_DAYS else "month"


def _dataset(
    space: Workspace, tables: Workspace, entries: Entries, sample: Sample | None, remember: Memo
) -> Dataset:
    slot, period = f"{sample.name if sample else 'own'} data", period_of(tables)
    units = entries.typed.get("unit", {}) | entries.edits.get("unit", {})
    units = units if tables.usage is not None else {}
    as_read = remember(
        f"{slot}: files",
        (period, units, [_Same(getattr(tables, name)) for name in TABLES]),
        lambda: join_files(tables, period, units),
    )
    corrections = deepcopy([entries.by_period.get(field, {}) for field in CORRECTIONS])
    files, token = remember(
        f"{slot}: corrections",
        (_Same(as_read), corrections),
        lambda: (with_demand(with_corrections(as_read, *corrections)), ("history", next(_tokens))),
    )
    # As of the file's own last day: an order that was open in an old file may have come since.
    orders = tables.receipts
    learnt = (
        None
        if orders is None
        else remember(f"{slot}: receipts", _Same(orders), lambda: learn(orders))
    )
    distributions, labels = dict(space.settings.get("distributions", {})), space.labels_of(sample)

    def with_entries(others: Entries) -> Dataset:
        return _dataset(space, replace(tables, entries=others), others, sample, no_memo)

    return remember(
        slot,
        (_Same(files), _Same(entries), distributions, labels),
        lambda: Dataset(files, token, entries, distributions, labels, sample, with_entries, learnt),
    )


class _Same:
    """Part of a key that is equal only for the very same object."""

    def __init__(self, target: object) -> None:
        self.target = target

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.target is self.target
