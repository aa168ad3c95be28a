"""`open_workspace`: a saved workspace for a script, as the dashboard's pages have it."""

from dataclasses import dataclass, field, replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import IO

import pandas as pd

from invmodels.core.errors import InputError, count_of
from invmodels.core.item_keys import key_index, keys_of
from invmodels.core.result import Result
from invmodels.models import MODELS, Model
from invmodels.planning.plan import Plan
from invmodels.solvers.model import Method
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.method import method_of
from invmodels.workspace.model_inputs import model_inputs
from invmodels.workspace.planning import plan_workspace
from invmodels.workspace.scenario_outcomes import side_by_side
from invmodels.workspace.storage.workspace_file import load_workspace
from invmodels.workspace.workspace import Workspace

File = str | PathLike[str] | bytes | IO[bytes]


@dataclass(frozen=True, eq=False)
class OpenedWorkspace:
    """A workspace's tables, with all that was typed applied. One that it lacks is None."""

    history: pd.DataFrame | None
    items: pd.DataFrame
    days_out_of_stock: pd.DataFrame | None
    open_orders: pd.DataFrame | None
    adjustments: pd.DataFrame | None
    requirements: pd.DataFrame | None
    receipts: pd.DataFrame | None
    events: pd.DataFrame | None
    closures: pd.DataFrame | None
    notes: list[str]
    _space: Workspace = field(repr=False)

    def plan(self, as_of: date | str | None = None) -> Plan:
        """Return the Plan page's plan, with its goal, overrides and edited orders.

        `as_of` takes the place of the page's day of the stock and the orders.
        """
        return plan_workspace(self._space, as_of)

    def solve(self, model: str) -> Result:
        """Return the policies of a model's page, such as "periodic", by the method chosen there."""
        if (found := MODELS.get(model.replace("_", "-"))) is None:
            raise InputError(f"`model` is {model!r}: give one of {', '.join(MODELS)}.")
        items, method = page_inputs(self._space, found)
        result = found.optimize(items, method=method)
        return replace(result, notes=[*_trial_notes(dataset_of(self._space)), *result.notes])

    def scenarios(self, page: str) -> Result:
        """Return the totals of a model's Scenarios tab, or with "plan" of the Plan's.

        `table` has a row for today's policy and for every scenario: `cost` (a profit is negative),
        `saving`, `fill_rate`, `stock`, `cash`, and whether it is among the `cheapest`.
        """
        side = side_by_side(self._space, page.replace("_", "-"))
        table = side.totals[["cost", "saving", "fill_rate", "stock", "cash"]]
        table = table.assign(cheapest=table.index.isin(side.cheapest))
        notes = [note for outcome in side.outcomes.values() for note in outcome.notes]
        notes += [f"The totals cover {side.counted:,} of {count_of(side.count, 'item')}."]
        return Result(table.rename_axis("scenario").reset_index(), notes)


def open_workspace(file: File) -> OpenedWorkspace:
    """Open a `.invmodels` file, to get the dashboard's own data and answers in a script.

    Typed values, values for all items, kept edits and corrections are applied in the order that
    docs/workspace.md gives. A slider's trial that was not kept applies in `solve` only, as it does
    on the model pages only. Files of every earlier version open too.

    Parameters
    ----------
    file : path, bytes or binary file
        A file that "Save workspace" made, or that `invmodels update` has changed since.

    Returns
    -------
    OpenedWorkspace
        `history` has a row for each item and a column for each month or week. `items` has a row
        for each item, with the history's `annual_demand` and `annual_demand_sd`.
        `days_out_of_stock`, `open_orders`, `adjustments`, `receipts`, `events`, `closures` and
        `requirements` are as `plan` and `lot_sizing` take them.
        `notes` says what does not match and which stock figures are old.
        `plan()` and `solve(model)` return the results of the Plan page and of a model's page, and
        `scenarios(page)` the totals of its Scenarios tab.

    Raises
    ------
    InputError
        If the file is not a workspace, is damaged, comes from a newer version, or holds no data.
    OSError
        If the file cannot be read.

    Examples
    --------
    >>> import invmodels
    >>> mill = invmodels.open_workspace("sample_data/yarn.invmodels")
    >>> mill.history.shape
    (2, 12)
    >>> mill.items["lead_time_days"].tolist()  # the file says 3, and 5 was typed for the second
    [3.0, 5.0]
    >>> mill.solve("continuous").table["status"].tolist()
    ['ok', 'ok']
    """
    return opened(read_workspace(file))


def page_inputs(
    space: Workspace, model: Model, method: Method | None = None
) -> tuple[pd.DataFrame, Method]:
    """Return the items and the method with which a model's page solves, or would by `method`."""
    data = dataset_of(space).with_trials
    chosen = method_of(data, space.settings)
    method = method or (chosen if chosen in model.methods else model.method)
    return model_inputs(data, space.settings, method).rows(data), method


def read_workspace(file: File) -> Workspace:
    """Load a workspace file, naming it in any error."""
    if not isinstance(file, str | PathLike):
        return load_workspace(file if isinstance(file, bytes) else file.read())
    try:
        return load_workspace(Path(file).read_bytes())
    except InputError as problem:
        raise InputError(f"{Path(file).name}: {problem}") from problem


def opened(space: Workspace) -> OpenedWorkspace:
    """Apply what was typed: to the planner's own data, or else to the sample that they picked."""
    if space.has_data:
        space.show_sample(None)
    elif space.sample is None:
        raise InputError("The workspace holds no data: load a file into it, or pick a sample.")
    data = dataset_of(space)
    history, days = data.history, data.days_out_of_stock
    if history is not None and space.history is not None and space.history.index.nlevels == 1:
        codes = key_index(keys_of(history.index)[["item"]])
        if codes.is_unique:  # the files keep no demand by location
            history, days = history.set_axis(codes), None if days is None else days.set_axis(codes)
    unplaced = [one.sentence for one in data.unplaced(space.settings)]
    return OpenedWorkspace(
        history,
        data.table,
        days,
        data.open_orders,
        data.adjustments,
        data.requirements,
        data.receipts,
        data.events,
        data.closures,
        [*unplaced, *data.old_stock, *data.notes, *_trial_notes(data)],
        space,
    )


def _trial_notes(data: Dataset) -> list[str]:
    names = ", ".join(f"`{name}`" for name in data.entries.trials)
    note = f"Tried and not kept, so used by the models but not by the plan: {names}."
    return [note] if names else []
