"""Read a list: find its table, propose a mapping, ask unless that is certain, and apply it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import pandas as pd

from invmodels.core.columns import COLUMNS, ITEM_COLUMNS, POLICY_COLUMNS, Column
from invmodels.core.columns.planning import PREVIOUS_PLAN
from invmodels.core.errors import InputError
from invmodels.core.units import UNIT_DAYS, time_unit_of
from invmodels.files.demand.options import Names, as_choice, as_names, as_row
from invmodels.files.formats.grid import Grid
from invmodels.files.formats.source import Book, open_book
from invmodels.files.items import dated_lists, lines
from invmodels.files.items.fields import Fields
from invmodels.files.items.item_table import HEADERS, STOCK, item_table, kind_of
from invmodels.files.mapping import header_words
from invmodels.files.mapping.confirmed import Confirmed, Mappings
from invmodels.files.mapping.demand.item_names import rounded_code_notes
from invmodels.files.mapping.draft import accepted, confirm
from invmodels.files.mapping.find_table import drop_repeated_headers, find_table
from invmodels.files.mapping.lists import dated_lists as propose_dated
from invmodels.files.mapping.lists import lines as propose
from invmodels.files.mapping.lists.draft import ListDraft
from invmodels.files.mapping.lists.headers import recognise
from invmodels.files.mapping.lists.items import propose_items
from invmodels.files.reading import Ambiguous, Reading, Source, showing
from invmodels.files.tables.mapping import IGNORE, Kind
from invmodels.files.tables.table import Table

TimeUnits = str | Sequence[str] | Mapping[str, str] | None


@dataclass(frozen=True)
class _List:
    kind: Kind
    vocabulary: str
    propose: Callable[[ListDraft], None]
    apply: Callable[[Fields], pd.DataFrame]


def _of_items(name: str, among: Mapping[str, Column]) -> _List:
    return _List(kind_of(name, among), "items", partial(propose_items, among=among), item_table)


_ITEMS = _of_items("items", ITEM_COLUMNS)
_POLICY = _of_items("policy", POLICY_COLUMNS)
_PLAN = _of_items("plan", {name: COLUMNS[name] for name in PREVIOUS_PLAN})
_USAGE = _List(lines.USAGE, "usage", propose.propose_usage, lines.usage)
_ORDERS = _List(lines.OPEN_ORDERS, "open_orders", propose.propose_open_orders, lines.open_orders)
_CHANGES = _List(lines.ADJUSTMENTS, "adjustments", propose.propose_adjustments, lines.adjustments)
_COSTS = _List(lines.PERIOD_COSTS, "period_costs", propose.propose_period_costs, lines.period_costs)
_RECEIPTS = _List(
    dated_lists.RECEIPTS, "receipts", propose_dated.propose_receipts, dated_lists.receipts
)
_EVENTS = _List(dated_lists.EVENTS, "events", propose_dated.propose_events, dated_lists.events)
_CLOSURES = _List(
    dated_lists.CLOSURES, "closures", propose_dated.propose_closures, dated_lists.closures
)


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
    accept: Names = None,
    mapping: Mappings = None,
) -> Reading:
    """Read an item table from a CSV file or a workbook, under our column names and units.

    A header matches a column's name, label or alias, in any case, or the word that Odoo, ERPNext
    or Shopify uses. A time unit or a scale in it ("weeks", "per 100") is converted. A price list's
    rows for one item become its `price_breaks`. A cell that is no number keeps its text, so that a
    model marks only that row as invalid. If a column that could matter is not understood, the
    reader asks, with a proposal.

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
    accept : {"columns"}, optional
        Take the proposed mapping, and do not ask.
    mapping : Mapping, dict or path, optional
        A mapping that was confirmed before. Only a new column or status is then asked about.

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
        If the reading is not certain. It holds the `proposal`, and names the option to set.

    Examples
    --------
    >>> from invmodels import read_items
    >>> read_items(b"SKU;Lead time (weeks);Price\\n007;2;1,5").table.iloc[0].to_dict()
    {'item': '007', 'lead_time_days': 14.0, 'unit_cost': 1.5}
    """
    return _read(_ITEMS, **locals())


def read_item_update(known: pd.DataFrame | None, source: Source, **options: Any) -> Reading:
    """As `read_items`, but ask before a bare "Price" replaces the costs of `known` items."""
    if known is not None and "unit_cost" in known:
        costs = pd.to_numeric(known["unit_cost"], errors="coerce")
        options["known_costs"] = costs[costs > 0].groupby(known["item"]).first()
    return _read(_ITEMS, source, **options)


def read_policy(source: Source, **options: Any) -> Reading:
    """Read the decisions that `evaluate` prices, with the options of `read_items`."""
    return _read(_POLICY, source, **options)


def read_plan(source: Source, **options: Any) -> Reading:
    """Read an earlier plan's table, for `previous=`, with the options of `read_items`."""
    return _read(_PLAN, source, **options)


