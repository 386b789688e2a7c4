"""`otala export`."""

from pathlib import Path
from typing import Annotated

import typer

from otala_geo.cli.options import model_options
from otala_geo.export.options import FOLDER_FORMATS, UNSAFE, ExportOptions


@model_options()
def export(
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan's GeoPackage.", show_default=False)],
    options: ExportOptions,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="The file or folder to write.")
    ],
) -> None:
    """Write a stored plan as a report, as load sheets, or as files for the cockpit."""
    from otala_geo.export.content.figures import notices
    from otala_geo.export.content.units import counted
    from otala_geo.export.formats import export_plan
    from otala_geo.export.geopackage import read_plan

    stored = read_plan(plan)
    paths, warnings = export_plan(stored, options, output)
    for warning in warnings:
        is_unsafe = warning.startswith(UNSAFE)
        typer.secho(f"Warning: {warning}", err=True, fg="red" if is_unsafe else None, bold=is_unsafe or None)
    if options.format in FOLDER_FORMATS:
        typer.echo(f"Wrote {counted(len(stored.routes), 'sortie')} to {paths[-1].parent}")
    else:
        typer.echo(f"Wrote {paths[0]}")
    typer.echo("\n".join(notices(stored)))
    if any(warning.startswith(UNSAFE) for warning in warnings):
        typer.secho(f"{UNSAFE} see the first warnings above, and their cures.", err=True, fg="red", bold=True)
