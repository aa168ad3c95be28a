"""The difference between two nests of dictionaries, as data that is fit for JSON.

A patch is one of:

- `{"to": value}`, which sets a value;
- `{}`, which deletes one;
- `{"in": {key: patch}}`, which changes a dictionary. With `"drop"`, the dictionary goes if that
  leaves it empty. With `"order"`, its keys are put in that order.

It names single values, so it leaves alone what another tab has changed beside them.
"""

from collections.abc import Iterator
from typing import Any

Patch = dict[str, Any]
Path = tuple[str, ...]

ABSENT: Any = object()


def between(old: Any, new: Any) -> Patch:
    """Return the patch that turns `old` into `new`."""
    one: Any = {} if old is ABSENT else old
    other: Any = {} if new is ABSENT else new
    if not (isinstance(one, dict) and isinstance(other, dict)):
        return {} if new is ABSENT else {"to": new}
    pairs = ((key, one.get(key, ABSENT), other.get(key, ABSENT)) for key in one | other)
    # A NaN differs from itself, but JSON always reads it as the same object.
    patch: Patch = {"in": {key: between(a, b) for key, a, b in pairs if a is not b and a != b}}
    if new is ABSENT:
        patch["drop"] = True
    elif [key for key in one | other if key in other] != list(other):
        patch["order"] = list(other)
    return patch


def applied(patch: Patch, old: Any) -> Any:
    """Return `old` with a patch applied. The two share whatever the patch leaves alone."""
    if "in" not in patch:
        return patch.get("to", ABSENT)
    new = dict(old) if isinstance(old, dict) else {}
    new |= {key: applied(inner, new.get(key, ABSENT)) for key, inner in patch["in"].items()}
    new = dict.fromkeys(patch.get("order", ()), ABSENT) | new
    new = {key: value for key, value in new.items() if value is not ABSENT}
    return ABSENT if patch.get("drop") and not new else new


def leaves(patch: Patch, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Yield each place that a patch sets, with its new value or `ABSENT`."""
    if "in" not in patch:
        yield path, patch.get("to", ABSENT)
    for key, inner in patch.get("in", {}).items():
        yield from leaves(inner, (*path, key))
