"""A warehouse and its branches: sources, levels, transfers and the backtest."""

import numpy as np
import pandas as pd
import pytest

from invmodels import Ambiguous, InputError, backtest, plan
from invmodels.planning.orders.projection import EXCESS
from invmodels.planning.report.lists import order_list
from invmodels.simulation import replay
from invmodels.simulation.supply_tree import SupplyTree, share_out
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import plan_workspace
from invmodels.workspace.workspace import Workspace
from tests.support.findings import codes
from tests.support.networks import random_network, sales, stocks

STEADY = sales({"North": 100, "South": 50}).iloc[:, -12:]
NOISY = sales({"North": 100, "South": 50, "East": 200, "West": 20}, 0.3, seed=4)


def by_location(made):
    return made.table.set_index("location")


def sent(made):
    lines = made.transfers.groupby(["from_location", "to_location"])["quantity"].sum()
    return lines.to_dict()


def test_branches_are_sent_what_restores_their_levels_and_only_the_warehouse_buys():
    made = plan(STEADY, stocks({"Main": 200, "North": 30, "South": 10}))
    rows = by_location(made)
    north, south = rows.loc[["North", "South"], "order_up_to"] - [30, 10]
    assert sent(made) == {("Main", "North"): north, ("Main", "South"): south}
    assert list(made.transfers)[:5] == [
        "item",
        "from_location",
        "to_location",
        "quantity",
        "due_date",
    ]
    assert set(made.transfers["due_date"]) == {"2026-12-06"}
    # The network must last the 60 + 5 days of supply and a month between plans: 469, less 5%.
    assert 240 + rows.loc["Main", "order_now"] == pytest.approx(469, rel=0.06)
    assert rows["order_value"].isna().to_list() == [False, True, True]
    assert order_list(made.table)["location"].to_list() == ["Main"]
    assert made.purchases["purchase_units"][0] == rows.loc["Main", "order_now"]
    paid = made.projection.groupby("location")["payment"].sum()
    assert paid["North"] == paid["South"] == 0 < paid["Main"]


def test_a_full_warehouse_or_full_branches_buy_nothing():
    for on_hand in (
        {"Main": 2000, "North": 0, "South": 0},
        {"Main": 0, "North": 900, "South": 500},
    ):
        assert by_location(plan(STEADY, stocks(on_hand))).loc["Main", "order_now"] == 0


def test_a_short_warehouse_serves_the_emptiest_branch_first_and_buys_for_the_rest():
    made = plan(STEADY, stocks({"Main": 40, "North": 0, "South": 40}))
    assert sent(made) == {("Main", "North"): 40}
    assert "source_short" in codes(made)
    assert "source_short" in made.attention["concern"].to_list()
    rows, supplied = by_location(made), plan(STEADY, stocks({"Main": 200, "North": 0, "South": 40}))
    assert rows.loc["North", "transfer_waiting"] == rows.loc["North", "order_up_to"] - 40
    assert rows.loc["Main", "order_now"] == by_location(supplied).loc["Main", "order_now"] + 160


def test_sharing_out_lifts_positions_to_one_share_of_their_levels():
    # Levels of 100 and 1,200, at 0 and 900: 100 more brings both to 10/13 of them.
    asked, position, source = np.array([100.0, 300.0]), np.array([0.0, 900.0]), np.zeros(2, int)

    def shares(step, kept=0.0):
        stock = np.array([100.0])
        return share_out(asked, position, np.full(2, step), source, stock, np.array([kept]))

    assert shares(0) == pytest.approx([1000 / 13, 300 / 13])
    assert shares(1).tolist() == [77, 23]
    assert shares(30).tolist() == [60, 30]
    assert shares(0, kept=100).tolist() == [50, 0]


def test_a_replay_follows_a_hand_calculation():
    # Month 2: the branch asks for 10 and gets the 4 in stock. The source buys 10, for month 3.
    found = replay(
        [[0, 0, 0], [10, 10, 10]],
        [4, 10],
        lead_time_days=[365 / 12, 0],
        source=[-1, 0],
        lost_sales=True,
    )
    assert found.served[1] == pytest.approx([10, 4, 10])
    assert found.ordered == pytest.approx(np.array([[0, 10, 4], [0, 4, 10]]))


