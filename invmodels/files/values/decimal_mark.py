"""Decide, from the whole file, whether 1.250 is more than a thousand or little more than one."""

from collections.abc import Sequence

import numpy as np

from invmodels.core.arrays import Ints
from invmodels.files.formats.grid import Grid, Texts
from invmodels.files.reading import Ambiguous

_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}


def settle_decimal(
    grid: Grid,
    wanted: Sequence[int],
    others: Sequence[int],
    given: str | None,
    *,
    ours: bool = False,
    kept: str | None = None,
) -> tuple[str, list[str]]:
    """Return the decimal mark for the `wanted` columns, and notes. `others` hold more numbers.

    `ours` says that the header is that of one of our own exports, which never group digits.
    The mark `kept` from an earlier file holds unless the wanted columns disprove it.
    """
    if given:
        return given, []
    texts, numbers = grid.texts, grid.texts.numbers
    present = texts.distinct(grid.codes[:, wanted])
    point, comma = numbers.point[present], numbers.comma[present]
    unread = {".": np.isnan(point).sum(), ",": np.isnan(comma).sum()}
    if kept and unread[kept] <= unread[_OTHER[kept]]:
        return kept, []
    doubtful = present[np.abs(point - comma) > 0]
    mark = _proven(texts, present, strict=len(doubtful) > 0)
    if mark is None and not len(doubtful):
        return "," if grid.delimiter == ";" else ".", []
    try:
        mark = mark or _proven(texts, texts.distinct(grid.codes[:, others]), strict=True)
    except Ambiguous:  # its examples are from columns that are not read
        raise _question(texts, doubtful[0]) from None
    mark = mark or _likely(grid, wanted, doubtful, ours)
    if len(doubtful):
        example = f": “{texts[doubtful[0]]}” is {numbers.under(mark)[doubtful[0]]:.12g}"
        return mark, [f"The decimal mark is taken to be a {_NAMES[mark]}{example} (see `decimal`)."]
    return mark, ["Numbers are read with a decimal comma."] if mark == "," else []


def _proven(texts: Texts, present: Ints, *, strict: bool) -> str | None:
    """Return the mark shown by numbers that can be read in one way only."""
    no_point, no_comma = (np.isnan(texts.numbers.under(mark)[present]) for mark in ".,")
    points, commas = present[no_comma & ~no_point], present[no_point & ~no_comma]
    few, many = sorted((len(points), len(commas)))
    if few and many < (10 if strict else 2) * few:
        raise Ambiguous(
            f"The file writes numbers both as “{texts[points[0]]}” and as “{texts[commas[0]]}”. "
            "Which is its decimal mark?",
            "decimal",
            [".", ","],
        )
    return None if not many else "." if len(points) > len(commas) else ","


def _likely(grid: Grid, wanted: Sequence[int], doubtful: Ints, ours: bool) -> str:
    """Weigh a file in which every mark has exactly three digits after it."""
    texts, numbers = grid.texts, grid.texts.numbers
    usual = {",": ".", ";": ","}.get(grid.delimiter)
    commas = texts.matching(doubtful, ",")
    seen = "," if commas[0] else "."
    if commas.all() or not commas.any():
        padded = texts.matching(doubtful, r"[.,]\d\d0").any()
        cells = grid.codes[:, wanted]
        beside = texts.distinct(cells[:, np.isin(cells, doubtful).any(axis=0)])
        bare = np.abs(numbers.point[beside[texts.matching(beside, r"^-?\d+$")]])
        bare = bare[bare > 0]
        ungrouped = (bare >= 1000).any()
        # Decimals padded with zeros would pad the whole numbers too.
        grouped = not ungrouped and len(bare) and (padded or np.median(bare) >= 100)
        if texts.matching(doubtful, r"rp|idr|[$£].*,").any() or seen == grid.delimiter == ",":
            return _OTHER[seen]
        if seen == usual and not padded and (ours or (len(doubtful) < 4 and not grouped)):
            return seen
        if ungrouped and seen == (usual or ".") and not padded:
            return seen
        if grouped and seen != usual and (padded or len(doubtful) >= 3):
            return _OTHER[seen]
        # As decimals, 1.204 and many like it would be a hundredth of the 870 and 950 beside them.
        small = np.median(np.abs(numbers.under(seen)[doubtful]))
        if grouped and len(doubtful) >= 6 and len(bare) > 1 and np.median(bare) > 50 * small:
            return _OTHER[seen]
    raise _question(texts, doubtful[0])


def _question(texts: Texts, code: int) -> Ambiguous:
    numbers = texts.numbers
    return Ambiguous(
        f"Is “{texts[code]}” to be read as {numbers.point[code]:.12g} (with a decimal point) or "
        f"as {numbers.comma[code]:.12g} (with a decimal comma)?",
        "decimal",
        [".", ","],
    )
