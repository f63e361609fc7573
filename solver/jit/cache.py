"""Machine code on disk. It only ever saves time: whatever is wrong with it, kernels compile.

numba's own cache numbers its files through a shared index, which two processes can garble, and
trusts what it reads. Here a file's name says what it holds, and a checksum that it is whole.
"""

import hashlib
import logging
import os
import pickle
import secrets
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, serialize
from numba.core.registry import cpu_target

CHECKSUM_BYTES = hashlib.sha256().digest_size

logger = logging.getLogger("qapnet.kernels")


@cache
def sources_digest() -> str:
    """A kernel holds code from many files, so a change to any of them outdates all kernels."""
    versions = numba.__version__, llvmlite.__version__, sys.implementation.cache_tag
    digest = hashlib.sha256(repr(versions).encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if path.parent.name in ("jit", "kernels") or b"from qapnet.solver.jit." in source:
            digest.update(source)
    return digest.hexdigest()[:16]


def candidate_roots() -> Iterator[Path]:
    if chosen := os.environ.get("QAPNET_CACHE_DIR"):
        yield Path(chosen)
    with suppress(RuntimeError):  # a user with no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "qapnet")
    with suppress(OSError):
        # Windows has no user ids, and a temporary folder for each user.
        user = f"-{os.getuid()}" if hasattr(os, "getuid") else ""
        yield Path(tempfile.gettempdir(), f"qapnet{user}")


@cache
def folders() -> list[Path]:
    """All that are read, best first. The first that can be written to takes new kernels."""
    roots = []
    for root in candidate_roots():
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache is executable code: another user's folder is not to be trusted.
            if not hasattr(os, "getuid") or root.stat().st_uid in (0, os.getuid()):
                roots.append(root / sources_digest())
                if os.access(root, os.W_OK):
                    break
    return roots


def prebuilt_folders() -> list[Path]:
    """The image's kernels for the CPU level that numba was told of. They are only read."""
    root, level = os.environ.get("QAPNET_PREBUILT_KERNELS"), os.environ.get("NUMBA_CPU_NAME")
    return [Path(root, level, sources_digest())] if root and level else []


def sealed(name: str, payload: bytes) -> bytes:
    return hashlib.sha256(name.encode() + payload).digest() + payload


def read(name: str) -> bytes | None:
    for folder in [*prebuilt_folders(), *folders()]:
        with suppress(OSError):
            content = (folder / name).read_bytes()
            if content == sealed(name, payload := content[CHECKSUM_BYTES:]):
                return payload
    return None


def write(name: str, payload: bytes) -> None:
    for folder in folders():
        draft = folder / f"{secrets.token_hex(8)}.tmp"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(sealed(name, payload))
            draft.replace(folder / name)
            return
        except OSError:
            with suppress(OSError):
                draft.unlink()
    warn_of_no_cache()


@cache
def warn_of_no_cache() -> None:
    logger.warning(
        "Compiled kernels could not be saved, so the next start compiles them again. "
        "Set QAPNET_CACHE_DIR to a writable folder with room."
    )


def file_name(subject: str, form: object = "") -> str:
    """It differs for each kind of processor."""
    key = repr((str(form), cpu_target.target_context.codegen().magic_tuple()))
    return f"{subject}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"


def is_complete() -> bool:
    return read(file_name("complete")) is not None


def mark_complete() -> None:
    if not is_complete():
        write(file_name("complete"), b"")


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """What a numba dispatcher asks for one kernel's compiled forms."""

    def __init__(self, kernel_name: str) -> None:
        self._kernel_name = kernel_name

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Unlike numba's own, this does not import the compiler's library of functions first.
        if (payload := read(file_name(self._kernel_name, signature))) is None:
            logger.info("Compiling the kernel %s", self._kernel_name)
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            write(file_name(self._kernel_name, signature), serialize.dumps(compiled._reduce()))
