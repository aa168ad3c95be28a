"""Several planners on one server, each in a browser tab with data of their own."""

import io

import numpy as np
import pandas as pd

import invmodels
from tests.support.browser import download, navigate, upload, visit, wait_until_idle


class Planner:
    """Everyone's file has the same name, and half the same item codes, as a leak would need."""

    def __init__(self, tab, number, folder, items):
        rng = np.random.default_rng(number)
        demand = rng.uniform(500, 5000, items).round()
        self.tab = tab
        self.items = pd.DataFrame(
            {
                "item": [f"user {number} part {i}" if i % 2 else f"part {i}" for i in range(items)],
                "annual_demand": demand,
                "annual_demand_sd": (demand / 10).round(),
                "lead_time_days": 10.0 + number,
                "order_cost": 100.0 * (number + 1),
                "annual_holding_cost": 2.0,
                "shortage_cost": 9.0,
            }
        )
        path = folder / str(number) / "items.csv"
        path.parent.mkdir()
        self.items.to_csv(path, index=False)
        visit(tab, "data")
        upload(tab, "items", path)
        navigate(tab, "continuous")

    def drag_order_cost(self, share):
        """Move the slider and return at once, so that the next planner moves at the same time."""
        slider = self.tab.locator(".st-key-slider_order_cost")
        size = slider.bounding_box()
        self.tab.mouse.click(size["x"] + size["width"] * share, size["y"] + size["height"] / 2)

    def check_export(self):
        """The export must be this planner's items, with this planner's edit and no other."""
        box = self.tab.locator(".st-key-box_order_cost input")
        edited, value = self.items.copy(), float(box.input_value().replace(",", ""))
        assert value != edited.loc[0, "order_cost"]
        edited.loc[0, "order_cost"] = value
        self.tab.get_by_role("tab", name="All items").click()
        wait_until_idle(self.tab)
        exported = pd.read_csv(io.BytesIO(download(self.tab, "continuous_policy_csv")))
        expected = invmodels.continuous.optimize(edited, method="exact", whole_units="yes").table
        assert exported["item"].tolist() == expected["item"].tolist()
        np.testing.assert_allclose(exported["order_quantity"], expected["order_quantity"], 1e-9)


def move_together(planners, turn):
    for number, planner in enumerate(planners):
        # Far from the last move, and different for everyone, so that no answer is remembered.
        offset = 0.1 + 0.3 * ((turn * 0.137 + number * 0.29) % 1)
        planner.drag_order_cost(0.5 + (-1) ** turn * offset)
    for planner in planners:
        wait_until_idle(planner.tab)
