"""Tests of a pattern in log demand, whose level wanders and which has a season and shocks."""

from functools import lru_cache

import numpy as np
from scipy import special

from invmodels.core.arrays import Floats, Mask, ratio
from invmodels.forecasting import parameters as tuned

TINY = 1e-6  # a variance of log demand: a history with no noise still has some


def by_season(values: Floats, year: int) -> Floats:
    """Replace each row of periods × anything by the mean of the rows a whole year apart."""
    season = np.arange(len(values)) % year
    member = season == np.arange(min(year, len(values)))[:, None]
    return ((member / member.sum(axis=1, keepdims=True)) @ values)[season]


def residual_maker(count: int, year: int, season: float, explained: list[Floats]) -> Floats:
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


def slope_chance(rest: Floats, moves: Floats, freedom: Floats) -> Floats:
    """Return the one-sided chance of each row's slope on `moves`, by Student's t."""
    fitted = ratio((rest * moves).sum(axis=-1) ** 2, (moves**2).sum(axis=-1) + TINY, 0)
    spare = np.maximum(freedom - 1, 1e-3)
    noise = ((rest**2).sum(axis=-1) - fitted).clip(min=0) / spare + TINY
    return special.stdtr(spare, -np.sqrt(fitted / noise))


def chance_without_one(rest: Floats, moves: Floats, odd: Floats, freedom: float) -> float:
    """Return the largest chance that is left when any one period, a row of `odd`, is left out."""
    odd = _unit(odd)
    rest, moves = (x - odd * (odd @ x)[:, None] for x in (rest, moves))
    return float(slope_chance(rest, moves, np.asarray(freedom - 1)).max())


def without_shocks(
    series: Floats, moves: Floats, residual: Floats, allowed: Mask
) -> tuple[Floats, Floats]:
    """Take from each row of `series` the odd periods and steps that its `moves` do not explain.

    A lockdown or a new customer would else pass for noise, and hide a holiday for years. A shock
    starts in an `allowed` period. Also returns the errors that the shocks account for:
    orthonormal, as series × shocks × errors.
    """
    count, most = series.shape[1], min(len(residual) // tuned.PERIODS_A_SHOCK, tuned.MOST_SHOCKS)
    shapes = np.vstack([np.eye(count), np.tri(count).T[2:-1]])
    allowed = np.broadcast_to(allowed, series.shape)[:, shapes.argmax(axis=1)]
    errors, rest = shapes @ residual.T, series @ residual.T
    calm, shocks = series.copy(), np.zeros((len(series), most, len(residual)))
    basis = np.concatenate([_unit(moves)[:, None], shocks], axis=1)
    sizes = (errors**2).sum(axis=1)
    picks, taken = np.zeros((len(series), most), int), np.zeros(len(series), int)
    for step in range(most):
        left, spare = apart(rest, basis), len(residual) - step - 2
        sizes = sizes - (basis[:, step] @ errors.T) ** 2
        gains = ratio((left @ errors.T) ** 2, sizes * (allowed & (sizes > TINY)), 0)
        picks[:, step], gain = gains.argmax(axis=1), gains.max(axis=1)
        basis[:, step + 1] = _unit(apart(errors[picks[:, step]], basis))
        noise = ((left**2).sum(axis=1) - gain).clip(min=0) / spare + TINY
        chance = 2 * len(shapes) * special.stdtr(spare, -np.sqrt(gain / noise))
        # One shock can mask another, so all count up to the last that stands out.
        taken[chance < tuned.SHOCK_CHANCE] = step + 1
    for row in np.flatnonzero(taken):
        own = picks[row, : taken[row]]
        fit = np.linalg.lstsq(np.vstack([errors[own], moves[row]]).T, rest[row])[0]
        calm[row] -= fit[:-1] @ shapes[own]
        shocks[row, : len(own)] = np.linalg.qr(errors[own].T)[0].T
    return calm, shocks


def apart(rows: Floats, basis: Floats) -> Floats:
    """Return the part of each row that lies outside an orthonormal `basis`, its own or shared."""
    return np.asarray(rows - ((basis @ rows[..., None]) * basis).sum(axis=-2))


def _unit(rows: Floats) -> Floats:
    length = np.linalg.norm(rows, axis=1, keepdims=True)
    return ratio(rows, length * (length > TINY), 0)
