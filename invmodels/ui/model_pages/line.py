"""The production page for an item on a shared line: the line's schedule, and its simulation."""

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.errors import name_some
from invmodels.core.item_keys import KEY, labelled, labels_of
from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.validation import read_columns
from invmodels.simulation.simulator import Simulation, run_experiment
from invmodels.solvers.line.schedule import MOMENTS, STOCK, cycle_runs, dated_runs, running_out
from invmodels.solvers.line.shared_line import TAKES_TURNS, hours_note
from invmodels.ui import page, state
from invmodels.ui.model_frame import View
from invmodels.ui.model_frame.edits import edits_line, export_notes, trial_warning
from invmodels.ui.model_frame.headline import passed_period
from invmodels.ui.report.document import TOP_ROWS, Report, Section, written
from invmodels.ui.widgets import charts, text, theme
from invmodels.ui.widgets.caveats import Caveat, show_caveats
from invmodels.ui.widgets.downloads import export_buttons
from invmodels.ui.widgets.figures import show_figure
from invmodels.ui.widgets.tables import show_table
from invmodels.workspace.plan_day import plan_day

_LEVELS = (
    *(*KEY, "review_days", "order_up_to", "order_quantity", "safety_stock"),
    *("fill_rate", "cost_total", "cost_ordering", "cost_holding", "cost_shortage"),
)
_FIGURES = {
    "cost_total": ("Yearly cost of the line", "Set-ups, holding and shortage of all its items."),
    "fill_rate": (
        "Lowest fill rate",
        "The share of demand served at once, for the item that has least.",
    ),
    "line_load": ("Line load", COLUMNS["line_load"].help),
    "orders_per_year": ("Set-ups a year", "Of all the line's items."),
}
_KEPT_WITHIN = 0.01  # both figures come from samples, so each is a few tenths of a point off
_MOST_ROWS, _MOST_ROWS_PRINTED = 40, 12  # of the chart
_ASSUMED = "Each item's demand is independent of the others', and the line never breaks down."
_RULE = (
    "One lead time before each set-up, fix the run at what brings stock on hand plus on order up "
    "to the item's level. Keep to the order of the runs: if one overruns, the next starts late."
)


def card(view: View) -> None:
    """Lead with the line's cycle, and then the chosen item's part in it."""
    box, row = page.answer_card(_sentence(view), view.named(_details(view)))
    before = _totals(view.results_before_edits) if view.edited_in_group else {}
    with row:
        for name, value in _totals(view.results).items():
            label, about = _FIGURES[name]
            show_figure(name, value, view.labels, about, before.get(name), label)
    with box:
        show_caveats(caveats(view))
        edits_line(view)


def _solved(results: pd.DataFrame) -> pd.DataFrame:
    return results[results["status"] == "ok"]


def _totals(results: pd.DataFrame | None) -> dict[str, float]:
    if results is None or "line_load" not in results or _solved(results).empty:
        return {}
    ways = {"cost_total": "sum", "fill_rate": "min", "line_load": "max", "orders_per_year": "sum"}
    return _solved(results).agg(ways).to_dict()


def _sentence(view: View) -> str:
    solved, runs = _solved(view.results), _dated(view).table
    words = (
        f"Run {text.count_of(len(solved), 'item')} on {text.markdown(view.own['line'])} in a cycle "
        f"of :primary[{text.markdown(text.days(solved['review_days'].max()))}]"
    )
    if runs.empty:
        return f"{words}. Stock is high, so no run is needed yet"
    first, labels = runs.iloc[0], view.data.labels_for(labels_of(runs)[0])
    size = text.markdown(text.quantity(first["run_quantity"], labels))
    return (
        f"{words}. Start with :primary[{size}] of {text.markdown(labels_of(runs)[0])} on "
        f"{first['setup_date'].day} {first['setup_date']:%B}"
    )


def _details(view: View) -> str:
    words = (
        f"Every {view.shown('review_days')}, make enough to bring stock on hand plus on order up "
        f"to **{view.shown('order_up_to')}**: about {view.shown('order_quantity')}. Its safety "
        f"stock is {view.shown('safety_stock')}, and it serves {view.shown('fill_rate')} of demand."
    )
    if path := view.case.path:
        words += f" This level is for {path.period.label(path.start)}."
    return words


