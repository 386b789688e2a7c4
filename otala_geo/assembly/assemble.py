"""Turns a solution into a plan."""

import dataclasses
import json
import math

import geopandas as gpd
import pandas as pd

from otala_geo.assembly.blocks import blocks_layer
from otala_geo.assembly.flights import ferries_layer, fly, passes_layer
from otala_geo.assembly.parcels import parcels_layer
from otala_geo.assembly.reasons import airfield_reasons, parcel_reasons
from otala_geo.assembly.routes import routes_layer
from otala_geo.assembly.schedule import with_times
from otala_geo.assembly.summary import summary_of
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.plan import Plan
from otala_geo.planning.network import Network
from otala_geo.solvers.routing import Routing


def assemble(network: Network, solution: Routing) -> Plan:
    scene, site = network.scene, network.scene.site
    graph = network.graph
    # A unit finishes one product before the next, so that its hopper is rinsed as seldom as can be.
    in_turn = sorted(
        solution.sorties,
        key=lambda s: (s.aircraft_type, s.unit, graph.arcs.product[graph.ways.block[s.ways[0]]], min(s.ways)),
    )
    flights = [fly(network, sortie) for sortie in in_turn]
    routes = with_times(routes_layer(network, flights), site.fleet, scene.settings)
    passes = passes_layer(network, flights)
    parcels = parcels_layer(scene, passes, parcel_reasons(network, solution))
    airfields = _airfields_layer(network, routes)
    return Plan(
        parcels=parcels,
        airfields=airfields,
        routes=routes,
        passes=passes,
        blocks=blocks_layer(network, flights),
        ferries=ferries_layer(flights, routes),
        zones=site.zones,
        hazards=site.hazards,
        fleet=_fleet_table(site.fleet),
        parcel_rules=_parcel_rules(site.parcels),
        impossible_flights=pd.DataFrame(sorted(site.impossible_flights), columns=["from_id", "to_id"]),
        summary=summary_of(scene, solution, parcels, airfields, routes),
    )


def _airfields_layer(network: Network, routes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    airfields = network.scene.site.airfields
    used = airfields["airfield_id"].isin(routes["airfield_id"])
    layer = airfields.assign(active=used, reason=airfield_reasons(network))
    return layer[["airfield_id", "name", "active", "activation_cost", "reason", "geometry"]]


def _parcel_rules(parcels: gpd.GeoDataFrame) -> pd.DataFrame:
    allowed = [json.dumps(ids, ensure_ascii=False) if ids else None for ids in parcels["aircraft"]]
    rules = pd.DataFrame(parcels[["parcel_id", "heading_deg"]]).assign(aircraft=allowed)
    return rules.dropna(subset=["heading_deg", "aircraft"], how="all").reset_index(drop=True)


def _fleet_table(fleet: tuple[Aircraft, ...]) -> pd.DataFrame:
    rows = [dataclasses.asdict(aircraft) | {"airfields": " ".join(aircraft.airfields)} for aircraft in fleet]
    return pd.DataFrame(rows).replace(math.inf, math.nan)
