"""Keeps count of the sorties and hours that the blocks cut so far will take from each type."""

import math

from otala_geo.domain.aircraft import Aircraft


class Budget:
    def __init__(self, fleet: tuple[Aircraft, ...]) -> None:
        self._fleet = fleet
        self._sorties = [aircraft.count * aircraft.max_sorties for aircraft in fleet]
        self._hours = [aircraft.count * aircraft.max_hours for aircraft in fleet]

    def sorties_left(self, kind: int, sortie_m: float) -> float:
        """How many more sorties of this length the type can fly."""
        by_hours = self._hours[kind] / self._hours_of(kind, sortie_m) if math.isfinite(sortie_m) else 0.0
        return min(self._sorties[kind], by_hours)

    def spend(self, kind: int, sorties: float, sortie_m: float) -> None:
        self._sorties[kind] -= sorties
        self._hours[kind] -= sorties * self._hours_of(kind, sortie_m)

    def _hours_of(self, kind: int, sortie_m: float) -> float:
        aircraft = self._fleet[kind]
        return sortie_m / 1000 / aircraft.speed_kmh + aircraft.turnaround_min / 60
