"""Picks the reason for each parcel that has a block left out."""

from otala_geo.assembly.reasons.clock import clock_reasons
from otala_geo.assembly.reasons.fleet import fleet_reasons
from otala_geo.assembly.reasons.reach import why_unflyable
from otala_geo.assembly.reasons.weather import why_no_hour
from otala_geo.assembly.reasons.wording import NO_ROOM
from otala_geo.coverage.targets import Targets
from otala_geo.domain.site import Site
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.graph.campaign import Campaign
from otala_geo.hours.weather import Forecast
from otala_geo.solvers.solution import Solution


def parcel_reasons(
    block_graph: BlockGraph,
    campaign: Campaign,
    solution: Solution,
    site: Site,
    targets: Targets,
    forecast: Forecast | None,
    us: bool,
) -> dict[int, str]:
    """For each parcel with a block that has ways but is not flown, or is not flown to its ends.

    With `us`, figures are in US units.
    """
    graph, blocks, flyable = block_graph.graph, block_graph.blocks, block_graph.flyable()
    flown = [way for _, sortie in solution.sorties() for way in sortie.ways]
    cramped = [int(graph.ways.block[way]) for way in flown if block_graph.ways[way].pass_set.cramped]
    by_clock = clock_reasons(solution, campaign, site)
    left_over = [index for index in solution.untreated if flyable[index] and index not in by_clock]
    texts = dict.fromkeys(cramped, NO_ROOM) | (fleet_reasons(graph, solution, left_over) if left_over else {})
    texts |= by_clock
    if forecast:
        texts |= _weather_reasons(block_graph, campaign, site, targets, forecast, us)
    # A cause that more aircraft would not cure goes last, and so wins.
    for index in solution.untreated:
        if not flyable[index] and any(blocks[index].ways):
            texts[index] = why_unflyable(blocks[index], site, block_graph.models, targets.zones.airspaces, us)
    return {int(parcel): text for index, text in texts.items() for parcel in blocks[index].patch.parcels}


def _weather_reasons(
    block_graph: BlockGraph, campaign: Campaign, site: Site, targets: Targets, forecast: Forecast, us: bool
) -> dict[int, str]:
    """By block, for those that no hour allows."""
    windows, products, texts = campaign.windows, site.parcels["product"].to_numpy(), {}
    for index, block in enumerate(block_graph.blocks):
        has_hours = any(len(windows.spans_s[window]) for window in windows.of_block[:, index])
        if not has_hours and (any(block.ways) or block.patch.dry_under is not None):
            texts[index] = why_no_hour(block, products[block.patch.parcels[0]], targets, forecast, us)
    return {index: text for index, text in texts.items() if text}
