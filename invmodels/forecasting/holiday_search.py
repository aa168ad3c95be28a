"""Which moving holidays a history shows, and on which days around them.

A peak in March proves nothing, since it may be a fixed season. The evidence is that the peak moves
from year to year as the holiday does. Items are pooled into one series before it is tested, so a
shock that they share counts once.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.forecasting import parameters as tuned
from invmodels.forecasting.holiday_dates import MOVING_HOLIDAYS, Holiday, dates_of, window_shares
from invmodels.forecasting.log_regression import (
    TINY,
    apart,
    by_season,
    chance_without_one,
    residual_maker,
    slope_chance,
    without_shocks,
)


class Window(NamedTuple):
    """The days on which a holiday moves demand most, counted from it. `stop` is not among them."""

    holiday: Holiday
    first: int
    stop: int


class _Evidence(NamedTuple):
    chance: float  # of so good a fit with no holiday
    holiday: Holiday
    series: Floats  # the log demand that shows it


class _LogDemand(NamedTuple):
    """The items that sell. An unknown period has its season's mean, which is no evidence."""

    logs: Floats  # periods × items
    known: Ints  # periods of each item
    steady: Mask


class HolidaySearch:
    """Searches the first periods of one calendar. `surplus` is each period's of working days."""

    def __init__(
        self, edges: Ints, year: int, surplus: Floats, expected: Collection[Holiday]
    ) -> None:
        self._edges, self._year, self._surplus, self._expected = edges, year, surplus, expected
        self._dates = {holiday: dates_of(holiday, edges) for holiday in MOVING_HOLIDAYS}
        self._tried = [
            Window(holiday, first, stop)
            for holiday in MOVING_HOLIDAYS
            for first, stop in tuned.HOLIDAY_WINDOWS
            if -stop <= holiday.longest_lead
        ]
        self._shares = np.vstack([self.shares(one.holiday, [one[1:]]) for one in self._tried])

    def shares(self, holiday: Holiday, windows: object) -> Floats:
        return window_shares(self._dates[holiday], np.array(windows), self._edges)

    def find(self, demand: Floats, in_use: Collection[Holiday]) -> list[Window]:
        """Search periods × items of demand, with NaN for unknown. The clearest comes first."""
        year, now = self._year, len(demand)
        repeated = now >= tuned.HOLIDAY_LEAST_YEARS * year
        short = self._expected and year * 3 // 4 <= now < tuned.SHORT_YEARS * year
        if not (repeated or short):
            return []
        span = slice(max(now - tuned.HOLIDAY_YEARS * year, 0), now)
        seen, explained = _log_demand(demand[span], year), [self._surplus[span]]
        levels = {holiday: tuned.HOLIDAY_CHANCE * holiday.odds for holiday in MOVING_HOLIDAYS}
        levels |= dict.fromkeys(self._expected, tuned.EXPECTED_HOLIDAY_CHANCE)
        levels |= dict.fromkeys(in_use, tuned.KEPT_HOLIDAY_CHANCE)
        found: list[Window] = []
        while seen.logs.size and levels:
            tests = [*self._moving(seen, span, explained, levels)] if repeated else []
            if short:
                tests += self._standing_out(seen, span, explained, {*levels} & {*self._expected})
            if not (clear := [one for one in tests if one.chance < levels[one.holiday]]):
                break
            # Where two holidays fit, the one that accounts for more of the clearest series wins.
            series = min(clear, key=lambda one: one.chance).series
            rivals = sorted({one.holiday for one in clear})
            if repeated:
                series = self._calm_between(rivals, series, span, explained)
            fits = [self._fit_window(holiday, series, span, explained) for holiday in rivals]
            _, window, shapes = min(fits, key=lambda fit: fit[0])
            found.append(window)
            explained.extend(shapes)
            del levels[window.holiday]
        return found

    def _moving(
        self, seen: _LogDemand, span: slice, explained: list[Floats], holidays: Collection[Holiday]
    ) -> Iterator[_Evidence]:
        """Test whether what stands out at a window's usual time of year moves with the window."""
        tried = [at for at, one in enumerate(self._tried) if one.holiday in holidays]
        shares, year, length = self._shares[tried, span], self._year, len(seen.logs)
        residual = residual_maker(length, year, np.inf, explained)
        seasonless = residual_maker(length, year, 0.0, [])
        usual = by_season(shares.T, year).T @ seasonless.T @ seasonless
        usual = ratio(usual, (usual * shares).sum(axis=1, keepdims=True), 0)
        moves = shares @ residual.T
        (at, series, spare, tries, steady), catalogue = _cases(seen, usual, moves, residual, year)

        # A sparse item's sales would all pass for shocks.
        calm, shocks = without_shocks(series, moves[at], residual, steady[:, None])
        rest, moves = calm @ residual.T, apart(moves[at], shocks)
        spare, size = spare - shocks.any(axis=2).sum(axis=1), (moves**2).sum(axis=1)
        slope = ratio((rest * moves).sum(axis=1), size * (size > TINY), 0)
        moving = ratio(slope, (calm * usual[at]).sum(axis=1), 0)
        chance = slope_chance(rest, moves, spare) * tries
        plausible = np.abs(slope) * shares[at].max(axis=1) > tuned.LEAST_HOLIDAY_EFFECT
        plausible &= (moving > tuned.LEAST_MOVING_SHARE) & (chance < tuned.KEPT_HOLIDAY_CHANCE)
        busiest = _is_busiest(usual, catalogue, year)[at] & steady & (tries == 1)
        busiest &= moving < 1 / tuned.LEAST_MOVING_SHARE
        for case in np.flatnonzero(plausible):
            window, worst = self._tried[tried[at[case]]], chance[case]
            if busiest[case] and window.stop == 0:
                worst /= tuned.BUSIEST_ODDS
            else:  # one odd period must not make a holiday
                odd = apart(residual.T, shocks[case])
                without = chance_without_one(rest[case], moves[case], odd, spare[case])
                worst = max(worst, (without * tries[case]) ** tuned.WITHOUT_ONE_POWER)
            yield _Evidence(worst, window.holiday, series[case])

    def _standing_out(
        self, seen: _LogDemand, span: slice, explained: list[Floats], holidays: Collection[Holiday]
    ) -> Iterator[_Evidence]:
        """Test whether a short history stands out next to a holiday that its country keeps."""
        logs, count, steady = seen
        residual = residual_maker(len(logs), self._year, 0.0, explained)
        noise = ((residual @ logs) ** 2).mean(axis=0) + TINY
        weights = 1 / (noise + np.median(noise))
        series = np.vstack([logs @ weights / weights.sum(), logs.T[steady]])
        tries = np.append(1, np.full(steady.sum(), steady.sum() * tuned.ONE_ITEM_DOUBT))
        spare = len(residual) - len(logs) + np.append(count.max(), count[steady])
        rest = series @ residual.T
        for window, shares in zip(self._tried, self._shares[:, span], strict=True):
            if window.holiday in holidays and window.stop >= 0 and shares.any():
                moves = residual @ shares
                chance = 2 * slope_chance(rest, moves[None], spare) * tries
                best = int(chance.argmin())
                slope = rest[best] @ moves / (moves @ moves + TINY)
                large = abs(slope) * shares.max() > tuned.LEAST_HOLIDAY_EFFECT
                if large and not self._stayed(series[best], slope * shares, explained):
                    yield _Evidence(chance[best], window.holiday, series[best])

    def _stayed(self, series: Floats, peak: Floats, explained: list[Floats]) -> bool:
        """Tell whether a holiday's `peak` has moved from year to year, and the series has not."""
        if len(series) < tuned.HOLIDAY_LEAST_YEARS * self._year:
            return False
        residual = residual_maker(len(series), self._year, np.inf, explained)
        rest, moves = residual @ series, residual @ peak
        return bool(rest @ moves + TINY < tuned.LEAST_MOVING_SHARE * moves @ moves)

    def _calm_between(
        self, holidays: list[Holiday], series: Floats, span: slice, explained: list[Floats]
    ) -> Floats:
        """Take out the shocks that start far from some holidays. Nearer ones may be their shape."""
        near = self._shares[[one.holiday in holidays for one in self._tried], span]
        residual = residual_maker(len(series), self._year, np.inf, [*explained, *near])
        no_moves = np.zeros((1, len(residual)))
        return without_shocks(series[None], no_moves, residual, near.sum(axis=0) == 0)[0][0]

    def _fit_window(
        self, holiday: Holiday, series: Floats, span: slice, explained: list[Floats]
    ) -> tuple[float, Window, list[Floats]]:
        """Return the window that fits best, with its cost and the patterns that it explains."""
        repeated = len(series) >= tuned.HOLIDAY_LEAST_YEARS * self._year
        windows = np.array(
            [
                (first, stop)
                for stop in tuned.WINDOW_STOPS
                for first in (stop - length for length in tuned.WINDOW_LENGTHS)
                if -stop <= holiday.longest_lead * repeated and first <= 0
            ]
        )
        shares = self.shares(holiday, windows)[:, span]
        after = self.shares(holiday, [tuned.AFTER_HOLIDAY])[0, span]
        shapes = np.log1p(np.multiply.outer(tuned.WINDOW_STRENGTHS, shares))
        residual = residual_maker(len(series), self._year, tuned.SEASON_VARIANCE, explained)
        rest, moves, lull = residual @ series, shapes @ residual.T, residual @ after
        # A lull after the holiday may explain some of it, at the price of one more figure.
        costs = []
        for also in (0 * lull, ratio(lull, np.sqrt(lull @ lull), 0)):
            y, x = rest - also * (rest @ also), moves - (moves @ also)[..., None] * also
            left = y @ y - ratio((x @ y) ** 2, (x**2).sum(axis=-1), 0)
            costs.append(len(rest) * np.log(left.clip(min=0) + TINY * len(rest)))
        first, stop = windows.T
        cost = np.minimum(costs[0], costs[1] + tuned.WINDOW_PENALTY)
        cost += tuned.WINDOW_PENALTY * (stop != 0)
        cost += (np.log((stop - first) / tuned.USUAL_WINDOW) / tuned.WINDOW_LOG_SD) ** 2
        strength, best = np.unravel_index(cost.argmin(), cost.shape)
        window = Window(holiday, *windows[best].tolist())
        others = self.shares(holiday, tuned.FURTHER_WINDOWS)[:, span]
        return float(cost.min()), window, [shapes[strength, best], *others[: 4 * repeated]]


