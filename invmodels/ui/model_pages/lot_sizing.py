"""Lot sizing: the orders and stock by period, and their cost beside three common rules."""

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS, choice_label
from invmodels.core.columns.horizon import SHOWN_AS
from invmodels.core.errors import InputError
from invmodels.core.item_keys import labels_of
from invmodels.core.periods import period_kind
from invmodels.solvers.lots.order_schedule import Schedule
from invmodels.solvers.lots.requirements import PERIOD_COSTS
from invmodels.ui import page, state
from invmodels.ui.model_frame import horizon_frame as frame
from invmodels.ui.model_frame import sidebar
from invmodels.ui.model_frame.edits import export_notes, trial_warning
from invmodels.ui.model_frame.input_view import InputView
from invmodels.ui.model_frame.scenarios_tab import show_scenarios
from invmodels.ui.model_frame.scope import Scope
from invmodels.ui.report.document import TOP_ROWS, Report, Section, inputs_of, written
from invmodels.ui.scenarios.tab import TAB as SCENARIOS
from invmodels.ui.scenarios.wording import SCHEDULE
from invmodels.ui.widgets import asking, charts, entry, resets, text, theme
from invmodels.ui.widgets.caveats import Caveat
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace import horizon_models as models
from invmodels.workspace.scenario_outcomes import for_schedule

_BASES = ("requirements", "forecast")
_MONTHS = range(1, models.MONTHS_AHEAD + 1)
_ASKED = ("lead_time_days", "order_cost", "annual_holding_cost")
_FOLDED = ("whole_units", "pack_size", "min_order_quantity")


def show_inputs(scope: Scope) -> None:
    data = scope.view.data
    forecast = models.uses_forecast(data, state.workspace().settings)
    if forecast or data.history is not None:
        sidebar.heading("Needs", "from the forecast" if forecast else "from the requirements")
    if data.history is not None and data.requirements is not None:
        basis = state.setting(models.SCHEDULE_BASIS, _BASES[0], _BASES)
        st.selectbox(
            "Schedule for",
            _BASES,
            format_func=choice_label,
            help="The needs that you uploaded, or the forecast of the history.",
            **basis,
        )
    if forecast:
        months = state.setting(models.SCHEDULE_MONTHS, 12, _MONTHS)
        st.selectbox("Months ahead", _MONTHS, help="How far the schedule runs.", **months)
    sidebar.heading("Supply and costs")
    by_rate = scope.has("annual_holding_rate") and not scope.has("annual_holding_cost")
    holding = ["annual_holding_rate", "unit_cost"] if by_rate else ["annual_holding_cost"]
    sidebar.controls(scope, ["lead_time_days", "order_cost", *holding])
    sidebar.controls(scope, ["on_hand"], optional=True)
    sidebar.fold(scope, _FOLDED, lambda: sidebar.controls(scope, _FOLDED, optional=True))


def show_answer(view: InputView) -> None:
    data = view.data
    if data.history is None and data.requirements is None:
        st.info("A schedule needs requirements by month or week, or a demand history to forecast.")
        page.link("data", "Load one on the Data page", icon=":material/upload:")
        return
    try:
        best = _schedule(view, view.inputs)
    except InputError as error:
        frame.explain(view, view.inputs, _ASKED, error)
        return
    first = best.table.iloc[0]
    basis = models.schedule_notes(data, state.workspace().settings)
    tabs = {
        SCENARIOS: lambda: show_scenarios(view, SCHEDULE, for_schedule, *basis),
        "All items": lambda: _all_items(view),
    }
    with st.container():
        unknown_lead = asking.lacking(view.inputs, _ASKED[0]).all() and first["status"] == "ok"
        if first["status"] == "invalid" or unknown_lead:
            frame.explain(view, view.inputs, _ASKED, first["note"])
        else:
            frame.show_card(view, _in_words(view, best), _caveats(view, best.table))
            tabs = {
                "Schedule": lambda: _schedule_tab(view, best),
                "Costs by period": lambda: _costs_tab(view, best),
            } | tabs
    frame.show_tabs(view, tabs)
    page.show_notes(data.notes + best.notes)


def _schedule(view: InputView, rows: pd.DataFrame) -> Schedule:
    return models.schedule_of(view.data, state.workspace().settings, rows, state.remember)


def _periods(best: Schedule) -> pd.PeriodIndex:
    return pd.PeriodIndex(best.table["week" if "week" in best.table else "month"])


def _totals(view: InputView, best: Schedule) -> pd.DataFrame:
    """Return each rule's costs. Where prices vary, `extra` is what it pays over the least."""
    totals = best.comparison.set_index("lot_rule")
    varies = any("unit_cost" in costs for costs in _typed_costs(view).values())
    extra = (totals["cost_purchase"] - totals["cost_purchase"].min()) if varies else 0.0
    return totals.assign(cost_purchase=extra, whole=totals["cost_total"] + extra)


