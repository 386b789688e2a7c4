"""Plans aerial field treatment."""

from otala_geo.version import __version__

__all__ = ["__version__"]
