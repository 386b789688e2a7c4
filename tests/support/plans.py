"""A small plan built by hand, with every layer and summary key, that can be flown and adds up.

Three sorties from the airfield "home", near Novi Sad: the aeroplane sprays parcel 001 and then 002 and
003; the helicopter sprays 004. Parcel 005 is untreated and 006 is skipped.
"""

import dataclasses
import math
from datetime import timedelta
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.label import Label
from otala_geo.domain.plan import Plan

CRS = "+proj=tmerc +lat_0=45.3 +lon_0=19.8 +k=1 +x_0=0 +y_0=0 +datum=WGS84 +units=m +no_defs"
RATE_L_HA, FUEL_PRICE, HOME = 20.0, 1.5, (0.0, 0.0)
FLEET = (
    Aircraft("plane", 2, 600, 400, 180, 200, 20, 100, turnaround_min=10, sortie_cost=25, hourly_cost=300),
    Aircraft("heli", 1, 300, 150, 90, 100, 10, 0, max_hours=6, reserve_min=20, turnaround_min=5),
)
# Each field is 1,000 m from west to east. Its id, its south-west corner, and its height in metres.
FIELDS = {"001": (1000, 0, 200), "002": (1000, 600, 120), "003": (1000, 1200, 120), "004": (1000, -700, 60)}
SORTIES = ((FLEET[0], 1, ["001"]), (FLEET[0], 2, ["002", "003"]), (FLEET[1], 1, ["004"]))


def small_plan(start=None):
    """The plan. With `start`, a time with a zone, its routes have take-off and landing times."""
    routes, passes, blocks, ferries = [], [], [], []
    for route_id, (aircraft, sortie, ids) in enumerate(SORTIES, 1):
        flights = [_block_flight(parcel_id, aircraft) for parcel_id in ids]
        legs = _ferry_legs([points for points, _ in flights], aircraft.turn_radius_m)
        own = {"route_id": route_id, "aircraft_id": aircraft.id, "unit": 1}
        for seq, leg in enumerate(map(shapely.LineString, legs), 1):
            ferries.append({"route_id": route_id, "seq": seq} | own | _measured(leg))
        sprayed = []
        for seq, (parcel_id, (points, lines)) in enumerate(zip(ids, flights, strict=True), 1):
            blocks.append(_block_row(len(blocks) + 1, route_id, seq, parcel_id, points, len(lines)))
            for line in lines:
                sprayed.append(line)
                row = {"route_id": route_id, "seq": len(sprayed), "parcel_id": parcel_id}
                passes.append(row | {"swath_m": float(aircraft.swath_m), "block_id": len(blocks)})
                passes[-1]["geometry"] = line
        parts = [part for leg, (points, _) in zip(legs, flights, strict=False) for part in (leg, points)]
        line = shapely.remove_repeated_points(shapely.LineString(np.vstack([*parts, legs[-1]])), 1e-6)
        row = own | {"sortie": sortie, "airfield_id": "home"}
        routes.append(row | _route_figures(aircraft, line, ids, sprayed, legs))
    routes = _frame(routes)
    if start is not None:
        routes = _timed(routes, start)
    parcels = _parcels()
    return Plan(
        parcels=parcels,
        airfields=_airfields(),
        routes=routes,
        passes=_frame(passes),
        blocks=_frame(blocks),
        ferries=_frame(ferries),
        zones=_zones(),
        hazards=_hazards(),
        fleet=_fleet_frame(),
        summary=_summary(parcels, routes),
    )


def clock_plan(start="2027-06-01T06:00+02:00", takeoffs_min=(0, 40, 70), **settings):
    """The plan as if made on the clock, with its take-offs so many minutes after the start.

    The summary's figures hold for one day of flying.
    """
    plan, first = small_plan(), pd.Timestamp(start)
    takeoff = pd.Series(first + pd.to_timedelta(takeoffs_min, unit="min"))
    landing = takeoff + pd.to_timedelta(plan.routes["minutes"], unit="min").dt.round("s")
    blocks = plan.blocks.copy()
    ferry_km = blocks.merge(plan.ferries, on=["route_id", "seq"])["length_km_y"]
    left_km = (ferry_km + blocks["length_km"]).groupby(blocks["route_id"]).cumsum()
    speed_kmh = np.array([SORTIES[route_id - 1][0].speed_kmh for route_id in blocks["route_id"]])
    took_off = takeoff[blocks["route_id"] - 1].reset_index(drop=True).dt.tz_convert("UTC")
    for column, km in (("start", left_km - blocks["length_km"]), ("end", left_km)):
        blocks[column] = took_off + pd.to_timedelta(km / speed_kmh, unit="h").dt.round("s")
    summary = plan.summary | {
        "settings": plan.summary["settings"] | {"start": start} | settings,
        "finish": landing.max().isoformat(),
        "finish_bound": (first + timedelta(minutes=10)).isoformat(),
        "days": 1,
        "working_hours": (landing.max() - first) / timedelta(hours=1),
        "bound_working_hours": 10 / 60,
        "overnight": {},
    }
    routes = _frame(plan.routes.assign(takeoff=takeoff, landing=landing))
    return dataclasses.replace(plan, routes=routes, blocks=blocks, summary=summary)


