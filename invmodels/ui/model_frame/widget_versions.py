"""Widgets whose value something else also changes, as a slider does its box's.

Such a widget is never given a new value: it is reset (see widgets/resets.py).
"""

from collections.abc import Callable
from typing import Any

from invmodels.ui import state
from invmodels.ui.widgets import resets


def tied(key: str, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """Do as `state.bound` does, under the key that `resets` gives."""
    return state.bound(resets.key(key, value), value, _guarded(key, value, store))


def tied_box(key: str, value: str, store: Callable[[str], None]) -> dict[str, Any]:
    """Do the same for a text box, which can keep its key: its longest length tells it apart."""
    longest = 100 + resets.version(key, value)
    return state.bound(key, value, _guarded(key, value, store)) | {"max_chars": longest}


def _guarded(key: str, value: Any, store: Callable[[Any], None]) -> Callable[[Any], None]:
    version = resets.version(key, value)

    def guarded(chosen: Any) -> None:
        if resets.is_current(key, version):
            resets.keep(key, chosen)
            store(chosen)

    return guarded
