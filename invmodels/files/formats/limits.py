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


def check_items(count: int) -> None:
    if count > ITEMS:
        raise InputError(
            f"The file has {count:,} items, and at most {ITEMS:,} can be read: "
            "check `item_column`, or split the file."
        )
