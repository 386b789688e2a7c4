"""The `routes` layer: what each sortie carries, burns and costs."""

from collections import Counter

import geopandas as gpd
import pandas as pd

from otala_geo.assembly.flights import Flight, lines_of
from otala_geo.assembly.times import timestamps
from otala_geo.domain.calendar import Calendar
from otala_geo.domain.site import Site
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.performance.aircraft import engine_hours, flight_costs, fuel_burnt_l

_COLUMNS = {
    **{"route_id": "int64", "aircraft_id": "str", "unit": "int64", "sortie": "int64", "airfield_id": "str"},
    **dict.fromkeys(["length_km", "minutes", "fuel_l", "load_l", "cost"], "float64"),
    "product": "str",
    **dict.fromkeys(["spray_km", "turn_km", "ferry_km"], "float64"),
}


def routes_layer(
    block_graph: BlockGraph, flights: list[Flight], site: Site, calendar: Calendar, fuel_price: float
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
        hours = engine_hours(aircraft, length_km - ferry_km, ferry_km)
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
                "cost": sum(flight_costs(aircraft, hours, fuel_price)),
                "product": products[visits[0][0].patch.parcels[0]],
                "spray_km": spray_km,
                "turn_km": max(length_km - spray_km - ferry_km, 0.0),
                "ferry_km": ferry_km,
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
