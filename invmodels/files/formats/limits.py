"""How much a reader takes."""

from invmodels.core.errors import InputError

FILE_BYTES = 200 * 2**20
UNPACKED_BYTES = 1024 * 2**20
ROWS = 5_000_000
COLUMNS = 20_000
ITEMS = 1_000_000
CELLS = 150_000_000  # of a sheet, and of a history
YEARS = 100
HEAD_ROWS = 100  # the header is looked for among these
_SPARSE_CELLS = 20_000_000
_MOST_PACKING = 50  # sheets of real data pack about ten to one


def check_size(rows: int, columns: int) -> None:
    """Refuse a grid that is too large, before it is built."""
    if rows > ROWS + HEAD_ROWS:
        raise InputError(
            f"The file has more than {ROWS:,} rows, the most that can be read: "
            "sum it to months, or split it."
        )
    if columns > COLUMNS:
        raise InputError(
            f"The file has more than {COLUMNS:,} columns, the most that can be read: "
            "put its items in rows."
        )
    if rows * columns > CELLS:
        raise InputError(
            f"The file has {rows:,} rows and {columns:,} columns, more than the {CELLS:,} cells "
            "that can be read: delete what is not needed, or split it."
        )


def check_spread(rows: int, columns: int, written: int) -> None:
    """Refuse a sheet whose few written cells would make a huge grid."""
    if rows * columns > max(_SPARSE_CELLS, 50 * written):
        raise InputError(
            f"A sheet has {rows:,} rows and {columns:,} columns, far beyond its data, and is too "
            "large to read: delete the stray cells, or save the sheet as CSV."
        )
    check_size(rows, columns)


def check_unpacked(size: int, packed: int) -> None:
    if size > min(UNPACKED_BYTES, max(FILE_BYTES, _MOST_PACKING * packed)):
        raise InputError(
            f"The workbook unpacks to {size / 2**20:,.0f} MB, which is too large to read: "
            "save the sheet that you need as CSV."
        )


def check_items(count: int) -> None:
    if count > ITEMS:
        raise InputError(
            f"The file has {count:,} items, and at most {ITEMS:,} can be read: "
            "check `item_column`, or split the file."
        )
