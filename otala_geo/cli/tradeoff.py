"""`otala tradeoff`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from otala_geo.cli.exit_status import ExitStatus
from otala_geo.cli.options import FOR_PROGRAMS, model_options
from otala_geo.cli.terminal import JsonProgress, terminal_progress
from otala_geo.errors import InputError
from otala_geo.settings.tradeoff import TradeoffSettings


@model_options(arguments=["parcels"])
def tradeoff(
    settings: TradeoffSettings,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The CSV table to write.")
    ] = Path("tradeoff.csv"),
    chart: Annotated[
        Path | None,
        typer.Option(
            "--chart", metavar="FILE", help="The chart to draw. Default: the table's name, as .png."
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the table as one JSON object.", rich_help_panel=FOR_PROGRAMS)
    ] = False,
    json_progress: JsonProgress = False,
) -> None:
    """Show the cost of finishing in each number of days, from the fewest to the cheapest. Needs --start."""
    from otala_geo.deadlines import find_tradeoff
    from otala_geo.export.picture import check_map_destination
    from otala_geo.export.tradeoff import check_table_destination, draw_chart, tradeoff_lines, write_table
    from otala_geo.ingest.files.paths import input_files

    if output.suffix.lower() != ".csv":
        raise InputError(
            f"tradeoff writes a CSV table, and no plan. Give a name that ends in .csv, not {output}."
        )
    inputs, chart = input_files(settings), chart or output.with_suffix(".png")
    check_table_destination(output, inputs)
    check_map_destination(chart, inputs)
    with terminal_progress(json_progress) as progress:
        found = find_tradeoff(settings, progress)
        cheapest = found.choices[-1].plan
        for note in cheapest.summary["notes"]:
            progress.note(f"Note on the cheapest plan: {note}")
    write_table(found, output)
    draw_chart(found, chart)
    if as_json:
        written = {"table": str(output), "chart": str(chart)}
        rows = json.loads(found.table.to_json(orient="records"))
        typer.echo(json.dumps({"rows": rows, "skipped_days": found.skipped_days} | written))
    else:
        typer.echo("\n".join([*tradeoff_lines(found), f"Written to {output} and {chart}"]))
    if not cheapest.complete:
        raise typer.Exit(ExitStatus.INCOMPLETE)
