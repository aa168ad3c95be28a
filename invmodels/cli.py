"""The command line: tables go to standard output or a file, and notes to standard error."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

import invmodels
from invmodels.core.errors import InputError, count_of
from invmodels.core.result import Result
from invmodels.core.units import match_header
from invmodels.core.validation import read_columns
from invmodels.files import Ambiguous, Reading, read_demand, read_items, read_policy
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from invmodels.launch import open_dashboard
from invmodels.models import MODELS

DONE, SOME_INVALID, REFUSED = range(3)

_READING: dict[str, dict[str, Any]] = {
    "item_column": {"action": "append", "help": "the column of item codes; repeat to combine"},
    "period_column": {"action": "append", "help": "the column of dates; repeat for year and month"},
    "quantity_column": {"help": "the column of demand"},
    "sheet": {"help": "the workbook's sheet"},
    "decimal": {"choices": (".", ","), "metavar": "MARK", "help": "the decimal mark: . or ,"},
    "date_order": {"choices": ("dmy", "mdy", "ymd"), "help": "how to read a date like 01/02/24"},
    "blanks": {"choices": ("zero", "unknown"), "help": "what an empty cell means"},
    "last_month": {"metavar": "YYYY-MM", "help": "the last month of the history"},
    "partial_months": {"choices": ("skip", "count"), "help": "use partly covered months or not"},
    "locations": {"choices": ("sum", "apart"), "help": "how to treat an item's locations"},
    "header_row": {"type": int, "metavar": "N", "help": "the row of the headers; 0 if none"},
    "encoding": {"help": "the text encoding, such as cp1250"},
    "usage": {"metavar": "FILE", "help": "product, material, quantity: gives material demand"},
}
_TABLE_READING = ("item_column", "sheet", "decimal", "header_row", "encoding")
_ANALYSES = {
    "describe": "statistics, classes and normality of each item's demand",
    "forecast": "demand in the coming months",
    "plan": "min and max levels for the whole catalogue, for one fill rate",
    "backtest": "replay the plan on the last months of the history",
}


@dataclass
class _Files:
    """The files that a command names, read."""

    history: pd.DataFrame | None = None
    items: pd.DataFrame | None = None
    notes: list[str] = field(default_factory=list)

    def keep(self, path: str, reading: Reading) -> pd.DataFrame:
        self.notes += [f"{Path(path).name}: {note}" for note in reading.notes]
        return reading.table


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or words[0].startswith(("--port", "--host")):
        words.insert(0, "app")
    options = _parser().parse_args(words)
    try:
        if options.command == "app":
            open_dashboard(options.port, options.host)
            return DONE
        return _run(options)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    except KeyboardInterrupt:
        return 130
    except InputError as error:
        message = str(error)
    except OSError as error:
        message = f"{error.filename or 'Output'}: {error.strerror}. Check the path and its rights."
    except Exception as error:
        message = f"This is a fault of ours; please report it ({type(error).__name__}: {error})."
    print(f"invmodels: {message}", file=sys.stderr)
    return REFUSED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="invmodels",
        description="Inventory policy from demand history. With no command, open the dashboard.",
        epilog="Exit status: 0 done; 1 table written, some rows invalid; 2 refused.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=_version())
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    app = commands.add_parser("app", help="open the dashboard", allow_abbrev=False)
    app.add_argument("--port", type=int, metavar="N", help="default: the first free from 8501")
    app.add_argument("--host", help="the address to listen on (default: 127.0.0.1)")

    for name, summary in {
        "read": "the history as understood: item, month, demand",
        "solve": "the best policy under a model",
        "evaluate": "the cost and service of a given policy",
        **_ANALYSES,
    }.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(items=None, set=[])
        if name == "read":
            command.add_argument("demand", metavar="FILE")
        else:
            _add_inputs(command, name)
        command.add_argument("--out", metavar="FILE", help="write a .csv or .xlsx file")
        command.add_argument(
            "--semicolons", action="store_true", help="CSV with semicolons and decimal commas"
        )
        doubts = command.add_argument_group("reading the files")
        for option, settings in _READING.items():
            doubts.add_argument(f"--{option.replace('_', '-')}", **settings)
    return parser


def _add_inputs(command: argparse.ArgumentParser, name: str) -> None:
    if name not in _ANALYSES:
        command.add_argument("model", choices=list(MODELS), metavar="MODEL", help=", ".join(MODELS))
    if name == "evaluate":
        command.add_argument("--policy", metavar="FILE", required=True, help="items and decisions")
    command.add_argument("--demand", metavar="FILE", required=name in _ANALYSES, help="history")
    command.add_argument("--items", metavar="FILE", help="item table")
    command.add_argument("--items-sheet", metavar="SHEET", help="the item table's sheet")
    command.add_argument(
        "--time-unit",
        action="append",
        metavar="HEADER=UNIT",
        help="the time unit of a column that names none; repeats",
    )
    command.add_argument(
        "--set",
        action="append",
        metavar="NAME=VALUE",
        help="fill a column's blanks, or set an option such as months; repeats",
    )


def _version() -> str:
    try:
        return metadata.version("invmodels")
    except metadata.PackageNotFoundError:
        return "not installed"


def _run(options: argparse.Namespace) -> int:
    if options.out:
        _check_output(options)
    keywords = _keywords(options.set)
    files = _Files(notes=_idle_flags(options))
    try:
        _read_files(options, files)
        result = _answer(options, files, keywords)
        files.notes += result.notes
    finally:
        for note in files.notes:
            print(f"note: {note}", file=sys.stderr)
    _write(options, result.table, files, keywords)
    invalid = int((result.table["status"] == "invalid").sum()) if "status" in result.table else 0
    if invalid:
        print(f"invmodels: {count_of(invalid, 'invalid row')}; see the notes.", file=sys.stderr)
    return SOME_INVALID if invalid else DONE


def _check_output(options: argparse.Namespace) -> None:
    out = Path(options.out)
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"--out {options.out}: give a name that ends in .csv or .xlsx.")
    for source in filter(None, (options.demand, options.items, options.usage)):
        if out.exists() and out.samefile(source):
            raise InputError(f"--out {options.out} would overwrite an input: give another name.")


def _idle_flags(options: argparse.Namespace) -> list[str]:
    """Name the flags that describe a file which the command does not read or write."""
    idle = []
    if not options.demand:
        idle += [name for name in _READING if name not in (*_TABLE_READING, "usage")]
    if not options.items:
        idle += ["items_sheet"] if options.command == "evaluate" else ["items_sheet", "time_unit"]
    if (options.out or "").lower().endswith(".xlsx"):
        idle.append("semicolons")
    flags = [f"--{name.replace('_', '-')}" for name in idle if getattr(options, name, None)]
    return [f"Flags that play no part here: {', '.join(flags)}."] if flags else []


def _keywords(settings: list[str]) -> dict[str, object]:
    keywords: dict[str, object] = {}
    for name, value in map(_keyword, settings):
        if name in keywords and keywords[name] != value:
            raise InputError(f"--set {name} is given two values: keep one of them.")
        keywords[name] = value
    return keywords


def _keyword(setting: str) -> tuple[str, object]:
    name, equals, value = (part.strip() for part in setting.partition("="))
    if not (name and equals and value) or name in ("self", "items", "history", "policy"):
        raise InputError(f"--set {setting}: give a column and its value, as in order_cost=50.")
    if not match_header(name):  # a column reads its own text, and 007 must stay a supplier
        for number in (int, float):
            try:
                return name, number(value)
            except ValueError:
                pass
    return name, value


def _read_files(options: argparse.Namespace, files: _Files) -> None:
    if options.demand:
        given = {name: getattr(options, name) for name in _READING}
        files.history = files.keep(options.demand, read_demand(options.demand, **given))
    elif options.usage:
        raise InputError("--usage turns product demand into material demand: give --demand too.")
    if options.items:
        reading = _read_table(read_items, options.items, options, options.items_sheet)
        files.items = files.keep(options.items, reading)


def _read_table(
    read: Callable[..., Reading], path: str, options: argparse.Namespace, sheet: str | None
) -> Reading:
    """Read a table of items. The reading flags are the history's, unless this file has a doubt."""
    flags = {name: getattr(options, name) for name in _TABLE_READING}
    given = dict(flags) if read is read_items and not options.demand else {}
    given |= {"time_unit": options.time_unit} | ({"sheet": sheet} if sheet else {})
    while True:
        try:
            return read(path, **given)
        except Ambiguous as doubt:
            if doubt.option == "sheet" and read is read_items and options.demand:
                raise Ambiguous(doubt.question, "items_sheet", doubt.choices) from None
            if flags.get(doubt.option) is None or doubt.option in given:
                raise
            given[doubt.option] = flags[doubt.option]


def _answer(options: argparse.Namespace, files: _Files, keywords: dict[str, Any]) -> Result:
    if options.command in ("solve", "evaluate"):
        model = MODELS[options.model]
        if files.items is None and files.history is None:
            raise InputError("There are no items: give --items FILE, --demand FILE, or both.")
        if options.command == "solve":
            return model.optimize(files.items, history=files.history, **keywords)
        policy = files.keep(options.policy, _read_table(read_policy, options.policy, options, None))
        return model.evaluate(files.items, policy, history=files.history, **keywords)
    assert files.history is not None
    if options.command == "read":
        known = files.history.rename_axis(index="item", columns="month").stack().dropna()
        return Result(known.rename("demand").reset_index())
    if options.command == "forecast":
        if unknown := sorted(keywords.keys() - {"months", "method"}):
            raise InputError(f"--set {unknown[0]}: a forecast takes only months and method.")
        if files.items is not None:
            files.notes.append("The item table plays no part in a forecast.")
        return invmodels.forecast(files.history, **keywords)
    analysis: Callable[..., Result] = getattr(invmodels, options.command)
    return analysis(files.history, files.items, **keywords)


def _write(
    options: argparse.Namespace, table: pd.DataFrame, files: _Files, keywords: dict[str, Any]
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
