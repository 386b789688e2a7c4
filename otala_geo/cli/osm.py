"""`otala osm`."""

from pathlib import Path
from typing import Annotated

import typer

from otala_geo.cli.options import model_options
from otala_geo.cli.terminal import terminal_progress
from otala_geo.ingest.osm.options import OsmOptions


@model_options()
def osm(
    options: OsmOptions,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The GeoPackage to write.")
    ] = Path("osm.gpkg"),
) -> None:
    """Take water, settlements, sensitive sites, hazards, airstrips, farmland and roads from OpenStreetMap."""
    from otala_geo.export.safe_write import check_not_input, check_writable, followed, replacing
    from otala_geo.ingest.osm.fetch import fetch_layers
    from otala_geo.ingest.osm.layers import CREDIT, LAYER_NAMES
    from otala_geo.ingest.osm.package import check_replaceable, write_package

    check_not_input(output, filter(None, [options.extract, options.around]))
    check_writable(followed(output))
    check_replaceable(output)
    with terminal_progress() as progress:
        layers = fetch_layers(options, progress)
        with progress.stage("Writing"), replacing(output) as draft:
            write_package(layers, draft)

    for name in LAYER_NAMES:
        kinds = getattr(layers, name)["kind"].value_counts()
        detail = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items())
        typer.echo(f"{name:<12}{kinds.sum():>7,}  {detail}".rstrip())
    if layers.roads is not None:
        typer.echo(f"{'roads':<12}{(layers.roads.geom_type != 'Point').sum():>7,}")
    for note in layers.notes:
        typer.echo(f"Note: {note}")
    if len(layers.airstrips):
        typer.echo(
            "Note: Airstrips are candidates. Check each one's state, length and owner before you use it."
        )
    typer.echo(f"Written to {output}. Data{f' as of {layers.date}' if layers.date else ''} {CREDIT}.")
