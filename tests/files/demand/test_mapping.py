"""A mapping is proposed, confirmed, edited and used again."""

import json

import pandas as pd
import pytest

from invmodels import InputError, read_demand
from invmodels.files import Mapping
from tests.support.forms import (
    as_csv,
    as_dict,
    as_xlsx,
    asked,
    assert_balanced,
    grid,
    lines,
    proposed,
)

JANUARY = "Wann,Teil,Art,Zahl / 2025-01,A,Zu,90 / 2025-01,A,Ab,5 / 2025-01,B,Ab,7 / 2025-01,C,Ab,1"
FEBRUARY = "Wann,Teil,Art,Zahl / 2025-02,A,Ab,6 / 2025-02,B,Zu,80 / 2025-02,B,Ab,8"


@pytest.fixture(scope="module")
def confirmed():
    mapping = asked(lines(JANUARY), "accept").proposal.mapping.with_role("Art", "type")
    return mapping.with_meaning("Art", "Zu", "ignore").with_meaning("Art", "Ab", "demand")


def test_a_proposal_shows_each_column_each_type_and_the_totals():
    text = "Date,Item,Type,Qty,Zq / 2025-01,A,Sale,5,1 / 2025-01,A,XFR,40,2 / 2025-02,A,Sale,7,3"
    proposal = asked(lines(text), "accept").proposal
    assert [(c.header, c.role, bool(c.doubt)) for c in proposal.columns] == [
        ("Date", "date", False),
        ("Item", "item", False),
        ("Type", "type", False),
        ("Qty", "quantity", False),
        ("Zq", "ignore", True),
    ]
    assert proposal.columns[3].examples == ["5", "40", "7"]
    assert [(t.name, t.meaning, t.rows, t.quantity, bool(t.doubt)) for t in proposal.types] == [
        ("Sale", "demand", 2, 12, False),
        ("XFR", "ignore", 1, 40, True),
    ]
    assert proposal.totals == {"Items": 1, "Months": "2025-01 to 2025-02", "Quantity": 12}


def test_next_month_asks_nothing_in_any_form_of_the_mapping(confirmed, tmp_path):
    (path := tmp_path / "m.json").write_text(confirmed.to_json(), encoding="utf-8")
    other = Mapping("items", {"Teil": "item"})
    for mapping in (confirmed, confirmed.to_dict(), path, str(path), [confirmed, other]):
        reading = read_demand(lines(FEBRUARY), mapping=mapping)
        assert as_dict(reading) == ("2025-02", {"A": [6], "B": [8]})
        assert reading.mapping == confirmed


def test_only_a_new_type_or_column_is_asked_about(confirmed):
    question = asked(lines(f"{FEBRUARY} / 2025-02,A,Weg,3"), "accept", mapping=confirmed)
    assert [line[:10] for line in question.proposal.doubts] == ["Type “Weg”"]
    wider = lines(FEBRUARY.replace("Zahl", "Zahl,Qty").replace(" / ", ",1 / ")[:-1] + "8,1")
    question = asked(wider.replace(b"Qty,1", b"Qty"), "accept", mapping=confirmed)
    assert question.proposal.doubts == ["Column “Qty”: leave out. It is new."]
    assert question.proposal.totals["Quantity"] == 14


def test_a_type_that_one_month_lacks_is_still_known(confirmed):
    quiet = read_demand(lines("Wann,Teil,Art,Zahl / 2025-03,A,Ab,6"), mapping=confirmed)
    assert read_demand(lines(FEBRUARY), mapping=quiet.mapping).table.sum(axis=None) == 14


@pytest.mark.parametrize(
    ("header", "cell"), [("Remarks", "Damaged"), ("Status", "Xq"), ("Zq", "7")]
)
def test_a_column_that_was_empty_is_looked_at_again(header, cell):
    text = f"Date,Item,Qty,{header} / 2025-01,A,5, / 2025-02,A,9,"
    mapping = read_demand(lines(text)).mapping
    asked(lines(text + cell), "accept", mapping=mapping)


@pytest.mark.parametrize("sale", ["Payment", "Purchase"])
def test_a_log_whose_only_other_type_is_a_refund_is_proposed_as_sales(sale):
    data = lines(f"Date,Item,Type,Qty / 2025-01,A,{sale},9 / 2025-01,A,Refund,-2")
    assert as_dict(proposed(data, sale))[1] == {"A": [7]}


