"""Keeps machine code between runs, in place of numba's own cache.

Each compiled signature is one file, named after a hash of all that went into it. Any copy of the package
finds it, and with no index to update, many processes can fill the folder at once. A checksum comes first
in the file, because damaged machine code could crash or give wrong figures.
"""

import hashlib
import os
import pickle
import secrets
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

from otala_geo.compiled import callees
from otala_geo.compiled.ahead import wait_for
from otala_geo.compiled.fingerprint import NoFingerprint, fingerprint

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_PIPELINE = hashlib.sha256(Path(callees.__file__).read_bytes()).hexdigest()
# numba's settings that change the machine code.
_SETTINGS = ("OPT", "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "USING_SVML")


class KernelCache(NullCache):
    """The stored machine code of one kernel. Whatever goes wrong here, the kernel is compiled afresh."""

    def __init__(self, kernel: Dispatcher) -> None:
        self._kernel = kernel

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        # Stored code needs only numba's runtime. Its compiler takes far longer to load, so that waits.
        rtsys.initialize(target_context)
        name = self._file_name(sig, target_context.codegen())
        if name is None:
            return None
        found = _load(name, target_context)
        return _load(name, target_context) if found is None and wait_for(self._kernel) else found

    def save_overload(self, sig: Any, cres: Any) -> None:
        name = self._file_name(sig, cres.codegen)
        # Such code holds addresses that are valid in this process only.
        if name is None or cres.lifted or cres.library.has_dynamic_globals:
            return
        payload = serialize.dumps(cres._reduce())
        for folder in cache_folders():
            with suppress(OSError):
                _write_whole(folder / name, _checksum(name, payload) + payload)
                return

    def _file_name(self, signature: Any, codegen: Any) -> str | None:
        try:
            source = fingerprint(self._kernel, signature)
        except NoFingerprint:
            return None
        versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__, _PIPELINE)
        settings = [getattr(config, name, None) for name in _SETTINGS]
        key = hashlib.sha256(repr((source, versions, settings, codegen.magic_tuple())).encode())
        return f"{self._kernel.py_func.__name__.strip('<>')}-{key.hexdigest()[:32]}.nbc"


def cache_folders() -> list[Path]:
    """Where machine code is looked for. It is stored in the first of these that takes it."""
    usual = [user_cache_path("otala") / "kernels", Path(__file__).parent / "__pycache__"]
    if not (chosen := os.environ.get("NUMBA_CACHE_DIR")):
        return usual
    with suppress(OSError):
        Path(chosen).mkdir(parents=True, exist_ok=True)
    writable = os.access(chosen, os.W_OK | os.X_OK) and Path(chosen).is_dir()
    return [Path(chosen)] if writable else [Path(chosen), *usual]


def can_store() -> bool:
    for folder in cache_folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK | os.X_OK):
                return True
    return False


def _load(name: str, target_context: Any) -> CompileResult | None:
    for folder in cache_folders():
        with suppress(Exception):  # Unpickling can raise anything.
            stored = (folder / name).read_bytes()
            checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == _checksum(name, payload):
                return CompileResult._rebuild(target_context, *pickle.loads(payload))
    return None


def _checksum(name: str, payload: bytes) -> bytes:
    return hashlib.sha256(name.encode() + payload).digest()


def _write_whole(path: Path, content: bytes) -> None:
    # Not `tempfile`, which on Windows retries for hours in a folder that denies writing.
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{secrets.token_hex(8)}.part")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
