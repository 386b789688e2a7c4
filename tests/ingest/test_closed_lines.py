"""A closed line is an area, for parcels and zones alike."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.inputs import (
    EAST,
    IN_FEET,
    NORTH,
    UTM,
    box,
    hectares,
    kml,
    layer,
    notes,
    read,
    refusal,
    save,
    write,
    zipped,
)

FIELD, POND = box(0, 0, 400, 300), box(100, 100, 200, 200)


def path_round(area, gap_m=0):
    """A line along the area's edge that stops `gap_m` short of its start."""
    edge = shapely.LineString(area.exterior.coords)
    return shapely.LineString([*edge.coords[:-1], edge.interpolate(edge.length - gap_m)])


def mark(shape, tag="LineString"):
    places = layer(shape).to_crs(4326).get_coordinates().to_numpy()
    if tag == "gx:Track":
        inside = "".join(f"<gx:coord>{x} {y} 80</gx:coord>" for x, y in places)
    else:
        inside = f"<coordinates>{' '.join(f'{x},{y}' for x, y in places)}</coordinates>"
    if tag == "Polygon":
        inside = f"<outerBoundaryIs><LinearRing>{inside}</LinearRing></outerBoundaryIs>"
    return f"<Placemark><MultiGeometry><{tag}>{inside}</{tag}></MultiGeometry></Placemark>"


def folder(name, *marks):
    return f"<Folder><name>{name}</name>{''.join(marks)}</Folder>"


def assert_field_and_pond(site):
    assert hectares(site) == [12]
    assert site.zones.area.tolist() == pytest.approx([10_000], rel=2e-3)
    assert notes(site).count("a closed line was taken as") == 2


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".fgb", ".gdb", ".parquet"])
def test_a_nearly_closed_line_is_an_area_in_each_format(tmp_path, suffix):
    field = save(layer(path_round(FIELD, 4)).to_crs(4326), tmp_path / f"field{suffix}")
    pond = save(layer(path_round(POND, 4)), tmp_path / f"pond{suffix}")
    assert_field_and_pond(read(parcels=field, no_fly=pond))


@pytest.mark.parametrize("tag", ["LineString", "LinearRing", "gx:Track"])
def test_each_kind_of_kml_path_is_an_area(tmp_path, tag):
    field = write(tmp_path / "field.kml", kml(mark(path_round(FIELD), tag)))
    pond = write(tmp_path / "pond.kml", kml(mark(path_round(POND), tag)))
    assert_field_and_pond(read(parcels=field, no_spray=pond))


@settings(max_examples=12)
@given(st.sampled_from([10, 20, 100]), st.sampled_from([0, 1.8, 2.1, 3.7, 4.9, 5.1, 9]), st.booleans())
def test_ends_must_be_within_5_m_and_a_twentieth_of_the_length(side_m, gap_m, in_feet):
    line = path_round(box(50, 50, 50 + side_m, 50 + side_m), gap_m)
    zones = read(no_spray=layer(line).to_crs(IN_FEET if in_feet else 4326), no_spray_buffer=1, crs=UTM).zones
    is_area = zones.contains(shapely.Point(EAST + 50 + side_m / 2, NORTH + 50 + side_m / 2)).any()
    assert is_area == (gap_m <= min(5, line.length / 20))


def test_a_line_that_stays_open_is_explained():
    assert "ends are within 5 m" in refusal(parcels=layer(path_round(FIELD, 20)))
    assert "inside it is NOT a zone" in notes(read(no_spray=layer(path_round(POND, 20)), no_spray_buffer=5))


def test_a_record_of_several_lines_is_joined_and_its_inner_ring_is_a_hole():
    corners = FIELD.exterior.coords
    sides = [shapely.LineString(corners[n : n + 2]) for n in (2, 0, 3, 1)]
    assert hectares(read(parcels=layer(shapely.MultiLineString([*sides, path_round(POND)])))) == [11]


def test_a_line_that_traces_a_hole_does_not_fill_it():
    drawn = layer(shapely.GeometryCollection([FIELD - POND, path_round(POND)]))
    assert hectares(read(parcels=drawn)) == [11]
    assert read(no_spray=drawn).zones.area.sum() == pytest.approx(110_000, rel=2e-3)


@pytest.mark.parametrize("outside_m", [0, 30])
def test_a_ring_ditch_round_a_parcel_stays_a_line(outside_m):
    ditch = layer(path_round(FIELD.buffer(outside_m, join_style="mitre")))
    site = read(parcels=layer(FIELD), no_spray=ditch, no_spray_buffer=5, crs=UTM)
    assert not site.zones.intersects(POND).any()
    assert "kept as a line" in notes(site)
    assert "round a whole parcel is a line" in refusal(parcels=layer(FIELD), no_fly=ditch)


def test_a_pond_is_no_ring_ditch_round_itself_or_round_ground_of_rate_0():
    farm = layer(FIELD, path_round(POND), name=["field", "pond"])
    site = read(parcels=farm, no_spray=farm, no_spray_where="name = 'pond'")
    assert site.zones.area.tolist() == pytest.approx([10_000], rel=2e-3)
    assert "may be an obstacle" not in notes(site)
    parcels = layer(box(500, 0, 600, 100), POND, dose=[10, 0])
    assert len(read(parcels=parcels, rate_field="dose", no_spray=layer(path_round(FIELD))).zones) == 1


def test_a_line_with_a_tail_keeps_it():
    tail_end = (EAST + 300, NORTH + 100)
    line = shapely.LineString([tail_end, *POND.exterior.coords, tail_end])
    zone = read(no_spray=layer(line), no_spray_buffer=2, crs=UTM).zones.union_all()
    assert zone.contains(POND) and zone.contains(line)


def test_no_folder_is_passed_over_in_silence(tmp_path):
    folders = [
        folder("North", mark(box(0, 500, 100, 600).exterior, "Polygon")),
        folder("South", mark(path_round(FIELD))),
        folder("Tracks", mark(path_round(POND, 90))),
    ]
    farm = write(tmp_path / "farm.kml", kml(*folders))
    site = read(parcels=farm, layer="*")
    assert hectares(site) == [1, 12]
    assert "NOT read as parcels: Tracks (lines)." in notes(site)
    site = read(parcels=farm)
    assert hectares(site) == [1]
    assert (
        'South (lines), Tracks (lines). If some of the lines are closed field boundaries, --layer "*"'
        in notes(site)
    )
    assert hectares(read(parcels=write(farm, kml(*folders[1:])))) == [12]


def test_no_file_of_a_zip_is_passed_over_in_silence(tmp_path):
    field = save(layer(FIELD), tmp_path / "field.gpkg")
    names = ("a.gpkg", "more.json", "walk.gpx", "lost.dbf", "readme.txt", "a.qml")
    site = read(parcels=zipped(tmp_path / "all.zip", dict.fromkeys(names, field)))
    assert "NOT read: more.json, walk.gpx, lost.dbf." in notes(site)


def test_a_closed_line_is_filled_though_it_runs_far_beyond_the_job():
    shore = shapely.segmentize(path_round(box(-60_000, -60_000, 50, 60_000)), 5000)
    zones = read(no_spray=layer(shore), crs=UTM).zones
    assert np.array_equal(
        shapely.contains_xy(zones.union_all(), [EAST + 20, EAST + 80], NORTH), [True, False]
    )
