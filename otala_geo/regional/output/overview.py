"""The regional GeoPackage: every job's newest plan on one map."""

import sqlite3
import tempfile
from collections import defaultdict
from contextlib import closing, suppress
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from otala_geo.domain.dry import stored_name
from otala_geo.domain.plan import Plan
from otala_geo.domain.site import PARCEL_COLUMNS
from otala_geo.errors import InputError
from otala_geo.export.comparison.ground import overlaps_ha
from otala_geo.export.geopackage import read_plan
from otala_geo.export.geopackage.destination import free_name
from otala_geo.export.safe_write import cannot_write
from otala_geo.regional.log import Log
from otala_geo.regional.output.files import digest_of, put, remove_ours
from otala_geo.regional.output.manifest import CampaignFacts, Figures, JobRecord, Manifest, SharedGround
from otala_geo.regional.output.names import OVERVIEW
from otala_geo.regional.output.overview_styles import add_overview_styles

_CRS = "EPSG:4326"  # each job has a projection of its own
_MARK = "The jobs of an otala run"


def check_overview(output: Path) -> None:
    path = output / OVERVIEW
    if not path.exists():
        return
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as db,
    ):
        if db.execute("SELECT 1 FROM gpkg_contents WHERE description = ?", [_MARK]).fetchone():
            return
    raise InputError(
        f"{path} was not written by otala, and is never overwritten. Move it, or change `output`."
    )


def write_overview(output: Path, manifest: Manifest, log: Log) -> None:
    """Write it again if any job's plan or errors have changed."""
    shown = [(name, r.plan and r.written.get(r.plan.file), r.errors) for name, r in manifest.jobs.items()]
    digest = digest_of(repr((manifest.version, shown)).encode())
    if digest == manifest.overview_of and manifest.shared_ground is not None and (output / OVERVIEW).exists():
        return
    layers, sprayed = _layers(output, manifest, log)
    manifest.shared_ground = [
        SharedGround(jobs=jobs, area_ha=ha) for jobs, ha in overlaps_ha(sprayed).items()
    ]
    content = _geopackage(layers, output / OVERVIEW)
    path = free_name(output / OVERVIEW)
    put(path, content)
    remove_ours(output, manifest.written, set(manifest.written) - {OVERVIEW, path.name})
    manifest.written[path.name] = digest_of(content)
    manifest.overview_of = digest if path.name == OVERVIEW else ""
    if path.name != OVERVIEW:
        log.event("note", None, f"{OVERVIEW} is in use and is now out of date. The new one is {path}.")


def _layers(
    output: Path, manifest: Manifest, log: Log
) -> tuple[dict[str, pd.DataFrame], dict[str, gpd.GeoSeries]]:
    """The overview's layers, and each job's blocks."""
    parts = defaultdict(list)
    rows, sprayed = [], {}
    for name, record in manifest.jobs.items():
        outline = None
        try:
            if record.plan:
                plan = read_plan(output / record.folder / record.plan.file)
                frames, sprayed[name] = _frames(plan, name), plan.blocks.geometry
                outline = shapely.convex_hull(
                    shapely.GeometryCollection(list(frames["parcels"].geometry.dropna()))
                )
                for layer, frame in frames.items():
                    parts[layer].append(frame)
        except InputError as error:
            log.event("note", name, f"Not in {OVERVIEW}: {error}")
        rows.append(
            _row(name, record) | {"geometry": outline if isinstance(outline, shapely.Polygon) else None}
        )
    layers = {layer: pd.concat(frames, ignore_index=True) for layer, frames in parts.items()}
    uses = [{"aircraft_id": name} | dict(use) for name, use in manifest.totals.aircraft.items()]
    layers = {"jobs": gpd.GeoDataFrame(rows, crs=_CRS), **layers, "aircraft": pd.DataFrame(uses)}
    return {layer: frame for layer, frame in layers.items() if len(frame)}, sprayed


def _frames(plan: Plan, job: str) -> dict[str, gpd.GeoDataFrame]:
    # Users' attributes and local times differ in type from job to job. They stay in each job's plan.
    ours = dict.fromkeys([*PARCEL_COLUMNS, *(stored_name(plan, name) for name in PARCEL_COLUMNS)])
    frames = {
        "parcels": plan.parcels[[*ours, "geometry"]],
        "airfields": plan.airfields[plan.airfields["active"].astype(bool)],
        "ferries": plan.ferries,
        "routes": plan.routes.drop(columns=["takeoff", "landing"], errors="ignore"),
        "moves": plan.moves.drop(columns=["start", "end"], errors="ignore"),
    }
    return {
        layer: frame.to_crs(_CRS).assign(job=job)[["job", *frame.columns]]
        for layer, frame in frames.items()
        if len(frame)
    }


def _row(name: str, record: JobRecord) -> dict[str, object]:
    plan = record.plan
    return (
        {
            "job": name,
            "current": not record.errors,
            "errors": "\n".join(record.errors),
            "plan": plan and f"{record.folder}/{plan.file}",
            "planned_at": plan and plan.planned_at.isoformat(),
        }
        | {key: getattr(plan or Figures(), key) for key in Figures.model_fields}
        | _campaign(plan.campaign if plan else None)
    )


def _campaign(facts: CampaignFacts | None) -> dict[str, object]:
    """Times are text, so that each keeps its job's offset."""
    if facts is None:
        return {}
    return facts.model_dump(mode="json") | {"finish_local": f"{facts.finish:%a %d %b %Y, %H:%M}"}


def _geopackage(layers: dict[str, pd.DataFrame], destination: Path) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, OVERVIEW)
        try:
            for layer, frame in layers.items():
                pyogrio.write_dataframe(
                    frame,
                    draft,
                    layer=layer,
                    promote_to_multi=layer == "parcels",
                    dataset_options={"VERSION": "1.3"},
                    layer_options={"DESCRIPTION": _MARK} if layer == "jobs" else None,
                )
            add_overview_styles(draft)
        except (DataSourceError, DataLayerError, sqlite3.Error) as error:
            raise cannot_write(destination, str(error)) from error
        return draft.read_bytes()
