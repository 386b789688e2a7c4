"""How long-running code tells its caller what it is doing, and how the caller cancels it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple, Protocol

from otala_geo.errors import CancelledError

# The part of a whole plan's time that each stage usually spans. A stage that is not listed spans none.
_SPANS = {
    "Reading the inputs": (0.0, 0.05),
    "Finding directions and parts": (0.05, 0.1),
    "Laying out passes": (0.1, 0.3),
    "Building the routing graph": (0.3, 0.35),
    "Trying the blocks on the fleet": (0.35, 0.4),
    "Solving": (0.4, 0.7),
    "Scheduling": (0.7, 0.85),
    "Drawing the routes": (0.85, 0.92),
    "Verifying the plan": (0.92, 0.97),
    "Writing the plan": (0.97, 1.0),
}
_FIRST_OF_EACH_PLAN = "Finding directions and parts"
_LEAST_STEP = 0.01  # of a stage, between two reports


class Progress:
    """Reports nothing. The terminal, the regional log and the benchmarks override what they need."""

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Wrap one stage of the work. Stages do not nest."""
        yield

    def advance(self, fraction: float) -> None:
        """Say how much of the current stage is done, from 0 to 1."""

    def compiling(self, fraction: float) -> None:
        """Say how much is done of a kernel that is being compiled on first use, from 0 to 1."""

    def note(self, text: str) -> None:
        """Pass on a sentence that the user should see now."""


class ProgressEvent(NamedTuple):
    """One report on a plan that is being made."""

    event: Literal["stage", "advance", "note"]
    message: str  # the stage's name, or the note
    fraction: float  # of the current stage, from 0 to 1
    overall: float  # a rough share of the whole plan, from 0 to 1. It never falls within one plan


class Switch(Protocol):
    """Such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Events(Progress):
    """Hands each report to `hear`, and raises CancelledError at the first one after `cancel` is set."""

    def __init__(self, hear: Callable[[ProgressEvent], object] | None, cancel: Switch | None = None) -> None:
        self._hear, self._cancel = hear, cancel
        self._stage, self._fraction, self._overall = "", 0.0, 0.0

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        self._stop_if_cancelled()
        if name == _FIRST_OF_EACH_PLAN:
            self._overall = 0.0
        self._stage = name
        self._reach(0.0, "stage")
        yield
        self.advance(1.0)

    def advance(self, fraction: float) -> None:
        if fraction >= min(self._fraction + _LEAST_STEP, 1.0) and self._fraction < 1:
            self._reach(float(fraction), "advance")
        self._stop_if_cancelled()

    def note(self, text: str) -> None:
        if self._hear:
            self._hear(ProgressEvent("note", text, self._fraction, self._overall))

    def _reach(self, fraction: float, event: Literal["stage", "advance"]) -> None:
        start, end = _SPANS.get(self._stage, (0.0, 0.0))
        self._fraction = round(fraction, 3)
        self._overall = max(self._overall, round(start + fraction * (end - start), 3))
        if self._hear:
            self._hear(ProgressEvent(event, self._stage, self._fraction, self._overall))

    def _stop_if_cancelled(self) -> None:
        if self._cancel is not None and self._cancel.is_set():
            raise CancelledError("Planning was cancelled.")
