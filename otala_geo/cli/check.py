"""`otala check`."""

from pathlib import Path
from typing import Annotated

import typer

from otala_geo.cli.exit_status import ExitStatus


def check(plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan's GeoPackage.")]) -> None:
    """Re-measure a stored plan from its geometry, and test every limit."""
    from otala_geo.check import check_plan
    from otala_geo.export.geopackage import read_plan

    stored = read_plan(plan)
    faults = check_plan(stored)
    if faults:
        typer.echo("\n".join(faults))
        typer.echo(f"{plan} must not be flown. Faults found: {len(faults)}.")
        raise typer.Exit(ExitStatus.FAILED)
    typer.echo(f"{plan} passes every check. Sorties: {len(stored.routes)}; cost: {stored.cost:,.2f}.")
