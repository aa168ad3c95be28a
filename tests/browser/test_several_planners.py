from contextlib import ExitStack

from tests.support.browser import new_tab
from tests.support.planners import Planner, move_together


def test_nobody_sees_the_data_or_edits_of_another(browser, server, tmp_path):
    with ExitStack() as tabs:
        planners = [
            Planner(tabs.enter_context(new_tab(browser, server)), number, tmp_path, items=20)
            for number in range(3)
        ]
        for turn in range(2):
            move_together(planners, turn)
        for planner in planners:
            planner.check_export()
