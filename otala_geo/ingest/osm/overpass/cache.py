"""Replies kept on disk, by the server and the query that gave them."""

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

_DAY_S = 86_400
_KEPT_DAYS = 90


def cache_path(url: str, query: str) -> Path:
    key = hashlib.sha256(f"{url} {query}".encode()).hexdigest()
    return user_cache_path("otala") / "osm" / f"{key[:32]}.osm"


def age_days(path: Path) -> float:
    return abs(time.time() - path.stat().st_mtime) / _DAY_S


def store(path: Path, reply: bytes) -> None:
    """The cache is a convenience: a folder that cannot be written to is no error."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}.part")
        draft.write_bytes(reply)
        draft.replace(path)
        for other in path.parent.iterdir():
            if age_days(other) > _KEPT_DAYS:
                other.unlink()
