"""What the exit statuses mean, and which error gives which."""

import functools
import traceback
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NoReturn

import typer

from otala_geo.cli.terminal import print_event
from otala_geo.errors import InputError, OtalaError


class ExitStatus(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    INCOMPLETE = 3
    INTERRUPTED = 130


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Turn the errors a user can meet into a message and an exit status. A bug keeps its traceback."""

    @functools.wraps(command)
    def guarded(**values: Any) -> None:
        stop = functools.partial(_stop, values.get("json_progress", False))
        try:
            command(**values)
        except InputError as error:
            stop(ExitStatus.BAD_INPUT, *error.faults)
        except BrokenPipeError:
            raise  # typer ends quietly when the reader, such as `head`, has left
        except (OtalaError, OSError) as error:
            stop(ExitStatus.FAILED, str(error))
        except MemoryError:
            stop(ExitStatus.FAILED, "Out of memory. Plan fewer parcels at once, with --where or split_by.")
        except KeyboardInterrupt:
            typer.echo("Interrupted.", err=True)
            raise typer.Exit(ExitStatus.INTERRUPTED) from None
        except EOFError as error:  # typer would take it for the end of typed input, and print "Aborted."
            traceback.print_exc()
            stop(ExitStatus.FAILED, f"A file ended too early, and may be damaged: {error!r}.")

    return guarded


def _stop(as_json: bool, status: ExitStatus, *messages: str) -> NoReturn:
    for message in messages:
        if as_json:
            print_event(event="error", message=message)
        else:
            typer.echo(typer.style("Error: ", fg="red", bold=True) + message, err=True)
    raise typer.Exit(status) from None
