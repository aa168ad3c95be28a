"""A workspace as plain data, which both the `.invmodels` file and the store keep.

A record is a flat dictionary of parts, each fit for JSON. Its keeper says what stands for a table.
A part that is missing takes its default, so a new part needs no new version. Any other change takes
a new `VERSION`, a step in migrations.py, and a sample in the tests.
"""

import json
import secrets
from collections.abc import Callable, Mapping
from dataclasses import fields
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import InputError
from invmodels.core.wording import Labels
from invmodels.files.side_tables import SIDE_TABLES
from invmodels.models import MODELS
from invmodels.workspace.edits.trials import drafts
from invmodels.workspace.storage.table_codec import expect
from invmodels.workspace.workspace import (
    BY_ITEM_SETTINGS,
    TABLES,
    AcceptedPlan,
    Adoption,
    Change,
    Entries,
    Source,
    StockCount,
    Workspace,
)

VERSION = 3

Record = dict[str, Any]
_Put = Callable[[str, pd.DataFrame], Any]  # given a name for a table, returns what stands for it
_Get = Callable[[str, Any], pd.DataFrame]

_PLAIN = ("name", "number_locale", "reading_choices", "settings", "sample", "own_settings")
_NEEDED_COLUMNS = {
    "items": {"item"},
    **{name: set(table.columns) for name, table in SIDE_TABLES.items()},
}


class Newer(InputError):
    """Saved by a later version of invmodels."""


def to_record(space: Workspace, put: _Put) -> Record:
    """List the parts. They share the workspace's own dictionaries, so this takes no time."""

    def table(name: str, frame: pd.DataFrame | None) -> Any:
        return None if frame is None else put(name, frame)

    def entries(name: str, typed: Entries) -> Record:
        plans = [
            vars(plan) | {"table": put(f"plans/{name}/{at}", plan.table)}
            for at, plan in enumerate(typed.accepted_plans)
        ]
        counts = [vars(count) for count in typed.stock_counts]
        return vars(typed) | {"accepted_plans": plans, "stock_counts": counts}

    def change(made: Change) -> Record:
        tables = {key: put(f"changes/{made.id}/{key}", t) for key, t in made.tables.items()}
        return {name: part for name, part in vars(made).items() if name != "id"} | {
            "tables": tables
        }

    return {
        **{name: getattr(space, name) for name in _PLAIN},
        "settings": dict(sorted(space.settings.items())),
        **{name: table(name, getattr(space, name)) for name in TABLES},
        **{f"entries.{name}": part for name, part in entries("own", space.entries).items()},
        "sample_entries": {
            name: entries(name, typed)
            for name, typed in space.sample_entries.items()
            if typed != Entries()
        },
        "sources": {kind: vars(source) for kind, source in space.sources.items()},
        "changes": {made.id: change(made) for made in space.changes},
        "labels": vars(space.labels),
    }


def keyed_record(
    space: Workspace, known: Mapping[str, pd.DataFrame]
) -> tuple[Record, dict[str, pd.DataFrame]]:
    """Return the parts, with a key for each table, and the tables by key. `known` keep theirs."""
    keys = {id(table): key for key, table in known.items()}
    tables: dict[str, pd.DataFrame] = {}

    def put(name: str, table: pd.DataFrame) -> str:
        key = keys.get(id(table)) or keys.setdefault(id(table), secrets.token_hex(16))
        tables[key] = table
        return key

    return to_record(space, put), tables


def from_record(record: Record, get: _Get) -> Workspace:
    """Rebuild a workspace. Call it within `damage_as`: parts of the wrong shape raise."""

    def table(name: str, saved: Any) -> pd.DataFrame | None:
        return None if saved is None else get(name, saved)

    def entries(name: str, saved: Record) -> Entries:
        plans = [
            AcceptedPlan(**plan | {"table": get(f"plans/{name}/{at}", plan["table"])})
            for at, plan in enumerate(saved.get("accepted_plans", []))
        ]
        counts = [StockCount(**count) for count in saved.get("stock_counts", [])]
        rebuilt: Record = {"accepted_plans": plans, "stock_counts": counts}
        return _checked(Entries(**saved | rebuilt))

    def change(name: str, saved: Record) -> Change:
        tables = {key: get(f"changes/{name}/{key}", t) for key, t in saved["tables"].items()}
        expect(isinstance(saved["label"], str) and isinstance(saved["patch"]["in"], dict))
        expect(0 <= saved["number"] < 2**63)
        rebuilt: Record = {"id": name, "tables": tables}
        return Change(**saved | rebuilt)

    record = with_defaults(record)
    own = {part.name: record[f"entries.{part.name}"] for part in fields(Entries)}
    parts: Record = {name: table(name, record[name]) for name in TABLES}
    space = Workspace(
        **parts | {name: record[name] for name in _PLAIN},
        entries=entries("own", own),
        sample_entries={name: entries(name, e) for name, e in record["sample_entries"].items()},
        sources={kind: Source(**source) for kind, source in record["sources"].items()},
        changes=sorted(
            (change(name, saved) for name, saved in record["changes"].items()),
            key=lambda made: made.number,
        ),
        labels=Labels(**record["labels"]),
    )
    _check(space)
    _rename_sample_item(space, "vendor_buyer", "dear freight", "expensive freight")
    return space


