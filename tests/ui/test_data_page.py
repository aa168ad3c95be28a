import numpy as np
import pandas as pd
import pytest

from invmodels import read_demand, read_items
from invmodels.core.columns import COLUMNS
from invmodels.files.export.spreadsheets import to_csv, to_xlsx
from invmodels.samples import FOLDER, SAMPLES
from invmodels.ui.data import review
from invmodels.ui.data.templates import TEMPLATES, as_csv
from invmodels.workspace.storage.workspace_file import save_workspace
from tests.support import textbook
from tests.support.apptest import open_page, page_text, run, sample_workspace, workspace_of
from tests.support.forms import as_xlsx
from tests.support.walk import check

YARN = (FOLDER / "yarn_demand.csv").read_bytes()
# Neither day first nor month first is ruled out.
AMBIGUOUS = b"item,date,qty\nA,01/02/2024,5\nA,03/04/2024,7\nA,05/06/2024,9\nA,11/07/2024,4\n"


def upload(app, kind, data, name="file.csv"):
    box = next(box for box in app.file_uploader if box.key.split("__")[0] == f"file_{kind}")
    return run(box.set_value((name, data, "application/octet-stream")))


def keyed(widgets, start, end=""):
    return next(
        w
        for w in widgets
        if w.key and w.key.startswith(start) and w.key.split("__")[0].endswith(end)
    )


def item_grid(app):
    return [table.value for table in app.dataframe if "fill_rate_target" in table.value][-1]


def test_a_demand_file_and_typed_costs_are_enough():
    app = upload(open_page("data"), "demand", YARN)
    assert "Total demand: 76,378 units" in page_text(app)
    assert "Next, give lead times, unit costs and stock on hand" in page_text(app)
    typed = {"lead_time_days": 3, "order_cost": 176500, "annual_holding_cost": 1650}
    for name, value in (typed | {"fill_rate_target": 95}).items():
        run(app.text_input(f"all_{name}").set_value(str(value)))
    run(app.text_input("unit_label").set_value("kg"))
    assert "Next, give unit costs and stock on hand" in page_text(app)
    assert [link for link in app.get("page_link") if link.proto.page == "continuous"]
    assert "Total demand: 76,378 kg" in page_text(app)
    assert workspace_of(app).entries.for_all == typed | {"fill_rate_target": 0.95}
    assert item_grid(app)["fill_rate_target"].to_list() == ["95", "95"]


def test_a_value_out_of_range_is_refused_and_the_old_one_stays():
    app = upload(open_page("data"), "demand", YARN)
    run(app.text_input("all_order_cost").set_value("10"))
    run(app.text_input("all_order_cost").set_value("-1"))
    assert "Order cost must be a number of at least 0" in page_text(app)
    assert app.text_input("all_order_cost").value == "10"


def test_a_decimal_comma_is_not_taken_for_thousands():
    app = upload(open_page("data"), "demand", YARN)
    run(app.text_input("all_order_cost").set_value("12,5"))
    assert workspace_of(app).entries.for_all == {"order_cost": 12.5}
    run(app.text_input("all_order_cost").set_value("1250000"))
    assert app.text_input("all_order_cost").value == "1,250,000"


def test_a_value_for_all_replaces_the_files_only_when_asked():
    app = open_page("data", sample_workspace("yarn"))
    run(app.text_input("all_lead_time_days").set_value("9"))
    assert item_grid(app)["lead_time_days"].to_list() == ["3", "3"]
    run(app.button("override_lead_time_days").click())
    assert item_grid(app)["lead_time_days"].to_list() == ["9", "9"]
    assert "2 in place of a value from the files" in page_text(app)
    run(app.button("reset_typed").click())
    assert item_grid(app)["lead_time_days"].to_list() == ["3", "3"]


@pytest.mark.parametrize("kind", ["demand", "items", "usage", "workspace"])
@pytest.mark.parametrize("data", [b"\x89PNG\r\n\x1a\n" + bytes(range(256)), b"just words\n"])
def test_a_failed_upload_changes_nothing(kind, data):
    space = sample_workspace("yarn")
    history, items = space.history, space.items
    app = upload(open_page("data", space), kind, data, "bad.bin")
    assert "bad.bin" in app.error[0].value
    assert "not expected" not in app.error[0].value
    assert workspace_of(app) is space
    assert (space.history is history, space.items is items, space.usage) == (True, True, None)


def test_a_bad_file_or_a_bad_option_leaves_the_earlier_upload_loaded():
    app = upload(open_page("data"), "demand", YARN)
    history = workspace_of(app).history
    upload(app, "demand", b"a,b\nfoo,bar\n", "bad.csv")
    assert "bad.csv was not loaded" in page_text(app)
    run(app.button("dismiss_demand").click())
    run(app.button("reopen_demand").click())
    run(keyed(app.text_input, "setting_demand", "last_month").set_value("soon"))
    assert "“Last month” is “soon”" in page_text(app)
    assert workspace_of(app).history is history
    run(keyed(app.text_input, "setting_demand", "last_month").set_value(""))
    assert not app.button("accept_demand").disabled


