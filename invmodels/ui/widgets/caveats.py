"""What to know before using an answer. Only the most important is a warning; the rest are notes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import streamlit as st

from invmodels.ui.widgets.method_switch import use_exact
from invmodels.workspace.dataset import Dataset


@dataclass(frozen=True)
class Caveat:
    """A sentence or two of Markdown, perhaps with a button's label, key and action."""

    words: str
    warns: bool = False
    button: tuple[str, str, Callable[[], None]] | None = None


def textbook_caveat(data: Dataset, words: str) -> Caveat:
    """Say what a textbook answer really delivers, with the button that switches method."""
    return Caveat(words, True, ("Use the exact method", "use_exact", partial(use_exact, data)))


def show_caveats(caveats: Sequence[Caveat]) -> None:
    """Draw the first that warns, or else the first, in a box; and the others in small print."""
    if not caveats:
        return
    first, *rest = sorted(caveats, key=lambda caveat: not caveat.warns)
    with st.container(horizontal=True, vertical_alignment="center", key="caveat"):
        (st.warning if first.warns else st.info)(first.words)
        if first.button:
            label, key, action = first.button
            st.button(label, key, on_click=action, type="primary")
    if rest:
        st.caption("  \n".join(f":material/info: {caveat.words}" for caveat in rest))
