"""Scenarios: trials that were named and set aside. None reaches the plan until it is adopted.

A scenario holds only what its trials changed, so an edit that is kept later shows in it too, and
adopting it takes back nothing that it did not itself try.
"""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from typing import Any

from invmodels.core.errors import InputError
from invmodels.workspace.edits import trials
from invmodels.workspace.edits.trials import kept_edit
from invmodels.workspace.workspace import Edit, Entries, Scenario

# What stands beside the scenarios, and so cannot be the name of one.
TODAY, UNEDITED, AS_PLANNED = RESERVED = ("Today's policy", "No edits", "Current plan")
LONGEST_NAME = 30  # three have to fit across a page
MOST_SCENARIOS = 20


def save(
    entries: Entries, name: str, columns: Iterable[str], settings: Mapping[str, Any] | None = None
) -> str:
    """Move these columns' trials into a new scenario, with any of the plan's `settings`."""
    name = _free(entries, name)
    tried = [column for column in columns if column in entries.trials]
    if not tried and not settings:
        raise InputError("There is nothing to save yet: change an input first.")
    if len(entries.scenarios) >= MOST_SCENARIOS:
        raise InputError(f"A workspace keeps up to {MOST_SCENARIOS} scenarios: delete one first.")
    scenario: Scenario = {"before": {}, "after": {}, "settings": dict(settings or {})}
    for column in tried:
        before, after = deepcopy(kept_edit(entries, column)), entries.trials.pop(column)
        if not replaces_all(before, after):
            for item, _ in before["by_item"].items() & after["by_item"].items():
                del before["by_item"][item], after["by_item"][item]
        scenario["before"][column], scenario["after"][column] = before, after
    entries.scenarios[name] = scenario
    return name


def rename(entries: Entries, old: str, new: str) -> str:
    new = _free(entries, new, own=old)
    entries.scenarios = {new if name == old else name: s for name, s in entries.scenarios.items()}
    return new


def delete(entries: Entries, name: str) -> None:
    entries.scenarios.pop(name, None)


def try_out(entries: Entries, name: str) -> None:
    """Make a scenario's edits the only trials."""
    entries.trials.clear()
    for column, change in _changes(entries.scenarios[name]).items():
        trials.change_trial(entries, column, change)


def adopt(entries: Entries, settings: dict[str, Any], name: str) -> None:
    """Keep a scenario's edits, and give the plan its settings."""
    for column, change in _changes(entries.scenarios[name]).items():
        trials.change_kept(entries, column, change)
    settings.update(entries.scenarios[name]["settings"])


def is_in_use(entries: Entries, settings: Mapping[str, Any], name: str) -> bool:
    """Tell whether adopting a scenario would change nothing."""
    scenario = entries.scenarios[name]
    for column, change in _changes(scenario).items():
        change(edit := deepcopy(kept_edit(entries, column)))
        if edit != kept_edit(entries, column):
            return False
    return scenario["settings"].items() <= settings.items()


def replaces_all(before: Edit, after: Edit) -> bool:
    """A new value for all items takes the place of every other edit of its column."""
    return before.get("for_all", ...) != after.get("for_all", ...)


def _changes(scenario: Scenario) -> dict[str, Callable[[Edit], None]]:
    def change_of(before: Edit, after: Edit) -> Callable[[Edit], None]:
        if replaces_all(before, after):
            return trials.copy_from(after, None)

        def change(edit: Edit) -> None:
            trials.copy_from(after, [*before["by_item"], *after["by_item"]])(edit)
            if after["percent"] != before["percent"]:
                edit["percent"] = after["percent"]

        return change

    return {name: change_of(scenario["before"][name], e) for name, e in scenario["after"].items()}


def _free(entries: Entries, name: str, own: str | None = None) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"Give the scenario a name of up to {LONGEST_NAME} characters.")
    taken = [other for other in (*RESERVED, *entries.scenarios) if other != own]
    if name.casefold() in map(str.casefold, taken):
        raise InputError(f"The name “{name}” is in use: choose another.")
    return name
