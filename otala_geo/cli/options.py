"""Turns a pydantic model into command-line options, so that each option is declared once."""

import functools
import inspect
from collections.abc import Callable, Collection, Iterator
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo
from rich.markup import escape

from otala_geo.settings import Settings, flag, parse_settings

Command = Callable[..., None]

# Headings of the help, in order. A field that is under none is listed first, with the command's own options.
PANELS = {
    **{group.heading: tuple(group.model_fields) for group in Settings.groups()},
    "Missions (qgc and wpl)": (
        *("height", "height_reference", "ferry_height"),
        *("sprayer", "sprayer_channel", "servo_on", "servo_off", "max_items"),
    ),
}
_PANEL_OF = {name: panel for panel, names in PANELS.items() for name in names}
_METAVARS: dict[Any, str] = {Any: "FILE", Path: "FILE", int: "N", float: "NUMBER", datetime: "DATE-TIME"}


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

        parameters = [_parameter(name, field, arguments) for name, field in model.model_fields.items()]
        parameters += [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own.values()]
        order = list(_PANEL_OF)
        parameters.sort(key=lambda parameter: order.index(parameter.name) if parameter.name in order else -1)
        expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return expanded

    return decorate


def _is_model(annotation: Any) -> bool:
    return (
        get_origin(annotation) is None and inspect.isclass(annotation) and issubclass(annotation, BaseModel)
    )


def _parameter(name: str, field: FieldInfo, arguments: Collection[str]) -> inspect.Parameter:
    kinds = list(_leaves(field.annotation))
    repeated = get_origin(field.annotation) in (tuple, list)
    text = escape(field.description or "")
    kind: Any = list[str] | None if repeated else str | None
    if name in arguments:
        info = typer.Argument(help=text, metavar=name.upper(), show_default=False)
    elif bool in kinds:
        kind = bool | None
        flags = f"{flag(name)}/{flag('no_' + name)}" if field.default else flag(name)
        info = typer.Option(flags, help=text, show_default=False, rich_help_panel=_PANEL_OF.get(name))
    else:
        info = typer.Option(
            flag(name),
            help=_help(text, field, kinds) + " May be repeated." * repeated,
            metavar="CHOICE" if _choices(kinds) else _METAVARS.get(kinds[0], "TEXT"),
            show_default=False,
            rich_help_panel=_PANEL_OF.get(name),
        )
    default = inspect.Parameter.empty if field.is_required() else None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, info]
    )


def _leaves(annotation: Any) -> Iterator[Any]:
    """The plain types inside unions, tuples and annotations."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin in (None, Literal):
        yield annotation
    else:
        for argument in inner[:1] if origin is Annotated else inner:
            yield from _leaves(argument)


def _choices(kinds: list[Any]) -> list[str]:
    return [str(choice) for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]


def _help(text: str, field: FieldInfo, kinds: list[Any]) -> str:
    if choices := _choices(kinds):
        text += f" One of: {', '.join(choices)}."
    if not field.is_required() and field.default not in (None, ()):
        text += f" Default: {field.default}."
    return text
