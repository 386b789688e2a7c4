"""How long-running code tells its caller what it is doing."""

from collections.abc import Iterator
from contextlib import contextmanager


class Progress:
    """Reports nothing. The terminal, the regional log and the benchmarks override what they need."""

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Wrap one stage of the work. Stages do not nest."""
        yield

    def advance(self, fraction: float) -> None:
        """Say how much of the current stage is done, from 0 to 1."""

    def note(self, text: str) -> None:
        """Pass on a sentence that the user should see now."""
