"""One bounded request to an Overpass server, and its cache.

osmnx's own client is not used: it retries for ever, and takes a reply that timed out for a whole one.
"""

import hashlib
import io
import os
import queue
import threading
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import requests
from platformdirs import user_cache_path

from otala_geo.errors import OtalaError
from otala_geo.ingest.osm.extract.elements import Bounds, Elements
from otala_geo.ingest.osm.extract.xml_file import BadXmlError, read_xml
from otala_geo.ingest.osm.features import count_cut
from otala_geo.ingest.osm.options import OsmOptions
from otala_geo.ingest.osm.overpass import query_for
from otala_geo.progress import Progress
from otala_geo.version import __version__

_PAUSES_S = (10, 30)  # before the second and the third attempt, unless the server names its own
_BUSY = (429, 502, 503, 504)
_MAX_BYTES = 1 << 30
_DAY_S = 86_400
_KEPT_DAYS = 90


class DownloadError(OtalaError):
    """No whole reply could be had."""


class _FailureError(Exception):
    """One attempt failed. The message completes "The server ..."."""

    def __init__(self, cause: str, *, passing: bool = False, pause_s: float | None = None) -> None:
        super().__init__(cause)
        self.passing, self.pause_s = passing, pause_s


def download(boxes: list[Bounds], options: OsmOptions, progress: Progress) -> Elements:
    """The elements in the boxes: from the cache if it has them young enough, else from the server."""
    key = hashlib.sha256(f"{options.overpass_url} {query_for(boxes, 0)}".encode()).hexdigest()
    cached = user_cache_path("otala") / "osm" / f"{key[:32]}.osm"
    elements = _from_cache(cached, options.max_age, progress)
    if elements is None:
        try:
            reply = _ask_patiently(query_for(boxes, options.timeout), options, progress)
            elements = _whole_elements(reply)
        except _FailureError as failure:
            raise DownloadError(
                f"The Overpass server at {urlsplit(options.overpass_url).hostname} {failure}. Nothing was "
                "written. Try later, with a longer --timeout, with another --overpass-url, or use --extract."
            ) from None
        # An empty reply may come from a server that lacks the region or is being loaded.
        if elements.nodes or elements.ways:
            _store(cached, reply)
    elements.bounds = boxes
    return elements


def _whole_elements(reply: bytes) -> Elements:
    if not reply.strip():
        raise _FailureError("sent an empty reply")
    try:
        elements = read_xml(io.BytesIO(reply))
    except BadXmlError as error:
        raise _FailureError(f"sent a reply that {error}") from None
    if cut := count_cut(elements):
        raise _FailureError(f"sent a partial reply (features with parts missing: {cut})")
    return elements


def _ask_patiently(query: str, options: OsmOptions, progress: Progress) -> bytes:
    deadline = time.monotonic() + options.timeout
    for usual_pause_s in _PAUSES_S:
        try:
            return _ask_until(deadline, options.overpass_url, query)
        except _FailureError as failure:
            pause_s = usual_pause_s if failure.pause_s is None else failure.pause_s
            if not failure.passing or pause_s >= deadline - time.monotonic():
                raise
            progress.note(f"The server {failure}. Trying again in {pause_s:g} s.")
            time.sleep(pause_s)
    return _ask_until(deadline, options.overpass_url, query)


def _ask_until(deadline: float, url: str, query: str) -> bytes:
    """In a thread, as a socket's time-out limits each read and not a reply that trickles."""
    outcome: queue.SimpleQueue[bytes | Exception] = queue.SimpleQueue()

    def ask() -> None:
        try:
            outcome.put(_ask(deadline, url, query))
        except Exception as error:
            outcome.put(error)

    threading.Thread(target=ask, daemon=True).start()
    try:
        reply = outcome.get(timeout=max(deadline - time.monotonic(), 0))
    except queue.Empty:
        raise _FailureError("did not finish its reply in time") from None
    if isinstance(reply, requests.RequestException):
        cause = "could not be reached, or broke off its reply"
        raise _FailureError(f"{cause} ({type(reply).__name__})", passing=True)
    if isinstance(reply, Exception):
        raise reply
    return reply


def _ask(deadline: float, url: str, query: str) -> bytes:
    with requests.post(
        url,
        data={"data": query},
        headers={"User-Agent": f"otala/{__version__}"},
        timeout=max(deadline - time.monotonic(), 0) + 1,
        stream=True,
        allow_redirects=False,  # the parcels' place goes only to the address that the user chose
    ) as response:
        if response.status_code != 200:
            asked = response.headers.get("Retry-After", "")
            raise _FailureError(
                f"answered with status {response.status_code}"
                + (", which means that it is busy" if response.status_code in _BUSY else ""),
                passing=response.status_code in _BUSY,
                pause_s=float(asked) if asked.isdecimal() else None,
            )
        reply = io.BytesIO()
        for chunk in response.iter_content(1 << 16):
            reply.write(chunk)
            if reply.tell() > _MAX_BYTES:
                raise _FailureError(f"sent more than {_MAX_BYTES >> 20:,} MB")
            if time.monotonic() > deadline:
                raise _FailureError("did not finish its reply in time")
        return reply.getvalue()


def _from_cache(path: Path, max_age_days: float, progress: Progress) -> Elements | None:
    with suppress(OSError, _FailureError):
        age_days = abs(time.time() - path.stat().st_mtime) / _DAY_S
        if age_days < max_age_days:
            elements = _whole_elements(path.read_bytes())
            progress.note(f"Using the download of {age_days:.1f} days ago. --max-age 0 fetches a new one.")
            return elements
    return None


def _store(path: Path, reply: bytes) -> None:
    """The cache is a convenience: a folder that cannot be written to is no error."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}.part")
        draft.write_bytes(reply)
        draft.replace(path)
        for other in path.parent.iterdir():
            if time.time() - other.stat().st_mtime > _KEPT_DAYS * _DAY_S:
                other.unlink()
