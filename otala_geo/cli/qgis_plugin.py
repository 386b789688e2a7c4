"""`otala qgis-plugin`."""

from pathlib import Path
from typing import Annotated

import typer


def qgis_plugin(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The zip to write.")] = Path(
        "otala.zip"
    ),
) -> None:
    """Write the plugin with which QGIS plans, checks, exports and records."""
    from otala_geo.qgis_plugin.packing import write_plugin

    typer.echo(f"Wrote {write_plugin(output).absolute()}")
    typer.echo("Install it in QGIS: Plugins > Manage and Install Plugins > Install from ZIP.")
