"""`forecast`, and the one way from a history to its forecast for the other callers."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints
from invmodels.core.columns.demand import METHODS
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import History, usable_history
from invmodels.core.periods import MONTH, PeriodKind
from invmodels.core.result import Result
from invmodels.core.row_messages import text_column
from invmodels.core.series import before_launch, known_periods, right_aligned
from invmodels.forecasting.adjustments import adjust
from invmodels.forecasting.flags import flag_notes, flags_of
from invmodels.forecasting.forecaster import Forecast, run_forecaster
from invmodels.forecasting.known_factors import NOTHING_KNOWN, KnownFactors
from invmodels.forecasting.methods import AUTO, Methods, lost_season, method_codes, with_methods
from invmodels.forecasting.stockouts import in_stock_share
from invmodels.forecasting.uplift_words import uplift_notes

MOST_MONTHS = 120
SHORT_HISTORY = 12  # periods


class HistoryForecast(NamedTuple):
    """A forecast, with each item's method as asked for and as used: positions in `METHODS`."""

    forecast: Forecast
    asked: Ints
    used: Ints
    notes: list[str]


def forecast(
    history: pd.DataFrame,
    months: int = 12,
    *,
    method: Methods = AUTO,
    days_out_of_stock: pd.DataFrame | None = None,
    adjustments: pd.DataFrame | None = None,
    holidays: str | None = "auto",
    events: pd.DataFrame | None = None,
) -> Result:
    """Forecast each item for the `months` after the history ends.

    The automatic method is the one behind `plan`. It blends exponential smoothing at several
    speeds, with and without trend and season, and corrects the blend by the errors of similar
    items. See Hyndman and Athanasopoulos, "Forecasting: Principles and Practice", and
    docs/demand.md.

    Parameters
    ----------
    history : DataFrame
        Units sold: a row for each item and a column for each month or week. NaN is unknown. With
        an index of `item` and `location`, the result has both columns.
    months : int
        How far ahead to forecast, from 1 to 120. A weekly history gets the weeks in so many
        months: 13 for 3, and 52 for 12.
    method : str or mapping
        One method's name for all items, or a mapping from item to name with "auto" for the rest.
        An item is a code, for all of its locations, or a pair of a code and a location.
    days_out_of_stock : DataFrame, optional
        Shaped like the history. The demand that was missed on those days is estimated.
    adjustments : DataFrame, optional
        `item`, `month` (blank for all), and a `forecast` in units or a `factor`. A factor for a
        period of the history is a past promotion, whose uplift is left out of the forecast. A
        factor above 20 needs a `confirmed` of "yes".
    holidays : str or None
        "auto" uses the moving holidays that the history clearly shows. A country's code, such as
        "ID", adds its working days, and expects its holidays on less evidence. None uses neither.
    events : DataFrame, optional
        Promotions and the like: `event`, `start`, `end`, and optionally `item` and `factor`. Past
        ones are left out of the baseline. A coming one multiplies the demand of its days by its
        `factor`, or else by the factor learnt from past events of its name.

    Returns
    -------
    Result
        A row for each item and period: `item`, `month` (a week, for a weekly history), `forecast`,
        the `method` used and `forecast_sd`, both in units. With holidays or events, `baseline` and
        `uplift` add up to the forecast. The notes name holidays, odd periods and stock-outs.

    Raises
    ------
    InputError
        If a table cannot be used, `months` is out of range or a method is unknown.

    Examples
    --------
    >>> import pandas as pd
    >>> from invmodels import forecast
    >>> history = pd.DataFrame([[10, 12, 14]], ["bolt"], ["2024-01", "2024-02", "2024-03"])
    >>> forecast(history, 2, method="linear_trend").table["forecast"].round().to_list()
    [16.0, 18.0]
    """
    past = usable_history(history)
    ahead = periods_in(whole_months(months), past.period)
    known = KnownFactors.of(past, holidays, events, adjustments)
    made, asked, used, notes = forecast_history(past, ahead, method, days_out_of_stock, known)
    future = pd.period_range(past.periods[-1] + 1, periods=ahead)
    unknown = np.where(known_periods(past.values) == 0, np.nan, 0.0)[:, None]
    mean, sd = made.mean[:, :ahead] + unknown, made.sd[:, :ahead] + unknown
    if adjustments is not None:
        adjusted = adjust(mean, past.names(), future, adjustments)
        mean, notes = adjusted.mean, notes + adjusted.unused
    table = pd.DataFrame(
        {
            **{name: keys.array.repeat(ahead) for name, keys in past.names().items()},
            "month": future.take(np.tile(np.arange(ahead), len(past.items))),
            "forecast": mean.ravel(),
            "method": text_column(METHODS, used.repeat(ahead)),
            "forecast_sd": sd.ravel(),
        }
    )
    if made.uplift.holidays or made.uplift.events:
        baseline = (made.baseline[:, :ahead] + unknown).ravel()
        table = table.assign(baseline=baseline, uplift=table["forecast"] - baseline)
    flagged = flag_notes(flags_of(made, past.periods), past.items)
    return Result(table, [*past.notes, *notes, *_caveats(past, asked, used), *flagged])


def forecast_history(
    past: History,
    ahead: int,
    method: Methods = AUTO,
    days_out: pd.DataFrame | None = None,
    known: KnownFactors = NOTHING_KNOWN,
    progress: Callable[[float], object] = lambda done: None,
) -> HistoryForecast:
    """Forecast at least `ahead` periods. An item with no known period gets a mean of 0."""
    asked, notes = method_codes(past.keys, method)
    in_stock, strays = in_stock_share(days_out, past)
    automatic = run_forecaster(
        past.values,
        past.periods,
        ahead,
        in_stock,
        known=known,
        on_the_way=lambda now, _: progress(now / len(past.periods)),
    )
    made, used = with_methods(automatic, asked, past.period.season)
    return HistoryForecast(made, asked, used, notes + strays + uplift_notes(made, past.items))


def periods_in(months: int, period: PeriodKind) -> int:
    return round(months * period.season / MONTH.season)


def whole_months(months: object, most: float = MOST_MONTHS) -> int:
    """Check the option `months`, which from the command line may arrive as text."""
    try:
        count = float(str(months))
    except ValueError:
        count = 0.0
    if not (1 <= count <= most and count.is_integer()):
        limits = f"from 1 to {most}" if np.isfinite(most) else "of at least 1"
        raise InputError(f"`months` is {months}: give a whole number {limits}.")
    return int(count)


def _caveats(past: History, asked: Ints, used: Ints) -> Iterator[str]:
    known, unit = known_periods(past.values), past.period.name
    late = before_launch(past.values).any(axis=1) & (asked == METHODS.index(AUTO))
    short = (known > 0) & (known < SHORT_HISTORY)
    for found, sentence in (
        (
            (known == 0) & ~past.items.isin(list(past.errors)),
            f"No {unit} is known, so there is no forecast",
        ),
        (short, f"Under {SHORT_HISTORY} {unit}s of history, so a rough forecast"),
        (lost_season(asked, used) & (known > 0), "No season could be measured, so none is used"),
        (late, "Taken as new, so the zeros before the first demand count for little"),
        (
            right_aligned(past.values)[1] >= 3,
            f"The last three {unit}s or more are unknown, so the forecast rests on older demand",
        ),
    ):
        if found.any():
            names = past.items[found]
            yield f"{sentence}: {count_of(len(names), 'item')} ({name_some(names)})."
