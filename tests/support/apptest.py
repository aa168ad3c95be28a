"""Open pages without a browser."""

from pathlib import Path

from streamlit import config
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest, local_script_runner

from invmodels.paths import APP_ROOT
from invmodels.samples import SAMPLES
from invmodels.ui import state
from invmodels.ui.model_frame.sidebar import FOLDS
from invmodels.ui.plan import work
from invmodels.workspace.workspace import Workspace

# Run from beside pages/, AppTest would skip app.py whenever it changes page.
ENTRY = Path(__file__).with_name("app_entry.py")

# Each new AppTest searches every installed package for components, which takes longer than a page.
manifest_scanner.scan_component_manifests = list


def _wait_for_run(runner, timeout):
    """Streamlit's own wait wakes every millisecond, and each time interrupts the page."""
    runner._script_thread.join(timeout)
    _wait_by_polling(runner, 0.01)


_wait_by_polling = local_script_runner.require_widgets_deltas
local_script_runner.require_widgets_deltas = _wait_for_run


def open_page(name, workspace=None, *, timeout=60, **fields):
    """Run pages/`name`.py through app.py, and fail if it raises.

    Preload a `Workspace`, or its fields: `open_page("continuous", history=frame, items=frame)`.
    """
    config.set_option("client.showErrorDetails", "full")
    app = AppTest.from_file(ENTRY, default_timeout=timeout)
    app.session_state[state.WORKSPACE] = workspace or Workspace(**fields)
    return switch_page(app, name)


def switch_page(app, name):
    """Go to another page in the same session."""
    app.switch_page(str(APP_ROOT / "pages" / f"{name}.py"))
    return run(app)


def run(app):
    """Rerun an app, or the app of a widget just set, and fail if the page raises."""
    app = app.run()
    assert not app.exception, "\n".join([app.exception[0].message, *app.exception[0].stack_trace])
    return app


def unfold(app):
    """Open a model page's folded inputs."""
    workspace_of(app).settings.update(dict.fromkeys(FOLDS.values(), True))
    return run(app)


def open_plan_tab(app, title):
    """Open a tab of the Plan page, also one of those under “More”."""
    app.session_state[work.TAB] = work.MORE if title in work.UNDER_MORE else title
    if title in work.UNDER_MORE:
        app.session_state[work.MORE_TAB] = title
    return run(app)


def keyed(widgets, name):
    """Find a widget by its name, whatever number a reset has added to its key."""
    (found,) = [widget for widget in widgets if (widget.key or "").split("__")[0] == name]
    return found


def workspace_of(app):
    return app.session_state[state.WORKSPACE]


def sample_workspace(name):
    """Return a workspace that holds a sample as the user's own data."""
    sample = SAMPLES[name]
    return Workspace(history=sample.history(), items=sample.items(), labels=sample.labels)


def page_text(app):
    """Return the page's prose, alerts and metrics as one string, without Markdown's escapes."""
    kinds = ("title", "header", "subheader", "markdown", "caption", "text")
    alerts = ("info", "success", "warning", "error")
    lines = [element.value for kind in kinds + alerts for element in getattr(app, kind)]
    lines += [f"{metric.label}: {metric.value}" for metric in app.metric]
    return "\n".join(lines).replace("\\", "").replace("\u2060", "")
