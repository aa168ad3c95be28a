import numpy as np
import pandas as pd
import pytest

from invmodels.analysis.delivered import solve
from invmodels.samples import SAMPLES
from invmodels.ui.model_frame import slider_stops
from invmodels.ui.model_frame.all_items import AllItems
from invmodels.ui.widgets import entry
from tests.support import textbook


@pytest.mark.parametrize(
    ("value", "written"),
    [(0.2, "0.2"), (94082100.0, "94,082,100"), (365 / 12, "30.4167"), (12345.67, "12,345.67")],
)
def test_a_box_shows_a_number_that_it_can_read_back(value, written):
    assert entry.written(value) == written
    assert entry.read_number(written) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize("centre", [1e-4, 0.2, 3, 94082100])
def test_a_slider_has_fine_steps_at_any_scale(centre):
    values = np.array(slider_stops.round_numbers(centre / 5, centre * 5))
    assert values[0] < centre / 4.4
    assert values[-1] > centre * 4.4
    assert np.all((np.diff(values) > 0) & (values[1:] <= values[:-1] * 1.1001))


@pytest.mark.parametrize("name", ["continuous", "budget", "joint"])
def test_solving_only_the_changed_rows_equals_solving_them_all(name):
    model, rng = textbook.MODELS[name], np.random.default_rng(3)
    items = SAMPLES["fabric"].items()
    items = items.assign(supplier=items["budget_group"], joint_order_cost=2e5)
    changes = [
        ("order_cost", 5e4),
        ("order_cost", "n/a"),
        ("annual_demand", 0.0),
        ("fill_rate_target", 0.999),
        ("supplier", "B"),
        ("budget_group", None),
        ("min_order_quantity", 1e7),
        ("order_cost", None),
    ]
    last = AllItems.solve(model, items)
    for column, value in changes:
        cells = items.get(column, pd.Series(np.nan, items.index)).astype(object).copy()
        cells[rng.integers(len(items))] = value
        items = items.assign(**{column: cells.infer_objects()})
        last, whole = AllItems.solve(model, items, last), solve(model, items)
        pd.testing.assert_frame_equal(last.results, whole.table, check_index_type=False)
        assert last.notes() == whole.notes
