"""The simulation tab of a model page: one item's policy, run under random demand."""

import math

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.columns.comparison import MEASURES
from invmodels.core.units import YEAR_DAYS
from invmodels.core.wording import Labels
from invmodels.models import Model
from invmodels.simulation.assumption_violations import agrees, assumption_violations
from invmodels.simulation.simulator import Experiment, run_experiment
from invmodels.ui import state
from invmodels.ui.model_frame.simulation_chart import saw_tooth
from invmodels.ui.widgets import charts, text
from invmodels.ui.widgets.tables import show_table

_CHECKS = {"All the time": 0.0, "Daily": 1.0, "Weekly": 7.0}
_DEMANDS = ("Never negative", "Normal, as the formula assumes")


def simulation_tab(model: Model, inputs: pd.DataFrame, policy: pd.DataFrame, item: str) -> None:
    """Draw the tab for `item`, given input rows and their result rows, which may hold others."""
    labels = state.dataset(model.sample).labels_for(item)
    inputs, policy = _own_row(inputs, policy, item)
    if policy["status"].iloc[0] != "ok":
        st.info("This item has no policy, so there is nothing to simulate.")
        return
    check, unclipped = _controls(model, inputs)
    watched = _simulation(model, inputs, policy, 0.0, unclipped)
    shown = _simulation(model, inputs, policy, _CHECKS[check], unclipped)
    promised, simulated = policy.iloc[0], shown.result.table.iloc[0]
    if simulated["status"] != "ok":
        st.info(text.note(simulated["note"]))
        return

    _verdict(simulated, promised, labels)
    if shown is not watched:
        st.markdown(_price_of_checking(check, watched.result.table.iloc[0], simulated))
    saw_tooth(shown.system, _seed(), labels)
    show_table(_side_by_side(simulated, promised, labels), key="simulation_table")
    st.caption(_method(shown, promised))
    reasons = assumption_violations(shown, promised, labels.unit or "units", watched)
    if not reasons and not agrees(simulated, promised):
        reasons = [("No cause stands out", "The gap may be chance: draw again to see if it stays.")]
    if reasons:
        charts.title("Where formula and simulation part")
        st.markdown("\n".join(f"- **{title}.** {text.note(why)}" for title, why in reasons))


def simulated_fill_rate(
    model: Model, inputs: pd.DataFrame, policy: pd.DataFrame, item: str
) -> tuple[float, float, float] | None:
    """Return the tab's fill rate and the ends of its 95% interval; None if it has none."""
    row = _simulation(model, *_own_row(inputs, policy, item), 0.0, False).result.table.iloc[0]
    return _ends(row, "fill_rate") if row["status"] == "ok" else None


