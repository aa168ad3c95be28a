"""What to believe of each period's sales: stock-outs hide demand, and odd periods mislead."""

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.forecasting.obsolescence import stopped
from invmodels.forecasting.parameters import (
    BEFORE_FIRST_SALE,
    HOLIDAY_ONLY,
    HOLIDAY_ONLY_SHARE,
    LEAST_ERRORS,
    LEAST_ODD,
    LONGEST_STOCKOUT,
    MUCH_MISSED,
    ODD_DISPERSIONS,
    ODD_KEPT_SDS,
    ODD_SDS,
    OPENING_RATIO,
    OPENING_SALES,
    RECURRING_ODD,
    STEADY_CHANCE,
    UNLIKELY_ZERO,
    USUAL_RATE_SHARE,
)


class Screening:
    """Call `observe` for each period in turn. Arrays are periods × items.

    `demand` is what the forecaster believes, and `weight` how much each period counts. A later
    period can revise both. It never revises `estimated`, the sales with what stock-outs hid
    and without a promotion's uplift, or `limited`, which is that with odd periods cut down.
    All three are without the holidays, if `take_out` has been told of any.
    """

    def __init__(
        self, sales: Floats, in_stock: Floats | None, year: int, uplift: Floats | None = None
    ) -> None:
        self._uplift = uplift
        self._holiday: Floats | None = None
        self._sales, self._in_stock, self._year = np.nan_to_num(sales), in_stock, year
        self.estimated, self.limited, self.demand = (self._sales.copy() for _ in range(3))
        started = np.logical_or.accumulate(self._sales > 0)
        self.weight = ~np.isnan(sales) * np.where(started, 1.0, BEFORE_FIRST_SALE)
        self.odd, self.suspected, self._wholly_out = np.zeros((3, *sales.shape), bool)
        self.sold_while_out, self.scaled_up = np.zeros((2, *sales.shape), bool)
        self._as_sold, self.with_uplift = self._sales, self._sales.copy()
        self._counts = self.weight == 1  # whatever the holidays
        self._only_promoted = np.zeros(sales.shape, bool)  # believed for want of other periods
        self.without_baseline = np.zeros(sales.shape, bool)  # its forecast came of those
        count = sales.shape[1]
        self.whole, self.stopped = np.ones(count, bool), np.zeros(count, bool)
        self.zeros = np.zeros(count, np.intp)  # known periods since the last sale
        self.restarted = np.zeros(count, bool)  # its errors so far came of an odd opening
        self.stepped_up = np.zeros(count, bool)  # it was far above the forecast twice running
        self._sales_seen, self._suspect_from = np.zeros(count, np.intp), np.full(count, -1)

    def take_out(self, factors: Floats, until: int) -> None:
        """Divide all periods by the holidays' `factors`, in place of any that were given before.

        An item that hardly sells outside its holidays, up to `until`, is learnt from them alone.
        """
        holiday, peak = factors[: len(self.weight)], factors[:until].max(axis=0)
        self.weight[(peak > HOLIDAY_ONLY) & (holiday < HOLIDAY_ONLY_SHARE * peak)] = 0
        change = holiday if self._holiday is None else holiday / self._holiday
        cut, self._holiday = self.demand < self.estimated, holiday
        self._sales, self.estimated = self._sales / change, self.estimated / change
        self.limited = self.limited / change
        # A period that was cut down as odd may now be explained.
        self.demand = np.where(cut, np.minimum(self.demand, self.estimated), self.estimated)
        self.odd &= self.demand < self.estimated

    def with_holidays(self, now: int) -> tuple[Floats, Floats]:
        """Return a period's `estimated` and `limited` in the units that were sold."""
        figures = self.estimated[now], self.limited[now]
        if self._holiday is None:
            return figures
        estimated, limited = (
            np.where(x == self._sales[now], self._as_sold[now], x * self._holiday[now])
            for x in figures
        )
        return estimated, limited

    def shows_holidays(self, stop: int) -> Mask:
        """Mark the periods that holidays are learnt from. A sudden zero may be a holiday's."""
        return self._counts[:stop]

    def observe(
        self, now: int, mean: Floats, variance: Floats, sale_chance: Floats, errors: Floats
    ) -> None:
        """Judge a period by its forecast, which has had so many `errors` to learn from."""
        self.whole &= self._as_sold[now] % 1 == 0
        unexplained = np.ones(len(mean), bool)
        if self._in_stock is not None:
            unexplained = np.isnan(self._in_stock[now])
            # Where a sparse item sold at all, it sold far more than its mean.
            usual = np.where(self._sales[now] > 0, ratio(mean, sale_chance, 0), mean)
            self._add_missed(now, usual, self._in_stock[now])
        if self._uplift is not None:
            self._remove_uplift(now, mean, self._uplift[now])
        sold = self.estimated[now] > 0
        zero = ~sold & (self.weight[now] > 0)
        judged = (mean > 0) & (errors >= LEAST_ERRORS)
        dispersion = ratio(variance, mean, 0)
        limit = mean + ODD_SDS * np.sqrt(variance) + ODD_DISPERSIONS * dispersion
        kept = mean + ODD_KEPT_SDS * np.sqrt(variance) + ODD_DISPERSIONS * dispersion
        self._limit(now, np.where(judged, np.maximum(limit, LEAST_ODD * mean), np.inf), kept)
        self._sales_seen += sold
        self._limit_opening(now, sold)
        if self._uplift is not None:
            self._end_opening_promotion(now)

        # Orders of exponential sizes come 2·mean²/variance to a period, in any unit.
        unlikely = 2 * ratio(mean**2, variance, 0) > -np.log(UNLIKELY_ZERO)
        sudden = judged & unexplained & unlikely & (sale_chance > STEADY_CHANCE) & (self.zeros == 0)
        self.zeros = np.where(sold, 0, self.zeros + zero)
        self._suspect(now, zero, sudden)
        self._find_stopped(now, sold, zero)

    def _add_missed(self, now: int, usual: Floats, in_stock: Floats) -> None:
        """Fill the days out of stock at the rate of the other days, steadied by the usual rate."""
        rows = np.flatnonzero((in_stock < 1) & (self.weight[now] > 0))
        sales, share = self._sales[now, rows], in_stock[rows]
        rate = (sales + USUAL_RATE_SHARE * usual[rows]) / (share + USUAL_RATE_SHARE)
        # With no time in stock there is no rate. Sales near the usual show a wrong stock record.
        without_rate = np.where(sales > usual[rows] / 2, sales, usual[rows])
        estimate = np.where(share > 0, sales + (1 - share) * rate, without_rate)
        self.estimated[now, rows] = self.demand[now, rows] = estimate
        self._wholly_out[now, rows] = (share == 0) & (sales == 0)
        self.sold_while_out[now, rows] = (share == 0) & (sales > 0)
        self.scaled_up[now, rows] = (share > 0) & (sales > 0) & (estimate > MUCH_MISSED * sales)
        self.weight[now, self._wholly_out[now]] = 0
        self._counts[now] &= ~self._wholly_out[now]

    def _remove_uplift(self, now: int, usual: Floats, factor: Floats) -> None:
        """Count the usual demand, as far as it lies between the sales and the sales over `factor`.

        Dividing alone would turn a promotion that flopped into a slump. Where `factor` is NaN,
        the period teaches nothing, unless the item has no other to go by.
        """
        holiday = 1.0 if self._holiday is None else self._holiday[now]
        self.with_uplift[now] = np.where(
            self._wholly_out[now], np.nan, self.estimated[now] * holiday
        )
        unknown, alone = np.isnan(factor), (usual == 0) | self._only_promoted.any(axis=0)
        self.without_baseline[now] = alone
        self._only_promoted[now] = unknown & alone & (self.estimated[now] > 0)
        rows = np.flatnonzero((factor != 1) & (self.weight[now] > 0) & ~self._only_promoted[now])
        sales = self.estimated[now, rows]
        ends = np.sort([sales, ratio(sales, factor[rows], np.inf)], axis=0)
        baseline = np.where(unknown[rows], usual[rows], usual[rows].clip(*ends))
        whole = self.whole[rows] & (sales % 1 == 0)
        baseline = np.where(whole, np.rint(baseline), baseline)
        self.estimated[now, rows] = self.demand[now, rows] = baseline
        self.weight[now, unknown & ~self._only_promoted[now]] = 0
        self._counts[now] &= ~unknown

    def _end_opening_promotion(self, now: int) -> None:
        """Forget the promotion that an item opened with, once it has an ordinary period."""
        ended = self._only_promoted.any(axis=0) & self._counts[now] & (self.estimated[now] > 0)
        self.weight[self._only_promoted & ended] = 0
        self._only_promoted[:, ended] = False
        self.restarted |= ended

    def _limit(self, now: int, limit: Floats, kept: Floats) -> None:
        """Cut down a period beyond its limit. If the last year had its like, both count."""
        rows = np.flatnonzero(self.estimated[now] > limit)
        year = slice(max(now - self._year - 1, 0), now), rows
        seen, before, odd = self.estimated[now, rows], self.estimated[year], self.odd[year]
        largest = before.max(axis=0, initial=0)
        self.demand[now, rows] = np.where(
            seen > LEAST_ODD * largest, np.maximum(kept[rows], largest), seen
        )
        self.odd[now, rows] = self.demand[now, rows] < seen
        self.limited[now] = self.demand[now]

        self.stepped_up[:] = False
        self.stepped_up[rows] = odd[-1:].any(axis=0)
        confirmed = odd & (before <= LEAST_ODD * seen)
        self.demand[year] = np.where(confirmed, before, self.demand[year])
        self.odd[year] = odd & ~confirmed

    def _limit_opening(self, now: int, sold: Mask) -> None:
        self.restarted[:] = False
        seen = self._sales_seen
        rows = np.flatnonzero(sold & (seen >= OPENING_SALES.start) & (seen < OPENING_SALES.stop))
        rows = rows[(self.weight[: now + 1, rows] == 1).sum(axis=0) == seen[rows]]
        if not len(rows):
            return
        # It has sold in every period since its first sale, so the zeros before were no demand.
        self.weight[: now + 1, rows] = self.weight[: now + 1, rows] == 1
        past = self.demand[: now + 1, rows]
        second, largest = np.sort(past, axis=0)[-2:]
        at = past.argmax(axis=0)
        odd = (largest > OPENING_RATIO * second) & (at < now)
        self.demand[at[odd], rows[odd]] = second[odd]
        self.odd[at[odd], rows[odd]] = self.restarted[rows[odd]] = True

    def _suspect(self, now: int, zero: Mask, sudden: Mask) -> None:
        """Pass over a sudden run of zeros, until it has lasted too long for a stock-out."""
        if now >= self._year:
            # The same zero a year ago makes it a season.
            sudden = sudden & (
                (self._sales[now - self._year] > 0) | self._unknown(now - self._year)
            )
        since = self._suspect_from
        since[zero & sudden] = now
        since[self.zeros == 0] = -1
        self.suspected[now] = zero & (since >= 0)
        self.weight[now, self.suspected[now]] = 0
        rows = np.flatnonzero((since >= 0) & (self.zeros > LONGEST_STOCKOUT * self._year))
        believed = self.suspected[:, rows] & (np.arange(len(self.weight))[:, None] >= since[rows])
        self.weight[:, rows] += believed
        self.suspected[:, rows] &= ~believed
        since[rows] = -1

    def _unknown(self, period: int) -> Mask:
        return (self.weight[period] < 1) & ~self.suspected[period]

    def _find_stopped(self, now: int, sold: Mask, zero: Mask) -> None:
        self.stopped &= ~sold
        # Once a quarter is often enough, and keeps a sparse weekly catalogue quick.
        due = zero & (self.zeros >= self._year) & (self.zeros % (self._year // 4) == 0)
        rows: Ints = np.flatnonzero(due & ~self.stopped)
        self.stopped[rows] = stopped(self.known(now + 1, rows))

    def accounted_for(self, start: int, stop: int) -> Mask:
        """Mark the items whose total demand in some periods is known, or estimated.

        Stock runs out when demand is high, so leaving those totals out would hide large errors.
        """
        return ((self.weight[start:stop] > 0) | self._wholly_out[start:stop]).all(axis=0)

    def for_the_group(self, start: int, stop: int) -> Floats:
        """Return the demand that sets a group's spread. It has odd periods, if they are common."""
        common = np.count_nonzero(self.odd[max(stop - self._year, 0) : stop]) >= RECURRING_ODD
        return (self.estimated if common else self.demand)[start:stop]

    def known(self, stop: int, rows: Ints | slice = slice(None)) -> Floats:
        """Return items × periods of believed demand since each item's first sale, NaN elsewhere."""
        return np.where(self.weight[:stop, rows] == 1, self.demand[:stop, rows], np.nan).T