def read_usage(
    source: Source,
    *,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    columns: Mapping[str, str] | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    accept: Names = None,
    mapping: Mappings = None,
) -> Reading:
    """Read the `quantity` of each `material` that one unit of each `product` takes.

    Pass the table to `plan`, `backtest` or `read_demand` as `usage`. Quantities for a batch are
    divided by its size, where a column or a header ("Qty per 100") gives it, and scrap is added.
    Packs are asked about. A measure such as grams is kept, to be converted to the stock's unit.

    Parameters
    ----------
    source : path, bytes or binary file
        A bill of materials, as delimited text or a workbook.
    sheet, decimal, header_row, encoding, accept, mapping : optional
        As for `read_items`.
    columns : mapping, optional
        Which header is the `product`, `material` or `quantity`, as ``{"Cloth": "product"}``.

    Returns
    -------
    Reading
        Its `table` has a row for each `product` and `material`, with the `quantity`, and its
        `unit` and the `product_unit` if the file gives any.

    Raises
    ------
    InputError
        If a row lacks one of the three, or a product has several versions of its recipe.
    Ambiguous
        If the reading is not certain. It holds the `proposal`, and names the option to set.

    Examples
    --------
    >>> from invmodels import read_usage
    >>> read_usage(b"Produk;Bahan;Jumlah\\nKain;Pakan;0,6").table.to_dict("records")
    [{'product': 'Kain', 'material': 'Pakan', 'quantity': 0.6}]
    """
    return _read(_USAGE, **locals())


def read_open_orders(source: Source, **options: Any) -> Reading:
    """Read `item`, `quantity` and `due_date` (NaT if unknown), and any `location`.

    The options are those of `read_items`. What has been received is taken off, and lines that are
    closed, cancelled or only drafts are left out. Customers' orders are refused.
    """
    return _read(_ORDERS, source, **options)


def read_adjustments(source: Source, **options: Any) -> Reading:
    """Read `item`, `month`, `forecast` and `factor`, and any `location` and `comment`.

    The options are those of `read_items`. `month` is "2027-03", a day such as "2027-03-08", or ""
    for every month. A factor of 1.2 may be written +20%; what 120, 20 or 20% means is asked.
    """
    return _read(_CHANGES, source, **options)


def read_receipts(source: Source, **options: Any) -> Reading:
    """Read past purchase orders, for `lead_times` or `receipts=`.

    Cancelled lines and drafts are left out, and so is a closed line with no receipt date.

    Parameters
    ----------
    source : path, bytes or binary file
        Delimited text or a workbook, with a row for each order line.
    **options
        As for `read_items`.

    Returns
    -------
    Reading
        Its `table` has `item`, `supplier`, `order_date`, `receipt_date` (NaT if the line is still
        open), and any `due_date`.

    Raises
    ------
    InputError
        If one of the two dates has no column or cannot be read, or the orders are customers'.
    Ambiguous
        If the reading is not certain. It holds the `proposal`, and names the option to set.

    Examples
    --------
    >>> from invmodels import read_receipts
    >>> file = b"Kode Barang;Tanggal PO;Tanggal Terima\\nKain;15/01/2026;20/02/2026"
    >>> str(read_receipts(file).table["receipt_date"][0].date())
    '2026-02-20'
    """
    return _read(_RECEIPTS, source, **options)


