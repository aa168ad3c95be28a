"""Quantities in several units: boxes and pieces are never added as they stand."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import name_some
from invmodels.core.item_keys import CODE_JOIN
from invmodels.core.measures import COUNT, measure_of
from invmodels.files.demand.layout import COUNTED
from invmodels.files.demand.options import Options
from invmodels.files.demand.rows import Rows
from invmodels.files.formats.grid import NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.mapping.demand.item_columns import items_with_several
from invmodels.files.mapping.draft import Draft
from invmodels.files.mapping.header_words import WORDS, has
from invmodels.files.mapping.vocabulary import plain
from invmodels.files.tables.mapping import IGNORE

_APART = {"apart": "Keep each unit as an item of its own", "sum": "Add them as they stand"}
_USUAL = {"usual": "Convert to the unit of most of its rows", "sum": "Add them as they stand"}


def with_units(draft: Draft, rows: Rows, options: Options) -> Rows:
    """Convert by the file's own factor, or by a fixed one, as from dozens. Otherwise ask."""
    _assign_units(draft, rows.layout.quantities[0])
    if draft.having("factor") or not (found := _units_of_cells(draft, rows)):
        return rows
    unit, names, written = found
    known = [measure_of(name) for name in names]
    measures, sizes = (np.array(part) for part in zip(*known, strict=True))
    measure, size, pieces = pd.factorize(measures)[0][unit], sizes[unit], measures[unit] == COUNT
    item = np.broadcast_to(np.where(_counted(draft, rows), rows.item, -1)[:, None], unit.shape)
    mixed = np.isin(
        item,
        items_with_several(((pd.factorize(sizes)[0] + 1)[unit] * (unit > 0)).ravel(), item.ravel()),
    )
    # "2 dozen" is 24. An item whose column of units always says dozen is counted in dozens.
    scale = np.where(pieces & (mixed | written), size, 1.0)
    usual = _usual_size(item, measure, size, mixed & ~pieces)
    if (weighed := mixed & ~pieces & (size != usual)).any():
        items = name_some(rows.names[np.unique(item[weighed])])
        question = f"Given in larger and smaller units: {items}. Stock must be in the same unit."
        if draft.ask("unit_sizes", question, _USUAL, "usual") == "usual":
            scale = np.where(weighed, size / usual, scale)
    if (scale != 1).any():
        converted = name_some([names[at] for at in np.unique(unit[scale != 1])])
        note = f"Quantities in {converted} are converted."
        rows = replace(rows, sizes=scale, notes=[*rows.notes, note])
    unlike = items_with_several(measure.ravel(), item.ravel())
    if not rows.layout.heads:
        # A converted cell is in the unit of its item's others or, if there are none, in pieces.
        final = np.where(scale == 1, unit, np.where(pieces, len(names), 0))
        rows = replace(rows, units=_own_units(rows.names, item, final, [*names, COUNT]))
    if not len(unlike):
        return rows
    items = name_some(rows.names[unlike])
    question = f"Counted in more than one unit, with no factor between them: {items}."
    choices = _APART if unit.shape[1] == 1 or not written else {"sum": _APART["sum"]}
    # Under "Unit", a hospital may list its wards.
    guess = next(iter(choices)) if written or any(each.is_known for each in known) else "sum"
    if draft.ask("mixed_units", question, choices, guess) == "sum":
        return replace(rows, notes=[*rows.notes, question])
    own = np.where(np.isin(rows.item, unlike), measure.max(axis=1), 0)
    labels = pd.Series(np.array(names, object)[unit.max(axis=1)]).groupby(own).first()
    of_row, pairs = pd.factorize(pd.MultiIndex.from_arrays([rows.item, own]))
    codes = pd.Index([rows.names[i] + (CODE_JOIN + labels[m] if m else "") for i, m in pairs])
    return replace(rows, item=np.where(rows.item < 0, -1, of_row), names=codes)


def _assign_units(draft: Draft, quantity: int) -> None:
    """Of several columns of units, take the one after the quantity, or else the first."""
    table, labels = draft.table, draft.table.labels
    converted = WORDS.is_just("base_quantity", labels[quantity])
    units = [c for c in draft.free() if table.kinds[c] == TEXT and _names_unit(labels[c])]
    for column in sorted(
        units, key=lambda c: (has(labels[c], "stock") != converted, c != quantity + 1)
    ):
        is_own = not draft.having("unit") and has(labels[column], "stock") >= converted
        draft.assign(column, "unit" if is_own else IGNORE)
    for column in draft.free():
        if table.kinds[column] == NUMBER and WORDS.is_just("factor_header", labels[column]):
            doubt = "" if converted or draft.having("unit") else "No column gives a unit."
            draft.assign(column, IGNORE if converted else "factor", doubt)


def _names_unit(label: str) -> bool:
    return header_words.is_only(label, "unit", "links of_quantity may_be_money stock")


def _counted(draft: Draft, rows: Rows) -> Mask:
    """Mark the rows that are demand. That a receipt is in boxes does not matter."""
    counted, mapping = rows.live, draft.mapping()
    for column, found in rows.types.items():
        counted = counted & mapping.marks(rows.table.names[column], found, *COUNTED)
    return counted


def _units_of_cells(draft: Draft, rows: Rows) -> tuple[Ints, list[str], bool] | None:
    """Return each quantity's place among the units, their names, and whether the cells say them."""
    table, texts = rows.table, rows.table.body.texts
    cells = table.body.codes[:, rows.layout.quantities]
    units = texts.numbers.units
    said = {code: units[code] for code in units.keys() & texts.distinct(cells).tolist()}
    if not (written := bool(said)):
        if not draft.having("unit"):
            return None
        cells = np.broadcast_to(table.cells(draft.having("unit")[0])[:, None], cells.shape)
        present = texts.distinct(cells[:, 0])
        said = dict(zip(present.tolist(), texts.of(present), strict=True))
    places, names = pd.factorize(np.array(["", *map(plain, said.values())], object))
    if len(names) < 2:
        return None
    unit = np.zeros(len(texts), np.intp)
    unit[list(said)] = places[1:]
    return unit[cells], names.tolist(), written


def _own_units(codes: pd.Index, item: Ints, unit: Ints, names: list[str]) -> dict[str, str]:
    """Return the unit of each item whose rows all have the same one."""
    item, unit = item.ravel(), unit.ravel()
    same = pd.factorize(pd.Series(map(measure_of, names)))[0]
    own, given = np.zeros(len(codes), np.intp), (unit > 0) & (item >= 0)
    own[item[given]] = unit[given]
    own[items_with_several(same[unit], item)] = 0
    at = np.flatnonzero(own)
    return dict(zip(codes[at].to_list(), (names[one] for one in own[at]), strict=True))


def _usual_size(item: Ints, measure: Ints, size: Floats, mixed: Mask) -> Floats:
    """Return the size of the unit that most of each mixed item's rows have."""
    usual = np.ones(size.shape)
    by_item = pd.Series(size[mixed]).groupby([item[mixed], measure[mixed]])
    usual[mixed] = by_item.transform(lambda sizes: sizes.mode().max())
    return usual
