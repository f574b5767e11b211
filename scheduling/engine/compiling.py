"""How the engine's hot loops are compiled.

Kernels allocate nothing: their callers hand them every array. That lets Numba drop reference counting, which would
otherwise cost more than the work itself.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

_CONFIG: Any = numba.config
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}

as_int64 = cast(Callable[[int], int], np.int64)
# An index that is known not to be negative. It spares Numba its test for those, in the loops where time is spent.
unsigned = cast(Callable[[int], int], np.uint64)


def kernel(function: F) -> F:
    """Compiles a function that Python calls. It releases the interpreter lock, and is cached on disk."""
    previous = _CONFIG.CACHE_DIR
    _CONFIG.CACHE_DIR = str(_cache_folder() / _digest_of_sources())
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **OPTIONS)(function))
    finally:
        _CONFIG.CACHE_DIR = previous


def routine(function: F) -> F:
    """Lets kernels call a function. From Python it stays an ordinary one."""
    return cast(F, register_jitable(**OPTIONS)(function))


def inline(function: F) -> F:
    """A `routine` that is small or hot enough to be copied into each caller."""
    return cast(F, register_jitable(forceinline=True, **OPTIONS)(function))


def apart(function: F) -> F:
    """A `routine` that is never copied. Any other is, into an `inline` caller, and a large one then compiles slowly."""
    return cast(F, register_jitable(forceinline=False, **OPTIONS)(function))


@cache
def _digest_of_sources() -> str:
    """Names the cache's folder. Numba notices a change only in a kernel's own file, not in what that inlines."""
    digest = hashlib.sha256(b"checked" if _CONFIG.BOUNDSCHECK else b"")
    for file in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _cache_folder() -> Path:
    for folder in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_path("ordo") / "kernels"):
        if folder and _is_writable(Path(folder)):
            return Path(folder)
    return Path(tempfile.mkdtemp(prefix="ordo-kernels-"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
