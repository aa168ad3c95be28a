"""The sidebar: the inputs that decide the answer, and then the others, folded away."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from invmodels.analysis.sensitivity import TARGETS
from invmodels.core.columns import COLUMNS
from invmodels.core.periods import period_kind
from invmodels.ui import state
from invmodels.ui.model_frame.control import breaks_control, choice_control, number_control
from invmodels.ui.model_frame.input_view import InputView
from invmodels.ui.model_frame.scope import SERVICE, AllScope, ItemScope, Scope
from invmodels.ui.model_frame.view import View
from invmodels.ui.model_frame.widget_versions import tied
from invmodels.ui.widgets import text
from invmodels.ui.widgets.method_switch import method_switch

SCOPES = ("This item", "All items")

MORE, VENDOR = "More inputs", "The vendor's figures"
FOLDS = {MORE: "model_more_open", VENDOR: "model_vendor_open"}  # with the setting of each

_DEMAND = ("annual_demand", "annual_demand_sd")
_CHOICES = ("shortage_rule", "distribution", "whole_units")
_OF_A_VENDOR = ("annual_production_rate", "vendor_setup_cost", "annual_vendor_holding_cost")
_BREAKS, _RULE = "price_breaks", "discount_rule"
_COST, _RATE = "annual_holding_cost", "annual_holding_rate"
_OF_A_LINE = ("setup_days", "annual_line_hours")
_SEVERAL = "several"
_FIRST_TARGET = 0.95
_SWITCHED_ON = "model_inputs_on"


def show_inputs(view: View) -> None:
    scope = choose_scope(view)
    model = view.model
    inputs = [
        name for name in model.inputs if name not in (model.group_column, model.shared_column)
    ]
    if not view.shares:
        inputs = [name for name in inputs if name not in _OF_A_LINE]
    holding = [name for name in (_COST, _RATE) if scope.has(name)] or [_COST]
    if isinstance(scope, ItemScope):
        holding = holding[:1]  # an item's own holding cost leaves its rate unused
    needed = {*model.required, *holding} - ({_COST} - {*holding})
    if view.shares:
        needed.add("setup_days")
    if _RATE in holding:
        needed.add("unit_cost")
    vendor = list(_OF_A_VENDOR) if needed.issuperset(_OF_A_VENDOR) else []
    main = [n for n in inputs if n in needed and n not in (*_DEMAND, *vendor, model.group_value)]
    costs = [name for name in main if name == _RATE or "{currency}" in COLUMNS[name].unit]

    if model.group_value:
        heading(*_group_heading(scope))
        number_control(scope, model.group_value)
    heading("Demand", _demand_basis(view) if isinstance(scope, ItemScope) else "")
    controls(scope, demand_inputs(scope, _DEMAND))
    heading("Supply and costs", _lead_time_basis(view) if isinstance(scope, ItemScope) else "")
    controls(scope, [name for name in main if name not in costs] + costs)
    service = _service(scope)
    if len(model.methods) > 1:
        method_switch(view.data)

    drawn = {*_DEMAND, *_CHOICES, *main, *vendor, *service, model.group_value, _COST, _RATE, _RULE}
    optional = [name for name in inputs if name not in drawn]
    has_price = isinstance(scope, ItemScope) and isinstance(scope.value("unit_cost"), float)

    def more() -> None:
        controls(scope, _CHOICES)
        _optional(scope, optional + [_RATE] * has_price, _RATE in holding)

    if vendor:
        fold(scope, vendor, lambda: controls(scope, vendor), VENDOR)
    fold(scope, [*_CHOICES, *optional], more)


def demand_inputs(scope: Scope, mean_and_sd: Sequence[str]) -> Sequence[str]:
    """Poisson demand has the spread that its mean gives it."""
    return mean_and_sd[: 1 if scope.value("distribution") == "poisson" else 2]


def fold(scope: Scope, names: Sequence[str], draw: Callable[[], None], title: str = MORE) -> None:
    """Draw inputs only on request. While they are hidden, list those that act on the answer."""
    place = st.expander(title, **state.setting(FOLDS[title], False))
    if place.open:
        with place, st.container(gap="xsmall"):
            draw()
    elif in_use := [_in_words(scope, name) for name in names if _acts(scope, name)]:
        st.caption("  \n".join(map(text.markdown, in_use)))


def _acts(scope: Scope, name: str) -> bool:
    return name != "whole_units" and scope.has(name)  # the answer itself shows whole units


def _in_words(scope: Scope, name: str) -> str:
    labels = scope.view.labels
    if isinstance(scope, AllScope) and (scope.varies(name) or scope.view.data.percentage(name)):
        return f"{labels.label(name)}: by item"
    return f"{labels.label(name)}: {text.value_of(name, scope.value(name), labels)}"


def choose_scope(view: InputView) -> Scope:
    if len(view.data.names) == 1:
        return ItemScope(view)
    settings = state.workspace().settings
    for_all = st.toggle(
        "Edit all items at once",
        help="Most inputs then move by a percentage, and an item's own edit overrides that. Every "
        "edit is a trial: the plan does not use it until you press Keep.",
        **state.bound(
            "model_scope",
            settings.get("model_scope") == SCOPES[1],
            lambda on: settings.update(model_scope=SCOPES[on]),
        ),
    )
    return AllScope(view) if for_all else ItemScope(view)


def heading(title: str, remark: str = "") -> None:
    st.markdown(
        f"###### {title}" + (f" :gray[{text.markdown(remark)}]" if remark else ""), anchors=False
    )


def _demand_basis(view: View) -> str:
    """Finish the phrase "Demand ...", for the item's demand before any edit."""
    data = view.data
    if view.item in data.entries.typed.get("annual_demand", ()):
        return "as typed on the Data page"
    filled = data.from_history.get("annual_demand")
    if data.history is None or filled is None or not filled[data.positions(view.item)[0]]:
        return "from the item table" if pd.notna(view.own_base_inputs.get("annual_demand")) else ""
    if view.source.forecast:
        return "from the coming year's forecast"
    if (history := data.history_of(view.item)) is None:
        return "from the history"
    known = int(history.iloc[0].count())
    return f"from {text.count_of(known, period_kind(data.history.columns).name)} of history"


