"""Layers that come as GeoDataFrames: from Python, or from GeoParquet."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.errors import InputError
from otala_geo.ingest.files.vector.layer import Features, LoadedLayer, Selection, check_count, dimensions_of
from otala_geo.ingest.limits import MAX_UNZIPPED_BYTES, size_text


def frame_layer(frame: pd.DataFrame | gpd.GeoSeries, origin: str, name: str) -> LoadedLayer:
    """The frame itself is left as it is. A named index counts as attributes."""
    if isinstance(frame, gpd.GeoSeries):
        frame = gpd.GeoDataFrame(geometry=frame)
    if not has_geometry(frame):
        raise InputError(f"{origin} has no geometry column. Give a GeoDataFrame with its geometry set.")
    attributes = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    attributes = (attributes.reset_index(levels) if levels else attributes).reset_index(drop=True)
    for position, dtype in enumerate(attributes.dtypes):
        if dtype.name == "geometry":  # a layer has room for only one
            attributes.isetitem(position, gpd.GeoSeries(attributes.iloc[:, position]).to_wkt())
    attributes.columns = [str(column) for column in attributes.columns]
    attributes.attrs = {}
    shapes = shapely.force_2d(frame.geometry.to_numpy())
    numbers = np.arange(1, len(frame) + 1)
    return LoadedLayer(
        name, Features(origin, attributes, shapes, frame.crs, numbers, np.zeros(len(frame), bool))
    )


def has_geometry(frame: object) -> bool:
    return isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame.columns


@dataclass(frozen=True)
class ParquetLayer:
    name: str
    path: Path
    origin: str

    def dimensions(self) -> set[int]:
        return dimensions_of(self.read(Selection()).shapes)

    def read(self, selection: Selection) -> Features:
        return frame_layer(_read_parquet(self.path, self.origin, selection), self.origin, self.name).read(
            selection
        )


def _read_parquet(path: Path, origin: str, selection: Selection) -> gpd.GeoDataFrame:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            f"{origin} is GeoParquet, which needs pyarrow (the `parquet` extra): pip install pyarrow"
        ) from None
    try:
        with path.open("rb") as file:
            metadata = pyarrow.parquet.read_metadata(file)
            if not selection.where:
                check_count(metadata.num_rows, origin)
            size = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
            # Repeated values are stored once, so the cells are counted too.
            size = max(size, 8 * metadata.num_rows * metadata.num_columns)
            if size > MAX_UNZIPPED_BYTES / 4:  # as a frame it takes several times as much
                raise InputError(
                    f"{origin} unpacks to {size_text(size)}; the limit for GeoParquet is "
                    f"{size_text(MAX_UNZIPPED_BYTES // 4)}. Save only the part that you need."
                )
            whole_numbers = {pyarrow.int32(): pd.Int32Dtype(), pyarrow.int64(): pd.Int64Dtype()}
            return gpd.read_parquet(file, to_pandas_kwargs={"types_mapper": whole_numbers.get})
    except MemoryError:
        raise  # pyarrow's is an ArrowException too
    except (pyarrow.ArrowException, shapely.errors.ShapelyError, ValueError, KeyError, RuntimeError) as error:
        reason = " ".join(str(error).split())[:120].rstrip(".")
        raise InputError(f"{origin} is damaged, or is not GeoParquet ({reason}). Export it again.") from None
