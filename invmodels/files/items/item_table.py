"""Apply a mapping to a table that has one row an item: its costs and supply, or its policy."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from babel.numbers import get_currency_symbol

from invmodels.core.arrays import Floats
from invmodels.core.cells import choice_of
from invmodels.core.columns import COLUMNS, Column
from invmodels.core.errors import count_of, name_some
from invmodels.core.measures import measure_of
from invmodels.core.stock_lots import EXPIRY, fold_lots, is_list_of_lots
from invmodels.core.units import (
    UNIT_DAYS,
    WORKING_DAY_DAYS,
    Header,
    in_working_days,
    name_in_unit,
    time_unit_of,
    time_units,
)
from invmodels.files.items.fields import DASH, KEY_ROLES, Fields
from invmodels.files.items.price_list import fold_price_breaks
from invmodels.files.tables.mapping import IGNORE, Kind
from invmodels.files.values.currencies import currency_in

STOCK = ["on_hand", "on_order", "backordered"]
REPEATS, CURRENCY = "repeated_items", "currency"  # answers
PARTS = PART, OWN_PART = "lead_time_part", "own_lead_time_part"
# Roles that give a column in other terms than its own.
_CONVERTED = {
    "lead_time_working_days": ("lead_time_days", "Lead time (working days, 5 a week)"),
    PART: ("lead_time_days", "A part of the lead time, such as transit"),
    OWN_PART: ("lead_time_days", "A part of the lead time, before the order or after its receipt"),
    "pack_cost": ("unit_cost", "Cost of one pack"),
    "purchase_unit_cost": ("unit_cost", "Cost of one purchase unit"),
    "min_order_packs": ("min_order_quantity", "Minimum order (packs)"),
    "reorder_below": ("current_reorder_point", "Today's minimum (ordered only below it)"),
}
_BESIDE = {"price_unit": "Units that the cost is for", "currency": "Currency", "status": "Status"}
_STATUSES = {"stocked": "In use", "discontinued": "Discontinued"}
HEADERS = {
    **{name: Header(column) for name, column in COLUMNS.items()},
    **{
        name_in_unit(column, unit): Header(column, unit)
        for column in COLUMNS.values()
        for unit in time_units(column)
        if column.time
    },
    **{role: Header(COLUMNS[name]) for role, (name, _) in _CONVERTED.items()},
}


def kind_of(name: str, among: Mapping[str, Column]) -> Kind:
    """A column that depends on time has a role for each unit, such as `lead_time_weeks`."""
    roles = dict(KEY_ROLES)
    for column in among.values():
        for unit in time_units(column) if column.time else ():
            said = f"{unit}s" if column.time == "duration" else f"per {unit}"
            roles[name_in_unit(column, unit)] = f"{column.label} ({said})"
        roles |= {} if column.time else {column.name: column.label}
        roles |= {role: label for role, (of, label) in _CONVERTED.items() if of == column.name}
    if "unit_cost" not in among:
        return Kind(name, roles)
    return Kind(name, roles | _BESIDE, {"status": dict(_STATUSES)})


def item_table(fields: Fields) -> pd.DataFrame:
    frame, source = fields.keys()[["item"]], dict[str, int]()
    for column in fields.having(*HEADERS.keys() - {"item", *_BESIDE, *PARTS}):
        name, cells = HEADERS[fields.role(column)].column.name, _field(fields, column)
        if name in frame:
            cells = _merge(frame[name], cells, fields.table.quoted([source[name], column]))
        frame[name], source[name] = cells, column
    if fields.having(*PARTS):
        frame = frame.assign(**_with_parts(fields, frame))
    if (ended := fields.meaning("discontinued")).any():
        frame["discontinued"] = frame.get("discontinued", pd.Series("no", frame.index))
        frame.loc[ended, "discontinued"] = "yes"
    frame = frame[fields.counted(~fields.meaning(IGNORE), "for their status")]
    frame, on_breaks = fold_price_breaks(frame.reset_index(drop=True))
    fields.notes.extend(on_breaks)
    frame = _one_row_an_item(fold_lots(frame), fields.mapping.answers.get(REPEATS))
    if len(twice := frame["item"][repeated(frame)].unique()):
        count = count_of(len(twice), "item")
        fields.faults.append(f"Listed more than once, and kept so: {count} ({name_some(twice)}).")
    return frame


def repeated(frame: pd.DataFrame) -> pd.Series:
    """Mark the further rows of an item, but not those of its other locations or suppliers."""
    return frame.duplicated(_keys(frame)) & (frame["item"] != "")


def currencies(fields: Fields, column: int) -> pd.Series:
    """Return the currency that each amount, or else its header or its row, states."""
    texts, cells = fields.table.body.texts, fields.table.cells(column)
    pairs = pd.DataFrame({"sign": np.where(texts.numbers.money[cells], cells, 0)})
    of_row = pairs.assign(row=fields.cells("currency")).groupby(["sign", "row"], sort=False)
    in_header, labels = currency_in([fields.table.labels[column]], []), []
    for amount, row in of_row.size().index:
        sign, named = re.sub(r"[\d\s.,'’()+−–-]", "", texts[amount]), texts[row]
        # A row's USD, AUD or SGD says which dollar its sign means.
        label = (named if sign == "$" and named else sign or in_header or named).upper()
        labels.append(get_currency_symbol({"RP": "IDR", "US$": "USD"}.get(label, label), "en_US"))
    stated = (cells > 0) & (texts.numbers.point[cells] != 0)
    return pd.Series(pd.array(labels, "str")[of_row.ngroup().to_numpy()]).where(stated, "")


def _with_parts(fields: Fields, frame: pd.DataFrame) -> dict[str, pd.Series]:
    """Add up the lead time. A blank part is none, but one's own parts alone are no lead time."""
    blank, parts = pd.Series(np.nan, frame.index), fields.having(*PARTS)
    cells = pd.DataFrame({at: _field(fields, at) for at in parts})
    cells[-1] = frame.get("lead_time_days", blank)
    days = cells.apply(pd.to_numeric, errors="coerce")
    own = days[fields.having(OWN_PART)].sum(axis=1, min_count=1)
    total = days.drop(columns=fields.having(OWN_PART)).sum(axis=1, min_count=1) + own.fillna(0)
    bad = cells.astype(object).where(days.isna() | (days < 0)).bfill(axis=1).iloc[:, 0]
    fields.notes.append(f"The lead time includes {fields.table.quoted(parts)}.")
    lead = {"lead_time_days": total.astype(object).mask(bad.notna(), bad).infer_objects()}
    return lead | ({"own_lead_time_days": own.clip(lower=0)} if own.notna().any() else {})


