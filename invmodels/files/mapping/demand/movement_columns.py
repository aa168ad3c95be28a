"""Which columns of a ledger tell its movements apart: a type, a status, a remark, From and To."""

import re
from dataclasses import replace
from functools import cache

import numpy as np

from invmodels.core.errors import InputError, name_some
from invmodels.files.demand.account import items_affected
from invmodels.files.demand.layout import COUNTED, MOVEMENT_ROLES, STATUS_ROLES
from invmodels.files.demand.options import Options
from invmodels.files.demand.rows import Rows
from invmodels.files.formats.grid import DATE, EMPTY, NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.mapping.demand import movement_types, type_guesses
from invmodels.files.mapping.demand.item_columns import follows_item, items_with_several
from invmodels.files.mapping.demand.type_guesses import UNKNOWN, Types
from invmodels.files.mapping.draft import FEW, Draft
from invmodels.files.mapping.header_words import WORDS
from invmodels.files.tables.mapping import IGNORE
from invmodels.files.tables.table import Table


def with_types(draft: Draft, rows: Rows, options: Options) -> Rows:
    table, first = rows.table, rows.layout.quantities[0]
    named = [table.find(name, "movement_column") for name in options.movement_column or ()]
    if options.movement_column is not None:
        roles = {c: _given_role(draft, rows, c) for c in named if c not in rows.layout.quantities}
        draft.give_only("type", [], MOVEMENT_ROLES)
        for column, role in roles.items():
            draft.give(column, role)
    _assign_statuses(draft, rows)
    _assign_movements(draft, rows)
    if options.movement_column is not None:  # the caller has ruled the others out
        for column in set(draft.having(*MOVEMENT_ROLES)) - set(named):
            draft.give(column, IGNORE)

    typed = draft.having(*MOVEMENT_ROLES, *STATUS_ROLES)
    found = {column: types for column in typed if (types := _read(draft, rows, column))}
    if first in named or (draft.confirmed and draft.confirmed.types_of(table.names[first])):
        found[first] = type_guesses.signs(rows, IGNORE, UNKNOWN)
    elif not draft.having(*MOVEMENT_ROLES, "incoming") and options.movement_column is None:
        found |= {first: signs} if (signs := type_guesses.sign_types(rows)) else {}
    ticked, notes = _ticked(draft, found, options.movements)
    for column, (of_row, guesses) in found.items():
        given = ticked.get(column, {})
        for name, (meaning, _) in guesses.items() if options.cancelled else ():
            if meaning in ("cancelled", "refunded"):
                given[name] = "demand" if options.cancelled == "count" else meaning
        live = slice(None) if rows.live.all() else rows.live
        draft.assign_types(
            column, (of_row[live], list(guesses)), guesses.__getitem__, rows.quantity[live], given
        )
    of_rows = {column: (of_row, list(guesses)) for column, (of_row, guesses) in found.items()}
    return replace(rows, types=of_rows, notes=rows.notes + notes)


def _read(draft: Draft, rows: Rows, column: int) -> Types | None:
    role = draft.roles[column]
    if role in ("source", "destination"):
        if len(draft.having("source")) != 1 or len(draft.having("destination")) != 1:
            raise InputError("Moves need one column of where from, and one of where to.")
        target = draft.having("destination")[0]
        return None if column == target else type_guesses.move_types(rows, column, target)
    if role in ("type", "status"):
        if rows.table.count_labels(column) > 5 * FEW:
            header = rows.table.names[column]
            raise InputError(f"“{header}” has too many values to be a {role}: read it as a remark.")
        return type_guesses.named_types(rows, column, role)
    read = {"remark": type_guesses.remark_types, "document": type_guesses.document_types}
    return read.get(role, type_guesses.filled_types)(rows, column)


def _given_role(draft: Draft, rows: Rows, column: int) -> str:
    """Read a column that the caller names in the way in which it would have been found."""
    label = rows.table.labels[column]
    if draft.roles.get(column) in MOVEMENT_ROLES:
        return draft.roles[column]
    if end := _end(rows.table, column):
        return end
    if header_words.is_document(label) and _prefixes(rows.table, column):
        return "document"
    return "remark" if _is_remark(rows, column) or not _has_few(rows.table, column) else "type"


def _assign_statuses(draft: Draft, rows: Rows) -> None:
    table = rows.table
    for column in draft.free():
        label, kind = table.labels[column], table.kinds[column]
        if WORDS.is_just("cancelled_header", label):
            counts_units = kind == NUMBER and header_words.has(label, "returns")
            if kind in (DATE, EMPTY):  # next month, it may be filled
                draft.assign(column, "cancelled_on")
            elif table.count_labels(column) <= 2 and not counts_units:
                draft.assign(column, "status")
        elif kind != EMPTY and _has_few(table, column) and not header_words.is_movement_type(label):
            cells = table.body.texts.of(table.distinct(column))
            stopped = any(movement_types.meaning_of(c) in ("cancelled", "refunded") for c in cells)
            other = header_words.is_place(label) or header_words.is_price(label)
            if WORDS.says("status_header", label) and (stopped or not other):
                draft.assign(column, "status")
            elif stopped and not (
                WORDS.is_just("type_header", label)
                or header_words.is_personal(label)
                or header_words.item_rank(label)
            ):
                draft.assign(column, "status", "It seems to mark cancelled orders.")


