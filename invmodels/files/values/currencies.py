"""How a file may name a currency."""

import re

from babel.numbers import get_currency_symbol

CODES = "IDR|USD|EUR|GBP|CHF|BRL|MYR|SGD|AUD|CAD|INR|JPY|CNY|MXN|ZAR|SEK|NOK|DKK|PLN|PHP|THB|VND"
SIGNS = "$€£¥₹₩₽₺₫₱฿₦₪₴"
_WORDS = "rp|rupiah|dollars|euros|rupees|ringgit|pesos|zł"  # "pounds" may be a weight
_NAMED = re.compile(rf"(?i)[{SIGNS}]|(?<![^\W\d_])(?:{CODES}|{_WORDS})(?![^\W\d_])")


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
