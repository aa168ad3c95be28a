"""What every model asks of a row, beyond each cell being in its range."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.core.distributions import NORMAL, POISSON
from invmodels.core.errors import name_some
from invmodels.core.items import Items
from invmodels.core.price_breaks import PriceBreaks
from invmodels.core.validation import check_lead_time_sd

REQUIRED = (
    "annual_demand",
    "annual_demand_sd",
    "lead_time_days",
    "order_cost",
    "annual_holding_cost",
)
OPTIONAL = (
    "distribution",
    "lead_time_sd_days",
    "min_order_quantity",
    "pack_size",
    "whole_units",
    "unit_cost",
    "annual_holding_rate",
    "shortage_cost",
    "annual_backorder_cost",
    "shortage_rule",
    "cycle_service_target",
    "fill_rate_target",
    "min_safety_factor",
)

_OTHERWISE = {
    "annual_demand": "a demand history",
    "annual_demand_sd": "a history of at least two months",
    "annual_holding_cost": "an `annual_holding_rate` and a `unit_cost`",
    "shortage_cost": "a `fill_rate_target` or a `cycle_service_target`",
}
MOST_COUNTED = 1e10  # beyond this, the counting distributions lose their precision


def check_rows(items: Items, needs: tuple[str, ...], *, periodic: bool, exact: bool) -> None:
    """Reject the rows that cannot be solved. An item with no demand needs nothing else."""
    demand, family = items["annual_demand"], items["distribution"]
    ordered = demand != 0
    needed = dict.fromkeys((*REQUIRED, *needs), ordered)
    needed["annual_demand_sd"] = ordered & (family != POISSON) & ~np.isnan(demand)
    needed["shortage_cost"] = (
        ordered & items.blank("cycle_service_target") & items.blank("fill_rate_target")
    )
    if "annual_backorder_cost" in items:
        waits = (items["annual_backorder_cost"] > 0) & (items["shortage_rule"] == 0)
        if not exact:
            items.reject(
                waits & needed["shortage_cost"] & items.blank("shortage_cost"),
                "The textbook method cannot use `annual_backorder_cost`: set `method` to exact, or "
                "give a `shortage_cost` or a service target.",
            )
        needed["shortage_cost"] &= ~waits
    if (ordered & ~needed["shortage_cost"]).any():
        # The table has its way to set service, so a row that leaves it blank is that row's fault.
        items = replace(items, values={"shortage_cost": items["shortage_cost"]} | items.values)
    by_rate = ordered & ~items.blank("annual_holding_rate") & ~(items["annual_holding_cost"] > 0)
    unpriced = by_rate & ~(items["unit_cost"] > 0) & (items["annual_holding_rate"] > 0)
    items.reject(
        unpriced & items.valid,
        "`annual_holding_rate` is a share of `unit_cost`, which is blank or 0: give a `unit_cost` "
        "or an `annual_holding_cost` above 0.",
    )
    # A rate that was rejected, or has no unit cost, has had its complaint.
    needed["annual_holding_cost"] = ordered & ~(by_rate & ~items.valid)
    # Absent columns go first: they refuse the table, which must not depend on other faults.
    for name in sorted(needed, key=lambda name: name in items):
        items.require(name, needed[name], _OTHERWISE.get(name, ""))

    for name in ("annual_holding_cost", "annual_vendor_holding_cost"):
        if name in needed:
            items.reject(
                needed[name] & (items[name] == 0),
                f"`{name}` is 0, so no amount of stock would be too much: give a cost above 0.",
            )
    if "annual_production_rate" in needed:
        rate = items["annual_production_rate"]
        slow = rate <= demand
        items.reject(
            slow,
            [
                f"`annual_production_rate` is {made:,.10g} a year, which does not exceed the "
                f"demand of {sold:,.10g}: give a higher rate."
                for made, sold in zip(rate[slow], demand[slow], strict=True)
            ],
        )
    if exact or family.any():
        _check_distribution(items.take(ordered), periodic, exact)
    if "whole_units" in items and not periodic:
        items.reject(
            ordered
            & (family < POISSON)
            & (items["whole_units"] == 1)
            & (items["pack_size"] % 1 > 0),
            "`pack_size` is a fraction, but `whole_units` is yes: change one of them.",
        )


def check_price_breaks(items: Items, *, usable: bool) -> None:
    """Reject the rows whose breaks are wrong, or say that the model has no use for them."""
    if "price_breaks" not in items:
        return
    if usable:
        PriceBreaks.of(items)
        return
    items.comment(
        (items.text("price_breaks").str.strip() != "").to_numpy(bool),
        "This model cannot use `price_breaks`, so every unit is priced at the `unit_cost`. "
        "Continuous review, the budget model and min–max can use them.",
    )
    del items.texts["price_breaks"]


def comment_on_ignored(items: Items, *, exact: bool) -> None:
    """Say which of a row's inputs the method, or its shortage rule, leaves out."""
    if "annual_backorder_cost" in items:
        stated, lost = items["annual_backorder_cost"] > 0, items["shortage_rule"] == 1
        items.comment(
            stated & lost, "With lost sales nobody waits, so `annual_backorder_cost` plays no part."
        )
        items.comment(
            stated & ~lost & (not exact), "Only the exact method counts `annual_backorder_cost`."
        )
    if "check_days" in items and not exact:
        items.comment(items["check_days"] > 0, "Only the exact method counts `check_days`.")


