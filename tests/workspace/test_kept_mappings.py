"""What a workspace keeps of how its files were read."""

import pytest

from invmodels.files import Ambiguous
from invmodels.workspace.storage.workspace_file import load_workspace, save_workspace
from invmodels.workspace.uploads.new_file import read_new_file
from invmodels.workspace.uploads.updates import take_file
from invmodels.workspace.uploads.upload import Upload
from invmodels.workspace.workspace import Workspace
from tests.support.workspaces import take

LEDGER = "item,month,Status,Zork,qty\nA,{0},Paid,K1,90\nA,{0},Paid,K4,5\n"


def uploaded(space, contents, kind="history"):
    return Upload(kind, "a.csv", contents.encode()).read(space)


def reopened(space):
    return load_workspace(save_workspace(space))


def test_only_a_new_column_or_type_is_asked_about():
    space = Workspace()
    take(space, "history", LEDGER.format("2024-01"), movement_column="Zork", movements=["K4"])
    space, february = reopened(space), LEDGER.format("2024-02")
    assert not uploaded(space, february).must_ask
    assert list(uploaded(space, february + "A,2024-02,Paid,K7,3\n").doubts) == [
        ("type", "Zork", "K7")
    ]
    wider = uploaded(space, february.replace("\n", ",7\n").replace("qty,7", "qty,Blip"))
    assert list(wider.doubts) == [("column", "Blip")]
    assert wider.file.reading.table.sum(axis=None) == 5


def test_a_file_that_asked_nothing_confirms_nothing():
    space = Workspace()
    take(space, "items", "item,on_hand\nA,5\n")
    assert not uploaded(space, "item,on_hand,on_order\nA,5,2\n", "items").must_ask


def test_a_bare_price_does_not_replace_known_costs_unasked():
    space = Workspace()
    take(space, "items", "item,unit_cost\nA,5\n")
    assert list(uploaded(space, "item,Price\nA,9\n", "items").doubts) == [("column", "Price")]


def test_settings_last_but_the_last_month_does_not():
    space = Workspace()
    first = "item,2024-01,2024-02,2024-03\nA,1,,3\nB,2,2,2\n"
    take(space, "history", first, blanks="unknown", last_month="2024-03")
    take(space, "history", "item,2024-04,2024-05\nA,,5\nB,2,2\n")
    assert space.history.loc["A"].fillna(-1).to_list() == [1, -1, 3, -1, 5]


def test_a_chosen_encoding_lasts_for_files_that_are_not_unicode():
    space, rows = Workspace(), "item,month,Расход\nБолт,2024-0{},5\n"
    options = {"encoding": "cp1251", "quantity_column": "Расход"}
    for month, encoding in enumerate(["cp1251", "cp1251", "utf-8"], 1):
        data = rows.format(month).encode(encoding)
        take_file(space, read_new_file(space, "history", "a.csv", data, options))
        options = {}
    assert space.history.loc["Болт"].to_list() == [5, 5, 5]


def test_options_that_an_earlier_release_kept_still_count():
    space = Workspace()
    ticked = {"movement_column": ["Zork"], "movements": ["K4"], "movement_types": ["K1", "K4"]}
    space.reading_choices = {
        "history|item|month|Status|Zork|qty": ticked,
        "items|item|LT": {"columns": {"LT": "lead_time_days"}, "time_unit": ["LT=week"]},
    }
    space = reopened(space)
    with pytest.raises(Ambiguous, match="K7"):
        take(space, "history", LEDGER.format("2024-01") + "A,2024-01,Paid,K7,3\n")
    for month in (1, 2):  # by the options, then by the mapping that took their place
        take(space, "history", LEDGER.format(f"2024-0{month}"))
        take(space, "items", f"item,LT\nA,{month}\n")
        assert space.history.loc["A"].to_list() == [5] * month
        assert space.items["lead_time_days"].to_list() == [7 * month]