def _lead_time_basis(view: View) -> str:
    if (learnt := view.data.learnt) is None:
        return ""
    row = learnt.rows.iloc[view.data.positions(view.item)[0]]
    if pd.isna(row["lead_time_days"]):
        return ""
    return "lead time from receipts" if row["used"] else "lead time kept, not from receipts"


def _group_heading(scope: Scope) -> tuple[str, str]:
    view = scope.view
    title = COLUMNS[view.model.group_column or ""].label
    if isinstance(scope, AllScope):
        return title, "each one's own"
    shared = f"shared by {text.count_of(len(view.members), 'item')}"
    return title, f"{view.group}, {shared}" if view.group else shared


def controls(scope: Scope, names: Sequence[str], *, optional: bool = False) -> None:
    for name in names:
        if name == _BREAKS:
            breaks_control(scope)
        elif COLUMNS[name].choices:
            choice_control(scope, name)
        else:
            number_control(scope, name, optional=optional)


def _service(scope: Scope) -> list[str]:
    """Draw the choice of what sets the safety stock, and its input. Return the columns drawn."""
    active = [name for name in SERVICE if scope.has(name)]
    shown = active or [SERVICE[0]]
    with st.container(key="choice_service", gap=None):
        st.selectbox(
            "Safety stock set by",
            [*SERVICE, _SEVERAL] if len(active) > 1 else SERVICE,
            format_func=lambda name: COLUMNS[name].label if name in COLUMNS else "Several",
            help="If you cannot name the cost of a shortage, choose a target. A fill rate is the "
            "share of demand served from stock; cycle service is the share of orders that arrive "
            "before stock runs out. To combine them, see “More inputs”.",
            **tied(
                "service_basis",
                _SEVERAL if len(active) > 1 else shown[0],
                lambda name: _set_service(scope, name),
            ),
        )
    controls(scope, shown, optional=len(active) > 1)
    return shown


