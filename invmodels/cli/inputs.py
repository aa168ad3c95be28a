"""Read the files that a command names."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from invmodels.cli.flags import (
    ANALYSES,
    READING,
    TABLE_READING,
    read_column_names,
)
from invmodels.core.errors import InputError
from invmodels.files import (
    Ambiguous,
    Reading,
    read_adjustments,
    read_demand,
    read_items,
    read_open_orders,
)
from invmodels.files.items.read import read_plan
from invmodels.workspace.workspace import Workspace


@dataclass
class Inputs:
    """The files that a command names, read."""

    history: pd.DataFrame | None = None
    days_out_of_stock: pd.DataFrame | None = None
    items: pd.DataFrame | None = None
    adjustments: pd.DataFrame | None = None
    workspace: Workspace | None = None
    notes: list[str] = field(default_factory=list)

    def keep(self, path: str, reading: Reading) -> pd.DataFrame:
        self.notes += [f"{Path(path).name}: {note}" for note in reading.notes]
        return reading.table


def read_files(options: argparse.Namespace, files: Inputs) -> None:
    if options.demand:
        given = {name: getattr(options, name) for name in READING}
        demand = read_demand(options.demand, **given)
        files.history = files.keep(options.demand, demand)
        files.days_out_of_stock = demand.days_out_of_stock
    elif options.command in ANALYSES:
        raise InputError(f"`{options.command}` needs a history: give --demand or --workspace.")
    elif options.usage:
        raise InputError("--usage turns product demand into material demand: give --demand too.")
    if options.items:
        reading = read_item_file(
            read_items, options.items, options, options.items_sheet, is_item_table=True
        )
        files.items = files.keep(options.items, reading)


def read_planner_files(options: argparse.Namespace, files: Inputs) -> dict[str, Any]:
    """Return the arguments of `plan` or `forecast` that have flags of their own."""
    given: dict[str, Any] = {} if files.adjustments is None else {"adjustments": files.adjustments}
    if getattr(options, "as_of", None):
        given["as_of"] = options.as_of
    if getattr(options, "previous", None):
        reading = read_item_file(read_plan, options.previous, options, None)
        given["previous"] = files.keep(options.previous, reading)
    for name, read in (("adjustments", read_adjustments), ("open_orders", read_open_orders)):
        if path := getattr(options, name, None):
            reading = read(path, decimal=options.decimal, date_order=options.date_order)
            given[name] = files.keep(path, reading)
    return given


def read_item_file(
    read: Callable[..., Reading],
    path: str,
    options: argparse.Namespace,
    sheet: str | None,
    *,
    is_item_table: bool = False,
) -> Reading:
    """Read a table of items. The reading flags are the history's, unless this file has a doubt."""
    flags = {name: getattr(options, name) for name in TABLE_READING}
    given = dict(flags) if is_item_table and not options.demand else {}
    given |= {"time_unit": options.time_unit} | ({"sheet": sheet} if sheet else {})
    if is_item_table and options.column:
        given["columns"] = read_column_names(options.column)
    flags["date_order"] = options.date_order
    while True:
        try:
            return read(path, **given)
        except Ambiguous as doubt:
            if doubt.option == "sheet" and is_item_table and options.demand:
                raise Ambiguous(doubt.question, "items_sheet", doubt.choices) from None
            if flags.get(doubt.option) is None or doubt.option in given:
                raise
            given[doubt.option] = flags[doubt.option]
