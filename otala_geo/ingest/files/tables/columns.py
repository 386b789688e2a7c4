"""Matching the headings that people write to the columns that we know."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from otala_geo.errors import InputError
from otala_geo.ingest.findings import listed, quoted

RESEMBLANCE = 0.8
WITH_UNIT = re.compile(r"(.{0,30}\d) ?([A-Za-z/]{1,8})")


@dataclass(frozen=True)
class Column:
    """A column, and the other headings that it goes by.

    units: headings in other units, each with its factor to this column's unit.
    synonyms: other headings, best first. Beside a better one they are ordinary extra columns.
    clues: words that mark an unknown heading as an attempt at this column.
    """

    name: str
    required: bool = False
    units: Mapping[str, float] = field(default_factory=dict)
    synonyms: tuple[str, ...] = ()
    clues: tuple[str, ...] = ()

    @property
    def headings(self) -> tuple[str, ...]:
        return (self.name, *self.units, *self.synonyms)


@dataclass(frozen=True)
class Match:
    """Where a column is in a table."""

    position: int
    heading: str
    factor: float


def key(heading: object) -> str:
    """A heading less its case, spaces and punctuation, so that "Hopper (L)" is "hopper_l"."""
    return "".join(_words(heading))


def without_unit(cell: object, heading: str) -> object:
    """A cell less a unit that its heading ends in: "680 L" under hopper_l is "680"."""
    if isinstance(cell, str) and (parts := WITH_UNIT.fullmatch(cell)):
        words = [word for word in _words(heading) if word != "per"]
        if key(parts[2]) in ("".join(words[start:]) for start in range(1, len(words))):
            return parts[1]
    return cell


def count_known(headings: Sequence[object], columns: Sequence[Column]) -> int:
    keys = {key(heading) for heading in headings}
    return sum(any(key(heading) in keys for heading in column.headings) for column in columns)


def match_columns(headings: Sequence[str], columns: Sequence[Column], name: str) -> dict[str, list[Match]]:
    """Find each column. It has several matches where the table gives it in several units.

    Refuses a repeated heading, a missing required column, and a near miss of any absent column.
    """
    found = {column.name: matches for column in columns if (matches := _find(headings, column))}
    faults = [
        f"{name} has the column {quoted(matches[0].heading)} twice. Remove one."
        for matches in found.values()
        if len({key(match.heading) for match in matches}) < len(matches)
    ]
    absent = [column for column in columns if column.name not in found]
    known = {key(heading) for column in columns for heading in column.headings}
    misspelt = set()
    for heading in headings:
        if key(heading) not in known and (meant := _meant(heading, absent)):
            column, spelling = meant
            misspelt.add(column.name)
            faults.append(
                f"{name}: the column {quoted(heading)} is not known. Did you mean '{spelling}'? "
                "If not, rename or remove it."
            )
    faults += [
        f"{name} has no column {' or '.join(map(repr, (column.name, *column.units)))}. "
        f"Its columns are: {listed(filter(None, headings), 20)}."
        for column in absent
        if column.required and column.name not in misspelt
    ]
    if faults:
        raise InputError(*faults)
    return found


def _words(heading: object) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", str(heading)[:200]).casefold())


def _find(headings: Sequence[str], column: Column) -> list[Match]:
    for factors in ({column.name: 1.0, **column.units}, *({synonym: 1.0} for synonym in column.synonyms)):
        by_key = {key(heading): factor for heading, factor in factors.items()}
        matches = [
            Match(position, heading, by_key[key(heading)])
            for position, heading in enumerate(headings)
            if key(heading) in by_key
        ]
        if matches:
            return matches
    return []


def _meant(heading: str, columns: Sequence[Column]) -> tuple[Column, str] | None:
    """The column that an unknown heading seems to aim at, and its nearest proper spelling."""
    best, best_likeness = None, 0.0
    for column in columns:
        clued = not set(column.clues).isdisjoint(_words(heading))
        for spelling in (column.name, *column.units):
            likeness = SequenceMatcher(None, key(heading), key(spelling)).ratio()
            # Short names resemble too much: "fid" is no attempt at "id".
            alike = likeness >= RESEMBLANCE and len(spelling) > 4
            if (clued or alike) and likeness + clued > best_likeness:
                best, best_likeness = (column, spelling), likeness + clued
    return best
