import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import lilliefors

import invmodels
from invmodels.demand.distribution_choice import better_than_normal, recommend
from invmodels.demand.normality import chi_square_classes, normality_tests
from invmodels.samples import SAMPLES
from tests.support.histories import history_of


def samples(count):
    random = np.random.default_rng(count)
    size = (8, count)
    rows = np.vstack(
        [random.normal(50, 9, size), random.gamma(2, 9, size), random.poisson(3, size)]
    )
    return rows[rows.std(axis=1) > 0]


@pytest.mark.parametrize("count", [3, 4, 5, 6, 11, 12, 24, 60, 240])
def test_shapiro_wilk_agrees_with_scipy(count):
    values = samples(count)
    ours, theirs = normality_tests(values), stats.shapiro(values, axis=1)
    assert ours["shapiro_w"] == pytest.approx(theirs.statistic, abs=1e-7)
    assert ours["shapiro_p"] == pytest.approx(theirs.pvalue, abs=1e-5)


@pytest.mark.parametrize("count", [5, 12, 24, 60, 240])
def test_lilliefors_agrees_with_statsmodels(count):
    values = samples(count)
    ours = normality_tests(values)
    for row, d, p in zip(values, ours["ks_d"], ours["ks_p"], strict=True):
        their_d, their_p = lilliefors(row, pvalmethod="approx")
        assert d == pytest.approx(their_d)
        # Above 0.1 theirs interpolates in a coarse table; the next test is the stricter one.
        assert p == (pytest.approx(their_p) if p < 0.1 else pytest.approx(their_p, abs=0.06))


@pytest.mark.parametrize("count", [8, 12, 60, 240])
def test_lilliefors_p_values_are_uniform_on_normal_demand(count):
    chances = normality_tests(np.random.default_rng(9).normal(size=(10_000, count)))["ks_p"]
    levels = np.array([0.05, 0.2, 0.36, 0.58, 0.8])
    assert (chances[:, None] < levels).mean(axis=0) == pytest.approx(levels, abs=0.02)


@pytest.mark.parametrize("count", [12, 25, 60])
def test_chi_square_agrees_with_scipy(count):
    values = samples(count)
    ours, classes = normality_tests(values), chi_square_classes(count)
    for at, row in enumerate(values):
        edges = stats.norm.ppf(np.linspace(0, 1, classes + 1), row.mean(), row.std(ddof=1))
        theirs = stats.chisquare(np.histogram(row, edges)[0], ddof=2)
        assert (ours["chi_square"][at], ours["chi_square_p"][at]) == pytest.approx(tuple(theirs))


def test_unknown_months_are_left_out():
    values = samples(30)
    values[np.random.default_rng(0).random(values.shape) < 0.3] = np.nan
    theirs = [stats.shapiro(row[~np.isnan(row)]).statistic for row in values]
    assert normality_tests(values)["shapiro_w"] == pytest.approx(theirs)


def test_eight_fabrics_are_rejected_though_plain_kolmogorov_smirnov_passes_them_all():
    history = SAMPLES["fabric"].history()
    table = invmodels.describe(history).table
    assert (table["normality"] == "rejected").sum() == 8
    assert (table["ks_p"] < 0.05).sum() == 8
    assert (stats.kstwo.sf(table["ks_d"], 12) > 0.05).all()


def test_short_and_constant_histories_get_no_verdict():
    values = history_of({"short": [1, 1, 1, 1, 1, 1, 90], "constant": [0.1] * 20}).to_numpy()
    assert list(normality_tests(values)["normality"]) == ["untested", "untested"]


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("normal", (200, 30), "normal"),
        ("poisson", (200,), "normal"),
        ("gamma", (1.5, 80), "gamma"),
        ("poisson", (1.5,), "poisson"),
        ("negative_binomial", (0.5, 0.2), "negative_binomial"),
        ("binomial", (8, 0.9), "normal"),
        ("beta", (8, 1), "normal"),
    ],
)
def test_the_recommendation_usually_names_the_source(name, arguments, expected):
    values = getattr(np.random.default_rng(1), name)(*arguments, (300, 60)).astype(float)
    assert (recommend(values, normality_tests(values)) == expected).mean() > 0.85


def test_a_model_page_hears_only_of_items_that_are_plainly_not_normal():
    history = SAMPLES["fabric"].history()
    assert better_than_normal(history, "dobby") == "gamma"
    assert better_than_normal(history, "kpc") is None
    assert better_than_normal(history, "not there") is None
    assert better_than_normal(None, "dobby") is None
