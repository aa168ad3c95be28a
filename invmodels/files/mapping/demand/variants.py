"""The variants of a product: a column that tells them apart, and rows that repeat their sum."""

from dataclasses import replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.files.demand.options import Options
from invmodels.files.demand.rows import Rows
from invmodels.files.formats.grid import EMPTY
from invmodels.files.mapping import header_words
from invmodels.files.mapping.demand.item_columns import items_with_several
from invmodels.files.mapping.demand.item_names import name_columns
from invmodels.files.mapping.draft import Draft
from invmodels.files.mapping.header_words import WORDS
from invmodels.files.tables.mapping import IGNORE


def with_variants(draft: Draft, rows: Rows, options: Options) -> Rows:
    """Variants of a name are kept apart. Those of a code, and mere sizes, are in doubt."""
    table, layout = rows.table, rows.layout
    ranks = {c: header_words.variant_rank(table.labels[c]) for c in layout.spare(table)}
    found = [column for column, rank in ranks.items() if 0 < rank == max(ranks.values())]
    named = max(ranks.values(), default=0) == header_words.VARIANT
    worded = [column for column in found if header_words.has(table.labels[column], "name")]
    columns = draft.having("variant") or ((worded or found)[:1] if named else found)
    if not columns or not layout.items:
        return rows
    codes = table.body.codes[:, columns]
    codes = np.where(table.body.texts.matching(codes, f"^{WORDS.pattern('no_variant')}$"), 0, codes)
    variant = np.where(codes.any(axis=1) & rows.data, table.group_rows(columns) + 1, 0)
    parents, children = _repeats(rows, variant > 0)
    several = len(items_with_several(variant, rows.item)) and options.item_column is None
    coded = header_words.item_rank(table.labels[layout.items[0]]) in header_words.CODED
    sure = (named and not coded) or parents.any() or not several
    apart = (named and not coded and options.item_column is None) or (not sure and named == coded)
    for column in columns:
        if options.variants:
            draft.give(column, "variant" if options.variants == "apart" else IGNORE)
        doubt = "" if sure else "Each kind may be stocked as an item of its own, or not."
        draft.assign(column, "variant" if apart else IGNORE, doubt)
    for column in (c for c in draft.free() if ranks.get(c) and table.kinds[c] != EMPTY):
        kinds = table.group_rows(layout.items + columns)
        if not len(items_with_several(table.cells(column), kinds)):
            draft.assign(column, IGNORE)
    apart = bool(draft.having("variant"))
    # Where each variant has a code of its own, the product's row is the one too many.
    if apart or not np.isin(rows.item[children], rows.item[parents]).all():
        left_out = {"as the sums of their variants": parents}
    else:
        left_out = {"as variants that their product's row already holds": children}
    rows = replace(rows, left_out=rows.left_out | left_out)
    return _apart(rows, codes) if apart else rows


def _repeats(rows: Rows, is_variant: Mask) -> tuple[Mask, Mask]:
    """Return the rows of products that equal the sum of their variants' rows, and those rows."""
    table, layout, dates = rows.table, rows.layout, rows.dates.parts
    nothing, plain = np.zeros_like(is_variant), rows.data & ~is_variant
    if not plain.any() or not is_variant.any():
        return nothing, nothing
    own, period = rows.quantity, dates.index * 32 + dates.day
    for product in [rows.item, *map(table.cells, name_columns(table, layout))]:
        keys = pd.DataFrame({0: product, 1: period, 2: table.group_rows(layout.places)})
        group = keys.groupby([0, 1, 2], sort=False).ngroup().to_numpy()
        wholes, parts = (np.bincount(group, which) for which in (plain, is_variant))
        whole, total = (np.bincount(group, own * which) for which in (plain, is_variant))
        both = (wholes == 1) & (parts > 0)
        fits = both & np.isclose(whole, total, rtol=1e-3)
        # Two orders of 1 on one day are equal by chance.
        if (parts[fits] > 1).any() and fits.sum() >= 0.7 * ((wholes > 0) & (parts > 0)).sum():
            return plain & both[group], is_variant & both[group]
    return nothing, nothing


def _apart(rows: Rows, codes: Ints) -> Rows:
    keys = pd.DataFrame(np.column_stack([rows.item, codes]))
    item = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    first = np.unique(item, return_index=True)[1]
    names = pd.Series(rows.names[rows.item[first]], dtype="str")
    same, distinct = pd.factorize(rows.table.body.extend_names(names, codes[first].T))
    return replace(rows, item=np.where(rows.item >= 0, same[item], -1), names=pd.Index(distinct))
