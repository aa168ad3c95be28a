"""Which rows of a ledger are demand, and with what sign."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from invmodels.core.arrays import Floats, Mask
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.files.demand import movement_types
from invmodels.files.demand.account import LARGE_SHARE, figure
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.movement_columns import Types, find_types, given_types, sign_types
from invmodels.files.demand.movement_types import plain
from invmodels.files.demand.options import Options
from invmodels.files.demand.row_labels import LabelledRows
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.table import Table

_LEDGER_LINES = 12  # fewer negative figures than this may all be returns
_REVERSED = "Sales are negative, as in a stock ledger, so every sign is reversed."


@dataclass(frozen=True, eq=False)
class Movements:
    """Each row's quantities with the sign of demand, and the rows that are no demand, by reason."""

    values: Floats
    left_out: dict[str, Mask] = field(default_factory=dict)
    types: list[str] = field(default_factory=list)
    settled: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)  # those that told the movements apart


def read_movements(rows: LabelledRows, layout: Layout, options: Options) -> Movements:
    """Sort the rows of data into demand, returns and other movements."""
    table, values, data = rows.table, rows.values, rows.data
    in_ledger = bool(layout.incoming)
    if options.movement_column:
        columns = [table.find(name, "movement_column") for name in options.movement_column]
        types: Types | None = given_types(table, columns, values, layout, in_ledger=in_ledger)
    elif options.movement_column is None:
        types = find_types(table, layout, rows.items.item, in_ledger=in_ledger)
        if types is None and layout.is_long and (values < 0).any():
            has_balance = any(map(movement_types.is_balance, table.labels))
            if _goes_both_ways(values[data], has_balance=has_balance):
                types = sign_types(layout.quantities, values)
    else:
        types = None
    if types is None:
        if options.movements:
            raise InputError(
                "`movements` is set, but no column was found that gives the type of each row: "
                "name it in `movement_column`."
            )
        return _untyped(values, data, in_ledger=in_ledger)
    if in_ledger:
        came = table.body.texts.numbers.under(rows.decimal)[table.cells(layout.incoming[0])]
        incoming = np.abs(np.nan_to_num(came))
        types, values = _with_returns(types, values, incoming, data)
    found = _typed(table, types, values, data, options.movements)
    return replace(found, columns=types.columns + layout.incoming)


def _goes_both_ways(values: Floats, *, has_balance: bool) -> bool:
    """Tell whether negative quantities are too many to be returns, yet not plainly the demand."""
    negative = values[values < 0]
    if len(negative) < max(1 if has_balance else _LEDGER_LINES / 3, len(values) / 4):
        return False
    out, back = -negative.sum(), values[values > 0].sum()
    all_issues = len(negative) >= _LEDGER_LINES and out > 9 * back
    return bool((has_balance or out > back / 4) and not all_issues)


def _untyped(values: Floats, data: Mask, *, in_ledger: bool) -> Movements:
    """Reverse the signs of a stock ledger, in which what goes out is negative."""
    negative = (values < 0) & data[:, None]
    if np.count_nonzero(negative) >= (1 if in_ledger else _LEDGER_LINES):
        out, back = -values[negative].sum(), values[(values > 0) & data[:, None]].sum()
        if out > 9 * back:
            return Movements(0.0 - values, notes=[_REVERSED])
    return Movements(values)


def _with_returns(
    types: Types, values: Floats, incoming: Floats, data: Mask
) -> tuple[Types, Floats]:
    """In a ledger with columns for in and out, take the customers' returns from the first."""
    out = np.where(np.isnan(values[:, 0]) & (incoming > 0), 0.0, values[:, 0])
    out = 0.0 - out if np.nansum(out[data]) < 0 else out
    roles, names = np.array(types.roles), np.array(types.names)
    went, came = (_sums(types, np.nan_to_num(side), data) for side in (out, incoming))
    selling = (roles == "demand") & (2 * came < went) & (len(types.columns) == 1)
    selling &= np.array([movement_types.role_of(name) == "demand" for name in names])
    back = ((roles == "return") | selling)[types.of_row]
    # A type that moves as much in as out is a transfer.
    roles[(roles == "unknown") & (went > 0) & np.isclose(went, came)] = "other"
    types = replace(types, roles=roles.tolist())
    if (sent_back := (roles == "return")[types.of_row] & (out > 0)).any():
        types = replace(
            types,
            of_row=np.where(sent_back, len(names), types.of_row),
            names=[*types.names, "Return going out"],
            roles=[*types.roles, "other"],
        )
    return types, np.where(back, out - incoming, out)[:, None]


