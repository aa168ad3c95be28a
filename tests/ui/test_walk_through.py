"""Every page, on every kind of data that a new planner is likely to bring."""

import numpy as np
import pandas as pd
import pytest

from invmodels.models import MODELS
from invmodels.paths import APP_ROOT
from invmodels.samples import SAMPLES
from invmodels.workspace.workspace import Workspace
from tests.support.apptest import open_page, run
from tests.support.catalogues import history_of, items_of, noisy
from tests.support.walk import answer_day, answer_questions, check, each_tab

pytestmark = pytest.mark.usefixtures("coarse")
# The chooser reads no data.
PAGES = {path.stem for path in (APP_ROOT / "pages").glob("*.py")} - {"which_model"}
each_page = pytest.mark.parametrize("page", sorted(PAGES))
COSTS = {"order_cost": 40.0, "annual_holding_cost": 0.3, "shortage_cost": 2.0}


def with_costs(history):
    return Workspace(history=history, items=items_of(history, **COSTS))


def spares():
    """Synthetic, like an air force's: rare and lumpy, some free, some with no lead time."""
    random, shape = np.random.default_rng(1), (12, 84)
    demand = (random.random(shape) < 0.1) * np.ceil(random.lognormal(1, 1.5, shape))
    demand[1] = 0
    history = history_of(demand)
    items = pd.DataFrame(
        {
            "item": history.index,
            "lead_time_days": np.r_[0, random.integers(0, 34, 11)] * 365 / 12,
            "unit_cost": np.r_[5, 1, 0, random.lognormal(3, 2, 9)],
        }
    )
    return Workspace(history=history, items=items)


def two_locations():
    history = noisy(count=4, months=24)
    items = items_of(history, **COSTS).assign(item=["A", "A", "B", "B"], location=["N", "S"] * 2)
    keys = pd.MultiIndex.from_frame(items[["item", "location"]])
    return Workspace(history=history.set_axis(keys), items=items)


KINDS = {
    "two locations": two_locations,
    "one item": lambda: with_costs(noisy(count=1)),
    "three months": lambda: with_costs(noisy(count=4, months=3)),
    "no costs": lambda: Workspace(history=noisy(count=4, months=24)),
    "spares": spares,
}


@each_page
@pytest.mark.parametrize("kind", KINDS)
def test_every_tab_on_a_planners_own_data(kind, page):
    app = answer_questions(open_page(page, KINDS[kind]()))
    assert app.metric or page == "data"
    check(app)
    for opened in each_tab(app, page):
        check(opened)


@each_page
@pytest.mark.parametrize("sample", SAMPLES)
def test_every_page_on_every_sample(sample, page):
    check(open_page(page, sample=sample))


@pytest.mark.parametrize("page", ["demand", "plan"])
def test_sliders_work_at_both_ends(page):
    app = answer_day(open_page(page, with_costs(noisy(count=6))))
    moved = set()
    for opened in each_tab(app, page):
        for key in {slider.key for slider in opened.slider} - moved:
            moved.add(key)
            slider = opened.slider(key)
            start, ranged = slider.value, isinstance(slider.value, tuple)
            low, high = (
                type(start[0] if ranged else start)(end) for end in (slider.min, slider.max)
            )
            ends = [(low, low), (low, high), (high, high)] if ranged else [low, high]
            for value in [*ends, start]:
                check(run(opened.slider(key).set_value(value)))
                assert not opened.error
    assert len(moved) >= 3


@pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))
def test_every_tab_of_a_model_on_its_own_sample(model):
    for opened in each_tab(open_page(model.module), model.module):
        check(opened)
