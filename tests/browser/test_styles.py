"""The style sheets name parts of Streamlit's markup, which a new release may rename."""

import re
from pathlib import Path

import invmodels.ui
from tests.support.browser import visit, wait_until_idle

STREAMLITS_OWN = r'\[data-testid="\w+"\]|\[data-dragging\]|\.st[A-Z]\w+'


def test_each_of_streamlits_names_in_the_style_sheets_matches_something(tab):
    sheets = Path(invmodels.ui.__file__).parent.rglob("*.css")
    unseen = {name for sheet in sheets for name in re.findall(STREAMLITS_OWN, sheet.read_text())}
    assert len(unseen) > 10

    def look():
        wait_until_idle(tab)
        unseen.difference_update([name for name in unseen if tab.locator(name).count()])

    visit(tab, "data")
    look()
    visit(tab, "continuous")
    tab.get_by_text("More inputs").click()
    look()
    tab.locator(".st-key-box_order_cost input").press("1")  # brings up "Press Enter to apply"
    look()
    tab.locator(".st-key-slider_lead_time_days input[type=range]").locator("../..").hover()
    tab.mouse.down()
    look()
    assert not unseen


def test_a_figures_label_wraps_on_a_phone(tab):
    tab.set_viewport_size({"width": 390, "height": 844})
    visit(tab, "lot_sizing")
    label = tab.get_by_text("Saving against lot for lot")
    assert label.evaluate("words => words.getClientRects().length") == 2
