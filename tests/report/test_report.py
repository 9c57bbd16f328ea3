"""The maps, and report.html in a real browser. Expected values are hand arithmetic on the case in runs_kit."""

import base64
import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from runs_kit import GAS, GRIDDESC, OIL, WELLS, boxes, contents, hand_options, inventory, write

HOSTILE = "</script><img src=x onerror=document.title=1>"


@pytest.fixture(scope="module")
def out(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    options = hand_options(folder)
    write(folder / "grids.txt", GRIDDESC.removesuffix("' '\n") + "'WHOLE'\n'LL' -104 40 2 2 3 1 1\n' '\n")
    wells = write(folder / "wells.csv", WELLS + f"{HOSTILE},-102.25,41.25,08001,oil,-1,0,0,\n")
    tons = inventory(folder, ("08001", GAS, "NOX", 8), ("08005", GAS, "NOX", 3), ("08001", OIL, "VOC", 1234))
    lands = boxes(folder / "lands.gpkg", "name", {"Synthetic Reservation": (-103.2, 40.9, -101.75, 42)})
    cli(
        "run",
        wells,
        "--year",
        2002,
        "--inventory",
        tons,
        *options,
        "--grid",
        "WHOLE",
        "--tribal",
        lands,
        "--out",
        folder / "out",
    )
    return folder / "out"


def test_each_surrogate_and_pollutant_and_the_wells_are_drawn(out):
    names = sorted(re.sub(r"(\d{3})-.*", r"\1", path.stem) for path in out.glob("HAND/maps/*.png"))
    assert names == ["NOX", "VOC", *(f"surrogate-{code}" for code in (340, 685, 686, 687, 688)), "wells"]
    with Image.open(out / "HAND/maps/NOX.png") as picture:
        assert picture.width > 1000


def test_map_redraws_the_same_pictures_from_the_files(out, cli, tmp_path):
    cli("map", out, "--grid", "hand", "--out", tmp_path)
    assert contents(tmp_path / "HAND/maps").keys() == contents(out / "HAND/maps").keys()
    for name in contents(out / "HAND/maps"):
        with Image.open(out / "HAND/maps" / name) as first, Image.open(tmp_path / "HAND/maps" / name) as second:
            assert np.abs(np.asarray(first.convert("L"), int) - np.asarray(second.convert("L"))).mean() < 0.5, name
    assert "no grid WRAP36" in cli("map", out, "--grid", "WRAP36", status=1)


def test_the_page_needs_no_network_and_text_stays_text(out):
    page = (out / "report.html").read_text(encoding="utf-8")
    assert not re.search(r"""<(img|script|link)[^>]+(src|href)=["'](?!data:)""", page)
    assert not re.search(r"""<a href="(?!#|https://leafletjs)""", page)  # sent by mail, it has no dead link
    assert HOSTILE not in page
    assert "&lt;/script&gt;" in page


@pytest.fixture(scope="module")
def chromium():
    webdriver = pytest.importorskip("selenium.webdriver")
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("chromium and chromedriver are not on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    quiet = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    quiet += " disable-component-update disable-sync"
    for flag in [
        *quiet.split(),
        "window-size=1300,2400",
        *["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


@pytest.fixture
def browser(chromium, out):
    return opened(chromium, out)


def opened(browser, folder, width=1300, height=2200):
    size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.get((folder / "report.html").as_uri())
    return browser


def until(browser, condition):
    from selenium.webdriver.support.ui import WebDriverWait

    return WebDriverWait(browser, 30, 0.05).until(lambda _: condition())


def text_of(browser, selector):
    return browser.find_element("css selector", selector).text


def show(browser, grid, layer):
    from selenium.webdriver.support.ui import Select

    def wait(start):
        until(
            browser, lambda: (browser.find_element("id", "map").get_attribute("data-showing") or "").startswith(start)
        )

    wait(("HAND", "WHOLE", "WRAP"))
    Select(browser.find_element("id", "grid")).select_by_visible_text(grid)
    wait(grid)
    Select(browser.find_element("id", "layer")).select_by_visible_text(layer)
    wait(f"{grid} {layer}")


def point(browser, across, up):
    """Move to a place on the grid, given as shares of its width and height, and read what the page says."""
    from selenium.webdriver import ActionChains

    picture = browser.find_element("css selector", "#map img.cells")
    size = picture.rect
    ActionChains(browser, 0).move_to_element_with_offset(
        picture, (across - 0.5) * size["width"], (0.5 - up) * size["height"]
    ).perform()
    return browser.find_element("id", "readout").text.splitlines()


def test_pointing_at_a_cell_gives_its_tons_counties_and_wells(browser):
    show(browser, "HAND", "NOX emissions")
    assert [point(browser, 0.125, 0.25)[i] for i in (0, 1, 3, 4)] == [
        "Column 1, row 1",
        "6 short tons a year",
        "Wells: 1",
        "08001 08001",
    ]
    assert point(browser, 0.625, 0.75)[-1].endswith("08005 (filled: Gas production from County area)")
    show(browser, "HAND", "Gas production (surrogate 685)")
    assert point(browser, 0.3, 0.9)[:3] == ["Column 2, row 2", "100 MCF in the cell", "Wells: 2"]
    show(browser, "WHOLE", "VOC emissions")
    assert point(browser, 0.1, 0.5)[:2] == ["Column 1, row 1", "1,230 short tons a year"]


def test_a_flagged_well_shows_its_reason_as_text_and_the_map_zooms(browser):
    show(browser, "HAND", "NOX emissions")
    point(browser, 1.75 / 4, 1.25 / 2)
    tip = until(browser, lambda: browser.find_element("css selector", ".leaflet-tooltip").text)
    assert tip.startswith(HOSTILE)
    assert "negative" in tip
    width = browser.find_element("css selector", "#map img.cells").rect["width"]
    browser.find_element("css selector", ".leaflet-control-zoom-in").click()
    assert until(browser, lambda: browser.find_element("css selector", "#map img.cells").rect["width"] > 1.9 * width)
    assert (browser.title, browser.get_log("browser")) == ("Gridded emissions of 2002", [])


def test_the_first_screen_says_what_was_run_and_how_many_tons(chromium, out):
    browser = opened(chromium, out, height=800)
    assert all(words in text_of(browser, "#about") for words in ("gridsurr run wells.csv --inventory tons.csv", "2002"))
    tons = browser.find_element("css selector", "#lead table")
    assert "HAND VOC 1,234 1,234 0 0" in tons.text
    assert "08001 08001 NOX 8 72.73 Colorado" in text_of(browser, "[data-name='Top counties']")
    assert "HAND 1,1 NOX 6 54.55 08001" in text_of(browser, "[data-name='Top cells']")
    assert tons.rect["y"] + tons.rect["height"] < 800


def test_a_click_explains_a_cell_as_the_command_does(browser):
    from selenium.webdriver import ActionChains

    show(browser, "WHOLE", "NOX emissions")
    point(browser, 0.5, 0.5)
    ActionChains(browser, 0).click().perform()
    account = until(browser, lambda: text_of(browser, "#account"))
    assert "3.000 1.000 3.000 685 Gas production; gap filled from 340 County area" in account
    browser.find_element("link text", "HAND 1,1").click()
    account = until(browser, lambda: "HAND cell 1,1" in (now := text_of(browser, "#account")) and now)
    assert "NOX: 6.000 tons" in account
    assert "8.000 0.75 6.000 685 Gas production" in account
    assert "0500100001 wells.csv 2 300 MCF 100" in account.replace("05001000010000", "0500100001")


def test_the_keyboard_reaches_each_cell_and_the_wheel_scrolls_the_page(chromium, out):
    from selenium.webdriver import ActionChains, Keys
    from selenium.webdriver.common.actions.wheel_input import ScrollOrigin

    browser = opened(chromium, out, height=900)
    show(browser, "HAND", "NOX emissions")
    browser.find_element("id", "filled").send_keys(Keys.TAB)
    ActionChains(browser, 0).send_keys(Keys.RIGHT, Keys.UP, Keys.ENTER).perform()  # from the highest cell, 1,1
    assert "NOX: 2.000 tons" in until(browser, lambda: text_of(browser, "#account"))
    picture, top = browser.find_element("css selector", "#map img.cells"), browser.execute_script("return scrollY")
    width = picture.rect["width"]
    ActionChains(browser, 0).scroll_from_origin(
        ScrollOrigin.from_element(browser.find_element("id", "map")), 0, 120
    ).perform()
    until(browser, lambda: browser.execute_script("return scrollY") > top)
    assert picture.rect["width"] == width


@pytest.fixture(scope="module")
def crowded(cli, tmp_path_factory):
    """600 wells at one spot, each with a negative oil volume and its number for gas; and 14 pollutants."""
    folder = tmp_path_factory.mktemp("crowded")
    rows = "".join(f"=w{n},-104.8,40.6,gas,-1,{58 * n}\n" for n in range(1, 601))
    wells = write(folder / "wells.csv", "well_id,longitude,latitude,well_type,oil_bbl,gas_mcf\n" + rows)
    cli("surrogates", wells, "--grid", "WRAP36", "--maps", "--out", folder / "wells")
    tons = inventory(
        folder,
        *(
            (fips, GAS, f"P{n:02d}", 1_000_000 * n + add)
            for n in range(1, 15)
            for fips, add in (("08123", 1), ("56005", 20))
        ),
    )
    scenario = write(folder / "growth.csv", "fips,factor\nCO,2\nWY,1\n")
    cli("project", tons, "--year", 2020, "--to", 2030, "--scenario", scenario, "--out", folder / "future")
    return folder


def test_flagged_wells_are_ranked_sorted_searched_and_downloaded_whole(chromium, crowded, tmp_path):
    browser = opened(chromium, crowded / "wells")
    table = browser.find_element("css selector", "[data-name^='Flagged wells']")

    def first_well():
        return browser.execute_script("return arguments[0].querySelector('tbody td').textContent", table).lower()

    assert first_well() == "=w600"
    table.find_element("xpath", ".//th/button[text()='line']").click()
    until(browser, lambda: first_well() == "=w1")  # not among the rows that the page began with
    table.find_element("tag name", "input").send_keys("w47 470")
    until(browser, lambda: first_well() == "=w47")
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    table.find_element("xpath", ".//button[text()='Download CSV']").click()
    saved = pd.read_csv(until(browser, lambda: next(tmp_path.glob("*.csv"), None)))
    assert (len(saved), saved["id"][0].lower(), saved["BOE"].sum()) == (600, "'=w1", pytest.approx(10 * 600 * 601 / 2))
    assert "600 flagged wells here" in browser.find_element("id", "map-data").get_attribute("textContent")


def test_on_a_phone_nothing_overflows_and_charts_can_be_read(chromium, crowded):
    browser = opened(chromium, crowded / "future", 375, 700)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 375
    heights = "return [...document.querySelectorAll('svg text')].map((text) => text.getBoundingClientRect().height)"
    assert min(browser.execute_script(heights)) >= 12


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on the PATH")
def test_in_print_every_column_is_whole_and_headers_repeat(chromium, crowded, tmp_path):
    def pages(folder):
        data = opened(chromium, folder).execute_cdp_cmd("Page.printToPDF", {"paperHeight": 4})["data"]
        (tmp_path / "page.pdf").write_bytes(base64.b64decode(data))
        return subprocess.check_output(["pdftotext", "-layout", tmp_path / "page.pdf", "-"], text=True).split("\f")

    [*_, county] = " ".join(pages(crowded / "future")).split("By county")
    assert all(f"{3_000_000 * n + 22:,}" in county for n in range(1, 15))  # the totals: 2 x (n M + 1) + n M + 20
    flagged = [page for page in pages(crowded / "wells") if "=w5" in page.lower()]
    assert len(flagged) > 1
    assert all("BOE" in page for page in flagged)


WHOLE_NUMBERS = """
const inSight = (cell) => {
  const [text, frame] = [document.createRange(), cell.closest(".rows").getBoundingClientRect()];
  text.selectNodeContents(cell);
  const name = cell.parentElement.cells[0].getBoundingClientRect(), lines = [...text.getClientRects()];
  const edge = name.top === cell.getBoundingClientRect().top && cell.cellIndex ? name.right : frame.left;
  if (getComputedStyle(cell).color === "rgba(0, 0, 0, 0)" || !lines.length) return "none";
  if (lines[0].left >= frame.right || lines[0].right <= edge) return "none";
  const fits = lines.length === 1 && lines[0].left >= edge && lines[0].right <= frame.right;
  return fits && name.left >= frame.left ? "whole" : "part";
};
return [...new Set([...document.querySelectorAll(".rows td.number:not(:empty)")].map(inSight))];
"""


@pytest.fixture
def without_scripts(chromium):
    chromium.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    yield chromium
    chromium.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})


def test_with_scripts_off_a_picture_stands_in_and_a_phone_shows_whole_numbers(without_scripts, out, crowded):
    for folder in (crowded / "future", crowded / "wells", out):
        browser = opened(without_scripts, folder, 390, 800)
        assert browser.execute_script(WHOLE_NUMBERS) == ["whole"]
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 390
    assert browser.find_element("css selector", "#stand-in img").rect["width"] > 300
    assert not browser.find_element("id", "map").is_displayed()


def test_a_wide_table_says_that_it_scrolls_and_shows_no_part_of_a_number(chromium, crowded):
    browser = opened(chromium, crowded / "future", 800, 900)
    for scrolled in (0, 137):
        browser.execute_script(f"document.querySelectorAll('.rows').forEach((rows) => (rows.scrollLeft = {scrolled}))")
        until(browser, lambda: sorted(browser.execute_script(WHOLE_NUMBERS)) == ["none", "whole"])
    assert "Scroll sideways" in text_of(browser, "[data-name='By county']")


def test_a_tooltip_stays_on_a_phones_map(chromium, crowded):
    browser = opened(chromium, crowded / "wells", 390, 600)
    show(browser, "WRAP36", "Gas production (surrogate 685)")
    assert not browser.find_element("id", "stand-in").is_displayed()
    point_at_mark = """const canvas = document.querySelector("#map canvas"), box = byId("map").getBoundingClientRect();
    const [[y, x]] = JSON.parse(byId("map-data").textContent).grids[0].markers;
    const cells = document.querySelector("#map img.cells").getBoundingClientRect();
    const place = { clientX: cells.left + (x / 148) * cells.width, clientY: cells.bottom - (y / 112) * cells.height };
    canvas.dispatchEvent(new MouseEvent("mousemove", { ...place, bubbles: true }));
    const tip = document.querySelector(".leaflet-tooltip")?.getBoundingClientRect();
    return tip && [tip.top - box.top, box.bottom - tip.bottom, tip.left - box.left, box.right - tip.right];"""
    assert min(until(browser, lambda: browser.execute_script(point_at_mark))) >= 0


def test_an_account_goes_with_its_map_and_each_grid_has_top_cells(browser):
    from selenium.webdriver.support.ui import Select

    for choice, text in (("layer", "VOC emissions"), ("grid", "WHOLE")):
        show(browser, "HAND", "NOX emissions")
        browser.find_element("link text", "HAND 1,1").click()
        until(browser, lambda: text_of(browser, "#account"))
        Select(browser.find_element("id", choice)).select_by_visible_text(text)
        until(browser, lambda: not text_of(browser, "#account"))
    assert "WHOLE 1,1 NOX 8" in text_of(browser, "[data-name='Top cells']")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on the PATH")
def test_search_finds_counties_and_api_numbers_and_print_keeps_the_largest(chromium, out, tmp_path):
    from gridsurr.notes import Notes
    from gridsurr.report.pages.page import Section, write_report

    wells = pd.DataFrame({"id": [f"33053{n:05d}" for n in range(30)], "fips": ["38053"] * 29 + ["38025"]})
    changes = pd.DataFrame(
        {"pollutant": [f"A{n:02d}" for n in range(40)] + ["NOX"], "change": [*range(0, -40, -1), 0.5]}
    )
    shutil.copy(out / "HAND/maps/NOX.png", tmp_path)
    sections = [Section("Wells", tables=[wells]), Section("Changes", tables=[changes], images=[tmp_path / "NOX.png"])]
    write_report(tmp_path / "report.html", "Title", sections, Notes())
    browser = opened(chromium, tmp_path)
    search = browser.find_element("css selector", "[data-name='Wells'] input")
    for text, found in (("Dunn County", "3305300029"), ("33-053-00007-00-00", "3305300007")):
        search.clear()
        search.send_keys(text)
        until(browser, lambda text=text: f"{text}\u201d: 1 of 30 rows" in text_of(browser, ".found"))
        assert text_of(browser, "[data-name='Wells'] tbody td") == found
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    browser.find_element("xpath", "//button[text()='Download the rows found']").click()
    assert len(pd.read_csv(until(browser, lambda: next(tmp_path.glob("wells-filtered-by-33-053*.csv"), None)))) == 1
    a4 = {"paperWidth": 8.27, "paperHeight": 11.69}
    (tmp_path / "page.pdf").write_bytes(base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", a4)["data"]))
    printed = subprocess.check_output(["pdftotext", "-layout", tmp_path / "page.pdf", "-"], text=True)
    assert [words in printed for words in ("Filtered by", "NOX", "A39", "A16", "A15")] == [True] * 4 + [False]
    *_, picture = subprocess.check_output(["pdfimages", "-list", tmp_path / "page.pdf"], text=True).splitlines()
    assert picture.split()[12] == "150"  # dots to the inch, as drawn, so 7 points stay 7


def test_a_pollutant_that_was_not_computed_keeps_its_row(cli, tmp_path):
    rows = f"08001,{GAS},NOX,8,\n08001,{OIL},VOC,,no factor\n"
    tons = write(tmp_path / "tons.csv", "fips,scc,pollutant,tons,not_computed\n" + rows)
    options = "--inventory", tons, *hand_options(tmp_path), "--no-maps", "--out", tmp_path / "out"
    cli("run", write(tmp_path / "wells.csv", WELLS), "--year", 2002, *options)
    row = re.search(r"<tr><td>HAND</td><td>VOC.*", (tmp_path / "out/report.html").read_text(encoding="utf-8"))[0]
    assert re.sub(r"(<[^>]*>)+", " ", row).split() == ["HAND", "VOC", "all", "of", "it"]
