"""Reports and pivot tables that write a month or a year on a row of its own, to plain tables."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from invmodels.core.arrays import Ints, Mask
from invmodels.files.formats.grid import DATE, NUMBER, TEXT, Texts
from invmodels.files.mapping import header_words, total_rows
from invmodels.files.tables.table import Table, last_marked
from invmodels.files.values.date_spellings import parse_date, parse_year, split_date

_SUBTOTALS = "as subtotals of the rows beneath them"


def headings_to_column(table: Table) -> Table:
    """Return the table with its headings as a column, or as it is if it has no such headings."""
    if not len(table.body):
        return table
    yearless = sum(bool(s and not s.year) for s in map(parse_date, table.labels[:40]))
    return _years_among_items(table) if yearless > 1 else _months_above_items(table)


def _years_among_items(table: Table) -> Table:
    """Under months without a year, read one column that holds both the items and the years."""
    body, cells = table.body, table.cells(0)
    years = body.texts.matching(cells, r"^(tahun |year )?(19|20)\d\d$")
    items = (body.texts.kinds[cells] == TEXT) & ~years
    items &= ~total_rows.maybe_totals(body, cells) & ~total_rows.looks_like_footer(body, cells)
    if not years.any() or not items.any():
        return table
    years_lead = years.argmax() < items.argmax()
    headings, members = (years, items) if years_lead else (items, years)
    heads_members = np.append(members[1:], False)[headings].all()
    if not heads_members or len(np.unique(cells[members])) == members.sum():
        return table
    above = cells[last_marked(headings)]
    if not years_lead:
        table = table.with_cells(0, np.where(members, above, cells))
        table = replace(table, labels=["Item (heading)", *table.labels[1:]])
    figures = (body.texts.kinds[body.codes[:, 1:]] == NUMBER).any(axis=1)
    table = table.noting(
        *body.left_out(headings & figures, _SUBTOTALS),
        f"Each row takes its {'year' if years_lead else 'item'} from the heading above it.",
    )
    year = above if years_lead else np.where(members, cells, 0)
    return _with_column(table, "Year (heading)", body.texts, year).without(headings, "as headings")


def _months_above_items(table: Table) -> Table:
    body, texts = table.body, table.body.texts
    if table.columns_of(DATE) or any(map(_speaks_of_time, table.labels)):
        return table
    leading = body.codes[np.arange(len(body)), (body.codes > 0).argmax(axis=1)]
    titles = [month for title in texts.of(table.titles) if (month := _month_in(title))]
    if not titles and not any(map(_month_in, texts.of(leading[:2]))):
        return table

    present = texts.distinct(leading)
    found = {code: _month_in(texts[code]) for code in present[texts.kinds[present] == TEXT]}
    months = {code: month for code, month in found.items() if month}
    # A row with figures heads others only if it is nothing but a date, as in a pivot table.
    whole = [code for code in months if parse_date(texts[code])]
    figures = (texts.kinds[body.codes] == NUMBER).any(axis=1)
    headings = np.isin(leading, whole) | (np.isin(leading, list(months)) & ~figures)
    if not headings.any() or not _members_recur(table, ~headings & figures):
        return table
    years = {}
    if not any(char.isdigit() for month in months.values() for char in month):
        years = {code: texts[code] for code in present if parse_year(texts[code])}
    starts = headings | np.isin(leading, list(years))
    written = months | years
    labels = [titles[-1] if titles else "", *(written[code] for code in leading[starts])]
    if len(set(filter(None, labels))) < 2:
        return table

    table = table.noting(
        *body.left_out(headings & figures, _SUBTOTALS),
        "Each row takes its month from the heading above it.",
    )
    more, codes = _with_texts(texts, labels)
    table = _with_column(table, "Month (heading)", more, codes[np.cumsum(starts)])
    return table.without(headings, "as headings")


def _speaks_of_time(label: str) -> bool:
    return header_words.names_period(label) or bool(split_date(label)[0])


def _month_in(text: str) -> str:
    """Return the date that a heading such as "Sales for January 2024" gives, or nothing."""
    text = re.sub(r"(?i)^(date|tanggal|tgl)[ .]*:? *", "", text)
    stamp, rest = split_date(text)
    if not stamp or stamp.form in ("weak", "pair") or total_rows.is_total(text, loosely=True):
        return ""
    if not rest:
        return text
    is_month = stamp.form == "full" and stamp.year and not stamp.day
    return f"{stamp.year}-{stamp.month:02}" if is_month else ""


def _members_recur(table: Table, members: Mask) -> bool:
    """Items come again under each month, while a heading of an item has months beneath it."""
    names = table.group_rows(table.columns_of(TEXT))[members]
    return bool(table.columns_of(TEXT)) and len(np.unique(names)) < len(names)


def _with_texts(texts: Texts, labels: list[str]) -> tuple[Texts, Ints]:
    distinct, places = np.unique(labels, return_inverse=True)
    more = Texts(
        pa.concat_arrays([texts.array, pa.array(distinct.tolist(), pa.string())]),
        np.append(texts.typed, np.zeros(len(distinct), bool)),
    )
    return more, np.where(distinct[places] == "", 0, len(texts) + places)


def _with_column(table: Table, label: str, texts: Texts, cells: Ints) -> Table:
    body = replace(
        table.body,
        codes=np.column_stack([table.body.codes, cells]),
        texts=texts,
        columns=np.append(table.body.columns, table.body.columns[-1] + 1),
    )
    labels, header = [*table.labels, label], np.append(table.header, 0)
    return replace(table, body=body, labels=labels, header=header)
