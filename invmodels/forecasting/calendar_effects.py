"""What the calendar does to demand: its season, and the working days of each month."""

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask, blocks, ratio
from invmodels.core.periods import MONTH
from invmodels.forecasting.holiday_dates import working_days
from invmodels.forecasting.parameters import (
    ABSORBED,
    DENSE_SHARE,
    FEW_TO_SHARE,
    HALF_SHARED,
    LEAST_INDEX,
    LEAST_RECURRING,
    LEAST_SALES,
    LEAST_SEASON_CHANGE,
    LIKENESS_YEARS,
    ONE_YEAR_NOISE,
    RECURRING_SHARE,
    SEASON_YEARS,
    SURGE_SDS,
    UNREPEATED,
    WORKING_DAY_PRIOR,
    WORKING_DAY_RANGE,
)
from invmodels.forecasting.seasonality import SeasonalRatios, seasonal_ratios, shrunk_indices


class Calendar:
    """Each item's seasonal indices, learnt again every quarter, and its working-day effect."""

    def __init__(self, year: int, surplus: Floats, count: int) -> None:
        self._year = year
        self._indices = np.ones((self._year, count))
        self._surplus = surplus
        self._effect, self._moment, self._evidence = np.zeros((3, count))

    def factors(self, stop: int) -> Floats:
        """Return the calendar's factor on demand, as periods × items."""
        factors = self._indices[np.arange(stop) % self._year]
        if self._effect.any():
            factors *= 1 + self._surplus[:stop, None] * self._effect
        return factors

    def is_due(self, now: int) -> bool:
        return now >= self._year and now % (self._year // 4) == 0

    def learn_seasons(self, past: Floats) -> tuple[Floats, Floats]:
        """Take up new indices from items × periods.

        Returns the share of each item's past squared errors that the change does not explain, and
        the relative variance that is left.
        """
        indices, noise = learn_indices(past, self._year)
        change = ((indices.T - self._indices) ** 2).mean(axis=0)
        self._indices = np.ascontiguousarray(indices.T)
        news = change > noise + LEAST_SEASON_CHANGE
        seen_once = (~np.isnan(past)).sum(axis=1) < 2 * self._year
        noise = np.where(news, noise + seen_once * UNREPEATED * change, 0.0)
        kept = np.where(news, ratio(noise, noise + change), 1.0)
        return kept, noise / np.median(indices, axis=1) ** 2

    def learn_working_days(self, now: int, size: Floats, error: Floats) -> None:
        """Take in one period, given its forecast and its error in standard deviations."""
        exposure = (self._surplus[now] - ABSORBED * self._surplus[now - 1]) * size.clip(max=100)
        exposure *= np.abs(error) < SURGE_SDS
        self._moment += exposure * (error + self._effect * exposure)
        self._evidence += exposure**2
        shared = self._moment.sum() / (self._evidence.sum() + WORKING_DAY_PRIOR)
        own = (self._moment + shared * WORKING_DAY_PRIOR) / (self._evidence + WORKING_DAY_PRIOR)
        self._effect = own.clip(*WORKING_DAY_RANGE)


def learn_indices(past: Floats, year: int) -> tuple[Floats, Floats]:
    """Return the catalogue's pattern, plus what each item's departure from it holds beyond noise.

    Also returns the variance of one period about its index: infinite where it cannot be told.
    """
    start = max(past.shape[1] - SEASON_YEARS * year, 0)
    recent = past[:, start:]
    indices, noise = np.ones((len(past), year)), np.full(len(past), np.inf)
    dense = _can_show_a_season(recent, year)
    rows = np.flatnonzero(dense & ((recent > 0).sum(axis=1) >= LEAST_SALES))
    if not len(rows):
        return indices, noise
    parts = [_ratios(recent[rows[block]], year) for block in blocks(len(rows))]
    ratios = SeasonalRatios(*(np.concatenate(field) for field in zip(*parts, strict=True)))
    usable = np.isfinite(ratios.noise)
    rows, ratios = rows[usable], SeasonalRatios(*(field[usable] for field in ratios))

    shared = _shared_pattern(ratios, year)
    indices += np.where(dense, 1.0, len(rows) / (len(rows) + HALF_SHARED))[:, None] * (shared - 1)
    indices[rows] += _signal(ratios.indices - shared, ratios.noise + 1e-9)
    noise[rows] = ratios.noise * (1 + ratios.freedom / year)
    return np.roll(indices.clip(min=LEAST_INDEX), start, axis=1), noise


def _can_show_a_season(past: Floats, year: int) -> Mask:
    sold, known = past > 0, ~np.isnan(past)
    again = (sold[:, year:] & sold[:, :-year]).sum(axis=1)
    could = (sold[:, :-year] & known[:, year:]).sum(axis=1)
    recurring = (again >= LEAST_RECURRING) & (again >= RECURRING_SHARE * could)
    return recurring | (sold.sum(axis=1) >= DENSE_SHARE * known.sum(axis=1))


def _ratios(past: Floats, year: int) -> SeasonalRatios:
    """Return raw indices. With only one year, their roughness has to tell their noise."""
    ratios = seasonal_ratios(past, year)
    young = np.isinf(ratios.noise) & ((past[:, -year:] > 0).mean(axis=1) > DENSE_SHARE)
    young &= ~np.isnan(past[:, -year:]).any(axis=1)
    last = past[young, -year:]
    last = last / last.mean(axis=1, keepdims=True)
    # A second difference has six times the noise's variance; the median ignores a season's edges.
    rough = (np.median(np.abs(np.diff(last, 2, axis=1)), axis=1) / 0.6745) ** 2 / 6
    # A passing change lasts for more weeks than months.
    ratios.noise[young] = rough * ONE_YEAR_NOISE * year / MONTH.season
    ratios.indices[young] = np.roll(last, past.shape[1], axis=1)
    return ratios


def _shared_pattern(ratios: SeasonalRatios, year: int) -> Floats:
    """Average the items' indices, the noisy ones counting less, and shrink that mean in turn."""
    if len(ratios.noise) < 2:
        return np.ones(year)
    weights = 1 / (ratios.noise + np.median(ratios.noise) + 1e-12)
    weights /= weights.sum()
    mean = weights @ ratios.indices
    squares = ((ratios.indices - mean) ** 2).mean(axis=1)
    noise = weights**2 @ squares / (1 - weights @ weights + 1e-12)
    shrunk = shrunk_indices(SeasonalRatios(mean[None], np.array([noise]), np.ones(1)))[0]
    return 1 + (shrunk - 1) / (1 + (FEW_TO_SHARE * weights @ weights) ** 4)


def _signal(departures: Floats, noise: Floats) -> Floats:
    """Apply a Wiener filter. A season lies mostly in the slow harmonics, and noise in all alike."""
    year = departures.shape[1]
    apart = np.minimum(np.arange(year), np.arange(year, 0, -1)) / year
    spectrum = np.fft.rfft(np.exp(-apart / LIKENESS_YEARS)).real
    power = (departures**2).sum(axis=1) / (year - 1)
    signal = np.outer((power - noise).clip(min=0), spectrum)
    return np.fft.irfft(np.fft.rfft(departures) * signal / (signal + noise[:, None]), year)


def working_day_surplus(edges: Ints, country: str | None) -> Floats:
    """Return the share by which each period's working days exceed those of a full week."""
    days, calendar = edges.astype("datetime64[D]"), working_days(country, edges)
    worked = np.busday_count(days[:-1], days[1:], busdaycal=calendar)
    return worked * 7 / (np.diff(edges) * calendar.weekmask.sum()) - 1
