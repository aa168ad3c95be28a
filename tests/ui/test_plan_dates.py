"""The Plan page's day, and that the page, its files and a script say the same."""

import io
from datetime import date

import pandas as pd
import pytest

from invmodels import plan
from invmodels.core import clock
from invmodels.ui.widgets import downloads
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.workspace import Workspace
from tests.support.apptest import open_page, open_plan_tab, page_text, run, workspace_of
from tests.support.catalogues import items_of, random_plan_inputs, steady
from tests.support.purchase_orders import order_lines

pytestmark = pytest.mark.usefixtures("short_backtest")


def due_dates(app):
    return set(open_plan_tab(app, "Orders").dataframe[0].value["order_due"])


def test_an_old_history_is_asked_about_once():
    history = steady("a").rename(columns=lambda month: month - 12)
    app = open_page("plan", history=history, items=items_of(history, lead_time_days=9, on_hand=0))
    assert not app.tabs
    assert "The history ends on 2025-11-30" in page_text(app)
    assert due_dates(run(app.button("plan_day_0").click())) == {"2026-12-10"}
    assert due_dates(run(app.date_input("plan_as_of").set_value(date(2026, 1, 5)))) == {
        "2026-01-14"
    }
    assert due_dates(open_page("plan", workspace_of(app))) == {"2026-01-14"}


def test_an_accepted_plan_keeps_its_day_until_it_is_old(monkeypatch):
    history = steady("a")
    app = open_page("plan", history=history, items=items_of(history, lead_time_days=9, on_hand=0))
    run(app.button("plan_accept").click())
    monkeypatch.setattr(clock, "today", lambda: date(2026, 12, 8))
    assert due_dates(app) == {"2026-12-10"}
    assert "is on record" in page_text(app)
    monkeypatch.setattr(clock, "today", lambda: date(2027, 1, 8))
    assert due_dates(app) == {"2027-01-17"}


def test_where_books_close_a_month_late_an_earlier_plan_is_scored():
    history = steady("a")
    space = Workspace(items=items_of(history, on_hand=0))
    for months, day in ((22, "2026-11-01"), (23, "2026-12-01")):
        space.history, space.entries.as_of = history.iloc[:, :months], day
        run(open_page("plan", space).button("plan_accept").click())
    space.history, space.entries.as_of = history, "2027-01-01"
    assert "of what sold in November 2026" in page_text(open_page("plan", space))


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_screen_workbook_purchase_orders_and_script_agree(seed, monkeypatch):
    files = {}
    monkeypatch.setattr(
        downloads, "download_button", lambda _, build, *args, key, **__: files.update({key: build})
    )
    history, items, options = random_plan_inputs(seed)
    given = {name: options[name] for name in ("adjustments", "open_orders", "as_of")}
    script = plan(history, items, fill_rate_target=0.95, **given)
    expected = script.table.set_index("item").query("order_now > 0")
    space = Workspace(
        history=history, items=items, **{n: given[n] for n in ("adjustments", "open_orders")}
    )
    dataset_of(space).set_as_of(script.as_of)
    app = open_page("plan", space)

    def agrees(table, columns, money=0.005):
        for name, heading in columns.items():
            found = table[heading].reindex(expected.index)
            if name.endswith(("due", "date")):
                found = pd.to_datetime(found.replace("", None)).dt.strftime("%Y-%m-%d").fillna("")
                assert found.to_list() == expected[name].to_list()
            else:
                assert found.astype(float).to_numpy() == pytest.approx(
                    expected[name], abs=money if name == "order_value" else 1e-6
                )

    screen = open_plan_tab(app, "Orders").dataframe[0].value.set_index("item")
    screen["order_now"] = screen["order_now"].str.replace(",", "")
    shown = ("order_now", "order_value", "order_due", "run_out_date")
    agrees(screen, {name: name for name in shown}, money=0.5)  # the screen leaves out cents

    sent = order_lines(files["purchase_orders"]()).set_index("Item")
    assert len(sent) == len(expected)
    assert (pd.to_datetime(sent["Date"]) == given["as_of"]).all()
    agrees(
        sent, {"order_now": "Quantity", "order_due": "Deliver by", "order_value": "Amount"}, 0.0051
    )

    open_plan_tab(app, "Export")
    for sheet in pd.read_excel(io.BytesIO(files["plan_xlsx"]()), ["Plan", "Order now"]).values():
        headings = {
            "order_now": "Order now",
            "order_up_to": "Order-up-to",
            "order_due": "Arrives",
            "run_out_date": "Runs out",
        }
        columns = {name: next(c for c in sheet if c.startswith(h)) for name, h in headings.items()}
        agrees(sheet.set_index("Item"), columns)

    open_plan_tab(app, "Purchases")
    year = pd.read_csv(io.BytesIO(files["projection_csv"]()))
    pd.testing.assert_frame_equal(
        year.iloc[:, 2:], script.projection.iloc[:, 2:], check_dtype=False
    )
