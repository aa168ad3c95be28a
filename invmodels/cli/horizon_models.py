"""`solve newsvendor` and `solve lot-sizing`, which take files and settings of their own."""

import argparse
from dataclasses import replace
from typing import Any

import pandas as pd

from invmodels import lot_sizing, newsvendor
from invmodels.cli.inputs import Inputs
from invmodels.core.errors import InputError
from invmodels.core.history import usable_history
from invmodels.core.result import Result
from invmodels.files.reading import flag_of
from invmodels.forecasting.coming_demand import season_months
from invmodels.forecasting.forecast import whole_months
from invmodels.solvers.lots.order_schedule import Schedule
from invmodels.workspace import horizon_models as saved
from invmodels.workspace.datasets import dataset_of

_SCHEDULE_FILES = ("requirements", "open_orders", "period_costs")


def refuse_schedule_files(options: argparse.Namespace) -> None:
    for name in _SCHEDULE_FILES:
        if getattr(options, name, None):
            raise InputError(f"{flag_of(name)} is for lot-sizing only: leave it out.")


def season_buy(files: Inputs, policy: pd.DataFrame | None, keywords: dict[str, Any]) -> Result:
    given = keywords | {"days_out_of_stock": files.days_out_of_stock}
    if files.workspace and files.items is not None:
        data, settings = dataset_of(files.workspace).with_trials, files.workspace.settings
        if data.history is not None and "season" in given:
            season = given.pop("season")
            months = season_months(usable_history(data.history), season)
            if str(season).strip().isdigit():
                months += saved.months_gone(data)
            settings[saved.SEASON] = [str(months[0]), str(months[-1])]
            if not saved.chosen_season(data, settings).equals(months):
                raise InputError(
                    f"With --workspace, `season` must be in the next {saved.MONTHS_AHEAD} months."
                )
        files.items = saved.with_season_demand(data, settings, files.items)
        files.notes += saved.season_notes(data, settings)
    if policy is None:
        return newsvendor.optimize(files.items, history=files.history, **given)
    return newsvendor.evaluate(files.items, policy, history=files.history, **given)


def schedule(options: argparse.Namespace, files: Inputs, keywords: dict[str, Any]) -> Schedule:
    made = _schedule(options, files, keywords)
    return replace(made, table=saved.with_notes_once(made.table))


def _schedule(options: argparse.Namespace, files: Inputs, keywords: dict[str, Any]) -> Schedule:
    if files.workspace and files.items is not None:
        data, settings = dataset_of(files.workspace).with_trials, files.workspace.settings
        given = dict(keywords)
        if "months" in given:
            settings[saved.SCHEDULE_MONTHS] = whole_months(given.pop("months"), saved.MONTHS_AHEAD)
        files.notes += saved.schedule_notes(data, settings)
        return saved.schedule_of(data, settings, files.items, columns=given)
    tables = files.tables | {"days_out_of_stock": files.days_out_of_stock}
    if clash := keywords.keys() & set(_SCHEDULE_FILES):
        raise InputError(f"--set {min(clash)}: give a file with {flag_of(min(clash))}.")
    return lot_sizing.optimize(files.items, history=files.history, **tables, **keywords)
