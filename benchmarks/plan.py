"""Time the plan on synthetic catalogues of 60 months, and a move of the target beside it."""

from benchmarks.synthetic import catalogue
from benchmarks.timing import best_seconds, peak_megabytes
from invmodels import plan
from invmodels.planning.allocation import Allocator
from invmodels.planning.goal import Goal, Rules
from invmodels.planning.plan import plan_for
from invmodels.planning.planner import Planner

_FLOOR = 0.7


def measure(count: int, limit: float) -> None:
    history, items = catalogue(count, 60)

    def whole() -> object:
        return plan(history, items, fill_rate_target=0.95, min_item_fill_rate=_FLOOR)

    rules = Rules(floors=(_FLOOR,) * 3)
    allocator = Allocator(Planner(history, items, {}), rules)
    plan_for(allocator, Goal(0.95, rules=rules))
    move = best_seconds(lambda: plan_for(allocator, Goal(0.955, rules=rules)), 1)
    print(
        f"plan, {count:,} items: {best_seconds(whole, 1):.1f} s (limit {limit:g} s), "
        f"{peak_megabytes(whole):,.0f} MB (limit 2,000); a new target {move:.2f} s"
    )


def main() -> None:
    measure(10_000, 10)
    measure(100_000, 120)


if __name__ == "__main__":
    main()