def _own_row(
    inputs: pd.DataFrame, policy: pd.DataFrame, item: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    return inputs[inputs["item"] == item].head(1), policy[policy["item"] == item].head(1)


def _seed() -> int:
    return int(state.workspace().settings.get("simulation_seed", 0))


def _simulation(
    model: Model, inputs: pd.DataFrame, policy: pd.DataFrame, check_days: float, unclipped: bool
) -> Experiment:
    rows = [repr(table.iloc[0].to_dict()) for table in (inputs, policy)]
    return state.remember(
        "simulation",
        (model.name, rows, check_days, unclipped, _seed()),
        lambda: run_experiment(
            model,
            inputs.assign(check_days=check_days),
            policy,
            seed=_seed(),
            unclipped_normal=unclipped,
        ),
        keep=4,
        progress="Simulating…",
    )


def _controls(model: Model, inputs: pd.DataFrame) -> tuple[str, bool]:
    check, demand = next(iter(_CHECKS)), _DEMANDS[0]
    family = inputs["distribution"].iloc[0] if "distribution" in inputs else None
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        if not model.periodic:
            check = st.radio(
                "Stock is checked",
                list(_CHECKS),
                horizontal=True,
                help="The formula orders the moment that stock reaches the reorder point. "
                "See what looking less often costs.",
                **state.setting("simulation_check", check, _CHECKS),
            )
        if pd.isna(family) or family == "normal":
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
    return check, demand != _DEMANDS[0]


def _verdict(simulated: pd.Series, promised: pd.Series, labels: Labels) -> None:
    figures = text.markdown(
        f"It serves {text.percent(simulated['fill_rate'])} of demand from stock and costs "
        f"{text.money(simulated['cost_total'], labels, short=True)} a year, against the "
        f"promised {text.percent(promised['fill_rate'])} and "
        f"{text.money(promised['cost_total'], labels, short=True)}."
    )
    if agrees(simulated, promised):
        st.success(f"**In simulation the policy keeps its promise.** {figures}")
    else:
        st.warning(f"**In simulation the policy departs from its promise.** {figures}")


def _price_of_checking(check: str, watched: pd.Series, checked: pd.Series) -> str:
    def change(name: str) -> str:
        before, after = (_ends(each, name) for each in (watched, checked))
        margin = math.hypot(before[2] - before[1], after[2] - after[1]) / 2
        doubt = " (a change within chance)" if abs(after[0] - before[0]) <= margin else ""
        return f"from {text.percent(before[0], 2)} to **{text.percent(after[0], 2)}**{doubt}"

    return (
        f"Checking stock {check.lower()}, not all the time, takes the fill rate "
        f"{change('fill_rate')} and cycle service {change('cycle_service')}."
    )


def _side_by_side(simulated: pd.Series, promises: pd.Series, labels: Labels) -> pd.DataFrame:
    rows = []
    for name in MEASURES:
        share, promised = COLUMNS[name].kind == "share", promises[name]
        mean, low, high = _ends(simulated, name)
        written = [
            text.percent(value, 2) if share else text.number(value, short=True)
            for value in (promised, mean, low, high)
        ]
        if share:
            gap = f"{round(100 * (mean - promised), 2) + 0:+.2f} points"
        else:
            # A percentage of next to nothing tells the reader nothing.
            comparable = promised > 0 and mean < 100 * promised
            gap = f"{round(mean / promised - 1, 3) + 0:+,.1%}" if comparable else text.BLANK
        # "2.232 to 2.270 billion" needs its last word only once.
        span = f"{written[2].removesuffix(' ' + written[3].split()[-1])} to {written[3]}"
        rows.append((labels.heading(name), written[0], written[1], span, gap))
    columns = [
        "simulated_measure",
        "promised_value",
        "simulated_value",
        "simulated_interval",
        "simulated_gap",
    ]
    return pd.DataFrame(rows, columns=columns)


def _method(simulation: Experiment, promised: pd.Series) -> str:
    system, days = simulation.system, simulation.totals.days[0]
    if system.signed[0]:
        demand = "Demand is normal, and so sometimes negative"
    elif system.whole[0]:
        demand = "Demand comes in whole units, and is never negative"
    else:
        demand = (
            "Demand is never negative: it is gamma, with the item's mean and standard deviation"
        )
    length = (
        f"{text.number(days[0] / YEAR_DAYS)} years"
        if days[0] > 2 * YEAR_DAYS
        else f"{days[0]:,.0f} days"
    )
    sentences = [f"{len(days):,} independent runs of {length} each, after a warm-up", demand]
    if system.lead_sd_days[0] and system.lead_days[0]:
        sentences.append("Each order's lead time is drawn afresh, from a gamma distribution")
    if "cost_vendor" in promised:
        sentences.append("The vendor never runs out, and its stock is charged by the formula")
    if "multiple" in promised:
        sentences.append("The costs hold this item's share of the joint order cost")
    return ". ".join(sentences) + "."


def _ends(simulated: pd.Series, name: str) -> tuple[float, float, float]:
    return simulated[name], simulated[f"{name}_low"], simulated[f"{name}_high"]
