"""Read a table of the materials that each product takes."""

import re
from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, Mask
from invmodels.core.errors import InputError, name_some
from invmodels.core.units import header_scale
from invmodels.files.demand.options import as_choice
from invmodels.files.formats.grid import NUMBER
from invmodels.files.items.column_notes import unused_notes
from invmodels.files.items.column_values import as_shares
from invmodels.files.items.list_sheet import given_columns, open_list_sheet
from invmodels.files.mapping import header_words, total_rows
from invmodels.files.reading import Reading, Source
from invmodels.files.tables.table import Table
from invmodels.files.values.decimal_mark import settle_decimal

USAGE_COLUMNS = ("product", "material", "quantity")

# In the order in which they are tried: "Component quantity" is a quantity.
_WORDS = {
    "quantity": "quantity qty usage amount jumlah kuantitas pemakaian kebutuhan takaran komposisi "
    "ratio share factor cantidad quantidade quantite menge aantal",
    "material": "material component ingredient child raw bahan komponen insumo componente "
    "composant komponente grondstof",
    "product": "product parent finished assembly fg produk menu producto produto produit produkt",
    "item": "item sku part article barang artikel",
}
_VERSION = (
    r"(?i)((bom|recipe)[ _])?(versi(on)?|alternative)|alt(ernative|\.)?[ _]?bom|bom[ _]rev\w*"
)


