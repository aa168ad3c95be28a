import pytest

from invmodels.core.wording import Labels
from invmodels.workspace.storage import changes
from invmodels.workspace.uploads.new_file import read_new_file
from invmodels.workspace.uploads.number_suggestions import local_currency
from invmodels.workspace.uploads.updates import take_file
from invmodels.workspace.workspace import Workspace

HISTORY = "item,2025-01,2025-02\nA,5,7\n"
RUPIAH = "item;unit_cost\nA;Rp 176.500\nB;Rp 1.250,50\n"


def load(space, kind, content, browser):
    file = read_new_file(space, kind, "a.csv", content.encode(), {})
    take_file(space, file, "new", browser_locale=browser)
    return space.number_locale, space.labels.currency


@pytest.mark.parametrize(
    ("kind", "content", "browser", "settled"),
    [
        ("history", HISTORY, "id-ID", ("id_ID", "")),
        ("history", HISTORY, "en-US", ("", "")),
        ("items", RUPIAH, "en-US", ("id_ID", "Rp")),
        ("items", RUPIAH, None, ("", "")),  # the command line
        ("items", "item;Unit cost (EUR)\nA;3,75\n", "fr-FR", ("fr_FR", "EUR")),
        ("items", "item,description,unit_cost\nA,Voucher $10,9.5\n", "en-GB", ("en_US", "")),
    ],
)
def test_files_and_the_browser_settle_what_is_open(kind, content, browser, settled):
    assert load(Workspace(), kind, content, browser) == settled


def test_the_planners_choice_stands():
    space = Workspace(number_locale="en_US", labels=Labels("kg", "IDR"))
    assert load(space, "items", RUPIAH, "id-ID") == ("en_US", "IDR")


def test_one_undo_takes_back_the_file_with_what_it_settled():
    space = Workspace()
    load(space, "items", RUPIAH, "en-US")
    changes.step_back(space)
    assert (space.items, space.number_locale, space.labels.currency) == (None, "", "")


def test_a_browsers_currency():
    assert list(map(local_currency, ["id-ID", "de-DE", "en", ""])) == ["Rp", "€", "", ""]
