"""What every format's reader gives: layers, and the features read from one."""

import re
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import NDArray

from otala_geo.errors import InputError
from otala_geo.ingest.attributes import find_attribute
from otala_geo.ingest.files.tables.table import cells_of
from otala_geo.ingest.findings import Findings, listed, quoted
from otala_geo.ingest.limits import MAX_FEATURES
from otala_geo.ingest.shapes import Shapes, simple_parts
from otala_geo.settings import did_you_mean, flag

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Reader:
    """What opening a file needs. `scratch` is a folder of our own that lasts until reading ends."""

    scratch: Path
    encoding: str | None
    findings: Findings


@dataclass(frozen=True)
class Selection:
    """Which features are wanted.

    where: an SQL condition, which is the value of the setting `option`.
    window: gives bounds in a CRS. Only a layer past the limit, read with no `where`, is cut to it.
    """

    where: str | None = None
    window: Callable[[pyproj.CRS], Bounds] | None = None
    option: str = "where"


@dataclass(frozen=True)
class Features:
    """Records as their file has them, in two dimensions.

    numbers: each record's number in its file. damaged: whether its shape could not be read.
    """

    origin: str
    attributes: pd.DataFrame
    shapes: Shapes
    crs: pyproj.CRS | None
    numbers: NDArray[Any]
    damaged: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.shapes)

    def take(self, rows: NDArray[Any]) -> "Features":
        return replace(
            self,
            attributes=self.attributes.iloc[rows].reset_index(drop=True),
            shapes=self.shapes[rows],
            numbers=self.numbers[rows],
            damaged=self.damaged[rows],
        )


class Layer(Protocol):
    @property
    def name(self) -> str: ...

    def dimensions(self) -> set[int]:
        """What it holds: 0 for points, 1 for lines, 2 for polygons."""

    def read(self, selection: Selection) -> Features: ...


@dataclass(frozen=True)
class LoadedLayer:
    """A layer that is in memory already. SQLite answers its `where`.

    file_attributes: those of the file's other layers too, which a `where` may name. They are null here.
    """

    name: str
    features: Features
    file_attributes: tuple[str, ...] = ()

    def dimensions(self) -> set[int]:
        return dimensions_of(self.features.shapes)

    def read(self, selection: Selection) -> Features:
        features = self.features
        if selection.where:
            absent = [
                name for name in self.file_attributes if find_attribute(features.attributes, name) is None
            ]
            attributes = features.attributes.assign(**dict.fromkeys(absent))
            features = features.take(rows_where(attributes, selection, features.origin))
        check_count(len(features), features.origin)
        return features


def dimensions_of(shapes: Shapes) -> set[int]:
    return set(np.unique(shapely.get_dimensions(simple_parts(shapes)[0])).tolist())


def check_count(count: int, origin: str) -> None:
    if count > MAX_FEATURES:
        raise InputError(
            f"{origin} has more than {MAX_FEATURES:,} features, which is the limit. "
            "Select fewer with --where, --no-spray-where or --no-fly-where, or split the file."
        )


def check_quoted_names(selection: Selection, columns: Iterable[str], origin: str) -> None:
    """SQLite takes a misspelt "name" for text, and would select the wrong rows without a word."""
    columns = list(columns)
    for name in re.findall(r"""'[^']*'|"([^"]+)\"""", selection.where or ""):
        if name and name.lower() not in {column.lower() for column in columns}:
            hint = did_you_mean(name, columns)
            raise where_error(selection, f'no attribute is named "{name}".{hint}', columns, origin)


def where_error(selection: Selection, reason: object, columns: Iterable[str], origin: str) -> InputError:
    return InputError(
        f"{flag(selection.option)} {quoted(selection.where)} does not work on {origin}: "
        f"{str(reason).rstrip('.')}"
        f"{'' if str(reason).endswith('?') else '.'} Text goes in single quotes, as in crop = 'Corn'. "
        f"The attributes are: {listed(columns, 20) or 'none'}."
    )


def rows_where(attributes: pd.DataFrame, selection: Selection, origin: str) -> NDArray[np.int64]:
    where = selection.where or "1"
    names = [str(name) for name in attributes.columns]
    check_quoted_names(selection, names, origin)
    named = {
        name.lower(): values
        for name, (_, values) in zip(names, attributes.items(), strict=True)
        if name.lower() in where.lower()
    }
    declared = ['"otala row" INTEGER']
    cells: list[list[Any]] = [list(range(len(attributes)))]
    for name, values in named.items():
        numeric = pd.api.types.is_numeric_dtype(values)
        declared.append('"{}" {}'.format(name.replace('"', '""'), "NUMERIC" if numeric else "TEXT"))
        cells.append([cell if numeric or cell is None else str(cell) for cell in cells_of(values)])
    with closing(sqlite3.connect(":memory:")) as database:
        try:
            database.execute(f"CREATE TABLE features ({', '.join(declared)})")
            database.executemany(
                f"INSERT INTO features VALUES ({', '.join('?' * len(cells))})", zip(*cells, strict=True)
            )
            rows = database.execute(f'SELECT "otala row" FROM features WHERE ({where})').fetchall()
        except (sqlite3.Error, OverflowError) as error:
            raise where_error(selection, error, names, origin) from None
    return np.array([row for (row,) in rows], dtype=np.int64)
