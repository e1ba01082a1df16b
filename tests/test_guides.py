"""Each guide leads from its practice files to its figure, and to an answer that makes sense."""

import re
import runpy
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from threadpoolctl import threadpool_limits

DOCS = Path(__file__).parents[1] / "docs"
MAKER = runpy.run_path(str(DOCS / "images/make_guides.py"))
TWO_FISH = """time: {start: 2001-08-01, end: 2002-08-01}
species: {sucker: {preset: us-white-sucker}, bullhead: {preset: us-yellow-bullhead}}
scenarios:"""


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Follow a guide in one process, with some edits that make its runs fewer or shorter."""
    monkeypatch.chdir(tmp_path)

    def follow(guide, edits, trim_files=lambda: None):
        MAKER["WRITE_FILES"][guide](tmp_path)
        trim_files()
        text = (DOCS / "guides" / f"{guide}.md").read_text("utf-8")
        for written, smaller in edits.items():
            assert written in text
            text = text.replace(written, smaller)
        studies = r"(?m)^fishbmi (compare|calibrate|forecast|prioritize) .*"
        list(MAKER["follow"](re.sub(studies, r"\g<0> --workers 1", text)))
        assert Path(f"{guide}.png").exists()

    return follow


def test_watershed(follow):
    follow("watershed", {"scenarios:": TWO_FISH, "--members 20": "--members 2"})
    adults = xr.load_dataset("compare.nc").total_adults.isel(time=-1).to_pandas()
    assert adults.bullhead["warmer"] > adults.bullhead["base"] > 0  # it is a warm-water fish


def test_flow(follow):
    follow("flow", {"end: 2007-01-01": "end: 2003-01-01", "0.1,0.5,1,1.5,2,3": "0.1,2"})
    least, more = xr.load_dataset("sweep.nc").adults.squeeze().values
    assert 0 < least < more


def test_barriers(follow):
    follow("barriers", {"--shortlist 4": "--shortlist 1"})
    best = xr.load_dataset("priorities.nc")
    assert (best.cost <= best.budget).all()
    assert best.value[-1] == pytest.approx(100)  # that budget fixes them all


def test_forecast(follow):
    def keep_ten_years():
        pd.read_csv("surveys.csv").query("date > '2011'").to_csv("surveys.csv", index=False)

    edits = {
        "start: 2002": "start: 2010",
        "2016:": "2019:",
        "--by-site -": "--by-site --season 12-2 -",
    }
    follow("forecast", edits, keep_ten_years)
    assert "nothing reads" not in xr.load_dataset("forecast.nc").attrs["warnings"]
    young = pd.read_csv("fitted-effects.csv").set_index("stage").loc["young"]
    assert young.coefficient < 0  # they were made to suffer from wet winters
    coming = pd.read_csv("forecast-fish.csv")
    assert len(coming) == 12
    assert coming.forecast.between(coming.low, coming.high).all()


def test_coupling(follow):
    pytest.importorskip("landlab.components")
    with threadpool_limits(1):  # on a busy machine, landlab's threads wait on each other
        follow("coupling", {})
    area = xr.load_dataset("fish.nc").usable_area.squeeze().values
    assert 0 == area[0] < area[-1] < area.max()  # dry, then in flood, then draining


@pytest.mark.parametrize("page", sorted(DOCS.glob("guides/*.md")), ids=lambda page: page.stem)
def test_a_guide_is_short_and_has_its_picture(page):
    text = page.read_text("utf-8")
    assert len(text.split()) <= 1200
    assert f"](../images/{page.stem}.png)" in text
