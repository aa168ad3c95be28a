"""The unit in which a file counted each item's demand, where that is not the unit of its stock.

A reader leaves the units in the history's `attrs`. They are JSON text, because pandas copies
`attrs` at every step, and text costs nothing to copy.
"""

import json
from collections.abc import Mapping

import numpy as np
import pandas as pd

from invmodels.core.cells import read_text
from invmodels.core.errors import InputError, name_some
from invmodels.core.history import CONVERTED, UNITS
from invmodels.core.item_codes import match_codes
from invmodels.core.item_keys import keys_of
from invmodels.core.measures import measure_of

_OF_ITEMS = ["item", "unit", "purchase_unit", "purchase_unit_size"]


def units_of(history: pd.DataFrame) -> dict[str, str]:
    """Return the unit of each code whose file gave one."""
    return json.loads(history.attrs.get(UNITS, "{}"))


def mark_units(history: pd.DataFrame, units: Mapping[str, str]) -> None:
    if units:
        history.attrs[UNITS] = json.dumps(dict(units), sort_keys=True)


def in_stock_units(
    history: pd.DataFrame, items: pd.DataFrame | None, *, strict: bool = True
) -> pd.DataFrame:
    """Convert demand to the item table's units. If `strict`, refuse units with no known ratio."""
    if UNITS not in getattr(history, "attrs", ()) or not {"item", "unit"} <= {
        *getattr(items, "columns", ())
    }:
        return history
    assert items is not None
    return _converted(history, items, "the item table", strict)


def in_units_of(earlier: pd.DataFrame, history: pd.DataFrame) -> pd.DataFrame:
    """Convert a new file's demand to the units of the history that it is added to."""
    units = pd.DataFrame(list(units_of(earlier).items()), columns=_OF_ITEMS[:2], dtype="str")
    return _converted(history, units, "the history", strict=True)


def _converted(
    history: pd.DataFrame, items: pd.DataFrame, there: str, strict: bool
) -> pd.DataFrame:
    sold = units_of(history)
    items = items.reindex(columns=_OF_ITEMS)
    items = items.assign(**{name: read_text(items[name]).array for name in _OF_ITEMS[:3]})
    items = items[items["unit"] != ""].drop_duplicates("item")
    if not sold or items.empty:
        return history
    rows = match_codes(pd.Series(list(sold), dtype="str"), items["item"])
    terms = items.assign(purchase_unit_size=pd.to_numeric(items[_OF_ITEMS[3]], errors="coerce"))
    listed = list(terms[_OF_ITEMS[1:]].itertuples(index=False, name=None))
    factors, converted, unlike = {}, list[str](), list[str]()
    for (code, unit), row in zip(sold.items(), rows.tolist(), strict=True):
        if row >= 0 and (factor := _factor(unit, *listed[row])) != 1:
            said = f"{code} ({unit}, and {listed[row][0]} in {there})"
            (unlike if np.isnan(factor) else converted).append(said)
            if not np.isnan(factor):
                factors[code], sold[code] = factor, listed[row][0]
    if unlike and strict:
        raise InputError(
            f"The demand is counted in another unit than {there}, and no factor between them is "
            f"known: {name_some(unlike, 3)}. Give both in one unit. If they are the same already, "
            "leave the demand file's column of units out."
        )
    if not factors:
        return history
    scale = keys_of(history.index)["item"].map(factors).fillna(1.0).to_numpy(float)
    result = history.mul(scale, axis=0).round(9)  # 3 × 0.1 must not look like a fraction of it
    result.attrs = history.attrs | {CONVERTED: f"Demand is converted: {name_some(converted, 3)}."}
    mark_units(result, sold)
    return result


def _factor(sold: str, stocked: str, bought: str, size: float) -> float:
    """Return the stocked units in one that is sold. A name that is not known shows no conflict."""
    ours, theirs = measure_of(stocked), measure_of(sold)
    if ours.kind == theirs.kind:
        return theirs.size / ours.size
    if theirs == measure_of(bought) and size > 0:
        return size
    return np.nan if ours.is_known and theirs.is_known else 1.0
