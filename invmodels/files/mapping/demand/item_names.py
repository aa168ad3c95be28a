"""Give each row of a demand table its item."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import count_of, name_some
from invmodels.files.demand.layout import Layout
from invmodels.files.formats.grid import TEXT
from invmodels.files.mapping import header_words, total_rows
from invmodels.files.mapping.demand.item_columns import go_together
from invmodels.files.mapping.draft import Draft
from invmodels.files.tables.table import Table


class RowItems(NamedTuple):
    """The cells that form each row's code, and the rows that head a group."""

    table: Table  # with its items and locations written out
    parts: list[Ints]
    headings: Mask


def rounded_code_notes(names: pd.Index | pd.Series) -> list[str]:
    """A spreadsheet saves a barcode as it shows it, so that different items get one name."""
    rounded = names[names.str.fullmatch(r"\d[.,]\d+[eE]\+\d\d")]
    note = (
        "A spreadsheet has rounded these codes, so each may stand for several items: "
        f"{name_some(rounded.unique())}. Export the file again with its codes as text."
    )
    return [note] if len(rounded) else []


def items_of_rows(
    draft: Draft, table: Table, layout: Layout, values: Floats, dated: Mask, totals: Mask
) -> RowItems:
    body, labels, notes = table.body, layout.spare(table, TEXT), []
    data = ~np.isnan(values).all(axis=1) & dated & ~totals
    headings = np.zeros(len(body), bool)
    if layout.across is not None:
        # A row with no label at all is a total, not more of the item above.
        beside = [*layout.keys, *labels]
        data &= body.codes[:, beside].any(axis=1)
    # A row with a description of its own is another item, whose code is missing.
    descriptions = [c for c in name_columns(table, layout) if c not in draft.given]
    descriptions = [c for c in descriptions if _follows_codes(table, layout, c)]
    descriptions = draft.having("description") + descriptions
    described = body.codes[:, descriptions].any(axis=1)
    choice, apart = draft.answers.get("empty_labels"), draft.answers.get("locations") == "apart"
    for column in layout.items + (layout.places if apart else []):
        cells = table.cells(column)
        if choice != "skip" and not cells.all():
            often = layout.across is not None or (cells[data] == 0).sum() > 0.3 * data.sum()
            if often or choice == "above":
                cells = total_rows.fill_down(cells, data & ~described, always=choice == "above")
        table = table.filled_from_above(column, cells)
    parts = [table.cells(column) for column in layout.items]
    for column in descriptions if layout.items else ():
        draft.assign(column, "description")
    if layout.items and choice != "skip" and (uncoded := data & described & (parts[0] == 0)).any():
        parts[0] = _by_name(parts[0], body.codes[:, descriptions], uncoded)
        notes.append(
            f"Where {table.quoted(layout.items[:1])} is empty, the item is known by "
            f"{table.quoted(descriptions)}: {count_of(int(uncoded.sum()), 'row')}."
        )
    if not layout.items and layout.is_long:
        headings, cells = _sections(table, layout, dated, totals)
        if headings.any():
            notes.append("Each item is named by the heading above its rows.")
            parts = [cells]
    elif len(layout.items) == 1 and layout.across is not None:
        headings, parts, more = _groups(table, layout, parts, values, totals)
        notes += more
    return RowItems(table.noting(*notes), parts, headings)


def name_columns(table: Table, layout: Layout) -> list[int]:
    """Return the columns that name the item in words, beside the one that is read."""
    ranks = {c: header_words.item_rank(table.labels[c]) for c in layout.spare(table, TEXT)}
    naming = (header_words.THING, header_words.NAME, header_words.BARE_NAME)
    return sorted((c for c in ranks if ranks[c] in naming), key=lambda column: -ranks[column])


def _follows_codes(table: Table, layout: Layout, column: int) -> bool:
    """A code mostly has one description, but many of the customers under a bare "Name"."""
    if not layout.items or header_words.item_rank(table.labels[column]) == header_words.NAME:
        return True
    return go_together(table, layout.items[0], column)


