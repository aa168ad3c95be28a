"""The month or the year that a sheet's name or a title gives to a table that lacks one."""

import re

from invmodels.core.errors import InputError, name_some
from invmodels.files.mapping import header_words
from invmodels.files.mapping.header import is_print_stamp
from invmodels.files.tables.table import Table
from invmodels.files.values.date_order import resolve_dates
from invmodels.files.values.date_spellings import PartialDate, split_date


def table_titles(table: Table) -> list[str]:
    """Return the sheet's name, the titles and the headers, each as one text."""
    return [table.body.sheet, " ".join(_titles(table)), " ".join(table.labels)]


def month_in_title(table: Table) -> PartialDate | None:
    """Return the one month after which a sheet or its title is named. Its year may be 0."""
    for text in [table.body.sheet, *_titles(table)]:
        date, rest = split_date(text)
        if not date or date.day or date.form not in ("full", "weak", "short"):
            continue
        is_range = any(split_date(part)[0] for part in re.split(r"\W+", rest))
        if text == table.body.sheet or (date.year and date.form != "weak" and not is_range):
            found = resolve_dates([date], [text]).dates
            return PartialDate(int(found.year[0]), int(found.month[0]))
    return None


def month_of_table(table: Table, last_month: int | None) -> PartialDate:
    """Return the month of a list of items and quantities that has no dates at all."""
    ranks = map(header_words.quantity_rank, table.labels)
    is_list = max(ranks) > 1 and not any(map(header_words.names_period, table.labels))
    if (named := month_in_title(table)) and (is_list or split_date(table.body.sheet)[0]):
        return named
    if last_month is not None and is_list and not table.body.sheet:
        return PartialDate(last_month // 12, last_month % 12 + 1)
    raise InputError(
        f"No months were found, in the header ({name_some(table.names, 6)}) or in a column. Write "
        "them like 2024-08, Aug 2024 or 2024-08-31, or set `period_column` or `header_row`."
        + (" If it holds one month, name that in a title above the header." if is_list else "")
    )


def _titles(table: Table) -> list[str]:
    """Leave out the day on which a report was printed."""
    titles = table.body.texts.of(table.titles)

    def stamped(text: str) -> bool:
        return is_print_stamp(text) or bool(re.search(r"(?i)generat|export|creat|\brun\b", text))

    return [
        text
        for before, text in zip(["", *titles], titles, strict=False)
        if not stamped(text) and not (stamped(before) and text[:1].isdigit())
    ]
