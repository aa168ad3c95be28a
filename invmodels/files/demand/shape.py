"""Ask about a history whose shape is doubtful: an odd last month, or a run of empty months."""

import numpy as np

from invmodels.core.arrays import Floats, Ints
from invmodels.files.demand.account import figure
from invmodels.files.demand.coverage import SILENT_FIGURES
from invmodels.files.demand.records import Records
from invmodels.files.reading import Ambiguous
from invmodels.files.values.date_order import month_label

# The last month is odd if it is under half the lowest of the year before, or three times the
# highest, and also four standard deviations out. The seasons of real catalogues stay within these.
_LOW, _HIGH, _DEVIATIONS = 0.5, 3.0, 4.0
_LEAST_MONTHS = 4  # before the last, to judge it by


def check_last_month(records: Records, first: int, last: int) -> None:
    """Ask if the history ends in months with no demand at all, or in one unlike the rest."""
    month, size = records.month - first, np.fmax(np.abs(records.value), 0)
    totals = np.bincount(month, size, last - first + 1).astype(float)
    if not totals.any():
        return
    end = int(np.flatnonzero(totals)[-1])
    if end < len(totals) - 1:
        selling = np.median(np.bincount(month[size > 0])[max(end - 11, 0) : end + 1])
        idle = np.arange(end + 1, len(totals))
        seasonal = idle[0] >= 12 and not totals[idle - 12].any()
        if selling >= 3 and selling * len(idle) >= SILENT_FIGURES and not seasonal:
            why = f"No item has any demand from {month_label(first + end + 1)} on"
            raise _which_is_last(f"{why}: those months may not be filled in.", first + end, last)
    elif _is_odd(totals) and _most_items_agree(records, month, size, totals):
        usual = np.median(totals[-13:-1])
        cause = "be incomplete" if totals[-1] < usual else "hold a total, or orders still to come"
        raise _which_is_last(
            f"Demand in {month_label(last)} is {figure(totals[-1])}, against a usual "
            f"{figure(usual.round())} a month: it may {cause}.",
            last - 1,
            last,
        )


def empty_months(records: Records, first: int, last: int, choice: str | None) -> Ints:
    """Return the inner months that have no figure for nearly every item, asking what they are."""
    month = records.month[~records.blank] if records.blank.any() else records.month
    counts = np.bincount(month - first, minlength=last - first + 1)
    usual = np.median(counts[counts > 0])
    empty = counts <= usual / 10
    full = np.flatnonzero(counts >= usual / 2)
    empty[: full[0]] = empty[full[-1] :] = False
    at = np.flatnonzero(empty)
    runs = np.split(at, np.flatnonzero(np.diff(at) > 1) + 1)
    runs = [run for run in runs if usual >= 3 and len(run) * usual >= SILENT_FIGURES]
    # A season that is closed every year is no gap.
    runs = [run for run in runs if not _recurs(run, counts <= usual / 3)]
    if runs and choice is None:
        spans = [
            " to ".join(dict.fromkeys(month_label(first + m) for m in r[[0, -1]])) for r in runs
        ]
        raise Ambiguous(
            f"The file has next to nothing for {', '.join(spans[:4])}. Was there no demand, or "
            "are those months missing from it?",
            "empty_months",
            ["zero", "unknown"],
        )
    return first + np.concatenate([at[:0], *runs])


def _recurs(run: Ints, quiet: np.ndarray) -> bool:
    others = [run + shift for shift in (-12, 12) if 0 <= run[0] + shift < len(quiet) - len(run) + 1]
    return len(run) < 12 and bool(others) and all(quiet[other].all() for other in others)


def _is_odd(totals: Floats) -> bool:
    before = totals[-13:-1]
    if len(before) < _LEAST_MONTHS or not before.all():
        return False
    far = totals[-1] < _LOW * before.min() or totals[-1] > _HIGH * before.max()
    logs = np.log(before)
    return bool(far and abs(np.log(totals[-1]) - np.median(logs)) > _DEVIATIONS * logs.std(ddof=1))


def _most_items_agree(records: Records, month: Ints, size: Floats, totals: Floats) -> bool:
    """One item's odd month is its own affair, which the forecast deals with."""
    end, count = len(totals) - 1, len(records.keys)
    latest = np.bincount(records.item, size * (month == end), count)
    before = (month < end) & (month >= end - 12)
    usual = np.bincount(records.item, size * before, count) / min(end, 12)
    selling = usual > 0
    if totals[-1] < totals[-2]:
        # A few items can be low together by chance, unless each of them sells every month.
        months = np.unique((records.item * 12 + end - 1 - month)[before & (size > 0)])
        regular = len(months) == selling.sum() * min(end, 12)
        few = regular and (selling.sum() > 1 or (end >= 12 and usual.max() >= 20))
        return bool((selling.sum() >= 5 or few) and (latest < 0.7 * usual)[selling].mean() >= 0.7)
    return bool(selling.sum() > 1 and (latest > 2 * usual)[selling].mean() >= 0.7)


def _which_is_last(why: str, earlier: int, last: int) -> Ambiguous:
    choices = [month_label(earlier), month_label(last)]
    return Ambiguous(f"{why} Which is the last complete month?", "last_month", choices)