def _by_name(codes: Ints, descriptions: Ints, uncoded: Mask) -> Ints:
    """Give rows that lack a code the one code that their name has elsewhere, or else the name."""
    names = descriptions[np.arange(len(codes)), (descriptions > 0).argmax(axis=1)]
    pairs = pd.DataFrame({"name": names, "code": codes})[codes > 0].drop_duplicates()
    pairs = pairs.drop_duplicates("name", keep=False)
    known = np.arange(names.max() + 1)
    known[pairs["name"]] = pairs["code"]
    return np.where(uncoded, known[names], codes)


def _sections(table: Table, layout: Layout, dated: Mask, totals: Mask) -> tuple[Mask, Ints]:
    """Read a report that names an item on one row, and lists its dates beneath."""
    body = table.body
    cells = table.cells(next(iter(layout.when.values()), 0))
    if dated.all():
        return ~dated, cells
    # A heading that is alone on its row may stand in any column.
    undated = np.flatnonzero(~dated)
    alone = undated[np.count_nonzero(body.codes[undated], axis=1) == 1]
    cells = cells.copy()
    cells[alone] = body.codes[alone].max(axis=1)
    years = body.texts.matching(cells, r"^(19|20)\d\d$")
    leads = np.append((dated | years)[1:], False)
    headings = (cells > 0) & ~dated & ~totals & ~years & leads
    # "Item:" in one cell, and its name in the next.
    labels = np.where(
        body.texts.matching(cells, ":$"), body.codes[:, 1:].max(axis=1, initial=0), cells
    )
    above = np.maximum.accumulate(np.where(headings, np.arange(len(cells)), -1))
    first = table.titles[-1] if len(table.titles) else 0  # it stands above the header
    labels = np.where(above >= 0, labels[above], first)
    # The headings of pages or years part different dates, and those of items the same ones.
    repeats = pd.Index(table.group_rows(list(layout.when.values()))[dated]).has_duplicates
    opens = headings.sum() > 1 and not dated[: headings.argmax()].any()
    pages = body.texts.matching(labels, r"^(page|halaman|hal)\b").any()
    if pages or not headings.any() or not labels[dated].all() or not (repeats or opens):
        return np.zeros_like(headings), cells
    return headings, labels


def _groups(
    table: Table, layout: Layout, parts: list[Ints], values: Floats, totals: Mask
) -> tuple[Mask, list[Ints], list[str]]:
    """Find subtotals that bear only their group's name. If members recur, the group names them."""
    heading, proven = total_rows.group_headings(values, totals)
    headings = heading == np.arange(len(heading))
    sizes = np.bincount(heading[heading >= 0], minlength=len(heading))
    suspect = np.flatnonzero(sizes > 2)
    suspect = suspect[(values[suspect] > 0).sum(axis=1) > 2]
    # Chance does not put every row into a group that adds up, month after month.
    grouped = len(suspect) > 1 and ((heading >= 0) | totals | ~(values > 0).any(axis=1)).all()
    if not proven and not grouped:
        products = np.zeros_like(headings)
        for row in suspect:  # "Shirt" above "Shirt - Red" and "Shirt - Blue"
            name, *below = table.body.texts.of(parts[0][row : row + sizes[row]])
            products[row] = all(text != name and text.startswith(name) for text in below)
        suspect = suspect[~products[suspect]]
        note = (
            "Kept as items, though each equals the sum of the rows beneath and may be a "
            f"subtotal: {table.body.quote(suspect, layout.read)}."
        )
        return products, parts, [note] if len(suspect) else []
    cells, members = parts[0], (heading >= 0) & ~headings
    pairs = pd.DataFrame({"group": cells[heading[members]], "member": cells[members]})
    if pairs.drop_duplicates()["member"].duplicated().mean() > 0.25:
        parts = [np.where(heading >= 0, cells[heading], cells), *parts]
    return headings, parts, []
