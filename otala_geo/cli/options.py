"""Turns a pydantic model into command-line options, so that each option is declared once."""

import functools
import inspect
from collections.abc import Callable, Collection
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, get_origin

import typer
from pydantic import BaseModel
from rich.markup import escape

from otala_geo.settings import flag, parse_settings
from otala_geo.settings.catalogue import Option, options_of

Command = Callable[..., None]

FOR_PROGRAMS = "For programs"  # a heading of the help
_METAVARS: dict[Any, str] = {
    Any: "FILE",
    Path: "FILE",
    int: "N",
    float: "NUMBER",
    datetime: "DATE-TIME",
    date: "DATE",
}


def model_options(*, arguments: Collection[str] = ()) -> Callable[[Command], Command]:
    """Replace a command's parameter whose type is a pydantic model by one option for each field.

    The fields named in `arguments` are positional. The model, not typer, reads the values, so that all
    faults are reported together and in the same words as for a pipeline file.

        @model_options(arguments=["parcels"])
        def plan(settings: Settings, output: Annotated[Path, typer.Option("--output", "-o")]) -> None: ...
    """

    def decorate(command: Command) -> Command:
        own = dict(inspect.signature(command).parameters)
        (target,) = (name for name, parameter in own.items() if _is_model(parameter.annotation))
        model = own.pop(target).annotation

        @functools.wraps(command)
        def expanded(**values: Any) -> None:

            typed = {name: values.pop(name) for name in model.model_fields}
            given = {name: value for name, value in typed.items() if value not in (None, [], ())}
            command(**values, **{target: parse_settings(model, given, origin="")})

        parameters = [_parameter(option, arguments) for option in options_of(model)]
        parameters += [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own.values()]
        expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return expanded

    return decorate


def _is_model(annotation: Any) -> bool:
    return (
        get_origin(annotation) is None and inspect.isclass(annotation) and issubclass(annotation, BaseModel)
    )


def _parameter(option: Option, arguments: Collection[str]) -> inspect.Parameter:
    name, text = option.name, escape(option.field.description or "")
    kind: Any = list[str] | None if option.is_repeated else str | None
    if name in arguments:
        info = typer.Argument(help=text, metavar=name.upper(), show_default=False)
    elif bool in option.types:
        kind = bool | None
        flags = f"{flag(name)}/{flag('no_' + name)}" if option.default else flag(name)
        info = typer.Option(flags, help=text, show_default=False, rich_help_panel=option.heading)
    else:
        info = typer.Option(
            flag(name),
            help=_help(text, option),
            metavar="CHOICE" if option.choices else _METAVARS.get(option.types[0], "TEXT"),
            show_default=False,
            rich_help_panel=option.heading,
        )
    default = inspect.Parameter.empty if option.field.is_required() else None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, info]
    )


def _help(text: str, option: Option) -> str:
    if option.choices:
        text += f" One of: {', '.join(option.choices)}."
    if option.default is not None:
        text += f" Default: {option.default}."
    return text + " May be repeated." * option.is_repeated
