import base64
import dataclasses
import shutil
import subprocess
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.support.select import Select

from otala_geo.export.content.sorties import sorties_of
from otala_geo.export.report.tables import staging
from otala_geo.export.report.timeline import timeline
from tests.support import exported
from tests.support.browser import chromium, requested
from tests.support.exported import export, oddly_named_plan
from tests.support.plans import plan_without_routes, small_plan

START = datetime(2027, 5, 1, 6, tzinfo=ZoneInfo("Europe/Belgrade"))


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


def printed_pages(browser):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    pdf = base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", {})["data"])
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
        "090°",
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


def test_a_plan_without_sorties_says_why(open_report):
    find = open_report(plan_without_routes())
    assert "out of every aircraft's range" in find("#left-out").text
    assert not find("#print-listed").is_enabled()


def test_staging_is_by_product_and_type_with_one_reserve_for_each_aircraft():
    plan = oddly_named_plan()
    (row,) = staging(sorties_of(dataclasses.replace(plan, fleet=plan.fleet.assign(reserve_min=10))))
    assert row.loads_l == {exported.FORMULA: 880, exported.SCRIPT: 120}
    first, second, third = plan.routes["fuel_l"]
    assert row.fuel_l == pytest.approx({exported.PATH: first + second + 180 / 6, "heli": third + 90 / 6})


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
