"""A list is read rightly or asked about, and what was confirmed holds for the next one."""

import csv
import io
import random
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

from invmodels import InputError, continuous, plan, read_demand
from invmodels.core.wording import Labels
from invmodels.files import (
    Ambiguous,
    read_adjustments,
    read_items,
    read_open_orders,
    read_policy,
    read_usage,
)
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from invmodels.files.items.read import read_item_update, read_period_costs, read_plan
from invmodels.files.mapping.lists.headers import recognise
from invmodels.files.mapping.vocabulary import vocabulary
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.ui.data.templates import TEMPLATES
from invmodels.workspace.uploads.new_file import READERS
from tests.support.forms import as_csv, as_xlsx, grid, lines

HERE = Path(__file__).parent
FILES = HERE / "unknown"
RIGHT = {
    "items_usage_unit.csv": {"unit_cost": [25, 11], "unit": ["pcs", "m"]},
    "items_variant_stock.csv": {"on_hand": [8, 3, 12]},
    "items_closing_balance.csv": {"on_hand": [202, 45, 691]},
    "items_harga_modal_numbered.csv": {"unit_cost": [4000, 6000]},
    "items_sap_stock_spanish.csv": {"on_hand": [30, 12]},
    "items_sap_mrp_portuguese.csv": {
        "on_hand": [30, 12],
        "unit_cost": [3.5, 4.25],
        "lead_time_days": [90, 120],
    },
    "items_indonesian_per_unit.csv": {
        "unit_cost": [16500, 12000],
        "order_cost": [83800, 83800],
        "current_reorder_point": [2600, 450],
        "on_hand": [1200, 800.5],
    },
}
ORDERS = (
    "No PO,Tanggal PO,Kode Barang,Jumlah,Diterima,Satuan,Tanggal Tiba,Status / "
    "P1,2027-01-02,A,100,60,kg,2027-02-01,Diterima sebagian / "
    "P2,2027-01-03,A,50,0,kg,2027-02-05,Dibatalkan / P3,2027-01-04,B,7,0,pcs,2027-02-09,Draft"
)


def proposal(read, source, **options):
    with pytest.raises(Ambiguous, match="--accept columns") as raised:
        read(lines(source) if isinstance(source, str) else source, **options)
    return raised.value.proposal


@pytest.mark.parametrize("name", RIGHT)
def test_an_unusual_item_table_is_proposed_rightly(name):
    reading = read_items(FILES / name, accept="columns")
    assert reading.table[list(RIGHT[name])].to_dict("list") == RIGHT[name]
    assert reading.table["item"].is_unique
    assert "annual_demand" not in reading.table
    assert len(reading.notes) <= 3
    assert read_items(FILES / name, mapping=reading.mapping.to_json()).table.equals(reading.table)


def test_a_price_for_a_roll_is_not_taken_for_a_metre():
    columns = proposal(read_items, FILES / "items_price_per_roll.csv").columns
    doubted = {column.header: column.role for column in columns if column.doubt}
    assert doubted == {"Harga Beli (Rp/roll)": "ignore", "MOQ (roll)": "ignore"}


def test_orders_that_bring_nothing_are_not_open_orders():
    with pytest.raises(InputError, match="customers' orders"):
        read_open_orders(FILES / "sales_orders_not_supply.csv", accept="columns")
    assert proposal(read_open_orders, FILES / "garment_receipts.csv").totals["Rows"] == 0
    assert read_open_orders(lines(ORDERS)).table["quantity"].to_list() == [40]


def test_a_sale_or_a_cancellation_is_known_by_its_cells_too():
    with pytest.raises(InputError, match="customers' orders"):
        read_open_orders(lines("Order no,Item,Qty / SO-001,A,4"))
    assert proposal(read_open_orders, "Item,Qty,Notes / A,4,Batal / B,5,").totals["Quantity"] == 5


