"""The choices that a caller has made about a demand file. None leaves one to the reader."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

from invmodels.core.errors import InputError
from invmodels.core.periods import PERIOD_KINDS
from invmodels.files.values.date_order import ORDERS
from invmodels.files.values.date_spellings import parse_date

Names = str | Sequence[str] | None

CHOICES = {
    "period": tuple(PERIOD_KINDS),
    "decimal": (".", ","),
    "date_order": tuple(ORDERS),
    "blanks": ("zero", "unknown"),
    "locations": ("sum", "apart"),
    "variants": ("apart", "sum"),
    "cancelled": ("skip", "count"),
    "repeated_rows": ("skip", "count"),
    "empty_labels": ("above", "skip"),
    "empty_months": ("zero", "unknown"),
    "partial_months": ("skip", "count"),
}
# A mapping keeps these. The other options it holds as roles and meanings, or are about one file.
REMEMBERED = ("blanks", "locations", "empty_labels", "partial_months")
DOUBTS = ("columns", "dates", "items", "quantities", "total")  # the names that `accept` takes
_SPELLINGS = {"point": ".", "dot": ".", "period": ".", "comma": ",", "0": "zero"}


@dataclass(frozen=True, kw_only=True)
class Options:
    """As `read_demand` describes them."""

    item_column: list[str] | None
    period_column: list[str] | None
    quantity_column: list[str] | None
    movement_column: list[str] | None
    stockout_column: list[str] | None
    movements: list[str] | None
    period: str | None
    decimal: str | None
    date_order: str | None
    blanks: str | None
    locations: str | None
    variants: str | None
    cancelled: str | None
    repeated_rows: str | None
    empty_labels: str | None
    empty_months: str | None
    partial_months: str | None
    last_month: int | None  # as `DateParts.index` counts
    header_row: int | None
    accept: list[str]

    @classmethod
    def of(cls, keywords: dict[str, Any]) -> "Options":
        """Check and take those of `read_demand`'s keywords that are options."""
        read: dict[str, Any] = {field.name: as_names for field in fields(cls)}
        read |= {name: partial(as_choice, name) for name in CHOICES}
        read |= {"last_month": as_month, "header_row": as_row}
        return cls(**{name: check(keywords[name]) for name, check in read.items()})


def as_names(names: Any) -> list[str] | None:
    if names is None:
        return None
    several = isinstance(names, Sequence) and not isinstance(names, str)
    return [str(name) for name in (names if several else [names]) if name != ""]


def as_choice(option: str, value: object) -> str | None:
    if value is None:
        return None
    text = str(value).strip().lower()
    text = _SPELLINGS.get(text, text)
    if text not in CHOICES[option]:
        allowed = " or ".join(f"“{choice}”" for choice in CHOICES[option])
        raise InputError(f"`{option}` is “{value}”: give {allowed}.")
    return text


def as_month(value: object) -> int | None:
    if value is None:
        return None
    stamp = parse_date(str(value).strip())
    if not stamp or stamp.form not in ("full", "weak") or not 1900 <= stamp.year <= 2200:
        raise InputError(f"`last_month` is “{value}”: give a year and a month, such as 2024-08.")
    return stamp.year * 12 + stamp.month - 1


def as_row(value: object) -> int | None:
    if value is not None and not re.fullmatch(r"[0-9]{1,9}", str(value)):
        raise InputError(f"`header_row` is “{value}”: give a row number, or 0 for no header.")
    return None if value is None else int(str(value))
