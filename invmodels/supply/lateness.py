"""How late each supplier's orders come, and whether that is changing."""

import numpy as np
import pandas as pd

from invmodels.core.units import YEAR_DAYS
from invmodels.supply.parameters import FULL_WEIGHT_DAYS, LEAST_FOR_TREND, TREND_DAYS, TREND_ERRORS
from invmodels.supply.receipts import PAIR, Receipts


def judged_lines(receipts: Receipts, stated: pd.Series) -> pd.DataFrame:
    """Add `days_late`: past the due date or, without one, the lead time `stated` for the `PAIR`.

    An open line is judged once it is late, by its wait so far.
    """
    lines = receipts.lines
    promised = lines["promised_days"].fillna(lines.join(stated.rename("stated"), on=PAIR)["stated"])
    lines = lines.assign(promised_days=promised, days_late=lines["counted_days"] - promised)
    return lines[~lines["is_open"] | (lines["days_late"] > 0)]


def lateness(lines: pd.DataFrame) -> pd.DataFrame:
    """Return by supplier the `late_share` and `days_late` of its last year, and their trend."""
    age = (lines.groupby("supplier")["order_date"].transform("max") - lines["order_date"]).dt.days
    late = lines["days_late"].where(age <= FULL_WEIGHT_DAYS)
    figures = pd.DataFrame(
        {"late_share": (late > 0).astype(float).where(late.notna()), "days_late": late}
    )
    trend = _trend(lines.assign(years=-age / YEAR_DAYS)[age <= TREND_DAYS])
    return figures.groupby(lines["supplier"]).mean().assign(lateness_trend=trend)


def _trend(lines: pd.DataFrame) -> pd.Series:
    """Fit a slope within each item, so that a change in what is bought does not pass for one."""
    points = lines[["years"]].assign(days=lines["days_late"].fillna(lines["counted_days"]))
    alike = [lines["item"], lines["supplier"], lines["days_late"].isna()]
    points -= points.groupby(alike).transform("mean")
    # The lines of one order are one observation.
    orders = points.groupby([lines["supplier"], lines["order_date"]]).mean()
    x, y = orders["years"], orders["days"]
    products = pd.DataFrame({"xx": x * x, "xy": x * y, "yy": y * y, "n": 1 * (x != 0)})
    sums = products.groupby("supplier").sum()
    sums = sums[sums["n"] >= LEAST_FOR_TREND]
    slope = sums["xy"] / sums["xx"]
    error = np.sqrt((sums["yy"] - slope * sums["xy"]).clip(lower=0) / (sums["n"] - 2) / sums["xx"])
    return slope.where(slope.abs() > TREND_ERRORS * error, 0.0)
