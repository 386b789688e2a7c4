"""The rules by which one aircraft type's passes are laid."""

from collections.abc import Sequence
from dataclasses import dataclass

from otala_geo.coverage.sweep.patterns import BACK_AND_FORTH, PATTERNS, RACETRACK, PassSpec
from otala_geo.coverage.zones import TypeZones, Zones, turn_reach_m
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Bools, Shapes
from otala_geo.flight.airspace import Airspace
from otala_geo.performance.aircraft import stop_km
from otala_geo.settings import Edge


@dataclass(frozen=True)
class PassRules:
    """Types with equal rules have the same ways, which are found only once."""

    spec: PassSpec
    edge: Edge  # where the spray goes on and off at a parcel's edge
    zones: TypeZones
    airspace: Airspace  # for the type's turn radius
    least_stretch_m: float = 0.0

    def near_no_fly(self, shapes: Shapes) -> Bools:
        """Whether a turn between passes over each shape could reach a no-fly zone."""
        spec = self.spec
        return self.zones.near_no_fly(shapes, turn_reach_m(spec.swath_m, spec.radius_m, spec.run_in_m))


def pass_rules(
    fleet: Sequence[Aircraft], zones: Zones, edge: Edge, pattern: str, in_wind: bool
) -> tuple[PassRules, ...]:
    """For each type. `pattern` is one of PATTERNS, or "auto"."""
    patterns = _patterns_allowed(pattern, in_wind)
    specs = [
        PassSpec(float(a.swath_m), float(a.turn_radius_m), float(a.run_in_m), patterns, 1000 * stop_km(a))
        for a in fleet
    ]
    return tuple(
        PassRules(spec, edge, own, own.airspaces[spec.radius_m], aircraft.min_stretch_m)
        for aircraft, spec, own in zip(fleet, specs, zones.of_type, strict=True)
    )


def _patterns_allowed(pattern: str, in_wind: bool) -> int:
    if pattern != "auto":
        return 1 << PATTERNS.index(pattern)
    # Half of a squeeze's passes move downwind, into the drift of the others.
    return 1 << BACK_AND_FORTH | 1 << RACETRACK if in_wind else 2 ** len(PATTERNS) - 1
