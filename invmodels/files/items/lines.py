"""Apply a mapping to a list that may have several lines an item."""

import re

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import InputError, name_some
from invmodels.core.measures import measure_of
from invmodels.files.items.fields import KEY_ROLES, Fields
from invmodels.files.tables.mapping import IGNORE, Kind
from invmodels.forecasting.adjustments import LARGEST_FACTOR, confirmed

OPEN_ORDERS = Kind(
    "open_orders",
    KEY_ROLES
    | {
        "quantity": "Quantity ordered",
        "received": "Quantity received",
        "open_quantity": "Quantity still to come",
        "unit": "Unit",
        "due_date": "Due date",
        "receipt_date": "Date received (such a line is not open)",
        "status": "Status",
        "customer": "Customer (these are not purchases)",
    },
    {"status": {"open": "Still to come"}},
)
ADJUSTMENTS = Kind(
    "adjustments",
    KEY_ROLES
    | {"month": "Month", "forecast": "Forecast", "factor": "Factor", "comment": "Comment"},
)
COSTS = ("order_cost", "unit_cost", "annual_holding_cost")
PERIOD_COSTS = Kind(
    "period_costs", KEY_ROLES | {"month": "Month"} | {name: COLUMNS[name].label for name in COSTS}
)
_PAIR, _UNITS = ["product", "material"], ["unit", "product_unit"]
_YES = ("1", "1.0", "yes", "y", "true", "ya")
USAGE = Kind(
    "usage",
    {
        "product": "Product",
        "material": "Material",
        "quantity": "Quantity of the material",
        "unit": "Unit of the material",
        "batch": "Units of the product that this makes",
        "product_unit": "Unit of the product",
        "scrap_rate": "Scrap, added to the quantity",
        "version": "Version of the recipe",
        "in_use": "Whether that version is the one in use",
    },
)


def refuse_customers(fields: Fields) -> None:
    if customers := fields.having("customer"):
        name = fields.table.names[customers[0]]
        raise InputError(
            f"“{name}” shows that these are customers' orders, which take stock and do not bring "
            "it. Give your orders to suppliers or, if these are those, leave that column out."
        )


def open_orders(fields: Fields) -> pd.DataFrame:
    refuse_customers(fields)
    role = "open_quantity" if fields.having("open_quantity") else "quantity"
    fields.column(role)
    live = ~fields.meaning(IGNORE)
    quantity = fields.numbers(role, live) * fields.sizes(fields.line_units(role))
    if role == "quantity" and fields.having("received"):
        received = fields.numbers("received", live) * fields.sizes(fields.line_units("received"))
        quantity -= np.nan_to_num(received)
        fields.notes.append("What has been received is taken off the quantity.")
    elif role == "quantity":
        live &= (fields.dates("receipt_date")[0] == "").to_numpy()
    if len(blank := np.flatnonzero(np.isnan(quantity) & live)):
        raise InputError(f"An open order has no quantity: fill in {fields.quote(blank)}.")
    written, bad = fields.dates("due_date")
    if not fields.having("due_date"):
        fields.notes.append("No column is headed `due_date`, so the orders are undated.")
    elif len(bad):
        cells = fields.bad_cells(fields.column("due_date"), bad)
        fields.faults.append(f"No date, so undated: {cells}.")
    # Due in a month, it cannot be counted on before that month's end.
    due = written.drop(bad).map(lambda text: text and str(pd.Period(text).asfreq("D")))
    frame = fields.keys().assign(quantity=quantity, due_date=pd.to_datetime(due, errors="coerce"))
    return frame[fields.counted(live & (quantity > 0), "as not open")].reset_index(drop=True)


def factor_forms(fields: Fields) -> dict[str, Mask]:
    """Sort the factors by how they are written. Each form's name is that of its answer."""
    texts, cells = fields.table.body.texts, fields.cells("factor")
    percent, size = texts.numbers.percent[cells], np.abs(fields.numbers("factor", shares=True))
    signed = percent & texts.matching(cells, "^[-+−–(]")
    return {
        "signed_factors": signed,
        "percent_factors": percent & ~signed,
        "large_factors": ~percent & (size > LARGEST_FACTOR),
        "small_factors": ~percent & (size <= LARGEST_FACTOR),
    }


def factors(fields: Fields) -> Floats:
    factor = fields.numbers("factor", shares=True)
    percent = fields.table.body.texts.numbers.percent[fields.cells("factor")]
    share, answers = np.where(percent, factor, factor / 100), fields.mapping.answers
    for form, rows in factor_forms(fields).items():
        meaning = "change" if form == "signed_factors" else answers.get(form)
        if meaning in ("percent", "change"):
            factor = np.where(rows, share + (meaning == "change"), factor)
    return factor


