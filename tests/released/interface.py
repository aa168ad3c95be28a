"""Describe the public interface of whichever invmodels is importable.

To record a release, run this from the root of a checkout of it:

    PYTHONPATH=. python PATH/TO/interface.py > PATH/TO/COMMIT.json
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
    "budget": "fabric_by_class",
    "production": "plant",
    "joint": "family",
    "vendor_buyer": "vendor_buyer",
    "vendor_joint": "cartons",
}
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
    made = {
        "read_demand": demand,
        "read_items": stated,
        "read_usage": invmodels.read_usage(USAGE),
        "describe": invmodels.describe(history, items),
        "forecast": invmodels.forecast(history),
        "plan": invmodels.plan(history, items),
        "backtest": invmodels.backtest(history, items, months=3),
    }
    for name, sample in MODEL_SAMPLES.items():
        model, table = getattr(invmodels, name), pd.read_csv(SAMPLES / f"{sample}.csv")
        made[f"{name}.optimize"] = best = model.optimize(table)
        made[f"{name}.evaluate"] = model.evaluate(table, best.table)
    return {name: _parts(result) for name, result in made.items()}


def _parts(result):
    attributes = [name for name in dir(result) if not name.startswith("_")]
    return attributes + [f"table.{name}" for name in result.table if isinstance(name, str)]


def commands():
    """Return the flags and choices that each command's help shows."""
    names = ("app", "read", "solve", "evaluate", "describe", "forecast", "plan", "backtest")
    return {name: _flags(name.split()) for name in ("", *names)}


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


if __name__ == "__main__":
    interface = {
        "names": invmodels.__all__,
        "arguments": {name: arguments(call) for name, call in public_functions().items()},
        "results": results(),
        "commands": commands(),
        "item_columns": item_columns(),
        "pages": sorted(page.stem for page in (APP_ROOT / "pages").glob("*.py")),
    }
    print(json.dumps(interface, indent=1))
