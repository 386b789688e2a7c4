"""Every option, once: the command line, pipeline files and the Python API all use these types."""

from otala_geo.settings.buffers import MAX_BUFFER_M
from otala_geo.settings.groups import Edge, SolverSettings, is_text_encoding
from otala_geo.settings.job import Settings
from otala_geo.settings.parsing import did_you_mean, flag, parse_settings

__all__ = [
    "MAX_BUFFER_M",
    "Edge",
    "Settings",
    "SolverSettings",
    "did_you_mean",
    "flag",
    "is_text_encoding",
    "parse_settings",
]
