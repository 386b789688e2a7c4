"""The flow that gives each pass its rate."""

from otala_geo.errors import InputError
from otala_geo.export.content.sorties import PlannedSortie
from otala_geo.export.options import ExportOptions


def flows_l_min(sortie: PlannedSortie) -> list[float]:
    """For each pass, at the spraying speed in still air."""
    m_per_min = sortie.aircraft.speed_kmh * 1000 / 60
    return [row.rate_l_ha * row.swath_m * m_per_min / 1e4 for row in sortie.passes]


def openings(sortie: PlannedSortie, options: ExportOptions) -> list[float]:
    """For each pass, its flow as a share of --full-flow. Without that option the output opens fully."""
    if options.full_flow is None:
        return [1.0] * len(sortie.passes)
    flows = flows_l_min(sortie)
    if max(flows) > options.full_flow * 1.001:
        outlets = "gates" if sortie.load_symbol == "kg" else "nozzles"
        raise InputError(
            f"{sortie.title} needs {max(flows):,.1f} {sortie.load_symbol}/min, which is more than "
            f"--full-flow {options.full_flow:g}. Fit larger {outlets}, or plan "
            "with a lower speed_kmh or swath_m."
        )
    return [min(flow / options.full_flow, 1.0) for flow in flows]
