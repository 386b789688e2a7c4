"""KML and KMZ: each folder is a layer.

GDAL is not used, as its builds differ in which KML driver they have, and one drops attributes.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
import pandas as pd
import shapely

from otala_geo.errors import InputError
from otala_geo.ingest.crs.transform import WGS84
from otala_geo.ingest.files.archive import members, open_zip
from otala_geo.ingest.files.paths import read_bytes
from otala_geo.ingest.files.text import decode
from otala_geo.ingest.files.vector.layer import Features, LoadedLayer, Reader, check_count
from otala_geo.ingest.limits import MAX_TEXT_BYTES
from otala_geo.ingest.shapes import as_shapes
from otala_geo.settings import is_text_encoding

DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
NUMERIC_TYPES = ("int", "uint", "short", "ushort", "float", "double")
WHOLE_NUMBER = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII)
DECIMAL_NUMBER = re.compile(r"-?(0|[1-9]\d{0,8})(\.0|\.\d{0,6}[1-9])?", re.ASCII)


@dataclass(frozen=True)
class _Placemark:
    number: int
    values: dict[str, str]
    shape: shapely.Geometry | None
    damaged: bool


def kml_layers(path: Path, origin: str, name: str, reader: Reader) -> list[LoadedLayer]:
    """A layer is named by its folders, as "Farm/North"; placemarks in none form the layer `name`."""
    folders: dict[str, list[_Placemark]] = {}
    types: dict[str, str] = {}
    count = 0
    for data in _documents(path, origin):
        root = _parse(data, origin, reader)
        types |= {field.get("name", ""): field.get("type", "") for field in root.iter("SimpleField")}
        if next(root.iter("NetworkLink"), None) is not None:
            reader.findings.note(f"{origin} has network links; only what is inside the file was read.")
        for folder, element in _placemarks(root):
            count += 1
            folders.setdefault(folder, []).append(_read_placemark(element, count))
    layers = []
    names = dict.fromkeys(
        ["name", *(name for own in folders.values() for mark in own for name in mark.values)]
    )
    for folder, placemarks in folders.items():
        attributes = _attributes(placemarks, types)
        if len(folders) > 1 and "folder" not in attributes:
            attributes["folder"] = folder
        features = Features(
            f"{origin} (folder {folder})" if folder and len(folders) > 1 else origin,
            attributes,
            as_shapes([placemark.shape for placemark in placemarks]),
            WGS84,
            np.array([placemark.number for placemark in placemarks]),
            np.array([placemark.damaged for placemark in placemarks]),
        )
        layers.append(LoadedLayer(folder or name, features, tuple(names)))
    return layers


def _documents(path: Path, origin: str) -> list[bytes]:
    data = read_bytes(path, origin, MAX_TEXT_BYTES, "Save it as a GeoPackage.")
    if not data.startswith(b"PK"):
        return [data]
    with open_zip(path, origin, MAX_TEXT_BYTES) as archive:
        return [
            archive.read(member) for name, member in members(archive).items() if name.suffix.lower() == ".kml"
        ]


def _parse(data: bytes, origin: str, reader: Reader) -> Element:
    """Prefixes are cut off, not resolved: programs often use one that they have not declared."""

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{origin} declares XML entities, which are never expanded. Export it again.")

    check_count(data.count(b"</Placemark>"), origin)
    declared = match[1].decode() if (match := DECLARED_ENCODING.match(data)) else "utf-8"
    is_legacy = is_text_encoding(declared) and not declared.lower().startswith("utf")
    text = decode(data, origin, reader.encoding or (declared if is_legacy else None), reader.findings)
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, values: builder.start(tag.rpartition(":")[2], values)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(text.strip("\0\x1a \t\r\n"), True)
    except expat.ExpatError as error:
        raise InputError(f"{origin} is not valid KML ({error}). Mend it there, or export it again.") from None
    root = builder.close()
    if root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError(f"{origin} is XML but not KML: it starts with <{root.tag}>.")
    return root


def _placemarks(root: Element) -> Iterator[tuple[str, Element]]:
    """Each placemark in the file's order, with the path of its folder."""
    pending = [("", root, False)]
    while pending:
        folder, element, nested = pending.pop()
        if element.tag == "Placemark":
            yield folder, element
        elif element.tag in ("kml", "Document", "Folder"):
            name = element.findtext("name", "").strip()
            if name and (nested or element.tag == "Folder"):  # the outermost document is the file itself
                folder = f"{folder}/{name}" if folder else name
            pending += [(folder, child, element.tag != "kml") for child in reversed(element)]


