"""Edits made on the model pages. One is a trial until it is kept, and only then reaches the plan.

A trial is a draft of all of one column's edits. It starts as a copy of the kept ones, and takes
their place wherever trials are shown.
"""

from collections.abc import Callable
from copy import deepcopy

from invmodels.workspace.workspace import Edit, Entries

Edits = dict[str, Edit]  # by column


def no_edit() -> Edit:
    return {"percent": 0.0, "by_item": {}}


def kept_edit(entries: Entries, column: str) -> Edit:
    edit: Edit = {
        "percent": entries.percentages.get(column, 0.0),
        "by_item": entries.edits.get(column, {}),
    }
    if column in entries.edits_for_all:
        edit["for_all"] = entries.edits_for_all[column]
    return edit


def kept_edits(entries: Entries) -> Edits:
    columns = entries.edits_for_all | entries.percentages | entries.edits
    return {column: kept_edit(entries, column) for column in columns}


def drafts(entries: Entries) -> list[tuple[str, Edit]]:
    """List each edit that is not in force, with its column: the trials, and the scenarios'."""
    saved = [edits for one in entries.scenarios.values() for edits in (one["before"], one["after"])]
    return [pair for edits in (entries.trials, *saved) for pair in edits.items()]


def change_trial(entries: Entries, column: str, change: Callable[[Edit], object]) -> None:
    trial = deepcopy(entries.trials.get(column) or kept_edit(entries, column))
    change(trial)
    if trial == kept_edit(entries, column):
        entries.trials.pop(column, None)
    else:
        entries.trials[column] = trial


def change_kept(entries: Entries, column: str, change: Callable[[Edit], object]) -> None:
    """Change a column's kept edits, and any trial of it in the same way."""
    edit = deepcopy(kept_edit(entries, column))
    change(edit)
    _store(entries, column, edit)
    if column in entries.trials:
        change_trial(entries, column, change)


def keep(entries: Entries, column: str) -> None:
    if column in entries.trials:
        _store(entries, column, entries.trials.pop(column))


def copy_from(source: Edit, items: list[str] | None) -> Callable[[Edit], None]:
    """Return the change that gives these items, or with None the whole column, `source`'s edits."""

    def change(edit: Edit) -> None:
        if items is None:
            edit.pop("for_all", None)
            edit.update(deepcopy(source))
        for item in items or ():
            if item in source["by_item"]:
                edit["by_item"][item] = source["by_item"][item]
            else:
                edit["by_item"].pop(item, None)

    return change


def _store(entries: Entries, column: str, edit: Edit) -> None:
    if "for_all" in edit:
        entries.edits_for_all[column] = edit["for_all"]
    else:
        entries.edits_for_all.pop(column, None)
    if edit["percent"]:
        entries.percentages[column] = edit["percent"]
    else:
        entries.percentages.pop(column, None)
    if edit["by_item"]:
        entries.edits[column] = edit["by_item"]
    else:
        entries.edits.pop(column, None)
