"""What a workbook's number formats say of its cells: that they are codes, or money."""

import html
import re
import zipfile

from invmodels.files.formats.grid import column_number
from invmodels.files.values.currencies import names_currency

# Excel does not write out its own formats. These show the currency of the user's country.
_BUILT_IN = dict.fromkeys((b"5", b"6", b"7", b"8", b"42", b"44"), "$0")
_HEAD_BYTES = 2**18  # of a sheet: its first few thousand cells show how its columns are formatted
_NUMBER_CELL = rb'<c r="([A-Z]+)\d+" s="(\d+)"(?: t="n")?>'


def code_mask(number_format: str) -> str:
    """Return the likes of 00000 or A-000-00 for a format that shows a code, and "" for others."""
    shown = re.sub(r'_.|["\\]', "", number_format.removesuffix(";@")).strip()
    return shown if re.fullmatch(r"(?:[A-Z]+-?)?0(?:-?0){1,29}", shown) else ""


def as_code(digits: str, mask: str) -> str:
    """Write a whole number as its mask shows it. The first place takes any digits to spare."""
    places = mask.count("0")
    digits = digits.zfill(places)
    return mask.replace("0", "{}").format(digits[: 1 - places], *digits[1 - places :])


def shows_currency(number_format: str) -> bool:
    """[$€-407] is a currency, while [$-407] only gives a date its language."""
    shown = re.sub(r"\[\$([^\]-]*)[^\]]*\]", lambda tag: "$" if tag[1] else "", number_format)
    # _€ leaves a space as wide as the sign, to line a plain figure up with money.
    return names_currency(re.sub(r"_.|\\", "", shown))


def cell_formats(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """Return the number format of each of an xlsx file's cell styles, by the style's number."""
    xml, formats = _part(archive, "xl/styles.xml"), dict(_BUILT_IN)
    for tag in re.findall(rb"<numFmt [^>]*>", xml):
        formats[_attribute(tag, b"numFmtId")] = _text(_attribute(tag, b"formatCode"))
    styles = xml.partition(b"<cellXfs")[2].partition(b"</cellXfs>")[0].split(b"<xf")[1:]
    numbers = (_attribute(style, b"numFmtId") for style in styles)
    return {b"%d" % at: formats.get(number, "") for at, number in enumerate(numbers)}


def currency_columns(archive: zipfile.ZipFile, sheet: str) -> tuple[int, ...]:
    """Return the columns of an xlsx sheet that show a number with a currency, counted from 0."""
    money = {style for style, shown in cell_formats(archive).items() if shows_currency(shown)}
    cells = re.findall(_NUMBER_CELL, _sheet_head(archive, sheet)) if money else []
    return tuple({column_number(column.decode()) for column, style in cells if style in money})


def _sheet_head(archive: zipfile.ZipFile, sheet: str) -> bytes:
    listed = re.findall(rb"<sheet [^>]*>", _part(archive, "xl/workbook.xml"))
    links = [_attribute(tag, b"r:id") for tag in listed if _text(_attribute(tag, b"name")) == sheet]
    for tag in re.findall(rb"<Relationship [^>]*>", _part(archive, "xl/_rels/workbook.xml.rels")):
        if _attribute(tag, b"Id") in links:
            target = _text(_attribute(tag, b"Target")).removeprefix("/xl/")
            return _part(archive, f"xl/{target}", _HEAD_BYTES)
    return b""


def _part(archive: zipfile.ZipFile, name: str, size: int = -1) -> bytes:
    if name not in archive.namelist():
        return b""
    with archive.open(name) as part:
        return part.read(size)


def _attribute(tag: bytes, name: bytes) -> bytes:
    return found[1] if (found := re.search(rb'\s%b="([^"]*)"' % name, tag)) else b""


def _text(attribute: bytes) -> str:
    return html.unescape(attribute.decode(errors="replace"))
