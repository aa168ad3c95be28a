"""Columns whose header alone misleads: each file is read rightly, or raises a question."""

import pytest

from invmodels import read_demand, read_items
from tests.support.forms import as_dict, asked, assert_balanced, lines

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
        ("Tipe", "PJ", "PB"),
        ("Kode", "PJ", "PB"),
        ("Kategori", "Penjualan", "Pembelian"),
        ("Category", "Sold", "Spoiled"),
        ("Type", "Shipment", "Supplier delivery"),
        ("Type", "Invoice", "Vendor invoice"),
        ("Type", "Sale", "Recall"),
        ("Jenis", "Jual", "Kirim ke cabang"),
        ("Jenis", "Pemakaian", "Retur ke PBF"),
        ("Status", "Sales Order", "Quotation Sent"),
        ("Status", "Paid", "Draft"),
    ],
    ids=" ".join,
)
def test_what_the_file_labels_as_no_demand_is_left_out(kinds):
    reading = read_demand(ledger(*kinds))
    assert as_dict(reading) == CLEAN
    assert_balanced(reading)


@pytest.mark.parametrize(
    ("kinds", "option"),
    [
        (("Type", "S", "P"), "movements"),
        (("Type", "1", "2"), "movements"),
        (("Transaksi", "K", "M"), "movements"),
        (("Type", "-", "+"), "movements"),
        (("Status", "Shipped", "Received"), "movements"),
        (("Status", "Paid", "Failed"), "cancelled"),
        (("Financial Status", "paid", "refunded"), "cancelled"),
        (("Status", "Selesai", "Dikembalikan"), "cancelled"),
        (("Transaction type", "Sale", "Refunded"), "cancelled"),
        (("Remarks", "", "Returned"), "cancelled"),
        (("Refunded", "no", "yes"), "cancelled"),
        (("Refunded at", "", "2024-03-05"), "cancelled"),
        (("is_cancelled", "0", "1"), "cancelled"),
        (("Batal", "Tidak", "Ya"), "cancelled"),
        (("Strength", "5 mg", "10 mg"), "variants"),
    ],
)
def test_a_label_that_may_or_may_not_be_demand_is_asked_about(kinds, option):
    asked(ledger(*kinds), option)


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
    assert asked(ledger(*kinds), "movements").suggested == []
    assert as_dict(read_demand(ledger(*kinds), movements=kinds[1])) == CLEAN


def test_a_movement_type_says_more_than_the_side_of_the_ledger():
    reading = read_demand(ledger("D/C,Type", "C,Sale", "D,Purchase"))
    assert (as_dict(reading), reading.movement_types) == (CLEAN, ["Sale", "Purchase"])


def test_refunded_lines_can_be_left_out():
    reading = read_demand(ledger("Status", "Paid", "Refunded"), cancelled="skip")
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
    reading = read_demand(lines(" / ".join(["Month,Item,Store,Type,Qty", *rows])))
    assert reading.table.sum(axis=None) == 3 * 73


@pytest.mark.parametrize(
    ("header", "prices"),
    [("Sales", (2.5, 3.5, 4)), ("Net", (1.5, 2.2, 3)), ("Jumlah", (6537, 12537, 17537))],
)
def test_multiples_of_each_items_own_price_are_money(header, prices):
    asked(order_lines(header, prices), "quantity_column")


def test_multiples_of_a_pack_are_quantities():
    assert read_demand(order_lines("Sales", (6, 12, 24))).table.sum(axis=None) == 11 * 42


@pytest.mark.parametrize("header", ["Waste qty,Stok,Served", "Permintaan,Penerimaan,Pemakaian"])
def test_another_quantity_is_not_taken_for_the_demand(header):
    rows = [f"{month},{item},3,9,{quantity}" for month, item, quantity in SALES]
    asked(lines(" / ".join([f"Month,Item,{header}", *rows])), "quantity_column")


def test_a_name_that_goes_with_every_description_may_be_a_customer():
    rows = [f"2024-01-15,{who},Bolt {size},3" for who in ("Ann", "Bo") for size in "ABCD"]
    asked(lines(" / ".join(["Date,Name,Memo,Qty", *rows])), "item_column")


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
