"""Keeps count of the sorties and hours that each type has left, as blocks are cut for it."""

import math
from collections.abc import Sequence

import numpy as np

from otala_geo.coverage.loads.offers import Offer
from otala_geo.performance.sortie import SortieModel


class FleetCapacity:
    """A type's units are pooled. `sortie_m` is a sortie's equivalent length."""

    def __init__(self, models: Sequence[SortieModel], unit_hours: float) -> None:
        """`unit_hours` is what the clock gives each unit."""
        self._models = models
        self._sorties = [model.aircraft.count * model.aircraft.max_sorties for model in models]
        self._hours = [model.aircraft.count * min(model.aircraft.max_hours, unit_hours) for model in models]

    def sorties_left(self, aircraft_type: int, sortie_m: float) -> float:
        """How many more sorties of this length the type can fly."""
        each_h = self._models[aircraft_type].unit_hours(sortie_m)
        by_hours = self._hours[aircraft_type] / each_h if math.isfinite(sortie_m) else 0.0
        return min(self._sorties[aircraft_type], by_hours)

    def spend(self, aircraft_type: int, sorties: float, sortie_m: float) -> None:
        self._sorties[aircraft_type] -= sorties
        self._hours[aircraft_type] -= sorties * self._models[aircraft_type].unit_hours(sortie_m)


def even_hours(offers: list[list[Offer]], models: Sequence[SortieModel]) -> float:
    """About the hours of each unit, if all are to finish together. `offers` has a list for each patch."""
    rates = np.zeros((len(offers), len(models)))  # the share of a patch that a type's units fly in an hour
    for patch, own in enumerate(offers):
        for offer in own:
            model = models[offer.aircraft_type]
            rates[patch, offer.aircraft_type] = model.aircraft.count / (
                offer.sorties * model.unit_hours(offer.sortie_m)
            )
    together = rates.sum(axis=1)
    return float((1 / together[together > 0]).sum())
