import base64
import dataclasses
import re
import shutil
import subprocess
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
import shapely
from pyproj import Geod
from selenium.webdriver import ActionChains
from selenium.webdriver.support.select import Select

from otala_geo.export.content.sorties import sorties_of
from otala_geo.export.report.tables import staging
from otala_geo.export.report.timeline import timeline
from tests.support import exported
from tests.support.browser import chromium, requested
from tests.support.exported import export, oddly_named_plan, with_summary
from tests.support.plans import plan_without_routes, small_plan, with_move
from tests.support.timed_plans import plan_in_weather

START = datetime(2027, 5, 1, 6, tzinfo=ZoneInfo("Europe/Belgrade"))
PAPERS = {"a4": (8.27, 11.69), "letter": (8.5, 11)}


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as driver:
        yield driver


@pytest.fixture
def open_report(browser, tmp_path):
    """In every test the page must log nothing, fetch nothing and run none of the user's text."""
    address = (tmp_path / "report.html").as_uri()

    def opened(plan, **options):
        export(plan, "html", tmp_path, **options)
        requested(browser)
        browser.get(address)
        return lambda selector: browser.find_element("css selector", selector)

    yield opened
    assert browser.get_log("browser") == []
    assert set(requested(browser)) - {"data:,"} == {address}
    assert browser.execute_script("return [window.ran, document.images.length]") == [None, 0]


def drawn(browser):
    browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    return browser.execute_script("return document.getElementById('map').toDataURL()")


def printed_pages(browser, inches=PAPERS["letter"]):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    paper = {"paperWidth": inches[0], "paperHeight": inches[1]}
    pdf = base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", paper)["data"])
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    return text.split("\f")[:-1]


def test_choosing_a_sortie_highlights_it(browser, open_report):
    find = open_report(small_plan(START))
    plain = drawn(browser)
    find('.sortie[data-route="2"]').click()
    assert "Route 2: plane #1, sortie 2" in find("#chosen").text
    assert find(".lane [aria-current]").get_attribute("data-route") == "2"
    find("#zoom-all").click()
    assert drawn(browser) != plain
    find("#clear").click()
    assert drawn(browser) == plain

    find('.lane [data-route="3"]').click()
    assert "heli #1" in find(".sortie[aria-current]").text


def test_the_map_pans_zooms_and_tells_what_is_clicked(browser, open_report):
    find = open_report(small_plan())
    find("#search").send_keys("004")
    find("#clear").click()
    ActionChains(browser, duration=0).click(find("#map")).perform()
    assert "Parcel 004" in find("#chosen").text and "Route 3" in find("#chosen").text

    x, scale = browser.execute_script("return [map.view.x, map.view.scale]")
    ActionChains(browser, duration=0).drag_and_drop_by_offset(find("#map"), 100, 0).perform()
    find("#zoom-in").click()
    moved = browser.execute_script("return [map.view.x, map.view.scale]")
    assert moved == pytest.approx([x - 100 / scale, scale * 1.8])
    assert find("#chosen").is_displayed()


def test_users_text_shows_as_text(open_report):
    find = open_report(oddly_named_plan())
    assert exported.IMAGE in find("#staging").text and exported.SCRIPT in find("#products").text
    assert exported.CREDIT in find("#legend").text
    find("#left-out button").click()
    assert f"Parcel {exported.IMAGE}" in find("#chosen").text
    Select(find("#aircraft")).select_by_index(1)
    assert find("#print-listed").text == "Print 2 sortie sheets"
    find('.sortie[data-route="1"]').click()
    find("#open-sheet").click()
    assert find('#preview [data-slot="parcels"]').text == exported.SCRIPT


def test_a_sheet_prints_alone_on_one_page(browser, open_report):
    find = open_report(small_plan(START), units="us")
    find('.sortie[data-route="1"]').click()
    find("#open-sheet").click()
    (page,) = printed_pages(browser)
    for words in (
        "Route 1",
        "106 gal",
        "4.37 gal",
        "06:00",
        "090°T",
        "084°M",
        "SW",
        "back-and-forth",
        "power line",
        "label",
    ):
        assert words in page


def test_printing_gives_the_report_and_then_a_page_for_each_sortie(browser, open_report):
    open_report(small_plan())
    pages = printed_pages(browser)
    assert "Aerial treatment plan" in pages[0]
    assert [page[:7] for page in pages[-3:]] == ["Route 1", "Route 2", "Route 3"]


def with_blocks(plan, count):
    """The first sortie flies its first block so many times."""
    first = plan.blocks.iloc[:1]
    passes = plan.passes[plan.passes["block_id"] == first["block_id"].item()]
    blocks = [first.assign(block_id=100 + seq, seq=seq) for seq in range(1, count + 1)]
    copies = [passes.assign(block_id=100 + n, seq=passes["seq"] + 100 * n) for n in range(1, count + 1)]
    return dataclasses.replace(
        plan, routes=plan.routes.iloc[:1], blocks=pd.concat(blocks), passes=pd.concat(copies)
    )


def crowded_plan(blocks):
    """With weather, a move and heights on its sheet."""
    plan = with_blocks(plan_in_weather(), blocks)
    route = plan.routes.iloc[0]
    moved = with_move(small_plan(), START).moves.set_crs(plan.routes.crs, allow_override=True)
    ends = dict.fromkeys(["from_id", "to_id"], route["airfield_id"])
    profile = plan.routes[["route_id"]].set_geometry(plan.routes.force_3d(30))
    return dataclasses.replace(
        with_summary(plan, move_cost=1.0, hazard_buffer_m=50),
        moves=moved.assign(aircraft_id=route["aircraft_id"], before_sortie=route["sortie"], **ends),
        blocks=plan.blocks.assign(hazards="power line"),
        profiles=profile,
        fleet=plan.fleet.assign(spray_height_m=3.0, turn_height_m=20.0, ferry_height_m=30.0),
    )


