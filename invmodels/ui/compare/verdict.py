"""A comparison's answer in words, for the page and its report. Everything here is plain text."""

from dataclasses import dataclass

import pandas as pd

from invmodels.analysis.comparison import CANDIDATES, about_the_same, saving_by_cost
from invmodels.core.lazy import lazy
from invmodels.core.wording import Labels
from invmodels.ui.compare.cost_charts import TITLES
from invmodels.ui.widgets import charts, text

SAVING_BY_COST = "How the saving moves with each cost"
ONE_AT_A_TIME = "Each line takes one cost to be misjudged, and keeps both policies as they are."
_FIGURES = ("cost_total", "fill_rate", "mean_stock_value", "investment")
_PLAUSIBLE = (0.25, 4)  # times the stated cost; a break-even further off is not worth naming


@dataclass(frozen=True, eq=False)
class Verdict:
    """`totals` and `savings` are a `Comparison`'s, for one proposal."""

    totals: pd.DataFrame
    savings: pd.DataFrame
    labels: Labels

    @lazy
    def kind(self) -> str | None:
        """The kind of policy that is proposed, if it is the same for every item."""
        kinds = self.savings["proposed_review"].dropna().unique()
        return kinds[0] if len(kinds) == 1 else None

    @lazy
    def against(self) -> str:
        """The row that the proposal is set against: today's, or else the best of the others."""
        others = self._gains.filter(CANDIDATES).drop([self.kind], errors="ignore")
        return "today" if "today" in self._gains else others.idxmin() if len(others) else "proposed"

    @property
    def rival(self) -> str:
        return "today's policy" if self.against == "today" else TITLES.get(self.against, "").lower()

    @property
    def figures(self) -> pd.Series:
        return self.totals.loc["proposed", list(_FIGURES)].dropna()

    @property
    def sentence(self) -> str:
        name = TITLES[self.kind] if self.kind else "Each item's cheapest policy"
        gain, cost = self._gains[self.against], self.totals.loc["proposed", "cost_total"]
        if self.against in self._level:
            rival = f", about the same as {self.rival}" if self.rival else ""
            return f"{name} costs {self._money(cost)} a year{rival}"
        change = (
            f"{self._money(abs(gain))} a year {'less' if gain > 0 else 'more'} than {self.rival}"
        )
        if self.kind and self._tied:
            return f"{' or '.join([name, *self._tied])} costs about {change}"
        return f"{name} costs {change}"

    @property
    def details(self) -> str:
        words, discount = [], self.totals["discount"]
        if self._tied and self.kind:
            words.append(
                "Their costs are too close to tell apart, so choose the one that is easier to run."
                if self.against == "today" and self.against not in self._level
                else f"The gap to {' or '.join(self._tied)} is too small to matter."
            )
            words.append(f"The figures are for {TITLES[self.kind].lower()}.")
        elif self._tied:
            words.append(f"Using {' or '.join(self._tied)} for every item costs about the same.")
        if on_purchases := discount["proposed"] - discount[self.against]:
            side = "less" if on_purchases > 0 else "more"
            amount = self._money(abs(on_purchases))
            words.append(f"That counts {amount} {side} in purchases, through price breaks.")
        return " ".join(words)

    @lazy
    def moves(self) -> pd.DataFrame | None:
        """How the saving moves with each cost; None if there is no saving that matters."""
        if self.against in self._level or self._gains[self.against] < 0:
            return None
        return saving_by_cost(self.totals, self.against)

    @property
    def robustness(self) -> str:
        assert self.moves is not None
        factors = self.moves["break_even"]
        limits = [
            f"the {charts.COST_PARTS[name].lower()} cost is {'under' if factor < 1 else 'over'} "
            f"{text.percent(factor, 0)} of what is stated"
            for name, factor in factors[factors.between(*_PLAUSIBLE)].items()
        ]
        if limits:
            return f"The saving over {self.rival} is lost if {', or if '.join(limits)}."
        return (
            f"There is a saving over {self.rival} even if any one cost is a quarter of what is "
            "stated, or four times it."
        )

    @lazy
    def _gains(self) -> pd.Series:
        net = self.totals["cost_total"] - self.totals["discount"]
        return net - net["proposed"]

    @lazy
    def _level(self) -> list[str]:
        """The rows whose cost cannot be told from the proposal's."""
        close = about_the_same(self._gains, self.totals.loc["proposed", "cost_total"])
        return close.index[close].to_list()

    @property
    def _tied(self) -> list[str]:
        return [TITLES[n].lower() for n in CANDIDATES if n in self._level and n != self.kind]

    def _money(self, amount: float) -> str:
        return text.money(amount, self.labels, short=True)
