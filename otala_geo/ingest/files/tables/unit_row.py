"""A row of units under a header, as in "hopper" above "gal"."""

from collections.abc import Sequence
from typing import Any

from otala_geo.errors import InputError
from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.headings import MONEY, Unit, key, unit_of, words_of
from otala_geo.ingest.files.tables.numbers import is_blank
from otala_geo.ingest.findings import quoted

# What else stands in such a row, once its punctuation is taken out. "°" and "$" leave nothing.
OTHER_WORDS = frozenset(
    {"", "deg", "degrees", "degree", "dd", "decimaldegrees", "dms", "degn", "dege", "wgs84", "unit", "units"}
    | {"text", "no", "nr", "number", "pcs", "count", "each"}
)


def is_unit_row(cells: Sequence[Any]) -> bool:
    """Whether the row holds no figure, and at least half of its cells are units."""
    filled = [cell for cell in cells if not is_blank(cell)]
    if not filled or not all(isinstance(cell, str) for cell in filled):
        return False
    if any(character.isdigit() for cell in filled if key(cell) not in OTHER_WORDS for character in cell):
        return False
    units = [cell for cell in filled if _unit(cell) or key(cell) in OTHER_WORDS]
    return 2 * len(units) > len(filled)


def headings_with_units(
    headings: Sequence[str], cells: Sequence[Any], columns: Sequence[Column], place: str
) -> list[str]:
    """A heading with no unit takes the one below it. One that has another is refused: either may be wrong."""
    # A known heading, by its words before the unit and by that unit.
    spellings = {
        (key(" ".join(words_of(heading)[:length])), unit_of(heading)): heading
        for column in columns
        for heading in (*reversed(list(column.units)), column.name)
        for length in range(1, len(words_of(heading)))
        if _unit(" ".join(words_of(heading)[length:])) == unit_of(heading)
    }
    known = {key(heading): column for column in columns for heading in column.headings}
    result, faults = list(headings), []
    for position, (heading, cell) in enumerate(zip(headings, cells, strict=False)):
        below, own = _unit(cell), unit_of(heading)
        if below is None or below == own or MONEY in (below, own) or key(cell) in words_of(heading)[-1:]:
            continue
        if key(heading) not in known or (own is None and known[key(heading)].units):
            result[position] = spellings.get((key(heading), below), f"{heading} ({cell})")
        elif own and not known[key(heading)].lenient:
            faults.append(
                f"{place}: the unit under {quoted(heading)} is {quoted(cell)}, but that heading means "
                f"{own.name}. Make the two agree."
            )
    if faults:
        raise InputError(*faults)
    return result


def _unit(cell: object) -> Unit | None:
    """The unit that a cell holds and nothing else, as "l/h" or "[ft]" does."""
    words = [word for word in words_of(cell or "") if word != "per"]
    unit = unit_of(cell)
    return unit if len(words) == 1 or (len(words) == 2 and unit != unit_of(words[1])) else None