def read_usage(
    source: Source,
    *,
    sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    columns: Mapping[str, str] | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read the `quantity` of each `material` that one unit of each `product` takes.

    Pass the table, or the file itself, to `read_demand` as `usage`. Quantities for a batch are
    divided by its size, where a column or a header ("Qty per 100") gives it. Units are not
    converted.

    Parameters
    ----------
    source : path, bytes or binary file
        A bill of materials, as delimited text or a workbook.
    sheet, decimal, header_row, encoding : optional
        As for `read_items`.
    columns : mapping, optional
        Which header is the `product`, `material` or `quantity`, as ``{"Cloth": "product"}``.

    Returns
    -------
    Reading
        Its `table` has a row for each `product` and `material`, with the `quantity`.

    Raises
    ------
    InputError
        If a row lacks one of the three, or a product has several versions of its recipe.
    Ambiguous
        If the file reads in several ways. It names the option to set.

    Examples
    --------
    >>> from invmodels import read_usage
    >>> read_usage(b"Produk;Bahan;Jumlah\\nKain;Pakan;0,6").table.to_dict("records")
    [{'product': 'Kain', 'material': 'Pakan', 'quantity': 0.6}]
    """
    found_sheet = open_list_sheet(source, sheet, header_row, encoding, _usage_column)
    table = found_sheet.table
    with found_sheet.showing():
        given = given_columns(table, columns, USAGE_COLUMNS.__contains__)
        places = _places(table, given)
        places += _batch_column(table, places)
        ours = table.labels == list(USAGE_COLUMNS)
        mark = as_choice("decimal", decimal)
        mark, notes = settle_decimal(table.body, places[2:], [], mark, ours=ours)
        frame, on_lines = _lines(table, places, mark)
        notes += on_lines
    mapping = dict(zip(places[:3], USAGE_COLUMNS, strict=True))
    if table.labels != list(USAGE_COLUMNS):
        notes.append(
            f"Read {', '.join(f'“{table.names[at]}” as {mapping[at]}' for at in mapping)}."
        )
    notes += unused_notes(table, [at for at in range(len(table.names)) if at not in places])
    named = {name: mapping.get(at, "") for at, name in enumerate(table.names)}
    return found_sheet.reading(frame, notes, decimal=mark, columns=named)


def _usage_column(label: str) -> str | None:
    found = header_words.words(label)
    if header_words.is_unit(label) or found & {"price", "cost", "harga", "biaya", "uom", "scrap"}:
        return None
    if "parent" in found and not found & set(_WORDS["quantity"].split()):
        return "product"
    return next((name for name, words in _WORDS.items() if found & set(words.split())), None)


def _places(table: Table, given: dict[int, str]) -> list[int]:
    """Return the columns of the product, the material and the quantity."""
    mapping = {at: _usage_column(label) for at, label in enumerate(table.labels) if at not in given}
    order = sorted(mapping, key=lambda at: _preference(table.labels[at]))
    found = {mapping[at]: at for at in reversed(order)}
    # SAP calls the product a material, and its materials components.
    materials = [at for at in order if mapping[at] == "material"]
    parts = [at for at in materials if "component" in header_words.words(table.labels[at])]
    wholes = [at for at in materials if at not in parts]
    if parts and wholes and "product" not in found and "item" not in found:
        found |= {"product": wholes[0], "material": parts[0]}
    found |= {name: at for at, name in given.items()}
    missing = [name for name in USAGE_COLUMNS if name not in found]
    if "item" in found and missing and missing[0] != "quantity":
        found[missing.pop(0)] = found["item"]
    spare = [at for at in mapping if at not in [found.get(name) for name in USAGE_COLUMNS]]
    spare = [at for at in spare if not header_words.is_personal(table.labels[at])]
    numeric = [at for at in spare if table.kinds[at] == NUMBER]
    if "quantity" in missing and len(numeric) == 1:
        found["quantity"] = numeric[0]
        missing.remove("quantity")
        spare.remove(numeric[0])
    if missing and len(spare) == len(missing) and "quantity" not in missing:
        found |= zip(missing, spare, strict=True)
    elif missing:
        raise InputError(
            f"The usage table has no {' or '.join(missing)} column among {name_some(table.names)}: "
            "head its columns product, material and quantity."
        )
    return [found[name] for name in USAGE_COLUMNS]


def _preference(label: str) -> tuple[bool, ...]:
    """Rank the headers for one column, with the best first."""
    rank = header_words.item_rank(label)
    return (
        # Of two quantities, the material's own is wanted, and not that of its batch.
        _is_of_batch(label),
        _usage_column(label) == "quantity" and not _is_of_line(label),
        # A code is preferred to a name, as it is in the demand file.
        bool(header_words.words(label) & {"name", "nama"}),
        rank != header_words.CODE,
        not rank,
    )


def _is_of_line(label: str) -> bool:
    return bool(header_words.words(label) & {"line", "lines", *_WORDS["material"].split()})


def _is_of_batch(label: str) -> bool:
    batch = {"base", "batch", "output", "hasil", *_WORDS["product"].split()}
    found = header_words.words(label)
    return _usage_column(label) == "quantity" and "per" not in found and bool(found & batch)


def _batch_column(table: Table, places: list[int]) -> list[int]:
    """Return the column that says for how many units of the product the quantities are."""
    of_line = _is_of_line(table.labels[places[2]])
    return [
        at
        for at, label in enumerate(table.labels)
        if at not in places
        and table.kinds[at] == NUMBER
        and (_is_of_batch(label) or (of_line and label.casefold() in ("quantity", "qty")))
    ][:1]


def _quantities(table: Table, at: int, decimal: str) -> tuple[Floats, list[str]]:
    """Return the quantities for one unit, where the header gives them for 100 or as percentages."""
    values, name = table.body.texts.numbers.under(decimal)[table.cells(at)], table.names[at]
    if (per := header_scale(name).per) > 1:
        return values / per, [f"“{name}” is divided by {per:,}, to be for one unit."]
    return as_shares(table, at, values)


def _check_versions(table: Table, product: Ints, keep: Mask) -> None:
    """Refuse several recipes for one product, which would be added up."""
    for at, label in enumerate(table.labels):
        if re.fullmatch(_VERSION, label):
            versions = pd.Series(table.cells(at)).groupby(np.where(keep, product, 0))
            several = keep & (table.cells(at) > 0) & (versions.transform("max") != table.cells(at))
            if several.any():
                names = table.body.texts.of(pd.unique(product[several]))
                raise InputError(
                    f"The usage table has more than one “{label}” of {name_some(names)}: keep the "
                    "one in use, or delete that column to have them added up."
                )


def _lines(table: Table, places: list[int], decimal: str) -> tuple[pd.DataFrame, list[str]]:
    body, texts = table.body, table.body.texts
    product, material, cells = (table.cells(at) for at in places[:3])
    totals = total_rows.plain_totals(body, places[:2], places[:2], [])
    keep = ~totals & ((material > 0) | (np.abs(texts.numbers.under(decimal)[cells]) > 0))
    filled = total_rows.fill_down(product, keep)
    quantity, notes = _quantities(table, places[2], decimal)
    if (filled != product).any():
        notes.append(f"An empty “{table.names[places[0]]}” is taken from the row above.")
    notes += total_rows.left_out_notes(body, totals, "as totals", places)
    notes += total_rows.left_out_notes(body, ~keep & ~totals, "as naming no material", places)
    for at in places[3:]:
        batch = pd.Series(texts.numbers.under(decimal)[table.cells(at)]).groupby(filled).ffill()
        quantity = quantity / batch.where(batch > 0).to_numpy()
        notes.append(f"Quantities are divided by “{table.names[at]}”, to be for one unit.")
    bad = np.flatnonzero(keep & ~((quantity >= 0) & (filled > 0) & (material > 0)))
    if len(bad) or not keep.any():
        raise InputError(
            "Each row of the usage table needs a product, a material and a quantity of at least 0: "
            f"fix {body.quote(bad, places) or 'the file'}."
        )
    _check_versions(table, filled, keep)
    units = {texts.numbers.units.get(code, "") for code in texts.distinct(cells[keep])} - {""}
    for at, label in enumerate(table.labels):
        if header_words.is_unit(label) and at not in places and table.cells(at)[keep].any():
            units.add(f"those in “{table.names[at]}”")
    if units:
        notes.append(f"Units are not converted: {name_some(sorted(units))}.")
    frame = pd.DataFrame(
        {
            "product": body.as_written(filled[keep]),
            "material": body.as_written(material[keep]),
            "quantity": quantity[keep],
        }
    )
    twice = frame[frame.duplicated(["product", "material"])]
    if len(twice):
        pairs = (twice["material"] + " in " + twice["product"]).unique()
        notes.append(f"Given more than once, and summed: {name_some(pairs)}.")
    return frame.groupby(["product", "material"], sort=False, as_index=False).sum(), notes
