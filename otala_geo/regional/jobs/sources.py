"""The paths in a job's settings."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from otala_geo.settings import Settings


def with_paths(settings: Settings, change: Callable[[Any], Any]) -> Settings:
    """The same settings with `change` applied to every path."""

    def changed(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(changed, value))
        return change(value) if isinstance(value, PurePath) else value

    holders = {name: value for name, value in settings if isinstance(value, tuple | PurePath)}
    return settings.model_copy(update={name: changed(value) for name, value in holders.items()})
