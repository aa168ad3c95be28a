"""Read the orders that have been placed and not yet received."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from invmodels.core.errors import InputError
from invmodels.files.items.column_values import bad_cells, read_dates
from invmodels.files.items.item_lines import read_lines
from invmodels.files.mapping import total_rows
from invmodels.files.reading import Reading, Source

_QUANTITY = "(qty|quantity|jumlah|jml|kuantitas|units)"
_OPEN = "(open|outstanding|pending|remaining|balance|to receive|sisa|incoming|on order)"
_RECEIVED = "(received|delivered|diterima)"
_DATE = "(date|tanggal|tgl|on|by)"
_DUE = (
    "(due|eta|expected|expected (arrival|delivery|receipt)|promised?|required|reqd by|scheduled?|"
    "planned|delivery|arrival|tiba|datang|kedatangan|kirim|pengiriman|estimasi tiba)"
)
# For each column, the headers in order of preference.
_HEADERS = {
    "quantity": [
        f"({_QUANTITY} )?{_OPEN}( order| po)?( {_QUANTITY})?|qty due|belum diterima",
        f"((order(ed)?|po|product) )?{_QUANTITY}( (order(ed)?|po|di)?(pesan(an)?)?)?|ordered",
    ],
    "received": [f"({_QUANTITY} )?{_RECEIVED}( {_QUANTITY})?"],
    "due_date": [f"(due|eta|expected|promised).* {_DATE}", f"({_DATE} )?{_DUE}( {_DATE})?"],
    "status": ["((order|po|line) )?(status|state)"],
}
_NOT_OPEN = (
    r"^(cancel\w*|closed|completed?|(fully )?received|draft|rfq( sent)?|(di)?batal\w*|selesai)$"
)


def read_open_orders(
    source: Source,
    *,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    columns: Mapping[str, str] | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read `item`, `quantity` and `due_date` (NaT if unknown), and any `location`.

    The options are those of `read_items`. What has been received is taken off, and lines that are
    closed, cancelled or only drafts are left out.
    """
    lines = read_lines(source, _HEADERS, sheet, decimal, date_order, columns, header_row, encoding)
    table, at, notes = lines.table, lines.at, list[str]()
    with lines.sheet.showing():
        lines.require("quantity")
        closed = np.zeros(len(table.body), bool)
        if "status" in at:
            closed = table.body.texts.matching(table.cells(at["status"]), _NOT_OPEN)
        quantity = lines.numbers("quantity", ~closed)
        if "received" in at and not lines.is_headed("quantity", _HEADERS["quantity"][0]):
            quantity -= np.nan_to_num(lines.numbers("received", ~closed))
            notes.append(f"“{table.names[at['received']]}” is taken off the quantity.")
        if len(blank := np.flatnonzero(np.isnan(quantity) & ~closed)):
            rows = table.body.quote(blank, at.values())
            raise InputError(f"An open order has no quantity: fill in {rows}.")
        due = pd.Series("", range(len(quantity)))
        if "due_date" in at:
            written, bad, on_dates = read_dates(table, at["due_date"], lines.date_order)
            # Due in a month, it cannot be counted on before that month's end.
            due = written.drop(bad).map(lambda text: text and str(pd.Period(text).asfreq("D")))
            notes += on_dates
            if len(bad):
                notes.append(f"No date, so undated: {bad_cells(table, at['due_date'], bad)}.")
        else:
            notes.append("No column is headed `due_date`, so the orders are undated.")
    frame = lines.keys().assign(quantity=quantity, due_date=pd.to_datetime(due, errors="coerce"))
    kept = ~closed & (quantity > 0)
    notes += total_rows.left_out_notes(table.body, ~kept, "as not open", at.values())
    return lines.reading(frame[kept].reset_index(drop=True), notes)
