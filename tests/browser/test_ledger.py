from tests.support.browser import click, shown, upload, visit, wait_until_idle

# Codes that only the planner knows: 40 is a sale, 41 a sample that is given away, 10 a receipt.
LEDGER = "Date,Item,Movement code,Qty\n" + "".join(
    f"2024-{month:02}-15,{item},{code},{quantity}\n"
    for month in range(1, 7)
    for item in ("Bolt", "Nut")
    for code, quantity in (("10", 100), ("40", 20), ("41", 5))
)


def test_a_ledger_is_settled_by_ticking_its_movement_types(tab, tmp_path):
    (tmp_path / "ledger.csv").write_text(LEDGER)
    visit(tab, "data")
    upload(tab, "demand", tmp_path / "ledger.csv")
    assert "Which of them are demand?" in shown(tab)
    assert tab.locator(".st-key-settle_demand button:visible").is_disabled()
    for holding in ("quantity 240", "quantity 60"):
        tab.get_by_test_id("stCheckbox").get_by_text(holding).click()
        wait_until_idle(tab)
    click(tab, "settle_demand")
    assert "read 24 rows (300); left out 12 rows (1,200) of type “10”." in shown(tab)
    assert "300" in tab.get_by_test_id("stMetricValue").all_inner_texts()[2]
