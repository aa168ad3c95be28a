"""Take a new file into a workspace, or remove one. A file that fails changes nothing."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import count_of, name_some
from invmodels.core.history_units import in_stock_units
from invmodels.core.item_keys import labels_of, same_code
from invmodels.workspace import stock_age
from invmodels.workspace.edits import following, overrides, trials
from invmodels.workspace.join_files import join_files, with_demand
from invmodels.workspace.stock_age import STOCK_COLUMNS
from invmodels.workspace.storage.changes import earlier_states, note_change, workspace_at
from invmodels.workspace.uploads.add_periods import Overlap
from invmodels.workspace.uploads.demand_update import DemandUpdate, span, tables_of
from invmodels.workspace.uploads.kept_mappings import keep_mapping
from invmodels.workspace.uploads.new_file import NewFile
from invmodels.workspace.uploads.number_suggestions import settle_numbers
from invmodels.workspace.uploads.update_items import RowPairs, pair_rows
from invmodels.workspace.workspace import TABLES_OF, Override, Snapshot, Source, Tables, Workspace

_ADDED_TO = ("history", "items")  # any other kind of file replaces the one before it


@dataclass
class _Update:
    tables: Tables
    outcome: list[str]
    warnings: list[str] = field(default_factory=list)
    outdated: list[Override] = field(default_factory=list)
    stock_count: int | None = None


def take_file(
    space: Workspace,
    file: NewFile,
    overlap: Overlap = "new",
    *,
    instead_of_last: bool = False,
    browser_locale: str | None = None,
) -> Source:
    """Add a demand file's periods, or an item file's columns and items; other files replace.

    With `overlap` as "replace", those two replace as well. A file that brings nothing new leaves
    the workspace as it is. With a `browser_locale`, it may settle the numbers and the currency.
    """
    note_change(space)
    draft = without_last_file(space, file.kind) if instead_of_last else space.copy()
    draft.show_sample(None)
    kind, entries, before = file.kind, draft.entries, _row_keys(draft)
    if kind == "history":
        change = _demand(draft, file, overlap)
    elif kind == "items":
        change = _items(draft, file.reading.table, before, replacing=overlap == "replace")
    else:
        change = _Update({kind: file.reading.table}, [])
        if kind == "open_orders":
            change.outdated = overrides.of_fields(entries, [overrides.OPEN_ORDER])
            end = stock_age.end_of(draft)
            change.stock_count = stock_age.count_now(
                entries, end, may_be_early=kind in draft.sources
            )
    for override in change.outdated:
        overrides.drop(entries, override)
    source = Source(
        file.name,
        list(file.reading.notes),
        change.stock_count,
        change.outcome + file.notes + _dropped(change.outdated),
        change.warnings,
        draft.sources[kind].number + 1 if kind in draft.sources else 1,
        kind not in _ADDED_TO or overlap == "replace" or getattr(draft, kind) is None,
    )
    draft.set_tables(kind, change.tables, source)
    if kind in _ADDED_TO and draft.history is not None:
        in_stock_units(draft.history, draft.items)
    files = with_demand(join_files(draft))  # raises if the files do not fit together
    following.follow(entries, draft.settings, before, files.table)
    if repeated := not instead_of_last and _holds_the_same(space, draft, kind):
        source = replace(source, outcome=["Nothing was added: the workspace already has it all."])
        draft = space.copy()
        draft.show_sample(None)
    elif browser_locale is not None:
        settle_numbers(draft, file.reading, browser_locale)
    if file.confirmed:
        keep_mapping(draft, kind, file.reading)
    vars(space).update(vars(draft))
    label = f"Changed how “{file.name}” is read" if instead_of_last else f"Uploaded “{file.name}”"
    note_change(space, None if repeated else label)
    return source


def can_remove_last(space: Workspace, kind: str) -> bool:
    """Tell whether the last file of a kind can be told apart from those before it."""
    source = space.sources.get(kind)
    return source is not None and (source.alone or can_read_again(space, kind))


def can_read_again(space: Workspace, kind: str) -> bool:
    """Tell whether the list of changes reaches back to before the last file of a kind."""
    return _around_last_file(space, kind) is not None


def remove_file(space: Workspace, kind: str) -> None:
    """Take away what the last file of a kind gave or, unless `can_remove_last`, what all gave."""
    note_change(space)
    source = space.sources.get(kind)
    name = f"“{source.name}”" if source else f"the {kind.replace('_', ' ')}"
    if source and not source.alone and can_read_again(space, kind):
        vars(space).update(vars(without_last_file(space, kind)))
    else:
        name += " and all files before it" if source and not source.alone else ""
        before = _row_keys(space)
        space.set_tables(kind, {}, None)
        following.follow(space.entries, space.settings, before, join_files(space).table)
    note_change(space, f"Removed {name}")


def without_last_file(space: Workspace, kind: str) -> Workspace:
    """Return a copy as if the last file of a kind had not come. All else that was done stays."""
    around = _around_last_file(space, kind)
    assert around is not None
    before, after = map(workspace_at, around)
    draft = space.copy()
    tables = {name: getattr(before, name) for name in TABLES_OF[kind]}
    draft.set_tables(kind, tables, before.sources.get(kind))
    rows = join_files(draft).table
    following.follow(draft.entries, draft.settings, _row_keys(space), rows)
    following.follow(after.entries, after.settings, _row_keys(after), rows)
    standing = [*overrides.listed(after.entries), *overrides.listed(draft.entries)]
    not_dropped = {(one.item, one.field, one.period) for one in standing}
    for one in overrides.listed(before.entries):
        if (one.item, one.field, one.period) not in not_dropped:
            overrides.put(draft.entries, one)
    if after.entries.as_of is None:
        draft.entries.as_of = draft.entries.as_of or before.entries.as_of
    return draft


def _row_keys(space: Workspace) -> following.Keys:
    return following.keys_by_label(join_files(space).table)


def _around_last_file(space: Workspace, kind: str) -> tuple[Snapshot, Snapshot] | None:
    """Find the workspace just before the last file of a kind, and just after it."""
    if source := space.sources.get(kind):
        for after, before in pairwise(earlier_states(space)):
            saved = before.parts["sources"].get(kind)
            if (Source(**saved).number if saved else 0) == source.number - 1:
                return before, after
    return None


def _holds_the_same(space: Workspace, draft: Workspace, kind: str) -> bool:
    """Compare one kind's tables, and the days on which their stock figures were given."""

    def held(one: Workspace) -> tuple[list[pd.DataFrame | None], str | None]:
        days = {at: f"{c.day} {c.history_end}" for at, c in enumerate(one.entries.stock_counts)}
        tables = {name: getattr(one, name) for name in TABLES_OF[kind]}
        if (counts := tables.get("stock_count_of")) is not None:
            tables["stock_count_of"] = counts.drop(columns="item").map(days.get)
        count = one.sources[kind].stock_count if kind in one.sources else None
        return list(tables.values()), None if count is None else days[count]

    (old, old_day), (new, new_day) = held(space), held(draft)
    return old_day == new_day and all(
        a is b or (a is not None and b is not None and a.equals(b) and a.attrs == b.attrs)
        for a, b in zip(old, new, strict=True)
    )