def read_events(source: Source, **options: Any) -> Reading:
    """Read promotions and other events, for `events=`.

    Both days belong to the event, and a month stands for all its days. Write a factor as 1.2 or
    +20%.

    Parameters
    ----------
    source : path, bytes or binary file
        Delimited text or a workbook, with a row for each event.
    **options
        As for `read_items`.

    Returns
    -------
    Reading
        Its `table` has `event`, `start` and `end`, and any `item` ("" for all), `location` and
        `factor`.

    Raises
    ------
    InputError
        If a needed column is absent, or a date cannot be read.
    Ambiguous
        If the reading is not certain. It holds the `proposal`, and names the option to set.

    Examples
    --------
    >>> from invmodels import read_events
    >>> read_events(b"event,start,end\\nFair,2027-01-11,2027-01-15").table["event"].tolist()
    ['Fair']
    """
    return _read(_EVENTS, source, **options)


def read_closures(source: Source, **options: Any) -> Reading:
    """Read the days on which suppliers take no order, for `closures=`.

    Parameters
    ----------
    source : path, bytes or binary file
        Delimited text or a workbook, with a row for each closure.
    **options
        As for `read_items`.

    Returns
    -------
    Reading
        Its `table` has `supplier` ("" for all), and the first and last closed days as `start` and
        `end`.

    Raises
    ------
    InputError
        If a needed column is absent, or a date cannot be read.
    Ambiguous
        If the reading is not certain. It holds the `proposal`, and names the option to set.

    Examples
    --------
    >>> from invmodels import read_closures
    >>> read_closures(b"supplier,start,end\\nAcme,2026-12-20,2027-01-31").table["supplier"][0]
    'Acme'
    """
    return _read(_CLOSURES, source, **options)


def read_period_costs(source: Source, **options: Any) -> Reading:
    """Read `item`, `month`, and any of `order_cost`, `unit_cost` and `annual_holding_cost`."""
    return _read(_COSTS, source, **options)


def _read(
    what: _List,
    source: Source,
    *,
    item_column: Names = None,
    sheet: str | None = None,
    decimal: str | None = None,
    time_unit: TimeUnits = None,
    columns: Mapping[str, str] | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    accept: Names = None,
    mapping: Mappings = None,
    known_costs: pd.Series | None = None,
) -> Reading:
    options = {
        "item_column": as_names(item_column),
        "decimal": as_choice("decimal", decimal),
        "date_order": as_choice("date_order", date_order),
        "time_unit": _time_units(time_unit),
        "columns": columns,
        "accept": accepted(accept),
        "known_costs": known_costs,
    }
    confirmed, row = Confirmed.of(mapping, what.kind), as_row(header_row)
    book = open_book(source, encoding or confirmed.encoding)
    chosen = sheet if sheet not in (None, "") else confirmed.sheet(book)
    names = book.visible if chosen is None else [book.find(chosen)]
    if names[-2:] == ["Inputs", "Notes"]:
        names = ["Inputs" if what is _ITEMS else names[0]]
    grid, table = _best_table(what, book, names, row, confirmed)
    with showing(raw=grid.preview(), headers=table.names, sheets=book.sheets):
        layout = {"sheet": sheet and grid.sheet, "header_row": row, "encoding": encoding}
        kept = confirmed.fitting(table.names)
        draft = ListDraft(what.kind, table, kept, options=options, **layout)
        draft.is_ours = book.names[-1] == "Notes"  # until the headers say otherwise
        with draft.showing():
            what.propose(draft)
        fields, proposal = draft.fields, draft.proposal()
        with showing(proposal=proposal):
            frame = what.apply(fields)
        proposal = replace(proposal, totals=_totals(frame))
        confirm(proposal, accepted(accept))
    # One note each on the file, the columns and the figures. Any more are on faults.
    groups = (
        [*book.note_on([grid.sheet]), *book.notes, *draft.table.notes],
        _column_notes(draft),
        draft.notes + fields.notes,
    )
    notes = [" ".join(group) for group in groups if group] + fields.faults
    notes += rounded_code_notes(frame.iloc[:, 0])
    settled = _options(what, draft) | {"sheet": grid.sheet or None, "encoding": book.encoding}
    return Reading(frame, notes, settled, grid.preview(), table.names, book.sheets, proposal)


