"""A solution under construction, with what each unit has left."""

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.graph.model import Graph
from otala_geo.solvers.limits import ROUNDING
from otala_geo.solvers.routing import Sortie, sortie_km


class Draft:
    """Sorties that keep every limit. Units are numbered through the whole fleet here, from 0."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        blocks = len(graph.block_ids)
        counts = np.minimum(graph.fleet.units, blocks)
        self._first_unit = np.cumsum(counts) - counts
        self.unit_kind = np.repeat(np.arange(len(counts)), counts)
        self.unit_base = np.full(len(self.unit_kind), -1)
        self.unit_sorties = np.zeros(len(self.unit_kind))
        self._unit_km = np.zeros(len(self.unit_kind))

        self.sorties: list[Sortie] = []
        self.sortie_of = np.full(blocks, -1)
        self.sortie_unit = np.zeros(blocks, dtype=np.int64)
        self.sortie_load_l = np.zeros(blocks)
        self._sortie_km = np.zeros(blocks)

    def add(self, unit: int, airfield: int, ways: tuple[int, ...]) -> None:
        kind = int(self.unit_kind[unit])
        self.unit_base[unit] = airfield
        self.unit_sorties[unit] += 1
        self.sortie_unit[len(self.sorties)] = unit
        self.sorties.append(Sortie(kind, int(unit - self._first_unit[kind]) + 1, int(airfield), ()))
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
        fleet, kind = self.graph.fleet, self.unit_kind
        km = np.minimum(fleet.rates["range_km"][kind] * ROUNDING, self._km_in_hours(self.unit_sorties + 1))
        return np.where(self.unit_sorties < fleet.max_sorties[kind], km, -1.0)

    def spare_km(self) -> Floats:
        """For each sortie, how much longer it may grow."""
        units = self.sortie_unit[: len(self.sorties)]
        range_km = self.graph.fleet.rates["range_km"][self.unit_kind[units]] * ROUNDING
        on_fuel_km = range_km - self._sortie_km[: len(units)]
        return np.minimum(on_fuel_km, self._km_in_hours(self.unit_sorties)[units])

    def _km_in_hours(self, sorties: Floats) -> Floats:
        fleet, kind = self.graph.fleet, self.unit_kind
        hours = fleet.max_hours[kind] * ROUNDING - sorties * fleet.rates["turnaround_h"][kind]
        with np.errstate(divide="ignore"):
            return hours / fleet.rates["hours_per_km"][kind] - self._unit_km
