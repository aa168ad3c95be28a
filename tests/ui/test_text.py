import numpy as np
import pandas as pd
import pytest

from invmodels.core.question import Ambiguous
from invmodels.core.wording import Labels, column_decimals
from invmodels.ui.widgets import text
from invmodels.ui.workspace_menu import distinct_labels

RUPIAH = Labels("kg", "Rp")


@pytest.mark.parametrize(
    ("value", "written"),
    [
        (3154.7, "3,155"),
        (42.24, "42.2"),
        (0.19604, "0.196"),
        (3.0, "3"),
        (100.0, "100"),
        (-1e-12, "0"),
        (-1250.0, "-1,250"),
        (np.nan, "–"),
    ],
)
def test_numbers(value, written):
    assert text.number(value) == written


def test_money_and_quantities():
    assert text.money(1_487_200_000, RUPIAH, short=True) == "Rp 1.487 billion"
    assert text.money(-12.5, Labels(currency="$")) == "-$12.50"
    assert text.money(1200) == "1,200"
    assert text.quantity(1) == "1 unit"
    assert text.value_of("annual_holding_cost", 1650, RUPIAH) == "Rp 1,650/kg/year"
    assert text.value_of("shortage_rule", "lost_sales") == "Lost sales"


def test_near_certain_service_is_not_shown_as_certain():
    shares = (0.953, 0.99996, 1.0)
    assert [text.percent(share) for share in shares] == ["95.3%", ">99.9%", "100.0%"]


@pytest.mark.parametrize(
    ("values", "decimals"), [([1, 2, 30], 0), ([3154.7, 2570.2], 0), ([0.1234, 900], 3), ([1.5], 1)]
)
def test_a_columns_decimals(values, decimals):
    assert column_decimals(pd.Series(values)) == decimals


def test_notes_use_labels():
    note = "Give `order_cost`, or set `--date-order`; `Qty` is unknown."
    assert text.plain_words(note) == "Give “Order cost”, or set “Date order”; “Qty” is unknown."


def test_chart_text_holds_no_markup():
    assert text.chart_text("<b>x</b> %{y}") == "&lt;b&gt;x&lt;/b&gt; %&#123;y}"


def test_money_has_whole_units_or_cents():
    values = pd.Series([1590.04, 41.26])
    assert column_decimals(values, "order_quantity") == 1
    assert column_decimals(values, "cost_total") == 2


def test_an_expected_quantity_below_one_unit_is_not_shown_as_nothing():
    assert [text.nearest_whole(value) for value in (343.6, 1.4, 0.38, 0.01)] == [344, 1, 0.4, 0]


def test_a_message_names_no_option_or_flag():
    question = Ambiguous("Which is `date_order`?", "date_order", ["dmy", "mdy"])
    assert text.reworded(question) == "Which is “Date order”?"
    said = text.reworded("Check `period_costs`, `days_out_of_stock` and `--save-mapping`.")
    assert said == "Check “Costs by period”, “Days out of stock” and “Save mapping”."


def test_two_workspaces_never_look_alike():
    names = {place: f"Warehouse Surabaya {place} spare parts" for place in ("East", "West")}
    names |= {"a": "Mill", "b": "Mill", "c": "Another name that is too long"}
    labels = distinct_labels(names, 18)
    assert len(set(labels.values())) == 5
    assert labels["c"] == "Another nam…o long"