def _check_distribution(items: Items, periodic: bool, exact: bool) -> None:
    family = items["distribution"]
    check_lead_time_sd(items, items["lead_time_days"] > 0)
    items.reject(
        ((family != NORMAL) | exact)
        & (items["lead_time_days"] == 0)
        & (items["lead_time_sd_days"] > 0),
        "`lead_time_sd_days` is above 0, but a lead time of 0 cannot vary: change one of them.",
    )
    items.reject(
        (family >= POISSON) & (items["annual_demand"] > MOST_COUNTED),
        "`distribution` counts single units, and demand is too large for that: use normal.",
    )
    if not periodic:
        items.reject(
            (family >= POISSON) & (items["pack_size"] % 1 > 0),
            "`pack_size` is a fraction, but this `distribution` counts whole units: "
            "give a whole pack size, or use gamma.",
        )


def group_codes(items: Items, column: str) -> tuple[Ints, pd.Index]:
    """Number the groups in order of appearance. Rows that name none are one group."""
    codes, names = pd.factorize(items.text(column))
    return codes.astype(np.intp), names


def group_range(codes: Ints, values: Floats) -> tuple[Floats, Floats]:
    """Return, on each row, the least and the greatest value that its group states."""
    least, most = np.full((2, len(codes)), np.nan)
    np.fmin.at(least, codes, values)
    np.fmax.at(most, codes, values)
    return least[codes], most[codes]


def share_group_value(items: Items, column: str, name: str) -> None:
    """Spread a group's value over its blank rows, and reject groups that state two."""
    codes, groups = group_codes(items, column)
    if len(groups) > 1 and "" in groups:
        items.notes.append(f"The items with no `{column}` are taken as one group.")
    alike = groups[groups.str.strip().str.casefold().duplicated(keep=False)]
    if len(alike):
        items.notes.append(
            f"Taken as separate groups, each with its own `{name}`, though they differ only in "
            f"capitals or spaces: {name_some([f'“{group}”' for group in alike])}."
        )
    if name not in items:
        return
    least, most = group_range(codes, items[name])
    items.values[name] = least
    differs = (most > least * (1 + 1e-9)) & (items["annual_demand"] != 0)
    items.reject(
        differs,
        [
            f"`{name}` runs from {low:,.12g} to {high:,.12g} within one `{column}`: "
            "give the whole group one value."
            for low, high in zip(least[differs], most[differs], strict=True)
        ],
    )


def note_incomplete_groups(items: Items, column: str) -> None:
    valid = items.valid
    if not valid.all():
        codes, _ = group_codes(items, column)
        items.comment(
            np.isin(codes, codes[~valid]) & (items["annual_demand"] != 0),
            "Its group is solved without the invalid items; fixing them will change this row.",
        )
