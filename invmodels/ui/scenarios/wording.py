"""Outcomes side by side, as sentences, tables and a chart. The tab and the reports share them."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

import pandas as pd

from invmodels.analysis.comparison import NO_REAL_GAIN
from invmodels.analysis.outcomes import DECISIONS
from invmodels.analysis.side_by_side import SideBySide
from invmodels.core.columns import COLUMNS
from invmodels.core.errors import count_of, name_some  # plain: for notes
from invmodels.core.wording import Labels
from invmodels.ui.report.document import TOP_ROWS
from invmodels.ui.widgets import charts, text, theme
from invmodels.workspace.dataset import Dataset
from invmodels.workspace.edits.scenarios import AS_PLANNED, TODAY, UNEDITED, replaces_all

_IN_A_SENTENCE = {
    TODAY: "today's policy",
    UNEDITED: "the best policy with no edits",
    AS_PLANNED: "the current plan",
}
_SHORTAGES = "Every column charges shortages at the data's own shortage cost, if it has one."
_PRICES = "A change in the price paid is counted in the cost."


@dataclass(frozen=True)
class Terms:
    """What an outcome's columns mean under one kind of model, and how they were priced."""

    cost: str
    stock: str
    cash: str
    footing: str
    orders: str = "Orders a year"
    span: str = " a year"
    profit: bool = False

    @property
    def sign(self) -> int:
        return -1 if self.profit else 1


YEARLY = Terms(
    "Yearly cost", "Money in stock", "Cash for one order of each item", f"{_SHORTAGES} {_PRICES}"
)
SEASON = Terms(
    "Expected profit", "Cost of the leftover", "Cash for the buy", _SHORTAGES, span="", profit=True
)
SCHEDULE = Terms(
    "Cost of the schedule",
    "Money in stock",
    "Cash for its purchases",
    f"The fill rate is the share of the needs that is met on time. {_PRICES}",
    "Orders",
    span="",
)
PLAN = Terms(
    "Yearly cost",
    "Money in stock",
    "Cash for today's orders",
    "The cost is that of ordering and of holding, for a year at the coming demand. "
    f"Shortages are not priced. {_PRICES}",
)


