"""One number as a person types it, with no other figures to show the decimal mark."""

import math
import re

import numpy as np
import pyarrow as pa

from invmodels.core.errors import InputError
from invmodels.files.values.numbers import parse_numbers

_NUMBER = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?(e[+-]?\d+)?", re.IGNORECASE)
_RUPIAH = re.compile(r"(?i)\b(rp|idr)")  # has no use for three decimals
_WITH_POINT = re.compile(r"(?<![A-Z])[$£]|US\$|USD|GBP")  # never written with a decimal comma


def read_number(typed: str, currency: str | None = None) -> float | None:
    """Read what was typed; None if nothing was. In a bare number, a comma separates thousands.

    With a `currency` label, even an empty one, it is money and may be "$50" or "Rp 176.500".
    """
    digits = re.sub(r"\s", "", typed).replace("−", "-").removesuffix("%")
    if not digits:
        return None
    bare = _NUMBER.fullmatch(digits) and re.match(r"[+-]?\.?\d", digits)
    if currency is not None:
        found = parse_numbers(pa.array([" ".join(typed.split())]), np.zeros(1, bool))
        readings = sorted({float(n[0]) for n in (found.point, found.comma) if math.isfinite(n[0])})
        if found.money[0] and readings:
            if len(readings) == 1 or _RUPIAH.search(typed):
                return max(readings, key=abs)
            if _WITH_POINT.search(typed):
                return float(found.point[0])
        in_rupiah = _RUPIAH.search(currency) and "." in digits
        if len(readings) == 2 and (found.money[0] or in_rupiah):
            raise InputError(
                f"“{typed[:30]}” could be {readings[0]:.12g} or {readings[1]:.12g}. Write the "
                "number with no separator for thousands, and with two decimals or four."
            )
    if bare:
        return float(digits.replace(",", ""))
    raise InputError(
        f"“{typed[:30]}” cannot be read as a number. Write it like 1,250.5, with a point for "
        "decimals."
    )
