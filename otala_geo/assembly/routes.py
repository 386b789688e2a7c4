"""The `routes` layer: what each sortie carries, burns and costs."""

from collections import Counter

import geopandas as gpd
import numpy as np
import pandas as pd

from otala_geo.assembly.flights import Flight, lines_of
from otala_geo.planning.network import Network

_COLUMNS = {
    **{"route_id": "int64", "aircraft_id": "str", "unit": "int64", "sortie": "int64", "airfield_id": "str"},
    **dict.fromkeys(["length_km", "minutes", "fuel_l", "load_l", "cost"], "float64"),
    "product": "str",
    **dict.fromkeys(["spray_km", "turn_km", "ferry_km"], "float64"),
}


def routes_layer(network: Network, flights: list[Flight]) -> gpd.GeoDataFrame:
    scene, graph = network.scene, network.graph
    products = scene.site.parcels["product"].to_numpy()
    flown: Counter[tuple[int, int]] = Counter()
    rows = []
    for route_id, flight in enumerate(flights, 1):
        kind, unit = flight.sortie.aircraft_type, flight.sortie.unit
        aircraft, layouts = scene.fleet[kind], [network.ways[way].layout for way in flight.sortie.ways]
        parcels = [layout.stretches.parcel[0] for layout in layouts]
        flown[kind, unit] += 1
        length_km, ferry_km = flight.length_m / 1000, flight.leg_m.sum() / 1000
        spray_km = sum(layout.spray_m.sum() for layout in layouts) / 1000
        hours = length_km / aircraft.speed_kmh
        rows.append(
            {
                "route_id": route_id,
                "aircraft_id": aircraft.id,
                "unit": unit,
                "sortie": flown[kind, unit],
                "airfield_id": graph.airfield_ids[flight.sortie.airfield],
                "length_km": length_km,
                "minutes": hours * 60,
                "fuel_l": hours * aircraft.burn_l_per_h,
                "load_l": np.dot([layout.load_m2 for layout in layouts], scene.rate_l_m2[parcels]),
                "cost": length_km * graph.fleet.rates["cost_per_km"][kind] + aircraft.sortie_cost,
                "product": products[parcels[0]],
                "spray_km": spray_km,
                "turn_km": max(length_km - spray_km - ferry_km, 0.0),
                "ferry_km": ferry_km,
            }
        )
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    return gpd.GeoDataFrame(
        table, geometry=lines_of([flight.xy for flight in flights]), crs=scene.site.parcels.crs
    )
