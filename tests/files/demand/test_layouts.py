"""Every layout reads the same as a clean file. " / " separates the lines of each file."""

import pytest

from invmodels import InputError, read_demand
from invmodels.files import Ambiguous
from tests.support.forms import as_dict, as_xlsx, grid, lines, noted, proposed, read_form

CLEAN = ("2023-11", {"A": [5, 7, 9], "B": [20, 31, 12]})
LONG = "A,2023-11,5 / A,2023-12,7 / A,2024-01,9 / B,2023-11,20 / B,2023-12,31 / B,2024-01,12"
WIDE = "A,5,7,9 / B,20,31,12"
MONTHS = "2023-11,2023-12,2024-01"


def long(header, row):
    """Write the clean history a row a month, by a template."""
    facts = [line.split(",") for line in LONG.split(" / ")]
    names = {"11": "Nov", "12": "Dec", "01": "Jan"}
    rows = [
        row.format(
            i=i, p=p, q=q, y=p[:4], m=int(p[5:]), mm=p[5:], b=names[p[5:]], n=n, v=int(q) * 3
        )
        for n, (i, p, q) in enumerate(facts, 1)
    ]
    return " / ".join([header, *rows])


FORMS = {
    "long": f"item,month,demand / {LONG}",
    "long, no header": LONG,
    "long, unknown headers": f"what,when,how many / {LONG}",
    "long, columns in another order": long("QTY,PERIOD,SKU", "{q},{p},{i}"),
    "long, run-together headers": long("ITEMCODE,SALESDATE,QTYSOLD,UNITPRICE", "{i},{p},{q},{v}"),
    "long, forecasting library": long("unique_id,ds,y", "{i},{p}-01,{q}"),
    "long, row counter": long("No,Kode Barang,Periode,Jumlah", "{n},{i},{p},{q}"),
    "long, unnamed index": long(",item,month,sales", "{n},{i},{p},{q}"),
    "long, R row names": long("item,month,sales", "{n},{i},{p},{q}"),
    "long, code and name": long("Item name,Item code,Month,Qty", "The {i},{i},{p},{q}"),
    "long, bare code": long("Kode,Nama Barang,Bulan,Terjual", "{i},The {i},{p},{q}"),
    "long, category": long("Product category,Product,Month,Units", "Toys,{i},{p},{q}"),
    "long, stock and money": long(
        "Item,Month,Stock,Unit price,Qty,Sales,Total", "{i},{p},{v},3,{q},{v},{v}"
    ),
    "long, sales and their value": long("Item,Month,Sales value,Sales", "{i},{p},{v},{q}"),
    "long, stock movements": long(
        "Barang,Bulan,Stok Awal,Qty Masuk,Qty Keluar,Stok Akhir", "{i},{p},{v},{v},{q},{v}"
    ),
    "long, German": long("Artikelnummer,Datum,Menge,Umsatz", "{i},01.{mm}.{y},{q},{v}"),
    "long, Spanish": long("Fecha,Producto,Cantidad,Precio", "15/{mm}/{y},{i},{q},{v}"),
    "long, two dates": long("Ship date,Order date,SKU,Qty", "2024-03-0{n},{p}-01,{i},{q}"),
    "long, shop export": long(
        "InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice,CustomerID,Country",
        "53636{n},{i},The {i},{q},{m}/15/{y} 8:26,2.55,17850,France",
    ),
    "long, line numbers called Item": long(
        "Item,Material,Posting Date,Quantity", "{n}0,{i},{p},{q}"
    ),
    "long, SAP periods": long("Material,Period,Consumption", "{i},0{mm}.{y},{q}"),
    "long, period as a number": long("item,yyyymm,qty", "{i},{y}{mm},{q}"),
    "long, padded with spaces": long("item , month , qty", " {i} , {p} , {q} "),
    "long, total rows": f"item,month,qty / {LONG} / A Total,,21 / B,Total,63 / Grand Total,,84",
    "long, a total each month": f"item,month,qty / {LONG} / Total,2023-11,25 / Total,2023-12,38",
    "long, footer": f"item,month,qty / {LONG} /  / Printed 2024-02-03 / (6 rows affected)",
    "long, title block": f"Acme Ltd / From:,2023-11-01 / To:,2024-01-31 /  / item,month,qty / "
    f"{LONG}",
    "long, ruled header": f"item,month,qty / ----,-----,--- / {LONG}",
    "long, row of units": f"item,month,qty / ,,(kg) / {LONG}",
    "long, header on each page": "item,month,qty / "
    + LONG.replace("B,2023-11", "Page 2 / item,month,qty / B,2023-11"),
    "long, item written once": "item,month,qty / A,2023-11,5 / ,2023-12,7 / ,2024-01,9 / "
    "B,2023-11,20 / ,2023-12,31 / ,2024-01,12",
    "long, date written once": "month,item,qty / 2023-11,A,5 / ,B,20 / 2023-12,A,7 / ,B,31 / "
    "2024-01,A,9 / ,B,12",
    "long, forecasts among the sales": long("item,month,type,qty", "{i},{p},Actual,{q}")
    + " / A,2024-01,Forecast,50",
    "year and month": long("Tahun,Bulan,Produk,Penjualan", "{y},{m},{i},{q}"),
    "year and month name": long("Product,Month,Year,Demand", "{i},{b},{y},{q}"),
    "year, month and day": long("year,month,day,item,qty", "{y},{m},1,{i},{q}"),
    "wide": f"item,{MONTHS} / {WIDE}",
    "wide, empty corner": f",{MONTHS} / {WIDE}",
    "wide, newest first": "item,2024-01,2023-12,2023-11 / A,9,7,5 / B,12,31,20",
    "wide, months as numbers": f"Part,202311,202312,202401 / {WIDE}",
    "wide, Excel day counts": f"Part,45231,45261,45292 / {WIDE}",
    "wide, R names": f"id,X2023.11,X2023.12,X2024.01 / {WIDE}",
    "wide, worded months": f"SKU,Sales Nov 2023,Sales Dec 2023,Sales Jan 2024 / {WIDE}",
    "wide, year on the first only": f"SKU,Nov 2023,Dec,Jan / {WIDE}",
    "wide, empty rows and columns": f",,,,, / ,item,,{MONTHS} /  / ,A,,5,7,9 / ,,,,, / "
    ",B,,20,31,12",
    "wide, title, totals and footer": f"Sales report /  / No,Item,Unit,{MONTHS},Total,Average / "
    "1,A,kg,5,7,9,21,7 / 2,B,kg,20,31,12,63,21 / ,TOTAL,,25,38,21,84,28 / Source: ERP",
    "wide, total under the counter": f"No,Item,{MONTHS} / 1,A,5,7,9 / 2,B,20,31,12 / "
    "Jumlah,,25,38,21",
    "wide, unlabelled total": f"Item,{MONTHS} / {WIDE} / ,25,38,21",
    "wide, total first": f"Item,{MONTHS} / Total,25,38,21 / {WIDE}",
    "wide, price, stock and a date": f"Item,Price,Created,{MONTHS},Stock Jan 2024 / "
    "A,2.5,2020-03-04,5,7,9,100 / B,3,2021-05-06,20,31,12,200",
    "wide, section headings": f"Item,Name,{MONTHS} / Toys / A,Ball,5,7,9 / Total Toys,,5,7,9 / "
    "Tools / B,Saw,20,31,12 / Total Tools,,20,31,12",
    "wide, months still to come": f"item,{MONTHS},2024-02,2024-03 / A,5,7,9,, / B,20,31,12,,",
    "wide, a row for each figure": f"Item,Key figure,{MONTHS} / A,Sales,5,7,9 / ,Stock,1,2,3 / "
    "B,Sales,20,31,12 / ,Stock,4,4,4",
    "wide, quantity and value": "Item,Nov-23,,Dec-23,,Jan-24, / ,Qty,Value,Qty,Value,Qty,Value / "
    "A,5,50,7,70,9,90 / B,20,1,31,2,12,3",
    "year above months": f",2023,,2024 / Item,Nov,Dec,Jan / {WIDE}",
    "year above each month": f"Year,2023,2023,2024 / Item,Nov,Dec,Jan / {WIDE}",
    "year above month numbers": f",2023,,2024 / Item,11,12,1 / {WIDE}",
    "year and item above months": f"Nama Barang,2023,,2024 / ,Nov,Des,Jan / {WIDE}",
    "year below months": f"Item,Nov,Dec,Jan / ,2023,2023,2024 / {WIDE}",
    "years in the title": f"Penjualan 2023-2024 / Item,Nov,Des,Jan / {WIDE}",
    "a row for each item and year": "Item,Year,Jan,Nov,Dec / A,2023,,5,7 / A,2024,9,, / "
    "B,2023,,20,31 / B,2024,12,,",
    "a column for each year": "Item,Month,2023,2024 / A,Jan,,9 / A,Nov,5, / A,Dec,7, / "
    "B,Jan,,12 / B,Nov,20, / B,Dec,31,",
    "a block for each year": "Year 2023 / Item,Oct,Nov,Dec / A,,5,7 / B,,20,31 /  / "
    "Year 2024 / Item,Jan,Feb,Mar / A,9 / B,12",
    "pivot table": "Region,(All) /  / Sum of Qty,Column Labels / ,2023,,2023 Total,2024,2024 Total,"
    "Grand Total / Row Labels,Nov,Dec,,Jan / A,5,7,12,9,9,21 / B,20,31,51,12,12,63 / "
    "Grand Total,25,38,63,21,21,84",
    "pivot table with quarters": "Sum of Qty,Column Labels / ,2023,,2024,Grand Total / "
    ",Qtr4,,Qtr1 / "
    "Row Labels,Nov,Dec,Jan / A,5,7,9,21 / B,20,31,12,63",
    "pivot table with groups": f"Row Labels,{MONTHS} / Toys,25,38,21 / {WIDE} / "
    "Grand Total,25,38,21",
    "pivot table, months down": "Sum of Qty,Column Labels / Row Labels,A,B,Grand Total / "
    "2023,12,51,63 / Nov,5,20,25 / Dec,7,31,38 / 2024,9,12,21 / Jan,9,12,21 / Grand Total,21,63,84",
    "pivot table, months under items": "Row Labels,Sum of Qty / A,21 / 2023-11,5 / 2023-12,7 / "
    "2024-01,9 / B,63 / 2023-11,20 / 2023-12,31 / 2024-01,12 / Grand Total,84",
    "pandas pivot": f",qty,qty,qty / month,{MONTHS} / item,,, / {WIDE}",
    "long, capitals run together": long(
        "ORDERDATE,PRODUCTCODE,QUANTITYORDERED,SALES", "{p},{i},{q},{v}"
    ),
    "long, web shop": long("Name,Date,Lineitem quantity,Lineitem sku", "#{n},{p},{q},{i}"),
    "long, a flag": long("Month,Dept,Sales,IsHoliday", "{p},{i},{q},FALSE"),
    "long, dates run together": long("Item,Date,Qty", "{i},15{mm}{y},{q}"),
    "long, side by side": "Item,Month,Qty,,Item,Month,Qty / A,2023-11,5,,B,2023-11,20 / "
    "A,2023-12,7,,B,2023-12,31 / A,2024-01,9,,B,2024-01,12",
    "weeks as numbers": "Item,Week,Qty / A,202347,5 / A,202352,7 / A,202402,9 / "
    "B,202348,20 / B,202349,31 / B,202403,12",
    "a section for each item": "Item: A / Month,Qty / 2023-11,5 / 2023-12,7 / 2024-01,9 /  / "
    "Item: B / Month,Qty / 2023-11,20 / 2023-12,31 / 2024-01,12",
    "wide, side by side": f"Item,{MONTHS},,Item,{MONTHS} / A,5,7,9,,B,20,31,12",
    "wide, stock beneath": f"Item,{MONTHS} / {WIDE} /  / Stock / Item,{MONTHS} / A,1,1,1",
    "wide, prices beneath": f"Item,{MONTHS} / {WIDE} /  / Item,Price,Stock / A,100,4",
    "wide, forecasts to the right": f",Actual,,,Forecast, / Item,{MONTHS},2024-02,2024-03 / "
    "A,5,7,9,8,8 / B,20,31,12,8,8",
    "months as rows, quantity and value": "Month,A,,B, / ,Qty,Value,Qty,Value / Nov-23,5,1,20,2 / "
    "Dec-23,7,3,31,4 / Jan-24,9,5,12,6",
    "months as rows": "Month,A,B / Nov-23,5,20 / Dec-23,7,31 / Jan-24,9,12",
    "months as rows, with extras": "No,Bulan,A,B,Jumlah,Harga,Keterangan / 1,Nov 2023,5,20,25,4, / "
    "2,Des 2023,7,31,38,4,libur / 3,Jan 2024,9,12,21,4, / ,Total,21,63,84,,",
    "months as rows, year written once": "Year,Month,A,B / 2023,Nov,5,20 / ,Dec,7,31 / "
    "2024,Jan,9,12",
    "months as rows, under a heading": "Month,Product, / ,A,B / Nov-23,5,20 / Dec-23,7,31 / "
    "Jan-24,9,12",
    "order lines": "Order no,Date,Weekday,Customer,Item,Qty / 1,2023-11-02,Thu,X,A,2 / "
    "2,2023-11-20,Mon,Y,A,3 / 2,2023-11-20,Mon,Y,B,20 / 3,2023-12-05,Tue,X,A,9 / "
    "4,2023-12-19,Tue,X,A,-2 / 5,2023-12-19,Tue,Y,B,31 / 6,2024-01-30,Tue,X,A,9 / "
    "6,2024-01-30,Tue,X,B,12",
    "weeks across": "Item,2023-11-20,2023-11-27,2023-12-04,2024-01-01 / A,2,3,7,9 / B,10,10,31,12",
    "numbered weeks": "Item,Week,Qty / A,2023-W47,5 / A,2023-W52,7 / A,2024-W01,4 / A,2024-W02,5 / "
    "B,2023-W48,20 / B,2023-W49,31 / B,2024-W03,12",
}
# These rest on a guess, and so ask first.
ASKING = {
    "long, no header",
    "long, unknown headers",
    "long, line numbers called Item",
    "pivot table, months down",
    "months as rows",
    "months as rows, with extras",
    "months as rows, year written once",
    "months as rows, under a heading",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_as_the_clean_file_does(form):
    assert as_dict(read_form(lines(FORMS[form]), form in ASKING)) == CLEAN


@pytest.mark.parametrize("form", [form for form in FORMS if "R row" not in form])
def test_a_form_reads_the_same_from_a_workbook(form):
    read = proposed if form in ASKING else read_demand
    assert as_dict(read(as_xlsx({"Sheet1": grid(FORMS[form])}))) == CLEAN


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Month,Sales / 2024-01,5 / 2024-02,7", "Sales"),
        ("Bulan,Beras / 2024-01,5 / 2024-02,7", "Beras"),
        ("2024-01,5 / 2024-02,7", "Demand"),
        ("2024-01,2024-02 / 5,7", "Demand"),
        ("Month,Total / 2024-01,5 / 2024-02,7", "Total"),
        ("Month,Price,Units sold,Rainfall / 2024-01,3,5,80 / 2024-02,3,7,90", "Units sold"),
        ("Year,Jan,Feb / 2024,5,7", "Demand"),
        ("Date,Invoice,Qty / 2024-01-05,F1,2 / 2024-01-05,F2,3 / 2024-02-05,F3,7", "Qty"),
    ],
)
def test_a_single_series(text, name):
    read = proposed if name in ("Beras", "Total") or text[:9] == "2024-01,5" else read_demand
    assert as_dict(read(lines(text))) == ("2024-01", {name: [5, 7]})


