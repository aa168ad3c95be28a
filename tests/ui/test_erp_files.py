"""What the page asks before it offers an ERP's import file."""

import pandas as pd

from tests.support.apptest import open_page, page_text, run

ODOO, ERPNEXT = "Odoo reordering rules", "ERPNext reorder levels"
ITEMS = pd.DataFrame(
    {"item": ["A", "B"], "annual_demand": 120.0, "annual_demand_sd": 11.0, "lead_time_days": 7.0}
).assign(order_cost=5.0, annual_holding_cost=2.0, shortage_cost=9.0)


def page(items=ITEMS, **settings):
    settings |= {"model_tab": "All items", "method": "textbook"}
    return open_page("continuous", items=items, settings=settings)


def offered(app):
    return {ODOO, ERPNEXT} & {button.label for button in app.get("download_button")}


def test_odoos_file_waits_for_the_version_and_the_page_explains_its_levels():
    app = page(odoo_location="WH/Stock")
    assert offered(app) == set()
    app = run(app.radio("odoo_version").set_value(18))
    assert offered(app) == {ODOO}
    for words in ("A reorder point of 4 is a minimum of 5", "Odoo 18 rounds an order down"):
        assert words in page_text(app)
    assert "365 days" not in page_text(app)
    assert "365 days" in page_text(run(app.radio("odoo_version").set_value(19)))


def test_rules_that_would_never_order_are_not_offered():
    app = page(odoo_location="WH", odoo_version=19)
    assert offered(app) == set()
    assert "never order" in app.error[0].value


def test_erpnexts_file_waits_for_a_tick():
    app = page(erpnext_location="Stores - A")
    assert offered(app) == set()
    for words in ("lose their rows", "Check in (group)", "ERPNext's level is one less"):
        assert words in page_text(app)
    assert offered(run(app.checkbox("continuous_erpnext_replace").check())) == {ERPNEXT}


def test_each_location_is_asked_for_unless_it_has_the_erps_name():
    app = page(ITEMS.assign(location=["North", "WH/Stock"]), odoo_version=17)
    assert offered(app) == set()
    (box,) = [box for box in app.text_input if box.label.startswith("Odoo location")]
    assert box.label == "Odoo location for North"
    assert offered(run(box.set_value("N/Stock"))) == {ODOO}