@pytest.mark.parametrize("title", ["Closing stock", "Laporan Pembelian", "Forecast"])
def test_a_title_that_names_something_else_is_asked_about(title):
    proposed(lines(f"{title} / Item,2025-01,2025-02 / A,5,7"), "2025-01")


def test_a_new_month_in_the_header_is_no_new_column():
    first = proposed(lines("Teil,Zq,Jan-25 Qty,Jan-25 Zw,Feb-25 Qty,Feb-25 Zw / A,9,5,1,7,2"))
    later = lines("Teil,Zq,Feb-25 Qty,Feb-25 Zw,Mar-25 Qty,Mar-25 Zw / A,9,7,2,8,3")
    assert as_dict(read_demand(later, mapping=first.mapping)) == ("2025-02", {"A": [7, 8]})


def test_an_option_outranks_the_mapping():
    data = lines("Date,Item,Ordered qty,Shipped qty / 2025-01,A,9,5")
    mapping = read_demand(data, quantity_column="Shipped qty").mapping
    assert read_demand(data, mapping=mapping).table.iloc[0, 0] == 5
    assert read_demand(data, mapping=mapping, quantity_column="Ordered qty").table.iloc[0, 0] == 9


def test_kept_marks_settle_a_doubt_but_yield_to_proof():
    def read(row, **options):
        return read_demand(lines(f"Item;Date;Qty / A;{row}"), **options)

    kept = read("25/01/2025;1,5").mapping
    assert (kept.date_order, kept.decimal) == ("dmy", ",")
    assert as_dict(read("03/02/2025;1.250", mapping=kept)) == ("2025-02", {"A": [1250]})
    assert as_dict(read("03/25/2025;1.5", mapping=kept)) == ("2025-03", {"A": [1.5]})


def test_the_sheet_and_the_row_of_the_header_are_kept():
    rows = grid("Item,Month,Qty / A,2025-01,5")
    mapping = read_demand(as_xlsx({"X": rows, "Y": rows}), sheet="Y", header_row=1).mapping
    later = as_xlsx({"X": rows, "Y": grid("Report / Item,Month,Qty / A,2025-02,7")})
    assert as_dict(read_demand(later, mapping=mapping)) == ("2025-02", {"A": [7]})


def test_an_unfinished_proposal_confirms_no_column_that_it_has_not_looked_at():
    data = lines("Date,Item,Type,Cost / 2025-01,A,Sale,5 / 2025-01,A,Purchase,90")
    mapping = asked(data, "quantity_column").proposal.mapping.with_role("Cost", "quantity")
    assert read_demand(data, mapping=mapping, accept="columns").table.iloc[0, 0] == 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "items"}, "table of items"),
        ({"columns": {"Wann": "when"}}, "“when” for “Wann”"),
        ({"columns": {"A": "item", "B": "date", "C": "quantity"}}, "is for the headers A, B, C"),
        ({"columns": ["Wann"]}, "`columns`"),
        ({"types": {"Art": {"Ab": "maybe"}}}, "“maybe” for “Ab”"),
        ({"decimal": ";"}, "`decimal`"),
        ({"layout": {"header_row": "one"}}, "`layout`"),
        ({"answers": {"blanks": "maybe"}}, "`blanks`"),
        ({"version": 99}, "later release"),
        ({"colour": "red"}, "no mapping"),
    ],
)
def test_a_mapping_that_is_not_valid_is_refused_with_the_cause(confirmed, change, message):
    with pytest.raises(InputError, match=message):
        read_demand(lines(FEBRUARY), mapping=json.dumps(confirmed.to_dict() | change))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Qty / 2 dozen / 3 pcs", {"A": [27]}),
        ("Qty / 2 lusin / 1 kodi", {"A": [44]}),
        ("Qty,Unit / 2,Lusin / 3,Pcs", {"A": [27]}),
        ("Qty,Unit / 2,Lusin / 3,Lusin", {"A": [5]}),
        ("Qty,Unit,Type / 2,Box,Purchase / 5,pcs,Sale", {"A": [5]}),
        ("Qty,Unit / 2,Kotak / 3,Dus", {"A": [5]}),
        ("Qty,Unit,Konversi / 2,Dus,24 / 3,Pcs,", {"A": [51]}),
    ],
)
def test_units_with_a_known_factor_are_converted(text, expected):
    header, *rows = text.split(" / ")
    reading = read_demand(lines(" / 2025-01,A,".join([f"Month,Item,{header}", *rows])))
    assert as_dict(reading)[1] == expected
    assert_balanced(reading)


