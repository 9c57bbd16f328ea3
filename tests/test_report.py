"""The maps, and report.html in a real browser. Expected values are hand arithmetic on the case in runs_kit."""

import os
import re
import shutil

import numpy as np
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
    assert HOSTILE not in page
    assert "&lt;/script&gt;" in page


@pytest.fixture(scope="module")
def browser(out):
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
        "window-size=1300,1500",
        *["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        opened.get((out / "report.html").as_uri())
        yield opened


def show(browser, grid, layer):
    from selenium.webdriver.support.ui import Select, WebDriverWait

    def wait(start):
        WebDriverWait(browser, 30, 0.05).until(
            lambda _: (browser.find_element("id", "map").get_attribute("data-showing") or "").startswith(start)
        )

    WebDriverWait(browser, 30, 0.05).until(lambda _: browser.find_element("id", "map").get_attribute("data-showing"))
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
    assert point(browser, 0.625, 0.75)[-1].endswith("08005 (filled: 685 from County area)")
    show(browser, "HAND", "Gas production (surrogate 685)")
    assert point(browser, 0.3, 0.9)[:3] == ["Column 2, row 2", "100 MCF in the cell", "Wells: 2"]
    show(browser, "WHOLE", "VOC emissions")
    assert point(browser, 0.1, 0.5)[:2] == ["Column 1, row 1", "1,230 short tons a year"]


def test_a_flagged_well_shows_its_reason_as_text_and_the_map_zooms(browser):
    from selenium.webdriver.support.ui import WebDriverWait

    show(browser, "HAND", "NOX emissions")
    point(browser, 1.75 / 4, 1.25 / 2)
    tip = WebDriverWait(browser, 10, 0.05).until(
        lambda _: browser.find_element("css selector", ".leaflet-tooltip").text
    )
    assert tip.startswith(HOSTILE)
    assert "negative" in tip
    width = browser.find_element("css selector", "#map img.cells").rect["width"]
    browser.find_element("css selector", ".leaflet-control-zoom-in").click()
    assert WebDriverWait(browser, 10, 0.05).until(
        lambda _: browser.find_element("css selector", "#map img.cells").rect["width"] > 1.9 * width
    )
    assert (browser.title, browser.get_log("browser")) == ("Gridded emissions of 2002", [])
