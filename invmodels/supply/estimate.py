"""The mean and spread of the next order's lead time, by item and supplier.

An item's mean is pulled towards its supplier's, as far as that supplier's items are alike
(empirical Bayes). An open order is a censored observation: it counts as the wait to be expected of
an order that has lasted so long, and the two steps alternate (EM). The spread holds the error of
the mean too, and is widened as far as a replay of the same orders shows to be needed.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from invmodels.core.arrays import Floats, Ints, ratio
from invmodels.supply import parameters
from invmodels.supply.receipts import PAIR, Receipts

FIGURES = ["lead_time_days", "lead_time_sd_days"]
_ROUNDS = 6


class Estimates(NamedTuple):
    """Each has the `FIGURES`. A supplier's are for an item that has no orders of its own."""

    items: pd.DataFrame
    suppliers: pd.DataFrame


class _Groups(NamedTuple):
    pair: Ints  # of each line
    supplier: Ints  # of each pair
    weight: Floats  # of each line for its item
    shared: Floats  # and for its supplier


def estimate(receipts: Receipts) -> Estimates:
    """Leave out the suppliers that have delivered nothing yet."""
    (needed, belief), tables = _widening(receipts), _uncalibrated(receipts)
    more = (needed - 1) * belief
    for table in tables:
        # Surprises are long waits, so the mean rises too. That takes more evidence.
        table["lead_time_days"] += belief * more * table["lead_time_sd_days"]
        table["lead_time_sd_days"] *= 1 + more
    return tables


def _widening(receipts: Receipts) -> tuple[float, float]:
    """Return the factor on the spread that earlier estimates needed, and how far to believe it.

    The spread is widened on its long side: one sd below the mean stays where it is.
    """
    lines, replayed = receipts.lines, []
    step = pd.Timedelta(days=parameters.REPLAY_STEP_DAYS)
    for back in range(1, parameters.REPLAYS + 1):
        then = receipts.as_of - back * step
        later = lines[lines["order_date"].between(then, then + step, "right")]
        replayed.append(later.merge(_uncalibrated(receipts.until(then)).items, on=PAIR))
    seen = pd.concat(replayed).query("lead_time_sd_days > 0")
    figures, which = np.unique(seen[FIGURES].to_numpy(float), axis=0, return_inverse=True)
    factors = np.linspace(1, parameters.MOST_WIDENING, 21)
    sd = factors[:, None] * figures[:, 1]
    mean = figures[:, 0] + sd - figures[:, 1]
    scale = sd**2 / mean
    limit = np.ceil(special.gammaincinv(mean / scale, parameters.IN_TIME) * scale)[:, which]
    # Only an order that is older than its limit can be judged, whether it has come or not.
    judged = limit < (receipts.as_of - seen["order_date"]).dt.days.to_numpy()
    in_time = ratio((judged & (seen["days"].to_numpy() <= limit)).sum(1), judged.sum(1), 1)
    needed = factors[np.append(in_time[:-1] >= parameters.IN_TIME, True).argmax()]
    orders = len(seen[judged[0]].drop_duplicates(["supplier", "order_date"]))
    return float(needed), orders / (orders + parameters.WIDENING_PRIOR_ORDERS)


def _uncalibrated(receipts: Receipts) -> Estimates:
    lines = receipts.lines
    lines = lines[lines["supplier"].isin(lines["supplier"][~lines["is_open"]].unique())]
    items, suppliers = _counts(lines, PAIR), _counts(lines, PAIR[1:])
    if lines.empty:
        return Estimates(*(t.assign(**dict.fromkeys(FIGURES, 0.0)) for t in (items, suppliers)))
    age = (receipts.as_of - lines["order_date"]).dt.days - parameters.FULL_WEIGHT_DAYS
    # The floor keeps very old orders in play where there are no others.
    weight = (0.5 ** (age.clip(lower=0) / parameters.HALF_LIFE_DAYS)).clip(lower=1e-6)
    groups = _Groups(
        lines.groupby(PAIR).ngroup().to_numpy(),
        pd.factorize(items["supplier"], sort=True)[0],
        *(weight.to_numpy() / np.sqrt(_order_sizes(lines, keys)) for keys in (PAIR, PAIR[1:])),
    )
    days, is_open = lines["counted_days"].to_numpy(), lines["is_open"].to_numpy()
    expected, unknown = days.copy(), np.zeros(len(days))
    done = groups._replace(weight=groups.weight * ~is_open, shared=groups.shared * ~is_open)
    by_item, by_supplier = _fit(done, expected, unknown)
    # The spread for this stays that of the deliveries: else long waits and spread feed each other.
    variance = by_item[1, groups.pair[is_open]]
    for _ in range(_ROUNDS * is_open.any()):
        mean = by_item[0, groups.pair[is_open]]
        expected[is_open], unknown[is_open] = _beyond(days[is_open], mean, variance)
        # An order placed yesterday says nothing yet, and must not pass for evidence.
        told = np.ones(len(days))
        told[is_open] = 1 - _tail(days[is_open], mean, variance, 0)
        by_item, by_supplier = _fit(groups, expected, unknown, told)
    return Estimates(
        *(
            table.assign(lead_time_days=mean, lead_time_sd_days=np.sqrt(variance) * (mean > 0))
            for table, (mean, variance) in ((items, by_item), (suppliers, by_supplier))
        )
    )


