"""Takes the pictures of qgis.md and tutorials/first-plan.md:  python -m docs.images.draw_qgis

It needs what the tests need: QGIS, Xvfb and Chromium.
"""

import tempfile
from pathlib import Path

from PIL import Image
from selenium.webdriver.common.by import By

import otala_geo
from tests.support.browser import chromium
from tests.support.gis_tools import in_desktop, open_in_qgis
from tests.support.projects import otala

HERE = Path(__file__).resolve().parent
SAMPLE = HERE.parents[1] / "sample_data"
TUTORIAL = HERE / "first-plan"


def first_plan(folder: Path) -> list[Path]:
    otala("init", folder)
    otala("qgis-plugin", "-o", folder / "otala.zip")
    in_desktop(HERE / "in_qgis.py", folder, pictures=TUTORIAL)
    with chromium(folder / "browser") as browser:
        browser.set_window_size(1000, 1500)
        browser.get((folder / "report.html").as_uri())
        browser.find_element(By.CSS_SELECTOR, ".sortie").click()
        browser.find_element(By.ID, "open-sheet").click()
        browser.find_element(By.CSS_SELECTOR, "#preview-sheet > *").screenshot(str(TUTORIAL / "sheet.png"))
    return list(TUTORIAL.glob("*.png"))


def sample(folder: Path) -> list[Path]:
    plan = otala_geo.plan(
        *(SAMPLE / name for name in ("parcels.shp", "airfields.csv", "fleet.csv")),
        rate=10,
        no_spray=SAMPLE / "canal.geojson",
        no_fly=SAMPLE / "villages.geojson",
        start="2027-05-10T06:00",
        deadline="2027-05-12",
        time_zone="Europe/Belgrade",
        iterations=200,
        threads=1,
    )
    canal = plan.zones[plan.zones["kind"] == "no_spray"].union_all()
    entries = plan.passes.drop_duplicates("block_id").interpolate(0)
    ground = plan.blocks.dissolve("route_id")
    compact = (ground.area / ground.envelope.length).idxmax()
    views = {
        "whole": {},
        "close": {"centre": entries[entries.distance(canal).idxmin()].coords[0], "scale": 5000},
        "time": {"time": ["2027-05-10T09:00:00", "2027-05-10T09:10:00"]},
        "atlas": {"page": int(compact), "dpi": 100},
    }
    pictures = [view | {"png": HERE / f"qgis-{name}.png"} for name, view in views.items()]
    open_in_qgis(otala_geo.write_plan(plan, folder / "plan.gpkg"), pictures)
    return [view["png"] for view in pictures]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for picture in first_plan(Path(scratch, "my-farm")) + sample(Path(scratch)):
            Image.open(picture).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(
                picture, optimize=True
            )
