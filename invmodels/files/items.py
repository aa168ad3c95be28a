"""Read a table that has one row an item: its costs and supply, or its policy."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.core.columns import COLUMNS, ITEM_COLUMNS, POLICY_COLUMNS, Column
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import KEY_JOIN
from invmodels.core.units import UNIT_DAYS, Header, match_header, time_unit_of
from invmodels.files.pipeline import limits, rows, vocabulary
from invmodels.files.pipeline.decimal_mark import settle_decimal
from invmodels.files.pipeline.fields import read_field
from invmodels.files.pipeline.grid import EMPTY, NUMBER, TEXT
from invmodels.files.pipeline.keys import count_labels, counts_rows, named_item_column
from invmodels.files.pipeline.lists import given_columns, open_listing
from invmodels.files.pipeline.options import Names, as_choice, as_names
from invmodels.files.pipeline.table import Table
from invmodels.files.reading import Ambiguous, Reading, Source

TimeUnits = str | Sequence[str] | Mapping[str, str] | None


def read_items(
    source: Source,
    *,
    item_column: Names = None,
    sheet: str | None = None,
    decimal: str | None = None,
    time_unit: TimeUnits = None,
    columns: Mapping[str, str] | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read an item table from a CSV file or a workbook, under our column names and units.

    `time_unit` gives the unit of a column that names none, as "Lead time=week", and `columns` says
    what a header means, as {"LT": "lead_time_days"}. A cell that is no number keeps its text, so
    that a model marks only that row as invalid.

    >>> read_items(b"SKU;Lead time (weeks);Price\\n007;2;1,5").table.iloc[0].to_dict()
    {'item': '007', 'lead_time_days': 14.0, 'unit_cost': 1.5}
    """
    options = (item_column, sheet, decimal, time_unit, columns, header_row, encoding)
    return _read(source, ITEM_COLUMNS, *options)


