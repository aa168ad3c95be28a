"""Write a command's table."""

import argparse
import codecs
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from invmodels.cli.flags import check_not_input
from invmodels.cli.horizon_models import for_reading
from invmodels.cli.inputs import Inputs
from invmodels.cli.replacing import replace_file
from invmodels.core.errors import InputError
from invmodels.core.result import Result
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from invmodels.models import MODELS


def check_output(options: argparse.Namespace) -> None:
    out = Path(options.out)
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"--out {options.out}: give a name that ends in .csv or .xlsx.")
    check_not_input("--out", options.out, options)


def write(
    options: argparse.Namespace, result: Result, files: Inputs, keywords: dict[str, Any]
) -> None:
    if not options.out:
        sys.stdout.buffer.write(to_csv(result.table, semicolons=options.semicolons))
        sys.stdout.flush()
    elif options.out.lower().endswith(".csv"):
        data = to_csv(result.table, semicolons=options.semicolons)
        # Excel reads plain ASCII without the mark, and scripts read these files too.
        replace_file(Path(options.out), data if data.isascii() else codecs.BOM_UTF8 + data)
    else:
        replace_file(Path(options.out), _workbook(options, result, files, keywords))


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
            result.table, inputs=inputs, notes=[*files.notes, f"The method is {model.method}."]
        )
    notes = [*files.notes, *(f"`{name}` was set to {value}." for name, value in keywords.items())]
    titles = {"read": "Demand", "solve": "Orders", "evaluate": "Orders"}
    title = titles.get(options.command, options.command.capitalize())
    table, more = for_reading(result)
    return to_xlsx(table, inputs=files.items, notes=notes, title=title, more_sheets=more)
