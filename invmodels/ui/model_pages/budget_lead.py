"""The top of the budget page: the group's answer, the cash that it needs, and the way to a buy."""

import math
from dataclasses import replace

import streamlit as st

from invmodels.analysis.budgets import total_budget
from invmodels.analysis.cash_today import CashToday, cash_today
from invmodels.core.columns import COLUMNS
from invmodels.ui import page, state
from invmodels.ui.model_frame import View, headline
from invmodels.ui.plan import spending, work
from invmodels.ui.report.document import Report
from invmodels.ui.widgets import text


def card(view: View) -> None:
    """Lead with the group's cash, and then the chosen item's part in it."""
    box, row = page.answer_card(*_answer(view))
    for label, amount, about in _figures(view):
        row.metric(label, view.money(amount), help=text.note(about))
    with box:
        st.markdown(_margin(view, view.case.value("budget")))
        headline.show_in_brief(view)
        _link(view)


def for_report(view: View, report: Report) -> Report:
    """Lead the report with the group too. The item's own policy follows in its details."""
    sentence, basis = _answer(view)
    return replace(
        report,
        decision=sentence,
        details=f"{basis} {view.named(report.decision)}. {report.details}",
        figures=[(label, text.money(v, view.labels, short=True)) for label, v, _ in _figures(view)],
    )


def _today(view: View) -> CashToday:
    return state.remember(
        "cash today",
        (view.group_key, view.data.token),
        lambda: cash_today(view.inputs, view.results, view.data.open_orders),
    )


def _answer(view: View) -> tuple[str, str]:
    today = _today(view)
    whose = f"Group {text.markdown(view.group)}" if view.group else "This policy"
    if not today.ordering:
        return f"{whose} has nothing to buy today", "Every item is above its reorder point."
    count = int((view.results["status"] == "ok").sum())
    when = "today" if today.uncounted < count else "to start from empty shelves"
    return f"{whose} needs {view.money(today.cash)} in cash {when}", _basis(today, count)


def _figures(view: View) -> list[tuple[str, float, str]]:
    solved, cash = view.results[view.results["status"] == "ok"], _today(view).cash
    return [
        ("Budget", view.case.value("budget"), COLUMNS["budget"].help),
        ("One lot of each", solved["investment"].sum(), "What the policy uses of the budget."),
        ("Cash today", cash, "The lots that lift each item above its reorder point."),
        ("Group's yearly cost", solved["cost_total"].sum(), COLUMNS["cost_total"].help),
    ]


def _basis(today: CashToday, count: int) -> str:
    words = (
        f"That lifts {text.figure(today.ordering)} of its {text.count_of(count, 'item')} above the "
        "reorder point. The budget limits the size of lots, and not today's purchases."
    )
    if today.uncounted:
        empty = text.count_of(today.uncounted, "item")
        words += f" With no stock figure, and so taken as empty: {empty}."
    return words


def _margin(view: View, budget: float) -> str:
    """Say whether the budget binds, and what more of it is worth."""
    if not (multiplier := view.own["budget_multiplier"]) > 0:
        return ":green-badge[Within the limit] The best lots fit, so more would save nothing."
    # The multiplier holds at the margin, so it is told for a round amount near 1% of the budget.
    step = 10.0 ** round(math.log10(budget / 100))
    return (
        ":orange-badge[At the limit] The budget makes lots smaller. Another "
        f"{text.markdown(text.money(step, view.labels))} would save about "
        f"**{view.money(text.estimate(multiplier * step, 2))}** a year."
    )


def _link(view: View) -> None:
    """A spending limit is for all groups together, and takes no budget that is only a trial."""
    kept, space = view.data.without_trials, state.workspace()
    if kept.history is None or "on_hand" not in kept.table:
        lacking = "stock on hand" if kept.history is not None else "a demand history and stock"
        page.link("data", f"Add {lacking}, to see what to buy first")
        return
    limit = space.settings.get(spending.SETTING)
    if limit is None:
        limit = state.remember("all budgets", kept.token, lambda: total_budget(kept.table)) or None
    label = "See what to buy first" + ("" if limit is None else f", within {view.money(limit)}")
    about = (
        "Opens today's orders for all items on the Plan, with this spending limit. They follow "
        "the Plan's own levels, unless you use this policy."
    )
    if st.button(label, "budget_buy_list", about, icon=":material/arrow_forward:"):
        if kept.sample:  # the Plan opens on a sample of its own
            space.show_sample(kept.sample.name)
        space.settings[spending.SETTING] = limit
        work.open_tab("Orders")
        page.go_to("plan")
