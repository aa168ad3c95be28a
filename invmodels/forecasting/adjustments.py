"""The planner's own forecasts and factors, laid over the statistical forecast."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.core.cells import read_cells, read_text
from invmodels.core.columns import Column
from invmodels.core.errors import InputError, name_some
from invmodels.core.item_keys import at_each_location, find_rows, keys_of, labels_of, places_of
from invmodels.core.periods import period_kind, read_periods
from invmodels.core.series import row_mean
from invmodels.core.side_tables import check_table, numbers_in
from invmodels.core.units import Header
from invmodels.forecasting.holiday_dates import day_edges
from invmodels.forecasting.parameters import LEAST_PROMOTION

# An adjusted forecast's variance follows this power of its mean: between Poisson demand (1) and an
# error that is a fixed share of the mean (2).
_VARIANCE_POWER = 1.5
# With no forecast to scale, demand is Poisson around a rate known to within this share.
_UNKNOWN_ERROR = 0.3
# A larger factor is more often a percentage than meant. `CONFIRMED` marks a row that does mean it.
LARGEST_FACTOR = 20
CONFIRMED = "confirmed"
_YES_OR_NO = Column(CONFIRMED, CONFIRMED, "", "", kind="choice", choices=("no", "yes"))


@dataclass(frozen=True, eq=False)
class Adjusted:
    """The forecast by item and period, and what became of each adjustment."""

    mean: Floats
    applied: pd.DataFrame  # `row`, `month` (None for all), `forecast`, `factor`, `comment`
    unused: list[str]  # notes on those that changed nothing


def adjusted_variance(variance: Floats, mean: Floats, new_mean: Floats) -> Floats:
    """Return the variance of demand whose forecast is moved from `mean` to `new_mean`."""
    scaled = variance * ratio(new_mean, mean) ** _VARIANCE_POWER
    return np.where(mean > 0, scaled, new_mean + (_UNKNOWN_ERROR * new_mean) ** 2)


def adjust(
    mean: Floats,
    items: pd.DataFrame,
    periods: pd.PeriodIndex,
    adjustments: pd.DataFrame,
    days_gone: int = 0,
) -> Adjusted:
    """Apply adjustments to `mean`, whose rows are those of `items` and whose columns are `periods`.

    A `forecast` replaces a period's demand, and a `factor` multiplies it. Those for all periods
    come first, so that a named period has the last word. A month is spread evenly over its days,
    so it can adjust a weekly forecast, and a week a monthly one. The first period, of which
    `days_gone` are over, gets the rate of its other days.
    """
    return _apply(mean, items, periods, _validated(adjustments, periods), days_gone)


def past_factors(
    items: pd.DataFrame,
    periods: pd.PeriodIndex,
    adjustments: pd.DataFrame,
    sales: Floats | None = None,
) -> Floats:
    """Return the factors for named periods. With `sales`, a far higher `forecast` counts as one."""
    table = _validated(adjustments, periods).dropna(subset="month")
    ones = np.ones((len(items), len(periods)))
    factors = _apply(ones, items, periods, table.dropna(subset="factor")).mean
    if sales is None or table["forecast"].isna().all():
        return factors
    stated = _apply(np.nan * ones, items, periods, table.dropna(subset="forecast")).mean
    usual = row_mean(np.where(np.isnan(stated) & (factors == 1), sales, np.nan))
    implied = ratio(stated, usual[:, None], 1.0)
    return factors * np.where(implied >= LEAST_PROMOTION, implied, 1.0)


def with_forecasts(
    items: pd.DataFrame, periods: pd.PeriodIndex, adjustments: pd.DataFrame | None
) -> Mask:
    """Mark the items that the planner has given some demand."""
    if adjustments is None:
        return np.zeros(len(items), bool)
    table = _validated(adjustments, periods)
    return np.isin(np.arange(len(items)), find_rows(items, table[table["forecast"] > 0]))


def for_planned_rows(items: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Match adjustments to the places at which `items` keep demand.

    A factor with no location holds at each. Several shelves of one item have the sum of their
    forecasts, or the mean of their factors.
    """
    factors = table.reindex(columns=["factor"])["factor"]
    table = at_each_location(items, table, factors.notna().to_numpy()).reset_index(drop=True)
    if "location" not in table:
        return table
    given = table.reindex(columns=["month", "forecast", "factor"])
    given = given.assign(
        row=find_rows(items, table),
        month=read_text(given["month"]),
        kind=given["factor"].isna(),
        place=places_of(keys_of(table)),
    )
    same = ["row", "month", "kind"]
    given = given[(given["row"] >= 0) & (given["place"] != "")]
    given = given[given.groupby(same)["place"].transform("nunique") > 1]
    shelves = given.drop_duplicates([*same, "place"], keep="last").groupby(same)
    for name, joined in (("forecast", "sum"), ("factor", "mean")):
        if name in table and len(given):
            figures = shelves[name].transform(joined).reindex(table.index)
            table[name] = table[name].mask(table[name].notna() & figures.notna(), figures)
    return table.drop(given.index[given.duplicated(same, keep="last")]).reset_index(drop=True)


