"""The studies from Python: the commands' numbers, with no file left and with data in memory."""

import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import fishbmi
from builders import TROUT, command, config, constant, write_config
from fishbmi.basics.document import parse_yaml
from fishbmi.basics.examples import examples
from fishbmi.basics.progress import progress_bar
from fishbmi.config.overlay import merge

WARMER = {"warmer": {"changes": [{"variable": "temperature", "add": 4}]}}
CAPACITY = {"species.trout.capacity": {"uniform": [50, 150]}}
SET = {"species.trout.initial_density": 30}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))


@pytest.mark.parametrize(
    ("name", "keywords", "options"),
    [
        ("run", {}, []),
        ("compare", {"scenarios": ["warmer"]}, ["--scenario", "warmer"]),
        ("compare", {"sweep": {"seed": [1, 2]}}, ["--sweep", "seed=1,2"]),
        ("ensemble", {"members": 3, "scenario": "warmer"}, ["--members=3", "--scenario=warmer"]),
        ("sensitivity", {"parameters": "species.*.growth"}, ["--parameter=species.*.growth"]),
    ],
)
def test_a_function_returns_what_its_command_writes(tmp_path, capsys, name, keywords, options):
    path = write_config(tmp_path, config(scenarios=WARMER, uncertainty=CAPACITY))
    returned = getattr(fishbmi, name)(path, set=SET, **keywords)
    assert {file.name for file in tmp_path.rglob("*")} == {"config.yaml", "scratch"}
    options = [*options, "--set", "species.trout.initial_density=30", "--workers=1"]
    assert command(capsys, name, path, *options, "-o", "out.nc")[0] == 0
    written = xr.load_dataset("out.nc")
    xr.testing.assert_identical(returned.assign_attrs(history=""), written.assign_attrs(history=""))
    assert '"initial_density": [30.0]' in returned.attrs["config"]


def test_a_dataset_is_reported_and_exported(tmp_path):
    result = fishbmi.compare(config(scenarios=WARMER))
    fishbmi.report(result, "page.html", title="Trout <b>")
    assert "<h1>Trout &lt;b&gt;</h1>" in (tmp_path / "page.html").read_text("utf-8")
    fishbmi.export(result, "table.csv", "total_abundance")
    assert pd.read_csv("table.csv").iloc[-1, -1] == pytest.approx(result.total_abundance[-1, -1, 0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fishbmi.ensemble(config(), members=1), "members: needs a whole number of 2"),
        (lambda: fishbmi.ensemble(config(), workers=0), "workers: needs a whole number"),
        (lambda: fishbmi.run(config(), set=["seed=1"]), "set: needs values by key"),
        (lambda: fishbmi.run(config(), output=3), "not the name of a file"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(fishbmi.InputError, match=message):
        call()


def test_usable_area_is_a_dataset_a_table_and_a_picture(tmp_path):
    by_flow = {"curves": {"discharge": {"x": [0, 4], "y": [0, 1]}}}
    settings = config(None, [constant(discharge=1)], {"habitat": by_flow})
    curves = fishbmi.usable_area(settings, discharge=np.array([3, 1]), output="curves.nc")
    assert_allclose(curves.usable_area.sel(species="trout"), [1250, 3750])  # of 5,000 m2
    xr.testing.assert_identical(curves, xr.load_dataset("curves.nc"))
    fishbmi.usable_area(settings, output="curves.png")
    assert plt.imread("curves.png").std() > 0.02
    with pytest.raises(fishbmi.InputError, match=r"not written as \.xlsx"):
        fishbmi.usable_area(settings, output="curves.xlsx")


def test_adults_are_the_fish_from_the_age_of_maturity(tmp_path, capsys):
    settings = config(scenarios=WARMER, output={"also": "abundance_by_age"})
    result = fishbmi.compare(settings, output="out.nc")
    adults = result.abundance_by_age.sel(age=slice(TROUT["maturity_age"], None))
    adults = adults.sum(["age", "patch"]).isel(time=-1, species=0)
    assert_allclose(result.total_adults.isel(time=-1, species=0), adults)
    row = pd.read_csv("out-species.csv").iloc[0]
    assert_allclose(row[["adults: base", "adults: value"]].astype(float), adults)
    assert_allclose(row["adults: change (%)"], 100 * (adults[1] / adults[0] - 1))
    only = fishbmi.compare(settings, variable="adults").encoding["findings"].table
    assert_allclose(only[["base", "value"]].iloc[0], adults)
    out = command(capsys, "run", write_config(tmp_path, settings))[1]
    assert f"{float(adults[0]):.3g}   " in out.replace(",", "")
    assert f" {float(adults[0]) / 0.5:.3g} " in out  # on half a hectare


def test_less_than_one_fish_has_no_percentage(tmp_path):
    trace = {"initial_density": 0.01, "fecundity": [0, 0.1, 0.1]}
    result = fishbmi.compare(config(trout=trace, scenarios=WARMER), output="out.nc")
    assert 0 < result.total_abundance[0, -1] < 1
    for table in ("species", "reaches"):
        assert pd.read_csv(f"out-{table}.csv").filter(like="%").isna().all(axis=None)
    assert fishbmi.sensitivity(config(trout=trace))["change"].isnull().all()
    fishbmi.report(result, "page.html")
    assert "from under one fish" in (tmp_path / "page.html").read_text("utf-8")


SCRIPT = """
import pandas as pd, xarray as xr, fishbmi

print("started")
reaches = pd.DataFrame({"id": [1, 2], "downstream_id": [None, 1], "length": 100.0, "width": 10.0})
years = pd.date_range("2001", periods=4, freq="YS")
logger = pd.DataFrame({"temperature": [8.0, 12, 10, 9]}, years)
config = CONFIG | {"domain": {"data": reaches}, "forcing": [dict(adapter="data", data=logger)]}
config["scenarios"] = {"other": {"forcing": [dict(adapter="data", data=logger + 4)]}}
here, there = (fishbmi.compare(config, workers=workers) for workers in (1, 2))
xr.testing.assert_equal(here, there)
assert there.suitability[:, 0, 0, 0].values.round(9).tolist() == [0.4, 0.6]
assert "cannot be rerun" in there.attrs["config"]
"""


def test_workers_take_data_in_memory_from_a_script_with_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT.replace("CONFIG", repr(config())))
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "started\n"), done.stderr


