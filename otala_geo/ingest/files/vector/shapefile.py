"""Making a shapefile whole in a scratch folder, so that the user's own is never written to."""

import codecs
import re
import shutil
import struct
from pathlib import Path
from tempfile import mkdtemp

import numpy as np

from otala_geo.errors import InputError
from otala_geo.ingest.files.code_pages import guess_code_page
from otala_geo.ingest.files.text import is_mostly_utf8
from otala_geo.ingest.files.vector.gdal import Dataset
from otala_geo.ingest.files.vector.layer import Reader

SIGNATURE = b"\x00\x00\x27\x0a"
HEADER_BYTES = 100
NULL_SHAPE_WORDS = 2
TEXT_SAMPLE_BYTES = 100 * 10**6
# A .dbf's language byte. 0x57 is left out: it means whichever code page the writer's Windows had.
LANGUAGE_BYTES = {
    0x01: "cp437", 0x02: "cp850", 0x03: "cp1252", 0x13: "cp932", 0x26: "cp866", 0x4D: "gbk", 0x4E: "cp949",
    0x4F: "cp950", 0x50: "cp874", 0x58: "cp1252", 0x59: "cp1252", 0x64: "cp852", 0x65: "cp866",
    0x78: "cp950", 0x79: "cp949", 0x7A: "gbk", 0x7B: "cp932", 0x7C: "cp874", 0x7D: "cp1255", 0x7E: "cp1256",
    0xC8: "cp1250", 0xC9: "cp1251", 0xCA: "cp1254", 0xCB: "cp1253", 0xCC: "cp1257",
}  # fmt: skip


def stage_shapefile(parts: dict[str, Path], origin: str, reader: Reader) -> Dataset:
    """`parts` are the shapefile's files, by lower-case extension."""
    if ".shp" not in parts:
        raise InputError(f"{origin} has no .shp file beside it, and that part holds the shapes.")
    with parts[".shp"].open("rb") as file:
        header = file.read(HEADER_BYTES)
    if len(header) < HEADER_BYTES or not header.startswith(SIGNATURE):
        raise InputError(f"{origin} is not a shapefile, though it is named like one. Export it again.")

    path = Path(mkdtemp(dir=reader.scratch)) / "layer.shp"
    shutil.copyfile(parts[".shp"], path)
    index = parts[".shx"].read_bytes() if ".shx" in parts else b""
    if not _is_whole_index(index):
        index = _build_index(path, header)
        reader.findings.note(f"{origin} has no usable .shx file; its index was rebuilt for this run.")
    path.with_suffix(".shx").write_bytes(index)
    content_words = np.frombuffer(index, ">i4", offset=HEADER_BYTES)[1::2]

    if ".prj" in parts:
        path.with_suffix(".prj").write_text(_small_text(parts[".prj"]), encoding="utf-8")
    code_page = None
    if ".dbf" in parts and parts[".dbf"].stat().st_size:
        _check_table(parts[".dbf"], len(content_words), origin)
        shutil.copyfile(parts[".dbf"], path.with_suffix(".dbf"))
        code_page = _code_page(parts, origin, reader)
    else:
        reader.findings.note(f"{origin} has no .dbf file, and so no attributes.")
    drawn = np.flatnonzero(content_words > NULL_SHAPE_WORDS)
    return Dataset(path, "ESRI Shapefile", origin, lambda _: drawn, code_page)


def _small_text(path: Path) -> str:
    """A .prj or .cpg, which an editor may have saved with a byte-order mark."""
    with path.open("rb") as file:
        data = file.read(100_000)
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", "replace").strip()


def _is_whole_index(index: bytes) -> bool:
    if len(index) < HEADER_BYTES or not index.startswith(SIGNATURE) or (len(index) - HEADER_BYTES) % 8:
        return False
    return bool(2 * struct.unpack_from(">i", index, 24)[0] == len(index))


def _build_index(path: Path, header: bytes) -> bytes:
    """The .shx: each record's offset and length, in 16-bit words."""
    entries, offset, size = bytearray(), HEADER_BYTES, path.stat().st_size
    with path.open("rb") as file:
        while offset + 8 <= size:
            file.seek(offset)
            _, words = struct.unpack(">ii", file.read(8))
            if words < NULL_SHAPE_WORDS:
                break
            entries += struct.pack(">Ii", offset // 2, words)
            offset += 8 + 2 * words
    return header[:24] + struct.pack(">i", (HEADER_BYTES + len(entries)) // 2) + header[28:] + entries


def _check_table(path: Path, shape_count: int, origin: str) -> None:
    """Shapes and attributes are paired by position alone, so their counts must agree."""
    with path.open("rb") as file:
        count, header_bytes, record_bytes = struct.unpack("<4xIHH", file.read(12).ljust(12, b"\0"))
    present = max(path.stat().st_size - header_bytes, 0) // max(record_bytes, 1)
    if present < count:
        raise InputError(
            f"{origin}: its .dbf file is cut short, from record {present + 1:,} of {count:,}. "
            "Fetch it again, or remove the .dbf to go on with no attributes."
        )
    if count != shape_count:
        raise InputError(
            f"{origin} has {shape_count:,} shapes, but its .dbf file has {count:,} rows, so they cannot be "
            "paired. Export it again, or remove the .dbf to go on with no attributes."
        )


def _code_page(parts: dict[str, Path], origin: str, reader: Reader) -> str:
    with parts[".dbf"].open("rb") as file:
        data = file.read(TEXT_SAMPLE_BYTES)
    header_bytes = int.from_bytes(data[8:10], "little")
    names = [data[start : start + 11].split(b"\0")[0] for start in range(32, header_bytes - 31, 32)]
    text = b" ".join([*names, data[header_bytes:]])
    stated = _stated_code_page(parts[".cpg"]) if ".cpg" in parts else None
    if stated not in (None, "utf-8"):
        return reader.encoding or str(stated)
    if is_mostly_utf8(text):  # a fixed-width cell can cut a letter in two
        return "utf-8"
    language = LANGUAGE_BYTES.get(int.from_bytes(data[29:30], "little"))
    return reader.encoding or language or guess_code_page(text, origin, reader.findings)


def _stated_code_page(path: Path) -> str | None:
    """A .cpg says "UTF-8", "1250", "ANSI 1250", "88592" or "Big-5"."""
    text = _small_text(path).lower()
    number = re.sub(r"^(ansi|oem) *", "", text)
    for name in (re.sub(r"^8859-?", "iso8859-", number), f"cp{number}", text.replace("-", "")):
        try:
            b"a".decode(name)
        except (LookupError, ValueError):
            continue
        return codecs.lookup(name).name
    return None
