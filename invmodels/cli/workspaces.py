"""`--workspace FILE` in place of files, and `invmodels update`."""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

from invmodels.analysis.comparison import CANDIDATES, compare
from invmodels.cli.inputs import Inputs, read_file
from invmodels.cli.mappings import Mappings
from invmodels.cli.replacing import locked, refuse_read_only, replace_file
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import InputError, name_some
from invmodels.core.item_keys import KEY
from invmodels.core.result import Result
from invmodels.core.validation import read_table
from invmodels.demand.classes import ABC_CUTOFFS
from invmodels.files import Ambiguous, Reading
from invmodels.files.reading import flag_of
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.forecasting.holiday_dates import read_holidays
from invmodels.models import MODELS
from invmodels.planning.goal import CLASSES, DEFAULT_ALLOCATION, read_goal, read_option
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.method import BASIS_SETTING, method_of
from invmodels.workspace.model_inputs import model_inputs
from invmodels.workspace.opened import opened, page_inputs, read_workspace
from invmodels.workspace.planning import backtest_workspace, plan_workspace
from invmodels.workspace.storage.workspace_file import backup_of, load_workspace, save_workspace
from invmodels.workspace.uploads.demand_update import DemandUpdate
from invmodels.workspace.uploads.new_file import NewFile, read_new_file
from invmodels.workspace.uploads.updates import take_file
from invmodels.workspace.workspace import Workspace

# Each flag that names a file, and that kind of file in a workspace.
_FILES = {
    "demand": "history",
    "items": "items",
    **{name: name for name, table in SIDE_TABLES.items() if "update" in table.commands},
}
_DEMAND_PAGE_SETTINGS = {
    "forecast": {"method": "forecast_methods", "months": "forecast_months", "holidays": "holidays"},
    "describe": {
        "method": "forecast_methods",
        "abc_cutoffs": "abc_cutoffs",
        "xyz_cutoffs": "xyz_cutoffs",
    },
}


def refuse_files(options: argparse.Namespace) -> None:
    day = [] if options.command in ("plan", "schedule") else ["as_of"]
    for flag in (*_FILES, "previous", *day, "requirements", "period_costs"):
        if getattr(options, flag, None):
            raise InputError(
                f"--workspace takes the place of {flag_of(flag)}: give one of them, or "
                "add files to the workspace first with `invmodels update`."
            )


def use_workspace(
    options: argparse.Namespace, files: Inputs, keywords: dict[str, Any]
) -> Result | None:
    """Fill `files` and `keywords` from a workspace. A plan or a backtest is made here at once."""
    space = read_workspace(options.workspace)
    data = opened(space)
    if options.command == "compare":
        files.items, files.notes = data.items, files.notes + data.notes
        return compare_policies(space, keywords)
    by_policy = options.command == "plan" and dataset_of(space).adopted
    if (
        data.history is None
        and options.command not in ("solve", "evaluate", "schedule")
        and not by_policy
    ):
        raise InputError("The workspace has no history: add one with `invmodels update --demand`.")
    files.items, files.workspace = data.items, space
    if options.command in ("plan", "backtest"):
        given = dict(keywords)
        months = given.pop("months", None) if options.command == "backtest" else None
        _set_for_the_plan(space, given)
        files.items = opened(space).items
        result = (
            plan_workspace(space, options.as_of)
            if options.command == "plan"
            else backtest_workspace(space, months)
        )
        files.notes += [note for note in data.notes if note not in result.notes]
        return result
    files.notes += data.notes
    if options.command in ("solve", "evaluate"):
        files.items = dataset_of(space).with_trials.table
    if model := MODELS.get(getattr(options, "model", "")):
        if "demand_basis" in keywords:
            space.settings[BASIS_SETTING] = keywords["demand_basis"]
        items, keywords["method"] = page_inputs(space, model, keywords.get("method"))
        if "whole_units" in keywords:  # it fills the blanks that the page would guess
            items = items.assign(whole_units=dataset_of(space).with_trials.table.get("whole_units"))
        files.items = items
    elif options.command in _DEMAND_PAGE_SETTINGS:
        keyed = dataset_of(space)  # its history has the keys by which methods were chosen
        files.history, files.days_out_of_stock = keyed.history, keyed.days_out_of_stock
        files.items = (
            data.items.filter([*KEY, "unit_cost"]) if options.command == "describe" else None
        )
        if options.command == "forecast" and data.adjustments is not None:
            files.tables["adjustments"] = data.adjustments
        if options.command == "forecast" and data.events is not None:
            files.tables["events"] = data.events
        for keyword, setting in _DEMAND_PAGE_SETTINGS[options.command].items():
            if space.settings.get(setting):
                keywords.setdefault(keyword, space.settings[setting])
    return None


def update(options: argparse.Namespace) -> list[str]:
    """Add the named files to a workspace file, all or none of them. Returns what was done."""
    path = Path(options.workspace)
    refuse_read_only(path)
    with locked(path):
        space = read_workspace(path)
        notes = _add_files(space, options)
        data = save_workspace(space, with_changes=True)
        load_workspace(data)  # never put a file that will not open in place of one that does
        if earlier := backup_of(path.read_bytes()):
            version, copy = earlier
            backup = path.with_stem(f"{path.stem}.version-{version}")
            replace_file(backup, copy, rights_of=path)
            notes.append(f"The workspace was upgraded. Earlier releases can open {backup.name}.")
        replace_file(path, data)
    return notes


