"""The lengths of flights, as the search reads them: cached, and never infinite."""

import math

from otala_geo.compiled import inner
from otala_geo.graph.arcs import arc_km
from otala_geo.solvers.search.kernels.problem import Flights
from otala_geo.solvers.search.kernels.records import NONE

_STRIDE = 2654435761  # scatters the tails over the cache, while the heads of one tail stay side by side


@inner
def straight_km(x0: float, y0: float, x1: float, y1: float) -> float:
    return math.sqrt((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0))


@inner
def between_km(flights: Flights, tail: int, head: int) -> float:
    """From one way to another of the same type and product."""
    ways = flights.ways
    if flights.straight:
        return straight_km(ways.exit[tail, 0], ways.exit[tail, 1], ways.entry[head, 0], ways.entry[head, 1])
    cached = flights.cache[(tail * _STRIDE + head) & (len(flights.cache) - 1)]
    key = (tail << 32) + head
    if cached.key != key:
        cached.key = key
        cached.km = min(arc_km(ways, flights.arcs, tail, head), flights.missing_km)
    return cached.km


@inner
def leg_km(flights: Flights, airfield: int, tail: int, head: int) -> float:
    """Like `between_km`, but one end may be NONE, the airfield."""
    if tail == NONE:
        return min(flights.out_km[airfield, head], flights.missing_km)
    if head == NONE:
        return min(flights.home_km[airfield, tail], flights.missing_km)
    return between_km(flights, tail, head)
