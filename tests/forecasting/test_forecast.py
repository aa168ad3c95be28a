import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.forecasting.theta import ThetaModel
from statsmodels.tsa.holtwinters import ExponentialSmoothing

import invmodels
from invmodels.core.columns.demand import METHODS
from invmodels.core.history import usable_history
from invmodels.forecasting.accuracy import past_forecasts
from invmodels.forecasting.forecast import forecast_history
from invmodels.forecasting.methods import predict
from invmodels.forecasting.smoothing import smoothed_level
from tests.support.histories import NAN, awkward_history, history_of

SEASON = 1 + 0.5 * np.sin(np.arange(120) * np.pi / 6)


def rows_ahead(history, months, method="auto"):
    table = invmodels.forecast(history, months, method=method).table
    return table["forecast"].to_numpy().reshape(len(history), -1)


def scored(values, method):
    made, asked, _, _ = forecast_history(usable_history(history_of(values)), 1, method)
    return past_forecasts(made, asked, 12)


def ahead(months, method="auto", horizon=3):
    table = invmodels.forecast(history_of([months]), horizon, method=method).table
    return table["forecast"].to_numpy()


@pytest.mark.parametrize(
    ("method", "months", "expected"),
    [
        ("moving_average", [90, 10, 20, NAN, 60], [30] * 3),
        ("weighted_moving_average", [90, 10, 20, 40], [(10 + 2 * 20 + 3 * 40) / 6] * 3),
        ("linear_trend", [10, 12, NAN, 16, NAN], [20, 22, 24]),
        ("linear_trend", [35, 25, 15], [5, 0, 0]),
        # Sizes 4 and 8 came after 2 and 3 months; the older counts 0.9 of the newer.
        ("croston_sba", [0, 4, 0, 0, 8, 0], [0.95 * (3.6 + 8) / (1.8 + 3)] * 3),
    ],
)
def test_hand_calculations(method, months, expected):
    assert ahead(months, method) == pytest.approx(expected)


def test_the_smoothed_level_agrees_with_pandas():
    values = awkward_history().to_numpy()
    theirs = pd.DataFrame(values.T).ewm(alpha=0.3, ignore_na=True).mean().to_numpy().T
    np.testing.assert_allclose(smoothed_level(values, 0.3), theirs, rtol=1e-12)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(3))
def test_fitted_methods_are_close_to_statsmodels(seed):
    random = np.random.default_rng(seed)
    level = 300 + random.normal(0, 4, 150).cumsum() + random.normal(0, 8, 150)
    rising = level + 3 * np.arange(150)
    plain = ExponentialSmoothing(level).fit().forecast(12)
    damped = ExponentialSmoothing(rising, trend="add", damped_trend=True).fit().forecast(12)
    theta = ThetaModel(rising, deseasonalize=False).fit().forecast(12).to_numpy()
    assert ahead(level, "exponential_smoothing", 12) == pytest.approx(plain, abs=2)
    assert ahead(rising, "damped_trend", 12) == pytest.approx(damped, abs=12)
    # We fit the weight with the drift in place, so only the slope is the same exactly.
    assert ahead(rising, "theta", 12) == pytest.approx(theta, abs=8)
    assert np.diff(ahead(rising, "theta", 12)) == pytest.approx(np.diff(theta))


def test_tsb_fades_when_demand_stops_and_croston_does_not():
    selling = [0, 6] * 15
    assert ahead(selling, "tsb")[0] == pytest.approx(3, abs=0.3)
    assert ahead(selling + [0] * 24, "tsb")[0] < 0.6
    assert ahead(selling + [0] * 24, "croston_sba")[0] == pytest.approx(0.95 * 3)


@pytest.mark.parametrize("method", ["auto", *(m for m in METHODS if m.startswith("seasonal"))])
@pytest.mark.parametrize(("before", "after"), [(0, 0), (5, 0), (2, 7)])
def test_a_season_is_continued_in_the_right_months(method, before, after):
    months = [*[NAN] * before, *(100 * SEASON[before:41]), *[NAN] * after]
    # The automatic method never gives up its candidates without a season altogether.
    expected = pytest.approx(
        100 * SEASON[41 + after : 53 + after], rel=0.02 if method == "auto" else 1e-6
    )
    assert ahead(months, method, 12) == expected


def test_the_automatic_forecast_carries_a_trend_on():
    months = pd.period_range("2020-01", periods=11, freq="M")
    line = pd.DataFrame([100.0 + 10 * np.arange(11)], ["a"], months)
    coming = invmodels.forecast(line, 6).table["forecast"].to_numpy()
    assert 10 < coming[-1] - coming[0] < 50  # 50 if the line went on undamped


