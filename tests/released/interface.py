"""Describe the public interface of whichever invmodels is importable.

To record a release, run this from the root of a checkout of it:

    PYTHONPATH=. python PATH/TO/interface.py > PATH/TO/COMMIT.json

That keeps what the checkout's README.md and docs/ name. Strike by hand a name that they show for
another command or result only.
"""

import contextlib
import inspect
import io
import json
import re

import pandas as pd

import invmodels
from invmodels import cli
from invmodels.core.columns import ITEM_COLUMNS
from invmodels.paths import APP_ROOT

SAMPLES = APP_ROOT / "sample_data"
MODEL_SAMPLES = {
    "continuous": "steel",
    "periodic": "steel",
    "min_max": "steel",
    "budget": "fabric_by_class",
    "production": "plant",
    "joint": "family",
    "vendor_buyer": "vendor_buyer",
    "vendor_joint": "cartons",
    "newsvendor": "season",
}
COMMANDS = "app read solve evaluate describe forecast plan backtest update"
AMBIGUOUS = b"item,date,qty\nA,01/02/24,5\nA,02/03/24,5\n"
USAGE = b"product,material,quantity\nShirt,Cotton,2\n"


def public_functions():
    """Return each public function by its name below the package, such as "joint.optimize"."""
    found = {}
    for name in invmodels.__all__:
        value = getattr(invmodels, name)
        if inspect.ismodule(value):
            found |= {f"{name}.{part}": getattr(value, part) for part in value.__all__}
        elif inspect.isfunction(value):
            found[name] = value
    return found


def arguments(function):
    """Return how each argument may be passed, and whether it must be."""
    described = {}
    for place, (name, argument) in enumerate(inspect.signature(function).parameters.items()):
        if argument.kind is argument.VAR_KEYWORD:
            described["**"] = "optional keyword"
        else:
            need = "required" if argument.default is argument.empty else "optional"
            way = "keyword" if argument.kind is argument.KEYWORD_ONLY else f"position {place}"
            described[name] = f"{need} {way}"
    return described


def results():
    """Return the attributes and the columns of a result of each call."""
    demand = invmodels.read_demand(SAMPLES / "catalogue_demand.csv")
    stated = invmodels.read_items(SAMPLES / "catalogue_items.csv")
    history = demand.table.head(20)
    items = stated.table[stated.table["item"].isin(history.index)]
    plan = invmodels.plan(history, items)
    steel = pd.read_csv(SAMPLES / "steel.csv")
    made = {
        "read_demand": demand,
        "read_demand.account": demand.account,
        "read_items": stated,
        "read_usage": invmodels.read_usage(USAGE),
        "describe": invmodels.describe(history, items),
        "forecast": invmodels.forecast(history),
        "plan": invmodels.plan(history, items, previous=plan.table),
        "backtest": invmodels.backtest(history, items, months=3),
        "simulate": invmodels.simulate(
            "continuous", steel, invmodels.continuous.optimize(steel).table, runs=2
        ),
        "lot_sizing.optimize": invmodels.lot_sizing.optimize(
            history=history, order_cost=50, annual_holding_cost=2
        ),
        "open_workspace": invmodels.open_workspace(SAMPLES / "yarn.invmodels"),
    }
    try:
        invmodels.read_demand(AMBIGUOUS)
    except invmodels.Ambiguous as question:
        made["Ambiguous"] = question
    for name, sample in MODEL_SAMPLES.items():
        model, table = getattr(invmodels, name), pd.read_csv(SAMPLES / f"{sample}.csv")
        made[f"{name}.optimize"] = best = model.optimize(table)
        made[f"{name}.evaluate"] = model.evaluate(table, best.table)
    return {name: _parts(result) for name, result in made.items()}


def _parts(result):
    parts = [name for name in dir(result) if name[0] != "_" and not hasattr(Exception, name)]
    tables = {name: getattr(result, name) for name in parts}
    return parts + [
        f"{name}.{column}"
        for name, table in tables.items()
        if isinstance(table, pd.DataFrame) and name != "raw"
        for column in table
        if isinstance(column, str)
    ]


def commands():
    """Return the flags and choices that each command's help shows."""
    return {name: _flags([name]) for name in COMMANDS.split()}


def _flags(command):
    with contextlib.redirect_stdout(io.StringIO()) as shown, contextlib.suppress(SystemExit):
        cli.main([*command, "--help"])
    usage = shown.getvalue().split("\n\n")[0]
    flags = re.findall(r"--[a-z-]+", shown.getvalue().replace("-\n", " "))
    choices = re.findall(r"(--[a-z-]+)\s+\{(.*?)\}", usage)
    return sorted({*flags, *(f"{f}={c}" for f, listed in choices for c in listed.split(","))})


def item_columns():
    """Return the choices of every column that a table or a keyword may give."""
    return {name: list(column.choices) for name, column in ITEM_COLUMNS.items()}


def documented():
    """Return the part of the interface that the user docs show."""
    pages = [APP_ROOT / "README.md", *sorted((APP_ROOT / "docs").glob("*.md"))]
    docs = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    named = set(re.findall(r"(?<=[`.])\w+(?=`|\()|(?<=\w\.)\w+", docs))
    words = set(re.findall(r"[\w-]+", docs))
    signatures = {name: arguments(call) for name, call in public_functions().items()}
    # "Each reading option is a flag."
    options = {*signatures["read_demand"], *signatures["read_items"]}
    flags = {word for word in words if word.startswith("--")}
    flags |= {"--" + option.replace("_", "-") for option in options}
    return {
        "names": [name for name in invmodels.__all__ if re.search(rf"(### |`){name}\b", docs)],
        "arguments": signatures,
        "results": {
            call: [part for part in parts if named.issuperset(part.split("."))]
            for call, parts in results().items()
        },
        "commands": {
            command: [
                flag
                for flag in shown
                if flag.partition("=")[0] in flags and flag.rpartition("=")[2] in named | flags
            ]
            for command, shown in commands().items()
        },
        "item_columns": item_columns(),
        "environment": sorted(word for word in words if word.startswith("INVMODELS_")),
    }


if __name__ == "__main__":
    print(json.dumps(documented(), indent=1))
