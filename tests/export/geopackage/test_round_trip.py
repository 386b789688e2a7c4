import datetime as dt
from dataclasses import replace
from decimal import Decimal

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.domain.plan import LABEL_COLUMNS, WEATHER_COLUMNS
from otala_geo.errors import InputError
from otala_geo.export.geopackage import read_plan, write_plan
from otala_geo.export.geopackage.summary import summary_from, summary_table
from tests.support.layers import assert_same_plan, sql
from tests.support.plans import plan_without_routes, small_plan

BELGRADE = pd.Timestamp("2026-10-25 01:50", tz="Europe/Belgrade")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.gpkg"


@pytest.mark.parametrize("start", [None, BELGRADE, pd.Timestamp("2026-05-04 06:00-03:30")])
def test_a_plan_comes_back_whole(path, start):
    plan = small_plan(start)
    found = read_plan(write_plan(plan, path))
    assert_same_plan(found, plan)
    if start:
        assert found.routes["takeoff"][0].isoformat() == start.isoformat()
        assert found.routes["takeoff"].dt.tz == start.tz


def test_labels_weather_and_downwind_ground_come_back(path):
    plan = small_plan(BELGRADE)
    hours = pd.date_range("2026-10-25", periods=3, freq="h", tz="UTC", unit="ms")
    figures = {"wind_kmh": [4.5, 0], "wind_from_deg": [270.0, np.nan], "rain_mm": [0, 0.1]}
    plan = replace(
        plan,
        routes=plan.routes.assign(provisional=True, water_l=np.nan)[
            [*plan.routes.columns.drop("geometry"), "provisional", "water_l", "geometry"]
        ],
        labels=pd.DataFrame([{"product": "", "max_wind_kmh": 16.0}]).reindex(columns=LABEL_COLUMNS),
        weather=pd.DataFrame({"time": hours[:2], "until": hours[1:]} | figures).reindex(
            columns=WEATHER_COLUMNS
        ),
        downwind=plan.blocks.assign(buffer_m=50.0)[["block_id", "route_id", "buffer_m", "geometry"]],
    )
    assert_same_plan(read_plan(write_plan(plan, path)), plan)


def test_a_plan_with_no_routes_keeps_its_layers_and_columns(path):
    plan = plan_without_routes()
    assert_same_plan(read_plan(write_plan(plan, path)), plan)
    layers = dict(pyogrio.list_layers(path).tolist())
    assert layers["routes"] == "LineString"
    assert not {"zones", "products", "weather", "downwind"} & set(layers)


def test_times_are_stored_in_utc_with_the_local_time_beside(path):
    write_plan(small_plan(BELGRADE), path)
    assert sql(path, "SELECT takeoff, takeoff_local, time_zone FROM routes")[0] == (
        "2026-10-24T23:50:00.000Z",
        "2026-10-25 01:50:00",
        "Europe/Belgrade",
    )


def test_parcels_may_mix_polygons_multipolygons_and_nothing(path):
    plan = small_plan()
    two = shapely.MultiPolygon([shapely.box(0, 0, 1, 1), shapely.box(2, 2, 3, 3)])
    plan.parcels.loc[4:, "geometry"] = gpd.GeoSeries([two, None], index=[4, 5], crs=plan.parcels.crs)
    found = read_plan(write_plan(plan, path))
    assert_same_plan(found, plan)
    assert found.parcels.geometry[5] is None


