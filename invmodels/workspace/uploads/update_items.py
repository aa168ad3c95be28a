"""Lay a new item file over the item table: it updates its own columns and items, and no others."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.core.cells import read_text
from invmodels.core.errors import InputError, name_some
from invmodels.core.item_codes import loose_codes, match_codes
from invmodels.core.item_keys import find_rows, keys_of, labels_of, places_of
from invmodels.core.stocking_points import LOCAL
from invmodels.core.supplier_choice import PREFERRED, TERMS
from invmodels.core.suppliers import supplier_key
from invmodels.workspace.edits.precedence import HOLDING_COST, HOLDING_RATE
from invmodels.workspace.join_files import join_files
from invmodels.workspace.stock_age import STOCK_COLUMNS
from invmodels.workspace.workspace import Workspace

# A blank here means "none now". Anywhere else it means "no news", and the old value stays.
_PRESENT_STATE = (*STOCK_COLUMNS, "due_date", "expiry_date")
# A new value in the first column makes the second's out of date, unless the file gives that too.
_OUTDATES = {
    HOLDING_RATE: HOLDING_COST,
    "on_order": "due_date",
    "on_hand": "expiry_date",
    "lead_time_days": "own_lead_time_days",
}


@dataclass(frozen=True, eq=False)
class RowPairs:
    """For each row of the updated table, its row in the old table and in the new; −1 is none."""

    old: Ints
    new: Ints

    @property
    def in_file(self) -> Mask:
        return self.new >= 0

    def merged(self, old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
        """Merge two tables whose rows are those of the old and of the new item table."""
        table, given = _rows(old, self.old), _rows(new, self.new)
        for name in self.undivided(old, new):
            table[name] = table[name].mask(self._divided(new))
        if "supplier" in table and "supplier" in given:
            self._keep_terms_apart(old, new, table, given)
        for name, outdated in _OUTDATES.items():
            if name in given and outdated in table:
                table[outdated] = table[outdated].mask(self._updates(name, given))
        for name in given:
            if name not in table:
                table[name] = given[name]
                continue
            updates = self.old < 0 if name == "item" else self._updates(name, given)
            if table[name].dtype == given[name].dtype:
                table[name] = table[name].mask(updates, given[name])
            else:  # one of the two holds the text of a bad cell
                table[name] = table[name].astype(object).mask(updates, given[name]).infer_objects()
        return table

    def changed(self, old: pd.DataFrame | None, new: pd.DataFrame, name: str) -> Mask:
        """Mark the rows to which the file brings another value for a column."""
        given = _rows(new[[name]], self.new)
        if old is None or name not in old:
            return given[name].notna().to_numpy()
        before, after = _rows(old[[name]], self.old)[name], given[name]
        differs = before.astype(object).ne(after.astype(object)) & (before.notna() | after.notna())
        return self._updates(name, given) & differs.to_numpy()

    def blanks_kept(self, old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
        """List the columns in which an old value stays where the file is blank."""
        table, given = _rows(old, self.old), _rows(new, self.new)
        return [
            name
            for name in given.columns.intersection(table.columns).difference(_PRESENT_STATE)
            if (self.in_file & given[name].isna() & table[name].notna()).any()
        ]

    def undivided(self, old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
        """List the quantities of rows that become several locations, which would count at each."""
        divided, table = self._divided(new), _rows(old, self.old)
        given = _rows(new, self.new)

        def updated(name: str) -> Mask:
            return self._updates(name, given) if name in given else np.zeros(len(given), bool)

        return [
            name
            for name in table.columns.intersection(LOCAL)
            if (divided & table[name].notna() & ~updated(name)).any()
        ]

    def _keep_terms_apart(
        self, old: pd.DataFrame, new: pd.DataFrame, table: pd.DataFrame, given: pd.DataFrame
    ) -> None:
        """Where an item has a row for each supplier, none may take another's terms.

        A file that lists it once, with one of them, updates that one's terms and prefers it.
        """
        several = _has_suppliers(old)[self.old] | _has_suppliers(new)[self.new]
        ours, theirs = (supplier_key(read_text(rows["supplier"])) for rows in (table, given))
        named = several & (ours != "") & (theirs != "")
        other = named & (ours != theirs)
        listed, beside = (
            (named & rows).groupby(self.new).transform("any") for rows in (~other, other)
        )
        if (listed & beside).any() and PREFERRED not in given:
            given[PREFERRED] = given["supplier"].where(listed & beside)
        for rows, dropped in ((given, other & listed), (table, other & ~listed)):
            for name in rows.columns.intersection(TERMS):
                rows[name] = rows[name].mask(dropped)

    def _divided(self, new: pd.DataFrame) -> Mask:
        places = _rows(keys_of(new), self.new)["location"]
        return (self.old >= 0) & (places.groupby(self.old).transform("nunique") > 1).to_numpy()

    def _updates(self, name: str, given: pd.DataFrame) -> Mask:
        return self.in_file if name in _PRESENT_STATE else given[name].notna().to_numpy()


def pair_rows(old: pd.DataFrame, new: pd.DataFrame) -> RowPairs:
    """Match rows by item, and by location where both give the item one. The old order is kept."""
    old_keys, new_keys = _keys(old, new)
    known = pd.Index(old_keys.unique())
    found = known.get_indexer(new_keys)
    if set(STOCK_COLUMNS) & set(new):
        places = keys_of(old)["location"].groupby(old_keys).nunique()
        if len(several := places.index[places > 1].intersection(new_keys)):
            raise InputError(
                f"The item table has {name_some(several)} at several locations, and this file does "
                "not say where its stock is. Add a location column to it."
            )
    left = pd.DataFrame({"key": old_keys, "old": np.arange(len(old))})
    right = pd.DataFrame({"key": new_keys, "new": np.arange(len(new))})
    # Where the file repeats an item, its rows take the place of the old table's repeats.
    left = left[~(left["key"].duplicated() & left["key"].isin(new_keys[new_keys.duplicated()]))]
    pairs = pd.concat([left.merge(right, "left", "key"), right[found < 0]]).fillna(-1)
    rows = RowPairs(pairs["old"].to_numpy(np.intp), pairs["new"].to_numpy(np.intp))
    rows = _by_supplier(rows, old, new, old_keys, new_keys)
    kept = ~_settled_repeats(rows, old, new)
    return RowPairs(rows.old[kept], rows.new[kept])


def no_item_in_both(space: Workspace) -> bool:
    """Tell whether the item table and the history are both there, and share no item."""
    if space.items is None or space.history is None:
        return False
    files = join_files(space)
    assert files.history is not None
    return bool((find_rows(files.history.index, files.table.loc[files.item_rows.index]) < 0).all())


def _has_suppliers(table: pd.DataFrame) -> Mask:
    """Mark the rows of an item with several suppliers, and add a False for row −1."""
    names = supplier_key(read_text(table["supplier"])).replace("", None)
    return np.append(names.groupby(labels_of(table).to_numpy()).transform("nunique") > 1, False)


def _by_supplier(
    rows: RowPairs, old: pd.DataFrame, new: pd.DataFrame, old_keys: pd.Series, new_keys: pd.Series
) -> RowPairs:
    """Where the file repeats an item, pair each of its rows with the same supplier's old one."""
    if "supplier" not in old or "supplier" not in new:
        return rows
    ours, theirs = (
        pd.MultiIndex.from_arrays([keys, supplier_key(read_text(table["supplier"]))])
        for keys, table in ((old_keys, old), (new_keys, new))
    )
    first = pd.Series(np.arange(len(old)), ours)[~ours.duplicated()]
    same = first.reindex(theirs, fill_value=-1).to_numpy()
    same = np.append(np.where(new_keys.duplicated(keep=False), same, -1), -1)[rows.new]
    return RowPairs(np.where(same >= 0, same, rows.old), rows.new)


