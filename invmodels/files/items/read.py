"""Read a table that has one row an item: its costs and supply, or its policy."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from invmodels.core.columns import COLUMNS, ITEM_COLUMNS, POLICY_COLUMNS, Column
from invmodels.core.columns.planning import PREVIOUS_PLAN
from invmodels.core.errors import count_of, name_some
from invmodels.core.units import Header
from invmodels.files.demand.item_names import rounded_code_notes
from invmodels.files.demand.options import Names, as_choice, as_names
from invmodels.files.formats.grid import NUMBER
from invmodels.files.items import column_notes
from invmodels.files.items.column_mapping import (
    TimeUnits,
    item_columns,
    map_columns,
    map_header,
    price_bases,
    settle_units,
)
from invmodels.files.items.column_values import bad_cells, read_dates, read_field
from invmodels.files.items.erp_exports import with_odoo_minimum
from invmodels.files.items.item_rows import fill_items, item_rows
from invmodels.files.items.list_sheet import given_columns, open_list_sheet
from invmodels.files.items.price_list import fold_price_breaks
from invmodels.files.reading import Reading, Source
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
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
) -> Reading:
    """Read an item table from a CSV file or a workbook, under our column names and units.

    A header matches a column's name, label or alias, in any case, or the word that Odoo, ERPNext
    or Shopify uses. A time unit or a scale in it ("weeks", "per 100") is converted. A price list's
    rows for one item become its `price_breaks`. A cell that is no number keeps its text, so that a
    model marks only that row as invalid.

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
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read a `due_date` such as 01/02/2027.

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
    options = (item_column, sheet, decimal, time_unit, columns, header_row, encoding, date_order)
    return _read(source, ITEM_COLUMNS, *options)


def read_policy(source: Source, **options: Any) -> Reading:
    """Read the decisions that `evaluate` prices, with the options of `read_items`."""
    return _read(source, POLICY_COLUMNS, **options)


def read_plan(source: Source, **options: Any) -> Reading:
    """Read an earlier plan's table, for `previous=`, with the options of `read_items`."""
    return _read(source, {name: COLUMNS[name] for name in PREVIOUS_PLAN}, **options)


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
    date_order: str | None = None,
) -> Reading:
    def column_of(label: str) -> str | None:
        header = map_header(label, among)
        return header.column.name if header else None

    def sheet_of_our_export(names: list[str]) -> str | None:
        if names[-2:] != ["Inputs", "Notes"]:
            return None
        return "Inputs" if among is ITEM_COLUMNS else names[0]

    decimal, date_order = as_choice("decimal", decimal), as_choice("date_order", date_order)
    found = open_list_sheet(source, sheet, header_row, encoding, column_of, sheet_of_our_export)
    table = found.table
    with found.showing():
        given = given_columns(table, columns, lambda name: map_header(name, among))
        keys = item_columns(table, as_names(item_column), given, among)
        bases = [at for at in price_bases(table) if not given.get(at)]
        headers = map_columns(table, keys, given | dict.fromkeys(bases, ""), among)
        if not any(header.column.name == "unit_cost" for header in headers.values()):
            bases = []
        table, on_rows = item_rows(table, keys[0], list(headers))
        table, on_filling = fill_items(table, keys[0], headers)
        headers, answers = settle_units(table, headers, time_unit)
        numeric = [at for at, header in headers.items() if header.column.is_numeric]
        others = [at for at in table.columns_of(NUMBER) if at not in headers and at not in keys]
        ours = all(table.labels[at] in COLUMNS for at in [*keys, *headers])
        mark, on_mark = settle_decimal(table.body, numeric + bases, others, decimal, ours=ours)
        frame, on_values = _frame(table, keys, headers, mark, date_order)
    for at in bases:
        frame["unit_cost"] = _for_one_unit(table, at, frame["unit_cost"], mark)
        on_values.append(f"The unit cost is divided by “{table.names[at]}”, to be for one unit.")
    frame, on_minimum = with_odoo_minimum(table, frame)
    frame, on_breaks = fold_price_breaks(frame)

    mapped = {keys[0]: Header(COLUMNS["item"])} | headers
    unused = [at for at in range(len(table.names)) if at not in [*mapped, *keys, *bases]]
    notes = [
        *on_rows + on_filling + on_mark + on_values,
        *column_notes.renamed_notes(table, mapped),
        *on_minimum + on_breaks,
        *_repeat_notes(frame),
        *rounded_code_notes(frame["item"]),
        *column_notes.currency_notes(table, headers),
        *column_notes.pack_notes(table, headers),
        *column_notes.unused_notes(table, unused),
        *column_notes.unclear_notes(table, unused if among is ITEM_COLUMNS else []),
    ]
    return found.reading(
        frame,
        notes,
        item_column=[table.names[at] for at in keys],
        decimal=mark,
        date_order=date_order,
        time_unit=answers,
        columns={
            n: mapped[at].column.name if at in mapped else "" for at, n in enumerate(table.names)
        },
    )


def _frame(
    table: Table, keys: list[int], headers: dict[int, Header], decimal: str, date_order: str | None
) -> tuple[pd.DataFrame, list[str]]:
    first, *others = map(table.cells, keys)
    item = table.body.extend_names(table.body.as_written(first), others)
    fields, notes, source = {"item": item}, list[str](), dict[str, int]()
    for at, header in headers.items():
        name = header.column.name
        if name.endswith("_date"):
            cells, bad, said = read_dates(table, at, date_order)
            said += [f"Not a date: {bad_cells(table, at, bad)}."] if len(bad) else []
        else:
            cells, said = read_field(table, at, header, decimal)
        if name in fields:
            cells = _merge(fields[name], cells, table.quoted([source[name], at]))
        fields[name], source[name] = cells, at
        notes += said
    return pd.DataFrame(fields), notes


def _repeat_notes(frame: pd.DataFrame) -> list[str]:
    twice = frame.duplicated([name for name in ("item", "location") if name in frame])
    if not len(repeated := frame["item"][twice & (frame["item"] != "")].unique()):
        return []
    count = count_of(len(repeated), "item")
    return [f"Listed more than once, and kept so: {count} ({name_some(repeated)})."]


def _for_one_unit(table: Table, at: int, costs: pd.Series, decimal: str) -> pd.Series:
    lots = table.body.texts.numbers.under(decimal)[table.cells(at)]
    each = pd.to_numeric(costs, errors="coerce") / np.where(lots > 0, lots, 1)
    return costs.mask(each.notna(), each)


def _merge(first: pd.Series, second: pd.Series, both: str) -> pd.Series:
    """Join two columns for one thing. Where they disagree, the cell says so and is no number."""
    one, two = (pd.to_numeric(cells, errors="coerce") for cells in (first, second))
    differ = (one - two).abs() > 1e-6 * one.abs()
    if first.dtype != second.dtype:
        first = first.astype(object)
    merged = first.where(first.notna(), second)
    return merged.astype(object).mask(differ, f"not the same in {both}") if differ.any() else merged
