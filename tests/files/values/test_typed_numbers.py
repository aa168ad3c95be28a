import pytest

from invmodels import InputError
from invmodels.files.values.typed_numbers import read_number


@pytest.mark.parametrize(
    ("typed", "currency", "value"),
    [
        ("$50", "", 50),
        ("$1,250", "", 1250),
        ("$1.250", "", 1.25),
        ("Rp 176.500", "", 176_500),
        ("Rp176.500,50", "", 176_500.5),
        ("Rp 176,500", "", 176_500),
        ("12,5 €", "", 12.5),
        ("176,500", "Rp", 176_500),
        ("176.500", "$", 176.5),
        ("176.5", "Rp", 176.5),
    ],
)
def test_money_whose_meaning_is_plain(typed, currency, value):
    assert read_number(typed, currency) == value


@pytest.mark.parametrize(
    ("typed", "currency"),
    [("€1.250", ""), ("R$ 1.250", ""), ("176.500", "Rp"), ("$50", None), ("$", "")],
)
def test_anything_else_is_refused(typed, currency):
    with pytest.raises(InputError):
        read_number(typed, currency)
