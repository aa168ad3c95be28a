"""Under a model's answer: what to do today, how the plan differs, and “Use this policy”."""

import math

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.item_keys import labelled, labels_of
from invmodels.core.question import Ambiguous
from invmodels.core.wording import decimals_for
from invmodels.models import MODELS
from invmodels.ui import page, state
from invmodels.ui.model_frame.view import View
from invmodels.ui.plan import controls, work
from invmodels.ui.widgets import text
from invmodels.workspace import adoption
from invmodels.workspace.plan_day import doubt_of_day
from invmodels.workspace.planning import WorkspacePlan
from invmodels.workspace.policy_today import PolicyToday, policy_today
from invmodels.workspace.ungovernable import CAPS, linked_rows, refusals

# With more items, the plan takes too long to be made unasked on a model's page.
_QUICK = 300
_ASKED = "model_plan_asked"
_LEVELS = {"reorder_point": "reorders at", "order_up_to": "orders up to"}


def show_adoption(view: View) -> None:
    kept, adopted = view.data.without_trials, view.data.adopted.get(view.item)
    ours = adopted is not None and adopted["model"] == view.model.name
    if why := _refusal(view):
        st.caption(f"The Plan sets this item's levels itself. {why}")
        return
    doubt, wanted = _doubt(view), _needs_plan(view)
    too_slow = len(kept.names) > _QUICK and st.session_state.get(_ASKED) != kept.token
    made = _plan(view) if wanted and not doubt and not too_slow else None
    with st.container(key="adoption", gap="xsmall"):
        in_force = made is not None and ours and _is_in_force(view, made, _terms(view))
        if made and in_force:
            _show_governed(view, made)
        elif made:
            _show_today(view, made, _terms(view))
        elif doubt and (view.model.periodic or _has_stock(view) or adopted):
            _ask_for_day(view, doubt)
            if view.model.periodic:  # its schedule starts on that day
                return
        if adopted and not in_force:
            _show_other(view, made, ours)
        with st.container(horizontal=True, vertical_alignment="center"):
            _buttons(view, offer=not (in_force if made else ours))
            if wanted and too_slow and not doubt:
                st.button(
                    "Compare with the Plan",
                    "adopt_compare",
                    "Says what to order today. It plans every item, so it takes a while.",
                    on_click=lambda: st.session_state.update({_ASKED: kept.token}),
                    type="tertiary",
                )


def show_line_adoption(view: View) -> None:
    """The card has said what to make first, and the plan's own levels know nothing of the line."""
    adopted = view.data.adopted
    ours = all(
        item in adopted and adopted[item]["model"] == view.model.name for item in _solved(view)
    )
    tried = adoption.tried_inputs(view.data, view.model, view.members)
    with st.container(key="adoption", gap="xsmall"):
        if doubt := _doubt(view):
            _ask_for_day(view, doubt)
            return
        if ours:
            words = "The Plan orders each item's run on its own turn, up to its level."
            words += " It leaves out the trial." * bool(tried)
            st.markdown(f":green-badge[:material/check: In the Plan] {words}")
        elif view.item in adopted and adopted[view.item]["model"] != view.model.name:
            _show_other(view, None, ours=False)
        with st.container(horizontal=True, vertical_alignment="center"):
            _buttons(view, offer=bool(tried) or not ours)


def _doubt(view: View) -> Ambiguous | None:
    kept = view.data.without_trials
    key = kept.history_token, kept.token
    return state.remember("day in doubt", key, lambda: doubt_of_day(kept))


def _refusal(view: View) -> str:
    kept, rows = view.data.without_trials, [view.row]
    linked = state.remember("linked rows", kept.token, lambda: linked_rows(kept))
    if view.item not in linked and not any(name in view.inputs for name in CAPS):
        return ""  # this runs at every move of a slider
    return refusals(linked, view.inputs.iloc[rows], view.results.iloc[rows]).item()


def _solved(view: View) -> pd.Index:
    return labels_of(view.results[view.results["status"] == "ok"])


def _ask_for_day(view: View, question: Ambiguous) -> None:
    st.markdown(text.note(question.question))
    controls.day_buttons(view.data, question)


def _has_stock(view: View) -> bool:
    return bool(pd.notna(view.own_inputs.get("on_hand")))


def _needs_plan(view: View) -> bool:
    own_history = view.data.history is not None and not view.data.sample
    return own_history or _has_stock(view) or view.item in view.data.adopted


def _plan(view: View) -> WorkspacePlan | None:
    """The plan takes no trial, so a slider leaves it as it is."""
    try:
        return work.current_plan(view.data.without_trials)
    except (InputError, Ambiguous):
        return None  # the Plan page asks for what it lacks


