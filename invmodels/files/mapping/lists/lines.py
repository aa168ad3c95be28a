"""Propose a mapping for open orders, adjustments, costs by period or usage."""

from functools import partial

import numpy as np
import pandas as pd

from invmodels.core.errors import InputError
from invmodels.core.measures import measure_of
from invmodels.core.units import header_scale, time_unit_of
from invmodels.files.formats.grid import DATE, NUMBER, TEXT
from invmodels.files.items.fields import scale_answer
from invmodels.files.items.lines import COSTS, factor_forms, header_unit
from invmodels.files.mapping import header_words, total_rows
from invmodels.files.mapping.draft import FEW
from invmodels.files.mapping.header_words import WORDS
from invmodels.files.mapping.lists.draft import ListDraft, is_seldom_stocked
from invmodels.files.mapping.lists.headers import Match, unit_named, unit_of_cell
from invmodels.files.mapping.vocabulary import plain, vocabulary
from invmodels.files.tables.mapping import IGNORE
from invmodels.files.tables.table import last_marked

_QUANTITIES = ("open_quantity", "quantity", "received")
_LARGE_SCRAP = 0.5
_NOT_NAMED = "No header says which column this is."


def propose_open_orders(draft: ListDraft) -> None:
    start_list(draft, "open_orders")
    table, documents = draft.table, draft.finding("document")
    if draft.finding("supplier"):
        draft.rename("customer", IGNORE, "These may be customers' orders, and not purchases.")
    for at in set(draft.finding("received")) & set(draft.found):
        if table.kinds[at] == DATE:
            draft.found[at] = Match("receipt_date", 0)
    if draft.finding("received", "open_quantity"):
        draft.rename("receipt_date", IGNORE)  # a part may still be due
    draft.rename("receipt_date", "receipt_date", "A line with this date has arrived already.")
    has_due = draft.finding("due_date")
    draft.rename(
        "date", IGNORE, "" if has_due else "It may be the day of the order, or of arrival."
    )
    draft.rename("supplier", IGNORE)
    draft.rename("document", IGNORE)
    mark_sales_documents(draft, documents)
    draft.choose({*_QUANTITIES}, rivals=("due_date", "location"))
    if draft.having("customer"):
        return
    if not draft.having("open_quantity"):
        guess_column(draft, "quantity", NUMBER)
    bought = any(WORDS.says("of_buying", label) for label in table.labels)
    for at in set(table.columns_of(TEXT)) & {*draft.free(), *draft.having(IGNORE)}:
        closes = partial(_closes, is_remark=WORDS.is_just("remark_header", table.labels[at]))
        if table.count_labels(at) <= FEW and table.share(at, closes):
            draft.assign(at, "status", "Some of its cells say that a line is not open.")
        elif not bought and header_words.is_personal(table.labels[at]):
            draft.assign(at, IGNORE, "These may be customers' orders, and not purchases.")
    own = [at for at, label in enumerate(table.labels) if "Lines/" not in label]
    fill_order_fields(draft, documents or own, ("status", "due_date", "receipt_date", "location"))
    _finish(draft, _QUANTITIES, ("due_date", "receipt_date"))
    role = "open_quantity" if draft.having("open_quantity") else "quantity"
    quantity = draft.fields.values(draft.fields.column(role))
    draft.weigh_statuses("open_orders", "open", quantity)
    live = ~draft.fields.meaning(IGNORE) & (quantity > 0)
    _ask_units(draft, role, "item", live)
    _ask_units(draft, "received", "item", live & (draft.fields.cells("received") > 0))
    draft.ask_copies(live)


def mark_sales_documents(draft: ListDraft, documents: list[int]) -> None:
    sold = partial(vocabulary("lists").says, "sales_document")
    for at in documents:
        if draft.table.share(at, lambda text: sold(text.rstrip("0123456789"))):
            draft.assign(at, "customer")


def fill_order_fields(draft: ListDraft, heading: list[int], roles: tuple[str, ...]) -> None:
    """Odoo and ERPNext write an order's own fields, such as those `heading`, on its first line."""
    table = draft.table
    heads = (table.body.codes[:, heading] > 0).any(axis=1)
    for at in draft.having(*roles):
        if not table.cells(at)[~heads].any():
            named = table.cells(draft.having("item")[0]) > 0
            cells = table.cells(at)[last_marked(heads | ~named)]
            draft.table = draft.table.filled_from_above(at, cells)


