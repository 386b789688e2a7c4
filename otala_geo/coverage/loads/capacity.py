"""Keeps count of the sorties and hours that each type has left, as blocks are cut for it."""

import math
from collections.abc import Sequence

from otala_geo.performance.sortie import SortieModel


class FleetCapacity:
    """A type's units are pooled. `sortie_m` is a sortie's equivalent length."""

    def __init__(self, models: Sequence[SortieModel]) -> None:
        self._models = models
        self._sorties = [model.aircraft.count * model.aircraft.max_sorties for model in models]
        self._hours = [model.aircraft.count * model.aircraft.max_hours for model in models]

    def sorties_left(self, aircraft_type: int, sortie_m: float) -> float:
        """How many more sorties of this length the type can fly."""
        each_h = self._models[aircraft_type].unit_hours(sortie_m)
        by_hours = self._hours[aircraft_type] / each_h if math.isfinite(sortie_m) else 0.0
        return min(self._sorties[aircraft_type], by_hours)

    def spend(self, aircraft_type: int, sorties: float, sortie_m: float) -> None:
        self._sorties[aircraft_type] -= sorties
        self._hours[aircraft_type] -= sorties * self._models[aircraft_type].unit_hours(sortie_m)
