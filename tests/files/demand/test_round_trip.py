"""A random history, written in a random form, reads back equal; a damaged file never crashes."""

import contextlib
import csv
import random

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date

from invmodels import InputError, read_demand, read_items, read_usage
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from tests.support.forms import as_csv, as_ods, as_xls, as_xlsx, assert_balanced

NAMES = ["00123", "4711", "A-1", "Bolt, M6", 'Pipe 1/2"', "Crème", "a;b", "x|y", "NA", "Tea 10 pcs"]
HEADERS = [
    ("item", "month", "demand"),
    ("SKU", "PERIOD", "QTY"),
    ("Nama Barang", "Bulan", "Jumlah"),
]


def random_history(rng):
    months = pd.period_range(
        f"{rng.randint(1985, 2022)}-{rng.randint(1, 12)}", periods=rng.randint(4, 30), freq="M"
    )
    names = rng.sample(NAMES, rng.randint(2, 6))
    scale, decimals = rng.choice([9, 900, 90_000, 9_000_000]), rng.choice([0, 1, 2])
    values = [
        [round(rng.random() * scale, decimals) * (rng.random() > 0.2) for _ in months]
        for _ in names
    ]
    table = pd.DataFrame(values, pd.Index(names, name="item"), months.rename("month"), dtype=float)
    table.iloc[0, [0, -1]] = 1.5, 2  # fixes the span, and shows the decimal mark
    table.iloc[1, rng.randrange(1, len(months))] = np.nan
    return table


def random_form(history, rng):
    write = rng.choice([None] * 6 + [as_xlsx, as_xls, as_ods])
    language = rng.choice(["en", "id", "es", "pt", "fr", "de", "nl"])
    pattern = rng.choice(["y-MM", "yMM", "MM.y", "MMM-yy", "MMMM y", "dd/MM/y", "M/d/y", "y-MM-dd"])
    day, typed = rng.choice([1, 28]), write and rng.random() < 0.7
    group, mark = rng.choice([("", "."), (",", "."), (".", ","), (" ", ","), ("", ",")])
    item, period, quantity = rng.choice(HEADERS)

    def when(month):
        date = month.to_timestamp().date().replace(day=day)
        return date if typed else format_date(date, pattern, language)

    def name_of(month):
        return format_date(month.to_timestamp(), "MMMM", language)

    def number(value):
        if np.isnan(value):
            return rng.choice(["NA", "#N/A", "*"])
        text = f"{value:,.2f}".removesuffix(".00").translate({44: group, 46: mark})
        return value if typed else "-" if value == 0 and rng.random() < 0.3 else text

    months, series = history.columns, list(history.T.items())
    facts = [(i, m, v) for i, row in series for m, v in row.items() if v != 0 or m == months[0]]
    rng.shuffle(facts)
    layout = rng.choice(["long", "year and month", "wide", "down", "year above", "item and year"])
    if layout == "long":
        rows = [
            [period, item, "Stock", quantity],
            *([when(m), i, 5, number(v)] for i, m, v in facts),
        ]
    elif layout == "year and month":
        spell = rng.choice([name_of, lambda month: month.month])
        rows = [
            [item, "Year", "Month", quantity],
            *([i, m.year, spell(m), number(v)] for i, m, v in facts),
        ]
    elif layout == "down":
        rows = [[period, *history.index], *([when(m), *map(number, c)] for m, c in history.items())]
    elif layout == "item and year":
        rows = [[item, "Tahun", *map(name_of, pd.period_range("2020-01", "2020-12", freq="M"))]]
        for i, row in series:
            for year in months.year.unique():
                cells = pd.period_range(f"{year}-01", periods=12, freq="M")
                rows.append([i, int(year), *(number(row[m]) if m in months else "" for m in cells)])
    else:
        rows = [[item, *map(when if layout == "wide" else name_of, months), "Total"]]
        rows += [[i, *map(number, row), number(row.sum())] for i, row in series]
        rows += [["Total", *map(number, history.sum()), ""]] * rng.randint(0, 1)
        if layout == "year above":
            rows.insert(
                0, ["", *(m.year if m.month == 1 or m == months[0] else "" for m in months), ""]
            )
    titles = rng.choice([[], [["Sales report"]], [["Acme, Ltd"], ["Printed:", "2024-05-17"], []]])
    rows = titles + rows + rng.choice([[], [[], ["Source: accounts"]]])
    if rng.random() < 0.3:
        rows = [["", *row] for row in rows]
    if write:
        return write({"About": [["Read me"]], "Sheet2": rows})
    if rng.random() < 0.5:
        rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
    rows = [[str(cell).replace("\u202f", " ") for cell in row] for row in rows]
    return as_csv(
        rows,
        rng.choice(",;\t|"),
        rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        rng.choice(["\n", "\r\n", "\r"]),
        rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )


@pytest.mark.parametrize("seed", range(120))
def test_a_random_history_in_a_random_form_reads_back_equal(seed):
    rng = random.Random(seed)
    history = random_history(rng)
    reading = read_demand(random_form(history, rng), accept="columns")
    pd.testing.assert_frame_equal(reading.table.sort_index(), history.sort_index())
    assert_balanced(reading)


