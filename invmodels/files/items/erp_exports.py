"""What Odoo's exports mean beyond their headers."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.files.tables.table import Table

_RULE_HEADERS = ({"min", "max", "to order"}, {"min quantity", "max quantity"}, {"product_min_qty"})


def further_vendor_rows(table: Table, key: int) -> Mask:
    """Mark the rows that Odoo adds under a product for its second vendor and later ones."""
    of_vendor = np.array([label.startswith(("Vendors/", "seller_ids/")) for label in table.labels])
    filled = table.body.codes > 0
    return ~filled[:, key] & filled[:, of_vendor].any(axis=1) & ~filled[:, ~of_vendor].any(axis=1)


def with_odoo_minimum(table: Table, frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Turn a rule's minimum, which fires strictly below itself, into a reorder point."""
    labels = {label.casefold() for label in table.labels}
    of_odoo = labels & {"product", "product_id"} and any(labels >= each for each in _RULE_HEADERS)
    if not of_odoo or "current_reorder_point" not in frame:
        return frame, []
    given = frame["current_reorder_point"]
    least = pd.to_numeric(given, errors="coerce")
    lowered = given.mask((least % 1 == 0) & (least > 0), least - 1)
    note = "Odoo orders only below its minimum, so the reorder point is one unit less than that."
    return frame.assign(current_reorder_point=lowered), [note]
