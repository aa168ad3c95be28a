import os
import socket
import subprocess
import sys
import tomllib
import zipfile
from types import SimpleNamespace

import pytest
from streamlit import config, net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from invmodels import InputError, cli, launch
from invmodels.launch import data_folder, keep_address_private, open_dashboard, streamlit_arguments
from invmodels.paths import APP_ROOT
from invmodels.ui.data import file_cards
from tests.support.apptest import open_page, run, workspace_of
from tests.support.browser import free_port, new_tab, serve, visit


def test_the_configuration_keeps_the_dashboard_private():
    ours = tomllib.loads((APP_ROOT / ".streamlit" / "config.toml").read_text())
    assert ours["server"]["address"] == "127.0.0.1"
    assert ours["server"]["allowedHosts"] == ["127.0.0.1", "localhost"]
    assert ours["browser"]["gatherUsageStats"] is False


def test_other_host_names_are_accepted_only_when_serving_a_team(monkeypatch):
    any_name = "--server.allowedHosts=*"
    monkeypatch.delenv("STREAMLIT_SERVER_ALLOWED_HOSTS", raising=False)
    assert any_name not in streamlit_arguments("127.0.0.1", 8501)
    assert any_name in streamlit_arguments("0.0.0.0", 8501)
    monkeypatch.setenv("STREAMLIT_SERVER_ALLOWED_HOSTS", "planning.example")
    assert any_name not in streamlit_arguments("0.0.0.0", 8501)


def test_a_foreign_origin_is_judged_without_looking_up_our_address(monkeypatch):
    lookups = []
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lambda: lookups.append("asked"))
    assert not is_url_from_allowed_origins("https://elsewhere.example")
    assert len(lookups) == 2
    keep_address_private()
    assert not is_url_from_allowed_origins("https://elsewhere.example")
    assert len(lookups) == 2


def test_a_busy_or_impossible_port_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"127.0.0.1, port {port}.*another --port"):
            open_dashboard(port)
    with pytest.raises(InputError, match="no port 70000"):
        open_dashboard(70000)


def test_the_wheel_opens_with_its_samples_and_theme(browser, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=APP_ROOT, check=True, capture_output=True)
    installed = tmp_path / "installed"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed)
        words = {
            path.relative_to(APP_ROOT).as_posix() for path in APP_ROOT.glob("invmodels/**/*.toml")
        }
        assert words
        assert words <= set(wheel.namelist())
    port = free_port()
    script = (
        "from invmodels import launch;"
        f"assert launch.APP_ROOT.is_relative_to({os.path.realpath(installed)!r});"
        f"launch.open_dashboard({port})"
    )
    with (
        serve([sys.executable, "-c", script], port, cwd=installed) as address,
        new_tab(browser, address, dark=True) as tab,
    ):
        requested = []
        tab.on("request", lambda request: requested.append(request.url))
        visit(tab, "continuous")  # also a cold link: this server has never run app.py
        assert "3,155 kg" in tab.get_by_test_id("stMain").inner_text()
        assert tab.get_by_test_id("stTopNavLink").first.inner_text() == "Data"
        style = "app => getComputedStyle(app).backgroundColor"
        assert tab.get_by_test_id("stApp").evaluate(style) == "rgb(16, 21, 29)"
    assert all(url.startswith((address, "data:", "blob:")) for url in requested)


def test_plain_streamlit_run_keeps_the_address_private_too(monkeypatch):
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lambda: pytest.fail("The address was looked up."))
    open_page("data")
    assert not is_url_from_allowed_origins("https://elsewhere.example")


def test_the_launch_passes_only_documented_options():
    flags = [word for word in streamlit_arguments("0.0.0.0", 8501) if word.startswith("--")]
    options = config.get_config_options()
    assert {options[flag[2:].partition("=")[0]].visibility for flag in flags} == {"visible"}


def test_the_dashboard_carries_on_without_streamlits_internals(monkeypatch):
    def missing(name):
        raise ImportError(name)

    for module in (launch, file_cards):
        monkeypatch.setattr(module, "importlib", SimpleNamespace(import_module=missing))
    app = open_page("data")
    run(app.file_uploader[0].set_value(("d.csv", b"item,2024-01,2024-02\nA,1,2\n", "text/csv")))
    assert workspace_of(app).history.to_numpy().tolist() == [[1, 2]]


def test_the_saving_flags_reach_the_dashboard(monkeypatch, tmp_path):
    folders = []
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(cli, "open_dashboard", lambda *_: folders.append(data_folder(shared=True)))
    for flags in (["--data-dir", str(tmp_path)], ["app", "--no-autosave"]):
        assert cli.main(flags) == 0
    assert folders == [tmp_path, None]


def test_a_shared_server_does_not_start_unless_told_what_to_keep(monkeypatch, capsys):
    monkeypatch.setattr(os, "environ", {"STREAMLIT_SERVER_ALLOWED_HOSTS": "planning.example"})
    monkeypatch.setattr(launch, "_free_port", lambda *_: pytest.fail("It went on to listen."))
    assert cli.main([]) != 0
    assert "--data-dir FOLDER" in capsys.readouterr().err
