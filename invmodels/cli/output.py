"""Write a command's table."""

import argparse
import sys
from pathlib import Path
from typing import Any

from invmodels.cli.horizon_models import for_reading
from invmodels.cli.inputs import Inputs
from invmodels.core.errors import InputError
from invmodels.core.result import Result
from invmodels.core.validation import read_columns
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from invmodels.models import MODELS


def check_output(options: argparse.Namespace) -> None:
    out = Path(options.out)
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"--out {options.out}: give a name that ends in .csv or .xlsx.")
    flags = (
        *("demand", "items", "usage", "workspace", "requirements"),
        *("open_orders", "period_costs", "adjustments", "previous"),
    )
    for source in filter(None, (getattr(options, flag, None) for flag in flags)):
        if out.exists() and out.samefile(source):
            raise InputError(f"--out {options.out} would overwrite an input: give another name.")


def write(
    options: argparse.Namespace, result: Result, files: Inputs, keywords: dict[str, Any]
) -> None:
    table = result.table
    if not options.out:
        sys.stdout.buffer.write(to_csv(table, semicolons=options.semicolons))
        sys.stdout.flush()
    elif options.out.lower().endswith(".csv"):
        Path(options.out).write_bytes(to_csv(table, semicolons=options.semicolons))
    elif options.command in ("solve", "evaluate") and options.model in MODELS:
        wanted = MODELS[options.model].inputs
        columns = {name: value for name, value in keywords.items() if name != "method"}
        inputs = read_columns(files.items, files.history, columns, wanted).to_frame()
        method = [f"The method is {keywords['method']}."] if "method" in keywords else []
        Path(options.out).write_bytes(to_xlsx(table, inputs=inputs, notes=files.notes + method))
    else:
        notes = [
            *files.notes,
            *(f"`{name}` was set to {value}." for name, value in keywords.items()),
        ]
        titles = {"read": "Demand", "solve": "Orders", "evaluate": "Orders"}
        title = titles.get(options.command, options.command.capitalize())
        table, more = for_reading(result)
        book = to_xlsx(table, inputs=files.items, notes=notes, title=title, more_sheets=more)
        Path(options.out).write_bytes(book)
