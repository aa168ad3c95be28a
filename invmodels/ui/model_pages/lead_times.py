"""The multi-item vendor page: a lead time's mean and spread, from records or from their odds."""

import re

import streamlit as st

from invmodels.analysis.lead_times import from_observations, from_probabilities
from invmodels.core.errors import InputError
from invmodels.core.units import UNIT_DAYS
from invmodels.files.values.typed_numbers import marks_shown
from invmodels.ui import state
from invmodels.ui.model_frame import View
from invmodels.ui.widgets import asking, entry, text

# For each kind of entry: its setting, its reader, an instruction and an example.
_KINDS = {
    "Observed lead times": (
        "lead_times_observed",
        from_observations,
        "Lead times, with a space or a new line between them",
        "For example: 18 20 25 22",
    ),
    "Lead times and their probabilities": (
        "lead_times_table",
        from_probabilities,
        "On each line, a lead time and its probability",
        "For example:\n14 25%\n21 50%\n28 25%",
    ),
}
_UNITS = ("day", "week", "month")
_FIGURE = re.compile(r"(?<![\d.,])\d+[.,]\d+(?![.,]?\d)( ?%)?")


def when_unsolved(view: View) -> None:
    """Offer the tab's contents above the page while the item has no lead time."""
    if view.status == "invalid" and asking.lacking(view.inputs, "lead_time_days").iloc[view.row]:
        with st.expander("Work out the lead time from past deliveries", icon=":material/timer:"):
            lead_time_tab(view)


def _plainly(typed: str) -> str:
    """Write the figures with decimal points. Where that is the custom, a comma may part two."""
    beside = marks_shown(figure[0] for figure in _FIGURE.finditer(typed))

    def plain(figure: re.Match[str]) -> str:
        if "," in figure[0] and text.convention().decimal != ",":
            return figure[0]
        value = entry.number(figure[0], percent=bool(figure[1]), beside=beside)
        return f"{value}{figure[1] or ''}"

    return _FIGURE.sub(plain, typed)


def lead_time_tab(view: View) -> None:
    with st.container(horizontal=True, gap="large"):
        kind = st.radio(
            "I have",
            list(_KINDS),
            horizontal=True,
            help="Either gives a mean and a standard deviation. You can paste from a spreadsheet.",
            **state.setting("lead_times_kind", next(iter(_KINDS)), _KINDS),
        )
        unit = st.radio(
            "Measured in",
            _UNITS,
            format_func="{}s".format,
            horizontal=True,
            help="Calendar time. A month is 365/12 days.",
            **state.setting("lead_times_unit", _UNITS[0], _UNITS),
        )
    name, read, label, example = _KINDS[kind]
    typed = st.text_area(
        label,
        placeholder=example,
        height=130,
        help="Type them, or paste them from a spreadsheet.",
        **state.setting(name, ""),
    )
    if not typed.strip():
        st.caption(
            "Click outside the box when you have finished. Nothing changes until you say so."
        )
        return
    try:
        found = read(_plainly(typed))
    except InputError as error:
        st.error(text.note(error))
        return
    mean, sd = (UNIT_DAYS[unit] * figure for figure in (found.mean, found.sd))
    st.markdown(
        f"From {text.count_of(found.values, 'value')}, the mean is **{text.days(mean)}** and the "
        f"standard deviation **{text.days(sd)}**."
    )

    def use(items: list[str]) -> None:
        view.data.set_edit("lead_time_days", mean, items)
        view.data.set_edit("lead_time_sd_days", sd, items)

    with st.container(horizontal=True):
        if len(view.members) > 1:
            st.button(
                f"Use for the supplier's {text.figure(len(view.members))} items",
                "lead_times_for_supplier",
                on_click=use,
                args=(view.members,),
                type="primary",
            )
        st.button(
            f"Use for {text.markdown(view.item)}",
            "lead_times_for_item",
            on_click=use,
            args=([view.item],),
        )
