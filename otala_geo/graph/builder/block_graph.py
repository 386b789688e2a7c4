"""G, with the way back from its numbers to the ground."""

from dataclasses import dataclass

import numpy as np

from otala_geo.coverage.loads.block import Block
from otala_geo.coverage.passes.ways import Way
from otala_geo.domain.arrays import Bools
from otala_geo.graph.campaign import Endurance
from otala_geo.graph.model import Graph
from otala_geo.performance.sortie import SortieModel


@dataclass(frozen=True, eq=False)
class BlockGraph:
    """The solvers are given only `graph`. Assembly draws their answer from the rest."""

    graph: Graph
    blocks: list[Block]  # as G numbers them
    ways: list[Way]  # as G numbers them
    models: tuple[SortieModel, ...]  # for each type
    endurance: Endurance

    def block_of(self, way: int) -> Block:
        return self.blocks[int(self.graph.ways.block[way])]

    def flyable(self) -> Bools:
        """Whether each block fits a sortie of its own."""
        graph, types = self.graph, self.graph.ways.aircraft_type
        alone_km = np.where(graph.fleet.may_use.T[:, types], graph.out_km + graph.home_km, np.inf)
        alone_km += graph.ways.length_km
        fits = (
            self.endurance.within_battery(graph, alone_km).min(axis=0) <= graph.fleet.rates["range_km"][types]
        )
        return np.bincount(graph.ways.block[fits], minlength=len(self.blocks)) > 0
