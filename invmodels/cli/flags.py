"""The commands and their flags."""

import argparse
from collections.abc import Callable, Mapping
from importlib import metadata
from operator import attrgetter
from pathlib import Path
from typing import Any, get_args

from invmodels.cli.replacing import refuse_read_only
from invmodels.core.errors import InputError
from invmodels.core.units import match_header
from invmodels.files.demand.options import CHOICES, DOUBTS
from invmodels.files.reading import flag_of
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.launch import add_saving_flags
from invmodels.models import HORIZON_MODELS, MODELS
from invmodels.planning.tables import PLAN_TABLES
from invmodels.workspace.uploads.add_periods import Overlap


class InputPath(str):
    """The name of a file that a command reads, and so must not write over."""


_INPUT: dict[str, Any] = {"metavar": "FILE", "type": InputPath}
READING: dict[str, dict[str, Any]] = {
    "item_column": {"action": "append", "help": "the column of item codes; repeat to combine"},
    "period_column": {"action": "append", "help": "the column of dates; repeat for year and month"},
    "quantity_column": {
        "action": "append",
        "help": "the column of demand; repeats, an item each",
    },
    "period": {"choices": CHOICES["period"], "help": "keep months (the default) or weeks"},
    "movements": {"action": "append", "metavar": "TYPE", "help": "a type that is demand; repeats"},
    "movement_column": {"action": "append", "help": "the column of types; repeat for From and To"},
    "stockout_column": {"help": "the column of days out of stock"},
    "variants": {"choices": CHOICES["variants"], "help": "how to treat an item's variants"},
    "cancelled": {"choices": CHOICES["cancelled"], "help": "for cancelled or refunded orders"},
    "repeated_rows": {"choices": CHOICES["repeated_rows"], "help": "for rows that are there twice"},
    "empty_labels": {"choices": CHOICES["empty_labels"], "help": "for rows with no date or item"},
    "empty_months": {"choices": CHOICES["empty_months"], "help": "for months with next to no rows"},
    "sheet": {"help": "the workbook's sheet"},
    "decimal": {
        "choices": CHOICES["decimal"],
        "metavar": "MARK",
        "help": "the decimal mark: . or ,",
    },
    "date_order": {"choices": CHOICES["date_order"], "help": "how to read a date like 01/02/24"},
    "blanks": {"choices": CHOICES["blanks"], "help": "what an empty cell means"},
    "last_month": {"metavar": "YYYY-MM", "help": "the last month of the history"},
    "partial_months": {"choices": CHOICES["partial_months"], "help": "for partly covered months"},
    "locations": {"choices": CHOICES["locations"], "help": "how to treat an item's locations"},
    "header_row": {"type": int, "metavar": "N", "help": "the row of the headers; 0 if none"},
    "encoding": {"help": "the text encoding, such as cp1250"},
}
TABLE_READING = ("item_column", "sheet", "decimal", "header_row", "encoding")
ANALYSES = {
    "describe": "statistics, classes and normality of each item's demand",
    "forecast": "demand in the coming months",
    "plan": "levels and orders for the whole catalogue, under one goal",
    "backtest": "replay the plan on the last months of the history",
}

FURTHER_TABLES: dict[str, Mapping[str, Callable[[Any], Any]]] = {
    "plan": PLAN_TABLES,
    "backtest": {"monthly": attrgetter("monthly"), "curve": attrgetter("curve")},
    "schedule": {"dated": attrgetter("dated"), "levels": attrgetter("policy")},
}


