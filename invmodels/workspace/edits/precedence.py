"""Which value wins, when several are given for one item and column.

From the strongest to the weakest:

1. an edit to the item, on a model page's slider (`with_edits`);
2. an edit to all items, as a percentage and then as a value (`with_edits`);
3. a value typed for the item (`own_values`);
4. for a lead time and its spread, what the item's receipts show (`supplier_terms.with_learnt`);
5. the item table's value, on the row of the item's supplier;
6. for demand, the history's or the forecast's (filled in by `join_files.with_demand`);
7. the value for all items (`with_values_for_all`).

Each function returns a new table, and leaves the one that it was given as it was.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints
from invmodels.core.columns import COLUMNS
from invmodels.core.item_keys import labels_of
from invmodels.core.suppliers import one_spelling
from invmodels.workspace.edits.trials import Edits
from invmodels.workspace.workspace import ByItem, Entries, Value

# Two ways to say one thing: an item that has either needs neither from elsewhere.
HOLDING_COST, HOLDING_RATE = _HOLDING = ("annual_holding_cost", "annual_holding_rate")


def own_values(from_files: pd.DataFrame, *typed: ByItem) -> pd.DataFrame:
    """Lay values typed for single items over those of the files."""
    table = from_files.copy(deep=False)
    for layer in typed:
        for column, values in layer.items():
            _put_by_item(table, column, values)
    if "supplier" in table:
        table["supplier"] = one_spelling(table["supplier"])
    return table


def with_values_for_all(own: pd.DataFrame, entries: Entries) -> pd.DataFrame:
    """Fill the blanks that items have left."""
    table = own.copy(deep=False)
    for column, value in entries.for_all.items():
        rows = rows_without_own(own, column)
        _put(table, column, rows, [value] * len(rows))
    return table


def with_edits(rows: pd.DataFrame, edits: Edits) -> pd.DataFrame:
    """Lay the sliders' edits over everything else."""
    table = rows.copy(deep=False)
    for column, edit in edits.items():
        if "for_all" in edit:
            _put(table, column, np.arange(len(table)), [edit["for_all"]] * len(table))
        if edit["percent"] and column in table:
            scaled = pd.to_numeric(table[column], errors="coerce") * (1 + edit["percent"] / 100)
            table[column] = table[column].mask(scaled.notna(), scaled)
        _put_by_item(table, column, edit["by_item"])
    return table


def own_columns(own: pd.DataFrame, column: str) -> list[str]:
    """List the table's columns in which a value stands in the way of one for all items."""
    return [name for name in (_HOLDING if column in _HOLDING else [column]) if name in own]


def rows_without_own(own: pd.DataFrame, column: str) -> Ints:
    """Return the rows that a value for all items would fill."""
    return np.flatnonzero(own[own_columns(own, column)].isna().all(axis=1))


def outranking_costs(table: pd.DataFrame, rates: Mapping[str, Value]) -> list[str]:
    """List the items whose holding cost must be blanked, or it would outrank a typed rate."""
    if HOLDING_COST not in table:
        return []
    costed = labels_of(table)[table[HOLDING_COST].notna()]
    return [item for item in costed.to_list() if rates.get(item) is not None]


def _put_by_item(table: pd.DataFrame, column: str, values: Mapping[str, Value]) -> None:
    if values:
        names = labels_of(table).to_list()
        rows = [row for row, item in enumerate(names) if item in values]
        _put(table, column, np.array(rows, dtype=np.intp), [values[names[row]] for row in rows])


def _put(table: pd.DataFrame, column: str, rows: Ints, values: list[Value]) -> None:
    """Replace a column by a copy with some cells changed, leaving the shared original alone."""
    if not len(rows):
        return
    if column in table:
        cells = table[column].to_numpy(dtype=object, copy=True)
    else:
        cells = np.full(len(table), np.nan, dtype=object)
    cells[rows] = [np.nan if value is None else value for value in values]
    changed = pd.Series(cells, table.index, dtype=object)
    table[column] = changed.infer_objects() if COLUMNS[column].is_numeric else changed.astype("str")