def test_an_orders_status_and_date_hold_for_all_its_lines():
    text = (
        "Order Reference,Status,Expected Arrival,Order Lines/Product,Order Lines/Quantity / "
        "P1,Cancelled,2027-02-01,A,1 / ,,,B,2 / P2,Purchase Order,2027-03-01,C,3 / ,,,D,4"
    )
    table = read_open_orders(lines(text)).table.astype("str")
    assert table.to_numpy().tolist() == [["C", "3.0", "2027-03-01"], ["D", "4.0", "2027-03-01"]]
    assert len(read_open_orders(FILES / "odoo_receipts.csv", accept="columns").table) == 1


def test_a_repeated_order_is_asked_about_in_every_file():
    file = FILES / "open_order_twice.csv"
    mapping = proposal(read_open_orders, file).mapping
    assert len(read_open_orders(file, mapping=mapping).table) == 1
    counted = mapping.with_answer("repeated_rows", "count")
    assert len(read_open_orders(file, mapping=counted).table) == 2
    proposal(read_open_orders, file, mapping=counted.lasting())


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_items, "item,on_hand / A,4 / B,5"),
        (read_usage, "product,material,quantity / A,X,4 / A,Y,5"),
        (read_open_orders, "item,quantity / A,4 / B,5"),
    ],
)
def test_a_table_pasted_twice_counts_once(read, text):
    twice = f"{text} / {text}"
    proposal(read, twice)
    assert read(lines(twice), accept="columns").table.equals(read(lines(text)).table)


def test_an_item_listed_twice():
    assert len(read_items(lines("item,unit_cost / A,2 / A,2")).table) == 1
    lots = proposal(read_items, "item,Batch no,on_hand / A,1,5 / A,2,5 / B,3,1").mapping.lasting()
    table = read_items(lines("item,Batch no,on_hand / A,7,2 / A,8,4 / B,9,x / B,6,1"), mapping=lots)
    assert table.table["on_hand"].to_list() == [6, "x"]
    text = "item,unit_cost / A,2 / A,3"
    last = proposal(read_items, text).mapping.with_answer("repeated_items", "last")
    assert read_items(lines(text), mapping=last).table["unit_cost"].to_list() == [3]


def test_a_name_has_its_parts_in_the_order_given():
    file = lines("Size,Colour,Style,Stock / S,Red,Shirt,4")
    reading = read_items(file, item_column=["Style", "Colour", "Size"])
    assert reading.table["item"][0] == "Shirt | Red | S"
    assert read_items(file, **reading.options).table.equals(reading.table)


@pytest.mark.parametrize(("price", "role"), [(4, "ignore"), (2.6, "unit_cost")])
def test_a_bare_price_does_not_replace_known_costs_unasked(price, role):
    read = partial(read_item_update, pd.DataFrame({"item": ["A"], "unit_cost": [2.5]}))
    assert proposal(read, f"Item,Price,Stock / A,{price},1").mapping.columns["Price"] == role
    for text in ("Item,Price / A,2.5", "Item,Price / B,2.5", "Item,Cost / A,2.5"):
        assert read(lines(text)).table["unit_cost"][0] == 2.5


def test_only_a_new_column_or_status_is_asked_about_next_time():
    text = "Ref,Bal,State / A,4,GO / B,5,XX"
    mapping = proposal(read_open_orders, text).mapping.with_meaning("State", "XX", "ignore")
    found = read_open_orders(lines(text + " / C,6,go"), mapping=mapping).table
    assert found["quantity"].to_list() == [4, 6]
    (doubt,) = proposal(read_open_orders, text + " / C,6,ZZ", mapping=mapping).doubts
    assert "ZZ" in doubt
    (doubt,) = proposal(read_open_orders, "Ref,Bal,State,Got / A,4,GO,1", mapping=mapping).doubts
    assert "Got" in doubt


