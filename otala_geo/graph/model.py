"""The routing graph G = (N, E, D, B) as arrays. Positions and lengths are planar kilometres.

A block is ground that one aircraft sprays in one go. A way is one manner of flying a block, with its own
entry and exit. The nodes are the ways and the airfields, and an arc is a flight from one to another. A sortie
flies one way of each of its blocks. A unit is one aircraft of a type.

Shapes are given in T aircraft types, A airfields, B blocks and W ways. All arrays are C-contiguous.
"""

from dataclasses import dataclass
from typing import NamedTuple

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.performance.rates import Rates


class Fleet(NamedTuple):
    """The aircraft types. A limit that is not set is infinite."""

    units: Ints  # (T,)
    hopper_l: Floats  # (T,)
    rates: Rates  # (T,) what `performance.rates` needs for a sortie's cost and hours, and the range
    max_sorties: Floats  # (T,) per unit
    max_hours: Floats  # (T,) per unit, turnarounds included
    may_use: Bools  # (T, A)


class Ways(NamedTuple):
    """The nodes other than airfields. Each belongs to one type; they are sorted by type, then block."""

    first: Ints  # (T, B + 1): type t flies block b by ways first[t, b] to first[t, b + 1] - 1, maybe none
    aircraft_type: Ints  # (W,)
    block: Ints  # (W,)
    label: Ints  # (W,) the way's index among its block's, as the source of G numbers them
    length_km: Floats  # (W,) equivalent length (see `performance.rates`), so maybe not the real one
    entry: Floats  # (W, 3) x, y, heading
    exit: Floats  # (W, 3)


class Arcs(NamedTuple):
    """What decides the flight between two ways. Read it through `graph.arcs.arc_km`.

    A listed pair of blocks has its own table of lengths: that is how detours and forbidden arcs enter.
    """

    turn_radius_km: Floats  # (T,)
    # In a plan, a product here is a tank mix (`Targets.mix`).
    product: Ints  # (B,) blocks of different products have no arc, so they never share a sortie
    pairs: Ints  # (P,) sorted keys (type * B + from block) * B + to block
    table_start: Ints  # (P,) where the pair's lengths start in table_km: a row per way flown from
    table_km: Floats  # infinite where there is no arc
    listed_only: bool  # whether pairs that are not listed have no arc; otherwise they are flown directly


@dataclass(frozen=True, eq=False)
class Graph:
    """No arc is shorter than the straight line between its ends, but the triangle inequality may fail."""

    name: str
    airfield_ids: tuple[str, ...]
    aircraft_ids: tuple[str, ...]
    block_ids: tuple[str, ...]
    airfield_xy: Floats  # (A, 2)
    activation_cost: Floats  # (A,)
    load_l: Floats  # (T, B) what a block takes out of the hopper; it differs a little with the swath
    fleet: Fleet
    ways: Ways
    arcs: Arcs
    out_km: Floats  # (A, W) airfield to entry; infinite where there is no arc
    home_km: Floats  # (A, W) exit to airfield
