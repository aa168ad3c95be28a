"""Read a table that has one row an item: its costs and supply, or its policy."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.core.columns import COLUMNS, ITEM_COLUMNS, POLICY_COLUMNS, Column
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.history import KEY_JOIN
from invmodels.core.units import Header
from invmodels.files.demand.item_names import rounded_code_notes
from invmodels.files.demand.options import Names, as_choice, as_names
from invmodels.files.formats import limits
from invmodels.files.formats.grid import NUMBER, TEXT
from invmodels.files.items.column_mapping import (
    TimeUnits,
    item_columns,
    map_columns,
    map_header,
    price_bases,
    settle_units,
)
from invmodels.files.items.column_values import read_field
from invmodels.files.items.list_sheet import given_columns, open_list_sheet
from invmodels.files.reading import Reading, Source
from invmodels.files.tables import header_words, total_rows
from invmodels.files.tables.table import Table
from invmodels.files.values.decimal_mark import settle_decimal


def read_items(
    source: Source,
    *,
    item_column: Names = None,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    time_unit: TimeUnits = None,
    columns: Mapping[str, str] | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read an item table from a CSV file or a workbook, under our column names and units.

    A header matches a column's name, label or alias, in any case. A time unit or a scale in it
    ("weeks", "per 100", "in thousands") is converted. A cell that is no number keeps its text, so
    that a model marks only that row as invalid.

    Parameters
    ----------
    source : path, bytes or binary file
        Delimited text or a workbook, with one row an item.
    item_column : str or list of str, optional
        The header or letter of the item's column. Several form one name.
    sheet : str, optional
        The workbook's sheet, by name or by number from 1.
    decimal : {".", ","}, optional
        The decimal mark.
    time_unit : str, list of str or mapping, optional
        The unit of a column that names none, as ``"Lead time=week"``.
    columns : mapping, optional
        What headers mean, as ``{"LT": "lead_time_days"}``. ``""`` leaves a column out.
    header_row : int, optional
        The row of the headers, from 1.
    encoding : str, optional
        The text encoding, such as ``"cp1250"``.

    Returns
    -------
    Reading
        Its `table` has `item` and each column that was recognised: durations in days, rates for a
        year, and costs for one unit. Its `notes` list each choice made.

    Raises
    ------
    InputError
        If the file cannot be read, or holds no item table.
    Ambiguous
        If the file reads in several ways. It names the option to set.

    Examples
    --------
    >>> from invmodels import read_items
    >>> read_items(b"SKU;Lead time (weeks);Price\\n007;2;1,5").table.iloc[0].to_dict()
    {'item': '007', 'lead_time_days': 14.0, 'unit_cost': 1.5}
    """
    options = (item_column, sheet, decimal, time_unit, columns, header_row, encoding)
    return _read(source, ITEM_COLUMNS, *options)


def read_policy(source: Source, **options: Any) -> Reading:
    """Read the decisions that `evaluate` prices, with the options of `read_items`."""
    return _read(source, POLICY_COLUMNS, **options)


def _read(
    source: Source,
    among: Mapping[str, Column],
    item_column: Names = None,
    sheet: str | None = None,
    decimal: str | None = None,
    time_unit: TimeUnits = None,
    columns: Mapping[str, str] | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
) -> Reading:
    def column_of(label: str) -> str | None:
        header = map_header(label, among)
        return header.column.name if header else None

    def exported(names: list[str]) -> str | None:
        if names[-2:] != ["Inputs", "Notes"]:
            return None
        return "Inputs" if among is ITEM_COLUMNS else names[0]

    decimal = as_choice("decimal", decimal)
    found_sheet = open_list_sheet(source, sheet, header_row, encoding, column_of, exported)
    table, notes = found_sheet.table, found_sheet.notes
    with found_sheet.showing():
        given = given_columns(table, columns, lambda name: map_header(name, among))
        keys = item_columns(table, as_names(item_column), given, among)
        bases = [at for at in price_bases(table) if not given.get(at)]
        headers = map_columns(table, keys, given | dict.fromkeys(bases, ""), among)
        if not any(header.column.name == "unit_cost" for header in headers.values()):
            bases = []
        numeric = [at for at, header in headers.items() if header.column.is_numeric]
        table = table.take(_item_rows(table, keys, list(headers), notes))
        limits.check_items(len(table.body))
        table = _fill_items(table, keys[0], headers, notes)
        answers = settle_units(table, headers, time_unit)
        others = [at for at in table.columns_of(NUMBER) if at not in headers and at not in keys]
        ours = all(table.labels[at] in COLUMNS for at in [*keys, *headers])
        decimal, on_decimal = settle_decimal(
            table.body, numeric + bases, others, decimal, ours=ours
        )
        notes += on_decimal
        frame = _frame(table, keys, headers, decimal, notes)
        for at in bases:
            frame["unit_cost"] = _for_one_unit(table, at, frame["unit_cost"], decimal, notes)
    notes += rounded_code_notes(frame["item"])
    _note_currencies(table, headers, notes)
    _note_packs(table, headers, notes)
    mapping = {at: header.column.name for at, header in headers.items()} | {keys[0]: "item"}
    if unused := [at for at in range(len(table.names)) if at not in [*mapping, *keys, *bases]]:
        notes.append(f"Columns left out: {table.quoted(unused)}.")
    for at in unused:
        if among is ITEM_COLUMNS and header_words.words(table.labels[at]) >= {"service", "level"}:
            notes.append(
                f"“{table.names[at]}” is not used, since it could mean `cycle_service_target` or "
                "`fill_rate_target`: name it as one of them."
            )
    return found_sheet.reading(
        frame,
        item_column=[table.names[at] for at in keys],
        decimal=decimal,
        time_unit=answers,
        columns={name: mapping.get(at, "") for at, name in enumerate(table.names)},
    )


