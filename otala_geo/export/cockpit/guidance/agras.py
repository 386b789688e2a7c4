"""Each piece of a block as a field for a DJI Agras controller, with its prescription."""

from pathlib import Path

import numpy as np
import shapely

from otala_geo.domain.plan import Plan
from otala_geo.errors import InputError
from otala_geo.export.cockpit.guidance.prescription import write_prescription
from otala_geo.export.cockpit.guidance.shapefiles import in_one_piece, write_shapefile
from otala_geo.export.content.figures import some
from otala_geo.export.content.sorties import PlannedSortie, sorties_of
from otala_geo.export.content.units import units_of
from otala_geo.export.maps.wgs84 import in_degrees, to_degrees
from otala_geo.export.options import ExportOptions


def write_agras(plan: Plan, options: ExportOptions, folder: Path) -> list[str]:
    """All figures are metric, whatever the plan's units, as the files cannot state theirs."""
    sorties, degrees, rate_unit = sorties_of(plan), to_degrees(plan), units_of(plan, "metric").rate.symbol
    heights_m = _heights_m(sorties, options)
    boundaries, prescriptions = folder / "DJI" / "Shapefile", folder / "DJI" / "Rx"
    boundaries.mkdir(parents=True)
    prescriptions.mkdir()
    with_holes = []
    for sortie in sorties:
        sizes = {"height": heights_m[sortie.aircraft.id], "line_space": float(sortie.aircraft.swath_m)}
        for block in sortie.blocks:
            own = [row.block_id == block.block_id for row in sortie.passes]
            passes = shapely.linestrings(degrees(sortie.pass_ends[own].reshape(-1, 2)).reshape(-1, 2, 2))
            rates = np.array(sortie.pass_rates_l_ha)[own]
            pieces = shapely.get_parts(in_degrees(block.geometry, degrees))
            for number, piece in enumerate(pieces, 1):
                name = f"{sortie.name}_block-{block.seq}" + (f"-{number}" if len(pieces) > 1 else "")
                write_shapefile(
                    boundaries / f"{name}.shp", "Polygon", np.array([piece]), [sizes | {"name": name}]
                )
                outline, *lines = shapely.transform([piece, *passes], in_one_piece)
                write_prescription(prescriptions / f"{name}.tif", outline, lines, rates, rate_unit)
                with_holes += [name] * bool(piece.interiors)
    return _warnings(sorties, rate_unit, with_holes)


def _heights_m(sorties: list[PlannedSortie], options: ExportOptions) -> dict[str, float]:
    heights_m = {sortie.aircraft.id: options.height or sortie.aircraft.spray_height_m for sortie in sorties}
    if lacking := [aircraft_id for aircraft_id, height_m in heights_m.items() if not height_m]:
        raise InputError(f"Give --height, in metres: the fleet has no spray_height_m for {some(lacking)}.")
    return {aircraft_id: float(height_m) for aircraft_id, height_m in heights_m.items()}


def _warnings(sorties: list[PlannedSortie], rate_unit: str, with_holes: list[str]) -> list[str]:
    warnings = [
        f"The prescriptions are in {rate_unit} of the whole load. Choose that unit on import: "
        "another gives a wrong dose.",
        "An Agras plans its own lines and ferries, and these files hold no zones or hazards. "
        "Mark those on the controller, and set the heading from the sheet.",
    ]
    if with_holes:
        warnings.append(
            "These fields have holes that must stay dry. See that the controller shows them: "
            f"{some(with_holes, 3)}."
        )
    if others := list(dict.fromkeys(s.aircraft.id for s in sorties if s.aircraft.kind != "drone")):
        warnings.append(
            f"Some fields are for aircraft that are not drones, with their swath: {some(others)}."
        )
    return warnings
