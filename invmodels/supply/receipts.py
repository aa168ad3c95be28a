"""Past purchase orders, checked and as they stood on one day."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from invmodels.core.cells import read_text
from invmodels.core.errors import InputError, count_of, name_some
from invmodels.core.side_tables import check_table, dates_in
from invmodels.core.suppliers import one_spelling
from invmodels.supply.parameters import FORGOTTEN_DAYS, ODD_EXTRA_DAYS, ODD_TIMES

PAIR = ["item", "supplier"]


@dataclass(frozen=True, eq=False)
class Receipts:
    """`lines` has the `PAIR`, `order_date`, `is_open`, and the `days` taken, or waited so far.

    `promised_days` runs from the order to its due date, and `counted_days` is `days` within reason.
    """

    lines: pd.DataFrame
    as_of: pd.Timestamp
    notes: list[str]

    def until(self, day: pd.Timestamp) -> "Receipts":
        """Return the orders as they stood on an earlier day."""
        lines = self.lines[self.lines["order_date"] <= day]
        age = (day - lines["order_date"]).dt.days
        waits = {name: lines[name].clip(upper=age) for name in ("days", "counted_days")}
        is_open = lines["is_open"] | (lines["days"] > age)
        return Receipts(lines.assign(is_open=is_open, **waits), day, [])


def check_receipts(orders: pd.DataFrame, as_of: date | str | None, argument: str) -> Receipts:
    """With no `as_of`, the day is the table's last: it cannot know what came after it was made."""
    given = check_table(orders, argument, ["item", "order_date", "receipt_date"])
    lines = pd.DataFrame({"item": read_text(given["item"]).str.strip()})
    named = read_text(given["supplier"]) if "supplier" in given else lines["item"].str[:0]
    lines["supplier"] = one_spelling(named).str.strip()
    placed, came, due = (
        _days(given, n, argument) for n in ("order_date", "receipt_date", "due_date")
    )
    day = pd.concat([placed, came]).max() if as_of is None else _day(as_of)
    is_open = ~(came <= day)
    lines = lines.assign(
        order_date=placed,
        is_open=is_open,
        days=(came.mask(is_open, day) - placed).dt.days.astype(float),
        promised_days=(due - placed).dt.days.where(due >= placed).astype(float),
    )
    unusable = {
        "with no item or no order date": (lines["item"] == "") | placed.isna(),
        "received before they were ordered": came < placed,
    }
    notes = [n for why, rows in unusable.items() for n in _note(f"Left out, {why}", lines[rows])]
    lines = lines[~pd.concat(unusable, axis=1).any(axis=1) & (placed <= day)]
    # In a fixed order, so that not even a sum's last digit depends on that of the file.
    lines = lines.sort_values([*PAIR, "order_date", "days", "is_open"], ignore_index=True)

    limit, forgotten = _limits(lines)
    odd = ~lines["is_open"] & (lines["days"] > limit)
    notes += _note("Left out, as open for so long that they seem forgotten", lines[forgotten])
    notes += _note(f"Cut to about {ODD_TIMES} times the usual wait, so check the dates", lines[odd])
    lines = lines.assign(counted_days=lines["days"].mask(odd, limit))[~forgotten]
    return Receipts(lines.reset_index(drop=True), day, notes)


def _limits(lines: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Return the longest wait that is believed for each line, and mark the forgotten orders."""
    done = lines.assign(days=lines["days"], came=lines["order_date"]).mask(lines["is_open"])
    by_pair = done.groupby([lines["item"], lines["supplier"]])
    of_supplier = done["days"].groupby(lines["supplier"]).transform("median")
    usual = pd.concat([by_pair["days"].transform("median"), of_supplier], axis=1).max(axis=1)
    limit = ODD_TIMES * usual + ODD_EXTRA_DAYS
    overtaken = by_pair["came"].transform("max") > lines["order_date"]
    return limit, lines["is_open"] & (lines["days"] > limit + FORGOTTEN_DAYS * ~overtaken)


def _days(table: pd.DataFrame, name: str, argument: str) -> pd.Series:
    cells = table.get(name, pd.Series(pd.NaT, table.index))
    days = dates_in(cells).astype("datetime64[us]")
    if len(bad := cells[days.isna() & (read_text(cells).str.strip() != "")]):
        raise InputError(
            f"In `{argument}`, the `{name}` “{bad.iloc[0]}” is no date: write it as 2027-03-15, or "
            "read the file with `read_receipts`."
        )
    return days


def _day(as_of: date | str) -> pd.Timestamp:
    if pd.isna(day := dates_in(pd.Series([as_of]))[0]):
        raise InputError(f"`as_of` is “{as_of}”: give a day, such as 2027-03-15.")
    return day


def _note(what: str, lines: pd.DataFrame) -> list[str]:
    names = name_some([name for name in lines["item"].unique() if name] or ["no item"])
    return (
        [f"{what}: {count_of(len(lines), 'purchase order line')} ({names})."] if len(lines) else []
    )
