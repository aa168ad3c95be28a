"""Quantities in several units: boxes and pieces are never added as they stand."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.core.errors import name_some
from invmodels.core.item_keys import CODE_JOIN
from invmodels.files.demand.options import Options
from invmodels.files.demand.rows import Rows
from invmodels.files.formats.grid import NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.mapping.demand.item_columns import items_with_several
from invmodels.files.mapping.draft import Draft
from invmodels.files.mapping.header_words import WORDS
from invmodels.files.mapping.vocabulary import plain
from invmodels.files.tables.mapping import IGNORE

_UNITS = {
    word: (name.split()[0], float(name.split()[1]))
    for name, words in WORDS.sections["units"].items()
    for word in words.split()
}
_CHOICES = {"apart": "Keep each unit as an item of its own", "sum": "Add them as they stand"}


def with_units(draft: Draft, rows: Rows, options: Options) -> Rows:
    """Convert by the file's own factor, or by a fixed one, as from dozens. Otherwise ask."""
    table = rows.table
    for column in draft.free():
        label, kind = table.labels[column], table.kinds[column]
        if kind == TEXT and header_words.is_unit(label.replace("Stock", "").replace("stock", "")):
            # A second column of units is that of the stock, or of another quantity.
            nearer = draft.having("unit") and column != rows.layout.quantities[0] + 1
            if nearer or not header_words.is_unit(label) or draft.has_given("unit"):
                draft.assign(column, IGNORE)
            else:
                for other in draft.having("unit"):
                    draft.assign(other, IGNORE)
                draft.assign(column, "unit")
        elif kind == NUMBER and WORDS.is_just("factor_header", label):
            converted = WORDS.is_just("base_quantity", table.labels[rows.layout.quantities[0]])
            draft.assign(column, IGNORE if converted else "factor")
    if WORDS.is_just("base_quantity", table.labels[rows.layout.quantities[0]]):
        for column in draft.having("unit"):
            draft.assign(column, IGNORE)
    if draft.having("factor") or not (found := _units_of_cells(draft, rows)):
        return rows
    unit, names, written = found
    measures, sizes = zip(
        *(_UNITS.get(name, (name.rstrip("s"), 1.0)) for name in names), strict=True
    )
    measure, size = pd.factorize(np.array(measures, object))[0][unit], np.array(sizes)[unit]
    item = np.broadcast_to(np.where(rows.live, rows.item, -1)[:, None], unit.shape)
    pieces = np.array(measures)[unit] == "piece"
    # "2 dozen" is 24. An item whose unit is always the dozen is counted in dozens.
    mixed = np.isin(item, items_with_several((size * (unit > 0)).astype(int).ravel(), item.ravel()))
    scale = np.where(pieces, size, size / _usual_size(item, measure, size, mixed))
    scale = np.where(mixed | (pieces & written), scale, 1.0)
    if (scale != 1).any():
        note = f"Quantities in {name_some([names[at] for at in np.unique(unit[scale != 1])])} are"
        rows = replace(rows, sizes=scale, notes=[*rows.notes, f"{note} put in their item's unit."])
    if not len(unlike := items_with_several(measure.ravel(), item.ravel())):
        return rows
    items = name_some(rows.names[unlike])
    question = f"Counted in more than one unit, with no factor between them: {items}."
    guess = "apart" if unit.shape[1] == 1 or not written else "sum"
    if draft.ask("mixed_units", question, _CHOICES, guess) == "sum":
        return replace(rows, notes=[*rows.notes, question])
    own = np.where(np.isin(rows.item, unlike), measure.max(axis=1), 0)
    labels = pd.Series(np.array(names, object)[unit.max(axis=1)]).groupby(own).first()
    of_row, pairs = pd.factorize(pd.MultiIndex.from_arrays([rows.item, own]))
    codes = [rows.names[i] + (CODE_JOIN + labels[m] if m else "") for i, m in pairs]
    return replace(
        rows, item=np.where(rows.item < 0, -1, of_row), names=pd.Index(codes, dtype="str")
    )


def _units_of_cells(draft: Draft, rows: Rows) -> tuple[Ints, list[str], bool] | None:
    """Return each quantity's place among the units, their names, and whether the cells say them."""
    table, texts = rows.table, rows.table.body.texts
    cells = table.body.codes[:, rows.layout.quantities]
    said = texts.numbers.units
    said = (
        {code: said[code] for code in texts.distinct(cells).tolist() if code in said}
        if said
        else {}
    )
    if not (written := bool(said)):
        if not draft.having("unit"):
            return None
        cells = np.broadcast_to(table.cells(draft.having("unit")[0])[:, None], cells.shape)
        present = texts.distinct(cells[:, 0])
        said = dict(zip(present.tolist(), texts.of(present), strict=True))
    places, names = pd.factorize(np.array(["", *map(plain, said.values())], object))
    if len(names) < 3 and not written:
        return None
    unit = np.zeros(len(texts), np.intp)
    unit[list(said)] = places[1:]
    return unit[cells], names.tolist(), written


def _usual_size(item: Ints, measure: Ints, size: Floats, mixed: np.ndarray) -> Floats:
    """Return the size of the unit that most of each mixed item's rows have."""
    usual = np.ones(size.shape)
    by_item = pd.Series(size[mixed]).groupby([item[mixed], measure[mixed]])
    usual[mixed] = by_item.transform(lambda sizes: sizes.mode().max())
    return usual
