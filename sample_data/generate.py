"""Draws the synthetic sample district, and the corner of it that `otala init` hands out.

    python sample_data/generate.py

The land is laid out as the Vojvodina plain is: cadastral sections, each with its own bearing, are
divided by farm tracks into tables, and the tables into strips. A canal, roads and villages cut through.
"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import affinity

SAMPLE = Path(__file__).resolve().parent
STARTER = SAMPLE.parent / "otala_geo" / "cli" / "starter"
DRONE_STARTER = STARTER.with_name("starter_drone")
CRS = "EPSG:32634"
ORIGIN_M = (405_000, 5_048_000)  # every position below is in metres east and north of this
LAND = shapely.box(-1000, -1000, 19_000, 14_000)
SEED = 7
PARCELS = 245
STARTER_PARCELS = 16
TRACK_M = 10

# Each district's farms gather round one point.
DISTRICTS = {"north": (7800, 9900), "east": (14_200, 7600), "south": (10_600, 2700), "west": (3300, 4900)}
# A point in each cadastral section, and the section's turn from east in degrees.
SECTIONS = {
    (5000, 11_000): 24, (10_000, 10_500): -9, (15_000, 10_000): 38, (15_000, 5000): 33,
    (11_500, 2000): -17, (7500, 2500): 8, (2500, 3000): -28, (3000, 7000): -33,
}  # fmt: skip
VILLAGES = {"Village A": (8700, 6300, 12), "Village B": (2900, 9300, -30), "Village C": (14_900, 3300, 35)}
ROADS = (
    [(-1000, 11_400), (2900, 9300), (8700, 6300), (14_900, 3300), (19_000, 2300)],
    [(6900, -1000), (8700, 6300), (11_600, 14_000)],
)
CROPS = {
    "maize": 0.34,
    "wheat": 0.22,
    "soybean": 0.14,
    "sunflower": 0.14,
    "sugar beet": 0.1,
    "rapeseed": 0.06,
}
# The last figure is the cost of opening: little for a district's own farm strip, much for a central airfield.
AIRFIELDS = (
    ("A1", "North strip", 7200, 12_700, 60),
    ("A2", "East strip", 17_300, 8900, 50),
    ("A3", "Flying club", 11_100, 6700, 420),
    ("A4", "South strip", 10_200, -200, 45),
    ("A5", "West strip", 200, 4300, 40),
    ("A6", "Canal meadow", 6100, 5700, 260),
    ("A7", "Sugar mill", 13_400, 11_700, 120),
)


def canal() -> shapely.LineString:
    east = np.linspace(-1000, 19_000, 161)
    north = 1300 + 0.42 * east + 650 * np.sin(east / 1250) + 260 * np.sin(east / 520 + 1)
    return shapely.LineString(np.column_stack([east, north - 1700 * np.exp(-(((east - 8700) / 2200) ** 2))]))


def village(east: float, north: float, turn_deg: float) -> shapely.Polygon:
    """A grid of streets, with longer arms along its two main ones."""
    arms = [shapely.box(-x, -y, x, y) for x, y in ((520, 420), (800, 170), (190, 620))]
    return affinity.translate(affinity.rotate(shapely.union_all(arms), turn_deg), east, north)


def cuts(rng: np.random.Generator, start: float, end: float, least: float, most: float) -> np.ndarray:
    """Positions from start to end, at random steps of about least to most."""
    steps = rng.uniform(least, most, max(1, round(2 * (end - start) / (least + most))))
    return start + np.append(0, steps.cumsum()) * (end - start) / steps.sum()


def tables(rng: np.random.Generator) -> Iterator[shapely.Polygon]:
    """The ground between farm tracks, round (0, 0) and square to the axes."""
    for south, north in pairwise(cuts(rng, -8000, 8000, 620, 1150)):
        for west, east in pairwise(cuts(rng, -8000, 8000, 900, 1700)):
            yield shapely.box(west, south, east - TRACK_M, north - TRACK_M)


def fields_of(rng: np.random.Generator, table: shapely.Polygon) -> Iterator[shapely.Polygon]:
    west, south, east, north = table.bounds
    if rng.random() < 0.09 and east - west > north - south + 150:
        radius = (north - south) / 2
        yield shapely.Point(west + radius, south + radius).buffer(radius - 5, quad_segs=12)  # a centre pivot
        west += 2 * radius
    for left, right in pairwise(cuts(rng, west, east, *rng.choice([(110, 300), (200, 480), (380, 700)]))):
        strip = shapely.box(left, south, right - 3, north)
        luck = rng.random()
        if luck < 0.08 and right - left > 250:  # a farmstead by the track
            strip -= shapely.box(left + 60, south, left + 170, south + 130)
        elif luck < 0.14 and right - left > 300:  # a wet hollow
            strip -= affinity.scale(strip.centroid.buffer(45, quad_segs=4), 1, 1.9)
        yield strip


def farmland(rng: np.random.Generator) -> Iterator[tuple[shapely.Polygon, float]]:
    """Every field of the land, with a random number that it shares with the rest of its table."""
    taken = shapely.union_all(
        [
            canal().buffer(32),
            shapely.MultiLineString(ROADS).buffer(18),
            shapely.MultiPoint([airfield[2:4] for airfield in AIRFIELDS]).buffer(450, cap_style="square"),
            *(village(*place).buffer(420, join_style="mitre") for place in VILLAGES.values()),
        ]
    )
    cells = shapely.voronoi_polygons(shapely.MultiPoint(list(SECTIONS)), extend_to=LAND, ordered=True)
    for (centre, turn_deg), cell in zip(SECTIONS.items(), cells.geoms, strict=True):
        section = (cell & LAND).buffer(-TRACK_M) - taken
        for table in tables(rng):
            shared = rng.normal()
            for field in fields_of(rng, table):
                placed = affinity.translate(affinity.rotate(field, turn_deg, origin=(0, 0)), *centre)
                for part in shapely.get_parts(placed & section):
                    if part.area > 50_000 and part.area / part.length > 40:
                        yield part.simplify(2), shared


def parcels(rng: np.random.Generator) -> gpd.GeoDataFrame:
    """The fields under contract: most of those near a district's centre, and whole tables at a time."""
    fields, table_luck = map(np.array, zip(*farmland(rng), strict=True))
    middles = shapely.centroid(fields)
    distances_m = shapely.distance(middles[:, None], shapely.points(list(DISTRICTS.values())))
    remoteness = distances_m.min(axis=1) + 1000 * table_luck + rng.normal(0, 330, len(fields))
    chosen = np.sort(np.argsort(remoteness)[:PARCELS])
    chosen = chosen[np.argsort(distances_m[chosen].argmin(axis=1), kind="stable")]
    columns = {
        "id": [f"P{number:03}" for number in range(1, PARCELS + 1)],
        "district": np.array(list(DISTRICTS))[distances_m[chosen].argmin(axis=1)],
        "crop": rng.choice(list(CROPS), PARCELS, p=list(CROPS.values())),
    }
    return on_the_map(columns, fields[chosen])


