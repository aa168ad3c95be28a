"""How a file may name a currency."""

import re

CODES = "IDR|USD|EUR|GBP|CHF|BRL|MYR|SGD|AUD|CAD|INR|JPY|CNY|MXN|ZAR|SEK|NOK|DKK|PLN|PHP|THB|VND"
SIGNS = "$€£¥₹₩₽₺₫₱฿₦₪₴"
_WORDS = "rp|rupiah|dollars|euros|rupees|ringgit|pesos|zł"  # "pounds" may be a weight
_NAMED = re.compile(rf"(?i)[{SIGNS}]|(?<![^\W\d_])(?:{CODES}|{_WORDS})(?![^\W\d_])")


def names_currency(text: str) -> bool:
    """Tell whether a title, a header or a number format has a currency's sign, code or name."""
    return bool(_NAMED.search(text))
