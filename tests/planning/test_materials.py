"""Products and their materials, planned together."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from invmodels import Ambiguous, InputError, backtest, plan, read_demand, read_items, read_usage
from invmodels.cli import main
from invmodels.planning.report import lists
from invmodels.planning.report.making import material_needs, stopped_products
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import plan_workspace
from invmodels.workspace.workspace import Override, Workspace
from tests.support.findings import codes

FAULTS = Path(__file__).parent / "faults"
MONTHS = pd.period_range(end="2026-11", periods=24, freq="M")


def sales(**monthly):
    return pd.DataFrame([np.broadcast_to(v, 24) for v in monthly.values()], list(monthly), MONTHS)


def recipes(*lines, more=()):
    return pd.DataFrame(lines, columns=["product", "material", "quantity", *more])


def stock(more=(), **rows):
    columns = ["item", "lead_time_days", "on_hand", *more]
    table = pd.DataFrame([(name, *row) for name, row in rows.items()], columns=columns)
    return table.assign(unit_cost=1.0)


def shirts(shirt=0, cloth=0, **options):
    """A shirt takes 2 of cloth. 100 sell a month, and its fixed level is one month's sales."""
    items = stock(["fixed_order_up_to"], shirt=(0, shirt, 100), cloth=(45, cloth, None))
    return plan(sales(shirt=100.0), items, usage=recipes(("shirt", "cloth", 2)), **options)


def by_item(made, column):
    return made.table.set_index("item")[column].to_dict()


def by_period(made, column):
    return made.projection.pivot(index="item", columns="period", values=column)


def garments(items):
    history = read_demand(FAULTS / "garment_demand.csv").table
    usage = read_usage(FAULTS / "garment_usage.csv").table
    return history, read_items(FAULTS / f"garment_{items}.csv").table, usage


def test_a_material_covers_each_order_that_starts_before_its_next_delivery():
    # The next cloth order lands on day 76. Shirts start on days 0, 31 and 62, and take 200 each.
    made = shirts(cloth=250)
    assert by_item(made, "order_now") == {"shirt": 100, "cloth": 350}
    assert by_item(made, "stock_position")["cloth"] == 50
    assert by_item(made, "run_out_date")["cloth"] == "2027-01-01"
    assert by_item(made, "days_of_stock")["cloth"] == 31


def test_products_in_stock_put_off_their_materials():
    made = shirts(shirt=600)
    assert by_item(made, "order_now") == {"shirt": 0, "cloth": 0}
    ordered = by_period(made, "planned_order")
    first = (ordered > 0).idxmax(axis=1).astype(str)
    assert first.to_dict() == {"shirt": "2027-06", "cloth": "2027-04"}
    assert (by_period(made, "closing_stock").loc["cloth"] >= 0).all()


def test_what_is_made_is_no_purchase():
    made = shirts(cloth=250, min_order_value=150)
    assert by_item(made, "supply") == {"shirt": "make", "cloth": "buy"}
    assert by_item(made, "order_now")["shirt"] == 100
    assert made.table["order_value"].sum() == 350
    assert lists.order_list(made.table)["item"].to_list() == ["cloth"]
    assert made.make_list[["item", "order_now", "can_make"]].values.tolist() == [
        ["shirt", 100, 100]
    ]


def test_a_short_material_names_what_it_stops_and_limits_what_can_start():
    made = shirts(cloth=50)
    assert made.make_list[["can_make", "short_of"]].values.tolist() == [[25, "cloth"]]
    assert stopped_products(made.stages) == ["", "shirt"]
    assert "shirt" in made.attention.set_index("item").loc["cloth", "detail"]
    needs = material_needs(made.stages, 1).head(2)
    assert needs.values.tolist() == [
        ["shirt", "2026-12-01", 100, 200],
        ["shirt", "2027-01-01", 100, 200],
    ]


def test_a_middle_level_is_netted_and_a_product_with_no_row_passes_through():
    usage = recipes(
        ("shirt", "kit", 1), ("kit", "cloth", 2), ("cloth", "yarn", 0.5), ("scarf", "yarn", 1)
    )
    items = stock(shirt=(0, 0), cloth=(0, 10_000), yarn=(0, 0))
    made = plan(sales(shirt=100.0, scarf=30.0, yarn=5.0), items, usage=usage)
    demand, ordered = by_period(made, "demand"), by_period(made, "planned_order")
    assert demand.loc["cloth"].to_list() == (2 * ordered.loc["shirt"]).to_list()
    assert demand.loc["yarn"].to_numpy() == pytest.approx(35)
    assert by_item(made, "order_now")["yarn"] == pytest.approx(35, abs=1)
    assert material_needs(made.stages, 2).values.tolist() == [["scarf", "", 30, 30]]