def _in_words(view: InputView, best: Schedule) -> frame.Words:
    table, periods, totals = best.table, _periods(best), _totals(view, best)
    orders, kind = table[table["order_quantity"] > 0], period_kind(periods)
    until = kind.label(periods[-1])
    sentence = f"No order is needed up to {until}."
    if len(orders):
        size, day = (
            text.quantity(orders["order_quantity"].iloc[0], view.labels),
            orders["order_date"].iloc[0],
        )
        when = f"by {day.day} {day:%B %Y}" if day > models.today() else "today"
        sentence = f"Order {text.markdown(size)} {when}."
    needed = text.markdown(text.quantity(table["requirement"].sum(), view.labels))
    span = f"{text.count_of(len(periods), kind.name)}, up to {until}"
    ours, stock = totals.loc["wagner_whitin"], table["closing_stock"].clip(lower=0).mean()
    stock = text.nearest_whole(stock) if view.own_inputs["whole_units"] == "yes" else stock
    cost, saved = (
        text.money(amount, view.labels, short=True)
        for amount in (ours["cost_total"], totals["whole"]["lot_for_lot"] - ours["whole"])
    )
    figures = [
        ("Ordering and holding", cost, "Over the whole schedule, without purchases."),
        ("Saving against lot for lot", saved, "Lot for lot orders each period's need by itself."),
        ("Orders", text.figure(len(orders)), COLUMNS["order_count"].help),
        ("Mean closing stock", text.quantity(stock, view.labels), "At the end of a period."),
    ]
    return sentence, f"The schedule covers needs of {needed} in {span}.", figures


def _caveats(view: InputView, table: pd.DataFrame) -> list[Caveat]:
    late, note = bool((table["closing_stock"] < 0).any()), table["note"].iloc[0]
    caveats = [Caveat(text.note(note), late)] if note else []
    if models.uses_forecast(view.data, state.workspace().settings):
        caveats.append(Caveat("The forecast is taken as certain, so there is no safety stock."))
        caveats += [Caveat(text.note(old), True) for old in models.history_notes(view.data)]
    if _typed_costs(view):
        caveats.append(Caveat("Some of its costs are typed under “Costs by period”."))
    return caveats


def _draw_stock(view: InputView, best: Schedule) -> None:
    table = best.table
    days = _periods(best).start_time.strftime("%b %Y" if "month" in table else "%d %b %Y")
    bars = {
        "requirement": theme.GUIDE,
        "scheduled_receipt": theme.TODAY,
        "planned_receipt": theme.BEST,
    }
    traces = [
        charts.bars(COLUMNS[n].label, days, table[n], bars[n]) for n in bars if table[n].any()
    ]
    traces.append(
        charts.line(
            "Closing stock", days, table["closing_stock"], theme.AMBER, mode="lines+markers"
        )
    )
    units = view.labels.unit_of("requirement").capitalize()
    charts.draw("schedule", traces, "", units, hovermode="x unified", xaxis={"type": "category"})


def _draw_rules(view: InputView, best: Schedule) -> None:
    totals = _totals(view, best)
    parts = {"cost_ordering": "Ordering", "cost_holding": "Holding"}
    parts |= {"cost_purchase": "Extra purchases"} if totals["cost_purchase"].any() else {}
    rules = [
        "This schedule" if rule == "wagner_whitin" else choice_label(rule) for rule in totals.index
    ]
    charts.stacked_costs("lot_rules", rules, totals, parts, view.labels.heading("schedule_cost"))


_CHARTS = (
    ("Needs, deliveries and stock", "A delivery comes at the start of its period.", _draw_stock),
    (
        "Cost beside three common rules",
        "Each meets the same needs, with the same packs and minimum.",
        _draw_rules,
    ),
)


def _schedule_tab(view: InputView, best: Schedule) -> None:
    frame.show_charts(_CHARTS, view, best)
    table = best.table.drop(columns=["item", "location", "status", "note"], errors="ignore")
    show_table(table.rename(columns={**SHOWN_AS, "week": "Week"}), view.labels)