def read_policy(
    source: Source,
    *,
    item_column: Names = None,
    sheet: str | None = None,
    decimal: str | None = None,
    time_unit: TimeUnits = None,
    columns: Mapping[str, str] | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read the decisions that `evaluate` prices, such as an exported policy. See `read_items`."""
    options = (item_column, sheet, decimal, time_unit, columns, header_row, encoding)
    return _read(source, POLICY_COLUMNS, *options)


def _read(
    source: Source,
    among: Mapping[str, Column],
    item_column: Names,
    sheet: str | None,
    decimal: str | None,
    time_unit: TimeUnits,
    columns: Mapping[str, str] | None,
    header_row: int | None,
    encoding: str | None,
) -> Reading:
    def meaning(label: str) -> str | None:
        header = _header(label, among)
        return header.column.name if header else None

    def exported(names: list[str]) -> str | None:
        if names[-2:] != ["Inputs", "Notes"]:
            return None
        return "Inputs" if among is ITEM_COLUMNS else names[0]

    decimal = as_choice("decimal", decimal)
    listing = open_listing(source, sheet, header_row, encoding, meaning, exported)
    table, notes = listing.table, listing.notes
    with listing.showing():
        given = given_columns(table, columns, lambda name: _header(name, among))
        keys = _item_columns(table, as_names(item_column), given, among)
        headers = _headers(table, keys, given, among)
        numeric = [at for at, header in headers.items() if header.column.is_numeric]
        table = table.take(_item_rows(table, keys, list(headers), notes))
        limits.check_items(len(table.body))
        answers = _settle_units(table, headers, time_unit)
        others = [at for at in table.columns_of(NUMBER) if at not in headers and at not in keys]
        ours = all(table.labels[at] in COLUMNS for at in [*keys, *headers])
        decimal = settle_decimal(table.body, numeric, others, decimal, notes, ours=ours)
        frame = _frame(table, keys, headers, decimal, notes)
    meanings = {at: header.column.name for at, header in headers.items()} | {keys[0]: "item"}
    if unused := [at for at in range(len(table.names)) if at not in meanings and at not in keys]:
        notes.append(f"Columns left out: {table.quoted(unused)}.")
    return listing.reading(
        frame,
        item_column=[table.names[at] for at in keys],
        decimal=decimal,
        time_unit=answers,
        columns={name: meanings.get(at, "") for at, name in enumerate(table.names)},
    )


def _header(label: str, among: Mapping[str, Column]) -> Header | None:
    if label in COLUMNS and label not in among:
        return None
    return match_header(label, among)


def _item_columns(
    table: Table, names: list[str] | None, given: dict[int, str], among: Mapping[str, Column]
) -> list[int]:
    chosen = [at for at, name in given.items() if name == "item"]
    named = [table.find(name, "item_column") for name in names or ()]
    if named or chosen:
        return named if named and (not chosen or chosen[0] in named) else chosen
    free = [at for at in range(len(table.labels)) if at not in given and table.kinds[at] != EMPTY]
    if "item" in table.labels and table.labels.index("item") in free:
        return [table.labels.index("item")]
    if (found := named_item_column(table, free)) is not None:
        return [found]
    unknown = [at for at in free if not _header(table.labels[at], among)]
    texts = [at for at in unknown if table.kinds[at] == TEXT]
    codes = [at for at in unknown[:1] if vocabulary.is_counter(table.labels[at])]
    candidates = [at for at in codes if not counts_rows(table, at) and at not in texts] + texts
    unique = [at for at in candidates if count_labels(table, at) >= 0.9 * len(table.body)]
    if unique or len(candidates) == 1 or codes:
        return (unique or candidates or codes)[:1]
    if candidates:
        raise Ambiguous(
            "Which column names the item?", "item_column", [table.names[at] for at in candidates]
        )
    raise InputError(
        f"None of the columns ({name_some(table.names)}) names the item: add one headed “item”, "
        "or set `item_column`."
    )


def _headers(
    table: Table, keys: list[int], given: dict[int, str], among: Mapping[str, Column]
) -> dict[int, Header]:
    """Say what each column other than the item's means."""
    headers: dict[int, Header] = {}
    for at, label in enumerate(table.labels):
        header = _header(label, among)
        if at in given and not (header and header.column.name == given[at]):
            header = _header(given[at], among) if given[at] else None
            if header and header.column.time and given[at] in among:
                header = Header(header.column, time_unit_of(label))
        elif not header or header.column.name == "item":
            described = vocabulary.item_rank(label) in (vocabulary.NAME, vocabulary.BARE_NAME)
            described |= bool(header) and table.kinds[at] == TEXT
            header = _header("description", among) if described else None
        if header and at not in keys and header.column.name != "item":
            headers[at] = _as_rate(table, at, header)

    # Of two columns for one thing, the surer name wins; two in stated units are compared later.
    def sureness(at: int) -> tuple[bool, ...]:
        label, column = table.labels[at], headers[at].column
        loose = vocabulary.words(label) <= {"price", "harga", "unit", "satuan", "name", "nama"}
        return at not in given, table.kinds[at] == EMPTY, label != column.name, loose

    kept: dict[int, Header] = {}
    for at in sorted(headers, key=sureness):
        rivals = [other for other in kept if kept[other].column is headers[at].column]
        alike = rivals and headers[at].column.is_numeric and sureness(rivals[0]) == sureness(at)
        if not rivals or alike or (headers[at].time_unit and table.kinds[at] != EMPTY):
            kept[at] = headers[at]
    if not kept and len(table.labels) > len(keys) and not given:
        raise InputError(
            f"None of the columns ({name_some(table.names)}) is one that this table can have, such "
            f"as {name_some([f'`{name}`' for name in list(among)[2:] if among[name].is_numeric], 3)}"
            ": rename them, or set `header_row`."
        )
    return dict(sorted(kept.items()))


def _as_rate(table: Table, at: int, header: Header) -> Header:
    """A holding cost written as a percentage is a holding rate."""
    percent = "%" in table.labels[at] or table.body.texts.numbers.percent[table.cells(at)].any()
    if header.column.name == "annual_holding_cost" and percent:
        return replace(header, column=COLUMNS["annual_holding_rate"])
    return header


def _item_rows(table: Table, keys: list[int], fields: list[int], notes: list[str]) -> Mask:
    body = table.body
    totals = rows.plain_totals(body, keys[:1], list(range(min(len(table.labels), 4))), [])
    numeric = [at for at in fields if table.kinds[at] == NUMBER]
    if numeric:
        values = body.texts.numbers.point[body.codes[:, numeric]]
        labels = table.columns_of(TEXT)
        totals = rows.worded_totals(body, keys[:1], labels, values, body.rows * 0, totals)
        # An item called "Total" or "Average" has every figure that the others have.
        totals &= ~(np.append(~totals[1:], False) & (body.codes[:, fields] > 0).all(axis=1))
    named = table.cells(keys[0]) > 0
    figures = (body.texts.kinds[body.codes[:, numeric]] == NUMBER).any(axis=1)
    filled = (body.codes[:, fields] > 0).any(axis=1) & (named | figures)
    last = int(np.flatnonzero(filled & ~totals).max(initial=0))
    apart = np.zeros(len(body), bool)
    if fields:
        breaks = (np.diff(body.rows[last:]) > 1) | totals[last + 1 :]
        apart[last + 1 :] = np.logical_or.accumulate(breaks)
    footer = rows.looks_like_footer(body, table.cells(keys[0])) & ~figures
    idle = ((~filled & (apart | ~named)) | (footer & (~filled | bool(numeric)))) & ~totals
    rows.leave_out(body, totals, "as totals", notes)
    rows.leave_out(body, idle, "as holding no item", notes)
    if (totals | idle).all():
        raise InputError("The table has no items: add a row for each.")
    return ~totals & ~idle


def _settle_units(table: Table, headers: dict[int, Header], given: TimeUnits) -> list[str]:
    """Complete the headers that name no time unit. Return the answers that were used."""
    pairs = [f"{k}={v}" for k, v in given.items()] if isinstance(given, Mapping) else given
    stated: dict[str, str] = {}
    for pair in as_names(pairs) or ():
        name, _, word = pair.rpartition("=")
        if (unit := time_unit_of(word)) is None:
            raise InputError(
                f"`time_unit` is “{pair}”: give a header and one of {', '.join(UNIT_DAYS)}, "
                "as in “Lead time=week”."
            )
        stated[name.strip().casefold()] = unit
    answers, texts = [], table.body.texts
    for at, header in headers.items():
        name = table.names[at]
        unit = stated.get(name.casefold()) or (stated.get("") if header.lacks_unit else None)
        if unit and header.column.time:
            headers[at] = replace(header, time_unit=unit)
            answers.append(f"{name}={unit}")
        elif header.lacks_unit:
            cells = texts.distinct(table.cells(at))
            numbers = cells[texts.kinds[cells] == NUMBER]
            if not all(time_unit_of(texts.numbers.units.get(code, "")) for code in numbers):
                how = "In what unit is" if header.column.time == "duration" else "Per what time is"
                raise Ambiguous(
                    f"{how} “{name}”? Its header does not say.",
                    "time_unit",
                    [f"{name}={unit}" for unit in UNIT_DAYS],
                )
    return answers


def _frame(
    table: Table, keys: list[int], headers: dict[int, Header], decimal: str, notes: list[str]
) -> pd.DataFrame:
    names = [read_field(table, at, Header(COLUMNS["item"]), decimal, notes) for at in keys]
    fields = {"item": names[0]}
    for part in names[1:]:
        fields["item"] = fields["item"].where(part == "", fields["item"] + KEY_JOIN + part)
    source, renamed = {}, []
    for at, header in [(keys[0], Header(COLUMNS["item"])), *headers.items()]:
        name = header.column.name
        if re.sub(r" \(.*", "", table.labels[at]) not in (name, header.column.label):
            renamed.append(f"“{table.names[at]}” as `{name}`")
        if name != "item":
            cells = read_field(table, at, header, decimal, notes)
            if name in fields:
                cells = _merge(fields[name], cells, table.quoted([source[name], at]))
            fields[name], source[name] = cells, at
    if renamed:
        notes.append(f"Read {', '.join(renamed)}.")
    frame = pd.DataFrame(fields)
    twice = frame.duplicated([name for name in ("item", "location") if name in frame])
    if (twice := twice & (frame["item"] != "")).any():
        repeated = frame["item"][twice].unique()
        notes.append(
            f"Listed more than once, and kept so: {count_of(len(repeated), 'item')} "
            f"({name_some(repeated)})."
        )
    return frame


def _merge(first: pd.Series, second: pd.Series, both: str) -> pd.Series:
    """Join two columns for one thing. Where they disagree, the cell says so and is no number."""
    one, two = (pd.to_numeric(cells, errors="coerce") for cells in (first, second))
    differ = (one - two).abs() > 1e-6 * one.abs()
    merged = (
        first.where(first.notna(), second)
        if first.dtype == second.dtype
        else (first.astype(object).where(first.notna(), second))
    )
    return merged.astype(object).mask(differ, f"not the same in {both}") if differ.any() else merged
