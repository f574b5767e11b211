"""How the engine's hot loops are compiled.

Kernels allocate nothing: their callers hand them every array. That lets Numba drop reference counting, which would
otherwise cost more than the work itself.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

_CONFIG: Any = numba.config
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_ENGINE_IMPORT = re.compile(r"^from (scheduling\.engine[\w.]*) import", re.MULTILINE)


def kernel(function: F) -> F:
    """Compiles a function that Python calls. It releases the interpreter lock, and is cached on disk."""
    # Numba notices a change only in the kernel's own file, so the folder is named after all that the file imports.
    sources = "".join(_source(module) for module in sorted(_imports(function.__module__)))
    previous = _CONFIG.CACHE_DIR
    _CONFIG.CACHE_DIR = str(_cache_folder() / hashlib.sha256(sources.encode()).hexdigest()[:16])
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        _CONFIG.CACHE_DIR = previous


def routine(function: F) -> F:
    """Lets kernels call a function. From Python it stays an ordinary one."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def inline(function: F) -> F:
    """A `routine` that is small or hot enough to be copied into each caller."""
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


@cache
def _source(module: str) -> str:
    package, _, name = module.rpartition(".")
    return (files(package) / f"{name}.py").read_text(encoding="utf-8")


@cache
def _imports(module: str) -> frozenset[str]:
    return frozenset({module}).union(*map(_imports, _ENGINE_IMPORT.findall(_source(module))))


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
