"""Write a command's table."""

import argparse
import codecs
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from invmodels.cli.flags import FURTHER_TABLES, check_not_input
from invmodels.cli.inputs import Inputs
from invmodels.cli.replacing import replace_file
from invmodels.cli.terminal import short_table
from invmodels.core.columns.horizon import SHOWN_AS
from invmodels.core.demand_path import PATH_COLUMN
from invmodels.core.errors import InputError, count_of
from invmodels.core.result import Result
from invmodels.core.wording import NO_LABELS, for_runs
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from invmodels.models import MODELS
from invmodels.planning.plan import Plan
from invmodels.planning.tables import title_of, workbook_sheets
from invmodels.solvers.line.schedule import LineSchedule
from invmodels.solvers.lots.order_schedule import Schedule


def check_output(options: argparse.Namespace) -> None:
    if name := options.out:
        if Path(name).suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"--out {name}: give a name that ends in .csv or .xlsx.")
        check_not_input("--out", name, options)


def write(
    options: argparse.Namespace, result: Result, files: Inputs, keywords: dict[str, Any]
) -> None:
    chosen = options.table
    table = FURTHER_TABLES[options.command][chosen](result) if chosen else result.table
    if chosen and table.columns.empty:
        needs = {
            "changes": "--previous",
            "monthly": "a longer history",
            "curve": "a longer history",
        }
        raise InputError(f"--table {chosen} needs {needs.get(chosen, 'the stock on hand')}.")
    if (options.out or "").lower().endswith(".xlsx"):
        if chosen:
            data = to_xlsx(table, notes=files.notes, title=title_of(chosen))
        else:
            data = _workbook(options, result, files, keywords)
        replace_file(Path(options.out), data)
        return
    if isinstance(result, Plan) and not chosen and len(result.transfers):
        count = count_of(len(result.transfers), "transfer")
        print(f"note: The plan has {count}: list them with --table transfers.", file=sys.stderr)
    if not (options.out or options.semicolons) and sys.stdout.isatty():
        print(short_table(table, shutil.get_terminal_size().columns))
        return
    data = to_csv(table, semicolons=options.semicolons)
    if options.out:
        # Excel reads plain ASCII without the mark, and scripts read these files too.
        replace_file(Path(options.out), data if data.isascii() else codecs.BOM_UTF8 + data)
    else:
        sys.stdout.buffer.write(data)
        sys.stdout.flush()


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
    table, more = result.table, workbook_sheets(result) if isinstance(result, Plan) else {}
    if isinstance(result, Schedule):
        table = table.rename(columns=SHOWN_AS)
        more = {"Rules": result.comparison.rename(columns=SHOWN_AS)}
    return to_xlsx(table, inputs=files.items, notes=notes, title=title, more_sheets=more)
