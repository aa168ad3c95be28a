"""Columns whose header alone misleads: each file is read rightly, or raises a question."""

import pytest

from invmodels import read_demand, read_items
from invmodels.files import Ambiguous
from tests.support.forms import as_dict, assert_balanced, lines, proposed

SALES = [("2024-01", "Bolt", 15), ("2024-01", "Nut", 20), ("2024-02", "Bolt", 7)]
SALES += [("2024-02", "Nut", 31)]
CLEAN = ("2024-01", {"Bolt": [15, 7], "Nut": [20, 31]})


def ledger(header, sale, other):
    rows = [f"{month},{item},{sale},{quantity}" for month, item, quantity in SALES]
    rows += [f"2024-01,Bolt,{other},40", f"2024-02,Nut,{other},50"]
    return lines(" / ".join([f"Month,Item,{header},Qty", *rows]))


def order_lines(header, steps):
    rows = [
        f"2024-0{month}-15,{item},{count * step:.2f}"
        for month, count in enumerate((1, 2, 3, 5), 1)
        for item, step in zip(("Tea", "Bun", "Jam"), steps, strict=True)
    ]
    return lines(" / ".join([f"Date,Item,{header}", *rows]))


@pytest.mark.parametrize(
    "kinds",
    [
        ("MvT", "601", "101"),
        ("Kategori", "Penjualan", "Pembelian"),
        ("Category", "Sold", "Spoiled"),
        ("Type", "Shipment", "Supplier delivery"),
        ("Type", "Invoice", "Vendor invoice"),
        ("Type", "Sale", "Recall"),
        ("Jenis", "Jual", "Kirim ke cabang"),
        ("Jenis", "Pemakaian", "Retur ke PBF"),
        ("Status", "Sales Order", "Quotation Sent"),
        ("Status", "Paid", "Draft"),
        ("Status", "Paid", "Failed"),
        ("Financial Status", "paid", "refunded"),
        ("Status", "Selesai", "Dikembalikan"),
        ("Refunded", "no", "yes"),
        ("Refunded at", "", "2024-03-05"),
        ("is_cancelled", "0", "1"),
        ("Batal", "Tidak", "Ya"),
    ],
    ids=" ".join,
)
def test_what_the_file_labels_as_no_demand_is_left_out(kinds):
    reading = read_demand(ledger(*kinds))
    assert as_dict(reading) == CLEAN
    assert_balanced(reading)


@pytest.mark.parametrize(
    "kinds",
    [
        ("Tipe", "PJ", "PB"),
        ("Kode", "PJ", "PB"),
        ("Type", "S", "P"),
        ("Transaksi", "K", "M"),
        ("Type", "-", "+"),
        ("Status", "Shipped", "Received"),
        ("Transaction type", "Sale", "Refunded"),
        ("Remarks", "", "Returned"),
        ("Zuordnung", "601", "101"),
    ],
    ids=" ".join,
)
def test_a_label_that_may_be_no_demand_is_asked_about_and_proposed_as_none(kinds):
    assert as_dict(proposed(ledger(*kinds), kinds[0])) == CLEAN


@pytest.mark.parametrize(
    "kinds", [("Type", "1", "2"), ("Strength", "5 mg", "10 mg"), ("Fluss", "7", "9")], ids=" ".join
)
def test_a_label_that_says_nothing_is_asked_about(kinds):
    assert proposed(ledger(*kinds), kinds[0]).table.sum(axis=None) == 73 + 90


@pytest.mark.parametrize(
    "kinds",
    [
        ("Type", "Credit", "Debit"),
        ("Movement type", "Kredit", "Debet"),
        ("Posting", "Cr", "Dr"),
        ("D/C", "C", "D"),
        ("SHKZG", "H", "S"),
    ],
    ids=" ".join,
)
def test_debits_are_not_added_to_credits(kinds):
    assert as_dict(proposed(ledger(*kinds), *kinds)) == CLEAN
    assert as_dict(read_demand(ledger(*kinds), movements=kinds[1])) == CLEAN


def test_a_movement_type_says_more_than_the_side_of_the_ledger():
    reading = read_demand(ledger("D/C,Type", "C,Sale", "D,Purchase"))
    assert (as_dict(reading), reading.movement_types) == (CLEAN, ["Sale", "Purchase"])


