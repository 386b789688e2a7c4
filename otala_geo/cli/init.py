"""`otala init`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from otala_geo.errors import InputError


def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the project goes.")],
    drone: Annotated[
        bool, typer.Option("--drone", help="For a battery drone that works from a truck.")
    ] = False,
) -> None:
    """Write a starter project that runs as it is: a pipeline file, parcels, airfields and a fleet."""
    starter = sorted(
        (files(__package__) / ("starter_drone" if drone else "starter")).iterdir(), key=lambda file: file.name
    )
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder.")
    if taken := [file.name for file in starter if (folder / file.name).exists()]:
        raise InputError(
            f"{folder} already holds {', '.join(taken)}. Nothing was written: name a new folder."
        )
    folder.mkdir(parents=True, exist_ok=True)
    for file in starter:
        (folder / file.name).write_bytes(file.read_bytes())
    pipeline = str(folder / "pipeline.toml")
    typer.echo(f"Wrote {', '.join(file.name for file in starter)} in {folder}. The data is synthetic.")
    typer.echo("Plan it with:  otala run " + (f'"{pipeline}"' if " " in pipeline else pipeline))
