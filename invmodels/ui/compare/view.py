"""The body of the Compare page."""

from collections.abc import Hashable, Iterator
from functools import partial

import pandas as pd
import streamlit as st

from invmodels.analysis.comparison import INPUTS, Comparison, best_policies, compare
from invmodels.analysis.delivered import differs
from invmodels.core.columns import COLUMNS
from invmodels.core.demand_path import PATH_COLUMN
from invmodels.core.errors import InputError, name_some
from invmodels.core.result import Result
from invmodels.core.todays_policy import TODAY_COLUMNS
from invmodels.core.wording import Labels
from invmodels.models import MODELS
from invmodels.solvers.model import Method
from invmodels.ui import page, state
from invmodels.ui.compare import cost_charts
from invmodels.ui.compare.controls import sidebar
from invmodels.ui.compare.report import TYPE_TODAY, comparison_report
from invmodels.ui.compare.verdict import ONE_AT_A_TIME, SAVING_BY_COST, Verdict
from invmodels.ui.report.download import offer_report
from invmodels.ui.widgets import asking, charts, text
from invmodels.ui.widgets.caveats import Caveat, show_caveats, textbook_caveat
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.figures import saving, show_figure
from invmodels.ui.widgets.method_switch import METHOD_NOTES, chosen_method, inputs_for
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace.dataset import Dataset

# Past this many items, the curves take long enough to be drawn only on request.
_QUICK_CURVES = {"textbook": 2000, "exact": 500}


