"""Bytes to text, whatever program saved them."""

import codecs
import re

from charset_normalizer import from_bytes

from otala_geo.errors import InputError
from otala_geo.ingest.findings import Findings, quoted

BYTE_ORDER_MARKS = (  # UTF-32's come first, as one of them starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
NON_LATIN_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
WORD_WITH_HIGH_BYTES = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,30}")


def decode(data: bytes, name: str, encoding: str | None, findings: Findings) -> str:
    """A text file's content. `encoding` is used only where the bytes are not Unicode."""
    codec = _marked_codec(data)
    if codec is None:
        codec = "utf-8" if is_utf8(data) else encoding or guess_code_page(data, name, findings)
    try:
        return data.decode(codec).lstrip("\ufeff")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: this is not {codec} text. "
            "Save the file as UTF-8, or name its code page with --encoding."
        ) from None


def is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def guess_code_page(data: bytes, name: str, findings: Findings) -> str:
    """The likeliest legacy code page. Bytes cannot prove one, so the guess is noted with a sample."""
    words = WORD_WITH_HIGH_BYTES.findall(data[:5_000_000])[:2000]
    sample = b" ".join(words)
    codec = "cp1252"
    if sum(byte >= 0x80 for byte in sample) > 0.6 * len(sample):  # Latin scripts are mostly ASCII
        best = from_bytes(sample, cp_isolation=NON_LATIN_CODE_PAGES).best()
        codec = best.encoding if best else codec
    if "\ufffd" in data.decode(codec, "replace"):
        codec = "cp1250" if "\ufffd" not in data.decode("cp1250", "replace") else "latin-1"
    example = b" ".join(list(dict.fromkeys(words))[:3]).decode(codec, "replace")
    findings.note(
        f"{name} is not UTF-8 and states no code page. It was read as {codec}, giving {quoted(example)}; "
        "if that is wrong, use --encoding (such as cp1250 or cp1251)."
    )
    return codec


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
