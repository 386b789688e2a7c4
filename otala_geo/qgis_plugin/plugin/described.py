"""What `otala qgis-plugin` wrote down about the otala that made this plugin."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

ICON = str(Path(__file__).with_name("icon.svg"))
OTALA = json.loads(Path(__file__).with_name("otala.json").read_text(encoding="utf-8"))


class Option(NamedTuple):
    """One option of a command."""

    name: str  # of the Processing parameter
    flag: str
    title: str
    help: str
    kind: str
    heading: str | None = None  # its group in `--help`
    advanced: bool = False
    required: bool = False
    default: Any = None
    many: bool = False
    holds: list[str] | None = None  # what a layer may hold, to serve for it
    choices: list[str] | None = None
    least: float | None = None
    most: float | None = None


def form_of(command: str) -> list[Option]:
    return [Option(**entry) for entry in OTALA["forms"][command]]
