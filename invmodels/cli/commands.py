"""What each command works out."""

import argparse
from collections.abc import Callable
from typing import Any

import pandas as pd

import invmodels
from invmodels.cli import horizon_models
from invmodels.cli.inputs import Inputs
from invmodels.cli.workspaces import compare_policies
from invmodels.core.errors import InputError
from invmodels.core.result import Result
from invmodels.models import MODELS
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.plan_day import plan_day
from invmodels.workspace.workspace import Workspace

_NO_ITEMS = "There are no items: give --items FILE, --demand FILE, or both."


def answer(options: argparse.Namespace, files: Inputs, keywords: dict[str, Any]) -> Result:
    if options.command in ("solve", "evaluate", "schedule"):
        return _solve(options, files, keywords)
    if options.command == "lead-times":
        return invmodels.lead_times(files.tables["receipts"], options.as_of)
    if options.command == "compare":
        return _compare(files, keywords)
    assert files.history is not None
    if options.command == "read":
        return Result(_as_rows(files.history, files.days_out_of_stock))
    more: dict[str, Any] = files.tables | {"days_out_of_stock": files.days_out_of_stock}
    if getattr(options, "as_of", None):
        more["as_of"] = options.as_of
    if options.command == "forecast":
        if unknown := sorted(keywords.keys() - {"months", "method", "holidays"}):
            raise InputError(
                f"--set {unknown[0]}: a forecast takes only months, method and holidays."
            )
        if files.items is not None:
            files.notes.append("The item table plays no part in a forecast.")
        return invmodels.forecast(files.history, **keywords | more)
    analysis: Callable[..., Result] = getattr(invmodels, options.command)
    return analysis(files.history, files.items, **keywords | more)


def _as_rows(history: pd.DataFrame, days_out_of_stock: pd.DataFrame | None) -> pd.DataFrame:
    """An unknown period is NA: a missing row or an empty cell would read back as zero."""
    rows = history.stack().astype(object).fillna("NA").rename("demand").to_frame()
    if days_out_of_stock is not None:
        rows["days_out_of_stock"] = days_out_of_stock.stack()
    return rows.reset_index()


def _compare(files: Inputs, keywords: dict[str, Any]) -> Result:
    if files.items is None and files.history is None:
        raise InputError(_NO_ITEMS)
    space = Workspace(
        history=files.history, days_out_of_stock=files.days_out_of_stock, items=files.items
    )
    files.notes += dataset_of(space).notes
    return compare_policies(space, keywords)


def _solve(options: argparse.Namespace, files: Inputs, keywords: dict[str, Any]) -> Result:
    if options.model == "lot-sizing":
        return horizon_models.schedule(options, files, keywords)
    horizon_models.refuse_schedule_files(options)
    if files.items is None and files.history is None:
        raise InputError(_NO_ITEMS)
    policy = files.tables.get("policy")
    if options.model == "newsvendor":
        if options.receipts:
            raise InputError("A season's buy has no lead time: leave --receipts out.")
        return horizon_models.season_buy(files, policy, keywords)
    model = MODELS[options.model]
    past: dict[str, Any] = {"history": files.history, "days_out_of_stock": files.days_out_of_stock}
    if options.command == "schedule":
        return _line_schedule(options, files, keywords | past)
    past["receipts"] = files.tables.get("receipts")
    if policy is None:
        return model.optimize(files.items, **keywords | past)
    return model.evaluate(files.items, policy, **keywords | past)


def _line_schedule(options: argparse.Namespace, files: Inputs, keywords: dict[str, Any]) -> Result:
    keywords.pop("method", None)  # a line is priced in one way
    kept = plan_day(dataset_of(files.workspace)) if files.workspace else None
    keywords.setdefault("as_of", options.as_of or kept)
    return invmodels.production.schedule(files.items, **keywords)
