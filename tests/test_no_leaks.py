"""No cell of a column that a reader ignores reaches a message, a saved workspace or an export."""

import io
import zipfile
import zlib
from itertools import cycle, islice, product
from pathlib import Path

import pytest

from invmodels import Ambiguous, InputError, cli, open_workspace, read_demand
from invmodels.core.wording import NO_LABELS
from invmodels.files import read_policy
from invmodels.files.export import erp
from invmodels.files.export.purchase_orders import purchase_orders, zipped
from invmodels.files.formats.source import open_book
from invmodels.files.items.read import read_period_costs
from invmodels.files.tables import table as tables
from invmodels.workspace.storage.autosave import Autosave
from invmodels.workspace.storage.store import Store
from invmodels.workspace.storage.workspace_file import save_workspace
from invmodels.workspace.uploads.new_file import READERS, read_new_file
from invmodels.workspace.uploads.updates import take_file
from invmodels.workspace.workspace import Workspace
from tests.support.forms import as_csv

FILES = Path(__file__).parent / "files"
MARKER = "zqx"
ACCEPT = {"accept": "columns"}
READ = READERS | {"policy": read_policy, "period_costs": read_period_costs}
MONTHS = [f"2025-{month:02}" for month in range(1, 13)]
SALES = " / ".join(f"{item},{month}-15,9,Paid" for item in "AB" for month in MONTHS)
# Each has rows that draw notes.
TABLES = {
    "history": f"Item,Date,Qty,Status / {SALES} / B,2025-12-15,9,Paid / A,2025-12-20,1,Cancelled"
    " / ,2025-12-21,1,Paid / A,soon,1,Paid / Total,,228,",
    "items": "Item,Supplier,Unit cost,Lead time (days),On hand,Currency / A,Acme,2,14,0,IDR"
    " / B,Acme,3,7,1,USD / ,,,,, / Total,,,,1,",
    "open_orders": "Item,Quantity,Due date,Status,Supplier / A,1,2026-01-20,Open,Acme"
    " / B,4,2026-01-20,Closed,Acme / B,,,, / Total,5,,,",
    "adjustments": "Item,Month,Factor / A,2026-02,1.5 / B,, / Total,,",
    "receipts": "Item,Supplier,Order date,Receipt date,Status / A,Acme,2025-01-20,2025-02-14,Closed"
    " / B,Acme,2025-03-20,,Cancelled / B,Acme,2025-03-20,2025-01-14,Open / Total,,,,",
    "events": "Event,Start,End,Item,Factor / Sale,2025-03-01,2025-03-14,A,2 / Fair,2025-05-14,,,",
    "closures": "Supplier,Start,End / Acme,2025-12-20,2026-01-14 / Birch,2025-05-14,",
    "requirements": "Item,Month,Qty / A,2026-01,5 / A,2026-02,7 / B,2026-02,1 / Total,,13",
    "usage": "Product,Material,Quantity,Unit / A,Resin,2,kg / B,Resin,1,g / B,,, / Total,,3,",
    "policy": "item,order_quantity,reorder_point / A,20,5 / B,30,6 / ,, / Total,50,",
    "period_costs": "Item,Month,Order cost / A,2026-01,5 / B,, / Total,,5",
}
SOURCES = {
    **{kind: (kind, text.replace(" / ", "\n").encode()) for kind, text in TABLES.items()},
    "wide": ("history", b"Item,2025-01,2025-02,2025-03\nAll,5,7,9\nA,1,2,3\nB,4,5,6\nC,1,1,2"),
    **{
        path.name: (kind, path.read_bytes())
        for kind, folder in (("history", "demand/faults"), ("items", "items/exports"))
        for path in sorted((FILES / folder).iterdir())
        if path.suffix in (".csv", ".xlsx")
    },
}


@pytest.fixture(autouse=True)
def _notes_name_every_column(monkeypatch):
    monkeypatch.setattr(tables, "name_some", lambda names, most: ", ".join(names))