def with_move(plan, start=None):
    """The plan with the aeroplane coming from the airfield "far" before its first sortie."""
    line = shapely.LineString([(-1800, -200), HOME])
    hours = line.length / 1000 / 200
    move = {"aircraft_id": "plane", "unit": 1, "before_sortie": 1, "from_id": "far", "to_id": "home"}
    move |= {"mode": "air", "minutes": 60 * hours + 5, "fuel_l": 180 * hours, "energy_kwh": 0.0}
    move["cost"] = (180 * FUEL_PRICE + 300) * hours + 25 + 40
    if start is not None:
        move |= {
            "start": pd.Timestamp(start),
            "end": pd.Timestamp(start) + timedelta(minutes=move["minutes"]),
        }
    return dataclasses.replace(
        summarised(plan, cost=plan.cost + move["cost"], move_cost=move["cost"], moves=1),
        moves=_frame([move | _measured(line)]),
        fleet=plan.fleet.assign(moves_by=["air", ""], move_min=5.0, move_cost=40.0),
    )


def labelled(plan, **limits):
    """The plan with a label for its one product."""
    label = dataclasses.asdict(Label("", **limits))
    return dataclasses.replace(plan, labels=pd.DataFrame([label]).replace(math.inf, math.nan))


def forecast(start="2027-06-01T06:00+02:00", rows=6, minutes=30, **columns):
    """As `Plan.weather`: mild and dry, with a wind from the north. A column is one value, or one a row."""
    time = pd.date_range(pd.Timestamp(start).tz_convert("UTC"), periods=rows, freq=f"{minutes}min")
    mild = {
        "wind_kmh": 10.0,
        "wind_from_deg": 0.0,
        "temperature_c": 20.0,
        "humidity_pct": 60.0,
        "rain_mm": 0.0,
    }
    return pd.DataFrame({"time": time, "until": time + timedelta(minutes=minutes)} | mild | columns)


def with_zones(plan, *shapes, kind="no_spray", **columns):
    """The plan with these zones in place of its own."""
    return dataclasses.replace(plan, zones=_frame({"kind": kind, **columns, "geometry": list(shapes)}))


def summarised(plan, **figures):
    return dataclasses.replace(plan, summary=plan.summary | figures)


def plan_without_routes():
    """A plan in which nothing could be flown. It has no zones or hazards either."""
    plan = small_plan()
    flown = plan.parcels["status"] == "treated"
    parcels = plan.parcels.copy()
    parcels.loc[flown, ["status", "reason", "coverage"]] = ["untreated", "out of every aircraft's range", 0.0]
    names = ("routes", "passes", "blocks", "ferries", "zones", "hazards")
    empty = {name: getattr(plan, name).iloc[:0] for name in names}
    summary = _summary(parcels, empty["routes"]) | {"status": "infeasible"}
    airfields = plan.airfields.assign(active=False)
    return dataclasses.replace(plan, parcels=parcels, airfields=airfields, summary=summary, **empty)


def edited(plan, layer, row, column, value):
    """The plan with one cell changed, as a GIS might leave it. A new column is empty in the other rows."""
    frame = getattr(plan, layer).copy()
    if column != "geometry":
        frame[column] = frame[column].astype(object) if column in frame else None
    frame.loc[row, column] = value
    return dataclasses.replace(plan, **{layer: frame})


def write_fleet_csv(path):
    """The plan's fleet as a fleet file."""
    _fleet_frame().to_csv(path, index=False)
    return path