def _closes(cell: str, *, is_remark: bool) -> bool:
    parts = [cell, *plain(cell).split() * is_remark]
    meanings = (vocabulary("open_orders").meaning_of("status", p) for p in parts if len(p) > 1)
    return IGNORE in meanings


def propose_adjustments(draft: ListDraft) -> None:
    start_list(draft, "adjustments")
    changes = draft.finding("change")
    draft.rename("change", "factor")
    draft.choose({"forecast", "factor"}, rivals=("month",))
    guess_column(draft, "month", DATE)
    draft.clear(draft.having("month"), "every_month")
    _finish(draft, ("forecast", "factor"), ("month",))
    _ask_units(draft, "forecast", "item", draft.fields.cells("forecast") > 0)
    ask_factors(draft, changes)


def ask_factors(draft: ListDraft, changes: list[int]) -> None:
    """Ask what 120, 20 or 20% means. The columns of `changes` are headed as an uplift."""
    if not draft.having("factor"):
        return
    column, fields = draft.fields.column("factor"), draft.fields
    forms, values = factor_forms(fields), fields.numbers("factor", shares=True)
    label = draft.table.labels[column]
    is_change = column in changes or bool((values[~forms["signed_factors"]] < 0).any())
    # 15 beside 150 is a percentage too, but 1.5 is not.
    in_percent = header_scale(label).percent or is_change
    doubtful = in_percent or forms["large_factors"].any() or "large_factors" in draft.answers
    for form in ("percent_factors", "large_factors", *["small_factors"] * bool(doubtful)):
        if not (rows := forms[form]).any():
            continue
        shares = values[rows] / (1 if form == "percent_factors" else 100)
        guess = "change" if is_change or shares.min() < 0.5 else "percent"
        if form == "small_factors" and not (in_percent and (values[rows] % 1 == 0).all()):
            guess = "times" if np.abs(values[rows]).max() < 5 else guess
        cell, share = draft.table.body.texts[fields.cells("factor")[rows][0]], shares[0]
        choices = {
            "percent": f"{share:.4g} times the forecast ({100 * share:.4g}% of it)",
            "change": f"{1 + share:.4g} times the forecast ({100 * share:+.4g}%)",
        }
        if form != "percent_factors":
            choices["times"] = f"{100 * share:.4g} times the forecast, as written"
        draft.ask(form, f"What does a factor such as “{cell}” mean?", choices, guess)


def propose_period_costs(draft: ListDraft) -> None:
    start_list(draft, "period_costs")
    for at in draft.finding("annual_holding_cost"):
        if at in draft.found and time_unit_of(draft.table.labels[at]) != "year":
            draft.found[at] = Match(IGNORE, 0, "Only a year's holding cost can be read here.")
    draft.choose({*COSTS}, rivals=("month",))
    guess_column(draft, "month", DATE)
    _finish(draft, COSTS, ("month",))


def propose_usage(draft: ListDraft) -> None:
    draft.give_named(draft.options["columns"])
    draft.recognise("usage")
    if draft.finding("line_quantity"):
        draft.rename("quantity", "batch")
    # SAP calls the product a material, and its materials components.
    if draft.finding("component") and not draft.finding("product", "item"):
        draft.rename("material", "product")
    draft.rename("line_quantity", "quantity")
    draft.rename("description", IGNORE)
    draft.rename("component", "material")
    missing = [role for role in ("product", "material") if not draft.finding(role)]
    draft.rename("item", missing[0] if missing else IGNORE, _NOT_NAMED if missing[1:] else "")
    draft.choose({"quantity", "batch", "scrap_rate"})
    for at in draft.free():
        if header_words.is_counter(label := draft.table.labels[at]) and label:
            draft.assign(at, IGNORE)
    for role, kind in (("product", TEXT), ("material", TEXT), ("quantity", NUMBER)):
        guess_column(draft, role, kind)
    draft.doubt_the_rest()
    if not all(map(draft.having, ("product", "material", "quantity"))):
        return
    body, fields, keys = draft.table.body, draft.fields, draft.having("product", "material")
    totals = total_rows.plain_totals(body, keys, keys, [])
    figures = np.fmax(body.texts.numbers.point, body.texts.numbers.comma)[fields.cells("quantity")]
    lines = ~totals & ((fields.cells("material") > 0) | (np.abs(figures) > 0))
    named = fields.cells("product")
    # An ERP names the product and its batch once for each bill.
    by_bill = bool(draft.having("batch")) and (lines & (named == 0)).any()
    again = np.flatnonzero(pd.Series(named).duplicated().to_numpy() & (named > 0) & ~totals)
    if by_bill and len(again) and not draft.having("in_use"):
        raise InputError(
            f"A product has a second recipe ({fields.quote(again)}): keep the one in use."
        )
    products = total_rows.fill_down(named, lines, always=bool(by_bill))
    draft.table = draft.table.filled_from_above(fields.column("product"), products)
    for at in draft.having("batch"):  # it may stand on a row above the product's materials
        sizes = pd.Series(draft.table.cells(at)).replace(0, np.nan)
        sizes = sizes.groupby(draft.fields.cells("product")).ffill()
        draft.table = draft.table.with_cells(at, sizes.fillna(0).to_numpy(np.intp))
    draft.keep_rows({"as totals": totals, "as naming no material": ~lines & ~totals})
    draft.settle_values(draft.having("quantity", "batch", "scrap_rate"), [])
    column = fields.column("quantity")
    per = header_scale(draft.table.labels[column]).per
    draft.scale(column, 1 / per, share=per == 1)
    for at in draft.having("scrap_rate"):
        _scale_scrap(draft, at)
    # Grams and dozens are converted later, when the stock's own unit is known.
    standard = draft.fields.line_units("quantity").map(lambda unit: measure_of(unit).is_standard)
    _ask_units(draft, "quantity", "material", ~standard.to_numpy(bool))
    draft.ask_copies()