# A language's headers, and its words for a sale, a return and other movements.
LEDGERS = [
    (
        "Date,Vch No,Vch Type,Item,Variant,Qty,Qty In,Qty Out,From,To",
        ("Sales", "Sales Return", "Purchase", "Transfer", "Write-off", "Expired", "Scrap"),
        ("Stock", "Customers", "Vendors", "Shelf", "Scrap"),
    ),
    (
        "Tanggal,No Bukti,Jenis Transaksi,Barang,Varian,Jumlah,Masuk,Keluar,Dari,Ke",
        ("Penjualan", "Retur Penjualan", "Pembelian", "Mutasi", "Rusak", "Kadaluarsa", "Hilang"),
        ("Gudang", "Pelanggan", "Pemasok", "Rak", "Afkir"),
    ),
]


def random_ledger(rng):
    """Return a ledger's rows, its lines of demand, and the quantity of its other movements."""
    headers, kinds, places = rng.choice(LEDGERS)
    date, number, kind, item, variant, quantity, came, went, source, target = headers.split(",")
    style = rng.choice(["type", "signed", "in and out", "from and to"])
    once, variants, shipped = (rng.random() < 0.5 for _ in range(3))
    told = {"in and out": [kind, came, went], "from and to": [source, target, quantity]}
    rows = [[date, number, *["Ship date"] * shipped, item, *[variant] * variants]]
    rows[0] += told.get(style, [kind, quantity])
    demand, other, written = [], 0, 0
    days = pd.date_range(f"2023-{rng.randint(1, 12)}-13", periods=rng.randint(40, 70), freq="2D")
    for voucher, day in enumerate(sorted([*days, *rng.choices(days, k=30)])):
        at = 0 if voucher % 3 != 1 else rng.randrange(len(kinds))
        incoming = at in (1, 2)
        ends = [places[[0, 1, 2, 0][min(at, 3)]], places[[1, 0, 0, 3, 4][min(at, 4)]]]
        for line, name in enumerate(rng.sample(NAMES[:5], rng.randint(1, 3))):
            size, colour = rng.randint(1, 3 if at == 1 else 40), rng.choice(["Red", "Blue"])
            first = line == 0 or not once
            signed = size if incoming or style != "signed" else -size
            cells = {
                "in and out": [kinds[at] * first, *[size, ""][:: 1 if incoming else -1]],
                "from and to": [*(end * first for end in ends), size],
            }.get(style, [kinds[at] * first, signed])
            later = rng.choice(["", f"{day + pd.Timedelta(days=20):%d/%m/%Y}"])
            rows.append([f"{day:%d/%m/%Y}" * first, f"V{voucher}" * first, *[later] * shipped])
            rows[-1] += [name, *[colour] * variants, *cells]
            written += cells[-1] or 0
            if at < 2:
                demand.append(
                    (f"{name} | {colour}" if variants else name, day, (1 - 2 * at) * size)
                )
            elif cells[-1]:
                other += size
    if rng.random() < 0.5:
        rows.append(["Total", *[""] * (len(rows[0]) - 2), written])
    stamp = [["Dicetak: 05/04/2025", "", "Hal 1"], []] * rng.randint(0, 1)
    return stamp + rows, pd.DataFrame(demand, columns=["item", "day", "quantity"]), other


@pytest.mark.parametrize("seed", range(60))
def test_a_random_ledger_gives_its_demand_and_accounts_for_the_rest(seed):
    rng = random.Random(seed)
    rows, demand, other = random_ledger(rng)
    period = rng.choice(["month", "week"])
    data = as_csv(rows, rng.choice(",;")) if seed % 10 else as_xlsx({"Ledger": rows})
    reading = read_demand(data, period=period)
    periods = demand["day"].dt.to_period(period[0].upper())
    expected = demand.groupby(["item", periods])["quantity"].sum()
    found = reading.table.stack()
    assert found[found.abs() > 0].to_dict() == expected[expected != 0].to_dict()
    assert_balanced(reading)
    account = reading.account
    assert account.rows == len(rows) - reading.options["header_row"]
    assert account.rows_read == len(demand)
    assert sum(part.quantity for part in account.left_out if part.reason != "as totals") == other
    assert (account.file_total is not None) == (rows[-1][0] == "Total")


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 6)):
        at = rng.randrange(len(data) + 1)
        junk = rng.choice(
            [b"", b",", b";", b"\n", b'"', b"-", b"0", b"2024", b"Total", b"\xff", b"Jan"]
        )
        data[at : at + rng.choice([0, 1, 5, 80, 5000])] = junk
    return bytes(data)


@pytest.mark.parametrize("seed", range(40))
def test_a_damaged_file_is_read_or_refused(seed):
    rng = random.Random(seed)
    whole = random_form(random_history(rng), rng) if seed % 2 else as_csv(random_ledger(rng)[0])
    data = damaged(whole, rng)
    with contextlib.suppress(InputError):
        assert_balanced(read_demand(data, accept="columns"))
    for read in (read_items, read_usage):
        with contextlib.suppress(InputError):
            assert len(read(data).table)


@pytest.mark.parametrize("write", [to_csv, lambda t: to_csv(t, semicolons=True), to_xlsx])
@pytest.mark.parametrize("shape", ["wide", "long"])
def test_an_exported_history_reads_back(write, shape):
    names = pd.Index(["=1+1", "'=x", "-5", "@a", "A*1*", "<b>x</b>", "007"], name="item")
    months = pd.period_range("2024-01", periods=3, freq="M", name="month")
    history = pd.DataFrame([[1.125, 0, 2.375]] * len(names), names, months, dtype=float)
    history.iloc[0, 0] = np.nan
    long = history.stack().dropna().rename("demand")
    table = (history.rename(columns=str) if shape == "wide" else long).reset_index()
    found = read_demand(write(table)).table
    pd.testing.assert_frame_equal(found, history)