def forecast() -> pd.DataFrame:
    """Six days, hour by hour: still dawns, warm and breezy afternoons, and a front with rain on Tuesday."""
    hours = np.arange(6 * 24)
    afternoon = np.cos((hours % 24 - 15) / 24 * 2 * np.pi)  # 1 at 15:00 and -1 at 03:00
    front = np.exp(-(((hours - 38) / 4) ** 2))
    heat = np.exp(-(((hours - 87) / 14) ** 2))
    columns = {
        "time": pd.date_range("2027-05-10", periods=len(hours), freq="h").strftime("%Y-%m-%d %H:%M"),
        "wind_kmh": 6 + 4.5 * afternoon + 14 * front,
        "wind_from_deg": np.interp(hours, [0, 30, 44, 72, 100, 144], [140, 190, 310, 350, 440, 500]) % 360,
        "temperature_c": 18 + 7 * afternoon - 5 * front + 7 * heat,
        "humidity_pct": 73 - 17 * afternoon + 30 * front - 12 * heat,
        "rain_mm": np.where(front > 0.7, 2 * front, 0),
    }
    return pd.DataFrame(columns).round(1).round({"wind_from_deg": 0, "humidity_pct": 0})


def on_the_map(columns: dict, shapes: list | np.ndarray) -> gpd.GeoDataFrame:
    placed = shapely.transform(shapes, lambda xy: (xy + ORIGIN_M).round(1))
    return gpd.GeoDataFrame(columns, geometry=placed, crs=CRS)