def answered(kind, data, **options):
    """Read a file, taking the first answer to each question. Return it, and all that was said."""
    said = []
    for _ in range(6):
        try:
            reading = READ[kind](data, **options)
        except Ambiguous as doubt:
            said.append(str(doubt))
            choices = [choice for choice in doubt.choices if choice not in ("Customer", "Email")]
            options[doubt.option] = doubt.suggested or choices[0]
        except InputError as error:
            return None, [*said, str(error)]
        else:
            return reading, [*said, *reading.notes, reading.table.to_csv(), str(reading.options)]
    return None, said


def planted(kind, data):
    """Return the rows, with markers in two new columns and in each that the reader leaves out."""
    reading, _ = answered(kind, data)
    book = open_book(data, None)
    grid = book.load(book.visible[0])
    ignored = [reading.mapping.columns[name] == "ignore" for name in reading.headers]
    rows = []
    for at, number in enumerate(grid.rows):
        cells = grid.row(at)
        if number <= reading.options["header_row"]:
            added = ["Customer", "Email"] if number == reading.options["header_row"] else ["", ""]
        else:
            name = f"{MARKER}é{zlib.crc32(repr(cells).encode())}"  # equal rows stay equal
            added = [name, f"{name}@example.com"]
            cells = [MARKER if out else cell for cell, out in zip(cells, ignored, strict=False)]
        rows.append([*added, *cells])
    return rows


def spoiled(rows, pairs):
    """Yield the file as it is, and with the faults that draw a note or a question.

    `pairs` says which fault goes into which column.
    """
    yield as_csv(rows)
    yield as_csv(rows, encoding="cp1252")
    yield as_csv([[f"Sent to {MARKER}@example.com"], *rows, rows[-1], rows[-1][:2]])
    own = [at for at, cell in enumerate(rows[-2]) if MARKER not in cell]
    faults = (("", 1), ("what?", 1), ("Total", 1), ("what?", 2 * len(rows)))
    for at, (cell, count) in pairs(dict.fromkeys([*own[:3], *own[-1:]]), faults):
        yield as_csv([*rows, *[[*rows[-2][:at], cell, *rows[-2][at + 1 :]]] * count])


@pytest.mark.parametrize("name", SOURCES)
def test_no_note_question_error_or_table_has_an_ignored_cell(name):
    kind, data = SOURCES[name]

    def in_turn(columns, faults):
        """A kind's own table has had every pair, and each file of that kind starts elsewhere."""
        return zip(islice(cycle(columns), list(SOURCES).index(name), None), faults, strict=False)

    pairs = product if name in (*TABLES, "wide") else in_turn
    outcomes = [answered(kind, file) for file in spoiled(planted(kind, data), pairs)]
    assert outcomes[0][0] is not None
    assert [text for _, said in outcomes for text in said if MARKER in text] == []


def unpacked(data):
    """Return a file's bytes, with those of every archive in it."""
    if not data.startswith(b"PK"):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return b"".join(unpacked(archive.read(name)) for name in archive.namelist())


