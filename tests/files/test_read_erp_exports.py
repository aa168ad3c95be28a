"""Ledgers, price lists and bills of materials whose figures do not mean what they seem to."""

import io

import pytest

from invmodels import InputError, read_demand, read_items, read_usage
from invmodels.files import Ambiguous
from tests.support.forms import as_dict, lines, noted


def ledger(header, rows):
    rows = [f"2024-01,A,{row}" for row in rows.split(" / ")]
    return read_demand(lines(" / ".join([f"Month,Item,{header},Qty", *rows])))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Direction", "IN,100 / OUT,5 / OUT,7"),
        ("Type", "Stock In,100 / Stock Out,12"),
        ("Jenis", "Barang Masuk,100 / Barang Keluar,12"),
        ("Jenis", "Beli,100 / Jual,12"),
        ("Type", "Receipt,100 / Issue,12 / Adjustment,40"),
        ("Type", "Purchase Invoice,100 / Sales Invoice,13 / Purchase Return,9 / Sales Return,1"),
        ("Entry Type", "Purchase,100 / Sale,-12 / Negative Adjmt.,-2 / Transfer,20"),
        ("Key Figure", "Actuals Qty,12 / Statistical Forecast Qty,7 / Consensus Demand,9"),
        ("Scenario", "ACT,12 / FCST,9"),
        ("Type", "Cash Sale,5 / Credit Sale,7"),
        ("Type", "Invoice,5 / Credit Card,4 / Bank Transfer,3"),
        ("Payment", "Invoice,5 / Credit,4 / Transfer,3"),
    ],
)
def test_only_sales_and_issues_are_demand(header, rows):
    assert as_dict(ledger(header, rows)) == ("2024-01", {"A": [12]})


def test_an_item_with_only_returns_has_no_demand():
    text = "Month,Item,Type,Qty / 2024-01,A,Sale,5 / 2024-01,B,Return,7"
    assert as_dict(read_demand(lines(text))) == ("2024-01", {"A": [5], "B": [-7]})


def test_movement_types_that_are_codes_are_pointed_out():
    assert noted(ledger("Movement Type", "101,500 / 261,20"), "added up", "101", "261")


def test_a_row_of_stars_is_a_total():
    text = "|Material|Date|Quantity| / |M1|15.01.2024|5| / |M1|15.02.2024|7| / |*||12| / |**||12|"
    assert as_dict(read_demand(lines(text))) == ("2024-01", {"M1": [5, 7]})


@pytest.mark.parametrize(
    "text",
    ["Item,Month,Qty ('000) / A,Jan-24,1.5", "Sales in thousands / Item,Jan-24,Feb-24 / A,1.5,2"],
)
def test_a_history_in_thousands_is_pointed_out(text):
    assert noted(read_demand(lines(text)), "as they stand")


@pytest.mark.parametrize("read", [read_demand, read_items])
def test_rounded_barcodes_are_pointed_out(read):
    text = "Barcode,Month,Qty,Cost / 8.99123E+12,2024-01,5,2 / 8.99123E+12,2024-02,7,3"
    assert noted(read(lines(text)), "rounded", "8.99123E+12")


@pytest.mark.parametrize(
    ("mask", "shown"), [("00000;@", "00123"), ("000\\-000", "000-123"), ('"A-"0000', "A-0123")]
)
def test_a_code_is_read_as_its_format_shows_it(mask, shown):
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": mask})
        sheet.write_row(0, 0, ["item", "order_cost"])
        sheet.write(1, 0, 123, style)
        sheet.write_formula(2, 0, "=A2", style, 123)
        sheet.write_column(1, 1, [50, 60])
    assert read_items(file.getvalue()).table["item"].to_list() == [shown, shown]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["螺栓", "螺母"]),
        ("gbk", ["大米", "面粉", "食用油"]),
        ("cp949", ["육각 볼트", "스프링 와셔", "고무 패킹"]),
        ("cp850", ["Müsli", "Käse"]),
        ("mac_roman", ["Café", "Crème"]),
        ("cp1251", ["БОЛТ", "ВИНТ", "Гайка"]),
    ],
)
def test_a_few_short_names_tell_their_code_page(encoding, names):
    text = "Item,2024-01,2024-02\n" + "".join(f"{name},1,2\n" for name in names)
    assert read_demand(text.encode(encoding)).table.index.to_list() == names


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        ("Material;Price;Price unit / A;250,00;100 / B;3,00;1", [2.5, 3]),
        ("Material;Standard cost;Per / A;2.500,00;1.000 / B;3,00;", [2.5, 3]),
        ("Material;Price;Per / A;250,00;100 / B;ask;1", [2.5, "ask"]),
        ("product,price_unit / A,10 / B,100", [10, 100]),
    ],
)
def test_a_price_for_a_hundred_is_read_for_one(text, costs):
    reading = read_items(lines(text))
    assert reading.table["unit_cost"].to_list() == costs
    assert read_items(lines(text), **reading.options).table.equals(reading.table)


def test_a_price_unit_is_never_the_price():
    text = "Material,Valuation price,Price unit,Stock / A,250,100,5 / B,3,1,7"
    assert "unit_cost" not in read_items(lines(text)).table


