"""Both joint pages: the saving against ordering alone and against today, and the calendar."""

from datetime import date

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.analysis.joint_orders import (
    against_ordering_alone,
    order_calendar,
    orders_until_repeat,
)
from invmodels.core.columns import COLUMNS
from invmodels.core.item_keys import labelled, labels_of
from invmodels.ui import state
from invmodels.ui.model_frame import View
from invmodels.ui.widgets import charts, text, theme
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.figures import saving
from invmodels.ui.widgets.method_switch import METHOD_NOTES
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace.adoption import CALENDAR_START
from invmodels.workspace.plan_day import plan_day

_PARTIES = ["cost_buyer", "cost_vendor"]
_MOST_ROWS = 30
_ORDERS, _MOST_ORDERS = 12, 60


def details(view: View) -> str:
    """Give the supplier's whole cost, of which the card's figure is one item's share."""
    total = view.case.best.filter(["cost_total", *_PARTIES]).sum()
    words = (
        f"The supplier's {text.count_of(len(view.case), 'item')} "
        f"{'costs' if len(view.case) == 1 else 'cost'} **{view.money(total['cost_total'])}** a year"
    )
    if "cost_vendor" in total:
        words += (
            f": {view.money(total['cost_buyer'])} for the buyer and "
            f"{view.money(total['cost_vendor'])} for the vendor"
        )
    return f"{words}."


def saving_tab(view: View) -> None:
    _against_today(view)
    compared = state.remember(
        "ordering alone",
        view.group_key,
        lambda: against_ordering_alone(view.case),
        progress="Solving each item alone…",
    )
    alone, together = compared[["cost_alone", "cost_together"]].sum(skipna=False)
    charts.title("Against ordering each item alone")
    if len(compared) == 1:
        st.markdown("This supplier has one item with a policy, so there is no order to share.")
        return
    st.markdown(
        f"Alone, each item would pay the whole joint order cost at its own best interval, for "
        f"{view.money(alone)} a year. Ordering together {saving(alone, together, view.labels)}."
    )
    if together > alone * (1 + 1e-6):
        fixed = "review_days" in view.case.inputs and view.case.inputs["review_days"].notna().any()
        why = "you have fixed the base cycle" if fixed else "there is little joint cost to share"
        st.caption(f"Keeping to one cycle costs more than it saves here, because {why}.")
    shown = compared.loc[compared["cost_alone"].nlargest(_MOST_ROWS).index.sort_values()]
    charts.draw(
        "alone_and_together",
        [
            charts.bars("Alone", np.arange(len(shown)), shown["cost_alone"], theme.GUIDE),
            charts.bars("Together", np.arange(len(shown)), shown["cost_together"], theme.BEST),
        ],
        "",
        view.labels.heading("cost_total"),
        280,
        xaxis=charts.item_axis(labelled(shown)["item"]),
        hovermode="x unified",
    )
    cut = f"The {len(shown)} most expensive items. " if len(shown) < len(compared) else ""
    st.caption(f"{cut}The joint cost is shared equally, so judge by the total, not by an item.")
    show_table(compared, view.data.labels)


def calendar_tab(view: View) -> None:
    settings, usual = state.workspace().settings, plan_day(view.data)
    if (adopted := view.data.adopted.get(view.item)) and adopted["first_order"]:
        usual = date.fromisoformat(adopted["first_order"])
    with st.container(horizontal=True):
        first = st.date_input(
            "First order on",
            min_value=date(2000, 1, 1),
            max_value=date(2100, 1, 1),
            width=200,
            help="Every item joins the first order.",
            **state.bound(
                "calendar_start",
                _first_day(settings.get(CALENDAR_START), usual),
                lambda day: settings.update(calendar_start=day and day.isoformat()),
            ),
        )
        orders = st.number_input(
            "Orders to show",
            1,
            _MOST_ORDERS,
            width=200,
            help="How many base cycles the calendar and its download cover.",
            **state.setting("calendar_orders", _ORDERS, range(1, _MOST_ORDERS + 1)),
        )
    case, labels = view.case, view.data.labels
    calendar = order_calendar(case, first or usual, int(orders))
    repeat = orders_until_repeat(case)
    pattern = "Every item is in every order."
    if repeat > 1:
        pattern = (
            f"The pattern repeats every {text.figure(repeat)} orders."
            if repeat <= _MOST_ORDERS
            else ""
        )
    st.markdown(
        f"An order goes out every **{text.days(case.result('base_cycle_days'))}**. {pattern}"
    )
    _calendar_chart(view, calendar)

    table = calendar.reset_index(drop=True)
    export_buttons(
        table, "order_calendar", labels, title="Calendar", notes=[METHOD_NOTES[view.model.method]]
    )
    days = calendar.groupby("order_number")["order_day"].first()
    chosen = st.selectbox(
        "Items on the order of",
        days.index.to_list(),
        format_func=lambda number: f"{days[number]} (order {number})",
        help="Choose an order to list what goes in it.",
        width=280,
        **state.setting("calendar_order", 1, days.index.to_list()),
    )
    shown = table[table["order_number"] == chosen]
    decimals = {"mean_order_quantity": 0} if case.inputs["whole_units"].eq("yes").all() else {}
    show_table(shown.drop(columns=["order_number", "order_day"]), labels, decimals=decimals)
    if case.items.path:
        st.caption("Each order's levels follow the forecast from its own day.")


