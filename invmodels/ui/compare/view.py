"""The body of the Compare page."""

import pandas as pd
import streamlit as st

from invmodels.analysis.comparison import INPUTS, Comparison, compare
from invmodels.analysis.todays_policy import TODAY_COLUMNS
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.result import Result
from invmodels.core.wording import Labels
from invmodels.models import MODELS
from invmodels.simulation.assumption_violations import HIGH_SERVICE
from invmodels.ui import page, state
from invmodels.ui.compare import cost_charts
from invmodels.ui.compare.controls import Choice, sidebar
from invmodels.ui.widgets import asking, text
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.figures import show_figure
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace.item_values import Dataset

# Past this many items, the curves take long enough to be drawn only on request.
_QUICK_CURVES = 2000


def show_comparison(data: Dataset) -> None:
    if not asking.ask_for_missing(data, (*MODELS["periodic"].required, "shortage_cost")):
        return
    choice = sidebar(data)
    item = choice.item
    labels = data.labels if item is None else data.labels_for(item)
    key = (data.token if item is None else data.token_for(item), choice.shortage_rule)
    try:
        comparison = state.remember(
            "comparison of all" if item is None else "comparison of one",
            key,
            lambda: compare(data.table if item is None else data.rows(item), choice.shortage_rule),
            progress="Pricing the policies…",
        )
    except InputError as error:
        st.error(text.note(error))
        page.link("data", "Fix it on the Data page")
        return
    (totals, counted), savings = state.remember(
        "savings",
        (key, choice.review),
        lambda: (comparison.totals(choice.review), comparison.savings(choice.review)),
    )

    if "proposed" in totals.index:
        _headline(totals, savings.table, choice, labels)
        _caveats(data, comparison, savings.table, counted, item)
        _charts(comparison, totals, key, labels)
        show_table(_policies(comparison, totals, labels), labels, key="compare_policies")
    else:
        st.warning(f"There is nothing to compare. {text.note(savings.table['note'].iloc[0])}")
        page.link("data", "See the items on the Data page")
    _export(comparison, savings, labels)
    page.show_notes(data.notes + savings.notes)


def _headline(totals: pd.DataFrame, table: pd.DataFrame, choice: Choice, labels: Labels) -> None:
    kinds = table["proposed_review"].dropna().unique()
    name = f"{kinds[0].capitalize()} review" if len(kinds) == 1 else "Each item's cheaper review"
    others = [other for other in ("today", "periodic", "continuous") if other in totals.index]
    others = [other for other in others if len(kinds) > 1 or other != kinds[0]]
    new = totals.loc["proposed"]
    if not others:
        cost = text.money(new["cost_total"], labels, short=True)
        page.answer_card(text.markdown(f"{name} costs {cost} a year"))
        return
    old = totals.loc[others[0]]
    rival = "today's policy" if others[0] == "today" else f"{others[0]} review"
    saving = old["cost_total"] - new["cost_total"]
    amount = text.money(abs(saving), labels, short=True)
    if abs(saving) <= 1e-6 * new["cost_total"]:
        verdict = f"costs the same as {rival}"
    else:
        verdict = f"costs {amount} a year {'less' if saving > 0 else 'more'} than {rival}"
    _, row = page.answer_card(text.markdown(f"{name} {verdict}"))
    with row:
        for column in ("cost_total", "fill_rate", "mean_stock_value", "investment"):
            if pd.notna(new[column]):
                about = f"{COLUMNS[column].help} The change is against {rival}."
                show_figure(column, new[column], labels, about, old[column])


