"""A policy in words, from the decisions that its model declares. Everything here is Markdown."""

from invmodels.core.columns import COLUMNS
from invmodels.core.units import YEAR_DAYS
from invmodels.ui.model_frame.view import View
from invmodels.ui.widgets import text

_POSITION = "stock on hand plus on order"


def policy_sentence(view: View) -> str:
    """Say what to do."""
    own, decisions = view.own, view.model.decisions

    def shown(name: str) -> str:
        return f":primary[{view.shown(name)}]"

    if decisions == ("reorder_point", "order_up_to"):
        return (
            f"When {_POSITION} is {shown('reorder_point')} or less, order up to "
            f"{shown('order_up_to')}"
        )
    if "order_quantity" in own and "reorder_point" in own:
        verb = "Make" if "run_days" in own else "Order"
        return (
            f"{verb} {shown('order_quantity')} when {_POSITION} falls to {shown('reorder_point')}"
        )
    if "review_days" in own and "order_up_to" in own:
        return (
            f"Every {shown('review_days')}, order enough to bring {_POSITION} up to "
            f"{shown('order_up_to')}"
        )
    return " · ".join(f"{COLUMNS[name].label}: {shown(name)}" for name in decisions)


def policy_details(view: View) -> str:
    """Say how often the item is ordered, and how it fits in with its supplier."""
    own, sentences = view.own, []
    if "base_cycle_days" in own:
        supplier = text.markdown(view.group) or "the supplier"
        every = (
            "every order"
            if own["multiple"] == 1
            else f"one order in {text.figure(own['multiple'], ',.0f')}"
        )
        sentences.append(
            f"Order from {supplier} every {view.shown('base_cycle_days')}, with this item in "
            f"{every}."
        )
    if "order_quantity" in own:
        days = YEAR_DAYS / own["orders_per_year"]
        size = "" if "order_quantity" in view.model.decisions else view.shown("order_quantity")
        every = text.days(round(days) if days >= 3 else round(days, 1) or days)
        sentences.append(
            f"A run starts every {every}, on average."
            if view.model.makes
            else f"An order{size and ' of about '}{size} goes out every {every}, on average."
        )
        if view.model.method == "exact" and (check := view.case.value("check_days")):
            sentences.append(f"Check the stock every {text.days(check)}.")
    if "shipments_per_batch" in own:
        count = own["shipments_per_batch"]
        shipments = "one shipment" if count == 1 else f"{text.figure(count, ',.0f')} shipments"
        sentences.append(f"The vendor makes {shipments} from each production batch.")
    return " ".join(sentences)