@pytest.mark.parametrize(
    "names",
    [
        ["00123", "123", "1E5"],
        ["NA", "null", "TRUE"],
        ["202401", "202402", "202403"],
        ["10.10", "10.1", "10.100"],
        ["Total Care Shampoo", "Colgate Total", "Sum 41"],
        ["May", "Mars 100g", "March"],
        ["12-01-10", "12-02-10", "12-03-11"],
        ["Stock pot", "Price gun", "Day cream"],
        ["1001", "1002", "1003"],
        ["Café", "茶", 'Pipe 1/2"'],
    ],
    ids=" ".join,
)
@pytest.mark.parametrize("layout", ["long", "wide", "months as rows"])
def test_item_names_stay_text(names, layout):
    values = dict(zip(names, ([5, 7, 2], [11, 3, 8], [4, 9, 30]), strict=True))
    months = MONTHS.split(",")
    rows = {
        "long": ["item,month,qty"]
        + [f"{n},{m},{v}" for n in names for m, v in zip(months, values[n], strict=True)],
        "wide": [f"item,{MONTHS}"] + [",".join([n, *map(str, values[n])]) for n in names],
        "months as rows": [",".join(["month", *names])]
        + [",".join([m, *(str(values[n][at]) for n in names)]) for at, m in enumerate(months)],
    }[layout]
    read = proposed if layout == "months as rows" else read_demand
    assert as_dict(read("\n".join(rows).encode())) == ("2023-11", values)