def _caveats(
    data: Dataset, comparison: Comparison, table: pd.DataFrame, counted: int, item: str | None
) -> None:
    today = comparison.policies["today"]
    lines: list[str] = []
    if len(table) == 1:
        lines += filter(None, table["note"])
    else:
        if counted < len(table):
            lines.append(
                f"The totals cover the {count_of(counted, 'item')} of {len(table):,} that every "
                "policy shown can price. The table at the end lists them all."
            )
        for count, words in (
            (
                (today["status"] == "invalid").sum(),
                "today's policy cannot be priced; notes say why",
            ),
            (
                (today["partly_stated"] & (today["status"] == "ok")).sum(),
                "today's policy is only partly stated, and the rest is taken at its best, so the "
                "true saving may be larger",
            ),
            ((table["saving_share"] < -1e-6).sum(), "the change costs more than it saves"),
        ):
            if count:
                lines.append(f"For {count_of(int(count), 'item')}, {words}.")
    if low := int((today["cycle_service"] < HIGH_SERVICE).sum()):
        which = f" for {count_of(low, 'item')}" if len(table) > 1 else ""
        lines.append(
            f"Today's policy runs out in over {1 - HIGH_SERVICE:.0%} of its order cycles{which}. "
            "The formula is rougher there, and tends to overstate today's cost and the saving."
        )
    if comparison.uneven:
        which = f" for {count_of(comparison.uneven, 'item')}" if len(table) > 1 else ""
        lines.append(
            f"Demand is so uneven{which} that the formulas promise too much service, most of all "
            "under continuous review. Check the model pages' Simulation tabs before you choose."
        )
    if today["status"].isna().all():
        lines.append("Type today's policy in the sidebar to see what a change would save.")
    if edited := [
        name for name in data.edited_columns(item) if name in INPUTS and name not in TODAY_COLUMNS
    ]:
        lines.append(f"Your edits apply here too: {name_some([f'`{name}`' for name in edited])}.")
    if lines:
        st.info(text.bullets(lines) if len(lines) > 1 else text.note(lines[0]))


def _charts(comparison: Comparison, totals: pd.DataFrame, key: object, labels: Labels) -> None:
    count = len(comparison.items)
    left, right = st.container(key="compare_charts").columns(2)
    with left:
        st.markdown("##### What each policy costs")
        cost_charts.cost_bars(totals, labels)
    with right:
        st.markdown("##### Cost against the time between orders")
        if count > _QUICK_CURVES and not st.toggle(
            f"Draw the curves for all {count:,} items",
            help="It prices every item at two dozen intervals, which takes a while.",
            **state.setting("compare_all_curves", False),
        ):
            return
        curves = state.remember(
            "comparison curves",
            key,
            lambda: comparison.curves(80 if count == 1 else 24),
            progress="Pricing each interval…",
        )
        cost_charts.cost_curves(curves, totals if count == 1 else None, labels)
        st.caption(
            "Along each curve the level is the best for that interval. Dots mark the best "
            "policies that packs, minimum orders and a fixed review period allow."
            if count == 1
            else "The cost if every item shared one interval. In the bars each has its own."
        )


def _policies(comparison: Comparison, totals: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    names = [name for name in cost_charts.TITLES if name in totals.index]
    table = pd.DataFrame(
        {"compared_policy": [cost_charts.TITLES[name] for name in names]}, index=names
    )
    if len(comparison.items) == 1:
        rows = (comparison.policies[name].iloc[0] for name in names)
        table["policy_in_words"] = [_in_words(row, labels) for row in rows]
    return table.join(totals[["cost_total", "fill_rate", "orders_per_year", "mean_stock_value"]])


def _in_words(row: pd.Series, labels: Labels) -> str:
    if pd.notna(row["order_quantity"]):
        quantity, level = (text.quantity(row[n], labels) for n in MODELS["continuous"].decisions)
        return f"{quantity} when stock falls to {level}"
    interval = text.days(row["review_days"])
    return f"Every {interval}, up to {text.quantity(row['order_up_to'], labels)}"


def _export(comparison: Comparison, savings: Result, labels: Labels) -> None:
    st.markdown("##### Items, by saving" if len(savings.table) > 1 else "##### Export")
    if len(savings.table) > 1:
        show_table(savings.table, labels, key="compare_savings")
    export_buttons(
        savings.table,
        "comparison",
        labels,
        inputs=lambda: comparison.items.filter(["item", "location", *INPUTS]),
        notes=savings.notes,
        title="Savings",
    )
    st.caption(
        "All three policies are priced by the same formulas. A model page's Simulation tab tests "
        "its policy under random demand."
    )
