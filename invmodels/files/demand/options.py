"""The choices that a caller has made about a demand file. None leaves one to the reader."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from invmodels.core.errors import InputError
from invmodels.files.values.date_order import ORDERS
from invmodels.files.values.date_spellings import parse_date

Names = str | Sequence[str] | None

_CHOICES = {
    "decimal": (".", ","),
    "date_order": tuple(ORDERS),
    "blanks": ("zero", "unknown"),
    "locations": ("sum", "apart"),
    "partial_months": ("skip", "count"),
}
_SPELLINGS = {"point": ".", "dot": ".", "period": ".", "comma": ",", "0": "zero"}


@dataclass(frozen=True)
class Options:
    item_column: list[str] | None
    period_column: list[str] | None
    quantity_column: list[str] | None
    decimal: str | None
    date_order: str | None
    blanks: str | None
    last_month: int | None  # as `DateParts.index` counts
    locations: str | None
    partial_months: str | None
    header_row: int | None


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
    if text not in _CHOICES[option]:
        allowed = " or ".join(f"“{choice}”" for choice in _CHOICES[option])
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
