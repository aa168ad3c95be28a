"""One row of facts about each item's demand."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask, blocks, ratio
from invmodels.core.columns.demand import METHODS
from invmodels.core.errors import count_of, name_some
from invmodels.core.history import History, usable_history
from invmodels.core.history_units import in_stock_units
from invmodels.core.items import INVALID, NO_DEMAND, OK
from invmodels.core.result import Result
from invmodels.core.row_messages import RowMessages, text_column
from invmodels.core.series import before_launch, known_periods, mean_interval, row_mean, row_sd
from invmodels.core.validation import history_rows, read_columns
from invmodels.demand import classes
from invmodels.demand.distribution_choice import recommend
from invmodels.demand.normality import normality_tests
from invmodels.demand.shape import shape_of
from invmodels.forecasting.accuracy import error_measures, past_forecasts
from invmodels.forecasting.flags import flags_of, period_names
from invmodels.forecasting.forecast import SHORT_HISTORY, forecast_history
from invmodels.forecasting.forecaster import Forecast
from invmodels.forecasting.methods import AUTO, Methods, lost_season


def describe(
    history: pd.DataFrame,
    items: pd.DataFrame | None = None,
    *,
    method: Methods = AUTO,
    abc_cutoffs: Sequence[float] = classes.ABC_CUTOFFS,
    xyz_cutoffs: Sequence[float] = classes.XYZ_CUTOFFS,
    days_out_of_stock: pd.DataFrame | None = None,
    **defaults: object,
) -> Result:
    """Describe each item of the history: statistics, classes, normality and forecast errors.

    Patterns follow Syntetos, Boylan and Croston, "On the categorization of demand patterns".
    Normality is judged by the Shapiro–Wilk test. Each error is that of a forecast made one period
    earlier, from the history before it.

    Parameters
    ----------
    history : DataFrame
        Units demanded: a row for each item, or each item and location, and a column for each
        period. NaN is unknown.
    items : DataFrame, optional
        `item` and `unit_cost`, to rank items by spend. Without costs they rank by quantity.
    method : str or mapping
        The forecast method whose errors are measured, as in `forecast`.
    abc_cutoffs : pair of float
        The shares of spend at which classes A and B end.
    xyz_cutoffs : pair of float
        The coefficients of variation at which classes X and Y end.
    days_out_of_stock : DataFrame, optional
        As in `forecast`. It bears on the errors; the statistics are those of the sales.
    **defaults
        `unit_cost`, for the items that have none.

    Returns
    -------
    Result
        A row for each item, with quantities in units a period. docs/demand.md defines the columns.

    Raises
    ------
    InputError
        If the history, a method or a pair of cut-offs cannot be used.

    Examples
    --------
    >>> import pandas as pd
    >>> from invmodels import describe
    >>> months = pd.period_range("2024-01", periods=6, freq="M")
    >>> history = pd.DataFrame([[0, 4, 0, 0, 5, 0]], ["seal"], months)
    >>> describe(history).table.loc[0, ["mean", "pattern"]].to_list()
    [np.float64(1.5), 'intermittent']
    """
    past = usable_history(in_stock_units(history, items))
    made, asked, used, notes = forecast_history(past, 1, method, days_out_of_stock)
    facts = profile(past, made, asked, used)
    classed = with_classes(facts, past, items, abc_cutoffs, xyz_cutoffs, **defaults)
    return Result(classed.table, [*past.notes, *notes, *classed.notes])


def profile(past: History, made: Forecast, asked: Ints, used: Ints) -> pd.DataFrame:
    """Return the columns that need no cost, given the methods that were asked for and used."""
    parts = [
        _profile_block(
            past.take(rows),
            made.take(rows),
            asked[rows],
            used[rows],
        )
        for rows in blocks(len(asked), 4096)
    ]
    return pd.concat(parts, ignore_index=True)


def with_classes(
    facts: pd.DataFrame,
    past: History,
    items: pd.DataFrame | None,
    abc_cutoffs: Sequence[float],
    xyz_cutoffs: Sequence[float],
    **defaults: object,
) -> Result:
    """Add spend and classes to a `profile`. This is quick, so cut-offs can move freely."""
    costs, faults, notes = _unit_costs(past, items, defaults)
    quantity = past.period.per_year * facts["mean"].to_numpy()
    ranked = spend = quantity * costs
    unpriced = np.isnan(costs) & (quantity > 0)
    if np.isnan(costs).all():
        ranked = quantity
        notes.append("No item has a `unit_cost`, so ABC classes rank by quantity, not by spend.")
    elif unpriced.any():
        count = count_of(int(unpriced.sum()), "item")
        notes.append(
            f"No `unit_cost`, so no ABC class: {count} ({name_some(past.items[unpriced])})."
        )
    table = facts.copy(deep=False)
    added = {
        "annual_spend": spend,
        "abc_class": _text(classes.abc_classes(np.where(quantity == 0, 0, ranked), abc_cutoffs)),
        "xyz_class": _text(classes.xyz_classes(facts["cv"].to_numpy(), xyz_cutoffs)),
    }
    for name, column in added.items():
        table.insert(table.columns.get_loc("pattern"), name, column)
    faulty = faults != ""
    table["status"] = table["status"].mask(faulty, "invalid")
    table["note"] = table["note"].mask(faulty, (faults + " " + table["note"]).str.strip())
    return Result(table, notes)


def _unit_costs(
    past: History, items: pd.DataFrame | None, defaults: dict[str, object]
) -> tuple[Floats, pd.Series, list[str]]:
    """Return each history row's unit cost and the fault in its item row, if any, and notes."""
    found = read_columns(items, past, defaults, ["unit_cost"])
    rows, costs = history_rows(found, past), found["unit_cost"]
    # Which columns went unused matters only if the cost may be hiding among them.
    listed, notes = rows >= 0, [] if "unit_cost" in found and not defaults else list(found.notes)
    if not listed.all():
        names = found.labels()[~listed].to_list()
        notes.append(
            f"In the item table but not in the history, so left out: "
            f"{count_of(len(names), 'item')} ({name_some(names)})."
        )
    # A keyword's cost also serves the items that the table does not list.
    by_row = read_columns(None, past, defaults, ["unit_cost"])["unit_cost"].copy()
    priced = listed & ~found.blank("unit_cost")
    by_row[rows[priced]] = costs[priced]
    faults = np.zeros(len(by_row), np.intp)
    faults[rows[listed]] = found.faults.codes[listed]
    by_row[faults > 0] = np.nan
    return by_row, pd.Series(text_column(found.faults.texts, faults)), notes