def _demand(draft: Workspace, file: NewFile, overlap: Overlap) -> _Update:
    if draft.history is None or overlap == "replace":
        replaced = [] if draft.history is None else [span(file.reading.table.columns)]
        change = _Update(tables_of(file), [f"Replaced the history with {s}." for s in replaced])
    else:
        update = DemandUpdate(draft, file)
        change = _Update(update.tables(overlap), update.outcome(overlap), update.warnings)
    end = stock_age.history_end(change.tables.get("weekly_history"), change.tables["history"])
    if stock_age.is_before(stock_age.end_of(draft), end):
        change.outdated = overrides.of_fields(draft.entries, overrides.FOR_TODAY)
        if (draft.entries.as_of or "") < end:
            draft.entries.as_of = None
    stock_age.history_will_end(draft, end)
    return change


def _items(
    draft: Workspace, new: pd.DataFrame, before: following.Keys, *, replacing: bool
) -> _Update:
    old, entries = None if replacing else draft.items, draft.entries
    stock = [name for name in STOCK_COLUMNS if name in new]
    if old is None:
        pairs, table = RowPairs(np.full(len(new), -1), np.arange(len(new))), new
        replaced = ["Replaced the item table."] if draft.items is not None else []
        change = _Update({"items": table}, replaced)
    else:
        pairs = pair_rows(old, new)
        table = pairs.merged(old, new)
        change = _Update({"items": table}, _items_outcome(old, new, pairs))
        if cleared := [f"“{_label(name)}”" for name in pairs.undivided(old, new)]:
            change.warnings.append(
                f"Some items are now at several locations, so their {', '.join(cleared)} is "
                "cleared. Give it for each location."
            )
        if (same_code(old, new)[1] < 0).all():
            change.warnings.append(
                "None of the file's items was in the item table, so all were added. If they are "
                "the same items, remove this file and check how the two files spell them."
            )

    counts = None if old is None else draft.stock_count_of
    if stock:
        again = draft.items is not None and any(name in draft.items for name in stock)
        now = stock_age.count_now(entries, stock_age.end_of(draft), may_be_early=again)
        given = stock_age.counts_for(new, now)
        entries.as_of = None
    else:
        given = new[["item"]]
    if old is not None and counts is None:
        counts = stock_age.counts_for(old, np.nan)
    if stock or draft.stock_count_of is not None:
        change.tables["stock_count_of"] = given if counts is None else pairs.merged(counts, given)

    files = join_files(replace(draft, items=table))
    following.follow(entries, draft.settings, before, files.table)
    # For each pair of a row that is planned and a row of `table` that is in it:
    rows = files.item_rows.to_numpy()
    named = pd.Series(labels_of(files.table)[files.item_rows.index])
    in_file = set(named[pairs.in_file[rows]])
    if stock:
        fields = [*stock, *overrides.FOR_TODAY, *(["due_date"] if "on_order" in stock else [])]
        change.outdated = [o for o in overrides.of_fields(entries, fields) if o.item in in_file]
        for name in stock:
            trials.change_kept(entries, name, trials.copy_from(trials.no_edit(), list(in_file)))
    for name, typed in entries.typed.items():
        if name in new and name not in stock:
            differs = named.map(typed).ne(table[name].array[rows])
            differs &= pairs.changed(old, new, name)[rows]
            if len(outranked := named[differs & named.isin(list(typed))].drop_duplicates()):
                change.warnings.append(
                    f"The file has a new “{_label(name)}” for {name_some(outranked.to_list(), 5)}, "
                    "but the value that you typed stays. Clear yours to use the file's."
                )
    return change


