"""Which headers of a demand table are dates, and so whether its periods run across or down."""

import re
from collections import defaultdict
from dataclasses import replace

from invmodels.core.errors import InputError
from invmodels.files.demand.layout import ALL_COLUMNS, DATE_ROLES, STOCKOUT_ROLES, Layout
from invmodels.files.demand.options import Options
from invmodels.files.formats.grid import DATE, EMPTY, NUMBER
from invmodels.files.mapping import header_words
from invmodels.files.mapping.demand.date_columns import (
    date_parts_of_columns,
    find_date_columns,
    is_month_alone,
    is_year,
)
from invmodels.files.mapping.demand.date_titles import month_of_table, table_titles
from invmodels.files.mapping.demand.item_headers import adds_up
from invmodels.files.mapping.demand.numbered_headers import (
    months_counted_back,
    numbered_measures,
    numbered_periods,
    numbered_weeks,
)
from invmodels.files.mapping.demand.other_columns import stockout_role
from invmodels.files.mapping.demand.quantity_columns import NOT_KNOWN
from invmodels.files.mapping.draft import Draft
from invmodels.files.mapping.total_rows import is_total
from invmodels.files.tables.table import Table
from invmodels.files.values.date_order import DateParts, resolve_dates
from invmodels.files.values.date_spellings import (
    PartialDate,
    parse_period_number,
    parse_year,
    split_date,
    years_in,
)


def find_periods(draft: Draft, options: Options) -> Layout:
    """Find what dates the rows. If the headers are dates too, their columns are the quantities."""
    table = draft.table
    if options.period_column:
        given = [table.find(name, "period_column") for name in options.period_column]
        draft.give_only("date", [], DATE_ROLES)
        for part, column in date_parts_of_columns(table, given).items():
            draft.give(column, part)
    layout = _periods(draft, options)
    if stray := sorted(set(draft.having("period_quantity")) - set(layout.quantities)):
        if not options.quantity_column:
            raise InputError(f"{table.quoted(stray)} is not headed by a period as the others are.")
        draft.give_only("period_quantity", layout.quantities)
    unknown = layout.heads or (layout.measure[1:] and not header_words.is_measure(layout.measure))
    doubt = NOT_KNOWN if unknown and not options.quantity_column else ""
    for column in layout.quantities:
        draft.assign(column, "period_quantity", doubt)
    by_week = "date" in layout.when and header_words.has(table.labels[layout.when["date"]], "week")
    # Months that are counted back end when the report was run, whatever its title says.
    titles = [] if layout.counted_back else table_titles(table)
    return replace(layout, by_week=by_week, titles=titles)


def _periods(draft: Draft, options: Options) -> Layout:
    table = draft.table
    free = sorted(draft.free() + draft.having("period_quantity", *STOCKOUT_ROLES))
    is_long = draft.having("quantity", "item_quantity")
    when = {draft.roles[column]: column for column in draft.having(*DATE_ROLES)}
    if len(when) < len(given := draft.having(*DATE_ROLES)):
        raise InputError(f"Only one of {table.quoted(given)} can date the rows.")
    if "month" in when and table.kinds[when["month"]] == DATE:
        when["date"] = when.pop("month")
    if not when and not is_long and (wide := _months_across(draft, free, options)):
        for column in wide.when.values():
            draft.assign(column, "year")
        return wide
    if not when:
        when, doubt = find_date_columns(table, free)
        for part, column in when.items():
            draft.assign(column, part, doubt)
    if set(when) - {"year"} and not {"date", "month"} & set(when) and set(when) != {"year", "week"}:
        raise InputError(
            f"{table.quoted([*when.values()])} cannot date a row: that needs a date, a month, or a "
            "year and a week."
        )
    if not when:
        return Layout(when, month=month_of_table(table, options.last_month))
    free = [column for column in free if column not in when.values()]
    if set(when) != {"year"}:
        return Layout(when) if is_long else _years_or_days_across(table, free, Layout(when))
    if wide := _months_across(draft, free, options):
        return replace(wide, when=when)
    raise InputError(
        f"“{table.names[when['year']]}” gives years only, and the history must be monthly: add a "
        "month column, or name it too in `period_column`."
    )


