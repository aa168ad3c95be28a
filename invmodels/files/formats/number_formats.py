"""What a workbook's number formats say of its cells: that they are codes, or money."""

import re
from functools import lru_cache

from invmodels.files.values.currencies import names_currency


@lru_cache
def code_mask(number_format: str) -> str:
    """Return the likes of 00000 or A-000-00 for a format that shows a code, and "" for others."""
    shown = re.sub(r'_.|["\\]', "", number_format.removesuffix(";@")).strip()
    return shown if re.fullmatch(r"(?:[A-Z]+-?)?0(?:-?0){1,29}", shown) else ""


def as_code(digits: str, mask: str) -> str:
    """Write a whole number as its mask shows it. The first place takes any digits to spare."""
    places = mask.count("0")
    digits = digits.zfill(places)
    return mask.replace("0", "{}").format(digits[: 1 - places], *digits[1 - places :])


@lru_cache
def shows_currency(number_format: str) -> bool:
    """[$€-407] is a currency, while [$-407] only gives a date its language."""
    shown = re.sub(r"\[\$([^\]-]*)[^\]]*\]", lambda tag: "$" if tag[1] else "", number_format)
    # _€ leaves a space as wide as the sign, to line a plain figure up with money.
    return names_currency(re.sub(r"_.|\\", "", shown))
