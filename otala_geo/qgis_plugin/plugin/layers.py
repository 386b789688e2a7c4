"""Hands layers to otala, which reads only files.

A file that is named by its path goes as it is. A layer is copied as QGIS shows it: with its filter, joins,
unsaved edits and the CRS that the user gave it.
"""

from __future__ import annotations

import csv
import re
import tempfile
from itertools import count
from pathlib import Path
from typing import Any, Iterator

from qgis import core
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QVariant

from .described import OTALA, Option

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
_READ_BY_OTALA = (*OTALA["layer_suffixes"], *_TABLES, ".dat")
_NUMBERED_FROM_ZERO = ("ESRI Shapefile", "GeoJSON", "FlatGeobuf")
_AS_THEY_ARE = core.QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks  # otala repairs them


class Files:
    """The inputs of one run. Copies are made in `folder`."""

    def __init__(self, folder: Path, context: core.QgsProcessingContext, feedback: Any) -> None:
        self._folder, self._context, self._feedback = folder, context, feedback
        self.originals: list[Path] = []  # of the layers that were copied

    def path_of(self, value: Any, option: Option) -> str:
        if isinstance(value, core.QgsProcessingFeatureSourceDefinition):
            is_whole = not value.selectedFeaturesOnly and value.featureLimit < 0
            is_whole &= not getattr(value, "filterExpression", "")
            named = value.source.value(self._context.expressionContext())[0]
        else:
            is_whole, named = True, value
        if option.kind == "file" or (is_whole and self._is_plain_file(named, option)):
            return str(Path(named).absolute())
        layer = named
        if not isinstance(named, core.QgsMapLayer):
            layer = core.QgsProcessingUtils.mapLayerFromString(str(named), self._context)
        if layer is None or not layer.isValid():
            raise core.QgsProcessingException(f"{option.title}: QGIS cannot open {named}.")
        file = _file_of(layer)
        if not isinstance(layer, core.QgsVectorLayer):
            if file is None:
                raise core.QgsProcessingException(f"{option.title}: save {layer.name()} as a GeoTIFF first.")
            return str(file)
        if is_whole and _is_table_as_saved(layer, file):
            return str(file)
        self.originals += [file] if file else []
        return str(self._copy(layer, core.QgsProcessingUtils.variantToSource(value, self._context)))

    def _is_plain_file(self, named: Any, option: Option) -> bool:
        if not is_path(named):
            return False
        project = self._context.project()
        if project and any(layer.source() == named for layer in project.mapLayers().values()):
            return False
        return Path(named).suffix.lower() in _READ_BY_OTALA or option.holds == ["raster"]

    def _copy(self, layer: core.QgsVectorLayer, source: core.QgsProcessingFeatureSource) -> Path:
        """It has the layer's name, so that otala's messages do too."""
        name = re.sub(r'[\\/:*?"<>|!#\x00-\x1f]', "_", layer.name())[:60].strip(". ") or "layer"
        path = Path(tempfile.mkdtemp(dir=self._folder), name + (".gpkg" if layer.isSpatial() else ".csv"))
        if layer.isSpatial():
            written = self._write_shapes(layer, source, path)
        else:
            written = _write_table(source.fields(), self._features(source), path)
        if not written and layer.featureCount() > 0 and not self._feedback.isCanceled():
            raise core.QgsProcessingException(f"No feature of {layer.name()} is selected.")
        self._feedback.pushInfo(f"Features taken from {layer.name()}: {written}")
        return path

    def _features(self, source: core.QgsProcessingFeatureSource) -> Iterator[core.QgsFeature]:
        for feature in source.getFeatures(core.QgsFeatureRequest(), _AS_THEY_ARE):
            if self._feedback.isCanceled():
                return
            yield feature

    def _write_shapes(self, layer: core.QgsVectorLayer, source: Any, path: Path) -> int:
        """Each feature keeps its number, so a parcel with no id has the same name in every selection."""
        key, geometry = (_unused(name, source.fields()) for name in ("feature_number", "geom"))
        fields = core.QgsFields()
        for field in (core.QgsField(key, QVariant.LongLong), *source.fields()):  # the key must be first
            fields.append(field)
        options = core.QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", "features", "UTF-8"
        options.layerOptions = [f"FID={key}", f"GEOMETRY_NAME={geometry}", "SPATIAL_INDEX=NO"]
        any_shape, transforms = core.QgsWkbTypes.Type.Unknown, self._context.transformContext()
        writer = core.QgsVectorFileWriter.create(
            str(path), fields, any_shape, source.sourceCrs(), transforms, options
        )
        first = int(layer.dataProvider().storageType() in _NUMBERED_FROM_ZERO)
        unsaved_numbers = count(max(layer.allFeatureIds(), default=0) + first + 1)
        written = 0
        for feature in self._features(source):
            values = feature.attributes()
            if feature.id() < 0:  # not saved yet, so its key may be a word such as "Autogenerate"
                values = [_fitted(value, field) for value, field in zip(values, source.fields())]
            copy = core.QgsFeature(fields)
            copy.setGeometry(feature.geometry())
            copy.setAttributes([next(unsaved_numbers) if feature.id() < 0 else feature.id() + first, *values])
            if not writer.addFeature(copy):
                raise core.QgsProcessingException(f"{layer.name()} cannot be copied: {writer.errorMessage()}")
            written += 1
        return written  # the file is closed as the writer goes


def is_path(value: Any) -> bool:
    try:
        return isinstance(value, (str, Path)) and bool(str(value)) and Path(value).exists()
    except (OSError, ValueError):  # a layer's source may be far too long for a path
        return False


def _file_of(layer: core.QgsMapLayer) -> Path | None:
    path = core.QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return Path(path).absolute() if is_path(path) else None


def _is_table_as_saved(layer: core.QgsVectorLayer, file: Path | None) -> bool:
    """otala reads such a file better than QGIS does: with titles, a row of units or decimal commas."""
    if file is None or file.suffix.lower() not in _TABLES or layer.isSpatial():
        return False
    provider = layer.dataProvider()
    is_changed = layer.isModified() or layer.subsetString() or len(layer.fields()) != len(provider.fields())
    is_chosen_sheet = "layername=" in layer.source() and file.suffix.lower().startswith(".xls")
    return not is_changed and not (is_chosen_sheet and len(_sheets(file)) > 1)


def _sheets(file: Path) -> list[Any]:
    return core.QgsProviderRegistry.instance().querySublayers(str(file))


def _write_table(fields: core.QgsFields, features: Iterator[core.QgsFeature], path: Path) -> int:
    rows = [[_cell(value) for value in feature.attributes()] for feature in features]
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows([fields.names(), *rows])
    return len(rows)


def _cell(value: Any) -> Any:
    if isinstance(value, (QDate, QDateTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return "" if value is None or value == core.NULL else value


def _fitted(value: Any, field: core.QgsField) -> Any:
    try:
        return field.convertCompatible(value)
    except ValueError:
        return None


def _unused(name: str, fields: core.QgsFields) -> str:
    while fields.lookupField(name) >= 0:
        name += "_"
    return name