@dataclass(frozen=True, eq=False)
class Worded:
    """Sentences are Markdown, and notes are written plainly."""

    side: SideBySide
    terms: Terms
    labels: Labels

    @property
    def verdict(self) -> str:
        side, totals = self.side, self.side.totals
        if not side.cheapest:
            return "Add unit costs, to see what each scenario costs"
        best, first = side.cheapest[0], _named(side.first)
        if rival := self._trade_off:
            more, less = (_percent(totals["fill_rate"][name]) for name in (rival, best))
            extra = self._amount(totals[side.measure][rival] - totals[side.measure][best])
            return _sentence(
                f"{_named(rival)} fills {more} of demand and {_named(best)} {less}. "
                f"The better service takes {extra} {self._more_or_less('more')}"
            )
        if side.first in side.cheapest:
            return f"No scenario does better than {first}" + (
                " by enough to matter" if best != side.first else ""
            )
        gain = self._amount(totals[side.measure][side.first] - totals[side.measure][best])
        gain += f" {self._more_or_less('more' if self.terms.profit else 'less')} than {first}"
        verb = "earn" if self.terms.profit else "cost" if side.measure == "cost" else "need"
        if len(side.cheapest) > 1:
            tied = " and ".join(map(_named, side.cheapest))
            return _sentence(f"{tied} {verb} about the same: {gain}")
        return _sentence(
            f"{_named(best)} {verb}s {'most' if self.terms.profit else 'least'}: {gain}"
        )

    @property
    def details(self) -> str:
        side, totals, words = self.side, self.side.totals, []
        best = side.cheapest[0] if side.cheapest else side.first
        if side.first == TODAY and best != TODAY and UNEDITED not in side.cheapest:
            alone = totals["saving"].get(UNEDITED, 0)
            if alone > 0 and not self._trade_off:
                words.append(
                    f"Of that saving, **{self._amount(alone)}** needs only the best policy, and "
                    f"**{self._amount(totals['saving'][best] - alone)}** comes from the edits."
                )
        if (rival := side.serves_more) and not self._trade_off:
            fills = [_percent(totals["fill_rate"][name]) for name in (rival, best)]
            words.append(
                _sentence(f"{_named(rival)} serves more: {fills[0]} of demand against {fills[1]}.")
            )
        for name in totals.index:
            if side.outcomes[name].what_if:
                words.append(
                    f"{_named(name)} changes something that you do not choose, such as demand, so "
                    "it is not ranked."
                )
        return " ".join(words)

    @property
    def warnings(self) -> list[str]:
        side, found = self.side, []
        for name in side.unpriced:
            why = " ".join(side.outcomes[name].notes)
            found.append(f"“{name}” is left out, since it gives these items no policy. {why}")
        if side.counted < side.count:
            found.append(
                f"The totals cover the {count_of(side.counted, 'item')} "
                f"of {side.count:,} that every column can price."  # plain
            )
        return found

    @property
    def notes(self) -> list[str]:
        own = [note for name in self.side.tables for note in self.side.outcomes[name].notes]
        if unvalued := int(self.side.tables[self.side.first]["stock"].isna().sum()):
            own.append(
                f"Stock and cash leave out {count_of(unvalued, 'item')} with no `unit_cost`."
            )
        if self.side.measure != "cost":
            return ["Not every item has a holding cost, so stock is compared in its place.", *own]
        close = f"Costs within {NO_REAL_GAIN:.1%} of each other count as the same."  # plain
        return [f"{self.terms.footing} {close}", *own]

    def table(self, *, in_parts: bool = False) -> pd.DataFrame:
        """Return a column of text for each outcome, after a column that names the rows."""
        rows = {
            label: [write(value) for value in values]
            for label, values, write in self._rows(in_parts)
            if values.notna().any()
        }
        table = pd.DataFrame.from_dict(rows, orient="index", columns=self.side.totals.index)
        return table.rename_axis(" ").reset_index()

    def differing(self) -> tuple[str, pd.DataFrame]:
        """Return what is shown of the items that differ most, and a table of text."""
        side, sign = self.side, self.terms.sign
        table = side.differing().head(TOP_ROWS) * (sign if side.measure == "cost" else 1)
        what = self.terms.cost if side.measure == "cost" else self.terms.stock
        decimals = 0 if table.abs().max(axis=None) >= 100 else 2
        table = table.map(lambda value: text.number(value, decimals))
        if len(table):
            fills = pd.DataFrame({name: rows["fill_rate"] for name, rows in side.tables.items()})
            table += fills.loc[table.index].map(lambda share: f" ({text.percent(share)})")
        what = f"{self._with_currency(what)}, with the fill rate in brackets."
        return what, table.rename_axis("Item ").reset_index()

    def by_item(self) -> pd.DataFrame:
        """Return a row for each outcome and item, for a spreadsheet."""
        table = pd.concat(self.side.tables, names=["Scenario", "item"]).reset_index()
        names = {name: self._with_currency(getattr(self.terms, name)) for name in _MONEY}
        table = table.assign(cost=self.terms.sign * table["cost"])
        shown = table.filter(["Scenario", "item", *DECISIONS, "fill_rate", *names])
        return shown.dropna(axis=1, how="all").rename(columns=names)

    @property
    def chart_title(self) -> str:
        return self.terms.cost if self.side.measure == "cost" else self.terms.stock

    def draw(self) -> None:
        totals, title = self.side.totals, self._with_currency(self.chart_title)
        names = [text.chart_text(name) for name in totals.index]
        if self.side.measure == "cost" and not self.terms.profit:
            extra = totals["cost_purchase"] - totals["cost_purchase"].min()
            costs = totals.assign(cost_purchase=extra)
            parts = charts.COST_PARTS | {"cost_purchase": "Higher prices"}
            parts = {name: label for name, label in parts.items() if (costs[name] > 0).any()}
            if parts:
                charts.stacked_costs("scenario_bars", names, costs, parts, title)
                return
        values = totals[self.side.measure] * self.terms.sign
        across = {"orientation": "h", "hovertemplate": "%{x:,.4~r}"}
        bars = charts.bars(self.chart_title, values, names, theme.BEST, **across)
        axis = {"autorange": "reversed", "type": "category"}
        charts.draw("scenario_bars", [bars], title, "", 110 + 46 * len(names), yaxis=axis)

    def _rows(self, in_parts: bool) -> Iterator[tuple[str, pd.Series, Callable[[float], str]]]:
        side, terms, totals = self.side, self.terms, self.side.totals

        def money(value: float) -> str:
            return text.money(value, self.labels, short=True)

        def change(value: float) -> str:
            if pd.isna(value) or abs(value) <= 1e-9 * totals[side.measure].abs().max():
                return text.BLANK if pd.isna(value) else "the same"
            return f"{money(abs(value))} {'more' if value > 0 else 'less'}"

        if side.counted == 1:
            own = pd.concat(side.tables).droplevel(1)
            for name in own.filter(DECISIONS):
                yield COLUMNS[name].label, own[name], _writer(name, self.labels)
        for name, label in charts.COST_PARTS.items() if in_parts else ():
            if totals[name].any():
                yield f"{label} cost", totals[name], money
        if totals["cost_purchase"].any():
            yield "Change in purchase prices", totals["cost_purchase"], money
        yield terms.cost, terms.sign * totals["cost"], money
        later = totals.index != side.first
        against = f"against {side.first.lower()}"
        gap = -terms.sign * totals["saving"].where(later)
        yield f"{'Profit' if terms.profit else 'Cost'} {against}", gap, change
        held = "today's policy" if side.first == TODAY else "the unedited policy"
        yield f"Cost if {held} stayed", totals["cost_if_unchanged"], money
        yield "Fill rate", totals["fill_rate"], text.percent
        yield terms.orders, totals["orders"], text.number
        if totals["stock"].isna().any():
            yield "Mean stock", totals["units"], _writer("mean_stock", self.labels)
        yield terms.stock, totals["stock"], money
        if not terms.profit:
            tied_up = totals["stock"] - totals["stock"].iloc[0]
            yield f"Cash tied up {against}", tied_up.where(later), change
        one = side.counted == 1
        yield terms.cash.removesuffix(" of each item" * one), totals["cash"], money

    @property
    def _trade_off(self) -> str | None:
        """Where shortages have no price, less service always looks cheaper: it is no winner."""
        priced = self.terms.profit or all(
            (rows.get("cost_shortage", 0 * rows["demand"]) > 0)[rows["fill_rate"] < 0.9999].all()
            for rows in self.side.tables.values()
        )
        rival = self.side.serves_more
        return None if priced or rival in self.side.cheapest else rival

    def _more_or_less(self, word: str) -> str:
        return (
            f"{self.terms.span} {word}".strip() if self.side.measure == "cost" else f"{word} stock"
        )

    def _amount(self, value: float) -> str:
        return text.markdown(text.money(value, self.labels, short=True))

    def _with_currency(self, label: str) -> str:
        return f"{label} ({self.labels.currency})" if self.labels.currency else label


