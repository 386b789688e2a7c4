"""A pipeline file, read and checked. All its faults are reported together."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from otala_geo.errors import InputError
from otala_geo.export.options import ExportOptions
from otala_geo.regional.jobs.pipeline_text import read_toml
from otala_geo.regional.jobs.sources import with_paths
from otala_geo.regional.output.names import HISTORY, folded, safe_name
from otala_geo.settings import Settings, did_you_mean, parse_settings

Model = TypeVar("Model", bound=BaseModel)
_PICTURES = (".png", ".jpg", ".pdf", ".svg")
_FLAG = re.compile(r"(?<!\S)--([a-z][a-z-]*)")


class RunOptions(BaseModel):
    """Keys that stand only at the top of the file."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)

    output: str = Field("out", description="The folder that takes the plans.")
    workers: int | None = Field(None, ge=1, description="Jobs at a time. Default: as many as fit the cores.")


class JobOptions(BaseModel):
    """A job's keys besides its settings and exports."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    name: str = Field(description="It names the job's folder.")
    split_by: str | None = Field(None, description="Parcel attribute: one job for each of its values.")
    timeout: float | None = Field(None, gt=0, le=1e6, description="Seconds after which the job is stopped.")
    keep: int = Field(7, ge=0, description="How many earlier plans are kept.")
    map: str | None = Field(None, description="File name of a quick map, such as plan.png.")


@dataclass(frozen=True)
class JobTable:
    """One [[job]] with the defaults filled in or, if not `listed`, a file that has none."""

    options: JobOptions
    settings: Settings
    exports: Mapping[str, ExportOptions]  # by name of file or folder
    listed: bool = True


@dataclass(frozen=True)
class Pipeline:
    path: Path
    output: Path
    workers: int | None
    tables: tuple[JobTable, ...]


_JOB_KEYS = (*Settings.model_fields, *JobOptions.model_fields, "export")
_TOP_KEYS = (*RunOptions.model_fields, "job")


def read_pipeline(path: Path) -> Pipeline:
    top_faults: list[str] = []
    top = _normalised(read_toml(path), top_faults)
    top_faults += [_not_a_key(key) for key in top if key not in (*_JOB_KEYS, *_TOP_KEYS)]
    run = _parse(RunOptions, top, top_faults)
    defaults = {key: value for key, value in top.items() if key in _JOB_KEYS}
    listed = _as_list(top.get("job", {"name": defaults.get("name", safe_name(path.stem))}))
    if not listed or not all(isinstance(table, dict) for table in listed):
        raise InputError(f"{path}: start each job with a line [[job]].")

    tables = []
    jobs_with: dict[str, list[str]] = defaultdict(list)
    for number, values in enumerate(listed, 1):
        faults: list[str] = []
        tables.append(_table(defaults, _normalised(values, faults), faults, path.parent))
        for fault in dict.fromkeys(faults):
            jobs_with[fault].append(f"'{values['name']}'" if "name" in values else str(number))
    names = [str(values["name"]) for values in (defaults | values for values in listed) if "name" in values]
    top_faults += [f"two jobs are named '{name}', or differ only by case." for name in _repeated(names)]

    messages = [f"{path}: {fault}" for fault in top_faults]
    for fault, jobs in jobs_with.items():
        place = "" if len(jobs) == len(listed) else f", job {', '.join(jobs)}"
        messages.append(f"{path}{place}: {fault}")
    if messages or run is None:
        raise InputError(*messages)
    checked = tuple(replace(table, listed="job" in top) for table in tables if table)
    return Pipeline(path, _located(path.parent, run.output), run.workers, checked)


def _table(defaults: dict[str, Any], own: dict[str, Any], faults: list[str], base: Path) -> JobTable | None:
    faults += [_not_a_key(key) for key in own if key not in _JOB_KEYS]
    values = defaults | own
    options, settings = _parse(JobOptions, values, faults), _parse(Settings, values, faults)
    exports = [_export(entry, faults) for entry in _as_list(values.get("export") or [])]
    named = [export for export in exports if export]
    files = [name for name, _ in named]
    if options:
        faults += _unsafe(options.name)
        if options.map:
            files.append(options.map)
            if Path(options.map).suffix.lower() not in _PICTURES:
                faults.append(
                    f"map is '{options.map}': give a file name that ends in {', '.join(_PICTURES)}."
                )
    for name in files:
        faults += _unsafe(name)
        if folded(name) == HISTORY or ".gpkg" in folded(name):
            faults.append(f"the name '{name}' is kept for plans. Give the export another.")
    faults += [f"two exports are named '{name}'. Give each its own `name`." for name in _repeated(files)]
    if options is None or settings is None:
        return None
    return JobTable(options, with_paths(settings, partial(_located, base)), dict(named))


def _export(entry: Any, faults: list[str]) -> tuple[str, ExportOptions] | None:
    values = _normalised(entry, faults) if isinstance(entry, dict) else {"format": entry}
    known = (*ExportOptions.model_fields, "name")
    for key in values:
        if key in known:
            continue
        misplaced = key in (*_JOB_KEYS, *_TOP_KEYS)
        hint = " Move it above the export's heading." if misplaced else did_you_mean(key, known)
        faults.append(f"'{key}' is not a key of an export.{hint}")
    options = _parse(ExportOptions, values, faults)
    return (str(values.get("name") or options.default_name), options) if options else None


def _parse(model: type[Model], values: Mapping[str, Any], faults: list[str]) -> Model | None:
    """An empty text stands for a key that is not set, so that a job can take back a default."""
    given = {key: value for key, value in values.items() if key in model.model_fields and value != ""}
    try:
        return parse_settings(model, given, origin="")
    except InputError as error:
        faults += [_FLAG.sub(lambda flag: flag[1].replace("-", "_"), fault) for fault in error.faults]
        return None


def _normalised(table: Mapping[str, Any], faults: list[str]) -> dict[str, Any]:
    """Keys may be spelt as on the command line."""
    keys = [key.lower().replace("-", "_") for key in table]
    faults += [f"'{key}' is set twice." for key in _repeated(keys)]
    return dict(zip(keys, table.values(), strict=True))


def _not_a_key(key: str) -> str:
    if key in _TOP_KEYS:
        return f"'{key}' is for the whole run. Move it to the top of the file, above the first [[job]]."
    return f"'{key}' is not a key.{did_you_mean(key, (*_JOB_KEYS, *_TOP_KEYS))}"


def _unsafe(name: str) -> list[str]:
    if safe_name(name) == name:
        return []
    return [f"'{name}' cannot name a file or folder on every system. Use one like '{safe_name(name)}'."]


def _repeated(names: list[str]) -> list[str]:
    counts = Counter(map(folded, names))
    return list({folded(name): name for name in names if counts[folded(name)] > 1}.values())


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _located(base: Path, written: str | Path) -> Path:
    """A path as written in the file, on whichever system that was."""
    return base / os.path.expanduser(str(written).replace("\\", "/"))  # noqa: PTH111 (never raises)
