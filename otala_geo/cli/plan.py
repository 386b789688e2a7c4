"""`otala plan`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from otala_geo.cli.exit_status import ExitStatus
from otala_geo.cli.options import model_options
from otala_geo.cli.terminal import terminal_progress
from otala_geo.settings import Settings


@model_options(arguments=["parcels"])
def plan(
    settings: Settings,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The GeoPackage to write.")
    ] = Path("plan.gpkg"),
    picture: Annotated[
        Path | None, typer.Option("--map", metavar="FILE", help="Also draw a quick map, such as plan.png.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as one JSON object.")] = False,
) -> None:
    """Plan the treatment of the parcels, and write the plan as a GeoPackage."""
    from otala_geo.export.geopackage import check_destination, write_plan
    from otala_geo.ingest.files import input_files
    from otala_geo.pipeline import make_plan

    inputs = input_files(settings)
    check_destination(output, inputs)
    with terminal_progress() as progress:
        made = make_plan(settings, progress)
        with progress.stage("Writing the plan"):
            written = write_plan(made, output, inputs)
        if picture:
            from otala_geo.export.picture import draw_map

            with progress.stage("Drawing the map"):
                draw_map(made, picture)
    if as_json:
        typer.echo(json.dumps(made.summary | {"output": str(written)}))
    else:
        typer.echo(f"Cost {made.cost:,.2f}. Plan written to {written}")
    if not made.complete:
        raise typer.Exit(ExitStatus.INCOMPLETE)
