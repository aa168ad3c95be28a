"""What the page asks before it offers an ERP's import file."""

from tests.support.apptest import open_page, open_plan_tab, page_text
from tests.support.catalogues import items_of, noisy
from tests.support.walk import answer_day

ODOO, ERPNEXT = "Odoo reordering rules", "ERPNext reorder levels"
HISTORY = noisy(count=2, months=6)
ITEMS = items_of(HISTORY)


def page(items=ITEMS, **settings):
    return run(answer_day(open_page("plan", history=HISTORY, items=items, settings=settings)))


def run(app, *changed):
    return open_plan_tab(app, "Export")


def offered(app):
    return {ODOO, ERPNEXT} & {button.label for button in app.get("download_button")}


def test_no_erp_is_explained_until_one_is_chosen():
    app = page()
    assert not {"Odoo", "ERPNext"} & set(page_text(app).split())
    app.button_group("erp").set_value("ERPNext")
    assert {"Odoo", "ERPNext"} & set(page_text(run(app)).split()) == {"ERPNext"}


def test_odoos_file_waits_for_the_version_and_the_page_explains_its_levels():
    app = page(erp="Odoo", odoo_location="WH/Stock")
    assert offered(app) == set()
    app = run(app, app.radio("odoo_version").set_value(18))
    assert offered(app) == {ODOO}
    for words in ("A reorder point of 4 is a minimum of 5", "Odoo 18 rounds an order down"):
        assert words in page_text(app)
    assert "365 days" not in page_text(app)
    assert "365 days" in page_text(run(app, app.radio("odoo_version").set_value(19)))


def test_rules_that_would_never_order_are_not_offered():
    app = page(erp="Odoo", odoo_location="WH", odoo_version=19)
    assert offered(app) == set()
    assert "never order" in app.error[0].value


def test_erpnexts_file_waits_for_a_tick():
    app = page(erp="ERPNext", erpnext_location="Stores - A")
    assert offered(app) == set()
    for words in ("lose their rows", "Check in (group)", "ERPNext's level is one less"):
        assert words in page_text(app)
    assert offered(run(app, app.checkbox("plan_erpnext_replace").check())) == {ERPNEXT}


def test_each_location_is_asked_for_unless_it_has_the_erps_name():
    app = page(ITEMS.assign(location=["North", "WH/Stock"]), erp="Odoo", odoo_version=17)
    assert offered(app) == set()
    (box,) = [box for box in app.text_input if box.label.startswith("Odoo location")]
    assert box.label == "Odoo location for North"
    assert offered(run(app, box.set_value("N/Stock"))) == {ODOO}
