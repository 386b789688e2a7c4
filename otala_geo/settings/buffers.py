"""A buffer as an option: one width, or a width for each kind of aircraft."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from otala_geo.domain.aircraft import KIND_ALIASES, KINDS

MAX_BUFFER_M = 50_000
OTHERS = "others"  # the kinds that are not named

_METRES: TypeAdapter[float] = TypeAdapter(Annotated[float, Field(ge=0, le=MAX_BUFFER_M, allow_inf_nan=False)])
_NAMES = {name: kind for kind in KINDS for name in (kind, *KIND_ALIASES[kind])} | {"other": OTHERS}
_EXAMPLE = "as in aeroplane=250,drone=20"


def _metres(value: Any) -> float:
    if isinstance(value, bool):
        raise ValueError("it takes a value, not true or false")
    try:
        return _METRES.validate_python(value)
    except ValidationError as error:
        raise ValueError(error.errors()[0]["msg"]) from None


def _buffer(value: Any, _: ValidatorFunctionWrapHandler) -> float | dict[str, float]:
    if isinstance(value, Mapping):
        pairs = list(value.items())
    elif isinstance(value, str) and re.search("[=:]", value):
        parts = [re.split("[=:]", part, maxsplit=1) for part in re.split("[,;]", value.strip("{} ,;"))]
        if any(len(part) == 1 for part in parts):  # "drone=2,5" must not pass for two widths
            raise ValueError(f"each width needs its kind and a decimal point, {_EXAMPLE}")
        pairs = [(name, metres.strip()) for name, metres in parts]
    else:
        return _metres(value)
    widths = {}
    for name, metres in pairs:
        word = str(name).strip().lower()
        kind = _NAMES.get(word) or _NAMES.get(word.removesuffix("s"))
        if kind is None:
            raise ValueError(f"'{word}' is not a kind of aircraft. Use {', '.join(KINDS)} or {OTHERS}")
        if kind in widths:
            raise ValueError(f"it names {kind} twice")
        widths[kind] = _metres(metres)
    if not widths:
        raise ValueError(f"it should be a number, or name a kind of aircraft, {_EXAMPLE}")
    return widths


# Metres, or metres by kind: { aeroplane = 250, drone = 20 } in a pipeline file, and aeroplane=250,drone=20
# typed.
Buffer = Annotated[float | dict[str, float], WrapValidator(_buffer)]


def width_for(buffer: float | Mapping[str, float], kind: str) -> float | None:
    """None where the buffer is by kind, and has no width for this one."""
    return buffer.get(kind, buffer.get(OTHERS)) if isinstance(buffer, Mapping) else buffer
