"""What a failed attempt means: whether to try again, how soon, and what the user can do."""

import html
import re
import time
from collections.abc import Mapping
from email.utils import mktime_tz, parsedate_tz

PAGE_BYTES = 1 << 16  # how much of an error page is read
_QUOTED_CHARACTERS = 300
_BUSY_STATUSES = (429, 502, 503, 504)
_BUSY_WORDS = ("too busy", "overcrowded", "rate_limited")


class AttemptError(Exception):
    """One attempt failed. The message completes "The server ...".

    temporary: whether the same request may succeed later.
    over_quota: whether the server says that this address has asked too often.
    pause_s: the wait that the server asks for, if it names one.
    """

    def __init__(
        self, cause: str, *, temporary: bool = False, over_quota: bool = False, pause_s: float | None = None
    ) -> None:
        super().__init__(cause)
        self.temporary = temporary or any(words in cause for words in _BUSY_WORDS)
        self.over_quota = over_quota or "rate_limited" in cause
        self.pause_s = pause_s

    @property
    def remedy(self) -> str:
        if "out of memory" in str(self):
            return (
                "The area holds too much data for one download. Ask for less, with a smaller --margin or "
                "fewer parcels (--where), or use --extract."
            )
        if self.over_quota:
            return "Wait a few minutes before you ask again, give another --overpass-url, or use --extract."
        return "Try later, with a longer --timeout, with another --overpass-url, or use --extract."


def status_error(status: int, headers: Mapping[str, str], page: bytes) -> AttemptError:
    cause = f"answered with status {status}"
    if status in _BUSY_STATUSES:
        cause += ", which means that it is busy"
    if said := _said_on(page):
        cause += f': "{said}"'
    pause_s = _seconds_until(headers.get("Retry-After", ""))
    return AttemptError(cause, temporary=status in _BUSY_STATUSES, over_quota=status == 429, pause_s=pause_s)


def refuse_web_page(reply: bytes) -> None:
    """Overpass sends some errors as HTML with status 200. So does a network that wants a sign-in."""
    if re.search(rb"<(!doctype\s+)?html[\s>]", reply[:1024], re.IGNORECASE):
        said = _said_on(reply[:PAGE_BYTES])
        raise AttemptError("sent a web page in place of data" + (f': "{said}"' if said else ""))


def _said_on(page: bytes) -> str:
    """A page's text as one printable line: from Overpass's "Error:" on, if it has that."""
    markup = re.sub(r"(?is)<(style|script)\b.*?(</\1>|$)", "", page.decode(errors="replace"))
    words = html.unescape(re.sub(r"<[^<>]*>", " ", markup)).split()
    text = "".join(filter(str.isprintable, " ".join(words)))
    return re.split(r"\bError ?: ", text, maxsplit=1)[-1][:_QUOTED_CHARACTERS]


def _seconds_until(retry_after: str) -> float | None:
    """The header holds seconds or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        date = parsedate_tz(retry_after)
        return max(mktime_tz(date) - int(time.time()), 0) if date else None
    except (ValueError, OverflowError):
        return None