def _add_files(space: Workspace, options: argparse.Namespace) -> list[str]:
    if not any(getattr(options, flag) for flag in _FILES):
        raise InputError("There is nothing to add: give --demand FILE, --items FILE, or both.")
    space.show_sample(None)
    mappings = Mappings(options)
    files = [_read(space, flag, mappings) for flag in _FILES if getattr(options, flag)]
    notes = mappings.confirm()
    for file in files:
        overlap = options.overlap if file.kind == "history" else None
        if file.kind == "history" and space.history is not None and overlap != "replace":
            change = DemandUpdate(space, file)
            if not overlap:
                _refuse_a_doubt(change)
            if not (options.despite_warnings or change.is_another_catalogue):
                _stop_at_warnings(change)
        last = take_file(space, file, overlap or "new")
        warnings = [f"Warning: {text}" for text in last.warnings]
        notes += [f"{file.name}: {n}" for n in (*file.reading.notes, *last.outcome, *warnings)]
    return notes + (opened(space).notes if space.has_data else [])


def _read(space: Workspace, flag: str, mappings: Mappings) -> NewFile:
    path = Path(getattr(mappings.options, flag))
    data, files = path.read_bytes(), []

    def read(**given: Any) -> Reading:
        files.append(read_new_file(space, _FILES[flag], path.name, data, given))
        return files[-1].reading

    read_file(flag, read, mappings)
    return files[-1]


def _refuse_a_doubt(change: DemandUpdate) -> None:
    if change.is_another_catalogue:
        doubt = "None of the file's items is in the history."
    elif change.disagreement:
        rows = change.join.differences.head(4).itertuples(index=False)
        examples = [f"{item} in {at}: {old:g} would become {new:g}" for item, at, old, new in rows]
        doubt = f"{change.disagreement} The largest: {name_some(examples)}."
    else:
        return
    question = f"{change.file.name}: {doubt} Nothing was changed."
    raise Ambiguous(question, "overlap", ["new", "old", "sum", "replace"])


def _stop_at_warnings(change: DemandUpdate) -> None:
    if change.needs_consent:
        fix = "Correct the file, or add it as it is with --despite-warnings."
        if len(change.join.missing_sellers) and change.join.absent_is_zero:
            fix += " With --blanks unknown, a missing item's demand is unknown instead of zero."
        said = " ".join(change.warnings)
        raise InputError(f"{change.file.name}: {said} Nothing was changed. {fix}")


def _set_for_the_plan(space: Workspace, keywords: dict[str, Any]) -> None:
    """Treat each --set as the same choice made on the Plan page, or as a value for all items."""
    settings = space.settings
    target, cap = keywords.pop("fill_rate_target", None), keywords.pop("max_stock_value", None)
    floors, allocation = keywords.pop("min_item_fill_rate", None), keywords.pop("allocation", None)
    goal = read_goal(target, cap, floors, allocation or DEFAULT_ALLOCATION, ABC_CUTOFFS)
    if target is not None:
        settings |= {"plan_aim": "target", "plan_target": 100 * goal.target}
    if cap is not None:
        settings |= {"plan_aim": "cap", "plan_cap": goal.cap}
    if floors is not None:
        by_class = zip(CLASSES, goal.rules.floors, strict=True)
        settings |= {f"plan_floor_{name}": 100 * floor for name, floor in by_class}
        settings["plan_by_class"] = True
    if "holidays" in keywords:
        settings["holidays"] = read_holidays(keywords.pop("holidays")) or "none"
    if allocation is not None:
        settings["plan_allocation"] = allocation
    if "spend_limit" in keywords:
        settings["plan_spend_limit"] = read_option("spend_limit", keywords.pop("spend_limit"))
    _set_for_all(space, keywords)


def compare_policies(space: Workspace, keywords: dict[str, Any]) -> Result:
    """Return the Compare page's table. `method` and `review` are its choices."""
    given = dict(keywords)
    method, review = given.pop("method", None), given.pop("review", None)
    if review not in (None, *CANDIDATES):
        raise InputError(f"--set review={review}: give one of {', '.join(CANDIDATES)}.")
    _set_for_all(space, given)
    data = dataset_of(space)
    method = MODELS["continuous"].using(method or method_of(data, space.settings)).method
    source = model_inputs(data, space.settings, method)
    savings = compare(source.rows(data), method=method).savings(review)
    return Result(savings.table, [*source.notes, *savings.notes])


def _set_for_all(space: Workspace, keywords: dict[str, Any]) -> None:
    entries = space.entries if space.has_data else space.sample_entries[space.sample or ""]
    for name, value in keywords.items():
        found = read_table(
            pd.DataFrame({"item": ["-"], name: [value]}), ITEM_COLUMNS, ITEM_COLUMNS, ""
        )
        values = found.to_frame().drop(columns="item")
        if values.empty or not found.valid[0]:
            why = found.state(found.valid)["note"][0] or "It is not a column of the item table."
            raise InputError(f"--set {name}={value}: {why}")
        entries.for_all |= values.to_dict("records")[0]