@pytest.mark.parametrize(
    ("cells", "factors"),
    [
        ("150 / B,1.2", [1.5, 1.2]),
        ("20% / B,-10%", [1.2, 0.9]),
        ("120%", [1.2]),
        ("30 / B,15", [1.3, 1.15]),
    ],
)
def test_a_factor_that_may_be_a_percentage_is_asked_about(cells, factors):
    text = f"item,factor / A,{cells}"
    found = read_adjustments(lines(text), mapping=proposal(read_adjustments, text).mapping).table
    assert found["factor"].to_list() == pytest.approx(factors)


def test_a_workbook_cell_that_shows_a_percentage_is_asked_about_too():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["item", "factor"])
        sheet.write_column(1, 0, ["A", "B"])
        sheet.write(1, 1, 0.125, book.add_format({"num_format": "0.0%"}))
        sheet.write(2, 1, 1.5)
    mapping = proposal(read_adjustments, file.getvalue()).mapping
    assert read_adjustments(file.getvalue(), mapping=mapping).table["factor"].to_list() == [
        1.125,
        1.5,
    ]


def test_what_a_factor_means_is_remembered():
    mapping = proposal(read_adjustments, "item,factor / A,150").mapping
    mapping = mapping.with_answer("large_factors", "change").lasting()
    assert read_adjustments(lines("item,factor / A,80"), mapping=mapping).table["factor"][0] == 1.8
    proposal(read_adjustments, "item,factor / A,15", mapping=mapping)  # 15 times, or +15%?


def test_scrap_and_packs_are_in_a_recipes_quantities():
    assert read_usage(FILES / "bom_scrap.csv").table["quantity"].to_list() == [5, 1]
    table = read_usage(FILES / "odoo_bom.csv", accept="columns").table
    assert table.groupby("material")["quantity"].sum()["[B-1] Bolt"] == 4 + 8


def rows_of(data):
    text = data.decode("utf-8-sig")
    delimiter = max(",;", key=text.partition("\n")[0].count)
    return list(csv.reader(io.StringIO(text), delimiter=delimiter)), delimiter


FIXTURES = [
    *((read_items, path.read_bytes()) for path in sorted(HERE.glob("*/items_*.csv"))),
    *((read_items, path.read_bytes()) for path in sorted(HERE.glob("exports/erpnext*.csv"))),
    *(
        (read_items, Path(f"sample_data/{n}.csv").read_bytes())
        for n in ("season", "catalogue_items")
    ),
    *((read_usage, (FILES / name).read_bytes()) for name in ("odoo_bom.csv", "bom_scrap.csv")),
    (read_open_orders, (FILES / "odoo_receipts.csv").read_bytes()),
    (read_open_orders, lines(ORDERS)),
    (read_adjustments, lines("item,month,forecast,factor / A,2027-01,5, / B,2027-02,,1.5")),
    (read_period_costs, lines("item,month,order_cost,unit_cost / A,2027-01,5,2")),
    (read_policy, lines("item,order_quantity,reorder_point / A,5,2")),
]


@pytest.mark.parametrize("number", range(len(FIXTURES)))
def test_nonsense_for_headers_and_statuses_gives_the_same_table_or_a_question(number):
    read, data = FIXTURES[number]
    right = read(data, accept="columns").table.drop(columns="description", errors="ignore")
    (header, *body), delimiter = rows_of(data)
    draw, places = random.Random(number), range(len(header))

    def nonsense():
        return "".join(draw.choices("bfjqvwxz", k=6))

    several = [draw.sample(places, draw.randint(1, len(header))) for _ in range(2)]
    files = [
        [[nonsense() if at in chosen else name for at, name in enumerate(header)], *body]
        for chosen in [*([at] for at in places), places, *several]
    ]
    if header[-1] == "Status":
        files.append([header, *([*row[:-1], nonsense()] for row in body)])
    for rows in files:
        try:
            table = read(as_csv(rows, delimiter)).table
        except InputError:
            continue
        assert table.drop(columns="description", errors="ignore").equals(right), rows[0]


