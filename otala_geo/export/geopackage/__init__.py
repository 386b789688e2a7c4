"""The plan's file: a GeoPackage 1.3."""

from otala_geo.export.geopackage.destination import check_destination
from otala_geo.export.geopackage.read import read_plan
from otala_geo.export.geopackage.write import write_plan

__all__ = ["check_destination", "read_plan", "write_plan"]
