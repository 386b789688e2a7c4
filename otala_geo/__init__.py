"""Plans aerial field treatment. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from otala_geo.errors import CancelledError, InputError, OtalaError, OutputError, VerificationError
from otala_geo.progress import ProgressEvent
from otala_geo.version import __version__

if TYPE_CHECKING:
    from otala_geo.api import (
        Comparison,
        Plan,
        Tradeoff,
        add_to_record,
        check_plan,
        compare_plans,
        export_plan,
        export_record,
        plan,
        read_plan,
        read_record,
        restore_entry,
        tradeoff,
        undo_entry,
        write_plan,
    )

__all__ = [
    "CancelledError",
    "Comparison",
    "InputError",
    "OtalaError",
    "OutputError",
    "Plan",
    "ProgressEvent",
    "Tradeoff",
    "VerificationError",
    "__version__",
    "add_to_record",
    "check_plan",
    "compare_plans",
    "export_plan",
    "export_record",
    "plan",
    "read_plan",
    "read_record",
    "restore_entry",
    "tradeoff",
    "undo_entry",
    "write_plan",
]


def __getattr__(name: str) -> Any:
    """The GIS libraries take a second to load, and `otala --help` should not wait for them."""
    if name in __all__:
        return getattr(import_module("otala_geo.api"), name)
    raise AttributeError(f"module 'otala_geo' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