def write_geojson(frame: gpd.GeoDataFrame, path: Path) -> None:
    path.unlink(missing_ok=True)
    frame.to_crs(4326).to_file(path, RFC7946="YES", COORDINATE_PRECISION=6, DESCRIPTION="Synthetic data")


def write_airfields(rows: tuple, path: Path) -> None:
    ids, names, east, north, costs = zip(*rows, strict=True)
    frame = on_the_map({"id": ids, "name": names}, shapely.points(east, north)).to_crs(4326)
    table = frame.assign(latitude=frame.geometry.y, longitude=frame.geometry.x, activation_cost=costs)
    table.drop(columns="geometry").round(5).to_csv(path, index=False, lineterminator="\n")


def write_drone_starter(rng: np.random.Generator) -> None:
    """Narrow strips on both sides of a grid of farm tracks, which a main road passes."""

    def placed(shapes: list) -> gpd.GeoDataFrame:
        turned = [affinity.rotate(shape, 17, origin=(0, 0)) for shape in shapes]
        return on_the_map({"id": [f"F{number + 1}" for number in range(len(shapes))]}, turned)

    strips = [
        shapely.box(west + 1, south + 8, east - 1, south + rng.uniform(220, 380))
        for x, south in ((40, 0), (1250, 0), (640, 800), (1900, 800))
        for west, east in pairwise(cuts(rng, x, x + 330, 50, 110))
    ]
    write_geojson(placed(strips), DRONE_STARTER / "parcels.geojson")
    columns, rows = (0, 1200, 2400), (-500, 0, 800)
    ways = [([(x, y) for x in columns], "secondary" if y < 0 else "track") for y in rows]
    ways += [([(x, y) for y in rows], "unclassified") for x in columns]
    points = sorted({point for own, _ in ways for point in own})
    lonlat = shapely.get_coordinates(placed(list(shapely.points(points))).to_crs(4326).geometry.to_numpy())
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<!-- Synthetic: these roads do not exist. -->",
        '<osm version="0.6">',
    ]
    lines += [f'<node id="{n}" lon="{lon:.7f}" lat="{lat:.7f}"/>' for n, (lon, lat) in enumerate(lonlat, 1)]
    for number, (own, kind) in enumerate(ways, 1):
        nodes = "".join(f'<nd ref="{points.index(point) + 1}"/>' for point in own)
        lines.append(f'<way id="{number}">{nodes}<tag k="highway" v="{kind}"/></way>')
    (DRONE_STARTER / "roads.osm").write_text("\n".join([*lines, "</osm>", ""]), encoding="utf-8")


def main() -> None:
    fields = parcels(np.random.default_rng(SEED))
    fields.to_file(SAMPLE / "parcels.shp", DBF_DATE_LAST_UPDATE="2026-01-01")
    write_airfields(AIRFIELDS, SAMPLE / "airfields.csv")
    write_geojson(on_the_map({"name": ["Canal"], "buffer_m": [45]}, [canal()]), SAMPLE / "canal.geojson")
    by_kind = {"buffer_m": [250], "buffer_drone_m": [20]}
    write_geojson(on_the_map({"name": ["Canal"]} | by_kind, [canal()]), SAMPLE / "canal-by-kind.geojson")
    forecast().to_csv(SAMPLE / "forecast.csv", index=False, float_format="%g", lineterminator="\n")
    villages = [village(*place) for place in VILLAGES.values()]
    write_geojson(on_the_map({"name": list(VILLAGES)}, villages), SAMPLE / "villages.geojson")

    centre = shapely.Point(np.add(DISTRICTS["west"], ORIGIN_M))
    nearest = fields.distance(centre).nsmallest(STARTER_PARCELS).index.sort_values()
    write_geojson(fields.loc[nearest].drop(columns="district"), STARTER / "parcels.geojson")
    write_airfields(AIRFIELDS[4:6], STARTER / "airfields.csv")
    write_drone_starter(np.random.default_rng(SEED))


if __name__ == "__main__":
    main()
