"""A path, bytes or an open file to its sheets. The content tells the format, not the name."""

import io
import os
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from charset_normalizer import from_bytes

from invmodels.core.errors import InputError, name_some
from invmodels.files.formats import limits
from invmodels.files.formats.delimited import read_delimited
from invmodels.files.formats.grid import Grid
from invmodels.files.formats.markup import read_markup
from invmodels.files.formats.open_document import open_ods
from invmodels.files.formats.workbook import Opened, open_xls, open_xlsx, refusing_damage
from invmodels.files.reading import Source

SUMMARY, SUMMARY_MARK = "Summary", "Made with invmodels."
# The first that fits is taken. Left to rank them, or given more, the detector misreads a ₹ or a −.
_ENCODINGS = ["utf_8", "utf_16", "cp1252"]
_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"PAR1\x15": "a Parquet file",
    b'{"': "JSON",
    b'[{"': "JSON",
}


@dataclass(frozen=True, eq=False)
class Book:
    """A file's sheets, loaded when asked for. Plain text has one sheet, named ""."""

    names: list[str]
    hidden: set[str]
    load: Callable[[str], Grid]
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def sheets(self) -> list[str]:
        return [name for name in self.names if name]

    @property
    def visible(self) -> list[str]:
        return [name for name in self.names if name not in self.hidden] or self.names

    def note_on(self, read: list[str]) -> list[str]:
        """Say which sheets are read, if there are several."""
        chosen = name_some([f"“{name}”" for name in read])
        others = name_some([f"“{name}”" for name in self.names if name not in read])
        note = f"Sheets read: {chosen}" + (f"; left out: {others}." if others else ".")
        return [note] if len(self.names) > 1 else []

    def find(self, sheet: object) -> str:
        """Return the sheet of this name, in any case, or of this number from 1."""
        wanted = str(sheet).strip().casefold()
        for name in self.names:
            if name.strip().casefold() == wanted:
                return name
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.names):
            return self.names[int(wanted) - 1]
        if not self.sheets:  # the option is for the other file of a command
            return ""
        raise InputError(f"There is no sheet “{sheet}”: set `sheet` to {name_some(self.names)}.")


def open_book(source: Source, encoding: str | None) -> Book:
    data = _read_bytes(source)
    if data.startswith(b"PK\x03\x04"):
        return _without_summary(Book(*_open_zipped(data)))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return _without_summary(Book(*open_xls(data)))
    for start, what in _NOT_TABLES.items():
        if data.startswith(start):
            raise InputError(f"The file is {what}: save the table as CSV, xlsx, xls or ods.")
    data, found = _as_utf8(data, encoding)
    notes = []
    if found == "cp1252" and not encoding:
        notes = ["The file is read as Western European text. If names look wrong, set `encoding`."]
    if not data or data.isspace():
        raise InputError("The file is empty: it needs a header and at least one row.")
    if re.match(rb"(?i)\s*<(\?xml|!doctype|!--|html|head|meta|body|table|style|div)\b", data):
        sheets = read_markup(data)
    else:
        sheets = {"": read_delimited(data)}
    return Book(list(sheets), set(), sheets.__getitem__, found, notes)


def _without_summary(book: Book) -> Book:
    """The sheet that our own workbooks open on only repeats some rows of the next."""
    if len(book.names) > 1 and book.names[0] == SUMMARY:
        with suppress(InputError):
            if any(SUMMARY_MARK in cell for cell in book.load(SUMMARY).preview().to_numpy().flat):
                return replace(book, names=book.names[1:])
    return book


def is_unicode(data: bytes) -> bool:
    return bool(from_bytes(data, cp_isolation=_ENCODINGS[:2], threshold=10))


def _open_zipped(data: bytes) -> Opened:
    with refusing_damage(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked(sum(entry.file_size for entry in archive.infolist()), len(data))
        names = archive.namelist()
        if "content.xml" in names:
            return open_ods(archive.open("content.xml"))
    if "xl/workbook.bin" in names:
        raise InputError("The file is a binary workbook (xlsb): save it as xlsx or CSV.")
    if not any(name.startswith("xl") for name in names):
        raise InputError("The file is a zip archive, not a workbook: unpack it first.")
    return open_xlsx(data)


def _as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str]:
    """Return the text as UTF-8, and the name of the encoding that it was in."""
    if encoding is None and data.isascii() and b"\0" not in data:  # far quicker than detecting it
        return data.rstrip(b"\x1a"), "utf-8"
    if encoding is None:
        found = from_bytes(data, cp_isolation=_ENCODINGS, threshold=10)
        if not found:
            raise InputError(
                "The file is not text in UTF-8, UTF-16 or cp1252, nor a workbook: set `encoding`, "
                "or save it as CSV UTF-8, xlsx, xls or ods."
            )
        encoding = min((fit.encoding for fit in found), key=_ENCODINGS.index).replace("_", "-")
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"`encoding` is {encoding}: give one such as utf-8 or cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not {encoding} text: set `encoding`, or save the file again as UTF-8."
        ) from None
    # Fixed-width exports pad with NUL, and old ones end in Ctrl-Z.
    return text.lstrip("\ufeff").replace("\0", "").rstrip("\x1a").encode(), encoding


def _read_bytes(source: Source) -> bytes:
    most = limits.FILE_BYTES
    if isinstance(source, bytes | bytearray | memoryview):
        data = bytes(source)
    elif isinstance(source, str | os.PathLike):
        try:
            with open(os.path.expanduser(source), "rb") as file:
                _check_bytes(os.fstat(file.fileno()).st_size)
                data = file.read(most + 1)
        except OSError as error:
            raise InputError(f"{str(source)[:200]} cannot be opened: {error.strerror}.") from None
    elif hasattr(source, "read"):
        # An upload is read again whenever an option changes.
        if getattr(source, "seekable", bool)():
            source.seek(0)
        data = source.read(most + 1)
        data = data.encode() if isinstance(data, str) else data
    else:
        raise InputError(f"Give a path, bytes or an open file, not a {type(source).__name__}.")
    _check_bytes(len(data))
    return data


def _check_bytes(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(
            f"The file is larger than {limits.FILE_BYTES / 2**20:g} MB, the most that can be read: "
            "delete the columns that are not needed, sum it to months, or split it."
        )
