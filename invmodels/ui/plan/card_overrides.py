"""The item card's overrides: what each costs, removing one, and the form for a new one."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.item_keys import labelled
from invmodels.core.wording import Labels
from invmodels.planning.inputs.catalogue import OVERRIDE_COLUMNS, SUCCESSION_COLUMNS
from invmodels.ui.plan import override_forms
from invmodels.ui.widgets import text
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.edits import overrides
from invmodels.workspace.plan_edits import check_against_plan
from invmodels.workspace.planning import WorkspacePlan
from invmodels.workspace.workspace import Override

_KIND = "plan_override_kind"
_FROM_FILE = [
    name
    for name in (*OVERRIDE_COLUMNS, *SUCCESSION_COLUMNS)
    if name not in ("override_comment", "due_date")
]


def show_overrides(made: WorkspacePlan, row: pd.Series, labels: Labels) -> None:
    st.markdown("**What you know about this item**")
    item, effects = row["item"], labelled(made.plan.overrides)
    for effect in effects[effects["item"] == item].itertuples():
        words = text.note(effect.overrides)
        if pd.notna(effect.override_stock):
            figures = effect.override_stock, effect.override_stock_value, effect.override_fill_rate
            words += f": {text.markdown(_cost(*figures, labels))}"
        st.markdown(f":orange-badge[Override] {words}.")
    _show_entries(made.data, item, labels)
    _show_form(made, item, labels)


def _cost(units: float, value: float, fill: float, labels: Labels) -> str:
    if abs(units) < 1e-9 and abs(fill) < 1e-9:
        return "no change in stock or service"
    worth = f" (worth {text.money(abs(value), labels)})" if abs(value) > 0 else ""
    points = text.number(abs(100 * fill), 1)
    service = f"a fill rate {points} points {'higher' if fill > 0 else 'lower'}"
    return (
        f"{text.quantity(abs(units), labels)} {'more' if units > 0 else 'less'} stock{worth}, and "
        f"{service if abs(fill) >= 5e-4 else 'the same fill rate'}"
    )


def _show_entries(data: Dataset, item: str, labels: Labels) -> None:
    """List what was typed, to remove, and the file's own overrides, to set aside."""
    typed = data.overrides(item)
    cells = data.as_read.iloc[data.positions(item)[0]].filter(_FROM_FILE).dropna()
    cells = cells[(cells != "no") & (cells != "") & ~cells.index.isin([one.field for one in typed])]
    from_file = [Override(item, name, value) for name, value in cells.items()]
    from_file += data.rows_from_files(item)
    from_file = [replace(one, comment="from the file") for one in from_file]
    for number, one in enumerate([*typed, *from_file]):
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            comment = f" ({one.comment})" if one.comment else ""
            st.caption(text.markdown(_in_words(one, labels) + comment), width="content")
            label = "Remove" if number < len(typed) else "Set aside"
            if st.button(label, f"plan_undo_{number}", type="tertiary", icon=":material/close:"):
                if number < len(typed):
                    data.undo_override(one)
                else:
                    data.set_aside(one)
                st.rerun()


def _in_words(one: Override, labels: Labels) -> str:
    if one.field in ITEM_COLUMNS:
        value = text.value_of(one.field, one.value, labels, as_typed=True)
        return f"{ITEM_COLUMNS[one.field].label}: {'blank' if one.value is None else value}"
    if one.field == overrides.EVENT:
        event = overrides.event_row(one)
        factor = "as its like" if one.value == 1 else f"{text.tidy(event['factor'])} times"
        return f"{event['event']}, {event['start']:%Y-%m-%d} to {event['end']:%Y-%m-%d}: {factor}"
    label, when = override_forms.FIELD_LABELS[one.field], f", {one.period}" if one.period else ""
    if (one.field, one.value) in (("factor", 1), (overrides.OPEN_ORDER, 0)):
        return f"{'Adjustment' if one.field == 'factor' else label}{when}: set aside"
    return f"{label}{when}: {text.tidy(float(one.value or 0))}"


def _show_form(made: WorkspacePlan, item: str, labels: Labels) -> None:
    kind = st.selectbox(
        "Add an override",
        list(override_forms.FORMS),
        key=_KIND,
        width=320,
        help="It takes effect at once, is kept from month to month, and can be undone.",
    )
    with st.form("plan_override_form"):
        read = override_forms.FORMS[kind](made, item, labels)
        comment = st.text_input(
            "Comment", key=override_forms.box_key("comment"), help="Why, for whoever looks next."
        )
        if not st.form_submit_button("Apply", key="plan_override_apply", type="primary"):
            return
        try:
            entered = [replace(one, comment=comment) for one in read()]
            for one in entered:  # all of them, or none
                overrides.check(one, made.data.names, made.data.history)
                check_against_plan(one, made.plan.stages)
        except InputError as error:
            st.error(text.note(error))
            return
    for one in entered:
        made.data.set_override(one)
    override_forms.clear_boxes()  # only now: what was typed stays after a refusal
    st.rerun()