def caveats(view: View) -> list[Caveat]:
    found, runs = list(passed_period(view)), _dated(view).table
    if len(late := running_out(runs)):
        names = text.markdown(name_some(labels_of(late), 4))
        words = f"**Today's stock will not last until the first run** of {names}."
        found.append(Caveat(f"{words} Expect shortages until the line has caught up.", True))
    found += [Caveat(text.note(words), True) for words in view.data.old_stock]
    if _items(view)["setup_days"].any():
        found.append(Caveat(text.note(hours_note(view.own["line"], _items(view)))))
    else:
        words = "Set-ups are taken to take no time. Enter the set-up time in the sidebar."
        found.append(Caveat(words, True))
    own = view.own["note"].replace(TAKES_TURNS, "").strip()  # the card has said that
    return found + [Caveat(text.note(note)) for note in (*_dated(view).notes, own) if note]


def _items(view: View) -> Items:
    wanted = (*view.model.inputs, *STOCK)
    return state.remember(
        "line items", view.group_key, lambda: read_columns(view.inputs, None, {}, wanted)
    )


def _dated(view: View) -> Result:
    day = pd.Timestamp(plan_day(view.data))

    return state.remember(
        "dated runs", (view.group_key, day), lambda: dated_runs(_items(view), view.results, day)
    )


def _cycle(view: View) -> pd.DataFrame:
    return cycle_runs(_items(view), view.results).rename(columns={"quantity": "run_quantity"})


def _levels(view: View) -> pd.DataFrame:
    return _solved(view.results).filter(_LEVELS)


def schedule_tab(view: View) -> None:
    dated, labels = _dated(view), view.all_labels
    table = dated.table.drop(columns=MOMENTS)
    gantt(view)
    st.caption(f"From the stock of {plan_day(view.data)}, if demand is as expected. {_RULE}")
    export_buttons(
        table,
        "line_schedule",
        labels,
        inputs=view.inputs.filter([*KEY, *view.model.inputs, *STOCK]),
        notes=export_notes(view, _RULE, *dated.notes, *view.source.notes, *view.notes),
        title="Schedule",
        more_sheets={"Levels": _levels(view), "Cycle": _cycle(view)},
    )
    idle = ["line", *([] if table["extra_run"].any() else ["extra_run"])]
    show_table(table.drop(columns=idle), labels, key="line_runs")


def gantt(view: View, most: int = _MOST_ROWS) -> None:
    runs = _dated(view).table
    names = labels_of(runs).to_series().reset_index(drop=True)
    place, order = pd.factorize(names)
    runs, names, place = (part[place < most] for part in (runs, names, place))
    about = [
        text.chart_text(
            f"{name}: {text.quantity(size, view.data.labels_for(name))}, {a:%d %b} to {b:%d %b}"
        )
        for name, size, a, b in zip(
            names, runs["run_quantity"], runs["setup_at"], runs["finish_at"], strict=True
        )
    ]

    def bars(name: str, first: str, last: str, colour: str, rows: np.ndarray) -> charts.Spec:
        start, end = (pd.to_datetime(runs.loc[rows, moment]) for moment in (first, last))
        return charts.bars(
            name, (end - start) / pd.Timedelta(milliseconds=1), place[rows], colour
        ) | {
            "base": start.dt.strftime("%Y-%m-%d %H:%M:%S").to_list(),
            "orientation": "h",
            "width": 0.6,
            "customdata": np.array(about, object)[rows].tolist(),
            "hovertemplate": "%{customdata}",
        }

    extra = runs["extra_run"].to_numpy(bool)
    traces = [
        bars("Set-up", "setup_at", "output_at", theme.AMBER, np.ones(len(runs), bool)),
        bars("Run", "output_at", "finish_at", theme.BLUE, ~extra),
        bars("Extra run", "output_at", "finish_at", theme.PINK, extra),
    ]
    shown = pd.Series(order[:most])
    charts.draw(
        "line_gantt",
        [trace for trace in traces if len(trace["x"])],
        "" if len(order) <= most else f"The first {most} items to run",
        "",
        110 + max(len(shown), 2) * (38 if len(shown) < 12 else 20),
        barmode="overlay",
        xaxis={"type": "date", "showgrid": True, "tickformat": "%d %b\n%Y"},
        yaxis=charts.item_axis(shown) | {"autorange": "reversed", "showgrid": False},
    )


