"""Turn the demand for products into the demand for the materials that they take."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import PARTIAL_MONTHS, History, usable_history
from invmodels.core.history_units import in_stock_units
from invmodels.core.item_keys import find_rows, key_index, keys_of, labels_of, places_of, same_code
from invmodels.core.items import Items
from invmodels.core.validation import read_table
from invmodels.demand.bill import Bill, assumed_units, read_bill
from invmodels.demand.explosion import Links


@dataclass(frozen=True, eq=False)
class Usage:
    """A bill of materials applied to a history.

    A product with no row in the item table passes its demand straight through to its materials.
    `passing` has the history of those, and `sales` that of all else. `gross` adds to each item
    what the sales of the listed products take of it.
    """

    bill: Bill
    sales: pd.DataFrame
    gross: pd.DataFrame
    passing: History
    notes: list[str]


def apply_usage(
    history: pd.DataFrame, usage: pd.DataFrame, items: pd.DataFrame | None = None, unit: str = ""
) -> Usage:
    """Pass each product's sales on to its materials, at any depth, and at its own location.

    `unit` fills the blanks of the item table's. A material whose unit is in doubt is unknown.
    """
    listed = _listed(items, unit)
    stocked = keys_of(pd.Index([]) if listed is None else listed.names())
    past, marks = _whole_history(in_stock_units(history, items, strict=False))
    sold, units = keys_of(past.keys), "" if listed is None else listed.text("unit")
    bill = read_bill(usage, sold["item"], stocked.assign(unit=units))
    together = (bill.recipe_of(stocked["item"]) >= 0).any()
    if not together and (bill.recipe_of(sold["item"]) < 0).all():
        raise InputError(
            f"No product with a recipe ({name_some(bill.products, 4)}) is in the history "
            f"({name_some(past.items, 4)}): spell them alike in both files."
        )

    def place(wanted: pd.DataFrame) -> pd.DataFrame:
        """With no stock figure, a material's one row stands for each location that takes it."""
        pooled = together or (listed is not None and "on_hand" in listed)
        return stocked_at(stocked, wanted) if pooled and past.keys.nlevels > 1 else wanted

    graph, keys = link_materials(bill, sold, np.ones(len(sold), bool), place, _made_at(listed))
    recipe = bill.recipe_of(keys["item"])
    itself = bill.itself[recipe]
    passes = (recipe >= 0) & ((same_code(stocked, keys)[1] < 0) | ~np.isnan(itself))
    own = np.vstack([past.values, np.full((len(keys) - len(sold), len(past.periods)), np.nan)])
    gross, sales = graph.history(own, passes | True), graph.history(own, passes, passes)
    kept, is_sold = ~passes | ~np.isnan(itself), np.arange(len(keys)) < len(sold)

    def table(values: Floats, rows: Mask) -> pd.DataFrame:
        values = values[rows] * np.nan_to_num(itself, nan=1.0)[rows, None]
        frame = pd.DataFrame(values, key_index(keys[rows]), past.periods.rename(past.period.name))
        frame.attrs = deepcopy(marks)
        return frame

    reached = graph.asked((passes & is_sold).astype(float), passes) != 0
    return Usage(
        bill,
        table(sales, kept & (is_sold | reached | ~together)),
        table(gross, kept),
        past.take(np.flatnonzero(passes[: len(sold)])),
        [*past.notes, *_notes(bill, past, graph, keys, passes, gross)],
    )


def link_materials(
    bill: Bill,
    keys: pd.DataFrame,
    made: Mask,
    place: Callable[[pd.DataFrame], pd.DataFrame],
    made_at: Callable[[pd.DataFrame], pd.Series] = lambda rows: rows["location"],
) -> tuple[Links, pd.DataFrame]:
    """Link the `keys` that are `made` to their materials, and those to theirs.

    A material is wanted where its product is made, and `place` says where it is then taken. One
    that is not among the `keys` becomes a further node. Return the links, and every node's key.
    """
    nodes, steps = dict[tuple[str, str], int](), list[tuple[np.ndarray, ...]]()
    waiting = keys[made]
    while len(waiting) or not steps:
        step = waiting.assign(recipe=bill.recipe_of(waiting["item"]), location=made_at(waiting))
        step = step.reset_index(names="node").merge(bill.parts, on="recipe")
        wanted = place(step[["location"]].assign(item=step["material"]))
        supplying, before = find_rows(keys, wanted).copy(), len(nodes)
        new = wanted[supplying < 0]
        pairs = zip(new["item"].to_list(), new["location"].to_list(), strict=True)
        supplying[supplying < 0] = [nodes.setdefault(key, len(keys) + len(nodes)) for key in pairs]
        steps.append((step["node"].to_numpy(np.intp), supplying, step["quantity"].to_numpy(float)))
        added = pd.DataFrame(list(nodes), list(nodes.values()), keys.columns, dtype="str")
        waiting = added.iloc[before:]
    everyone = pd.concat([keys, added], ignore_index=True)
    return Links(len(everyone), *map(np.concatenate, zip(*steps, strict=True))), everyone