class _Once(argparse.Action):
    """Refuse a flag's second value, which argparse would put in place of the first."""

    def __call__(
        self, parser: Any, options: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if (first := getattr(options, self.dest, None)) not in (None, value):
            fix = "keep one of them"
            if self.dest in ("demand", "items"):
                fix += ", or add each in turn to a workspace with `invmodels update`"
            raise InputError(f"{flag} is given twice, as {first} and as {value}: {fix}.")
        setattr(options, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)
        self.register("action", None, _Once)  # for each flag that names no action


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="invmodels",
        description="Inventory policy from demand history. With no command, open the dashboard.",
        epilog="Exit status: 0 done; 1 table written, some rows invalid; 2 refused.",
    )
    parser.add_argument("--version", action="version", version=_version())
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    app = commands.add_parser("app", help="open the dashboard")
    app.add_argument("--port", type=int, metavar="N", help="default: the first free from 8501")
    app.add_argument("--host", help="the address to listen on (default: 127.0.0.1)")
    add_saving_flags(app)

    for name, summary in {
        "read": "the history as understood: item, month, demand",
        "solve": "the best policy under a model",
        "evaluate": "the cost and service of a given policy",
        "compare": "continuous review, periodic review and min–max, against today's policy",
        "schedule": "a cycle of runs for the items that share a production line",
        **ANALYSES,
    }.items():
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(items=None, workspace=None, set=[])
        if name == "read":
            command.add_argument("demand", **_INPUT)
        else:
            _add_inputs(command, name)
        _add_side_tables(command, name)
        _add_output(command, name)
        _add_reading(command)

    summary = "each item's lead time and its spread, learnt from past purchase orders"
    command = commands.add_parser("lead-times", help=summary, description=summary)
    command.set_defaults(demand=None, items=None, usage=None, workspace=None, set=[])
    command.add_argument("--receipts", **_INPUT, required=True, help=SIDE_TABLES["receipts"].about)
    about = "the day up to which open orders have waited (default: the file's last date)"
    command.add_argument("--as-of", metavar="YYYY-MM-DD", help=about)
    _add_output(command, "lead-times")
    _add_reading(command)

    summary = "add new periods and columns to a workspace file, in place"
    update = commands.add_parser("update", help=summary, description=summary)
    update.add_argument("workspace", metavar="WORKSPACE", help="a .invmodels file")
    _add_files(update)
    _add_side_tables(update, "update")
    update.add_argument(
        "--overlap",
        choices=get_args(Overlap),
        help="where --demand and the history differ: take the new figures, keep the old, sum "
        "them, or replace the whole history",
    )
    update.add_argument(
        "--despite-warnings",
        action="store_true",
        help="add --demand even if it lacks steady sellers, leaves a gap or has no weeks",
    )
    _add_reading(update)
    return parser


def _add_output(command: argparse.ArgumentParser, name: str) -> None:
    command.set_defaults(table=None)
    if names := list(FURTHER_TABLES.get(name, ())):
        about = f"give this table in place of the main one: {', '.join(names)}"
        command.add_argument("--table", type=_hyphenated, choices=names, metavar="NAME", help=about)
    command.add_argument("--out", metavar="FILE", help="write a .csv or .xlsx file")
    command.add_argument(
        "--semicolons", action="store_true", help="CSV with semicolons and decimal commas"
    )


def _add_side_tables(command: argparse.ArgumentParser, name: str) -> None:
    for table in SIDE_TABLES.values():
        if name in table.commands:
            command.add_argument(flag_of(table.name), **_INPUT, help=table.about)


def _add_reading(command: argparse.ArgumentParser) -> None:
    doubts = command.add_argument_group("reading the files")
    doubts.add_argument(
        "--accept",
        action="append",
        metavar="WHAT",
        help=f"take the proposed mapping of columns, or go on despite a fault: {', '.join(DOUBTS)}",
    )
    about = "read the files as this saved mapping says; repeats"
    doubts.add_argument("--mapping", action="append", metavar="FILE", help=about)
    about = "write how the files were read, as JSON"
    doubts.add_argument("--save-mapping", metavar="FILE", help=about)
    for option, settings in READING.items():
        doubts.add_argument(flag_of(option), **settings)