def factor_question(written: str, number: float, item: str = "") -> str:
    """Ask what a factor means that is very large, or has a percent sign. `number` is its figure."""
    share, whose = number / 100, f" of {item}" if item else ""
    meanings = f"{1 + share:g} for {abs(number):g}% {'less' if number < 0 else 'more'}"
    if number > 0:
        meanings += f", or {share:g} for {number:g}% of the forecast"
    return f"What does the factor “{written}”{whose} mean? Write {meanings}."


def confirmed(adjustments: pd.DataFrame) -> pd.DataFrame:
    """Mark a table's very large factors as meant, once the planner has been asked about them."""
    if "factor" not in adjustments or not (large := adjustments["factor"] > LARGEST_FACTOR).any():
        return adjustments
    return adjustments.assign(**{CONFIRMED: np.where(large, "yes", "")})


def _apply(
    mean: Floats,
    items: pd.DataFrame,
    periods: pd.PeriodIndex,
    table: pd.DataFrame,
    days_gone: int = 0,
) -> Adjusted:
    table = for_planned_rows(items, table)
    table["row"] = find_rows(items, table)
    edges = day_edges(periods)
    spans = {month: _days_of(month, edges) for month in set(table["month"])}
    first, stop = np.array([spans[month] for month in table["month"]], np.intp).reshape(-1, 2).T
    same = pd.DataFrame({"row": table["row"], "a": first, "b": stop, "c": table["factor"].isna()})
    unknown = (table["row"] < 0).to_numpy()
    coming = ~unknown & (stop > days_gone)
    left_out = {
        "the item is not among those forecast (check its spelling and `location`)": unknown,
        "a later row is for the same item and period": (
            coming & same.duplicated(keep="last").to_numpy()
        ),
    }
    used = table[coming & ~np.any(list(left_out.values()), axis=0)]
    used = used.iloc[np.lexsort((used["factor"].notna(), used["month"].notna()))]

    lengths, days = np.diff(edges), {}
    for row, month, forecast, factor in used[["row", "month", "forecast", "factor"]].to_numpy():
        if row not in days:
            days[row] = (mean[row] / lengths).repeat(lengths)
        start, end = spans[month]
        within = slice(max(start, 0), end)
        if not np.isnan(factor):
            days[row][within] *= factor
        elif month is None:
            days[row] = (forecast / lengths).repeat(lengths)
        else:
            days[row][within] = forecast / (end - start)
    adjusted = mean.copy()
    for row, daily in days.items():
        daily[:days_gone] = daily[days_gone : lengths[0]].mean()
        adjusted[row] = np.add.reduceat(daily, edges[:-1] - edges[0]).round(10)

    nothing = ~np.nan_to_num(adjusted).any(axis=1)
    left_out["a `factor` cannot raise a forecast of 0 (give a `forecast`)"] = (
        coming & (table["factor"] > 0).to_numpy() & np.append(nothing, False)[table["row"]]
    )
    notes = [
        f"Adjustments not used, because {why}: {name_some(labels_of(table)[which].unique())}."
        for why, which in left_out.items()
        if which.any()
    ]
    return Adjusted(adjusted, used[["row", "month", "forecast", "factor", "comment"]], notes)