def _item_rows(table: Table, keys: list[int], fields: list[int], notes: list[str]) -> Mask:
    body = table.body
    totals = total_rows.plain_totals(body, keys[:1], list(range(min(len(table.labels), 4))), [])
    numeric = [at for at in fields if table.kinds[at] == NUMBER]
    if numeric:
        values = body.texts.numbers.point[body.codes[:, numeric]]
        labels = table.columns_of(TEXT)
        totals = total_rows.worded_totals(body, keys[:1], labels, values, None, totals)
        # An item called "Total" or "Average" has every figure that the others have.
        whole = (body.codes[:, fields] > 0).all(axis=1)
        totals &= ~(whole & np.append((whole & ~totals)[1:], False))
    named = table.cells(keys[0]) > 0
    figures = (body.texts.kinds[body.codes[:, numeric]] == NUMBER).any(axis=1)
    filled = (body.codes[:, fields] > 0).any(axis=1) & (named | figures)
    last = int(np.flatnonzero(filled & ~totals).max(initial=0))
    apart = np.zeros(len(body), bool)
    if fields:
        breaks = (np.diff(body.rows[last:]) > 1) | totals[last + 1 :]
        apart[last + 1 :] = np.logical_or.accumulate(breaks)
    footer = total_rows.looks_like_footer(body, table.cells(keys[0])) & ~figures
    idle = ((~filled & (apart | ~named)) | (footer & (~filled | bool(numeric)))) & ~totals
    notes += total_rows.left_out_notes(body, totals, "as totals")
    notes += total_rows.left_out_notes(body, idle, "as holding no item")
    if (totals | idle).all():
        raise InputError("The table has no items: add a row for each.")
    return ~totals & ~idle


def _fill_items(table: Table, key: int, headers: dict[int, Header], notes: list[str]) -> Table:
    """Repeat an item that is written once for all its locations."""
    places = [at for at, header in headers.items() if header.column.name == "location"]
    cells = total_rows.fill_down(
        table.cells(key), np.count_nonzero(table.body.codes[:, places], axis=1) > 0
    )
    if (cells == table.cells(key)).all():
        return table
    notes.append(f"An empty “{table.names[key]}” is taken from the row above.")
    codes = table.body.codes.copy()
    codes[:, key] = cells
    return replace(table, body=replace(table.body, codes=codes))


def _frame(
    table: Table, keys: list[int], headers: dict[int, Header], decimal: str, notes: list[str]
) -> pd.DataFrame:
    names = [read_field(table, at, Header(COLUMNS["item"]), decimal, notes) for at in keys]
    fields = {"item": names[0]}
    for part in names[1:]:
        fields["item"] = fields["item"].where(part == "", fields["item"] + KEY_JOIN + part)
    source: dict[str, int] = {}
    renamed = []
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


def _for_one_unit(
    table: Table, at: int, costs: pd.Series, decimal: str, notes: list[str]
) -> pd.Series:
    lots = table.body.texts.numbers.under(decimal)[table.cells(at)]
    each = pd.to_numeric(costs, errors="coerce") / np.where(lots > 0, lots, 1)
    notes.append(f"The unit cost is divided by “{table.names[at]}”, to be for one unit.")
    return costs.mask(each.notna(), each)


def _note_currencies(table: Table, headers: dict[int, Header], notes: list[str]) -> None:
    texts, codes = table.body.texts, table.body.codes
    if not (money := [at for at in headers if "{currency}" in headers[at].column.unit]):
        return
    named = r"(?i)(\w+ )?(currency( code)?|curr\.?|ccy|crcy|mata uang|währung|moneda)"
    columns = [at for at, label in enumerate(table.labels) if re.fullmatch(named, label)]
    amounts = texts.distinct(codes[:, money])
    signs = texts.series(amounts[texts.numbers.money[amounts]]).str.replace(
        r"[\d\s.,'’()+−–-]", "", regex=True
    )
    for found in (texts.of(texts.distinct(codes[:, columns])), signs.unique()):
        if len(found) > 1:
            notes.append(f"Costs are in several currencies, and not converted: {name_some(found)}.")


def _note_packs(table: Table, headers: dict[int, Header], notes: list[str]) -> None:
    """Point out "MOQ (cases)" and "Cost (per box)", unless the whole table says so."""
    counted = [at for at, header in headers.items() if "{unit}" in header.column.unit]
    pack = r"(?i)[(\[].*\b(case|carton|ctn|box|pallet|gross|dozen|dus|karton|lusin)(e?s)?\b"
    packed = [at for at in counted if re.search(pack, table.labels[at])]
    if 0 < len(packed) < len(counted):
        notes.append(f"In packs, and not converted to single units: {table.quoted(packed)}.")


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