def _terms(view: View) -> pd.Series:
    rows = [view.row]
    return state.remember(
        "policy terms",
        view.key,
        lambda: adoption.policy_terms(view.model, view.inputs.iloc[rows], view.results.iloc[rows]),
    ).iloc[0]


def _is_in_force(view: View, made: WorkspacePlan, terms: pd.Series) -> bool:
    """Tell whether the plan carries out the very policy that the page shows."""
    if view.item not in made.adopted.table.index:
        return False
    used = made.adopted.table.loc[view.item]
    same_method = view.data.adopted[view.item]["method"] == view.model.method
    return same_method and all(
        math.isclose(used[name], terms[name], rel_tol=1e-3) or pd.isna(terms[name])
        for name in adoption.FIGURES
    )


def _units(view: View, quantity: float) -> str:
    return text.markdown(text.quantity(quantity, view.labels))


def _to_order(view: View, quantity: float) -> str:
    """Write an order in full, as the purchase order will have it."""
    if round(quantity, decimals_for(quantity)) == quantity:
        return _units(view, quantity)
    return text.markdown(f"{text.number(quantity, 2)} {view.labels.unit}".strip())


def _show_today(view: View, made: WorkspacePlan, terms: pd.Series) -> None:
    own = pd.Series({"fill_rate": view.own["fill_rate"], "annual_demand": view.case.coming_demand})
    today = policy_today(made.plan.stages, view.item, terms, own)
    if today is None:
        st.caption("The Plan does not order this item: see its card there.")
        return
    if not math.isnan(today.position):
        stock = f"Stock on hand plus on order is {_units(view, today.position)}"
        if today.order > 0:
            words = f"**Order {_to_order(view, today.order)} today.** {stock}."
        elif today.reached and not view.model.periodic:
            falls = f"and will reach the reorder point about {today.reached}"
            words = f"**Order nothing today.** {stock}, {falls}."
        else:
            words = f"**Order nothing today.** {stock}."
        st.markdown(f":gray-badge[{made.plan.as_of}] {words}")
    disagree = (today.order > 0) != (today.plan_order > 0)
    if (today.causes or disagree) and view.item not in made.adopted.table.index:
        st.caption(_difference(view, today, terms, own["annual_demand"]))


def _difference(view: View, today: PolicyToday, terms: pd.Series, demand: float) -> str:
    words = f"The Plan {_LEVELS[today.level_name]} {_units(view, today.level)}"
    if not math.isnan(today.plan_order):
        order = _to_order(view, today.plan_order) if today.plan_order else "nothing"
        words += f", and today orders {order}"
    watched = not view.model.periodic and not view.case.value("check_days")
    ours = "all the time" if watched else f"every {text.days(terms['review_days'])}"
    fills = [text.markdown(text.percent(x)) for x in (today.plan_fill_rate, view.own["fill_rate"])]
    rates = [_units(view, text.estimate(x)) for x in (today.plan_demand, demand)]
    reasons = {
        "fixed": "Its levels are fixed there.",
        "review": f"It looks at stock every {text.days(round(today.plan_review_days))}, and this "
        f"policy {ours}.",
        "demand": f"It expects demand at a rate of {rates[0]} a year, and this policy {rates[1]}.",
        "service": f"It serves {fills[0]} of this item's demand, and this policy {fills[1]}.",
        "errors": "It allows differently for order sizes and for the forecast's error.",
    }
    return " ".join([f"{words}.", *(reasons[cause] for cause in today.causes)])


def _show_governed(view: View, made: WorkspacePlan) -> None:
    row = state.remember("plan row", (made.key, view.item), lambda: _row(view, made))
    if row["status"] == "invalid":
        st.caption(f"The Plan cannot carry this policy out. {text.note(row['note'])}")
        return
    words = "Add its stock on hand on the Data page, to see what to order."
    if row.get("order_now", math.nan) > 0:
        words = f"**Order {_to_order(view, row['order_now'])} today.**"
    elif pd.notna(row.get("order_now")):
        words = "**Order nothing today.**"
    if row.get("later_order_date"):
        when = "on" if view.model.periodic else "expected about"
        words += f" The next order is {when} {row['later_order_date']}."
    st.markdown(f":green-badge[:material/check: In the Plan] {words}")
    fill, notes = text.markdown(text.percent(row["fill_rate"])), []
    if moved := made.adopted.changes(view.item).get(view.item):
        notes.append(f"{text.note(moved)}.")
    days = made.adopted.table["review_days"][view.item]
    if view.model.periodic:
        notes.append(f"By its own forecast, the Plan expects it to serve {fill}.")
    else:
        often = "day" if days == 1 else text.days(days)
        notes.append(f"The Plan expects it to serve {fill} if you check its stock every {often}.")
        if days < (period := made.plan.stages.catalogue.period).days / 2:
            rarely = state.remember(
                "checked rarely", view.key, lambda: _if_checked(view, period.days)
            )
            if rarely < row["fill_rate"]:
                share = text.markdown(text.percent(rarely, 0))
                notes.append(f"Checked only once a {period.name}, it would serve about {share}.")
    st.caption(" ".join(notes))


