import bz2
import gzip

import osmium
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.errors import InputError
from otala_geo.ingest.osm.extract.opening import read_extract
from otala_geo.ingest.osm.layers import LAYER_NAMES, layers_of
from otala_geo.ingest.osm.tags import rules_for
from tests.support.osm import Extract, countryside, ring
from tests.support.plans import CRS


def as_pbf(path):
    target = path.with_suffix(".pbf")
    with osmium.SimpleWriter(target, header=osmium.FileProcessor(path).header) as writer:
        for element in osmium.FileProcessor(path):
            writer.add(element)
    return target


@pytest.fixture(params=["xml", "pbf"])
def read(request, tmp_path):
    def layers(extract):
        path = extract.write(tmp_path)
        return layers_of(read_extract(as_pbf(path) if request.param == "pbf" else path))

    return layers


def hectares(frame):
    return list((frame.to_crs(CRS).area / 1e4).round(2))


def test_each_feature_is_in_its_layer(read):
    layers = read(countryside())
    assert hectares(layers.farmland) == [17, 12]
    assert list(layers.farmland["crop"]) == ["", "wheat"]
    assert layers.water[["kind", "name", "width_m"]].to_numpy().tolist() == [
        ["water", "", 0],
        ["stream", "Jegrička", 4],
    ]
    assert list(layers.settlements["kind"]) == ["residential"]
    assert list(layers.hazards["kind"]) == ["mast", "power line"]
    (strip,) = layers.airstrips.to_crs(CRS).itertuples()
    assert (strip.kind, strip.name, strip.surface) == ("runway", "Čenej", "grass")
    assert strip.geometry.distance(shapely.Point(-1750, 200)) < 0.1
    assert layers.notes == ()
    assert layers.extent.contains(layers.hazards.union_all())


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress])
def test_the_content_and_not_the_name_gives_the_format(tmp_path, compress):
    path = tmp_path / "map"
    path.write_bytes(compress(countryside().xml()))
    layers = layers_of(read_extract(path))
    assert (len(layers.farmland), layers.date) == (2, "2024-05-01")


def test_what_a_cut_extract_loses_is_counted_and_what_is_left_is_used(read):
    extract = Extract()
    extract.way([(0, 0), (100, 0), (200, 0), (300, 0), (450, 0)], waterway="stream")
    field = extract.way(ring(200, 0, 500, 300), landuse="farmland")
    extract.relation([extract.way([(0, 900), (70, 900)]), 999], natural="water")
    extract.way([(200, 0), (9, 9)], power="line")
    extract.missing = {(200, 0)}
    layers = read(extract)
    assert list(layers.water.to_crs(CRS).length.round()) == [70, 250]
    assert layers.farmland.empty and layers.hazards.empty
    assert "2 water" in layers.notes[0] and "known part" in layers.notes[0]
    assert f"1 farmland, 1 hazards (w{field}, " in layers.notes[1] and "left out" in layers.notes[1]


def test_an_outline_that_does_not_close_is_reported(read):
    extract = Extract()
    closed, gapped = extract.way(ring(0, 0, 99, 99)), extract.way(ring(200, 0, 299, 99)[:-1])
    extract.relation([closed, gapped], landuse="farmland")
    extract.way([], natural="water")
    layers = read(extract)
    assert layers.farmland.empty
    assert "1 farmland, 1 water" in layers.notes[0]


@pytest.mark.parametrize("relation_tags", [{}, {"landuse": "farmland"}])
def test_tags_on_the_outer_way_do_not_fill_the_hole(read, relation_tags):
    extract = Extract()
    outer = extract.way(ring(0, 0, 300, 300), landuse="farmland")
    extract.relation([outer], [extract.way(ring(100, 100, 200, 200))], **relation_tags)
    assert hectares(read(extract).farmland) == [8]


def test_a_closed_ditch_is_a_line_and_a_tower_is_a_point(read):
    extract = Extract()
    extract.way(ring(0, 0, 300, 300), waterway="ditch", landuse="farmland")
    extract.way(ring(500, 0, 510, 10), man_made="tower", building="yes")
    layers = read(extract)
    shapes = [getattr(layers, name).geom_type.tolist() for name in LAYER_NAMES]
    assert shapes == [["Polygon"], ["LineString"], ["Polygon"], [], ["Point"], []]


def test_a_power_line_stands_for_its_poles(read):
    extract = Extract()
    extract.node((0, 0), power="pole")
    extract.node((0, 500), power="tower")
    extract.way([(0, 0), (90, 0)], power="minor_line")
    assert list(read(extract).hazards["kind"]) == ["pylon", "power line"]


def test_a_support_with_a_height_is_kept_beside_its_wire(read):
    extract = Extract()
    extract.node((0, 0), man_made="utility_pole")
    extract.node((90, 0), man_made="utility_pole", height="9")
    extract.way([(0, 0), (90, 0)], communication="line")
    found = read(extract).hazards[["kind", "height_m"]].fillna(-1).to_numpy().tolist()
    assert found == [["utility pole", 9], ["communication line", -1]]


def test_a_large_hazard_keeps_its_outline_and_a_crane_its_rail(read):
    extract = Extract()
    extract.way(ring(0, 0, 300, 20), man_made="silo")
    extract.way([(0, 500), (200, 500)], man_made="crane")
    layers = read(extract)
    assert (list(layers.hazards.to_crs(CRS).length.round()), layers.notes) == ([640, 200], ())


