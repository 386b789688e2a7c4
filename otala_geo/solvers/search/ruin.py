"""Takes strings of stops out of neighbouring sorties (Christiaens and Vanden Berghe's SISR, 2020)."""

from otala_geo.solvers.search.chance import below, uniform
from otala_geo.solvers.search.edits import is_touched, queue, remove_string, touch
from otala_geo.solvers.search.records import NONE, Problem, State, Work, inner

_SMALL = 0.35  # the share of steps that cut two or three short strings: most that fit a full hopper are such
_SHORT_STRING = 3.0
_SPLIT = 0.5  # how often a run of stops in the middle of a string is spared
_SPARE_MORE = 0.7  # the chance that this run grows by one more
_MOST_RETRIED = 6  # untreated blocks that a step tries again


@inner
def _string_start(state: State, work: Work, block: int, length: int) -> int:
    """The first stop of a random string of this length that holds `block`."""
    behind = ahead = 0
    stop = state.stops[block].before
    while stop != NONE and behind < length - 1:
        behind, stop = behind + 1, state.stops[stop].before
    stop = state.stops[block].after
    while stop != NONE and ahead < length - 1:
        ahead, stop = ahead + 1, state.stops[stop].after
    least = length - 1 - ahead
    for _ in range(least + below(work.dials[0], behind - least + 1)):
        block = state.stops[block].before
    return block


@inner
def _cut(problem: Problem, state: State, work: Work, block: int, longest: float) -> None:
    dials = work.dials[0]
    size = state.sorties[state.stops[block].sortie].size
    count = min(size, 1 + int(uniform(dials) * min(size, longest)))
    piece, spared = count, 0
    if 1 < count < size and uniform(dials) < _SPLIT:
        piece, spared = 1 + below(dials, count - 1), 1
        while count + spared < size and uniform(dials) < _SPARE_MORE:
            spared += 1
    block = _string_start(state, work, block, count + spared)
    while count > 0:
        block = remove_string(problem, state, work, block, piece)
        for _ in range(spared):
            block = state.stops[block].after
        count -= piece
        piece, spared = count, 0


@inner
def ruin(problem: Problem, state: State, kept: State, work: Work, seed: int) -> None:
    """Cut a string from each of a few sorties around `seed`, and queue the untreated blocks there too."""
    dials = work.dials[0]
    strings = 1 + int(uniform(dials) * (4 * dials.mean_removed / (1 + dials.longest_string) - 1))
    longest = dials.longest_string
    if uniform(dials) < _SMALL:
        strings, longest = 2 + int(uniform(dials) * 1.3), _SHORT_STRING
    retried = 0
    for rank in range(problem.near.shape[1]):
        block = problem.near[seed, rank]
        index = state.stops[block].sortie
        if kept.stops[block].sortie == NONE:
            if retried < _MOST_RETRIED:
                queue(work, block)
                retried += 1
        elif index != NONE and not is_touched(work, index):
            if dials.touched == strings:
                break
            touch(work, index)
            _cut(problem, state, work, block, longest)