def test_attributes_of_every_type_and_name_are_unharmed(path):
    def column(*values, dtype=None):
        return pd.Series([*values, *[None] * (6 - len(values))], dtype=dtype)

    kept = {
        "fid": pd.Series([7] * 6),
        "_rowid_": pd.Series(range(6, 0, -1)),
        "GEOM": column("007", "", "žito 小麦"),
        'say "when"; --': column("x"),
        "cadastre": column(2**63 - 1, -(2**53) - 1, dtype="Int64"),
        "organic": column(True, False, dtype="boolean"),
        "flag": pd.Series([True, False] * 3),
        "yield": column(0.1, np.inf, 1e-300, dtype="float64"),
        "photo": column(b"\0\xff", b""),
        "sown": pd.to_datetime(column("2026-04-01")),
        "seen": pd.to_datetime(column("2026-04-01 10:20:30.123456")),
        "takeoff": pd.to_datetime(column("2026-04-01 10:20+02:00"), utc=True),
        "nothing": column(dtype="float64"),
    }
    changed = {
        "class": (column("a", "b", dtype="category"), ["a", "b"]),
        "day": (column(dt.date(2026, 4, 1), dt.date(1, 1, 1)), ["2026-04-01", "0001-01-01"]),
        "hour": (column(dt.time(6, 30), dt.time(7)), ["06:30:00", "07:00:00"]),
        "tags": (column(np.array([1, 2]), {"é": [None]}), ["[1, 2]", '{"é": [null]}']),
        "price": (column(Decimal("0.10"), Decimal(2)), ["0.10", "2"]),
        "huge": (column(2**64, 1, dtype=object), ["18446744073709551616", "1"]),
        "mixed": (column("a", 1), ["a", "1"]),
    }
    plan = small_plan()
    parcels = plan.parcels.assign(**kept, **{name: given for name, (given, _) in changed.items()})
    found = read_plan(write_plan(replace(plan, parcels=parcels.set_axis(range(6, 0, -1))), path)).parcels
    assert list(found.columns.drop("geometry")) == list(parcels.columns.drop("geometry"))
    for name, expected in kept.items():
        pd.testing.assert_series_equal(found[name], expected, check_names=False, check_exact=True)
    for name, (_, expected) in changed.items():
        assert sql(path, f"SELECT {name} FROM parcels LIMIT 3") == [*zip(expected), (None,)]
    info = pyogrio.read_info(path, layer="parcels")
    assert dict(zip(info["fields"], info["dtypes"], strict=True))["sown"] == "datetime64[D]"


def test_the_summary_is_plain_text_to_other_readers(stored):
    text = dict(sql(stored, "SELECT key, value FROM summary"))
    expected = {"format_version": "1", "solver": "search", "fuel_price": "1.5", "lower_bound": None}
    assert expected.items() <= text.items()
    assert text["airfields"] == '["home"]'


scalars = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(allow_nan=False, allow_infinity=False),
    st.text(),
    st.sampled_from(["1", "1.0", "null", "true", "NaN", '"x"', "[]", " 2 ", ""]),
)


@given(st.dictionaries(st.text(), st.recursive(scalars, st.lists, max_leaves=4)))
def test_any_summary_comes_back_with_its_types(summary):
    assert repr(summary_from(summary_table(summary).itertuples(index=False))) == repr(summary)


@pytest.mark.parametrize("name", ["Fields!/plan.gpkg", "a #1 100%/šećer & 小麦's.GPKG", "x.zip/-p;q.gpkg"])
def test_any_file_name_will_do(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).parent.mkdir()
    assert_same_plan(read_plan(write_plan(small_plan(), name)), small_plan())
    assert [file for file in tmp_path.rglob("*") if file.is_file()] == [tmp_path / name]


def test_reading_leaves_no_trace_even_in_wal_mode(stored):
    sql(stored, "PRAGMA journal_mode = WAL")
    assert read_plan(stored).cost == small_plan().cost
    assert list(stored.parent.iterdir()) == [stored]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ("UPDATE summary SET value = '2' WHERE key = 'format_version'", "format 2.*Upgrade otala"),
        ("DELETE FROM summary WHERE key = 'format_version'", "not a plan written by otala"),
        ("DROP TABLE summary", "not a plan written by otala"),
        ("DROP TABLE passes", "no layer passes"),
        ("ALTER TABLE fleet DROP COLUMN hopper_l", "fleet has no column hopper_l"),
        ("DELETE FROM summary WHERE key = 'cost'", "summary has no cost"),
    ],
)
def test_an_altered_file_is_refused_with_its_cause(stored, edit, cause):
    sql(stored, edit)
    with pytest.raises(InputError, match=cause):
        read_plan(stored)


def test_other_files_are_refused_with_their_cause(path, stored_bytes):
    with pytest.raises(InputError, match=r"Cannot read .*No such file"):
        read_plan(path)
    path.write_text("id,latitude\n")
    with pytest.raises(InputError, match="not a GeoPackage"):
        read_plan(path)
    for size in range(100, len(stored_bytes) - 4096, len(stored_bytes) // 7):
        path.write_bytes(stored_bytes[:size])
        with pytest.raises(InputError, match="cannot be read as a plan"):
            read_plan(path)


def test_a_pass_that_has_lost_its_line_is_still_written(path):
    plan = small_plan()
    plan.passes.loc[plan.passes.index[0], "geometry"] = None
    plan.passes.loc[plan.passes.index[-1], "geometry"] = None
    found = read_plan(write_plan(plan, path)).passes
    assert found.geometry.isna().tolist() == plan.passes.geometry.isna().tolist()