def _keys(frame: pd.DataFrame) -> list[str]:
    return [name for name in ("item", "location", "supplier") if name in frame]


def _one_row_an_item(frame: pd.DataFrame, rule: str | None) -> pd.DataFrame:
    if rule == "add":
        for name in frame.columns.intersection(STOCK):
            figures, by = pd.to_numeric(frame[name], errors="coerce"), frame[_keys(frame)]
            groups = [by[key] for key in by]
            sums = figures.groupby(groups).transform("sum", min_count=1)
            bad = frame[name].where(figures.isna()).groupby(groups).transform("first")
            if name == "on_hand" and EXPIRY in frame:  # each row already has all of the lots
                sums = sums.mask(frame[EXPIRY].fillna("") != "", figures)
            frame[name] = sums.astype(object).mask(bad.notna(), bad).infer_objects()
    if rule in ("add", "first", "last"):
        dropped = repeated(frame[::-1])[::-1] if rule == "last" else repeated(frame)
        frame = frame[~dropped].reset_index(drop=True)
    return frame


def _field(fields: Fields, at: int) -> pd.Series:
    """Return text, or numbers with NaN for a blank. A cell that is no number keeps its text."""
    table, role = fields.table, fields.role(at)
    texts, cells, column = table.body.texts, table.cells(at), HEADERS[role].column
    if role.endswith("_date"):
        dates, bad = fields.dates(role)
        bad = bad[~is_list_of_lots(dates.iloc[bad])] if role == EXPIRY else bad
        fields.faults.extend([f"Not a date: {fields.bad_cells(at, bad)}."] if len(bad) else [])
        return dates
    if column.kind == "text":
        return fields.text(role)
    blank = texts.numbers.unknown[cells]
    # Where zero is not allowed, a dash means "none".
    if column.kind == "choice" or column.rejects(np.zeros(1))[0]:
        blank |= texts.matching(cells, DASH)
    if column.kind == "choice":
        written = texts.series(np.where(blank, 0, cells))
        return written.replace({t: choice_of(t, column) or t for t in written.unique()})

    values = np.where(blank, np.nan, _in_our_terms(fields, at))
    if not len(bad := np.flatnonzero(np.isnan(values) & (cells > 0) & ~blank)):
        return pd.Series(values)
    fields.faults.append(f"Not a number that can be used: {fields.bad_cells(at, bad)}.")
    written = table.body.as_written(cells[bad])
    # Validation would read 1.5 in a file of decimal commas, and in the wrong time unit.
    misleading = pd.to_numeric(written, errors="coerce").notna()
    mixed = values.astype(object)
    mixed[bad] = written.mask(misleading, "“" + written + "”").to_numpy(object)
    return pd.Series(mixed)


