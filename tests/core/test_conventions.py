import pytest

from invmodels.core.conventions import Convention

INDONESIAN = Convention("id_ID")


@pytest.mark.parametrize(
    ("browser", "locale"),
    [
        ("id", "id_ID"),
        ("de-DE", "id_ID"),
        ("pt-BR", "id_ID"),
        ("sv-SE", "fr_FR"),
        ("de-CH", "de_CH"),
        ("es-MX", "en_US"),
        ("zh-Hans-CN", "en_US"),
        ("ar-EG", "en_US"),
        ("xx-YY", "en_US"),
        (None, "en_US"),
    ],
)
def test_a_browser_gets_the_convention_most_like_its_own(browser, locale):
    assert Convention.nearest(browser).locale == locale


def test_a_sentences_figures_are_turned():
    said = "Of 1,200 items, 95.5% cost 1,250.75 or less (-0.5 to 1.5e-07); rows 3, 400 hold 12,000."
    assert INDONESIAN.reword(said) == (
        "Of 1.200 items, 95,5% cost 1.250,75 or less (-0,5 to 1,5e-07); rows 3, 400 hold 12.000."
    )


def test_codes_dates_file_names_and_quoted_cells_are_not():
    said = "A-1.5, M2.5, 2.5mm, 1.2.3 on 31.12.2025 in 11.2025.csv: “1,250” under `0.5`."
    assert INDONESIAN.reword(said) == said


def test_the_planners_own_words_are_not():
    convention = INDONESIAN.keeping(["Pipe 1.5 in", "10.200", "95.5"])
    assert convention.reword("Pipe 1.5 in, 10.200 and 95.5 sell 1.5 a day, and get 95.5%.") == (
        "Pipe 1.5 in, 10.200 and 95.5 sell 1,5 a day, and get 95,5%."
    )
