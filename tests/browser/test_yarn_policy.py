"""A mill goes from its cloth sales to a purchase order for two yarns, by their (Q, r) policies.

The figures are Purnomo's (see sample_data/README.md), but for the prices and the stock.
"""

import pandas as pd
import pytest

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
    wait_until_idle,
)
from tests.support.purchase_orders import order_lines

WEFT, WARP = "Pakan 150/D", "Lusi 75/D"
METRES_A_KG = 30 / 1.4
USAGE = f"product;material;quantity\nKain paris;{WEFT};0,028\nKain paris;{WARP};0,0186667\n"
ITEMS = (
    "Nama barang;Satuan;Pemasok;Waktu tunggu (hari);Biaya pesan;annual_holding_cost;shortage_cost;"
    "shortage_rule;Harga beli;Stok akhir\n"
    f"{WEFT};kg;PT Benang;3;Rp 176.500;Rp 1.650;Rp 6.000;lost_sales;Rp 27.500;300\n"
    f"{WARP};kg;PT Benang;3;Rp 176.500;Rp 1.650;Rp 6.000;lost_sales;Rp 31.000;900\n"
)


def test_two_yarns_are_ordered_by_their_own_policies(browser, server, tmp_path):
    cloth = (SAMPLES["yarn"].history().sum() * METRES_A_KG).round()
    cloth.index = pd.period_range(end=pd.Period.now("M") - 6, periods=12)  # old enough to be asked
    sales = "".join(f"Kain paris;{month};{metres:.0f}\n" for month, metres in cloth.items())
    files = {"demand": f"Nama barang;Bulan;Kuantitas\n{sales}", "usage": USAGE, "items": ITEMS}
    with new_tab(browser, server, locale="id-ID") as tab:
        visit(tab, "data")
        for kind, contents in files.items():
            (tmp_path / f"{kind}.csv").write_text(contents)
            upload(tab, kind, tmp_path / f"{kind}.csv")
            if tab.get_by_role("button", name="Accept").count():
                tab.get_by_role("button", name="Accept").click()
                wait_until_idle(tab)
        navigate(tab, "continuous")
        click(tab, "plan_day_1")  # the day after the history
        assert "It looks at stock every 30 days, and this policy all the time." in shown(tab)

        click(tab, "adopt_all")
        assert "In the Plan" in shown(tab)
        fill(tab, "box_order_cost", "700.000")  # a trial, which would double the lot
        assert "It leaves out the trial." in shown(tab)

        click(tab, "adopt_orders")
        lines = order_lines(download(tab, "purchase_orders"))
        assert lines["Item"].to_list() == [WEFT]
        assert lines["Quantity"].item() == pytest.approx(3137, rel=0.03)  # the paper's Q
        assert "To order before the next plan" in shown(tab)
