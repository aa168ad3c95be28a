import numpy as np
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.demand.explosion import Links
from invmodels.planning.inputs.supply_links import Recipes, supply_links

ROWS = pd.Index(["shirt @ shop", "shirt @ mill", "cloth", "yarn"])


def shirts():
    """The mill makes a shirt from 2 of cloth and 1 trim; a trim, with no row, takes 0.5 of yarn."""
    lines = Links(5, np.array([1, 1, 2, 4]), np.array([2, 4, 3, 3]), np.array([2, 1, 3, 0.5]))
    recipes = Recipes(lines, np.array([False, True, True, False]), pd.Index(["trim"]))
    return supply_links(ROWS, np.array([1, -1, -1, -1]), recipes)


def test_orders_explode_one_planned_level_and_sales_every_level():
    links = shirts()
    assert links.tier.tolist() == [0, 1, 2, 3]
    assert links.source.tolist() == [1, -1, -1, -1]
    assert links.bought.tolist() == [False, False, False, True]
    assert links.explode(np.array([10.0, 20, 100, 7])).tolist() == [0, 10, 40, 310]
    assert links.explode_fully(np.array([10.0, 0, 0, 0])).tolist() == [0, 10, 20, 65]


def test_a_row_that_is_left_out_passes_demand_through():
    links = shirts().keeping(np.array([True, True, False, True]), ROWS)
    assert links.tier.tolist() == [0, 1, 2]
    assert links.explode(np.array([0.0, 10, 0])).tolist() == [0, 0, 65]


def test_a_circle_is_named_without_what_leads_to_it():
    with pytest.raises(InputError, match=r"\((b → c → d → b|c → d → b → c|d → b → c → d)\)"):
        supply_links(pd.Index(list("abcd")), np.array([1, 2, 3, 1]), Recipes.none(4))
