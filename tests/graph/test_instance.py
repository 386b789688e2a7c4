import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from otala_geo.errors import InputError
from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.instance import parse_instance, read_instance
from otala_geo.graph.instance_writer import write_instance
from otala_geo.progress import Progress
from tests.support.exhaustive import line_instance, random_instance


def faults_of(path, content):
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    with pytest.raises(InputError) as caught:
        read_instance(path)
    assert all(fault.startswith(str(path)) for fault in caught.value.faults)
    return caught.value.faults


def all_arcs_km(graph):
    tails, heads = np.nonzero(graph.ways.aircraft_type[:, None] == graph.ways.aircraft_type)
    return arcs_km(graph.ways, graph.arcs, tails.copy(), heads.copy())


def test_ways_are_numbered_by_type_and_keep_their_index_in_the_file():
    instance = line_instance((3, 10), (7, 10), fuel_l=50, burn_l_per_km=2)
    instance["aircraft"].append({"id": "u", "count": 1, "hopper_l": 5, "burn_l_per_km": 1})
    instance["parcels"][0]["ways"].insert(
        0, {"entry": [0, 4], "exit": [3, 4], "length_km": 9, "aircraft": "u"}
    )
    instance["forbidden_arcs"] = [{"from": ["1", 0], "to": ["0", 1]}]
    graph = parse_instance(instance)
    assert graph.ways.label.tolist() == [1, 0, 0, 1, 0] and graph.ways.first.tolist() == [
        [0, 1, 2],
        [2, 4, 5],
    ]
    assert (graph.out_km[0, 2], graph.home_km[0, 2], *graph.fleet.rates["range_km"]) == (4, 5, 25, math.inf)
    tails, heads = np.array([0, 1, 4, 4]), np.array([1, 0, 2, 3])
    assert arcs_km(graph.ways, graph.arcs, tails, heads) == pytest.approx(
        [4, math.inf, math.hypot(7, 4), math.inf]
    )


def test_all_faults_are_named_together(tmp_path):
    instance = line_instance((1, -5), (2, 10), (3, 10), count=1.5, airfields=["Z"], max_hours=2)
    instance["aircraft"][0]["fuel"] = 10
    instance["parcels"][1] |= {"id": "2"}
    instance["parcels"][2]["ways"][0] |= {"entry": [1, math.nan], "aircraft": "glider"}
    instance["forbidden_arcs"] = [{"from": ["0", 1], "to": ["9", 0]}]
    del instance["fuel_price"]
    expected = [
        "fuel_price is missing",
        "aircraft[0].count (id 't') is 1.5",
        "parcels[0].demand_l (id '0') is -5, but it should be greater than or equal to 0",
        "parcels[2].ways[0].entry[1] (id '2') is nan",
        "did you mean 'fuel_l'",
        "the id '2' 2 times",
        "aircraft[0].airfields names 'Z'",
        "max_hours but no speed_kmh",
        "names 'glider'",
        "names way 1 of '0'",
        "forbidden_arcs[0].to names '9'",
    ]
    faults = faults_of(tmp_path / "bad.json", instance)
    assert [text for text, fault in zip(expected, faults, strict=True) if text not in fault] == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is not JSON"),
        (b'{"a": 1,\n}', "line 2"),
        (b"\xff\xd8\xff\xe0 a picture", "is not text"),
        (b"[" * 100_000, "too deep"),
        (b'{"a": 1, "a": 2}', "'a' stands twice"),
        (b"[]", "should be an object"),
        (b'{"format": "otala-instance/2"}', "otala-instance/1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_instance_is_refused_with_its_cause(tmp_path, content, cause):
    assert cause in faults_of(tmp_path / "bad.json", content)[0]


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    for path in (tmp_path / "none.json", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            read_instance(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_byte_order_marks_and_whole_numbers_as_ids_are_read(tmp_path, encoding):
    instance = line_instance((1, 10), count=2.0)
    instance["parcels"][0]["id"] = 7
    (tmp_path / "one.json").write_text(json.dumps(instance), encoding)
    assert read_instance(tmp_path / "one.json").block_ids == ("7",)


def test_other_keys_are_ignored_with_a_note():
    progress, notes = Progress(), []
    progress.note = notes.append
    parse_instance(line_instance((1, 10), pilot="none"), progress=progress)
    assert len(notes) == 1 and "'pilot'" in notes[0]


@pytest.mark.parametrize("seed", range(15))
def test_a_written_graph_reads_back_the_same(tmp_path, seed):
    instance = random_instance(seed)
    graph = parse_instance(instance)
    write_instance(graph, tmp_path / "copy.json", instance["fuel_price"])
    copy = read_instance(tmp_path / "copy.json")
    timed = np.isfinite(graph.fleet.max_hours)
    rates = graph.fleet.rates.copy()
    rates["hours_per_km"] *= timed
    for before, after in zip(graph.fleet._replace(rates=rates), copy.fleet, strict=True):
        np.testing.assert_allclose(after.tolist(), before.tolist())
    np.testing.assert_allclose(all_arcs_km(copy), all_arcs_km(graph))
    for part in (
        lambda g: g.out_km,
        lambda g: g.ways.length_km,
        lambda g: g.load_l[g.ways.aircraft_type, g.ways.block],
    ):
        np.testing.assert_allclose(part(copy), part(graph))


ODD = st.sampled_from(
    [-1, 0, 10**30, 1e308, 1e-320, math.inf, math.nan, True, None, "", "p0", "\ud800", "\0"]
)
ANYTHING = st.recursive(
    ODD, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("id"), inner), max_leaves=4
)


def places(node):
    for key in range(len(node)) if isinstance(node, list) else node if isinstance(node, dict) else ():
        yield node, key
        yield from places(node[key])


def read_or_refuse(path, content):
    path.write_bytes(content)
    try:
        graph = read_instance(path)
    except InputError as error:
        assert error.faults and str(error).encode()
    else:
        assert np.isfinite(graph.out_km).all() and not np.isnan(graph.fleet.rates["range_km"]).any()
        assert json.dumps([graph.name, graph.block_ids, graph.airfield_ids], ensure_ascii=False).encode()


@settings(max_examples=300)
@given(
    seed=st.integers(0, 20),
    edits=st.lists(st.tuples(st.integers(0, 10**6), st.booleans(), ANYTHING), min_size=1, max_size=2),
)
@pytest.mark.filterwarnings("error")
def test_fuzzed_values_raise_only_input_errors(tmp_path_factory, seed, edits):
    instance = random_instance(seed, parcels=2)
    for pick, delete, value in edits:
        everywhere = list(places(instance))
        node, key = everywhere[pick % len(everywhere)]
        if delete:
            del node[key]
        else:
            node[key] = value
    read_or_refuse(tmp_path_factory.getbasetemp() / "fuzzed.json", json.dumps(instance).encode())


@settings(max_examples=150)
@given(start=st.integers(0, 700), length=st.integers(0, 30), patch=st.binary(max_size=4))
def test_fuzzed_bytes_raise_only_input_errors(tmp_path_factory, start, length, patch):
    content = json.dumps(random_instance(3, parcels=2)).encode()
    read_or_refuse(
        tmp_path_factory.getbasetemp() / "fuzzed.json", content[:start] + patch + content[start + length :]
    )
