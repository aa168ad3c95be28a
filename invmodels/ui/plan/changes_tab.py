"""The tab that a new month opens on: how the last plan did, and what has changed since."""

import numpy as np
import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.item_keys import KEY
from invmodels.planning.evaluation.track_record import TrackRecord
from invmodels.planning.report import lists
from invmodels.ui import state
from invmodels.ui.plan.item_list import show_items
from invmodels.ui.widgets import text
from invmodels.workspace.planning import WorkspacePlan, last_track_record

_HOW = (
    "The accepted levels are replayed on the sales since, with the lead times and other terms that "
    "they were accepted with. Where lead times are long this makes them look better, as they were "
    "set knowing the months before. The backtest is stricter."
)


def show_changes(made: WorkspacePlan) -> None:
    stages, labels = made.plan.stages, made.data.labels
    record = state.remember("plan: last plan", made.key, lambda: last_track_record(made))
    if record is None:
        st.caption("The last plan cannot be scored: none of the periods that it forecast is known.")
    else:
        st.markdown(_verdict(made, record), help=_HOW)

    table = made.plan.table
    changed = lists.changed_levels(table, stages.catalogue.all_items["unit_cost"])
    same = int((table["status"] != "invalid").sum()) - len(changed)
    kept = (
        f", {text.figure(stages.settled.kept.sum())} of them because a change would be too small "
        "to matter"
    )
    st.markdown(
        f"**What changed.** New levels for {text.count_of(len(changed), 'item')}; "
        f"{text.figure(same)} stay as they were{kept if stages.settled.kept.any() else ''}."
    )
    if len(changed):
        show_items(_compact(changed), labels, "plan_changes")
    if record is not None:
        with st.expander("Forecast against sales, item by item"):
            show_items(record.items, labels, "plan_misses")


def _verdict(made: WorkspacePlan, record: TrackRecord) -> str:
    period, labels = made.plan.stages.catalogue.period, made.data.labels
    first, last = (period.label(record.periods[at]) for at in (0, -1))
    when = f"in {first}" if first == last else f"from {first} to {last}"
    written = text.money if record.by_value else text.quantity
    sold, forecast = (text.markdown(written(n, labels)) for n in (record.sold, record.forecast))
    promised, served = (text.markdown(text.percent(n)) for n in (record.promised, record.served))
    return (
        f"**How the last plan did.** It promised {promised}, and its levels would have served "
        f"**{served}** of what sold {when}. "
        f"It forecast {forecast}, and {sold} sold "
        f"({text.figure(record.sold / record.forecast - 1, '+.1%')})."
    )


def _compact(changed: pd.DataFrame) -> pd.DataFrame:
    """Put each level beside the last one in a single cell, to leave room for the reason."""
    moves = {
        COLUMNS[name].label: [
            text.number(new) if np.isnan(old) else f"{text.number(old)} → {text.number(new)}"
            for old, new in zip(changed[f"previous_{name}"], changed[name], strict=True)
        ]
        for name in ("reorder_point", "order_up_to")
    }
    rest = changed.filter(["level_change_value", "change_reason", "description"])
    return changed.filter(KEY).assign(**moves, **rest)
