"""Buffers that differ by the kind of aircraft: from the options, and from a zone's own attributes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from otala_geo.domain.aircraft import KIND_ALIASES, KINDS, Aircraft
from otala_geo.domain.units import METRES_PER_FOOT
from otala_geo.errors import InputError
from otala_geo.ingest.files.tables.headings import words_of
from otala_geo.ingest.files.tables.table import Table
from otala_geo.ingest.files.tables.values import Quantity, read_values
from otala_geo.ingest.findings import listed, quoted, refuse_rows
from otala_geo.settings import MAX_BUFFER_M, Settings, flag
from otala_geo.settings.buffers import OTHERS, width_for

BUFFER = Quantity("buffer_m", clues=("buffer",), highest=MAX_BUFFER_M)


def _column_for(kind: str) -> Quantity:
    """`buffer_drone_m`, `drone_buffer_m`, or `buf_dro_m`, which is short enough for a shapefile."""
    stems = [
        f"buf_{kind[:3]}",
        *(s for k in (kind, *KIND_ALIASES[kind]) for s in (f"buffer_{k}", f"{k}_buffer")),
    ]
    units = {
        f"{stem}_{unit}": factor for stem in stems for unit, factor in (("m", 1), ("ft", METRES_PER_FOOT))
    }
    return Quantity(
        f"buffer_{kind}_m", units=units, clues=(kind, kind[:3]), highest=MAX_BUFFER_M, lenient=True
    )


BY_KIND = {kind: _column_for(kind) for kind in KINDS}
BUFFER_COLUMNS = (BUFFER, *BY_KIND.values())
LENIENT_COLUMNS = (replace(BUFFER, lenient=True), *BY_KIND.values())


def kinds_of(fleet: Sequence[Aircraft]) -> list[str]:
    return [kind for kind in KINDS if any(aircraft.kind == kind for aircraft in fleet)]


def option_widths_m(settings: Settings, option: str, kinds: Sequence[str]) -> dict[str, float]:
    """An option's buffer for each kind. One that it leaves out is a fault: no default would be safe."""
    widths = {kind: width_for(getattr(settings, option), kind) for kind in kinds}
    if lacking := [kind for kind, width in widths.items() if width is None]:
        raise InputError(
            f"{flag(option)} has no width for the fleet's {listed(lacking)}. "
            f"Add one, as {lacking[0]}=METRES, or as {OTHERS}=METRES for every kind that is not named."
        )
    return {kind: float(width or 0) for kind, width in widths.items()}


def own_widths_m(table: Table, defaults_m: Mapping[str, float], *, lenient: bool = False) -> pd.DataFrame:
    """A row for each zone and a column for each kind: its own width for that kind, its buffer_m, or the
    default.
    """
    if BUFFER.name not in table.found and not lenient:
        table.faults += [
            f"{table.name}: the column {quoted(heading)} is not known. Name it buffer_m or, for one kind of "
            "aircraft, as buffer_drone_m (in a shapefile, buf_dro_m). "
            "If it is something else, rename or remove it."
            for heading in table.unused_headings()
            if "buffer" in words_of(heading)
        ]
    present = [column for column in BUFFER_COLUMNS if column.name in table.found]
    values = [read_values(table, row, present) for row in table.rows]
    refuse_rows(table.faults)
    widths = {
        kind: [own.get(BY_KIND[kind].name, own.get(BUFFER.name, default_m)) for own in values]
        for kind, default_m in defaults_m.items()
    }
    return pd.DataFrame(widths, index=range(len(values)), dtype=float)


def widths_text(widths_m: Mapping[str, float]) -> str:
    """As "20 m", or as "250 m (aeroplane) or 20 m (drone)"."""
    if len(set(widths_m.values())) == 1:
        return f"{max(widths_m.values()):g} m"
    return " or ".join(f"{width:g} m ({kind})" for kind, width in widths_m.items())
