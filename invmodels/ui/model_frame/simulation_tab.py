"""The simulation tab of a model page: one item's policy, run under random demand."""

import pandas as pd
import streamlit as st

from invmodels.analysis.delivered import missed_targets, shortfalls
from invmodels.core.columns import COLUMNS
from invmodels.core.columns.comparison import MEASURES
from invmodels.core.units import YEAR_DAYS
from invmodels.core.wording import Labels
from invmodels.simulation.assumption_violations import assumption_violations
from invmodels.simulation.simulator import Experiment, run_experiment
from invmodels.ui import state
from invmodels.ui.model_frame.simulation_chart import saw_tooth
from invmodels.ui.model_frame.view import View
from invmodels.ui.widgets import charts, text
from invmodels.ui.widgets.tables import show_table

_DEMANDS = ("Never negative", "Normal, as the formula assumes")
_SHORTFALLS = {"fill_rate": "serves less", "cost_total": "costs more"}
_SERVICE = ("fill_rate", "cycle_service")
_TABLE = [
    "simulated_measure",
    "promised_value",
    "simulated_value",
    "simulated_interval",
    "simulated_gap",
]


def simulation_tab(view: View) -> None:
    unclipped, seed = _controls(view), _seed()
    experiment, own = _experiment(view, unclipped, seed)
    simulated = experiment.result.table.iloc[0]
    if simulated["status"] != "ok":
        st.info(text.note(simulated["note"]))
        return

    if path := view.case.path:
        st.caption(
            "Demand is drawn at the pace forecast for an order in "
            f"{path.period.label(path.start)}, so the yearly figures here are at that pace. This "
            "checks the formulas. The Backtest tab checks the forecast too."
        )
    kept = _verdict(view, own, simulated)
    saw_tooth(experiment.system, view.usable("safety_stock", own), seed, view.labels)
    show_table(_side_by_side(simulated, own, view.labels), key="simulation_table")
    st.caption(_how_it_was_run(view, experiment))
    if not kept:
        reasons = assumption_violations(experiment, view.model.method, view.labels.unit or "units")
        chance = ("No cause stands out", "The gap may be chance: draw again to see if it stays.")
        charts.title("Why the simulation differs")
        st.markdown("\n".join(f"- **{a}.** {text.note(b)}" for a, b in reasons or [chance]))


def for_report(view: View) -> str:
    experiment, own = _experiment(view, False, _seed())
    if (simulated := experiment.result.table.iloc[0])["status"] != "ok":
        return ""
    fills = [text.markdown(text.percent(row["fill_rate"])) for row in (simulated, own)]
    pace = " at the coming period's pace" if view.case.path else ""
    return (
        f"Simulated with random demand{pace}, the policy fills **{fills[0]}** of demand and costs "
        f"**{view.money(simulated['cost_total'])}** a year. It promised {fills[1]} and "
        f"{view.money(own['cost_total'])}."
    )


def _experiment(view: View, unclipped: bool, seed: int) -> tuple[Experiment, pd.Series]:
    """Return the runs, and the promise that they test."""
    case = view.case.in_coming_period() if view.case.path else view.case
    experiment = state.remember(
        "simulation",
        (view.key, unclipped, seed),
        lambda: run_experiment(
            view.model,
            case.copies(1, alone=True),
            case.best.iloc[[case.at]],
            seed=seed,
            unclipped_normal=unclipped,
        ),
        keep=2,
        progress="Simulating…",
    )
    return experiment, case.best.iloc[case.at]


def _seed() -> int:
    return int(state.workspace().settings.get("simulation_seed", 0))


def _controls(view: View) -> bool:
    """Draw the controls, and tell whether demand may be negative."""
    demand = _DEMANDS[0]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        if view.model.method == "textbook" and view.case.text("distribution") == "normal":
            demand = st.radio(
                "Simulated demand is",
                _DEMANDS,
                horizontal=True,
                help="Both have the item's mean and standard deviation. Real demand is never "
                "negative. Normal demand sometimes is, and serves only to check the formula.",
                **state.setting("simulation_demand", demand, _DEMANDS),
            )
        st.button(
            "Draw again",
            key="simulation_again",
            icon=":material/casino:",
            help="Use other random numbers. Until then, the same inputs give the same results.",
            on_click=lambda: state.workspace().settings.update(simulation_seed=_seed() + 1),
        )
    return demand != _DEMANDS[0]