@pytest.mark.parametrize("seed", range(4))
def test_a_replay_conserves_stock_in_any_tree(seed):
    random, count = np.random.default_rng(seed), 30
    source = np.array([random.integers(-1, at) if at else -1 for at in range(count)])
    demand = np.pad(random.poisson(9, (count, 12)), ((0, 0), (0, 12))).astype(float)
    levels = np.where(np.arange(24) < 12, random.integers(0, 80, (count, 1)), np.nan)
    terms = {
        "review_days": random.choice([7, 30], count),
        "pack_size": random.choice([0, 4], count),
    }
    lead = random.integers(0, 50, count)
    found = replay(demand, levels, lead_time_days=lead, source=source, lost_sales=True, **terms)
    passed_on = SupplyTree(source).at_source(found.ordered.sum(axis=1))
    left = levels[:, 0] + found.ordered.sum(axis=1) - passed_on - found.served.sum(axis=1)
    assert found.closing_stock[:, -1] == pytest.approx(left, abs=1e-6)
    assert found.backordered.max() < 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_conserves_stock_in_any_network(seed):
    history, items = random_network(seed)
    # With an odd seed, A is made from 2 of B, and B from 0.5 of C, wherever they have no source.
    takes = np.array([[0, 2, 0], [0, 0, 0.5], [0, 0, 0]]) * (seed % 2)
    usage = pd.DataFrame({"product": ["A", "B"], "material": ["B", "C"], "quantity": [2, 0.5]})
    made = plan(history, items, usage=usage if takes.any() else None)
    assert set(made.table["status"]) <= {"ok", "no_demand"}
    on_hand = items.set_index(["item", "location"])["on_hand"]
    leaving = made.transfers.groupby(["item", "from_location"])["quantity"].sum()
    assert (leaving <= on_hand[leaving.index] + 1e-9).all()
    assert (leaving > 0).all()

    stages, year = made.stages, made.stages.projection
    moved, tree = year.deliveries, stages.catalogue.network.tree
    arrived = year.by_period(moved.due, moved.quantity)
    change = np.diff(year.closing, prepend=on_hand.to_numpy()[:, None])
    assert change == pytest.approx(arrived - year.demand + year.lost, abs=1e-6)
    # What leaves one location is on its way to another, so only what is new, used or sold counts.
    item = pd.factorize(items["item"])[0]
    sold = (stages.demand.own[:, :12].sum(axis=1) - year.lost.sum(axis=1)) @ np.eye(3)[item]
    new, late = (
        (tree.source[moved.rows] < 0) & (moved.source != EXCESS),
        moved.due >= year.edges[-1],
    )
    stocked = items["location"].isin(items["location"][items["item"] == "B"]) | (item > 0)
    stocked &= items["location"].isin(items["location"][items["item"] == "C"]) | (item != 1)

    def total(which):
        return np.bincount(item[moved.rows], moved.quantity * which, 3)

    gained = total(new & ~late) - total(new & stocked.to_numpy()[moved.rows]) @ takes - sold
    assert np.bincount(item, change.sum(axis=1)) + total(~new & late) == pytest.approx(
        gained, abs=1e-5
    )
    only_sends = tree.is_source & ~stages.demand.own.any(axis=1) & ~stages.catalogue.links.material
    assert (year.closing[only_sends] > -1e-6).all()


def test_the_order_of_the_rows_plays_no_part():
    history, items = random_network(7)
    first, second = plan(history, items), plan(history[::-1], items[::-1])
    pd.testing.assert_frame_equal(first.transfers, second.transfers)
    assert first.table["order_up_to"].to_list() == pytest.approx(second.table["order_up_to"][::-1])


