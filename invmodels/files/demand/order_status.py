"""Order lines that came to nothing: never confirmed, cancelled, or refunded."""

import re

import numpy as np

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import count_of
from invmodels.files.demand.account import LARGE_SHARE
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.movement_types import plain
from invmodels.files.formats.grid import DATE, TEXT
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.table import Table

# What a cell says.
_UNCONFIRMED = r"^(quotation( sent)?|quoted?|penawaran|draft?)$"
_CANCELLED = r"cancel|void|batal|^(failed|declined|gagal|ditolak)$"
# An order that is "partially refunded" was still mostly sold.
_REFUNDED = (
    r"^((fully|full|order|item|wc|dana|barang)[ _-])?"
    r"(refund(ed)?|return(ed)?|di ?(refund|retur|kembalikan)|pengembalian)"
    r"([ _](in full|to sender|completed?|dana|barang|selesai))?$"
)
_YES = r"^(y|yes|ya|true|1|x)$"

# What a header says.
_STATUS = r"\b(status|state)\b"
_STATUS_OR_REMARK = rf"{_STATUS}|\b(type|jenis|tipe|payment|remarks?|notes?|keterangan|catatan)\b"
_CANCELLED_FLAG = r"(is )?(cancell?ed|void(ed)?|batal|dibatalkan)( (at|on|date|time))?"
_REFUNDED_FLAG = r"(is )?(refunded|returned|dikembalikan)( (at|on|date|time))?"


def unconfirmed_rows(table: Table, layout: Layout, item: Ints, choice: str | None) -> Mask:
    """Mark the lines of quotations and drafts, which never were orders."""
    marked = _saying(table, layout, _STATUS, _UNCONFIRMED)
    # Where no item has lines of both kinds, "Draft" may be the item's own status.
    of_lines = marked.any() and np.isin(item[marked], item[~marked]).any()
    return marked if of_lines and choice is None else np.zeros_like(marked)


def cancelled_rows(
    table: Table, layout: Layout, net: Floats, rows: Mask, choice: str | None
) -> tuple[dict[str, Mask], list[str]]:
    """Return those of `rows` to leave out, by reason, and notes. `net` is their quantity."""
    cancelled = _saying(table, layout, _STATUS, f"{_CANCELLED}|{_UNCONFIRMED}")
    cancelled |= _flagged(table, layout.spare(table), _CANCELLED_FLAG)
    refunded = _saying(table, layout, _STATUS_OR_REMARK, _REFUNDED)
    # Figures under "Returned" count units, and a negative line is itself the return.
    refunded |= _flagged(table, layout.spare(table, TEXT, DATE), _REFUNDED_FLAG)
    refunded &= net > 0
    marked = (cancelled | refunded) & rows
    if choice == "skip" or not marked.any():
        return {"as cancelled": cancelled & rows, "as refunded": refunded & rows}, []
    at = np.flatnonzero(marked)
    found = f"{count_of(len(at), 'row')} ({table.body.quote(at, layout.read, 3)})"
    share = np.abs(net[marked]).sum() / (np.abs(net[rows]).sum() or 1)
    if choice is None and share > LARGE_SHARE and marked.sum() > 1:
        raise Ambiguous(
            f"Orders that were cancelled, refunded or never confirmed hold {share:.0%} of the "
            f"quantity: {found}. Are they demand? They are if they were lost for lack of stock.",
            "cancelled",
            ["skip", "count"],
        )
    note = f"Counted as demand, though marked as cancelled or refunded: {found} (see `cancelled`)."
    return {}, [note]


def _saying(table: Table, layout: Layout, header: str, cell: str) -> Mask:
    """Mark the rows that have such a cell under such a header."""
    marked = np.zeros(len(table.body), bool)
    for column in layout.spare(table, TEXT):
        label = plain(table.labels[column])
        if re.search(header, label) and not re.search("cancel|batal", label):
            marked |= table.body.texts.matching(table.cells(column), cell)
    return marked


def _flagged(table: Table, columns: list[int], header: str) -> Mask:
    """Mark the rows that have a yes or a date under such a header."""
    marked = np.zeros(len(table.body), bool)
    for column in columns:
        if re.fullmatch(header, plain(table.labels[column])):
            cells, dated = table.cells(column), table.kinds[column] == DATE
            marked |= cells > 0 if dated else table.body.texts.matching(cells, _YES)
    return marked
