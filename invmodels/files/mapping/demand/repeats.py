"""Rows that are the same in every cell, as when a file or a month was pasted twice."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints
from invmodels.core.errors import count_of
from invmodels.files.demand.account import items_affected
from invmodels.files.demand.options import Options
from invmodels.files.demand.rows import Rows
from invmodels.files.mapping.draft import COUNT_REPEATS, Draft

_BEYOND_CHANCE = 10  # so many different rows are not all ordered twice on their days by chance


def without_repeats(draft: Draft, rows: Rows, options: Options) -> Rows:
    """Two equal order lines among others are ordinary. A date whose rows all repeat is not."""
    body, dates = rows.table.body, rows.dates.parts
    # Equal rows get equal sums, and unequal ones all but never do.
    weights = np.random.default_rng(0).integers(1, 2**62, body.codes.shape[1])
    sums = np.einsum("ij,j->i", body.codes, weights)
    at = np.flatnonzero(rows.live & rows.dates.dated & (rows.item >= 0))
    ordered = np.sort(sums[at])  # far quicker than hashing them all
    if not len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        return rows
    day = pd.factorize((dates.index * 32 + dates.day)[at])[0]
    shared = pd.Series(sums[at]).isin(repeated).to_numpy()
    by_row = pd.Series(day[shared]).groupby(sums[at][shared], sort=False)
    copies, nth = by_row.transform("size").to_numpy(), by_row.cumcount().to_numpy()
    pasted = _times_pasted(day, shared, copies)
    again = np.zeros(len(body), bool)
    again[at[shared]] = nth >= copies // pasted
    distinct = np.bincount(day[shared], (nth == 0) & (pasted > 1))
    guess, size = "skip", np.abs(rows.quantity) * rows.live
    if distinct[distinct > 1].sum() < _BEYOND_CHANCE:
        pairs = np.sort(rows.item[at] * (day.max() + 1) + day)
        if np.sum(pairs[1:] == pairs[:-1]) == len(repeated):  # else it lists single orders
            lone = distinct.max() < 2 and size[again].sum() < size.sum() / 3
            guess = "count" if dates.day.any() and (lone or distinct.sum() < 3) else "skip"
            again[at[shared]] = nth > 0
        elif size[again].sum() < size.sum() / 3:
            again[at[shared]] &= distinct[day[shared]] > 2
        if not len(items_affected(rows.item, size, again)) and not options.repeated_rows:
            return rows
    if not again.any():
        return rows
    quoted = body.quote(np.flatnonzero(again), rows.layout.read, 3)
    question = (
        f"The same as an earlier row in every cell: {count_of(int(again.sum()), 'row')} ({quoted})."
        " Is the file pasted twice?"
    )
    # That equal orders are real holds for next month too. That a file was pasted twice does not.
    name, lasting = ("equal_rows", True) if guess == "count" else ("repeated_rows", False)
    choice = draft.ask(name, question, COUNT_REPEATS, guess, options.repeated_rows, lasting=lasting)
    if choice == "count":
        return rows
    return replace(rows, left_out=rows.left_out | {"as repeats of earlier rows": again})


def _times_pasted(day: Ints, shared: np.ndarray, copies: Ints) -> Ints:
    """Return for each repeated row how many times every row of its date stands in the file."""
    times = np.zeros(day.max() + 1, np.int64)
    np.gcd.at(times, day[shared], copies)
    times[day[~shared]] = 1
    return times[day[shared]]
