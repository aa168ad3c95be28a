import numpy as np
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.demand.explosion import Links
from invmodels.planning.inputs.supply_links import BOUGHT, MADE, TRANSFERRED, SupplyLinks

ROWS = pd.Index(["shirt @ shop", "shirt @ mill", "cloth", "yarn"])


def shirts():
    """The mill makes a shirt from 2 of cloth and 1 trim; a trim, with no row, takes 0.5 of yarn."""
    ends = np.array([[0, 1, 1, 2, 4], [1, 2, 4, 3, 3]])
    graph = Links(5, *ends, np.array([1, 2, 1, 3, 0.5]))
    route = np.array([TRANSFERRED, MADE, MADE, BOUGHT])
    return SupplyLinks(graph, np.arange(5) == 0, route, pd.Index(["trim"]))


def test_orders_explode_one_planned_level_and_sales_every_level():
    links = shirts()
    assert links.tier.tolist() == [0, 1, 2, 3]
    assert links.source.tolist() == [1, -1, -1, -1]
    assert links.explode(np.array([10.0, 20, 100, 7])).tolist() == [0, 10, 40, 310]
    assert links.explode_fully(np.array([10.0, 0, 0, 0])).tolist() == [0, 10, 20, 65]


def test_a_row_that_is_left_out_passes_demand_through():
    links = shirts().keeping(np.array([True, True, False, True]), ROWS)
    assert links.tier.tolist() == [0, 1, 2]
    assert links.explode(np.array([0.0, 10, 0])).tolist() == [0, 0, 65]


def test_a_circle_is_named_without_what_leads_to_it():
    graph = Links(4, np.arange(4), np.array([1, 2, 3, 1]), np.ones(4))
    with pytest.raises(InputError, match=r"\((b → c → d → b|c → d → b → c|d → b → c → d)\)"):
        graph.refuse_circle("abcd", "It goes", "no")
