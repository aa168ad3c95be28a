"""Stock that expires before it sells is no cover."""

import io

import numpy as np
import pandas as pd
import pytest

from invmodels import lot_sizing, newsvendor, plan, read_items
from invmodels.core.stock_lots import StockLots
from invmodels.workspace import horizon_models
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.workspace import Workspace
from tests.support.catalogues import steady

HISTORY = steady("A")


def lots(on_hand, expiry_date, **columns):
    given = {"item": "A", "lead_time_days": 30, "unit_cost": 2.0} | columns
    return pd.DataFrame({"on_hand": on_hand, "expiry_date": expiry_date} | given)


def row_of(items, history=HISTORY):
    (row,) = plan(history, items, as_of="2026-12-01").table.to_dict("records")
    return row


EMPTY = row_of(lots([0], [""]))["order_now"]


def test_an_expired_lot_is_ordered_again_and_listed_with_its_value():
    result = plan(HISTORY, lots([400], ["2026-10-31"]))
    assert result.table["order_now"].item() == EMPTY == pytest.approx(194, abs=8)
    assert result.attention.set_index("concern")["money_at_risk"]["expiring"] == 800


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 1, 0]])
@pytest.mark.parametrize("places", [{}, {"location": ["Front", "Back", "Back"]}])
def test_the_first_lot_to_expire_is_sold_first(order, places):
    """Decembers sell about 97: 30 from the first lot, and 67 of the second's 300."""
    items = lots([30, 300, 20], ["2026-12-20", "2026-12", ""], batch=["x", "y", "z"], **places)
    row = row_of(items.take(order))
    assert row["expiring_stock"] == pytest.approx(233, abs=3)
    assert row["stock_position"] == 350 - row["expiring_stock"]
    assert row["order_now"] == EMPTY - row["stock_position"]


def test_a_lot_that_sells_in_time_changes_nothing():
    assert row_of(lots([50], ["2027-06-30"]))["order_now"] == EMPTY - 50
    assert row_of(lots([50], ["1900-01-01"]))["order_now"] == EMPTY - 50


def test_a_slow_item_is_not_replaced_a_year_before_it_expires():
    row = row_of(lots([5], ["2027-11-30"]), HISTORY * 0 + ([0] * 5 + [1] + [0] * 6) * 2)
    assert (row["order_now"], row["expiring_stock"]) == (0, 4)


def test_the_projection_orders_before_a_lot_expires():
    result = plan(HISTORY, lots([1000], ["2027-03-31"]))
    first = result.projection.query("planned_order > 0")["period"].iloc[0]
    assert (result.table["order_now"].item(), str(first)) == (0, "2027-03")


def test_what_is_on_order_counts_once_and_lots_may_differ_in_cost():
    row = row_of(lots([10, 30], ["2027-05-01", "2027-06-01"], on_order=25, unit_cost=[1.0, 3.0]))
    assert (row["stock_position"], row["order_price"]) == (65, 2.5)


def test_a_bad_date_stops_only_its_item():
    items = lots([5, 5, 5], ["2027-05-01", "next spring", ""], item=["A", "A", "B"])
    table = plan(steady("A", "B"), items).table
    assert table["status"].to_list() == ["invalid", "ok"]
    assert "next spring" in table["note"][0]


def test_a_file_of_lots_is_read_without_a_question_and_reads_back():
    text = (
        "Kode Barang;Stok;Tgl Kadaluarsa;Lead time (hari)\nA;400;31/10/2026;30\nA;50;30/06/2027;30"
    )
    items = read_items(io.BytesIO(text.encode())).table
    again = read_items(io.BytesIO(items.to_csv(index=False).encode()))
    assert row_of(items)["order_now"] == row_of(again.table)["order_now"] == EMPTY - 50
    assert again.notes == []


def test_lot_sizing_leaves_out_what_expires_before_it_is_needed():
    needs = pd.DataFrame([[40.0] * 3], ["A"], pd.period_range("2027-01", periods=3, freq="M"))
    items = lots([120], ["2027-01-31"], lead_time_days=0, order_cost=1, annual_holding_cost=12)
    table = lot_sizing.optimize(items, requirements=needs).table
    assert table["order_quantity"].to_list() == [0, 40, 40]


@pytest.mark.parametrize("seed", range(5))
def test_what_is_left_agrees_with_selling_day_by_day(seed):
    random = np.random.default_rng(seed)
    rows, gone = random.integers(0, 4, 14), random.integers(-5, 60, 14)
    stock, daily, owed = random.uniform(0, 40, 14), random.uniform(0, 3, 4), random.uniform(0, 9, 4)
    left = StockLots(rows, stock.copy(), 1.0 * gone).unsold(lambda days: daily * days, owed)
    for day in range(60):
        wanted = daily + owed * (day == 0)
        for lot in np.argsort(gone):
            taken = min(stock[lot], wanted[rows[lot]]) * (day < gone[lot])
            stock[lot] -= taken
            wanted[rows[lot]] -= taken
    assert left.total(True, 4) == pytest.approx(np.bincount(rows, stock, 4))


@pytest.mark.parametrize(
    ("last_day", "order"), [("2027-02-28", 610), ("2027-03-10", 510), ("2027-04-30", 210)]
)
def test_a_seasons_buy_counts_only_what_sells_before_it_expires(last_day, order):
    """March and April sell 10 a day, and 400 are in stock."""
    items = lots([400], [last_day], season_demand=610, season_demand_sd=0, unit_price=5)
    script = newsvendor.optimize(items, history=HISTORY, season="2027-03..2027-04")
    data, season = dataset_of(Workspace(history=HISTORY)), {"season": ["2027-03", "2027-04"]}
    page = newsvendor.optimize(horizon_models.with_season_demand(data, season, items))
    assert [x.table["order_quantity"].item() for x in (script, page)] == pytest.approx([order] * 2)


def test_a_season_with_no_months_loses_what_has_expired():
    items = lots([400, 50], ["2020-01-31", "2090-01-31"], season_demand=610, season_demand_sd=0)
    assert newsvendor.optimize(items, unit_price=5).table["order_quantity"].item() == 560
