"""Say whether the data is ready for a policy, and what to do next."""

import pandas as pd
import streamlit as st

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.validation import read_table
from invmodels.models import MODELS
from invmodels.ui import page, state
from invmodels.ui.chooser import DESTINATIONS
from invmodels.ui.widgets import asking, tables, text
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.uploads.update_items import no_item_in_both

_FIRST_MODEL = MODELS["continuous"]
_NEEDS = (*_FIRST_MODEL.required, "shortage_cost")
_PLAN_NEEDS = ("lead_time_days", "unit_cost")
_NEED_WORDS = {
    "annual_demand": "demand, from a history or typed in",
    "annual_demand_sd": "the standard deviation of demand",
    "lead_time_days": "a lead time",
    "unit_cost": "a unit cost",
    "order_cost": "an order cost",
    "annual_holding_cost": "a holding cost, or a holding rate with a unit cost",
    "shortage_cost": "a shortage cost or a service target",
}


def show_status(data: Dataset) -> None:
    """One line, under the uploads: ready, or what is still needed."""
    lacks, faults = _check(data)
    total = len(data.names)
    space = state.workspace()
    if not data.sample and state.remember("apart", data.base_token, lambda: no_item_in_both(space)):
        st.warning(
            "**No item is in both files.** Check in step 2 that both name their items alike, and "
            "that the right column was taken for the item.",
            icon=":material/warning:",
        )
        return
    for_plan = [name for name in _PLAN_NEEDS if asking.lacking(data.base, name).all()]
    plannable = data.history is not None and not for_plan
    if lacks and plannable and not len(faults):
        if not data.old_stock:
            st.success("**Ready for the catalogue plan.**", icon=":material/check:")
    elif lacks and not plannable:
        needs = _needs(data)
        if data.history is not None:  # step 4 lists what the cost models need besides
            needs = f"{' and '.join(_NEED_WORDS[name] for name in for_plan)}, for the plan"
        st.info(f"**Next, in [step 3](#costs), give:** {needs}.", icon=":material/edit:")
    elif len(faults):
        st.warning(
            f"**{text.count_of(len(faults), 'item')} with a value to fix**, listed in [step "
            "3](#costs).",
            icon=":material/warning:",
        )
    elif not data.old_stock:
        ready = f"**{text.count_of(total, 'item')} ready for a policy.**"
        st.success(f"{ready} Check the data below, or go straight on.", icon=":material/check:")
    _stock_age(data)
    with st.container(horizontal=True, vertical_alignment="center"):
        if plannable and st.button(
            "Open the plan", "open_plan", type="primary", icon=":material/arrow_forward:"
        ):
            page.go_to("plan")
        if len(faults) < total and all(count < total for count in lacks.values()):
            page.link(_FIRST_MODEL.module, "See when and how much to order")


def _stock_age(data: Dataset) -> None:
    if old := data.old_stock:
        only_orders = bool(data.old_orders())
        what = "open orders" if only_orders else "stock"
        st.warning(
            f"**Add today's {what} before you order.** {text.note(' '.join(old))}",
            icon=":material/history:",
        )
        with st.container(horizontal=True):
            st.button("These figures are current", "stock_is_current", on_click=data.confirm_stock)
            if only_orders:
                st.button(
                    "They have all been delivered",
                    "clear_old_orders",
                    on_click=data.clear_old_orders,
                    help="Sets the old figures for what is on order and backordered to 0.",
                )


def show_faults(data: Dataset) -> None:
    _, faults = _check(data)
    if len(faults):
        st.warning(
            f"No policy can be set for {text.count_of(len(faults), 'item')} until these are fixed.",
            icon=":material/warning:",
        )
        tables.show_table(faults)


def show_ways_on(data: Dataset) -> None:
    if needs := _needs(data):
        st.info(f"**The cost models still need:** {needs}.", icon=":material/edit:")
    ways = [
        (_FIRST_MODEL.module, *DESTINATIONS[_FIRST_MODEL.module]),
        ("which_model", "Which model?", "A few questions lead to the page for your decision."),
    ]
    if data.history is not None:
        ways[:0] = [
            ("plan", *DESTINATIONS["plan"]),
            ("demand", "Demand", "See each item's trend, season and pattern, and its forecast."),
        ]
    with st.grid(4, min_column_width=220, border=True):
        for name, title, summary in ways:
            with st.container(gap="xsmall"):
                page.link(name, f"**{title}**")
                st.caption(summary)


def _needs(data: Dataset) -> str:
    lacks, _ = _check(data)
    return "; ".join(
        _NEED_WORDS.get(name, ITEM_COLUMNS[name].label.lower())
        + ("" if count == len(data.names) else f" ({text.count_of(count, 'item')})")
        for name, count in lacks.items()
    )


def _check(data: Dataset) -> tuple[dict[str, int], pd.DataFrame]:
    """Count the items that lack each needed input, and list those with a bad value."""

    def check() -> tuple[dict[str, int], pd.DataFrame]:
        lacks = {name: int(asking.lacking(data.base, name).sum()) for name in _NEEDS}
        items = read_table(data.base, ITEM_COLUMNS, ITEM_COLUMNS, "item table")
        notes = pd.DataFrame({"item": data.names, "note": items.state(items.valid)["note"]})
        return {name: count for name, count in lacks.items() if count}, notes[~items.valid]

    return state.remember("data check", data.base_token, check)
