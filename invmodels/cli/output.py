"""Write a command's table."""

import argparse
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from invmodels.cli.inputs import Inputs
from invmodels.core.errors import InputError
from invmodels.core.validation import read_columns
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from invmodels.models import MODELS


def check_output(options: argparse.Namespace) -> None:
    out = Path(options.out)
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"--out {options.out}: give a name that ends in .csv or .xlsx.")
    for source in filter(None, (options.demand, options.items, options.usage, options.workspace)):
        if out.exists() and out.samefile(source):
            raise InputError(f"--out {options.out} would overwrite an input: give another name.")


def write(
    options: argparse.Namespace, table: pd.DataFrame, files: Inputs, keywords: dict[str, Any]
) -> None:
    if not options.out:
        sys.stdout.buffer.write(to_csv(table, semicolons=options.semicolons))
        sys.stdout.flush()
    elif options.out.lower().endswith(".csv"):
        Path(options.out).write_bytes(to_csv(table, semicolons=options.semicolons))
    elif options.command in ("solve", "evaluate"):
        wanted = MODELS[options.model].inputs
        inputs = read_columns(files.items, files.history, keywords, wanted).to_frame()
        Path(options.out).write_bytes(to_xlsx(table, inputs=inputs, notes=files.notes))
    else:
        notes = [
            *files.notes,
            *(f"`{name}` was set to {value}." for name, value in keywords.items()),
        ]
        title = "Demand" if options.command == "read" else options.command.capitalize()
        Path(options.out).write_bytes(to_xlsx(table, inputs=files.items, notes=notes, title=title))