def _best_table(
    what: _List, book: Book, names: list[str], row: int | None, confirmed: Confirmed
) -> tuple[Grid, Table]:
    """Find the sheet whose headers name the most columns, and its table."""

    def role_of(label: str) -> str | None:
        if match := recognise(label, what.vocabulary):
            return None if match.doubt else match.role
        return "item" if header_words.item_rank(label) > header_words.BARE_NAME else None

    def is_header(text: str) -> bool:
        return text in what.kind.roles or bool(role_of(text)) or header_words.is_known(text)

    found, errors = [], []
    for grid in map(book.load, names):
        try:
            with showing(raw=grid.preview(), headers=[], sheets=book.sheets):
                table = find_table(
                    grid, confirmed.header_row(grid) if row is None else row, is_header
                )
        except InputError as error:
            errors.append(error)
        else:
            score = len(set(map(role_of, table.labels)) - {None, IGNORE})
            found.append((score, grid, drop_repeated_headers(table)))
    if not found:
        raise errors[0]
    most, grid, table = max(found, key=lambda each: each[0])
    if len(best := [each.sheet for score, each, _ in found if score == most]) > 1:
        with showing(raw=grid.preview(), headers=table.names, sheets=book.sheets):
            raise Ambiguous("Several sheets could be the table. Which is?", "sheet", best)
    return grid, table


def _time_units(given: TimeUnits) -> dict[str, str]:
    """Return the unit for each header in lower case, and under "" that for all others."""
    pairs = [f"{k}={v}" for k, v in given.items()] if isinstance(given, Mapping) else given
    units = {}
    for pair in as_names(pairs) or ():
        name, _, word = pair.rpartition("=")
        if (unit := time_unit_of(word, COLUMNS["setup_days"])) is None:
            raise InputError(
                f"`time_unit` is “{pair}”: give a header and one of {', '.join(UNIT_DAYS)}, "
                "as in “Lead time=week”."
            )
        units[name.strip().casefold()] = unit
    return units


def _totals(frame: pd.DataFrame) -> dict[str, float | str]:
    figures = frame.filter(
        [*STOCK, "quantity", "forecast", "unit_cost", "lead_time_days", "factor"]
    )
    totals: dict[str, float | str] = {"Rows": len(frame)}
    totals[f"{frame.columns[0].capitalize()}s"] = frame.iloc[:, 0].nunique()
    for name in figures:
        label = COLUMNS[name].label if name in ITEM_COLUMNS else name.capitalize()
        if len(values := pd.to_numeric(frame[name], errors="coerce").dropna()):
            adds_up = name in (*STOCK, "quantity", "forecast")
            if not adds_up:
                label = f"Median {label.lower()}{' (days)' * name.endswith('_days')}"
            totals[label] = float(values.sum() if adds_up else values.median())
    return totals


def _column_notes(draft: ListDraft) -> list[str]:
    roles, labels = draft.mapping().columns, draft.kind.roles
    renamed = [
        f"“{name}” as {labels[role].lower()}"
        for name, role in roles.items()
        if role != IGNORE and re.sub(r" \(.*", "", name) not in (role, labels[role].split(" (")[0])
    ]
    unused = [at for at, role in enumerate(roles.values()) if role == IGNORE]
    notes = [f"Read {', '.join(renamed)}."] if renamed else []
    return notes + ([f"Columns left out: {draft.table.quoted(unused)}."] if unused else [])


def _options(what: _List, draft: ListDraft) -> dict[str, Any]:
    """Return the options as settled. The mapping holds what no other option can say."""
    mapping = draft.mapping()
    columns = {name: "" if role == IGNORE else role for name, role in mapping.columns.items()}
    options: dict[str, Any] = {"columns": columns, "decimal": draft.decimal_mark}
    options |= {"header_row": draft.table.header_row, "mapping": mapping.to_dict()}
    options |= {} if what is _USAGE else {"date_order": mapping.date_order}
    if what.apply is item_table:
        timed = {n: HEADERS[r] for n, r in columns.items() if r in HEADERS and HEADERS[r].time_unit}
        columns |= {name: header.column.name for name, header in timed.items()}
        units = [
            (n, h.time_unit) for n, h in timed.items() if h.time_unit != time_unit_of(n, h.column)
        ]
        options["time_unit"] = [f"{name}={unit}" for name, unit in units]
        keys = mapping.having("item") + mapping.having("variant")
        options["item_column"] = keys if len(keys) < 3 else None  # the mapping has their order
    return options
