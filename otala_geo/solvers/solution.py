"""What solving ends with: each unit's duties, in order and on the clock. Later stages only draw it.

Times are whole seconds from the job's start. In a job with no start they only give the order.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from otala_geo.solvers.routing import Status


@dataclass(frozen=True)
class Move:
    """A unit's change of base. The airfields are indices into G's."""

    from_airfield: int
    to_airfield: int
    start_s: int
    end_s: int


@dataclass(frozen=True)
class TimedSortie:
    airfield: int
    ways: tuple[int, ...]
    takeoff_s: int
    landing_s: int
    over_blocks_s: tuple[tuple[int, int], ...]  # for each way, when it is entered and when it is left


@dataclass(frozen=True)
class Duty:
    """One unit's day."""

    aircraft_type: int
    unit: int  # from 1 within its type
    day: int  # from 0
    steps: tuple[TimedSortie | Move, ...]


class Obstacle(Enum):
    """Why the scheduler leaves out a block that some aircraft could fly."""

    NO_UNIT = auto()  # none of the units that it allows can fly it
    NO_HOURS = auto()  # no sortie to it fits both its window and the flying hours
    DEADLINE = auto()  # there is no room for it before the deadline
    WINDOW = auto()  # there is no room for it in its window
    FLEET = auto()  # the units have used up their sorties or hours, or are based out of its range


@dataclass(frozen=True)
class Shortfall:
    """What would make all the work fit."""

    finish_s: int | None  # a finish that this fleet can reach; None if more time does not help
    aircraft_type: int  # or about `more_units` more of this type
    more_units: int


@dataclass(frozen=True)
class Solution:
    """The duties keep every limit, whatever the status. Blocks that are in none are `untreated`."""

    solver: str
    status: Status
    duties: tuple[Duty, ...]  # by type, unit and day
    untreated: tuple[int, ...]
    lower_bound: float | None = None  # no plan over the treated blocks costs less
    finish_bound_s: int | None = None  # no plan over the treated blocks ends earlier
    obstacles: dict[int, Obstacle] = field(default_factory=dict)  # for untreated blocks
    shortfall: Shortfall | None = None
    interrupted: bool = False  # by Ctrl-C: this is the best found until then

    def steps(self) -> Iterator[tuple[Duty, TimedSortie | Move]]:
        return ((duty, step) for duty in self.duties for step in duty.steps)

    def sorties(self) -> list[tuple[Duty, TimedSortie]]:
        return [(duty, step) for duty, step in self.steps() if isinstance(step, TimedSortie)]