def _profile_block(past: History, made: Forecast, asked: Ints, used: Ints) -> pd.DataFrame:
    values, year = past.values, past.period.season
    count, mean, sd = known_periods(values), row_mean(values), row_sd(values)
    sizes = np.where(values > 0, values, np.nan)
    patterns = classes.demand_patterns(mean_interval(values), row_sd(sizes) / row_mean(sizes))
    shape, tests = shape_of(values, year), normality_tests(values)
    status = np.select([count == 0, mean == 0], [INVALID, NO_DEMAND], OK)
    unusual = shape.unusual & ~made.explained
    row_messages = _row_messages(past, made, unusual & ~made.odd & ~made.suspected)
    row_messages.add(
        np.flatnonzero(lost_season(asked, used) & (mean > 0)),
        "No season could be measured, so the forecast uses none.",
    )
    return pd.DataFrame(
        {
            **past.names(),
            "months": count,
            "mean": mean,
            "sd": sd,
            "cv": ratio(sd, mean),
            "pattern": _text(patterns),
            "trend": shape.slope,
            "trend_direction": _text(shape.direction),
            "seasonality": shape.swing,
            "outliers": (unusual | made.odd).sum(axis=1),
            **tests,
            "recommended_distribution": _text(recommend(values, tests)),
            "method": text_column(METHODS, used),
            **error_measures(made.estimated, past_forecasts(made, asked, year)),
            "status": text_column(("ok", "no_demand", "invalid"), status),
            "note": text_column(row_messages.texts, row_messages.codes),
        }
    )


def _row_messages(past: History, made: Forecast, unusual: Mask) -> RowMessages:
    values, unit = past.values, past.period.name
    said, count = RowMessages(len(values)), known_periods(values)
    empty = np.flatnonzero(count == 0)
    unknown = f"No {unit} of its history is known: add its demand."
    said.add(empty, [past.errors.get(item, unknown) for item in past.items[empty]])
    short = np.flatnonzero((count > 0) & (count < SHORT_HISTORY))
    said.add(
        short, [f"Only {count_of(n, unit)} of history: too short to trust." for n in count[short]]
    )
    odd, names = np.flatnonzero(unusual.any(axis=1)), period_names(past.periods)
    said.add(
        odd, [f"Unusual, and still counted: {name_some(names[unusual[row]], 4)}." for row in odd]
    )
    for flag in flags_of(made, past.periods):
        said.add(np.flatnonzero(flag.items), flag.sentences)
    said.add(
        np.flatnonzero(before_launch(values).any(axis=1)),
        "It opens with a long run of zeros, which count in its mean and standard deviation but "
        f"hardly in its automatic forecast. If it was not yet on sale, leave those {unit}s blank.",
    )
    said.add(
        np.flatnonzero(before_launch(values[:, ::-1]).any(axis=1) & ~made.suspected[:, -1]),
        "It ends with a long run of zeros: has it been discontinued, or out of stock?",
    )
    return said


def _text(names: np.ndarray) -> pd.api.extensions.ExtensionArray:
    """Make a text column in which "" is missing."""
    return pd.Series(names, dtype="str").replace("", np.nan).array
