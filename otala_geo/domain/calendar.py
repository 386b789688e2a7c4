"""The hours in which a job may fly, in whole seconds from its start."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from otala_geo.domain.arrays import Ints

FOREVER_S = 10**12  # later than any time, and safe to add to


@dataclass(frozen=True, eq=False)
class Calendar:
    """A sortie belongs to the day on which it takes off, and lies within one span of `flying_s`."""

    start: datetime | None  # in the job's time zone; None where the job is not timed
    opens_s: Ints  # (days + 1,) when each day opens, and when the day after the last would
    flying_s: Ints  # (N, 2) sorted spans that do not touch. They go on past the deadline
    deadline_s: int = FOREVER_S

    @classmethod
    def endless(cls) -> "Calendar":
        return cls(None, np.array([0, FOREVER_S]), np.array([[0, FOREVER_S]]))

    @property
    def days(self) -> int:
        return len(self.opens_s) - 1

    def day_at(self, time_s: int) -> int:
        return int(np.searchsorted(self.opens_s, time_s, side="right")) - 1

    def moment(self, time_s: float) -> datetime:
        """The local date and time."""
        assert self.start is not None
        # Seconds are added in UTC, where the clocks never change.
        return (self.start.astimezone(UTC) + timedelta(seconds=float(time_s))).astimezone(self.start.tzinfo)

    def flying_until(self, end_s: int) -> Ints:
        """The spans of flying time before `end_s`."""
        return overlap(self.flying_s, np.array([[0, end_s]]))

    def working_s(self, end_s: int) -> int:
        """How much flying time passes before `end_s`."""
        return int(np.diff(self.flying_until(end_s)).sum())


def merged(spans: Ints) -> Ints:
    """(N, 2) spans as sorted ones that neither overlap nor touch. Empty spans are dropped."""
    spans = spans[spans[:, 1] > spans[:, 0]]
    spans = spans[np.argsort(spans[:, 0])]
    ends = np.maximum.accumulate(spans[:, 1])
    begins = np.ones(len(spans), dtype=bool)
    begins[1:] = spans[1:, 0] > ends[:-1]
    return np.column_stack([spans[begins, 0], ends[np.roll(begins, -1)]])


def outside(spans: Ints) -> Ints:
    """All the time that merged spans leave free."""
    return merged(np.r_[-FOREVER_S, spans.ravel(), FOREVER_S].reshape(-1, 2))


def overlap(spans: Ints, others: Ints) -> Ints:
    """The time that lies in both of two lists of merged spans."""
    return outside(merged(np.concatenate([outside(spans), outside(others)])))
