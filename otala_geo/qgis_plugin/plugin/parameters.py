"""An option as a parameter of Processing."""

from __future__ import annotations

import textwrap
from typing import Any

from qgis import core
from qgis.core import QgsProcessingParameterDefinition as Parameter

from .described import Option

_Source = core.QgsProcessing.SourceType
_HOLDS = {
    "polygons": _Source.TypeVectorPolygon,
    "lines": _Source.TypeVectorLine,
    "shapes": _Source.TypeVectorAnyGeometry,
    "table": _Source.TypeVector,
    "raster": _Source.TypeRaster,
}
_DECIMALS = 4  # with three, a rate of 10 would read as ten thousand in much of the world
_LABEL_LETTERS = 64  # on a line. A wider label pushes the buttons out of the dialog


def parameter_of(option: Option) -> Parameter:
    group = f"{option.heading} › " if option.advanced else ""
    label = textwrap.fill(f"{group}{option.title} – {option.help.rstrip('.')}", _LABEL_LETTERS)
    optional = not option.required and option.default is None
    parameter = _MAKERS[option.kind](option, option.name, label, optional=optional)
    parameter.setHelp(f"{option.help} On the command line: {option.flag}.")
    if option.advanced:
        parameter.setFlags(parameter.flags() | Parameter.Flag.FlagAdvanced)
    return parameter


def _layer(option: Option, *names: str, optional: bool) -> Parameter:
    types = [_HOLDS[held] for held in option.holds or ()]
    if option.many:
        only = types[0] if len(types) == 1 else _Source.TypeMapLayer
        return core.QgsProcessingParameterMultipleLayers(*names, layerType=only, optional=optional)
    if _Source.TypeRaster in types:
        return core.QgsProcessingParameterMapLayer(*names, optional=optional, types=types)
    return core.QgsProcessingParameterFeatureSource(*names, types=types, optional=optional)


def _file(option: Option, *names: str, optional: bool) -> Parameter:
    if option.many:
        return core.QgsProcessingParameterMultipleLayers(
            *names, layerType=_Source.TypeFile, optional=optional
        )
    return core.QgsProcessingParameterFile(*names, optional=optional)


def _attribute(option: Option, *names: str, optional: bool) -> Parameter:
    return core.QgsProcessingParameterField(*names, parentLayerParameterName="PARCELS", optional=optional)


def _choice(option: Option, *names: str, optional: bool) -> Parameter:
    default = option.choices[0] if option.required and option.choices else option.default
    return core.QgsProcessingParameterEnum(
        *names, options=option.choices, defaultValue=default, optional=optional, usesStaticStrings=True
    )


def _number(option: Option, *names: str, optional: bool) -> Parameter:
    kinds = core.QgsProcessingParameterNumber.Type
    kind = kinds.Integer if option.kind == "whole" else kinds.Double
    parameter = core.QgsProcessingParameterNumber(*names, kind, option.default, optional)
    if option.least is not None:
        parameter.setMinimum(option.least)
    if option.most is not None:
        parameter.setMaximum(option.most)
    if option.kind == "number":
        parameter.setMetadata({"widget_wrapper": {"decimals": _DECIMALS}})
    return parameter


def _moment(option: Option, *names: str, optional: bool) -> Parameter:
    kinds = core.QgsProcessingParameterDateTime.Type
    kind = kinds.Date if option.kind == "day" else kinds.DateTime
    return core.QgsProcessingParameterDateTime(*names, kind, optional=optional)


def _text(option: Option, *names: str, optional: bool) -> Parameter:
    default = f"{option.default:g}" if isinstance(option.default, float) else option.default
    return core.QgsProcessingParameterString(*names, default, multiLine=option.many, optional=optional)


def _switch(option: Option, *names: str, optional: bool) -> Parameter:
    return core.QgsProcessingParameterBoolean(*names, bool(option.default))


def _crs(option: Option, *names: str, optional: bool) -> Parameter:
    return core.QgsProcessingParameterCrs(*names, optional=optional)


_MAKERS: dict[str, Any] = {
    "layer": _layer,
    "file": _file,
    "attribute": _attribute,
    "choice": _choice,
    "number": _number,
    "whole": _number,
    "time": _moment,
    "day": _moment,
    "text": _text,
    "switch": _switch,
    "crs": _crs,
}
