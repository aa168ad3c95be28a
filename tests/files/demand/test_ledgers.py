"""Vouchers, stock cards and shop exports. Each holds the same demand; " / " separates lines."""

import pytest

from invmodels import InputError, read_demand
from tests.support.forms import (
    as_dict,
    as_xlsx,
    assert_balanced,
    grid,
    lines,
    noted,
    proposed,
    read_form,
)

CLEAN = ("2024-01", {"Bolt": [15, 7], "Nut": [20, 31]})
SALES = [
    ("2024-01-15", "Bolt", 10),
    ("2024-01-15", "Nut", 20),
    ("2024-01-20", "Bolt", 5),
    ("2024-02-15", "Bolt", 7),
    ("2024-02-15", "Nut", 31),
]


def ledger(header, sale, *others):
    rows = [sale.format(d=d, i=i, q=q, n=n) for n, (d, i, q) in enumerate(SALES, 1)]
    return " / ".join([header, *others, *rows])


FORMS = {
    "a register whose first lines hold the party and the sum": "Acme / Sales Register / "
    "1-Jan-24 to 29-Feb-24 / Date,Particulars,Voucher Type,Voucher No.,Quantity,Rate,Value / "
    "15-Jan-24,Alder Ltd,Sales,1,30 Nos,,300 / ,Bolt,,,10 Nos,10.00/Nos,100 / "
    ",Nut,,,20 Nos,10.00/Nos,200 / 20-Jan-24,Birch Ltd,Sales,2,5 Nos,,50 / "
    ",Bolt,,,5 Nos,10.00/Nos,50 / 15-Feb-24,Alder Ltd,Sales,3,38 Nos,,380 / "
    ",Bolt,,,7 Nos,10.00/Nos,70 / ,Nut,,,31 Nos,10.00/Nos,310 / ,Grand Total,,,73 Nos,,730",
    "a register with lines of tax": "Date,Particulars,Vch Type,Vch No.,Quantity,Value / "
    "15-Jan-24,Alder Ltd,Sales,1,,385 / ,Bolt,,,15,150 / ,Nut,,,20,200 / ,Tax,,,,35 / "
    "15-Feb-24,Alder Ltd,Sales,2,,418 / ,Bolt,,,7,70 / ,Nut,,,31,310 / ,Tax,,,,38",
    "a remark on an item's first row": "SKU,Name,Month,Qty,Status / Bolt,M6,2024-01,0,Cancelled / "
    "Bolt,M6,2024-01,15, / Bolt,M6,2024-02,7, / Nut,M8,2024-01,20, / Nut,M8,2024-02,31,",
    "descriptions that sound like movements": ledger(
        "Date,Item,Description,In,Out", "{d},{i},{i} 6 mm,,{q}"
    ).replace("Nut 6", "Nut for a return valve 6"),
    "sales paid by card": ledger("Date,Item,Card type,Qty", "{d},{i},Credit,{q}").replace(
        "Credit", "Debit", 1
    ),
    "the party beside item details": "Date,Vch/Bill No,Particulars,Item Details,Qty. / "
    "15-01-2024,1,Ann,Bolt,15 / ,,,Nut,20 / 15-02-2024,2,Bo,Bolt,7 / 15-02-2024,3,Bo,Nut,31",
    "orders with their lines": "Order Reference,Order Date,Order Lines/Product,"
    "Order Lines/Quantity,Status / S1,2024-01-15,Bolt,15,Sales Order / ,,Nut,20, / "
    "S2,2024-02-15,Bolt,7,Locked / ,,Nut,31,",
    "ditto marks": "Tanggal,Barang,Qty / 15/01/2024,Bolt,10 / s.d.a,s.d.a,5 / '',Nut,20 / "
    "15/02/2024,Bolt,7 / -,Nut,31",
    "dates as headings": "Kode,Qty / Tanggal : 15/01/2024, / Bolt,15 / Nut,20 / "
    "Tanggal : 15/02/2024, / Bolt,7 / Nut,31",
    "a type for each group": "Jenis,Bulan,Barang,Qty / Penjualan,2024-01,Bolt,15 / "
    ",2024-01,Nut,20 / ,2024-02,Bolt,7 / ,2024-02,Nut,31 / Pembelian,2024-01,Nut,9 / "
    ",2024-02,Nut,90",
    "a row for all variants": "Month,SKU,Variant,Qty / 2024-01,Bolt,All,15 / 2024-01,Bolt,S,5 / "
    "2024-01,Bolt,L,10 / 2024-02,Bolt,All,7 / 2024-02,Bolt,S,7 / 2024-01,Nut,All,20 / "
    "2024-02,Nut,All,31",
    "an untitled total before the items": "Month,,Bolt,Nut / 2024-01,35,15,20 / 2024-02,38,7,31",
    "the cashier above repeated headers": "Tanggal : 05-04-2024,,,Kasir : Budi, / "
    + ledger("Disc,Disc,Tanggal,Qty,Kode Barang", ",,{d},{q},{i}"),
    "a voucher's type on its first line": "Date,Vch Type,Vch No,Item,Qty / "
    "2024-01-15,Purchase,1,Bolt,500 / ,,,Nut,400 / 2024-01-15,Sales,1,Bolt,15 / ,,,Nut,20 / "
    "2024-02-15,Sales,2,Bolt,9 / ,,,Nut,31 / 2024-02-15,Credit Note,1,Bolt,2",
    "a heading row and a total for each voucher": "Tanggal,No Faktur,Pelanggan,Nama Barang,Qty / "
    "15/01/2024,F1,Toko A,, / ,,,Bolt,10 / ,,,Nut,20 / ,,,,30 / 15/01/2024,F2,Toko B,, / "
    ",,,Bolt,5 / ,,,,5 / 15/02/2024,F3,Toko A,, / ,,,Bolt,7 / ,,,Nut,31 / ,,,,38",
    "the number on every line": "Invoice,Date,Item,Qty / F1,2024-01-15,Bolt,10 / F1,,Nut,20 / "
    "F2,2024-02-15,Bolt,7 / F3,2024-01-15,Bolt,5 / F4,2024-02-15,Nut,31",
    "sorted dates with gaps": "Date,Item,Qty / 2024-01-15,Bolt,10 / ,Nut,20 / 2024-01-15,Bolt,5 / "
    "2024-02-15,Bolt,7 / 2024-02-15,Nut,31",
    "a report by item": "Nama Barang,Nomor #,Tanggal,Kuantitas,Satuan,Jumlah / "
    "Bolt,SI.1,15 Jan 2024,10,PCS,150000 / ,SI.2,20 Jan 2024,5,PCS,75000 / "
    ",SI.3,15 Feb 2024,7,PCS,105000 / ,Total Nama Barang,,22,,330000 / "
    "Nut,SI.1,15 Jan 2024,20,PCS,40000 / ,SI.3,15 Feb 2024,31,PCS,62000 / "
    ",Total Nama Barang,,51,,102000",
    "in and out above quantity and value": "Date,Item,Vch Type,Inwards,,Outwards,,Closing, / "
    ",,,Quantity,Value,Quantity,Value,Quantity,Value / "
    + ledger(
        "2024-01-02,Bolt,Purchase,90,900,,,90,900",
        "{d},{i},Sales,,,{q},{q}0,8{n},80{n}",
        "2024-01-03,Bolt,Stock Journal,,,30,300,60,600",
    ),
    "a stock card with remarks": ledger(
        "Tanggal,Nama Barang,Keterangan,Masuk,Keluar,Saldo",
        "{d},{i},Penjualan INV-0{n},,{q},5{n}",
        "2024-01-01,Bolt,Saldo awal,50,,50",
        "2024-01-02,Nut,Pembelian dari PT Maju,90,,90",
        "2024-01-03,Nut,Barang rusak kena air,,9,81",
        "2024-01-04,Nut,Retur ke supplier,,4,77",
        "2024-01-05,Nut,Mutasi ke gudang B,,6,71",
    ),
    "a stock card with no remark for a sale": ledger(
        "Date,Item,Received,Issued,Balance,Remarks",
        "{d},{i},,{q},5{n},",
        "2024-01-02,Nut,90,,90,PO 17",
        "2024-01-03,Nut,,9,81,Expired batch 4",
    ),
    "stock cards under headings": "Kartu Stok / Nama Barang: Bolt / Tanggal,Masuk,Keluar,Sisa / "
    "15/01/2024,50,15,35 / 15/02/2024,,7,28 /  / Nama Barang: Nut / Tanggal,Masuk,Keluar,Sisa / "
    "15/01/2024,60,20,40 / 15/02/2024,,31,9",
    "a direction and a reason": ledger(
        "Date,SKU,Direction,Reason,Qty",
        "{d},{i},OUT,Customer order,{q}",
        "2024-01-02,Nut,IN,Purchase,90",
        "2024-01-03,Nut,OUT,Damaged,9",
    ),
    "types in capitals": ledger(
        "timestamp,sku_id,movement_type,quantity_kg",
        "{d},{i},OUTBOUND,{q}",
        "2024-01-02,Nut,INBOUND,90",
        "2024-01-03,Nut,TRANSFER_OUT,9",
        "2024-01-03,Nut,writeoff,4",
    ),
    "Indonesian types": ledger(
        "Tanggal,Barang,Jenis Transaksi,Jumlah",
        "{d},{i},Penjualan,{q}",
        *(
            f"2024-01-02,Nut,{kind},9"
            for kind in ("Penerimaan", "Kadaluarsa", "Hilang", "Retur Pembelian", "Stok Opname")
        ),
    ),
    "from and to in Indonesian": ledger(
        "Tanggal,Produk,Dari,Ke,Jumlah",
        "{d},{i},Gudang,Pelanggan,{q}",
        "2024-01-02,Nut,Pemasok,Gudang,90",
        "2024-01-03,Nut,Gudang,Rak 2,9",
    ),
    "source and destination": ledger(
        "Date,Product,Source Location,Destination Location,Quantity",
        "{d},{i},WH/Stock,Partners/Customers,{q}",
        "2024-01-16,Nut,WH/Stock,Partners/Customers,3",
        "2024-01-17,Nut,Partners/Customers,WH/Stock,3",
        "2024-01-18,Nut,WH/Stock,Virtual Locations/Scrap,9",
    ),
    "a marketplace's orders": ledger(
        "No. Pesanan,Status Pesanan,Pesanan Harus Dikirimkan Sebelum,Waktu Pesanan Dibuat,"
        "Waktu Pembayaran Dilakukan,SKU Induk,Nama Produk,Nomor Referensi SKU,Nama Variasi,"
        "Harga Awal,Jumlah,Returned quantity,Total Harga Produk,Berat Produk,"
        "Jumlah Produk di Pesan,Total Berat,Kota/Kabupaten,Waktu Pesanan Selesai",
        "X{n},Selesai,2024-03-0{n} 23:59,{d} 10:00,2024-03-0{n} 10:05,P1,Baut,{i},Jenis {i},"
        "1.000,{q},0,{q}.000,50 gr,4{n},{q}0 gr,KOTA {n},2024-03-1{n} 08:00",
    ),
    "a shop's orders, some without a code": ledger(
        "Name,Paid at,Created at,Lineitem quantity,Lineitem name,Lineitem sku,Billing Name",
        "#{n},,{d} 10:00:00 +0400,{q},The {i},{i},Buyer {n}",
    ).replace("10,The Bolt,Bolt", "10,The Bolt,"),
    "payment by transfer": ledger("Tanggal,Barang,Qty,Keterangan", "{d},{i},{q},Transfer").replace(
        "5,Transfer", "5,Tunai"
    ),
    "a kind of product": ledger("Date,Item,Type,Qty", "{d},{i},Transfer {i},{q}"),
    "a day's row that notes its receipt": ledger(
        "Tanggal,Barang,Masuk,Keluar,Keterangan", "{d},{i},50,{q},Restock {n}"
    ),
    "abbreviated types": ledger(
        "Date,Item,Trans Type,Qty", "{d},{i},ISS,{q}", "2024-01-02,Nut,RCV,9"
    ),
    "a kind of sale": ledger("Date,Item,Transaction type,Qty", "{d},{i},Channel {n},{q}"),
    "quarters between the months": "Month,Bolt,Nut / Jan 2024,15,20 / Feb 2024,7,31 / Q1,22,51",
    "an untitled total of the items": "Month,Bolt,Nut, / Jan 2024,15,20,35 / Feb 2024,7,31,38",
    "an untitled total of the months": "Item,Jan 2024,Feb 2024, / Bolt,15,7,22 / Nut,20,31,51",
    "measures under items, and their total": ",Total,,,,, / ,Bolt,,Nut,,, / "
    ",Qty Ordered,Untaxed Total,Qty Ordered,Untaxed Total,Qty Ordered,Untaxed Total / "
    "Total,22,88,51,204,73,292 / January 2024,15,60,20,80,35,140 / "
    "February 2024,7,28,31,124,38,152",
    "variants under their product": "Kode Produk,Produk,Nama Variasi,2024-01,2024-02 / "
    "Bolt,Baut,-,15,7 / Bolt,Baut,M6,10,3 / Bolt,Baut,M8,5,4 / Nut,Mur,-,20,31",
    "a product's row above the codes of its variants": "SKU,Product name,Variant,Month,Qty / "
    ",Fixing,,2024-01,35 / Bolt,Fixing,Long,2024-01,15 / Nut,Fixing,Short,2024-01,20 / "
    ",Fixing,,2024-02,38 / Bolt,Fixing,Long,2024-02,7 / Nut,Fixing,Short,2024-02,31",
    "a print stamp above repeated headers": "Printed: 2025-03-04,,,Page 1 of 1, / "
    "Note,Note,Date,Qty,Item / " + ledger("", ",,{d},{q},{i}"),
}
# These rest on a guess, and so ask first.
ASKING = {
    "a register whose first lines hold the party and the sum",
    "a register with lines of tax",
    "the party beside item details",
    "an untitled total before the items",
    "a kind of product",
    "abbreviated types",
    "a kind of sale",
    "quarters between the months",
    "an untitled total of the items",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_as_the_clean_file_and_balances(form):
    for data in (lines(FORMS[form]), as_xlsx({"Sheet1": grid(FORMS[form])})):
        reading = read_form(data, form in ASKING)
        assert as_dict(reading) == CLEAN
        assert_balanced(reading)


@pytest.mark.parametrize(
    ("header", "sale", "other", "demand"),
    [
        ("Date,Item,Movement code,Qty", "{d},{i},X2,{q}", "X1,90", "X2"),
        ("Date,Item,Type,Qty", "{d},{i},Counter,{q}", "Purchase,90", "Counter"),
        ("Date,Item,Vch Type,Qty", "{d},{i},Sales,{q}", "Sales Order,90", "Sales"),
        ("Tanggal,Barang,No Bukti,Qty", "{d},{i},PJ-00{n},{q}", "PB-001,90", "PJ"),
        ("Date,Item,Reference,Qty", "{d},{i},WH/OUT/0{n},{q}", "WH/IN/01,90", "WH/OUT"),
        ("Tanggal,Barang,Ket,Qty", "{d},{i},Penjualan {n},{q}", "Pembelian 7,90", "Other rows"),
        ("Date,Item,From,To,Qty", "{d},{i},Main,,{q}", ",Main,90", "Stock to Outside"),
        (
            "Tgl,Barang,Dari,Ke,Qty",
            "{d},{i},Pusat,Ani {n},{q}",
            "Maju,Pusat,90",
            "Stock to Outside",
        ),
        ("Date,Item,Notes,Qty", "{d},{i},,{q}", "Damaged by water,90", "Other rows"),
        (
            "Date,Item,From,To,Qty",
            "{d},{i},Depot,Shop {n},{q}",
            "Vendor,Depot,90",
            "Stock to Stock",
        ),
    ],
)
def test_types_that_are_a_guess_are_ticked(header, sale, other, demand):
    data = lines(ledger(header, sale, f"2024-01-02,Nut,{other}"))
    with pytest.raises(InputError) as raised:
        read_demand(data)
    sizes = {each.name: (each.rows, each.quantity) for each in raised.value.proposal.types}
    assert sizes[demand] == (5, 73)
    reading = read_demand(data, movements=[demand])
    assert as_dict(reading) == CLEAN
    assert [(part.rows, part.quantity) for part in reading.account.left_out] == [(1, 90)]
    assert as_dict(read_demand(data, **reading.options)) == CLEAN


def test_a_running_balance_shows_that_signs_are_directions():
    data = lines("Date,Item,Qty,Balance / 2024-01-01,A,100,100 / 2024-01-15,A,-5,95")
    assert as_dict(proposed(data, "Positive"))[1] == {"A": [5]}


def test_a_report_with_items_as_headings_and_customers_as_names():
    data = lines(
        ",Type,Date,Name,Qty / Bolt,,,, / ,Invoice,01/15/2024,Ann,15 / ,Invoice,02/15/2024,Bo,7 / "
        "Total Bolt,,,,22 / Nut,,,, / ,Invoice,01/15/2024,Ann,20 / ,Invoice,02/15/2024,Bo,31 / "
        "Total Nut,,,,51"
    )
    assert as_dict(proposed(data, "Name")) == CLEAN
    assert as_dict(read_demand(data, item_column="")) == CLEAN


def test_the_planner_can_count_any_types():
    data = lines("Month,Item,Type,Qty / 2024-01,A,Sale,9 / 2024-01,A,Scrap,2 / 2024-01,A,Return,1")

    def total(**options):
        return read_demand(data, **options).table.iloc[0, 0]

    assert read_demand(data).movement_types == ["Sale", "Scrap", "Return"]
    assert total() == 8
    assert total(movements="sale") == 9
    assert total(movements="Sale, Scrap") == 11
    assert total(movement_column=[]) == 12
    assert noted(read_demand(data, movements=["Sale", "Gift"]), "“Gift”", "no row")
    with pytest.raises(InputError, match="Sale, Scrap, Return"):
        total(movements="Gift")


def test_a_cancelled_order_takes_its_later_lines_with_it():
    header = "Name,Created at,Lineitem quantity,Lineitem sku,Cancelled at"
    first, later = "#9,2024-01-16,6,Bolt,2024-01-17", "#9,2024-01-16,4,Nut,"
    data = lines(ledger(header, "#{n},{d},{q},{i},", first, later))
    assert as_dict(read_demand(data)) == CLEAN
    assert read_demand(data, cancelled="count").table.sum(axis=None) == 83


@pytest.mark.parametrize(
    "header", ["Product,Size", "Produk,Warna", "SKU,Variant", "Product ID,Variant ID"]
)
def test_sizes_of_a_name_and_variants_of_a_code_are_asked_about(header):
    data = lines(f"Month,{header},Qty / 2024-01,A,S,2 / 2024-01,A,L,3 / 2024-01,B,,4")
    proposed(data, header.split(",")[1])
    assert as_dict(read_demand(data, variants="sum"))[1] == {"A": [5], "B": [4]}
    assert as_dict(read_demand(data, variants="apart"))[1] == {"A | S": [2], "A | L": [3], "B": [4]}


def test_variants_kept_apart_leave_out_their_products_row():
    reading = read_demand(lines(FORMS["variants under their product"]), variants="apart")
    assert as_dict(reading)[1] == {"Bolt | M6": [10, 3], "Bolt | M8": [5, 4], "Nut": [20, 31]}


def test_an_order_date_that_is_often_empty_is_asked_about():
    text = ledger("Order date,Ship date,Item,Qty", "{d},{d},{i},{q}")
    data = lines(text.replace("2024-01-20,", ",", 1))
    assert as_dict(proposed(data, "Order date", "Ship date")) == CLEAN
    assert as_dict(read_demand(data, period_column="Ship date")) == CLEAN
