"""Records of a parcel file that are not fields. DJI's field export marks them by the attribute `funcType`."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from otala_geo.ingest.attributes import find_attribute
from otala_geo.ingest.files.tables.headings import key

FIELD, OBSTACLE, MARKER = "PlantZone", "ObstacleZone", "ReferencePoint"


def roles_of(attributes: pd.DataFrame) -> NDArray[np.object_]:
    """Each record's funcType: FIELD where it has none, and as it is written where it is not known."""
    name = find_attribute(attributes, "funcType")
    if name is None:
        return np.full(len(attributes), FIELD, dtype=object)
    known = {key(role): role for role in (FIELD, OBSTACLE, MARKER)} | {"": FIELD}
    cells = attributes[name].astype(object).fillna("")
    return np.array([known.get(key(cell), str(cell)) for cell in cells], dtype=object)


def has_roles(attributes: pd.DataFrame) -> bool:
    return find_attribute(attributes, "funcType") is not None
