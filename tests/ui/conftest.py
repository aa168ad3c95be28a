import pytest

from invmodels.analysis import budgets, curves, sensitivity
from invmodels.planning.evaluation.backtest import LEAST_SCORED, backtest_for
from invmodels.simulation import simulator
from invmodels.ui.widgets import tables
from tests.support import sharing


@pytest.fixture(autouse=True)
def _shared_solves(monkeypatch):
    sharing.share_solves(monkeypatch)


@pytest.fixture
def short_backtest(monkeypatch):
    """The Plan page replays the fewest periods, for tests that read none of its figures."""
    monkeypatch.setattr(
        "invmodels.ui.plan.work.backtest_for",
        lambda past, goal, fixed, _, progress: backtest_for(
            past, goal, fixed, LEAST_SCORED, progress
        ),
    )


@pytest.fixture
def coarse(monkeypatch):
    """Few runs and few points on a curve, for tests of what is shown and not of its precision."""
    monkeypatch.setattr(simulator, "_CYCLES_IN_ALL", 1)
    monkeypatch.setattr(sensitivity, "_POINTS", 3)
    monkeypatch.setattr(budgets, "_MOST_POINTS", 3)
    monkeypatch.setattr(curves, "_ROWS_PER_DOUBLING", 1)


@pytest.fixture
def unrounded(monkeypatch):
    """Tables keep their figures in full, for tests of an answer and not of how it is shown."""
    monkeypatch.setattr(tables, "_figures", lambda name, cells, decimals: (cells, {}))