def _add_inputs(command: argparse.ArgumentParser, name: str) -> None:
    if name == "schedule":
        command.set_defaults(model="production")
    elif name in ("solve", "evaluate"):
        models = [*MODELS, *(HORIZON_MODELS if name == "solve" else ["newsvendor"])]
        command.add_argument(
            "model", type=_hyphenated, choices=models, metavar="MODEL", help=", ".join(models)
        )
    if name == "solve":
        command.add_argument("--period-costs", **_INPUT, help="lot-sizing: costs by period")
    if name in ("plan", "schedule"):
        command.add_argument("--as-of", metavar="YYYY-MM-DD", help="the day of the stock figures")
    if name == "plan":
        about = "the last plan's table: its levels stay unless the change matters"
        command.add_argument("--previous", **_INPUT, help=about)
    if name in ("plan", "backtest"):
        command.add_argument(
            "--source",
            action="append",
            dest="set",
            type="source={}".format,
            metavar="LOCATION",
            help="the location that supplies the others, where the items name none; or none",
        )
    if name in ("plan", "backtest", "forecast"):
        command.add_argument(
            "--holidays",
            action="append",
            dest="set",
            type="holidays={}".format,
            metavar="COUNTRY",
            help="a country's code such as ID; auto (the default) goes by the history; or none",
        )
    if name == "evaluate":
        command.add_argument("--policy", **_INPUT, required=True, help="items and decisions")
    command.add_argument(
        "--workspace", **_INPUT, help="in place of files: give the dashboard's own answer"
    )
    _add_files(command)
    command.add_argument(
        "--set",
        action="append",
        metavar="NAME=VALUE",
        help="fill a column's blanks, or set an option such as months; repeats",
    )


def _hyphenated(name: str) -> str:
    return name.replace("_", "-")


def _add_files(command: argparse.ArgumentParser) -> None:
    command.add_argument("--demand", **_INPUT, help="history")
    command.add_argument("--items", **_INPUT, help="item table")
    command.add_argument("--items-sheet", metavar="SHEET", help="the item table's sheet")
    command.add_argument(
        "--column",
        action="append",
        metavar="HEADER=NAME",
        help="what a header of the item table means, or HEADER= to leave it out; repeats",
    )
    command.add_argument(
        "--time-unit",
        action="append",
        metavar="HEADER=UNIT",
        help="the time unit of a column that names none; repeats",
    )


def _version() -> str:
    try:
        return metadata.version("invmodels")
    except metadata.PackageNotFoundError:
        return "not installed"


def check_not_input(flag: str, path: str, options: argparse.Namespace) -> None:
    inputs = [given for given in vars(options).values() if isinstance(given, InputPath)]
    if Path(path).exists() and any(map(Path(path).samefile, inputs)):
        raise InputError(f"{flag} {path} would overwrite an input: give another name.")
    refuse_read_only(Path(path))


def idle_flags(options: argparse.Namespace) -> list[str]:
    """Name the flags that describe a file which the command does not read or write."""
    idle = []
    if not options.demand and not getattr(options, "requirements", None):
        idle += [name for name in READING if name not in (*TABLE_READING, "date_order")]
    if not options.items:
        idle += ["items_sheet", "column", *(["time_unit"] if options.command != "evaluate" else [])]
    if (options.out or "").lower().endswith(".xlsx"):
        idle.append("semicolons")
    flags = [flag_of(name) for name in idle if getattr(options, name, None)]
    return [f"Flags that play no part here: {', '.join(flags)}."] if flags else []


def read_column_names(pairs: list[str]) -> dict[str, str]:
    """Turn each --column HEADER=NAME into an entry of `read_items(columns=)`."""
    columns: dict[str, str] = {}
    for pair in pairs:
        header, _, name = (part.strip() for part in pair.rpartition("="))
        if not header:
            raise InputError(f"--column {pair}: give a header and a name, as in Bal=on_hand.")
        if columns.setdefault(header, name) != name:
            raise InputError(f"--column {header} is given two meanings: keep one of them.")
    return columns


def read_settings(settings: list[str]) -> dict[str, object]:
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
