from tests.support.browser import choose, click, new_tab, serve, shown, upload, visit


def ledger(path, months):
    """Only the planner knows the codes: K1 is a receipt, K4 a sale, and K5 a free sample."""
    rows = [
        f"2024-{month:02},{item},{code},{quantity}"
        for month in months
        for item in ("Bolt", "Nut")
        for code, quantity in (("K1", 100), ("K4", 20), ("K5", 5))
    ]
    path.write_text("\n".join(["Month,Item,Zork,Qty", *rows]))
    return path


def test_an_unknown_ledger_is_mapped_once_and_a_restart_forgets_nothing(browser, tmp_path):
    with serve(data_dir=tmp_path / "data") as address, new_tab(browser, address) as tab:
        visit(tab, "data")
        upload(tab, "demand", ledger(tmp_path / "first.csv", range(1, 7)))
        assert "Is this right?" in shown(tab)
        choose(tab, "column_Zork", "Type of movement")
        for code, meaning in (
            ("K1", "Leave out"),
            ("K4", "Count as demand"),
            ("K5", "Count as demand"),
        ):
            choose(tab, f"type_Zork_{code}", meaning)
        assert "300" in tab.get_by_test_id("stMetricValue").all_inner_texts()
        assert "How the files were read" not in shown(tab)
        click(tab, "accept_demand")
        assert "read 24 rows (300)" in shown(tab)

    with serve(data_dir=tmp_path / "data") as address, new_tab(browser, address) as tab:
        visit(tab, "data")
        upload(tab, "demand", ledger(tmp_path / "july.csv", [7]))
        assert "Is this right?" not in shown(tab)
        assert "Added July 2024." in shown(tab)
        assert "350 units" in tab.get_by_test_id("stMetricValue").all_inner_texts()
