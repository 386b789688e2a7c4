"""Satloc and Agras files, read back by readers of the tests' own."""

import dataclasses

import numpy as np
import pytest
import rasterio
import shapely

from otala_geo.errors import InputError, OutputError
from tests.support.exported import export, oddly_named_plan
from tests.support.guidance import agras_field, agras_prescription, apart_m, satloc_ground
from tests.support.plans import CRS, plan_without_routes, small_plan

PLACES = [
    CRS,
    *(f"+proj=tmerc +lat_0={lat} +lon_0={lon} +datum=WGS84" for lat, lon in ((-12, -46), (-17, 179.99))),
]


def awkward_plan(crs=CRS):
    """Route 2 has a block with holes and an island, and another that lies in one of those holes.

    Route 1 has a spike and a sliver.
    """
    plan = small_plan()
    ring = (
        shapely.box(1000, 600, 1300, 900)
        - shapely.box(1050, 650, 1200, 850)
        - shapely.Point(1250, 700).buffer(9)
    )
    shapes = plan.blocks.geometry.copy()
    shapes[1] = ring | shapely.box(1070, 670, 1100, 700) | shapely.box(1400, 600, 1460, 640)
    shapes[0] |= shapely.box(1500, 200, 1500.02, 230) | shapely.box(1600, 210, 1640, 210.03)
    shapes[2] = shapely.Point(1140, 780).buffer(40)
    plan = dataclasses.replace(plan, blocks=plan.blocks.set_geometry(shapes))
    layers = {
        name: getattr(plan, name).set_crs(crs, allow_override=True) for name in ("routes", "blocks", "passes")
    }
    return dataclasses.replace(plan, **layers)


