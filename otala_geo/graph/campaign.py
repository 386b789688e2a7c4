"""What G does not know: which unit may fly what, and when. Times are whole seconds from the job's start.

Shapes are given in T aircraft types, A airfields, B blocks, W ways and U units.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.calendar import FOREVER_S, Calendar
from otala_geo.graph.model import Graph
from otala_geo.performance.battery import BATTERY, Battery, drain_km, laden_km
from otala_geo.performance.rates import Rates

NO_AIRFIELD = -1


class Unit(NamedTuple):
    """One aircraft that can fly."""

    aircraft_type: int
    number: int  # from 1 within its type
    start_airfield: int = NO_AIRFIELD  # where it stands at the start, if that is not the planner's choice


class Moves(NamedTuple):
    """How each type changes its base."""

    rates: Rates  # (T,) a move's cost and hours follow from its length as a sortie's do
    by_air: Bools  # (T,) whether a move begins with a take-off
    km: Floats  # (T, A, A) from base to base; infinite where it cannot. (T, 0, 0) if no type moves
    allowed: Bools  # (T,) whether the type may move at all


class Endurance(NamedTuple):
    """The limits on a sortie that G's range does not hold.

    G knows a battery only as it lasts with no load.
    """

    batteries: Battery  # (T,)
    spray_centre_km: Floats  # (W,) how far along a way, in equivalent length, its load is sprayed on average
    # (T,) infinite where there is none. G has no arcs between an airfield and the ways that go beyond it.
    control_radius_km: Floats

    @classmethod
    def unlimited(cls, graph: Graph) -> "Endurance":
        batteries = np.zeros(len(graph.aircraft_ids), dtype=BATTERY)
        batteries["range_km"] = np.inf
        return cls(batteries, np.zeros(len(graph.ways.block)), np.full(len(batteries), np.inf))

    def within_battery(self, graph: Graph, alone_km: Floats) -> Floats:
        """(A, W) lengths of the sorties that fly one way each; infinite where the battery does not last."""
        types = graph.ways.aircraft_type
        if not np.isfinite(self.batteries["range_km"]).any():
            return alone_km
        battery, fill = (
            self.batteries[types],
            graph.load_l[types, graph.ways.block] / graph.fleet.hopper_l[types],
        )
        lasting_km = alone_km.copy()
        for km, out_km in zip(lasting_km, graph.out_km, strict=True):
            ways = np.flatnonzero(np.isfinite(km))
            laden = laden_km(battery[ways], fill[ways], out_km[ways] + self.spray_centre_km[ways])
            km[ways[drain_km(battery[ways], km[ways], laden) > battery["range_km"][ways]]] = np.inf
        return lasting_km

    @property
    def binds(self) -> bool:
        return bool(np.isfinite([self.batteries["range_km"], self.control_radius_km]).any())


class Windows(NamedTuple):
    """When each block may be sprayed: its parcels' dates, and the hours that its label allows."""

    spans_s: tuple[Ints, ...]  # each (N, 2): sorted spans that do not touch. Blocks share them
    of_block: Ints  # (T, B) an index into spans_s
    closes_s: Ints  # (B,) the end of its parcels' dates. Where work does not fit, the earliest go first


class Together(NamedTuple):
    """Blocks that hold the same parcels, and so should be flown on one day."""

    blocks: tuple[int, ...]
    parcels: int  # how many parcels lie in just these blocks
    binding: bool  # False where a limit may force a break; the days are then only kept close


class PlannedSortie(NamedTuple):
    """A sortie of the previous plan, over the blocks of G that hold its ground."""

    unit: int | None  # an index into Campaign.units; None if that unit no longer flies
    day: int | None  # of the calendar; None if its day has passed
    airfield: int
    ways: tuple[int, ...]  # all of one type


@dataclass(frozen=True, eq=False)
class Campaign:
    """A job with no start has one endless day, and no rule that keeps aircraft apart."""

    calendar: Calendar
    units: tuple[Unit, ...]
    unit_sets: Bools  # (K, U) the different sets of units that blocks allow
    unit_set: Ints  # (B,) an index into unit_sets
    moves: Moves
    endurance: Endurance
    windows: Windows
    parts: tuple[tuple[int, ...], ...]  # the blocks of each parcel, which are flown all or not at all
    together: tuple[Together, ...]
    takeoff_spacing_s: int  # between take-offs from one airfield
    bays: Floats  # (A,) how many can be turned round at once; infinite where any number can
    separation_km: Floats  # (T,) two aircraft keep the larger of their two
    footprints: Floats  # (W, 6) a rectangle round a way's passes and turns: see FOOTPRINT
    product: Ints  # (B,) the same number for the same product. G tells its mixes apart too
    rinse_s: Ints  # (B,) ground time when a unit changes from this block's product to another
    upwind: tuple[float, float]  # a unit vector, or zeros where no wind is given
    earliest_finish: bool  # whether the finish counts before the cost
    # Days that open after the forecast's end have no weather to bar them. Lest all work be put off until
    # then, a block counts dearer on those days, by this share (one for all, or one for each block).
    # Where it is infinite, a block waits only if it finds no earlier place.
    forecast_end_s: int = FOREVER_S
    provisional_surcharge: Floats | float = 0.0
    begun: tuple[int, ...] = ()  # blocks of parcels that lie half sprayed at the start, which go first
    any_grounded: bool = False  # some units of the fleet are not among `units`, as they cannot fly
    previous: tuple[PlannedSortie, ...] = ()  # each unit's in their order. The plan keeps close to them

    @property
    def needs_scheduling(self) -> bool:
        """Whether there is more to decide than G knows."""
        standing = any(unit.start_airfield != NO_AIRFIELD for unit in self.units)
        return bool(
            self.calendar.start is not None
            or standing
            or self.any_grounded
            or self.previous
            or self.endurance.binds
            or self.moves.allowed.any()
            or not self.unit_sets.all()
        )


# The columns of Campaign.footprints: the centre, the direction of its length, and half of its length and
# width.
FOOTPRINT = ("x_km", "y_km", "cos", "sin", "half_length_km", "half_width_km")
