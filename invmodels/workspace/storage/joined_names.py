"""Give its keys to a workspace that was saved with names such as "Bolt | North".

Such a name may as well be a variant's, "Shirt | Red". The item table's locations, and how the
planner had the files read, tell which. This is the only place where a name is taken apart.
"""

import re
from collections.abc import Container
from dataclasses import dataclass, replace

import pandas as pd

from invmodels.core.item_codes import match_codes
from invmodels.core.item_keys import CODE_JOIN, KEY, full_codes, key_index, keys_of
from invmodels.workspace.edits.following import follow
from invmodels.workspace.join_files import join_files
from invmodels.workspace.storage.changes import rewrite_every_state
from invmodels.workspace.workspace import TABLES, TABLES_OF, Workspace

_KEPT_APART = re.compile(r"kept apart by .*\(see `(locations|variants)`\)")


def has_joined_names(parts: Container[str]) -> bool:
    return "entries.former_keys" not in parts


def split_names(space: Workspace) -> None:
    """Migrate a workspace, and each state that its list of changes can go back or forward to."""
    tables = [getattr(space, name) for name in TABLES]
    tables += [table for change in space.changes for table in change.tables.values()]
    if any(table is not None and _may_be_located(table) for table in tables):
        rewrite_every_state(space, _Migration({}, {}).of)


def _may_be_located(table: pd.DataFrame) -> bool:
    if isinstance(table.columns, pd.PeriodIndex):
        return bool(table.index.str.contains(CODE_JOIN, regex=False).any())
    return "location" in table


@dataclass(frozen=True)
class _Migration:
    """The states share their tables, so each is converted once and stays shared."""

    converted: dict[int, pd.DataFrame]
    rows: dict[tuple[int, ...], tuple[dict[str, list[str]], pd.DataFrame]]

    def of(self, space: Workspace) -> None:
        files = tuple(id(getattr(space, name)) for name in TABLES)
        known = _old_keys(space) if files not in self.rows else self.rows[files][0]
        for name in (*TABLES_OF["history"], "requirements"):
            if (table := getattr(space, name)) is not None and known:
                if id(table) not in self.converted:
                    self.converted[id(table)] = table.set_axis(key_index(_keys(table.index, known)))
                setattr(space, name, self.converted[id(table)])
        if files not in self.rows:
            self.rows[files] = known, join_files(space).table
        entries = space.entries
        settings = space.settings if space.own_settings is None else space.own_settings
        if space.has_data:
            follow(entries, settings, known, self.rows[files][1])
        entries.accepted_plans = [
            replace(plan, table=self._plan(plan.table, known)) for plan in entries.accepted_plans
        ]

    def _plan(self, table: pd.DataFrame, known: dict[str, list[str]]) -> pd.DataFrame:
        if id(table) not in self.converted:
            keys = keys_of(table)
            keys = keys.mask(keys["item"].isin(list(known)), _keys(keys["item"], known), axis=0)
            changed = not keys.equals(keys_of(table))
            self.converted[id(table)] = table.assign(**keys) if changed else table
        return self.converted[id(table)]


def _keys(names: pd.Index | pd.Series, known: dict[str, list[str]]) -> pd.DataFrame:
    return pd.DataFrame([known.get(name, [name, ""]) for name in names], columns=KEY, dtype="str")


def _old_keys(space: Workspace) -> dict[str, list[str]]:
    """Return the code and the location of each name that held a location."""
    rows = keys_of(pd.DataFrame({"item": []}) if space.items is None else space.items)
    known: dict[str, list[str]] = {}
    for kind in ("history", "requirements"):
        if (table := getattr(space, kind)) is not None:
            known |= _split(table.index, rows, _place_of_location(space, kind))
    # An item table's row was named so too, if its code was repeated or the history did it.
    located, names = rows[rows["location"] != ""], pd.Index(list(known), dtype="str")
    joined = full_codes(located)
    named = rows["item"].duplicated(keep=False)[located.index] | (match_codes(joined, names) >= 0)
    if space.usage is not None and known:  # the materials had their products' locations
        named |= True
        for material in space.usage["material"].unique():
            pairs = [[material, place] for place in {place for _, place in known.values()}]
            known |= {CODE_JOIN.join(pair): pair for pair in pairs}
    return known | dict(zip(joined[named], located[named].to_numpy().tolist(), strict=True))


def _place_of_location(space: Workspace, kind: str) -> int | None:
    """Return how many parts of a name came before its location, if the files were read so."""
    source = space.sources.get(kind)
    noted = {
        found for note in (source.notes if source else ()) for found in _KEPT_APART.findall(note)
    }
    remembered = [
        choices
        for layout, choices in space.reading_choices.items()
        if layout.startswith(kind) and choices.get("locations") == "apart"
    ]
    # The option does nothing to a file that has variants and no location.
    if "locations" not in noted and (noted or not remembered):
        return None
    columns = remembered[-1].get("item_column") if remembered else None
    return len(columns) if isinstance(columns, list) and columns else 1


def _split(names: pd.Index, rows: pd.DataFrame, usual: int | None) -> dict[str, list[str]]:
    """A variant came after the location, as in "Shirt | North | Red"."""
    places, pairs = set(rows["location"]), set(zip(rows["item"], rows["location"], strict=True))
    found = {}
    for name in names:
        parts = name.split(CODE_JOIN)
        keys = [
            (CODE_JOIN.join(parts[:at] + parts[at + 1 :]), parts[at]) for at in range(1, len(parts))
        ]
        likely = [key for key in keys if key in pairs]
        if usual:
            likely += [key for key in keys if key[1] in places] + keys[usual - 1 : usual]
        if likely:
            found[name] = list(likely[0])
    # Two names must not become one key.
    clashes = pd.Series(map(tuple, found.values()), list(found), object).duplicated()
    return {name: key for name, key in found.items() if not clashes[name]}
