"""The data of a subproblem, which does not change while it is searched.

Shapes are given in n blocks of the subproblem, and in G's T aircraft types, A airfields and W ways.
"""

from typing import Annotated, NamedTuple

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.graph.model import Arcs, Ways
from otala_geo.performance.rates import RATES, Rates
from otala_geo.solvers.search.kernels.typed import Table


class BlockRecord:
    product: int  # blocks of different products never share a sortie
    demand_ml: int  # what it counts for if it stays untreated; at least 1
    x: float  # its centre: the mean of its ways' entries and exits
    y: float
    remoteness: float  # the cost of the ferries of a sortie to it alone; it only orders insertions
    least_cost: float  # the least cost of `VisitRecord.least_km` over the types; it may be negative


class VisitRecord:
    """A block as one aircraft type flies it."""

    first_way: int  # its ways are first_way to end_way - 1
    end_way: int
    load_l: float  # infinite if the type cannot fly the block
    shortest_km: float  # the length of its shortest way
    # The least of a way's length less the straight line between its ends. Where flights are straight, no
    # insertion adds less. One that replaces a turn or a detour may, and can then be missed.
    least_km: float
    # The least of a way's length less the straight lines from its ends to the block's centre. No flight
    # between two points over the block is shorter than this plus the straight lines through that centre.
    beyond_centre_km: float


class TypeRecord:
    """An aircraft type. Its limits are widened by `limits.ROUNDING`."""

    first_unit: int  # its units are first_unit to end_unit - 1
    end_unit: int
    hopper_l: float  # always finite, as the penalties are scaled by it
    range_km: float  # likewise; use this one, not that of `rates`
    max_sorties: float  # for each unit; may be infinite
    max_hours: float  # likewise
    surcharge_per_l: float  # how much more it pays over the blocks than the cheapest type, on average
    rates: Annotated[Rates, RATES]  # for the functions of `performance.rates`; flying is never quite free


class SoloRecord:
    """The shortest sortie that flies one block alone, for one type from one airfield."""

    aircraft_type: int
    airfield: int
    km: float  # infinite if it breaks a limit
    cost: float  # with the airfield's activation, unless the basing opens that airfield
    last_resort: bool  # it is outside the basing, or cannot be flown


class CachedArc:
    key: int  # the tail way in the high 32 bits and the head way in the low ones; 0 while empty
    km: float


class Flights(NamedTuple):
    """All that decides the length of a flight. Read it through `kernels.flights`."""

    ways: Ways
    arcs: Arcs
    out_km: Floats  # (A, W) as in G
    home_km: Floats  # (A, W)
    cache: Table[CachedArc]  # a hash table, whose length is a power of two
    straight: bool  # every arc within a product is a straight line, so nothing is cached
    missing_km: float  # stands in for a missing arc; far longer than any sortie


class Problem(NamedTuple):
    flights: Flights
    blocks: Table[BlockRecord]  # (n,)
    visits: Table[VisitRecord]  # (n, T)
    types: Table[TypeRecord]  # (T,)
    neighbours: Ints  # (n, k) each block's nearest blocks in order, starting with itself
    solos: Table[SoloRecord]  # (n, s) cheapest first, but last resorts last
    basing: Bools  # (T, A) the airfields that each type works from