def _frame(rows):
    frame = gpd.GeoDataFrame(rows, crs=CRS)
    return frame[[*frame.columns.drop("geometry"), "geometry"]]


def _measured(line):
    return {"length_km": line.length / 1000, "geometry": line}


def _field(parcel_id):
    x, y, height = FIELDS[parcel_id]
    return shapely.box(x, y, x + 1000, y + height)


def _arc(centre, radius, start, sweep):
    angles = start + np.linspace(0, sweep, math.ceil(abs(sweep) / math.radians(9)) + 1)
    return np.asarray(centre) + radius * np.column_stack([np.cos(angles), np.sin(angles)])


def _turn(start, end, outward, radius):
    """From one pass's end to a more northerly one's start. `outward` is 1 in the east, -1 in the west."""
    across = end[1] - start[1]
    if radius == 0:
        return np.array([start, end])
    if across >= 2 * radius:
        arcs = [_arc((0, radius), radius, -math.pi / 2, math.pi / 2)]
        arcs.append(_arc((0, across - radius), radius, 0, math.pi / 2))
    else:
        away = math.acos((radius + across / 2) / (2 * radius))
        bulb = (2 * radius * math.sin(away), across / 2)
        arcs = [
            _arc((0, -radius), radius, math.pi / 2, -away),
            _arc(bulb, radius, -math.pi / 2 - away, math.pi + 2 * away),
            _arc((0, across + radius), radius, -math.pi / 2 + away, -away),
        ]
    return np.asarray(start) + np.vstack(arcs) * (outward, 1)


def _block_flight(parcel_id, aircraft):
    """Back and forth from the south-west corner to the north-west one: the points, and the passes."""
    x, y, height = FIELDS[parcel_id]
    points, lines = [], []
    for index in range(int(height / aircraft.swath_m)):
        north = y + (index + 0.5) * aircraft.swath_m
        outward = 1 if index % 2 else -1
        ends = [(x, north), (x + 1000, north)][::-outward]
        if lines:
            points.extend(_turn(points[-1], ends[0], outward, aircraft.turn_radius_m))
        points.extend(ends)
        lines.append(shapely.LineString(ends))
    return np.array(points), lines


def _from_home(point, radius):
    """Straight from the airfield, then a right turn that ends at `point` heading east."""
    if radius == 0:
        return np.array([HOME, point])
    centre = (point[0], point[1] - radius)
    sweep = math.atan2(centre[1], centre[0]) + math.asin(radius / math.hypot(*centre))
    return np.vstack([HOME, _arc(centre, radius, math.pi / 2 + sweep, -sweep)])


def _ferry_legs(flights, radius):
    between = [_turn(a[-1], b[0], -1, radius) for a, b in pairwise(flights)]
    return [_from_home(flights[0][0], radius), *between, _from_home(flights[-1][-1], radius)[::-1]]


def _block_row(block_id, route_id, seq, parcel_id, points, passes):
    ground = _field(parcel_id)
    return {
        "block_id": block_id,
        "route_id": route_id,
        "seq": seq,
        "parcel_ids": parcel_id,
        "pattern": "back-and-forth",
        "heading_deg": 90.0,
        "entry_corner": "SW",
        "passes": passes,
        "area_ha": ground.area / 1e4,
        "load_l": ground.area / 1e4 * RATE_L_HA,
        "length_km": shapely.LineString(points).length / 1000,
        "hazards": "power line" if parcel_id == "001" else "",
        "geometry": ground,
    }


def _route_figures(aircraft, line, ids, sprayed, legs):
    length_km = line.length / 1000
    hours = length_km / aircraft.speed_kmh
    spray_km = sum(stretch.length for stretch in sprayed) / 1000
    ferry_km = sum(shapely.LineString(leg).length for leg in legs) / 1000
    return {
        "length_km": length_km,
        "minutes": hours * 60,
        "fuel_l": hours * aircraft.burn_l_per_h,
        "load_l": sum(_field(parcel_id).area for parcel_id in ids) / 1e4 * RATE_L_HA,
        "cost": length_km / aircraft.speed_kmh * (aircraft.burn_l_per_h * FUEL_PRICE + aircraft.hourly_cost)
        + aircraft.sortie_cost,
        "product": "",
        "spray_km": spray_km,
        "turn_km": length_km - spray_km - ferry_km,
        "ferry_km": ferry_km,
        "geometry": line,
    }


