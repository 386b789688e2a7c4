import pytest

from otala_geo.errors import InputError
from otala_geo.ingest.site import read_site
from otala_geo.progress import Progress
from otala_geo.settings import Settings
from tests.support.projects import write_project

HEADER = "  CURRENCY DATE = 01/01/27\n    LATITUDE     LONGITUDE\nOAS#      V CO ST CITY\n---------\n"


def record(name, feet, place="45 36 00.00N 019 51 00.00E"):
    return f"{name:9} O XX XX {'NOWHERE':16} {place} {'TOWER':18} 1 {feet:>5} 00900 R 1 A N\n"


@pytest.fixture
def read(tmp_path):
    write_project(tmp_path)

    def read(name, text):
        (tmp_path / name).write_text(text)
        inputs = {key: tmp_path / f"{key}.csv" for key in ("airfields", "fleet")}
        settings = Settings(parcels=tmp_path / "parcels.gpkg", rate=10, obstacles=tmp_path / name, **inputs)
        return read_site(settings, Progress())

    return read


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "faa.dat",
            HEADER
            + record("01-000001", "00100")
            + record("01-000002", "00300", "33 00 00.00N 080 00 00.00W"),
        ),
        ("faa.csv", "OAS,LATDEC,LONDEC,TYPE,AGL\n01-000001,45.6,19.85,TOWER,100\n"),
        ("own.csv", "name;kind;latitude;longitude;height_ft\n01-000001;tower;45,6;19,85;100\n"),
    ],
)
def test_each_form_gives_the_same_obstacle(read, name, text):
    site = read(name, text)
    (mast,) = site.hazards.to_crs(4326).itertuples()
    assert (mast.name, mast.kind, mast.height_m) == ("01-000001", "tower", pytest.approx(30.48))
    assert mast.geometry.coords[0] == pytest.approx((19.85, 45.6))
    assert site.zones["ceiling_m"].tolist() == pytest.approx([60.48])


@pytest.mark.parametrize("feet", ["", "00000"])
def test_an_unknown_height_is_listed_and_closes_the_sky_above(read, feet):
    site = read("faa.dat", HEADER + record("01-000001", feet))
    assert site.zones["ceiling_m"].isna().tolist() == [True]
    assert any("not known" in note and "01-000001" in note for note in site.notes)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("faa.dat", HEADER + record("01-000001", "00100")[:70], "line 5"),
        ("own.csv", "latitude,longitude,height_m\n45.6,19.85,tall\n", "row 2"),
    ],
)
def test_an_obstacle_that_cannot_be_read_is_a_fault(read, name, text, words):
    with pytest.raises(InputError, match=words):
        read(name, text)


def test_a_file_for_another_region_is_noted(read):
    assert any("NO obstacle" in note for note in read("own.csv", "lat,lon,height_m\n19.85,45.6,40\n").notes)