def _verdict(view: View, own: pd.Series, simulated: pd.Series) -> bool:
    """Say whether the policy does what was promised, and return whether it is that close."""
    labels = view.labels
    figures = text.markdown(
        f"It fills {text.percent(simulated['fill_rate'])} of demand from stock and costs "
        f"{text.money(simulated['cost_total'], labels, short=True)} a year. The "
        f"{view.model.method} method promised {text.percent(own['fill_rate'])} and "
        f"{text.money(own['cost_total'], labels, short=True)}."
    )
    targets = {name: view.case.value(f"{name}_target") for name in _SERVICE}
    gaps, missed = shortfalls(simulated, own), missed_targets(simulated, targets)
    for name, target in targets.items():
        if target > 0:
            verb = "meets" if simulated[name] >= target else "is close to"
            figures += " " + text.markdown(
                f"Its {COLUMNS[name].label.lower()} of {text.percent(simulated[name])} "
                f"{'misses' if name in missed else verb} your target of "
                f"{text.percent(target)}."
            )
    worse = " and ".join(_SHORTFALLS[name] for name, side in gaps.items() if side > 0)
    if worse or missed:
        fault = f"{worse} than promised" if worse else "misses a target"
        st.markdown(f":red-badge[Promise not kept] **In simulation the policy {fault}.** {figures}")
    elif any(gaps.values()):
        st.info(f"**In simulation the policy does better than promised.** {figures}")
    else:
        st.success(f"**In simulation the policy keeps its promise.** {figures}")
    return not (missed or any(gaps.values()))


def _side_by_side(simulated: pd.Series, promises: pd.Series, labels: Labels) -> pd.DataFrame:
    rows = []
    for name in MEASURES:
        share, promised, mean = COLUMNS[name].kind == "share", promises[name], simulated[name]
        written = [
            text.percent(value, 2) if share else text.number(value, short=True)
            for value in (promised, mean, simulated[f"{name}_low"], simulated[f"{name}_high"])
        ]
        if share:
            gap = f"{text.figure(round(100 * (mean - promised), 2) + 0, '+.2f')} points"
        else:
            # A percentage of next to nothing tells the reader nothing.
            comparable = promised > 0 and mean < 100 * promised
            gap = (
                text.figure(round(mean / promised - 1, 3) + 0, "+,.1%")
                if comparable
                else text.BLANK
            )
        # "2.232 to 2.270 billion" needs its last word only once.
        span = f"{written[2].removesuffix(' ' + written[3].split()[-1])} to {written[3]}"
        rows.append((labels.heading(name), written[0], written[1], span, gap))
    return pd.DataFrame(rows, columns=_TABLE)


def _how_it_was_run(view: View, experiment: Experiment) -> str:
    system, days = experiment.system, experiment.totals.days[0]
    if system.signed[0]:
        demand = "Demand is normal, and so sometimes negative"
    elif system.whole[0]:
        demand = "Demand comes in whole units, and is never negative"
    else:
        demand = "Demand is never negative: it is gamma, with the item's mean and spread"
    years = days[0] / YEAR_DAYS
    length = f"{text.number(years)} years" if years > 2 else f"{text.figure(days[0], ',.0f')} days"
    sentences = [
        f"{text.figure(len(days))} independent runs of {length} each, after a warm-up",
        demand,
    ]
    if not view.model.periodic:
        often = (
            f"every {text.days(system.review_days[0])}" if system.review_days[0] else "all the time"
        )
        label = COLUMNS["check_days"].label
        sentences.append(f"Stock is checked {often}: see “{label}” under “More inputs”")
    if system.lead_sd_days[0] and system.lead_days[0]:
        sentences.append("Each order's lead time is drawn separately, from a gamma distribution")
    if "cost_vendor" in view.own:
        sentences.append("The vendor never runs out, and its stock is charged by the formula")
    if "multiple" in view.own:
        sentences.append("The costs hold this item's share of the joint order cost")
    return ". ".join(sentences) + "."
