"""`otala compare`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from otala_geo.cli.options import FOR_PROGRAMS
from otala_geo.errors import InputError


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help="A plan's GeoPackage.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="The plan to set beside it.")],
    units: Annotated[
        str | None, typer.Option(metavar="CHOICE", help="Units of figures: metric or us. Default: A's.")
    ] = None,
    as_json: Annotated[
        bool,
        typer.Option("--json", help="Print one JSON object, in metric units.", rich_help_panel=FOR_PROGRAMS),
    ] = False,
) -> None:
    """Set two stored plans side by side: their figures, and the options and fleets that differ."""
    from otala_geo.export.comparison import plans, text
    from otala_geo.export.geopackage import read_plan

    if units not in (None, "metric", "us"):
        raise InputError(f"--units is {units!r}, but must be metric or us.")
    stored = read_plan(a), read_plan(b)
    found = plans.compare(*stored)
    if as_json:
        tables = {
            "figures": found.figures.to_json(orient="index"),
            "parcels": found.parcels.to_json(orient="records"),
        }
        typer.echo(json.dumps(vars(found) | {name: json.loads(table) for name, table in tables.items()}))
    else:
        typer.echo("\n".join(text.comparison_lines(found, stored, (str(a), str(b)), units)))
