"""One input in the sidebar: a box for the exact value, a slider, and a button that resets it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from invmodels.analysis.sensitivity import TARGETS
from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.errors import InputError
from invmodels.core.units import YEAR_DAYS
from invmodels.ui import state
from invmodels.ui.model_frame import redraw, slider_stops
from invmodels.ui.model_frame.scope import AllScope, ItemScope, Scope
from invmodels.ui.model_frame.widget_versions import tied, tied_box
from invmodels.ui.widgets import entry, text
from invmodels.workspace.workspace import Value

_PROBLEM = "model_entry_problem"
# A percentage of these means little, so for all items they are set to one value instead.
_NOT_SCALED = (
    *TARGETS,
    "min_safety_factor",
    "pack_size",
    "review_days",
    "check_days",
    "annual_line_hours",
)
_MAY_BE_ZERO = ("annual_demand_sd", "lead_time_days", "shortage_cost", "joint_order_cost")
# These limit one another's sliders.
_LINKED = ("annual_demand", "annual_production_rate", "min_order_quantity", "review_days")
_COUNTED = ("min_order_quantity", "pack_size")


@dataclass(frozen=True)
class _Row:
    """A control's contents. Values are as typed, so a share is a percentage."""

    label: str
    value: Value
    values: Iterable[float]
    store: Callable[[float | None], None]
    read: Callable[[str], float | None]
    write: Callable[[float], str]
    blank: str = "Not set"


def number_control(scope: Scope, name: str, *, optional: bool = False) -> None:
    """Draw a numeric input. Emptying its box switches an optional one off, and resets any other."""
    st.fragment(_number_control, key=redraw.input_key(name))(scope, name, optional)


def _number_control(scope: Scope, name: str, optional: bool) -> None:
    redraw.page_if_inputs_are_stale(scope.view.data)
    scaled = isinstance(scope, AllScope) and _is_scaled(scope, name)
    row = _percentage_row(scope, name) if scaled else _value_row(scope, name, optional)
    current = row.value if isinstance(row.value, float) else None
    options: dict[str, float | None] = {row.blank: None} if current is None else {}
    exact = [] if current is None else [current]
    # Of two values that read alike, the later stands: the data's own, and then the present one.
    with text.writing_in(text.convention()):  # asking the session for each stop is slow
        by_text = {row.write(value): float(value) for value in (*row.values, *exact)}
    options |= dict(sorted(by_text.items(), key=lambda option: option[1]))
    shown = "" if row.value is None else str(row.value) if current is None else row.write(current)

    def store(value: Callable[[], float | None]) -> None:
        had, entered = (scope.has(name), scope.value(name) is None), None
        try:
            row.store(entered := value())
        except InputError as error:
            st.session_state[_PROBLEM] = (name, str(error))
        # Looking again takes long enough for the browser to go over the page once more.
        stays = had == (True, False) and entered and COLUMNS[name].default in (None, 0)
        if not stays and had != (scope.has(name), scope.value(name) is None):
            st.rerun()  # an input that comes or goes changes what the sidebar offers
        redraw.answer_and_inputs(scope.view.data, _LINKED if name in _LINKED else [name])

    st.text_input(
        _marked(scope, name, row.label),
        placeholder=row.blank,
        help=text.note(COLUMNS[name].help),
        autocomplete="off",
        **tied_box(f"box_{name}", shown, lambda typed: store(lambda: row.read(typed))),
    )
    st.select_slider(
        text.markdown(row.label),
        list(options),
        label_visibility="collapsed",
        **tied(
            f"slider_{name}",
            row.blank if current is None else shown,
            lambda stop: store(lambda: options[stop]),
        ),
    )
    _reset_button(scope, name)
    _show_problem(name)


def choice_control(scope: Scope, name: str) -> None:
    column = COLUMNS[name]
    varies = isinstance(scope, AllScope) and scope.varies(name)
    value = None if varies else scope.value(name) or column.default
    # Reviews at fractions of a day are for scripts, so a page offers them only to data that asks.
    unwanted = "no" if name == "whole_units" and "no" not in (value, scope.unedited(name)) else ""
    with st.container(key=f"choice_{name}", gap=None):
        st.selectbox(
            _marked(scope, name, column.label),
            [choice for choice in column.choices if choice != unwanted],
            0 if value in column.choices else None,
            choice_label,
            placeholder="Varies" if varies else "Choose one",
            help=text.note(column.help),
            **tied(
                f"box_{name}",
                value if value in column.choices else None,
                lambda choice: scope.set(name, choice) if choice else None,
            ),
        )
        _reset_button(scope, name)


