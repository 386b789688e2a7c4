"""Which blocks are flown all or not at all, and which on one day."""

from collections import Counter, defaultdict

from otala_geo.coverage.loads.block import Block
from otala_geo.graph.builder.windows import BlockHours
from otala_geo.graph.campaign import Together

_DAY_MARGIN = 1.5  # a day holds some blocks if the weather leaves this many times the hours of their spraying


def links_of(
    blocks: list[Block], hours: BlockHours, same_day: bool
) -> tuple[tuple[tuple[int, ...], ...], tuple[Together, ...]]:
    """`Campaign.parts` and `Campaign.together`. An edge that is cut off for the wind is a part of its own."""
    parts_of: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, block in enumerate(blocks):
        for parcel in set(block.patch.parcels.tolist()):
            parts_of[parcel][block.patch.edge_part].append(index)
    parts = Counter(tuple(part) for own in parts_of.values() for part in own.values() if len(part) > 1)
    cut = Counter(
        tuple(sorted(index for part in own.values() for index in part))
        for own in parts_of.values()
        if len(own) > 1
    )
    together = [
        Together(part, count, same_day and _share_a_day(part, hours)) for part, count in parts.items()
    ]
    return tuple(parts), (*together, *(Together(whole, count, False) for whole, count in cut.items()))


def _share_a_day(part: tuple[int, ...], hours: BlockHours) -> bool:
    """Whether the weather leaves one day with time for all the blocks that it allows at all."""
    flown = [block for block in part if len(hours.flying_h) and hours.flying_h[block]]
    if not flown:
        return True
    day_h, flying_h = hours.day_h[flown], hours.flying_h[flown]
    each_fits = (day_h >= flying_h[:, None]).all(axis=0)
    return bool((each_fits & (day_h.max(axis=0) >= _DAY_MARGIN * flying_h.sum())).any())
