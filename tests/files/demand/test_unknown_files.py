"""Synthetic files whose columns mislead. The right readings are model-labelled."""

from pathlib import Path

import pytest

from invmodels import Ambiguous, InputError, read_demand
from tests.support.forms import assert_balanced

FOLDER = Path(__file__).parent / "unknown"
# Items, first month, last month, total.
READINGS = {
    "ledger_in_out_letters.csv": (2, "2025-01", "2025-03", 150),
    "output_units_beside_material_used.csv": (2, "2025-01", "2025-03", 1035),
    "item_columns_one_says_pcs.csv": (4, "2025-01", "2025-04", 2116),
    "sap_codes_portuguese_header.csv": (2, "2025-01", "2025-03", 120),
    "locations_apart_ignored.csv": (2, "2025-01", "2025-03", 46),
    "item_in_group_heading.csv": (2, "2025-01", "2025-03", 170),
    "order_date_mostly_text.csv": (2, "2025-01", "2025-03", 177),
    "consumption_columns_numbered.csv": (2, "2025-01", "2025-06", 79),
    "draft_invoice_counted.csv": (1, "2025-02", "2025-02", 10),
    "sales_mixed_units_factor.csv": (1, "2025-01", "2025-03", 84),
    "sales_stock_qty.csv": (1, "2025-01", "2025-03", 84),
    "ledger_short_codes.csv": (1, "2026-01", "2026-03", 216),
    "ledger_delivery_is_goods_in.csv": (1, "2026-01", "2026-03", 216),
    "history_pasted_twice.csv": (3, "2024-12", "2026-11", 3614),
}
OPTIONS = {
    "locations_apart_ignored.csv": {"locations": "apart"},
    "consumption_columns_numbered.csv": {"last_month": "2025-06"},
}
CERTAIN = ("sap_codes", "locations_apart", "draft_invoice", "sales_")


def summary(reading):
    table, months = reading.table, reading.table.columns.astype(str)
    return len(table), months[0], months[-1], table.sum(axis=None)


@pytest.mark.parametrize("name", READINGS)
def test_a_file_is_read_rightly_or_is_proposed_rightly(name):
    options = OPTIONS.get(name, {})
    if name.startswith(CERTAIN):
        reading = read_demand(FOLDER / name, **options)
    else:
        with pytest.raises(Ambiguous, match="--accept columns") as raised:
            read_demand(FOLDER / name, **options)
        assert raised.value.proposal.totals["Quantity"] == READINGS[name][-1]
        reading = read_demand(FOLDER / name, accept="columns", **options)
    assert summary(reading) == READINGS[name]
    assert_balanced(reading)
    assert summary(read_demand(FOLDER / name, mapping=reading.mapping, **options)) == READINGS[name]
    assert summary(read_demand(FOLDER / name, **reading.options)) == READINGS[name]


@pytest.mark.parametrize(
    "name",
    [
        "shipping_amount_as_demand.csv",
        "shop_statistics_as_items.csv",
        "sap_receipts_only_spanish.csv",
    ],
)
def test_a_file_without_demand_is_not_read_even_if_the_proposal_is_accepted(name):
    with pytest.raises(InputError, match="demand") as raised:
        read_demand(FOLDER / name, accept="columns")
    assert raised.value.proposal.columns


def test_several_quantity_columns_are_each_an_item():
    path = FOLDER / "item_columns_one_says_pcs.csv"
    assert summary(read_demand(path, quantity_column=["Beras_kg", "Gula_kg"]))[::3] == (2, 406)
