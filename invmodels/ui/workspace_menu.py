"""At the top of every page: which workspace is open, whether it is saved, and what to do if not."""

import re
from datetime import date
from pathlib import Path

import streamlit as st

from invmodels.ui import change_list, saving, state
from invmodels.ui.saving import Keeping
from invmodels.ui.widgets import downloads, resets, text
from invmodels.workspace.storage.autosave import Conflict
from invmodels.workspace.storage.store import Listed
from invmodels.workspace.storage.workspace_file import SUFFIX, save_workspace
from invmodels.workspace.workspace import Workspace

_SCRIPT = (
    f"<script>{Path(__file__).with_name('page_guard.js').read_text(encoding='utf-8')}</script>"
)
_RECONNECTED = "reconnected"  # page_guard.js puts this in the address
_LONGEST_NAME = 60
_SHOWN_NAME = 18  # more would squeeze the title on a phone
_LISTED_NAME = 26  # more would leave a phone no room for the date and “Delete…”


def show_menu() -> None:
    kept, space = saving.keeping(), state.workspace()
    change_list.show_changes()
    if kept.store is None:
        save_button("save_workspace")
        return
    name = saving.name_of(space)
    icon = ":material/warning:" if kept.problem else ":material/folder_open:"
    others = kept.others()
    names = {other.key: saving.name_of(other) for other in others} | {kept.key or "": name}
    label = text.markdown(distinct_labels(names, _SHOWN_NAME)[kept.key or ""])
    if kept.key and not kept.problem:
        label += " :gray[· saved]"
    with st.popover(label, icon=icon, key="workspace_menu"):
        # Not bound: a box in a closed popover would miss the value that is sent to it.
        key = resets.key("workspace_name", (kept.key, name))
        st.text_input(
            "Workspace name",
            name,
            _LONGEST_NAME,
            key,
            on_change=lambda: _rename(space, st.session_state[key]),
        )
        _where_it_is(kept)
        # Leaving a workspace that could not be saved would lose its last changes.
        stuck = bool(kept.problem)
        with st.container(horizontal=True, gap="xsmall"):
            st.button("Start a new one", "new_workspace", on_click=_start_new, disabled=stuck)
            st.button("Copy", "copy_workspace", on_click=saving.copy, disabled=not kept.key)
            asked = st.button("Delete…", "ask_to_delete", disabled=not kept.key)
        if asked and kept.key:
            _confirm_deletion(kept.key, name)
        save_button("save_workspace")
        _others(others, distinct_labels(names, _LISTED_NAME), stuck)


def show_alerts() -> None:
    """Say so wherever work is not safe, and have the browser ask before the page is left."""
    kept = saving.keeping()
    reconnected = st.query_params.pop(_RECONNECTED, None)
    if reconnected and kept.key:
        st.toast("The connection to the server was lost. Your saved work is open again.")
    elif reconnected and not kept.refusal:
        kept.refusal = (
            "The server was restarted, or this page was away from it for too long. Anything that "
            "was not saved is gone: open a saved workspace on the Data page."
        )
    if kept.refusal:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.error(text.note(kept.refusal), icon=":material/error:")
            if kept.backup:
                key, backup = kept.backup
                st.button(
                    f"Restore the backup of {backup.made.day} {backup.made:%b %Y, %H:%M}",
                    "restore_backup",
                    help="The damaged file is kept, beside the backups.",
                    on_click=saving.restore,
                    args=(key,),
                    type="primary",
                )
            st.button("Dismiss", "dismiss_refusal", on_click=kept.refuse, args=(None,))
    if kept.problem:
        _not_saved(kept)
    elif kept.at_risk:
        st.caption(
            ":orange-badge[Not kept] This server does not save your work. Press “Save workspace” "
            "before you close or reload this tab."
        )
    with st.container(key="page_guard"):
        at_risk = "data-at-risk" if kept.at_risk else ""
        st.html(f'<i id="invmodels-session" data-session="{kept.session_id}" {at_risk}></i>')
        st.html(_SCRIPT, unsafe_allow_javascript=True)
        st.button("Reconnect", "reconnect")


def save_button(key: str) -> None:
    """Offer the whole workspace as one file."""
    space = state.workspace()
    stem = re.sub(r"\W+", "-", space.name).strip("-") or "workspace"
    downloads.download_button(
        "Save workspace",
        lambda: save_workspace(space),
        f"{stem}-{date.today()}{SUFFIX}",
        "application/octet-stream",
        key=key,
        help="Download one file with your data, edits and settings, to keep or to hand on. "
        "Open it on the Data page.",
    )


def _where_it_is(kept: Keeping) -> None:
    assert kept.store is not None
    if kept.problem:
        st.caption("Its latest changes are not saved.")
    elif not kept.shared:
        st.caption(text.markdown(f"Saved as you work, in {kept.store.folder}"))
    elif kept.key:
        st.caption("Saved as you work. Only this link opens it, for anyone who has the link:")
        st.code(f"{st.context.url}?{saving.LINK}={kept.key}", None, wrap_lines=True)
    else:
        st.caption("Once you load or type something, it is saved and gets a link of its own.")


def _others(others: list[Listed], labels: dict[str, str], stuck: bool) -> None:
    if others:
        st.markdown("**Switch to**")
    with st.container(gap=None):
        for other in others:
            name, used = saving.name_of(other), f"{other.last_used.day} {other.last_used:%b %Y}"
            with st.container(horizontal=True, wrap=False, horizontal_alignment="distribute"):
                st.button(
                    f"{text.markdown(labels[other.key])} :gray[· {used}]",
                    f"switch_to_{other.key}",
                    on_click=saving.switch_to,
                    args=(other.key,),
                    type="tertiary",
                    icon=":material/folder:",
                    disabled=stuck,
                )
                asked = st.button("Delete…", f"ask_to_delete_{other.key}", type="tertiary")
            if asked:
                _confirm_deletion(other.key, name)


def _confirm_deletion(key: str, name: str) -> None:
    st.warning(
        text.markdown(f"Delete “{name}” with all its data and backups? This cannot be undone.")
    )
    st.button("Delete it", "delete_workspace", on_click=saving.delete, args=(key,), type="primary")


def _not_saved(kept: Keeping) -> None:
    st.error(
        f"**Your latest changes are not saved.** {text.markdown(kept.problem)}",
        icon=":material/error:",
    )
    with st.container(horizontal=True):
        if isinstance(kept.problem, Conflict):
            st.button("Use the other tab's version", "use_saved", on_click=saving.use_saved_version)
        else:
            st.button("Try again", "save_again")
        st.button("Keep mine as a new workspace", "keep_as_copy", on_click=saving.copy)
        save_button("save_unsaved")


def distinct_labels(names: dict[str, str], most: int) -> dict[str, str]:
    """Shorten the names, by key, unless two would then look alike. Equal names get a number."""
    end = most // 3  # a name is cut in the middle, since copies differ at the end
    short = {
        key: name if len(name) <= most else f"{name[: most - end - 1]}…{name[-end:]}"
        for key, name in names.items()
    }
    labels = {}
    for key, name in names.items():
        twins = sorted(other for other in names if names[other] == name)
        alike = {names[other] for other in names if short[other] == short[key]}
        number = f" #{twins.index(key) + 1}" if len(twins) > 1 else ""
        labels[key] = (name if len(alike) > 1 else short[key]) + number
    return labels


def _rename(space: Workspace, typed: str) -> None:
    space.name = " ".join(typed.split())


def _start_new() -> None:
    saving.start(Workspace())
