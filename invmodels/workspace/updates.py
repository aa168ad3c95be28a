"""Take a new file into a workspace, and undo that. A file that fails changes nothing."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from invmodels.core.columns import ITEM_COLUMNS
from invmodels.core.errors import count_of, name_some
from invmodels.workspace import overrides, stock_age
from invmodels.workspace.add_periods import Overlap
from invmodels.workspace.demand_update import DemandUpdate, span, tables_of
from invmodels.workspace.join_files import join_files, with_demand
from invmodels.workspace.new_file import NewFile
from invmodels.workspace.stock_age import STOCK_COLUMNS
from invmodels.workspace.update_items import RowPairs, pair_rows
from invmodels.workspace.workspace import (
    TABLES_OF,
    LastUpload,
    Override,
    Source,
    Tables,
    Workspace,
)


@dataclass
class _Change:
    tables: Tables
    outcome: list[str]
    warnings: list[str] = field(default_factory=list)
    outdated: list[Override] = field(default_factory=list)
    stock_count: int | None = None


def take_file(
    space: Workspace, file: NewFile, overlap: Overlap = "new", *, instead_of_last: bool = False
) -> LastUpload:
    """Add a demand file's periods, or an item file's columns and items; other files replace.

    With `overlap` as "replace", those two replace as well.
    """
    draft = before_last_upload(space, file.kind) if instead_of_last else space.copy()
    draft.show_sample(None)
    kind, entries, as_of = file.kind, draft.entries, draft.entries.as_of
    if kind == "history":
        change = _demand(draft, file, overlap)
    elif kind == "items":
        change = _items(draft, file.reading.table, replacing=overlap == "replace")
    else:
        change = _Change({kind: file.reading.table}, [])
        if kind == "open_orders":
            change.outdated = overrides.of_fields(entries, [overrides.OPEN_ORDER])
            end = stock_age.end_of(draft)
            change.stock_count = stock_age.count_now(
                entries, end, may_be_early=kind in draft.sources
            )
    for override in change.outdated:
        overrides.drop(entries, override)
    last = LastUpload(
        file.name,
        change.outcome + file.notes + _dropped(change.outdated),
        change.warnings,
        {name: getattr(draft, name) for name in TABLES_OF[kind]},
        draft.sources.get(kind),
        change.outdated,
        as_of,
    )
    source = Source(file.name, list(file.reading.notes), change.stock_count)
    draft.set_tables(kind, change.tables, source)
    files = with_demand(join_files(draft), None)  # raises if the files do not fit together
    overrides.follow_spelling(entries, pd.Index(files.table["item"].unique()))
    draft.last_uploads[kind] = last
    draft.reading_choices.pop(file.layout, None)
    if file.lasting_choices:
        draft.reading_choices[file.layout] = file.lasting_choices
    vars(space).update(vars(draft))
    return last


def remove_file(space: Workspace, kind: str) -> None:
    """Unload one kind of file, in a way that can be undone."""
    tables = {name: getattr(space, name) for name in TABLES_OF[kind]}
    source = space.sources.get(kind)
    space.last_uploads[kind] = LastUpload("", ["Removed."], [], tables, source, [], None)
    space.set_tables(kind, {}, None)


def undo_upload(space: Workspace, kind: str) -> None:
    vars(space).update(vars(before_last_upload(space, kind)))


def before_last_upload(space: Workspace, kind: str) -> Workspace:
    """Return a copy without the last file of one kind. What was typed since stays."""
    draft = space.copy()
    if last := draft.last_uploads.get(kind):
        draft.set_tables(kind, last.tables_before, last.source_before)
        del draft.last_uploads[kind]
        typed = {(o.item, o.field, o.period) for o in overrides.listed(draft.entries)}
        for override in last.dropped:
            if (override.item, override.field, override.period) not in typed:
                overrides.put(draft.entries, override)
        draft.entries.as_of = draft.entries.as_of or last.as_of_before
        overrides.follow_spelling(draft.entries, pd.Index(join_files(draft).table["item"].unique()))
    return draft


def _demand(draft: Workspace, file: NewFile, overlap: Overlap) -> _Change:
    if draft.history is None or overlap == "replace":
        replaced = [] if draft.history is None else [span(file.reading.table.columns)]
        change = _Change(tables_of(file), [f"Replaced the history with {s}." for s in replaced])
    else:
        update = DemandUpdate(draft, file)
        change = _Change(update.tables(overlap), update.outcome(overlap), update.warnings)
    end = stock_age.history_end(change.tables.get("weekly_history"), change.tables["history"])
    if stock_age.is_before(stock_age.end_of(draft), end):
        change.outdated = overrides.of_fields(draft.entries, [overrides.ORDER_NOW])
        if (draft.entries.as_of or "") < end:
            draft.entries.as_of = None
    stock_age.history_will_end(draft, end)
    return change


def _items(draft: Workspace, new: pd.DataFrame, *, replacing: bool) -> _Change:
    old, entries = None if replacing else draft.items, draft.entries
    stock = [name for name in STOCK_COLUMNS if name in new]
    if old is None:
        pairs, table = RowPairs(np.full(len(new), -1), np.arange(len(new))), new
        replaced = ["Replaced the item table."] if draft.items is not None else []
        change = _Change({"items": table}, replaced)
    else:
        pairs = pair_rows(old, new)
        table = pairs.merged(old, new)
        change = _Change({"items": table}, _items_outcome(old, new, pairs))
        if not (pairs.in_file & (pairs.old >= 0)).any():
            change.warnings.append(
                "None of the file's items was in the item table, so all were added. If they are "
                "the same items, undo this and check how the two files spell them."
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

    named = join_files(replace(draft, items=table)).table["item"].iloc[: len(table)]
    in_file = set(named[pairs.in_file])
    if stock:
        fields = [*stock, overrides.ORDER_NOW, *(["due_date"] if "on_order" in stock else [])]
        change.outdated = [o for o in overrides.of_fields(entries, fields) if o.item in in_file]
        for name in set(stock) & set(entries.edits):
            entries.edits[name] = {i: v for i, v in entries.edits[name].items() if i not in in_file}
    for name, typed in entries.typed.items():
        if name in new and name not in stock:
            differs = named.map(typed).ne(table[name]) & pairs.changed(old, new, name)
            if len(outranked := named[differs & named.isin(list(typed))]):
                change.warnings.append(
                    f"The file has a new “{_label(name)}” for {name_some(outranked.to_list(), 5)}, "
                    "but the value that you typed stays. Undo yours to use the file's."
                )
    return change


def _items_outcome(old: pd.DataFrame, new: pd.DataFrame, pairs: RowPairs) -> list[str]:
    known = pairs.in_file & (pairs.old >= 0)
    changed = {name: int((pairs.changed(old, new, name) & known).sum()) for name in new}
    counts = [f"“{_label(name)}” for {n:,}" for name, n in changed.items() if n and name != "item"]
    matched = count_of(int(known.sum()), "item")
    done = [f"Of {matched}, changed {', '.join(counts)}." if counts else "No value changed."]
    if len(added := new["item"].iloc[pairs.new[pairs.old < 0]].to_list()):
        done.append(f"Added {count_of(len(added), 'item')} ({name_some(added, 5)}).")
    if others := int((~pairs.in_file).sum()):
        done.append(f"Not in the file, and left as they were: {count_of(others, 'item')}.")
    if blank := [f"“{_label(name)}”" for name in pairs.blanks_kept(old, new)]:
        done.append(f"Where the file is blank, the earlier value stays: {', '.join(blank)}.")
    return done


def _dropped(outdated: list[Override]) -> list[str]:
    nouns = {overrides.ORDER_NOW: "edited order line", overrides.OPEN_ORDER: "typed open order"}
    counts = Counter(nouns.get(override.field, "typed stock figure") for override in outdated)
    listed = " and ".join(count_of(count, noun) for noun, count in counts.items())
    items = list(dict.fromkeys(override.item for override in outdated))
    return [f"Dropped as out of date: {listed} ({name_some(items, 5)})."] if outdated else []


def _label(name: str) -> str:
    return ITEM_COLUMNS[name].label if name in ITEM_COLUMNS else name
