"""Reloads, restarts and killed servers, and who can reach what on a shared one."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from invmodels.samples import FOLDER
from invmodels.workspace.storage.autosave import Autosave
from invmodels.workspace.storage.store import Store
from tests.support.browser import (
    SHARED,
    click,
    download,
    fill,
    free_port,
    navigate,
    new_tab,
    serve,
    shown,
    upload,
    visit,
    wait_until_idle,
)

KILLS = 6  # each takes a start of the server; tests/workspace/test_store.py kills many more


def load_yarn(tab):
    visit(tab, "data")
    upload(tab, "demand", FOLDER / "yarn_demand.csv")
    upload(tab, "items", FOLDER / "yarn_costs.csv")


def order_cost(tab):
    return tab.locator(".st-key-box_order_cost input").input_value()


def asks_before_leaving(tab):
    # The page reads its mark every 250 ms, and timers fire in the order in which they are due.
    tab.evaluate("new Promise(done => setTimeout(done, 251))")
    return tab.evaluate("!window.dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def rename(tab, name):
    click(tab, "workspace_menu")
    box = tab.get_by_label("Workspace name")
    box.fill(name)
    box.press("Enter")
    wait_until_idle(tab)


def test_a_slider_is_saved_and_the_open_page_comes_back_after_a_restart(browser, tmp_path):
    port = free_port()
    with new_tab(browser, f"http://127.0.0.1:{port}") as tab:
        with serve(port=port, data_dir=tmp_path) as address:
            load_yarn(tab)
            rename(tab, "=1+1 <b>x</b> *y*")
            tab.keyboard.press("Escape")
            navigate(tab, "continuous")
            before = order_cost(tab)
            tab.locator(".st-key-slider_order_cost input[type=range]").press("PageUp")
            wait_until_idle(tab)  # only fragments have run since the change
            moved = order_cost(tab)
            assert moved != before
            assert not asks_before_leaving(tab)
            address.process.kill()
        with serve(port=port, data_dir=tmp_path):
            tab.get_by_text("Your saved work is open again").wait_for(timeout=120_000)
            wait_until_idle(tab)
            assert order_cost(tab) == moved
            assert "=1+1 <b>x</b> *y*" in shown(tab)
            click(tab, "workspace_menu")
            assert download(tab, "save_workspace").startswith(b"PK")


def test_where_work_is_not_kept_the_page_says_so_and_asks_before_it_is_left(browser, tmp_path):
    port = free_port()
    # A shared server that was told to keep nothing. Its user's own data folder must stay empty.
    shared = SHARED | {"XDG_DATA_HOME": str(tmp_path)}
    with new_tab(browser, f"http://127.0.0.1:{port}") as tab:
        with serve(port=port, env=shared) as address:
            visit(tab, "data")
            assert not asks_before_leaving(tab)
            upload(tab, "items", FOLDER / "yarn_costs.csv")
            assert "This server does not save your work" in shown(tab)
            assert asks_before_leaving(tab)
            address.process.kill()
        with serve(port=port, env=shared):
            tab.get_by_text("The server was restarted").wait_for(timeout=120_000)
    assert list(tmp_path.iterdir()) == []


def test_the_store_opens_whenever_the_server_is_killed(browser, tmp_path):
    data, random = tmp_path / "data", np.random.default_rng(0)
    months = pd.period_range("2022-01", periods=24 + KILLS, freq="M")
    items = pd.Index([f"P{number}" for number in range(2000)], name="item")
    demand = pd.DataFrame(random.integers(1, 999, (len(items), len(months))), items, months)

    def kill_during_a_write(process, delay):
        deadline = time.monotonic() + 60
        while not list(data.glob("*-journal")) and time.monotonic() < deadline:
            time.sleep(0.0005)
        time.sleep(delay)
        process.kill()
        process.wait()
        return bool(list(data.glob("*-journal")))

    known, cut_short = 24, 0
    for turn in range(KILLS):
        with serve(data_dir=data) as address, new_tab(browser, address) as tab:
            visit(tab, "data")
            if turn == 0:
                demand.iloc[:, :known].to_csv(tmp_path / "first.csv")
                upload(tab, "demand", tmp_path / "first.csv")
            assert f"{known} months" in shown(tab)
            fill(tab, "all_order_cost", 10 + turn)
            demand.iloc[:, [known]].to_csv(tmp_path / "month.csv")
            with ThreadPoolExecutor(1) as killer:
                killed = killer.submit(kill_during_a_write, address.process, 0.004 * turn)
                tab.locator(".st-key-upload_demand input").set_input_files(tmp_path / "month.csv")
                cut_short += killed.result()
        (listed,) = Store(data).listed()
        space = Autosave.open(Store(data), listed.key).space
        assert space.entries.for_all == {"order_cost": 10 + turn}
        assert space.history.shape[1] in (known, known + 1)
        known = space.history.shape[1]
        np.testing.assert_array_equal(space.history, demand.iloc[:, :known])
    assert cut_short


def test_two_planners_on_a_shared_server_cannot_reach_each_others_work(browser, tmp_path):
    with (
        serve(data_dir=tmp_path, env=SHARED) as address,
        new_tab(browser, address) as first,
        new_tab(browser, address) as second,
    ):
        load_yarn(first)
        rename(first, "The mill")
        link = first.url
        assert link in first.get_by_test_id("stPopoverBody").inner_text()

        visit(second)
        visit(second, "data")
        assert "yarn_demand.csv" not in shown(second)
        upload(second, "items", FOLDER / "steel.csv")
        rename(second, "The yard")
        assert second.url != link
        assert "The mill" not in second.content()

        for tab, own, other in ((first, "The mill", "The yard"), (second, "The yard", "The mill")):
            tab.reload()
            wait_until_idle(tab)
            click(tab, "workspace_menu")
            assert tab.get_by_label("Workspace name").input_value() == own
            assert other not in tab.content()

        second.goto(link[:-1] + ("0" if link[-1] != "0" else "1"))
        wait_until_idle(second)
        assert "This workspace is not in the data folder" in shown(second)
        assert "yarn_demand.csv" not in shown(second)
