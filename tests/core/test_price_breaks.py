"""Reading price breaks, and pricing an order under them."""

import numpy as np
import pandas as pd
import pytest

from invmodels import InputError
from invmodels.core.price_breaks import PriceBreaks, format_breaks, parse_breaks
from invmodels.core.validation import read_columns


def read(**columns):
    table = pd.DataFrame(columns).assign(item=lambda rows: rows.index)
    items = read_columns(table, None, {}, ["unit_cost", "price_breaks", "discount_rule"])
    return items, PriceBreaks.of(items)


@pytest.mark.parametrize(
    "text",
    ["400: 0.72; 1000: 0.68", "400:.72;1,000:0.68;", "400: 0,72; 1.000: 0,68", "400@0.72\n1e3=.68"],
)
def test_spellings(text):
    assert format_breaks(parse_breaks(text)) == "400: 0.72; 1000: 0.68"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("800: 0.68; 400: 0.72", "smallest to the largest"),
        ("400: 0.72; 400: 0.70", "each quantity once"),
        ("400: 0.72; 800: 0.78", "raises the price from 0.72 to 0.78 at 800"),
        ("400: 0", "above 0"),
        ("400: -1", "quantity: price"),
        ("400", "quantity: price"),
        ("400: e5", "quantity: price"),
        ("400: 0.72, 800: 0.68", "quantity: price"),
        ("1.000: 5", "thousands separator"),
        ("100: 180000; 200: 176.500", "decimal mark"),
    ],
)
def test_bad_breaks_name_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        parse_breaks(text)


def test_mean_prices_by_hand():
    rules = ["all_units"] * 3 + ["incremental"] * 3
    _, breaks = read(unit_cost=10, price_breaks="100: 9; 200: 7", discount_rule=rules)
    quantity = np.array([99, 100, 250, 0, 150, 250.0])
    expected = [10, 9, 7, 10, (1000 + 450) / 150, (1000 + 900 + 350) / 250]
    assert breaks.mean_price(quantity) == pytest.approx(expected)
    assert breaks.next_break(quantity) == pytest.approx(
        [100, 200, np.nan, 100, 200, np.nan], nan_ok=True
    )


def test_bad_breaks_spoil_no_other_row():
    items, breaks = read(
        unit_cost=[10, 10, 8, None, 10, None], price_breaks=["5: 9", "x", "5: 9", "5: 9", "", None]
    )
    assert items.valid.tolist() == [True, False, False, False, True, True]
    assert breaks.has_breaks.tolist() == [True] + [False] * 5
    assert breaks.mean_price(np.full(6, 5.0))[[0, 4]].tolist() == [9, 10]
