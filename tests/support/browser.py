"""Drive the dashboard in Chromium, from a test (see the fixtures in conftest.py) or a script.

    with dashboard(width=820, dark=True) as tab:
        visit(tab, "continuous")
        screenshot(tab, "continuous.png")

Or: python -m tests.support.browser FOLDER PAGE [PAGE ...] [--width 820] [--dark]
"""

import argparse
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from invmodels.launch import DATA_DIR, NO_AUTOSAVE
from invmodels.paths import APP_ROOT

HOST = "127.0.0.1"
# As `env`, this makes a server a shared one, although it still listens on this machine only.
SHARED = {"STREAMLIT_SERVER_ALLOWED_HOSTS": f"{HOST} planning.example"}

_FIELDS = {
    "asked": BackMsg.RERUN_SCRIPT_FIELD_NUMBER,
    "started": ForwardMsg.NEW_SESSION_FIELD_NUMBER,
    "finished": ForwardMsg.SCRIPT_FINISHED_FIELD_NUMBER,
    "cutShort": ForwardMsg.FINISHED_EARLY_FOR_RERUN,
}
_FOLLOW_RUNS = f"({Path(__file__).with_name('runs.js').read_text(encoding='utf-8')})({_FIELDS})"


class NoChromium(Exception):
    """There is no browser to drive."""


def free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


class Address(str):
    """A server's address, which also knows its process."""

    process: subprocess.Popen


@contextmanager
def serve(command=None, port=None, cwd=APP_ROOT, *, data_dir=None, env=None):
    """Start a server of our own, by default on app.py, and yield its address.

    It saves work in `data_dir`. With none it saves nothing, so each tab starts empty.
    """
    port = port or free_port()
    command = command or [
        *(sys.executable, "-m", "streamlit", "run", str(APP_ROOT / "app.py")),
        *(f"--server.port={port}", f"--server.address={HOST}"),
        "--browser.gatherUsageStats=false",
        "--client.showErrorDetails=full",
    ]
    saving = {DATA_DIR: str(data_dir or ""), NO_AUTOSAVE: "" if data_dir else "1"}
    env = os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"} | saving | (env or {})
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, cwd=cwd, env=env, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + 120
            while not _listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"The server did not start:\n{log.read()}")
                time.sleep(0.1)
            address = Address(f"http://{HOST}:{port}")
            address.process = process
            yield address
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@contextmanager
def chromium():
    """Yield the system's Chromium, or else Playwright's own."""
    try:
        from playwright.sync_api import sync_playwright
    except ImportError as error:
        raise NoChromium("Playwright is not installed: pip install playwright") from error
    with sync_playwright() as playwright:
        found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
        path = next(filter(None, found), playwright.chromium.executable_path)
        if not Path(path).exists():
            raise NoChromium("Chromium is not installed: run `playwright install chromium`")
        browser = playwright.chromium.launch(executable_path=path)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def new_tab(browser, address, *, width=1366, height=900, dark=False, locale="en-US"):
    """Yield a Playwright page that is a new user of the server at `address`."""
    context = browser.new_context(
        base_url=address,
        viewport={"width": width, "height": height},
        color_scheme="dark" if dark else "light",
        locale=locale,
        permissions=["clipboard-read", "clipboard-write"],
    )
    context.set_default_timeout(60_000)
    context.add_init_script(_FOLLOW_RUNS)
    try:
        yield context.new_page()
    finally:
        context.close()


@contextmanager
def dashboard(data_dir=None, **look):
    """Yield a tab on a fresh server, and close both afterwards."""
    with (
        chromium() as browser,
        serve(data_dir=data_dir) as address,
        new_tab(browser, address, **look) as tab,
    ):
        yield tab


def wait_until_idle(tab):
    """Wait until the run that follows the last action has ended and is drawn; fail if it raised."""
    try:
        tab.wait_for_function("idle()")
    except Exception as error:
        error.add_note(f"Still waiting for {tab.evaluate('waitingFor()')}.")
        raise
    errors = tab.get_by_test_id("stException")
    assert not errors.count(), errors.first.inner_text()


def visit(tab, name=""):
    """Load a page afresh, which starts a new session."""
    tab.goto(f"/{name}")
    tab.locator("h1").first.wait_for()
    wait_until_idle(tab)