def _scale_scrap(draft: ListDraft, at: int) -> None:
    """Under a percent sign, 0.5 is half a percent. With none, a large figure is a question."""
    table, name = draft.table, draft.table.names[at]
    numbers, cells = table.body.texts.numbers, table.cells(at)
    largest = np.nanmax(
        numbers.under(draft.decimal_mark)[cells[~numbers.percent[cells]]], initial=0
    )
    if header_scale(name).percent or largest < _LARGE_SCRAP:
        draft.scale(at, 100, share=True)
    else:
        choices = {"0.01": f"{largest:g}% more", "1": f"{100 * largest:g}% more"}
        question = f"How much material does {largest:g} under “{name}” add?"
        draft.ask(scale_answer(name, "scrap_rate"), question, choices, "0.01")


def start_list(draft: ListDraft, folder: str) -> None:
    draft.give_named(draft.options["columns"])
    draft.recognise(folder)
    draft.name_items()


def guess_column(draft: ListDraft, role: str, kind: int) -> None:
    """Propose the first unknown column of a kind for a role that is needed."""
    table = draft.table
    spare = [at for at in draft.free() if not header_words.is_personal(table.labels[at])]
    if (spare := [at for at in spare if table.kinds[at] == kind]) and not draft.having(role):
        draft.assign(spare[0], role, _NOT_NAMED)


def _finish(draft: ListDraft, figures: tuple[str, ...], dates: tuple[str, ...]) -> None:
    """Keep the rows that name an item, and settle how their figures and dates are written."""
    draft.find_variants()
    draft.doubt_the_rest()
    body, key = draft.table.body, draft.having("item")[0]
    cells, named = body.codes[:, draft.having(*figures, *dates)], draft.table.cells(key) > 0
    totals = total_rows.list_totals(body, key)
    counts = (body.texts.kinds[cells] == NUMBER).any(axis=1)
    if len(nameless := np.flatnonzero(counts & ~named & ~totals)):
        raise InputError(f"A row names no item: fill in or remove {draft.fields.quote(nameless)}.")
    if cells.size:
        draft.keep_rows({"as totals or holding no line": totals | ~named | ~cells.any(axis=1)})
    draft.settle_values(draft.having(*figures), draft.having(*dates))
    for at in draft.having(*figures):
        scale = header_scale(draft.table.labels[at])
        draft.scale(at, scale.multiple / (scale.per if draft.roles[at] in COSTS[1:] else 1))


def _ask_units(draft: ListDraft, role: str, of: str, rows: np.ndarray) -> None:
    """Ask about packs, and about an item whose lines are in different units."""
    fields = draft.fields
    for at in draft.having(role):
        name, unit = draft.table.names[at], unit_named(draft.table.labels[at])
        if is_seldom_stocked(unit) and not (of == "material" and header_unit(fields)):
            draft.ask_size(scale_answer(name, role), f"“{name}” is by the {unit}.", unit)
    units = fields.line_units(role)[rows]
    named = units.map(
        {u: unit_of_cell(u) for u in units.unique() if u and not is_seldom_stocked(u)}
    )
    draft.ask_sizes(units, named.groupby(fields.cells(of)[rows]).transform("nunique") > 1)
