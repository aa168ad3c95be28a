"""Three policies priced alike."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import invmodels
from invmodels.analysis.comparison import compare, saving_by_cost
from invmodels.core.todays_policy import TODAY_COLUMNS
from invmodels.samples import SAMPLES
from tests.support.findings import says

STEEL = SAMPLES["steel"].items()
NONE = np.nan


def steel_with(*todays):
    """One row of steel for each (Q, r, T, R) given."""
    items = pd.concat([STEEL] * len(todays), ignore_index=True)
    items["item"] = [f"S{row}" for row in range(len(todays))]
    return items.assign(**pd.DataFrame(todays, columns=TODAY_COLUMNS))


def cost_by_hand(years, level, protection, lost=False):
    mean, sd = 2911 * protection, 783 * protection**0.5
    z = (level - mean) / sd
    short = sd * (stats.norm.pdf(z) - z * stats.norm.sf(z))
    stock = 2911 * years / 2 + level - mean + lost * short
    return (94_082_100 + 3_125_000 * short) / years + 1_500_000 * stock


def test_steel_as_published():
    row = compare(STEEL).savings().table.iloc[0]
    costs = row[["cost_continuous", "cost_periodic", "cost_today"]].astype(float) / 1e9
    assert costs.round(3).tolist() == [1.487, 2.014, 2.920]
    assert row["proposed_review"] == "continuous"
    assert row["yearly_saving"] == pytest.approx(1.432e9, rel=1e-3)
    assert row["fill_rate_today"] == pytest.approx(0.93, abs=1e-3)
    assert row["investment_change"] == pytest.approx((725.6 - 168) * 62_500_000, rel=1e-4)
    more_stock = (725.6 - 168) / 2 + 508.6 - 500
    assert row["mean_stock_value_change"] == pytest.approx(more_stock * 62_500_000, rel=1e-3)


def test_the_proposal_can_be_held_to_periodic_review():
    row = compare(STEEL).savings("periodic").table.iloc[0]
    assert row["yearly_saving"] == pytest.approx(2.920e9 - 2.014e9, rel=2e-3)
    assert pd.isna(row["order_quantity"])
    assert row["review_days"] == pytest.approx(68.0, abs=0.05)


def test_a_shortage_rule_replaces_the_items_own_in_all_three_policies():
    got = compare(STEEL.assign(shortage_rule="backorder"), "lost_sales").policies
    for name in ("today", "continuous"):
        quantity, level, cost = got[name].loc[0, ["order_quantity", "reorder_point", "cost_total"]]
        assert cost == pytest.approx(cost_by_hand(quantity / 2911, level, 1 / 12, lost=True))
    days, level, cost = got["periodic"].loc[0, ["review_days", "order_up_to", "cost_total"]]
    assert cost == pytest.approx(cost_by_hand(days / 365, level, days / 365 + 1 / 12, lost=True))


@pytest.mark.parametrize(
    ("stated", "expected", "note"),
    [
        ((NONE, NONE, 73, 1400), (0.2, 1400, 0.2 + 1 / 12), ""),
        ((0, 0, 73, 1400), (0.2, 1400, 0.2 + 1 / 12), ""),
        ((300, 500, 0, 0), (300 / 2911, 500, 1 / 12), ""),
        ((300, 500, 7, NONE), (300 / 2911, 500, 1 / 12), "`current_review_days` is left out"),
    ],
)
def test_todays_policy_is_read_from_whichever_columns_state_it(stated, expected, note):
    today = compare(steel_with(stated)).policies["today"].iloc[0]
    assert today["cost_total"] == pytest.approx(cost_by_hand(*expected))
    assert note in today["note"] if note else today["note"] == ""


@pytest.mark.parametrize(
    ("stated", "model"),
    [
        ((NONE, 500, NONE, 800), "min-max"),
        ((NONE, 900, 30, 1400), "min-max"),
        ((300, 500, 14, NONE), "continuous"),
    ],
)
def test_todays_exact_price_is_what_simulation_finds(stated, model):
    today = compare(steel_with(stated), method="exact").policies["today"]
    items = STEEL.assign(item="S0", check_days=stated[2])
    real = invmodels.simulate(model, items, today).table
    assert today["cost_total"][0] == pytest.approx(real["cost_total"][0], rel=0.02)
    assert today["fill_rate"][0] == pytest.approx(real["fill_rate"][0], abs=0.005)


def test_min_max_wins_for_lumpy_demand_once_all_are_priced_exactly():
    row = compare(STEEL, method="exact").savings().table.iloc[0]
    assert row["cost_min_max"] < row["cost_continuous"] < row["cost_periodic"]
    assert (row["proposed_review"], row["pricing_method"]) == ("min-max", "exact")
    assert pd.isna(row["order_quantity"])
    delivered = compare(STEEL).delivered().loc["proposed"]
    assert delivered["cost_total"] == pytest.approx(1.956e9, rel=1e-3)
    assert delivered["fill_rate"] == pytest.approx(0.9313, abs=1e-4)


def test_a_saving_counts_what_price_breaks_take_off_the_purchases():
    # 200 at a time cost 400 + 10,000 a year, and 1,000 cost 1,040 + 9,000.
    items = steel_with((200, 100, NONE, NONE)).assign(
        annual_demand=1000,
        annual_demand_sd=0,
        lead_time_days=36.5,
        order_cost=40,
        annual_holding_cost=2,
        unit_cost=10,
        price_breaks="1000: 9",
    )
    row = compare(items).savings().table.iloc[0]
    assert row[["order_quantity", "yearly_saving", "purchase_saving"]].to_list() == pytest.approx(
        [1000, 360, 1000]
    )
    # Two years' demand at each review has the discount already: 2,020 a year, against 1,040.
    periodic = items.assign(**dict(zip(TODAY_COLUMNS, (NONE, NONE, 730, 2100), strict=True)))
    assert compare(periodic).savings().table["yearly_saving"].item() == pytest.approx(980)


def test_a_decision_that_today_leaves_open_takes_its_best_value():
    today = compare(steel_with((168, NONE, NONE, NONE))).policies["today"].iloc[0]
    least = cost_by_hand(168 / 2911, np.arange(243, 1200, 0.1), 1 / 12).min()
    assert today["cost_total"] == pytest.approx(least)
    assert says(today["note"], "blank_optimized")


def test_a_catalogue_is_sorted_by_saving_and_totalled_like_for_like():
    items = steel_with(
        (600, 500, NONE, NONE),
        (NONE, NONE, NONE, NONE),
        (168, 500, NONE, NONE),
        ("lots", 500, NONE, NONE),
        (100, 0, NONE, NONE),
        (168, 500, NONE, NONE),
        (NONE, 900, NONE, 400),
    )
    items.loc[5, "order_cost"] = -1
    comparison = compare(items)
    table = comparison.savings().table.set_index("item")
    assert table["yearly_saving"].dropna().index.tolist() == ["S2", "S0"] == list(table.index[:2])
    assert table["status"].eq("ok").sum() == 6
    for item, words in {
        "S3": "lots",
        "S4": "cannot price",
        "S5": "`order_cost`",
        "S6": "below",
    }.items():
        assert words in table.loc[item, "note"]
    totals, counted = comparison.totals()
    assert counted == 2
    assert totals.loc["continuous", "cost_total"] == pytest.approx(2 * 1.4873e9, rel=1e-4)
    by_hand = cost_by_hand(np.array([600, 168]) / 2911, 500, 1 / 12).sum()
    assert totals.loc["today", "cost_total"] == pytest.approx(by_hand)


def test_a_policy_that_is_cheaper_only_by_missing_the_target_says_so():
    items = steel_with((700, 300, NONE, NONE)).assign(shortage_cost=NONE, fill_rate_target=0.99)
    row = compare(items).savings().table.iloc[0]
    assert row["yearly_saving"] < 0 < row["fill_rate_change"]
    assert "only by breaking a target" in row["note"]


def test_one_kind_of_review_may_fail_alone():
    comparison = compare(STEEL.assign(min_order_quantity=500, review_days=7))
    assert "No periodic review" in comparison.savings().table["note"].iloc[0]
    assert set(comparison.totals()[0].index) == {"today", "continuous", "min-max", "proposed"}
    assert comparison.curves(5)["continuous"].notna().all()


def test_curves_bottom_out_at_the_optima_and_add_up_over_items():
    one, three = compare(STEEL).curves(200), compare(pd.concat([STEEL] * 3)).curves(200)
    assert one[["continuous", "periodic"]].min().tolist() == pytest.approx(
        [1.4873e9, 2.014e9], rel=1e-4
    )
    assert one["review_days"].min() < 168 / 2911 * 365
    assert three["periodic"].tolist() == pytest.approx((3 * one["periodic"]).tolist())


def test_a_gap_too_small_to_matter_names_no_winner_and_keeps_todays_kind():
    items = steel_with((NONE, NONE, NONE, NONE), (NONE, 500, NONE, 700), (168, 500, NONE, NONE))
    table = compare(items.assign(annual_demand_sd=100), method="exact").savings().table
    table = table.set_index("item").sort_index()
    gaps = table["cost_min_max"] / table["cost_continuous"] - 1
    assert gaps.abs().between(1e-7, 0.005).all()
    assert table["proposed_review"].to_list() == ["continuous", "min-max", "continuous"]
    assert table["equally_cheap"].to_list() == ["min-max", "continuous", "min-max"]
    assert compare(STEEL).savings().table["equally_cheap"].item() == ""


@pytest.mark.parametrize(
    ("part", "column"),
    [
        ("cost_ordering", "order_cost"),
        ("cost_holding", "annual_holding_cost"),
        ("cost_shortage", "shortage_cost"),
    ],
)
def test_the_saving_under_another_cost_is_that_of_pricing_both_policies_again(part, column):
    compared = compare(STEEL)
    line = saving_by_cost(compared.totals()[0], "today").loc[part]
    today = pd.DataFrame({"item": ["Steel"], "order_quantity": 168, "reorder_point": 500})

    def saving_at(factor):
        items = STEEL.assign(**{column: STEEL[column] * factor})
        old, new = (
            invmodels.continuous.evaluate(items, policy[list(today)], method="textbook").table
            for policy in (today, compared.proposal())
        )
        return (old["cost_total"] - new["cost_total"]).item()

    assert saving_at(0.5) == pytest.approx(line["saving"] - 0.5 * line["slope"])
    if part == "cost_holding":  # only this cost is higher under the proposal
        assert saving_at(line["break_even"]) == pytest.approx(0, abs=1)
    else:
        assert np.isnan(line["break_even"])
