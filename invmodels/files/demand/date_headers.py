"""Which headers of a demand table are dates, and so whether its periods run across or down."""

import re
from collections import defaultdict
from dataclasses import replace

from invmodels.core.errors import InputError
from invmodels.files.demand.date_columns import (
    date_parts_of_columns,
    find_date_columns,
    is_month_alone,
    is_year,
)
from invmodels.files.demand.date_titles import month_of_table
from invmodels.files.demand.layout import ALL_COLUMNS, Layout
from invmodels.files.demand.numbered_headers import (
    months_counted_back,
    numbered_periods,
    numbered_weeks,
)
from invmodels.files.demand.options import Options
from invmodels.files.demand.quantity_columns import adds_up
from invmodels.files.demand.stockouts import counts_days
from invmodels.files.formats.grid import DATE, EMPTY, NUMBER
from invmodels.files.mapping import header_words
from invmodels.files.mapping.total_rows import is_total
from invmodels.files.reading import Ambiguous
from invmodels.files.tables.table import Table
from invmodels.files.values.date_order import DateParts, resolve_dates
from invmodels.files.values.date_spellings import (
    PartialDate,
    parse_period_number,
    parse_year,
    split_date,
)


def find_periods(table: Table, options: Options) -> Layout:
    """Find what dates the rows. If the headers are dates too, their columns are the quantities."""
    named = [table.find(name, "item_column") for name in options.item_column or ()]
    free = [column for column in range(len(table.labels)) if column not in named]
    if options.period_column:
        given = [table.find(name, "period_column") for name in options.period_column]
        when, notes = date_parts_of_columns(table, given), list[str]()
    elif wide := _months_across(table, free, options):
        return wide
    else:
        when, notes = find_date_columns(table, free)
    if not when:
        return Layout(when, month=month_of_table(table, options.last_month))
    free = [column for column in free if column not in when.values()]
    if set(when) != {"year"}:
        return _years_or_days_across(table, free, Layout(when, notes=notes))
    if wide := _months_across(table, free, options):
        return replace(wide, when=when)
    raise InputError(
        f"“{table.names[when['year']]}” gives years only, and the history must be monthly: add a "
        "month column, or name it too in `period_column`."
    )


def _months_across(table: Table, free: list[int], options: Options) -> Layout | None:
    figures = [column for column in free if table.kinds[column] != DATE]
    groups: dict[str, dict[int, PartialDate]] = defaultdict(dict)
    for column in figures:
        stamp, rest = split_date(table.labels[column])
        if stamp and not (stamp.form == "weak" and not 1950 < stamp.year < 2100):
            groups[rest][column] = stamp
    has_dates = bool(table.columns_of(DATE))
    if has_dates and table.kinds[0] == DATE and header_words.names_period(table.labels[0]):
        return None  # months run down the rows, whatever the items are called
    least = 3 if has_dates else 1
    groups = {
        rest: group
        for rest, group in groups.items()
        if len(set(group.values())) >= max(least, 2 if rest else 1)
        and not (has_dates and 2 * sum(map(len, groups.values())) < len(table.columns_of(NUMBER)))
    }
    notes: list[str] = []
    if not groups and not has_dates:
        if back := months_counted_back(table, figures):
            note = f"The headers count months back from the last, {table.quoted(list(back)[-1:])}."
            across = DateParts.of(list(back.values()))
            return Layout({}, list(back), across, numbered=True, counted_back=True, notes=[note])
        groups[""], notes = numbered_periods(table, figures)
        if not groups[""] and not find_date_columns(table, free)[0]:
            groups[""], notes = numbered_weeks(table, figures, options.last_month)
    if not any(groups.values()):
        return None
    stockout_groups = [rest for rest in groups if counts_days(rest)][: len(groups) - 1]
    if options.stockout_column is not None:
        given_stockouts = [name.casefold() for name in options.stockout_column]
        stockout_groups = [rest for rest in groups if rest.casefold() in given_stockouts]
    measure = _measure(
        {k: v for k, v in groups.items() if k not in stockout_groups} or groups, options
    )
    if measure and len(groups) > 1:
        notes.append(f"Of each month's columns, “{measure}” is read as the demand.")
    group = groups[measure]
    *earlier, final = group
    # A total with no header of its own seems to stand under the last month's.
    repeats = 1 < len(earlier) == len(set(group.values())) and group[final] == group[earlier[-1]]
    if repeats and adds_up(table, final, earlier, least=len(earlier)):
        del group[final]
    if options.quantity_column and options.quantity_column[0].casefold() not in (
        measure.casefold(),
        ALL_COLUMNS,
    ):
        given = [table.find(name, "quantity_column") for name in options.quantity_column]
        if not set(given) <= set(group):
            return None
        group = {column: group[column] for column in given}
    labels = [table.labels[column] for column in group]
    across, order, more = resolve_dates(list(group.values()), labels, options.date_order)
    if not across.month.all():
        raise InputError(
            f"The header “{labels[across.month.argmin()]}” is no date: fix it, or set `date_order`."
        )
    if len(group) == 1 and not across.year[0]:
        return None
    years = (c for c in free if c not in group and not across.year.any() and is_year(table, c))
    when = {"year": year} if (year := next(years, None)) is not None else {}
    _check_between(table, groups, list(group))
    counted = all(map(parse_period_number, labels))
    layout = Layout(when, list(group), across, measure, order, counted, notes=notes + more)
    beside = {date: column for rest in stockout_groups[:1] for column, date in groups[rest].items()}
    if set(group.values()) <= set(beside):
        stockouts = [beside[date] for date in group.values()]
        return replace(layout, stockouts=stockouts, stockout_header=stockout_groups[0])
    return layout


