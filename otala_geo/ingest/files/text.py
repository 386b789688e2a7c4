"""Bytes to text, whatever program saved them."""

import codecs
import re

from otala_geo.errors import InputError
from otala_geo.ingest.files.code_pages import guess_code_page
from otala_geo.ingest.findings import Findings

BYTE_ORDER_MARKS = (  # UTF-32's come first, as one of them starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode(data: bytes, name: str, encoding: str | None, findings: Findings) -> str:
    """A text file's content. `encoding` is used only where the bytes are not Unicode."""
    marked = _marked_codec(data)
    try:
        return data.decode(marked or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if marked or (encoding is None and is_mostly_utf8(data)):
        findings.note(f"{name}, line {line}: a damaged letter was replaced by a placeholder.")
        return data.decode(marked or "utf-8", "replace").lstrip("\ufeff")
    try:
        return data.decode(encoding or guess_code_page(data, name, findings))
    except UnicodeError:
        raise InputError(
            f"{name} is not {encoding} text. Save it as UTF-8, or name its true code page with --encoding."
        ) from None


def is_mostly_utf8(data: bytes) -> bool:
    """Text in a legacy code page hardly ever forms UTF-8 letters, so a few faults prove nothing."""
    if data.isascii():
        return True
    letters = re.sub("[\x00-\x7f]+", "", data.decode("utf-8", "replace"))
    return letters.count("\ufffd") <= len(letters) / 3


def _marked_codec(data: bytes) -> str | None:
    for mark, codec in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return codec
    # UTF-16 with no mark: every other byte of ASCII text is zero.
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
