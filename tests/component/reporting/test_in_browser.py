import shutil
import subprocess
import unicodedata
from base64 import b64decode
from contextlib import contextmanager

import pytest

from builders import DOMAINS
from fishbmi.reporting import atlas
from fishbmi.reporting.page import report as write_report
from made_results import AWKWARD, half_dry, named, run, study

CANVAS = "document.getElementById('canvas').toDataURL()"


def opened(browser, result):
    page = result.with_suffix(".html")
    write_report(result, page)
    browser.open(page)
    return page


def pixel(browser, across):
    return browser.evaluate(f"""{{
        const map = document.getElementById("canvas");
        const copy = new OffscreenCanvas(map.width, map.height).getContext("2d");
        copy.drawImage(map, 0, 0);
        [...copy.getImageData(map.width * {across}, map.height / 2, 1, 1).data];
    }}""")


def test_the_slider_moves_a_mesh_through_time(browser, tmp_path):
    page = opened(browser, run(tmp_path, half_dry(tmp_path)))
    browser.set("[name=Show]", "Habitat suitability")
    browser.point_at("#canvas", 0.8, 0.5)
    assert browser.text("#tip").endswith(": 0.75")
    browser.point_at("#canvas", 0.2, 0.5)
    assert (browser.text("#date"), browser.text("#tip")[-5:]) == ("2004-01-01", ": dry")
    assert pixel(browser, 0.2) == [0xD6, 0xD0, 0xC4, 255]

    browser.set("#slider", 0)
    browser.point_at("#canvas", 0.21, 0.5)
    assert (browser.text("#date"), browser.text("#tip")[-6:]) == ("2001-01-01", ": 0.25")
    assert pixel(browser, 0.2) == [59, 82, 139, 255]  # a quarter of the way along viridis
    assert (browser.complaints, browser.requests) == ([], [page.as_uri()])


def test_awkward_names_stay_text_on_a_network(browser, tmp_path):
    page = opened(browser, run(tmp_path, named(AWKWARD, domain=DOMAINS["network"])))
    options = "[...document.querySelector('[name=Species]').options].map(option => option.text)"
    assert browser.evaluate(options) == AWKWARD
    assert all(name in browser.text("#findings table") for name in AWKWARD)
    assert browser.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    browser.set("[name=Species]", "=1+1")
    last = browser.evaluate(CANVAS)
    browser.set("#slider", 0)
    assert (first := browser.evaluate(CANVAS)) != last
    browser.evaluate("document.getElementById('closer').click()")
    browser.set("#slider", 0)
    assert browser.evaluate(CANVAS) != first
    assert (browser.complaints, browser.requests) == ([], [page.as_uri()])


def test_pooled_cells_say_so(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(atlas, "MOST_SPOTS", 2)
    opened(browser, run(tmp_path, half_dry(tmp_path)))
    browser.point_at("#canvas", 0.6, 0.5)
    assert "around it" in browser.text("#tip")
    assert "means over squares" in browser.text("#map")
    assert browser.complaints == []


def test_a_comparison_opens_on_the_change(browser, tmp_path):
    opened(browser, study(tmp_path, "compare"))
    browser.set("[name=Show]", "Habitat suitability")
    browser.point_at("#canvas", 0.5, 0.48)
    assert browser.text("#tip") == "reach 3: -0.25"  # 5 degC / 20 less 10 degC / 20
    browser.set("[name=Scenario]", "base")
    browser.point_at("#canvas", 0.5, 0.47)
    assert browser.text("#tip") == "reach 3: 0.5"
    assert browser.complaints == []


@pytest.mark.parametrize(
    ("fault", "record"),
    [("<script>console.error(1)</script>", "complaints"), ("<img src='lost.png'>", "requests")],
)
def test_the_browser_notices_faults(browser, tmp_path, fault, record):
    (page := tmp_path / "faulty.html").write_text(fault)
    browser.open(page)
    assert getattr(browser, record) not in ([], [page.as_uri()])


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    """A mesh 40 m long, with names that are long and have nowhere to break."""
    folder = tmp_path_factory.mktemp("wide")
    names = ["Oncorhynchus_clarkii_pleuriticus_of_the_upper_river", "dace"]
    result = run(folder, half_dry(folder) | {"species": named(names)["species"]})
    write_report(result, page := folder / "page.html", title="Trout <in> Mill Creek")
    return page


@contextmanager
def as_wide_as(browser, width):
    size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.call("Emulation.setDeviceMetricsOverride", **size)
    try:
        yield
    finally:
        browser.call("Emulation.clearDeviceMetricsOverride")
        browser.call("Emulation.setEmulatedMedia", media="")


def length_by_the_scale_bar(browser):
    """Measure what is drawn on the map against the bar, as a reader would."""
    return browser.evaluate("""{
        const [map, bar] = ["canvas", "ruler"].map(id => document.getElementById(id));
        const copy = new OffscreenCanvas(map.width, map.height).getContext("2d");
        copy.drawImage(map, 0, 0);
        const row = copy.getImageData(0, map.height / 2, map.width, 1).data;
        const drawn = row.filter((value, n) => n % 4 == 3 && value > 127).length / map.width;
        const width = element => element.getBoundingClientRect().width;
        drawn * width(map) / width(bar) * parseFloat(bar.innerText);
    }""")


def test_nothing_is_cut_off_on_a_phone(browser, wide):
    with as_wide_as(browser, 400):
        browser.open(wide)
        beyond = """[...document.querySelectorAll("body *:not(pre, .cards thead *, option)")]
            .filter(one => one.getBoundingClientRect().right > 400).map(one => one.outerHTML)"""
        assert browser.evaluate(beyond) == []
        assert browser.evaluate("document.documentElement.scrollWidth") <= 400
        assert length_by_the_scale_bar(browser) == pytest.approx(40, rel=0.01)


def test_the_scale_bar_stays_true_when_the_map_is_scaled_for_printing(browser, wide):
    with as_wide_as(browser, 1200):
        browser.open(wide)
        browser.call("Emulation.setEmulatedMedia", media="print")
        assert length_by_the_scale_bar(browser) == pytest.approx(40, rel=0.01)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="there is no pdftotext on PATH")
def test_the_page_prints_whole_with_the_answer_first(browser, wide):
    browser.open(wide)
    (pdf := wide.with_suffix(".pdf")).write_bytes(
        b64decode(browser.call("Page.printToPDF")["data"])
    )
    read = subprocess.run(["pdftotext", "-raw", pdf, "-"], capture_output=True, check=True)
    pages = ["".join(page.split()) for page in read.stdout.decode().split("\f")[:-1]]
    assert "Trout<in>MillCreek" in pages[0]
    assert "".join(browser.text("#answer").split()) in unicodedata.normalize("NFKC", pages[0])
    assert min(map(len, pages)) > 20
    last_cells = "[...document.querySelectorAll('td.number:last-child')].map(x => x.innerText)"
    assert all("".join(cell.split()) in "".join(pages) for cell in browser.evaluate(last_cells))
    assert "Play" not in "".join(pages)
