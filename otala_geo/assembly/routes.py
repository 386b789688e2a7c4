"""The `routes` layer: what each sortie carries, burns and costs."""

from collections import Counter

import geopandas as gpd
import numpy as np
import pandas as pd

from otala_geo.assembly.flights import Flight, lines_of
from otala_geo.assembly.times import timestamps
from otala_geo.domain.calendar import Calendar
from otala_geo.domain.site import Site
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.performance.aircraft import Prices, energy_used_kwh, engine_hours, flight_costs, fuel_burnt_l

_COLUMNS = {
    **{"route_id": "int64", "aircraft_id": "str", "unit": "int64", "sortie": "int64", "airfield_id": "str"},
    **dict.fromkeys(["length_km", "minutes", "fuel_l", "load_l", "cost"], "float64"),
    "product": "str",
    **dict.fromkeys(["spray_km", "turn_km", "ferry_km", "energy_kwh"], "float64"),
}


def routes_layer(
    block_graph: BlockGraph, flights: list[Flight], site: Site, calendar: Calendar, prices: Prices
) -> gpd.GeoDataFrame:
    products = site.parcels["product"].to_numpy()
    flown: Counter[tuple[int, int]] = Counter()
    rows = []
    for route_id, flight in enumerate(flights, 1):
        aircraft_type, unit = flight.duty.aircraft_type, flight.duty.unit
        aircraft = site.fleet[aircraft_type]
        visits = [(block_graph.block_of(way), block_graph.ways[way]) for way in flight.sortie.ways]
        flown[aircraft_type, unit] += 1
        length_km, ferry_km = flight.length_m / 1000, flight.leg_m.sum() / 1000
        spray_km = sum(way.pass_set.spray_m.sum() for _, way in visits) / 1000
        hours = engine_hours(
            aircraft, length_km - ferry_km, ferry_km, sum(len(way.order.passes) for _, way in visits)
        )
        energy_kwh = energy_used_kwh(aircraft, hours, _laden_km(block_graph, flight))
        rows.append(
            {
                "route_id": route_id,
                "aircraft_id": aircraft.id,
                "unit": unit,
                "sortie": flown[aircraft_type, unit],
                "airfield_id": block_graph.graph.airfield_ids[flight.sortie.airfield],
                "length_km": length_km,
                "minutes": hours * 60,
                "fuel_l": fuel_burnt_l(aircraft, hours),
                "load_l": sum(block.load_l(way) for block, way in visits),
                "cost": sum(flight_costs(aircraft, hours, prices, energy_kwh)),
                "product": products[visits[0][0].patch.parcels[0]],
                "spray_km": spray_km,
                "turn_km": max(length_km - spray_km - ferry_km, 0.0),
                "ferry_km": ferry_km,
                "energy_kwh": energy_kwh,
            }
        )
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    if calendar.start is not None:
        for column, times_s in (
            ("takeoff", [flight.sortie.takeoff_s for flight in flights]),
            ("landing", [flight.sortie.landing_s for flight in flights]),
        ):
            table[column] = timestamps(calendar, times_s).tz_convert(calendar.start.tzinfo)
    return gpd.GeoDataFrame(table, geometry=lines_of([flight.xy for flight in flights]), crs=site.parcels.crs)


def _laden_km(block_graph: BlockGraph, flight: Flight) -> float:
    model, ways = block_graph.models[flight.duty.aircraft_type], list(flight.sortie.ways)
    work_m = 1000 * block_graph.graph.ways.length_km[ways]
    entry_m = np.cumsum(flight.leg_m[:-1] + work_m) - work_m
    load_l = np.array([block_graph.block_of(way).load_l(block_graph.ways[way]) for way in ways])
    return (
        float(model.laden_m(load_l, entry_m + 1000 * block_graph.endurance.spray_centre_km[ways]).sum())
        / 1000
    )
