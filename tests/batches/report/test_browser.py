"""The report as a person uses it, in Chromium."""

import json
import os
import shutil
from urllib.parse import urlparse
from urllib.request import url2pathname

import numpy as np
import pandas as pd
import pytest
import tifffile
from batches.project import rows
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

import napari_threshold as nt
from napari_threshold.batches.output.publishing import republish
from napari_threshold.batches.output.report import writing
from napari_threshold.batches.results.folder import ResultsFolder

MARKUP = """</script><b>"it's" &amp; <!--"""
HEADING = "<i>drug</i>"
PATTERN = "{well}_s{site}.tif"
MAP = [
    ["well", HEADING, "control"],
    *([f"{row}1", "=1+1", "negative"] for row in "ABC"),
    *([f"{row}2", MARKUP, "positive"] for row in "ABC"),
    *([f"{row}3", "other", ""] for row in "AB"),
]
# By well, the objects in each of its two images. A03 is excluded, and B03 does not open.
COUNTS = {"A01": 4, "B01": 5, "C01": 6, "A02": 10, "B02": 11, "C02": 12, "A03": 8}


def squares(count):
    image = np.full((48, 48), 10, np.uint8)
    for index in range(count):
        top, left = (2 + 12 * place for place in divmod(index, 4))
        image[top : top + 6, left : left + 6] = 200
    return image


@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium")
    driver = shutil.which("chromedriver")
    if program is None or driver is None:
        reason = "no browser; install chromium and chromium-driver"
        if os.environ.get("NAPARI_THRESHOLD_REQUIRE_DATA") == "1":
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.add_argument("--headless")
    options.add_argument("--no-sandbox")  # which does not start as root, as in a container
    options.add_argument("--disable-dev-shm-usage")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.add_argument("--window-size=1400,1600")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # Given a driver, Selenium downloads nothing.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


