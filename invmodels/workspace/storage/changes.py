"""The workspace's recent changes, which can be stepped back through and forward again.

A change is found by comparing the workspace's record with the record as it last stood, so no page
has to report one. It keeps the values that were replaced, and shares their tables.
"""

import json
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace

import pandas as pd

from invmodels.core.errors import InputError
from invmodels.workspace.storage import patches
from invmodels.workspace.storage.change_labels import describe, is_trial
from invmodels.workspace.storage.record import as_json, from_record, keyed_record
from invmodels.workspace.storage.table_codec import damage_as
from invmodels.workspace.workspace import (
    TABLES,
    VIEW_SETTINGS,
    Change,
    Snapshot,
    Workspace,
)

MOST_CHANGES = 100
# Replaced tables are read whenever the workspace opens. This many cells take a quarter of a second.
_MOST_CELLS = 5_000_000
_FEWEST_WITH_TABLES = 3  # kept whatever their size: a month's demand, stock and open orders


def note_change(space: Workspace, label: str | None = None) -> None:
    """Add to the list whatever has changed since the last call. The first call only looks."""
    before, now = space.noted, _snapshot(space)
    space.noted = now
    if before is None:
        return
    if not (patch := patches.between(before.parts, now.parts))["in"]:
        return
    earlier, trial = done(space), is_trial(patch)
    if trial and earlier and earlier[-1].trial:  # or a minute with a slider would fill the list
        before = _patched(before, earlier.pop())
        patch = patches.between(before.parts, now.parts)
    if patch["in"]:
        number = max([time.time_ns(), *(change.number + 1 for change in space.changes)])
        change = Change(number, label or describe(patch), trial=trial)
        earlier.append(_leading(change, now, before))
    space.changes = _recent(earlier)


def done(space: Workspace) -> list[Change]:
    """List the changes that are in force, oldest first."""
    return [change for change in space.changes if not change.undone]


def step_back(space: Workspace, number: int | None = None) -> None:
    """Undo the change with this number and every later one; by default, the last."""
    note_change(space)
    listed = done(space)[::-1]
    _turn(space, listed[:1] if number is None else [c for c in listed if c.number >= number])


def step_forward(space: Workspace, number: int) -> None:
    """Make again the undone change with this number, and those before it."""
    note_change(space)
    _turn(space, [change for change in space.changes if change.undone and change.number <= number])


def earlier_states(space: Workspace) -> Iterator[Snapshot]:
    """Yield the workspace as it is, and then as it was before each change, latest first."""
    state = space.noted or _snapshot(space)
    yield state
    for change in reversed(done(space)):
        yield (state := _patched(state, change))


def workspace_at(state: Snapshot) -> Workspace:
    with damage_as(InputError("That change is damaged, and cannot be undone.")):
        return from_record(deepcopy(state.parts), lambda name, key: state.tables[key])


def rewrite_every_state(space: Workspace, rewrite: Callable[[Workspace], None]) -> None:
    """Alter a workspace, and in the same way each state that its changes lead to."""
    present = _snapshot(space)
    tables = present.tables | {key: t for made in space.changes for key, t in made.tables.items()}

    def rewritten(state: Snapshot) -> Snapshot:
        then = workspace_at(state)
        rewrite(then)
        then.noted = Snapshot({}, tables)
        result = _snapshot(then)
        tables.update(result.tables)
        return result

    rewrite(space)
    start, changes = rewritten(present), {}
    for listed in (done(space)[::-1], [change for change in space.changes if change.undone]):
        state, last = present, start
        with suppress(InputError):  # a damaged change cannot be undone, and spoils nothing else
            for change in listed:
                state = _patched(state, change)
                previous, last = last, rewritten(state)
                changes[change.id] = _leading(change, previous, last)
    space.changes = [changes.get(change.id, change) for change in space.changes]


def _turn(space: Workspace, changes: list[Change]) -> None:
    """Apply some changes' patches, and leave each with the patch that turns it round again."""
    assert space.noted is not None
    state, turned = space.noted, {}
    for change in changes:
        last, state = state, _patched(state, change)
        turned[change.id] = _leading(replace(change, undone=not change.undone), state, last)
    restored = workspace_at(state)
    differing = patches.between(space.noted.parts, state.parts)["in"]
    if not any(name.startswith("entries.") for name in differing):
        restored.entries = space.entries  # a new object would have the plan made again
    if differing.keys() & TABLES:
        space.show_sample(None)
    own = space.settings if space.own_settings is None else space.own_settings
    restored.settings |= {name: own[name] for name in VIEW_SETTINGS if name in own}
    if space.own_settings is not None:
        restored.own_settings, restored.settings = restored.settings, space.settings
    restored.sample, restored.noted = space.sample, state
    restored.changes = [turned.get(change.id, change) for change in space.changes]
    vars(space).update(vars(restored))
    space.noted = _snapshot(space)  # with the defaults that a patch left out, which are no change


def _snapshot(space: Workspace) -> Snapshot:
    """Copy the parts that have changed. What is only being looked at, a sample too, is left out."""
    last = space.noted or Snapshot({}, {})
    own = space.settings if space.own_settings is None else space.own_settings
    settings = {name: value for name, value in own.items() if name not in VIEW_SETTINGS}
    work = replace(space, settings=settings, own_settings=None, sample=None, changes=[])
    parts, tables = keyed_record(work, last.tables)
    for name, part in parts.items():
        same = part == last.parts.get(name, patches.ABSENT)
        parts[name] = last.parts[name] if same else json.loads(as_json(part))
    return Snapshot(parts, tables)


def _patched(state: Snapshot, change: Change) -> Snapshot:
    return Snapshot(patches.applied(change.patch, state.parts), state.tables | change.tables)


def _leading(change: Change, start: Snapshot, end: Snapshot) -> Change:
    """Give a change the patch from one state to another, and the tables that the patch names."""
    patch = patches.between(start.parts, end.parts)
    text = as_json(patch)
    tables = {key: table for key, table in end.tables.items() if key in text}
    # A change is never altered under one id, so two tabs' lists can always be joined.
    return replace(change, id=secrets.token_hex(8), patch=patch, tables=tables)


def _recent(changes: list[Change]) -> list[Change]:
    kept: list[Change] = []
    tables: dict[int, pd.DataFrame] = {}
    for change in reversed(changes[-MOST_CHANGES:]):
        tables |= {id(table): table for table in change.tables.values()}
        enough = sum(bool(later.tables) for later in kept) >= _FEWEST_WITH_TABLES
        if enough and change.tables and sum(t.size for t in tables.values()) > _MOST_CELLS:
            break
        kept.append(change)
    return kept[::-1]
