"""`otala check`."""

from pathlib import Path
from typing import Annotated

import typer

from otala_geo.cli.exit_status import ExitStatus


def check(
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan's GeoPackage.")],
    weather: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A new forecast: name the sorties that it rules out.")
    ] = None,
) -> None:
    """Re-measure a stored plan from its geometry, and test every limit."""
    from otala_geo.api import try_forecast
    from otala_geo.check import check_plan
    from otala_geo.export.geopackage import read_plan

    stored = read_plan(plan)
    ruled_out, notes = ([], []) if weather is None else try_forecast(stored, weather)
    faults = check_plan(stored)
    for sentence in (*faults, *ruled_out, *notes):
        typer.echo(sentence)
    if faults:
        typer.echo(f"{plan} must not be flown. Faults found: {len(faults)}.")
    elif ruled_out:
        typer.echo(
            f"Sorties that must not be flown under the new forecast: {len(ruled_out):,} of "
            f"{len(stored.routes):,}. Plan again with --weather {weather}."
        )
    else:
        typer.echo(f"{plan} passes every check. Sorties: {len(stored.routes)}; cost: {stored.cost:,.2f}.")
        return
    raise typer.Exit(ExitStatus.FAILED)
