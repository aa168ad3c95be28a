"""Start the dashboard, from a checkout or from an installed package."""

import argparse
import importlib
import os
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from invmodels.core.errors import InputError
from invmodels.paths import APP_ROOT
from invmodels.workspace.storage.store import default_folder

LOCAL_HOST = "127.0.0.1"
LOCAL_NAMES = (LOCAL_HOST, "localhost")
DATA_DIR, NO_AUTOSAVE = "INVMODELS_DATA_DIR", "INVMODELS_NO_AUTOSAVE"  # environment variables
_USUAL_PORTS = range(8501, 8601)


def open_dashboard(port: int | None = None, host: str | None = None) -> None:
    """Serve the dashboard until interrupted, and open it in a browser where there is one.

    It listens on 127.0.0.1 unless given a `host`, and on the first free port from 8501.
    """
    host = host or LOCAL_HOST
    allowed = os.environ.get("STREAMLIT_SERVER_ALLOWED_HOSTS", host).split()
    folder = data_folder(shared=is_shared(host, allowed))
    port = _free_port(host, port)
    shown = LOCAL_HOST if host in ("0.0.0.0", "::") else host
    address = f"http://{f'[{shown}]' if ':' in shown else shown}:{port}"
    print(f"invmodels is at {address} (Ctrl+C stops it)", flush=True)
    if host not in LOCAL_NAMES:
        print(f"Anyone who can reach {host} can use it: there is no sign-in.", flush=True)
    print(f"Work is saved in {folder}" if folder else "Work is not saved here.", flush=True)
    if folder:  # then a closed tab need not hold its memory for the configuration's hour
        os.environ.setdefault("STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL", "600")
    if _has_screen():
        threading.Thread(target=_open_browser, args=(shown, port, address), daemon=True).start()

    from streamlit.web.cli import main

    keep_address_private()
    # The option is a hidden one. Were it dropped, a flag would stop the launch; this cannot.
    os.environ.setdefault("STREAMLIT_LOGGER_HIDE_WELCOME_MESSAGE", "true")
    main(streamlit_arguments(host, port), prog_name="streamlit", standalone_mode=False)


def add_saving_flags(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_mutually_exclusive_group()
    flags.add_argument(
        "--data-dir",
        metavar="FOLDER",
        help="where work is saved (default: your data folder; a shared server has none)",
    )
    flags.add_argument("--no-autosave", action="store_true", help="save nothing on this machine")


def pass_on_saving_flags(data_dir: str | None, no_autosave: bool) -> None:
    """Leave the flags where the dashboard's script, which Streamlit starts, will find them."""
    if data_dir:
        os.environ[DATA_DIR] = str(Path(data_dir).expanduser().absolute())
    if no_autosave:
        os.environ[NO_AUTOSAVE] = "1"


def is_shared(address: str | None, allowed_hosts: Sequence[str]) -> bool:
    """Tell whether other people may reach a server. With no allowed hosts named, all are."""
    return not allowed_hosts or not {address, *allowed_hosts} <= {*LOCAL_NAMES}


def data_folder(*, shared: bool) -> Path | None:
    """Return where this server keeps work. A shared one must be told, or this raises."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    add_saving_flags(parser)
    given, _ = parser.parse_known_args()  # as in `streamlit run app.py -- --no-autosave`
    if given.no_autosave or os.environ.get(NO_AUTOSAVE, "0") not in ("", "0"):
        return None
    if chosen := given.data_dir or os.environ.get(DATA_DIR):
        return Path(chosen).expanduser()
    if shared:
        raise InputError(
            "Other people can reach this server, so it must be told what to do with their work. "
            "Start it with --data-dir FOLDER to save it there, or with --no-autosave to keep none."
        )
    return default_folder()


def keep_address_private() -> None:
    """Stop Streamlit from asking an outside service for this machine's address.

    It would, to judge a request that comes from another web site's page.
    """
    with suppress(ImportError):  # net_util is not public, and a later Streamlit may drop it
        net_util = importlib.import_module("streamlit.net_util")
        vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)


def streamlit_arguments(host: str, port: int) -> list[str]:
    """Return the command line. All else is in .streamlit/config.toml, beside app.py."""
    arguments = [
        "run",
        str(APP_ROOT / "app.py"),
        f"--server.address={host}",
        f"--server.port={port}",
        "--server.headless=true",
        "--browser.gatherUsageStats=false",
    ]
    if host not in LOCAL_NAMES and "STREAMLIT_SERVER_ALLOWED_HOSTS" not in os.environ:
        arguments.append("--server.allowedHosts=*")  # we cannot know the names a team will use
    return arguments


def _free_port(host: str, wanted: int | None) -> int:
    if wanted is not None and not 0 < wanted < 65536:
        raise InputError(f"There is no port {wanted}: give --port a number from 1 to 65535.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "Unknown host"
        else:
            return port
    raise InputError(
        f"Cannot listen on {host}, port {wanted or _USUAL_PORTS[0]}. {cause}: "
        "choose another --port or --host."
    )


def _has_screen() -> bool:
    if os.environ.get("STREAMLIT_SERVER_HEADLESS", "").lower() in ("true", "1"):
        return False
    return sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ))


def _open_browser(host: str, port: int, address: str) -> None:
    for _ in range(300):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.2)
        else:
            webbrowser.open(address)
            return