def _months_across(draft: Draft, free: list[int], options: Options) -> Layout | None:
    table = draft.table
    figures = [column for column in free if table.kinds[column] != DATE]
    groups: dict[str, dict[int, PartialDate]] = defaultdict(dict)
    for column in figures:
        stamp, rest = split_date(table.labels[column])
        if stamp and not (stamp.form == "weak" and not 1950 < stamp.year < 2100):
            groups[rest][column] = stamp
    has_dates = bool(table.columns_of(DATE)) and not draft.having("period_quantity")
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
    back = not groups and (
        (not has_dates and months_counted_back(table, figures)) or numbered_measures(draft, figures)
    )
    if back:
        note = f"The headers count months, of which the last is {table.quoted(list(back)[-1:])}."
        across = DateParts.of(list(back.values()))
        return Layout({}, list(back), across, numbered=True, counted_back=True, notes=[note])
    if not groups and not has_dates:
        groups[""], notes = numbered_periods(table, figures)
        if not groups[""] and not find_date_columns(table, free)[0]:
            groups[""], notes = numbered_weeks(table, figures, options.last_month)
    if not any(groups.values()):
        return None
    stockout_groups = [rest for rest in groups if _stockout_role(draft, groups[rest], rest)]
    stockout_groups = stockout_groups[: len(groups) - 1]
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
    named = options.quantity_column or []
    if named and named[0].casefold() not in (measure.casefold(), ALL_COLUMNS):
        given = [table.find(name, "quantity_column") for name in named]
        if not set(given) <= set(group):
            return None
        group = {column: group[column] for column in given}
    labels = [table.labels[column] for column in group]
    across, order, more = resolve_dates(
        list(group.values()), labels, options.date_order, draft.answers.get("date_order")
    )
    if not across.month.all():
        raise InputError(
            f"The header “{labels[across.month.argmin()]}” is no date: fix it, or set `date_order`."
        )
    if len(group) == 1 and not across.year[0]:
        return None
    years = (c for c in free if c not in group and not across.year.any() and is_year(table, c))
    when = {"year": year} if (year := next(years, None)) is not None else {}
    counted = all(map(parse_period_number, labels))
    layout = Layout(when, list(group), across, measure, order, counted, notes=notes + more)
    beside = {date: column for rest in stockout_groups[:1] for column, date in groups[rest].items()}
    if set(group.values()) <= set(beside):
        stockouts = [beside[date] for date in group.values()]
        role = _stockout_role(draft, groups[stockout_groups[0]], stockout_groups[0])
        for column in stockouts:
            (draft.give if options.stockout_column else draft.assign)(column, role or "days_out")
        return replace(layout, stockouts=stockouts)
    return layout


def _stockout_role(draft: Draft, group: dict[int, PartialDate], measure: str) -> str | None:
    first = next(iter(group), 0)
    role = draft.roles.get(first) or stockout_role(draft.table, first, measure)
    return role if role in STOCKOUT_ROLES else None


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
    return max(ranks, key=ranks.__getitem__)  # its rivals are left in doubt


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
        days = {c: int(t) for c in figures if re.fullmatch("[0-9]{1,2}", t := table.labels[c])}
        if list(days.values()) not in (list(range(1, last + 1)) for last in (30, 31)):
            return layout
        stamps = {column: PartialDate(0, 0, day) for column, day in days.items()}
    across = DateParts.of(list(stamps.values())) if stamps else None
    return replace(layout, quantities=list(stamps), across=across, heads=heads)


def _years_across(table: Table, figures: list[int]) -> tuple[dict[int, PartialDate], list[str]]:
    """Read headers such as "2024" and "Sales 2024", or "Bolt 2024" with the item that it names."""
    groups: dict[str, dict[int, PartialDate]] = defaultdict(dict)
    for column in figures:
        label = table.labels[column]
        years = years_in(label)
        if year := parse_year(label):
            groups[""][column] = PartialDate(year, 0)
        elif len(years) == 1:
            rest = re.sub(rf"(?i)(tahun|year)? ?\(?{years[0]}\)?", "", label).strip(" _-")
            groups[rest][column] = PartialDate(years[0], 0)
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
