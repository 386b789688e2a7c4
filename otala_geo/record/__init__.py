"""The record: what has really been sprayed."""

from otala_geo.record.done import read_done

__all__ = ["read_done"]
