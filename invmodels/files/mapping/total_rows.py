"""Which rows are not data: totals, subtotals and footers."""

import re

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.files.formats.grid import Grid
from invmodels.files.mapping.header_words import WORDS
from invmodels.files.tables.table import last_marked
from invmodels.files.values.date_order import DateParts
from invmodels.files.values.date_spellings import parse_year

_SUM, _STATISTIC = WORDS.pattern("sum"), WORDS.pattern("statistic")
_NO_SUM = rf"^[*=\- ]*{_STATISTIC}\b"
_TOTAL = (
    rf"^[*=\- ]*(?:{_SUM}(?: {WORDS.pattern('of_all')})?(?: ?\(.*\))?|{_STATISTIC}"
    rf"|{WORDS.pattern('whole_total')})[*=:.\- ]*$"
    r"|^\*+$"  # as SAP marks its subtotals
)
_MAYBE_TOTAL = rf"^[*=\- ]*{_SUM}[ :]|[ -]{_SUM}[: ]*$"
_EVERYWHERE = f"^{WORDS.pattern('everywhere')}$"
_FOOTER = rf"^{WORDS.pattern('footer')}\b|^[*#©]|: |:$|^\(?\d+ (rows?|records?|items?)|^[-=_` ]+$"


def is_total(text: str, *, loosely: bool = False) -> bool:
    pattern = _MAYBE_TOTAL if loosely else _TOTAL
    return bool(re.search(pattern, text, re.IGNORECASE))


def is_sum(text: str) -> bool:
    """Tell "Total" from "Average"."""
    return is_total(text) and not re.search(_NO_SUM, text, re.IGNORECASE)


def are_statistics(body: Grid, cells: Ints) -> Mask:
    return body.texts.matching(cells, _NO_SUM)


def looks_like_footer(body: Grid, cells: Ints) -> Mask:
    return body.texts.matching(cells, _FOOTER)


def maybe_totals(body: Grid, cells: Ints) -> Mask:
    return body.texts.matching(cells, f"{_TOTAL}|{_MAYBE_TOTAL}")


def plain_totals(body: Grid, keys: list[int], others: list[int], places: list[int]) -> Mask:
    """Mark rows labelled "Total" in a key column, or in another while a key column is empty."""
    totals = np.zeros(len(body), bool)
    for column in keys:
        cells = body.codes[:, column]
        labelled = body.texts.matching(cells, _TOTAL)
        if column in places:
            labelled |= body.texts.matching(cells, _EVERYWHERE)
        if labelled.any() and cells[~labelled].any():  # a series may be called "Total"
            totals |= labelled
    if not others or (keys and all(body.codes[:, column].all() for column in keys)):
        return totals
    keyless = np.flatnonzero((body.codes[:, keys] == 0).any(axis=1) if keys else ~totals)
    for column in others:
        labelled = maybe_totals(body, body.codes[keyless, column])
        if keys or not labelled.all():
            totals[keyless[labelled]] = True
    return totals


def list_totals(body: Grid, key: int) -> Mask:
    """Mark the totals of a list of items. Their label may stand in any of the first columns."""
    return plain_totals(body, [key], list(range(min(len(body.columns), 4))), [])


def worded_totals(
    body: Grid,
    keys: list[int],
    labels: list[int],
    values: Floats,
    dates: DateParts | None,
    known: Mask,
) -> Mask:
    """Mark rows such as "Drinks total", but not an item such as "Total Care Shampoo".

    It is a total if the rest of its label is another label of the table, or if it adds up.
    """
    texts, totals = body.texts, known.copy()
    for column in keys:
        cells = body.codes[:, column]
        maybe = texts.matching(cells, _MAYBE_TOTAL) & ~known
        if not maybe.any():
            continue
        others = {text.casefold() for text in texts.of(texts.distinct(body.codes[:, labels]))}
        months = np.zeros_like(cells) if dates is None else dates.index
        adds_up = pd.Series(_adds_up(values, months, maybe | known)[maybe]).groupby(cells[maybe])
        sure = np.zeros(len(texts), bool)
        for code, share in adds_up.mean().items():
            rest = re.sub(_MAYBE_TOTAL, "", texts[code].casefold()).strip(" :-")
            rest = re.sub(r"^(for|of|untuk) ", "", rest)
            sure[code] = share > 0.7 or rest in others or bool(parse_year(rest))
        totals |= sure[cells]
    return totals


