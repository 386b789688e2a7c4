"""Reading record by record with fiona, to save a file that the bulk reader rejects."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from shapely.geometry import shape

from otala_geo.errors import InputError
from otala_geo.ingest.findings import Findings, listed
from otala_geo.ingest.limits import MAX_FEATURES
from otala_geo.ingest.shapes import Shapes, as_shapes

# Feature ids, attributes, shapes, and which records are damaged.
Records = tuple[NDArray[np.int64], pd.DataFrame, Shapes, NDArray[np.bool_]]


def read_records(
    path: Path,
    opening: dict[str, Any],
    query: dict[str, Any],
    expected: int,
    first_fid: int,
    origin: str,
    findings: Findings,
) -> Records:
    """A record that cannot be read still gets its row, as does each of the `expected` that never comes."""
    try:
        import fiona
    except ImportError:
        raise InputError(
            f"{origin} has records that cannot be read. Export it again, or install fiona "
            "(pip install fiona) to save the good ones."
        ) from None

    def read(ignored: list[str]) -> tuple[dict[str, str], list[Any]]:
        with _silenced("fiona"), fiona.open(path, ignore_fields=ignored or None, **opening) as collection:
            found = islice(_each(collection.filter(**query)), MAX_FEATURES + 1)
            return collection.schema["properties"], list(found)

    try:
        types, records = read([])
        dates = [name for name, kind in types.items() if kind.startswith(("date", "time"))]
        if dates and any(record is None for record in records):  # an impossible date need not cost a field
            undated = read(dates)[1]
            saved = [
                row
                for row, (first, second) in enumerate(zip(records, undated, strict=False))
                if first is None and second is not None
            ]
            for row in saved:
                records[row] = undated[row]
            if saved:
                numbers = listed(int(records[row].id) + 1 - first_fid for row in saved)
                findings.note(
                    f"{origin}: record {numbers} has an impossible date, so its dates are left empty."
                )
    except (fiona.errors.FionaError, ValueError) as error:
        raise InputError(f"{origin} is damaged ({error}). Export it again.") from None
    records += [None] * (min(expected, MAX_FEATURES + 1) - len(records))

    fids: list[int] = []
    for record in records:
        fids.append(int(record.id) if record is not None else fids[-1] + 1 if fids else first_fid)
    shapes = as_shapes([_shape(record) for record in records])
    drawn = np.array([record is None or record.geometry is not None for record in records], dtype=bool)
    attributes = pd.DataFrame(
        {
            name: _column([None if record is None else record.properties.get(name) for record in records])
            for name in types
        },
        index=range(len(records)),
    )
    return np.array(fids, dtype=np.int64), attributes, shapes, drawn & shapely.is_missing(shapes)


def _each(records: Iterator[Any]) -> Iterator[Any]:
    """Every record, and None in place of each that raises."""
    while True:
        try:
            record = next(records)
        except StopIteration:
            return
        except Exception:  # fiona passes on whatever the bad value caused
            record = None
        yield record


def _shape(record: Any) -> shapely.Geometry | None:
    if record is None or record.geometry is None:
        return None
    try:
        return shapely.force_2d(shape(record.geometry))
    except (shapely.errors.ShapelyError, ValueError, TypeError, IndexError):
        return None


def _column(cells: list[Any]) -> pd.Series:
    values = pd.Series(cells, dtype=object)
    whole = pd.api.types.infer_dtype(values) == "integer"
    return values.astype("Int64") if whole else values.infer_objects()


@contextmanager
def _silenced(name: str) -> Iterator[None]:
    """fiona logs each fault, and the caller names the records instead."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
