"""Steel, in rupiah: from a file to a report that compares two scenarios with today's policy."""

import pandas as pd

import invmodels
from invmodels.core.conventions import Convention
from invmodels.paths import APP_ROOT
from invmodels.samples import SAMPLES
from tests.support.browser import (
    click,
    download,
    fill,
    navigate,
    new_tab,
    shown,
    upload,
    visit,
)
from tests.support.reports import pages_in, printed, words_of

STEEL = SAMPLES["steel"].items().assign(whole_units="yes")


def save_as(tab, name):
    tab.locator('[class*="st-key-scenario_name"] input').fill(name)
    click(tab, "scenario_save")


def billions(amount):
    return f"Rp {Convention('id_ID').write(amount / 1e9, '.2f')} billion"


def test_two_scenarios_beside_todays_policy_in_a_report_that_prints(browser, server):
    with new_tab(browser, server, locale="id-ID") as tab:
        visit(tab, "data")
        upload(tab, "items", APP_ROOT / "sample_data" / "steel.csv")
        click(tab, "use_currency")
        navigate(tab, "continuous")
        fill(tab, "box_lead_time_days", "14,5")
        click(tab, "open_scenarios")
        save_as(tab, "Pemasok lokal")
        fill(tab, "box_order_cost", "47.000.000")
        save_as(tab, "Angkut bersama")
        on_screen = shown(tab)
        report = download(tab, "scenario_report").decode()
        own = download(tab, "report").decode()

    policy = pd.DataFrame({"item": ["Steel"], "order_quantity": 168, "reorder_point": 500})
    today = invmodels.continuous.evaluate(STEEL, policy).table["cost_total"].item()
    best, local, shared = (
        invmodels.continuous.optimize(STEEL.assign(**edit)).table["cost_total"].item()
        for edit in ({}, {"lead_time_days": 14.5}, {"order_cost": 47e6})
    )
    verdict = (
        f"“Angkut bersama” costs least: {billions(today - shared)} a year less than today's policy"
    )
    words = words_of(report)
    assert verdict in on_screen
    assert verdict in words
    assert "Today's policy No edits Pemasok lokal Angkut bersama" in words
    assert f"Yearly cost {' '.join(map(billions, (today, best, local, shared)))}" in words
    assert "Pemasok lokal: lead time 14,5 days." in words
    assert f"This one saves {billions(today - best)} a year" in words_of(own)
    assert [pages_in(printed(browser, html)) for html in (report, own)] == [1, 1]
