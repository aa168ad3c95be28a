"""Time the plan on synthetic monthly and weekly catalogues, a new target, and an item card."""

import time
from collections.abc import Callable

import pandas as pd

from benchmarks.synthetic import catalogue
from benchmarks.timing import best_seconds, peak_megabytes
from invmodels import plan
from invmodels.planning.goal import Goal, Rules
from invmodels.planning.pipeline import run_stages
from invmodels.planning.plan import plan_of
from invmodels.planning.stages import PlanInputs
from tests.support.apptest import open_page, run

_FLOOR = 0.7


def measure(count: int, limit: float, weeks: int = 0) -> None:
    history, items = catalogue(count, weeks or 60)
    if weeks:
        history.columns = pd.period_range(end="2024-12-29", periods=weeks, freq="W")

    def whole() -> object:
        return plan(history, items, fill_rate_target=0.95, min_item_fill_rate=_FLOOR)

    rules = Rules(floors=(_FLOOR,) * 3)
    given, kept = PlanInputs(history, items), {}

    def remember(slot: str, key: object, compute: Callable[[], object], **_: object) -> object:
        if slot not in kept or kept[slot][0] != key:
            kept[slot] = key, compute()
        return kept[slot][1]

    run_stages(given, Goal(0.95, rules=rules), remember)
    move = best_seconds(lambda: plan_of(run_stages(given, Goal(0.955, rules=rules), remember)), 1)
    print(
        f"plan, {count:,} items × {history.shape[1]}: "
        f"{best_seconds(whole, 1):.1f} s (limit {limit:g} s), "
        f"{peak_megabytes(whole):,.0f} MB (limit 2,000); a new target {move:.2f} s"
    )


def measure_card(count: int, limit: float) -> None:
    """Time the page's script, without a browser, once the plan is made."""
    history, items = catalogue(count, 60)
    app = open_page("plan", history=history, items=items, timeout=600)
    start = time.perf_counter()
    run(app.selectbox("plan_find").set_value(items["item"].iloc[-1]))
    opened = time.perf_counter()
    app.text_input("plan_override_fixed_order_up_to").set_value("500")
    run(app.button("plan_override_apply").click())
    print(
        f"item card, {count:,} items: opens in {opened - start:.2f} s (limit {limit:g} s); "
        f"an override {time.perf_counter() - opened:.2f} s"
    )


def main() -> None:
    measure(10_000, 10)
    measure_card(10_000, 2)
    measure(10_000, 30, weeks=156)
    measure(100_000, 120)


if __name__ == "__main__":
    main()
