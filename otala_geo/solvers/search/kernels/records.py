"""What the kernels change: a solution, and the working space of an iteration. Shapes are as in `problem`."""

from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.solvers.search.kernels.typed import Table

NONE = -1  # no such block, way, sortie or unit; as the end of a flight, the airfield


class StopRecord:
    """A block's position in its sortie. A stop has the number of its block."""

    sortie: int  # NONE while the block is untreated; the other fields then mean nothing
    before: int  # the stop before it, or NONE if it is the first
    after: int  # the stop after it, or NONE if it is the last
    way: int  # how the block is flown
    arrival_km: float  # the flight that leads to it


class SortieRecord:
    aircraft_type: int
    airfield: int
    unit: int
    first: int  # its first stop, or NONE
    last: int  # its last stop
    stop_count: int  # 0 marks a free record, whose other fields but `first` mean nothing
    product: int  # of all its blocks
    load_l: float  # of all its blocks
    km: float  # of all its ways and flights
    home_km: float  # the flight from its last stop


class UnitRecord:
    """Its counts include what it flies, or is held back for, outside the subproblem."""

    airfield: int  # its base; it means nothing while the unit has no sortie
    sorties: int
    hours: float  # with take-offs and turnarounds


class AirfieldRecord:
    sorties: int  # of this subproblem
    x: float
    y: float
    activation_cost: float  # what its first sortie adds; 0 if it counts as open already


class Totals:
    cost: float  # without penalties. In the candidate it lags until the end of an iteration
    untreated_ml: int  # the sum of the untreated blocks' `demand_ml`
    overloaded: int  # how many sorties exceed their hopper
    over_range: int  # how many exceed their range
    end_sortie: int  # the sortie records from this one on are free


class State(NamedTuple):
    """A solution, with each sortie as a doubly linked list of stops."""

    stops: Table[StopRecord]  # (n,)
    sorties: Table[SortieRecord]  # (n + 1,)
    units: Table[UnitRecord]  # sorted by type
    airfields: Table[AirfieldRecord]  # (A,)
    totals: Table[Totals]  # (1,)


class Parameters:
    """What the annealing sets between batches of iterations."""

    temperature: float  # the mean rise in cost that is accepted
    mean_removed: float  # how many blocks a ruin removes on average
    longest_string: float  # the most stops that it removes from one sortie
    max_excess: float  # the share by which a sortie may exceed its hopper or range, for a penalty
    way_saving: float  # what `choose_ways` is expected to save at most, after the insertions
    constructing: bool  # the next iteration only inserts the untreated blocks, greedily and heaviest first
    packing: bool  # some block has found no room so far, so fitting the loads matters most
    pooling: bool  # changed sorties go into the pool


class Penalties:
    """What breaking a limit adds to the cost, and the counts by which that is adapted."""

    per_excess_l: float  # over the hopper
    per_excess_km: float  # over the range
    per_untreated_ml: float
    iterations: int  # since the last adaptation
    overloaded_iterations: int  # those of them that ended with a sortie over its hopper
    over_range_iterations: int  # and over its range


class Counts:
    changed: int  # how much of `Workspace.changed` is in use
    removed: int  # how much of `Workspace.removed` is in use
    insertions: int  # the calls of `best_insertion` so far; it numbers them


class Rng:
    state: np.uint64  # of the generator in `kernels.rng`


class Workspace(NamedTuple):
    parameters: Table[Parameters]  # (1,)
    penalties: Table[Penalties]  # (1,)
    counts: Table[Counts]  # (1,)
    rng: Table[Rng]  # (1,)
    changed: Ints  # the sorties that this iteration has changed
    removed: Ints  # the blocks that it has to insert
    sort_keys: Floats  # what `removed` is sorted by
    listed: Ints  # the sorties that an insertion tries
    last_tried: Ints  # for each sortie, the number of the last insertion that tried it
    shortest_km: Floats  # (n, most ways) for `choose_ways`: from the airfield to the exit of each way
    previous_way: Ints  # (n, most ways) and the way before it on that flight
