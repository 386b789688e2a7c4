"""One bounded request to an Overpass server, unless the cache has its reply.

osmnx's own client is not used: it retries for ever, and takes a reply that timed out for a whole one.
"""

import io
import queue
import threading
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import requests

from otala_geo.errors import OtalaError
from otala_geo.ingest.osm.extract.elements import Bounds, Elements
from otala_geo.ingest.osm.extract.xml_file import BadXmlError, read_xml
from otala_geo.ingest.osm.features import count_cut
from otala_geo.ingest.osm.layers import OUTDATED
from otala_geo.ingest.osm.options import OsmOptions
from otala_geo.ingest.osm.overpass import cache
from otala_geo.ingest.osm.overpass.failures import PAGE_BYTES, AttemptError, refuse_web_page, status_error
from otala_geo.ingest.osm.overpass.query import WANTED_BY_RELEASE_1, query_for
from otala_geo.progress import Progress
from otala_geo.version import __version__

# Before the second and the third attempt, unless the server names its own. Overpass asks a client that is
# over its quota to wait 30 s, so that always gets the longer one.
_PAUSES_S = (10, 30)
_MAX_BYTES = 1 << 30


class DownloadError(OtalaError):
    """No whole reply could be had."""


def download(boxes: list[Bounds], options: OsmOptions, progress: Progress) -> tuple[Elements, list[str]]:
    """The elements in the boxes, and notes on what they lack. From the cache if it has them young enough."""
    url, notes = options.overpass_url, []
    path = cache.cache_path(url, query_for(boxes, 0))
    release_1_path = cache.cache_path(url, query_for(boxes, 0, WANTED_BY_RELEASE_1))
    elements = _from_cache(path, options.max_age, progress)
    if elements is None and (elements := _from_cache(release_1_path, options.max_age, progress)):
        notes.append(f"The download {OUTDATED} Run `otala osm` with --max-age 0 to fetch it again.")
    if elements is None:
        try:
            reply, elements = _ask_patiently(query_for(boxes, options.timeout), options, progress)
        except AttemptError as failure:
            raise DownloadError(
                f"The Overpass server at {urlsplit(url).hostname} {failure}. Nothing was written. "
                f"{failure.remedy}"
            ) from None
        # An empty reply may come from a server that lacks the region or is being loaded.
        if elements.nodes or elements.ways:
            cache.store(path, reply)
    elements.bounds = boxes
    return elements, notes


def _from_cache(path: Path, max_age_days: float, progress: Progress) -> Elements | None:
    with suppress(OSError, AttemptError):
        if (age_days := cache.age_days(path)) < max_age_days:
            elements = _whole_elements(path.read_bytes())
            progress.note(f"Using the download of {age_days:.1f} days ago. --max-age 0 fetches a new one.")
            return elements
    return None


def _whole_elements(reply: bytes) -> Elements:
    if not reply.strip():
        raise AttemptError("sent an empty reply")
    refuse_web_page(reply)
    try:
        elements = read_xml(io.BytesIO(reply))
    except BadXmlError as error:
        raise AttemptError(f"sent a reply that {error}") from None
    if cut := count_cut(elements):
        raise AttemptError(f"sent a partial reply (features with parts missing: {cut})")
    return elements


def _ask_patiently(query: str, options: OsmOptions, progress: Progress) -> tuple[bytes, Elements]:
    deadline = time.monotonic() + options.timeout

    def attempt() -> tuple[bytes, Elements]:
        reply = _ask_until(deadline, options.overpass_url, query)
        return reply, _whole_elements(reply)

    for usual_pause_s in _PAUSES_S:
        try:
            return attempt()
        except AttemptError as failure:
            pause_s = failure.pause_s
            if pause_s is None:
                pause_s = max(_PAUSES_S) if failure.over_quota else usual_pause_s
            if not failure.temporary or pause_s >= deadline - time.monotonic():
                raise
            progress.note(f"The server {failure}. Trying again in {pause_s:g} s.")
            time.sleep(pause_s)
    return attempt()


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
        raise AttemptError("did not finish its reply in time") from None
    if isinstance(reply, requests.RequestException):
        cause = "could not be reached, or broke off its reply"
        raise AttemptError(f"{cause} ({type(reply).__name__})", temporary=True)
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
            raise status_error(response.status_code, response.headers, _error_page(response))
        reply = io.BytesIO()
        for chunk in response.iter_content(1 << 16):
            reply.write(chunk)
            if reply.tell() > _MAX_BYTES:
                raise AttemptError(f"sent more than {_MAX_BYTES >> 20:,} MB")
            if time.monotonic() > deadline:
                raise AttemptError("did not finish its reply in time")
        return reply.getvalue()


def _error_page(response: requests.Response) -> bytes:
    """The status says what matters, so a page that breaks off is no further fault."""
    page = b""
    with suppress(requests.RequestException):
        for chunk in response.iter_content(PAGE_BYTES):
            page += chunk
            if len(page) >= PAGE_BYTES:
                break
    return page
