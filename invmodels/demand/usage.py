"""Turn the demand for products into the demand for the materials that they take."""

from copy import deepcopy

import numpy as np
import pandas as pd

from invmodels.core.cells import read_text
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import PARTIAL_MONTHS, History, usable_history
from invmodels.core.item_keys import CODE_JOIN, KEY, key_index, keys_of, labels_of
from invmodels.core.result import Result

_MOST_LEVELS = 50


def material_demand(history: pd.DataFrame, usage: pd.DataFrame) -> Result:
    """Return the demand for materials, given that for the products made from them.

    `usage` has the columns `product`, `material` and `quantity` (of the material, in one unit of
    the product). A material may itself be listed as a product. Items of the history that are not
    listed as products are kept, and add to the demand for a material of the same name. A period is
    unknown for a material if it is unknown for a product already on sale that takes it. A
    product's materials are needed at its own location.
    """
    lines = _checked(usage)
    whole = history.copy(deep=False) if isinstance(history, pd.DataFrame) else history
    marks = getattr(history, "attrs", {})
    partial = marks.get(PARTIAL_MONTHS)
    if partial:
        whole.attrs = {}  # partial periods stay in the table, and stay marked
    past = usable_history(whole, keep_absurd=True)
    notes = list(past.notes)
    flows = _flows(past, lines, notes)

    unknown = np.isnan(past.values)
    started = np.logical_or.accumulate(~unknown, axis=1)
    codes, keys = key_index(flows).factorize()
    keys = keys.set_names(KEY[: keys.nlevels])
    names = labels_of(keys)

    def spread(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        from scipy.sparse import csr_array

        shape = (len(names), len(past.items))
        return csr_array((weights, (codes, flows["row"].to_numpy())), shape=shape) @ values

    quantity = flows["quantity"].to_numpy(float)
    demand = spread(np.where(unknown, 0.0, past.values), quantity)
    doubtful = spread((unknown & started).astype(float), quantity) > 0
    demand[doubtful | (spread(started.astype(float), np.ones(len(flows))) == 0)] = np.nan
    if doubtful.any():
        notes.append(
            f"Unknown because a product's demand is: "
            f"{count_of(int(doubtful.sum()), past.period.name)} of "
            f"{name_some(names[doubtful.any(axis=1)])}."
        )
    if ((spread((~started).astype(float), quantity) > 0) & ~np.isnan(demand)).any():
        notes.append("A product takes no material before it first appears.")
    periods = past.periods.rename(past.period.name)
    table = pd.DataFrame(demand, keys, periods)
    if partial:
        table.attrs = deepcopy(marks)
    return Result(table, notes)


def _checked(usage: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(usage, pd.DataFrame) or {"product", "material", "quantity"} - set(usage):
        raise InputError(
            "The usage table needs the columns product, material and quantity: "
            "pass read_usage(...).table."
        )
    quantity = pd.to_numeric(usage["quantity"], errors="coerce").to_numpy(float, na_value=np.nan)
    lines = pd.DataFrame({name: read_text(usage[name]) for name in ("product", "material")})
    bad = ~(np.isfinite(quantity) & (quantity >= 0)) | (lines == "").any(axis=1).to_numpy()
    if bad.any():
        product, material = lines.iloc[bad.argmax()]
        raise InputError(
            f'The usage of "{material}" in "{product}" is {usage["quantity"].iloc[bad.argmax()]}: '
            "each row needs a product, a material and a quantity of at least 0."
        )
    return lines.assign(quantity=quantity)


def _products(codes: pd.Series, listed: pd.Index) -> pd.Series:
    """A variant such as "Shirt | Red" takes what "Shirt" takes, unless it is listed itself."""
    parents = codes.str.split(CODE_JOIN, n=1, regex=False).str[0].astype("str")
    return codes.mask((listed.get_indexer(codes) < 0) & (listed.get_indexer(parents) >= 0), parents)


def _flows(past: History, lines: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """List how much of each resulting `item` one unit of each history `row` takes, and where."""
    products, items, keys = pd.Index(lines["product"].unique()), past.items, keys_of(past.keys)
    base = _products(keys["item"], products)
    made = products.get_indexer(base) >= 0
    if not made.any():
        raise InputError(
            f"No product of the usage table ({name_some(products, 4)}) is in the history "
            f"({name_some(items, 4)}): spell them alike in both files."
        )
    flows = pd.DataFrame(
        {"row": range(len(items)), "name": base, "location": keys["location"], "quantity": 1.0}
    )

    bought, between = [], set()
    for level in range(_MOST_LEVELS):
        further = products.get_indexer(flows["name"]) >= 0
        bought.append(flows[~further])
        if not further.any():
            break
        if level:
            between.update(flows["name"][further].unique())
        step = flows[further].merge(lines, left_on="name", right_on="product", suffixes=("", "_of"))
        step = step.assign(name=step["material"], quantity=step["quantity"] * step["quantity_of"])
        # An item that lists itself is bought as it is sold.
        itself = step["material"] == step["product"]
        bought.append(step[itself][flows.columns])
        flows = (
            step[~itself]
            .groupby(["row", "name", "location"], sort=False, as_index=False)["quantity"]
            .sum()
        )
    else:
        raise InputError(
            f"The usage table goes round in a circle through {name_some(flows['name'].unique())}: "
            "a product cannot be made from itself."
        )

    unsold = products.difference(base).difference(list(between))
    for names, sentence in (
        (items[made], "Replaced by the materials that they take"),
        (sorted(between), "Made from other materials, and replaced by those"),
        (items[~made], "In the history but not products of the usage table, so kept as they are"),
        (unsold, "In the usage table but not in the history, so they take no material"),
    ):
        if len(names):
            notes.append(f"{sentence}: {count_of(len(names), 'item')} ({name_some(names)}).")
    flows = pd.concat(bought, ignore_index=True)
    return flows.rename(columns={"name": "item"})