def _assign_movements(draft: Draft, rows: Rows) -> None:
    table = rows.table
    ends = {_end(table, column): column for column in reversed(draft.free())}
    found = {c: doubt for c in draft.free() if (doubt := _doubt_as_type(rows, c)) is not None}

    read = cache(lambda column: type_guesses.named_types(rows, column, "type"))

    def merit(column: int) -> tuple[float, bool]:
        sure = [not doubt for _, doubt in read(column).guesses.values()]
        return sum(sure) / len(sure), not found[column]

    for column in sorted(found, key=merit, reverse=True) if len(found) > 1 else found:
        typed, doubt = draft.having("type"), found[column]
        if typed and table.count_groups([*typed, column]) == table.count_groups(typed):
            draft.assign(column, IGNORE)  # it only spells out the type
        elif typed and not read(column).known - {"demand"}:
            draft.assign(column, IGNORE, "It may tell the types further apart.")
        elif typed and "return" in read(column).known:
            draft.assign(
                column, "type", doubt or "Its returns count only if no other type leaves them out."
            )
        else:
            draft.assign(column, "type", doubt)
    if "source" in ends and "destination" in ends and not draft.having("source"):
        for role in ("source", "destination"):
            draft.assign(ends[role], IGNORE if draft.having("type") else role)
    for column in draft.free() if rows.layout.is_long else ():
        if table.kinds[column] == TEXT and _is_remark(rows, column):
            types = type_guesses.remark_types(rows, column)
            filled, size = table.cells(column) > 0, np.abs(rows.quantity) * rows.live
            if len(types.guesses) > 1 and not _describes_items(rows, types):
                draft.assign(column, "remark")
            elif types.known == {"demand"} or not len(items_affected(rows.item, size, filled)):
                draft.pass_over(column)
        elif header_words.is_document(table.labels[column]) and not draft.having(*MOVEMENT_ROLES):
            meanings = {movement_types.meaning_of_code(each) for each in _prefixes(table, column)}
            if {"demand", IGNORE} <= meanings:
                draft.assign(column, "document")
            elif meanings and not draft.having("incoming"):
                draft.assign(column, IGNORE, "How its numbers begin may tell the type.")
    for column in draft.free() if rows.layout.is_long and not draft.having("type") else ():
        _doubt_cells(draft, rows, column)


def _doubt_cells(draft: Draft, rows: Rows, column: int) -> None:
    """A header may be known, such as "Customer", and its cells may yet mark other movements."""
    table, label, cells = rows.table, rows.table.labels[column], rows.table.cells(column)[rows.live]
    buying = WORDS.says("of_buying", label)
    if buying and header_words.has(label, "party"):
        draft.assign(column, IGNORE, "Some of the rows may be purchases.")
    elif buying and 0 < np.count_nonzero(cells) < len(cells):
        others = (table.cells(c)[rows.live] > 0 for c in rows.layout.spare(table))
        if any((filled == (cells == 0)).all() for filled in others):
            draft.assign(column, "cancelled_on", "The rows that have it seem to be purchases.")
    if column in draft.roles or table.kinds[column] not in (TEXT, NUMBER):
        return
    texts = table.body.texts
    present = texts.distinct(cells)
    said = texts.of(present[texts.kinds[present] == TEXT][: 10 * FEW])
    paying = WORDS.says("paying", label) or any(map(movement_types.is_payment, said[:FEW]))
    if paying or not (said or len(present) <= FEW) or follows_item(rows, column):
        return
    # A document has a number of its own, and a flag says nothing of what it marks.
    vague = header_words.is_only(label, "document", "code") or WORDS.is_just("flag_header", label)
    worded = len(said) == len(present) <= FEW and not re.search(r"\d", "".join(said))
    personal = header_words.is_personal(label)
    codes = {*map(movement_types.meaning_of_code, said)} if worded and not personal else set()
    if codes - {"return"} == {"demand", IGNORE} or (vague and worded and len(said) > 1):
        draft.assign(column, "type", "It seems to hold types of movement.")
    elif vague and 1 < len(present) <= min(6, len(cells) / 10):
        draft.assign(column, IGNORE, "It holds a few values that may be types.")
    elif any(WORDS.is_just("cancelled", text) for text in said):
        draft.assign(column, IGNORE, "Some of its cells say that a row was cancelled.")
    elif any(map(movement_types.is_other_movement, said)):
        role = IGNORE if personal else "remark"
        draft.assign(column, role, "Some of its cells name a movement that is no sale.")


