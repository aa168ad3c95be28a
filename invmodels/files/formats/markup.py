"""Web pages and Excel 2003 XML to grids. Many ERP systems export these under the name .xls."""

from html.parser import HTMLParser

from invmodels.core.errors import InputError
from invmodels.files.formats.grid import TYPED, Grid, grid_of_rows

_WIDEST = 16_384


def read_markup(data: bytes) -> dict[str, Grid]:
    """Return each worksheet by its name. All the tables of a web page form one sheet."""
    parser = _Tables()
    parser.feed(data.decode())
    sheets = {name: grid_of_rows(rows, name) for name, rows in parser.sheets.items() if rows}
    if not sheets:
        raise InputError("The file is a web page or XML with no table: save it as CSV or xlsx.")
    return sheets


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.sheets = {"": self.rows}
        self.covered: dict[int, int] = {}  # column: the last row that a cell above reaches
        self.at: int | None = None  # the open cell

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}

        def count(name: str, default: int) -> int:
            return min(int(given[name]), _WIDEST) if given.get(name, "").isdecimal() else default

        if tag == "worksheet":
            self.rows, self.covered = self.sheets.setdefault(given.get("name", ""), []), {}
        elif tag in ("tr", "row"):
            self.rows.append([])
            self.at = None
        elif tag in ("td", "th", "cell") and self.rows:
            row = self.rows[-1]
            while len(row) < count("index", 0) - 1 or self.covered.get(len(row), 0) >= len(
                self.rows
            ):
                row.append("")
            self.at = len(row)
            row.extend([""] * max(count("colspan", 1) + count("mergeacross", 0), 1))
            last = len(self.rows) + count("rowspan", 1) - 1
            self.covered.update(dict.fromkeys(range(self.at, len(row)), last))
        elif tag == "data" and given.get("type") == "Number":
            self.handle_data(TYPED)
        elif tag == "br":
            self.handle_data(" ")
        elif tag == "comment":
            self.at = None

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "table", "worksheet"):
            self.at = None

    def handle_data(self, data: str) -> None:
        if self.at is not None:
            self.rows[-1][self.at] += data
