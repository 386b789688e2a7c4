"""A plan as one picture: who flies where."""

from otala_geo.export.picture.draw import check_map_destination, draw_map

__all__ = ["check_map_destination", "draw_map"]