def _typed(
    table: Table, types: Types, values: Floats, data: Mask, given: list[str] | None
) -> Movements:
    own = np.nansum(values, axis=1)
    net, gross = _sums(types, own, data), _sums(types, np.abs(own), data)
    present = _sums(types, np.ones(len(own)), data) > 0
    names, roles = np.array(types.names, object), np.array(types.roles)
    heading = table.quoted(types.columns)
    if given is None:
        counted, notes = _likely_demand(types, net, gross, present, heading)
    else:
        counted, notes = _ticked(given, types.names, heading)

    selling = counted & (roles != "return")
    usual = -1 if net[selling].sum() < 0 and not (counted.all() and not types.sure) else 1
    signs = np.where(counted, usual, np.where(net < 0, -1, 1))
    for at in np.flatnonzero(counted & (roles == "return") & present):
        if selling.any() and not (usual * own[data & (types.of_row == at)] < 0).any():
            signs[at] = -usual
        if signs[at] * net[at] < 0:
            notes.append(f"Rows where {heading} is {names[at]} are subtracted, as returns.")
    notes += [_REVERSED] * (usual < 0)
    other = np.flatnonzero(~counted & present)
    if len(other):
        notes.append(
            f"Left out as not demand: the rows where {heading} is {name_some(list(names[other]))} "
            "(see `movements`)."
        )
    groups = [[at] for at in other] if len(other) <= 4 else [list(other)]
    left_out = {
        f"of type {name_some([f'“{name}”' for name in names[group]], 4)}": data
        & np.isin(types.of_row, group)
        for group in groups
    }
    settled = {
        "movement_column": [table.names[column] for column in types.columns],
        "movements": names[counted & present].tolist(),
    }
    signed = 0.0 + values * np.where(data, signs[types.of_row], usual)[:, None]
    return Movements(signed, left_out, names[present].tolist(), settled, notes)


def _likely_demand(
    types: Types, net: Floats, gross: Floats, present: Mask, heading: str
) -> tuple[Mask, list[str]]:
    """Count the types that are demand or returns. Ask if much rests on a guess."""
    names, roles = np.array(types.names, object), np.array(types.roles)
    # A type that only moves stock about adds up to nothing.
    roles[(roles == "unknown") & (gross > 0) & (np.abs(net) <= 1e-9 * gross)] = "other"
    unknown, other, demand = ((roles == role) & present for role in ("unknown", "other", "demand"))
    counted = roles != "other"
    coded = np.array([_is_code(name) for name in names])
    opposed = (net[unknown | demand] < 0).any() and (net[unknown | demand] > 0).any()
    doubtful = unknown & (other.any() | opposed | coded)
    if not types.sure:
        doubtful |= present & (roles != "demand")
    # An order and its delivery are the same demand, twice.
    early = demand & np.array([movement_types.is_before_the_sale(name) for name in names])
    if (demand & ~early & np.array([_is_document(name) for name in names])).any():
        doubtful |= early
    if gross[doubtful].sum() > LARGE_SHARE * gross[counted].sum() or not (demand | unknown).any():
        likely = counted & ~(doubtful & (early | (unknown & (demand.any() | coded))))
        if opposed and not demand.any():
            likely = counted & (net < 0)
        rows = np.bincount(types.of_row, minlength=len(names))
        raise Ambiguous(
            f"The rows are of several types, going by {heading}. Which of them are demand? Returns "
            "that you count are subtracted.",
            "movements",
            names[present].tolist(),
            suggested=names[likely & present].tolist(),
            details={
                names[at]: f"{count_of(int(rows[at]), 'row')}, quantity {figure(net[at])}"
                for at in np.flatnonzero(present)
            },
        )
    if not types.sure:
        counted = present
        unknown = present & ~demand
    note = f"Rows where {heading} is {name_some(names[unknown])} are added up as demand too"
    return counted, [f"{note} (see `movements`)."] if unknown.any() else []


def _is_code(name: str) -> bool:
    """Tell a type such as 601, S or Debit, which means what the planner's system says it does."""
    short = re.fullmatch(r"[A-Z]?\d{1,4}|\w\w?|[-+]", name)
    return bool(short) or movement_types.is_ledger_side(name)


def _is_document(name: str) -> bool:
    return bool(re.search(r"invoice|deliver|shipment|faktur|pengiriman|^sales$", plain(name)))


def _ticked(given: list[str], names: list[str], heading: str) -> tuple[Mask, list[str]]:
    """Match the caller's types. Next month's file may lack one of them, which is only noted."""
    known = [name.casefold() for name in names]
    wanted = [
        part.strip()
        for text in given
        for part in ([text] if text.strip().casefold() in known else text.split(","))
    ]
    counted = np.isin(known, [name.casefold() for name in wanted])
    if not counted.any():
        raise InputError(
            f"`movements` names no type of {heading}: choose among {name_some(names, 20)}."
        )
    absent = name_some([f"“{name}”" for name in wanted if name.casefold() not in known])
    return counted, [f"`movements` names {absent}, which no row has."] if absent else []


def _sums(types: Types, values: Floats, rows: Mask) -> Floats:
    return np.bincount(types.of_row, np.where(rows, values, 0.0), len(types.names)).astype(float)