@pytest.mark.parametrize(
    ("text", "mixed"),
    [
        ("SKU,Cost,Currency / A,5,USD / B,70000,IDR", True),
        ("SKU,Cost / A,$5 / B,Rp 70000", True),
        ("SKU,Cost,Currency / A,$5,USD / B,$7.50,USD", False),
    ],
)
def test_several_currencies_are_pointed_out(text, mixed):
    assert noted(read_items(lines(text)), "currencies") == mixed


@pytest.mark.parametrize("written", ["1", "0.01"])
def test_a_small_monthly_rate_under_a_percent_sign(written):
    table = read_items(lines(f"SKU,Monthly holding rate (%) / A,{written}")).table
    assert table["annual_holding_rate"][0] == pytest.approx(0.12)


@pytest.mark.parametrize(
    ("header", "weft", "warp"),
    [("%", 60, 40), ("Share (%)", 0.6, 0.4), ("Qty per 100", 60, 40), ("Usage/1000 m", 600, 400)],
)
def test_usage_by_the_hundred_is_read_for_one_unit(header, weft, warp):
    text = f"Product,Material,{header} / Cloth,Weft,{weft} / Cloth,Warp,{warp}"
    assert read_usage(lines(text)).table["quantity"].to_list() == [0.6, 0.4]


def test_the_units_of_a_recipe_are_pointed_out():
    text = "Product,Material,Qty,Unit / Cake,Flour,600,g / Bread,Flour,0.5,kg"
    assert noted(read_usage(lines(text)), "not converted", "kg")


def test_two_versions_of_a_recipe_are_not_added_up():
    text = "Product,BOM version,Material,Qty / Cake,1,Flour,0.6 / Bread,2,Flour,0.5"
    assert len(read_usage(lines(text)).table) == 2
    with pytest.raises(InputError, match=r"BOM version.*Cake"):
        read_usage(lines(text + " / Cake,2,Flour,0.7"))


@pytest.mark.parametrize(
    "text",
    [
        "Month,Item,Replenishment,Qty / 2024-01,A,Purchase,5 / 2024-01,B,Prod. Order,7",
        "Month,Item,Make to,Qty / 2024-01,A,Stock,5 / 2024-01,B,Order,7",
        "Month,Item,Customer,Qty / 2024-01,A,Target,5 / 2024-01,A,Direct Sales,7",
        "Month,Item,Channel,Qty / 2024-01,A,Promo,5 / 2024-01,A,Direct Sales,7",
    ],
)
def test_a_label_of_the_item_or_the_buyer_leaves_no_row_out(text):
    assert read_demand(lines(text)).table.to_numpy().sum() == 12


@pytest.mark.parametrize(
    "other",
    [
        "Pack Qty",
        "Units per case",
        "Backorder Qty",
        "Available Qty",
        "Qty Produksi",
        "Qty LY",
        "Qty on order",
    ],
)
def test_sales_are_preferred_to_a_quantity_of_something_else(other):
    text = f"Month,SKU,{other},Sales / 2024-01,A,12,5 / 2024-02,A,24,7"
    assert as_dict(read_demand(lines(text))) == ("2024-01", {"A": [5, 7]})


@pytest.mark.parametrize(("units", "other"), [(" Units", " $"), ("", " (€)"), (" Qty", " %")])
def test_a_sign_after_a_month_marks_another_figure(units, other):
    text = f"Item,Jan-24{units},Jan-24{other},Feb-24{units},Feb-24{other} / A,5,50,7,70"
    assert as_dict(read_demand(lines(text))) == ("2024-01", {"A": [5, 7]})


@pytest.mark.parametrize(
    "text",
    [
        "Month,Item,Cases,Sales / 2024-01,A,5,50 / 2024-02,A,7,71",
        "Item,Jan-24 Kg,Jan-24 Sales,Feb-24 Kg,Feb-24 Sales / A,5,50,7,71",
    ],
)
def test_sales_beside_a_physical_measure_may_be_money(text):
    with pytest.raises(Ambiguous, match="--quantity-column"):
        read_demand(lines(text))


@pytest.mark.parametrize(
    "header", ["Annual sales ($)", "Stock (value)", "Stock (days)", "Stock (min)", "Cost (total)"]
)
def test_brackets_can_say_that_a_column_is_something_else(header):
    reading = read_items(lines(f"SKU,{header},Order cost / A,24,12"))
    assert reading.table.columns.to_list() == ["item", "order_cost"]
    assert noted(reading, "left out", header)


def test_a_column_in_packs_is_pointed_out():
    assert noted(read_items(lines("SKU,MOQ (cases),Cost / A,24,12")), "In packs", "MOQ")


def test_a_stray_cell_far_down_keeps_its_row_number():
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Item", "2024-01", "2024-02"])
        sheet.write_row(1, 0, ["A", 5, 7])
        sheet.write(49_999, 4, "checked")
    reading = read_demand(file.getvalue())
    assert as_dict(reading) == ("2024-01", {"A": [5, 7]})
    assert noted(reading, "row 50000")


@pytest.mark.parametrize(
    ("header", "cost"),
    [("Unit cost (cents)", 2.5), ("Price (pence)", 2.5), ("Standard price", 250)],
)
def test_a_cost_is_in_whole_units_of_money(header, cost):
    assert read_items(lines(f"Item,{header} / A,250")).table["unit_cost"][0] == cost
