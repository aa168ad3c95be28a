"""What `lead_times` learns from purchase orders."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from invmodels import InputError, cli, lead_times, read_receipts

FAULTS = Path(__file__).parent / "faults"
EXPORTS = Path(__file__).parents[1] / "files" / "items" / "unknown"
TODAY = pd.Timestamp("2026-12-01")


def orders(days, item="A", supplier="Oak", ago=None):
    """An order a month, each of which took so many days; None is still open."""
    ago = 120 + 30 * np.arange(len(days))[::-1] if ago is None else ago
    placed = TODAY - pd.to_timedelta(ago, "D")
    came = placed + pd.to_timedelta(pd.Index(days, dtype=float), "D")
    columns = {"item": item, "supplier": supplier, "order_date": placed, "receipt_date": came}
    return pd.DataFrame(columns)


def learnt(*tables, item="A"):
    row = lead_times(pd.concat(tables), TODAY).table.set_index("item").loc[item]
    return row["lead_time_days"], row["lead_time_sd_days"]


@pytest.mark.parametrize(
    ("file", "means", "within"),
    [
        (FAULTS / "receipts.csv", [42.75], 1e-9),
        (EXPORTS / "garment_receipts.csv", [70], 1),
        (EXPORTS / "odoo_receipts.csv", [9, 8.5, 12, 12], 0.5),
    ],
)
def test_the_means_of_small_files(file, means, within):
    table = lead_times(read_receipts(file).table).table
    assert table["lead_time_days"].to_list() == pytest.approx(means, abs=within)


def test_the_command(capsys):
    assert cli.main(["lead-times", "--receipts", str(FAULTS / "receipts.csv")]) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith("A,Oak,42.75,")


def test_a_steady_supplier_has_next_to_no_spread():
    mean, sd = learnt(orders([30] * 12))
    assert mean == pytest.approx(30)
    assert sd < 2


def test_recent_orders_count_for_more():
    assert learnt(orders([20] * 18 + [50] * 9))[0] > 35  # the plain mean is 30


def test_an_open_order_counts_once_it_is_late():
    done = orders([28, 32, 30, 29, 31])
    assert learnt(done, orders([None], ago=[3])) == pytest.approx(learnt(done), rel=0.1)
    assert learnt(done, orders([None], ago=[90]))[0] == pytest.approx((150 + 90) / 6, abs=1)


def test_a_forgotten_order_and_a_mistyped_year_do_not_set_the_lead_time():
    done = orders([28, 32, 30, 29, 31] * 2)
    assert learnt(done, orders([None], ago=[600])) == learnt(done)
    assert learnt(done, orders([395], ago=[400]))[0] < 40


def test_an_item_leans_on_its_supplier_only_if_the_items_are_alike():
    noisy = [orders([20, 40, 25, 35], item) for item in "BCDE"]
    assert learnt(*noisy, orders([45]))[0] < 38
    apart = [orders([days - 1, days + 1] * 2, f"B{days}") for days in (10, 12, 15, 50)]
    assert learnt(*apart, orders([90]))[0] > 85


def test_nothing_after_the_day_is_used():
    done = orders([30, 40, 35])
    later = orders([20, 5], ago=[10, -10])
    assert learnt(done, later) == learnt(done, orders([None], ago=[10]))


def test_a_supplier_with_no_delivery_has_no_row():
    found = lead_times(pd.concat([orders([30, 40]), orders([None], "B", "Elm")]), TODAY)
    assert found.table["item"].to_list() == ["A"]
    assert lead_times(orders([None])).table.empty
    assert lead_times(orders([])).table.empty


def test_a_date_in_another_spelling_is_refused():
    with pytest.raises(InputError, match="01/02/2026"):
        lead_times(orders([30]).assign(receipt_date="01/02/2026"))


def test_nine_in_ten_come_within_the_quantile_whatever_the_order_of_rows():
    random = np.random.default_rng(4)
    supplier = random.integers(20, size=150)
    true = random.uniform(15, 90, 20)[supplier] * random.lognormal(0, 0.2, 150)
    item, ago = random.integers(150, size=900), random.integers(700, size=900)
    days = random.gamma(12, true[item] / 12).round()
    given = orders(days, item.astype(str), supplier[item].astype(str), ago)
    table = lead_times(given, TODAY).table
    mean, sd = table["lead_time_days"], table["lead_time_sd_days"]
    limit = stats.gamma.ppf(0.9, (mean / sd) ** 2, scale=sd**2 / mean)
    in_time = stats.gamma.cdf(limit, 12, scale=true[table["item"].astype(int)] / 12)
    assert in_time.mean() == pytest.approx(0.9, abs=0.03)
    assert lead_times(given.sample(frac=1, random_state=1), TODAY).table.equals(table)


def test_a_large_order_counts_for_more_than_a_small_one_but_not_for_each_of_its_lines():
    small = orders([20] * 4, ago=[100, 130, 160, 190])
    large = orders([60] * 16, ago=[145] * 16)
    assert learnt(small, large)[0] == pytest.approx((4 * 20 + 4 * 60) / 8, abs=1)
