"""The options for terrain and obstacles."""

from typing import Literal

from pydantic import Field

from otala_geo.settings.groups import OptionGroup, Sources


class HeightOptions(OptionGroup):
    """What a flight must clear. The heights themselves are columns of the fleet."""

    heading = "Heights"

    terrain: Sources = Field((), description="Elevation rasters, or a folder of them.")
    terrain_unit: Literal["m", "ft"] | None = Field(
        None, description="Unit of the elevations. Default: as the file states, or else metres."
    )
    obstacles: Sources = Field((), description="Points or lines with height_m, or the FAA's obstacle file.")
    clearance: float = Field(30, ge=1, le=1000, description="Metres kept beside an obstacle, or above it.")
