"""otala's own plans and records, given as the parcels."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from otala_geo.errors import InputError
from otala_geo.ingest.files.vector.layer import Features, Layer, Selection
from otala_geo.ingest.findings import Findings

# The attribute that a plan's blocks are given, so that loads stay apart. No user's file has such a name.
PLANNED_PRODUCT = "otala_planned_product"
CURE = "To plan only what is left, use `otala record`, and plan the original parcels with --done."

_PLAN_LAYERS = {"parcels", "routes", "passes", "blocks", "ferries"}
_RECORD_COLUMNS = {"entry", "flight", "undone", "quantity_basis"}
_PARCEL_COLUMNS = {"parcel_id", "status", "reason", "coverage"}
_BLOCK_COLUMNS = {"block_id", "route_id", "parcel_ids", "pattern"}


def is_plan(layers: Sequence[Layer]) -> bool:
    return {layer.name for layer in layers} >= _PLAN_LAYERS


def is_record_layer(attributes: pd.DataFrame) -> bool:
    return set(attributes) >= _RECORD_COLUMNS


def check_layer_named(layers: Sequence[Layer], wanted: str | None, origin: str) -> None:
    if wanted is None and is_plan(layers):
        raise InputError(f"{origin} is a plan. {CURE} To treat all its parcels again, give --layer parcels.")


def vetted(part: Features, layers: Sequence[Layer], findings: Findings) -> Features:
    """Refuse a record's layer, and note a plan's. They are known by their columns, so a saved copy is too."""
    columns = set(part.attributes)
    if is_record_layer(part.attributes):
        raise InputError(
            f"{part.origin} is a record, so it holds ground that has been sprayed. "
            "Give the original parcels, and the record with --done."
        )
    if columns >= _PARCEL_COLUMNS:
        findings.note(f"{part.origin} holds a plan's parcels. All are planned again, flown or not. {CURE}")
    elif columns >= _BLOCK_COLUMNS:
        products = _products_by_route(layers)
        lost = "rates" if products else "products or rates, so loads MAY MIX PRODUCTS"
        kept = "Blocks of different products are loaded apart. " if products else ""
        findings.note(f"{part.origin} holds a plan's blocks, which carry no {lost}. {kept}{CURE}")
        if any(products.values()):
            planned = part.attributes["route_id"].map(products)
            return replace(part, attributes=part.attributes.assign(**{PLANNED_PRODUCT: planned}))
    return part


def _products_by_route(layers: Sequence[Layer]) -> dict[int, str]:
    """Empty if the blocks came without their plan."""
    for layer in layers:
        if layer.name == "routes" and {"route_id", "product"} <= set(
            routes := layer.read(Selection()).attributes
        ):
            return dict(zip(routes["route_id"], routes["product"].fillna(""), strict=True))
    return {}
