"""Propose a mapping for a table that has one row an item."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from invmodels.core.columns import Column
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.units import header_scale, time_unit_of, time_units
from invmodels.files.formats import limits
from invmodels.files.formats.grid import DATE, NUMBER, TEXT
from invmodels.files.items.fields import DASH, Fields, scale_answer
from invmodels.files.items.item_table import (
    CURRENCY,
    HEADERS,
    REPEATS,
    STOCK,
    currencies,
    item_table,
    priced_units,
    repeated,
)
from invmodels.files.mapping import total_rows
from invmodels.files.mapping.header_words import WORDS
from invmodels.files.mapping.lists.draft import ListDraft
from invmodels.files.mapping.lists.headers import recognise, unit_named, unit_of_cell, word_set
from invmodels.files.mapping.lists.item_roles import FIGURES, NO_UNIT, assign_roles
from invmodels.files.mapping.vocabulary import vocabulary
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.mapping import IGNORE

_IN_PACKS = {"unit_cost": "pack_cost", "min_order_quantity": "min_order_packs"}
_SIZES = ("pack_size", "purchase_unit_size")


def propose_items(draft: ListDraft, among: Mapping[str, Column]) -> None:
    assign_roles(draft, among)
    table, key = draft.table, draft.having("item")[0]
    fields = draft.having(*draft.kind.roles.keys() - {"item", "variant", IGNORE})
    if not fields and not draft.given and len(table.labels) > 1 and not draft.proposal().doubts:
        raise InputError(
            f"None of the columns ({name_some(table.names)}) is one that this table can have: "
            "rename them, say what they are with `columns`, or set `header_row`."
        )
    _item_rows(draft, key, fields)
    figures = draft.having(*FIGURES)
    draft.clear(figures, "not_stocked")
    draft.settle_values(figures, [c for c in fields if draft.roles[c].endswith("_date")])
    _scales_and_units(draft)
    _named_price_units(draft)
    _purchase_prices(draft)
    if draft.kind.meanings:
        draft.weigh_statuses("items", "stocked")
    _currencies(draft)
    _repeats(draft)
    names = [table.names[at] for at in sorted(draft.doubts) if draft.doubts[at] == NO_UNIT]
    if names and len(names) == len(draft.proposal().doubts) and not draft.options["accept"]:
        question = f"What is the time unit of “{names[0]}”? Its header does not say."
        role = draft.roles[table.names.index(names[0])]  # only demand is left out on this doubt
        units = time_units(HEADERS.get(role, HEADERS["annual_demand"]).column)
        raise Ambiguous(question, "time_unit", [f"{names[0]}={unit}" for unit in units])


def _item_rows(draft: ListDraft, key: int, fields: list[int]) -> None:
    """Leave out totals and footers, and repeat an item that is written once for several rows."""
    table, body = draft.table, draft.table.body
    numeric, named = [at for at in fields if table.kinds[at] == NUMBER], table.cells(key) > 0
    totals, cells = total_rows.list_totals(body, key), body.codes[:, numeric]
    if numeric:
        values = body.texts.numbers.point[cells]
        totals = total_rows.worded_totals(body, [key], table.columns_of(TEXT), values, None, totals)
        # An item called "Total" or "Average" has every figure that the others have.
        whole = (body.codes[:, fields] > 0).all(axis=1)
        totals &= ~(whole & np.append((whole & ~totals)[1:], False))
    for at in draft.having("unit_cost") if draft.having("on_hand") else ():
        if len(table.labels[at].split()) == 1 and table.cells(at)[totals].any():
            draft.assign(at, "unit_cost", "It has a total, so it may be the value of the stock.")
    dashes = ~named[:, None] & body.texts.matching(cells, DASH)
    figures = ((body.texts.kinds[cells] == NUMBER) & ~dashes).any(axis=1)
    filled = (body.codes[:, fields] > 0).any(axis=1) & (named | figures)
    last, apart = int(np.flatnonzero(filled & ~totals).max(initial=0)), np.zeros(len(body), bool)
    if fields:
        breaks = (np.diff(body.rows[last:]) > 1) | totals[last + 1 :]
        apart[last + 1 :] = np.logical_or.accumulate(breaks)
    footer = total_rows.looks_like_footer(body, table.cells(key)) & ~figures
    idle = ((~filled & (apart | ~named)) | (footer & (~filled | bool(numeric)))) & ~totals
    own = [not label.startswith(("Vendors/", "seller_ids/")) for label in table.labels]
    vendors = ~(body.codes[:, own] > 0).any(axis=1) & ~totals & ~idle  # as Odoo lists them
    reasons = {"as totals": totals, "as holding no item": idle}
    draft.keep_rows(reasons | {"as further vendors of the product above": vendors})
    limits.check_items(len(draft.table.body))
    fields_of, names = draft.fields, draft.table.cells(key)
    tiers = draft.having("min_order_quantity", "unit_cost")
    others = (draft.table.body.codes[:, [at for at in fields if at not in tiers]] > 0).any(axis=1)
    breaks = (draft.table.body.codes[:, tiers] > 0).sum(axis=1) == 2
    wanted = (fields_of.cells("location") > 0) | (breaks & (~others | (names > 0)))
    draft.table = draft.table.filled_from_above(key, total_rows.fill_down(names, wanted))


def _scales_and_units(draft: ListDraft) -> None:
    """Doubt a figure for a roll, if the item is counted in metres or the other figures are."""
    table, fields = draft.table, draft.fields
    row_units = fields.text("unit").str.lower()
    counted = row_units.map({text: unit_of_cell(text) for text in row_units.unique()})
    stated = {}
    for at in draft.having(*FIGURES & HEADERS.keys()):
        header, label = HEADERS[draft.roles[at]], table.labels[at]
        factor, share = header_scale(label).factor(header.column), header.column.kind == "share"
        if draft.is_ours and factor != 1 and not share:  # "Rp ribu" may be the planner's label
            choices = {
                "1": "Take them as written",
                f"{factor:.12g}": f"Multiply them by {factor:g}",
            }
            answer = scale_answer(table.names[at], draft.roles[at])
            draft.ask(answer, f"The figures of “{label}” may be scaled.", choices, "1")
        draft.scale(at, max(header.factor, 1) if share else factor, share=share)
        if "{unit}" in header.column.unit and header.column.name not in _SIZES:
            stated[at] = unit_named(label)
        if header.column.unit.startswith("{unit}"):
            words = fields.units(table.cells(at))
            words = words[(words != "") & (words != row_units)]
            known = {word: unit_of_cell(word) for word in words.unique() if not time_unit_of(word)}
            of_item = counted[words.index]
            draft.ask_sizes(
                words, words.isin(known) & (of_item != "") & (words.map(known) != of_item)
            )
    for at in draft.having(IGNORE) if stated else ():
        if WORDS.is_just("remark_header", table.labels[at]) and table.share(at, _is_per_pack):
            draft.assign(at, IGNORE, "It says that some figures are for a pack.")
    for at, unit in stated.items():
        role, name = draft.roles[at], table.names[at]
        of_rows = set(counted[table.cells(at) > 0].unique()) - {""}
        differs = (of_rows or {*stated.values()} - {""}) - {unit}
        in_packs = unit in word_set("pack", "lot") and of_rows != {unit}
        is_our_label = draft.is_ours and {*stated.values()} - {""} == {unit}
        if is_our_label or not unit or not (differs or in_packs):
            continue
        if unit in word_set("lot") and HEADERS[role].column.unit.startswith("{unit}"):
            draft.ask_size(scale_answer(name, role), f"“{name}” is in lots.", unit)
            continue
        if in_packs and role in _IN_PACKS and draft.having("pack_size"):
            role = _IN_PACKS[role]
        elif in_packs and role == "unit_cost" and draft.having("purchase_unit_size"):
            role = "purchase_unit_cost"
        elif of_rows or (role != "on_hand" and in_packs and {*stated.values()} != {unit}):
            role = IGNORE
        draft.assign(at, role, f"It is by the {unit}, and the items may be counted otherwise.")


def _named_price_units(draft: ListDraft) -> None:
    """Under "Price unit", words such as kg or roll say what a price is for."""
    table = draft.table
    for at in {*draft.free(), *draft.having(IGNORE)} - {*draft.given}:
        match = recognise(table.labels[at], "items")
        headed = match and match.role in ("price", "price_unit", "unit_cost")
        wanted = draft.having("unit_cost") and not draft.having("price_unit")
        if headed and wanted and table.kinds[at] == TEXT and table.share(at, unit_named) > 0.5:
            unknown = np.isnan(priced_units(draft.fields, at)).any()
            doubt = "Some of them do not convert to the item's unit, so that price is not used."
            draft.assign(at, "price_unit", doubt if unknown else "")


def _purchase_prices(draft: ListDraft) -> None:
    """Beside a purchase unit, a price may be that of the box or of one piece in it."""
    said = any(draft.table.kinds[at] == TEXT for at in draft.having("price_unit"))
    if not draft.having("purchase_unit_size") or draft.is_ours or said:
        return
    sizes = draft.fields.values(draft.fields.column("purchase_unit_size"))
    for at in draft.having("unit_cost") if ((sizes > 0) & (sizes != 1)).any() else ():
        label = draft.table.labels[at]
        if not (vocabulary("lists").says("stock_cost", label) or unit_named(label)):
            draft.assign(at, "unit_cost", "It may be the price of one purchase unit.")


def _is_per_pack(remark: str) -> bool:
    units = re.findall(r"(?i)(?:\bper |/ ?)(\w+)", remark)
    return any(unit_named(unit) in word_set("pack", "lot") for unit in units)


def _currencies(draft: ListDraft) -> None:
    money = [role for role, header in HEADERS.items() if "{currency}" in header.column.unit]
    named = [currencies(draft.fields, at) for at in draft.having(*money)]
    counts = pd.concat([pd.Series([""]), *named]).value_counts().drop("")
    if len(counts) > 1:
        choices = {name: f"Use only those in {name}" for name in counts.index[:20]}
        question = f"The costs are in several currencies ({name_some(counts.index)})."
        choices["all"] = "They are all in one currency"
        draft.ask(CURRENCY, question, choices, counts.index[0], lasting=False)


def _repeats(draft: ListDraft) -> None:
    if not draft.fields.keys().duplicated().any():
        return
    has_stock = bool(draft.having(*STOCK))
    draft.ask_copies(given=None if has_stock else "skip")  # without stock, a copy adds nothing
    frame = item_table(Fields(draft.table, draft.mapping().with_answer(REPEATS, "keep")))
    if len(names := frame["item"][repeated(frame)].unique()):
        choices = {"add": "Add up their stock, as for lots or shelves"} if has_stock else {}
        choices |= {"first": "Use the first row", "last": "Use the last row"}
        choices |= {"keep": "Keep all rows, and have such items marked as invalid"}
        agree = not repeated(frame.drop(columns=STOCK, errors="ignore").drop_duplicates()).any()
        guess = ("add" if "add" in choices else "first") if agree else "keep"
        if any(draft.table.kinds[at] == DATE for at in draft.free()):
            guess = "last"  # counts on several days
        question = f"Listed more than once: {count_of(len(names), 'item')} ({name_some(names)})."
        lasting = draft.answers.get(REPEATS, guess) == "add"  # lots come again, and slips do not
        draft.ask(REPEATS, question, choices, guess, lasting=lasting)
