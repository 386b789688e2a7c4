"""Takes the pictures of tutorials/drones.md and campaign.md, by following them. Needs Chromium.

python -m docs.images.draw_tutorials
"""

import contextlib
import shutil
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image

from tests.support.browser import chromium
from tests.support.tutorials import follow

HERE = Path(__file__).resolve().parent
WIDEST = 1200


def steps(name: str) -> list[str]:
    """The tutorial's numbered steps, from 1."""
    return (HERE.parent / "tutorials" / f"{name}.md").read_text(encoding="utf-8").split("\n## ")


def keep(picture: Image.Image, name: str) -> None:
    picture.thumbnail((WIDEST, 2 * WIDEST))
    (HERE / name).parent.mkdir(exist_ok=True)
    picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(HERE / name, optimize=True)


def photograph(browser: Any, page: str, selector: str, name: str, most_px: int = 2000) -> None:
    browser.get(Path(page).resolve().as_uri())
    browser.execute_script("document.querySelectorAll('details').forEach((part) => (part.open = true))")
    browser.find_element("css selector", selector).screenshot("shot.png")
    picture = Image.open("shot.png")
    keep(picture.crop((0, 0, picture.width, min(picture.height, most_px))), name)


def drones(browser: Any) -> None:
    follow("\n".join(steps("drones")[1:4]))
    keep(Image.open("out/drone/plan.png"), "drones/map.png")
    photograph(browser, "report.html", ".truck", "drones/truck.png")


def campaign(browser: Any) -> None:
    shutil.copytree(HERE.parents[1] / "sample_data", "sample_data")
    own = steps("campaign")
    follow("\n".join(own[1:3]))
    photograph(browser, "out/west/report.html", "#timeline", "campaign/timeline.png")
    follow("\n".join(own[3:6]))
    photograph(browser, "out/index.html", "body", "campaign/index.png")
    photograph(browser, "out/west/report.html", "main", "campaign/changes.png")


if __name__ == "__main__":
    for tutorial in (drones, campaign):
        with (
            tempfile.TemporaryDirectory() as folder,
            contextlib.chdir(folder),
            chromium(Path(folder, "browser")) as chrome,
        ):
            chrome.set_window_size(WIDEST, 1250)
            tutorial(chrome)
