"""The job's name and currency."""

from pathlib import PureWindowsPath

from otala_geo.domain.plan import Plan


def job_name(plan: Plan) -> str:
    """The name given, or else that of the first parcels file. "" where the parcels came from memory."""
    settings = plan.summary.get("settings", {})
    sources = settings.get("parcels") or [""]
    path = PureWindowsPath(sources if isinstance(sources, str) else sources[0])  # splits at either slash
    return settings.get("job_name") or (path.stem if path.suffix else "")


def currency_of(plan: Plan) -> str:
    return plan.summary.get("settings", {}).get("currency") or ""
