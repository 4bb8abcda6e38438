"""One live run to a folder.

The operating system drops this lock when its process dies, however it dies. Whoever holds it
therefore knows that any lock of Snakemake's was left by a dead run.
"""

import errno
import fcntl
import os
import shutil
import socket
from pathlib import Path

from rarebit.errors import RarebitError

_STATE = Path(".snakemake")
_held: dict[Path, int] = {}


def claim_folder() -> None:
    """Lock the working folder until this process ends."""
    folder = Path.cwd()
    if folder in _held:
        return
    _STATE.mkdir(exist_ok=True)
    descriptor = os.open(_STATE / "rarebit.lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        owner = os.read(descriptor, 200).decode(errors="replace") or "just starting"
        os.close(descriptor)
        if error.errno not in (errno.EAGAIN, errno.EACCES):
            return  # this file system has no locks, so Snakemake's own must do
        raise RarebitError(
            f"another run is already using {folder} ({owner}). Wait for it, or use another folder"
        ) from None
    _held[folder] = descriptor
    os.ftruncate(descriptor, 0)
    os.write(descriptor, f"process {os.getpid()} on {socket.gethostname()}".encode())
    shutil.rmtree(_STATE / "locks", ignore_errors=True)
    (_STATE / "locks").mkdir(exist_ok=True)
