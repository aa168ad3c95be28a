"""Compare and the backtest read today's policy alike."""

import numpy as np
import pytest

from invmodels import backtest
from invmodels.analysis.comparison import compare
from invmodels.core.todays_policy import TODAY_COLUMNS
from tests.support.catalogues import history_of, items_of

NONE = np.nan


# Demand is a steady 100 a month, and the lead time half a month.
@pytest.mark.parametrize(
    ("quantity_point_days_level", "fill_rate"),
    [
        ((200, 80, NONE, 0), 1.0),
        ((NONE, 0, 30, 180), 1.0),
        ((0, 0, 30, 180), 1.0),
        ((200, 80, 0, 60), 1.0),
        ((0, 0, 30, 140), 0.9),
    ],
)
def test_a_setting_that_is_not_in_use_is_left_out_by_both(quantity_point_days_level, fill_rate):
    history = history_of([[100] * 36])
    today = dict(zip(TODAY_COLUMNS, quantity_point_days_level, strict=True))
    items = items_of(history, lead_time_days=365 / 24, **today)
    replayed = backtest(history, items).table.set_index("policy").loc["today"]
    costs = {"order_cost": 10, "annual_holding_cost": 0.1, "shortage_cost": 5}
    priced = compare(items.assign(annual_demand=1200, annual_demand_sd=1, **costs))
    assert replayed["delivered_fill_rate"] == pytest.approx(fill_rate, abs=0.02)
    assert priced.policies["today"]["fill_rate"].item() == pytest.approx(fill_rate, abs=0.02)