def test_refunded_lines_are_left_out():
    reading = read_demand(ledger("Status", "Paid", "Refunded"))
    assert as_dict(reading) == CLEAN
    assert [(part.reason, part.quantity) for part in reading.account.left_out] == [
        ("as refunded", 90)
    ]


def test_a_negative_refund_is_a_return_and_a_partial_one_is_a_sale():
    data = ledger("Status", "Paid", "Refunded").replace(b"ded,40", b"ded,-4")
    data = data.replace(b"Refunded,50", b"Partially refunded,50")
    assert read_demand(data).table.sum(axis=None) == 73 - 4 + 50


def test_drafts_can_be_counted():
    reading = read_demand(ledger("Status", "Paid", "Draft"), cancelled="count")
    assert reading.table.sum(axis=None) == 73 + 90


def test_the_class_of_a_store_is_no_movement():
    rows = [
        f"{m},{i},{store},{kind},{q}" for m, i, q in SALES for store, kind in ("1A", "2B", "3A")
    ]
    reading = proposed(lines(" / ".join(["Month,Item,Store,Type,Qty", *rows])), "Type")
    assert reading.table.sum(axis=None) == 3 * 73


@pytest.mark.parametrize(
    ("header", "prices"),
    [("Sales", (2.5, 3.5, 4)), ("Net", (1.5, 2.2, 3)), ("Jumlah", (6537, 12537, 17537))],
)
def test_sales_that_may_be_money_are_asked_about(header, prices):
    proposed(order_lines(header, prices), header)


def test_multiples_of_a_pack_are_quantities():
    assert read_demand(order_lines("Sales", (6, 12, 24))).table.sum(axis=None) == 11 * 42


@pytest.mark.parametrize("header", ["Waste qty,Stok,Served", "Permintaan,Penerimaan,Pemakaian"])
def test_another_quantity_is_not_taken_for_the_demand(header):
    rows = [f"{month},{item},3,9,{quantity}" for month, item, quantity in SALES]
    assert as_dict(proposed(lines(" / ".join([f"Month,Item,{header}", *rows])))) == CLEAN


def test_a_name_that_goes_with_every_description_may_be_a_customer():
    rows = [f"2024-01-15,{who},Bolt {size},3" for who in ("Ann", "Bo") for size in "ABCD"]
    proposed(lines(" / ".join(["Date,Name,Memo,Qty", *rows])), "Name")


def test_codes_that_share_a_name_stay_apart():
    data = lines("Kode,Nama Barang,2024-01,2024-02 / K1,Kaos,1,2 / K2,Kaos,3,4")
    assert as_dict(read_demand(data)) == ("2024-01", {"K1": [1, 2], "K2": [3, 4]})
    items = read_items(lines("Kode,Nama Barang,Stok / K1,Kaos,1 / K2,Kaos,3"))
    assert items.table["item"].tolist() == ["K1", "K2"]


@pytest.mark.parametrize(
    ("rows", "items"),
    [
        ("Tee,5,7,9 / Tee - S,1,2,3 / Tee - M,4,5,6 / Cap,8,1,1", ["Tee - S", "Tee - M", "Cap"]),
        ("Food,5,7,9 / A,1,2,3 / B,4,5,6 / Drink,9,3,4 / C,8,1,1 / D,1,2,3", list("ABCD")),
    ],
)
def test_a_row_that_sums_its_variants_or_its_group_needs_no_grand_total(rows, items):
    reading = read_demand(lines(f"Item,2024-01,2024-02,2024-03 / {rows}"))
    assert reading.table.index.tolist() == items
    assert_balanced(reading)


@pytest.mark.parametrize(
    ("title", "months"),
    [
        ("Weekly sales 2024", 3),
        ("Penjualan 2024 / ,Minggu ke", 3),
        ("Sales 2024 / Report of week 52", 12),
    ],
)
def test_bare_numbers_are_weeks_only_under_a_caption_that_says_so(title, months):
    numbers = ",".join(map(str, range(1, 13)))
    table = read_demand(lines(f"{title} / Item,{numbers} / A{',9' * 12} / B{',7' * 12}")).table
    assert table.shape == (2, months)
    assert table.loc["A"].sum() == 108


