"""Builds the campaign over G's blocks: the units, the windows, and the rules that keep aircraft apart."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from otala_geo.coverage.targets import Targets
from otala_geo.coverage.wind.directions import WINDS
from otala_geo.domain.arrays import Bools, Ints
from otala_geo.domain.calendar import FOREVER_S, Calendar
from otala_geo.domain.label import Label
from otala_geo.domain.site import Site
from otala_geo.flight.airspace import Airspace
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.graph.builder.footprints import footprints_of
from otala_geo.graph.builder.links import links_of
from otala_geo.graph.builder.moves import moves_of
from otala_geo.graph.builder.windows import block_hours
from otala_geo.graph.campaign import FOOTPRINT, NO_AIRFIELD, Campaign, Unit
from otala_geo.hours.weather import forecast_end_s
from otala_geo.performance.aircraft import prices_of
from otala_geo.settings import Settings

TAKEOFF_SPACING_S = 60
_LEAST_SEPARATION_M = 30.0  # where none is given


def build_campaign(
    block_graph: BlockGraph,
    site: Site,
    targets: Targets,
    airspaces: Sequence[Airspace],
    calendar: Calendar,
    settings: Settings,
) -> Campaign:
    graph, timed = block_graph.graph, calendar.start is not None
    # Joined parcels agree in their windows, pins and product, so a block's first parcel speaks for it.
    parcel = np.array([block.patch.parcels[0] for block in block_graph.blocks], dtype=np.int64)
    units = _units(site, len(parcel))
    unit_sets, unit_set = _unit_sets(site, units, parcel)
    hours = block_hours(block_graph.blocks, targets, calendar, may_wait=settings.objective != "time")
    parts, together = links_of(block_graph.blocks, hours, timed and settings.finish_parcels == "same-day")
    separation_m = (
        np.array([_separation_m(aircraft.turn_radius_m, settings) for aircraft in site.fleet]) * timed
    )
    upwind = targets.upwind(parcel[0], np.zeros(WINDS, dtype=bool)) if len(parcel) else math.nan
    return Campaign(
        calendar=calendar,
        units=units,
        unit_sets=unit_sets,
        unit_set=unit_set,
        moves=moves_of(graph, site.fleet, airspaces, site.roads, prices_of(settings)),
        endurance=block_graph.endurance,
        windows=hours.windows,
        parts=parts,
        together=together,
        takeoff_spacing_s=TAKEOFF_SPACING_S * timed,
        bays=site.airfields["bays"].fillna(np.inf).to_numpy(dtype=float),
        separation_km=separation_m / 1000,
        footprints=footprints_of(block_graph, airspaces)
        if separation_m.any() and len(units) > 1
        else np.zeros((len(block_graph.ways), len(FOOTPRINT))),
        product=targets.product[parcel],
        rinse_s=_rinse_s(site)[parcel],
        upwind=(0.0, 0.0) if math.isnan(upwind) else (math.cos(upwind), math.sin(upwind)),
        earliest_finish=settings.objective == "time",
        forecast_end_s=forecast_end_s(site, settings) if targets.good_hours else FOREVER_S,
        provisional_surcharge=hours.provisional_surcharge,
        begun=tuple(
            index
            for index, block in enumerate(block_graph.blocks)
            if timed and not targets.remainder.begun.keys().isdisjoint(block.patch.parcels.tolist())
        ),
        any_grounded=bool(site.grounded),
    )


def _separation_m(turn_radius_m: float, settings: Settings) -> float:
    return max(2 * turn_radius_m, _LEAST_SEPARATION_M) if settings.separation is None else settings.separation


def _units(site: Site, blocks: int) -> tuple[Unit, ...]:
    """Those that could get work: as many of a type as there are blocks, and any that is named."""
    named, airfields = (
        set(site.standing).union(*site.parcels["units"]),
        site.airfields["airfield_id"].tolist(),
    )
    starts = {unit: airfields.index(airfield) for unit, airfield in site.standing.items()}
    return tuple(
        Unit(aircraft_type, number, starts.get((aircraft.id, number), NO_AIRFIELD))
        for aircraft_type, aircraft in enumerate(site.fleet)
        for number in range(1, aircraft.count + 1)
        if (aircraft.id, number) not in site.grounded
        and (number <= max(blocks, 1) + len(site.grounded) or (aircraft.id, number) in named)
    )


def _unit_sets(site: Site, units: tuple[Unit, ...], parcel: Ints) -> tuple[Bools, Ints]:
    """Which types may fly a block is already in G."""
    unit_set, pins = pd.factorize(site.parcels["units"].to_numpy()[parcel])
    labels = [(site.fleet[unit.aircraft_type].id, unit.number) for unit in units]
    rows = [[label in own or label[0] not in dict(own) for label in labels] for own in pins]
    return np.array(rows, dtype=bool).reshape(-1, len(units)), unit_set.astype(np.int64)


def _rinse_s(site: Site) -> Ints:
    """By parcel."""
    labels = [site.labels.get(product) or Label(product) for product in site.parcels["product"]]
    return np.ceil([60 * label.rinse_min for label in labels]).astype(np.int64)