def test_grams_among_kilograms_are_converted_once_confirmed():
    data = lines("Month,Item,Qty,Unit / 2025-01,A,2,kg / 2025-01,A,500,g / 2025-01,A,1,KG")
    assert as_dict(proposed(data))[1] == {"A": [3.5]}


def test_a_box_without_its_factor_is_refused():
    with pytest.raises(InputError, match="no factor in row 3"):
        read_demand(lines("Month,Item,Qty,UOM,Conversion / 2025-01,A,2,Box,12 / 2025-02,A,5,Box,"))


def test_an_empty_column_of_items_is_asked_about():
    proposed(lines("Item,2025-01,2025-02 / ,5,7 / ,1,2"), "Item")


def test_boxes_are_not_added_to_pieces():
    data = lines("Month,Item,Qty,UOM / 2025-01,A,2,Box / 2025-01,A,5,Nos / 2025-01,B,7,Box")
    reading = proposed(data)
    assert as_dict(reading)[1] == {"A | box": [2], "A | nos": [5], "B": [7]}
    added = read_demand(data, mapping=reading.mapping.with_answer("mixed_units", "sum"))
    assert as_dict(added)[1] == {"A": [7], "B": [7]}


def till_lines(months):
    """Lines of a till, of which two on each day are the same."""
    days = pd.date_range("2021-01-01", periods=30 * months).astype(str)
    return [
        (day, item, size) for day in days for item, size in (("A", 1), ("A", 1), ("B", 2), ("B", 3))
    ]


@pytest.mark.parametrize("again", [slice(None), slice(-120, None)], ids=["all", "a month"])
def test_lines_pasted_twice_are_asked_about_and_equal_orders_are_not(again):
    header, rows = [("Date", "Item", "Qty")], till_lines(48)
    clean = read_demand(as_csv(header + rows)).table
    assert clean.sum(axis=None) == 7 * 30 * 48
    data = as_csv(header + rows + rows[again])
    reading = proposed(data)
    assert reading.table.equals(clean)
    assert_balanced(reading)
    asked(data, "accept", mapping=reading.mapping.lasting())
    counted = read_demand(data, repeated_rows="count").table.sum(axis=None)
    assert counted == sum(size for *_, size in rows + rows[again])


@pytest.mark.parametrize("row", ["B,soon,50", "B,2025-01-09,some", "B,2031-01-09,50"])
def test_a_loss_that_is_small_for_the_file_but_large_for_an_item_is_asked_about(row):
    rows = [f"A,2025-01-{day:02},{500 + day}" for day in range(1, 32)]
    rows += [f"C,2025-02-{day:02},{500 + day}" for day in range(1, 29)]
    data = lines(" / ".join(["Item,Date,Qty", *rows, "B,2025-01-05,60", row]))
    assert not asked(data, "accept").is_proposal


def test_a_shops_export_has_at_most_three_notes():
    header = "Name,Email,Financial Status,Paid at,Fulfillment Status,Currency,Total,Created at,"
    header += "Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,Cancelled at,Risk Level"
    rows = []
    for number, day in enumerate(pd.date_range("2025-01-10", "2025-06-12", freq="2D")):
        status = "refunded" if number % 10 == 0 else "paid"
        when, sku = f"{day:%d/%m/%Y} 10:00", "ABCD"[number % (2 if number < 30 else 4)]
        rows.append(
            f"#{number},a@b.c,{status},{when},fulfilled,USD,9.50,{when},2,x{sku},3,{sku},,Low"
        )
        rows.append(f"#{number},a@b.c,,,,,,{when},1,xE,3.50,E,,")
    reading = read_demand(lines(" / ".join([header, *rows])))
    assert reading.table.sum(axis=None) == 3 * (77 - 8)
    assert len(reading.notes) <= 3
