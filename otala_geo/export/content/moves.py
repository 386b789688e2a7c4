"""A unit's change of base, as the exports give it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from otala_geo.domain.aircraft import Aircraft, unit_label
from otala_geo.export.content.clock import span_text
from otala_geo.export.content.power import Draw, draw_of
from otala_geo.export.content.stops import airfield_label, short_label
from otala_geo.export.content.units import Units, duration


@dataclass(frozen=True)
class PlannedMove:
    """One row of `moves`, with its times in the job's zone, and the rows of the airfields at its ends."""

    row: Any
    aircraft: Aircraft
    from_airfield: Any
    to_airfield: Any

    @property
    def origin(self) -> str:
        return airfield_label(self.from_airfield)

    @property
    def destination(self) -> str:
        return airfield_label(self.to_airfield)

    @property
    def is_drive(self) -> bool:
        return bool(self.row.mode == "road")

    @property
    def noun(self) -> str:
        return "Drive" if self.is_drive else "Move"

    @property
    def title(self) -> str:
        unit_name = unit_label(self.row.aircraft_id, self.row.unit)
        return f"{self.noun} of {unit_name} to {short_label(self.to_airfield)}"

    @property
    def travel_min(self) -> float:
        """The move's time without packing up and setting up."""
        return self.row.minutes - self.aircraft.move_min

    @property
    def draw(self) -> Draw:
        return draw_of(self.aircraft, [self.row])

    @property
    def times(self) -> tuple[datetime, datetime] | None:
        """When it leaves, and when the unit is ready at its new base."""
        return (self.row.start, self.row.end) if hasattr(self.row, "start") else None


def move_line(move: PlannedMove, unit: Units) -> str:
    """A move in a sentence or two, for a sheet, a map's pop-up or a GPS unit."""
    row, when = move.row, ""
    if move.times:
        until = row.end if move.is_drive else row.start + timedelta(minutes=move.travel_min)
        when = f", {span_text(row.start, until)}"
    way = (
        f"from {move.origin} to {move.destination}{when}: {unit.distance.text(row.length_km)}, "
        f"{duration(move.travel_min)}"
    )
    if move.is_drive:
        packing = f", and {duration(move.aircraft.move_min)} to pack up and set up"
        return f"Drive {way}{packing if move.aircraft.move_min else ''}."
    draw = move.draw
    return f"Fly empty {way}. {draw.noun}, at least {draw.least_text(unit)} ({draw.used_text(unit)})."
