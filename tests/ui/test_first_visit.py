"""The landing page and the "Which model?" chooser."""

import pytest

import invmodels
from invmodels.paths import APP_ROOT
from invmodels.samples import SAMPLES
from invmodels.ui import chooser, state
from tests.support.apptest import open_page, page_text, run, sample_workspace


def test_the_landing_page_shows_real_orders_of_the_sample():
    shown = open_page("data").dataframe[0].value
    sample = SAMPLES["catalogue"]
    planned = invmodels.plan(sample.history(), sample.items()).table
    lines = set(zip(planned["description"], planned["order_now"], strict=True))
    assert len(shown) == 5
    assert set(zip(shown["item"], shown["order_now"], strict=True)) <= lines


def test_the_sample_catalogue_is_one_click_away():
    app = run(open_page("data").button(key="try_sample").click())
    assert app.session_state[state.PAGE] == "plan"
    assert SAMPLES["catalogue"].title in page_text(app)


def test_a_planner_with_data_is_not_welcomed_again():
    assert "Know when to order" in page_text(open_page("data"))
    assert "Know when to order" not in page_text(open_page("data", sample_workspace("yarn")))


def ends(step, asked=0):
    if isinstance(step, str):
        return {step: asked}
    return {k: v for answer in step.answers.values() for k, v in ends(answer, asked + 1).items()}


def test_four_questions_reach_every_model():
    reached = ends(chooser.FIRST_QUESTION)
    assert reached.keys() == chooser.DESTINATIONS.keys()
    assert max(reached.values()) <= 4
    assert all((APP_ROOT / "pages" / f"{name}.py").exists() for name in reached)


@pytest.mark.parametrize(
    ("words", "title"),
    [
        (["catalogue"], "Plan"),
        (["steady", "I make"], "Production runs"),
        (["steady", "on its own", "fixed days"], "Periodic review"),
        (["steady", "on its own", "Whenever", "limited"], "Within a budget"),
    ],
)
def test_answers_lead_to_the_page(words, title):
    app = open_page("which_model")
    for word in words:
        assert not app.subheader
        question = app.radio[-1]
        (answer,) = [option for option in question.options if word in option]
        app = run(question.set_value(answer))
    assert title in app.subheader[0].value
