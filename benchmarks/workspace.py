"""Saving and opening a workspace of 10,000 items and 60 months, in Python and in Chromium."""

import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

from benchmarks.synthetic import catalogue
from benchmarks.timing import best_seconds
from invmodels import open_workspace
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import accept, make_plan
from invmodels.workspace.storage.autosave import Autosave
from invmodels.workspace.storage.changes import note_change
from invmodels.workspace.storage.store import Store
from invmodels.workspace.storage.workspace_file import save_workspace
from invmodels.workspace.workspace import Workspace
from tests.support import browser

ITEMS = 10_000
GOAL_SECONDS = 2


def in_python(store: Store) -> None:
    history, items = catalogue(ITEMS, 60)
    space = Workspace(history=history, items=items)
    data = dataset_of(space)
    data.set_values("pack_size", dict.fromkeys(data.names, 6))
    accept(make_plan(data, {}))
    tab, file = Autosave(store, space), save_workspace(space)

    def edit() -> None:
        data.with_trials.set_edit("order_cost", time.perf_counter(), data.names[0])
        note_change(space)
        tab.save()

    for name, work in {
        "the first save": lambda: Autosave(Store(store.folder / "spare"), space).save(),
        "saving one edit": edit,
        "finding nothing to save": tab.save,
        "opening from the store": lambda: (
            dataset_of(Autosave.open(store, tab.key or "").space).table
        ),
        "opening a .invmodels file": lambda: open_workspace(file),
    }.items():
        print(f"{name:<40}{1000 * best_seconds(work):>8,.1f} ms", flush=True)
    data.reset_edits()
    tab.save()


def seconds_to_show(tab: Any, server: psutil.Process, page: str, words: str) -> tuple[float, float]:
    """Load a page afresh. Returns the seconds until it shows some words, and the server's share."""
    start, used = time.perf_counter(), sum(server.cpu_times()[:2])
    tab.goto(f"/{page}")
    tab.get_by_text(words).first.wait_for(timeout=300_000)
    took = time.perf_counter() - start, sum(server.cpu_times()[:2]) - used
    browser.wait_until_idle(tab)
    return took


def seconds_to_open_a_card(tab: Any) -> float:
    """Find an item on the Plan page, and time from choosing it until its chart is drawn."""
    box = tab.locator('[class*="st-key-plan_find"] input')
    box.click()
    box.press_sequentially("9999")
    option = tab.get_by_role("option").first
    option.wait_for()
    start = time.perf_counter()
    option.click()
    tab.locator('[role="dialog"] .main-svg .trace').first.wait_for(state="attached")
    return time.perf_counter() - start


def main() -> None:
    print(f"{ITEMS:,} items, each with a typed value, and an accepted plan")
    with tempfile.TemporaryDirectory() as folder:
        in_python(Store(Path(folder)))
        with (
            browser.chromium() as chromium,
            browser.serve(data_dir=folder) as address,
            browser.new_tab(chromium, address) as tab,
        ):
            server = psutil.Process(address.process.pid)
            print(
                f"In Chromium, with the server's CPU time. The goal to reopen is {GOAL_SECONDS} s."
            )
            for label, page, words, runs in (
                ("the Plan page on a new server", "plan", "Need attention", 1),
                ("reopening the Plan page", "plan", "Need attention", 3),
                ("reopening the Data page", "data", "Open the plan", 3),
            ):
                took, used = min(seconds_to_show(tab, server, page, words) for _ in range(runs))
                print(f"{label:<40}{took:>8.1f} s{used:>8.1f} s", flush=True)
            browser.visit(tab, "plan")
            print(f"{'opening an item card':<40}{seconds_to_open_a_card(tab):>8.1f} s")


if __name__ == "__main__":
    main()