def test_a_catalogue_with_no_links_plans_as_its_rows_would_under_codes_of_their_own():
    on_hand = dict.fromkeys(NOISY.index.get_level_values("location"), 60)
    located = plan(NOISY, stocks(on_hand, source=""))
    apart = stocks(on_hand).drop(columns=["item", "source"]).rename(columns={"location": "item"})
    alone = plan(NOISY.droplevel("item").rename_axis("item"), apart)
    figures = alone.table.select_dtypes("number")
    pd.testing.assert_frame_equal(located.table.select_dtypes("number"), figures)
    assert located.transfers.empty
    assert alone.transfers.empty


def test_a_branch_allows_for_the_delays_of_its_warehouse():
    items = stocks(dict.fromkeys(["Main", "North", "South", "East", "West"], 0))

    def branch_levels(level):
        fixed = items.assign(fixed_order_up_to=[level, *[np.nan] * 4])
        return plan(NOISY, fixed).table["order_up_to"][1:].sum()

    # With nothing at the warehouse, the branches cover its two months of 370 as well.
    assert branch_levels(0) - branch_levels(5000) == pytest.approx(2 * 370, rel=0.3)


def test_the_promise_counts_customers_only_and_holds_in_a_backtest_on_less_stock():
    rates = {"North": 100, "South": 50, "East": 200, "West": 20}
    history = pd.concat(sales(rates, 0.3, seed, f"I{seed}") for seed in range(25))
    on_hand = dict.fromkeys(["Main", *rates], 0)
    items = pd.concat(stocks(on_hand, f"I{seed}") for seed in range(25))
    made = plan(history, items.drop(columns="on_hand"))
    branches = made.table[made.table["location"] != "Main"]
    served = np.average(branches["fill_rate"], weights=branches["monthly_forecast"])
    assert made.fill_rate == pytest.approx(served, abs=0.002) == pytest.approx(0.95, abs=0.005)
    assert made.table["fill_rate"].min() < 0.8  # the warehouse's own is far lower

    found = backtest(history, items)
    network = found.table.iloc[0]
    alone = backtest(history, items[items["source"] != ""].assign(source="", lead_time_days=65))
    assert network["delivered_fill_rate"] == pytest.approx(0.95, abs=0.025)
    assert network["mean_stock"] < 0.9 * alone.table["mean_stock"][0]
    assert found.monthly.query("location == 'Main'")["demand"].sum() == 0


def test_an_adjustment_at_a_branch_reaches_the_warehouses_purchase_and_level():
    items = stocks({"Main": 200, "North": 100, "South": 50})
    months = {"item": "A", "location": "North", "month": ["2027-02"], "factor": 3}
    for table, column in ((items, "order_now"), (items.drop(columns="on_hand"), "order_up_to")):
        before, after = (
            plan(STEADY, table, adjustments=given).table[column][0]
            for given in (None, pd.DataFrame(months))
        )
        assert after - before == pytest.approx(200, rel=0.15)


def test_a_location_with_stock_and_no_sales_is_a_question():
    linked = stocks({"Main": 200, "North": 30, "South": 10})
    items = linked.drop(columns="source")
    with pytest.raises(Ambiguous) as asked:
        plan(STEADY, items)
    assert (asked.value.option, asked.value.choices) == ("source", ["Main", "none"])
    answered = plan(STEADY, items, source="main")
    pd.testing.assert_frame_equal(answered.table, plan(STEADY, linked).table)
    assert set(plan(STEADY, items, source="none").transfers["transfer_kind"]) == {"excess"}
    # One unsold item at a location that sells others is only dead stock.
    other = pd.concat([STEADY, sales({"Main": 5}, item="B")])
    assert len(plan(other, pd.concat([items, items[:1].assign(item="B")])).table) == 4


