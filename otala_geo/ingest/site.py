"""All of a job's inputs, read into one Site."""

from contextlib import nullcontext
from dataclasses import replace

import geopandas as gpd
import pandas as pd
import shapely

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.site import Site
from otala_geo.errors import InputError
from otala_geo.ingest.airfields.candidates import read_airfields
from otala_geo.ingest.airfields.reach import nearby_airfields
from otala_geo.ingest.attributes import storable
from otala_geo.ingest.crs.surroundings import Surroundings
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.fleet import read_fleet
from otala_geo.ingest.heights.site import with_heights
from otala_geo.ingest.hoppers import with_dry_loads
from otala_geo.ingest.osm.package import credit_for
from otala_geo.ingest.osm.reading import OsmFiles
from otala_geo.ingest.osm.zones import osm_zones
from otala_geo.ingest.parcels.impossible_flights import read_impossible_flights
from otala_geo.ingest.parcels.outlines import prepare_outlines
from otala_geo.ingest.parcels.overlaps import share_ground
from otala_geo.ingest.parcels.records import read_parcel_records
from otala_geo.ingest.parcels.treatment import read_treatment
from otala_geo.ingest.prescription.laying import lay_prescription
from otala_geo.ingest.products import read_products
from otala_geo.ingest.roads.site import with_roads
from otala_geo.ingest.shapes import only
from otala_geo.ingest.weather import read_weather
from otala_geo.ingest.weather.fit import check_weather_fits
from otala_geo.ingest.zones.frame import zone_frame, zone_rows
from otala_geo.ingest.zones.placing import Job
from otala_geo.ingest.zones.rate_zero import SOURCE as RATE_ZERO
from otala_geo.ingest.zones.rate_zero import rate_zero_neighbours, rate_zero_zones
from otala_geo.ingest.zones.reading import read_zones
from otala_geo.ingest.zones.widths import kinds_of
from otala_geo.progress import Progress
from otala_geo.settings import Settings
from otala_geo.settings.job import NO_AIRFIELDS

OSM_MARGIN_M = 5000  # round the parcels and airfields: room for turns and detours


def read_site(settings: Settings, progress: Progress) -> Site:
    """Read, check and project everything that the settings name. One InputError names every fault found."""
    with progress.stage("Reading the inputs"):
        try:
            site = _read_own_files(settings)
        except MemoryError:
            raise InputError("The inputs do not fit in memory. Select fewer parcels with --where.") from None
    files = OsmFiles()
    if settings.osm is not None:
        with progress.stage("Reading OpenStreetMap"):
            site = _with_osm(site, settings, files)
    site = with_heights(site, settings)
    with progress.stage("Reading the roads") if settings.roads else nullcontext():
        return with_roads(site, settings, files)


def _read_own_files(settings: Settings) -> Site:
    """Each step runs if those it needs did, so that one file's fault hides as few others as possible."""
    findings = Findings()
    attempt = findings.attempt
    records = attempt(read_parcel_records, settings, findings)
    outlines = records and attempt(prepare_outlines, records, settings.crs, findings)
    candidates = None if settings.airfields is None else attempt(read_airfields, settings, findings)
    airfield_ids = set(candidates.rows["airfield_id"]) if candidates else None
    if settings.airfields is None:  # launch points are chosen later, so the fleet cannot name any
        airfield_ids = set()
        findings.faults += [NO_AIRFIELDS] * (settings.roads is None)
    fleet: tuple[Aircraft, ...] = attempt(read_fleet, settings, airfield_ids, findings) or ()

    products = None if settings.products is None else attempt(read_products, settings, findings)
    weather = None
    if settings.weather is not None:
        weather = attempt(read_weather, settings.weather, settings.zone, findings, settings.encoding)

    treatment = airfields = job = prescribed = None
    flights = records and attempt(read_impossible_flights, settings, records, findings)
    if records and outlines:
        treatment = attempt(
            read_treatment, records, outlines.reasons == "", fleet, products, settings, findings
        )
        surroundings = Surroundings(outlines.crs, shapely.box(*shapely.total_bounds(outlines.shapes)))
        if treatment and settings.prescription is not None:
            ground = only(outlines.shapes, outlines.reasons == "")
            prescribed = attempt(
                lay_prescription, treatment.parcels, ground, fleet, surroundings, settings, findings
            )
            if prescribed:
                treatment.parcels["rate_l_ha"] = prescribed.rates_l_ha
        has_rate = True if treatment is None else treatment.parcels["rate_l_ha"].to_numpy() > 0
        sprayed = only(outlines.shapes, (outlines.reasons == "") & has_rate)
        job = Job(surroundings, shapely.STRtree(sprayed))
        if candidates:
            airfields = attempt(nearby_airfields, candidates, outlines, records.source_crs, fleet, findings)
    if settings.is_dry and treatment and outlines:
        used = treatment.parcels["product"][(outlines.reasons == "") & has_rate].unique()
        fleet = with_dry_loads(fleet, list(used) or [""], products, settings, findings)
    drawn = attempt(read_zones, settings, records, job, fleet, findings) or []
    if weather is not None or settings.weather is None:
        check_weather_fits(weather, treatment.labels if treatment else {}, settings, findings)
    if findings.faults or not (records and outlines) or treatment is None:
        raise findings.error()

    crs, parcels = outlines.crs, treatment.parcels
    dry = only(outlines.shapes, (outlines.reasons == "") & shapely.is_missing(sprayed))
    drawn.append(rate_zero_zones(parcels["parcel_id"], dry, sprayed, crs, findings))
    if prescribed:
        drawn.append(zone_rows("no_spray", RATE_ZERO, 0.0, prescribed.dry, crs))
    if any(aircraft.variable_rate for aircraft in fleet):
        drawn.append(rate_zero_neighbours(dry, sprayed, crs))
    zones = zone_frame(crs, drawn)
    ground, reasons = share_ground(
        parcels, outlines.shapes, outlines.reasons, zones.geometry.to_numpy(), findings
    )
    text = pd.Series([], dtype=str)
    return Site(
        parcels=gpd.GeoDataFrame(
            parcels.assign(skip_reason=list(reasons)), geometry=outlines.shapes, crs=crs
        ),
        ground=gpd.GeoSeries(ground, crs=crs),
        attributes=storable(records.attributes, parcels, settings.is_dry, findings),
        airfields=gpd.GeoDataFrame({"airfield_id": text}, geometry=[], crs=crs)
        if airfields is None
        else airfields,
        fleet=fleet,
        zones=zones,
        hazards=gpd.GeoDataFrame({"kind": text, "name": text, "height_m": []}, geometry=[], crs=crs),
        impossible_flights=flights or frozenset(),
        labels=treatment.labels,
        weather=weather,
        prescription=prescribed.zones if prescribed else None,
        notes=tuple(findings.notes),
        provenance=credit_for(settings),
    )


def _with_osm(site: Site, settings: Settings, files: OsmFiles) -> Site:
    crs = site.parcels.crs
    flown = shapely.box(*shapely.total_bounds([*site.parcels.geometry, *site.airfields.geometry]))
    found = osm_zones(
        settings,
        crs,
        flown.buffer(OSM_MARGIN_M, join_style="mitre"),
        site.parcels.geometry.to_numpy(),
        kinds_of(site.fleet),
        files,
    )
    return replace(
        site,
        zones=zone_frame(crs, [site.zones, found.zones]),
        hazards=found.hazards,
        notes=(*site.notes, *found.notes),
        provenance=site.provenance | found.provenance,
    )
