"""A small job in UTM zone 34N, and the many forms its files can take."""

import csv
import io
import re
import zipfile

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

from otala_geo.errors import InputError
from otala_geo.ingest.site import read_site
from otala_geo.progress import Progress
from otala_geo.settings import Settings, parse_settings

UTM = 32634
IN_FEET = "+proj=tmerc +lon_0=20 +lat_0=45 +datum=WGS84 +units=us-ft"
EAST, NORTH = 420_000, 5_030_000  # 19.98°E 45.42°N
FIELDS_HA = [12, 9, 8]
FLEET_CSV = (
    "id,count,hopper_l,fuel_l,burn_l_per_h,speed_kmh,swath_m,turn_radius_m,max_sorties\n"
    "Čmelak,2,1890,640,190.5,215,20,250,\n"
    "small,1,680,200,60,160,15.5,150,4\n"
)
AIRFIELDS_CSV = (
    "id,name,latitude,longitude,activation_cost\n007,Žabalj,45.375,20.05,1200\nB,Čenej,45.4,19.9,80.5\n"
)


def box(west, south, east, north):
    """A rectangle in metres from the job's origin."""
    return shapely.box(EAST + west, NORTH + south, EAST + east, NORTH + north)


def layer(*shapes, **attributes):
    return gpd.GeoDataFrame(attributes, geometry=list(shapes), crs=UTM)


def fields():
    """A rectangle, one with a pond, and one in two parts."""
    return layer(
        box(0, 0, 400, 300),
        box(600, 0, 1100, 200).difference(box(800, 50, 900, 150)),
        box(0, 600, 200, 800).union(box(400, 600, 600, 800)),
        id=["007", "08", "A"],
        crop=["šećerna repa", "corn", "corn"],
        year=pd.array([2025, None, 2026], dtype="Int64"),
    )


def fleet(**changes):
    row = {"id": "plane", "count": 2, "hopper_l": 1890, "fuel_l": 640, "burn_l_per_h": 190, "speed_kmh": 215}
    return pd.DataFrame([row | {"swath_m": 20, "turn_radius_m": 310} | changes])


def airfield(latitude=45.4, longitude=19.9):
    return pd.DataFrame({"id": ["A"], "latitude": [latitude], "longitude": [longitude]})


def job(**options):
    return {"parcels": fields(), "airfields": airfield(), "fleet": fleet(), "rate": 10} | options


def read(**options):
    return read_site(parse_settings(Settings, job(**options), ""), Progress())


def refusal(**options):
    with pytest.raises(InputError) as caught:
        read(**options)
    return str(caught.value)


def notes(site):
    return "\n".join(site.notes)


def hectares(site):
    """The ground to spray. UTM's own scale makes it 0.06% more than was drawn."""
    return pytest.approx((site.ground.area.fillna(0) / 1e4).tolist(), rel=1e-3)


def save(frame, path, **options):
    if path.suffix == ".parquet":
        frame.to_parquet(path)
    elif path.suffix == ".kml":
        path.write_text(kml(*map(placemark, frame.to_crs(4326).to_dict("records"))), encoding="utf-8")
    else:
        if path.suffix == ".fgb":
            options["SPATIAL_INDEX"] = "NO"  # an index would reorder the rows
        if path.suffix == ".gdb":
            options |= {"driver": "OpenFileGDB", "promote_to_multi": True}
            options["TARGET_ARCGIS_VERSION"] = "ARCGIS_PRO_3_2_OR_LATER"  # for 64-bit integers
        pyogrio.write_dataframe(frame, path, **options)
    return path


def with_dates(path):
    """The fields as a shapefile, sown on the first three days of April."""
    days = np.arange("2026-04-01", "2026-04-04", dtype="datetime64[D]")
    shapes = fields().geometry.to_wkb().to_numpy()
    pyogrio.raw.write(path, shapes, [days], ["sown"], geometry_type="Polygon", crs=f"EPSG:{UTM}")
    return path


def write(path, content, encoding="utf-8"):
    path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, file in members.items():
            archive.write(file, name)
    return path


def kml(*content):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>All</name>{"".join(content)}</Document></kml>'


def placemark(record):
    def ring(side, line):
        corners = " ".join(f"{x},{y},0" for x, y in line.coords)
        return f"<{side}><LinearRing><coordinates>{corners}</coordinates></LinearRing></{side}>"

    def polygon(part):
        holes = "".join(ring("innerBoundaryIs", hole) for hole in part.interiors)
        return f"<Polygon>{ring('outerBoundaryIs', part.exterior)}{holes}</Polygon>"

    polygons = "".join(polygon(part) for part in shapely.get_parts(record["geometry"]))
    data = "".join(
        f'<Data name="{name}"><value>{value}</value></Data>'
        for name, value in record.items()
        if name != "geometry" and pd.notna(value)
    )
    return (
        f"<Placemark><ExtendedData>{data}</ExtendedData><MultiGeometry>{polygons}</MultiGeometry></Placemark>"
    )


def european(text):
    return text.replace(",", ";").replace(".", ",")


def shouted(text):
    header, rows = text.split("\n", 1)
    return header.upper().replace("_", " ").replace(",", " , ") + "\n" + rows


def with_units(text):
    header, rows = text.split("\n", 1)
    units = ",,L,[l],L/h,km/h,(m),metres,-" if "hopper" in header else ",,°N,deg,EUR"
    return f"{header}\n{units}\n{rows}"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes for the season"])
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        sheet.append(["Season 2027"])
        sheet.append([])
        for row in csv.reader(io.StringIO(text)):
            sheet.append(
                [None, *(float(cell) if re.fullmatch(r"[1-9][\d.]*", cell) else cell for cell in row)]
            )
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


TABLE_FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "code page": lambda text: text.encode("cp1250"),
    "semicolons and decimal commas": european,
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "thousands": lambda text: re.sub(r",1(890|200)", r',"1,\1"', text),
    "European thousands": lambda text: re.sub(r";1(890|200)", r";1.\1", european(text)),
    "stated delimiter": lambda text: "sep=;\n" + european(text),
    "title and empty rows": lambda text: "Season 2027, by id\n\n" + text.replace("\n", "\n,,,\n\n"),
    "header case and spaces": shouted,
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "trailing delimiters": lambda text: text.replace("\n", ",,\r\n"),
    "a row of totals": lambda text: text + "Total" + ",3" * text.split()[0].count(",") + "\n",
    "units in cells": lambda text: text.replace(",215,20,", ",215 km/h,20m,").replace("190.5", "190.5 L/h"),
    "comments": lambda text: text + "# checked in March, by the pilots\n",
    "lat and lng": lambda text: text.replace("latitude", "Lat").replace("longitude", "lng"),
    "minutes and seconds": lambda text: text.replace("45.375,20.05", "45°22'30\"N,E 20 3 0"),
    "a row of units": with_units,
    "numbers in single quotes": lambda text: re.sub(r"\d+\.\d+", r"'\g<0>'", text),
    "pasted from Markdown": lambda text: f"```csv\n{text}```\n",
    "Excel": lambda text: workbook(Sheet1=text),
}
