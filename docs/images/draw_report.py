"""Draws report.png and sortie-sheet.png from the sample. Needs Chromium.

python -m docs.images.draw_report
"""

import tempfile
from pathlib import Path

import otala_geo
from tests.support.browser import chromium

HERE = Path(__file__).parent
SAMPLE = HERE.parents[1] / "sample_data"
CHOOSE = """
const sortie = plan.sorties.find(({ blocks }) => blocks.length === 2) ?? plan.sorties[0];
choose({ sortie });
map.draw();
"""


def main() -> None:
    plan = otala_geo.plan(
        *(SAMPLE / name for name in ("parcels.shp", "airfields.csv", "fleet.csv")),
        no_spray=SAMPLE / "canal.geojson",
        no_fly=SAMPLE / "villages.geojson",
        rate=10,
        start="2027-05-10T06:00+02:00",
        job_name="Sample district",
        currency="EUR",
        iterations=200,
        threads=1,
    )
    with tempfile.TemporaryDirectory() as folder, chromium(Path(folder, "profile")) as browser:
        browser.get(otala_geo.export_plan(plan, folder, "html").paths[0].as_uri())
        browser.execute_script(CHOOSE)
        browser.save_screenshot(HERE / "report.png")
        browser.set_window_size(1400, 1400)
        browser.find_element("id", "open-sheet").click()
        browser.find_element("id", "preview-sheet").screenshot(str(HERE / "sortie-sheet.png"))


if __name__ == "__main__":
    main()
