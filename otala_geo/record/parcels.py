"""The parcels that flights are booked to, from a plan or from the user's own file."""

import geopandas as gpd
import pandas as pd

from otala_geo.domain.dry import load_symbol, with_amounts
from otala_geo.domain.plan import Plan
from otala_geo.export.content.job import customers_of
from otala_geo.ingest.attributes import require_attribute
from otala_geo.ingest.crs.transform import WGS84, move_shapes
from otala_geo.ingest.files.tables.table import as_text, cells_of
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.parcels.obstacles import FIELD
from otala_geo.ingest.parcels.own_files import CURE
from otala_geo.ingest.parcels.records import read_parcel_records
from otala_geo.ingest.shapes import polygons_of
from otala_geo.settings import Settings
from otala_geo.settings.record import RecordOptions


def plan_parcels(plan: Plan, options: RecordOptions) -> gpd.GeoDataFrame:
    """parcel_id, customer, product, rate (for a hectare; 0 if none) and quantity_unit, in WGS 84."""
    parcels = with_amounts(plan).parcels
    customers = customers_of(plan, options.customer_field) or [""] * len(parcels)
    columns = {
        "parcel_id": list(parcels["parcel_id"]),
        "customer": [name or options.customer or "" for name in customers],
        "product": [as_text(cell) for cell in cells_of(parcels["product"])],
        "rate": list(parcels["rate_l_ha"].fillna(0.0)),
        "quantity_unit": [load_symbol(plan)] * len(parcels),
    }
    shapes = move_shapes(parcels.geometry.to_numpy(), parcels.crs, WGS84)
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=WGS84)


def own_parcels(options: RecordOptions, findings: Findings) -> gpd.GeoDataFrame:
    """The same columns from `--parcels`, which are named as `otala plan` names them and have no rate."""
    reading = {name: getattr(options, name) for name in ("layer", "id_field", "parcels_crs", "encoding")}
    own = Findings()
    records = read_parcel_records(Settings.model_construct(parcels=(options.parcels,), **reading), own)
    findings.notes += [note for note in own.notes if CURE not in note]  # nothing is being planned here
    columns = {"parcel_id": records.ids, "customer": _customers(records.attributes, options)}
    frame = gpd.GeoDataFrame(columns, geometry=polygons_of(records.shapes), crs=WGS84)
    return frame.assign(product="", rate=0.0, quantity_unit="L")[records.roles == FIELD]


def _customers(attributes: pd.DataFrame, options: RecordOptions) -> list[str]:
    cells = [None] * len(attributes)
    if options.customer_field:
        cells = cells_of(require_attribute(attributes, options.customer_field, "customer_field"))
    return [as_text(cell) or options.customer or "" for cell in cells]