def test_a_source_that_cannot_be_followed_is_named():
    items = stocks({"Main": 200, "North": 30, "South": 10})
    with pytest.raises(InputError, match=r"A @ Main → A @ North|A @ North → A @ Main"):
        plan(STEADY, items.assign(source=["North", "Main", "Main"]))
    with pytest.raises(InputError, match="Depot"):
        plan(STEADY, items.drop(columns="source"), source="Depot")
    table = plan(STEADY, items.assign(source=["Supplier", " MAIN ", "Mian"])).table
    assert table["status"].to_list() == ["invalid"] * 3  # Main may have to buy for South
    assert "Mian" in table["note"][2]
    assert set(plan(STEADY, items.assign(lead_time_days=[-1, 5, 5])).table["status"]) == {"invalid"}
    uncounted = plan(STEADY, items.assign(on_hand=[np.nan, 30, 10]))
    assert uncounted.transfers.empty
    assert "source_uncounted" in codes(uncounted)


def test_a_suppliers_terms_do_not_size_a_transfer():
    items = stocks({"Main": 200, "North": 30, "South": 10}, unit_cost=[2, np.nan, np.nan])
    made = plan(STEADY, items, min_order_quantity=600, min_order_value=1000)
    assert by_location(made).loc["Main", "order_now"] >= 600
    assert len(made.transfers) == 2
    assert made.transfers["quantity"].max() < 150
    assert made.table["stock_value"].notna().all()


def test_excess_is_used_before_buying_unless_it_is_needed_soon():
    def two_sites(south, **more):
        return plan(
            STEADY, stocks({"North": 10, "South": south}, source="", lead_time_days=30), **more
        )

    bought = by_location(two_sites(900, share_excess="no")).loc["North", "order_now"]
    made = two_sites(900)
    assert bought > 150
    assert sent(made) == {("South", "North"): bought}
    assert made.table["order_now"].to_list() == [0, 0]
    assert made.purchases["purchase_units"][0] == 0
    # South's level is about 100, and it sells 150 in three months.
    assert two_sites(240).transfers.empty
    part = two_sites(300)
    assert 40 < part.transfers["quantity"].item() == bought - part.table["order_now"][0] < 60


def test_an_overstocked_branch_serves_the_others_before_the_network_buys():
    made = plan(STEADY, stocks({"Main": 0, "North": 0, "South": 4000}))
    assert set(sent(made)) == {("South", "North"), ("South", "Main")}
    assert made.table["order_now"].sum() == 0


USUAL = {"Main": 200, "North": 30, "South": 10}


def test_a_unit_may_be_spelled_in_any_way_but_another_unit_stops_the_whole_network():
    assert sent(plan(STEADY, stocks(USUAL, unit=["pcs", "Nos", "piece"]))) == sent(
        plan(STEADY, stocks(USUAL))
    )
    # Else the warehouse would buy a kilogram for each gram that South sells.
    assert set(plan(STEADY, stocks(USUAL, unit=["kg", "Kg", "g"])).table["status"]) == {"invalid"}


def test_an_open_order_with_no_location_is_for_the_one_that_buys():
    coming = pd.DataFrame({"item": ["A"], "quantity": 100, "due_date": "2026-12-20"})
    before, after = (plan(STEADY, stocks(USUAL), open_orders=some) for some in (None, coming))
    assert (before.table["order_now"] - after.table["order_now"]).to_list() == [100, 0, 0]


def test_a_suppliers_lateness_is_not_that_of_a_transfer():
    everywhere, at_main = (stocks(USUAL, lead_time_sd_days=sd) for sd in (15, [15, 0, 0]))
    assert sent(plan(STEADY, everywhere)) == sent(made := plan(STEADY, at_main))
    # 15 days of the branches' 150 a month.
    assert made.table["span_demand_sd"][0] == pytest.approx(75, rel=0.03)


def test_a_transfer_as_slow_as_the_supplier_is_a_warning():
    assert "transfer_as_slow" not in codes(plan(STEADY, stocks(USUAL)))
    assert "transfer_as_slow" in codes(plan(STEADY, stocks(USUAL).assign(lead_time_days=60)))


