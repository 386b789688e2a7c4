import pytest
import shapely

from otala_geo.errors import InputError
from otala_geo.progress import Progress
from otala_geo.regional.jobs.districts import frame_digest, split
from otala_geo.settings import Settings
from tests.support.projects import fields


def districts_of(parcels, attribute="district"):
    progress, notes = Progress(), []
    progress.note = notes.append
    settings = Settings(parcels=parcels, airfields="a.csv", fleet="f.csv", rate=10)
    return split(settings, attribute, progress), notes


def test_no_parcel_is_dropped_for_want_of_a_district():
    districts, notes = districts_of(fields(["north", None, "north ", " "]), "DISTRICT")
    assert {name: list(part["id"]) for name, part in districts.items()} == {
        "north": ["P0", "P2"],
        "no DISTRICT": ["P1", "P3"],
    }
    assert "Parcels with no DISTRICT (2)" in notes[0]


def test_an_empty_cell_neither_renames_nor_changes_the_other_districts():
    before, _ = districts_of(fields([7, 8]))
    after, _ = districts_of(fields([7, None]))
    assert frame_digest(before["7"]) == frame_digest(after["7"])


def test_the_digest_follows_shapes_attributes_and_crs():
    parcels = fields()
    changed = [
        parcels,
        parcels.set_geometry(parcels.translate(0.01)),
        parcels.assign(id=list("abcd")),
        parcels.set_crs(32633, allow_override=True),
        parcels.set_geometry([None, *parcels.geometry[1:]], crs=parcels.crs),
    ]
    assert len({frame_digest(frame) for frame in changed}) == len(changed)
    promoted = parcels.set_geometry([shapely.MultiPolygon([shape]) for shape in parcels.geometry], crs=32634)
    assert frame_digest(promoted) == frame_digest(parcels)


def test_ground_in_two_districts_is_reported():
    parcels = fields(["north", "south", "west"])
    parcels.loc[1, "geometry"] = parcels.translate(100).iloc[0]
    _, (note,) = districts_of(parcels)
    assert "overlap (north and south)" in note


def test_a_misspelt_attribute():
    with pytest.raises(InputError, match="Did you mean 'district'"):
        districts_of(fields(), "distrct")
