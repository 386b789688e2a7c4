"""A model's options in plain terms, from which the command's flags and the QGIS plugin's form are made."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from otala_geo.settings.job import Settings

# In a model that is not made of groups, a heading holds from the option named here to the next such option.
_FIRST_UNDER = {"height": "Missions", "log": "From a guidance system's log"}


class Option(NamedTuple):
    name: str
    field: FieldInfo
    heading: str | None  # None for the few that are shown first

    @property
    def types(self) -> list[Any]:
        """The plain types that it takes. A file or a frame is `Any`."""
        return [kind for kind in _leaves(self.field.annotation) if kind not in (type(None), ...)]

    @property
    def choices(self) -> list[str]:
        literals = (kind for kind in self.types if get_origin(kind) is Literal)
        return [str(choice) for literal in literals for choice in get_args(literal)]

    @property
    def is_repeated(self) -> bool:
        return get_origin(self.field.annotation) in (tuple, list)

    @property
    def default(self) -> Any:
        """None where it has none."""
        return None if self.field.is_required() or self.field.default == () else self.field.default


def options_of(model: type[BaseModel]) -> list[Option]:
    """In the order in which they are shown."""
    headings: dict[str, str | None] = {}
    if issubclass(model, Settings):
        grouped = {name: group.heading for group in Settings.groups() for name in group.model_fields}
        headings = {name: None for name in model.model_fields if name not in grouped} | grouped
    else:
        heading = None
        for name in model.model_fields:
            headings[name] = heading = _FIRST_UNDER.get(name, heading)
    return [Option(name, model.model_fields[name], heading) for name, heading in headings.items()]


def _leaves(annotation: Any) -> Iterator[Any]:
    """The plain types inside unions, tuples and annotations."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin in (None, Literal):
        yield annotation
    else:
        for argument in inner[:1] if origin is Annotated else inner:
            yield from _leaves(argument)
