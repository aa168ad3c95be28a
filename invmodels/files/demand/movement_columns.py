"""Which columns of a ledger tell its movements apart: a type, a code, a remark, or From and To."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.files.demand import movement_types
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.movement_types import (
    OUTSIDE,
    STOCK,
    Role,
    is_ledger_side,
    plain,
    role_of,
)
from invmodels.files.demand.record_notes import items_with_several
from invmodels.files.formats.grid import DATE, NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.mapping.total_rows import fill_down
from invmodels.files.tables.table import Table

EMPTY_TYPE = "(empty)"
_ORDINARY = "Other rows"  # the type of the rows whose remark names no kind of movement
_MOST_TYPES = 40  # more distinct texts than this are remarks or numbers of documents
_MOST_REMARKS = 50_000  # each is read in Python
# Under these, "Target", "Promo" and "Credit" say to whom or how something was sold.
_OF_THE_SALE = (
    r"payment|bayar|terms|customer|client|pelanggan|channel|segment|brand|retur|cancel|batal"
    r"|shipping|fulfil"
)
_OF_PAYING = r"card|kartu|tender|method|metode|funding|paid"
# Under these, single letters are the two sides of a ledger too. SHKZG is SAP's.
_SIDE_HEADER = r"(d|dr|db|deb[ie]t) ?(c|k|cr|kr|[ck]redit)( ind\w*)?|shkzg"
_REMARKS = (
    r"(keterangan|ket|uraian|catatan|alasan|reason( code)?|remarks?|notes?|memo|narration|comments?"
    r"|type|jenis|tipe)"
)
_TYPE = r"type|kind|action|activity|transaction|operation|jenis|tipe|aksi|aktivitas|transaksi"
_CODED = r"type|jenis|tipe|action|transaction|transaksi|(type |reason )?code|kode( jenis)?"
_DESCRIPTION = r"description|particulars|details?|deskripsi|reference|ref"
_ARRIVED = r"(order |pesanan |sudah )?(received|diterima)( by customer| pembeli)?"
_LOCATION = r"( ?(location|loc|warehouse|lokasi|gudang|id|name))*"
_FROM = rf"{_LOCATION} ?(from|source|src|origin|dari|asal|sumber){_LOCATION}"
_TO = rf"{_LOCATION} ?(to|destination|dest|target|ke|tujuan){_LOCATION}"


@dataclass(frozen=True, eq=False)
class Types:
    """The type of movement of each row, as a place in `names` and `roles`."""

    columns: list[int]
    of_row: Ints
    names: list[str]
    roles: list[Role]
    sure: bool = True  # the roles are what the file says, and not a guess from a code or a remark


def find_types(table: Table, layout: Layout, item: Ints, *, in_ledger: bool) -> Types | None:
    """Look for the columns that say what kind of movement each row is."""
    spare = layout.spare(table, TEXT, DATE, NUMBER)  # "Out" is October in Portuguese
    typed = {column: types for column in spare if (types := type_column(table, column))}
    found = [types for types in typed.values() if not _describes_items(table, types, item)]
    telling = [types for types in found if not _are_sides(table, types)]
    if telling or in_ledger:  # a type, or a column of what went out, says more than Debit does
        found = telling
    if not found and (moves := _moves(table, spare + layout.places)):
        return moves
    in_ledger |= bool(found)
    remarks = [c for c in spare if table.kinds[c] == TEXT and c not in typed]
    for column in remarks if layout.is_long else ():
        label = plain(table.labels[column])
        if re.fullmatch(_REMARKS, label) or (in_ledger and re.fullmatch(_DESCRIPTION, label)):
            types = _remarks(table, column, in_ledger=in_ledger)
            if types and not _describes_items(table, types, item):
                return _joined([*found[:1], types])
    if found:
        return _joined(found[:2])
    numbers = (c for c in spare if layout.is_long and header_words.is_document(table.labels[c]))
    return next(filter(None, (_prefixes(table, column) for column in numbers)), None)


def given_types(
    table: Table, columns: list[int], values: Floats, layout: Layout, *, in_ledger: bool
) -> Types:
    """Read the columns that the caller names, in the way in which they would have been found."""
    if columns == layout.quantities:
        return sign_types(columns, values)
    if moves := _moves(table, columns):
        return moves
    return _joined(
        [
            type_column(table, column)
            or _remarks(table, column, in_ledger=in_ledger or at > 0)
            or _prefixes(table, column)
            or _labelled(table, column, lambda text: (text, role_of(text)))
            for at, column in enumerate(columns)
        ]
    )


def sign_types(columns: list[int], values: Floats) -> Types:
    negative = (np.nansum(values, axis=1) < 0).astype(np.intp)
    return Types(columns, negative, ["Positive", "Negative"], ["other", "demand"], sure=False)


def type_column(table: Table, column: int) -> Types | None:
    """Read a column of a few types, such as sales, forecast, stock and returns."""
    label, texts = table.labels[column], table.body.texts
    named = header_words.is_movement_type(label)
    figures = table.kinds[column] == NUMBER and not (named or re.fullmatch(_CODED, plain(label)))
    if figures or re.search(_OF_THE_SALE, plain(label)):
        return None
    most = _MOST_TYPES if named else 12
    if len(np.unique(table.sample[:, column])) > most + 1 or table.count_labels(column) > most:
        return None
    present = texts.of(texts.distinct(table.cells(column)))
    if re.search("categor|kategori", plain(label)) and not any(map(_is_not_sold, present)):
        return None
    named |= _holds_type_codes(table, column, present) or _holds_sides(label, present)
    is_remark = not named and re.fullmatch(f"{_REMARKS}|{_DESCRIPTION}", plain(label))
    if is_remark and any(re.search(r"\d|( .*){3}", text) for text in present):
        return None
    roles = {text: role_of(text) for text in present if named or len(text.split()) < 4}
    if named and re.search(r"movement|mv ?m?t|bwart|bewegung", plain(label)):
        roles |= {text: movement_types.role_of_sap_code(text) for text in roles if text.isdigit()}
    elif named:
        unknown = [text for text in roles if roles[text] == "unknown" and len(text) < 4]
        roles |= {text: movement_types.role_of_prefix(text) for text in unknown}
    if "demand" not in roles.values():
        roles |= dict.fromkeys(filter(movement_types.is_stock_issue, roles), "demand")
    else:
        roles |= {text: "return" for text in roles if plain(text) == "credit"}  # beside "Invoice"
        if any(map(movement_types.is_receipt, roles)):
            roles |= dict.fromkeys(filter(movement_types.is_stock_issue, roles), "unknown")
    ranks = {text: header_words.quantity_rank(text) for text in roles}
    if max(ranks.values(), default=0) > 1:  # beside "Quantity", "Value" is money
        roles |= {text: "other" for text in roles if ranks[text] == 1}
    if "demand" not in roles.values() and any(map(movement_types.is_means_of_payment, present)):
        return None
    known = [role for role in roles.values() if role != "unknown"]
    mixed = "demand" in known and len(set(known)) > 1 and 2 * len(known) >= len(present)
    kinds = [text for text in roles if movement_types.kind_of(text)]
    mixed |= bool(kinds and len(present) > 1 and re.fullmatch(_TYPE, plain(label)))
    if not mixed and not (named and (len(present) > 1 or known == ["other"])):
        return None
    # Where sales are not labelled, an empty cell is a sale and not more of the same.
    once = "demand" in known and len(set(known)) > 1
    types = _labelled(table, column, lambda text: (text, roles.get(text, "unknown")), fill=once)
    # As an order's status, "Received" may say that the customer has the goods.
    arrived = "status" in plain(label) and any(re.fullmatch(_ARRIVED, plain(t)) for t in present)
    return replace(types, sure=not arrived)


def _is_not_sold(text: str) -> bool:
    return movement_types.is_receipt(text) or movement_types.kind_of(text) == ("Write-off", "other")


def _holds_sides(label: str, present: list[str]) -> bool:
    """Tell a column of Debit and Credit, unless those are kinds of card."""
    if re.fullmatch(_SIDE_HEADER, plain(label)):
        return True
    return all(map(is_ledger_side, present)) and not re.search(_OF_PAYING, plain(label))


def _are_sides(table: Table, types: Types) -> bool:
    names = [name for name in types.names if name != EMPTY_TYPE]
    return _holds_sides(table.labels[types.columns[0]], names)


def _holds_type_codes(table: Table, column: int, present: list[str]) -> bool:
    """Tell codes such as S, P and W under "Type" from the class of an item or of a store."""
    if not re.fullmatch(_CODED, plain(table.labels[column])):
        return False
    if not all(re.fullmatch(r"[^\W_]{1,2}|[-+]", text) for text in present):
        return False
    owners = [
        at
        for at, label in enumerate(table.labels)
        if at != column and (header_words.item_rank(label) or header_words.is_place(label))
    ]
    filled = table.take(table.cells(column) > 0)
    return bool(owners) and all(
        filled.count_groups([at, column]) > filled.count_groups([at]) for at in owners
    )


def _labelled(
    table: Table, column: int, read: Callable[[str], tuple[str, Role]], *, fill: bool = False
) -> Types:
    """Give each distinct text of a column the type and the role that `read` says."""
    cells = table.cells(column)
    codes, distinct = pd.factorize(fill_down(cells, np.full(len(cells), fill)))
    found = [read(text) for text in table.body.texts.of(distinct)]
    # "Sale" and "SALE" are one type.
    places, _ = pd.factorize(np.array([name.casefold() for name, _ in found], object))
    firsts = [found[at] for at in np.unique(places, return_index=True)[1]]
    names = [name or EMPTY_TYPE for name, _ in firsts]
    return Types([column], places[codes], names, [role for _, role in firsts])


def _remarks(table: Table, column: int, *, in_ledger: bool) -> Types | None:
    """Sort free text such as "Damaged in transit" into kinds. A row with no such word is demand."""
    texts = table.body.texts
    present = texts.distinct(table.cells(column))
    if len(present) > _MOST_REMARKS:
        return None
    said = {text: re.sub(r"\d+", " ", text) for text in texts.of(present)}
    kinds = {text: movement_types.kind_of(text) for text in set(said.values())}
    telling = {"Write-off", "Adjustment", "Return", "Return to supplier", "Balance"}
    # Among sales, "Transfer" is a way to pay, and a "Purchase" may be the customer's.
    if not any(map(movement_types.is_means_of_payment, kinds)):
        telling.add("Transfer")
    if not in_ledger and any(kinds[text] is None and role_of(text) == "demand" for text in kinds):
        telling.add("Receipt")
    kinds = {text: kind for text, kind in kinds.items() if kind and kind[0] in telling}
    if not any(kinds.values()):
        return None
    ordinary: tuple[str, Role] = (_ORDINARY, "demand")
    types = _labelled(table, column, lambda text: kinds.get(said.get(text, "")) or ordinary)
    return replace(types, sure=in_ledger)


def _prefixes(table: Table, column: int) -> Types | None:
    """Read the letters with which the numbers of documents begin, if they tell in from out."""

    def prefix(text: str) -> tuple[str, Role]:
        letters = re.split(r"\d", text)[0].strip(" -_/.#")
        return letters, movement_types.role_of_prefix(letters)

    some = table.body.texts.of(table.sample[:, column])
    seen = set(map(prefix, {re.sub(r"\d.*", "", text) for text in some}))
    if len(seen) > 12 or not {role for _, role in seen} >= {"demand", "other"}:
        return None
    return replace(_labelled(table, column, prefix), sure=False)


def _moves(table: Table, columns: list[int]) -> Types | None:
    """Read From and To, as moves between the stock and customers, suppliers or others."""
    worded = [column for column in columns if table.kinds[column] == TEXT]
    pair = [
        next((c for c in worded if re.fullmatch(side, plain(table.labels[c]))), None)
        for side in (_FROM, _TO)
    ]
    if pair[0] is None or pair[1] is None:
        return None
    texts = table.body.texts
    starts, ends = (set(texts.of(texts.distinct(table.cells(c)))) for c in (pair[0], pair[1]))
    named = {place: movement_types.end_of_move(place) for place in starts | ends}
    if set(named.values()) <= {STOCK}:  # the planner's own places both send and receive
        named = dict.fromkeys(starts & ends, STOCK)
    source, target = (
        _labelled(table, column, lambda text: (named.get(text, OUTSIDE), "unknown"))
        for column in (pair[0], pair[1])
    )
    if not named or source.names == target.names == [STOCK]:
        return None
    moves = _combined(
        source,
        target,
        lambda a, b: (
            f"{source.names[a]} to {target.names[b]}",
            movement_types.role_of_move(source.names[a], target.names[b]),
        ),
    )
    # Where customers go by their own names, their deliveries look like transfers.
    return replace(moves, sure="Customers" in target.names)


def _joined(parts: list[Types]) -> Types:
    """Join a direction and a reason, say. A row is demand only if neither says otherwise."""
    if len(parts) == 1:
        return parts[0]
    first, second = parts[0], _joined(parts[1:])

    def both(a: int, b: int) -> tuple[str, Role]:
        roles = (first.roles[a], second.roles[b])
        name = f"{first.names[a]} / {second.names[b]}"
        if "return" in roles:  # what goes out as a return goes to a supplier
            return name, "other" if "demand" in roles[:1] and _is_out(first.names[a]) else "return"
        if "other" in roles:
            return name, "other"
        return name, roles[0] if second.names[b] == _ORDINARY else min(roles)

    return _combined(first, second, both)


def _is_out(name: str) -> bool:
    return bool(re.search(r"\b(out|keluar)\b", plain(name)))


def _combined(first: Types, second: Types, both: Callable[[int, int], tuple[str, Role]]) -> Types:
    of_row, pairs = pd.factorize(first.of_row * len(second.names) + second.of_row)
    found = [both(*divmod(int(pair), len(second.names))) for pair in pairs]
    names, roles = [name for name, _ in found], [role for _, role in found]
    return Types(first.columns + second.columns, of_row, names, roles, first.sure and second.sure)


def _describes_items(table: Table, types: Types, item: Ints) -> bool:
    """Tell whether each item has one label only, as under "Make to: stock or order"."""
    column = types.columns[0]
    if header_words.is_movement_type(table.labels[column]) or item.max() < 1:
        return False
    if "return" in types.roles and _ORDINARY not in types.names:
        return False  # no item is a return, though one may have had nothing else
    labels = (types.of_row + 1) * (np.array(types.names) != EMPTY_TYPE)[types.of_row]
    return not len(items_with_several(labels, item))
