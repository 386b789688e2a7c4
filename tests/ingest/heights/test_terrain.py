import numpy as np
import pyproj
import pytest
import rasterio

from otala_geo.errors import InputError
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.heights.terrain import read_terrain
from tests.support.hills import CORNER, CRS, planned, write_terrain

POINTS = np.random.default_rng(0).uniform(-900, 900, (200, 2))
SQUARE = (-1200, -1200, 1200, 1200)


def slope(x, y):
    return 500 + 0.1 * x - 0.05 * y


def read(*paths, unit=None):
    findings = Findings()
    terrain = read_terrain(paths, unit, pyproj.CRS(CRS), CORNER, findings)
    return terrain.elevation_m(POINTS + CORNER), " ".join([*findings.notes, *terrain.notes()])


def test_a_folder_of_tiles_has_no_seam(tmp_path):
    write_terrain(tmp_path / "west.tif", slope, (-1200, -1200, 0, 1200))
    write_terrain(tmp_path / "east.tif", slope, (0, -1200, 1200, 1200))
    assert read(tmp_path)[0] == pytest.approx(slope(*POINTS.T), abs=1e-3)


def test_a_grid_in_degrees_is_read_in_its_place(tmp_path):
    longitude, latitude = np.meshgrid(np.arange(19.8, 19.9, 5e-4), np.arange(45.63, 45.57, -5e-4))
    x, y = pyproj.Transformer.from_crs(4326, CRS, always_xy=True).transform(longitude, latitude)
    z = slope(x - CORNER[0], y - CORNER[1])
    place = rasterio.Affine(5e-4, 0, 19.8 - 2.5e-4, 0, -5e-4, 45.63 + 2.5e-4)
    with rasterio.open(
        tmp_path / "t.tif", "w", "GTiff", *z.shape[::-1], 1, "EPSG:4326", place, z.dtype
    ) as raster:
        raster.write(z, 1)
    assert read(tmp_path / "t.tif")[0] == pytest.approx(slope(*POINTS.T), abs=0.01)


def test_feet_are_converted_and_named(tmp_path):
    path = write_terrain(tmp_path / "feet.tif", lambda x, y: slope(x, y) / 0.3048, SQUARE)
    assert "If it is in feet" in read(path)[1]
    assert read(path, unit="ft")[0] == pytest.approx(slope(*POINTS.T), abs=1e-3)
    with rasterio.open(path, "r+") as raster:
        raster.units = ["ft"]
    z_m, notes = read(path)
    assert (z_m == pytest.approx(slope(*POINTS.T), abs=1e-3), "read as feet" in notes) == (True, True)


def test_a_void_is_named_and_never_taken_as_low(tmp_path):
    def holed(x, y):
        return np.where(np.hypot(x, y) < 200, -32768, slope(x, y))

    z_m, notes = read(write_terrain(tmp_path / "void.tif", holed, SQUARE))
    assert (z_m >= slope(*POINTS.T) - 1e-3).all()
    assert "has voids" in notes


@pytest.mark.parametrize(
    ("profile", "words"),
    [({"bounds": (0, 0, 600, 600)}, "does not cover"), ({"crs": None}, "does not say where it lies")],
)
def test_terrain_that_cannot_serve_is_refused(tmp_path, profile, words):
    with pytest.raises(InputError, match=words):
        read(write_terrain(tmp_path / "t.tif", slope, **profile))


def test_a_damaged_raster_is_named(tmp_path):
    path = write_terrain(tmp_path / "cut.tif", slope, SQUARE)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match=r"cut\.tif cannot be read"):
        read(path)


def test_terrain_must_cover_the_ferries_too(tmp_path):
    with pytest.raises(InputError, match="Add a tile for latitude"):
        planned(terrain=write_terrain(tmp_path / "t.tif", slope, SQUARE))
