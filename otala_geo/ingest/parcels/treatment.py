"""What each parcel's attributes ask for: its rate, product, heading, aircraft and window."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.label import Label
from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.findings import Findings, refuse_rows
from otala_geo.ingest.parcels.fields import Fields
from otala_geo.ingest.parcels.mixes import read_mixes
from otala_geo.ingest.parcels.pins import Allowed, allowed_by
from otala_geo.ingest.parcels.records import ParcelRecords
from otala_geo.ingest.parcels.unused import note_unused_attributes
from otala_geo.ingest.parcels.windows import read_windows
from otala_geo.ingest.products import Products
from otala_geo.settings import Settings


class Treatment(NamedTuple):
    """`parcels` is as in Site, less the geometry and skip_reason."""

    parcels: pd.DataFrame
    labels: dict[str, Label]


def read_treatment(
    records: ParcelRecords,
    has_ground: NDArray[np.bool_],
    fleet: Sequence[Aircraft],
    products: Products | None,
    settings: Settings,
    findings: Findings,
) -> Treatment:
    """`fleet` is empty if it could not be read."""
    fields = Fields(records, settings, has_ground)
    mixes = read_mixes(fields, products, findings)
    headings_deg = fields.numbers("heading_field", _heading, math.nan)
    allowed = fields.parse(
        "aircraft_field",
        fields.cells("aircraft_field"),
        lambda cell: allowed_by(cell, fleet) if fleet else Allowed(),
        Allowed(),
    )
    # The window of a parcel that is not sprayed does not matter.
    windows = read_windows(replace(fields, has_ground=has_ground & (mixes.rates_l_ha != 0)), findings)
    fields.cells("customer_field")  # a wrong name is told now, and not when the bills are made
    refuse_rows(fields.faults)
    note_unused_attributes(records.attributes, settings, findings)
    columns = {
        "parcel_id": records.ids,
        "rate_l_ha": mixes.rates_l_ha,
        "product": mixes.products,
        "heading_deg": headings_deg,
        "aircraft": pd.Series([own.aircraft for own in allowed]),
        "units": pd.Series([own.units for own in allowed]),
    }
    return Treatment(pd.DataFrame(columns | windows), mixes.labels)


def _heading(degrees: float) -> float:
    if abs(degrees) > 360:
        raise CellError("but a heading is from 0 to 360 degrees. Leave it empty for a free one")
    return degrees % 360
