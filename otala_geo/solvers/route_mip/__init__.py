"""The `mip` solver: set partitioning over sorties, by enumeration or by branch and price."""

from otala_geo.solvers.route_mip.solver import route_mip

__all__ = ["route_mip"]
