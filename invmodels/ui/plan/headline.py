"""The top of the page: the promise and its test, four figures, accepting, and one warning."""

from typing import TYPE_CHECKING

import numpy as np
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.errors import count_of  # plain: for a warning
from invmodels.models import MODELS
from invmodels.planning.findings import Severity
from invmodels.planning.inputs.catalogue import INPUTS
from invmodels.planning.report.lists import purchased
from invmodels.planning.report.sentences import notes_of
from invmodels.ui import change_list, page
from invmodels.ui.plan import item_list, spending, work
from invmodels.ui.widgets import text, trials
from invmodels.workspace import planning
from invmodels.workspace.planning import WorkspacePlan

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_Way = tuple[str, str]  # a tab's title or the Data page, and the label that leads there
_DATA_PAGE = "data"
_LONGEST = 1e11  # money from here up is written in words, to fit its box
_NEAR_ENOUGH = 0.02  # a backtest further below its promise than this is marked


def show_headline(made: WorkspacePlan) -> "DeltaGenerator":
    """Draw the answer, and return the place in it that is kept for the backtest's result."""
    priced = not np.isnan(made.plan.value_fill_rate)
    card, row = page.answer_card(*map(text.markdown, answer(made)))
    for label, figure, about in main_figures(made):
        row.metric(label, text.markdown(figure), help=about)
    backtest_place = card.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        item_list.find_box(made)
        _accept_button(made)
    if not made.plan.stages.has_stock:
        page.link("data", "Add stock on hand, to get today's orders")
    if not priced:
        page.link("data", "Add unit costs, to value the stock and put it where it serves most")
    models = {one["model"] for one in made.data.adopted.values()}
    inputs = {*INPUTS, *(name for model in models for name in MODELS[model].inputs)}
    trials.show_kept(made.data, inputs, "Edits kept on a model page apply", "plan_reset")
    trials.show_trials(made.data, inputs, "Tried on a model page, and not in this plan")
    return backtest_place


def answer(made: WorkspacePlan) -> tuple[str, str]:
    """Return the page's sentence and its details, as plain text."""
    promise = _promise(made)
    if spending.binds(made):
        return spending.sentence(made), f"The full orders: {promise[0].lower()}{promise[1:]}."
    return promise, ""


def _promise(made: WorkspacePlan) -> str:
    plan, stages = made.plan, made.plan.stages
    stock = rounded_money(plan.stock_value, made)
    return (
        f"{'Serve' if plan.calibrated else 'Aim to serve'} "
        f"{text.percent(stages.settled.expected_fill)} of "
        f"{'demand by value' if stages.by_value else 'units'} at once"
        + ("" if np.isnan(plan.value_fill_rate) else f", with an average stock of {stock}")
    )


def show_backtest_result(made: WorkspacePlan) -> None:
    """Set what the plan would really have delivered, and held, beside its promise."""
    periods, _ = work.periods_to_replay(made)
    found = work.backtest_of(made, "plan_run_backtest") if periods else None
    if found is None or found.table.empty:
        return
    row, kind = found.table.iloc[0], "value_fill_rate" if made.plan.stages.by_value else "fill_rate"
    if np.isnan(delivered := row[f"delivered_{kind}"]):
        return
    value = row["stock_value"]
    held = (
        f" with an average stock of **{text.markdown(rounded_money(value, made))}**"
        if value > 0
        else ""
    )
    colour = "orange" if delivered < row[f"promised_{kind}"] - _NEAR_ENOUGH else "green"
    st.markdown(
        f":{colour}-badge[Backtest] Over the last "
        f"{text.count_of(periods, made.plan.stages.catalogue.period.name)}, planning this way "
        f"{'with no spending limit ' * spending.binds(made)}"
        f"delivered **{text.markdown(text.percent(delivered))}**{held}."
    )


def show_first_warning(made: WorkspacePlan, open_tab: str) -> None:
    """Show the most important warning with a way to act on it. The Attention tab has the rest."""
    if not (found := warnings(made)):
        return
    words, (place, label) = found[0]
    more = f" ({len(found) - 1} more under Attention.)" if len(found) > 1 else ""
    with st.container(horizontal=True, vertical_alignment="center", key="caveat"):
        st.warning(text.note(words) + more, icon=":material/warning:")
        if place == _DATA_PAGE:
            page.link(place, label)
        elif place != open_tab:
            st.button(label, "plan_warning", on_click=work.open_tab, args=(place,))