def report(view: InputView) -> Report:
    data, settings = view.data, state.workspace().settings
    best = _schedule(view, view.inputs)
    if (first := best.table.iloc[0])["status"] == "invalid":
        raise InputError(first["note"])
    if asking.lacking(view.inputs, _ASKED[0]).all() and first["status"] == "ok":
        raise InputError(f"It needs a `{_ASKED[0]}`.")
    sentence, details, figures = _in_words(view, best)
    sections = [
        Section(title, chart=charts.capture(draw, view, best), caption=caption)
        for title, caption, draw in _CHARTS
    ]
    table = _schedule_all(view).table.rename(columns=SHOWN_AS)
    orders = _orders(table.assign(item=labels_of(table))).drop(columns="note")
    shown = written(orders.drop(columns="location", errors="ignore").head(TOP_ROWS), data.labels)
    cut = f"The first {TOP_ROWS} orders." * (len(orders) > TOP_ROWS)
    sections.append(Section("Orders to place", _total(view, table), table=shown, caption=cut))
    return Report(
        f"{view.model.title}: {view.item}",
        sentence,
        details,
        figures=[figure[:2] for figure in figures],
        warnings=[*trial_warning(view), *(c.words for c in _caveats(view, best.table) if c.warns)],
        sections=sections,
        inputs=inputs_of(view.own_inputs, view.model.inputs, view.labels),
        assumptions=[*export_notes(view, *models.schedule_notes(data, settings)), *best.notes],
    )


def _typed_costs(view: InputView) -> dict[str, dict[str, float]]:
    return state.workspace().settings.get(models.PERIOD_COSTS, {}).get(view.item, {})


def _costs_tab(view: InputView, best: Schedule) -> None:
    st.caption("Type a cost for each period in which it differs. A blank keeps the usual cost.")
    periods, typed = _periods(best).astype("str"), _typed_costs(view)
    cells = pd.DataFrame.from_dict(typed, "index").reindex(periods, columns=PERIOD_COSTS)
    key = resets.key("period_costs", view.item)

    def store() -> None:
        costs = {period: dict(values) for period, values in typed.items()}
        edits = st.session_state[key]["edited_rows"]
        for period, name, cost in entry.read_edits("period_costs", edits, periods, view.labels):
            values = costs.pop(period, {}) | {name: cost}
            if given := {n: value for n, value in values.items() if isinstance(value, int | float)}:
                costs[period] = given
        state.workspace().settings.setdefault(models.PERIOD_COSTS, {})[view.item] = costs
        resets.reset("period_costs")

    config = {name: entry.grid_column(entry.heading(name, view.labels)) for name in PERIOD_COSTS}
    grid = cells.astype(float).apply(lambda costs: entry.cells(costs.name, costs))
    st.data_editor(
        grid.rename_axis("Period"),
        column_config=config,
        disabled=["_index"],
        placeholder="",
        key=key,
        on_change=store,
    )
    entry.show_refusals("period_costs")


def _total(view: InputView, table: pd.DataFrame) -> str:
    """Add up the items that have an order, and apart from them those that only hold stock."""
    items = table.assign(orders=table["order_quantity"] > 0).groupby(labels_of(table))
    orders, costs = items["orders"].sum(), items["schedule_cost"].sum()
    listed, held = orders > 0, (orders == 0) & (costs > 0)
    cost, rest = (
        text.markdown(text.money(costs[some].sum(), view.data.labels, short=True))
        for some in (listed, held)
    )
    words = (
        f"**{text.count_of(int(orders.sum()), 'order')}** for "
        f"{text.count_of(int(listed.sum()), 'item')}, costing **{cost}** to place and hold."
    )
    if held.any():
        others = text.count_of(int(held.sum()), "other item")
        words += f" Holding the stock of {others}, with no order, costs {rest}."
    return words


def _schedule_all(view: InputView) -> Schedule:
    key = view.data.token, models.settings_key(state.workspace().settings)
    return state.remember(
        "schedules", key, lambda: _schedule(view, view.all_inputs), progress="Solving every item…"
    )


def _orders(table: pd.DataFrame) -> pd.DataFrame:
    orders = table[table["order_quantity"] > 0].sort_values("order_date", kind="stable")
    return orders.filter(
        ["item", "location", "order_date", "order_quantity", "schedule_purchases", "note"]
    )


def _all_items(view: InputView) -> None:
    data, settings = view.data, state.workspace().settings
    inputs = view.all_inputs.filter(
        ["item", "description", "supplier", "location", *view.model.inputs]
    )
    best = _schedule_all(view)
    table, comparison = (
        best.table.rename(columns=SHOWN_AS),
        best.comparison.rename(columns=SHOWN_AS),
    )
    faulty = (
        table[table["status"] == "invalid"].filter(["item", "location", "note"]).drop_duplicates()
    )
    st.markdown(_total(view, table))
    orders = models.with_notes_once(_orders(table))
    export_buttons(
        models.with_notes_once(table),
        "order_schedule",
        data.labels,
        inputs=inputs,
        notes=[*export_notes(view), *best.notes, *models.schedule_notes(data, settings)],
        title="Schedule",
        more_sheets={"Orders": orders, "Rules": comparison},
    )
    show_table(orders, data.labels)
    if len(faulty):
        st.markdown(f":red[To fix: {text.figure(len(faulty))}.]")
        show_table(faulty, data.labels)
