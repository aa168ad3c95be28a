"""Closures, a supplier's weekday, and an item's own order days."""

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError, plan
from invmodels.planning.orders.projection import OPEN_ORDER
from invmodels.planning.report.table import standing_table
from tests.support.catalogues import items_of, random_plan_inputs, steady

HISTORY = steady("A")


def shut(start="2026-12-20", end="2027-01-31", supplier="Acme"):
    return pd.DataFrame({"supplier": [supplier], "start": start, "end": end})


def planned(closures=None, as_of="2026-12-01", **columns):
    columns = {"on_hand": 50, "lead_time_days": 30, "supplier": "Acme"} | columns
    return plan(HISTORY, items_of(HISTORY, **columns), closures=closures, as_of=as_of)


def order_dates(result):
    orders = result.stages.projection.deliveries
    own = orders.source != OPEN_ORDER
    return result.stages.calendar.dates(orders.placed[own]), orders.rows[own]


def detail(result):
    return result.attention.set_index("concern")["detail"].get("supplier_closed", "")


@pytest.mark.parametrize("supplier", ["Acme", " ACME.", None])
@pytest.mark.parametrize("levels", [{}, {"fixed_reorder_point": 200, "fixed_order_up_to": 200}])
def test_the_order_before_a_closure_covers_it(supplier, levels):
    """The order of 1 January waits until 1 February: one more month of 100."""
    usual, covered = planned(**levels), planned(shut(supplier=supplier), **levels)
    more = covered.table["order_now"].item() - usual.table["order_now"].item()
    assert more == pytest.approx(100, abs=8)
    assert list(order_dates(covered)[0][:2].astype(str)) == ["2026-12-01", "2027-02-01"]
    assert "2026-12-19" in detail(covered)
    # With no cover for January's order, February would end 100 short.
    assert covered.projection["closing_stock"][1:].min() > -15


@pytest.mark.parametrize(
    ("as_of", "review", "more"),
    [("2026-12-01", np.nan, 100), ("2026-12-01", 1, 43 * 100 / 31), ("2026-12-21", np.nan, 0)],
)
def test_an_erps_levels_cover_a_closure_until_it_begins(as_of, review, more):
    made = planned(shut(), as_of, review_days=review)
    levels = standing_table(made.stages, made.table)[["reorder_point", "order_up_to"]]
    assert (levels - made.table[levels.columns]).to_numpy() == pytest.approx(more, abs=8)


def test_a_closure_between_two_reviews_changes_no_order():
    result = planned(shut("2026-12-05", "2026-12-20"))
    assert result.table["order_now"].item() == planned().table["order_now"].item()
    assert "2026-12-04" in detail(result)


def test_nothing_is_ordered_during_a_closure_and_the_stock_for_it_is_no_excess():
    result = planned(shut(end="2027-02-28"), "2026-12-22", on_hand=300)
    row = result.table.iloc[0]
    assert (row["order_now"], row["excess_stock"]) == (0, 0)
    assert row["later_order_date"] == "2027-03-01"
    assert "2027-03-01" in detail(result)


def test_stock_that_cannot_last_through_a_closure_is_running_out():
    """150 would outlast a lead time of 30 days, but not 41 days of waiting as well."""
    assert planned(None, "2026-12-22", on_hand=150).table["stockout_risk"].item() < 0.01
    assert planned(shut(), "2026-12-22", on_hand=150).table["stockout_risk"].item() > 0.99


def test_an_order_waits_for_its_weekday():
    """1 December is a Tuesday. The next review is on Friday 1 January, six days before Thursday."""
    row = planned(order_weekday="Kamis").table.iloc[0]
    assert (row["order_date"], row["order_due"]) == ("2026-12-03", "2027-01-02")
    assert row["order_now"] - planned().table["order_now"].item() == pytest.approx(20, abs=2)


def test_a_suppliers_weekday_holds_for_its_other_items():
    history = steady("A", "B", "C")
    items = items_of(history, on_hand=0, supplier=["X", "x", "Y"], order_weekday=["Fri", "", ""])
    assert plan(history, items).table["order_date"].to_list() == [*["2026-12-04"] * 2, "2026-12-01"]


@pytest.mark.parametrize(
    ("own", "first"),
    [("2026-12-01", "2026-12-01"), ("2026-11-04", "2026-12-08"), ("2026-12-20",) * 2],
)
def test_an_item_orders_on_its_own_days(own, first):
    result = planned(next_order_date=own, review_days=17)
    assert (result.table["order_now"].item() > 0) == (first == "2026-12-01")
    days = order_dates(result)[0]
    assert list(days) == list(pd.date_range(first, periods=len(days), freq="17D"))


def test_an_own_day_within_a_closure_moves_to_its_end():
    own = {"next_order_date": "2027-01-05", "review_days": 60}
    assert planned(shut(), "2027-02-01", **own).table["order_now"].item() > 0
    assert planned(None, "2027-02-01", **own).table["order_now"].item() == 0


def test_a_closure_of_an_unknown_supplier_is_a_warning():
    findings = planned(shut(supplier="Acne")).stages.findings["inputs"]
    assert [finding.code for finding in findings] == ["closure_unmatched"]


@pytest.mark.parametrize(
    "dates", [("soon", "2027-01-31"), ("2027-02-01", "2027-01-31"), ("2027-02-01", "2072-01-31")]
)
def test_a_bad_closure_is_refused_by_name(dates):
    with pytest.raises(InputError, match="Acme"):
        planned(shut(*dates))


@pytest.mark.parametrize("seed", range(6))
def test_no_order_is_ever_sent_on_a_day_that_is_not_taken(seed):
    history, items, options = random_plan_inputs(seed)
    random = np.random.default_rng(seed)
    starts = pd.Timestamp("2026-11-15") + pd.to_timedelta(random.integers(0, 300, 4), "D")
    ends = starts + pd.to_timedelta(random.integers(0, 60, 4), "D")
    closures = pd.DataFrame({"supplier": ["N", "N", "M", ""], "start": starts, "end": ends})
    items["order_weekday"] = np.where(items["supplier"] == "M", "monday", "")
    result = plan(history, items, closures=closures, **options)
    days, rows = order_dates(result)
    supplier = result.stages.items.text("supplier").to_numpy()[rows]
    assert len(days) > 30
    assert (days[supplier == "M"].day_of_week == 0).all()
    for name, start, end in closures.itertuples(index=False):
        assert not ((days >= start) & (days <= end) & ((supplier == name) | (name == ""))).any()
