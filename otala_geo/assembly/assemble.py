"""Turns a solution into a plan."""

import dataclasses
import json
import math

import geopandas as gpd
import pandas as pd

from otala_geo.assembly.airfields import airfields_layer
from otala_geo.assembly.blocks import blocks_layer
from otala_geo.assembly.flights import ferries_layer, fly, passes_layer
from otala_geo.assembly.parcels import parcels_layer
from otala_geo.assembly.reasons.parcels import parcel_reasons
from otala_geo.assembly.routes import routes_layer
from otala_geo.assembly.schedule import with_times
from otala_geo.assembly.summary import summary_of
from otala_geo.coverage.targets import Targets
from otala_geo.coverage.zones import Zones
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.plan import Plan
from otala_geo.domain.site import Site
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.settings import Settings
from otala_geo.solvers.routing import Routing


def assemble(
    block_graph: BlockGraph, solution: Routing, site: Site, zones: Zones, targets: Targets, settings: Settings
) -> Plan:
    graph, us = block_graph.graph, settings.units == "us"
    # A unit finishes one product before the next, so that its hopper is rinsed as seldom as can be.
    in_turn = sorted(
        solution.sorties,
        key=lambda s: (s.aircraft_type, s.unit, graph.arcs.product[graph.ways.block[s.ways[0]]], min(s.ways)),
    )
    flights = [fly(sortie, block_graph.ways, site.airfields, zones.airspaces) for sortie in in_turn]
    routes = with_times(
        routes_layer(block_graph, flights, site, settings.fuel_price_per_l), site.fleet, settings
    )
    passes = passes_layer(block_graph.ways, flights, site.parcels)
    reasons = parcel_reasons(block_graph, solution, site, zones, us)
    parcels = parcels_layer(site, zones, targets, passes, reasons, settings.edge)
    airfields = airfields_layer(site, zones, graph, routes, us)
    return Plan(
        parcels=parcels,
        airfields=airfields,
        routes=routes,
        passes=passes,
        blocks=blocks_layer(block_graph, flights, site, targets.north, settings),
        ferries=ferries_layer(flights, routes),
        zones=site.zones,
        hazards=site.hazards,
        fleet=_fleet_table(site.fleet),
        parcel_rules=_parcel_rules(site.parcels),
        impossible_flights=pd.DataFrame(sorted(site.impossible_flights), columns=["from_id", "to_id"]),
        summary=summary_of(site, targets, settings, solution, parcels, airfields, routes),
    )


def _parcel_rules(parcels: gpd.GeoDataFrame) -> pd.DataFrame:
    allowed = [json.dumps(ids, ensure_ascii=False) if ids else None for ids in parcels["aircraft"]]
    rules = pd.DataFrame(parcels[["parcel_id", "heading_deg"]]).assign(aircraft=allowed)
    return rules.dropna(subset=["heading_deg", "aircraft"], how="all").reset_index(drop=True)


def _fleet_table(fleet: tuple[Aircraft, ...]) -> pd.DataFrame:
    rows = [dataclasses.asdict(aircraft) | {"airfields": " ".join(aircraft.airfields)} for aircraft in fleet]
    return pd.DataFrame(rows).replace(math.inf, math.nan)
