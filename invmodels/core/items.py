"""An item table as validated arrays, with what there is to say about each row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.columns import COLUMNS
from invmodels.core.demand_path import PATH_COLUMN, DemandPath
from invmodels.core.errors import InputError
from invmodels.core.item_keys import KEY, labels_of
from invmodels.core.row_messages import RowMessages, text_column

OK, NO_DEMAND, INVALID = range(3)


@dataclass(frozen=True, eq=False)
class Items:
    """Some or all rows of an item table. A selection reports to the table that it came from.

    `values` holds numbers in the columns' own units, and choices by position; blank is NaN.
    """

    values: dict[str, Floats]
    texts: dict[str, pd.Series]
    rows: Ints
    faults: RowMessages
    comments: RowMessages
    notes: list[str]
    path: DemandPath | None = None  # where demand follows a forecast

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.values or name in self.texts

    def __getitem__(self, name: str) -> Floats:
        """Return a column, with its declared default wherever it is blank."""
        column = COLUMNS[name]
        default = column.default
        if isinstance(default, str):
            default = column.choices.index(default)
        if name not in self.values:
            return np.full(len(self), np.nan if default is None else float(default))
        values = self.values[name]
        return values if default is None else np.where(np.isnan(values), default, values)

    def text(self, name: str) -> pd.Series:
        """Return a text column, with "" for a blank."""
        if name not in self.texts:
            return pd.Series(text_column([""], np.zeros(len(self), np.intp)))
        whole = self.texts[name]
        return whole if len(whole) == len(self) else whole.take(self.rows).reset_index(drop=True)

    def names(self) -> pd.DataFrame:
        """Return the columns that tell the rows apart: `item`, and `location` if there is one."""
        return pd.DataFrame({name: self.text(name) for name in KEY if name in self})

    def labels(self) -> pd.Index:
        """Name each row for a reader."""
        return labels_of(self.names())

    def net_stock(self) -> Floats:
        """Return stock on hand less backorders, a blank counting as 0."""
        return np.nan_to_num(self["on_hand"]) - np.nan_to_num(self["backordered"])

    def take(self, chosen: Mask | slice) -> "Items":
        if not isinstance(chosen, slice) and chosen.all():
            return self
        values = {name: column[chosen] for name, column in self.values.items()}
        path = self.path and self.path.take(chosen)
        return replace(self, values=values, rows=self.rows[chosen], path=path)

    @property
    def follows_forecast(self) -> Mask:
        return self.path.follows if self.path else np.zeros(len(self), bool)

    @property
    def valid(self) -> Mask:
        return self.faults.codes[self.rows] == 0

    def reject(self, where: Mask, sentence: str | Sequence[str]) -> None:
        """Make rows invalid, with one sentence for all of them or one for each."""
        self.faults.add(self.rows[where], sentence)

    def comment(self, where: Mask, sentence: str | Sequence[str]) -> None:
        self.comments.add(self.rows[where], sentence)

    def require(self, name: str, where: Mask, otherwise: str = "") -> None:
        """Reject the rows that leave a column blank; refuse a table that lacks it altogether."""
        fix = f"give {COLUMNS[name].allowed}{otherwise and ', or '}{otherwise}"
        if name not in self and (where & self.valid).any():
            raise InputError(
                f"The items have no `{name}`. Add that column or set it for all items: {fix}."
            )
        self.reject(where & self.blank(name), f"`{name}` is blank: {fix}.")

    def mark_rejected(self, name: str, cells: Mask | Ints) -> None:
        """Record cells that have had their message, so that they are not also called blank."""
        self.values.setdefault(f"{name} rejected", np.zeros(len(self)))[cells] = 1

    def blank(self, name: str) -> Mask:
        """Mark the cells that hold nothing, as against something that was rejected."""
        blank = np.isnan(self[name])
        rejected = self.values.get(f"{name} rejected")
        return blank if rejected is None else blank & (rejected == 0)

    def state(self, no_demand: Mask) -> dict[str, pd.api.extensions.ExtensionArray]:
        """Return the `status` and `note` columns. An invalid row's note is its faults alone."""
        faults, comments = self.faults.codes[self.rows], self.comments.codes[self.rows]
        status = np.where(faults > 0, INVALID, np.where(no_demand, NO_DEMAND, OK))
        codes = np.where(faults > 0, faults + len(self.comments.texts), comments)
        return {
            "status": text_column(COLUMNS["status"].choices, status),
            "note": text_column(self.comments.texts + self.faults.texts, codes),
        }

    def to_frame(self) -> pd.DataFrame:
        """Return the inputs as understood: canonical names and units, choices as text."""
        columns: dict[str, object] = {}
        for name, column in COLUMNS.items():
            if name in self.texts:
                columns[name] = self.text(name)
            elif name in self.values and column.choices:
                columns[name] = text_column(column.choices, self[name].astype(np.intp))
            elif name in self.values:
                columns[name] = self.values[name]
        if self.path:
            columns[PATH_COLUMN] = self.path.cells()
        return pd.DataFrame(columns)