_MONEY = ("cost", "stock", "cash")


def changes_in(data: Dataset, name: str, used: Collection[str]) -> str:
    """Say what a scenario changes, marking the columns that are not among those `used`."""
    scenario, parts = data.entries.scenarios[name], []
    for column, after in scenario["after"].items():
        before, changes = scenario["before"][column], []
        if replaces_all(before, after):
            to = _value(column, after["for_all"], data.labels) if "for_all" in after else _AS_READ
            changes.append(f"{to} for all items")
        if after["percent"] != before["percent"]:
            changes.append(f"{text.figure(after['percent'], '+,g')}% for all items")
        dropped = () if replaces_all(before, after) else before["by_item"]
        items = [
            item for item in dict.fromkeys([*after["by_item"], *dropped]) if item in data.names
        ]
        for item in items if len(items) <= 2 else ():
            edited, labels = item in after["by_item"], data.labels_for(item)
            to = _value(column, after["by_item"][item], labels) if edited else _AS_READ
            changes.append(f"{to} for {item}" if len(data.names) > 1 else to)
        if len(items) > 2:
            changes.append(f"of {name_some(items, 2)}")
        if changes:
            unused = "" if column in used else " (not used here)"
            parts.append(f"{COLUMNS[column].label.lower()} {', '.join(changes)}{unused}")
    if target := scenario["settings"].get("plan_target"):
        parts.append(f"a fill rate of {text.percent(target / 100)} for the plan")
    return "; ".join(parts) or "nothing, since its items have gone"


_AS_READ = "as in the data"


def _value(column: str, value: float | str | None, labels: Labels) -> str:
    return "off" if value is None else text.value_of(column, value, labels)


def _writer(name: str, labels: Labels) -> Callable[[float], str]:
    return lambda value: text.value_of(name, value, labels)


def _named(name: str) -> str:
    return _IN_A_SENTENCE.get(name) or f"“{text.markdown(name)}”"


def _sentence(words: str) -> str:
    return words[0].upper() + words[1:]


def _percent(share: float) -> str:
    return text.markdown(text.percent(share))
