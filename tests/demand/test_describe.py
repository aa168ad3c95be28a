import numpy as np
import pandas as pd
import pytest

import invmodels
from invmodels.core.columns import COLUMNS
from invmodels.demand.classes import abc_classes, class_grid
from invmodels.samples import SAMPLES
from tests.support.histories import NAN, awkward_history, history_of


def described(rows, items=None, **options):
    return invmodels.describe(history_of(rows), items, **options).table.set_index("item")


def test_three_fabrics_are_class_a_with_most_of_the_spend():
    fabric = SAMPLES["fabric"]
    table = invmodels.describe(fabric.history(), fabric.items()).table
    assert list(table["item"][table["abc_class"] == "A"]) == ["Katun", "kpc", "ksm"]
    counts, shares = class_grid(table, "annual_spend")
    assert (counts.loc["A"].sum(), counts.sum(axis=None)) == (3, 11)
    assert shares.loc["A"].sum() == pytest.approx(0.779, abs=5e-4)


@pytest.mark.parametrize(
    ("spend", "expected"),
    [
        ([5, 80, 15], "CAB"),
        ([97, 2, 1], "ACC"),
        ([50, 46, 4], "ABC"),
        ([70, 10, 10, 10], "AAAA"),
        ([4], "A"),
        ([0, 0], "CC"),
        ([9, NAN, 0], "AC"),
    ],
)
def test_abc_edges(spend, expected):
    assert "".join(abc_classes(spend)) == expected


def test_statistics_and_errors_by_hand():
    row = described([[10, 20, 30, 40, 20]], method="moving_average").iloc[0]
    # The forecasts are 20 and 30, so the errors are +20 and −10.
    expected = {"months": 5, "mean": 24, "sd": 130**0.5, "trend": 4, "months_scored": 2}
    expected |= {"me": 5, "mad": 15, "mse": 250, "mape": 0.5, "mase": 15 / 12.5}
    assert row[list(expected)].to_dict() == pytest.approx(expected)


def test_a_zero_blanks_mape_but_not_mase():
    row = described([[3, 3, 3, 0]], method="moving_average").iloc[0]
    assert np.isnan(row["mape"])
    assert row["mase"] == pytest.approx(3)


def test_patterns_and_xyz_classes():
    table = described([[9, 11] * 8, [1, 20] * 8, [0, 0, 5, 0] * 4, [0, 1, 0, 30] * 4])
    assert list(table["pattern"]) == ["smooth", "erratic", "intermittent", "lumpy"]
    assert "".join(table["xyz_class"]) == "XYZZ"


def test_trend_season_and_outliers_are_found_and_seldom_imagined():
    noise = np.random.default_rng(2).normal(200, 15, (400, 48))
    steady = described(noise)
    assert (steady["trend_direction"] != "unclear").mean() < 0.08
    assert (steady["seasonality"] > 0).mean() < 0.08
    assert (steady["outliers"] > 0).mean() < 0.08

    shaped = described((noise - np.arange(48)) * (1 + 0.4 * np.sin(np.arange(48) * np.pi / 6)))
    assert (shaped["trend_direction"] == "falling").mean() > 0.95
    assert shaped["trend"].mean() == pytest.approx(-1, abs=0.05)
    assert shaped["seasonality"].mean() == pytest.approx(0.8, abs=0.05)
    assert (shaped["outliers"] > 0).mean() < 0.08

    noise[:, 14] = 600
    spiked = described(noise)
    assert spiked["note"].str.contains("2021-03").all()
    assert spiked["mean"].to_numpy() == pytest.approx(noise.mean(axis=1))


def test_a_step_is_no_outlier_and_a_spike_in_constant_demand_is():
    table = described([[100] * 10 + [300] * 10, [100] * 10 + [900] + [100] * 9])
    assert list(table["outliers"]) == [0, 1]


def test_awkward_histories():
    table = invmodels.describe(awkward_history()).table
    assert set(table) <= set(COLUMNS)
    assert not np.isinf(table.select_dtypes("number")).any(axis=None)
    table = table.set_index("item")
    status = table["status"]
    assert status[status != "ok"].to_dict() == {"unknown": "invalid", "zero": "no_demand"}
    assert "Only 3 months" in table.loc["three months", "note"]
    assert "opens with a long run of zeros" in table.loc["launched", "note"]
    assert "discontinued" in table.loc["discontinued", "note"]
    assert list(table.loc[["lumpy", "one sale", "constant"], "note"]) == [""] * 3
    assert list(table.loc["constant", ["sd", "trend", "seasonality"]]) == [0, 0, 0]
    assert table.loc["ended early", "months_scored"] == 12


@pytest.mark.parametrize("months", [1, 2, 3, 4, 12, 13, 18])
def test_every_length_of_history(months):
    history = awkward_history().iloc[:, -months:]
    table = invmodels.describe(history).table
    np.testing.assert_allclose(table["mean"], history.mean(axis=1))
    assert table["months_scored"].max() == min(max(months - 3, 0), 12)


def test_costs_rank_the_items_and_their_absence_is_noted():
    history = history_of({"bolt": [90, 110], "motor": [1, 3], "belt": [5, 5], "nut": [1, 1]})
    items = pd.DataFrame(
        {"item": ["motor", "bolt", "belt", "ghost"], "unit_cost": [500, 1, "ask", 2]}
    )
    result = invmodels.describe(history, items)
    assert list(result.table["abc_class"].fillna("")) == ["C", "A", "", ""]
    assert list(result.table["status"]) == ["ok", "ok", "invalid", "ok"]
    assert "`unit_cost`" in result.table["note"][2]
    assert "(ghost)" in result.notes[0]
    assert "(belt, nut)" in result.notes[1]

    filled = invmodels.describe(history, items, unit_cost=3).table
    np.testing.assert_array_equal(filled["annual_spend"], [1200, 12000, NAN, 36])
    by_quantity = invmodels.describe(history)
    assert by_quantity.table["abc_class"][0] == "A"
    assert "rank by quantity" in by_quantity.notes[0]


@pytest.mark.parametrize("cutoffs", [(80, 95), (0.9, 0.5), 0.8, "most", (0.8, NAN)])
def test_bad_cutoffs_are_refused(cutoffs):
    with pytest.raises(invmodels.InputError, match=r"`abc_cutoffs`.*two rising shares"):
        described([[1, 2]], abc_cutoffs=cutoffs)