def navigate(tab, name):
    """Change page through the menu, keeping the session."""
    link = tab.locator(f'a[href$="/{name}"]:visible')
    for menu in tab.get_by_test_id("stTopNavSection").all():
        if link.count():
            break
        if menu.is_visible():
            menu.click()
            wait_until_idle(tab)
            if not link.count():
                tab.keyboard.press("Escape")
    link.last.click()
    tab.wait_for_url(f"**/{name}*")
    wait_until_idle(tab)


def upload(tab, kind, path):
    """On the Data page, upload a "demand", "items", "usage" or "workspace" file."""
    zone = tab.locator(f'.st-key-upload_{kind} [class*="st-key-file_"]')
    key = next(name for name in zone.get_attribute("class").split() if name.startswith("st-key-"))
    zone.locator('input[type="file"]').set_input_files(path)
    tab.locator(f".{key}").wait_for(state="detached")  # a drop zone is renewed once it is emptied
    wait_until_idle(tab)


def keyed(tab, name):
    """Find a widget by its name, whatever number a reset has added to its key."""
    return tab.locator(f'.st-key-{name}, [class*="st-key-{name}__"]')


def click(tab, key):
    """Press the button with this key."""
    unfold(tab, key)
    tab.locator(f".st-key-{key} button:visible").first.click()
    wait_until_idle(tab)


def choose(tab, line, option):
    """On the screen that confirms a file, pick an option in the line whose key ends so."""
    box = tab.locator(f'[class*="st-key-choice_"][class*="_{line}"] input')
    box.click()
    box.fill(option)
    tab.get_by_role("option", name=option).first.click()
    wait_until_idle(tab)


def unfold(tab, key):
    """Open the folds round the widget with this key."""
    folds = tab.locator("details:not([open])", has=keyed(tab, key))
    while folds.count():
        folds.first.locator("summary").first.click()
        wait_until_idle(tab)


def open_tab(tab, name):
    if not tab.get_by_role("tab", name=name).count():
        tab.get_by_role("tab", name="More", exact=True).click()
        wait_until_idle(tab)
    tab.get_by_role("tab", name=name).click()
    wait_until_idle(tab)


def open_card(tab, item):
    box = keyed(tab, "plan_find").locator("input")
    box.click()
    box.fill(item)
    tab.get_by_role("option", name=item).click()
    tab.get_by_role("dialog").wait_for()
    wait_until_idle(tab)


def shown(tab):
    """Return the text of the page."""
    return tab.get_by_test_id("stMain").inner_text().replace("\u2060", "")


def fill(tab, key, value):
    """Type into the box with this key, and commit it."""
    unfold(tab, key)
    box = keyed(tab, key).locator("input")
    box.fill(str(value))
    box.press("Tab")
    wait_until_idle(tab)


def type_in_cell(grid, x, y, value):
    """Type into the cell of a grid that is `x` and `y` pixels from its corner, and commit it."""
    tab, canvas = grid.page, grid.locator(".dvn-scroller")
    editor = tab.locator(".gdg-input")
    # One click selects the cell and the next opens it. A canvas shows no sign of being ready.
    for _ in range(10):
        canvas.click(position={"x": x, "y": y}, delay=50)
        wait_until_idle(tab)
        if editor.count():
            break
    editor.fill(str(value))
    wait_until_idle(tab)
    editor.press("Enter")
    wait_until_idle(tab)


def download(tab, key):
    """Press the download button with this key, and return the file's bytes."""
    unfold(tab, key)
    with tab.expect_download() as started:
        tab.locator(f".st-key-{key} button:visible").first.click()
    return Path(started.value.path()).read_bytes()


def screenshot(tab, path):
    """Save the whole page, which scrolls inside its window, as an image."""
    size = tab.viewport_size
    height = tab.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
    tab.set_viewport_size({**size, "height": min(max(height, size["height"]), 5000)})
    wait_until_idle(tab)
    tab.screenshot(path=path)
    tab.set_viewport_size(size)


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def main():
    parser = argparse.ArgumentParser(description="Save a screenshot of each page named.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("pages", nargs="+")
    parser.add_argument("--width", type=int, default=1366)
    parser.add_argument("--dark", action="store_true")
    args = parser.parse_args()
    with dashboard(width=args.width, dark=args.dark) as tab:
        for name in args.pages:
            visit(tab, name)
            path = args.folder / f"{name}-{args.width}-{'dark' if args.dark else 'light'}.png"
            screenshot(tab, path)
            print(path)


if __name__ == "__main__":
    main()