def _doubt_as_type(rows: Rows, column: int) -> str | None:
    """Return None if a column is not proposed as a type, and otherwise any doubt that it is one."""
    table, label = rows.table, rows.table.labels[column]
    if table.kinds[column] == EMPTY or not _has_few(table, column) or _end(table, column):
        return None
    if header_words.is_movement_type(label):
        return ""
    bare = WORDS.is_just("type_header", label)
    if WORDS.says("of_the_sale", label) or header_words.has(label, "party contact place"):
        return None
    if header_words.item_rank(label) > header_words.GROUP and not bare:
        return None
    cells = table.body.texts.of(table.distinct(column))
    if type_guesses.are_sap_codes(cells) and not header_words.is_known(label):
        return "It seems to hold SAP's movement types."
    if not bare and (table.kinds[column] == NUMBER or _is_remark(rows, column)):
        return None
    if not bare and any(len(cell.split()) > 3 for cell in cells):
        return None
    types = type_guesses.named_types(rows, column, "type")
    meanings = {meaning for meaning, _ in types.guesses.values()}
    if _describes_items(rows, types):
        if not bare or not types.known or (len(types.guesses) > 1 and "demand" not in types.known):
            return None
        return "It may be the type of the item." * (len(meanings) > 1)
    if bare:
        return ""
    by_balance = type_guesses.stock_directions(rows).any() and len(meanings) > 1
    if types.known - {"demand", "net"} or by_balance:
        sure = header_words.has(label, "group") and not any(d for _, d in types.guesses.values())
        return "" if sure else "It seems to hold types of movement."
    return None


def _describes_items(rows: Rows, types: Types) -> bool:
    """Tell whether each item has one label, as under "Make to". No item is a return."""
    item = np.where(rows.live, rows.item, -1)
    return not len(items_with_several(types.of_row + 1, item)) and "return" not in types.known


def _has_few(table: Table, column: int) -> bool:
    return len(np.unique(table.sample[:, column])) <= FEW + 1 and table.count_labels(column) <= FEW


def _is_remark(rows: Rows, column: int) -> bool:
    label, table = rows.table.labels[column], rows.table
    typed = any(map(header_words.is_movement_type, table.labels))
    in_ledger = typed or rows.layout.having("incoming")
    if WORDS.is_just("type_header", label) and _has_few(table, column):
        return False
    described = bool(in_ledger) and WORDS.is_just("description_header", label)
    return described or WORDS.is_just("remark_header", label)


def _end(table: Table, column: int) -> str | None:
    ends = (
        e for e in ("source", "destination") if WORDS.is_just(f"{e}_header", table.labels[column])
    )
    return next(ends, None) if table.kinds[column] == TEXT else None


def _prefixes(table: Table, column: int) -> set[str]:
    """Return how a column's numbers begin, if that is in a few ways."""
    cells = [t for t in table.body.texts.of(table.sample[:, column]) if re.search(r"\d", t)]
    found = {re.split(r"\d", text)[0].strip(" -_/.#") for text in cells}
    return found if 1 < len(found) <= 12 and len(found) < len(cells) else set()


def _ticked(
    draft: Draft, found: dict[int, Types], given: list[str] | None
) -> tuple[dict[int, dict[str, str]], list[str]]:
    """Match the caller's `movements`. Next month's file may lack one, which is only noted."""
    if given is None:
        return {}, []
    found = {c: t for c, t in found.items() if draft.roles[c] not in STATUS_ROLES} or found
    if not found:
        raise InputError(
            "`movements` is set, but no column was found that gives the type of each row: name it "
            "in `movement_column`."
        )
    names = [name for types in found.values() for name in types.guesses]
    known = {name.casefold() for name in names}
    parts = (
        [text] if text.strip().casefold() in known else re.split(",| / ", text) for text in given
    )
    wanted = {part.strip().casefold(): part.strip() for some in parts for part in some}
    if not known & wanted.keys():
        heading = draft.table.quoted(list(found))
        raise InputError(
            f"`movements` names no type of {heading}: choose among {name_some(names, 20)}."
        )
    ticked: dict[int, dict[str, str]] = {}
    for column, (_, guesses) in found.items():
        before = draft.confirmed.types_of(draft.table.names[column]) if draft.confirmed else {}
        if any(name.casefold() in wanted for name in guesses):
            draft.give(column, draft.roles[column])
            meant = {name: before.get(name, meaning) for name, (meaning, _) in guesses.items()}
            ticked[column] = {
                name: (m if m in COUNTED else "demand") if name.casefold() in wanted else IGNORE
                for name, m in meant.items()
            }
    absent = name_some([f"“{name}”" for key, name in wanted.items() if key not in known])
    return ticked, [f"`movements` names {absent}, which no row has."] if absent else []
