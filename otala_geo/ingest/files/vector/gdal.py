"""Reading a layer in bulk through GDAL. The caller has made sure which driver will open it."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely
from numpy.typing import NDArray
from pyogrio.errors import DataLayerError, DataSourceError

from otala_geo.errors import InputError
from otala_geo.ingest.files.tables.table import cells_of
from otala_geo.ingest.files.vector.definitions import stated_crs
from otala_geo.ingest.files.vector.layer import (
    Features,
    Selection,
    check_count,
    check_quoted_names,
    dimensions_of,
    where_error,
)
from otala_geo.ingest.files.vector.salvage import Records, read_records
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.limits import MAX_FEATURES
from otala_geo.ingest.shapes import Shapes

READ_ERRORS = (DataSourceError, DataLayerError, ValueError, OverflowError, NotImplementedError, IndexError)
DIMENSION_WORDS = {"Point": 0, "LineString": 1, "Curve": 1, "Polygon": 2, "Surface": 2}
NUMBERED_FROM_ONE = ("GPKG", "OpenFileGDB")
MESH_TYPES = (7, 15, 16, 17)  # in WKB: surfaces and triangles that shapely lacks, or a collection of them
LARGEST_EXACT_FLOAT = 2**53


@dataclass(frozen=True)
class Dataset:
    """A file that one known driver opens.

    drawn: given a layer's description, the feature ids that the file says have a shape.
    code_page: of a shapefile's text. GDAL is asked for the bare bytes, which are decoded here.
    id_column: the attribute that GDAL would hide by taking it for the feature id.
    count: of the features in its only layer, where that is known and GDAL would have to parse it all to tell.
    crs_texts: given a layer's name, what the file stores about its CRS.
    """

    path: Path
    driver: str
    origin: str
    drawn: Callable[[dict[str, Any]], NDArray[np.int64]] | None = None
    code_page: str | None = None
    id_column: str = ""
    count: int | None = None
    crs_texts: Callable[[str], list[str]] = lambda _: []

    @property
    def address(self) -> str:
        return f"GeoJSON:{self.path}" if self.driver == "GeoJSON" else str(self.path)

    @property
    def options(self) -> dict[str, str]:
        if self.driver == "GeoJSON":
            return {"DATE_AS_STRING": "YES"}
        return {"encoding": "ISO-8859-1"} if self.code_page else {}

    def decoded(self, text: Any) -> Any:
        if self.code_page and isinstance(text, str):
            return text.encode("latin-1", "replace").decode(self.code_page, "replace")
        return text

    def encoded(self, text: str | None) -> str | None:
        return text.encode(self.code_page, "replace").decode("latin-1") if text and self.code_page else text


@dataclass(frozen=True)
class GdalLayer:
    name: str
    origin: str
    dataset: Dataset
    index: int
    geometry_type: str
    findings: Findings

    def dimensions(self) -> set[int]:
        stated = {dimension for word, dimension in DIMENSION_WORDS.items() if word in self.geometry_type}
        if stated:
            return stated
        with _opening(self.dataset):
            return dimensions_of(_from_wkb(self._raw(columns=[], max_features=1000)[2]))

    def read(self, selection: Selection) -> Features:
        if self.dataset.count and not (selection.where or selection.window):
            check_count(self.dataset.count, self.origin)
        with _opening(self.dataset):
            info = pyogrio.read_info(self.dataset.address, layer=self.index, **self.dataset.options)
            if info["driver"] != self.dataset.driver:
                raise InputError(f"{self.origin} holds {info['driver']} data, which is not read.")
            stored = partial(self.dataset.crs_texts, info["layer_name"])
            crs = stated_crs(info["crs"], stored, self.origin, self.findings) if info["crs"] else None
            query = self._query(info, crs, selection)
            try:
                fids, attributes, shapes, damaged = self._in_bulk(info, query)
            except READ_ERRORS as error:
                self.findings.note(f"{self.origin} was read record by record, after this fault: {error}")
                fids, attributes, shapes, damaged = self._by_record(info, query)
            check_count(len(fids), self.origin)
            if self.dataset.drawn and shapely.is_missing(shapes).any():
                damaged |= shapely.is_missing(shapes) & np.isin(fids, self.dataset.drawn(info))

        attributes = self._decode(attributes)
        id_column = self.dataset.id_column or info["fid_column"]
        numbers = fids if self.dataset.driver in NUMBERED_FROM_ONE or self.dataset.id_column else fids + 1
        # A GeoPackage's fid is the user's own only where it is more than a count of the rows.
        counts_rows = id_column.lower() == "fid" and np.array_equal(fids, np.arange(1, len(fids) + 1))
        if id_column and id_column not in attributes and not counts_rows:
            attributes.insert(0, id_column, fids)
        return Features(self.origin, attributes, shapes, crs, numbers, damaged)

    def _query(self, info: dict[str, Any], crs: pyproj.CRS | None, selection: Selection) -> dict[str, Any]:
        if selection.where:
            names = [*map(self.dataset.decoded, info["fields"]), *filter(None, [info["fid_column"]])]
            check_quoted_names(selection, names, self.origin)
            where = self.dataset.encoded(selection.where)
            try:
                self._raw(where=where, max_features=1)
            except READ_ERRORS as error:
                if "SQL" in str(error) or "SELECT" in str(error):
                    raise where_error(selection, "it is not valid SQL here", names, self.origin) from None
            return {"where": where}
        if info["features"] > MAX_FEATURES and selection.window and crs:
            return {"bbox": selection.window(crs)}
        check_count(info["features"], self.origin)
        return {}

    def _raw(self, **query: Any) -> Any:
        return pyogrio.raw.read(
            self.dataset.address,
            layer=self.index,
            force_2d=True,
            return_fids=True,
            datetime_as_string=True,
            **query,
            **self.dataset.options,
        )

    def _in_bulk(self, info: dict[str, Any], query: dict[str, Any]) -> Records:
        # GDAL sets aside room for `max_features` rows, so a small layer must not ask for the limit.
        most = None if 0 <= info["features"] <= MAX_FEATURES else MAX_FEATURES + 1
        meta, fids, wkb, arrays = self._raw(max_features=most, **query)
        check_count(len(fids), self.origin)
        if len(fids) < self._expected(info, query):
            raise DataLayerError(f"only {len(fids):,} of {info['features']:,} records came")
        shapes = _from_wkb(wkb)
        damaged = shapely.is_missing(shapes) & pd.notna(wkb)
        if any(blob[1] in MESH_TYPES for blob in wkb[damaged]):
            raise DataLayerError("some shapes are meshes")
        columns = [
            pd.Series(_with_stated_type(values, dtype), name=name)
            for name, dtype, values in zip(meta["fields"], meta["dtypes"], arrays, strict=True)
        ]
        attributes = pd.concat(columns, axis=1) if columns else pd.DataFrame(index=range(len(fids)))
        return fids, attributes, shapes, damaged

    def _by_record(self, info: dict[str, Any], query: dict[str, Any]) -> Records:
        dataset = self.dataset
        opening = {"layer": info["layer_name"], "enabled_drivers": [dataset.driver], **dataset.options}
        first_fid = int(dataset.driver in NUMBERED_FROM_ONE)
        records = read_records(
            dataset.path, opening, query, self._expected(info, query), first_fid, self.origin, self.findings
        )
        attributes = records[1]
        for name, dtype in zip(info["fields"], info["dtypes"], strict=True):
            if dtype.startswith("datetime") and name in attributes:  # fiona gives them as text
                attributes[name] = _with_stated_type(
                    np.array(cells_of(attributes[name]), dtype=object), dtype
                )
        return records

    def _expected(self, info: dict[str, Any], query: dict[str, Any]) -> int:
        """How many records must come. A shapefile's count includes those marked as deleted."""
        return 0 if query or self.dataset.driver == "ESRI Shapefile" else int(info["features"])

    def _decode(self, attributes: pd.DataFrame) -> pd.DataFrame:
        if not self.dataset.code_page or attributes.columns.empty:
            return attributes
        columns = [
            values.map(self.dataset.decoded, na_action="ignore") if values.dtype.kind == "O" else values
            for _, values in attributes.items()
        ]
        return pd.concat(columns, axis=1).rename(columns=self.dataset.decoded)


