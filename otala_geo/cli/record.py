"""`otala record`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from otala_geo.cli.options import model_options
from otala_geo.errors import InputError
from otala_geo.settings import flag
from otala_geo.settings.record import RecordOptions

_PANEL = "Using the record"


@model_options(arguments=["plan"])
def record(
    options: RecordOptions,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="The record. It is added to, never replaced."),
    ] = Path("record.gpkg"),
    list_entries: Annotated[
        bool, typer.Option("--list", help="Show the record's entries.", rich_help_panel=_PANEL)
    ] = False,
    undo: Annotated[
        int | None, typer.Option(metavar="N", help="Stop counting this entry.", rich_help_panel=_PANEL)
    ] = None,
    restore: Annotated[
        int | None, typer.Option(metavar="N", help="Count an undone entry again.", rich_help_panel=_PANEL)
    ] = None,
    table: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the applications as .csv or .xlsx.", rich_help_panel=_PANEL),
    ] = None,
    since: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"], metavar="DATE", help="The table's first day.", rich_help_panel=_PANEL
        ),
    ] = None,
    units: Annotated[
        str | None,
        typer.Option(metavar="CHOICE", help="The table's units: metric or us.", rich_help_panel=_PANEL),
    ] = None,
) -> None:
    """Record what was really flown, from a plan or a guidance system's log."""
    from otala_geo import api
    from otala_geo.export.content.units import counted

    uses = {"--list": list_entries or None, "--undo": undo, "--restore": restore, "--table": table}
    asked = [name for name, value in uses.items() if value is not None]
    if table is None and (since or units):
        raise InputError("--since and --units have no effect without --table.")
    if asked and options.plan is not None:
        raise InputError(f"{asked[0]} takes no plan. Name the record with -o.")
    if asked and len(both := asked + sorted(map(flag, options.model_fields_set))) > 1:
        raise InputError(f"{both[0]} and {both[1]} do not go together. Give one at a time.")

    if list_entries:
        _list(output)
    elif undo is not None:
        api.undo_entry(output, undo)
        typer.echo(
            f"Entry {undo} no longer counts. It stays in {output}, and --restore {undo} brings it back."
        )
    elif restore is not None:
        api.restore_entry(output, restore)
        typer.echo(f"Entry {restore} counts again.")
    elif table is not None:
        rows = api.export_record(output, table, since=since and since.date(), units=units or "metric")
        typer.echo(f"Wrote {counted(rows, 'application')} to {table}")
    else:
        _add(output, options)


def _add(path: Path, options: RecordOptions) -> None:
    from otala_geo.export.content.units import number
    from otala_geo.record.adding import add_to_record

    recorded = add_to_record(path, options)
    for note in recorded.notes:
        typer.echo(f"Note: {note}", err=True)
    if recorded.entry is None:
        typer.echo(f"Nothing new was added to {path}.")
    else:
        typer.echo(f"Entry {recorded.entry} of {path}: {recorded.taken}; {number(recorded.area_ha)} ha.")


def _list(path: Path) -> None:
    from otala_geo import api
    from otala_geo.export.content.units import number

    entries = api.read_record(path).entries
    for row in entries.itertuples():
        days = " to ".join(dict.fromkeys(map(str, (row.first_date, row.last_date))))
        state = f"UNDONE {row.undone[:10]}  " if row.undone else ""
        typer.echo(f"{row.entry:>4}  {state}flown {days}  {number(row.area_ha)} ha  {row.file}: {row.taken}")
    if entries.empty:
        typer.echo(f"{path} has no entries.")
