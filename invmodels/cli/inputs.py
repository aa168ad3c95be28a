"""Read the files that a command names."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from invmodels.cli.flags import ANALYSES, READING, TABLE_READING, read_column_names
from invmodels.cli.mappings import Mappings
from invmodels.core.errors import InputError
from invmodels.demand.usage import apply_usage
from invmodels.files import (
    Ambiguous,
    Reading,
    read_demand,
    read_items,
    read_policy,
)
from invmodels.files.items.read import read_period_costs, read_plan
from invmodels.files.reading import DemandReading
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.forecasting.events import joined_events
from invmodels.workspace.workspace import Workspace

# Each flag that names a table, and its reader.
_MAIN_READERS: dict[str, Callable[..., Reading]] = {
    "demand": read_demand,
    "items": read_items,
    "policy": read_policy,
    "previous": read_plan,
    "period_costs": read_period_costs,
}
# Usage comes before the demand that it turns into materials.
TABLE_READERS = {name: table.read for name, table in SIDE_TABLES.items()} | _MAIN_READERS


@dataclass
class Inputs:
    """The files that a command names, read. `tables` has the other ones, by their flags."""

    history: pd.DataFrame | None = None
    days_out_of_stock: pd.DataFrame | None = None
    items: pd.DataFrame | None = None
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    workspace: Workspace | None = None
    notes: list[str] = field(default_factory=list)


def read_files(options: argparse.Namespace, files: Inputs) -> None:
    if not (options.demand or options.workspace):
        if options.command in ANALYSES:
            raise InputError(f"`{options.command}` needs a history: give --demand or --workspace.")
        if options.usage:
            raise InputError(
                "--usage turns product demand into material demand: give --demand too."
            )
    mappings, notes = Mappings(options), []
    planning = options.command in ("plan", "backtest")  # these take the usage table themselves
    for flag, reader in TABLE_READERS.items():
        if path := getattr(options, flag, None):
            read = partial(reader, path)
            if flag == "demand" and not (planning or getattr(options, "items", None)):
                read = partial(read, usage=files.tables.pop("usage", None))
            reading = read_file(flag, read, mappings)
            notes += [f"{Path(path).name}: {note}" for note in reading.notes]
            if flag == "demand" and isinstance(reading, DemandReading):
                files.history, files.days_out_of_stock = reading.table, reading.days_out_of_stock
            elif flag == "items":
                files.items = reading.table
            else:
                files.tables[flag] = reading.table
    marked = getattr(mappings.readings.get("demand"), "events", None)
    if marked is not None and options.command in SIDE_TABLES["events"].commands:
        files.tables["events"] = pd.DataFrame(joined_events(marked, files.tables.get("events")))
    files.notes += mappings.confirm() + notes
    if "usage" in files.tables and files.history is not None and not planning:
        found = apply_usage(files.history, files.tables.pop("usage"), files.items)
        if found.bill.question:
            raise found.bill.question
        files.history, files.notes = found.gross, files.notes + found.notes


def read_file(flag: str, read: Callable[..., Reading], mappings: Mappings) -> Reading:
    """Read one flag's file. The reading flags are the history's, unless this file has a doubt."""
    options = mappings.options
    given = _flags_for(flag, options) | mappings.keywords(flag)
    spare = {name: getattr(options, name) for name in (*TABLE_READING, "date_order")}
    while flag not in mappings.readings:
        try:
            mappings.readings[flag] = read(**given)
        except Ambiguous as doubt:
            option = doubt.option
            if option == "sheet" and flag == "items" and options.demand:
                option = "items_sheet"
            if spare.get(option) is None or given.get(option) is not None:
                doubt.question = f"{Path(getattr(options, flag)).name}: {doubt.question}"
                doubt.option = option
                raise
            given[option] = spare[option]
    return mappings.readings[flag]


def _flags_for(flag: str, options: argparse.Namespace) -> dict[str, Any]:
    given: dict[str, Any] = {}
    if flag in ("demand", "requirements"):
        names = list(READING)
    elif flag == "items":
        names = ["time_unit", *(() if options.demand else TABLE_READING)]
        given |= {"sheet": options.items_sheet} if options.items_sheet else {}
        given |= {"columns": read_column_names(options.column)} if options.column else {}
    elif options.command == "lead-times":
        names = [*TABLE_READING, "date_order"]
    elif flag in ("policy", "previous"):
        names = ["time_unit"]
    else:
        names = ["decimal"] if flag == "usage" else ["decimal", "date_order"]
    return {name: getattr(options, name) for name in names} | given