def test_progress_shows_in_a_notebook_and_in_a_terminal(monkeypatch, capsys):
    with progress_bar("unseen") as bar:
        assert bar is None
    with monkeypatch.context() as patch:
        patch.setattr(sys.stderr, "isatty", lambda: True)
        patch.setenv("FORCE_COLOR", "1")
        patch.setenv("TERM", "xterm")
        fishbmi.ensemble(config(), members=2)
    assert "100%" in capsys.readouterr().err

    shown = []

    def display(picture, **_):
        shown.append(picture["text/plain"])
        return SimpleNamespace(update=display)

    shell = SimpleNamespace(kernel=None)
    ipython = SimpleNamespace(get_ipython=lambda: shell, display=SimpleNamespace(display=display))
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    fishbmi.ensemble(config(), members=2)
    assert (shown[0], *shown[-2:]) == ("ensemble 0%", "ensemble 100%", "")


def test_the_notebook_example_goes_from_frames_to_a_figure(tmp_path):
    found = runpy.run_path(str(examples()["notebook"] / "run.py"))
    plt.close("all")
    base, warmer, warmest = found["adults"].mean("time").values
    assert base > warmer > warmest
    assert_allclose(found["sweep"].adults.sel(value=[0, 2, 4])[:, 0], [base, warmer, warmest])
    assert plt.imread(tmp_path / "notebook.png").std() > 0.05


def test_a_set_number_that_loses_the_written_unit_is_pointed_out():
    settings = config(trout={"range": "4.5 km", "capacity": "80 fish/ha"})
    result = fishbmi.run(settings, set={"species.trout.range": 4.6, "species.trout.capacity": 90})
    assert "If you mean 4.6 km" in result.attrs["warnings"]
    assert "capacity" not in result.attrs["warnings"]


@pytest.mark.parametrize("kind", ["exchange", "length_matrix", "bioenergetic"])
def test_each_aged_model_counts_its_older_classes_as_adults(kind):
    own = parse_yaml((Path(__file__).parents[2] / f"kinds/{kind}.yaml").read_text(), kind).data
    classes = "abundance_by_length" if kind == "length_matrix" else "abundance_by_age"
    also = [classes, "adults", *["length_by_age"] * (kind == "bioenergetic")]
    settings = merge(config(time={"end": "2001-02-01"}, output={"also": also}), own)
    if kind == "bioenergetic":
        settings["species"]["trout"]["maturity_length"] = 150
    start = fishbmi.run(settings).isel(time=0, species=0)
    fish = start[classes]
    older = fish.where(start.length_by_age >= 150) if kind == "bioenergetic" else fish[1:]
    assert 0 < older.sum() < fish.sum()
    assert_allclose(start.adults, older.sum(fish.dims[0]))
