"""The values that hold for all items at once, and the labels for money and quantities."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import streamlit as st

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.item_keys import KEY
from invmodels.ui import number_convention, state
from invmodels.ui.data.grid import show_grid
from invmodels.ui.widgets import entry, text
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.edits.precedence import HOLDING_RATE
from invmodels.workspace.uploads.number_suggestions import local_currency

_USUAL = ("lead_time_days", "unit_cost", "order_cost", "annual_holding_rate")
_FOR_MODELS = ("annual_holding_cost", "shortage_cost", "fill_rate_target", "shortage_rule")
_STOCK = ("on_hand", "on_order")
# The item and its location are the row's key, and the Demand page chooses distributions.
_MORE = [name for name in ITEM_COLUMNS if name not in (*_USUAL, *_FOR_MODELS, *KEY, "distribution")]


def show_values(data: Dataset) -> None:
    st.markdown("**For all items** that have no value of their own")
    _boxes(data, _USUAL)
    with st.expander("Shortage costs, targets, currency and other inputs", type="compact"):
        place = st.container()
        added = _labels_and_more(data)
        with place:
            others = dict.fromkeys([*_FOR_MODELS, *added, *data.entries.for_all])
            _boxes(data, [name for name in others if name not in _USUAL])
    if data.open_orders is not None or "due_date" in data.base:
        st.date_input(
            "Day of the stock figures",
            help="Orders are placed on this day. Left empty, it is today if the history is recent.",
            width=240,
            **state.bound("as_of", data.as_of, data.set_as_of),
        )
    st.markdown("**Item by item**")
    present = [name for name in ITEM_COLUMNS if name in data.base and name != "distribution"]
    # With a history the plan comes first, and needs the stock for its orders.
    leading = (*_USUAL[:2], *_STOCK) if data.history is not None else ()
    columns = [*data.base.filter(KEY), *leading, *_USUAL, *_FOR_MODELS, *added, *present]
    show_grid(data, list(dict.fromkeys(columns)))


def _boxes(data: Dataset, names: Iterable[str]) -> None:
    with st.grid(4, min_column_width=215):
        for name in names:
            with st.container(gap="xxsmall"):
                _for_all(data, name)


def _labels_and_more(data: Dataset) -> list[str]:
    numbers, currency, unit, more = st.columns(4)
    with numbers:
        number_convention.show_choice()
    for place, name, example, about in (
        (currency, "currency", "$, Rp, €", "Shown beside money. Nothing is converted."),
        (unit, "unit", "kg, pcs", "Shown beside quantities, for items with no unit of their own."),
    ):
        place.text_input(
            f"{name.capitalize()} label",
            max_chars=12,
            placeholder=f"Such as {example}",
            help=about,
            **state.bound(
                f"{name}_label", getattr(data.own_labels, name), partial(_set_label, data, name)
            ),
        )
    return more.multiselect(
        "More inputs",
        _MORE,
        format_func=lambda name: ITEM_COLUMNS[name].label,
        placeholder="Pack size, supplier…",
        help="Adds a box for all items, and a column to the grid.",
        **state.setting("more_inputs", [], _MORE),
    )


def offer_currency(data: Dataset) -> None:
    """Only offered: many planners work in a currency that is not their browser's."""
    if not data.own_labels.currency and (sign := local_currency(st.context.locale or "")):
        st.button(
            f"Use {text.markdown(sign)} for money",
            "use_currency",
            on_click=partial(_set_label, data, "currency", sign),
            type="tertiary",
            icon=":material/payments:",
        )


def _set_label(data: Dataset, name: str, label: str) -> None:
    state.workspace().set_labels(data.sample, replace(data.own_labels, **{name: label.strip()}))


def _for_all(data: Dataset, name: str) -> None:
    value, total = data.entries.for_all.get(name), len(data.names)
    own = total - len(data.without_own(name))
    default = ITEM_COLUMNS[name].default
    if own:
        placeholder = (
            "Each item has its own" if own == total else f"{text.figure(own)} have their own"
        )
    else:
        placeholder = "Not set" if default is None else text.value_of(name, default, data.labels)
    store = partial(data.set_for_all, name)
    if entry.bound_box(name, data.labels, f"all_{name}", value, store, placeholder=placeholder):
        return
    if value is not None and own:
        st.caption(
            f"Not used for {text.count_of(own, 'item')} with {'its' if own == 1 else 'their'} own."
        )
        if from_files := len(data.own_from_files(name)):
            some = f"Use it for the {text.count_of(from_files, 'item')} from the file too"
            st.button(
                "Use it for those too" if from_files == own else some,
                f"override_{name}",
                help="It takes the place of the file's values. Those that you typed stay.",
                on_click=data.use_for_all,
                args=(name,),
                type="tertiary",
                icon=":material/done_all:",
            )
    elif (
        name == HOLDING_RATE and value is not None and "annual_holding_cost" in data.entries.for_all
    ):
        st.markdown(":orange[:small[Not used while a holding cost is set.]]")