def files_in(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


@pytest.mark.parametrize("crs", PLACES)
def test_a_satloc_job_holds_its_sorties_ground(tmp_path, crs):
    plan = awkward_plan(crs)
    export(plan, "satloc", tmp_path)
    assert sorted(files_in(tmp_path)) == ["001.job", "002.job", "003.job", "otala-satloc.txt"]
    for route_id, blocks in plan.blocks.groupby("route_id"):
        assert apart_m(satloc_ground(tmp_path / f"00{route_id}.job", crs), blocks.union_all()) < 0.5


def test_the_measure_sees_a_shift_and_a_lost_hole():
    field = shapely.box(0, 0, 100, 100)
    assert apart_m(field, shapely.box(0.6, 0, 100.6, 100)) == pytest.approx(0.6, abs=0.03)
    assert apart_m(field, field - shapely.box(5, 5, 7, 7)) == pytest.approx(2, abs=0.03)


def test_routes_past_999_go_into_a_folder(tmp_path):
    plan = small_plan()
    layers = {
        name: getattr(plan, name).replace({"route_id": {3: 1002}}) for name in ("routes", "blocks", "passes")
    }
    warnings = export(dataclasses.replace(plan, **layers), "satloc", tmp_path).warnings
    assert "folder 1000" in warnings[-1] and {"002.job", "1000/002.job"} < set(files_in(tmp_path))
    export(plan, "satloc", tmp_path)
    assert not (tmp_path / "1000").exists()


@pytest.mark.parametrize("crs", PLACES)
def test_agras_fields_hold_each_blocks_ground(tmp_path, crs):
    plan = awkward_plan(crs)
    warnings = export(plan, "agras", tmp_path, height=2.5, units="us").warnings
    for block in plan.blocks.itertuples():
        paths = sorted(tmp_path.glob(f"DJI/Shapefile/00{block.route_id}_*_block-{block.seq}*.shp"))
        shapes, attributes = zip(*(agras_field(path, crs) for path in paths), strict=True)
        assert apart_m(shapely.union_all(shapes), block.geometry) < 0.5
        swath_m = 10 if block.route_id == 3 else 20
        assert list(attributes) == [
            {"height": 2.5, "line_space": swath_m, "name": path.stem} for path in paths
        ]
        for path, shape in zip(paths, shapes, strict=True):
            rates, x, y = agras_prescription(tmp_path / "DJI" / "Rx" / f"{path.stem}.tif", crs)
            assert rates.max() == 20 and (rates[shapely.contains_xy(shape.buffer(-0.05), x, y)] == 20).all()
            assert not rates[~shapely.contains_xy(shape.buffer(0.5), x, y)].any()
    assert "in L/ha" in "".join(warnings) and "holes" in "".join(warnings)


def test_a_prescription_follows_the_rate_of_each_pass(tmp_path):
    plan = small_plan()
    middles = plan.passes.centroid.y
    rates_l_ha = np.where(middles < -670, 8.5, np.where(middles < -650, np.nan, 30))
    export(
        dataclasses.replace(plan, passes=plan.passes.assign(rate_l_ha=rates_l_ha)),
        "agras",
        tmp_path,
        height=3,
    )
    (path,) = tmp_path.glob("DJI/Rx/003_*.tif")
    rates, _, y = agras_prescription(path, CRS)
    for south, north, rate in ((-700, -670, 8.5), (-670, -650, 20), (-650, -640, 30)):
        assert set(rates[(y > south + 0.5) & (y < north - 0.5)]) == {0, rate}

    world = [float(line) for line in path.with_suffix(".tfw").read_text().split()]
    with rasterio.open(path) as raster:
        assert (raster.crs.to_epsg(), raster.dtypes, raster.nodata) == (4326, ("float32",), None)
        assert raster.xy(0, 0) == pytest.approx(world[4:], abs=1e-10)


def test_agras_takes_the_fleets_height_or_asks_for_one(tmp_path):
    plan = small_plan()
    plan = dataclasses.replace(plan, fleet=plan.fleet.assign(spray_height_m=[0, 4.0]))
    with pytest.raises(InputError, match=r"Give --height.* for plane\."):
        export(plan, "agras", tmp_path / "card", height=None)
    assert not list(tmp_path.iterdir())
    export(
        dataclasses.replace(plan, fleet=plan.fleet.assign(spray_height_m=4.0)), "agras", tmp_path, height=None
    )
    assert agras_field(next(tmp_path.rglob("*.shp")), CRS)[1]["height"] == 4


@pytest.mark.parametrize("name", ["satloc", "agras"])
def test_another_plan_replaces_the_files_and_leaves_the_users_own(tmp_path, name):
    export(oddly_named_plan(), name, tmp_path / "card")
    own = tmp_path / "card" / ("DJI/Shapefile/orchard.shp" if name == "agras" else "777.job")
    own.write_text("mine")
    export(small_plan(), name, tmp_path / "card")
    export(small_plan(), name, tmp_path / "fresh")
    assert set(files_in(tmp_path / "card")) == {
        *files_in(tmp_path / "fresh"),
        own.relative_to(tmp_path / "card").as_posix(),
    }
    export(plan_without_routes(), name, tmp_path / "card")
    assert len(files_in(tmp_path / "card")) == 2


@pytest.mark.parametrize(("name", "pattern"), [("satloc", "002.job"), ("agras", "002*.tfw")])
def test_an_edited_file_stops_the_export(tmp_path, name, pattern):
    export(small_plan(), name, tmp_path)
    next(tmp_path.rglob(pattern)).write_text("edited")
    before = files_in(tmp_path)
    with pytest.raises(InputError, match="edited since"):
        export(small_plan(), name, tmp_path)
    assert files_in(tmp_path) == before


def test_a_file_in_the_place_of_a_subfolder_is_kept(tmp_path):
    (tmp_path / "DJI").write_text("mine")
    with pytest.raises(OutputError):
        export(small_plan(), "agras", tmp_path, height=3)
    assert files_in(tmp_path) == {"DJI": b"mine"}
