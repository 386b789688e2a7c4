"""The options of `otala osm`. Light to import."""

from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator


class OsmOptions(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    extract: Path | None = Field(None, description="A local .osm, .osm.gz, .osm.bz2 or .osm.pbf file.")
    around: Path | None = Field(None, description="Download what lies around the parcels in this file.")
    layer: str | None = Field(None, description="The parcels' layer, in a file with several.")
    where: str | None = Field(None, description="SQL condition that selects the parcels to read.")
    parcels_crs: str | None = Field(None, description="CRS of a parcel file that states none.")
    margin: float = Field(2000, ge=0, le=50_000, description="Metres to download beyond the parcels.")
    overpass_url: str = Field(
        "https://overpass-api.de/api/interpreter", description="The Overpass server to download from."
    )
    timeout: float = Field(300, gt=0, le=3600, description="Seconds for the download, retries included.")
    max_age: float = Field(7, ge=0, le=90, description="Days for which a download is used again.")

    @field_validator("overpass_url")
    @classmethod
    def _is_web_address(cls, url: str) -> str:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError("must be an address that begins with https:// or http://")
        return url

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.extract is None) == (self.around is None):
            raise ValueError("Give either --extract FILE, or --around PARCELS to download.")
        unused = sorted(f"--{name}".replace("_", "-") for name in self.model_fields_set - {"extract"})
        if self.extract and unused:
            raise ValueError(f"{', '.join(unused)} can be used with --around, but not with --extract.")
        return self