def choose(app, kind, line, value):
    return run(keyed(app.selectbox, f"choice_{kind}_", line).set_value(value))


def test_an_ambiguous_file_is_asked_about_and_the_answer_can_be_changed():
    app = upload(open_page("data"), "demand", AMBIGUOUS)
    assert app.button("accept_demand").disabled
    choose(app, "demand", "question_0", "dmy")
    assert not workspace_of(app).has_data
    run(app.button("accept_demand").click())
    assert workspace_of(app).history.loc["A", "2024-04"] == 7
    run(app.button("reopen_demand").click())
    run(choose(app, "demand", "question_0", "mdy").button("accept_demand").click())
    assert workspace_of(app).history.loc["A", "2024-03":"2024-04"].to_list() == [7, 0]


def test_missing_time_units_are_chosen_on_the_one_screen():
    app = upload(open_page("data"), "items", b"item,Lead time,Holding cost\nA,2,3\n")
    assert workspace_of(app).items is None
    choose(app, "items", "column_Lead time", "lead_time_weeks")
    choose(app, "items", "column_Holding cost", "monthly_holding_cost")
    run(app.button("accept_items").click())
    item = workspace_of(app).items.iloc[0]
    assert (item["lead_time_days"], item["annual_holding_cost"]) == pytest.approx((14, 36))


def test_a_column_is_given_a_role_which_is_kept_until_it_is_undone():
    app = upload(open_page("data"), "items", b"item,on_hand,Zork\nA,3,25\n")
    assert [box.key.split("__")[0].split("_")[-1] for box in app.selectbox][:3] == [
        "Zork",
        "item",
        "hand",
    ]
    run(choose(app, "items", "column_Zork", "pack_size").button("accept_items").click())
    assert workspace_of(app).items["pack_size"].to_list() == [25]
    upload(app, "items", b"item,on_hand,Zork\nA,3,50\n")
    assert workspace_of(app).items["pack_size"].to_list() == [50]
    for _ in range(2):
        run(app.button("undo_items").click())
    upload(app, "items", b"item,on_hand,Zork\nA,3,50\n")
    assert workspace_of(app).items is None


def test_a_file_that_went_through_can_be_reopened_and_its_months_share_a_line():
    months = ",".join(f"2024-{month:02}" for month in range(1, 13))
    app = upload(open_page("data"), "demand", f"item,{months}\nA{',5' * 12}\n".encode())
    run(app.button("reopen_demand").click())
    assert len([box for box in app.selectbox if "_column_" in box.key]) == 2
    run(keyed(app.multiselect, "apart_demand").set_value(["2024-12"]))
    choose(app, "demand", "column_2024-12", "ignore")
    assert workspace_of(app).history.sum(axis=None) == 60
    run(app.button("accept_demand").click())
    assert workspace_of(app).history.sum(axis=None) == 55


def test_an_item_table_can_be_read_from_another_sheet():
    sheets = {name: [["item", "on_hand"], ["A", stock]] for name, stock in (("N", 1), ("S", 2))}
    app = upload(open_page("data"), "items", as_xlsx(sheets))
    run(choose(app, "items", "question_0", "S").button("accept_items").click())
    run(upload(app, "items", as_xlsx(sheets)).button("reopen_items").click())
    assert workspace_of(app).items["on_hand"].to_list() == [2]
    run(keyed(app.multiselect, "setting_items", "sheet").set_value(["N"]))
    run(app.button("accept_items").click())
    assert workspace_of(app).items["on_hand"].to_list() == [1]


def test_a_files_own_fault_is_accepted_with_the_same_click():
    data = b"item,month,demand\nA,2024-01,5\nA,2024-02,7\nTotal,,99\n"
    app = upload(open_page("data"), "demand", data)
    assert ("99" in app.warning[0].value, workspace_of(app).has_data) == (True, False)
    run(app.button("accept_demand").click())
    assert workspace_of(app).history.sum(axis=None) == 12
    upload(app, "demand", data.replace(b"2024-02", b"2024-03"))
    assert app.button("accept_demand")


def test_a_partly_covered_month_is_noted_once():
    days = pd.date_range("2024-01-01", "2024-06-11")
    rows = "".join(f"A,{day:%Y-%m-%d},5\n" for day in days)
    app = upload(open_page("data"), "demand", f"item,date,qty\n{rows}".encode())
    assert page_text(app).count("partly covered") == 1


def test_locations_that_were_added_up_are_kept_apart_in_one_click():
    sales = b"item,location,2024-01,2024-02\nA,North,5,6\nA,South,1,2\n"
    app = upload(open_page("data"), "demand", sales)
    upload(app, "items", b"item,location,source,lead_time_days\nA,North,,9\nA,South,North,2\n")
    run(app.button("locations_apart").click())
    assert workspace_of(app).history.sum(axis=1).to_list() == [11, 3]
    assert app.button("open_plan")


