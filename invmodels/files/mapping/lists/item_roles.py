"""What each column of an item table is, judged by its header and by those beside it."""

import re
from collections.abc import Mapping

import numpy as np

from invmodels.core.arrays import Floats
from invmodels.core.columns import COLUMNS, ITEM_COLUMNS, Column
from invmodels.core.errors import InputError
from invmodels.core.item_codes import match_codes
from invmodels.core.units import header_of, in_working_days, name_in_unit, time_unit_of, time_units
from invmodels.files.formats.grid import NUMBER
from invmodels.files.items.fields import NAME_ORDER
from invmodels.files.items.item_table import HEADERS, PART, PARTS
from invmodels.files.mapping.lists.draft import ListDraft
from invmodels.files.mapping.lists.headers import Match
from invmodels.files.mapping.vocabulary import vocabulary
from invmodels.files.tables.mapping import IGNORE

_OF_SEASON = ("salvage_value", "season_demand", "season_demand_sd")
_OF_BUYING = (
    "min_order_quantity",
    "order_cost",
    "annual_holding_cost",
    "lead_time_days",
    "current_reorder_point",
)
_OF_POLICY = {"min": "reorder_point", "max": "order_up_to", "price": IGNORE}
NO_UNIT = "Its header names no time unit."
FIGURES = {role for role, header in HEADERS.items() if header.column.is_numeric} | {"price_unit"}


def assign_roles(draft: ListDraft, among: Mapping[str, Column]) -> None:
    table = draft.table
    # The likes of "demand" and "status" are our names too, but anyone might write them.
    plain = [label for label in table.labels if label not in among]
    draft.is_ours &= 2 * sum(_declared(label, among) in COLUMNS for label in plain) >= len(plain)
    draft.is_ours |= {*plain} <= COLUMNS.keys() and (not plain or "_" in "".join(plain))
    draft.give_named(_named_roles(draft, among))
    draft.recognise("items")
    _our_own_headers(draft, among)
    draft.rename("shelf", IGNORE if draft.finding("location") else "location")
    if not draft.is_ours:
        _suppliers(draft)
    key = draft.name_items()
    if "unit_cost" in among:
        _prices(draft, key)
        _levels(draft, key)
    _time_units(draft)
    _choose(draft)
    _lead_time_parts(draft)
    draft.find_variants()
    draft.doubt_the_rest()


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
                stated = time_unit_of(table.labels[at], header.column) if name in among else None
                unit = units.get(table.names[at].casefold()) or stated or units.get("")
                role = name_in_unit(header.column, unit or header.time_unit or "")
                if not (unit or header.time_unit):
                    raise InputError(f"`columns` names “{name}” with no time unit: add one.")
        named[table.names[at]] = role
    keys = [table.names[table.find(name, "item_column")] for name in options["item_column"] or ()]
    if keys and not any(role == "item" and name not in keys for name, role in named.items()):
        named |= dict.fromkeys(keys, "variant") | {keys[0]: "item"}
        draft.answer(NAME_ORDER, keys if keys[2:] else None)
    return named


def _is_timed(role: str) -> bool:
    return role in HEADERS and HEADERS[role].time_unit is not None


def _declared(heading: str, among: Mapping[str, Column]) -> str:
    """Return the column that our workbooks head in this way, or else the heading."""
    label, columns = re.sub(r" \(.*", "", heading), (*among.values(), *COLUMNS.values())
    return next((column.name for column in columns if column.label == label), heading)


def _our_own_headers(draft: ListDraft, among: Mapping[str, Column]) -> None:
    """Our names and headings mean just what they say, and a result is not an input."""
    for at in draft.free():
        label = draft.table.labels[at]
        name = _declared(label, among) if draft.is_ours else label
        is_ours = name in COLUMNS and (draft.is_ours or "_" in name) and label != "unit_price"
        if is_ours:
            draft.found[at] = Match(
                name if name in draft.kind.roles and name != "status" else IGNORE, -1
            )
        elif (match := draft.found.get(at)) and "unit_cost" not in among:
            # In a policy, "ROP" is the reorder point itself.
            role = _OF_POLICY.get(match.role, match.role.removeprefix("current_"))
            is_input = role in ITEM_COLUMNS and role not in among
            doubt = "" if header_of(label, among) else match.doubt
            draft.found[at] = Match(IGNORE if is_input else role, match.rank, doubt)


def _suppliers(draft: ListDraft) -> None:
    """ "Preferred supplier" names the supplier, unless another column does."""
    labels, named = draft.table.labels, draft.finding("supplier")
    choosing = [at for at in named if vocabulary("lists").says("preferred", labels[at])]
    for at in choosing if len(choosing) < len(named) else ():
        draft.recast(at, "preferred_supplier")