def summing_rows(values: Floats, rows: Mask, totals: Mask) -> Mask:
    """Mark all of `rows` if most add up others, or else one that sums the table from its end."""
    if not rows.any():
        return rows
    adding = rows & _adds_up(values, np.zeros(len(rows), int), rows | totals)
    if adding.sum() > max(0.7 * rows.sum(), 1) and rows.mean() < 0.4:
        return rows
    own = np.where(totals, 0.0, np.nansum(values, axis=1))
    filled, ends = np.flatnonzero(own), np.zeros_like(rows)
    if len(filled) > 2:
        ends[filled[[0, -1]]] = True
    return rows & ends & np.isclose(own, own.sum() - own, rtol=1e-3)


def _adds_up(values: Floats, months: Ints, totals: Mask) -> Mask:
    """Mark rows equal to the sum of the block above or below, of all rows, or of their month."""
    own = np.nansum(values, axis=1)
    plain = pd.Series(np.where(totals, 0.0, own))
    after = np.cumsum(totals)
    sums = [plain.groupby(by).transform("sum") for by in (after, after - totals, months)]
    close = [np.isclose(own, total, rtol=1e-3) for total in (*sums, plain.sum())]
    return np.logical_or.reduce(close) & (own != 0)


def group_headings(values: Floats, totals: Mask) -> tuple[Ints, bool]:
    """Find rows that equal the sum of those just below, as a pivot table's groups do.

    Return each row's heading (itself for a heading, -1 for none), and whether a total row proves
    it: small numbers can add up by chance.
    """
    heading = np.full(len(values), -1)
    if not 3 <= len(values) <= 200_000:
        return heading, False
    filled = np.nan_to_num(values)
    plain = np.where(totals[:, None], 0.0, filled)
    own = plain.sum(axis=1)
    running = np.cumsum(own)
    slack = 1e-6 * np.abs(own)
    ends = np.searchsorted(np.maximum.accumulate(running), running + own - slack)
    ends = ends.clip(max=len(own) - 1)
    near = (np.abs(running[ends] - running - own) <= slack) & (own > 0)
    for row in np.flatnonzero(near):
        end = ends[row]
        if heading[row] < 0 and np.allclose(plain[row + 1 : end + 1].sum(axis=0), plain[row], 1e-4):
            heading[row : end + 1] = row
    headings = heading == np.arange(len(heading))
    rest = plain[~headings].sum()
    proven = headings.any() and np.isclose(filled[totals].sum(axis=1), rest, rtol=1e-4).any()
    if totals.sum() > 1 and headings.any():  # a total for each year, perhaps written twice
        proven |= np.isclose(filled[totals].sum() / np.array([1, 2]), rest, rtol=1e-4).any()
    return heading, bool(proven)


def fill_down(cells: Ints, wanted: Mask, *, always: bool = False) -> Ints:
    """Give the wanted empty cells the label above them, if labels are written once a group."""
    gaps = wanted & (cells == 0)
    if not gaps.any() or not (always or _written_once(cells[cells > 0], gaps.sum() / wanted.sum())):
        return cells
    return np.where(gaps, cells[last_marked(cells > 0)], cells)


def _written_once(written: Ints, share_empty: float) -> bool:
    if len(written) < 2:
        return len(written) == 1
    # A few holes in a column that is otherwise full are omissions.
    omitted = share_empty < 0.2 and len(np.unique(written)) < len(written)
    return (written[1:] == written[:-1]).mean() <= 0.1 and not omitted
