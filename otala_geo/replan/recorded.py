"""Puts the record and the grounded units into a site."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd

from otala_geo.domain.aircraft import unit_label
from otala_geo.domain.done import Done
from otala_geo.domain.site import Site
from otala_geo.errors import InputError
from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.findings import counted, listed, quoted
from otala_geo.ingest.parcels.pins import allowed_by
from otala_geo.record import read_done
from otala_geo.settings import Settings

_ONE_CAMPAIGN_DAYS = 14  # a longer pause between counted flights suggests that they are of two treatments


def with_record(site: Site, settings: Settings) -> Site:
    site = replace(site, grounded=_grounded(site, settings.grounded))
    if settings.done is None:
        return site
    if not isinstance(settings.done, Path):
        raise InputError("--done takes the path of a record, which `otala record` writes.")
    done = read_done(settings.done, settings.done_since, site.parcels.crs)
    sprayed, notes = _counted(done.sprayed, site)
    standing, unit_notes = _standing(done, site)
    paid = site.airfields["airfield_id"].isin(done.opened)
    return replace(
        site,
        done=sprayed,
        standing=standing,
        airfields=site.airfields.assign(activation_cost=site.airfields["activation_cost"].mask(paid, 0.0)),
        notes=(*site.notes, *notes, *unit_notes, *_time_notes(done, sprayed, settings)),
    )


def _grounded(site: Site, names: tuple[str, ...]) -> frozenset[tuple[str, int]]:
    fleet = [
        (aircraft.id, number + 1) for aircraft in site.fleet for number in range(aircraft.count) if names
    ]
    grounded = set()
    for name in names:
        try:
            types, units = allowed_by(name, site.fleet)
        except CellError as error:
            raise InputError(f"--grounded is {quoted(name)}, {error}.") from None
        grounded |= {unit for unit in fleet if unit in units or unit[0] in set(types) - set(dict(units))}
    if grounded and len(grounded) == len(fleet):
        raise InputError("--grounded names every aircraft of the fleet, so nothing could be flown.")
    return frozenset(grounded)


def _counted(sprayed: gpd.GeoDataFrame, site: Site) -> tuple[gpd.GeoDataFrame, list[str]]:
    """The rows that lie on a parcel of their product, under the job's name for it."""
    parcels = site.parcels[site.parcels["skip_reason"] == ""]
    row, parcel = parcels.sindex.query(sprayed.geometry, "intersects")
    recorded, wanted = sorted(set(sprayed["product"].iloc[row])), sorted(set(parcels["product"]))
    by_case = {name.casefold(): name for name in wanted}
    names = {name: name if name in wanted else by_case.get(name.casefold()) for name in recorded}
    notes = []
    if len(recorded) == len(wanted) == 1 and "" in (*recorded, *wanted) and recorded != wanted:
        names = {recorded[0]: wanted[0]}
        unnamed = "job" if recorded[0] else "record"
        notes.append(
            f"The {unnamed} names no product, so it is taken to be {quoted(max(*recorded, *wanted))}."
        )
    if others := [quoted(name) if name else "no named product" for name in recorded if names[name] is None]:
        notes.append(
            f"The record's flights with {listed(others)} are not counted, as this job sprays "
            f"{listed(quoted(name) if name else 'a product with no name' for name in wanted)}."
        )
    if len(sprayed) and not len(row):
        notes.append("Nothing in the record lies on these parcels, so all of them are planned.")
    sprayed = sprayed.assign(product=sprayed["product"].map(names))
    alike = sprayed["product"].to_numpy()[row] == parcels["product"].to_numpy()[parcel]
    return sprayed.iloc[sorted(set(row[alike]))].reset_index(drop=True), notes


def _standing(done: Done, site: Site) -> tuple[dict[tuple[str, int], str], list[str]]:
    """Where each unit that can fly was left, if it may take off from there."""
    types = {aircraft.id: aircraft for aircraft in site.fleet}
    runways_m = dict(zip(site.airfields["airfield_id"], site.airfields["runway_m"], strict=True))
    standing, lost = {}, []
    for unit, airfield in sorted(done.left_at.items()):
        aircraft = types.get(unit[0])
        if aircraft is None or unit[1] > aircraft.count or unit in site.grounded:
            continue
        if (
            airfield in runways_m
            and aircraft.is_allowed_at(airfield)
            and aircraft.fits_runway(runways_m[airfield])
        ):
            standing[unit] = airfield
        else:
            lost.append(f"{unit_label(*unit)} at {airfield}")
    note = (
        f"The record leaves {listed(lost)}, where this job does not let it take off. "
        "The plan gives it another base, and does not include the way there."
    )
    return standing, [note] if lost else []


def _time_notes(done: Done, sprayed: gpd.GeoDataFrame, settings: Settings) -> list[str]:
    notes, dates = [], pd.to_datetime(sprayed["date"]).sort_values()
    if settings.start is not None:
        if done.last_landing and done.last_landing > settings.local_start:
            landing = settings.local(done.last_landing).isoformat(timespec="minutes")
            notes.append(f"The record's last landing, {landing}, is after the start. Check --start.")
        dates = pd.concat([dates, pd.Series([pd.Timestamp(settings.local_start.date())])], ignore_index=True)
    pause = dates.diff().dt.days
    if settings.done_since is None and pause.max() > _ONE_CAMPAIGN_DAYS:
        notes.append(
            f"The record has a pause of {counted(int(pause.max()), 'day')}, and the flights before it "
            f"count as done. If they were an earlier treatment, give "
            f"--done-since {dates[pause.idxmax()]:%Y-%m-%d}."
        )
    return notes