@pytest.mark.parametrize(
    ("kind", "data"),
    [
        ("demand", AMBIGUOUS),
        ("demand", b"a,b\nfoo,bar\n"),
        ("demand", b"item,date\nA,2024-01-05\n"),
        ("items", b"foo,bar\n1,2\n"),
        ("items", b"item,Lead time,Holding cost\nA,2,3\n"),
        ("usage", b"product,material\nA,B\n"),
        ("receipts", b"item,supplier,Order date,Receipt date\nA,N,soon,later\n"),
        ("open_orders", b"item,Due date\nA,2024-01-05\n"),
    ],
)
def test_a_question_or_a_refusal_is_in_the_pages_own_words(kind, data):
    check(upload(open_page("data"), kind, data))


def test_bad_cells_and_unmatched_items_are_named():
    app = upload(open_page("data"), "demand", YARN)
    upload(app, "items", b"item,order_cost\nPakan 150/D,ten\nOther,-5\n")
    assert "In the history but not the item table: 1 item (Lusi 75/D)" in page_text(app)
    assert "In the item table but not the history: 1 item (Other)" in page_text(app)
    notes = next(table.value for table in app.dataframe if "note" in table.value)["note"]
    assert [note.split(":")[0] for note in notes] == ["“Order cost” is “ten”", "“Order cost” is -5"]


@pytest.mark.parametrize("semicolons", [False, True])
def test_the_templates_load_together_and_usage_gives_materials(semicolons):
    app = open_page("data")
    for kind, templates in TEMPLATES.items():
        for _, _, contents in reversed(templates):
            upload(app, kind.name, as_csv(contents, semicolons=semicolons))
            assert not app.error
        if kind.name == "items":
            assert app.button("open_plan").proto.type == "primary"
    assert workspace_of(app).sources.keys() == {kind.table for kind in TEMPLATES}
    demand = item_grid(app).set_index("item")["annual_demand"]
    # 2 * (0.6 * 1.02 * 785 + 1.5 * 39), with 2% of scrap
    assert demand["Yarn 1"] == ("1.077,84" if semicolons else "1,077.84")
    run(app.button("remove_usage").click())
    assert item_grid(app)["item"].to_list() == ["A-100", "B-200"]


@pytest.mark.parametrize("name", [name for name in SAMPLES if SAMPLES[name].for_every_page])
def test_every_sample_is_labelled_and_leads_on(name):
    app = run(open_page("data").button(f"sample_{name}").click())
    assert "Sample data" in page_text(app)
    assert app.button("open_plan" if SAMPLES[name].demand_file else "open_model")
    assert not [name for name in COLUMNS if "_" in name and name in page_text(app)]


def test_looking_at_a_sample_costs_the_planner_nothing():
    app = upload(open_page("data"), "demand", YARN)
    run(app.text_input("all_order_cost").set_value("10"))
    space = workspace_of(app)
    space.settings["distributions"] = {"Lusi 75/D": "gamma"}
    run(app.button("sample_steel").click())
    assert item_grid(app)["item"].to_list() == ["Steel"]
    run(app.text_input("all_order_cost").set_value("99"))
    space.settings["distributions"] = {"Steel": "gamma"}
    run(app.button("own_data").click())
    assert item_grid(app)["order_cost"].to_list() == ["10", "10"]
    assert space.settings["distributions"] == {"Lusi 75/D": "gamma"}


def test_opening_a_workspace_over_loaded_data_asks_first():
    saved = sample_workspace("steel")
    saved.entries.for_all["pack_size"] = 5.0
    app = upload(open_page("data", sample_workspace("yarn")), "workspace", save_workspace(saved))
    assert len(item_grid(app)) == 2
    run(app.button("open_workspace").click())
    assert item_grid(app)["item"].to_list() == ["Steel"]
    assert app.text_input("all_pack_size").value == "5"
    assert app.text_input("unit_label").value == "t"


def test_an_exported_history_reads_back():
    names = ["=1+1", "A*1*", "<b>x</b>", "![x](y)", "00123", "-x", "é;,"]
    values = np.arange(1.0, 29).reshape(7, 4) / 7
    values[0, 1], values[1, 0] = np.nan, np.nan
    months = pd.period_range("2024-11", periods=4, freq="M")
    history = pd.DataFrame(values, pd.Index(names, name="item"), months)
    table = review.wide(history)
    for data in (to_csv(table, for_excel=True), to_csv(table, semicolons=True), to_xlsx(table)):
        back = read_demand(data).table
        pd.testing.assert_frame_equal(back, history, check_names=False, rtol=1e-14)


@pytest.mark.parametrize("model", textbook.MODELS.values(), ids=textbook.MODELS)
def test_an_exported_workbooks_inputs_read_back(model):
    sample = SAMPLES[model.sample]
    items = sample.items()
    policy = model.optimize(items, history=sample.history()).table
    back = read_items(to_xlsx(policy, inputs=items, labels=sample.labels)).table
    again = model.optimize(back, history=sample.history()).table
    pd.testing.assert_frame_equal(again, policy, rtol=1e-9)
