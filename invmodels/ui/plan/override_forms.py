"""The boxes for each kind of override. A form draws them, and returns what reads them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.wording import Labels
from invmodels.forecasting.adjustments import CONFIRMED, LARGEST_FACTOR, factor_question
from invmodels.planning.inputs.catalogue import SUCCESSION_COLUMNS
from invmodels.planning.inputs.succession import rows_named
from invmodels.ui.widgets import entry, resets, text
from invmodels.workspace.edits.overrides import EVENT, EXCESS_FROM, OPEN_ORDER, ORDER_NOW
from invmodels.workspace.planning import WorkspacePlan
from invmodels.workspace.workspace import Override

Reader = Callable[[], list[Override]]  # may raise InputError

FIELD_LABELS = {
    "forecast": "Forecast",
    "factor": "Times the forecast",
    "demand": "True demand",
    "days_out_of_stock": "Days out of stock",
    OPEN_ORDER: "Open order",
    ORDER_NOW: "Order now",
    EXCESS_FROM: "Excess from another location",
}
_PREFIX = "plan_override_"
_MEANT = f"A factor above {LARGEST_FACTOR} is meant"


def box_key(name: str) -> str:
    return resets.key(_PREFIX + name)


def clear_boxes() -> None:
    resets.reset(_PREFIX)


def _columns(names: tuple[str, ...], made: WorkspacePlan, item: str, labels: Labels) -> Reader:
    """Ask for some columns of the item table."""
    for place, name in zip(st.columns(2), names, strict=False):
        with place:
            entry.box(name, labels, key=box_key(name))

    def read() -> list[Override]:
        values = {
            name: entry.read(name, st.session_state[box_key(name)].strip(), labels)
            for name in names
        }
        if all(value is None for value in values.values()):
            raise InputError("Fill in a box first.")
        _check(made, item, values)
        return [Override(item, name, value) for name, value in values.items() if value is not None]

    return read


def _check(made: WorkspacePlan, item: str, values: dict[str, Any]) -> None:
    """Refuse here what would otherwise leave the item unplanned."""
    own = made.data.rows(item).iloc[0]
    low, high = (
        pd.to_numeric(own.get(name) if values.get(name) is None else values[name], errors="coerce")
        for name in ("fixed_reorder_point", "fixed_order_up_to")
    )
    if "fixed_reorder_point" in values and low > high:
        raise InputError("The reorder point must not be above the order-up-to level.")
    for column in SUCCESSION_COLUMNS:
        if other := values.get(column):
            data, names = made.data, pd.Series([str(other)])
            (row,) = rows_named(names, data.rows(item).iloc[:1], data.base, column)
            if row < 0 or data.names[row] == item:
                raise InputError(
                    f"There is no other item “{other}”: type its code as the lists show it."
                )


def _discontinued(made: WorkspacePlan, item: str, labels: Labels) -> Reader:
    st.caption("No more is ordered, and the item leaves the promise. Its stock counts as excess.")
    return lambda: [Override(item, "discontinued", "yes")]


def _supplier(made: WorkspacePlan, item: str, labels: Labels) -> Reader:
    offers = made.data.offers[made.data.offers.index.isin(made.data.positions(item))]
    if offers.empty:
        return _columns(("supplier",), made, item, labels)
    terms = offers.set_index("supplier").filter(
        ["unit_cost", "lead_time_days", "min_order_quantity"]
    )

    def in_words(name: str) -> str:
        stated = pd.to_numeric(terms.loc[name], errors="coerce").dropna()
        said = [f"{COLUMNS[n].label} {text.value_of(n, v, labels)}" for n, v in stated.items()]
        return text.markdown(" · ".join([name, *said]))

    names, now = terms.index.to_list(), made.data.rows(item)["supplier"].iloc[0]
    chosen = st.radio(
        "Supplier",
        names,
        names.index(now) if now in names else 0,
        in_words,
        help="The item is planned on that supplier's own row of the item table.",
    )
    return lambda: [Override(item, "supplier", chosen)]


def _adjustment(made: WorkspacePlan, item: str, labels: Labels) -> Reader:
    stages = made.plan.stages
    period = stages.catalogue.period
    periods = st.multiselect(
        f"{period.name.capitalize()}s",
        list(stages.calendar.periods[: period.season]),
        format_func=period.label,
        key=box_key("periods"),
        help="For every period alike, give the item a yearly demand instead.",
    )
    figures = _figures(
        forecast=f"The demand that you expect in each of those {period.name}s.",
        factor="1.5 is half as much again as the forecast, as in a promotion. Once the "
        f"{period.name} has passed, that uplift is left out of later forecasts.",
    )
    factor = _checked_factor()

    def read() -> list[Override]:
        factor()
        typed = figures()
        if len(typed) > 1:
            raise InputError("Give a forecast or a factor, not both.")
        if not periods:
            raise InputError(f"Choose at least one {period.name}.")
        return [Override(item, *typed[0], str(when)) for when in periods]

    return read


def _event(made: WorkspacePlan, item: str, labels: Labels) -> Reader:
    left, right = st.columns(2)
    name = left.text_input(
        "Event",
        key=box_key("event"),
        help="Give events of one kind the same name, or the same first word.",
        autocomplete="off",
    )
    right.text_input(
        "Times the usual demand",
        key=box_key("factor"),
        help="On the event's days. Leave it blank to take the uplift of past events of that name.",
        autocomplete="off",
    )
    first, last = (
        place.date_input(
            label,
            made.plan.as_of,
            made.plan.stages.catalogue.periods[0].start_time,
            key=box_key(label),
            format="YYYY-MM-DD",
            help="A past event is left out of the baseline, and teaches the uplift of its like.",
        )
        for place, label in ((left, "First day"), (right, "Last day"))
    )
    checked_factor = _checked_factor()

    def read() -> list[Override]:
        factor = checked_factor()
        if not name.strip():
            raise InputError("Give the event a name.")
        if factor == 1:
            raise InputError("A factor of 1 changes nothing: give another, or leave it blank.")
        value = 1.0 if factor is None else factor
        return [Override(item, EVENT, value, f"{first}/{last}/{name.strip()}")]

    return read


def _checked_factor() -> Callable[[], float | None]:
    """Offer the box that confirms a very large factor, and return what reads the factor."""
    meant = st.checkbox(
        _MEANT, key=box_key(CONFIRMED), help="Without this, so large a factor is taken for a slip."
    )

    def read() -> float | None:
        written = st.session_state[box_key("factor")].strip()
        factor = entry.number(written.replace("%", ""))
        if "%" in written:
            raise InputError(factor_question(written, factor or 0.0))
        if factor and factor > LARGEST_FACTOR and not meant:
            way = f"If you do mean so many times, tick “{_MEANT}”."
            raise InputError(f"{factor_question(written, factor)} {way}")
        return factor

    return read


def _correction(made: WorkspacePlan, item: str, labels: Labels) -> Reader:
    catalogue = made.plan.stages.catalogue
    when = st.selectbox(
        catalogue.period.name.capitalize(),
        list(catalogue.periods[::-1]),
        format_func=catalogue.period.label,
        key=box_key("past"),
        help="The file's own figure is kept, and comes back if you undo this.",
    )
    figures = _figures(
        demand="What to count in place of the file's figure, as after a one-off sale.",
        days_out_of_stock="The plan estimates the demand that was missed on those days.",
    )
    return lambda: [Override(item, field, value, str(when)) for field, value in figures()]


def _open_order(made: WorkspacePlan, item: str, labels: Labels) -> Reader:
    due = st.date_input(
        "Due date",
        made.plan.as_of,
        key=box_key("due"),
        format="YYYY-MM-DD",
        help="An order due after the review period and lead time does not count as cover.",
    )
    figures = _figures(
        open_order="All that is due on that day. It counts as part of “On order”, not on top of it."
    )
    return lambda: [Override(item, *typed, due.isoformat()) for typed in figures()]


def _order_quantity(made: WorkspacePlan, item: str, labels: Labels) -> Reader:
    figures = _figures(order_now="It holds until new stock figures or a new period arrive.")

    def read() -> list[Override]:
        if "order_now" not in made.plan.table:
            raise InputError("There is no order list without stock on hand: add it first.")
        return [Override(item, *typed) for typed in figures()]

    return read


def _figures(**about: str) -> Callable[[], list[tuple[str, float]]]:
    """Ask for some numbers, at least one of which must be given."""
    for place, (field, words) in zip(st.columns(2), about.items(), strict=False):
        place.text_input(
            FIELD_LABELS[field], key=box_key(field), help=text.note(words), autocomplete="off"
        )

    def read() -> list[tuple[str, float]]:
        typed = {field: st.session_state[box_key(field)] for field in about}
        if any("%" in figure for figure in typed.values()):
            raise InputError("Give a plain number, not a percentage.")
        values = [(field, entry.number(figure)) for field, figure in typed.items()]
        if not (given := [(field, value) for field, value in values if value is not None]):
            raise InputError("Fill in a box first.")
        return given

    return read


FORMS: dict[str, Callable[[WorkspacePlan, str, Labels], Reader]] = {
    "Fixed levels": partial(_columns, ("fixed_reorder_point", "fixed_order_up_to")),
    "A reorder point and a lot": partial(_columns, ("fixed_reorder_point", "fixed_order_quantity")),
    "Its own target": partial(_columns, ("fill_rate_target",)),
    "A promotion or your own forecast": _adjustment,
    "An event, past or coming": _event,
    "Its yearly demand": partial(_columns, ("annual_demand",)),
    "A correction to the past": _correction,
    "Discontinued": _discontinued,
    "Replaced by another item": partial(_columns, ("replaced_by",)),
    "New, and sells like another": partial(_columns, ("demand_like", "annual_demand")),
    "Shelf life or a cap on cover": partial(_columns, ("shelf_life_days", "max_days_of_cover")),
    "An open order": _open_order,
    "Its lead time": partial(_columns, ("lead_time_days", "lead_time_sd_days")),
    "Its supplier": _supplier,
    "Its supplier's minimum": partial(_columns, ("min_order_value",)),
    "Today's order quantity": _order_quantity,
}
