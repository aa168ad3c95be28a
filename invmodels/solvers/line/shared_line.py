"""The production model's answer for the items that name a line."""

from dataclasses import replace

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.errors import name_some
from invmodels.core.items import Items
from invmodels.core.units import YEAR_DAYS
from invmodels.solvers.cycle.coming_period import as_steady
from invmodels.solvers.line import parameters
from invmodels.solvers.line.levels import price_levels, protection
from invmodels.solvers.line.products import YEAR_HOURS, Products, Timetable, line_names, lines
from invmodels.solvers.line.timetable import best_timetable, timetable_for
from invmodels.solvers.model import Answer
from invmodels.solvers.policy import Policy

INPUTS = ("line", "setup_days", "annual_line_hours")
OWN_COLUMNS = ("review_days", "order_up_to", "start_day", "line_load")
TAKES_TURNS = (
    "It takes turns on its line: every `review_days`, make up to its `order_up_to`. Do not start "
    "runs at the `reorder_point`, which is only the stock expected at its turn."
)


def check_lines(items: Items) -> None:
    """Reject every item of a line that is overloaded, or whose load is not wholly known."""
    if "line" in items:
        items.texts["line"] = line_names(items)
    made = items["annual_demand"] != 0
    if "setup_days" in items:
        items.comment(
            made & (items["setup_days"] > 0) & (items.text("line") == "").to_numpy(bool),
            "It has no `line`, so its `setup_days` plays no part: count it in the lead time.",
        )
    for name, on_line in lines(items).items():
        own = items.take(on_line & made)
        load = np.nansum(own["annual_demand"] / own["annual_production_rate"])
        hours = np.unique(own["annual_line_hours"][own["annual_line_hours"] > 0])
        if load >= 1 - 1e-9:
            own.reject(np.ones(len(own), bool), _overloaded(name, load))
        elif not own.valid.all():
            faulty = name_some(own.labels()[~own.valid])
            own.reject(own.valid, f"The line “{name}” has no schedule until you fix {faulty}.")
        elif len(hours) > 1:
            words = f"The line “{name}” has several `annual_line_hours`: give it one value."
            own.reject(own.valid, words)
        elif own["setup_days"].any():
            items.notes.append(hours_note(name, own))
            unstated = np.isnan(own.values["setup_days"])
            own.comment(unstated, "Its `setup_days` is blank, so its set-up takes no time.")
        elif len(own) > 1:
            items.notes.append(f"With no `setup_days`, set-ups on “{name}” take no time.")


def _overloaded(name: str, load: float) -> str:
    share, extra = f"{load:.1%}", (load - 1) * YEAR_DAYS
    return (
        f"The line “{name}” is overloaded: its runs alone need {share} of its time, so it is "
        f"{abs(extra):,.1f} days a year short, before any set-up. Move an item to another `line`, "
        "or raise the `annual_production_rate`."
    )


def hours_note(name: str, items: Items) -> str:
    """Say how a line's set-up times are turned into calendar time."""
    if len(hours := items["annual_line_hours"][items["annual_line_hours"] > 0]):
        return (
            f"“{name}” works {hours[0]:,.0f} hours a year, spread evenly over all days. So an hour "
            f"of set-up takes {YEAR_HOURS / hours[0]:.1f} hours of the calendar."
        )
    return (
        f"Set-up times on “{name}” are taken as calendar time, as if it worked 24 hours every "
        "day. If they are working time and it works less, give its `annual_line_hours`."
    )


def timetable_of(items: Items, policy: Policy) -> Timetable | None:
    """Return one line's best timetable, or that of the policy's runs. Else reject its items."""
    products, sizes = Products.of(items), policy["order_quantity"]
    if np.isnan(sizes).all():
        return best_timetable(products, whole_days=bool(items["whole_units"].any()))
    found = None if np.isnan(sizes).any() else timetable_for(products, sizes / products.demand)
    items.reject(
        np.full(len(items), found is None),
        "These runs do not make a cycle that their `line` can repeat: each must last 1, 2, 4 or 8 "
        "times as long as the shortest, and so on, and all must fit. Leave every "
        "`order_quantity` blank, or clear `line` to price each item on a line of its own.",
    )
    return found


