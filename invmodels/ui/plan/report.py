"""The plan's report: what to approve, what it buys over the year, and how it did in the past."""

import numpy as np
import pandas as pd

from invmodels.analysis.comparison import NO_REAL_GAIN
from invmodels.core.columns import choice_label
from invmodels.core.item_keys import labels_of
from invmodels.planning.evaluation.backtest import Backtest
from invmodels.planning.report import lists
from invmodels.ui.plan import headline, spending, work
from invmodels.ui.report.document import TOP_ROWS, Report, Section, written
from invmodels.ui.widgets import charts, text, theme
from invmodels.workspace.planning import WorkspacePlan


def plan_report(made: WorkspacePlan) -> Report:
    plan, tested = made.plan, work.backtest_for_report(made)
    sections = [
        _limit(made),
        _purchases(made),
        _evidence(made, tested),
        _orders(made),
        _attention(made),
    ]
    decision, details = map(text.markdown, headline.answer(made))
    day = f"{plan.as_of.day} {plan.as_of:%B %Y}"
    return Report(
        f"Inventory plan for {text.count_of(len(plan.table), 'item')}, as of {day}",
        decision,
        details,
        saving=_saving(made, tested),
        figures=[(label, value) for label, value, _ in headline.main_figures(made)],
        warnings=[text.note(words) for words, _ in headline.warnings(made)],
        sections=[section for section in sections if section],
        assumptions=[
            *(note for note in work.export_notes(made) if note not in plan.warnings[:3]),
            *made.data.notes,
        ],
    )


def _money(made: WorkspacePlan, value: float) -> str:
    return f"**{text.markdown(headline.rounded_money(value, made))}**"


def _saving(made: WorkspacePlan, backtest: Backtest | None) -> str:
    """Give the backtest's gain on today's policy, or else the stock that is not needed."""
    table = made.plan.table
    # With a fourth row, today's policy covers only some of the items.
    if backtest is not None and backtest.table["policy"].tolist()[2:] == ["today"]:
        (_, ours), _, (_, today) = backtest.table.iterrows()
        fills = [text.markdown(text.percent(r[f"delivered_{_kind(made)}"])) for r in (ours, today)]
        if abs(gap := today["stock_value"] - ours["stock_value"]) > 0:
            way = "the full orders" if spending.binds(made) else "planning this way"
            return (
                f"On past demand, {way} held {_money(made, abs(gap))} "
                f"{'less' if gap > 0 else 'more'} stock than today's policy, and served "
                f"**{fills[0]}** against {fills[1]}."
            )
    least = NO_REAL_GAIN * table["stock_value"].sum()
    if "excess_value" in table and (excess := table["excess_value"].sum()) > least:
        return (
            f"Stock on hand and on order is {_money(made, excess)} above the plan's levels. That "
            "money is freed as the excess sells."
        )
    return "The data does not give today's policy for every item, so the saving is not known."


def _kind(made: WorkspacePlan) -> str:
    return "value_fill_rate" if made.plan.stages.by_value else "fill_rate"


def _limit(made: WorkspacePlan) -> Section | None:
    if not spending.binds(made):
        return None
    chart, words = charts.capture(spending.draw_curve, made), spending.worth_of_more(made)
    return Section("What more money would buy", words, chart, caption=spending.ABOUT_RISK)


def _purchases(made: WorkspacePlan) -> Section:
    bought, labels = made.plan.purchases, made.data.labels
    name = "purchase_value" if bought["purchase_value"].gt(0).any() else "purchase_units"
    months = bought["month"].dt.strftime("%b %y")
    total = text.value_of(name, text.estimate(bought[name].sum()), labels)
    bars = [charts.bars("Orders", months, bought[name], theme.BEST)]
    return Section(
        "Purchases in the coming year",
        f"Orders come to about **{text.markdown(total)}**, if every item sells as forecast.",
        charts.capture(charts.draw, "", bars, "", labels.heading(name), 260),
    )


def _evidence(made: WorkspacePlan, backtest: Backtest | None) -> Section:
    if (
        backtest is None
        or backtest.table.empty
        or backtest.table["delivered_fill_rate"].isna().all()
    ):
        return Section("Evidence", "The plan has not been tested on past demand.")
    table, kind = backtest.table, _kind(made)
    stock = "stock_value" if table["stock_value"].gt(0).any() else "mean_stock"
    span = text.count_of(work.periods_to_replay(made)[0], made.plan.stages.catalogue.period.name)
    shown = table.filter(
        ["policy", "items_replayed", f"promised_{kind}", f"delivered_{kind}", stock]
    )
    return Section(
        "Evidence",
        f"Each of the last {span} was planned again from the history before it, and then met its "
        "real demand.",
        table=written(shown, made.data.labels),
        caption="“Textbook” is the usual safety-stock formula, on the same past demand.",
    )


def _orders(made: WorkspacePlan) -> Section | None:
    table = made.plan.table
    if "order_now" not in table or not lists.purchased(table).any():
        return None
    if "supplier" in table:
        rows, of = lists.by_supplier(table), "suppliers"
    else:
        lines = lists.order_list(table)
        rows, of = _by_label(lines, ["order_now", "order_value"]), "order lines"
    return Section(
        "Purchases to make now",
        table=written(rows.head(TOP_ROWS), made.data.labels),
        caption=_largest(len(rows), of),
    )


def _attention(made: WorkspacePlan) -> Section | None:
    if (found := made.plan.attention).empty:
        return None
    counts = found["concern"].value_counts(sort=False)
    words = "; ".join(
        f"{choice_label(kind).lower()}: {text.figure(n)}" for kind, n in counts.items()
    )
    rows = _by_label(found, ["concern", "money_at_risk"])
    rows = rows.assign(money_at_risk=np.round(rows["money_at_risk"]))
    return Section(
        "What needs attention",
        f"{words[0].upper()}{words[1:]}.",
        table=written(rows.head(TOP_ROWS), made.data.labels),
        caption=_largest(len(rows), "concerns"),
    )


def _by_label(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    named = table.assign(item=labels_of(table).to_numpy())
    return named.filter(["item", "description", *columns])


def _largest(count: int, what: str) -> str:
    return f"The first {TOP_ROWS} of {text.figure(count)} {what}." if count > TOP_ROWS else ""
