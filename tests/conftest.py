import gc
import os
from datetime import date

import pytest

from invmodels.core import clock
from invmodels.launch import DATA_DIR, NO_AUTOSAVE
from tests.support import browser as driving
from tests.support import sharing

pytest.register_assert_rewrite("tests.support.walk", "tests.support.workspaces")


@pytest.fixture
def data_dir(monkeypatch, tmp_path):
    """An empty folder, in which pages opened without a browser save their work."""
    monkeypatch.delenv(NO_AUTOSAVE)
    monkeypatch.setenv(DATA_DIR, str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture(scope="module")
def browser():
    # Not for the whole session: Playwright's event loop would be left running under other tests.
    try:
        with driving.chromium() as chromium:
            yield chromium
    except driving.NoChromium as reason:
        pytest.skip(str(reason))


@pytest.fixture(scope="session")
def server():
    """The address of a dashboard on 127.0.0.1."""
    with driving.serve() as address:
        yield address


@pytest.fixture
def tab(browser, request):
    """A new user's browser tab; begin with `visit(tab, "data")`."""
    with driving.new_tab(browser, request.getfixturevalue("server")) as page:
        yield page


@pytest.fixture(scope="session", autouse=True)
def _shared_forecasts():
    with pytest.MonkeyPatch.context() as monkeypatch:
        sharing.share_forecasts(monkeypatch)
        yield


def pytest_configure(config):
    gc.set_threshold(50_000)  # the default spends seconds on searching the loaded modules
    # For the workers, which have a processor each.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ[NO_AUTOSAVE] = "1"  # so that no test can touch the real data folder
    config.addinivalue_line("markers", "browser: drives Chromium")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")


def pytest_collection_finish():
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_skips_in_ci((yield))


def _fail_skips_in_ci(report):
    in_ci = os.environ.get("CI", "").lower() in ("true", "1")
    # Windows cannot fork, and so skips a test that Linux runs.
    if in_ci and os.name != "nt" and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI. {report.longrepr[-1]}"
    return report


@pytest.fixture(autouse=True)
def _first_of_december(monkeypatch, request):
    """A plan starts today if its history is recent, so only a server may see the real day."""
    if "browser" not in request.fixturenames:
        monkeypatch.setattr(clock, "today", lambda: date(2026, 12, 1))
