"""Bytes in any common encoding to UTF-8."""

import codecs
import re

from invmodels.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp1257 cp874 cp932 gb18030 cp949 cp950 "
    "cp850 mac_roman"
)
# What Western European text, and its prices and sizes, hold beyond ASCII.
_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
_SYMBOLS = "\xa0€£¥°ºª²³µ½¼¾×–—‘’“”„…•·®©™§±«»¿¡´"


def to_utf8(data: bytes, given: str | None) -> tuple[bytes, str, list[str]]:
    """Return the text as UTF-8, the name of the encoding that it was in, and notes."""
    encoding, notes = given or _evident(data), []
    if encoding is None:
        encoding = _code_page(data)
        notes.append(
            f"The file is not in Unicode, and is read as {encoding}. If names look wrong, "
            "set `encoding`."
        )
    try:
        if encoding != "utf-8":
            data = data.decode(encoding).lstrip("\ufeff").encode()
        elif not data.isascii():
            data, notes = _repaired(data.removeprefix(codecs.BOM_UTF8))
    except LookupError:
        raise InputError(f"`encoding` is {encoding}: give one such as utf-8 or cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not {encoding} text: set `encoding`, or save the file again as UTF-8."
        ) from None
    data = data.rstrip(b"\0\x1a")
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:4096])) > 20:
        raise InputError("The file is not text or a workbook: save it as CSV, xlsx, xls or ods.")
    return data.replace(b"\0", b""), encoding, notes  # fixed-width exports pad with NUL


def _repaired(data: bytes) -> tuple[bytes, list[str]]:
    """Read what is not UTF-8 in a UTF-8 file, such as rows pasted from another, as cp1252."""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        note = f"Some letters, the first in line {line}, are not UTF-8: check their names."
        stray = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        return data.decode(errors="surrogateescape").translate(stray).encode(), [note]
    return data, []


def _evident(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.isascii() or data.decode()
    except UnicodeDecodeError:
        text = data.decode(errors="replace")
        wrong = text.count("\ufffd")
        right = len(text) - len(text.encode("ascii", "ignore")) - wrong
        return "utf-8" if data.startswith(codecs.BOM_UTF8) or right > 3 * wrong else None
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Guess from the cells that are not ASCII: among digits a detector has little to go on."""
    cells: dict[bytes, None] = {}
    for count, match in enumerate(re.finditer(rb"[\x80-\xff][^,;\t\r\n\"]*", data)):
        before = re.split(rb"[,;\t\r\n\"|]", data[max(match.start() - 30, 0) : match.start()])[-1]
        cells[before + match[0][:200]] = None
        if count > 5000:
            break
    sample = b" ".join(cells)
    encoding = "cp1252"
    if not _is_western(sample.decode(encoding, "replace")):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES.split(), threshold=0.5).best()
        encoding = _plain_code_page(sample) or (best.encoding if best else encoding)
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        encoding = "latin-1"
    return encoding


def _plain_code_page(sample: bytes) -> str | None:
    """Know by their bytes what a detector gets wrong in a few short names."""
    # Excel's "CSV (MS-DOS)" and "CSV (Macintosh)" keep small letters where Windows has signs.
    if re.search(rb"[a-zA-Z][\x81-\x99]", sample) and not re.search(rb"[\x80-\xff]{3}", sample):
        for encoding in ("cp850", "mac_roman"):
            text = sample.decode(encoding)
            if not re.search(f"[a-z][^\0-\x7f{_LETTERS}]|[^\0-\x7f{_LETTERS}ÄÖÜÉ]", text):
                return encoding
    # Chinese and Korean take two bytes a character. Korean's everyday ones begin with B0 to C8.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if all(re.fullmatch(rb"(?:[\xa1-\xf7][\xa1-\xfe])+", run) for run in runs):
        leads = b"".join(runs)[::2]
        common = sum(0xB0 <= lead <= 0xD7 for lead in leads) > 0.8 * len(leads)
        # Words in other alphabets come out so only in capitals, which leave A1 to BF unused.
        if common and re.search(rb"[\xa1-\xbf]", sample) and max(map(len, runs)) > 2:
            return "cp949" if max(leads) <= 0xC8 else "gb18030"
    return None


def _is_western(text: str) -> bool:
    letters = _LETTERS + _LETTERS.upper().replace("SS", "")
    strange = len(re.findall(f"[^\0-\x7f{letters}{_SYMBOLS}]", text))
    # Other alphabets come out as runs of accented letters, or as symbols within words.
    strange += len(re.findall(f"[{letters}]{{3}}|[a-z][³¹¼½¾¿£¥±„…‡][a-z]", text))
    return strange <= len(re.findall("[^\0-\x7f]", text)) / 20