def test_a_product_that_cannot_be_planned_still_takes_its_materials():
    items = stock(shirt=(None, 0), cloth=(0, 0))
    made = plan(sales(shirt=100.0), items, usage=recipes(("shirt", "cloth", 2)))
    assert by_item(made, "status") == {"shirt": "invalid", "cloth": "ok"}
    assert by_item(made, "order_now")["cloth"] == pytest.approx(0.95 * 200, abs=1)


def test_an_adjustment_of_a_product_reaches_its_material_with_or_without_stock():
    usage, double = recipes(("shirt", "cloth", 2)), pd.DataFrame({"item": ["shirt"], "factor": 2})
    items = stock(shirt=(0, 0), cloth=(45, 0))
    for table, figure in ((items, "order_now"), (items.drop(columns="on_hand"), "order_up_to")):
        plain, adjusted = (
            by_item(plan(sales(shirt=100.0), table, usage=usage, adjustments=given), figure)
            for given in (None, double.assign(month=""))
        )
        assert adjusted["cloth"] == pytest.approx(2 * plain["cloth"], rel=0.02)


def test_a_material_with_no_row_and_a_factor_with_no_effect_are_warnings():
    usage = recipes(("shirt", "cloth", 2), ("shirt", "button", 6))
    factor = pd.DataFrame({"item": ["cloth"], "month": "", "factor": 2})
    made = plan(
        sales(shirt=100.0), stock(shirt=(0, 0), cloth=(0, 0)), usage=usage, adjustments=factor
    )
    assert {"no_material_row", "factor_of_supplying"} <= codes(made).keys()


@pytest.mark.parametrize("listed", [False, True])
def test_the_materials_of_one_product_get_one_service(listed):
    history = sales(cloth=np.random.default_rng(0).gamma(16, 600, 24))
    items = stock(cloth=(7, 0), warp=(5, 0), weft=(90, 0)).assign(unit_cost=[9, 1, 8])
    usage = recipes(("cloth", "warp", 0.4), ("cloth", "weft", 0.6))
    made = plan(history, items[1 - listed :], usage=usage, allocation="units")
    # A product with stock may be short 5%, and its two materials half of that between them.
    each = 1 - 0.05 / 4 if listed else 0.95
    assert made.table["fill_rate"].tail(2).to_numpy() == pytest.approx(each, abs=0.002)
    assert made.fill_rate == pytest.approx(0.95, abs=0.002)


@pytest.mark.parametrize(
    ("recipe", "counted", "each"),
    [("g", "Kg", 0.001), ("yards", "meter", 0.9144), ("lusin", "Pc(s)", 12), ("Rol", "rolls", 1)],
)
def test_a_recipe_is_converted_to_the_unit_of_the_stock(recipe, counted, each):
    usage = recipes(("shirt", "cloth", 2, recipe, 0.25), more=["unit", "scrap_rate"])
    made = plan(sales(shirt=100.0), stock(["unit"], cloth=(0, 0, counted)), usage=usage)
    assert by_period(made, "demand").to_numpy() == pytest.approx(250 * each)


@pytest.mark.parametrize(("recipe", "counted"), [("kg", "m"), ("m", "roll"), ("gram", None)])
def test_any_other_mismatch_is_a_question(recipe, counted):
    usage = recipes(("shirt", "cloth", 2, recipe), more=["unit"])
    items = stock(["unit"], cloth=(0, 0, counted))
    with pytest.raises(Ambiguous, match="cloth") as asked:
        plan(sales(shirt=100.0), items, usage=usage)
    assert recipe in asked.value.choices
    # A workspace still opens, and takes the answer as the item's unit.
    space = Workspace(history=sales(shirt=100.0).rename_axis("item"), items=items, usage=usage)
    assert dataset_of(space).history.isna().all(axis=None)
    with pytest.raises(Ambiguous):
        plan_workspace(space)
    dataset_of(space).set_values("unit", {"cloth": recipe})
    assert by_period(plan_workspace(space), "demand").to_numpy() == pytest.approx(200)


def test_a_circle_is_named_and_a_percentage_for_scrap_is_refused():
    history, items = sales(a=1.0), stock(a=(0, 0))
    with pytest.raises(InputError, match=r"b → c → b|c → b → c"):
        plan(history, items, usage=recipes(("a", "b", 1), ("b", "c", 1), ("c", "b", 1)))
    with pytest.raises(InputError, match="scrap_rate"):
        plan(history, items, usage=recipes(("a", "b", 1, 8), more=["scrap_rate"]))