def _items_outcome(old: pd.DataFrame, new: pd.DataFrame, pairs: RowPairs) -> list[str]:
    known = pairs.in_file & (pairs.old >= 0)
    changed = {name: int((pairs.changed(old, new, name) & known).sum()) for name in new}
    counts = [f"“{_label(name)}” for {n:,}" for name, n in changed.items() if n and name != "item"]
    matched = count_of(int(known.sum()), "item")
    done = [f"Of {matched}, changed {', '.join(counts)}." if counts else "No value changed."]
    if len(added := labels_of(new)[pairs.new[pairs.old < 0]].to_list()):
        done.append(f"Added {count_of(len(added), 'item')} ({name_some(added, 5)}).")
    if others := int((~pairs.in_file).sum()):
        done.append(f"Not in the file, and left as they were: {count_of(others, 'item')}.")
    if blank := [f"“{_label(name)}”" for name in pairs.blanks_kept(old, new)]:
        done.append(f"Where the file is blank, the earlier value stays: {', '.join(blank)}.")
    return done


def _dropped(outdated: list[Override]) -> list[str]:
    nouns = dict.fromkeys(overrides.FOR_TODAY, "edited order line")
    nouns[overrides.OPEN_ORDER] = "typed open order"
    counts = Counter(nouns.get(override.field, "typed stock figure") for override in outdated)
    listed = " and ".join(count_of(count, noun) for noun, count in counts.items())
    items = list(dict.fromkeys(override.item for override in outdated))
    return [f"Dropped as out of date: {listed} ({name_some(items, 5)})."] if outdated else []


def _label(name: str) -> str:
    return ITEM_COLUMNS[name].label if name in ITEM_COLUMNS else name
