"""Vetting a GeoJSON file before GDAL sees it."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import numpy as np

from otala_geo.errors import InputError
from otala_geo.ingest.files.paths import read_bytes
from otala_geo.ingest.files.text import decode
from otala_geo.ingest.files.vector.gdal import Dataset
from otala_geo.ingest.files.vector.layer import Reader
from otala_geo.ingest.findings import listed
from otala_geo.ingest.limits import MAX_TEXT_BYTES

GEOJSON_TYPES = ("Feature", "Point", "LineString", "Polygon", "Multi", "GeometryCollection")
COORDINATES = re.compile(
    r'(?<!\\)("coordinates"\s*:\s*)(\[(?:[\s\[\],0-9.eE+-]++|"[\s0-9.,eE+-]++"(?!\s*:))*+)'
)
QUOTED_NUMBER = re.compile(r'"\s*(-?(?:0|[1-9][0-9]*))(?:[.,]([0-9]+))?([eE][+-]?[0-9]+)?\s*"')


@dataclass
class _Survey:
    """Sees each JSON object once and keeps only its type, so that the file is never held as a tree."""

    origin: str
    ids: list[Any] = field(default_factory=list)
    drawn: list[bool] = field(default_factory=list)

    def __call__(self, pairs: list[tuple[str, Any]]) -> tuple[str, ...]:
        types = tuple(str(value) for name, value in pairs if name.lower().partition("\0")[0] == "type")
        for name, value in pairs:
            is_crs = name.lower().startswith("crs") and isinstance(value, tuple)
            if is_crs and any(
                kind.lower().startswith(("link", "url")) for kind in value
            ):  # GDAL would fetch it
                raise InputError(
                    f"{self.origin} gives its CRS as a link, and links are never followed. "
                    'Remove its "crs" member, and name the CRS with --parcels-crs.'
                )
        members = dict(pairs)
        if "FeatureCollection" in types and isinstance(features := members.get("features"), list):
            # GDAL would pass over these without a word.
            if odd := [number for number, feature in enumerate(features, 1) if feature != ("Feature",)]:
                raise InputError(
                    f'{self.origin}: feature {listed(odd)} lacks "type": "Feature". Mend it there.'
                )
        elif "Feature" in types and "geometry" in members:
            self.ids.append(members.get("id"))
            self.drawn.append(members["geometry"] is not None)
        return types


def _unquoted(coordinates: re.Match[str]) -> str:
    """Web forms and spreadsheets' macros write numbers as text, which GDAL takes for no shape at all."""
    numbers = QUOTED_NUMBER.sub(lambda parts: f"{parts[1]}.{parts[2] or 0}{parts[3] or ''}", coordinates[2])
    return coordinates[1] + numbers


def stage_geojson(path: Path, origin: str, reader: Reader) -> Dataset:
    """A UTF-8 copy that is known to be JSON and to link to nothing."""
    data = read_bytes(path, origin, MAX_TEXT_BYTES, "Save it as a GeoPackage.")
    text = decode(data, origin, reader.encoding, reader.findings).rstrip("\0\x1a")
    del data
    text = COORDINATES.sub(_unquoted, text)
    survey = _Survey(origin)
    try:
        top = json.loads(text, object_pairs_hook=survey, parse_float=len, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{origin} is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. "
            "Mend it there, or export it again."
        ) from None
    except (RecursionError, ValueError):
        top = None
    if not (isinstance(top, tuple) and any(kind.startswith(GEOJSON_TYPES) for kind in top)):
        raise InputError(f"{origin} is JSON but not GeoJSON. Export it as a GeoJSON FeatureCollection.")

    copy = Path(mkdtemp(dir=reader.scratch)) / "layer.geojson"
    copy.write_text(text.lstrip(), encoding="utf-8")
    numbered = bool(survey.ids) and all(type(id_) is int and 0 <= id_ < 2**63 for id_ in survey.ids)
    fids = np.array(survey.ids if numbered else range(len(survey.ids)), dtype=np.int64)
    drawn = fids[np.array(survey.drawn, dtype=bool)]
    return Dataset(
        copy, "GeoJSON", origin, lambda _: drawn, id_column="id" if numbered else "", count=len(fids)
    )
