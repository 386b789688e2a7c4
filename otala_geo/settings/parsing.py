"""Reads options into their types, and words the faults."""

import re
import reprlib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import (
    BaseModel,
    ValidationError,
)

from otala_geo.errors import InputError

Model = TypeVar("Model", bound=BaseModel)


def flag(option: str) -> str:
    """An option as it is typed on the command line."""
    return "--" + option.replace("_", "-")


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the choice most like `word`; "" if none is like it."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean '{by_lower_case[near[0]]}'?" if near else ""


def parse_settings(cls: type[Model], values: Mapping[str, Any], origin: str) -> Model:
    """Check `values` against `cls`, and raise one InputError that names every fault.

    `origin` starts each message: where the values were written, or "" for the command line.
    """
    try:
        return cls.model_validate(dict(values))
    except ValidationError as error:
        prefix = f"{origin}: " if origin else ""
        # A list whose only item is refused is not also missing.
        faults = [fault for fault in error.errors() if fault["type"] != "too_short" or not fault["input"]]
        lines = (line for fault in faults for line in _describe(fault, cls).splitlines())
        raise InputError(*(prefix + line for line in lines)) from None


def _describe(fault: Mapping[str, Any], cls: type[BaseModel]) -> str:
    reason = fault["msg"].removeprefix("Value error, ")
    if not fault["loc"]:
        return str(reason)
    option = str(fault["loc"][0])
    if fault["type"] == "extra_forbidden":
        return f"'{option}' is not an option.{did_you_mean(option, cls.model_fields)}"
    if fault["type"] in ("missing", "too_short"):
        return f"{flag(option)} is needed. {cls.model_fields[option].description or ''}".strip()
    reason = reason.replace("Input should", "it should")
    text = f"{flag(option)} is {reprlib.repr(fault['input'])}: {reason[0].lower()}{reason[1:]}"
    text += "" if text[-1] in ".?" else "."
    if fault["type"] == "literal_error":
        text += did_you_mean(str(fault["input"]), re.findall(r"'([^']+)'", fault["ctx"]["expected"]))
    return text
