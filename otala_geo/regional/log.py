"""What a run says as it goes."""

import json
import re
from collections.abc import Callable
from typing import Any

from otala_geo.regional.output.manifest import now

# Events after which a job is no longer running.
ENDINGS = (
    "planned",
    "exported",
    "skipped",
    "failed",
    "would-plan",
    "would-export",
    "would-skip",
    "would-fail",
)


class Log:
    """Says nothing. Its methods are called from several threads."""

    def event(self, kind: str, job: str | None, message: str, **facts: Any) -> None:
        """Something happened to a job or, where `job` is None, to the run."""

    def advance(self, job: str, fraction: float) -> None:
        """How much of the job's current stage is done."""

    def hear(self, job: str, kind: str, value: Any) -> None:
        """Pass on the news of a job's process."""
        if kind == "advance":
            self.advance(job, value)
        else:
            self.event(kind, job, value)


class TextLog(Log):
    """One timestamped line for each event."""

    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write

    def event(self, kind: str, job: str | None, message: str, **facts: Any) -> None:
        self._write(f"{now().isoformat()} {kind:<8} {sentence(job, message)}")


class JsonLog(TextLog):
    """One JSON object for each event."""

    def event(self, kind: str, job: str | None, message: str, **facts: Any) -> None:
        entry = {"time": now().isoformat(), "event": kind, "job": job, "message": message}
        self._write(json.dumps(entry | facts))


def sentence(job: str | None, message: str) -> str:
    """On one line, whatever a district's name holds."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", f"{job}: {message}" if job else message)