def _in_our_terms(fields: Fields, at: int) -> Floats:
    """Return durations in days, rates for a year, and costs and quantities for single units."""
    role, name = fields.role(at), fields.table.names[at]
    header, units = HEADERS[role], fields.units(fields.table.cells(at))
    column, values = header.column, fields.values(at, shares=header.column.kind == "share")
    factor = UNIT_DAYS[time_unit_of(name) or "day"] if role in PARTS else header.factor
    if role == "lead_time_working_days" or (role in PARTS and in_working_days(name)):
        factor = WORKING_DAY_DAYS
    if factor != 1:
        week = ", at five working days a week" * (factor == WORKING_DAY_DAYS)
        fields.notes.append(f"“{name}” is converted to {column.unit_label()}{week}.")
    # A cell such as "2 weeks" has its own unit. In a column that is no time, it is no number.
    of_row, words = pd.factorize(units)
    days = time_units(column) if column.time == "duration" else {}
    named = (time_unit_of(word, column) for word in words)
    own = [days.get(unit, np.nan) if unit else factor for unit in named]
    values = values * np.array(own)[of_row]
    if column.unit.startswith("{unit}"):
        values *= fields.sizes(units.mask(units == fields.text("unit").str.lower(), ""))
    if (
        "{currency}" in column.unit
        and (kept := fields.mapping.answers.get(CURRENCY, "all")) != "all"
    ):
        values[~currencies(fields, at).isin([kept, ""]).to_numpy()] = np.nan
    if column.name == "unit_cost" and fields.having("price_unit"):
        lots = fields.values(per := fields.column("price_unit"))
        values /= np.where(lots > 0, lots, np.where(np.isnan(lots), priced_units(fields, per), 1))
        fields.notes.append(f"“{name}” is divided by “{fields.table.names[per]}”.")
    if role in ("pack_cost", "min_order_packs"):
        packs = fields.values(fields.column("pack_size"))
        values *= np.where(packs > 0, packs, np.nan) ** (-1 if role == "pack_cost" else 1)
        fields.notes.append(f"“{name}” is converted from packs to single units.")
    if role == "purchase_unit_cost":
        sizes = fields.values(fields.column("purchase_unit_size"))
        values /= np.where(sizes > 0, sizes, 1)
        fields.notes.append(f"“{name}” is converted from purchase units to single units.")
    if role == "reorder_below":
        values -= (values % 1 == 0) & (values > 0)
        fields.notes.append(f"Orders start only below “{name}”, so the reorder point is one less.")
    return values


def priced_units(fields: Fields, column: int) -> Floats:
    """Return how many of each item's units make the one that a column names; NaN if unknown."""
    named = fields.table.body.as_written(fields.table.cells(column))
    units = named, fields.text("unit"), fields.text("purchase_unit")
    rows = zip(*(map(measure_of, each) for each in units), strict=True)
    packs = np.full(len(named), np.nan)
    if fields.having("purchase_unit_size"):
        packs = fields.values(fields.column("purchase_unit_size"))
    sizes = [
        (per.size / own.size if per.kind == own.kind else pack if per == bought else np.nan)
        if per.kind and own.kind
        else 1.0
        for (per, own, bought), pack in zip(rows, packs, strict=True)
    ]
    return np.array(sizes)


def _merge(first: pd.Series, second: pd.Series, both: str) -> pd.Series:
    """Join two columns for one thing. Where they disagree, the cell says so and is no number."""
    one, two = (pd.to_numeric(cells, errors="coerce") for cells in (first, second))
    differ = (one - two).abs() > 1e-6 * one.abs()
    if first.dtype != second.dtype:
        first = first.astype(object)
    merged = first.where(first.notna(), second)
    return merged.astype(object).mask(differ, f"not the same in {both}") if differ.any() else merged
