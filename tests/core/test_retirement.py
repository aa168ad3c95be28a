"""No model orders an item that is discontinued or replaced."""

import pandas as pd
import pytest

from invmodels import lot_sizing, newsvendor
from invmodels.models import MODELS
from invmodels.samples import SAMPLES
from tests.support.catalogues import steady

ENDED = pd.DataFrame(
    {"item": ["A", "B", "C"], "discontinued": ["yes", None, None], "replaced_by": [None, "C", None]}
)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_solves_the_other_items_as_if_it_were_not_there(name):
    model = MODELS[name]
    items = SAMPLES[MODELS["periodic" if name == "continuous" else name].sample].items()
    old = items.iloc[[0, 0]].assign(
        item=["X", "Y"], discontinued=["yes", None], replaced_by=[None, items["item"][0]]
    )
    table = model.optimize(pd.concat([items, old], ignore_index=True)).table
    assert table["status"].tail(2).to_list() == ["no_demand"] * 2
    assert table["orders_per_year"].tail(2).to_list() == [0, 0]
    alone = model.optimize(items).table
    assert table["cost_total"][:-2].to_list() == pytest.approx(alone["cost_total"].to_list())


def test_a_season_buy_and_a_schedule_order_only_the_live_item():
    history = steady("A", "B", "C")
    buy = newsvendor.optimize(
        ENDED, history=history, season="2026-12", unit_price=2, unit_cost=1
    ).table
    assert (buy["order_quantity"] > 0).to_list() == [False, False, True]
    lots = lot_sizing.optimize(ENDED, history=history, order_cost=50, annual_holding_cost=3).table
    assert set(lots["item"][lots["planned_receipt"] > 0]) == {"C"}
