"""SISR's adjacent string removal: takes a run of stops out of each of a few neighbouring sorties."""

from otala_geo.compiled import inner
from otala_geo.solvers.search.kernels.edits import is_changed, mark_changed, mark_removed, remove_string
from otala_geo.solvers.search.kernels.problem import Problem
from otala_geo.solvers.search.kernels.records import NONE, Rng, State, Workspace
from otala_geo.solvers.search.kernels.rng import random_below, uniform

# Where hoppers are full, few large changes fit. So this share of ruins takes two or three short strings.
_SMALL_SHARE = 0.35
_SMALL_STRINGS = 1.3  # such a ruin takes 2 strings plus the whole part of a random number below this
_SMALL_LONGEST = 3.0  # stops in each of them
_SPLIT_SHARE = 0.5  # of strings: they keep a run of stops in their middle
_KEEP_ANOTHER = 0.7  # the chance that this run grows by one more stop
_MOST_RETRIED = 6  # untreated blocks that one iteration tries again


@inner
def ruin(problem: Problem, state: State, current: State, work: Workspace, centre: int) -> None:
    """Remove a string from the sorties of the blocks nearest to the block `centre`.

    Blocks on the way that are untreated in `current`, the solution before the ruin, are marked as removed.
    """
    parameters, rng = work.parameters[0], work.rng[0]
    longest = parameters.longest_string
    strings = 1 + int(uniform(rng) * (4 * parameters.mean_removed / (1 + longest) - 1))  # as in SISR
    if uniform(rng) < _SMALL_SHARE:
        strings, longest = 2 + int(uniform(rng) * _SMALL_STRINGS), _SMALL_LONGEST
    retried = 0
    for rank in range(problem.neighbours.shape[1]):
        block = problem.neighbours[centre, rank]
        index = state.stops[block].sortie
        if current.stops[block].sortie == NONE:
            if retried < _MOST_RETRIED:
                mark_removed(work, block)
                retried += 1
        elif index != NONE and not is_changed(work, index):
            if work.counts[0].changed == strings:
                break
            mark_changed(work, index)
            _remove_around(problem, state, work, block, longest)


@inner
def _remove_around(problem: Problem, state: State, work: Workspace, block: int, longest: float) -> None:
    """Remove up to `longest` stops from a random string that holds `block`: all, or its two ends."""
    rng = work.rng[0]
    stop_count = state.sorties[state.stops[block].sortie].stop_count
    count = min(stop_count, 1 + int(uniform(rng) * min(stop_count, longest)))
    piece, kept = count, 0  # remove `piece` stops, keep the next `kept`, then remove the rest of `count`
    if 1 < count < stop_count and uniform(rng) < _SPLIT_SHARE:
        piece, kept = 1 + random_below(rng, count - 1), 1
        while count + kept < stop_count and uniform(rng) < _KEEP_ANOTHER:
            kept += 1
    block = _string_start(state, rng, block, count + kept)
    while count > 0:
        block = remove_string(problem, state, work, block, piece)
        for _ in range(kept):
            block = state.stops[block].after
        count -= piece
        piece, kept = count, 0


@inner
def _string_start(state: State, rng: Rng, block: int, length: int) -> int:
    """The first stop of a random string of this length that holds `block`."""
    behind = ahead = 0
    stop = state.stops[block].before
    while stop != NONE and behind < length - 1:
        behind, stop = behind + 1, state.stops[stop].before
    stop = state.stops[block].after
    while stop != NONE and ahead < length - 1:
        ahead, stop = ahead + 1, state.stops[stop].after
    least_behind = length - 1 - ahead
    for _ in range(least_behind + random_below(rng, behind - least_behind + 1)):
        block = state.stops[block].before
    return block