def in_coming_period(items: Items, timetable: Timetable) -> tuple[Products, Floats]:
    """Return the steady demand that the levels are set for, and the stock to make ahead of a peak.

    That stock is for the work by which the forecast will outrun the line within a year.
    """
    year, path = Products.of(items), items.path
    if path is None:
        return year, np.zeros(len(items))
    now = replace(Products.of(as_steady(items, timetable.interval / YEAR_DAYS)), output=year.output)
    busy, setups = timetable.busy_share(year), (year.setup / timetable.interval).sum()
    room = max(busy, parameters.MOST_LOAD_IN_PEAK) - setups
    now = replace(now, output=now.output * max(now.load.sum() / room, 1.0))

    ahead = np.arange(path.period.season + 1)[:, None] / path.period.per_year
    share = np.where(path.follows, path.share_within(ahead + 0 * year.load), ahead)
    behind = (share @ year.load + (setups - 1) * ahead[:, 0]).max() * YEAR_DAYS
    reserve = year.demand * behind / year.load.sum()
    return now, np.where(year.whole, np.ceil(reserve), reserve)


def solve_line(items: Items, policy: Policy) -> Answer:
    """Return the result columns of one line's items; none if the policy does not fit it."""
    if (timetable := timetable_of(items, policy)) is None:
        return {}
    year, (now, reserve) = Products.of(items), in_coming_period(items, timetable)
    size = year.demand * timetable.interval
    given = policy["reorder_point"] + size
    served, runs = price_levels(now, timetable, given - reserve)
    usual = served
    if items.path is not None:
        growth = np.where(items.path.follows, _growth(items, year, timetable), 1.0)
        steady = replace(year, variance=year.variance * growth)
        # A level that was given is taken to keep its safety stock all year.
        shift = protection(steady, timetable)[0] - protection(now, timetable)[0]
        usual, runs = price_levels(steady, timetable, given - reserve + shift)
    mean, sd = protection(now, timetable)
    safety, level = served.level - mean, served.level + reserve
    safety = np.where(np.abs(safety) < 1e-6 * mean, 0.0, safety)
    costs = {
        "cost_ordering": year.setup_cost * runs * YEAR_DAYS,
        "cost_holding": year.holding * usual.on_hand * YEAR_DAYS,
        "cost_shortage": YEAR_DAYS
        * (year.shortage * year.demand * usual.short + year.waiting * usual.waiting),
    }
    _comment(items, year, served.short, served.stockouts, reserve)
    return costs | {
        "order_quantity": size,
        "reorder_point": level - size,
        "review_days": timetable.interval,
        "order_up_to": level,
        "start_day": timetable.start,
        "line_load": np.full(len(items), timetable.busy_share(year)),
        "safety_stock": safety,
        "safety_factor": np.where(sd > 0, safety / sd, 0.0),
        "orders_per_year": runs * YEAR_DAYS,
        "days_of_cover": usual.on_hand / year.demand,
        "cycle_service": 1 - served.stockouts,
        "fill_rate": 1 - served.short,
        "investment": items["unit_cost"] * size,
        "cost_total": np.sum(list(costs.values()), axis=0),
        "cost_purchase": items["unit_cost"] * items["annual_demand"],
        "span_demand": mean,
        "span_demand_sd": sd,
    }


def _growth(items: Items, products: Products, timetable: Timetable) -> Floats:
    assert items.path
    return items.path.dispersion_within((products.lead + timetable.interval) / YEAR_DAYS)


def _comment(
    items: Items, products: Products, short: Floats, stockouts: Floats, reserve: Floats
) -> None:
    items.comment(np.ones(len(items), bool), TAKES_TURNS)
    items.comment(short > 1 - products.fill_target + 1e-3, "It misses the `fill_rate_target`.")
    items.comment(
        stockouts > 1 - products.cycle_target + 1e-3, "It misses the `cycle_service_target`."
    )
    items.comment(
        items["min_order_quantity"] > 0,
        "Its mean run is at least the `min_order_quantity`; raising a smaller one is not priced.",
    )
    items.comment(items["check_days"] > 0, "On a line, `check_days` plays no part.")
    items.comment(
        reserve > 0,
        "The forecast outruns its line, so its level holds stock that is made ahead for that peak. "
        "The costs leave that stock out.",
    )
