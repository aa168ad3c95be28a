"""Events, from a column that names a row's promotion or says yes or no."""

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints
from invmodels.core.errors import count_of
from invmodels.files.demand.layout import Layout
from invmodels.files.demand.stockouts import FLAGS
from invmodels.files.tables.table import Table

_NO_EVENT = {"", "-", "none", "na", "n/a", "nan", "null", "normal", "regular", "no promo", "biasa"}
_UNNAMED = "Promotion"


def event_names(table: Table, column: int) -> np.ndarray:
    """Return each row's event, or "". A yes, or a number above 0, is a promotion with no name."""
    texts = table.body.texts
    which, distinct = pd.factorize(table.cells(column))
    names = []
    for text, number in zip(texts.of(distinct), texts.numbers.under(".")[distinct], strict=True):
        flag = FLAGS.get(text.casefold(), 1.0 if text.casefold() == "x" else number)
        named = "" if text.casefold() in _NO_EVENT else text
        names.append(named if np.isnan(flag) else _UNNAMED * bool(flag > 0))
    return table.body.unescape(pd.Series(names, dtype="str")).to_numpy(object)[which]


def read_event_names(table: Table, layout: Layout) -> np.ndarray | None:
    columns = layout.having("event")
    return event_names(table, columns[0]) if columns and layout.is_long else None


def events_of(
    keys: pd.DataFrame, item: Ints, month: Ints, day: Ints, names: np.ndarray, length: int
) -> tuple[pd.DataFrame | None, list[str]]:
    """Join each item's consecutive records of one event. They stand for 1, 7 or more days."""
    first = (month - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")
    dates = pd.Series(first + (day - 1).clip(min=0).astype("timedelta64[D]"))
    periods = dates.dt.to_period({1: "D", 7: "W-SUN"}.get(length, "M"))
    rows = pd.DataFrame({"at": item, "period": periods, "event": names, "marked": names != ""})
    # Where an item has several rows for a date, most of them decide.
    rows["marked"] = rows.groupby(["at", "period"])["marked"].transform("mean") >= 0.5
    rows = rows.sort_values(["at", "period", "event"]).drop_duplicates(
        ["at", "period"], keep="last"
    )
    rows["event"] = rows["event"].where(rows["marked"], "")
    apart = rows["period"].array.asi8
    opens = np.diff(apart, prepend=0) > (7 if length == 1 else 1)
    opens |= (rows[["at", "event"]] != rows[["at", "event"]].shift()).any(axis=1).to_numpy()
    runs = rows[rows["marked"]].groupby(opens.cumsum()[rows["marked"]])
    found = runs.agg(
        at=("at", "first"),
        event=("event", "first"),
        start=("period", "first"),
        end=("period", "last"),
        size=("at", "size"),
    )
    # A lone marked sale among daily lines is one customer's discount.
    found = found[found["size"] > (length == 1)]
    if found.empty:
        return None, []
    table = pd.DataFrame(
        {
            "event": found["event"].astype("str"),
            "start": found["start"].dt.start_time,
            "end": found["end"].dt.end_time.dt.normalize(),
        }
    ).reset_index(drop=True)
    located = keys if (keys["location"] != "").any() else keys[["item"]]
    table = table.join(located.take(found["at"]).reset_index(drop=True))
    return table, [f"The file marks {count_of(len(table), 'event')}, such as {table['event'][0]}."]