def _set_service(scope: Scope, chosen: str) -> None:
    if chosen != _SEVERAL:
        for name in SERVICE:
            if name != chosen:
                scope.set(name, None)
        _switch_on(scope, chosen)


def _optional(scope: Scope, names: list[str], by_rate: bool) -> None:
    settings = state.workspace().settings
    asked_for = settings.get(_SWITCHED_ON, [])
    on = [
        name
        for name in names
        if (by_rate if name == _RATE else scope.has(name) or name in asked_for)
        or (name != _RATE and scope.is_edited(name) and scope.value(name) is not None)
    ]

    def switch(chosen: list[str]) -> None:
        for name in set(chosen) - set(on):
            _switch_on(scope, name)
        for name in set(on) - set(chosen):
            _switch_off(scope, name)
        kept = [name for name in asked_for if name not in names]
        settings[_SWITCHED_ON] = kept + [
            name
            for name in chosen
            if name not in (*SERVICE, _RATE) and (name in asked_for or name not in on)
        ]

    st.pills(
        "Switch on those that apply",
        names,
        selection_mode="multi",
        format_func=_pill_label,
        wrap=True,
        **tied("more_inputs", list(on), switch),
    )
    if _BREAKS in on and "unit_cost" in names and "unit_cost" not in on:
        on.insert(on.index(_BREAKS), "unit_cost")  # the price below the first break
    controls(scope, [name for name in on if name != _RATE], optional=True)


def _pill_label(name: str) -> str:
    special = {
        "review_days": "Fixed review period",
        "lead_time_sd_days": "Variable lead time",
        _RATE: "Holding cost as a rate",
    }
    return special.get(name, COLUMNS[name].label)


def _switch_on(scope: Scope, name: str) -> None:
    """Start from the data's value, or else from one that leaves the policy about as it is."""
    view, own = scope.view, ItemScope(scope.view)
    if name == _RATE:
        cost, price = scope.value(_COST), scope.value("unit_cost")
        rate = scope.unedited(_RATE)
        if rate is None and isinstance(cost, float) and isinstance(price, float) and price > 0:
            rate = min(cost / price, COLUMNS[_RATE].high)
        if rate is not None:
            scope.set(_COST, None)
            scope.set(_RATE, rate)
        return
    start = own.unedited(name)
    if isinstance(scope, AllScope):
        scope.unedit(name)
        # Items keep their own values, but a target is of use only if every item has one.
        if scope.has(name) and (name not in TARGETS or view.data.base[name].notna().all()):
            return
    if start is None and name in TARGETS:
        start = _FIRST_TARGET
    if start is None and isinstance(view, View) and view.status == "ok":
        if name == "shortage_cost":
            implied = view.own["implied_shortage_cost"]
            start = 0.0 if pd.isna(implied) else text.estimate(implied)
        elif name == "annual_backorder_cost":
            # At the best level, the share of time in stock is about b/(b + h).
            odds = view.own["fill_rate"] / max(1 - view.own["fill_rate"], 1e-3)
            start = text.estimate(view.case.holding_cost * odds, 2)
        elif name == "review_days":
            start = float(-(-view.own.get("base_cycle_days", view.own[name]) // 1))
    scope.set(name, start)


def _switch_off(scope: Scope, name: str) -> None:
    if name == _RATE:
        rate, price = scope.value(_RATE), scope.value("unit_cost")
        if not (isinstance(rate, float) and isinstance(price, float)):
            return
        scope.set(_COST, rate * price)
    scope.set(name, None)
