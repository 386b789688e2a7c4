"""Gathers the commands."""

import io
import sys
from typing import Annotated

import typer

from otala_geo.cli.check import check
from otala_geo.cli.compare import compare
from otala_geo.cli.exit_status import reporting_errors
from otala_geo.cli.export import export
from otala_geo.cli.init import init
from otala_geo.cli.osm import osm
from otala_geo.cli.plan import plan
from otala_geo.cli.qgis_plugin import qgis_plugin
from otala_geo.cli.record import record
from otala_geo.cli.run import run
from otala_geo.cli.solve import graph, solve
from otala_geo.cli.tradeoff import tradeoff
from otala_geo.garbage import few_collections
from otala_geo.version import __version__

COMMANDS = (init, plan, tradeoff, compare, check, export, record, run, solve, graph, osm, qgis_plugin)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
for command in COMMANDS:
    app.command()(reporting_errors(command))


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"otala {__version__}")
        raise typer.Exit


@app.callback()
def _otala(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan aerial field treatment: airfields, aircraft, sorties and passes. Start with `otala init`."""


def main() -> None:
    # A redirected stream on Windows has a legacy code page, which lacks letters that parcel names have.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with few_collections():
        app(prog_name="otala")
