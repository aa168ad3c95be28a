"""Join a new demand file to the history: what it would change, and the result."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from invmodels.core import clock
from invmodels.core.arrays import Floats, Mask
from invmodels.core.history import COVERED_DAYS, PARTIAL_MONTHS
from invmodels.core.history_units import mark_units, units_of
from invmodels.core.item_keys import find_own_rows, key_index, keys_of, labels_of, same_code
from invmodels.core.lazy import lazy
from invmodels.core.periods import MONTH, period_kind

# Where the file and the history both have a figure: take the file's, keep the history's, or add
# the two; or else drop the whole history.
Overlap = Literal["new", "old", "sum", "replace"]

_LONG_WEEKEND = pd.Timedelta(days=4)  # this long without a sale is no gap between two files
_WEEK = pd.Timedelta(days=7)
_REGULAR_PERIODS = 6  # an item that sold in this many periods running is expected to sell again


@dataclass(eq=False)
class Join:
    """A history and a new file of the same kind of period, on one grid of items and periods.

    `absent_is_zero` is the file's own reading of a blank: it lists only the items that sold.
    """

    old: pd.DataFrame
    new: pd.DataFrame
    absent_is_zero: bool

    @lazy
    def file_items(self) -> pd.Index:
        """The labels of the file's items, spelled as the history spells them."""
        rows, own = find_own_rows(self.old.index, self.new.index), labels_of(self.new.index)
        names = pd.Index(np.where(rows >= 0, self._old_items[rows], own), dtype="str")
        return names if names.is_unique else own

    @lazy
    def new_items(self) -> pd.Index:
        return self.file_items[self._is_new]

    @lazy
    def items(self) -> pd.Index:
        return self._old_items.append(self.new_items).rename("item")

    @lazy
    def undivided(self) -> pd.Index:
        """The file's items that have no location, though the history has them at several."""
        listed = same_code(self.old.index, self.new.index)[1] >= 0
        unplaced = (keys_of(self.new.index)["location"] == "").to_numpy()
        return self.file_items[listed & unplaced & self._is_new]

    @lazy
    def _old_items(self) -> pd.Index:
        return labels_of(self.old.index)

    @lazy
    def _is_new(self) -> Mask:
        return self._old_items.get_indexer(self.file_items) < 0

    @lazy
    def _keys(self) -> pd.Index:
        return key_index(pd.concat(map(keys_of, (self.old.index, self.new.index[self._is_new]))))

    @lazy
    def periods(self) -> pd.PeriodIndex:
        both = self.old.columns.append(self.new.columns)
        return pd.period_range(both.min(), both.max(), name=self.old.columns.name)

    @property
    def added(self) -> pd.PeriodIndex:
        return self.periods[self._in_new & ~self._in_old]

    @property
    def completed(self) -> pd.PeriodIndex:
        """The periods that the history had only in part, and that the file adds to."""
        return self.periods[self._in_old & self._in_new & self._fills_up]

    @property
    def filled(self) -> int:
        """How many figures the file gives that were unknown in the history's own periods."""
        found = np.isnan(self._old_values) & ~np.isnan(self._new_values) & self._in_old
        return int(found[: len(self.old)].sum())

    @property
    def gap(self) -> pd.PeriodIndex:
        """The periods between the two, which neither covers."""
        within = (self.periods >= self.old.columns.min()) & (self.periods <= self.old.columns.max())
        return self.periods[~within & ~self._in_new]

    @lazy
    def differences(self) -> pd.DataFrame:
        """Each figure on which the two disagree, with the largest difference first."""
        old, new = self._old_values, self._new_values
        differ = self._disputed & ~np.isclose(old, new, rtol=1e-9) & ~np.isnan(old + new)
        rows, columns = np.nonzero(differ)
        order = np.argsort(-np.abs(old - new)[differ], kind="stable")
        return pd.DataFrame(
            {
                "item": self.items[rows[order]],
                "period": self.periods[columns[order]],
                "old": old[differ][order],
                "new": new[differ][order],
            }
        )

    @property
    def missing_sellers(self) -> pd.Index:
        """The items that had been selling in every period, and are not in the file."""
        if not len(self.added) or self.old.shape[1] < _REGULAR_PERIODS:
            return self._old_items[:0]
        regular = (self.old.iloc[:, -_REGULAR_PERIODS:] > 0).all(axis=1).to_numpy()
        return self._old_items[regular & (self.file_items.get_indexer(self._old_items) < 0)]

    def history(self, overlap: Overlap) -> pd.DataFrame:
        table = self._joined(self._old_values, self._new_values, overlap)
        old_part, new_part = self._partly(self.old), self._partly(self.new)
        partial = np.where(self._takes_new(overlap), new_part, old_part)
        if overlap == "sum":
            partial &= new_part | ~self._disputed
        if self._follows:
            partial = self._still_partial(old_part, new_part)
        if partial.any():
            table.attrs[PARTIAL_MONTHS] = self.periods[partial].astype("str").to_list()
        mark_units(table, units_of(self.new) | units_of(self.old))
        days = [source.attrs.get(COVERED_DAYS) for source in (self.old, self.new)]
        if all(days):
            table.attrs[COVERED_DAYS] = [min(days[0][0], days[1][0]), max(days[0][1], days[1][1])]
        elif days[1] and self.new.columns.max() > self.old.columns.max():
            table.attrs[COVERED_DAYS] = [str(self.periods[0].start_time.date()), days[1][1]]
        return table

    def days_out_of_stock(
        self, old: pd.DataFrame | None, new: pd.DataFrame | None, overlap: Overlap
    ) -> pd.DataFrame | None:
        """Join the days out of stock as the demand is joined. With no figure, there were none."""
        if old is None and new is None:
            return None
        old_days = self._on_grid(self.old * np.nan if old is None else old, self._old_items)
        new_days = self._on_grid(self.new * np.nan if new is None else new, self.file_items)
        # Two places that were both out of stock were so on the same days, as far as we know.
        return self._joined(old_days, new_days, "new" if overlap == "sum" else overlap).fillna(0.0)

    def _joined(self, old: Floats, new: Floats, overlap: Overlap) -> pd.DataFrame:
        values = np.where(np.isnan(old) | (self._takes_new(overlap) & ~np.isnan(new)), new, old)
        summed = self._continued | (self._disputed & (overlap == "sum"))
        values = np.where(summed & ~np.isnan(old + new), old + new, values)
        return pd.DataFrame(values, self._keys, self.periods)

    def _takes_new(self, overlap: Overlap) -> Mask:
        chosen = self._disputed & (overlap == "new")
        return self._in_new & (~self._in_old | self._fills_up | chosen)

    def _still_partial(self, old_part: Mask, new_part: Mask) -> Mask:
        """Where the file carries on from the history's last day, the join itself cuts no period."""
        first_old, last_old = map(pd.Timestamp, self.old.attrs[COVERED_DAYS])
        first_new, last_new = map(pd.Timestamp, self.new.attrs[COVERED_DAYS])
        by_week = first_new - last_old == _WEEK and (last_new - first_new).days % 7 == 0
        step = _WEEK if by_week else _LONG_WEEKEND
        if first_new - last_old > step:
            return old_part | new_part
        # A weekend is too little of a month to wait for, but too much of a week.
        to_next_date = pd.offsets.BDay() if period_kind(self.periods) is MONTH else pd.offsets.Day()
        next_date = min(
            last_new + (_WEEK if by_week else to_next_date), pd.Timestamp(clock.today())
        )
        starts, ends = self.periods.start_time, self.periods.end_time
        at_join = (ends >= last_old) & (starts <= first_new)
        return (old_part | new_part) & ~(at_join & (first_old - starts < step) & (ends < next_date))

    @lazy
    def _follows(self) -> bool:
        """Tell whether the file's days all come after the history's."""
        old, new = (table.attrs.get(COVERED_DAYS) for table in (self.old, self.new))
        return bool(old and new and old[1] < new[0])

    @lazy
    def _fills_up(self) -> Mask:
        # A whole period that has less in it than its part is more likely another part.
        larger = np.nansum(self._new_values, axis=0) >= np.nansum(self._old_values, axis=0)
        return self._continued | (self._partly(self.old) & ~self._partly(self.new) & larger)

    @lazy
    def _continued(self) -> Mask:
        """Mark the period in which the history stops and the file carries on."""
        in_part = self._partly(self.old) | self._partly(self.new)
        return self._in_old & self._in_new & in_part & self._follows

    @lazy
    def _disputed(self) -> Mask:
        """Mark the periods that both cover, where neither plainly has the fuller figures."""
        old_is_fuller = self._partly(self.new) & ~self._partly(self.old)
        return self._in_old & self._in_new & ~self._fills_up & ~old_is_fuller

    @lazy
    def _in_old(self) -> Mask:
        return np.any(~np.isnan(self._old_values), axis=0)

    @lazy
    def _in_new(self) -> Mask:
        return self.periods.isin(self.new.columns)

    @lazy
    def _old_values(self) -> Floats:
        return self._on_grid(self.old, self._old_items)

    @lazy
    def _new_values(self) -> Floats:
        values = self._on_grid(self.new, self.file_items)
        if self.absent_is_zero and len(self.new_items) < len(self.new):
            # Read alone, the file takes an item's first sale for its launch. The history knows
            # better for the items that it has.
            known = ~np.isnan(values)
            unlisted = self.file_items.get_indexer(self.items) < 0
            before_first = (
                ~known.cumsum(axis=1).astype(bool) & (known.any(axis=1) | unlisted)[:, None]
            )
            launched = (~np.isnan(self._old_values)).cumsum(axis=1) > 0
            fresh = known.any(axis=0) & ~self._in_old
            values[before_first & launched & fresh] = 0.0
        return values

    def _on_grid(self, table: pd.DataFrame, items: pd.Index) -> Floats:
        laid = table.set_axis(items).reindex(index=self.items, columns=self.periods)
        return laid.to_numpy(dtype=float, copy=True)

    def _partly(self, table: pd.DataFrame) -> Mask:
        return self.periods.astype("str").isin(table.attrs.get(PARTIAL_MONTHS, ()))
