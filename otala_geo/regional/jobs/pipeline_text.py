"""Reads TOML as people save and type it."""

import codecs
import json
import re
import tomllib
from pathlib import Path
from typing import Any

from otala_geo.errors import InputError

_MOST_BYTES = 10_000_000
_UNREADABLE = "\ufffd"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Comments and strings. The group `plain` is what stands between a pair of double quotes.
_TOKEN = re.compile(r"""\#.*|(?s:'''.*?'''|\"\"\".*?\"\"\")|'.*?'|"(?P<plain>(?:[^"\\\n]|\\.)*)\"""")
_MEANT_ESCAPES = re.compile(r'\\[\\"]|\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}')
_HINTS = {
    "[“”„‘’]": 'Use straight quotes ("), not typographic ones.',
    r"=\s*-?\d+,\d": "Write numbers with a decimal point and no commas.",
    r"=\s*(True|False|TRUE|FALSE|yes|no)\b": "Write true or false, in lower case.",
    r'\\"\s*$': "Leave out the backslash at the path's end.",
    r"=\s*[^\s\"'\[{\d]": 'Put text in quotes, as in parcels = "fields.shp".',
    r"=\s*$": "Give it a value, or remove the line.",
    r"^\s*\[job\]": "Start each job with [[job]], in double brackets.",
    r"^\s*[\w-]+\s*:": "Write key = value, not key: value.",
    "\u00a0": "It holds a non-breaking space: type an ordinary one.",
}


def read_toml(path: Path) -> dict[str, Any]:
    text = re.sub("\r\n?", "\n", _decode(path))
    for number, line in enumerate(_TOKEN.sub(_without_comment, text).split("\n"), 1):
        if _UNREADABLE in line:
            raise InputError(f"{path}, line {number}: its letters are not UTF-8. Save the file as UTF-8.")
    try:
        return tomllib.loads(_TOKEN.sub(_with_literal_backslashes, text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(path, text.split("\n"), error)) from None


def _decode(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"Cannot read the pipeline file {path}: {error.strerror}. `otala init FOLDER` writes one."
        ) from None
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and raw[:2].count(0) == 1:
        encoding = "utf-16-le" if raw[0] else "utf-16-be"
    text = raw.decode(encoding, errors="replace")
    if len(raw) > _MOST_BYTES or "\0" in text:
        raise InputError(f"{path} is not a pipeline file, which is TOML text. For parcels, use `otala plan`.")
    return text.rstrip("\x1a")


def _without_comment(token: re.Match[str]) -> str:
    return "" if token[0].startswith("#") else token[0]


def _with_literal_backslashes(token: re.Match[str]) -> str:
    r"""TOML would read "data\fleet.csv" with a form feed in it. No option needs one, so it is a path."""
    plain = token["plain"]
    if plain is None or "\\" not in _MEANT_ESCAPES.sub("", plain):
        return token[0]
    return json.dumps(plain, ensure_ascii=False)


def _explain(path: Path, lines: list[str], error: tomllib.TOMLDecodeError) -> str:
    cause, _, place = str(error).partition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = int(found[1]) if found else len(lines)
    line = lines[number - 1]
    if cause.startswith("Cannot overwrite"):
        cause = "This key is set twice"
    hint = next((hint for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
    return f"{path}, line {number}, `{line.strip()[:80]}`: {cause}. {hint}".strip()
