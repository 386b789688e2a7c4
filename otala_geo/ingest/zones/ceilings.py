"""The ceilings of no-fly zones. A zone with none, or with one that cannot be read, holds at any height."""

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.ingest.files.tables.headings import key
from otala_geo.ingest.files.tables.table import Table, frame_table
from otala_geo.ingest.files.tables.values import Quantity, ValueColumn, added_later, read_values
from otala_geo.ingest.files.vector.layer import Features
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.zones.placing import ZoneKind

_COLUMNS = added_later(Quantity("ceiling_m", clues=("ceiling",), lowest=1, highest=20_000))


def ceiling_columns(kind: ZoneKind) -> tuple[ValueColumn, ...]:
    return _COLUMNS if kind.name == "no_fly" else ()


def table_ceilings_m(table: Table) -> Floats:
    return np.array([read_values(table, row, _COLUMNS).get("ceiling_m", np.nan) for row in table.rows])


def layer_ceilings_m(features: Features, kind: ZoneKind, findings: Findings) -> Floats:
    candidates = features.attributes.loc[:, ["ceil" in key(name) for name in features.attributes.columns]]
    numbers = features.numbers.tolist()
    return table_ceilings_m(
        frame_table(candidates, numbers, features.origin, ceiling_columns(kind), findings)
    )