class Page:
    """All that the report does is done by the time a click returns, so nothing waits."""

    def __init__(self, browser):
        self.browser = browser

    def open(self, results):
        self.address = (results / "report.html").as_uri()
        self.browser.get(self.address)
        return self

    def one(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return [each.text for each in self.all(selector)]

    def choose(self, menu, text):
        Select(self.one(menu)).select_by_visible_text(text)

    def well(self, name):
        return self.one(f".plate [title^={name}]")

    def cards(self):
        return self.texts("article:not([hidden]) h3")

    def conditions(self):
        lines = self.all("#dot-plot tbody tr")
        return [[cell.text for cell in line.find_elements(By.TAG_NAME, "td")] for line in lines]

    def requests(self):
        """Return what the page asked for. The browser's own start page has other addresses."""
        log = self.browser.get_log("performance")
        events = [json.loads(entry["message"])["message"] for entry in log]
        sent = [each["params"] for each in events if each["method"] == "Network.requestWillBeSent"]
        return {each["request"]["url"] for each in sent if each["documentURL"] == self.address}


@pytest.fixture
def page(chromium):
    """After every test, the console is empty and the page has asked for nothing but itself."""
    page = Page(chromium)
    yield page
    assert chromium.get_log("browser") == []
    assert {url for url in page.requests() if not url.startswith("data:")} == {page.address}


@pytest.fixture(scope="module")
def plate(tmp_path_factory):
    root = tmp_path_factory.mktemp("plate")
    images = root / "images"
    images.mkdir()
    for well, count in COUNTS.items():
        for site in 1, 2:
            tifffile.imwrite(images / f"{well}_s{site}.tif", squares(count))
    (images / "B03_s1.tif").write_text("no image")
    pd.DataFrame(MAP).to_csv(root / "map.csv", header=False, index=False)
    results = root / "results"
    nt.batch(images, results, nt.Recipe(), pattern=PATTERN, plate_map=root / "map.csv", jobs=1)
    nt.review(results, "A03", exclude=True, reason=MARKUP)
    nt.review(results, "A01_s2.tif", threshold=123)
    return results


def test_the_heat_map_shows_the_chosen_column(page, plate):
    page.open(plate)
    assert len(page.all(".plate .well")) == 12
    assert len(page.all(".plate .empty")) == 4
    assert "excluded" in page.well("A03").get_attribute("class")
    assert "failed" in page.well("B03").get_attribute("class")
    assert page.texts(".plate button")[:2] == ["−", "+"]

    page.choose("#measure", "count")
    assert page.texts("#colour-bar span") == ["8", "24"]
    assert page.well("A01").value_of_css_property("background-color") == "rgba(68, 1, 84, 1)"
    assert page.well("C02").value_of_css_property("background-color") == "rgba(253, 231, 37, 1)"

    page.choose("#measure", "foreground_share")
    for row in rows(plate / "wells.csv"):
        if row["foreground_share"]:
            title = page.well(row["well"]).get_attribute("title")
            shown = title.partition("foreground_share: ")[2].splitlines()[0]
            assert float(shown) == pytest.approx(float(row["foreground_share"]), rel=5e-4)


def test_the_dot_plot_has_each_well_with_the_mean_n_and_z_prime(page, plate):
    page.open(plate).choose("#measure", "count")
    assert {line[0]: line[-2:] for line in page.conditions()} == {
        "=1+1": ["10 ± 2", "3"],
        MARKUP: ["22 ± 2", "3"],
        "other": ["–", "0"],
    }
    assert page.one("#z-primes").text == "Z′ = 0.00 · 3 positive and 3 negative controls"

    def middle(mark):
        return mark.rect["x"] + mark.rect["width"] / 2

    ticks = {float(tick.text): middle(tick) for tick in page.all(".tick")}
    assert len(page.all("td .dot")) == 6
    for well in "A01", "B01", "C02":
        expected = np.interp(2 * COUNTS[well], list(ticks), list(ticks.values()))
        assert middle(page.one(f".dot[title^={well}]")) == pytest.approx(expected, abs=1.5)
    page.one(".dot[title^=B02]").click()
    assert page.cards() == ["B02_s1.tif", "B02_s2.tif"]


def test_a_well_leads_to_its_pictures_and_they_enlarge(page, plate):
    page.open(plate).well("A01").click()
    assert page.cards() == ["A01_s1.tif", "A01_s2.tif"]
    assert page.texts("article:not([hidden]) .review") == ["Own threshold: 123"]

    small = page.one("article:not([hidden]) img")
    large = page.one("dialog img")
    assert not large.is_displayed()
    small.click()
    assert large.get_attribute("src") == small.get_attribute("src")
    assert large.size["height"] > 2 * small.size["height"]
    decode = "return arguments[0].decode().then(() => arguments[0].naturalWidth)"
    assert page.browser.execute_script(decode, large) == 48
    ActionChains(page.browser).send_keys(Keys.ARROW_RIGHT).perform()
    assert page.one("dialog strong").text == "A01_s2.tif"
    page.one("dialog button").click()
    assert not large.is_displayed()

    page.one("#chosen").click()
    assert len(page.cards()) == 15
    assert page.cards()[0] == "B03_s1.tif"
    assert page.cards()[-2:] == ["A03_s1.tif", "A03_s2.tif"]


def test_entries_stay_text(page, plate):
    page.open(plate)
    assert page.texts("#dot-plot th")[0] == HEADING
    assert MARKUP in page.well("A02").get_attribute("title")
    page.one("#search").send_keys("</script>")
    assert len(page.cards()) == 6
    assert f"{HEADING}: {MARKUP}" in page.one("article:not([hidden]) .columns").text
    page.well("A03").click()
    assert page.texts("article:not([hidden]) .review") == [f"Excluded: {MARKUP}"] * 2
    assert not page.all("b, article i, th i")
    assert len(page.all("script")) == 2


def test_the_links_lead_to_every_table(page, plate):
    links = [each.get_attribute("href") for each in page.open(plate).all("nav a")]
    tables = [*plate.glob("*.csv"), *plate.glob("*.xlsx")]
    assert {url2pathname(urlparse(link).path) for link in links} == set(map(str, tables))


def test_the_same_records_give_the_same_bytes(plate):
    before = (plate / "report.html").read_bytes()
    (plate / "report.html").unlink()
    republish(ResultsFolder(plate))
    assert (plate / "report.html").read_bytes() == before


def test_cards_come_in_pages_and_can_be_filtered(page, tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_PICTURES_ON_A_PAGE", 2)
    for name in "abc":
        tifffile.imwrite(tmp_path / f"{name}.tif", squares(4))
    (tmp_path / "d.tif").write_text("no image")
    nt.batch(tmp_path, tmp_path / "out", nt.Recipe(), jobs=1)
    page.open(tmp_path / "out")
    assert not page.all("#charts")
    assert page.cards() == ["d.tif", "a.tif"]
    page.one("#next").click()
    assert page.cards() == ["b.tif", "c.tif"]
    assert not page.one("#next").is_enabled()
    page.choose("#standing", "Only those to check")
    assert page.cards() == ["d.tif"]


def test_a_time_lapse_has_a_menu_of_frames(page, tmp_path):
    for well, counts in {"A01": (2, 3), "A02": (4, 9)}.items():
        movie = np.stack([squares(count) for count in counts])
        tifffile.imwrite(tmp_path / f"{well}_s1.tif", movie, imagej=True, metadata={"axes": "TYX"})
    nt.batch(tmp_path, tmp_path / "out", nt.Recipe(), pattern=PATTERN, jobs=1)
    page.open(tmp_path / "out").choose("#measure", "count")
    assert "count: 9\n" in page.well("A02").get_attribute("title")
    page.choose("#frame", "0")
    assert "count: 4\n" in page.well("A02").get_attribute("title")
    assert page.texts("#colour-bar span") == ["2", "9"]
