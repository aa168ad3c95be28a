"""The one way to reset a widget: it gets a new key, and so is a new widget.

Grids and drop zones cannot be given a value. And the browser sends every widget's value with each
change, so an old value can come back after the server has set a new one, and pass for the
planner's choice. Whatever comes back under an old key is ignored.
"""

import streamlit as st

from invmodels.ui import state

_STALE = object()


def key(name: str, shows: object = None) -> str:
    """Return the widget's key: `name`, and after a reset `name__1`, `name__2` and so on.

    A change in `shows`, which is compared with ==, resets the widget too.
    """
    number = version(name, shows)
    return f"{name}__{number}" if number else name


def version(name: str, shows: object = None) -> int:
    """Do as `key` does, and return the number of resets alone."""
    number, shown = _versions().get(name, (0, shows))
    number += shown != shows
    _versions()[name] = (number, shows)
    return number


def reset(*prefixes: str) -> None:
    """Have every widget whose name starts so begin afresh when it is next drawn."""
    for name in [name for name in _versions() if name.startswith(prefixes)]:
        keep(name, _STALE)


def keep(name: str, shows: object) -> None:
    """Record that the widget's own edit led to `shows`, which is then no reason to reset it."""
    if name in (versions := _versions()):
        versions[name] = (versions[name][0], shows)


def is_current(name: str, number: int) -> bool:
    """Say whether no later version of the widget has been drawn."""
    return _versions().get(name, (0,))[0] == number


def _versions() -> dict[str, tuple[int, object]]:
    session, page = st.session_state, st.session_state.get(state.PAGE)
    if state.VERSIONS not in session or session[state.VERSIONS][0] != page:
        session[state.VERSIONS] = (page, {})  # each page's widgets are new anyway
    return session[state.VERSIONS][1]
