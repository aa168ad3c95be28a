"""A Windows computer's code page, and a user's name that it cannot spell."""

import ast
import os
import shutil
import subprocess
import sys

import pytest

from invmodels.paths import APP_ROOT
from tests.support.browser import free_port, new_tab, serve, upload, visit

CONSOLE = {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0", "PYTHONPATH": str(APP_ROOT)}


@pytest.fixture
def home(tmp_path):
    (tmp_path / "Łukasz").mkdir()
    shutil.copy(APP_ROOT / "sample_data" / "yarn_demand.csv", tmp_path / "Łukasz" / "Łódź.csv")
    return tmp_path / "Łukasz"


def test_the_app_starts_and_saves(browser, home):
    port = free_port()
    command = [sys.executable, "-m", "invmodels", "--port", str(port)]
    with (
        serve(command, port, home, data_dir=home / "data", env=CONSOLE) as address,
        new_tab(browser, address) as tab,
    ):
        visit(tab, "data")
        upload(tab, "demand", home / "Łódź.csv")
        assert list((home / "data").rglob("*.sqlite"))


def test_the_command_line_prints_its_table_and_its_notes(home):
    (home / "Łódź.csv").write_text("item,2024-01,2024-02\nŻubr,1,2\n", encoding="utf-8")
    command = [sys.executable, "-m", "invmodels", "read", home / "Łódź.csv"]
    done = subprocess.run(command, cwd=home, env=os.environ | CONSOLE, capture_output=True)
    assert done.returncode == 0
    assert "Żubr,2024-02,2" in done.stdout.decode()
    assert "note: \\u0141ód\\u017a.csv: " in done.stderr.decode("cp1252")


def test_no_text_file_is_opened_in_the_computers_own_code_page():
    def lacks_encoding(call):
        name = getattr(call.func, "attr", getattr(call.func, "id", ""))
        is_text = name in ("read_text", "write_text") and isinstance(call.func, ast.Attribute)
        if name == "open" and isinstance(call.func, ast.Name):
            is_text = not any("b" in getattr(mode, "value", "") for mode in call.args[1:2])
        return is_text and "encoding" not in [keyword.arg for keyword in call.keywords]

    assert [
        f"{path.name}:{node.lineno}"
        for path in (APP_ROOT / "invmodels").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and lacks_encoding(node)
    ] == []
