import io

import pandas as pd

from invmodels.paths import APP_ROOT
from invmodels.samples import FOLDER
from tests.support.browser import (
    choose,
    click,
    download,
    fill,
    navigate,
    new_tab,
    serve,
    shown,
    type_in_cell,
    unfold,
    upload,
    visit,
    wait_until_idle,
)

PAGES = sorted(path.stem for path in (APP_ROOT / "pages").glob("*.py"))
# Day first, these run from January to July; month first, from January to November.
AMBIGUOUS = "item,date,qty\nA,01/01/2024,50\nA,03/04/2024,70\nA,05/06/2024,90\nA,11/07/2024,40\n"


def written(folder, name, contents):
    (folder / name).write_text(contents, encoding="utf-8")
    return folder / name


def figures(tab):
    return tab.get_by_test_id("stMetricValue").all_inner_texts()


def type_in_grid(tab, row, value):
    """Type into the grid's first column after the item: the lead time."""
    unfold(tab, "item_grid")
    type_in_cell(tab.locator(".st-key-item_grid"), 170, 50 + 33 * row, value)


def test_settle_an_ambiguous_upload_then_save_reload_and_restore(tab, tmp_path):
    visit(tab, "data")
    upload(tab, "demand", written(tmp_path, "sales.csv", AMBIGUOUS))
    choose(tab, "question_0", "Day first:")
    click(tab, "accept_demand")
    assert "Jan 2024 – Jul 2024" in figures(tab)

    typed = {"lead_time_days": 10, "order_cost": 40, "annual_holding_cost": 2.5, "shortage_cost": 9}
    for name, value in typed.items():
        fill(tab, f"all_{name}", value)
    fill(tab, "currency_label", "€")
    type_in_grid(tab, 0, 21)
    navigate(tab, "continuous")
    unedited = figures(tab)
    tab.get_by_test_id("stSidebar").locator("input[type=range]").first.press("PageUp")
    wait_until_idle(tab)
    assert figures(tab) != unedited
    before = {}
    for name in ("periodic", "compare", "continuous"):
        navigate(tab, name)
        before[name] = figures(tab)
    saved = tmp_path / "mine.invmodels"
    saved.write_bytes(download(tab, "save_workspace"))

    visit(tab, "data")
    assert "sales.csv" not in shown(tab)
    tab.get_by_text("Open a saved workspace").click()
    upload(tab, "workspace", saved)
    assert tab.locator(".st-key-all_annual_holding_cost input").input_value() == "2.5"
    assert tab.locator(".st-key-currency_label input").input_value() == "€"
    unfold(tab, "item_grid")
    assert "You have changed 1 cell" in shown(tab)
    for name, expected in before.items():
        navigate(tab, name)
        assert figures(tab) == expected


def test_the_grid_keeps_good_values_and_refuses_bad_ones(tab):
    visit(tab, "data")
    upload(tab, "items", FOLDER / "yarn_costs.csv")
    type_in_grid(tab, 0, 12.5)
    type_in_grid(tab, 1, -4)
    assert "Lusi 75/D: Lead time must be" in shown(tab)
    navigate(tab, "continuous")
    navigate(tab, "data")
    table = pd.read_csv(io.BytesIO(download(tab, "items_csv")))
    assert table["lead_time_days"].to_list() == [12.5, 3]


def test_item_names_stay_text(tab, tmp_path):
    groups = (
        ["=1+1", "A*1*", "<b>x</b>", "![x](y)", "$a$ _b_ ~~c~~", "a\\b &amp; `c d`"],
        [":red[x]", ":smile:", "a -> b -- c", "www.a.test", "me@a.test", "http://a.test"],
    )
    visit(tab, "data")
    upload(tab, "demand", FOLDER / "yarn_demand.csv")
    for names in groups:
        table = pd.DataFrame({"item": names, "order_cost": 1})
        upload(tab, "items", written(tmp_path, "a_*b*_.csv", table.to_csv(index=False)))
        notes = tab.locator("details", has=tab.locator("summary", has_text="note"))
        if notes.get_attribute("open") is None:
            notes.locator("summary").click()
            wait_until_idle(tab)
        assert ", ".join(names) in shown(tab)
        assert "a_*b*_.csv" in shown(tab)
        assert not tab.locator("li").locator("a, img, b, em, code").count()
        click(tab, "remove_items")


def test_a_link_to_any_page_works_from_a_fresh_server(browser):
    with serve() as address, new_tab(browser, address) as tab:
        for name in reversed(PAGES):
            visit(tab, name)
            assert tab.url == f"{address}/{name}"
            assert tab.title().endswith("· invmodels")
            assert tab.get_by_test_id("stTopNavLink").first.inner_text() == "Data"
            assert not tab.get_by_role("dialog").count()
        visit(tab)
        assert tab.url == f"{address}/data"
