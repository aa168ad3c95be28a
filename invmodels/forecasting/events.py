"""Promotions and other events: their table, the periods that they touch, and their uplift."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints, runs
from invmodels.core.cells import read_text
from invmodels.core.errors import InputError, name_some
from invmodels.core.item_keys import at_each_location, find_rows, keys_of, labels_of, places_of
from invmodels.core.side_tables import check_table, dates_in, numbers_in
from invmodels.forecasting.adjustments import check_factors
from invmodels.forecasting.parameters import CROWDED_SHARE, EVENT_UPLIFT_SD, ITEM_UPLIFT_SD

_UNNAMED = "Promotion"


@dataclass(frozen=True, eq=False)
class Events:
    """`table` has a row for each item and event: `row`, `event`, `factor`, `start` and `stop`.

    Days are counted from 1970, and `stop` is the day after the last. `unmatched` names the items
    that the planner listed, and that are not among the rows.
    """

    table: pd.DataFrame
    unmatched: tuple[str, ...] = ()

    def for_rows(self, source: Ints, target: Ints) -> "Events":
        """Give each of the `target` rows the events of its `source` row."""
        pairs = pd.DataFrame({"row": source, "target": target})
        moved = self.table.merge(pairs, on="row").drop(columns="row")
        return replace(self, table=_once(moved.rename(columns={"target": "row"})))

    def cells(self, edges: Ints) -> tuple[Ints, Ints, Ints, Floats]:
        """Return each event, row and period that meet, and the share of the period in the event."""
        start, stop = (self.table[name].to_numpy() for name in ("start", "stop"))
        first = (np.searchsorted(edges, start, "right") - 1).clip(min=0)
        last = np.searchsorted(edges, stop).clip(max=len(edges) - 1)
        event, step = runs((last - first).clip(min=0))
        period = first[event] + step
        days = np.minimum(stop[event], edges[period + 1]) - np.maximum(start[event], edges[period])
        return event, self.table["row"].to_numpy()[event], period, days / np.diff(edges)[period]

    def factors(self, by_event: Floats, edges: Ints, count: int) -> Floats:
        """Return items × periods, from each event's factor on its own days."""
        event, row, period, share = self.cells(edges)
        # Events on the same days multiply, and those on different days of a period add up.
        added, covered = np.zeros((2, count, len(edges) - 1))
        together = np.ones(added.shape)
        np.add.at(added, (row, period), share * (by_event[event] - 1))
        np.add.at(covered, (row, period), share)
        np.multiply.at(together, (row, period), 1 + share * (by_event[event] - 1))
        return np.where(covered > 1 + 1e-9, together, (1 + added).clip(min=0))

    def past_factors(self, edges: Ints, count: int, year: int) -> Floats:
        """Return items × periods to screen the sales by, with NaN where the baseline is unknown.

        Where events leave too few ordinary periods, only the planner's own factors are taken out.
        """
        touched = np.zeros((count, len(edges) - 1), bool)
        touched[self.cells(edges)[1:3]] = True
        running = np.pad(touched.cumsum(axis=1), ((0, 0), (1, 0)))
        stop = np.maximum(np.arange(1, len(edges)), min(year, len(edges) - 1))
        crowded = running[:, stop] - running[:, (stop - year).clip(min=0)] > CROWDED_SHARE * year
        stated = self.factors(self.table["factor"].fillna(1).to_numpy(), edges, count)
        return np.where(touched & ~crowded, np.nan, stated)

    def with_uplift(self, sold: Floats, usual: Floats, variance: Floats, edges: Ints) -> "Events":
        """Add each event's `expected` factor, its `sd`, and the factor `learnt` from its like.

        The arrays are items × the periods between `edges`: demand, and what was forecast with no
        event. An event's like are the past ones of its name, or else of its name's first word.
        """
        table, (event, row, period, share) = self.table, self.cells(edges)
        covered = np.zeros(sold.shape)
        np.add.at(covered, (row, period), share)
        seen = (usual[row, period] > 0) & ~np.isnan(sold[row, period])
        event, row, period, share = event[seen], row[seen], period[seen], share[seen]
        at, part = (row, period), share / covered[row, period]
        # Events that share a period share its uplift.
        lift = sold[at] / usual[at]
        lift = np.where(covered[at] > 1, lift**part - 1, (lift - 1) * part)
        past = pd.DataFrame(
            {
                "row": row,
                "extra": lift * usual[at],
                "exposure": share * usual[at],
                "noise": part * variance[at],
                "events": share * np.diff(edges)[period] / np.ptp(_days(table), axis=1)[event],
            }
        )
        names = table["event"].str.casefold()
        learnt, sd = np.full((2, len(table)), np.nan)
        for kind in (names, names.str.extract(r"([^\W\d_]+)")[0].fillna("")):
            codes, blank = pd.factorize(kind)[0], np.isnan(learnt)
            found = _uplift(past.assign(kind=codes[event]), codes, table["row"].to_numpy())
            learnt[blank], sd[blank] = (figures[blank] for figures in found)
        stated = table["factor"].to_numpy()
        expected = np.where(np.isnan(stated), np.nan_to_num(learnt, nan=1), stated)
        sd = np.hypot(np.where(np.isnan(stated), np.nan_to_num(sd), 0), _least_sd(expected))
        return replace(self, table=table.assign(learnt=learnt, expected=expected, sd=sd))