def gdal_layers(dataset: Dataset, name: str, findings: Findings) -> list[GdalLayer]:
    """The layers that have geometry. `name` is for a file that can hold only one."""
    if dataset.count is not None:
        return [GdalLayer(name, dataset.origin, dataset, 0, "Unknown", findings)]
    with _opening(dataset):
        found = pyogrio.list_layers(dataset.address)
    named = dataset.driver in NUMBERED_FROM_ONE
    return [
        GdalLayer(
            layer if named else name,
            f"{dataset.origin} (layer {layer})" if len(found) > 1 else dataset.origin,
            dataset,
            index,
            geometry_type,
            findings,
        )
        for index, (layer, geometry_type) in enumerate(found)
        if geometry_type is not None
    ]


@contextmanager
def _opening(dataset: Dataset) -> Iterator[None]:
    try:
        # GDAL warns of what is repaired and reported later, such as open rings and measures.
        with warnings.catch_warnings(action="ignore"):
            yield
    except READ_ERRORS as error:
        reason = str(error).replace(dataset.address, dataset.origin).split(";")[0].rstrip(".")
        raise InputError(
            f"{dataset.origin} is damaged, or is not what its name says ({reason}). Export it again."
        ) from None


def _from_wkb(wkb: NDArray[np.object_]) -> Shapes:
    return np.asarray(shapely.from_wkb(wkb, on_invalid="fix"))


def _with_stated_type(values: NDArray[Any], dtype: str) -> Any:
    """Undo numpy's makeshifts: dates with a time, times as text, and floats where a whole number is null."""
    if dtype == "datetime64[D]":
        return values.astype(dtype).astype(object)
    if dtype.startswith("datetime"):
        try:
            return pd.to_datetime(values, format="ISO8601")
        except ValueError:  # several offsets, or a day that does not exist
            return values
    if values.dtype.kind != "f" or not dtype.startswith(("int", "bool")):
        return values
    if (np.abs(values) >= LARGEST_EXACT_FLOAT).any():
        raise DataLayerError("a column has gaps among very long whole numbers")
    return pd.array(values).astype("boolean" if dtype == "bool" else "Int64")
