"""Saving and opening a workspace of 10,000 items and 60 months, in Python and in Chromium."""

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.synthetic import catalogue
from benchmarks.timing import best_seconds
from invmodels import open_workspace
from invmodels.workspace.autosave import Autosave
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.planning import accept, make_plan
from invmodels.workspace.store import Store
from invmodels.workspace.workspace import Workspace
from invmodels.workspace.workspace_file import save_workspace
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
        data.set_edit("order_cost", time.perf_counter(), data.names[0])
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


def seconds_to_show(tab: Any, page: str, words: str) -> float:
    start = time.perf_counter()
    tab.goto(f"/{page}")
    tab.get_by_text(words).first.wait_for(timeout=300_000)
    took = time.perf_counter() - start
    browser.wait_until_idle(tab)
    return took


def main() -> None:
    print(f"{ITEMS:,} items, each with a typed value, and an accepted plan")
    with tempfile.TemporaryDirectory() as folder:
        in_python(Store(Path(folder)))
        with browser.dashboard(data_dir=folder) as tab:
            first = seconds_to_show(tab, "plan", "Need attention")
            print(f"{'Plan page on a new server, planning':<40}{first:>8.1f} s")
            for page, words in (("plan", "Need attention"), ("data", "Open the plan")):
                took = statistics.median(seconds_to_show(tab, page, words) for _ in range(3))
                label = f"reopening the {page.title()} page"
                print(f"{label:<40}{took:>8.1f} s (goal {GOAL_SECONDS})")


if __name__ == "__main__":
    main()
