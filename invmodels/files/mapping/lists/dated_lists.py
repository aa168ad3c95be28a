"""Propose a mapping for receipts, events or closures."""

from invmodels.core.errors import InputError
from invmodels.files.formats.grid import DATE, NUMBER, TEXT
from invmodels.files.mapping import total_rows
from invmodels.files.mapping.lists.draft import ListDraft, names_items
from invmodels.files.mapping.lists.headers import Match
from invmodels.files.mapping.lists.lines import (
    ask_factors,
    fill_order_fields,
    guess_column,
    mark_sales_documents,
    start_list,
)
from invmodels.files.mapping.vocabulary import plain
from invmodels.files.tables.mapping import IGNORE

_ARRIVALS = ("receipt_date", "first_receipt_date")
_DATES = ("order_date", *_ARRIVALS, "due_date")


def propose_receipts(draft: ListDraft) -> None:
    start_list(draft, "receipts")
    table, documents = draft.table, draft.finding("document")
    for at in draft.finding("received"):
        if table.kinds[at] == DATE:
            draft.recast(at, "receipt_date")
    for at in draft.finding("order_date"):
        if table.kinds[at] == NUMBER and plain(table.labels[at]) == "ordered":
            draft.recast(at, IGNORE)
    if draft.finding("supplier"):
        draft.rename("customer", IGNORE, "These may be customers' orders, and not purchases.")
    # The wait starts with the order. Odoo has only the day on which the buyer confirmed it.
    draft.rename("confirmed_date", IGNORE if draft.finding("order_date") else "order_date")
    if draft.finding(*_ARRIVALS):
        draft.rename("delivery_date", "due_date")
    else:
        doubt = (
            "" if draft.finding("due_date") else "It may be the day promised, and not the real one."
        )
        draft.rename("delivery_date", "receipt_date", doubt)
    missing = [role for role in _DATES[:2] if not draft.finding(role)]
    doubt = "It may be the day of the order, or of arrival."
    draft.rename("date", missing[0] if missing else IGNORE, doubt if missing else "")
    for role in ("document", "location"):
        draft.rename(role, IGNORE)
    mark_sales_documents(draft, documents)
    draft.choose({"received"}, rivals=("order_date", *_ARRIVALS))
    if draft.having("customer"):
        return
    guess_column(draft, "order_date", DATE)
    if not draft.having("first_receipt_date"):
        guess_column(draft, "receipt_date", DATE)
    for at in set(draft.free()) & set(table.columns_of(NUMBER)):
        draft.assign(at, IGNORE)  # no figure changes a lead time
    draft.find_variants()
    draft.doubt_the_rest()
    heads = documents or draft.having("order_date")
    fill_order_fields(draft, heads, ("supplier", "status", "order_date"))
    # A line's own empty receipt date means that it is open.
    if any("Lines/" in label for label in table.labels):
        fill_order_fields(draft, heads, (*_ARRIVALS, "due_date"))
    key = draft.having("item")[0]
    idle = total_rows.list_totals(draft.table.body, key) | (draft.table.cells(key) == 0)
    draft.keep_rows({"as totals or naming no item": idle})
    draft.settle_values(draft.having("received"), draft.having(*_DATES))
    draft.weigh_statuses("receipts", "placed")


def propose_events(draft: ListDraft) -> None:
    _recognise(draft, "events")
    for at in set(draft.free()) - draft.found.keys():
        if names_items(draft.table.labels[at]) and not draft.finding("item"):
            draft.found[at] = Match("item", 0)
    changes = draft.finding("change")
    draft.rename("change", "factor")
    draft.rename("description", IGNORE if draft.finding("event") else "event")
    draft.choose({"factor"}, rivals=("start", "end", "item"))
    if draft.having("item"):
        draft.find_variants()
    _finish(draft, "event")
    ask_factors(draft, changes)


def propose_closures(draft: ListDraft) -> None:
    _recognise(draft, "closures")
    draft.rename("description", IGNORE)
    draft.choose(set(), rivals=("start", "end"))
    _finish(draft, "supplier")


def _recognise(draft: ListDraft, folder: str) -> None:
    draft.give_named(draft.options["columns"])
    if draft.options["item_column"] and "item" in draft.kind.roles:
        draft.give_named({draft.options["item_column"][0]: "item"})
    draft.recognise(folder)
    for at in draft.free():
        if plain(draft.table.labels[at]) in ("to", "to date", "date to", "valid to", "s d"):
            draft.found[at] = Match("end", 0)  # elsewhere, "to" only links a header's words


def _finish(draft: ListDraft, name: str) -> None:
    for role, kind in ((name, TEXT), ("start", DATE), ("end", DATE)):
        guess_column(draft, role, kind)
    draft.doubt_the_rest()
    if not (draft.having(name) and draft.having("start")):
        raise InputError(f"The table needs the columns “{name}”, “start” and “end”: head them so.")
    body, key = draft.table.body, draft.having(name)[0]
    undated = ~body.codes[:, draft.having("start", "end")].any(axis=1)
    idle = total_rows.list_totals(body, key) | (draft.table.cells(key) == 0)
    draft.keep_rows({"as holding no line": undated & idle})
    draft.settle_values(draft.having("factor"), draft.having("start", "end"))