def _row(view: View, made: WorkspacePlan) -> pd.Series:
    table = made.plan.table
    return table[labelled(table.filter(["item", "location"]))["item"] == view.item].iloc[0]


def _if_checked(view: View, days: float) -> float:
    """Return the policy's fill rate if stock is looked at only so often."""
    rows, model = [view.row], view.model.using("exact")
    inputs = view.inputs.iloc[rows].assign(check_days=days)
    policy = view.results.iloc[rows].filter(["item", "location", *model.decisions])
    return float(model.evaluate(inputs, policy).table["fill_rate"].iloc[0])


def _show_other(view: View, made: WorkspacePlan | None, ours: bool) -> None:
    """Say what the plan follows, where it is not what the page shows."""
    adopted = view.data.adopted[view.item]
    title = "this model" if ours else MODELS[adopted["model"]].title
    words = f"The Plan follows {title}"
    if made and view.item in made.adopted.table.index:
        used = made.adopted.table.loc[view.item]
        figures = [
            f"{COLUMNS[name].label.lower()} {text.value_of(name, used[name], view.labels)}"
            for name in adoption.FIGURES
            if pd.notna(used[name]) and (name != "review_days" or used[name] > 1)
        ]
        words += f", with {text.markdown(', '.join(figures))}"
        if ours and adoption.tried_inputs(view.data, view.model, view.members):
            words += ". It leaves out the trial"
        elif ours and adopted["method"] != view.model.method:
            words += f", by the {adopted['method']} method"
        elif ours and view.model.periodic:
            words += ". It keeps the order days that you adopted"
    elif made:
        words = "The adopted model has no answer now, so the Plan sets its own levels"
    st.markdown(f":blue-badge[In the Plan] {words}.")


def _buttons(view: View, *, offer: bool) -> None:
    data, members, everyone = view.data, view.members, view.data.names.to_list()
    governed = [item for item, one in data.adopted.items() if one["model"] == view.model.name]
    if offer:
        whom = f" for these {text.count_of(len(members), 'item')}" if len(members) > 1 else ""
        _adopt_button(view, members, f"use this policy{whom}", "adopt", primary=True)
    if view.item in data.adopted:
        if st.button("See the orders", "adopt_orders", type="secondary" if offer else "primary"):
            _open_plan(view)
        own = (
            [item for item in members if item in governed] if view.item in governed else [view.item]
        )
        st.button(
            "Stop using it",
            "adopt_stop",
            "The Plan sets its own levels again.",
            on_click=data.stop_adopting,
            args=(own,),
            type="tertiary",
        )
    if len(members) < len(everyone) and len(governed) < len(everyone):
        words = f"use this model for all {text.count_of(len(everyone), 'item')}"
        _adopt_button(view, None, words, "adopt_all", primary=False)


def _adopt_button(
    view: View, items: list[str] | None, words: str, key: str, *, primary: bool
) -> None:
    tried = adoption.tried_inputs(view.data, view.model, items)
    about = "The Plan and its purchase orders then follow this model, solved again on new data."
    if tried:
        words = f"Keep the trial and {words}"
        about += " This keeps the trials that the policy rests on, even one that is for all items."
    st.button(
        words[0].upper() + words[1:],
        key,
        about,
        on_click=_adopt,
        args=(view, items),
        type="primary" if primary else "tertiary",
    )


def _adopt(view: View, items: list[str] | None) -> None:
    data, wanted = view.data, items or view.data.names.to_list()
    adoption.keep_tried(data, view.model, items)
    done = adoption.adopt(data, state.workspace().settings, view.model, wanted, state.remember)
    if missed := len(wanted) - len(done):
        st.toast(f"Not used for {text.count_of(missed, 'item')}. Choose one to see why.")


def _open_plan(view: View) -> None:
    if view.data.sample:  # the Plan opens on a sample of its own
        state.workspace().show_sample(view.data.sample.name)
    work.open_tab("Make" if view.model.makes else "Orders")
    page.go_to("plan")