@pytest.mark.parametrize("seed", range(4))
def test_stock_is_conserved_through_any_recipes(seed):
    random, count = np.random.default_rng(seed), 12
    names = np.array([f"i{n}" for n in range(count)])
    takes = np.triu(random.random((count, count)) < 0.25, 1) * random.integers(1, 4, (count, count))
    takes[0, 5] = 2
    product, material = np.nonzero(takes)
    usage = recipes(*zip(names[product], names[material], takes[product, material], strict=True))
    own = random.integers(1, 50, count) * ((random.random(count) < 0.3) | ~takes.any(axis=0))
    items = pd.DataFrame(
        {
            "item": names,
            "lead_time_days": random.integers(0, 70, count),
            "review_days": random.choice([7, 30, 60], count),
            "on_hand": random.integers(0, 900, count),
            "pack_size": random.choice([1, 25], count),
        }
    )
    history = sales(**dict(zip(names, 1.0 * own, strict=True)))[own > 0]
    made = plan(history, items, usage=usage)
    demand, ordered, receipts, closing = (
        by_period(made, name).loc[names].to_numpy()
        for name in ("demand", "planned_order", "receipts", "closing_stock")
    )
    assert demand == pytest.approx(own[:, None] + takes.T @ ordered)
    assert closing == pytest.approx(items[["on_hand"]].to_numpy() + (receipts - demand).cumsum(1))
    # With exact sales, a row that has no customers of its own is hardly short once it is supplied.
    late = closing[own == 0, 6:].clip(max=0).sum()
    assert -late <= 0.05 * demand[own == 0, 6:].sum()


def test_thread_in_grams_is_not_bought_by_the_tonne():
    history, items, usage = garments("materials")
    made = plan(history, items, usage=usage)
    assert by_item(made, "monthly_forecast")["BENANG"] == pytest.approx(29, abs=1)
    assert by_item(made, "order_now")["BENANG"] == 0
    with pytest.raises(Ambiguous, match="BENANG in kg"):
        read_demand(FAULTS / "garment_demand.csv", usage=usage)


def test_six_months_of_garments_need_no_cloth_by_any_road(tmp_path):
    history, items, usage = garments("materials_and_products")
    space = Workspace(history=history, items=items, usage=usage)
    files = {"demand": "demand", "items": "materials_and_products", "usage": "usage"}
    flags = [f"--{flag}={FAULTS}/garment_{name}.csv" for flag, name in files.items()]
    assert main(["plan", *flags, "--out", str(tmp_path / "plan.csv")]) == 0
    tables = plan(history, items, usage=usage).table, plan_workspace(space).table
    for table in (*tables, pd.read_csv(tmp_path / "plan.csv")):
        assert table["status"].eq("ok").all()
        assert table["order_now"].eq(0).all()
    # The models get each material's whole use.
    assert dataset_of(space).history.loc["KATUN"].iloc[0] == pytest.approx(1007 * 3.24 + 496 * 2.16)
    assert backtest(history, items, usage=usage).table["items_replayed"][0] == 4


def test_what_is_typed_for_a_product_reaches_its_material():
    items = stock(shirt=(0, 0), cloth=(0, 0))
    history = sales(shirt=[100.0] * 23 + [9000]).rename_axis("item")
    space = Workspace(history=history, items=items, usage=recipes(("shirt", "cloth", 2)))
    dataset_of(space).set_override(Override("shirt", "demand", 100.0, "2026-11"))
    assert by_item(plan_workspace(space), "order_now")["cloth"] == pytest.approx(200, rel=0.06)
    dataset_of(space).set_override(Override("shirt", "order_now", 500.0))
    assert by_item(plan_workspace(space), "order_now")["cloth"] == 1000


@pytest.mark.parametrize(
    ("product", "bill", "taken"),
    [
        ("Lamp", "bom_scrap", {"Diode": 500, "Base": 100}),
        ("Lamp", "bom_odoo_field_path", {"Screw": 1100, "Resin": 10}),
        (
            "TB-1",
            "odoo_bom",
            {"[T-1] Top": 100, "[L-1] Leg": 400, "[B-1] Bolt": 1200, "[G-1] Glue": 5},
        ),
        ("Lamp", "erpnext_bom", {"Diode": 400, "Resin": 5}),
    ],
)
def test_bills_as_systems_export_them(product, bill, taken):
    history = f"item,2025-01,2025-02\n{product},100,100".encode()
    found = read_demand(history, usage=FAULTS / f"{bill}.csv", accept="columns").table
    assert found.iloc[:, 0].to_dict() == pytest.approx(taken)


