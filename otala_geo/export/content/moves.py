"""A unit's change of base, as the exports give it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from otala_geo.domain.aircraft import Aircraft, unit_label
from otala_geo.export.content.clock import span_text
from otala_geo.export.content.units import Units, duration
from otala_geo.performance.aircraft import fuel_burnt_l


@dataclass(frozen=True)
class PlannedMove:
    """One row of `moves`, with its times in the job's zone. `origin` and `destination` name airfields."""

    row: Any
    aircraft: Aircraft
    origin: str
    destination: str

    @property
    def title(self) -> str:
        return f"Move of {unit_label(self.row.aircraft_id, self.row.unit)} to {self.row.to_id}"

    @property
    def travel_min(self) -> float:
        """The move's time without packing up and setting up."""
        return self.row.minutes - self.aircraft.move_min

    @property
    def min_fuel_l(self) -> float:
        """The least fuel to take off with."""
        return self.row.fuel_l + fuel_burnt_l(self.aircraft, self.aircraft.reserve_min / 60)

    @property
    def times(self) -> tuple[datetime, datetime] | None:
        """When it leaves, and when the unit is ready at its new base."""
        return (self.row.start, self.row.end) if hasattr(self.row, "start") else None


def move_line(move: PlannedMove, unit: Units) -> str:
    """A move in a sentence or two, for a sheet, a map's pop-up or a GPS unit."""
    row, when = move.row, ""
    if move.times:
        when = f", {span_text(row.start, row.start + timedelta(minutes=move.travel_min))}"
    return (
        f"Fly empty from {move.origin} to {move.destination}{when}: {unit.distance.text(row.length_km)}, "
        f"{duration(move.travel_min)}. Fuel, at least {unit.volume.text(move.min_fuel_l)} "
        f"({unit.volume.text(row.fuel_l)} burnt)."
    )
