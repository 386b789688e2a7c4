"""Turns a solution into a plan."""

import dataclasses
import json
import math
from collections.abc import Sequence

import geopandas as gpd
import pandas as pd

from otala_geo.assembly.airfields import airfields_layer, stops_made
from otala_geo.assembly.batteries import battery_notes
from otala_geo.assembly.blocks import blocks_layer
from otala_geo.assembly.campaign import clock_figures, clock_notes
from otala_geo.assembly.done import done_layer
from otala_geo.assembly.dosing import dosing_notes, dosing_of
from otala_geo.assembly.flights import ferries_layer, fly, passes_layer
from otala_geo.assembly.label import with_labels, with_weather
from otala_geo.assembly.moves import moves_layer
from otala_geo.assembly.parcels import parcels_layer
from otala_geo.assembly.reasons.parcels import parcel_reasons
from otala_geo.assembly.routes import routes_layer
from otala_geo.assembly.summary import summary_of
from otala_geo.coverage.targets import Targets
from otala_geo.coverage.zones import Zones
from otala_geo.domain.aircraft import Aircraft, unit_label
from otala_geo.domain.calendar import Calendar
from otala_geo.domain.plan import Plan
from otala_geo.domain.site import Site
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.graph.campaign import Campaign
from otala_geo.hours.weather import Forecast
from otala_geo.performance.aircraft import prices_of
from otala_geo.settings import Settings
from otala_geo.solvers.solution import Solution


def assemble(
    block_graph: BlockGraph,
    campaign: Campaign,
    solution: Solution,
    site: Site,
    zones: Zones,
    targets: Targets,
    settings: Settings,
) -> Plan:
    """The routes are numbered in the order of the solution's duties."""
    graph, calendar, us = block_graph.graph, campaign.calendar, settings.units == "us"
    flights = [fly(*flown, block_graph.ways, site.airfields, zones.airspaces) for flown in solution.sorties()]
    routes = routes_layer(block_graph, flights, site, calendar, prices_of(settings))
    moves = moves_layer(solution, graph, site, zones.airspaces, calendar, prices_of(settings))
    passes = passes_layer(block_graph, flights, site.parcels)
    forecast = Forecast.of(site, calendar)
    reasons = parcel_reasons(block_graph, campaign, solution, site, targets, forecast, us)
    dosing = dosing_of(site, targets, passes)
    parcels = parcels_layer(site, targets, passes, dosing, reasons, settings.edge)
    airfields = airfields_layer(site, zones, graph, routes, us)
    if site.roads and site.roads.chose_stops:
        airfields = stops_made(airfields, routes, moves)
    summary = summary_of(
        site, targets, settings, solution, parcels, airfields, routes, moves, graph.fleet.rates
    )
    summary |= {"twice_ha": float(dosing.twice_m2.sum() / 1e4), "spill_ha": dosing.spill_m2 / 1e4}
    summary["notes"] += dosing_notes(dosing, parcels, targets)
    summary |= clock_figures(solution, block_graph, site, calendar, settings)
    summary["notes"] += clock_notes(solution, summary.get("overnight", {}), site, calendar, settings)
    plan = Plan(
        parcels=parcels,
        airfields=airfields,
        routes=routes,
        passes=passes,
        blocks=blocks_layer(block_graph, flights, site, calendar, targets.north, settings),
        ferries=ferries_layer(flights, routes),
        zones=site.zones,
        hazards=site.hazards,
        fleet=_fleet_table(site.fleet),
        parcel_rules=_parcel_rules(site.parcels, calendar),
        impossible_flights=pd.DataFrame(sorted(site.impossible_flights), columns=["from_id", "to_id"]),
        moves=moves,
        done=done_layer(site),
        prescription=_prescription(site),
        summary=summary,
    )
    summary["notes"] += battery_notes(plan, site.fleet)
    plan = with_labels(plan, block_graph, flights, site, targets)
    return with_weather(plan, block_graph, flights, targets, forecast)


def _prescription(site: Site) -> gpd.GeoDataFrame:
    zones = site.prescription if site.prescription is not None else site.parcels.iloc[:0].assign(parcel=0)
    ids = site.parcels["parcel_id"].array.take(zones["parcel"].to_numpy(int))
    return zones.assign(parcel_id=ids)[["parcel_id", "rate_l_ha", "geometry"]]


def _parcel_rules(parcels: gpd.GeoDataFrame, calendar: Calendar) -> pd.DataFrame:
    def as_list(names: Sequence[str]) -> str | None:
        return json.dumps(names, ensure_ascii=False) if names else None

    def as_time(moment: pd.Timestamp) -> str | None:
        return (
            None
            if calendar.start is None or pd.isna(moment)
            else moment.tz_convert(calendar.start.tzinfo).isoformat()
        )

    rules = pd.DataFrame(parcels[["parcel_id", "heading_deg"]]).assign(
        aircraft=[as_list(ids) for ids in parcels["aircraft"]],
        units=[as_list([unit_label(*unit) for unit in units]) for units in parcels["units"]],
        earliest=[as_time(moment) for moment in parcels["earliest"]],
        latest=[as_time(moment) for moment in parcels["latest"]],
    )
    return rules.dropna(subset=rules.columns[1:], how="all").reset_index(drop=True)


def _fleet_table(fleet: tuple[Aircraft, ...]) -> pd.DataFrame:
    rows = [dataclasses.asdict(aircraft) | {"airfields": " ".join(aircraft.airfields)} for aircraft in fleet]
    no_heights = dict.fromkeys(["spray_height_m", "turn_height_m", "ferry_height_m"], 0.0)
    return pd.DataFrame(rows).replace(math.inf, math.nan).replace(no_heights, math.nan)
