"""Propose a mapping for a table that has one row an item."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats
from invmodels.core.columns import COLUMNS, ITEM_COLUMNS, Column
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.item_codes import match_codes
from invmodels.core.units import (
    UNIT_DAYS,
    header_of,
    header_scale,
    name_in_unit,
    time_unit_of,
)
from invmodels.files.formats import limits
from invmodels.files.formats.grid import DATE, NUMBER, TEXT
from invmodels.files.items.fields import COPIES, DASH, scale_answer
from invmodels.files.items.item_table import (
    CURRENCY,
    HEADERS,
    REPEATS,
    STOCK,
    currencies,
    item_table,
    repeated,
)
from invmodels.files.mapping import total_rows
from invmodels.files.mapping.lists.draft import ListDraft
from invmodels.files.mapping.lists.headers import (
    Match,
    unit_named,
    unit_of_cell,
    word_set,
)
from invmodels.files.mapping.vocabulary import vocabulary
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.mapping import IGNORE

_OF_SEASON = ("salvage_value", "season_demand", "season_demand_sd")
_IN_PACKS = {"unit_cost": "pack_cost", "min_order_quantity": "min_order_packs"}
_OF_POLICY = {"min": "reorder_point", "max": "order_up_to", "price": IGNORE}
_NO_UNIT = "Its header names no time unit."
_FIGURES = {role for role, header in HEADERS.items() if header.column.is_numeric} | {"price_unit"}


def propose_items(draft: ListDraft, among: Mapping[str, Column]) -> None:
    table = draft.table
    # The likes of "demand" and "status" are our names too, but anyone might write them.
    plain = [label for label in table.labels if label not in among]
    draft.is_ours |= {*plain} <= COLUMNS.keys() and (not plain or "_" in "".join(plain))
    draft.give_named(_named_roles(draft, among))
    draft.recognise("items")
    _our_own_headers(draft, among)
    draft.rename("shelf", IGNORE if draft.finding("location") else "location")
    key = draft.name_items()
    if "unit_cost" in among:
        _prices(draft, key)
        _levels(draft, key)
    timeless = _time_units(draft)
    _choose(draft)
    draft.find_variants()
    draft.doubt_the_rest()
    fields = draft.having(*draft.kind.roles.keys() - {"item", "variant", IGNORE})
    if not fields and not draft.given and len(table.labels) > 1 and not draft.proposal().doubts:
        raise InputError(
            f"None of the columns ({name_some(table.names)}) is one that this table can have: "
            "rename them, say what they are with `columns`, or set `header_row`."
        )
    _item_rows(draft, key, fields)
    figures = draft.having(*_FIGURES)
    draft.clear(figures, "not_stocked")
    draft.settle_values(figures, [c for c in fields if draft.roles[c].endswith("_date")])
    _scales_and_units(draft)
    if draft.kind.meanings:
        draft.weigh_statuses("items", "stocked")
    _currencies(draft)
    _repeats(draft)
    names = [table.names[at] for at in timeless if draft.doubts.get(at) == _NO_UNIT]
    if names and len(names) == len(draft.proposal().doubts) and not draft.options["accept"]:
        question = f"What is the time unit of “{names[0]}”? Its header does not say."
        raise Ambiguous(question, "time_unit", [f"{names[0]}={unit}" for unit in UNIT_DAYS])


def _named_roles(draft: ListDraft, among: Mapping[str, Column]) -> dict[str, str]:
    """Turn `columns`, `item_column` and `time_unit` into roles."""
    table, options, named = draft.table, draft.options, {}
    units = options["time_unit"]
    for at, role in draft.given.items():
        if (unit := units.get(table.names[at].casefold())) and _is_timed(role):
            named[table.names[at]] = name_in_unit(HEADERS[role].column, unit)
    for label, name in (options["columns"] or {}).items():
        at = table.find(label, "columns")
        role = name
        if name and (name in among or name not in draft.kind.roles or _is_timed(name)):
            header = header_of(name, among)
            role = header.column.name if header else name
            if header and header.column.time:
                stated = time_unit_of(table.labels[at]) if name in among else None
                unit = units.get(table.names[at].casefold()) or stated or units.get("")
                role = name_in_unit(header.column, unit or header.time_unit or "")
                if not (unit or header.time_unit):
                    raise InputError(f"`columns` names “{name}” with no time unit: add one.")
        named[table.names[at]] = role
    keys = [table.names[table.find(name, "item_column")] for name in options["item_column"] or ()]
    if keys and not any(role == "item" and name not in keys for name, role in named.items()):
        named |= dict.fromkeys(keys, "variant") | {keys[0]: "item"}
    return named


def _is_timed(role: str) -> bool:
    return role in HEADERS and HEADERS[role].time_unit is not None


def _our_own_headers(draft: ListDraft, among: Mapping[str, Column]) -> None:
    """Our names and headings mean just what they say, and a result is not an input."""
    headings = {c.label: name for name, c in reversed([*among.items(), *COLUMNS.items()])}
    for at in draft.free():
        label = draft.table.labels[at]
        name = headings.get(re.sub(r" \(.*", "", label), label) if draft.is_ours else label
        is_ours = name in COLUMNS and (draft.is_ours or "_" in name) and label != "unit_price"
        if is_ours and name not in draft.kind.roles:
            draft.found[at] = Match(IGNORE, -1)
        elif is_ours:
            draft.found[at] = Match(name, -1)
        elif (match := draft.found.get(at)) and "unit_cost" not in among:
            # In a policy, "ROP" is the reorder point itself.
            role = _OF_POLICY.get(match.role, match.role.removeprefix("current_"))
            is_input = role in ITEM_COLUMNS and role not in among
            doubt = "" if header_of(label, among) else match.doubt
            draft.found[at] = Match(IGNORE if is_input else role, match.rank, doubt)


def _prices(draft: ListDraft, key: int) -> None:
    """A bare price is what we pay, unless a cost stands beside it. A selling price is no cost."""
    table, numbers = draft.table, draft.table.body.texts.numbers
    for at in set(draft.finding("price_unit")) - set(draft.given):
        cells = table.body.texts.distinct(table.cells(at))
        lots = np.isin([numbers.point[cells], numbers.comma[cells]], 10 ** np.arange(5)).any(axis=0)
        doubt = "It may be a price, or the units that one is for."
        if draft.found[at].doubt:
            del draft.found[at]
        elif not draft.finding("price", "unit_cost") and table.labels[at] == "price_unit":
            draft.found[at] = Match("price", 0)  # Odoo's name for the price itself
        elif not lots.all():
            draft.found[at] = Match(
                "price_unit" if draft.finding("price", "unit_cost") else "price", 0, doubt
            )
    costs = draft.finding("unit_cost", "pack_cost")
    if draft.finding(*_OF_SEASON) and (costs or not draft.finding("unit_price")):
        draft.rename("price", "unit_price")
    elif costs:
        for at in draft.finding("price"):
            draft.found[at] = Match(
                "unit_price" if table.labels[at] == "unit_price" else IGNORE, -1
            )
    elif (ratios := _to_known_costs(draft, key)).any():
        doubt = "It would replace known costs, and may be a selling price."
        draft.rename("price", "unit_cost" if np.median(ratios) < 0.1 else IGNORE, doubt)
    else:
        draft.rename("price", "unit_cost")
    if not draft.finding("unit_cost", "pack_cost", *_OF_SEASON):
        draft.rename("unit_price", IGNORE)  # alone, a model would take it for the cost
    for at in draft.finding("annual_holding_cost"):
        if at in draft.found and (
            "%" in table.labels[at] or numbers.percent[table.cells(at)].any()
        ):
            draft.found[at] = Match(
                "annual_holding_rate", draft.found[at].rank, draft.found[at].doubt
            )


def _to_known_costs(draft: ListDraft, key: int) -> Floats:
    """Return how far a bare price is from each cost that it would replace, as a share of that."""
    table, known, prices = draft.table, draft.options["known_costs"], draft.finding("price")
    if known is None or not prices:
        return np.zeros(0)
    rows = match_codes(table.body.as_written(table.cells(key)), known.index)
    costs, numbers = np.append(known, np.nan)[rows], table.body.texts.numbers
    gaps = np.fmin(*(abs(numbers.under(mark)[table.cells(prices[0])] / costs - 1) for mark in ".,"))
    return gaps[~np.isnan(gaps)].round(9)


def _levels(draft: ListDraft, key: int) -> None:
    """Settle the headers whose meaning depends on the others: "Min", "Available" and "Qty"."""
    for at in set(draft.finding("unit")) & set(draft.found):
        if draft.table.kinds[at] == NUMBER and not draft.found[at].doubt:
            draft.found[at] = Match("quantity", 0)
    # Reserved stock is demand that waits, but what is available has had it taken off already.
    has_stock, costs = draft.finding("on_hand"), draft.finding("unit_cost")
    draft.rename(
        "reserved", "backordered" if has_stock and not draft.finding("backordered") else IGNORE
    )
    draft.rename("available", IGNORE if has_stock else "on_hand")
    has_stock, bare = draft.finding("on_hand"), draft.finding("min", "quantity")
    if costs and bare and not has_stock and _price_falls(draft, key, bare[0], costs[0]):
        draft.found[bare[0]] = Match("min_order_quantity", 0)
        draft.rename("max", IGNORE)
    doubt = "Its header does not say of what."
    draft.rename("quantity", IGNORE if has_stock else "on_hand", doubt)
    if draft.finding("annual_demand_sd") and not has_stock:  # statistics of demand
        draft.rename("min", IGNORE, doubt)
        draft.rename("max", IGNORE, doubt)
    elif not has_stock and not draft.finding("max"):
        draft.rename("min", "min_order_quantity" if costs else "current_reorder_point", doubt)
    draft.rename("min", "current_reorder_point")
    draft.rename("max", "current_order_up_to")


def _price_falls(draft: ListDraft, key: int, quantity: int, price: int) -> bool:
    """Tell whether items repeat, always with a larger quantity at a lower price."""
    body, names = draft.table.body, draft.table.cells(key)
    figures = np.fmax(body.texts.numbers.point, body.texts.numbers.comma)[
        body.codes[:, [quantity, price]]
    ]
    steps = np.diff(figures, axis=0)[(np.diff(names) == 0) | (names[1:] == 0)]
    return bool(len(steps) and (steps[:, 0] > 0).all() and (steps[:, 1] < 0).all())


def _time_units(draft: ListDraft) -> list[int]:
    """Give each column that depends on time the role for its unit. Return those that state none."""
    table, units, timeless = draft.table, draft.options["time_unit"], []
    has_order_cost = draft.finding("order_cost")
    for at, match in draft.found.items():
        column, label = COLUMNS.get(match.role), table.labels[at]
        if column is None or not column.time or match.role not in draft.kind.roles:
            continue
        stated = HEADERS[match.role].time_unit if match.rank < 0 else time_unit_of(label)
        unit, doubt = units.get(table.names[at].casefold()) or stated or units.get(""), match.doubt
        cells = table.cells(at)[table.body.texts.kinds[table.cells(at)] == NUMBER]
        role = name_in_unit(column, unit) if unit else column.name
        if not unit and not all(map(time_unit_of, draft.fields.units(cells).unique())):
            timeless.append(at)
            doubt = doubt or _NO_UNIT
            if column.name == "lead_time_days" and vocabulary("lists").says("working", label):
                role = "lead_time_working_days"
            elif column.name.startswith("annual_demand") and not has_order_cost:
                role = IGNORE  # a wrong guess would outrank the history
        elif table.names[at].casefold() in units:
            doubt = ""
        draft.found[at] = Match(role, match.rank, doubt)
    return timeless


def _choose(draft: ListDraft) -> None:
    """One figure in two time units is read twice and compared, unless one unit is a guess."""
    draft.choose(_FIGURES, rivals=("location",))
    for at in draft.having(*_FIGURES & HEADERS.keys()):
        column = HEADERS[draft.roles[at]].column
        alike = draft.having(*(role for role, h in HEADERS.items() if h.column is column))
        surer = [c for c in alike if c != at and (c in draft.given or not draft.doubts[c])]
        if surer and at not in draft.given and (draft.doubts[at] or surer[0] in draft.given):
            draft.assign(at, IGNORE, draft.doubts[at] and "Another column gives this figure.")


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
    draft.keep_rows(
        {
            "as totals": totals,
            "as holding no item": idle,
            "as further vendors of the product above": vendors,
        }
    )
    limits.check_items(len(draft.table.body))
    fields_of, names = draft.fields, draft.table.cells(key)
    tiers = draft.having("min_order_quantity", "unit_cost")
    others = (draft.table.body.codes[:, [at for at in fields if at not in tiers]] > 0).any(axis=1)
    breaks = (draft.table.body.codes[:, tiers] > 0).sum(axis=1) == 2
    wanted = (fields_of.cells("location") > 0) | (breaks & (~others | (names > 0)))
    draft.fill_down(key, total_rows.fill_down(names, wanted))


def _scales_and_units(draft: ListDraft) -> None:
    """Doubt a figure for a roll, if the item is counted in metres or the other figures are."""
    table, fields = draft.table, draft.fields
    row_units = fields.text("unit").str.lower()
    counted = row_units.map({text: unit_of_cell(text) for text in row_units.unique()})
    stated = {}
    for at in draft.having(*_FIGURES & HEADERS.keys()):
        header, label = HEADERS[draft.roles[at]], table.labels[at]
        factor, share = header_scale(label).factor(header.column), header.column.kind == "share"
        draft.scale(at, max(header.factor, 1) if share else factor, share=share)
        if "{unit}" in header.column.unit and header.column.name != "pack_size":
            stated[at] = unit_named(label)
        if header.column.unit.startswith("{unit}"):
            words = fields.units(table.cells(at))
            words = words.mask((words == row_units) | words.map(time_unit_of).notna(), "")
            draft.ask_sizes(words, (counted != "") & (words.map(unit_of_cell) != counted))
    for at, unit in stated.items():
        role, name = draft.roles[at], table.names[at]
        of_rows = set(counted[table.cells(at) > 0]) - {""}
        differs = (of_rows or {*stated.values()} - {""}) - {unit}
        in_packs = unit in word_set("pack", "lot") and of_rows != {unit}
        if draft.is_ours or not unit or not (differs or in_packs):
            continue
        if unit in word_set("lot") and HEADERS[role].column.unit.startswith("{unit}"):
            draft.ask_size(scale_answer(name, role), f"“{name}” is in lots.", unit)
            continue
        if in_packs and role in _IN_PACKS and draft.having("pack_size"):
            role = _IN_PACKS[role]
        elif of_rows or (role != "on_hand" and in_packs and {*stated.values()} != {unit}):
            role = IGNORE
        draft.assign(at, role, f"It is by the {unit}, and the items may be counted otherwise.")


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
    if draft.having(*STOCK):
        draft.ask_copies()
    elif draft.fields.copies().any():  # with no stock to add up, a copy says nothing new
        draft.ask(
            COPIES,
            "Some rows are there twice.",
            {"once": "Count each once"},
            "once",
            "once",
            lasting=False,
        )
    unsettled = draft.mapping().with_answer(REPEATS, "keep")
    frame = item_table(type(draft.fields)(draft.table, unsettled))
    if len(names := frame["item"][repeated(frame)].unique()):
        choices = (
            {"add": "Add up their stock, as for lots or shelves"} if draft.having(*STOCK) else {}
        )
        choices |= {"first": "Use the first row", "last": "Use the last row"}
        choices |= {"keep": "Keep all rows, and have such items marked as invalid"}
        agree = not repeated(frame.drop(columns=STOCK, errors="ignore").drop_duplicates()).any()
        guess = ("add" if "add" in choices else "first") if agree else "keep"
        if any(draft.table.kinds[at] == DATE for at in draft.free()):
            guess = "last"  # counts on several days
        question = f"Listed more than once: {count_of(len(names), 'item')} ({name_some(names)})."
        draft.ask(
            REPEATS, question, choices, guess, lasting=draft.answers.get(REPEATS, guess) == "add"
        )
