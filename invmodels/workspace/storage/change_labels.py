"""Say in a planner's words what a change to the workspace's record did."""

from collections import defaultdict
from typing import Any

from invmodels.core.errors import count_of, name_some
from invmodels.workspace.edits.following import FIELD_NAMES
from invmodels.workspace.storage.patches import ABSENT, Patch, Path, leaves

_Cells = list[tuple[Path, Any]]

# In both tables, the first part that has changed names the change.
_VERBS = {  # for setting a value, and for taking one away
    "typed": ("Typed", "Cleared"),
    "by_period": ("Typed", "Cleared"),
    "for_all": ("Set", "Cleared"),
    "edits": ("Edited", "Reset"),
    "edits_for_all": ("Edited", "Reset"),
    "percentages": ("Edited", "Reset"),
    "trials": ("Tried", "Reset the trial of"),
}
_WHOLE = {
    "accepted_plans": "Accepted a plan",
    "as_of": "Changed the day of the stock figures",
    "stock_counts": "Confirmed the stock figures",
    "comments": "Changed a comment",
    "number_locale": "Changed how numbers are written",
    "labels": "Changed the currency or the unit",
    "name": "Renamed the workspace",
    "reading_choices": "Changed how a file is read",
}
# Any other setting goes by its own name.
_SETTINGS = {
    "plan_aim": "the plan's goal",
    "plan_target": "the plan's fill rate",
    "plan_cap": "the plan's stock value",
    "plan_spend_limit": "the spending limit",
    "plan_allocation": "how the plan shares out stock",
    "plan_by_class": "the plan's floors",
    "plan_review_days": "the plan's review period",
    "plan_months": "the length of the backtest",
    "abc_cutoffs": "the ABC classes",
    "xyz_cutoffs": "the XYZ classes",
    "sample_method": "the method",
}


def describe(patch: Patch) -> str:
    parts, in_sample = by_part(patch)
    return _what(parts) + (", in a sample" if in_sample else "")


def is_trial(patch: Patch) -> bool:
    """Tell whether a change only starts or moves trials."""
    parts = by_part(patch)[0]
    return parts.keys() == {"trials"} and _sets(parts["trials"])


def by_part(patch: Patch) -> tuple[dict[str, _Cells], bool]:
    """Sort the changed values by part, and tell whether they are a sample's."""
    parts, in_sample = defaultdict(list), False
    for (part, *path), value in leaves(patch):
        if part == "sample_entries":
            in_sample, (_, part, *path) = True, path
            if not path and value in (None, [], ABSENT):  # with a sample's first entry, or its last
                continue
        parts[part.removeprefix("entries.")].append((tuple(path), value))
    return parts, in_sample


def _what(parts: dict[str, _Cells]) -> str:
    if placed := [path[0] for path, _ in parts.get("former_keys", ()) if path]:
        return f"Settled what was typed for {name_some(placed, 3)}"
    if cells := parts.get("scenarios"):
        return _scenarios(cells)
    if cells := parts.get("adopted"):
        items = list(dict.fromkeys(path[0] for path, _ in cells if path))
        whom = items[0] if len(items) == 1 else count_of(len(items), "item")
        return f"{'Adopted' if _sets(cells) else 'Stopped using'} a model's policy for {whom}"
    for part, (given, taken) in _VERBS.items():
        if cells := parts.get(part):
            if part not in ("typed", "by_period", "for_all", "trials") and "trials" in parts:
                given = "Kept"
            return f"{given if _sets(cells) else taken} {_values(part, cells)}"
    for part, label in _WHOLE.items():
        if part in parts:
            return label
    names = dict.fromkeys(path[0] for path, _ in parts.get("settings", ()))
    words = [_SETTINGS.get(name, f"the {name.replace('_', ' ')}") for name in names]
    return f"Changed {name_some(words, 3) or 'the workspace'}"


def _scenarios(cells: _Cells) -> str:
    saved = [path[0] for path, value in cells if value is not ABSENT]
    deleted = [path[0] for path, _ in cells if path[0] not in saved]
    if saved and deleted:
        return f"Renamed the scenario “{deleted[0]}” to “{saved[0]}”"
    return f"{'Saved' if saved else 'Deleted'} the scenario “{(saved or deleted)[0]}”"


def _sets(cells: _Cells) -> bool:
    return any(value is not ABSENT for _, value in cells)


def _values(part: str, cells: _Cells) -> str:
    fields = dict.fromkeys(path[0] for path, _ in cells)
    what = [FIELD_NAMES[name] for name in fields]
    if part == "trials":
        return name_some(what, 3)
    if any(len(path) == 1 for path, _ in cells):
        return f"{name_some(what, 3)} for all items"
    items = list(dict.fromkeys(path[1] for path, _ in cells))
    whom = items[0] if len(items) == 1 else count_of(len(items), "item")
    return f"{name_some(what, 3)} for {whom}"