def test_our_templates_and_samples_are_not_asked_about():
    for kind, templates in TEMPLATES.items():
        for _, _, text in templates:
            assert len(READERS[kind.table](text.encode()).notes) <= 3
    for path in Path("sample_data").glob("*.csv"):
        if not path.stem.endswith(("demand", *SIDE_TABLES)):
            assert read_items(path).notes == []


@pytest.fixture(scope="module")
def results():
    items = read_items("sample_data/catalogue_items.csv").table.head(4)
    history = read_demand("sample_data/catalogue_demand.csv").table.head(4)
    steel = pd.read_csv("sample_data/steel.csv")
    return [(plan(history, items).table, items), (continuous.optimize(steel).table, steel)]


@pytest.mark.parametrize("labels", [None, Labels(), Labels("rolls", "Rp")])
def test_our_results_read_back_unasked(results, labels):
    for table, items in results:
        file = to_xlsx(table, inputs=items, labels=labels) if labels else to_csv(table)
        for read in (read_policy, read_plan):
            found = read(file).table["reorder_point"]
            assert found.to_list() == pytest.approx(table["reorder_point"].to_list())
        if labels:
            for book in (file, to_xlsx(items, labels=labels)):
                pd.testing.assert_frame_equal(read_items(book).table, items, check_dtype=False)
    failed = results[0][0].assign(status="invalid")
    assert len(read_items(to_csv(failed)).table) == len(failed)


def test_the_number_of_an_orders_line_is_not_its_item():
    mapping = proposal(read_open_orders, "Item,Material,Qty / 10,BOLT,4 / 20,NUT,5").mapping
    assert mapping.having("item") == ["Material"]


def test_a_label_such_as_thousands_does_not_scale_our_own_figures():
    items = pd.DataFrame({"item": ["A"], "unit_cost": [6.0], "on_hand": [2.0]})
    file = to_xlsx(items, labels=Labels("dozen", "Rp ribu"))
    found = read_items(file, mapping=proposal(read_items, file).mapping).table
    assert found.to_dict("list") == items.to_dict("list")


def test_what_someone_changed_in_our_workbook_is_not_taken_for_ours():
    rows = grid("Item,Lead time (weeks),Unit cost (Rp/kg),Counted / A,2,5,7")
    file = as_xlsx({"Inputs": rows, "Notes": [["Notes"], ["Nothing to note."]]})
    assert proposal(read_items, file).mapping.columns["Lead time (weeks)"] == "lead_time_weeks"


@pytest.mark.parametrize(
    "folder", ["items", "period_costs", *sorted(SIDE_TABLES.keys() - {"requirements"})]
)
def test_every_header_in_a_vocabulary_leads_to_its_own_role(folder):
    for role, phrases in vocabulary(folder).sections["names"].items():
        for phrase in phrases:
            header = " ".join(word.strip("?").split("|")[0] for word in phrase.split())
            assert recognise(header.replace("<time>", "year"), folder).role == role, phrase


@pytest.mark.parametrize(
    ("read", "text", "doubt"),
    [
        (read_items, "SKU,Price,Stock / A,20,4 / B,10,8", "selling price"),
        (read_items, "Item,On hand,Cost / A,40,500 / B,8,32 / Total,48,532", "value of the stock"),
        (read_items, "Item,Unit cost,Notes / A,500,per roll of 50 m / B,2,", "for a pack"),
        (read_open_orders, "Buyer,Item,Qty,Due / Ann,A,9,2024-07-15", "customers' orders"),
        (read_open_orders, "Item,Qty,ETA,Note / A,9,2024-07-15,all received / B,1,,", "not open"),
    ],
)
def test_a_known_header_is_doubted_beside_these_others(read, text, doubt):
    with pytest.raises(Ambiguous, match=doubt):
        read(lines(text))


@pytest.mark.parametrize("price", ["12.500", "12,500"])
def test_a_price_in_rupiah_has_no_thousandths(price):
    table = read_items(f"Kode;Harga Beli\nA;{price}".encode()).table
    assert table["unit_cost"].to_list() == [12500]
