"""The frame that runs any model: validate, solve the rows that can be solved, build the table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Mask, blocks
from invmodels.core.columns import COLUMNS
from invmodels.core.demand_path import YearAhead
from invmodels.core.errors import InputError
from invmodels.core.history import History
from invmodels.core.items import Items
from invmodels.core.result import Result
from invmodels.core.row_messages import text_column
from invmodels.core.stock_cost import StockPoint
from invmodels.core.validation import read_columns
from invmodels.forecasting.model_demand import model_demand
from invmodels.solvers import row_checks
from invmodels.solvers.cycle.coming_period import over_the_year
from invmodels.solvers.model_spec import ModelSpec
from invmodels.solvers.policy import Policy, read_policy
from invmodels.supply.lead_times import LEARNING_COLUMNS, learn

Answer = dict[str, Floats]
Method = Literal["textbook", "exact"]
Basis = Literal["forecast", "history"]

# These mean nothing for an item that is never ordered; its other figures are 0.
_BLANK_WITHOUT_DEMAND = (
    *("cycle_service", "fill_rate", "implied_shortage_cost", "budget_multiplier"),
    *("start_day", "line_load"),
)
_NEED_UNIT_COST = ("cost_purchase", "investment")
_BLOCK = 32_768  # rows at a time, so that the working arrays reuse the same memory


@dataclass(frozen=True, kw_only=True)
class Model(ModelSpec):
    """A model of a policy that repeats all year, and how it is solved.

    `solve` gets the valid rows with demand, a policy whose blanks it fills with their best values,
    and the rows' stock cost. It returns the result columns, decisions first.
    """

    solve: Callable[[Items, Policy, StockPoint], Answer]
    methods: tuple[Method, ...] = ("textbook", "exact")
    method: Method = "exact"  # of a call that names none
    check: Callable[[Items], None] | None = None  # rejects rows for the model's own reasons
    rows_apart: bool = False  # no row's result or note depends on another row

    def using(self, method: str) -> "Model":
        """Return the model with another default method."""
        if method not in self.methods:
            choices = " or ".join(self.methods)
            raise InputError(f"`method` is {method!r}: for {self.name}, give {choices}.")
        return replace(self, method=method)

    @property
    def periodic(self) -> bool:
        return "reorder_point" not in self.decisions

    @property
    def exact(self) -> bool:
        return self.method == "exact"

    @property
    def required(self) -> tuple[str, ...]:
        """The columns that every row needs, as well as a shortage cost or a service target."""
        return (*row_checks.REQUIRED, *self.needs)

    @property
    def inputs(self) -> tuple[str, ...]:
        """Every item column that the model reads, in the declaration's order."""
        read = {*self.required, *row_checks.OPTIONAL, *self.accepts, self.group_column}
        read |= set() if self.periodic else {"check_days"}
        return tuple(name for name in COLUMNS if name in read)

    def optimize(
        self,
        items: pd.DataFrame | None = None,
        *,
        history: pd.DataFrame | None = None,
        method: Method | None = None,
        demand_basis: Basis | None = None,
        days_out_of_stock: pd.DataFrame | None = None,
        receipts: pd.DataFrame | None = None,
        **columns: object,
    ) -> Result:
        """Find the cheapest policy for every item, and price it."""
        model = self._with(method)
        return model.answer(
            *model.read(items, None, history, columns, demand_basis, days_out_of_stock, receipts)
        )

    def evaluate(
        self,
        items: pd.DataFrame | None,
        policy: pd.DataFrame,
        *,
        history: pd.DataFrame | None = None,
        method: Method | None = None,
        demand_basis: Basis | None = None,
        days_out_of_stock: pd.DataFrame | None = None,
        receipts: pd.DataFrame | None = None,
        **columns: object,
    ) -> Result:
        """Price a policy: a table of `item` and the decisions, such as `optimize` returns."""
        if policy is None:
            raise InputError("There is no policy to price: give a table of `item` and decisions.")
        model = self._with(method)
        return model.answer(
            *model.read(items, policy, history, columns, demand_basis, days_out_of_stock, receipts)
        )

    def read(
        self,
        table: pd.DataFrame | None,
        policy: pd.DataFrame | None,
        history: pd.DataFrame | None,
        columns: Mapping[str, object],
        basis: Basis | None = None,
        days_out_of_stock: pd.DataFrame | None = None,
        receipts: pd.DataFrame | None = None,
    ) -> tuple[Items, Policy]:
        """Validate a call's items and policy, and reject the rows that this model cannot solve."""
        notes: list[str] = []

        def forecast(past: History) -> YearAhead:
            made = model_demand(past, days_out_of_stock=days_out_of_stock)
            notes.extend(made.notes)
            return made.year_ahead()

        wanted, by_forecast = (*self.inputs, "price_breaks"), self._takes_forecast(basis)
        wanted += () if receipts is None else LEARNING_COLUMNS
        items = read_columns(table, history, columns, wanted, forecast if by_forecast else None)
        if receipts is not None:
            learn(receipts).apply(items)
        items = items if self.exact else replace(items, path=None)
        items.notes.extend(notes)
        row_checks.check_price_breaks(items, usable="price_breaks" in self.inputs)
        if self.group_column and self.group_value:
            row_checks.share_group_value(items, self.group_column, self.group_value)
        row_checks.check_rows(items, self.needs, periodic=self.periodic, exact=self.exact)
        if self.check:
            self.check(items)
        return items, read_policy(policy, items, self.decisions)

    def _with(self, method: Method | None) -> "Model":
        return self if method is None else self.using(method)

    def _takes_forecast(self, basis: Basis | None) -> bool:
        if basis not in (None, "forecast", "history"):
            raise InputError(f"`demand_basis` is {basis!r}: give forecast or history.")
        if basis == "forecast" and not self.exact:
            raise InputError(
                "The textbook method takes the history's mean: for the forecast, use the exact one."
            )
        return self.exact and basis != "history"

    def answer(self, items: Items, given: Policy) -> Result:
        """Fill in and price a policy for items that have been `read`."""
        figures = self.figures(items, given)
        naming = ("item", "location", self.group_column, self.shared_column)
        names = [name for name in naming if name and name in items]
        identity = {name: items.text(name) for name in names}
        state = items.state(items["annual_demand"] == 0)
        if path := items.path:
            state = {"level_period": text_column(["", str(path.start)], 1 * path.follows)} | state
            items.notes.append(
                f"Levels that follow the forecast are for {path.span}: solve "
                f"again each {path.period.name}. Order sizes and costs are for the coming year."
            )
        return Result(pd.DataFrame(identity | figures | state, copy=False), items.notes)

    def figures(self, items: Items, given: Policy) -> Answer:
        """Return the numeric columns of `answer`."""
        row_checks.comment_on_ignored(items, exact=self.exact)
        no_demand = items["annual_demand"] == 0
        live = items.valid & ~no_demand
        items.comment(no_demand, "There is no demand, so nothing needs ordering.")
        # Trial policies far from the best may overflow; only the answer has to be finite.
        with np.errstate(all="ignore"):
            answer = self._solve_in_blocks(items, given, live)
        if self.group_column:
            row_checks.note_incomplete_groups(items, self.group_column)
        return self._for_every_row(items, live, answer)

    def _solve_in_blocks(self, items: Items, given: Policy, live: Mask) -> Answer:
        solved, given = items.take(live), given.take(live)
        answer: Answer = {}
        for block in blocks(max(len(solved), 1), _BLOCK) if self.rows_apart else [slice(None)]:
            some = solved.take(block)
            stock = StockPoint.of(some, periodic=self.periodic, exact=self.exact)
            found = self.solve(some, given.take(block), over_the_year(some, stock))
            answer = answer or dict(zip(found, np.empty((len(found), len(solved))), strict=True))
            for name, values in found.items():
                answer[name][block] = values
        return answer

    def _for_every_row(self, items: Items, live: Mask, answer: Answer) -> Answer:
        finite = np.ones(int(live.sum()), bool)
        for name in (*self.decisions, "cost_total"):
            finite &= np.isfinite(answer[name])
        solved = items.take(live)
        solved.reject(~finite & solved.valid, "The figures are too extreme: check their units.")

        valid = items.valid
        if not (live & valid).all():
            for name, values in answer.items():
                whole = np.full(len(items), np.nan if name in _BLANK_WITHOUT_DEMAND else 0.0)
                if name in _NEED_UNIT_COST:
                    whole *= items["unit_cost"]
                whole[live] = values
                answer[name] = np.where(valid, whole, np.nan)
        return answer