def test_a_reserve_may_be_a_boundary_relation(read):
    extract = Extract()
    halves = [extract.way(half) for half in (ring(0, 0, 300, 200)[:3], ring(0, 0, 300, 200)[2:])]
    extract.relation(halves, type="boundary", boundary="protected_area", leisure="nature_reserve")
    extract.relation(halves, type="boundary", place="village")
    layers = read(extract)
    assert (hectares(layers.sensitive), hectares(layers.settlements)) == ([6], [])


def test_an_aerodrome_is_a_candidate_only_without_a_runway(read):
    extract = Extract()
    extract.node((0, 0), aeroway="aerodrome", name="Bare")
    extract.node((100, 0), aeroway="helipad")
    extract.node((4000, 0), aeroway="heliport", name="Clinic")
    extract.node((4050, 0), aeroway="helipad")
    extract.node((-4000, 0), aeroway="airstrip", disused="yes")
    found = read(extract).airstrips[["kind", "name"]].to_numpy().tolist()
    assert found == [["aerodrome", "Bare"], ["helipad", "Bare"], ["helipad", "Clinic"]]


@pytest.mark.parametrize(
    ("tags", "kinds"),
    [
        ({"waterway": "stream", "tunnel": "culvert"}, []),
        ({"waterway": "ditch; drain", "tunnel": "no"}, ["ditch"]),
        ({"power": "line", "location": "underground"}, []),
        ({"building": "yes"}, ["building"]),
        ({"building": "shed"}, []),
        ({"building": "hut"}, ["building"]),
        ({"building": "silo"}, ["silo"]),
        *(({"man_made": kind}, [kind]) for kind in ("silo", "windpump", "crane", "beehive")),
        ({"man_made": "utility_pole"}, ["utility pole"]),
        ({"communication": "line"}, ["communication line"]),
        ({"telecom": "line", "location": "overhead"}, ["communication line"]),
        ({"communication": "line", "location": "underground"}, []),
        ({"communication": "line", "submarine": "yes"}, []),
        ({"power": "cable"}, []),
        ({"power": "cable", "location": "overhead"}, ["overhead cable"]),
        ({"landuse": "apiary"}, ["apiary"]),
        ({"man_made": "water_well"}, ["well"]),
        *(({"leisure": kind}, [kind]) for kind in ("playground", "pitch")),
        ({"tourism": "camp_site"}, ["camp site"]),
        ({"leisure": "nature_reserve", "natural": "wetland"}, ["wetland", "nature reserve"]),
        ({"boundary": "protected_area", "protect_class": "4"}, ["nature reserve"]),
        ({"boundary": "protected_area", "protect_class": "5"}, []),
        ({"place": "village", "boundary": "administrative"}, []),
        ({"landuse": "meadow"}, []),
    ],
)
def test_tags(tags, kinds):
    assert [rule.kind for rule in rules_for(tags)] == kinds


def test_an_element_deleted_in_an_editor_is_ignored(tmp_path):
    path = tmp_path / "edited.osm"
    mast = '<node id="-{}" lon="1" lat="2" {}><tag k="man_made" v="mast"/></node>'
    path.write_text("<osm>" + mast.format(1, 'action="delete"') + mast.format(2, "") + "</osm>")
    assert list(layers_of(read_extract(path)).hazards["osm_id"]) == ["n-2"]


WHOLE = countryside().xml()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\x00\x01 nonsense", "is not XML"),
        (WHOLE[:-200], "is cut short or damaged"),
        (gzip.compress(WHOLE)[:-200], "is cut short or damaged"),
        (b"BZh9 nonsense", "is cut short or damaged"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader\x18\x7f", "is cut short or damaged"),
        (countryside().xml("<remark>runtime error: Query timed out</remark>"), "Query timed out"),
        (b'<osm><node id="1" lon="1"/></osm>', "missing or wrong value on line 1"),
        (b'<osm><node id="1" lon="1" lat="99"/></osm>', "not on Earth"),
        (b"<OGRVRTDataSource><SrcDataSource>other.osm</SrcDataSource></OGRVRTDataSource>", "not <osm>"),
        (b'<!DOCTYPE osm [<!ENTITY e SYSTEM "other.osm">]><osm>&e;</osm>', "has a DOCTYPE"),
    ],
    ids=range(11),
)
def test_a_bad_extract_is_refused_by_name(tmp_path, content, cause):
    path = tmp_path / "bad.osm.pbf"
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"bad.osm.pbf .*{cause}"):
        read_extract(path)


def test_a_cut_pbf_is_refused(tmp_path):
    path = as_pbf(countryside().write(tmp_path))
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut short or damaged"):
        read_extract(path)


POINTS = st.lists(
    st.tuples(st.integers(0, 3), st.integers(0, 3)).map(lambda p: (p[0] * 90, p[1] * 90)), max_size=6
)


@given(st.lists(POINTS, min_size=1, max_size=4), st.integers(0, 4), POINTS)
def test_a_tangled_lake_is_kept_or_reported(tmp_path_factory, rings, outer_count, missing):
    extract = Extract()
    ways = [extract.way(points + points[:1]) for points in rings]
    extract.relation(ways[:outer_count], ways[outer_count:], natural="water")
    extract.missing = set(missing[:1])
    layers = layers_of(read_extract(extract.write(tmp_path_factory.mktemp("lake"))))
    assert layers.notes or layers.water.geom_type.tolist() in (["Polygon"], ["MultiPolygon"])
    assert layers.water.is_valid.all()
