"""The job's name, currency and customers."""

import dataclasses
from pathlib import PureWindowsPath

from otala_geo.domain.plan import Plan
from otala_geo.domain.site import PARCEL_COLUMNS
from otala_geo.ingest.attributes import find_attribute, require_attribute
from otala_geo.ingest.files.tables.table import as_text, cells_of


def job_name(plan: Plan) -> str:
    """The name given, or else that of the first parcels file. "" where the parcels came from memory."""
    settings = plan.summary.get("settings", {})
    sources = settings.get("parcels") or [""]
    path = PureWindowsPath(sources if isinstance(sources, str) else sources[0])  # splits at either slash
    return settings.get("job_name") or (path.stem if path.suffix else "")


def currency_of(plan: Plan) -> str:
    return plan.summary.get("settings", {}).get("currency") or ""


def customers_of(plan: Plan, attribute: str | None = None) -> list[str] | None:
    """Each parcel's, from this attribute or else the one named when planning. None where neither is named."""
    name = attribute or plan.summary.get("settings", {}).get("customer_field")
    if not name:
        return None
    attributes = plan.parcels.drop(columns=plan.parcels.geometry.name)
    if name.lower() in PARCEL_COLUMNS:  # the user's attribute of such a name was renamed, or is repeated
        name = find_attribute(attributes, f"user_{name}") or name
    else:
        attributes = attributes.drop(columns=list(PARCEL_COLUMNS), errors="ignore")
    return [as_text(cell) for cell in cells_of(require_attribute(attributes, name, "customer_field"))]


def with_settings(plan: Plan, **settings: str | None) -> Plan:
    """The plan as if these had been given when planning. None changes nothing."""
    given = {name: value for name, value in settings.items() if value is not None}
    summary = plan.summary | {"settings": plan.summary.get("settings", {}) | given}
    return dataclasses.replace(plan, summary=summary)