def _refuse_rivals(unmatched: pd.Series, others: pd.Index) -> None:
    """A name that is left over, though it is like an old one, is like several."""
    if len(alike := unmatched[loose_codes(unmatched).isin(loose_codes(others))].unique()):
        rivals = others[loose_codes(others).isin(loose_codes(alike))]
        raise InputError(
            f"The file has {name_some(alike)} and the item table has {name_some(rivals)}, so it is "
            "not clear which is which. Spell them as the item table does."
        )


def _settled_repeats(rows: RowPairs, old: pd.DataFrame, new: pd.DataFrame) -> Mask:
    """Mark an item's further rows, where the file lists it once and leaves them nothing to add."""
    repeated = rows.in_file & pd.Series(rows.new).duplicated(keep=False).to_numpy()
    settled = np.zeros(len(repeated), bool)
    if repeated.any():
        table = RowPairs(rows.old[repeated], rows.new[repeated]).merged(old, new)
        table = table.mask(table == "").set_axis(np.flatnonzero(repeated))
        table = table.loc[table.isna().sum(axis=1).sort_values(kind="stable").index]
        places = table.get("location", table["item"]).fillna("")
        groups = table.groupby([rows.new[table.index], places.to_numpy()])
        agree = (groups.transform("nunique") <= 1).all(axis=1)
        settled[table.index] = agree & (groups.cumcount() > 0)
    return settled


def _keys(old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Label the rows of both tables, so that those which match have the same label."""
    ours, theirs = keys_of(old), keys_of(new)
    codes = pd.Index(ours["item"].unique())
    found = match_codes(theirs["item"], codes)
    theirs["item"] = theirs["item"].mask(found >= 0, pd.Series(codes[found]))
    _refuse_rivals(theirs["item"][found < 0], codes.difference(theirs["item"]))
    here, there = (set(keys["item"][keys["location"] != ""]) for keys in (ours, theirs))
    located = here & there

    def labels(keys: pd.DataFrame) -> pd.Series:
        places = places_of(keys).where(keys["item"].isin(located), "")
        return pd.Series(labels_of(keys.assign(location=places)))

    return labels(ours), labels(theirs)


def _rows(table: pd.DataFrame, positions: Ints) -> pd.DataFrame:
    return table.reset_index(drop=True).reindex(positions).reset_index(drop=True)