def _check_between(
    table: Table, groups: dict[str, dict[int, PartialDate]], months: list[int]
) -> None:
    """Refuse a misspelt month, which would otherwise leave a hole in every item's history."""
    dated = {column for group in groups.values() for column in group}
    for column in range(months[0] + 1, months[-1]):
        if column not in dated and table.kinds[column] == NUMBER and len(groups) == 1:
            before, after = (groups[next(iter(groups))].get(column + step) for step in (-1, 1))
            if before and after and (after.month - before.month) % 12 == 2:
                raise InputError(
                    f"The header “{table.names[column]}” stands between two months but is none: "
                    "write it as its neighbours are written."
                )


def _measure(groups: dict[str, dict[int, PartialDate]], options: Options) -> str:
    """Choose among sets of month columns, such as each month's quantity and its value."""
    for measure in groups:
        if measure.casefold() in [name.casefold() for name in options.quantity_column or ()]:
            return measure
    if len(groups) == 1:
        return next(iter(groups))
    ranks = {
        rest: -1 if header_words.is_other(rest) else header_words.quantity_rank(rest) if rest else 9
        for rest in groups
    }
    best = [rest for rest, rank in ranks.items() if rank == max(ranks.values())]
    best += [
        rest
        for rest in groups
        if rest not in best and best[0] and header_words.rivals(best[0], rest)
    ]
    if len(best) > 1:
        raise Ambiguous("Which of each month's columns is the demand?", "quantity_column", best)
    return best[0]


def _years_or_days_across(table: Table, free: list[int], layout: Layout) -> Layout:
    """Take up a column for each year beside month names, or for each day beside months."""
    month = layout.when.get("date", layout.when.get("month"))
    if month is None:
        return layout
    heads: list[str] = []
    figures = [column for column in free if table.kinds[column] in (NUMBER, EMPTY)]
    if "year" not in layout.when and table.share(month, is_month_alone) > 0.5:
        stamps, heads = _years_across(table, figures)
    else:
        stamps = {
            c: PartialDate(0, 0, int(table.labels[c])) for c in figures if _is_day(table.labels[c])
        }
        days = [stamp.day for stamp in stamps.values()]
        if days not in (list(range(1, last + 1)) for last in (30, 31)):
            return layout
    across = DateParts.of(list(stamps.values())) if stamps else None
    return replace(layout, quantities=list(stamps), across=across, heads=heads)


def _years_across(table: Table, figures: list[int]) -> tuple[dict[int, PartialDate], list[str]]:
    """Read headers such as "2024" and "Sales 2024", or "Bolt 2024" with the item that it names."""
    groups: dict[str, dict[int, PartialDate]] = defaultdict(dict)
    for column in figures:
        label = table.labels[column]
        years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", label)
        if year := parse_year(label):
            groups[""][column] = PartialDate(year, 0)
        elif len(years) == 1:
            rest = re.sub(rf"(?i)(tahun|year)? ?\(?{years[0]}\)?", "", label).strip(" _-")
            groups[rest][column] = PartialDate(int(years[0]), 0)
    kept = {
        rest: group
        for rest, group in groups.items()
        if not (header_words.is_other(rest) or (is_total(rest) and len(groups) > 1))
        and (not rest or header_words.quantity_rank(rest) or len(group) > 1)
    }
    stamps = {column: stamp for group in kept.values() for column, stamp in group.items()}
    if len(set(stamps.values())) == len(stamps):
        return stamps, []
    # Of "Qty 2024" and "Value 2024" one is the demand, while "Bolt" and "Nut" are both items.
    if all(not rest or (header_words.is_known(rest) and " " not in rest) for rest in kept):
        return kept[max(kept, key=lambda rest: header_words.quantity_rank(rest) if rest else 9)], []
    return stamps, [rest for rest, group in kept.items() for _ in group]


def _is_day(label: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,2}", label))
