"""The arrays that the search's kernels work on, and the decorator they share.

The kernels see one region of G at a time. They number its blocks, sorties and units from 0, and keep G's
numbers for ways, aircraft types and airfields.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from otala_geo.compiled import kernel
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.graph.model import Arcs, Ways

Records = NDArray[Any]
Record = Any
Function = TypeVar("Function", bound=Callable[..., Any])

NONE = -1  # no such block, sortie or unit; as the end of a flight, the airfield


def inner(function: Function) -> Function:
    """A kernel that only kernels call. It allocates nothing, and so need not count references."""
    return kernel(_nrt=False, no_cpython_wrapper=True, forceinline=True)(function)


def _record(ints: str, floats: str = "") -> np.dtype[np.void]:
    return np.dtype([(name, "i8") for name in ints.split()] + [(name, "f8") for name in floats.split()])


# worth: millilitres, at least 1. x, y: the middle of its ways' ends. remote: the cost of flying to it alone.
# least_cost: what it adds to any sortie.
BLOCK = _record("product worth", "x y remote least_cost")
# A block as one type flies it, by ways `first` to `end` - 1. A visit adds at least least_km to a sortie,
# and at least core_km to a detour through the block's middle.
TASK = _record("first end", "load_l shortest_km least_km core_km")
KIND = _record(
    "first_unit end_unit",
    "hopper_l range_km cost_per_km sortie_cost max_sorties max_hours hours_per_km turnaround_h rebate_per_l",
)
# A sortie to one block alone. A base outside the layout is a last resort.
START = _record("kind airfield last_resort", "km cost")
ARC = _record("key", "km")

STOP = _record("sortie before after way", "arc_km")  # arc_km is the flight that leads to it
SORTIE = _record("kind airfield unit first last size product", "load_l km home_km")
UNIT = _record("airfield sorties", "hours")
AIRFIELD = _record("sorties", "x y activation_cost")
# slots: sorties from this index on are empty. heavy, long: how many exceed the hopper, the range.
TALLY = _record("slots untreated heavy long", "cost")

DIALS = np.dtype(
    [
        ("random", "u8"),
        *_record(
            "touched removed fill packing steps heavy_steps long_steps pooling pooled looks",
            "temperature hope slack lean mean_removed longest_string "
            "per_litre_over per_km_over per_untreated",
        ).descr,
    ]
)
POOLED = _record("key kind airfield start size", "km")


class Flights(NamedTuple):
    """All that decides the length of a flight."""

    ways: Ways
    arcs: Arcs
    out_km: Floats
    home_km: Floats
    cache: Records  # ARC, a power of two of them
    straight: bool  # every arc within a product is a straight line
    gap_km: float  # stands in for a missing arc; longer than any sortie


class Problem(NamedTuple):
    """What does not change while a region is searched."""

    flights: Flights
    blocks: Records  # (n,) BLOCK
    tasks: Records  # (n, T) TASK
    kinds: Records  # (T,) KIND
    near: Ints  # (n, k) nearest first, starting with the block itself
    starts: Records  # (n, s) START, cheapest first, but last resorts last
    layout: Bools  # (T, A) the bases to work from


class State(NamedTuple):
    """Sorties as linked lists. Units and airfields also count what they do outside the region."""

    stops: Records  # (n,) STOP, one for each block
    sorties: Records  # (n,) SORTIE
    units: Records  # UNIT, sorted by type
    airfields: Records  # (A,) AIRFIELD
    tally: Records  # (1,) TALLY


class Work(NamedTuple):
    """The settings and the scratch space of a step."""

    dials: Records  # (1,) DIALS
    touched: Ints  # the sorties that the step has changed
    removed: Ints  # the blocks that it has to place
    looked_at: Ints  # for each sortie, the last search for a place that tried it
    keys: Floats  # what `removed` is sorted by
    reach_km: Floats  # (n, most ways) the shortest flight to the end of each way
    came_from: Ints  # (n, most ways) and the way flown before it


class Pool(NamedTuple):
    """The sorties met on the way, hashed by their base and their set of blocks."""

    entries: Records  # POOLED, a power of two of them
    ways: Ints
