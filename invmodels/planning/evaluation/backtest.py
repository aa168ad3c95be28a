"""`backtest`: the last months of the history again, planned afresh from what was known then."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from invmodels.core.errors import name_some
from invmodels.core.history_units import in_stock_units
from invmodels.core.lazy import lazy
from invmodels.core.result import Result
from invmodels.demand.classes import ABC_CUTOFFS
from invmodels.forecasting.forecast import periods_in, whole_months
from invmodels.forecasting.parameters import LEAST_PAST
from invmodels.forecasting.rolling_forecast import Progress
from invmodels.planning.evaluation.backtest_run import SUMMARY_COLUMNS, BacktestRun, run_backtest
from invmodels.planning.findings import Severity
from invmodels.planning.goal import (
    DEFAULT_ALLOCATION,
    Allocation,
    Floors,
    Goal,
    read_goal,
    settle_target,
)
from invmodels.planning.inputs.catalogue import catalogue_findings
from invmodels.planning.levels.calibration import lead_periods
from invmodels.planning.levels.past_periods import PastPeriods
from invmodels.planning.pipeline import past_periods
from invmodels.planning.policy.fixed_levels import FixedLevels
from invmodels.planning.report.sentences import notes_of
from invmodels.planning.stages import PlanInputs
from invmodels.supply.lead_times import learn

LEAST_SCORED = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest(Result):
    """A row for each policy; none if the history is too short.

    `monthly` holds every item's periods, and `curve` stock against service.
    """

    _run: BacktestRun | None = field(default=None, repr=False)

    @lazy
    def monthly(self) -> pd.DataFrame:
        """Every policy's levels, demand and stock, by item and scored period."""
        return self._run.monthly(None) if self._run else pd.DataFrame()

    @lazy
    def curve(self) -> pd.DataFrame:
        """Stock value against service, as the plan's price of service and the textbook's z vary."""
        return self._run.curve() if self._run else pd.DataFrame()


def months_of(found: Backtest, item: str) -> pd.DataFrame:
    """Return the part of `monthly` for the row with this label.

    It is no method, since that would make it part of the public result.
    """
    return found._run.monthly(item) if found._run else pd.DataFrame()


def backtest(
    history: pd.DataFrame,
    items: pd.DataFrame | None = None,
    *,
    months: int = 12,
    fill_rate_target: float | None = None,
    max_stock_value: float | None = None,
    min_item_fill_rate: Floors = None,
    allocation: Allocation = DEFAULT_ALLOCATION,
    abc_cutoffs: Sequence[float] = ABC_CUTOFFS,
    days_out_of_stock: pd.DataFrame | None = None,
    adjustments: pd.DataFrame | None = None,
    holidays: str | None = "auto",
    events: pd.DataFrame | None = None,
    receipts: pd.DataFrame | None = None,
    usage: pd.DataFrame | None = None,
    **defaults: object,
) -> Backtest:
    """Replay the last `months` under the plan, the textbook rule and today's policy.

    Each period's levels are those that `plan` gives for the history before it, and the period's
    real demand then flows out of stock. The textbook rule is mean + z·sd of the last two years.

    Parameters
    ----------
    history, items : DataFrame
        As for `plan`. The `current_` columns of `items` give today's policy. Fixed levels and
        lots are replayed as part of the plan.
    months : int
        How many of the last months to score. A weekly history is scored on the weeks in them.
    days_out_of_stock : DataFrame, optional
        As for `plan`. Every policy is scored on sales plus the estimate of missed demand.
    adjustments : DataFrame, optional
        As for `plan`. The uplift of past promotions is left out of the demand, for every policy.
    holidays, events
        As for `plan`. Each period's levels have only the holidays found by then. The uplift of
        events is left out of the demand, as that of promotions is.
    receipts : DataFrame, optional
        As for `plan`. Where an item's lead time has a spread, each order's is drawn from it.
    usage : DataFrame, optional
        As for `plan`. A material is replayed on what the sales of its products took.
    fill_rate_target, max_stock_value, min_item_fill_rate, allocation, abc_cutoffs, **defaults
        As for `plan`.

    Returns
    -------
    Backtest
        `table` has a row for each policy: the fill rates promised and delivered, and the mean
        stock in money (`stock_value`) and units (`mean_stock`). It is empty, with a note, if the
        history is too short.

    Raises
    ------
    InputError
        As `plan` does, or if `months` is not a whole number of at least 1.

    Examples
    --------
    >>> import pandas as pd
    >>> from invmodels import backtest
    >>> history = pd.DataFrame(100.0, ["bolt"], pd.period_range("2023-01", periods=24, freq="M"))
    >>> table = backtest(history, lead_time_days=0, current_order_up_to=80).table
    >>> float(table.set_index("policy").loc["today", "delivered_fill_rate"].round(2))
    0.8
    """
    items, target, assumed = settle_target(items, fill_rate_target, max_stock_value, allocation)
    goal = read_goal(target, max_stock_value, min_item_fill_rate, allocation, abc_cutoffs)
    count = whole_months(months, np.inf)
    given = PlanInputs(
        in_stock_units(history, items),
        items,
        defaults,
        days_out_of_stock,
        adjustments,
        holidays=holidays,
        events=events,
        lead_times=None if receipts is None else learn(receipts),
    )
    past = past_periods(given.with_usage(usage), goal)
    fixed = FixedLevels.of(past.catalogue, past.rolling[-1].mean)
    made = backtest_for(past, goal, fixed, periods_in(count, past.catalogue.period))
    made.notes.extend(assumed)
    return made


def most_periods(past: PastPeriods) -> int:
    """Return how many periods can be scored, after some to learn from and a usual lead time."""
    catalogue = past.catalogue
    lead = lead_periods(catalogue.lead[~catalogue.stated])
    if not len(lead):
        return 0
    most = past.count - LEAST_PAST - int(np.median(lead))
    return most if most >= LEAST_SCORED else 0


def backtest_for(
    past: PastPeriods,
    goal: Goal,
    fixed: FixedLevels,
    periods: int,
    progress: Progress | None = None,
) -> Backtest:
    everything, most = past.catalogue.all_items, most_periods(past)
    unit, assumed = past.catalogue.period.name, catalogue_findings(past.catalogue)
    notes = everything.notes + notes_of(assumed, past.catalogue, Severity.NOTE)
    if not everything.valid.all():
        invalid = everything.labels()[~everything.valid]
        notes.append(f"Left out as invalid (the plan says why): {name_some(invalid)}.")
    if not most:
        short = (
            f"Too little history to backtest: it takes {LEAST_PAST} {unit}s to learn from, the "
            f"lead time, and {LEAST_SCORED} to score, and there are {past.count}. The plan "
            "stands, but without this check."
        )
        none = "No item has both a history and valid inputs, so there is nothing to backtest."
        why = none if past.catalogue.stated.all() else short
        return Backtest(pd.DataFrame(columns=SUMMARY_COLUMNS), [why, *notes])
    if most < periods:
        notes.insert(0, f"The history allows {most} {unit}s to be scored, not {periods}.")
    run = run_backtest(past, goal, fixed, min(periods, most), progress)
    table = run.summary()
    if goal.cap is not None and table["stock_value"][0] > goal.cap:
        notes.insert(
            0,
            "The plan's stock was above the cap. Demand fell further than it had before, and "
            "stock bought earlier stays until it is sold.",
        )
    return Backtest(table, [*run.notes(), *notes], _run=run)