def test_days_across_are_summed():
    days = ",".join(map(str, range(1, 32)))
    text = f"Item,Month,{days} / A,2024-01{',1' * 31} / A,2024-02{',2' * 29},,"
    assert as_dict(read_demand(lines(text))) == ("2024-01", {"A": [31, 58]})


def test_locations_are_summed_or_kept_apart():
    data = lines("Item,Warehouse,Month,Qty / A,N,2024-01,5 / A,S,2024-01,7 / B,N,2024-01,1")
    summed = read_demand(data)
    assert as_dict(summed)[1] == {"A": [12], "B": [1]}
    assert noted(summed, "summed over “Warehouse”")
    apart = read_demand(data, locations="apart")
    assert apart.table.index.names == ["item", "location"]
    assert as_dict(apart)[1] == {("A", "N"): [5], ("A", "S"): [7], ("B", "N"): [1]}
    joined = read_demand(data, item_column=["item", "warehouse"])
    assert as_dict(joined)[1] == {"A | N": [5], "A | S": [7], "B | N": [1]}


def test_a_pivot_table_of_locations_under_items_names_both():
    text = "Row Labels,2024-01,2024-02 / A,5,7 / N,2,3 / S,3,4 / B,30,9 / N,10,8 / "
    text += "S,20,1 / Total,35,16"
    assert list(read_demand(lines(text)).table.index) == ["A | N", "A | S", "B | N", "B | S"]


