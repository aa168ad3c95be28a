"""Price lists and bills of materials whose figures do not mean what they seem to."""

import io
import zipfile

import pytest

from invmodels import InputError, read_items, read_usage
from invmodels.files import Ambiguous
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from tests.support.forms import as_xlsx, grid, lines, noted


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
    assert read_items(file.getvalue(), accept="columns").table["item"].to_list() == [shown, shown]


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
    text = "Material,Verrechnung,Price unit,Stock / A,250,100,5 / B,3,1,7"
    assert "unit_cost" not in read_items(lines(text), accept="columns").table


@pytest.mark.parametrize(
    ("text", "mixed"),
    [
        ("SKU,Cost,Currency / A,5,USD / B,70000,IDR", True),
        ("SKU,Cost / A,$5 / B,Rp 70000", True),
        ("SKU,Cost,Currency / A,$5,USD / B,$7.50,USD", False),
    ],
)
def test_costs_in_another_currency_are_asked_about_and_not_used(text, mixed):
    reading = read_items(lines(text), accept="columns")
    assert any("currencies" in doubt for doubt in reading.proposal.doubts) == mixed
    assert [isinstance(cost, str) for cost in reading.table["unit_cost"]] == [False, mixed]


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


def test_the_grams_of_a_recipe_keep_their_unit():
    file = lines("Product,Material,Qty,Unit / Cake,Flour,600,g / Bread,Flour,0.5,kg")
    assert read_usage(file).table[["quantity", "unit"]].values.tolist() == [[600, "g"], [0.5, "kg"]]


def test_two_versions_of_a_recipe_are_not_added_up():
    text = "Product,BOM version,Material,Qty / Cake,1,Flour,0.6 / Bread,2,Flour,0.5"
    assert len(read_usage(lines(text)).table) == 2
    with pytest.raises(InputError, match=r"BOM version.*Cake"):
        read_usage(lines(text + " / Cake,2,Flour,0.7"))


@pytest.mark.parametrize(
    "header", ["Annual sales ($)", "Stock (value)", "Stock (days)", "Cost (total)"]
)
def test_brackets_can_say_that_a_column_is_something_else(header):
    reading = read_items(lines(f"SKU,{header},Order cost / A,24,12"))
    assert reading.table.columns.to_list() == ["item", "order_cost"]
    assert noted(reading, "left out", header)


@pytest.mark.parametrize(
    ("text", "figures"),
    [
        ("SKU,MOQ (cases),Cost / A,24,12", {"unit_cost": 12}),
        ("SKU,Satuan,Harga (Rp/kg),Stok / A,gram,24,12", {"unit": "gram", "on_hand": 12}),
        (
            "SKU,MOQ (roll),Cost per roll,Pack size / A,2,300,50",
            {"min_order_quantity": 100, "unit_cost": 6, "pack_size": 50},
        ),
        ("SKU,Stock (dozens) / A,2", {"on_hand": 24}),
        ("SKU,Stock / A,2 dozen", {"on_hand": 24}),
        ("SKU,Stok / A,2 kodi", {"on_hand": 40}),
    ],
)
def test_a_figure_in_another_unit_is_asked_about(text, figures):
    with pytest.raises(Ambiguous, match="--accept columns"):
        read_items(lines(text))
    found = read_items(lines(text), accept="columns").table.iloc[0].to_dict()
    assert found == {"item": "A"} | figures


def test_an_item_that_is_counted_in_dozens_keeps_them():
    text = "SKU,Satuan,Stok,Harga Beli / A,lusin,2 lusin,5"
    assert read_items(lines(text)).table["on_hand"][0] == 2


@pytest.mark.parametrize(
    ("header", "cost"),
    [("Unit cost (cents)", 2.5), ("Price (pence)", 2.5), ("Standard price", 250)],
)
def test_a_cost_is_in_whole_units_of_money(header, cost):
    assert read_items(lines(f"Item,{header} / A,250")).table["unit_cost"][0] == cost


def padded_xlsx():
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["item", "order_cost"])
        sheet.write(1, 0, 123, book.add_format({"num_format": "00000"}))
        sheet.write(1, 1, 50, book.add_format({"num_format": "0.00"}))
    return file.getvalue()


def padded_xls():
    import xlwt

    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Items")
    sheet.write(0, 0, "item")
    sheet.write(0, 1, "order_cost")
    sheet.write(1, 0, 123, xlwt.easyxf(num_format_str="00000"))
    sheet.write(1, 1, 50)
    book.save(file)
    return file.getvalue()


def padded_ods():
    import pandas as pd

    plain, file = io.BytesIO(), io.BytesIO()
    pd.DataFrame({"item": [123], "order_cost": [50]}).to_excel(plain, engine="odf", index=False)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(file, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b">123<", b">00123<"))
    return file.getvalue()


@pytest.mark.parametrize("write", [padded_xlsx, padded_xls, padded_ods])
def test_a_code_keeps_the_zeros_that_its_format_shows(write):
    assert read_items(write()).table.iloc[0].to_list() == ["00123", 50]


@pytest.mark.parametrize("write", [to_csv, to_xlsx])
def test_an_apostrophe_of_the_name_itself_survives_an_export(write):
    items = read_items(as_xlsx({"Items": grid("item,order_cost / '=x,5 / ''+y,6")})).table
    assert read_items(write(items)).table["item"].to_list() == ["'=x", "''+y"]


def test_the_symbol_for_demand_is_not_a_day():
    assert read_items(lines("Item,Annual demand (D) / A,900")).table["annual_demand"][0] == 900
    with pytest.raises(Ambiguous, match="--time-unit"):
        read_items(lines("Item,Demand (D) / A,900"))


@pytest.mark.parametrize("header", ["No.", "Internal Reference"])
def test_an_erp_code_is_preferred_to_the_name(header):
    items = read_items(lines(f"{header},Name,Cost / 1896-S,Desk,5 / 1900-S,Chair,7")).table
    assert items["item"].to_list() == ["1896-S", "1900-S"]


@pytest.mark.parametrize(
    "text",
    [
        "Material,Base quantity,Component,Component quantity / A,4,X,8 / A,4,Y,1",
        "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity / A,4,X,8 / ,,Y,1",
        "Product,Material,Qty per product / A,X,2 / A,Y,0.25",
    ],
)
def test_usage_for_a_batch_is_read_for_one_unit(text):
    assert read_usage(lines(text)).table.to_numpy().tolist() == [["A", "X", 2], ["A", "Y", 0.25]]