def test_the_automatic_choice_suits_each_kind_of_demand():
    table = invmodels.forecast(awkward_history()).table.set_index("item")
    assert table.loc["seasonal", "forecast"].to_numpy() == pytest.approx(
        100 + 60 * np.sin(np.arange(40, 52) * np.pi / 6), rel=0.2
    )
    assert table.loc["gappy", "forecast"].between(85, 115).all()
    december = table.loc["December only"].set_index("month")["forecast"]
    assert december["2023-12"] == pytest.approx(500, rel=0.1)
    assert december.drop(pd.Period("2023-12")).max() < 10
    assert table.loc["launched", "forecast"].between(500, 2000).all()
    assert table.loc["discontinued", "forecast"].max() < 5


def test_the_automatic_forecast_beats_the_naive_ones_on_a_mixed_catalogue():
    random = np.random.default_rng(3)
    drift = np.exp(random.normal(0.004, 0.03, (400, 60)).cumsum(axis=1))
    demand = random.poisson(60 * drift * SEASON[:60] ** random.integers(0, 2, (400, 1))) * 1.0
    past, future = demand[:, :48], demand[:, 48:]
    ours = np.abs(rows_ahead(history_of(past), 12) - future).mean()
    for naive in (past[:, -1:], past[:, -12:], past.mean(axis=1, keepdims=True)):
        assert ours < 0.85 * np.abs(naive - future).mean()


@pytest.mark.parametrize("method", METHODS)
def test_awkward_items_get_a_sound_forecast(method):
    history = awkward_history()
    values = history.to_numpy()
    together = pd.DataFrame(rows_ahead(history, 14, method), history.index)
    assert together.loc["unknown"].isna().all()
    assert (together.drop("unknown") >= 0).all(axis=None)
    assert (together.loc["zero"] == 0).all()
    bias = 0.95 if method == "croston_sba" else 1
    assert together.loc["constant"].to_numpy() == pytest.approx(
        0.1 * bias, rel=0.01 if method == "auto" else 1e-6
    )
    assert together.loc["tiny"].to_numpy() * 1e21 == pytest.approx(together.loc["*huge* <b>"])
    if method == "auto":  # which alone learns from the other items
        return
    for row, expected in zip(
        values[~together.isna().all(axis=1)], together.dropna().to_numpy(), strict=True
    ):
        own_months = row[np.argmax(~np.isnan(row)) :]
        alone = predict(own_months[None], 14, method, 12).values[0]
        np.testing.assert_allclose(alone, expected, rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("method", ["auto", "seasonal_theta", "seasonal_damped_trend", "tsb"])
def test_a_scored_forecast_sees_neither_its_month_nor_any_later(method):
    values = np.random.default_rng(0).poisson(30 * SEASON[:48], (6, 48)).astype(float)
    changed = values.copy()
    changed[:, 42:] = [900, 0, 0, 5, 0, 700]
    before, after = scored(values, method), scored(changed, method)
    assert np.isfinite(before[:, 36:]).all()
    np.testing.assert_array_equal(before[:, :43], after[:, :43])
    assert (before[:, 43] != after[:, 43]).all()


def test_the_table_and_a_method_for_each_item():
    history = history_of({"007": [1, 2, 3], "b": [3, 6, 9]}, "2024-10")
    result = invmodels.forecast(history, 2, method={"007": "Linear trend", "c": "theta"})
    assert list(result.table) == ["item", "month", "forecast", "method", "forecast_sd"]
    assert list(result.table["item"]) == ["007", "007", "b", "b"]
    assert list(result.table["month"].astype(str)) == ["2025-01", "2025-02"] * 2
    assert list(result.table["method"]) == ["linear_trend"] * 2 + ["auto"] * 2
    assert "not in the history: c." in result.notes[0]


def test_weak_forecasts_are_noted():
    notes = "\n".join(invmodels.forecast(awkward_history()).notes)
    for phrase in ("no forecast: 1 item (unknown)", "(one month, three months)", "(launched)"):
        assert phrase in notes
    assert "older demand: 1 item (ended early)" in notes
    short = invmodels.forecast(history_of([range(12)]), method="seasonal_theta")
    assert set(short.table["method"]) == {"theta"}
    assert "No season could be measured" in short.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"months": bad}, "whole number from 1") for bad in (0, 2.5, "a year", None, NAN, 999)),
        ({"method": "theeta"}, "did you mean `theta`"),
        ({"method": {"item 0": "prophet"}}, "choose from auto"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(invmodels.InputError, match=message):
        invmodels.forecast(history_of([[1, 2, 3]]), **options)
