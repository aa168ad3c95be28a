"""Start the dashboard, from a checkout or from an installed package."""

import importlib
import os
import socket
import sys
import threading
import time
import webbrowser
from contextlib import suppress

from invmodels.core.errors import InputError
from invmodels.paths import APP_ROOT

LOCAL_HOST = "127.0.0.1"
_LOCAL_NAMES = (LOCAL_HOST, "localhost")
_USUAL_PORTS = range(8501, 8601)


def open_dashboard(port: int | None = None, host: str | None = None) -> None:
    """Serve the dashboard until interrupted, and open it in a browser where there is one.

    It listens on 127.0.0.1 unless given a `host`, and on the first free port from 8501.
    """
    host = host or LOCAL_HOST
    port = _free_port(host, port)
    shown = LOCAL_HOST if host in ("0.0.0.0", "::") else host
    address = f"http://{f'[{shown}]' if ':' in shown else shown}:{port}"
    print(f"invmodels is at {address} (Ctrl+C stops it)", flush=True)
    if host not in _LOCAL_NAMES:
        print(f"Anyone who can reach {host} can use it: there is no sign-in.", flush=True)
    if _has_screen():
        threading.Thread(target=_open_browser, args=(shown, port, address), daemon=True).start()

    from streamlit.web.cli import main

    keep_address_private()
    # The option is a hidden one. Were it dropped, a flag would stop the launch; this cannot.
    os.environ.setdefault("STREAMLIT_LOGGER_HIDE_WELCOME_MESSAGE", "true")
    main(streamlit_arguments(host, port), prog_name="streamlit", standalone_mode=False)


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
    if host not in _LOCAL_NAMES and "STREAMLIT_SERVER_ALLOWED_HOSTS" not in os.environ:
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
