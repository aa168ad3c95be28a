"""Classes of items: by spend (ABC), by variability (XYZ) and by the pattern of demand."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from invmodels.core.arrays import Floats
from invmodels.core.errors import InputError
from invmodels.core.series import SPARSE_INTERVAL

ABC_CUTOFFS = (0.8, 0.95)
XYZ_CUTOFFS = (0.5, 1.0)
PATTERNS = ("smooth", "erratic", "intermittent", "lumpy")
# Syntetos, Boylan and Croston's limit on the squared coefficient of variation of demand sizes.
UNEVEN_SIZES = 0.49

Letters = NDArray[np.str_]


def abc_classes(spend: ArrayLike, cutoffs: Sequence[float] = ABC_CUTOFFS) -> Letters:
    """Return "A", "B" or "C" for each item, in the order given; "" where its spend is NaN.

    Class A is the largest spenders that together stay within the first cut-off's share of all
    spend, and A and B together stay within the second. The largest spender is always A, an item
    that spans the whole of B is B, equal spenders share a class, and no spend is C.
    """
    limits = _checked(cutoffs, "abc_cutoffs", "two rising shares, such as 0.8 and 0.95", 1.0)
    amounts = np.asarray(spend, dtype=float)
    order = np.argsort(-np.nan_to_num(amounts), kind="stable")
    ranked = np.nan_to_num(amounts[order]).clip(min=0)
    reached = np.cumsum(ranked) / (ranked.sum() or 1.0)
    ends_in = np.searchsorted(limits + 1e-12, reached)
    starts_in = np.concatenate(([-1], ends_in[:-1]))
    rank = np.minimum(ends_in, starts_in + 1)[np.searchsorted(-ranked, -ranked)]
    classes = np.empty(len(amounts), dtype="U1")
    classes[order] = np.array(list("ABC"))[np.where(ranked > 0, rank, 2)]
    return np.where(np.isnan(amounts), "", classes)


def xyz_classes(variation: Floats, cutoffs: Sequence[float] = XYZ_CUTOFFS) -> Letters:
    """Return "X", "Y" or "Z" by the monthly coefficient of variation; "" where it is NaN."""
    limits = _checked(cutoffs, "xyz_cutoffs", "two rising numbers, such as 0.5 and 1", np.inf)
    classes = np.array(list("XYZ"))[np.searchsorted(limits + 1e-12, variation)]
    return np.where(np.isnan(variation), "", classes)


def demand_patterns(interval: Floats, size_variation: Floats) -> Letters:
    """Name each pattern from the mean months between demands and the CV of their sizes."""
    codes = 2 * (interval >= SPARSE_INTERVAL) + (size_variation**2 >= UNEVEN_SIZES)
    return np.where(np.isnan(interval), "", np.array(PATTERNS)[codes])


def class_grid(described: pd.DataFrame, weight: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the items in each ABC–XYZ cell, and their share of the column `weight`."""
    cells = described.groupby(["abc_class", "xyz_class"])[weight].agg(["size", "sum"])
    every = pd.MultiIndex.from_product([list("ABC"), list("XYZ")])
    cells = cells.reindex(every, fill_value=0)
    return cells["size"].unstack(), cells["sum"].unstack() / (described[weight].sum() or 1.0)


def _checked(cutoffs: Sequence[float], name: str, wanted: str, most: float) -> Floats:
    try:
        limits = np.array(cutoffs.split(",") if isinstance(cutoffs, str) else cutoffs, dtype=float)
    except (TypeError, ValueError):
        limits = np.empty(0)
    if limits.shape != (2,) or not 0 <= limits[0] <= limits[1] <= most:
        raise InputError(f"`{name}` is {cutoffs}: give {wanted}.")
    return limits