def adjustments(fields: Fields) -> pd.DataFrame:
    fields.column("forecast", "factor")
    if not fields.having("month"):
        fields.notes.append("No column is headed `month`, so each change holds for every month.")
    forecast = fields.numbers("forecast") * fields.sizes(fields.line_units("forecast"))
    factor = factors(fields)
    months = _months(fields, ", or leave the cell empty for every month")
    frame = confirmed(fields.keys().assign(month=months, forecast=forecast, factor=factor))
    return frame.assign(comment=fields.text("comment")) if fields.having("comment") else frame


def period_costs(fields: Fields) -> pd.DataFrame:
    fields.column("month")
    fields.column(*COSTS)
    costs = {name: fields.numbers(name) for name in COSTS if fields.having(name)}
    return fields.keys().assign(month=_months(fields), **costs)


def usage(fields: Fields) -> pd.DataFrame:
    if missing := [role for role in ("product", "material", "quantity") if not fields.having(role)]:
        raise InputError(
            f"The bill of materials has no {' or '.join(missing)} column among "
            f"{name_some(fields.table.names)}: head its columns product, material and quantity."
        )
    frame = pd.DataFrame({role: fields.text(role) for role in ("product", "material")})
    quantity = fields.values(fields.column("quantity"), shares=True)
    units = fields.line_units("quantity")
    sizes = fields.sizes(units)
    # A size that the planner gave is in the stock's own unit.
    quantity, frame["unit"] = quantity * sizes, units.where(sizes == 1, "")
    frame["unit"] = frame["unit"].mask(units == "", header_unit(fields))
    made_in = fields.text("product_unit").replace("", None).groupby(frame["product"]).ffill()
    frame["product_unit"] = made_in.fillna("").str.lower()
    quantity *= 1 + np.nan_to_num(fields.numbers("scrap_rate", shares=True))
    if fields.having("batch"):
        quantity /= _batches(fields)
    if len(bad := np.flatnonzero(~(quantity >= 0) | (frame[_PAIR] == "").any(axis=1))):
        raise InputError(
            "Each row of a recipe needs a product, a material and a quantity of at least 0: "
            f"fix {fields.quote(bad)}."
        )
    in_use = _in_use(fields, frame["product"])
    versions = fields.text("version").replace("", None)[in_use].groupby(frame["product"]).nunique()
    if len(several := versions.index[versions > 1]):
        raise InputError(
            f"A recipe has more than one “{fields.table.names[fields.column('version')]}” "
            f"of {name_some(several)}: keep the one in use, or leave that column out to have them "
            "added up."
        )
    frame = frame.assign(quantity=quantity)[fields.counted(in_use, "as recipes not in use")]
    if len(twice := frame[frame.duplicated(_PAIR)]):
        pairs = (twice["material"] + " in " + twice["product"]).unique()
        fields.notes.append(f"Given more than once, and summed: {name_some(pairs)}.")
    frame = frame.groupby([*_PAIR, *_UNITS], sort=False, as_index=False).sum()
    return frame[[*_PAIR, "quantity", *(name for name in _UNITS if (frame[name] != "").any())]]


def header_unit(fields: Fields) -> str:
    """Return the measure that a recipe's quantities are headed with, as in "Usage (g/pcs)"."""
    found = re.search(r"[(\[] *(\w+) *[/)\]]", fields.table.labels[fields.column("quantity")])
    return found[1].lower() if found and measure_of(found[1]).is_standard else ""


def _in_use(fields: Fields, products: pd.Series) -> Mask:
    """Mark the lines of each product's default recipe, or all of them if it has none."""
    said = fields.text("in_use").str.strip().str.lower().replace("", None).groupby(products).ffill()
    default = said.isin(_YES)
    return (default | ~default.groupby(products).transform("any")).to_numpy()


def _batches(fields: Fields) -> Floats:
    column = fields.column("batch")
    fields.notes.append(f"Quantities are divided by “{fields.table.names[column]}”.")
    sizes = pd.Series(fields.values(column)).groupby(fields.cells("product")).ffill()
    return sizes.where(sizes > 0).to_numpy()


def _months(fields: Fields, or_else: str = "") -> pd.Series:
    months, bad = fields.dates("month")
    # A month that is unknown is not every month.
    unknown = np.flatnonzero(fields.table.body.texts.numbers.unknown[fields.cells("month")])
    if len(bad := np.union1d(bad, unknown)):
        cells = fields.bad_cells(fields.column("month"), bad)
        raise InputError(f"No month: {cells}. Write one with its year, such as 2027-03{or_else}.")
    return months