@pytest.mark.parametrize(
    "kinds",
    [
        ("Channel", "Retail", "Stock transfer"),
        ("Account", "Sales", "Purchases"),
        ("Keterangan", "Penjualan no 7", "Pembelian no 8"),
        ("Customer,Supplier", "Ann,", ",Acme"),
        ("Invoice no,PO no", "7,", ",8"),
        ("Harga jual,Harga beli", "7,", ",5"),
        ("Trx", "ISS", "RCT"),
        ("Zork", "ISS", "RCT"),
    ],
)
def test_the_cells_of_a_known_column_may_mark_other_movements(kinds):
    with pytest.raises(Ambiguous):
        read_demand(ledger(*kinds))
    assert as_dict(read_demand(ledger(*kinds), accept="columns")) == CLEAN


@pytest.mark.parametrize(
    "kinds",
    [
        ("Customer", "Ann", "Opening balance"),
        ("Pelanggan", "Ani", "STOK OPNAME"),
        ("Amount", 9, -9),
        ("Customer", "Ann", "CANCELLED"),
        ("Supplier/Customer", "Ann", "Acme"),
    ],
)
def test_rows_that_may_be_no_sales_are_asked_about(kinds):
    with pytest.raises(Ambiguous, match=f"“{kinds[0]}”: leave out"):
        read_demand(ledger(*kinds))


@pytest.mark.parametrize(
    "kinds", [("Customer", "Ann", "Balance Ltd"), ("Bayar", "BCA", "Transfer")]
)
def test_a_word_of_movements_alone_raises_no_question(kinds):
    assert read_demand(ledger(*kinds)).table.sum().sum() == 73 + 90


@pytest.mark.parametrize(
    "text",
    [
        "Date,Supplier,Item,Qty / 2024-01,Acme,A,5 / 2024-02,Acme,A,6",
        "Date,Item,Qty,Balance / 2024-01,A,5,20 / 2024-02,A,6,26",
        "Date,Item,Qty,Document / 2024-01,A,5,XA / 2024-02,A,6,XB",
        "Date,Item,Qty,Is return / 2024-01,A,5,No / 2024-02,A,6,Yes",
        "Return date,Item,Qty / 2024-01,A,5 / 2024-02,A,6",
        "Tanggal Masuk,Barang,Jumlah / 2024-01,A,5 / 2024-02,A,6",
        "Stock balance / Item,2024-01,2024-02 / A,5,6 / B,7,8",
        "Date,Item,Sales,Profit / 2024-01,A,50,4 / 2024-02,A,61,5",
        "Date,Item,Sales / " + " / ".join(f"2024-0{n},A,{12 * n}" for n in range(1, 7)),
    ],
)
def test_purchases_returns_stock_and_small_sums_are_not_taken_for_demand_unasked(text):
    with pytest.raises(Ambiguous, match=r"may (be|hold)|seems to"):
        read_demand(lines(text))


def test_a_stock_code_is_no_title_of_a_stock_report():
    assert read_demand(lines("Stock code,2024-01,2024-02 / A,5,6")).table.sum().sum() == 11


@pytest.mark.parametrize(
    ("read", "file"),
    [
        (
            read_demand,
            "Month,Item,Warehouse,Qty\n2025-01,A,Main,9\n2025-02,A,Main,7\n2025-02,A,{},4",
        ),
        (read_items, "Item,Warehouse,On hand\nA,Main,9\nA,{},4"),
    ],
)
def test_a_place_for_goods_that_cannot_be_sold_is_asked_about(read, file):
    assert len(read(file.format("North").encode()).table)
    for place in ("Scrap", "Gudang Rusak"):
        with pytest.raises(Ambiguous, match=place):
            read(file.format(place).encode())


def test_a_file_that_has_lost_its_confirmed_column_of_types_is_asked_about():
    ledger = b"Month,Item,Type,Qty\n2025-01,A,Sale,9\n2025-01,A,Receipt,50"
    mapping = read_demand(ledger, accept="columns").mapping
    bare = b"Month,Item,Qty\n2025-02,A,8\n2025-02,A,60"
    with pytest.raises(Ambiguous, match="“Type”, which this file lacks") as asked:
        read_demand(bare, mapping=mapping)
    assert read_demand(bare, mapping=asked.value.proposal.mapping).table.sum(axis=None) == 68
