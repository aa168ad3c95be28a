"""The replay of a history, against hand calculations and a plain day-by-day ledger."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from invmodels.core.units import MONTH_DAYS
from invmodels.simulation import replay
from invmodels.simulation.order_pipeline import Pipeline


def ledger(demand, low, high, lead, review, minimum, pack, lost, ticks):
    """Keep one item's books tick by tick; `lead` and `review` are whole numbers of ticks."""
    net, coming, rows = high[0], {}, []
    for month, wanted in enumerate(demand):
        served = ordered = 0.0
        for tick in range(month * ticks, (month + 1) * ticks):
            position = net + sum(coming.values())
            if tick % review == 0 and position <= low[month] and position < high[month]:
                quantity = max(high[month] - position, minimum)
                coming[tick + lead] = math.ceil(quantity / pack) * pack if pack else quantity
                ordered += coming[tick + lead]
            net += coming.pop(tick, 0)
            now = min(max(net, 0), wanted / ticks)
            served += now
            net -= now if lost else wanted / ticks
        rows.append((served, max(net, 0), max(-net, 0), ordered))
    return np.array(rows).T


@pytest.mark.parametrize("ticks", [1, 8])
def test_agrees_with_a_ledger_kept_tick_by_tick(ticks):
    rng = np.random.default_rng(ticks)
    count, months = 150, 20
    demand = rng.poisson(9, (count, months)) * (rng.random((count, months)) < 0.7)
    high = rng.integers(0, 70, (count, months)).astype(float)
    low = high - rng.choice([0, 6], (count, 1))
    lead, review = rng.integers(0, 7 * ticks, count), rng.integers(1, 2 * ticks + 1, count)
    minimum, pack = rng.choice([0, 11], count), rng.choice([0, 4], count)
    lost = rng.random(count) < 0.5
    got = replay(
        demand,
        high,
        low,
        lead_time_days=np.round(lead * MONTH_DAYS / ticks, 8),
        review_days=np.round(review * MONTH_DAYS / ticks, 8),
        min_order_quantity=minimum,
        pack_size=pack,
        lost_sales=lost,
    )
    for i, row in enumerate(zip(demand, low, high, lead, review, minimum, pack, lost, strict=True)):
        mine = [got.served[i], got.closing_stock[i], got.backordered[i], got.ordered[i]]
        assert_allclose(mine, ledger(*row, ticks), atol=1e-5)


def test_half_a_month_of_lead_time_by_hand():
    # Month 2 opens with 2 left, runs out after a tenth of it, and has 10 arrive half-way.
    got = replay([[10, 20]], [12], lead_time_days=MONTH_DAYS / 2)
    assert_allclose(got.served, [[10, 4]])
    assert_allclose(got.backordered, [[0, 8]])
    assert_allclose(got.mean_stock, [[7, 0.2]])
    assert_allclose(got.orders, [[0, 1]])


def test_fixed_lots_lift_the_position_above_the_reorder_point():
    got = replay([[25, 0]], [np.nan], [5], order_quantity=10, lead_time_days=0)
    assert_allclose(got.ordered, [[0, 20]])
    assert_allclose(got.closing_stock, [[0, 10]])


def test_unknown_months_returns_and_blank_levels_move_nothing():
    got = replay([[np.nan, -4, 3, 3]], [[5, 5, 5, np.nan]], lead_time_days=0)
    assert_allclose(got.demand, [[0, 0, 3, 3]])
    assert_allclose(got.served, [[0, 0, 3, 2]])
    assert not got.ordered.any()


def test_orders_arrive_by_due_date_whatever_the_order_they_were_sent_in():
    due = np.random.default_rng(0).random((40, 3))
    pipeline, points = Pipeline(3), np.arange(3)
    pipeline.add(points, np.ones(3), np.zeros(3))
    pipeline.take(points)
    for row in due:
        pipeline.add(points, 10 * row, row)
    for row in np.sort(due, axis=0):
        assert_allclose(pipeline.next_due, row)
        assert_allclose(pipeline.take(points), 10 * row)
    assert np.isinf(pipeline.next_due).all()
    assert_allclose(pipeline.overtakes, (due < np.maximum.accumulate(due)).sum(axis=0))
