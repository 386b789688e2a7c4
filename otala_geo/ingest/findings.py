"""Faults and notes, gathered while reading so that the user hears of them all at once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import ParamSpec, TypeVar

from otala_geo.errors import InputError

MAX_ROW_FAULTS = 20

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@dataclass
class Findings:
    """A fault stops the job once reading ends. A note goes into the plan."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the faults of an InputError raised inside, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.faults.extend(error.faults)

    def attempt(
        self, step: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result | None:
        """The step's result, or None with its faults kept."""
        with self.gathering():
            return step(*args, **kwargs)
        return None

    def error(self) -> InputError:
        return InputError(*dict.fromkeys(self.faults))


def refuse_rows(faults: Sequence[str]) -> None:
    """Raise the faults found row by row, if any, without flooding the terminal."""
    if len(faults) > MAX_ROW_FAULTS:
        raise InputError(*faults[:MAX_ROW_FAULTS], f"... and {len(faults) - MAX_ROW_FAULTS:,} more faults.")
    if faults:
        raise InputError(*faults)


def listed(items: Iterable[object], most: int = 8) -> str:
    """The first few items, and how many follow."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(value: object) -> str:
    """A user's value, short and on one line."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
