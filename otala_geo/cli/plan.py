"""`otala plan`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from otala_geo.cli.exit_status import ExitStatus
from otala_geo.cli.options import FOR_PROGRAMS, model_options
from otala_geo.cli.terminal import JsonProgress, terminal_progress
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
    as_json: Annotated[
        bool,
        typer.Option("--json", help="Print the summary as one JSON object.", rich_help_panel=FOR_PROGRAMS),
    ] = False,
    json_progress: JsonProgress = False,
) -> None:
    """Plan the treatment of the parcels, and write the plan as a GeoPackage."""
    from otala_geo.export.content.figures import CAUTION, summary_lines
    from otala_geo.export.content.label import drift_notices
    from otala_geo.export.geopackage import check_destination, write_plan
    from otala_geo.ingest.files.paths import input_files
    from otala_geo.pipeline import make_plan

    inputs = input_files(settings.model_copy(update={"previous": None}))  # the new plan may take its place
    check_destination(output, inputs)
    if picture:
        from otala_geo.export.picture import check_map_destination, draw_map

        check_map_destination(picture, inputs)
    with terminal_progress(json_progress) as progress:
        made = make_plan(settings, progress)
        with progress.stage("Writing the plan"):
            written = write_plan(made, output, inputs)
        for note in made.summary["notes"]:
            progress.note(f"Note: {note}")
        if written != output:
            progress.note(
                f"{output} is open in another program (it is locked, or has a -wal or -journal file beside "
                f"it), so it still holds the old plan. The new plan is {written}."
            )
        if picture:
            with progress.stage("Drawing the map"):
                draw_map(made, picture)
    text = "\n".join([*summary_lines(made), f"\nWritten to {written}", CAUTION, *drift_notices(made)])
    typer.echo(json.dumps(made.summary | {"plan": str(written), "text": text}) if as_json else text)
    if not made.complete:
        raise typer.Exit(ExitStatus.INCOMPLETE)
