import numpy as np
import pandas as pd
import pytest

from invmodels import Ambiguous, read_demand
from invmodels.workspace.datasets import dataset_of
from invmodels.workspace.storage.changes import step_back
from invmodels.workspace.uploads.demand_update import DemandUpdate
from invmodels.workspace.workspace import Workspace
from tests.support.workspaces import HALF_YEAR, JULY, first_month, new_file, take

RESTATED = "item,2024-06,2024-07\nBolt,35,25\nNut,0,3\n"


def update_for(space, contents, **options):
    return DemandUpdate(space, new_file(space, "history", contents, **options))


def order_lines(first, last, items=("A", "B")):
    """One unit of each item on every day."""
    lines = [f"{item},{day:%Y-%m-%d},1" for day in pd.date_range(first, last) for item in items]
    return "\n".join(["item,date,qty", *lines])


def test_a_month_is_added_and_can_be_undone():
    space = first_month()
    before, update = space.history, update_for(space, JULY)
    assert (update.disagreement, update.warnings) == (None, [])
    assert take(space, "history", JULY).outcome == ["Added July 2024."]
    assert space.history.loc["Bolt"].to_list() == [10, 20, 30, 10, 20, 30, 25]
    step_back(space)
    assert space.history is before


def test_the_same_file_twice_changes_nothing():
    space = first_month()
    before = space.history
    assert update_for(space, HALF_YEAR).disagreement is None
    assert "Nothing was added" in take(space, "history", HALF_YEAR).outcome[0]
    pd.testing.assert_frame_equal(space.history, before)


@pytest.mark.parametrize(
    ("overlap", "bolt"),
    [
        ("new", [10, 20, 30, 10, 20, 35, 25]),
        ("old", [10, 20, 30, 10, 20, 30, 25]),
        ("sum", [10, 20, 30, 10, 20, 65, 25]),
        ("replace", [35, 25]),
    ],
)
def test_a_disagreement_is_shown_and_settled_as_asked(overlap, bolt):
    space = first_month()
    update = update_for(space, RESTATED)
    assert update.disagreement.endswith("on 1 figure, of 1 item, in June 2024.")
    assert update.join.differences.astype("str").to_numpy().tolist() == [
        ["Bolt", "2024-06", "30.0", "35.0"]
    ]
    take(space, "history", RESTATED, overlap)
    assert space.history.loc["Bolt"].to_list() == bolt


def test_an_item_that_did_not_sell_has_zero_and_a_new_one_has_no_past():
    space = first_month()
    july = "item,month,demand\nBolt,2024-07,25\nWasher,2024-07,4\n"
    assert update_for(space, july).warnings == []
    take(space, "history", july)
    assert space.history["2024-07"].to_dict() == {"Bolt": 25, "Nut": 0, "Washer": 4}
    assert space.history.loc["Washer"].isna().sum() == 6


@pytest.mark.parametrize(
    ("contents", "warning"),
    [
        ("item,month,demand\nNut,2024-07,3\n", r"lacks 1 item that sold .* \(Bolt\).* zero"),
        (JULY.replace("-07", "-09"), "Neither covers 2 months, from July 2024 to August 2024"),
        ("item,month,demand\nMug,2024-07,3\n", "None of the file's items"),
    ],
)
def test_what_could_move_an_order_is_a_warning(contents, warning):
    assert pd.Series(update_for(first_month(), contents).warnings).str.contains(warning).all()
    assert len(take(first_month(), "history", contents).warnings) == 1


def test_a_gap_is_unknown_and_a_later_file_fills_it_without_a_question():
    space = first_month()
    take(space, "history", JULY.replace("-07", "-08"))
    assert space.history["2024-07"].isna().all()
    july = "item,month,demand\nBolt,2024-07,7\n"
    assert update_for(space, july).disagreement is None
    assert take(space, "history", july).outcome == ["Added July 2024."]
    assert space.history["2024-07"].to_list() == [7, 0]


def test_a_whole_month_takes_the_place_of_a_part_and_never_the_reverse():
    space = Workspace()
    take(space, "history", order_lines("2024-01-01", "2024-03-12"))
    assert space.history.attrs["partial_months"] == ["2024-03"]
    march = order_lines("2024-03-01", "2024-03-31")
    assert update_for(space, march).disagreement is None
    take(space, "history", march)
    take(space, "history", order_lines("2024-03-20", "2024-04-30"))
    assert space.history.loc["A"].to_list() == [31, 29, 31, 30]
    assert not space.history.attrs.get("partial_months")


def test_an_erps_two_spellings_of_a_code_are_one_item():
    space = Workspace()
    take(space, "history", HALF_YEAR.replace("Bolt", "[B-1] Bolt"))
    take(space, "history", JULY.replace("Bolt", "B-1"))
    assert space.history["2024-07"].to_dict() == {"[B-1] Bolt": 25, "Nut": 3}


def test_the_answer_to_a_question_is_used_for_the_next_file_like_it():
    space = Workspace()
    first = "item,date,qty\nA,01/01/2024,5\nA,01/02/2024,6\nA,01/03/2024,7\n"
    take(space, "history", first, date_order="dmy")
    last = take(space, "history", "item,date,qty\nA,01/04/2024,8\nA,01/05/2024,9\n")
    assert space.history.loc["A"].to_list() == [5, 6, 7, 8, 9]
    assert "your choices for the last file" in last.outcome[-1]


def test_ticked_movements_are_used_again_until_a_new_type_appears():
    space, rows = Workspace(), "item,month,movement code,qty\nA,{0},10,90\nA,{0},40,5\n"
    take(space, "history", rows.format("2024-01"), movements=["40"])
    take(space, "history", rows.format("2024-02"))
    assert space.history.loc["A"].to_list() == [5, 5]
    with pytest.raises(Ambiguous, match="“41”"):
        take(space, "history", rows.format("2024-03") + "A,2024-03,41,7\n")


