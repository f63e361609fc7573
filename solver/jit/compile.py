"""How kernels are compiled, and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without numba's reference counts, which are atomic.
OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def sources_digest() -> str:
    """numba misses a change to a callee in another file, so the cache is keyed on all of them."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if path.parent.name in ("jit", "kernels") or b"jit.compile import" in source:
            digest.update(source)
    return digest.hexdigest()[:16]


def cache_directory() -> Path | None:
    """The first usable place, or None, in which case every start compiles."""
    chosen = os.environ.get("QAPNET_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    candidates = [Path(chosen)] if chosen else []
    candidates.append(Path(home, "qapnet"))
    with suppress(OSError):
        candidates.append(Path(tempfile.gettempdir(), f"qapnet-{os.getuid()}"))
    digest = sources_digest()
    for root in candidates:
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache is executable code: another user's folder is not to be trusted.
            if root.stat().st_uid in (0, os.getuid()):
                (root / digest).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=root / digest).close()
                return root / digest
    return None


CACHE = cache_directory()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL."""
    # numba reads this setting when it decorates; the host program's own value is put back.
    config: Any = numba.config
    hosts_directory, config.CACHE_DIR = config.CACHE_DIR, str(CACHE)
    try:
        return cast(Function, numba.njit(cache=CACHE is not None, **OPTIONS)(function))
    finally:
        config.CACHE_DIR = hosts_directory


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    compiler = numba.njit(forceinline=True, no_cpython_wrapper=True, **OPTIONS)
    return cast(Function, compiler(function))
