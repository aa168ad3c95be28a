"""However many items there are, and however long their names, a report prints on two pages."""

from invmodels.workspace.datasets import dataset_of
from tests.support.apptest import open_page, sample_workspace
from tests.support.reports import catching_reports, pages_in, printed

LONG = "Kain katun combed 30s reaktif warna biru dongker lebar 72 inci gramasi 150 " * 2


def crowded():
    space = sample_workspace("catalogue")
    space.history = space.history.head(40).rename(index=lambda code: f"{code} {LONG}".strip())
    items = space.items.head(40)
    space.items = items.assign(
        item=(items["item"] + f" {LONG}").str.strip(),
        description=LONG,
        supplier=[f"{n} {LONG}" for n in range(len(items))],
        unit_cost=items["unit_cost"] * 1e6,
        lead_time_days=items["lead_time_days"].mask(items.index % 9 == 8, -1),
    )
    space.name = LONG
    space.entries.as_of = "2026-01-01"
    space.entries.for_all = {"order_cost": 3e7, "annual_holding_rate": 0.2, "shortage_cost": 9e6}
    space.settings |= {"plan_spend_limit": 1e9, "company_name": LONG, "model_tab": "Scenarios"}
    data = dataset_of(space).with_trials
    for at in range(3):
        for column in ("lead_time_days", "order_cost", "unit_cost", "pack_size"):
            data.set_edit(column, 11 + at, data.names[at : at + 2])
        data.set_percentage("annual_holding_rate", 10 * at)
        data.save_scenario(f"{at} {LONG}"[:30], list(space.entries.trials))
    data.set_edit("lead_time_days", 9, data.names[0])
    return space


def long_reports():
    for page in ("continuous", "compare", "plan"):
        with catching_reports() as offered:
            open_page(page, crowded(), timeout=300)
        yield from ((f"{page} {key}", download()) for key, download in offered.items())


def test_every_report_fits_two_pages(browser):
    pages = {name: pages_in(printed(browser, report)) for name, report in long_reports()}
    assert len(pages) == 4
    assert max(pages.values()) <= 2, pages
