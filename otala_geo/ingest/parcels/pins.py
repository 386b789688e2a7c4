"""The aircraft types, and the single units, that a parcel allows."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from otala_geo.domain.aircraft import Aircraft, unit_label
from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.files.tables.table import as_text
from otala_geo.ingest.findings import quoted
from otala_geo.ingest.fleet import split_ids

UNIT_NUMBER = re.compile(r"# ?([0-9]{1,9})(?![^\s,;|])")


class Allowed(NamedTuple):
    """The columns of Site.parcels of the same names."""

    aircraft: tuple[str, ...] = ()
    units: tuple[tuple[str, int], ...] = ()


def allowed_by(cell: Any, fleet: Sequence[Aircraft]) -> Allowed:
    """Read a list such as "heavy, light #2". A type that is also named whole keeps all its units."""
    text = " ".join(map(as_text, cell)) if isinstance(cell, list | tuple | np.ndarray) else as_text(cell)
    types = {aircraft.id: aircraft for aircraft in fleet}
    type_ids = {name.casefold() for name in types}
    # Each way to write a unit whose number the text holds. A type's own id wins over a label.
    labels = {
        label: (name, int(number[1]))
        for number in UNIT_NUMBER.finditer(text)
        for name in types
        for label in (f"{name} {number[0]}", name + number[0])
        if label.casefold() not in type_ids
    }
    try:
        names = split_ids(text, types)
    except CellError:
        if not labels:
            raise
        names = split_ids(text, [*types, *labels])
    units = dict.fromkeys(labels[name] for name in names if name in labels)
    for name, number in units:
        if not 1 <= number <= types[name].count:
            raise CellError(
                f"but there is no {quoted(unit_label(name, number))}: the fleet's count of that type is "
                f"{types[name].count}, and units are numbered from 1"
            )
    aircraft = dict.fromkeys(labels[name][0] if name in labels else name for name in names)
    return Allowed(tuple(aircraft), tuple(unit for unit in units if unit[0] not in names))
