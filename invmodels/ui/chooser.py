"""The "Which model?" page: up to four plain questions that lead to the right page."""

from dataclasses import dataclass

import streamlit as st

from invmodels.models import HORIZON_MODELS, MODELS
from invmodels.ui import page

DESTINATIONS = {
    "plan": ("Plan", "Set every item's levels from one fill rate, and get today's orders."),
    **{m.module: (m.title, m.summary) for m in (*MODELS.values(), *HORIZON_MODELS.values())},
}


@dataclass(frozen=True)
class Question:
    """Each answer leads to another question, or to the address of a page."""

    text: str
    answers: dict[str, "Question | str"]


_HOW_MUCH = Question(
    "How much do you order?",
    {
        "The same quantity every time": "continuous",
        "The same quantity, and the money in one order of every item is limited": "budget",
        "Enough to reach a maximum, as most ERPs do": "min_max",
    },
)
_WHEN = Question(
    "When do you order?",
    {"Whenever stock falls to a set level": _HOW_MUCH, "On fixed days": "periodic"},
)
_WITH_VENDOR = Question(
    "What do you plan together?",
    {
        "One item at a time": "vendor_buyer",
        "Several items that are shipped together": "vendor_joint",
    },
)
_SUPPLY = Question(
    "How do you get the items?",
    {
        "I buy each item on its own": _WHEN,
        "I buy several items from one supplier, and they share the cost of an order": "joint",
        "I make them, and stock builds up during a run": "production",
        "I plan together with a vendor, whose costs count too": _WITH_VENDOR,
    },
)
FIRST_QUESTION = Question(
    "What do you need to decide?",
    {
        "What to order this month, for a whole catalogue": "plan",
        "The cheapest lasting rule for items with steady demand": _SUPPLY,
        "One order for one season, with no second chance": "newsvendor",
        "The dates of orders, for needs that I know month by month or week by week": "lot_sizing",
    },
)


def show_chooser() -> None:
    step: Question | str = FIRST_QUESTION
    while isinstance(step, Question):
        answer = st.radio(
            f"**{step.text}**",
            list(step.answers),
            None,
            key=step.text,
            help="Choose the answer that is closest to your case.",
            persist_state="session",
        )
        if answer is None:
            return
        step = step.answers[answer]
    title, summary = DESTINATIONS[step]
    card, _ = page.answer_card(f"Your page is “{title}”", summary)
    with card:
        page.link(step, f"Open {title}")