def _cases(
    seen: _LogDemand, usual: Floats, moves: Floats, residual: Floats, year: int
) -> tuple[list[np.ndarray], Floats]:
    """Return the series to test, and the log demand of the whole catalogue.

    Each case has its window's row, its series, its degrees of freedom, the number of series that
    it was chosen from, and whether it sells steadily.
    """
    (logs, count, steady), single = seen, np.float32
    left, freedom = residual.astype(single) @ logs, len(residual) - len(logs) + count
    noise = ((left**2).sum(axis=0) / freedom.clip(min=1) + TINY).astype(single)
    precision = ((freedom >= year / 2) / (noise + np.median(noise))).astype(single)
    # The weights rest on the mean of each season, and the test on the departures from it.
    # So choosing the items by their weights cannot make a test pass.
    peaks = usual.astype(single) @ logs
    weights = peaks * np.abs(peaks) * precision
    sizes = np.abs(weights)
    total = sizes.sum(axis=1, keepdims=True)
    pooled = ratio(weights @ logs.T, total, 0) * np.where(weights.sum(axis=1) < 0, -1, 1)[:, None]
    spare, steadiness = ratio(sizes @ np.array([freedom, steady], single).T, total, 0).T
    cases = [(k, pooled[k], spare[k], 1, steadiness[k] > 0.5) for k in range(len(usual))]

    # One item may follow a holiday that the rest of its catalogue ignores.
    if len(steady) > 1 and steady.any():
        fits = np.abs(moves.astype(single) @ left) * (steady / np.sqrt(noise))
        tries = steady.sum() * tuned.ONE_ITEM_DOUBT
        cases += [(k, logs[:, i], freedom[i], tries, True) for k, i in enumerate(fits.argmax(1))]
    return [np.array(part) for part in zip(*cases, strict=True)], logs @ (steady * precision)