def breaks_control(scope: Scope) -> None:
    """Draw the box for price breaks, and the choice of how they apply."""
    name, value = "price_breaks", scope.value("price_breaks")

    def store(typed: str) -> None:
        try:
            scope.set(name, entry.read(name, typed, scope.view.labels))
        except InputError as error:
            st.session_state[_PROBLEM] = (name, str(error))

    varies = isinstance(scope, AllScope) and scope.varies(name)
    with st.container(key=f"choice_{name}", gap=None):
        st.text_input(
            _marked(scope, name, COLUMNS[name].label),
            placeholder="Varies" if varies else text.breaks("400: 0.72; 800: 0.68"),
            help=text.note(COLUMNS[name].help),
            autocomplete="off",
            **state.bound(f"box_{name}", _typed_or(name, entry.shown(name, value)), store),
        )
        _reset_button(scope, name)
    _show_problem(name)
    choice_control(scope, "discount_rule")


def _typed_or(name: str, value: str) -> str:
    """Keep an entry that was refused in its box, so that it can be corrected."""
    refused = st.session_state.get(_PROBLEM, ("",))[0] == name
    return st.session_state[f"box_{name}"] if refused else value


def _show_problem(name: str) -> None:
    if st.session_state.get(_PROBLEM, ("",))[0] == name:
        st.error(text.note(st.session_state.pop(_PROBLEM)[1]))


def _marked(scope: Scope, name: str, label: str) -> str:
    edited = name in scope.view.edited if isinstance(scope, ItemScope) else scope.is_edited(name)
    return f":orange[**{text.markdown(label)}**]" if edited else text.markdown(label)


def _reset_button(scope: Scope, name: str) -> None:
    if scope.is_edited(name):
        st.button(
            "Reset",
            f"reset_{name}",
            on_click=scope.reset,
            args=(name,),
            type="tertiary",
            icon=":material/undo:",
        )


def _is_scaled(scope: AllScope, name: str) -> bool:
    replaced = "for_all" in scope.view.data.edit_of(name)
    return name not in _NOT_SCALED and not replaced and scope.has(name)


def _percentage_row(scope: Scope, name: str) -> _Row:
    data = scope.view.data
    percent = data.percentage(name)

    def store(change: float | None) -> None:
        if change is not None and not -100 < change <= 1e6:
            raise InputError("Give a change above -100% and of at most 1,000,000%.")
        data.set_percentage(name, change or 0)

    reach: list[float] = _reach(("percentage", name), [100.0])
    reach[0] = max(reach[0], percent)
    return _Row(
        scope.view.labels.label(name),
        percent,
        [*slider_stops.PERCENTAGES, *slider_stops.round_numbers(100, reach[0])],
        store,
        partial(entry.number, percent=True),
        lambda change: f"{'+' if change > 0 else ''}{entry.written(change)}%",
    )


def _value_row(scope: Scope, name: str, optional: bool) -> _Row:
    def store(entered: float | None) -> None:
        value = entry.from_entry(name, entered)
        if problem := entry.objection(name, value):
            raise InputError(problem)
        if entered and not _is_moderate(entered):
            raise InputError(f"{entered:g} is too extreme to compute with: check its units.")
        if value is not None or optional:
            scope.set(name, value)
        elif scope.unedited(name) is not None:
            scope.reset(name)

    varies = isinstance(scope, AllScope) and scope.varies(name)
    value = scope.value(name)
    if value is None and not varies:
        value = COLUMNS[name].default
    labels = scope.view.labels if isinstance(scope, ItemScope) else scope.view.all_labels
    return _Row(
        entry.heading(name, labels),
        entry.to_entry(name, value),
        _stops(scope, name),
        store,
        lambda typed: entry.as_typed(name, typed, labels),
        partial(entry.shown, name),
        "Varies" if varies else "Not set",
    )


