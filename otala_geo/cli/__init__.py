"""The `otala` command: parsing and printing only. Heavy packages are imported late, so help is instant."""

from otala_geo.cli.app import app, main

__all__ = ["app", "main"]