def _order_sizes(lines: pd.DataFrame, keys: list[str]) -> Floats:
    """Return the lines in each line's order, which count as the square root of their number.

    They mostly travel together. But large orders are slower, and an item is more often on one.
    """
    return lines.groupby([*keys, "order_date"])["days"].transform("size").to_numpy(float)


def _counts(lines: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Count orders: the lines of one day are one."""
    orders = lines.groupby([*keys, "order_date"])["is_open"].all()
    counts = pd.DataFrame({"orders_received": ~orders, "orders_open": orders})
    return counts.groupby(keys).sum().reset_index()


def _fit(
    groups: _Groups, days: Floats, unknown: Floats, told: Floats | float = 1.0
) -> tuple[Floats, Floats]:
    """Return the mean and the variance of the next lead time, by pair and then by supplier.

    `unknown` is the variance of each line's `days`, and `told` how much of an observation it is.
    """
    pair, supplier, weight, shared = groups
    prior, lean = parameters.PRIOR_DISPERSION_DAYS, parameters.SPREAD_PRIOR_ORDERS

    def by_pair(values: Floats) -> Floats:
        return np.bincount(pair, values).astype(float)

    def by_supplier(values: Floats) -> Floats:
        return np.bincount(supplier, values).astype(float)

    def pooled(squares: Floats, freedom: Floats, lean: float) -> Floats:
        overall = (squares.sum() + prior) / (freedom.sum() + 1)
        return (by_supplier(squares) + lean * overall) / (by_supplier(freedom) + lean)

    total, evidence = by_pair(weight), by_pair(weight * told)
    usual = by_supplier(by_pair(shared * days)) / by_supplier(by_pair(shared))
    own = np.where(total > 0, ratio(by_pair(weight * days), total, 0), usual[supplier])
    # A long wait is a sum of more steps, so variances are pooled in proportion to the mean.
    size, usual_size = own.clip(min=1), usual.clip(min=1)
    squares = by_pair(weight * ((days - own[pair]) ** 2 + unknown)) / size
    freedom = total - ratio(by_pair(weight**2), total, 0)
    within = pooled(squares, freedom, lean)
    noise = (squares + lean * within[supplier]) / (freedom + lean) * size

    # How far a supplier's items differ, beyond what chance explains.
    error = noise / evidence.clip(min=1e-9)
    known = evidence.clip(max=1)
    others = known * (1 - known / by_supplier(known)[supplier])
    apart = known * (own - usual[supplier]) ** 2 - others * error
    excess = by_supplier(apart).clip(min=0) / usual_size
    share = ratio(others, by_supplier(others)[supplier], 0)
    between = pooled(excess[supplier] * share, others, 1) * usual_size

    usual_error = within * usual_size / by_supplier(by_pair(shared * told)).clip(min=1)
    trust = between[supplier] / (between[supplier] + error)
    mean = trust * own + (1 - trust) * usual[supplier]
    variance = noise + trust * error + (1 - trust**2) * usual_error[supplier]
    return np.array([mean, variance]), np.array(
        [usual, within * usual_size + between + usual_error]
    )


def _tail(age: Floats, mean: Floats, variance: Floats, moment: int) -> Floats:
    mean = mean.clip(min=0.1)
    return special.gammaincc(mean**2 / variance + moment, age * mean / variance)


def _beyond(age: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the variance of a gamma lead time that is longer than `age`."""
    tails = [_tail(age, mean, variance, moment) for moment in range(3)]
    seen, mean = tails[0] > 1e-200, mean.clip(min=0.1)
    first = np.where(seen, mean * ratio(tails[1], tails[0], 1), age)
    second = (mean**2 + variance) * ratio(tails[2], tails[0], 1)
    return first, (second - first**2).clip(min=0) * seen
