"""The user's attributes: finding one by name, and names that can be stored beside ours."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from otala_geo.domain.dry import kg_twin
from otala_geo.domain.site import PARCEL_COLUMNS
from otala_geo.errors import InputError
from otala_geo.ingest.findings import Findings, listed, quoted
from otala_geo.settings import did_you_mean, flag

SHAPEFILE_NAME_LENGTH = 10


def find_attribute(attributes: pd.DataFrame, name: str) -> str | None:
    """The attribute of this name or, failing that, the only one that differs from it just by case."""
    if name in attributes:
        return name
    alike = [column for column in attributes if column.casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else None


def require_attribute(attributes: pd.DataFrame, name: str, option: str) -> pd.Series:
    found = find_attribute(attributes, name)
    if found is None:
        hint = did_you_mean(name, attributes.columns) or did_you_mean(
            name[:SHAPEFILE_NAME_LENGTH], attributes.columns
        )
        raise InputError(
            f"{flag(option)}: the parcels have no attribute {quoted(name)}.{hint} "
            f"They have: {listed(attributes.columns, 30) or 'none'}."
        )
    return attributes[found]


def distinct(names: Sequence[str], separator: str) -> list[str]:
    """Repeats get the first free number from 2. The first of each, and every other name, stay."""
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name}{separator}{seen[name]}" in taken:
                seen[name] += 1
            name = f"{name}{separator}{seen[name]}"
            taken.add(name)
        result.append(name)
    return result


def stack(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Several files' attributes as one table, in which one file's "ID" is another's "id"."""
    spellings: dict[str, str] = {}
    aligned = []
    for frame in frames:
        frame = frame.set_axis(distinct(list(frame.columns), "_"), axis=1)
        folded = Counter(name.casefold() for name in frame)
        renames = {
            name: spellings.setdefault(name.casefold(), name)
            for name in frame
            if folded[name.casefold()] == 1
        }
        aligned.append(frame.rename(columns=renames))
    if len(aligned) == 1:
        return aligned[0]
    # Plain whole numbers and flags would turn into floats where another file lacks the column.
    nullable = {"i": "Int64", "b": "boolean"}
    return pd.concat(
        [
            frame.astype(
                {name: nullable[dtype.kind] for name, dtype in frame.dtypes.items() if dtype.kind in nullable}
            )
            for frame in aligned
        ],
        ignore_index=True,
    )


def storable(attributes: pd.DataFrame, ours: pd.DataFrame, is_dry: bool, findings: Findings) -> pd.DataFrame:
    """Rename what would clash, case aside, with a column of the plan or with another attribute.

    An attribute that the plan's own column repeats exactly, as a `parcel_id` may, is stored once.
    """
    repeated = [
        name
        for name in ("parcel_id", "product")
        if name in attributes and attributes[name].tolist() == ours[name].tolist()
    ]
    attributes = attributes.drop(columns=repeated)
    reserved = {*PARCEL_COLUMNS, "geometry", ""}
    if is_dry:
        reserved |= set(filter(None, map(kg_twin, PARCEL_COLUMNS)))
    taken = reserved | {name.lower() for name in attributes}
    seen, renames = set(), {}
    for name in attributes:
        if name.lower() in reserved or name.lower() in seen:
            stem = f"user_{name}" if name.lower() in reserved else name
            new, number = stem, 1
            while new.lower() in taken:
                number += 1
                new = f"{stem}_{number}"
            taken.add(new.lower())
            renames[name] = new
        seen.add(name.lower())
    if renames:
        changes = listed((f"{old} to {new}" for old, new in renames.items()), 20)
        findings.note(f"Attributes whose names were taken are renamed in the plan: {changes}.")
    return attributes.rename(columns=renames)