def _prices(draft: ListDraft, key: int) -> None:
    """A bare price is what we pay, unless a cost stands beside it or the table is a shop's."""
    table, numbers = draft.table, draft.table.body.texts.numbers
    for at in set(draft.finding("price_unit")) - set(draft.given):
        cells = table.body.texts.distinct(table.cells(at))
        lots = np.isin([numbers.point[cells], numbers.comma[cells]], 10 ** np.arange(5)).any(axis=0)
        role = "price_unit" if draft.finding("price", "unit_cost") else "price"
        if draft.found[at].doubt:
            del draft.found[at]
        elif role == "price" and table.labels[at] == "price_unit":
            draft.found[at] = Match("price", 0)  # Odoo's name for the price itself
        elif not lots.all():
            draft.found[at] = Match(role, 0, "It may be a price, or the units that one is for.")
    costs = draft.finding("unit_cost", "pack_cost")
    if draft.finding(*_OF_SEASON) and (costs or not draft.finding("unit_price")):
        draft.rename("price", "unit_price")
    elif costs:
        for at in draft.finding("price"):
            draft.recast(at, "unit_price" if table.labels[at] == "unit_price" else IGNORE)
    elif (ratios := _to_known_costs(draft, key)).any():
        doubt = "It would replace known costs, and may be a selling price."
        draft.rename("price", "unit_cost" if np.median(ratios) < 0.1 else IGNORE, doubt)
    else:
        is_paid = len(ratios) or draft.is_ours or draft.finding(*_OF_BUYING)
        of_a_shop = not is_paid and draft.finding("on_hand", "available", "description")
        draft.rename("price", "unit_cost", "It may be a selling price." * bool(of_a_shop))
    if not draft.finding("unit_cost", "pack_cost", *_OF_SEASON):
        draft.rename("unit_price", IGNORE)  # alone, a model would take it for the cost
    for at in draft.finding("annual_holding_cost"):
        if "%" in table.labels[at] or numbers.percent[table.cells(at)].any():
            draft.recast(at, "annual_holding_rate")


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
    waits = has_stock and not draft.finding("backordered")
    draft.rename("reserved", "backordered" if waits else IGNORE)
    draft.rename("available", IGNORE if has_stock else "on_hand")
    has_stock, bare = draft.finding("on_hand"), draft.finding("min", "quantity")
    if costs and bare and not has_stock and _price_falls(draft, key, bare[0], costs[0]):
        draft.found[bare[0]] = Match("min_order_quantity", 0)
        draft.rename("max", IGNORE)
    doubt = "Its header does not say which quantity it is."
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
    numbers = body.texts.numbers
    figures = np.fmax(numbers.point, numbers.comma)[body.codes[:, [quantity, price]]]
    steps = np.diff(figures, axis=0)[(np.diff(names) == 0) | (names[1:] == 0)]
    return bool(len(steps) and (steps[:, 0] > 0).all() and (steps[:, 1] < 0).all())


def _time_units(draft: ListDraft) -> None:
    """Give each column that depends on time the role for its unit."""
    table, units = draft.table, draft.options["time_unit"]
    has_order_cost = draft.finding("order_cost")
    for at, match in draft.found.items():
        column, label = COLUMNS.get(match.role), table.labels[at]
        if column is None or not column.time or match.role not in draft.kind.roles:
            continue
        is_name = match.rank < 0 and "(" not in label
        stated = HEADERS[match.role].time_unit if is_name else time_unit_of(label, column)
        unit, doubt = units.get(table.names[at].casefold()) or stated or units.get(""), match.doubt
        unit = unit if unit in time_units(column) else None
        cells = table.cells(at)[table.body.texts.kinds[table.cells(at)] == NUMBER]
        role = name_in_unit(column, unit) if unit else column.name
        if not unit and not all(
            time_unit_of(w, column) for w in draft.fields.units(cells).unique()
        ):
            doubt = doubt or NO_UNIT
            if column.name == "lead_time_days" and vocabulary("lists").says("working", label):
                role = "lead_time_working_days"
                doubt = match.doubt if in_working_days(label) else doubt
            elif column.name.startswith("annual_demand") and not has_order_cost:
                role = IGNORE  # a wrong guess would outrank the history
        elif table.names[at].casefold() in units:
            doubt = ""
        draft.found[at] = Match(role, match.rank, doubt)


def _lead_time_parts(draft: ListDraft) -> None:
    """Beside a plain lead time, transit may be in it already. Alone, it may not be all of it."""
    table, parts = draft.table, draft.having(PART)
    roles = {role for role, header in HEADERS.items() if header.column.name == "lead_time_days"}
    whole, numbers = draft.having(*roles - {*PARTS}), table.body.texts.numbers.point
    figures = np.nan_to_num(numbers[table.body.codes[:, draft.having(*PARTS)]])
    is_total = whole and np.allclose(figures.sum(axis=1), numbers[table.cells(whole[0])])
    for at in draft.having(*PARTS):
        role, label, doubt = draft.roles[at], table.labels[at], draft.doubts.get(at, "")
        if is_total and figures.shape[1] > 1:
            role = IGNORE
        elif not table.cells(at).any():
            continue
        elif not (time_unit_of(label) or in_working_days(label)):
            doubt = "Its header names no time unit, so it is taken as days."
        elif at in parts and whole:
            doubt = f"It is added to “{table.names[whole[0]]}”, which may include it already."
        elif parts == [at]:
            doubt = "It may be only a part of the lead time."
        draft.assign(at, role, doubt)


def _choose(draft: ListDraft) -> None:
    """One figure in two time units is read twice and compared, unless one unit is a guess."""
    draft.choose(FIGURES, rivals=("location",))
    for at in draft.having(*FIGURES & HEADERS.keys() - {*PARTS}):
        column = HEADERS[draft.roles[at]].column
        alike = draft.having(
            *{role for role, h in HEADERS.items() if h.column is column} - {*PARTS}
        )
        surer = [c for c in alike if c != at and (c in draft.given or not draft.doubts[c])]
        if surer and at not in draft.given and (draft.doubts[at] or surer[0] in draft.given):
            draft.assign(at, IGNORE, draft.doubts[at] and "Another column gives this figure.")