def test_a_row_that_adds_up_by_chance_is_kept_and_noted():
    reading = read_demand(lines(f"item,{MONTHS} / C,25,38,21 / {WIDE}"))
    assert list(reading.table.index) == ["C", "A", "B"]
    assert noted(reading, "may be a subtotal", "row 2")


@pytest.mark.parametrize(
    ("text", "option", "answer", "expected"),
    [
        ("Item,Month,Qty ordered,Qty shipped / A,2024-01,5,4", "quantity_column", "Qty ordered", 5),
        ("Item,Month,Revenue / A,2024-01,5", "quantity_column", "Revenue", 5),
        ("Item,From,To,Qty / A,2024-01-01,2024-03-01,5", "period_column", "From", 5),
        (
            "Hue,Cut,Month,Qty / A,x,2024-01,2 / A,y,2024-01,3 / B,x,2024-01,1",
            "item_column",
            "Hue",
            5,
        ),
        ("Item,Date,Qty / A,02/01/2024,5 / A,04/03/2024,1", "date_order", "dmy", 5),
        ("Item;Month;Qty / A;2024-01;1.250", "decimal", ",", 1250),
        ("Item,Jan,Feb,Mar / A,5,6,7", "last_month", "2024-03", 5),
        ("Item,Year,Dec,Jan,Feb / A,2024,4,5,6", "last_month", "2024-02", 5),
    ],
)
def test_a_doubt_is_asked_about_and_its_answer_settles_it(text, option, answer, expected):
    with pytest.raises(Ambiguous) as raised:
        read_demand(lines(text))
    question = raised.value
    assert question.option == option or f"“{answer}”" in str(question.proposal)
    assert len(question.raw) == text.count(" / ") + 1
    accept = "columns" if option == "item_column" else None  # “Cut” may still be a type
    assert (
        read_demand(lines(text), accept=accept, **{option: answer}).table.loc["A", "2024-01"]
        == expected
    )