@pytest.mark.parametrize("seed", range(8))
def test_a_file_in_pieces_gives_the_history_of_the_whole(seed):
    random = np.random.default_rng(seed)
    months = pd.period_range("2023-01", periods=12, freq="M")
    lines = pd.DataFrame(
        [(item, str(month), 1 + random.integers(9)) for month in months for item in "ABCDE"],
        columns=["item", "month", "demand"],
    )
    lines = lines[(random.random(len(lines)) < 0.5) | (lines["item"] == "A")]
    space = Workspace()
    for piece in np.split(months.astype("str"), np.sort(random.choice(range(1, 12), 3, False))):
        take(space, "history", lines[lines["month"].isin(piece)].to_csv(index=False))
    whole = read_demand(lines.to_csv(index=False).encode()).table
    pd.testing.assert_frame_equal(dataset_of(space).history.sort_index(), whole.sort_index())


@pytest.mark.parametrize(
    "cuts", [["03-13"], ["03-13", "03-20", "03-27", "04-03"], ["02-28", "03-29"]]
)
def test_order_lines_cut_on_any_day_give_the_months_and_weeks_of_the_whole(cuts):
    space, first = Workspace(), pd.Timestamp("2024-01-01")
    for last in [*(pd.Timestamp(f"2024-{cut}") for cut in cuts), pd.Timestamp("2024-05-14")]:
        piece = order_lines(first, last)
        assert not space.has_data or update_for(space, piece).disagreement is None
        take(space, "history", piece)
        first = last + pd.Timedelta(days=1)
    for period, joined in (("month", space.history), ("week", space.weekly_history)):
        whole = read_demand(order_lines("2024-01-01", "2024-05-14").encode(), period=period).table
        pd.testing.assert_frame_equal(joined, whole)
        assert joined.attrs == whole.attrs


@pytest.mark.parametrize("first_day", ["2024-01-01", "2024-01-02", "2024-01-07"])
def test_a_weekly_file_grows_by_one_week_at_a_time(first_day):
    days = pd.date_range(first_day, periods=19, freq="7D").strftime("%Y-%m-%d")
    weeks = pd.DataFrame([range(1, 20), [5] * 19], pd.Index(["A", "B"], name="item"), days)
    space = Workspace()
    take(space, "history", weeks.iloc[:, :9].to_csv())
    for known in range(9, 19):
        piece = weeks.iloc[:, [known]].to_csv()
        update = update_for(space, piece)
        assert (update.disagreement, update.warnings) == (None, [])
        take(space, "history", piece)
        for period, joined in (("month", space.history), ("week", space.weekly_history)):
            whole = read_demand(weeks.iloc[:, : known + 1].to_csv().encode(), period=period).table
            pd.testing.assert_frame_equal(joined, whole)
            assert joined.attrs == whole.attrs


def test_a_whole_month_with_less_in_it_than_its_part_is_asked_about():
    space = Workspace()
    take(space, "history", order_lines("2024-01-01", "2024-03-24"))
    last_week = "item,2024-03\nA,7\nB,7\n"
    assert "disagree on 2 figures" in update_for(space, last_week).disagreement
    take(space, "history", last_week, "sum")
    assert space.history.loc["A"].to_list() == [31, 29, 31]
    assert "partial_months" not in space.history.attrs


def test_weeks_are_used_when_reviews_are_more_often_than_monthly():
    space = Workspace()
    take(space, "history", order_lines("2024-01-01", "2024-03-31"))
    assert dataset_of(space).history.loc["A"].to_list() == [31, 29, 31]
    space.settings["plan_review_days"] = 14
    assert dataset_of(space).history.loc["A"].to_list() == [7] * 13
    assert dataset_of(space).table["annual_demand"][0] == pytest.approx(365)
    by_month = "item,2024-04,2024-05\nA,30,31\nB,30,31\n"
    assert "by month only" in update_for(space, by_month).warnings[0]
    space.settings["history_period"] = "month"
    assert dataset_of(space).history.shape[1] == 3


def test_days_out_of_stock_come_with_their_month():
    space = first_month()
    take(
        space,
        "history",
        "item,month,demand,days_out_of_stock\nBolt,2024-07,5,20\nNut,2024-07,1,0\n",
    )
    take(space, "history", JULY.replace("-07", "-08"))
    assert dataset_of(space).days_out_of_stock.loc["Bolt"].to_list() == [0] * 6 + [20, 0]


def test_a_file_of_one_day_is_added_to_its_week_and_month():
    space = Workspace()
    take(space, "history", order_lines("2024-01-01", "2024-03-12"))
    for day in ("2024-03-13", "2024-03-14"):
        assert update_for(space, order_lines(day, day)).disagreement is None
        take(space, "history", order_lines(day, day))
    assert (space.history.iloc[0, -1], space.weekly_history.iloc[0, -1]) == (14, 4)
    assert space.history.attrs["partial_months"] == ["2024-03"]
    assert space.weekly_history.attrs["partial_months"] == ["2024-03-11/2024-03-17"]


def test_one_day_of_a_new_month_is_not_taken_for_the_month():
    space = Workspace()
    take(space, "history", order_lines("2024-01-01", "2024-03-31"))
    take(space, "history", order_lines("2024-04-01", "2024-04-01"))
    assert space.history.attrs["partial_months"] == ["2024-04"]
    assert space.weekly_history.attrs["partial_months"] == ["2024-04-01/2024-04-07"]
