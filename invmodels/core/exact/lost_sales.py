"""Lost sales, from the figures that the same policy would have with backorders.

With one order on its way at a time, a cycle loses what it would have backordered. With several,
a backlog would stay through several deliveries, and only its peak is lost. The formula joins that
first case to Erlang's loss formula, which holds when orders are very many.
"""

from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.exact.backorders import Backorders, Flows, Shortages

# Fitted to simulation, as `supply` describes.
_CLUMP, _CLUMP_ROOT, _CLUMP_ONSET = 0.6, 1.9, 2.8  # how many cycles share one peak
_LEAD_NOISE_FADE = 0.37  # late orders cause shorter runs of stock-outs than high demand does
_LOSS_TIMING = 0.8  # how close before a delivery the sales are lost
_LUMPY_CYCLE = 0.45  # a lump that is lost does not lengthen its cycle
_CROWDED, _CROWDED_ONSET = 2.9, 6.0  # time out of stock that many orders leave out
_LOADED = 1.27  # and that a busy line leaves out
_RUNNING = 1.9  # how soon lead-time demand, and not the line, causes most stock-outs
_SHORTER_QUEUE, _SHORTER_BACKLOG = 1.17, 0.77  # the work that lost sales take off a line
_PART_MADE = 0.65  # a part-made unit that is sold leaves the position below a whole number
_KEPT, _KEPT_CROWDED = 0.43, 0.47  # the power by which stock-outs fall with the shortage

_STEP = 1e-3  # of the units in which the shortage falls by e, for differences in the level


class _Backordered(NamedTuple):
    """What would happen with backorders; `tail` is the chance that a delivery finds any."""

    unserved: Floats
    waiting: Floats
    at_delivery: Floats
    tail: Floats
    early: Floats  # the part of `at_delivery` from before the order, where that changes its size


def with_lost_sales(system: Backorders, lot: Floats, level: Floats, several: Mask) -> Flows:
    """Return the long-run figures. `several` marks r ≥ Q, where orders can overlap."""
    level = level - system.whole * np.minimum(_PART_MADE * system.load, 0.5)
    shortages = system.shortages(level)
    decay = shortages.at_delivery[1] / shortages.at_delivery[0]
    step = np.where(system.whole, 1.0, _STEP / np.where(decay > 0, decay, 1 / lot))
    below = np.arange(3.0)[:, None] * step

    def with_falls(values: Floats) -> Floats:
        bend = (values[2] - 2 * values[1] + values[0]) / step**2
        fall = (values[1] - values[0]) / step - ~system.whole * bend * step / 2
        return np.stack([values[0], fall, bend])

    backordered = _at_lower_levels(system, shortages, level, below)
    on_hand, lost, saved, kept = _convert(system, lot, level - below, several, backordered)
    short = with_falls(lost * system.demand)
    return Flows(with_falls(on_hand), short, np.zeros_like(short), with_falls(saved), kept[0])


def _at_lower_levels(
    system: Backorders, shortages: Shortages, level: Floats, below: Floats
) -> _Backordered:
    short, waiting, at_delivery = shortages
    tail = np.stack([at_delivery[1], at_delivery[2], at_delivery[2] ** 2 / at_delivery[1]])
    early = np.zeros_like(short)
    if system.positions:
        early[:2] = system.undershoot(level.clip(min=0)[None])[::-1, 0]
    figures = np.stack([short / system.demand, waiting, at_delivery, tail, early])
    figures[~np.isfinite(figures)] = 0.0
    value, fall, bend = figures.transpose(1, 0, 2)[:, :, None]
    lower = value + below * (fall + (below - system.whole) / 2 * bend)
    return _Backordered(*np.maximum(lower, 1e-100))


def _convert(
    system: Backorders, lot: Floats, level: Floats, several: Mask, backordered: _Backordered
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the stock on hand, the share lost, the orders saved and the stock-outs kept."""
    unserved, waiting, at_delivery, tail, early = backordered
    unserved, tail = np.minimum(unserved, 1), np.minimum(tail, 1 - 1e-9)
    demand, load, net = system.demand, system.load, level + system.safety_offset
    lead = demand * np.maximum(system.start, 0)
    # `earlier` counts the deliveries that fall within an order's lead time.
    if system.periodic:
        cycles, timing = lead / lot, -_LOSS_TIMING * at_delivery / waiting
        earlier = np.floor(cycles) + np.expm1(cycles % 1 * timing) / np.expm1(timing)
        overlap, safety = earlier * lot, level + system.width / 2 - demand * system.end
    else:
        # The whole part of r/Q, smoothed from its second step on.
        earlier = several * (1 + np.logaddexp(0, 4 * (level / lot - 1.5)) / 4)
        overlap = lead * earlier / np.maximum(level / lot, 1)
        undershoot = (system.lump + demand * (system.end - system.start)) / 2
        safety = level - lead - system.extra_mean - undershoot

    # A line works off a backlog at only P − D, which keeps the shelf empty for longer.
    short = unserved * (1 - load)
    out = np.minimum(short / tail, 1)  # the share of a cycle with a stock-out that is without stock
    noise = system.variance * system.end + 1e-100
    peak = np.maximum((1 + safety * tail / at_delivery) / (1 - tail), 1)
    clump = short / at_delivery * overlap / peak
    clump *= 1 - _LEAD_NOISE_FADE * system.lead_noise / (system.lead_noise + noise)
    clump *= _CLUMP + _CLUMP_ROOT * np.sqrt(clump) / (clump + _CLUMP_ONSET)
    short = short / (1 + clump)
    # Lost sales lengthen the cycle of a reorder point.
    longer = (
        (not system.periodic)
        * (1 - load)
        * (1 - _LUMPY_CYCLE * out)
        * (1 - early / at_delivery).clip(0)
    )
    shorter = out * _CROWDED * earlier / (earlier + _CROWDED_ONSET) * short
    shorter += _LOADED * load * unserved * np.sqrt(np.minimum(load * unserved / tail, 1))
    lost = np.minimum(short / np.maximum(1 + longer * short - shorter, 0.5), unserved)

    if system.periodic:
        on_hand = net + earlier * lost * lot + waiting * lost / unserved
        saved = np.zeros_like(lost)
    else:
        # While the shelf is empty, the position is the whole lots that are on their way.
        on_hand = (1 - lost) * net + lost * (earlier + 1) * lot
        saved = demand / lot - demand * (1 - lost) / (
            lot - np.minimum(early, lot - np.minimum(system.width, lot))
        )
        if load.any():
            # During a run the position need not be whole lots, and lost sales shorten the queue.
            backlog = system.extra_mean + 1e-100
            running = backlog**2 / (backlog**2 + _RUNNING * noise * load**2)
            on_hand += lost * running * (level - (earlier + 0.5) * lot)
            on_hand += _SHORTER_QUEUE * load * unserved * system.queue / backlog * net
            on_hand += _SHORTER_BACKLOG * backlog * lost / (1 - load)
    kept = np.minimum(lost / unserved / (1 - load), 1) ** (_KEPT + _KEPT_CROWDED * out)
    return on_hand, lost, saved, kept