def _is_busiest(usual: Floats, series: Floats, year: int) -> Mask:
    """Mark the windows whose `usual` time lies within half a month of the year's highest peak."""
    time = np.arange(len(series))
    season = by_season(series - np.polyval(np.polyfit(time, series, 1), time), year)
    turn = (usual @ season[(time[:, None] + np.arange(year)) % year]).argmax(axis=1)
    return np.asarray(np.minimum(turn, year - turn) <= year // 24)


def _log_demand(demand: Floats, year: int) -> _LogDemand:
    sales, count = (demand > 0).sum(axis=0), (~np.isnan(demand)).sum(axis=0)
    useful = (sales >= tuned.LEAST_SALES) & (count >= year * 2 // 3)
    values = demand.compress(useful, axis=1)
    known = ~np.isnan(values)
    values[~known] = 0
    values *= count[useful] / values.sum(axis=0)
    logs = np.log(values.astype(np.float32) + np.float32(tuned.LOG_OFFSET)) * known
    if len(gaps := np.flatnonzero(count[useful] < len(demand))):
        some, seen = logs[:, gaps], known[:, gaps]
        mean = some.sum(axis=0) / seen.sum(axis=0)
        seasonal = ratio(by_season(some, year), by_season(1.0 * seen, year))
        logs[:, gaps] = np.where(seen, some, np.where(np.isnan(seasonal), mean, seasonal))
    return _LogDemand(logs, count[useful], (sales >= tuned.DENSE_SHARE * count)[useful])
