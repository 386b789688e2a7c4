"""What coverage hands on to the solvers."""

from dataclasses import dataclass

from otala_geo.coverage.passes.patch import Patch
from otala_geo.coverage.passes.ways import Way


@dataclass(frozen=True, eq=False)
class Block:
    """What one aircraft sprays in one go.

    Ground that no sortie can reach is a block too, of any size, so that the plan can say why it is left out.
    """

    patch: Patch  # its ground
    ways: tuple[list[Way], ...]  # for each aircraft type; empty if the type is not offered the block
    rate_l_m2: float
    mix: int  # as in `Targets.mix`

    def load_l(self, way: Way) -> float:
        """What flying it that way takes out of the hopper."""
        return way.pass_set.load_m2 * self.rate_l_m2