def _days(table: pd.DataFrame) -> Ints:
    return table[["start", "stop"]].to_numpy()


def _least_sd(factor: Floats) -> Floats:
    return EVENT_UPLIFT_SD * np.abs(factor - 1) * factor.clip(max=1)


def _uplift(past: pd.DataFrame, kinds: Ints, rows: Ints) -> tuple[Floats, Floats]:
    """Return the factor of some kinds of event on some rows, and its sd; NaN for an unseen kind.

    An item's own uplift is pulled towards that of the other items, as far as it is noise.
    """
    own = past.groupby(["kind", "row"]).sum()
    effect, exposure = own["extra"] / own["exposure"], own["exposure"]

    def mean(values: pd.Series, weights: pd.Series) -> pd.Series:
        sums = [x.groupby("kind").transform("sum") for x in (values * weights, weights)]
        return sums[0] / sums[1]

    noise = own["noise"] / exposure**2 + 1e-9
    weight = 1 / (noise + noise.groupby("kind").transform("median"))
    shared = mean(effect, weight)
    # Noise grows with the uplift, and no two events are alike.
    noise = noise * (1 + shared).clip(lower=1) + (EVENT_UPLIFT_SD * shared) ** 2 / own["events"]
    apart = mean((effect - shared) ** 2 - noise, weight).clip(lower=(ITEM_UPLIFT_SD * shared) ** 2)
    kept = apart / (apart + noise)
    unsure = 1 / (1 / (noise + apart)).groupby("kind").transform("sum")
    by_item = pd.DataFrame(
        {"effect": shared + kept * (effect - shared), "var": kept * noise + (1 - kept) * unsure}
    )
    by_kind = pd.DataFrame({"effect": shared, "var": apart + unsure}).groupby("kind").first()
    found = by_item.reindex(pd.MultiIndex.from_arrays([kinds, rows])).to_numpy()
    found = np.where(np.isnan(found), by_kind.reindex(kinds).to_numpy(), found)
    return (1 + found[:, 0]).clip(min=0), np.sqrt(found[:, 1])