def _stops(scope: Scope, name: str) -> list[float]:
    column = COLUMNS[name]
    own, now = (_usable(name, value) for value in (scope.unedited(name), scope.value(name)))
    exact = [] if own is None else [own]
    if name in TARGETS:
        return [*slider_stops.TARGETS, *exact]
    if name == "min_safety_factor":
        return [*slider_stops.SAFETY_FACTORS, *exact]
    item = ItemScope(scope.view)
    centre = abs(own or now or 0) or _typical(item, name)
    # The range only ever widens, so that the slider does not shift under the hand.
    reach = _reach(
        (scope.view.item, name, own, bool(own or now)),
        [centre / slider_stops.SPAN, centre * slider_stops.SPAN],
    )
    if now and now > 0:
        reach[:] = min(reach[0], now), max(reach[1], now)
    whole = (name in _COUNTED and centre >= 1) or (column.unit == "days" and centre >= 2)
    low, high = _workable(item, name)
    values = [
        value for value in slider_stops.round_numbers(*reach, whole=whole) if low < value <= high
    ]
    zero = [0.0] if name in _MAY_BE_ZERO or column.default == 0 else []
    return [*zero, *values, *exact] or [centre]


def _reach(key: object, first: list[float]) -> list[float]:
    return state.remember("slider ranges", key, lambda: first, keep=64)


def _usable(name: str, value: Value) -> float | None:
    """Return a value as it is typed, if it is one that a slider could stop at."""
    entered = entry.to_entry(name, value)
    if not isinstance(entered, float) or entry.objection(name, value):
        return None
    return entered if entered == 0 or _is_moderate(entered) else None


def _is_moderate(value: float) -> bool:
    return 1e-15 <= abs(value) <= 1e15


def _number(item: ItemScope, name: str) -> float:
    return _usable(name, item.value(name)) or 0.0


def _typical(item: ItemScope, name: str) -> float:
    """Return where to centre the slider of an input that has no value yet. It is never used."""
    demand = _number(item, "annual_demand") or _number(item, "season_demand")
    by_name = {
        "annual_demand_sd": demand / 10,
        "season_demand": demand / 4,
        "season_demand_sd": demand / 10,
        "lead_time_sd_days": _number(item, "lead_time_days") / 4,
        "min_order_quantity": demand / 8,
        "pack_size": demand / 100,
        "annual_production_rate": demand * 4,
        "annual_holding_rate": 20.0,
        "check_days": 7.0,
        "setup_days": 0.25,
        "annual_line_hours": 2080.0,
        "salvage_value": _number(item, "unit_cost") / 5,
        "unit_price": _number(item, "unit_cost") * 2,
        "annual_backorder_cost": _number(item, "annual_holding_cost") * 20,
        "shortage_cost": _number(item, "annual_holding_cost") or _number(item, "unit_cost"),
        "unit_cost": _number(item, "annual_holding_cost") * 4,
    }
    return by_name.get(name) or (20.0 if COLUMNS[name].unit == "days" else 100.0)


def _workable(item: ItemScope, name: str) -> tuple[float, float]:
    """Return the limits that the other inputs set, so that both ends of a slider can be solved."""
    demand, column = _number(item, "annual_demand"), COLUMNS[name]
    if name == "salvage_value":
        return 0.0, _number(item, "unit_cost") * (1 - 1e-9) or math.inf
    if name in ("unit_cost", "unit_price") and "salvage_value" in item.view.model.inputs:
        return _number(item, "salvage_value"), math.inf
    if name == "annual_production_rate":
        return demand, math.inf
    if name == "annual_demand" and "annual_production_rate" in item.view.model.required:
        return 0.0, _number(item, "annual_production_rate") * (1 - 1e-9) or math.inf
    if "base_cycle_days" not in item.view.model.decisions:
        days = _number(item, "review_days") if "review_days" in item.view.model.decisions else 0.0
        if name == "review_days" and demand:
            return _number(item, "min_order_quantity") / demand * YEAR_DAYS, math.inf
        if name == "min_order_quantity" and days:
            return 0.0, demand * days / YEAR_DAYS
    return 0.0, column.high * (100 if column.kind == "share" else 1)
