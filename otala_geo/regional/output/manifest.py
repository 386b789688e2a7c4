"""The run's record, manifest.json. The next run reads it to know what is done and what it wrote."""

import json
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ValidationError

from otala_geo.errors import InputError
from otala_geo.export.content.figures import some
from otala_geo.export.safe_write import replacing
from otala_geo.regional.output.names import MANIFEST
from otala_geo.version import __version__

FORMAT = "otala-manifest/1"
State = Literal["pending", "planned", "exported", "skipped", "failed"]


def _inside(name: str) -> str:
    if any(part in ("", ".", "..") for part in name.split("/")) or "\\" in name or ":" in name:
        raise ValueError("leads outside the output folder")
    return name


Inside = Annotated[str, AfterValidator(_inside)]


class Basis(BaseModel):
    """All that a plan depends on. `inputs` holds the SHA-256 of each file's content."""

    inputs: dict[str, str]
    settings: dict[str, Any]
    version: str = __version__


class AircraftUse(BaseModel):
    units: int = 0
    sorties: int = 0
    flight_hours: float = 0


class Figures(BaseModel):
    """What can be added up over jobs."""

    cost: float = 0
    sorties: int = 0
    parcels: int = 0
    treated: int = 0
    partial: int = 0
    untreated: int = 0
    skipped: int = 0
    treated_ha: float = 0
    load_l: float = 0
    load_kg: float = 0
    fuel_l: float = 0
    energy_kwh: float = 0
    flight_hours: float = 0
    moves: int = 0
    move_cost: float = 0

    @property
    def left_out(self) -> int:
        return self.partial + self.untreated


class CampaignFacts(BaseModel):
    """Of a plan made on the clock. Times are the job's local ones, and `overnight` counts parcels."""

    finish: datetime
    finish_bound: datetime | None
    days: int
    working_hours: float
    bound_working_hours: float
    overnight: int

    @classmethod
    def of(cls, summary: dict[str, Any]) -> "CampaignFacts | None":
        if not summary.get("finish"):
            return None
        return cls.model_validate(summary | {"overnight": len(summary["overnight"])})


class WorkDone(BaseModel):
    """Of a plan made from a record: the parcels' ground that is sprayed, and that which is left."""

    done_ha: float
    left_ha: float
    finished: bool

    @property
    def done_share(self) -> float:
        return self.done_ha / (self.done_ha + self.left_ha or 1)


class PlanFacts(Figures):
    """What a worker reports of a plan. `timings` holds the seconds of each stage."""

    seed: int
    airfields: list[str]
    aircraft: dict[str, AircraftUse]
    notes: list[str]
    versions: dict[str, str]
    timings: dict[str, float]
    campaign: CampaignFacts | None = None
    progress: WorkDone | None = None
    late: list[str] = []  # the parcels that will miss their window or the deadline
    changes: list[str] = []  # from the previous plan


class StoredPlan(PlanFacts):
    """A job's newest plan. `change` is its figures less those of the plan before it."""

    file: Inside
    planned_at: datetime
    basis: Basis
    change: Figures | None = None


class JobRecord(BaseModel):
    """`written` holds the SHA-256 of each file that we put in `folder`. No other file is ever deleted."""

    table: str
    folder: Inside
    state: State = "pending"
    reason: str = ""
    errors: list[str] = []
    seconds: float = 0
    plan: StoredPlan | None = None
    exports: dict[Inside, Any] = {}
    written: dict[Inside, str] = {}


class Totals(Figures):
    """Jobs share no aircraft, so the units that they use add up. `airfields` counts the jobs at each."""

    aircraft: dict[str, AircraftUse] = {}
    airfields: dict[str, int] = {}


class SharedGround(BaseModel):
    """Two jobs, and the ground that both spray."""

    jobs: tuple[str, str]
    area_ha: float


class Manifest(BaseModel):
    """`retired` holds jobs that have left the pipeline. Their files stay, and count in no total."""

    format: str = FORMAT
    version: str = __version__
    pipeline: str = ""
    state: Literal["running", "interrupted", "finished"] = "running"
    started: datetime | None = None
    finished: datetime | None = None
    totals: Totals = Totals()
    jobs: dict[str, JobRecord] = {}
    retired: dict[str, JobRecord] = {}
    shared_ground: list[SharedGround] | None = None  # None until it is measured
    overview_of: str = ""
    written: dict[Inside, str] = {}

    @property
    def failed(self) -> list[str]:
        return [name for name, record in self.jobs.items() if record.state == "failed"]

    def shares_with(self, job: str) -> dict[str, float]:
        """The hectares that each other job sprays too."""
        pairs = (pair for pair in self.shared_ground or [] if job in pair.jobs)
        return {name: p.area_ha for p in pairs for name in p.jobs if name != job and name in self.jobs}

    def currency(self, job: str) -> str:
        plan = self.jobs[job].plan
        return (plan and plan.basis.settings.get("currency")) or ""

    def warnings(self) -> list[str]:
        """Why the totals may mislead."""
        lines = []
        if sharing := [name for name in self.jobs if self.shares_with(name)]:
            lines.append(
                "These jobs spray some of the same ground, and the totals count it each time: "
                f"{some(sharing)}. If they are alternatives, ignore the totals and use otala compare."
            )
        if len(currencies := sorted(set(map(self.currency, self.jobs)) - {""})) > 1:
            lines.append(f"The total cost means nothing, as the jobs' currencies differ: {some(currencies)}.")
        return lines

    def save(self, output: Path) -> None:
        self.totals = _totals([record.plan for record in self.jobs.values() if record.plan])
        with replacing(output / MANIFEST) as path:
            path.write_text(self.model_dump_json(indent=1) + "\n", encoding="utf-8")


class DamagedManifestError(Exception):
    """The manifest is cut short or edited into nonsense."""


def read_manifest(output: Path) -> Manifest:
    path = output / MANIFEST
    try:
        values = json.loads(path.read_bytes())
        if not isinstance(values, dict) or values.get("format") != FORMAT:
            raise InputError(
                f"{path} was not written by this version of otala, and is never overwritten. "
                "Choose another `output`."
            )
        return Manifest.model_validate(values)
    except (FileNotFoundError, NotADirectoryError):
        return Manifest()
    except (ValueError, ValidationError) as error:
        raise DamagedManifestError from error


def now() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)


def _totals(plans: list[StoredPlan]) -> Totals:
    totals = Totals(**{key: sum(getattr(plan, key) for plan in plans) for key in Figures.model_fields})
    for plan in plans:
        for airfield in plan.airfields:
            totals.airfields[airfield] = totals.airfields.get(airfield, 0) + 1
        for aircraft, use in plan.aircraft.items():
            total = totals.aircraft.setdefault(aircraft, AircraftUse())
            total.units += use.units
            total.sorties += use.sorties
            total.flight_hours += use.flight_hours
    return totals