def read_events(events: pd.DataFrame | None, items: pd.DataFrame) -> Events | None:
    """Match events to the rows of `items`. One with no `item` is for all at its `location`."""
    if events is None or (given := checked_events(events)).empty:
        return None
    named = (given["item"] != "").to_numpy()
    some = at_each_location(items, given[named].reset_index(drop=True), np.ones(named.sum(), bool))
    some = some.assign(row=find_rows(items, some) if len(some) else 0)
    everywhere = given[~named].assign(place=places_of(keys_of(given[~named])).to_numpy())
    rows = pd.DataFrame({"row": np.arange(len(items)), "at": places_of(keys_of(items)).to_numpy()})
    general = everywhere.merge(rows, how="cross")
    general = general[(general["place"] == "") | (general["place"] == general["at"])]
    nowhere = everywhere["location"][~everywhere["place"].isin(["", *rows["at"]])]
    unmatched = [*labels_of(some)[(some["row"] < 0).to_numpy()], *nowhere]
    table = pd.concat([general, some[some["row"] >= 0]])[
        ["row", "event", "start", "stop", "factor"]
    ]
    return Events(_once(table.astype({"row": np.intp})), tuple(dict.fromkeys(unmatched)))


def joined_events(*tables: pd.DataFrame | None) -> pd.DataFrame | None:
    """Put tables of events together, such as a demand file's and a list's. Later rows win."""
    given = [table for table in tables if table is not None]
    if len(given) < 2:
        return given[0] if given else None
    table = pd.concat(given, ignore_index=True)
    table = table.fillna(dict.fromkeys(table.columns.intersection(["item", "location"]), ""))
    return table.drop_duplicates(ignore_index=True)


def _once(table: pd.DataFrame) -> pd.DataFrame:
    """Count once the days on which rows of one event and item overlap. The last repeat wins."""
    table = table.assign(name=table["event"].str.casefold())
    table = table.drop_duplicates(["row", "name", "start", "stop"], keep="last")
    table = table.sort_values(["row", "start"], kind="stable").reset_index(drop=True)
    same = [table["row"], table["name"]]
    covered = table["stop"].groupby(same).cummax().groupby(same).shift()
    table["start"] = np.fmax(table["start"], covered).astype(np.int64)
    return table[table["start"] < table["stop"]].drop(columns="name").reset_index(drop=True)


def checked_events(events: pd.DataFrame) -> pd.DataFrame:
    """Return `event`, `item`, `location`, `factor`, `start` and `stop`, or say what is wrong."""
    given = check_table(events, "events", ["event", "start"])
    given = given.reindex(columns=given.columns.union(["end", "item", "location", "factor"]))
    text = {name: read_text(given[name]).str.strip() for name in ("event", "item", "location")}
    blank = {name: read_text(given[name]).str.strip() == "" for name in ("start", "end")}
    used = ~(blank["start"] & blank["end"] & (text["event"] == ""))
    names = text["event"].where(text["event"] != "", _UNNAMED)
    start, end = (
        _bounds(given["start"])[0],
        _bounds(given["end"].mask(blank["end"], given["start"]))[1],
    )
    _refuse(names, used & start.isna(), "`start` is not a date: give one such as 2027-03-15")
    _refuse(names, used & end.isna(), "`end` is not a date: give one such as 2027-03-15")
    _refuse(names, used & (end < start), "`end` is before `start`: check the day and the month")
    by_name = given.drop(columns="location").assign(item=names)
    check_factors(by_name)
    table = pd.DataFrame(text).assign(event=names, factor=numbers_in(by_name, "factor", "events"))
    for name, days in (("start", start), ("stop", end + pd.Timedelta(days=1))):
        table[name] = days.to_numpy("datetime64[D]").astype(np.int64)
    return table[used].reset_index(drop=True)


def _bounds(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Return the first and last day of each cell: a date, a month as 2027-03, or a pandas week."""
    text = cells.astype("str").str.strip()
    months = dates_in(text.where(text.str.fullmatch(r"\d{4}-\d\d?")) + "-01")
    first, last = (dates_in(text.str.split("/").str[end]) for end in (0, -1))
    return first.fillna(months), last.fillna(months + pd.offsets.MonthEnd(0))


def _refuse(names: pd.Series, which: pd.Series, why: str) -> None:
    if which.any():
        raise InputError(f"In `events`, for {name_some(names[which].unique())}, {why}.")
