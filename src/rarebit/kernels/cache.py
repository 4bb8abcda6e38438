"""Keeping compiled kernels, so that they are safe to share and no fault of the cache stops a run.

Numba's own cache sits beside the source, misses edits to a kernel's callees, and runs whatever it
reads. Ours is a writable folder named after the processor and the text of a family's kernels, with
a checksum on each file. So read-only installs, mixed clusters and jobs that start together all find
either a sound entry or none.
"""

import contextlib
import getpass
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core import caching, compiler, serialize

from rarebit import disk

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):
    """One file for each signature of a kernel. What cannot be read is compiled and written again."""

    def __init__(self, function: Callable[..., Any], folder: str) -> None:
        self._function, self._folder = function, folder

    def _file(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        source = Path(inspect.getfile(function))
        place = source, function.__code__.co_firstlineno, sys.implementation.cache_tag
        key = hashlib.sha256(ascii((place, signature, codegen.magic_tuple())).encode())
        key.update(source.read_bytes())
        key.update(repr(_captured(function)).encode())
        return Path(self._folder, f"{function.__name__.strip('<>')}-{key.hexdigest()[:20]}.nbc")

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with contextlib.suppress(Exception):  # a pickle of classes that have moved may raise any
            content = self._file(signature, context.codegen()).read_bytes()
            checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(code).digest():
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        code = serialize.dumps(compiled._reduce())
        with contextlib.suppress(OSError):
            path = self._file(signature, compiled.codegen)
            disk.write_atomically(path, hashlib.sha256(code).digest() + code)


def _captured(function: Callable[..., Any]) -> list[Any]:
    """A function goes by its name, since the pickle of a local one differs in each process."""
    values = (cell.cell_contents for cell in function.__closure__ or ())
    return [
        (each.__qualname__, _captured(each)) if inspect.isfunction(each) else serialize.dumps(each)
        for each in values
    ]


@cache
def cache_folder(family: str) -> str:
    """The first writable candidate, or "" to compile without a cache. A kernel calls only those of
    its own package, `family`, and the shared ones."""
    identity = hashlib.sha256(numba.__version__.encode())
    identity.update(llvmlite.binding.get_host_cpu_name().encode())
    identity.update(numba.core.codegen.get_host_cpu_features().encode())
    package = Path(__file__).parent.parent
    patterns = ("kernels/*.py", "frames/parts.py", f"{family.replace('.', '/') or 'kernels'}/*.py")
    for source in sorted({file for pattern in patterns for file in package.glob(pattern)}):
        identity.update(source.read_bytes())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), disk.user_cache, _private_temporary_folder):
        with contextlib.suppress(OSError, KeyError, ImportError):  # `getuser` raises all three
            if root:
                base = root() if callable(root) else root
                if disk.is_writable(folder := Path(base, "rarebit", identity.hexdigest()[:16])):
                    return str(folder.absolute())
    return ""


def _private_temporary_folder() -> Path:
    folder = Path(tempfile.gettempdir(), f"rarebit-{getpass.getuser()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # Cached code is executed, so trust only our own. Windows has no user ids, but gives each user
    # a temporary folder.
    if hasattr(os, "getuid") and folder.lstat().st_uid != os.getuid():
        raise PermissionError(folder)
    return folder
