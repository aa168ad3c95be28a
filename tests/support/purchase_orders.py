"""Read purchase orders as a supplier would."""

import io
import zipfile

import pandas as pd


def order_lines(data):
    """Return the lines of one purchase order, or of a zip of them, each with its heading."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    books = [archive.read(name) for name in archive.namelist() if name.endswith(".xlsx")]
    return pd.concat(map(_lines, books or [data]), ignore_index=True)


def _lines(book):
    options = {"engine": "calamine", "dtype": object, "keep_default_na": False, "na_values": ""}
    cells = pd.read_excel(io.BytesIO(book), header=None, **options)
    top = cells[0].eq("Item").idxmax()
    heading = cells[2:top].dropna(subset=0).set_index(0)[1]
    lines = cells[top + 1 :].set_axis(cells.iloc[top].str.replace(r" \(.*", "", regex=True), axis=1)
    return (
        lines.dropna(subset="Quantity").rename_axis(columns=None).assign(**heading).infer_objects()
    )
