"""Numbers as people type them: decimal commas, grouped thousands, currency signs."""

import math
import re
import unicodedata
from collections.abc import Iterable

BLANKS = frozenset({"", "-", "–", "—", "n/a", "na", "null", "none", "<null>", "\\n"})
PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<by>[., '])(?:\d{2,3}(?P=by))*\d{3}(?:(?!(?P=by))[.,]\d+)?", re.ASCII
)
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
LOOKALIKES = str.maketrans("−–－’．，", "---'.,")
CURRENCY = re.compile(r"^(?:R\$|US\$|[$€£¥₹])\s*|\s*[$€£¥₹]$")


class CellError(ValueError):
    """What is wrong with a value, as the end of a sentence that starts "<column> is <value>"."""


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in BLANKS)


def parse_number(cell: object, decimal_mark: str | None = None) -> float:
    """A finite number. `decimal_mark` settles "1,234" and "1.234"; without it they are refused.

    >>> parse_number("1 234,5"), parse_number("1,234", decimal_mark=".")
    (1234.5, 1234.0)
    """
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        value = float(cell) if -1e300 < cell < 1e300 else math.inf
    else:
        value = _parse_text(_tidy(str(cell)), decimal_mark)
    if not math.isfinite(value):
        raise CellError("which is not a finite number")
    return value


def is_ambiguous(cell: object) -> bool:
    """Whether the cell's one mark could be decimal or could set off thousands."""
    return isinstance(cell, str) and EITHER_WAY.fullmatch(_tidy(cell)) is not None


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that these cells use beyond doubt."""
    marks: set[str] = set()
    for text in (_tidy(cell) for cell in cells if isinstance(cell, str)):
        if not EITHER_WAY.fullmatch(text):
            ungrouped = _ungroup(text)
            if PLAIN.fullmatch(ungrouped):
                marks.update(mark for mark in ".," if mark in ungrouped)
    return marks


def _tidy(text: str) -> str:
    if not text.isascii():
        # Not NFKC, which would turn "10²" into 102.
        text = "".join(" " if c.isspace() else str(unicodedata.decimal(c, c)) for c in text)
        text = text.translate(LOOKALIKES)
    return CURRENCY.sub("", text.strip().removeprefix("'"))


def _ungroup(text: str) -> str:
    grouped = GROUPED.fullmatch(text)
    return text.replace(grouped["by"], "") if grouped else text


def _parse_text(text: str, decimal_mark: str | None) -> float:
    if either := EITHER_WAY.fullmatch(text):
        whole, fraction = text.replace(either[1], ""), text.replace(either[1], ".")
        if decimal_mark is None:
            raise CellError(
                f"which could mean {whole} or {float(fraction):g}. "
                "Write it with no thousands mark, or with other than three decimals"
            )
        return float(fraction if either[1] == decimal_mark else whole)
    text = _ungroup(text)
    if PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if text.lower().lstrip("+-") in ("inf", "infinity", "nan"):
        return math.inf
    raise CellError("which is not a number. Write the number alone, with no unit")