def _first_day(stored: object, usual: date) -> date:
    try:
        day = date.fromisoformat(str(stored))
    except ValueError:
        return usual
    return day if 2000 <= day.year < 2100 else usual


def _calendar_chart(view: View, calendar: pd.DataFrame) -> None:
    """Draw a row for each item or, in a large group, for each multiple."""
    best, places = view.case.best, calendar.index.to_numpy()
    names, rows = pd.Series(labels_of(best)), places
    if len(best) > _MOST_ROWS:
        # Items that join only the first of the orders shown would make rows that are all alike.
        rare = calendar["order_number"].max()
        multiples, among, sizes = np.unique(
            best["multiple"].clip(upper=rare), return_inverse=True, return_counts=True
        )
        often = [f"1 in {text.figure(k, '.0f')}" if k < rare else "First only" for k in multiples]
        names = pd.Series(
            [f"{a}: {text.count_of(n, 'item')}" for a, n in zip(often, sizes, strict=True)]
        )
        rows = among[places]
    dots = pd.DataFrame({"row": rows, "day": calendar["order_day"].array}).drop_duplicates()
    days = dots["day"].unique()
    size, hover = 14 if len(days) <= 24 else 8, "%{y}<br>%{x|%-d %b %Y}"
    charts.draw(
        "order_calendar",
        [
            charts.dots(
                "", dots["day"], dots["row"], theme.BEST, "square", size, hovertemplate=hover
            )
        ],
        COLUMNS["order_day"].label,
        "",
        height=110 + 28 * len(names),
        xaxis={"type": "date", "tickformat": "%-d %b %Y", "showgrid": True}
        | ({"tickvals": list(days)} if len(days) <= _ORDERS else {}),
        yaxis=charts.item_axis(names) | {"range": [len(names) - 0.5, -0.5], "zeroline": False},
    )
    if len(best) > _MOST_ROWS:
        st.caption("Items are grouped by how many of these orders they join.")


def _against_today(view: View) -> None:
    if (today := view.today) is None:
        if view.inputs.filter(regex="^current_").notna().any(axis=None):
            st.info(
                text.note(
                    "Today's policy cannot be priced. Each of the supplier's items needs a "
                    "`current_review_days`, and each must be a whole multiple of the shortest."
                )
            )
        return
    best, cycle = view.case.best, view.case.result("base_cycle_days")
    every = text.days(today.own["base_cycle_days"])
    charts.title("Against today's interval")
    st.markdown(
        f"Today's order every {every} costs {view.money(today.cost)} a "
        f"year. Ordering every {text.days(cycle)} "
        f"{saving(today.cost, best['cost_total'].sum(), view.labels)}."
    )
    rows = [f"Today, every {every}", f"Best, every {text.days(cycle)}"]
    totals = pd.DataFrame([each.filter(like="cost_").sum() for each in (today.priced, best)])
    cost = view.labels.heading("cost_total")
    charts.stacked_costs("today_and_best", rows, totals, charts.COST_PARTS, cost)
    split = ""
    if "cost_vendor" in totals:
        buyer, vendor = (saving(a, b, view.labels) for a, b in totals[_PARTIES].T.to_numpy())
        split = f"For the buyer the change {buyer}; for the vendor it {vendor}. "
    st.caption(f"{split}Whatever today's policy does not state is priced at its best.")
