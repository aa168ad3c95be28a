"""The top of the Data page: what is loaded, and the one thing to do next."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.validation import read_table
from invmodels.models import MODELS
from invmodels.ui import page, state
from invmodels.ui.data import review, uploads, values
from invmodels.ui.widgets import asking, tables, text
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.uploads.update_items import no_item_in_both

_FIRST_MODEL = MODELS["continuous"]
_MODEL_NEEDS = (*_FIRST_MODEL.required, "shortage_cost")
_PLAN_NEEDS = ("lead_time_days", "unit_cost", "on_hand")
_NEED_WORDS = {
    "annual_demand": "demand",
    "annual_demand_sd": "the standard deviation of demand",
    "lead_time_days": "lead times",
    "unit_cost": "unit costs",
    "on_hand": "stock on hand",
    "order_cost": "order costs",
    "annual_holding_cost": "holding costs",
    "shortage_cost": "a shortage cost or a service target",
}
_BELOW = "under “Lead times, costs and stock”"


@dataclass(frozen=True)
class Step:
    """`code` names the step. Its sentence and details are Markdown."""

    code: str
    sentence: str
    details: str = ""

    @property
    def is_typing(self) -> bool:
        return self.code in ("give", "fix")


def next_step(data: Dataset) -> Step:
    lacks, faults = _check(data)
    space, total = state.workspace(), len(data.names)
    if not data.sample and state.remember("apart", data.base_token, lambda: no_item_in_both(space)):
        check = "Check that both files name their items alike, and that the item column is right."
        return Step("unmatched", "No item is in both files", check)
    if _is_summed(data):
        why = "One location supplies another, but the demand of all locations was added up."
        return Step("apart", "Next, keep the locations apart", why)
    if old := data.old_stock:
        what = "open orders" if data.old_orders() else "stock"
        return Step("old", f"Add today's {what} before you order", text.note(" ".join(old)))
    # The plan makes do with what some items have. A model needs every item's figures.
    missing = [name for name in _PLAN_NEEDS if lacks[name] == total]
    if data.history is None:
        missing = [name for name in _MODEL_NEEDS if lacks[name]]
    if missing:
        needs = [
            _NEED_WORDS[name] + f" ({text.count_of(lacks[name], 'item')})" * (lacks[name] < total)
            for name in missing
        ]
        listed = " and ".join(filter(None, (", ".join(needs[:-1]), needs[-1])))
        details = f"Upload them in an item table, or type them {_BELOW}."
        if missing == ["on_hand"]:
            details += " Without stock, the plan gives levels but no orders."
        return Step("give", f"Next, give {listed}", details)
    if len(faults):
        count = text.count_of(len(faults), "item")
        return Step("fix", f"Next, fix the values of {count}", f"They are listed {_BELOW}.")
    if data.history is None:
        return Step("ready", f"{text.count_of(total, 'item')} ready for a policy")
    later = "" if data.sample else "Each month, add the latest demand and today's stock below."
    return Step("ready", "Ready for the plan", later)


def show_next_step(data: Dataset, step: Step) -> None:
    card, row = page.answer_card(step.sentence, step.details)
    for label, value in review.history_figures(data).items():
        row.metric(label, text.markdown(value))
    with card, st.container(horizontal=True, vertical_alignment="center"):
        if step.code == "apart":
            uploads.locations_apart_button("locations_apart")
        elif step.code != "unmatched":
            _way_on(data, is_next=step.code == "ready")
        if step.code == "old":
            _old_stock_buttons(data)
        values.offer_currency(data)


def show_faults(data: Dataset) -> None:
    _, faults = _check(data)
    if len(faults):
        st.warning(
            f"No policy can be set for {text.count_of(len(faults), 'item')} until these are fixed.",
            icon=":material/warning:",
        )
        tables.show_table(faults)


def _way_on(data: Dataset, *, is_next: bool) -> None:
    label, key, name = "Open the plan", "open_plan", "plan"
    if data.history is None:
        label, key, name = "See when and how much to order", "open_model", _FIRST_MODEL.module
    arrow = ":material/arrow_forward:"
    if st.button(label, key, type="primary" if is_next else "secondary", icon=arrow):
        page.go_to(name)
    lacks, _ = _check(data)
    if data.history is not None and all(lacks[name] < len(data.names) for name in _MODEL_NEEDS):
        page.link(_FIRST_MODEL.module, "Or find each item's cheapest policy")


def _old_stock_buttons(data: Dataset) -> None:
    st.button("These figures are current", "stock_is_current", on_click=data.confirm_stock)
    if data.old_orders():
        st.button(
            "They have all been delivered",
            "clear_old_orders",
            on_click=data.clear_old_orders,
            help="Sets the old figures for what is on order and backordered to 0.",
        )


def _is_summed(data: Dataset) -> bool:
    """Tell whether one location supplies another, though their demand was read as one."""
    items = state.workspace().items
    if data.sample or items is None or not uploads.locations_were_summed():
        return False
    return bool(items.filter(["source"]).replace("", None).notna().any(axis=None))


def _check(data: Dataset) -> tuple[dict[str, int], pd.DataFrame]:
    """Count the items that lack each needed input, and list those with a bad value."""

    def check() -> tuple[dict[str, int], pd.DataFrame]:
        lacks = {name: int(asking.lacking(data.base, name).sum()) for name in _NEED_WORDS}
        items = read_table(data.base, ITEM_COLUMNS, ITEM_COLUMNS, "item table")
        notes = pd.DataFrame({"item": data.names, "note": items.state(items.valid)["note"]})
        return lacks, notes[~items.valid]

    return state.remember("data check", data.base_token, check)
