"""The variants of a product: a column that tells them apart, and rows that repeat their sum."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints, Mask
from invmodels.core.errors import name_some
from invmodels.files.demand.item_names import RowItems, name_columns
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.options import Options
from invmodels.files.demand.record_notes import items_with_several
from invmodels.files.demand.row_labels import LabelledRows
from invmodels.files.formats.grid import NUMBER, TEXT
from invmodels.files.mapping import header_words
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.table import Table


class Variants(NamedTuple):
    """The items once variants are kept apart or summed, and the rows that would count twice."""

    items: RowItems
    left_out: dict[str, Mask]
    choice: str | None
    columns: list[int]  # those that have become part of the items' names


def read_variants(rows: LabelledRows, layout: Layout, options: Options) -> Variants:
    """Variants of a name are kept apart. Those of a code, and mere sizes, are asked about."""
    table, items = rows.table, rows.items
    ranks = {
        c: header_words.variant_rank(table.labels[c]) for c in layout.spare(table, TEXT, NUMBER)
    }
    columns = [column for column, rank in ranks.items() if 0 < rank == max(ranks.values())]
    if not columns or not layout.items:
        return Variants(items, {}, options.variants, [])
    named = max(ranks.values()) == header_words.VARIANT
    worded = [column for column in columns if header_words.is_name(table.labels[column])]
    columns = (worded or columns)[:1] if named else columns
    codes = table.body.codes[:, columns]
    codes = np.where(
        table.body.texts.matching(codes, r"^(-+|default title|all|semua|total)$"), 0, codes
    )
    variant = np.where(codes.any(axis=1) & rows.data, table.group_rows(columns) + 1, 0)
    several = items.names[items_with_several(variant, items.item)]
    parents, children = _repeats(rows, layout, variant > 0)
    heading, choice = table.quoted(columns), options.variants
    if choice is None and len(several) and options.item_column is None:
        coded = header_words.item_rank(table.labels[layout.items[0]]) in header_words.CODED
        if named and not coded:
            choice = "apart"
        elif named == coded and not parents.any():
            raise Ambiguous(
                f"Some items, such as {name_some(several, 3)}, come in several kinds by {heading}. "
                "Is each kind stocked as an item of its own?",
                "variants",
                ["apart", "sum"],
            )
    # Where each variant has a code of its own, the product's row is the one too many.
    own_rows = choice == "apart" or not np.isin(items.item[children], items.item[parents]).all()
    left_out = (
        {"as the sums of their variants": parents}
        if own_rows
        else {"as variants that their product's row already holds": children}
    )
    if choice == "apart":
        note = f"Each item is kept apart by {heading} (see `variants`)."
        items = _apart(table, items, codes)
    else:
        note = f"Demand is summed over {heading}. To plan for each, set `variants` to apart."
    notes = [note] if len(several) or choice == "apart" else []
    items = items._replace(notes=items.notes + notes)
    return Variants(items, left_out, choice, columns if choice == "apart" else [])


def _repeats(rows: LabelledRows, layout: Layout, is_variant: Mask) -> tuple[Mask, Mask]:
    """Return the rows of products that equal the sum of their variants' rows, and those rows."""
    table, dates = rows.table, rows.dates.parts
    nothing, plain = np.zeros_like(is_variant), rows.data & ~is_variant
    if not plain.any() or not is_variant.any():
        return nothing, nothing
    own, period = np.nansum(rows.values, axis=1), dates.index * 32 + dates.day
    for product in [
        rows.items.item,
        *(table.cells(column) for column in name_columns(table, layout)),
    ]:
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


def _apart(table: Table, items: RowItems, codes: Ints) -> RowItems:
    keys = pd.DataFrame(np.column_stack([items.item, codes]))
    item = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    first = np.unique(item, return_index=True)[1]
    names = pd.Series(items.names[items.item[first]], dtype="str")
    same, distinct = pd.factorize(table.body.extend_names(names, codes[first].T))
    return items._replace(item=np.where(items.item >= 0, same[item], -1), names=pd.Index(distinct))
