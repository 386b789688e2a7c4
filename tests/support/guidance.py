"""Readers of Satloc and Agras files, byte by byte. They share no code or library with the exporters."""

import re
import struct
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import Transformer

_VERTEX = re.compile(r"\t(-?\d{1,2}\.\d{6}) (-?\d{1,3}\.\d{6})")


@cache
def _from_wgs84(crs):
    return Transformer.from_crs(4326, crs, always_xy=True)


def _projected(positions, crs):
    ring = np.column_stack(_from_wgs84(crs).transform(*np.transpose(positions)))
    assert len(ring) >= 4 and (ring[0] == ring[-1]).all()
    return shapely.Polygon(ring)


def satloc_ground(path, crs):
    """All that is included, less all that is excluded."""
    *lines, end = path.read_bytes().decode("ascii").split("\r\n")
    assert end == "" and re.fullmatch(rf"\.JOB {path.stem} \S+", lines[0]) and lines[1] == ".VERSION 2"
    assert re.fullmatch(r"\d{3}\.job", path.name)
    starts = [number for number, line in enumerate(lines) if line.startswith(".POL")]
    assert starts[0] == 2
    rings = {"\tINC": [], "\tEXC": []}
    for number, (start, stop) in enumerate(zip(starts, [*starts[1:], None], strict=True), 1):
        heading, kind, *vertices = lines[start:stop]
        assert re.fullmatch(rf"\.POL {number} \d+", heading)
        positions = np.array([_VERTEX.fullmatch(line).groups()[::-1] for line in vertices], dtype=float)
        assert (abs(positions) <= (180, 90)).all()
        rings[kind].append(shapely.make_valid(_projected(positions, crs)))
    return shapely.union_all(rings["\tINC"]).difference(shapely.union_all(rings["\tEXC"]))


def agras_field(path, crs):
    """The one polygon of a shapefile, and its attributes."""
    data = path.read_bytes()
    (words,) = struct.unpack_from(">i", data, 104)
    kind, parts, points = struct.unpack_from("<i32xii", data, 108)
    assert kind == 5 and len(data) == 108 + 2 * words
    assert (
        "WGS_1984" in path.with_suffix(".prj").read_text()
        and "PROJCS" not in path.with_suffix(".prj").read_text()
    )
    positions = np.frombuffer(data, "<f8", 2 * points, 152 + 4 * parts).reshape(-1, 2)
    outer, *holes = (
        _projected(ring, crs) for ring in np.split(positions, np.frombuffer(data, "<i4", parts, 152)[1:])
    )
    assert not outer.exterior.is_ccw and all(hole.exterior.is_ccw for hole in holes)

    table = path.with_suffix(".dbf").read_bytes()
    rows, at = struct.unpack_from("<IH", table, 4)
    assert rows == 1 and path.with_suffix(".cpg").read_text() == "UTF-8"
    attributes, cell = {}, at + 1
    for name, kind, size in struct.iter_unpack("11sc4xB15x", table[32 : at - 1]):
        text = table[cell : cell + size].decode().strip()
        attributes[name.rstrip(b"\0").decode()] = text if kind == b"C" else float(text)
        cell += size
    return shapely.make_valid(shapely.Polygon(outer.exterior, [hole.exterior for hole in holes])), attributes


class Prescription(NamedTuple):
    """Each pixel's rate, and its centre in the CRS asked for."""

    rates: np.ndarray
    x: np.ndarray
    y: np.ndarray


def agras_prescription(path, crs):
    """Placed by its world file."""
    data = path.read_bytes()
    order, first = struct.unpack_from("<4sI", data)
    assert order == b"II*\0"
    tags = {}
    for entry in range(first + 2, first + 2 + 12 * struct.unpack_from("<H", data, first)[0], 12):
        tag, kind, count, offset = struct.unpack_from("<HHII", data, entry)
        layout = f"<{count}" + {2: "s", 3: "H", 4: "I", 12: "d"}[kind]
        tags[tag] = struct.unpack_from(layout, data, offset if struct.calcsize(layout) > 4 else entry + 8)
    # One uncompressed band of 32-bit floats, with no value for "no data".
    assert (tags[258], tags[259], tags[339], tags.get(277, (1,))) == (
        (32,),
        (1,),
        (3,),
        (1,),
    ) and 42113 not in tags
    pixels = b"".join(data[at : at + size] for at, size in zip(tags[273], tags[279], strict=True))
    rates = np.frombuffer(pixels, "<f4").reshape(*tags[257], *tags[256])
    across, turn, skew, down, west, north = map(float, path.with_suffix(".tfw").read_text().split())
    assert turn == skew == 0 and down < 0
    rows, columns = np.indices(rates.shape)
    centres = _from_wgs84(crs).transform(west + across * columns, north + down * rows)
    return Prescription(rates, *centres)


def apart_m(found, ground):
    """How far a corner of either lies from the other, or the middle of what only one of them holds."""
    odd = shapely.get_parts(shapely.symmetric_difference(found, ground))
    odd = odd[~shapely.is_empty(shapely.buffer(odd, -0.05, quad_segs=1))]  # thinner ones are slow to measure
    widths_m = 2 * shapely.length(shapely.maximum_inscribed_circle(odd, 0.01))
    corners = [
        shapely.distance(shapely.points(shapely.get_coordinates(a)), b)
        for a, b in ((found, ground), (ground, found))
    ]
    return max([*widths_m, *np.concatenate(corners)])
