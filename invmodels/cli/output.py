"""Write a command's table."""

import argparse
import codecs
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from invmodels.cli.flags import check_not_input
from invmodels.cli.horizon_models import for_reading
from invmodels.cli.inputs import Inputs
from invmodels.cli.replacing import replace_file
from invmodels.core.demand_path import PATH_COLUMN
from invmodels.core.errors import InputError, count_of
from invmodels.core.result import Result
from invmodels.core.wording import NO_LABELS, for_runs
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from invmodels.models import MODELS
from invmodels.solvers.line.schedule import LineSchedule


def check_output(options: argparse.Namespace) -> None:
    names = {"--out": options.out, "--transfers": getattr(options, "transfers", None)}
    names = {flag: name for flag, name in names.items() if name}
    for flag, name in names.items():
        if Path(name).suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"{flag} {name}: give a name that ends in .csv or .xlsx.")
        check_not_input(flag, name, options)
    if len({Path(name).resolve() for name in names.values()}) < len(names):
        raise InputError("--out and --transfers name the same file: give each its own.")


def write(
    options: argparse.Namespace, result: Result, files: Inputs, keywords: dict[str, Any]
) -> None:
    table = result.dated if isinstance(result, LineSchedule) and options.dated else result.table
    if not options.out:
        sys.stdout.buffer.write(to_csv(table, semicolons=options.semicolons))
        sys.stdout.flush()
    elif options.out.lower().endswith(".csv"):
        replace_file(Path(options.out), _csv_file(table, options))
    else:
        replace_file(Path(options.out), _workbook(options, result, files, keywords))


def write_transfers(options: argparse.Namespace, transfers: pd.DataFrame) -> None:
    """Write the transfers where asked, or else point them out: a CSV file holds one table."""
    if name := options.transfers:
        as_csv = name.lower().endswith(".csv")
        data = _csv_file(transfers, options) if as_csv else to_xlsx(transfers, title="Transfers")
        replace_file(Path(name), data)
    elif len(transfers) and not (options.out or "").lower().endswith(".xlsx"):
        count = count_of(len(transfers), "transfer")
        print(f"note: The plan has {count}: list them with --transfers FILE.", file=sys.stderr)


def _csv_file(table: pd.DataFrame, options: argparse.Namespace) -> bytes:
    data = to_csv(table, semicolons=options.semicolons)
    # Excel reads plain ASCII without the mark, and scripts read these files too.
    return data if data.isascii() else codecs.BOM_UTF8 + data


def _workbook(
    options: argparse.Namespace, result: Result, files: Inputs, keywords: dict[str, Any]
) -> bytes:
    if options.command in ("solve", "evaluate") and options.model in MODELS:
        columns = dict(keywords)
        model = MODELS[options.model].using(columns.pop("method", "exact"))
        basis = columns.pop("demand_basis", None)
        items = model.read(
            files.items,
            None,
            files.history,
            columns,
            basis,
            files.days_out_of_stock,
            files.tables.get("receipts"),
        )[0]
        inputs = replace(items, path=None).to_frame()
        return to_xlsx(
            result.table,
            inputs=inputs,
            notes=[*files.notes, f"The method is {model.method}."],
            labels=model.worded(NO_LABELS),
        )
    notes = [*files.notes, *(f"`{name}` was set to {value}." for name, value in keywords.items())]
    if isinstance(result, LineSchedule):
        cycle = result.table.rename(columns={"quantity": "run_quantity"})
        more = {"Levels": result.policy, "Cycle": cycle}
        inputs = (
            None if files.items is None else files.items.drop(columns=PATH_COLUMN, errors="ignore")
        )
        return to_xlsx(
            result.dated,
            inputs=inputs,
            notes=notes,
            labels=for_runs(NO_LABELS),
            title="Schedule",
            more_sheets=more,
        )
    titles = {"read": "Demand", "solve": "Orders", "evaluate": "Orders"}
    title = titles.get(options.command, options.command.capitalize())
    table, more = for_reading(result)
    return to_xlsx(table, inputs=files.items, notes=notes, title=title, more_sheets=more)
