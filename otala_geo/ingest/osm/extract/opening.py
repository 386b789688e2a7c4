"""Opens a local extract. Its first bytes say which format it has, and no other format is ever opened."""

import bz2
import gzip
import zlib
from pathlib import Path

from otala_geo.errors import InputError
from otala_geo.ingest.files.paths import reading
from otala_geo.ingest.osm.extract.elements import Elements
from otala_geo.ingest.osm.extract.xml_file import BadXmlError, read_xml

_REMEDY = "Give a whole extract as .osm, .osm.gz, .osm.bz2 or .osm.pbf."


def first_bytes(path: Path) -> bytes:
    with reading(path), path.open("rb") as file:
        return file.read(16)


def read_extract(path: Path) -> Elements:
    start = first_bytes(path)
    if start[6:15] == b"OSMHeader":
        from otala_geo.ingest.osm.extract.pbf_file import read_pbf

        try:
            return read_pbf(path)
        except (RuntimeError, ValueError) as error:
            raise InputError(f"{path} is cut short or damaged ({error}). {_REMEDY}") from None
    opener = gzip.open if start.startswith(b"\x1f\x8b") else bz2.open if start.startswith(b"BZh") else open
    try:
        with opener(path, "rb") as stream:
            return read_xml(stream)
    except BadXmlError as error:
        raise InputError(f"{path} {error}. {_REMEDY}") from None
    except (EOFError, OSError, zlib.error) as error:
        raise InputError(f"{path} is cut short or damaged ({error}). {_REMEDY}") from None