def show_comparison(data: Dataset) -> None:
    if not asking.ask_for_missing(data, (*MODELS["periodic"].required, "shortage_cost")):
        return
    choice = sidebar(data)
    item, method = choice.item, chosen_method(data)
    labels = data.labels if item is None else data.labels_for(item)
    source, token = inputs_for(data, method), data.token if item is None else data.token_for(item)
    key = (token, source.forecast_token, choice.shortage_rule, method)
    try:
        comparison = state.remember(
            "comparison of all" if item is None else "comparison of one",
            key,
            lambda: compare(
                source.rows(data, item),
                choice.shortage_rule,
                method,
                partial(_solve, source.forecast_token),
            ),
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
        caveats = [*_caveats(data, comparison, savings.table, counted, item)]
        if method == "textbook":
            real = state.remember(
                "comparison delivered",
                (key, choice.review),
                lambda: comparison.delivered(choice.review),
                progress="Pricing the policies exactly…",
            )
            caveats[:0] = _overpromise(data, totals, real, labels)
        verdict = Verdict(totals, savings.table, labels)
        _headline(verdict, caveats)
        _charts(comparison, totals, key, labels)
        policies = _policies(comparison, totals, labels)
        show_table(policies, labels, key="compare_policies")
        if method == "textbook":
            st.caption(_about_method(comparison))
        _saving_by_cost(verdict)
        notes = [_about_method(comparison), *data.notes, *source.notes, *savings.notes]
        build = partial(comparison_report, comparison, verdict, policies, caveats, notes)
        offer_report(data, "comparison", build)
    else:
        st.warning(f"There is nothing to compare. {text.note(savings.table['note'].iloc[0])}")
        page.link("data", "See the items on the Data page")
    _export(comparison, savings, labels)
    page.show_notes(data.notes + savings.notes)


def _solve(forecast: Hashable, items: pd.DataFrame, method: Method) -> dict[str, Result]:
    """Keep the candidates while only today's policy is typed: a catalogue's take many seconds."""
    inputs = items.drop(columns=list(TODAY_COLUMNS), errors="ignore")
    cells = (
        pd.util.hash_pandas_object(inputs.drop(columns=PATH_COLUMN, errors="ignore"))
        .to_numpy()
        .tobytes()
    )
    key = (method, forecast, list(inputs), cells)
    return state.remember("best policies", key, lambda: best_policies(inputs, method), keep=3)


def _headline(verdict: Verdict, caveats: list[Caveat]) -> None:
    card, row = page.answer_card(text.markdown(verdict.sentence), text.markdown(verdict.details))
    change = f" The change is against {verdict.rival}." * bool(verdict.rival)
    with row:
        for column, value in verdict.figures.items():
            before = verdict.totals.loc[verdict.against, column]
            show_figure(column, value, verdict.labels, COLUMNS[column].help + change, before)
    with card:
        show_caveats(caveats)


def _saving_by_cost(verdict: Verdict) -> None:
    if verdict.moves is not None:
        st.markdown(text.markdown(verdict.robustness))
        place = st.expander(SAVING_BY_COST, key="compare_saving_open", on_change="rerun")
        if place.open:
            with place:
                cost_charts.saving_lines(verdict.moves, verdict.labels)
                st.caption(ONE_AT_A_TIME)


def _overpromise(
    data: Dataset, totals: pd.DataFrame, real: pd.DataFrame, labels: Labels
) -> list[Caveat]:
    shown = [name for name in ("proposed", "today") if name in real.index and name in totals.index]
    if not any(differs(totals.loc[name], real.loc[name]) for name in shown):
        return []
    cost, fill_rate = real.loc["proposed", ["cost_total", "fill_rate"]]
    words = (
        "By the exact method, this proposal fills "
        f"**{text.markdown(text.percent(fill_rate))}** of demand "
        f"and costs **{text.markdown(text.money(cost, labels, short=True))}** a year."
    )
    if "today" in shown:
        today = real.loc["today", "cost_total"]
        cost -= real.loc["proposed", "discount"] - real.loc["today", "discount"]
        words += f" Against today's policy, it then {saving(today, cost, labels)}."
    return [textbook_caveat(data, words)]


def _caveats(
    data: Dataset, comparison: Comparison, table: pd.DataFrame, counted: int, item: str | None
) -> Iterator[Caveat]:
    today = comparison.policies["today"]
    unpriced = today["status"] == "invalid"
    if len(table) == 1:
        yield from (Caveat(text.note(note), unpriced.any()) for note in table["note"] if note)
    else:
        if counted < len(table):
            yield Caveat(
                f"The totals cover the {text.count_of(counted, 'item')} of "
                f"{text.figure(len(table))} that every "
                "policy shown can price. The table at the end lists them all."
            )
        for rows, words in (
            (unpriced, "today's policy cannot be priced; notes say why"),
            (
                today["partly_stated"] & (today["status"] == "ok"),
                "today's policy is only partly stated, and the rest is taken at its best, so the "
                "true saving may be larger",
            ),
            (table["saving_share"] < -1e-6, "the change costs more than it saves"),
        ):
            if rows.any():
                yield Caveat(f"For {text.count_of(int(rows.sum()), 'item')}, {words}.")
    if PATH_COLUMN in comparison.items and today["status"].eq("ok").any():
        yield Caveat("Today's levels are priced as held all year. The others follow the forecast.")
    if today["status"].isna().all():
        yield Caveat(TYPE_TODAY)
    if edited := [
        f"`{n}`" for n in data.edited_columns(item) if n in INPUTS and n not in TODAY_COLUMNS
    ]:
        yield Caveat(text.note(f"Your edits apply here too: {name_some(edited)}."))


def _charts(comparison: Comparison, totals: pd.DataFrame, key: object, labels: Labels) -> None:
    count = len(comparison.items)
    left, right = charts.pair()
    with left:
        charts.title("What each policy costs")
        cost_charts.cost_bars(totals, labels, comparison.method)
    with right:
        charts.title("Cost against the time between orders")
        if count > _QUICK_CURVES[comparison.method] and not st.toggle(
            f"Draw the curves for all {text.figure(count)} items",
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
        about = (
            "Along each curve the level is the best for that interval. Dots mark the best "
            "policies that packs, minimum orders and a fixed review period allow."
            if count == 1
            else "The cost if every item shared one interval. In the bars each has its own."
        )
        if totals["discount"].any():
            about += " The curves leave out what price breaks save in purchases."
        st.caption(about)


def _policies(comparison: Comparison, totals: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    names = [name for name in cost_charts.TITLES if name in totals.index]
    table = pd.DataFrame(
        {"compared_policy": [cost_charts.TITLES[name] for name in names]}, index=names
    )
    if len(comparison.items) == 1:
        rows = (comparison.policies[name].iloc[0] for name in names)
        table["policy_in_words"] = [_in_words(row, labels) for row in rows]
    table = table.join(totals[["cost_total", "fill_rate", "orders_per_year", "mean_stock_value"]])
    return table.assign(purchase_saving=totals["discount"]) if totals["discount"].any() else table


def _in_words(row: pd.Series, labels: Labels) -> str:
    quantity, low, high = (
        text.quantity(row[name], labels)
        for name in ("order_quantity", "reorder_point", "order_up_to")
    )
    if pd.notna(row["order_quantity"]):
        return f"{quantity} when stock falls to {low}"
    if pd.notna(row["reorder_point"]):
        return f"Up to {high} when stock falls to {low}"
    return f"Every {text.days(row['review_days'])}, up to {high}"


def _export(comparison: Comparison, savings: Result, labels: Labels) -> None:
    charts.title("Items, by saving" if len(savings.table) > 1 else "Export")
    if len(savings.table) > 1:
        show_table(savings.table, labels, key="compare_savings")
    export_buttons(
        savings.table,
        "comparison",
        labels,
        inputs=lambda: comparison.items.filter(["item", "location", *INPUTS]),
        notes=[_about_method(comparison), *savings.notes],
        title="Savings",
    )


def _about_method(comparison: Comparison) -> str:
    words = METHOD_NOTES[comparison.method]
    if comparison.method == "textbook":
        words += " Min–max has no textbook formula and is priced exactly, so it can look worse."
    return words