def stocked_at(stocked: pd.DataFrame, wanted: pd.DataFrame) -> pd.DataFrame:
    """Move each of the `wanted` materials that is stocked at only one location to that one."""
    places = stocked.drop_duplicates().drop_duplicates("item", keep=False).reset_index(drop=True)
    only = places["location"].reindex(find_rows(places[["item"]], wanted[["item"]]))
    return wanted.assign(location=only.set_axis(wanted.index).fillna(wanted["location"]))


def _listed(items: pd.DataFrame | None, unit: str) -> Items | None:
    if items is None:
        return None
    wanted = {"item", "location", "source", "unit", "on_hand"}
    listed = read_table(items, wanted, ITEM_COLUMNS, "item table")
    listed.texts["unit"] = listed.text("unit").replace("", unit)
    return listed


def _made_at(listed: Items | None) -> Callable[[pd.DataFrame], pd.Series]:
    """A product that is sent from another location is made at the top of its chain of sources."""

    def top(rows: pd.DataFrame) -> pd.Series:
        if listed is not None and "source" in listed:
            for _ in range(listed.text("source").nunique()):
                source = listed.text("source").reindex(find_rows(listed.names(), rows))
                known = source.str.strip().str.lower().isin(places_of(keys_of(listed.names())))
                source = source.where(known & (source != "")).set_axis(rows.index)
                if source.isna().all():
                    break
                rows = rows.assign(location=source.fillna(rows["location"]))
        return rows["location"]

    return top


def _whole_history(history: pd.DataFrame) -> tuple[History, dict]:
    """Return a history in which partial periods are kept, and the marks that say which they are."""
    whole = history.copy(deep=False) if isinstance(history, pd.DataFrame) else history
    marks = getattr(history, "attrs", {})
    if marks.get(PARTIAL_MONTHS):
        whole.attrs = {}
    return usable_history(whole, keep_absurd=True), marks if marks.get(PARTIAL_MONTHS) else {}


def _notes(
    bill: Bill, past: History, graph: Links, keys: pd.DataFrame, passes: Mask, gross: Floats
) -> list[str]:
    names, recipe = labels_of(keys), bill.recipe_of(keys["item"])
    is_sold, taken = np.arange(len(keys)) < len(past.keys), graph.low_level_code > 0
    begun = np.zeros(gross.shape, bool)
    begun[is_sold] = np.logical_or.accumulate(~np.isnan(past.values), axis=1)
    doubtful = np.isnan(gross) & (graph.asked(1.0 * begun) > 0) & ~passes[:, None]
    unsold = bill.products.delete(np.unique(recipe[recipe >= 0]))
    notes = [
        f"{sentence}: {count_of(len(which), 'item')} ({name_some(which)})."
        for which, sentence in (
            (names[passes & is_sold], "Replaced by the materials that they take"),
            (
                sorted(set(keys["item"][passes & taken])),
                "Made from other materials, and replaced by those",
            ),
            (
                names[is_sold & (recipe < 0)],
                "In the history but with no recipe, so kept as they are",
            ),
            (
                unsold,
                "With a recipe but not in the history, so their sales take no material",
            ),
        )
        if len(which)
    ]
    if doubtful.any():
        notes.append(
            f"Unknown because a product's demand is: "
            f"{count_of(int(doubtful.sum()), past.period.name)} of "
            f"{name_some(names[doubtful.any(axis=1)])}."
        )
    if ((graph.asked((~begun & is_sold[:, None]).astype(float)) > 0) & ~np.isnan(gross)).any():
        notes.append("A product takes no material before it first appears.")
    if bill.assumed:
        notes.append(
            f"With no `unit` in an item table, these are counted so: {assumed_units(bill)}."
        )
    return [*notes, *([bill.question.question] if bill.question else [])]
