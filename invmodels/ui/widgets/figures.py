"""A headline figure with its change, and a change of cost in words."""

import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.wording import Labels, decimals_for
from invmodels.ui.widgets import text

# Figures closer than this share are the same: the searches are no more exact.
_SAME = 1e-6


def show_figure(
    name: str, value: float, labels: Labels, about: str, before: float | None, label: str = ""
) -> None:
    """Draw a column's value. More money is coloured as bad, and more service as good."""
    column, change = COLUMNS[name], None
    share, gap = column.kind == "share", 0.0 if before is None else value - before
    if not share and before is not None:
        # A change has no more digits than the larger of its two figures shows.
        size = max(abs(value), abs(before))
        gap = round(gap, decimals_for(size)) * (abs(gap) >= _SAME * size)
    if abs(gap) >= 5e-4 if share else abs(gap) > 0:
        change = ("+" if gap > 0 else "-") + (
            f"{text.figure(100 * abs(gap), '.1f')} points"
            if share
            else text.value_of(name, abs(gap), labels, short=True)
        )
    st.metric(
        label or column.label,
        text.markdown(text.value_of(name, value, labels, short=True)),
        change and change[0] + text.markdown(change[1:]),
        "normal" if share else "inverse" if column.unit == "{currency}" else "off",
        help=text.markdown(about),
    )


def saving(before: float, after: float, labels: Labels) -> str:
    """Say in Markdown what a change does to a yearly cost: "saves **$40** a year (2.0%)"."""
    change = abs(before - after)
    if not change > _SAME * abs(before):
        return "costs the same"
    share = f" ({text.percent(change / before)})" if before > 0 else ""
    amount = f"**{text.markdown(text.money(change, labels, short=True))}** a year"
    return f"saves {amount}{share}" if after < before else f"costs {amount} more{share}"