def adjusted_periods(adjustments: pd.DataFrame | None, periods: pd.PeriodIndex) -> list[pd.Period]:
    """List the periods that adjustments name, the earliest first."""
    named = set() if adjustments is None else set(_validated(adjustments, periods)["month"])
    return sorted(named - {None}, key=lambda period: period.start_time)


def _validated(adjustments: pd.DataFrame, periods: pd.PeriodIndex) -> pd.DataFrame:
    given = check_table(adjustments, "adjustments", ["item"])
    if "month" not in given and "week" in given:
        given = given.rename(columns={"week": "month"})
    known = {"item", "location", "month", "forecast", "factor", "comment", CONFIRMED}
    if "month" not in given and (others := [name for name in given if name not in known]):
        raise InputError(
            f"The adjustments have no `month`, but have {name_some(others)}. Name the periods' "
            "column `month`, or add a blank one to adjust all periods."
        )
    given = given.reindex(columns=given.columns.union(list(known - {"location"})))
    check_factors(given)
    table = given.filter(["item", "location"]).assign(
        forecast=numbers_in(given, "forecast", "adjustments"),
        factor=numbers_in(given, "factor", "adjustments"),
        comment=read_text(given["comment"]),
    )
    if (unclear := table["forecast"].isna() == table["factor"].isna()).any():
        raise InputError(
            f"Each adjustment takes either a `forecast` or a `factor`: give one of them for "
            f"{name_some(table['item'][unclear].unique())}."
        )
    codes, labels = pd.factorize(given["month"])
    months = np.array([*(_period(label, periods) for label in labels), None], object)
    return table.assign(month=pd.Series(months[codes], dtype=object))


def check_factors(given: pd.DataFrame) -> None:
    """Ask about a `factor` that may be a percentage."""
    given = given.reindex(columns=given.columns.union([CONFIRMED]))
    written = read_text(given["factor"]).str.strip()
    number = pd.to_numeric(written.str.removesuffix("%").str.strip(), errors="coerce")
    percent = written.str.endswith("%") & number.notna()
    meant = read_cells(given[CONFIRMED], Header(_YES_OR_NO, None)).values == 1
    for row in np.flatnonzero(percent | ((number > LARGEST_FACTOR) & ~meant))[:1]:
        question = factor_question(written[row], number[row], labels_of(given)[row])
        if not percent[row]:
            question += f" If you do mean so many times, give its row a `{CONFIRMED}` of yes."
        raise InputError(question)


def _period(label: object, periods: pd.PeriodIndex) -> pd.Period | None:
    """Read a month or a week. A date stands for the period of the forecast that holds it."""
    text = str(label).strip()
    if not text:
        return None
    try:
        if isinstance(label, date) or (len(text) == 10 and text[4] == text[7] == "-"):
            return pd.Period(label, period_kind(periods).freq)
        return read_periods(pd.Index([label], dtype=object))[0]
    except ValueError as error:
        raise InputError(
            f"An adjustment's `month` is “{text}”: give a month such as 2027-03, a date such as "
            "2027-03-15, or a blank for all periods."
        ) from error


def _days_of(month: pd.Period | None, edges: np.ndarray) -> tuple[int, int]:
    """Count a period's first day, and the day after its last, from the start of the forecast."""
    first, *_, stop = edges if month is None else day_edges(pd.PeriodIndex([month]))
    return first - edges[0], stop - edges[0]
