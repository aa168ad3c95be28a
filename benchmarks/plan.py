"""Time the plan on synthetic catalogues: against a release, after an edit, and at other sizes.

python -m benchmarks.plan [--release PATH_OR_GIT_REF] [--ratios-only]
"""

import argparse
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks.synthetic import branches, catalogue
from benchmarks.timing import best_seconds, peak_megabytes
from invmodels import plan
from invmodels.planning.goal import Goal
from invmodels.planning.pipeline import run_stages
from invmodels.planning.plan import plan_of
from invmodels.planning.stages import PlanInputs
from tests.support.apptest import open_page, run

ROOT, RELEASE = Path(__file__).resolve().parent.parent, "2a70663"
_FIRST_PLAN = """
import pickle, sys, time
from invmodels import plan
history, items = pickle.load(sys.stdin.buffer)
start = time.process_time()
plan(history, items, fill_rate_target=0.95)
print(time.process_time() - start)
"""


def first_plan(tree: Path, history: pd.DataFrame, items: pd.DataFrame) -> float:
    """Return the processor seconds in a new process, which has nothing from an earlier plan."""
    done = subprocess.run(
        [sys.executable, "-B", "-c", _FIRST_PLAN],
        input=pickle.dumps((history, items)),
        stdout=subprocess.PIPE,
        cwd=tree,
        env=os.environ | {"PYTHONPATH": str(tree)},
        check=True,
    )
    return float(done.stdout)


def after_edits(history: pd.DataFrame, items: pd.DataFrame) -> dict[str, float]:
    """Return the processor seconds of planning again, as the page does, after each edit in turn."""
    kept = {}

    def remember(slot: str, key: object, compute: Callable[[], object], **_: object) -> object:
        if slot not in kept or kept[slot][0] != key:
            kept[slot] = key, compute()
        return kept[slot][1]

    def seconds(target: float = 0.95) -> float:
        start = time.process_time()
        plan_of(run_stages(PlanInputs(history, items.copy()), Goal(target), remember))
        return time.process_time() - start

    items, times = items.copy(), {}
    seconds()
    for column, value in {"on_hand": 5, "supplier": "Supplier Z", "unit_cost": 12.5}.items():
        items.loc[0, column] = value
        times[column] = seconds()
    items["unit_cost"] *= 1.1
    return times | {"every unit_cost": seconds(), "the target": seconds(0.955)}


def measure_ratios(release: Path) -> None:
    history, plain = catalogue(10_000, 60)
    costed = plain.assign(order_cost=50, annual_holding_rate=0.25)
    for name, items in {"no order costs": plain, "order costs": costed}.items():
        then, now = (first_plan(tree, history, items) for tree in (release, ROOT))
        edits = ", ".join(
            f"{edit} {s / now:.2f}" for edit, s in after_edits(history, items).items()
        )
        print(
            f"plan, 10,000 items × 60, {name}: {now:.1f} s, "
            f"{now / then:.2f} of the release's {then:.1f} s (limit 0.65)\n"
            f"  an edit, as a share of that plan (limit 0.33): {edits}"
        )


def measure_network() -> None:
    history, items = branches(1000, [f"Branch {at}" for at in range(1, 10)], 60)
    apart = catalogue(10_000, 60)
    linked, alone = first_plan(ROOT, history, items), first_plan(ROOT, *apart)
    print(
        f"plan, 1,000 items at 10 locations × 60: {linked:.1f} s, {linked / alone:.2f} of the "
        f"{alone:.1f} s for 10,000 separate items (limit 2)"
    )


def checked_out(release: str, folder: Path) -> Path:
    if Path(release).is_dir():
        return Path(release).resolve()
    archive = folder / "release.tar"
    subprocess.run(["git", "archive", "-o", archive, release, "invmodels"], cwd=ROOT, check=True)
    with tarfile.open(archive) as files:
        files.extractall(folder, filter="data")
    return folder


def measure(count: int, limit: float, weeks: int = 0) -> None:
    history, items = catalogue(count, weeks or 60)
    if weeks:
        history.columns = pd.period_range(end="2024-12-29", periods=weeks, freq="W")

    def whole() -> object:
        return plan(history, items, fill_rate_target=0.95)

    print(
        f"plan, {count:,} items × {history.shape[1]}: "
        f"{best_seconds(whole, 1):.1f} s (limit {limit:g} s), "
        f"{peak_megabytes(whole):,.0f} MB (limit 2,000)"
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
    parser = argparse.ArgumentParser(description="Time the plan.")
    parser.add_argument("--release", default=RELEASE, help="a folder, or a git ref")
    parser.add_argument("--ratios-only", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        measure_ratios(checked_out(given.release, Path(folder)))
    measure_network()
    if given.ratios_only:
        return
    measure(10_000, 10)
    measure_card(10_000, 2)
    measure(10_000, 30, weeks=156)
    measure(100_000, 120)


if __name__ == "__main__":
    main()