def test_nothing_saved_or_exported_has_an_ignored_cell(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    space = Workspace()
    files = {kind: as_csv(planted(*SOURCES[kind])) for kind in TABLES}
    files["items"] = files["items"].replace(b"USD", b"IDR")  # or that row is invalid
    for kind, data in files.items():
        Path(f"{kind}.csv").write_bytes(data)
    for kind in ("history", "items", "open_orders", "adjustments", "requirements", "history"):
        take_file(space, read_new_file(space, kind, f"{kind}.csv", files[kind], ACCEPT))
    saved = save_workspace(space)
    take_file(space, read_new_file(space, "usage", "usage.csv", files["usage"], ACCEPT))
    Autosave(Store(tmp_path / "out" / "store"), space).save()

    plan = open_workspace(saved).plan().table
    written = {
        "w.invmodels": saved,
        "usage.invmodels": save_workspace(space),
        "orders.zip": zipped(purchase_orders(plan, NO_LABELS, "2026-01-01")),
        "odoo.csv": erp.import_file(erp.odoo_rules(plan, "WH/Stock"), "csv"),
        "erpnext.csv": erp.import_file(erp.erpnext_levels(plan, "Stores"), "csv"),
    }
    for name, data in written.items():
        Path("out", name).write_bytes(data)
    both = "--demand history.csv --items items.csv"
    costs = "--set order_cost=5 --set annual_holding_cost=1"
    accept = ["--accept", "columns"]
    commands = [
        "read history.csv --usage usage.csv",
        f"plan {both} --open-orders open_orders.csv --adjustments adjustments.csv",
        "plan --workspace out/w.invmodels",
        f"evaluate continuous {both} {costs} --set shortage_cost=9 --policy policy.csv",
        f"solve lot-sizing --requirements requirements.csv --period-costs period_costs.csv {costs}",
    ]
    for at, command in enumerate(commands):
        for suffix in ("csv", "xlsx"):
            assert (
                cli.main(
                    [
                        *command.split(),
                        *accept * ("--workspace" not in command),
                        "--out",
                        f"out/{at}.{suffix}",
                    ]
                )
                == 0
            )
    assert cli.main(["update", "out/w.invmodels", *both.split(), *accept]) == 0

    outputs = {p: unpacked(p.read_bytes()) for p in Path("out").rglob("*") if p.is_file()}
    outputs["notes"] = capsys.readouterr().err.encode()
    assert [name for name, data in outputs.items() if MARKER.encode() in data] == []
    # The search can see into each kind of file that keeps notes.
    store = next(Path("out/store").glob("*.sqlite*"))
    for name in ("notes", store, Path("out/w.invmodels"), Path("out/1.xlsx")):
        assert b"A, soon, 1" in outputs[name]


def test_a_row_is_named_by_its_number_and_the_columns_that_are_read():
    with pytest.raises(Ambiguous, match=r"1 row \(row 5 “A, 2026-11-15, 10”\)") as raised:
        read_demand(FILES / "demand/faults/customer_emails.csv")
    assert "jane" not in str(raised.value).casefold()


def test_a_question_about_the_decimal_mark_shows_no_figure_of_another_column():
    data = b"Item;Month;Qty;Salary\nA;2025-01;1.250;4321.5\nA;2025-02;1.500;8765,5"
    with pytest.raises(Ambiguous, match=r"Is “1\.250” to be read") as raised:
        read_demand(data)
    assert "4321" not in str(raised.value)


def test_a_column_that_names_an_item_without_a_code_is_not_called_left_out():
    reading = read_demand(b"SKU,Description,Month,Qty\nA,Bolt,2025-01,5\n,Nut,2025-02,7")
    assert reading.table.index.to_list() == ["A", "Nut"]
    assert not any("Columns left out" in note for note in reading.notes)


def test_a_customers_name_does_not_stand_in_for_a_missing_code():
    rows = [[f"{MARKER}{at}", "AB"[at % 2], f"2025-0{at % 3 + 1}-05", 9] for at in range(12)]
    reading = read_demand(
        as_csv([["Name", "SKU", "Date", "Qty"], *rows, [MARKER, "", "2025-03-06", 1]])
    )
    assert reading.table.index.to_list() == ["A", "B"]
    assert any("for want of an item: 1 row (row 14 “2025-03-06, 1”)" in n for n in reading.notes)


@pytest.mark.parametrize(
    ("kind", "header", "cells"),
    [
        ("items", "Unit cost", "2"),
        ("open_orders", "Quantity", "2"),
        ("usage", "Material,Quantity", "Resin,2"),
    ],
)
@pytest.mark.parametrize(
    "who", ["Email", "Customer", "Customer name", "Nama Pelanggan", "Buyer ID"]
)
def test_a_customer_does_not_stand_in_for_a_missing_column(kind, header, cells, who):
    with pytest.raises(InputError, match=who):
        READ[kind](f"{who},{header}\n{MARKER}@example.com,{cells}".encode())
