"""Replace a file whole or not at all, and let one command at a time change it."""

import glob
import os
import secrets
import shutil
import signal
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from invmodels.core.errors import InputError

WAIT_SECONDS = 600


def refuse_read_only(path: Path) -> None:
    """A rename would go through, since it asks only for the folder's rights."""
    if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise InputError(f"{path} is read-only, and was not changed.")


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for other commands on this file. The system frees the lock of one that was killed."""
    real = path.resolve()
    # Whoever may change the file may take its lock.
    lock = FileLock(real.with_name(f".{real.name}.lock"), mode=stat.S_IMODE(path.stat().st_mode))
    try:
        with lock.acquire(WAIT_SECONDS):
            yield
    except Timeout:
        raise InputError(
            f"Another command is still changing {path}. Try again when it has ended."
        ) from None


def replace_file(path: Path, data: bytes, rights_of: Path | None = None) -> None:
    """Write beside the file and then rename, so that a failure leaves the earlier file whole."""
    real = path.resolve()
    spare = real.with_name(f"{real.name}.{secrets.token_hex(4)}.part")
    on_kill = signal.signal(signal.SIGTERM, signal.default_int_handler)  # to reach `finally`
    try:
        for left in real.parent.glob(f"{glob.escape(real.name)}.{'?' * 8}.part"):
            left.unlink(missing_ok=True)  # by a command that was given no time to clear up
        with spare.open("xb") as file:
            if rights_of or real.exists():
                shutil.copymode(rights_of or real, spare)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(spare, real)
    except OSError as error:
        raise InputError(
            f"{path} was not written: {error.strerror}. Check its folder, and close any program "
            "that has it open."
        ) from error
    finally:
        signal.signal(signal.SIGTERM, on_kill)
        spare.unlink(missing_ok=True)