def test_two_bills_of_one_product_are_not_added_up():
    bill = "Lamp,1,Diode,4\n,,Base,1\n"
    header = "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity\n"
    with pytest.raises(InputError, match="second recipe"):
        read_usage(f"{header}{bill}Desk,1,Top,1\n{bill}".encode())


def test_a_factory_makes_for_its_branches_from_the_materials_of_one_store():
    shops = pd.MultiIndex.from_product([["shirt"], ["North", "South"]], names=["item", "location"])
    history, usage = pd.DataFrame(100.0, shops, MONTHS), recipes(("shirt", "cloth", 2))
    items = pd.DataFrame(
        {
            "item": ["shirt"] * 3 + ["cloth"],
            "location": ["North", "South", "Mill", "Store"],
            "source": ["Mill", "Mill", "none", None],
            "lead_time_days": [0, 0, 10, 20],
            "on_hand": [0, 5000, 150, 0],
        }
    )
    space = Workspace(history=history, items=items, usage=usage)
    for made in (plan(history, items, usage=usage), plan_workspace(space)):
        assert made.table["supply"].to_list() == ["transfer", "transfer", "make", "buy"]
        by_place = made.projection.pivot(index="period", columns="location")
        ordered, demand = by_place["planned_order"], by_place["demand"]
        assert ordered["South"].sum() == 0
        assert demand["Mill"].sum() == pytest.approx(ordered["North"].sum())
        assert demand["Store"].to_list() == pytest.approx((2 * ordered["Mill"]).to_list())
        assert demand["Store"].sum() == pytest.approx(2400, rel=0.1)


def test_a_replaced_material_hands_its_products_on_and_an_ended_product_takes_none():
    usage = recipes(("shirt", "old", 2), ("vest", "old", 50))
    more = ["replaced_by", "discontinued", "fixed_order_up_to"]
    items = stock(
        more,
        shirt=(0, 0, None, None, 100),
        vest=(0, 0, None, "yes", None),
        old=(0, 30, "new", None, None),
        new=(0, 0, None, None, None),
    )
    made = plan(sales(shirt=100.0, vest=100.0), items, usage=usage)
    assert by_item(made, "order_now") == {"shirt": 100, "vest": 0, "old": 0, "new": 170}


@pytest.mark.parametrize("fault", ["stated use", "repeated row"])
def test_an_item_master_does_not_count_a_product_twice(fault):
    items = stock(["fixed_order_up_to"], shirt=(0, 0, 100), cloth=(45, 250, None))
    items = (
        items.assign(annual_demand=[None, 2400]) if fault == "stated use" else items.take([0, 0, 1])
    )
    made = plan(sales(shirt=100.0), items, usage=recipes(("shirt", "cloth", 2)))
    assert by_item(made, "order_now")["cloth"] == 350


def test_a_large_order_of_a_material_is_not_for_a_batch_far_ahead():
    items = stock(
        ["fixed_reorder_point", "fixed_order_up_to"],
        shirt=(0, 0, 0, 1000),
        cloth=(0, 0, None, None),
    )
    costs = {"order_cost": 10, "annual_holding_rate": 0.2}
    made = plan(sales(shirt=100.0), items, usage=recipes(("shirt", "cloth", 2)), **costs)
    assert by_item(made, "order_now") == {"shirt": 1000, "cloth": 2000}


def test_a_material_is_not_both_sent_away_and_made_up():
    plants = pd.MultiIndex.from_product([["shirt"], ["One", "Two"]], names=["item", "location"])
    items = pd.DataFrame(
        {
            "item": ["shirt", "shirt", "cloth", "cloth"],
            "location": ["One", "Two"] * 2,
            "source": ["", "", "", "One"],
            "lead_time_days": [0, 0, 45, 0],
            "on_hand": [0, 0, 300, 0],
            "fixed_order_up_to": [100, 100, None, 0],
        }
    )
    made = plan(pd.DataFrame(100.0, plants, MONTHS), items, usage=recipes(("shirt", "cloth", 2)))
    # Each plant needs 200, and gets half of the 300.
    assert made.transfers["quantity"].to_list() == [150]
    assert made.make_list["can_make"].to_list() == [75, 75]


