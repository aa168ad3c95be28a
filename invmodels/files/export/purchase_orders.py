"""Purchase orders: a workbook for each supplier, with nothing in it about any other."""

import io
import re
import zipfile

import pandas as pd

from invmodels.core.item_keys import KEY, keys_of
from invmodels.core.suppliers import one_spelling
from invmodels.core.wording import Labels
from invmodels.files.export.spreadsheets import to_xlsx

NO_SUPPLIER = "No supplier"
_COLUMNS = [
    *("supplier", "item", "description", "location", "order_now", "unit"),
    *("order_price", "order_value", "order_due"),
]
_HEADINGS = {"order_now": "Quantity", "order_due": "Deliver by"}
_DECIMALS = {"Quantity": range(4), "order_price": (0, 2, 3, 4, 5, 6), "order_value": (0, 2)}


def purchase_orders(lines: pd.DataFrame, labels: Labels, day: str) -> dict[str, bytes]:
    """Return each supplier's workbook by its file name, from a plan's order lines."""
    files: dict[str, bytes] = {}
    lines = lines[lines["order_now"] > 0].reset_index(drop=True)
    lines = lines.assign(location=keys_of(lines)["location"].replace("", None))
    suppliers = lines.get("supplier", pd.Series("", lines.index))
    suppliers = one_spelling(suppliers).astype("str").fillna("")
    for supplier, own in lines.groupby(suppliers.replace("", NO_SUPPLIER)):
        table = own.filter(_COLUMNS).sort_values(KEY).dropna(axis=1, how="all")
        notes = [f"Purchase order of {day}: {supplier}."]
        if "order_value" in table:
            total = {"item": ["Total"], "order_value": [table["order_value"].sum()]}
            if table["order_value"].isna().any():
                notes.append("The total leaves out the lines that have no price.")
            table = pd.concat([table, pd.DataFrame(total)], ignore_index=True)
        table = table.rename(columns=_HEADINGS)
        files[_file_name(f"order {day} {supplier}", files)] = to_xlsx(
            table, notes=notes, labels=labels, title="Purchase order", decimals=_decimals(table)
        )
    return files


def _decimals(table: pd.DataFrame) -> dict[str, int]:
    """A supplier reads what a cell shows, so a price of 125.75 must not be printed as 126."""
    decimals = {}
    for name in table.columns.intersection(list(_DECIMALS)):
        values = table[name].dropna().round(_DECIMALS[name][-1])
        decimals[name] = next(n for n in _DECIMALS[name] if values.round(n).equals(values))
    return decimals


def zipped(files: dict[str, bytes]) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as written:
        for name, content in files.items():
            written.writestr(name, content)
    return archive.getvalue()


def _file_name(wanted: str, taken: dict[str, bytes]) -> str:
    """Keep to characters that any system allows, and to names that differ in more than case."""
    stem = re.sub(r"[^\w-]+", "-", wanted).strip("-")[:80]
    used = {name.casefold() for name in taken}
    names = (f"{stem}{f'-{n}' if n > 1 else ''}.xlsx" for n in range(1, len(used) + 2))
    return next(name for name in names if name.casefold() not in used)
