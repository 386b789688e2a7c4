"""Matching the headings that people write to the columns that we know."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property

from otala_geo.errors import InputError
from otala_geo.ingest.files.tables.headings import key, unit_of, words_of
from otala_geo.ingest.findings import Findings, listed, quoted

RESEMBLANCE = 0.8


@dataclass(frozen=True)
class Column:
    """A column, and the other headings that it goes by.

    units: headings in other units, each with its factor to this column's unit.
    synonyms: other headings, best first. Beside a better one they are ordinary extra columns.
    clues: words that mark an unknown heading as an attempt at this column.
    remedies: by dimension, what to do about a heading that aims at this column in a unit of that dimension.
    lenient: whatever would be a fault in this column is a note, and the value is not used. This is for a
        column that an earlier release did not know, as a user's own may have the same name or a like one.
    """

    name: str
    required: bool = False
    units: Mapping[str, float] = field(default_factory=dict)
    synonyms: tuple[str, ...] = ()
    clues: tuple[str, ...] = ()
    remedies: Mapping[str, str] = field(default_factory=dict)
    lenient: bool = False

    @property
    def headings(self) -> tuple[str, ...]:
        return (self.name, *self.units, *self.synonyms)

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset(map(key, self.headings))


@dataclass(frozen=True)
class Match:
    """Where a column is in a table."""

    position: int
    heading: str
    factor: float
    lenient: bool


def count_known(headings: Sequence[object], columns: Sequence[Column]) -> int:
    keys = {key(heading) for heading in headings}
    return sum(not keys.isdisjoint(column.keys) for column in columns)


def match_columns(
    headings: Sequence[str], columns: Sequence[Column], name: str, findings: Findings
) -> dict[str, list[Match]]:
    """Find each column. It has several matches where the table gives it in several units.

    Refuses a repeated heading, a missing required column, and a near miss of any absent column.
    """
    found = {column.name: matches for column in columns if (matches := _find(headings, column))}
    absent = [column for column in columns if column.name not in found]
    faults = []
    for column_name, matches in list(found.items()):
        if len({key(match.heading) for match in matches}) < len(matches):
            twice = f"{name} has the column {quoted(matches[0].heading)} twice"
            if matches[0].lenient:
                findings.note(f"{twice}, so neither was used. Remove one.")
                del found[column_name]
            else:
                faults.append(f"{twice}. Remove one.")
    known = {key(heading) for column in columns for heading in column.headings}
    misspelt = set()
    for heading in headings:
        if key(heading) not in known and (meant := _meant(heading, absent)):
            column, spelling = meant
            misspelt.add(column.name)
            subject, hint = f"{name}: the column {quoted(heading)}", _hint(heading, spelling)
            if (given := unit_of(heading)) and given.dimension in column.remedies:
                faults.append(f"{subject} cannot be used. {hint} {column.remedies[given.dimension]}")
            elif column.lenient:
                findings.note(f"{subject} was not used. {hint}")
            else:
                faults.append(f"{subject} is not known. {hint} If it is something else, rename or remove it.")
    faults += [
        f"{name} has no column {' or '.join(map(repr, (column.name, *column.units)))}. "
        f"Its columns are: {listed(filter(None, headings), 20)}."
        for column in absent
        if column.required and column.name not in misspelt
    ]
    if faults:
        raise InputError(*faults)
    return found


def _find(headings: Sequence[str], column: Column) -> list[Match]:
    for factors in ({column.name: 1.0, **column.units}, *({synonym: 1.0} for synonym in column.synonyms)):
        by_key = {key(heading): factor for heading, factor in factors.items()}
        matches = [
            Match(position, heading, by_key[key(heading)], column.lenient)
            for position, heading in enumerate(headings)
            if key(heading) in by_key
        ]
        if matches:
            return matches
    return []


def _meant(heading: str, columns: Sequence[Column]) -> tuple[Column, str] | None:
    """The column that an unknown heading seems to aim at, and its spelling in that heading's unit."""
    unit = unit_of(heading)
    candidates = []
    for column in columns:
        spellings = (column.name, *column.units)
        clued = not set(column.clues).isdisjoint(words_of(heading))
        likeness = max(SequenceMatcher(None, key(heading), key(spelling)).ratio() for spelling in spellings)
        # Short names resemble too much: "fid" is no attempt at "id".
        if clued or (likeness >= RESEMBLANCE and len(column.name) > 4):
            needed = unit_of(column.name)
            fits = unit is None or (needed is not None and needed.dimension == unit.dimension)
            spelling = next((spelling for spelling in spellings if unit_of(spelling) == unit), column.name)
            candidates.append(((fits, likeness + clued), column, spelling))
    return max(candidates, key=lambda candidate: candidate[0])[1:] if candidates else None


def _hint(heading: str, spelling: str) -> str:
    """Never offers a column of another dimension: kilograms renamed as gallons would overload a hopper."""
    given, needed = unit_of(heading), unit_of(spelling)
    if given is None or given == needed:
        return f"Did you mean '{spelling}'?"
    if needed is None:
        return f"It seems to hold {given.dimension}, and the known column that it resembles does not."
    if given.dimension != needed.dimension:
        return (
            f"It seems to hold {given.dimension}, but that figure is taken only as {needed.dimension}, "
            "so a new heading alone would give a wrong plan."
        )
    return f"Did you mean '{spelling}'? Its values must then be in {needed.name}."
