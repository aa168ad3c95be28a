"""Look inside a zipped workbook before calamine does.

Calamine lays out the whole rectangle around a sheet's cells, and ends the process if that does not
fit in memory. It also gives an error cell as an empty one, which may then count as zero, and
ignores the format that shows the code 123 as 00123.
"""

import io
import re
import zipfile

from invmodels.core.errors import InputError
from invmodels.files.formats import limits
from invmodels.files.formats.grid import column_number, letters
from invmodels.files.formats.number_formats import as_code, cell_formats, code_mask

_SPARSE_CELLS = 20_000_000
_MOST_PACKING = 50  # sheets of real data pack about ten to one

_XLSX_CELL = rb"<(?:\w+:)?c (?:[^>]*? )?r=[\"']"
_FILLED = rb"[\"'][^>]*(?<!/)>(?!</)"
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*|/|)>")


def safe_archive(data: bytes) -> bytes:
    """Refuse a workbook that is too large, and return it with its error cells as text."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "content.xml" not in names and not any(name.startswith("xl") for name in names):
            raise InputError("The file is a zip archive, not a workbook: unpack it first.")
        size = sum(entry.file_size for entry in archive.infolist())
        if size > min(limits.UNPACKED_BYTES, max(limits.FILE_BYTES, _MOST_PACKING * len(data))):
            raise InputError(
                f"The workbook unpacks to {size / 2**20:,.0f} MB, which is too large to read: "
                "save the sheet that you need as CSV."
            )
        repaired = {}
        formats = cell_formats(archive)
        padded = {style: mask for style, shown in formats.items() if (mask := code_mask(shown))}
        for name in names:
            # Reading every part also proves the sizes that the archive declares.
            part = archive.read(name)
            if name == "content.xml":
                _check_ods(part)
                repaired[name] = _pad_ods(_repair_ods(part))
            elif re.search(r"worksheets[/\\][^/\\]+\.xml$", name):
                _check_xlsx(part)
                repaired[name] = _pad_xlsx(_repair_xlsx(part), padded)
            if repaired.get(name) == part:
                del repaired[name]
        if not repaired:
            return data
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as copy:
            for name in dict.fromkeys(names):
                copy.writestr(name, repaired.get(name) or archive.read(name))
        return file.getvalue()


def _check_xlsx(xml: bytes) -> None:
    columns = re.findall(_XLSX_CELL + rb"([A-Z]+)\d+" + _FILLED, xml)
    if not columns:
        return
    last = max(set(columns), key=lambda name: (len(name), name))
    width = column_number(last.decode()) + 1
    if width * 2**20 > _SPARSE_CELLS or re.search(rb'r="[A-Z]+\d{8}', xml):
        height = max(map(int, re.findall(_XLSX_CELL + rb"[A-Z]+(\d+)" + _FILLED, xml)))
        _check_extent(height, width, len(columns))


def _check_ods(xml: bytes) -> None:
    row = repeats = column = height = width = filled = 0
    for tag, attributes in (match.groups() for match in _ODS_TAG.finditer(xml)):
        repeated = re.search(rb"-repeated=[\"'](\d+)", attributes)
        count = int(repeated[1]) if repeated else 1
        if tag == b"table":
            row = height = width = filled = 0
        elif tag == b"table-row":
            row, repeats, column = row + count, count, 0
        else:
            column += count
            if b"value" in attributes:
                height, width, filled = row, max(width, column), filled + 1
                if height * width > _SPARSE_CELLS or repeats > limits.ROWS:
                    _check_extent(height, width, filled)


def _check_extent(height: int, width: int, filled: int) -> None:
    if height * width > max(_SPARSE_CELLS, 50 * filled):
        raise InputError(
            f"A sheet reaches to row {height:,} and column {letters(width - 1)}, far beyond its "
            "data, and is too large to read: delete the stray cells, or save the sheet as CSV."
        )
    limits.check_size(height, width)


def _repair_xlsx(xml: bytes) -> bytes:
    xml = xml.replace(b' t="e"', b' t="str"')
    if b"</f>" not in xml:
        return xml
    # A formula that was never calculated has no value.
    return re.sub(
        rb'<c (r="\w+")(?![^>]*t="str")[^>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>',
        rb'<c \1 t="str"><v>#N/A</v></c>',
        xml,
    )


def _repair_ods(xml: bytes) -> bytes:
    def as_text(match: re.Match[bytes]) -> bytes:
        tag = re.sub(rb' office:(?:string-value|value|value-type)="[^"]*"', b"", match[0])
        return tag.replace(b'calcext:value-type="error"', b'office:value-type="string"')

    return re.sub(rb'<table:table-cell [^>]*calcext:value-type="error"[^>]*>', as_text, xml)


def _pad_xlsx(xml: bytes, padded: dict[bytes, str]) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        if cell[2] not in padded:
            return cell[0]
        code = as_code(cell[3].decode(), padded[cell[2]])
        return b'<c %b t="str"><v>%b</v>' % (cell[1], code.encode())

    number = rb'<c (r="\w+") s="(\d+)"(?: t="n")?>(?:<f[^<]*(?:</f>)?)?<v>(\d+)(?:\.0)?</v>'
    return re.sub(number, as_text, xml) if padded else xml


def _pad_ods(xml: bytes) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        if b'office:value="%b"' % re.sub(rb"\D", b"", cell[2]).lstrip(b"0") not in cell[1]:
            return cell[0]
        tag = re.sub(rb' (?:office:value|\w+:value-type)="[^"]*"', b"", cell[1])
        return b'%b office:value-type="string"><text:p>%b<' % (tag, cell[2])

    return re.sub(
        rb"(<table:table-cell [^<>]*)>\s*<text:p>([A-Z]*0\d+|[A-Z\d]+-[\d-]+)<", as_text, xml
    )