def _timed(routes, start):
    flying = pd.to_timedelta((routes["minutes"] * 60).round(), unit="s")
    second = flying[0] + timedelta(minutes=FLEET[0].turnaround_min)
    takeoff = pd.Series([pd.Timestamp(start) + wait for wait in (timedelta(0), second, timedelta(0))])
    return _frame(routes.assign(takeoff=takeoff, landing=takeoff + flying))


def _parcels():
    shapes = [*map(_field, FIELDS), shapely.box(-1500, 900, -1100, 1200), shapely.box(-900, -700, -500, -400)]
    area_ha = shapely.area(shapes) / 1e4
    rate = np.array([RATE_L_HA] * 5 + [0.0])
    return _frame(
        {
            "parcel_id": [*FIELDS, "005", "006"],
            "status": ["treated"] * 4 + ["untreated", "skipped"],
            "reason": [""] * 4 + ["no aircraft may fly it", "its rate is 0"],
            "area_ha": area_ha,
            "rate_l_ha": rate,
            "demand_l": area_ha * rate,
            "coverage": [1.0] * 4 + [0.0] * 2,
            "product": "",
            "crop": ["wheat", "maize", "maize", "šećerna repa", "wheat", "fallow"],
            "geometry": shapes,
        }
    )


def _airfields():
    return _frame(
        {
            "airfield_id": ["home", "far"],
            "name": ["Home strip", "Far strip"],
            "active": [True, False],
            "activation_cost": [100.0, 250.0],
            "geometry": shapely.points([HOME, (-1800, -200)]),
        }
    )


def _zones():
    shapes = [shapely.Point(-600, 500).buffer(150), shapely.box(2600, 300, 3000, 900)]
    kinds = {"kind": ["no_spray", "no_fly"], "source": ["pond", "village"], "buffer_m": [10.0, 0.0]}
    return _frame(kinds | {"ceiling_m": float("nan"), "aircraft_kind": None, "geometry": shapes})


def _hazards():
    shapes = [shapely.LineString([(600, 290), (2500, 270)]), shapely.Point(-300, 1100)]
    return _frame(
        {
            "kind": ["power line", "mast"],
            "name": ["", "Radio mast"],
            "height_m": [np.nan, 45.0],
            "geometry": shapes,
        }
    )


def _fleet_frame():
    fleet = pd.DataFrame([dataclasses.asdict(aircraft) for aircraft in FLEET]).assign(airfields="")
    numbers = fleet.select_dtypes("number").columns.drop("count")
    return fleet.astype(dict.fromkeys(numbers, float)).replace(math.inf, math.nan)


def _summary(parcels, routes):
    total = {name: float(routes[name].sum()) for name in routes.select_dtypes("float")}
    by_plane = routes[routes["aircraft_id"] == "plane"]
    activation = 100.0 if len(routes) else 0.0
    treated_ha = float((parcels["area_ha"] * parcels["coverage"]).sum())
    statuses = ("treated", "partial", "untreated", "skipped")
    return {
        "format_version": 1,
        "version": "1.0.0",
        "status": "partial",
        "solver": "search",
        "seed": 0,
        "cost": activation + total["cost"],
        "lower_bound": None,
        "gap": None,
        "fuel_price": FUEL_PRICE,
        "activation_cost": activation,
        "fuel_cost": total["fuel_l"] * FUEL_PRICE,
        "sortie_cost": float(len(by_plane) * FLEET[0].sortie_cost),
        "hourly_cost": float(by_plane["minutes"].sum() / 60 * FLEET[0].hourly_cost),
        "airfields": ["home"] if len(routes) else [],
        "sorties": len(routes),
        "parcels": len(parcels),
        **{status: int((parcels["status"] == status).sum()) for status in statuses},
        "treated_ha": treated_ha,
        "load_l": total["load_l"],
        "fuel_l": total["fuel_l"],
        "flight_hours": total["minutes"] / 60,
        "flown_km": total["length_km"],
        **{name: total[name] for name in ("spray_km", "turn_km", "ferry_km")},
        "products": {"": {"sorties": len(routes), "treated_ha": treated_ha, "load_l": total["load_l"]}},
        "notes": ["Parcel 006 has a rate of 0, and is skipped."],
        "units": "metric",
        "settings": {"rate": RATE_L_HA, "edge": "centre", "pattern": "back-and-forth", "join_gap": 0.0},
    }
