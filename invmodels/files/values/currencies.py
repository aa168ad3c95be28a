"""How a file may name a currency."""

import re
from collections.abc import Iterable

from babel.numbers import get_currency_symbol

CODES = "IDR|USD|EUR|GBP|CHF|BRL|MYR|SGD|AUD|CAD|INR|JPY|CNY|MXN|ZAR|SEK|NOK|DKK|PLN|PHP|THB|VND"
SIGNS = "$€£¥₹₩₽₺₫₱฿₦₪₴"
_WORDS = "rp|rupiah|dollars|euros|rupees|ringgit|pesos|zł"  # "pounds" may be a weight
_NAMED = re.compile(rf"(?i)[{SIGNS}]|(?<![^\W\d_])(?:{CODES}|{_WORDS})(?![^\W\d_])")
_LABEL = rf"[A-Z]{{0,2}}[{SIGNS}]|(?<![^\W\d_])(?:{CODES}|(?i:rp|rupiah))(?![^\W\d_])"
_MONEY = re.compile(rf"-?({_LABEL})\.? ?\d[\d.,]*-?|-?\d[\d.,]* ?({_LABEL})")


def names_currency(text: str) -> bool:
    """Tell whether a title, a header or a number format has a currency's sign, code or name."""
    return bool(_NAMED.search(text))


def currency_named(label: str) -> str | None:
    """Return one sign for all of a currency's labels: "Rp" for "IDR" and "rp.", "$" for "US$"."""
    code = label.strip(" .").upper()
    if code in ("RP", "IDR", "RUPIAH"):
        return "Rp"
    sign = get_currency_symbol(code, "en_US") if code in CODES.split("|") else code
    if re.fullmatch(f"[A-Z]{{0,2}}[{SIGNS}]", sign):
        return sign[-1]
    return code if code in CODES.split("|") else None


def currency_in(headers: Iterable[str], cells: Iterable[str]) -> str:
    """Return the label of the one currency that a file's headers and amounts name, or else ""."""
    found = [label for header in headers for label in re.findall(_LABEL, header)]
    found += [money[1] or money[2] for cell in cells if (money := _MONEY.fullmatch(cell.strip()))]
    signs = set(map(currency_named, found))
    return "" if len(signs) != 1 else "Rp" if signs == {"Rp"} else found[0]
