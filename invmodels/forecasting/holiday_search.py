"""Which moving holidays a history shows, and on which days around them.

A peak in March proves nothing, since it may be a fixed season. The evidence is that the peak moves
from year to year as the holiday does. Items are pooled into one series before it is tested, so a
shock that they share counts once.
"""

from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Ints, Mask, ratio
from invmodels.forecasting import parameters as tuned
from invmodels.forecasting.holiday_dates import MOVING_HOLIDAYS, Holiday, dates_of, window_shares

_TINY = 1e-6  # a variance of log demand: a history with no noise still has some


class Window(NamedTuple):
    """The days on which a holiday moves demand most, counted from it. `stop` is not among them."""

    holiday: Holiday
    first: int
    stop: int


class _Evidence(NamedTuple):
    chance: float  # of so good a fit with no holiday
    holiday: Holiday
    series: Floats  # the log demand that shows it
    shares: Floats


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
        if not repeated and not (self._expected and now >= year * 3 // 4):
            return []
        span = slice(max(now - tuned.HOLIDAY_YEARS * year, 0), now)
        logs, known, steady = _log_demand(demand[span], year)
        found: list[Window] = []
        explained = [self._surplus[span]]
        while logs.size:
            levels = {
                holiday: tuned.KEPT_HOLIDAY_CHANCE
                if holiday in in_use
                else tuned.EXPECTED_HOLIDAY_CHANCE
                if holiday in self._expected
                else tuned.HOLIDAY_CHANCE
                for holiday in (MOVING_HOLIDAYS if repeated else self._expected)
                if holiday not in [window.holiday for window in found]
            }
            season = np.inf if repeated else 0.0
            residual = _residual_maker(len(logs), year, season, explained)
            test = self._moving if repeated else self._standing_out
            clear = [
                one
                for one in test(logs, known, steady, span, residual, levels)
                if one.chance < levels[one.holiday]
            ]
            if not clear:
                break
            fits = [self._fit_window(one, span, explained) for one in _best_of_each(clear)]
            # Where two holidays fit, the one that accounts for more of the clearest series wins.
            clearest = min(clear, key=lambda one: one.chance)
            rivals = [clearest._replace(holiday=fit[1].holiday) for fit in fits]
            _, window, shapes = min(self._fit_window(one, span, explained) for one in rivals)
            found.append(window)
            explained.extend(shapes)
        return found

    def _moving(
        self,
        logs: Floats,
        known: Mask,
        steady: Mask,
        span: slice,
        residual: Floats,
        levels: dict[Holiday, float],
    ) -> Iterator[_Evidence]:
        """Test whether what stands out at a window's usual time of year moves with the window."""
        tried = [at for at, one in enumerate(self._tried) if one.holiday in levels]
        shares, year = self._shares[tried, span], self._year
        moves = shares @ residual.T
        size = (moves**2).sum(axis=1)
        usual = (by_season(shares.T, year).T) @ _residual_maker(len(logs), year, 0.0, []).T
        usual = usual @ _residual_maker(len(logs), year, 0.0, [])
        usual = ratio(usual, (usual * shares).sum(axis=1, keepdims=True), 0)

        single = np.float32
        left = residual.astype(single) @ logs
        count = known.sum(axis=0)
        freedom = len(residual) - (len(logs) - count)
        noise = ((left**2).sum(axis=0) / freedom.clip(min=1) + _TINY).astype(single)
        # The weights rest on the mean of each season, and the test on the departures from it.
        # So choosing the items by their weights cannot make a test pass.
        peaks = usual.astype(single) @ logs
        weights = peaks * np.abs(peaks)
        weights *= (freedom >= year / 2) / (noise + np.median(noise)).astype(single)
        total = np.abs(weights).sum(axis=1)
        pooled = ratio((weights @ logs.T).astype(float), total[:, None], 0)
        pooled_freedom = ratio(np.abs(weights) @ freedom.astype(single), total, 0)
        flip = np.where(weights.sum(axis=1) < 0, -1.0, 1.0)[:, None]
        cases = [(k, flip[k] * pooled[k], pooled_freedom[k], 1) for k in range(len(tried))]

        # One item may follow a holiday that the rest of its catalogue ignores.
        if logs.shape[1] > 1 and steady.any():
            fits = np.abs(ratio(moves, np.sqrt(size)[:, None], 0).astype(single) @ left)
            fits *= steady / np.sqrt(noise)
            for k, item in enumerate(fits.argmax(axis=1)):
                cases.append((k, logs[:, item], freedom[item], steady.sum() * tuned.ONE_ITEM_DOUBT))

        at, series, spare, tries = (np.array(part) for part in zip(*cases, strict=True))
        rest = series @ residual.T
        slope, peak = ratio((rest * moves[at]).sum(1), size[at], 0), (series * usual[at]).sum(1)
        chance = _chance(rest, moves[at], spare) * tries
        plausible = (ratio(slope, peak, 0) > tuned.LEAST_MOVING_SHARE) & (size[at] > _TINY)
        plausible &= np.abs(slope) * shares[at].max(axis=1) > tuned.LEAST_HOLIDAY_EFFECT
        for case in np.flatnonzero(plausible & (chance < tuned.KEPT_HOLIDAY_CHANCE)):
            # One odd period must not make a holiday.
            without = _chance_without_one(series[case], shares[at[case]], residual, spare[case])
            worst = max(chance[case], (without * tries[case]) ** tuned.WITHOUT_ONE_POWER)
            holiday = self._tried[tried[at[case]]].holiday
            yield _Evidence(worst, holiday, series[case], shares[at[case]])

    def _standing_out(
        self,
        logs: Floats,
        known: Mask,
        steady: Mask,
        span: slice,
        residual: Floats,
        levels: dict[Holiday, float],
    ) -> Iterator[_Evidence]:
        """Test whether a short history stands out next to a holiday that its country keeps."""
        left = residual @ logs
        noise = (left**2).mean(axis=0) + _TINY
        weights = 1 / (noise + np.median(noise))
        series = np.vstack([logs @ weights / weights.sum(), logs.T[steady]])
        tries = np.append(1, np.full(steady.sum(), steady.sum() * tuned.ONE_ITEM_DOUBT))
        spare = len(residual) - len(logs) + np.append(known.sum(0).max(), known.sum(0)[steady])
        rest = series @ residual.T
        for window, shares in zip(self._tried, self._shares[:, span], strict=True):
            if window.holiday in levels and window.stop >= 0 and shares.any():
                moves = residual @ shares
                chance = 2 * _chance(rest, moves[None], spare) * tries
                best = int(chance.argmin())
                effect = abs(rest[best] @ moves) / (moves @ moves + _TINY) * shares.max()
                if effect > tuned.LEAST_HOLIDAY_EFFECT:
                    yield _Evidence(chance[best], window.holiday, series[best], shares)

    def _fit_window(
        self, evidence: _Evidence, span: slice, explained: list[Floats]
    ) -> tuple[float, Window, list[Floats]]:
        """Return the window that fits best, with its cost and the patterns that it explains."""
        holiday, series = evidence.holiday, evidence.series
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
        residual = _residual_maker(len(series), self._year, tuned.SEASON_VARIANCE, explained)
        rest, moves, lull = residual @ series, shapes @ residual.T, residual @ after
        # A lull after the holiday may explain some of it, at the price of one more figure.
        costs = []
        for also in (0 * lull, ratio(lull, np.sqrt(lull @ lull), 0)):
            y, x = rest - also * (rest @ also), moves - (moves @ also)[..., None] * also
            left = y @ y - ratio((x @ y) ** 2, (x**2).sum(axis=-1), 0)
            costs.append(len(rest) * np.log(left.clip(min=0) + _TINY * len(rest)))
        first, stop = windows.T
        cost = np.minimum(costs[0], costs[1] + tuned.WINDOW_PENALTY)
        cost += tuned.WINDOW_PENALTY * (stop != 0)
        cost += (np.log((stop - first) / tuned.USUAL_WINDOW) / tuned.WINDOW_LOG_SD) ** 2
        strength, best = np.unravel_index(cost.argmin(), cost.shape)
        window = Window(holiday, *windows[best].tolist())
        others = self.shares(holiday, tuned.FURTHER_WINDOWS)[:, span]
        return float(cost.min()), window, [shapes[strength, best], *others[: 4 * repeated]]


def _best_of_each(clear: list[_Evidence]) -> list[_Evidence]:
    return list({one.holiday: one for one in sorted(clear, key=lambda one: -one.chance)}.values())


def _log_demand(demand: Floats, year: int) -> tuple[Floats, Mask, Mask]:
    """Return the logs of the items that sell, where they are known, and who sells steadily.

    An unknown period takes the mean of its season, which is no evidence either way.
    """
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
    return logs, known, (sales >= tuned.DENSE_SHARE * count)[useful]


def by_season(values: Floats, year: int) -> Floats:
    """Replace each row of periods × anything by the mean of the rows a whole year apart."""
    season = np.arange(len(values)) % year
    member = season == np.arange(min(year, len(values)))[:, None]
    return ((member / member.sum(axis=1, keepdims=True)) @ values)[season]


def _residual_maker(count: int, year: int, season: float, explained: list[Floats]) -> Floats:
    """Return the matrix that turns log demand into independent errors.

    They are free of a wandering level, a trend, what is `explained`, and a season whose variance is
    `season` times the noise's.
    """
    whiten = _whitening(count, year, season)
    if not explained:
        return whiten
    vectors, sizes, _ = np.linalg.svd(whiten @ np.transpose(explained))
    return vectors[:, (sizes > 1e-6).sum() :].T @ whiten


@lru_cache(maxsize=128)
def _whitening(count: int, year: int, season: float) -> Floats:
    time = np.arange(count)
    alike = (time[:, None] - time) % year == 0
    covariance = np.eye(count) + tuned.LEVEL_WANDER / year * np.minimum.outer(time, time)
    free = np.column_stack([alike[:, :year] if np.isinf(season) else np.ones(count), time])
    covariance += 0 if np.isinf(season) else season * alike
    contrasts = np.linalg.svd(free)[0][:, free.shape[1] :].T
    return np.linalg.solve(np.linalg.cholesky(contrasts @ covariance @ contrasts.T), contrasts)


def _chance(rest: Floats, moves: Floats, freedom: Floats) -> Floats:
    """Return the one-sided chance of each row's slope on `moves`, by Student's t."""
    fitted = ratio((rest * moves).sum(axis=-1) ** 2, (moves**2).sum(axis=-1) + _TINY, 0)
    spare = np.maximum(freedom - 1, 1e-3)
    noise = ((rest**2).sum(axis=-1) - fitted).clip(min=0) / spare + _TINY
    return special.stdtr(spare, -np.sqrt(fitted / noise))


def _chance_without_one(series: Floats, shares: Floats, residual: Floats, freedom: float) -> float:
    """Return the largest chance that is left when any one period is taken as odd."""
    odd = ratio(residual, np.linalg.norm(residual, axis=0), 0).T
    rest, moves = (x - odd * (odd @ x)[:, None] for x in (residual @ series, residual @ shares))
    return float(_chance(rest, moves, np.asarray(freedom - 1)).max())
