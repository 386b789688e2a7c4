"""The values in a form, as the words of a command."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import NULL, QgsCoordinateReferenceSystem, QgsProcessingContext, QgsProperty
from qgis.core import QgsProcessingParameterDefinition as Parameter
from qgis.core import QgsProcessingParameters as Values
from qgis.PyQt.QtCore import QDate, QDateTime, Qt

from .described import Option
from .layers import Files


def given(value: Any, context: QgsProcessingContext) -> Any:
    """A parameter's value, with any expression worked out. None if it is left empty."""
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    if isinstance(value, (QDate, QDateTime, QgsCoordinateReferenceSystem)):
        return value if value.isValid() else None
    if isinstance(value, (str, list)):
        return value or None
    return None if value is None or value == NULL else value


def words_of(
    option: Option, parameter: Parameter, value: Any, context: QgsProcessingContext, files: Files
) -> list[str]:
    """No words for a default, so that otala knows which options the user chose."""
    value = given(value, context)
    if value is None:
        return []
    if option.kind == "switch":
        is_on = Values.parameterAsBoolean(parameter, value, context)
        return [] if is_on == option.default else [option.flag if is_on else f"--no-{option.flag[2:]}"]
    if option.kind in ("layer", "file"):
        texts = [files.path_of(source, option) for source in _sources(value, option)]
    elif option.many:
        lines = value if isinstance(value, list) else str(value).splitlines()
        texts = [line.strip() for line in lines if line.strip()]
    else:
        texts = [_text(option, parameter, value, context)]
    # With "=", a value may begin with a dash.
    return [f"{option.flag}={text}" for text in texts if not _is_default(text, option)]


def _sources(value: Any, option: Option) -> list[Any]:
    if isinstance(value, list):
        return value
    # The batch dialog joins several layers with semicolons.
    is_joined = option.many and isinstance(value, str) and not Path(value).exists()
    return value.split(";") if is_joined else [value]


def _text(option: Option, parameter: Parameter, value: Any, context: QgsProcessingContext) -> str:
    """Text is handed on as it is, so otala reads it as it would on the command line."""
    if option.kind == "crs":
        crs = Values.parameterAsCrs(parameter, value, context)
        if crs.isValid():
            return crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()
    if isinstance(value, (QDate, QDateTime)):
        has_time = isinstance(value, QDateTime) and option.kind == "time"
        return value.toString(Qt.DateFormat.ISODate) if has_time else value.toString("yyyy-MM-dd")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def _is_default(text: str, option: Option) -> bool:
    with suppress(ValueError, TypeError):
        return float(text) == float(option.default)
    return text == option.default and not option.required