def test_nothing_is_bought_until_it_is_known_who_supplies_a_location_that_sells():
    items = stocks(USUAL)
    space = Workspace(history=STEADY, items=items[:2])
    data = dataset_of(space)
    data.set_for_all("lead_time_days", 5)
    for made in (plan(STEADY, items[:2]), plan_workspace(space)):
        assert made.table["status"][0] == "invalid"
        assert "A @ South" in made.table["note"][0]
    data.set_values("source", {"A @ South": "none"})
    assert set(plan_workspace(space).table["status"]) == {"ok"}
    data.set_values("source", {"A @ South": "Main"})
    data.set_values("on_hand", {"A @ South": USUAL["South"]})
    assert plan_workspace(space).table["order_now"].equals(plan(STEADY, items).table["order_now"])


def test_a_location_that_has_closed_needs_no_row():
    history = STEADY.copy()
    history.iloc[1, -3:] = 0
    assert set(plan(history, stocks(USUAL)[:2]).table["status"]) == {"ok"}


def test_an_item_that_the_named_source_lacks_is_not_bought_on_a_transfers_lead_time():
    items = stocks(USUAL)
    both = pd.concat([items, items[1:].assign(item="B")]).assign(source=[""] * 4 + ["none"])
    made = plan(pd.concat([STEADY, STEADY.rename({"A": "B"})]), both, source="Main")
    assert made.table["status"].to_list() == ["ok", "ok", "ok", "invalid", "ok"]


def test_a_replaced_items_stock_is_sent_first_and_under_its_own_code():
    old = stocks(USUAL | {"Main": 100}, replaced_by="B")
    made = plan(STEADY, pd.concat([old, stocks({"Main": 500, "North": 0, "South": 0}, "B")]))
    asked = made.table["order_now"].tail(2).sum()
    assert made.transfers.groupby("item")["quantity"].sum().to_dict() == {
        "A": 100,
        "B": asked - 100,
    }


@pytest.mark.parametrize(("last_day", "usable"), [("2026-12-03", 0), ("2027-01-05", 150)])
def test_a_warehouses_lot_counts_only_if_the_branches_can_sell_it_in_time(last_day, usable):
    # It reaches them on 6 December, and they sell 150 a month.
    made = plan(STEADY, stocks(USUAL | {"Main": 1000}, expiry_date=[last_day, "", ""]))
    assert made.table["expiring_stock"][0] == pytest.approx(1000 - usable, abs=4)
    assert made.transfers.empty == (usable == 0)


def test_no_stock_idles_at_a_short_source_for_want_of_a_whole_pack_or_lot():
    items = stocks({"Main": 50, "North": 0, "South": 0})
    assert sent(plan(STEADY, items.assign(pack_size=[1, 120, 1]))) == {("Main", "South"): 50}
    lots = items.assign(
        fixed_reorder_point=[None, 40, None], fixed_order_quantity=[None, 150, None]
    )
    found = sent(plan(STEADY, lots))
    assert sum(found.values()) == 50 > found["Main", "North"] > 0


def test_a_branch_that_is_served_today_does_not_run_out_by_its_sources_usual_delay():
    items = stocks({"Main": 900, "North": 40, "South": 20}, fixed_order_up_to=[0, None, None])
    # They have 12 days of stock, and the transfer takes 5.
    assert plan(STEADY, items).table["stockout_risk"].max() < 0.5


def test_a_branch_is_told_when_its_source_will_never_send():
    made = plan(STEADY, stocks(USUAL | {"Main": 0}, discontinued=["yes", "", ""]))
    assert made.attention["concern"].to_list().count("source_short") == 2


def test_a_sources_levels_of_another_day_are_no_change_to_look_into():
    before = plan(STEADY, stocks({"Main": 0, "North": 2000, "South": 900}, share_excess="no"))
    made = plan(STEADY, stocks(USUAL), previous=before.table)
    assert made.table["order_up_to"][0] > before.table["order_up_to"][0] == 0
    assert "large_change" not in made.attention["concern"].to_list()


def test_a_warehouse_lasts_as_long_as_the_stock_of_its_network():
    # It sends all of its 110 today. With the branches' 40, they are December's sales.
    table = plan(STEADY, stocks(USUAL | {"Main": 110})).table
    assert table["days_of_stock"][0] == pytest.approx(31)