def cycle_tab(view: View) -> None:
    charts.title("Each item's turn and level")
    show_table(_levels(view), view.all_labels, key="line_levels")
    st.caption(
        "Safety stock covers the demand until the item's next turn, and the delays when other runs "
        "take longer. On a shared line the figures are the same by either method."
    )
    charts.title("The cycle that repeats")
    show_table(_cycle(view).drop(columns=["line", "cycle_days"]), view.all_labels, key="line_cycle")


def _simulated(view: View) -> tuple[pd.DataFrame, Simulation]:
    seed = int(state.workspace().settings.get("simulation_seed", 0))
    result = state.remember(
        "line simulation",
        (view.group_key, seed),
        lambda: run_experiment(view.model, view.inputs, view.results, seed=seed).result,
        progress="Simulating the line…",
    )
    promised, simulated = _solved(view.results), result.table
    table = promised.filter(KEY).assign(
        promised_fill_rate=promised["fill_rate"], simulated_fill_rate=simulated["fill_rate"]
    )
    return table, result


def _verdict(view: View) -> tuple[bool, str]:
    table, result = _simulated(view)
    gaps = table["simulated_fill_rate"] - table["promised_fill_rate"]
    worst = table.loc[[gaps.abs().idxmax() if gaps.min() >= -_KEPT_WITHIN else gaps.idxmin()]]
    fills = [
        text.markdown(text.percent(worst[f"{n}_fill_rate"].iloc[0]))
        for n in ("simulated", "promised")
    ]
    words = (
        f"With all items on one line and random demand, the largest gap is for "
        f"{text.markdown(labels_of(worst)[0])}: it fills {fills[0]} of demand, "
        f"and {fills[1]} was promised."
    )
    if not view.case.path:  # the promise is then for the year, and the simulation for one period
        costs = [view.money(one["cost_total"].sum()) for one in (result.table, view.results)]
        words += f" The line costs {costs[0]} a year, and {costs[1]} was promised."
    beyond_chance = result.table["fill_rate_high"][table.index] < table["promised_fill_rate"]
    return not ((gaps < -_KEPT_WITHIN) & beyond_chance).any(), words


def simulation_tab(view: View) -> None:
    (table, result), (kept, words), settings = (
        _simulated(view),
        _verdict(view),
        state.workspace().settings,
    )
    if kept:
        st.success(f"**In simulation the schedule keeps its promise.** {words}")
    else:
        st.markdown(f":red-badge[Promise not kept] {words}")
    show_table(
        table, key="line_simulation", headings={"promised_fill_rate": ("Promised fill rate", None)}
    )
    st.caption(
        f"{text.figure(result.runs)} independent runs of the line, after a warm-up. {_ASSUMED}"
    )
    st.button(
        "Draw again",
        key="simulation_again",
        icon=":material/casino:",
        on_click=lambda: settings.update(simulation_seed=result.seed + 1),
    )


def report(view: View) -> Report:
    """Give a manager the whole line: its first runs, each item's level, and the simulation."""
    levels = _levels(view).assign(simulated_fill_rate=_simulated(view)[0]["simulated_fill_rate"])
    top = labelled(levels.nlargest(TOP_ROWS, "cost_total"))
    shown = ["item", "review_days", "order_up_to", "safety_stock", "cost_total", "fill_rate"]
    caption = f"The {TOP_ROWS} items with the highest costs." * (len(levels) > TOP_ROWS)
    runs = labelled(_dated(view).table.head(TOP_ROWS))
    runs = runs[["item", "setup_date", "finish_date", "run_quantity"]]
    chart = charts.capture(gantt, view, _MOST_ROWS_PRINTED) if len(runs) else None
    return Report(
        f"{view.model.title}: {view.own['line']}",
        _sentence(view),
        _RULE,
        "Today's runs are not priced on a shared line, so the saving is not known.",
        [
            (_FIGURES[name][0], text.value_of(name, value, view.labels, short=True))
            for name, value in _totals(view.results).items()
        ],
        [*trial_warning(view), *(doubt.words for doubt in caveats(view) if doubt.warns)],
        [
            Section(
                "The coming runs",
                chart=chart,
                table=written(runs, view.all_labels),
                caption="From today's stock, if demand is as expected.",
            ),
            Section(
                "Evidence",
                _verdict(view)[1],
                table=written(top[[*shown, "simulated_fill_rate"]], view.all_labels),
                caption=caption,
            ),
        ],
        assumptions=export_notes(
            view, *view.notes, _ASSUMED, *_dated(view).notes, *view.source.notes
        ),
    )
