"""Which months a file covers: stray dates, and months covered only in part."""

import numpy as np

from invmodels.core.arrays import Ints
from invmodels.core.errors import count_of, name_some
from invmodels.files.values.date_order import month_label


def usual_span(months: Ints) -> tuple[int, int, list[str]]:
    """Return the first and last month, without any that lie far from the rest."""
    counts = np.bincount(months)
    present = np.flatnonzero(counts)
    runs = np.split(present, np.flatnonzero(np.diff(present) > 24) + 1)
    sizes = [int(counts[run].sum()) for run in runs]
    # Of two equal runs, 2024 is likelier than 1900 or 2204.
    main = max(range(len(runs)), key=lambda at: (sizes[at], -abs(runs[at][0] - 2020 * 12)))

    def belongs(at: int, gap: int) -> bool:
        share = sizes[at] / len(months)
        few = len(runs[at]) <= 2
        return not (gap > 240 or (gap > 72 and few and share < 0.15) or (few and share < 0.005))

    low = high = main
    while low and belongs(low - 1, runs[low][0] - runs[low - 1][-1]):
        low -= 1
    while high + 1 < len(runs) and belongs(high + 1, runs[high + 1][0] - runs[high][-1]):
        high += 1
    first, last = int(runs[low][0]), int(runs[high][-1])
    stray = present[(present < first) | (present > last)]
    note = (
        f"Set aside as dated far from the rest, which runs from {month_label(first)} to "
        f"{month_label(last)}: {count_of(int(counts[stray].sum()), 'figure')} in "
        f"{name_some([month_label(month) for month in stray])}. Fix the dates if they belong."
    )
    return first, last, [note] if len(stray) else []


def is_by_day(days: Ints) -> bool:
    """Tell dates of days or weeks from dates that only stand for their month."""
    return len(days) > len(np.unique(days // 32))


def partial_months(days: Ints) -> list[int]:
    """Return the first or last month, if the file's rhythm would have put more dates in it."""
    if len(days) < 2:
        return []
    months = (days // 32 - 1970 * 12).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (days % 32 - 1)
    ends = (months + 1).astype("datetime64[D]")
    first, last = int(days[0] // 32), int(days[-1] // 32)
    if not is_by_day(days):
        # Month ends, and then a month to date.
        closed = ends - dates == np.timedelta64(1)
        return [last] if len(days) > 3 and closed[:-1].all() and days[-1] % 32 < 26 else []

    weekdays = np.bincount((dates.astype(int) + 3) % 7, minlength=7)
    weekly = weekdays.max() == len(dates) > 2
    worked = (weekdays > 0.2 * weekdays.max()) | (len(dates) < 10 and not weekly)
    gaps = np.busday_count(dates[:-1], dates[1:], worked)
    usual = max(np.quantile(gaps, 0.95, method="higher"), 1)
    # Hardly anyone trades on New Year's Day.
    opens = months[0].astype("datetime64[D]") + int(first % 12 == 0 and not weekly)
    missed = (
        np.busday_count(opens, dates[0], worked),
        np.busday_count(dates[-1] + 1, ends[-1], worked),
    )
    return sorted({month for month, gap in zip((first, last), missed, strict=True) if gap >= usual})