def with_defaults(record: Record) -> Record:
    return to_record(Workspace(), lambda name, table: None) | record


def check_version(version: object) -> None:
    if isinstance(version, int) and version > VERSION:
        raise Newer(
            f"This workspace was saved by a newer invmodels (file version {version}; this one "
            f"reads up to {VERSION}). Upgrade invmodels to open it."
        )


def as_json(part: Any) -> str:
    return json.dumps(part, default=_plain)


def _rename_sample_item(space: Workspace, sample: str, old: str, new: str) -> None:
    """Carry what was typed or chosen for a sample's item over to the item's present name."""
    entries = space.sample_entries.get(sample, Entries())
    by_item: list[dict[str, Any]] = [*entries.typed.values(), *entries.edits.values()]
    by_item += [*entries.comments.values(), *entries.typed_stock_count_of.values()]
    if space.sample or not space.has_data:  # otherwise the settings are for the planner's items
        by_item += [space.settings.get(name, {}) for name in BY_ITEM_SETTINGS]
        if space.settings.get("item") == old:
            space.settings["item"] = new
    for values in by_item:
        if old in values:
            values[new] = values.pop(old)


def _plain(value: object) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} cannot be saved")


def _check(space: Workspace) -> None:
    for name, needed in _NEEDED_COLUMNS.items():
        expect(getattr(space, name) is None or needed <= set(getattr(space, name)))
    expect(space.history is None or isinstance(space.history.columns, pd.PeriodIndex))
    texts = [space.name, space.number_locale, space.sample or ""]
    texts += [space.labels.unit, space.labels.currency]
    for source in space.sources.values():
        texts += [source.name, *source.notes, *source.outcome, *source.warnings]
    for settings in (space.settings, space.own_settings or {}):
        texts += [text for name in BY_ITEM_SETTINGS for text in settings.get(name, {}).values()]
    expect(all(isinstance(text, str) for text in texts))


def _checked(entries: Entries) -> Entries:
    cells = [*entries.for_all.items(), *entries.edits_for_all.items()]
    for by_item in (entries.typed, entries.edits):
        cells += [(name, value) for name, values in by_item.items() for value in values.values()]
    percentages = list(entries.percentages.items())
    for scenario in entries.scenarios.values():
        expect(scenario["before"].keys() == scenario["after"].keys())
        expect(all(isinstance(v, str | int | float) for v in scenario["settings"].values()))
    for name, trial in drafts(entries):
        cells += [(name, value) for value in (trial.get("for_all"), *trial["by_item"].values())]
        percentages += [(name, trial["percent"])] if trial["percent"] != 0 else []
    for name, value in cells:
        kind = int | float if ITEM_COLUMNS[name].is_numeric else str
        expect(value is None or isinstance(value, kind))
    for name, percent in percentages:
        expect(ITEM_COLUMNS[name].is_numeric and isinstance(percent, int | float))
    for nested, kind in ((entries.by_period, int | float), (entries.comments, str)):
        by_periods = [values for by_item in nested.values() for values in by_item.values()]
        expect(all(isinstance(value, kind) for values in by_periods for value in values.values()))
    for one in entries.adopted.values():
        expect(one.keys() == Adoption.__required_keys__)
        expect(one["method"] in MODELS[one["model"]].methods)
        expect(all(isinstance(value, int | float) for value in one["figures"].values()))
        expect(one["figures"]["review_days"] > 0 and isinstance(one["history_end"], str))
        date.fromisoformat(one["first_order"] or one["day"])
    for key in entries.former_keys.values():
        expect([type(part) for part in key] == [str, str])
    days = [day for count in entries.stock_counts for day in (count.day, count.history_end)]
    for day in filter(None, [*days, entries.as_of]):
        date.fromisoformat(day)
    return entries