@pytest.mark.parametrize(
    "text",
    [
        "Period,A / " + " / ".join(f"{n},{n * 7 % 11}" for n in range(1, 15)),
        "Item,"
        + ",".join(f"M{n}" for n in range(1, 15))
        + " / A,"
        + ",".join(str(n * 7 % 11) for n in range(1, 15)),
    ],
)
def test_numbered_periods_end_in_the_last_month(text):
    expected = ("2023-05", {"A": [n * 7 % 11 for n in range(1, 15)]})
    assert as_dict(read_demand(lines(text), last_month="2024-06", accept="columns")) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("item,month,qty", "no rows"),
        ("just some words", "No months|no rows"),
        ("item,cost / A,5", "No months"),
        ("item,year,qty / A,2023,5 / A,2024,6", "years only"),
        ("item,quarter,qty / A,2023-Q1,5 / A,2023-Q2,6", "No months"),
        ("item,month,qty / A,2024-01,many / A,2024-02,few", "row 2, column C"),
        ("item,month,qty / A,2024-01,1,250 / A,2024-02,900 / A,2024-03,800", "Row 2 has 4 cells"),
        ('item,month,qty / A,2024-01,1 / "B,2024-01,2 / C,2024-01,3', "Row 3 opens a quotation"),
        ("item,Jan-24,Fbe-24,Mar-24 / A,1,2,3", "Fbe-24"),
        ("item,month / A,2024-01", "holds quantities"),
    ],
)
def test_a_refusal_names_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_demand(lines(text))


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("item_column", "nothing"),
        ("decimal", ";"),
        ("date_order", "ydm"),
        ("blanks", "maybe"),
        ("last_month", "soon"),
        ("last_month", "2001-01"),
        ("header_row", 99),
        ("encoding", "klingon"),
    ],
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(InputError, match=f"`{option}`"):
        read_demand(lines(FORMS["long"]), **{option: value})
