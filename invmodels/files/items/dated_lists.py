"""Apply a mapping to a list whose rows run from one day to another: receipts, events, closures."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Mask
from invmodels.core.errors import InputError
from invmodels.core.side_tables import NO_DATE
from invmodels.files.items.fields import KEY_ROLES, Fields
from invmodels.files.items.lines import factors, refuse_customers
from invmodels.files.tables.mapping import IGNORE, Kind

RECEIPTS = Kind(
    "receipts",
    {
        "item": KEY_ROLES["item"],
        "variant": KEY_ROLES["variant"],
        "supplier": "Supplier",
        "order_date": "Order date",
        "receipt_date": "Receipt date (empty if still open)",
        "first_receipt_date": "Date of the order's first receipt",
        "due_date": "Due date",
        "received": "Quantity received",
        "status": "Status",
        "customer": "Customer (these are not purchases)",
    },
    {"status": {"placed": "Ordered", "closed": "Finished: nothing more will come"}},
)
_SPAN = {"start": "Start", "end": "End"}
EVENTS = Kind("events", {"event": "Event"} | _SPAN | KEY_ROLES | {"factor": "Factor"})
CLOSURES = Kind("closures", {"supplier": "Supplier"} | _SPAN)


def receipts(fields: Fields) -> pd.DataFrame:
    refuse_customers(fields)
    fields.column("order_date")
    role = fields.role(fields.column("receipt_date", "first_receipt_date"))
    live = ~fields.meaning(IGNORE)
    ordered, arrived = _days(fields, "order_date", live), _days(fields, role, live)
    if role == "first_receipt_date":
        fields.notes.append(
            "The file dates only each order's first receipt, so goods that came in a later "
            "delivery took longer than it shows."
        )
        if fields.having("received"):
            arrived = arrived.where(fields.numbers("received", live) > 0)
    frame = fields.keys().assign(
        supplier=fields.text("supplier"), order_date=ordered, receipt_date=arrived
    )
    if fields.having("due_date"):
        frame["due_date"] = _days(fields, "due_date", wanted=False)
    for rows, why in (
        (~live, "as cancelled or not yet ordered"),
        (ordered.isna().to_numpy(), "as having no order date"),
        (fields.meaning("closed") & arrived.isna().to_numpy(), "as finished with no receipt date"),
        ((arrived < ordered).to_numpy(), "as received before they were ordered"),
    ):
        fields.notes.extend(
            fields.table.body.left_out(rows & frame["item"].notna(), why, fields.read)
        )
        frame.loc[rows, "item"] = None
    return frame.dropna(subset="item").reset_index(drop=True)


def events(fields: Fields) -> pd.DataFrame:
    fields.column("event")
    frame = pd.DataFrame({"event": fields.text("event")}).join(_spans(fields))
    if len(nameless := np.flatnonzero(frame["event"] == "")):
        raise InputError(f"A row names no event: fill in {fields.quote(nameless)}.")
    if fields.having("item"):
        frame = frame.join(fields.keys())
    elif fields.having("location"):
        frame["location"] = fields.text("location")
    return frame.assign(factor=factors(fields)) if fields.having("factor") else frame


def closures(fields: Fields) -> pd.DataFrame:
    fields.column("supplier")
    frame = pd.DataFrame({"supplier": fields.text("supplier")}).join(_spans(fields))
    if len(nameless := np.flatnonzero(frame["supplier"] == "")):
        fields.faults.append(f"No supplier is named, so all are closed: {fields.quote(nameless)}.")
    return frame


def _spans(fields: Fields) -> pd.DataFrame:
    """Return each row's first and last day. With no end, it lasts for its start's day or month."""
    fields.column("start")
    start, _ = _bounds(fields, "start")
    end = _bounds(fields, "end")[1].fillna(_bounds(fields, "start")[1])
    if len(blank := np.flatnonzero(start.isna())):
        raise InputError(f"A row has no start: fill in {fields.quote(blank)}.")
    if len(reversed_rows := np.flatnonzero(end < start)):
        raise InputError(f"A row ends before it starts: correct {fields.quote(reversed_rows)}.")
    return pd.DataFrame({"start": start, "end": end})


def _bounds(fields: Fields, role: str) -> tuple[pd.Series, pd.Series]:
    """Return the first and the last day of each cell, which may be a day or a month."""
    written, _ = fields.dates(role)
    is_month = written.str.fullmatch(r"\d{4}-\d\d")
    first = _checked(fields, role, written, written.mask(is_month, written + "-01"), wanted=True)
    return first, first.mask(is_month, first + pd.offsets.MonthEnd(0))


def _days(fields: Fields, role: str, wanted: Mask | bool) -> pd.Series:
    written, _ = fields.dates(role)
    days = _checked(fields, role, written, written, wanted)
    return days.where(days >= NO_DATE)


def _checked(
    fields: Fields, role: str, written: pd.Series, spelled: pd.Series, wanted: Mask | bool
) -> pd.Series:
    days = pd.to_datetime(spelled, format="%Y-%m-%d", errors="coerce").astype("datetime64[us]")
    if len(bad := np.flatnonzero((days.isna() & (written != "")).to_numpy() & wanted)):
        cells = fields.bad_cells(fields.column(role), bad)
        raise InputError(f"Not a date: {cells}. Write a day with its year, such as 2027-03-15.")
    return days
