"""Ten planners at once on a shared server that saves: are they isolated, and does memory level?"""

import tempfile
from contextlib import ExitStack
from pathlib import Path

import psutil

from tests.support import browser
from tests.support.planners import Planner, move_together

USERS, ITEMS, TURNS = 10, 2_000, 30


def main() -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        chromium = stack.enter_context(browser.chromium())
        address = stack.enter_context(browser.serve(data_dir=folder / "data", env=browser.SHARED))
        server = psutil.Process(address.process.pid)
        planners = [
            Planner(stack.enter_context(browser.new_tab(chromium, address)), number, folder, ITEMS)
            for number in range(USERS)
        ]
        print(f"{USERS} users with {ITEMS:,} items each\nslider moves  server MB")
        print(f"{0:12}{server.memory_info().rss / 1e6:11.0f}")
        for turn in range(1, TURNS + 1):
            move_together(planners, turn)
            if turn % 10 == 0:
                print(f"{turn * USERS:12}{server.memory_info().rss / 1e6:11.0f}", flush=True)
        for planner in planners:
            planner.check_export()
        for planner in planners:
            planner.tab.reload()
            browser.wait_until_idle(planner.tab)
            planner.check_export()
        print(f"{'reloaded':>12}{server.memory_info().rss / 1e6:11.0f}")
        print("Each user's export holds their own items and edit and no other, after a reload too.")


if __name__ == "__main__":
    main()