def _read_placemark(element: Element, number: int) -> _Placemark:
    values = {tag: element.findtext(tag, "") for tag in ("name", "description")}
    values |= {data.get("name", ""): data.findtext("value", "") for data in element.iter("Data")}
    values |= {data.get("name", ""): data.text or "" for data in element.iter("SimpleData")}
    values = {name: value.strip() for name, value in values.items() if value.strip()}
    edges = {ring for polygon in element.iter("Polygon") for ring in polygon.iter("LinearRing")}
    try:
        parts = [
            *map(_polygon, element.iter("Polygon")),
            *(shapely.linestrings(_coordinates(line)) for line in element.iter("LineString")),
            *(
                shapely.linestrings(_coordinates(ring))
                for ring in element.iter("LinearRing")
                if ring not in edges
            ),
            *map(_track, element.iter("Track")),
            *(shapely.points(_coordinates(point)[0]) for point in element.iter("Point")),
        ]
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        return _Placemark(number, values, None, damaged=True)
    shape = shapely.GeometryCollection(parts) if len(parts) > 1 else next(iter(parts), None)
    return _Placemark(number, values, shape, damaged=False)


def _polygon(element: Element) -> shapely.Polygon:
    (shell,) = map(_coordinates, element.findall("outerBoundaryIs/LinearRing"))
    return shapely.Polygon(
        shell, [_coordinates(ring) for ring in element.findall("innerBoundaryIs/LinearRing")]
    )


def _track(element: Element) -> shapely.Geometry:
    """A gx:Track, as Google Earth and GPS apps record one. An empty `coord` marks a gap in the fixes."""
    fixes = [fix[:2] for coord in element.iter("coord") if (fix := (coord.text or "").split())]
    points = np.array(fixes, dtype=float)
    return shapely.linestrings(points) if len(points) > 1 else shapely.points(points[0])


def _coordinates(element: Element) -> np.ndarray:
    text = element.findtext("coordinates", "")
    if ", " in text or " ," in text:
        text = ",".join(piece.strip() for piece in text.split(","))
    corners = [corner.split(",") for corner in text.split()]
    if not corners or any(len(corner) not in (2, 3) for corner in corners):
        raise ValueError("not longitude,latitude[,height]")
    return np.array([corner[:2] for corner in corners], dtype=float)


def _attributes(placemarks: list[_Placemark], types: dict[str, str]) -> pd.DataFrame:
    """KML holds only text. It becomes numbers where its schema says so, or where no digit would change."""
    frame = pd.DataFrame([placemark.values for placemark in placemarks], dtype=object)
    for name in frame.columns.difference(["name", "description"]):
        cells = [cell if isinstance(cell, str) else None for cell in frame[name]]
        filled = list(filter(None, cells))
        kind = types.get(name)
        if kind not in (None, *NUMERIC_TYPES):
            continue
        if kind not in ("float", "double") and all(map(WHOLE_NUMBER.fullmatch, filled)):
            frame[name] = pd.array([cell and int(cell) for cell in cells], dtype="Int64")
        elif kind or all(map(DECIMAL_NUMBER.fullmatch, filled)):
            numbers = pd.to_numeric(frame[name], errors="coerce")
            if numbers.count() == len(filled):
                frame[name] = numbers
    return frame.infer_objects()
