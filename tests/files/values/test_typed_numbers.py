from itertools import product
from random import Random

import pytest

from invmodels import InputError
from invmodels.core.conventions import LOCALES, PLAIN, Convention
from invmodels.files.values.typed_numbers import marks_shown, read_number, unmistakable

INDONESIAN = Convention("id_ID")


@pytest.mark.parametrize("locale", LOCALES)
@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("3,75", 3.75),
        ("3.75", 3.75),
        ("0,125", 0.125),
        (".5", 0.5),
        ("180.000.000", 180e6),
        ("180,000,000", 180e6),
        ("1.250,50", 1250.5),
        ("1,250.50", 1250.5),
        ("1\u00a0250,5", 1250.5),
        ("1’250.5", 1250.5),
        ("12,34,567", 1234567),
        (" −1e3 ", -1000),
        ("Rp 176.500", 176_500),
        ("Rp. 176.500,-", 176_500),
        ("IDR 176,500", 176_500),
        ("Rp176.500,50", 176_500.5),
        ("-$50", -50),
        ("12,5 €", 12.5),
        (" ", None),
    ],
)
def test_a_figure_with_one_meaning_is_read_under_any_convention(typed, value, locale):
    assert read_number(typed, Convention(locale), "") == value


def test_the_conventions_own_thousands_are_taken():
    assert read_number("200.000", INDONESIAN) == read_number("200,000", PLAIN) == 200_000


@pytest.mark.parametrize(
    ("typed", "locale", "readings"),
    [
        ("200.000", "en_US", "200 or 200000"),
        ("-1.125", "en_US", "-1.1250 or -1125"),
        ("€1.250", "en_US", "1.25 or 1250"),
        ("80,000", "id_ID", "80 or 80000"),
        ("1.250", "fr_FR", "1.25 or 1250"),
    ],
)
def test_a_figure_with_two_meanings_is_refused_with_both(typed, locale, readings):
    with pytest.raises(InputError, match=f"could be {readings}\\."):
        read_number(typed, Convention(locale), "")


def test_figures_pasted_together_show_their_decimal_mark():
    assert read_number("1.125", beside=marks_shown(["1.125", "12.5", "7"])) == 1.125
    with pytest.raises(InputError, match="could be"):
        read_number("1,250", beside=marks_shown(["1,250", "3,75"]))
    with pytest.raises(InputError, match="could be"):
        read_number("80.000", beside=marks_shown(["80.000", "12.5"]))


@pytest.mark.parametrize(
    "typed",
    [
        "12 5",
        "1.2.3",
        "1,25,0",
        "nan",
        "inf",
        "1e999",
        "1_000",
        "2 weeks",
        "5%",
        "$5",
        "-",
        "--5",
        "5-",
        "(5)",
        "1,5 jt",
        "²",
    ],
)
def test_anything_else_is_refused(typed):
    with pytest.raises(InputError, match="cannot be read"):
        read_number(typed)


def test_money_in_another_currency_is_refused():
    assert read_number("IDR 50", currency="Rp") == read_number("USD 50", currency="$") == 50
    with pytest.raises(InputError, match="not in Rp"):
        read_number("$50", currency="Rp")


def test_a_percentage_that_may_be_a_fraction_is_asked_about():
    typed = ("95", "95 %", "0.95%", "0", "99.125%")
    assert [read_number(one, percent=True) for one in typed] == [95, 95, 0.95, 0, 99.125]
    for fraction in ("0.95", "0,95"):
        with pytest.raises(InputError, match=r"could be 95% or 0\.95%"):
            read_number(fraction, percent=True)


@pytest.mark.parametrize("locale", LOCALES)
def test_what_a_box_shows_is_read_back_as_itself(locale):
    random, convention = Random(locale), Convention(locale)
    for figures, decimals, sign in product(range(10), range(9), (1, -1)):
        for digits in (10**figures, 10**figures - 1, random.randrange(10**figures)):
            value = sign * digits / 10**decimals
            assert read_number(convention.turn(unmistakable(f"{value:,.15g}")), convention) == value
