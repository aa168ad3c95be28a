"""Complete a model's public docstrings from its declaration, so that `help()` cannot go stale."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from invmodels.core.columns import COLUMNS
from invmodels.solvers.model import Model

Function = TypeVar("Function", bound=Callable[..., Any])

_ARGUMENTS = {
    "items": """pandas.DataFrame or None
A row for each item. With None, the items are the history's. Every row needs `item`, either
`shortage_cost` (money for each unit short) or a service target, and these columns:

{required}

Optional columns: {optional}.""",
    "policy": """pandas.DataFrame
`item` and the decisions, as `optimize` returns them. A blank decision takes its best value.

{decisions}""",
    "history": """pandas.DataFrame, optional
Demand, as `read_demand` returns it. It gives the demand of items that state none.""",
    "demand_basis": """{{"forecast", "history"}}, optional
By default the exact method follows the forecast. The level is then for the period after the
history, which `level_period` names, and the order size and the costs are for the coming year.
"history" takes the history's mean and sd as steady, as the textbook method always does.""",
    "days_out_of_stock": """pandas.DataFrame, optional
Shaped like the history. The forecast includes the demand that was missed on those days.""",
    "receipts": """pandas.DataFrame, optional
Past purchase orders, as `lead_times` takes them. What is learnt from them replaces an item's lead
time and its spread, unless its `keep_lead_time` is "yes".""",
    "method": """{{"exact", "textbook"}}, default "exact"
"exact" prices what the policy does when demand comes in lumps: orders, stock on hand, units short
and units waiting. "textbook" is the formula under Notes, for smooth demand at high service.
Only "exact" uses `check_days` and `annual_backorder_cost`.""",
    "columns": """object
A keyword named after a column, in any time unit, fills that column's blanks.""",
}
_ONLY_EXACT = """{"exact"}, default "exact"
This model has no textbook form."""
_OUTCOME = """Returns
-------
Result
    `table` has a row for each item, in order. It holds these decisions, then stock, service
    (`fill_rate`, `cycle_service`), yearly costs (`cost_total` and its parts), `status` and `note`.
    A row that cannot be solved is "invalid", and its note says why.

{decisions}

Raises
------
InputError
    If a needed column is absent, or a keyword is unknown or out of range.
"""


def documented(model: Model) -> Callable[[Function], Function]:
    """Put Parameters, Returns and Raises before the Notes of `optimize` or `evaluate`."""
    optional = ", ".join(f"`{name}`" for name in model.inputs if name not in model.required)
    parts = {
        "required": _bullets(model.required),
        "optional": "\n".join(textwrap.wrap(optional, 76)),
        "decisions": _bullets(model.decisions),
    }

    def complete(function: Function) -> Function:
        lines = ["Parameters", "----------"]
        for name, parameter in inspect.signature(function).parameters.items():
            only_exact = name == "method" and model.methods == ("exact",)
            text = _ONLY_EXACT if only_exact else _ARGUMENTS[name].format(**parts)
            kind, _, about = text.partition("\n")
            stars = "**" if parameter.kind is parameter.VAR_KEYWORD else ""
            lines += [f"{stars}{name} : {kind}", textwrap.indent(about, "    ")]
        lines += ["", _OUTCOME.format(decisions=textwrap.indent(parts["decisions"], "    "))]
        own = inspect.getdoc(function) or ""  # there is none under python -OO
        function.__doc__ = own.replace("Notes\n", "\n".join([*lines, "Notes\n"]), 1)
        return function

    return complete


def _bullets(names: Iterable[str]) -> str:
    return "\n".join(f"- `{name}`: {COLUMNS[name].heading()}" for name in names)