@pytest.mark.parametrize(("blocks", "sheets"), [(1, 1), (5, 1), (16, 1), (50, 4)])
def test_each_sheet_is_one_page_on_both_papers(browser, open_report, blocks, sheets):
    find = open_report(crowded_plan(blocks))
    find(".sortie").click()
    find("#open-sheet").click()
    shown = len(browser.find_elements("css selector", "#preview .sheet"))
    assert 1 + (sheets > 1) <= shown <= sheets
    for inches in PAPERS.values():
        pages = printed_pages(browser, inches)
        assert len(pages) == shown
        assert all(
            words in page for page in pages for words in ("Forecast", "Fly empty", "Heights", "Loaded by")
        )
        assert " ".join("".join(pages).split()).count("power line") == blocks


def test_a_sheet_leads_to_the_first_pass(open_report):
    plan = small_plan(START)
    find = open_report(plan)
    find('.sortie[data-route="3"]').click()
    find("#open-sheet").click()
    text = find("#preview .block").text
    found = [(float(east), float(north)) for north, east in re.findall(r"[AB] ([\d.]+)N ([\d.]+)E", text)]
    first = plan.passes[plan.passes["route_id"] == 3].geometry.iloc[0]
    assert exported.in_metres(plan, found) == pytest.approx(shapely.get_coordinates(first), abs=0.1)
    bearing_deg, _, metres = Geod(ellps="WGS84").inv(19.8, 45.3, *found[0])
    assert f"A is {metres / 1000:.2f} km on {bearing_deg - 5.7:03.0f}°M from the airfield" in text
    assert "Lines left of A–B: 0, 1, 2 … 5" in text
    assert "004" in find("#preview .overview").text and "004" in find("#preview .thumbnail").text


def test_a_sheet_says_when_the_magnetic_model_has_expired(open_report):
    find = open_report(small_plan(START.replace(year=2060)))
    find(".sortie").click()
    find("#open-sheet").click()
    assert "The magnetic model expired" in find("#preview").text


OFF_THE_SCREEN = """
return [...document.querySelectorAll(arguments[0])]
  .filter((element) => !element.closest(".lanes, svg *") && element.getBoundingClientRect().right > 390.5)
  .map((element) => element.outerHTML.slice(0, 80));
"""


@pytest.mark.parametrize("plan", [oddly_named_plan, lambda: crowded_plan(3)])
def test_on_a_phone_nothing_is_off_the_screen(browser, open_report, plan):
    phone = {"width": 390, "height": 844, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        find = open_report(plan())
        assert browser.execute_script(OFF_THE_SCREEN, "#report *") == []
        browser.execute_script("document.querySelector('.sortie').click(); byId('open-sheet').click()")
        assert "Hazards: " in find("#preview .block").text
        assert browser.execute_script(OFF_THE_SCREEN, "#preview *") == []
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_long_timeline_is_printed_with_every_sorties_number(browser, open_report):
    plan, ids = small_plan(), range(701, 801)
    layers = {
        name: pd.concat([layer[layer["route_id"] == 1].assign(route_id=n) for n in ids], ignore_index=True)
        for name, layer in ((name, getattr(plan, name)) for name in ("routes", "passes", "blocks", "ferries"))
    }
    layers["routes"]["sortie"] = range(1, 101)
    open_report(dataclasses.replace(plan, **layers))
    browser.execute_script("askedSheets = []")
    text = "".join(printed_pages(browser))
    assert [n for n in ids if str(n) not in re.findall(r"\d+", text)] == []


def test_the_report_has_the_jobs_name_and_currency(browser, open_report):
    find = open_report(with_summary(small_plan(), settings={"job_name": exported.IMAGE, "currency": "R$"}))
    assert exported.IMAGE in find("h1").text and exported.IMAGE in browser.title
    assert f"R${small_plan().cost:,.2f}" in find("#cost").text


def test_a_plan_without_sorties_says_why(open_report):
    find = open_report(plan_without_routes())
    assert "out of every aircraft's range" in find("#left-out").text
    assert not find("#print-listed").is_enabled()


def test_staging_is_by_product_and_type_with_one_reserve_for_each_aircraft():
    plan = oddly_named_plan()
    (row,) = staging(sorties_of(dataclasses.replace(plan, fleet=plan.fleet.assign(reserve_min=10))))
    assert row.cargo == {exported.FORMULA: (880, None), exported.SCRIPT: (120, None)}
    first, second, third = plan.routes["fuel_l"]
    fuel_l = {name: draw.least for name, draw in row.draws.items()}
    assert fuel_l == pytest.approx({exported.PATH: first + second + 180 / 6, "heli": third + 90 / 6})


def test_without_a_schedule_the_timeline_leaves_each_turnaround():
    first, second = timeline(sorties_of(small_plan())).rows[1].bars
    share_per_min = first.width / first.sortie.route.minutes
    assert second.start - first.start - first.width == pytest.approx(10 * share_per_min)


def test_the_timeline_leaves_out_the_night():
    plan = small_plan(START)
    for column in ("takeoff", "landing"):
        plan.routes.loc[1, column] += timedelta(days=1)
    line = timeline(sorties_of(plan))
    assert [day.label for day in line.days] == ["Day 1: Sat 01 May", "Day 2: Sun 02 May"]
    assert line.rows[1].bars[1].start == line.days[1].at
    assert sum(bar.width for bar in line.rows[1].bars) > 0.9
    assert line.ticks[0] == (0, "06:00")