def warnings(made: WorkspacePlan) -> list[tuple[str, _Way]]:
    """List the warnings, the most important first, each with the way to its cause."""
    stages = made.plan.stages

    def of(*names: str) -> list[str]:
        findings = [finding for name in names for finding in stages.findings[name]]
        return notes_of(findings, stages.catalogue, Severity.WARNING)

    invalid = int((made.plan.table["status"] == "invalid").sum())
    unplanned = [f"Not planned: {count_of(invalid, 'item')}, for a fault in the inputs."]
    groups: list[tuple[list[str], _Way]] = [
        (made.data.old_stock, (_DATA_PAGE, "Add today's stock")),
        (unplanned if invalid else [], ("Attention", "See why")),
        (of("spending", "orders"), ("Orders", "See the orders")),
        (of("inputs", "overrides"), (_DATA_PAGE, "Check the data")),
        (of("policy"), ("Levels", "See the levels")),
        (made.plan.warnings, ("Backtest", "See the backtest")),
    ]
    found: dict[str, _Way] = {}
    for sentences, way in groups:
        for sentence in sentences:
            found.setdefault(sentence, way)
    return list(found.items())


def rounded_money(value: float, made: WorkspacePlan) -> str:
    return text.money(text.estimate(value), made.data.labels, short=value >= _LONGEST)


def main_figures(made: WorkspacePlan) -> list[tuple[str, str, str]]:
    plan, table, labels = made.plan, made.plan.table, made.data.labels
    priced = not np.isnan(plan.value_fill_rate)

    def money(value: float) -> str:
        return text.money(value, labels, short=value >= _LONGEST)

    figures = [("Fill rate by units", text.percent(plan.fill_rate), COLUMNS["fill_rate"].help)]
    if priced:
        about = "The share of demand served at once, with each unit weighed by its cost."
        by_value = "Fill rate by value", text.percent(plan.value_fill_rate), about
        figures.insert(0 if not made.plan.stages.by_value else 1, by_value)
    if "order_now" not in table:
        if priced:
            figures.append(
                (
                    "Mean stock value",
                    rounded_money(plan.stock_value, made),
                    COLUMNS["stock_value"].help,
                )
            )
        about = "How many items have an order-up-to level above 0."
        return [
            *figures,
            ("Items stocked", text.figure((table["order_up_to"] > 0).sum()), about),
        ]
    # The sentence above gives the fill rate that was asked for, so the other one is the news.
    figures = figures[:1] if priced else []
    if spending.binds(made):
        figures = [("Sales at risk", spending.at_risk(made), COLUMNS["sales_at_risk"].help)]
    lines = text.count_of(int(purchased(table).sum()), "item")
    if priced:
        on_hand = plan.stages.catalogue.value_of(np.fmax(plan.stages.items["on_hand"], 0))
        about = "At unit cost. Any excess has to sell before stock falls to what the plan needs."
        figures.append(("Value on hand today", money(on_hand), about))
    ordered = money(table["order_value"].sum()) if priced else lines
    attention = text.count_of(plan.attention.index.nunique(), "item")
    return [
        *figures,
        ("Value to order now" if priced else "To order now", ordered, f"{lines} in all."),
        ("Need attention", attention, "Running out, late, much changed, odd or in excess."),
    ]


def _accept_button(made: WorkspacePlan) -> None:
    catalogue, before = made.plan.stages.catalogue, made.data.accepted_plan
    when = catalogue.period.label(made.plan.stages.calendar.periods[0])
    if before and planning.is_accepted(made):
        said = f":green-badge[:material/check: Accepted] The plan for {when} is on record."
        st.markdown(said, width="content")
        change_list.undo_button("plan_undo_accept", "accepted_plans")
        return
    st.button(
        "Accept the changed plan" if before else f"Accept the plan for {when}",
        "plan_accept",
        f"Records these levels. Next {catalogue.period.name} they stay unless a change matters, "
        "and you see how they did.",
        on_click=planning.accept,
        args=(made,),
        icon=":material/check:",
    )
    if before:
        st.caption(f"It differs from the one accepted on {before.accepted_on}.", width="content")
