"""Words for the periods that the forecaster did not take as they stand."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.core.errors import count_of, name_some
from invmodels.core.periods import WEEK, period_kind
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.parameters import MUCH_MISSED

_MOST_NAMED = 3


class Flag(NamedTuple):
    """A sentence for each of some items, and a heading to list them under."""

    heading: str
    items: Mask
    sentences: list[str]
    recent: Mask  # those that a planner should look at before ordering


def period_names(periods: pd.PeriodIndex) -> np.ndarray:
    """Name months as 2024-08, and weeks by their Mondays."""
    spelling = "%Y-%m-%d" if period_kind(periods) is WEEK else "%Y-%m"
    return periods.start_time.strftime(spelling).to_numpy()


def flags_of(made: Forecast, periods: pd.PeriodIndex) -> list[Flag]:
    kind = period_kind(periods)
    names = period_names(periods)
    last_quarter = slice(-(kind.season // 4), None)

    def flag(heading: str, marked: Mask, sentence: str) -> Flag:
        items = np.asarray(marked.any(axis=1))
        sentences = [sentence.format(name_some(names[row], _MOST_NAMED)) for row in marked[items]]
        return Flag(heading, items, sentences, items & marked[:, last_quarter].any(axis=1))

    # Only a run of zeros that has not ended can still turn out to be the end of the item.
    unsold = ~np.logical_or.accumulate(made.estimated[:, ::-1] > 0, axis=1)[:, ::-1]
    running = made.suspected & unsold
    last_year = np.arange(len(periods)) >= len(periods) - kind.season
    ended = made.suspected & ~unsold & last_year
    return [
        flag(
            f"An odd {kind.name}, far above the rest, counts only in part",
            made.odd,
            f"Odd {kind.name}: demand in {{}} was far above the rest, and counts only in part "
            "unless it happens again.",
        ),
        flag(
            "A possible stock-out, so the last zeros are not taken as demand",
            running,
            "Possible stock-out: it sold steadily, then nothing in {}. The forecast assumes that "
            "demand goes on: check that it is still sold.",
        ),
        flag(
            "A possible stock-out in the last year, so its zeros are not taken as demand",
            ended,
            "Possible stock-out: it sold nothing in {}, which the forecast leaves out.",
        )._replace(recent=np.zeros(len(ended), bool)),
        flag(
            "Sold with no day in stock, so check the days out of stock",
            made.sold_while_out & last_year,
            "It sold in {} with no day in stock, so those sales are not scaled up: check its days "
            "out of stock.",
        ),
        flag(
            f"Out of stock so long that demand is put at over {MUCH_MISSED} times the sales",
            made.scaled_up & last_year,
            f"It was out of stock for most of {{}}, so its demand is put at over {MUCH_MISSED} "
            "times its sales: check its days out of stock.",
        ),
    ]


def flag_notes(flags: list[Flag], items: pd.Index) -> list[str]:
    """List the flagged items, with the whole sentence where there is only one."""
    return [
        f"{items[flag.items][0]}: {flag.sentences[0]}"
        if len(flag.sentences) == 1
        else f"{flag.heading}: {count_of(len(flag.sentences), 'item')} "
        f"({name_some(items[flag.items])})."
        for flag in flags
        if flag.sentences
    ]
