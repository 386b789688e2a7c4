"""The roads on which trucks move, as the planner asks for them."""

from typing import Protocol

from otala_geo.domain.arrays import Floats

WINDING = 1.3  # with no roads given, a drive is this many times the straight line


class Roads(Protocol):
    """Points are rows of x and y in the plan's CRS. One off the roads is reached by a straight line."""

    @property
    def chose_stops(self) -> bool:
        """Whether the job's airfields are launch points that were chosen beside these roads."""

    def lengths_m(self, points: Floats) -> Floats:
        """(points, points): the shortest drive from each to each."""

    def drives(self, starts: Floats, ends: Floats) -> list[Floats]:
        """The vertices of the shortest drive from each start to its end."""