def test_a_middle_level_made_the_same_day_passes_its_shortage_on():
    items = stock(["fixed_order_up_to"], shirt=(0, 0, 100), cloth=(0, 0, 0), yarn=(30, 50, None))
    usage = recipes(("shirt", "cloth", 2), ("cloth", "yarn", 1))
    found = plan(sales(shirt=100.0), items, usage=usage).make_list
    assert found.set_index("item")["can_make"].to_dict() == {"shirt": 25, "cloth": 50}


def test_a_bill_for_a_dozen_is_converted_to_the_products_own_unit():
    header = "Product,Quantity,Unit,BoM Lines/Component,BoM Lines/Quantity,BoM Lines/Unit\n"
    usage = read_usage(f"{header}shirt,2,Dozens,cloth,48,m\n,,,thread,480,g\n".encode()).table
    for unit, shirts_in_one in (("pcs", 1), ("lusin", 12)):
        items = stock(["unit"], shirt=(0, 0, unit), cloth=(0, 0, "m"), thread=(0, 0, "kg"))
        rates = by_item(plan(sales(shirt=100.0), items, usage=usage), "monthly_forecast")
        each = np.array([rates["cloth"], rates["thread"]]) / rates["shirt"] / shirts_in_one
        assert each == pytest.approx([2, 0.02])
    with pytest.raises(Ambiguous, match="shirt"):
        plan(sales(shirt=100.0), items.assign(unit=["box", "m", "kg"]), usage=usage)


def test_a_header_gives_the_unit_and_a_bare_scrap_of_5_is_a_question():
    text = b"product,material,quantity (g),scrap\nshirt,thread,20,5"
    with pytest.raises(Ambiguous):
        read_usage(text)
    line = read_usage(text, accept="columns").table.iloc[0]
    assert (line["quantity"], line["unit"]) == (pytest.approx(21), "g")


@pytest.mark.parametrize("header", ["Satuan harga", "Price unit", "Price UOM"])
def test_a_price_is_converted_to_the_unit_of_the_stock_or_is_a_question(header):
    text = f"item,unit,unit cost,{header},on_hand\nthread,g,80000,kg,5\nzip,pcs,60,lusin,5\n"
    assert read_items(text.encode()).table["unit_cost"].to_list() == pytest.approx([80, 5])
    with pytest.raises(Ambiguous):
        read_items(f"{text}cloth,m,900,roll,5\n".encode())


def test_a_successor_with_no_recipe_is_bought_only_if_the_planner_says_so():
    items = stock(["replaced_by"], old=(0, 0, "new"), new=(0, 0, None), cloth=(0, 0, None))
    usage = recipes(("old", "cloth", 2))
    for answer in (None, "yes"):
        made = plan(sales(old=100.0), items.assign(made_in_house=[None, answer, None]), usage=usage)
        assert by_item(made, "status") == {"old": "invalid", "new": "invalid", "cloth": "ok"}
        assert by_period(made, "demand").loc["cloth"].iloc[0] == pytest.approx(200, rel=0.03)
    made = plan(sales(old=100.0), items.assign(made_in_house=[None, "no", None]), usage=usage)
    assert (by_item(made, "supply")["new"], by_item(made, "order_now")["cloth"]) == ("buy", 0)


def test_a_code_typed_in_other_capitals_on_one_line_is_the_same_item():
    usage = recipes(("gamis", "KATUN", 3), ("GAMIS", "zip", 1), ("KOKO", "katun", 2))
    made = plan(sales(GAMIS=100.0, KOKO=10.0), stock(KATUN=(0, 0), zip=(0, 0)), usage=usage)
    assert by_period(made, "demand").iloc[:, 0].round().to_dict() == {"KATUN": 320, "zip": 100}
    usage = recipes(("a", "zip", 1), ("A", "zip", 5))
    made = plan(sales(a=100.0, A=1.0), stock(zip=(0, 0)), usage=usage)
    assert by_period(made, "demand").iloc[0, 0] == pytest.approx(105)


def test_the_backtests_curve_gives_materials_the_service_that_the_plan_does():
    random, names = np.random.default_rng(0), [f"shirt{n}" for n in range(6)]
    history = sales(**{name: random.gamma(9, 11, 24).round() for name in names})
    items = stock(**dict.fromkeys(names, (0, 0)), cloth=(90, 0), zip=(90, 0), thread=(90, 0))
    usage = recipes(*((name, part, 2) for name in names for part in ("cloth", "zip", "thread")))
    found = backtest(history, items, usage=usage, months=4)
    mark, curve = found.table.iloc[0], found.curve.query("policy == 'plan'")
    served = "delivered_fill_rate"
    nearby = np.interp(mark[served], curve[served], curve["stock_value"])
    assert nearby == pytest.approx(mark["stock_value"], rel=0.08)
