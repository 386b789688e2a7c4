"""A solution under construction, with what each unit has left."""

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import km_within
from otala_geo.solvers.limits import ROUNDING
from otala_geo.solvers.routing import Sortie, sortie_km


class Draft:
    """Sorties that keep every limit. Units are numbered through the whole fleet here, from 0."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        blocks = len(graph.block_ids)
        counts = np.minimum(graph.fleet.units, blocks)
        self._first_unit = np.cumsum(counts) - counts
        self.unit_type = np.repeat(np.arange(len(counts)), counts)
        self.unit_base = np.full(len(self.unit_type), -1)  # -1 until it flies
        self.unit_sorties = np.zeros(len(self.unit_type))
        self._unit_km = np.zeros(len(self.unit_type))

        self.sorties: list[Sortie] = []
        self.sortie_of = np.full(blocks, -1)  # by block; -1 if untreated
        self.sortie_unit = np.zeros(blocks, dtype=np.int64)
        self.sortie_load_l = np.zeros(blocks)
        self._sortie_km = np.zeros(blocks)

    def add(self, unit: int, airfield: int, ways: tuple[int, ...]) -> None:
        aircraft_type = int(self.unit_type[unit])
        self.unit_base[unit] = airfield
        self.unit_sorties[unit] += 1
        self.sortie_unit[len(self.sorties)] = unit
        self.sorties.append(
            Sortie(aircraft_type, int(unit - self._first_unit[aircraft_type]) + 1, int(airfield), ())
        )
        self.reroute(len(self.sorties) - 1, ways)

    def reroute(self, index: int, ways: tuple[int, ...]) -> None:
        """Give a sortie new ways, which hold all the blocks of its old ones."""
        old = self.sorties[index]
        self.sorties[index] = Sortie(old.aircraft_type, old.unit, old.airfield, ways)
        blocks = self.graph.ways.block[list(ways)]
        km = sortie_km(self.graph, self.sorties[index])
        self._unit_km[self.sortie_unit[index]] += km - self._sortie_km[index]
        self._sortie_km[index] = km
        self.sortie_load_l[index] = self.graph.load_l[old.aircraft_type, blocks].sum()
        self.sortie_of[blocks] = index

    def next_sortie_km(self) -> Floats:
        """For each unit, the longest further sortie; negative where it may fly no more."""
        fleet, aircraft_type = self.graph.fleet, self.unit_type
        km = np.minimum(
            fleet.rates["range_km"][aircraft_type] * ROUNDING, self._km_in_hours(self.unit_sorties + 1)
        )
        return np.where(self.unit_sorties < fleet.max_sorties[aircraft_type], km, -1.0)

    def spare_km(self) -> Floats:
        """For each sortie, how much longer it may grow."""
        units = self.sortie_unit[: len(self.sorties)]
        range_km = self.graph.fleet.rates["range_km"][self.unit_type[units]] * ROUNDING
        on_fuel_km = range_km - self._sortie_km[: len(units)]
        return np.minimum(on_fuel_km, self._km_in_hours(self.unit_sorties)[units])

    def _km_in_hours(self, sorties: Floats) -> Floats:
        """For each unit, how much further its hours let it fly if it makes that many sorties in all."""
        fleet, aircraft_type = self.graph.fleet, self.unit_type
        hours = fleet.max_hours[aircraft_type] * ROUNDING
        with np.errstate(divide="ignore"):
            return km_within(fleet.rates[aircraft_type], hours, sorties) - self._unit_km
