"""From one file to a result in two commands."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import fishbmi
from builders import TROUT, command, triangles, write_mesh
from fishbmi_adapters import open_dataset

GRIDS = (
    "selafin",
    "dflowfm",
    "unstructured",
    "anuga",
    "cfgrid",
    "hecras",
    "network",
    "nwm/laura/R",
)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_real_grid_gives_fish(shared, capsys):
    files = [
        f for f in json.loads((shared / "data/expected.json").read_text()) if f.startswith(GRIDS)
    ]
    assert len(files) > 30
    for number, file in enumerate(files):
        code, out, err = command(capsys, "init", shared / "data" / file, "-o", f"{number}.yaml")
        assert code == 0, (file, err)
        assert Path(f"{number}.yaml").read_text().count("# ASSUMED") == out.count("\n  - ") > 0
        result = fishbmi.run(f"{number}.yaml")
        assert result.total_abundance[-1].sum() > 0, file
        assert np.isfinite(result.density).all(), file


def test_a_flood_that_starts_dry_is_run_on_its_last_record(capsys):
    times, depth = ["2020-05-01", "2020-05-02"], [[0] * 8, [1] * 6 + [0] * 2]
    write_mesh("my flood: #1.nc", *triangles(1, 4), times, depth=depth)
    _, out, _ = command(capsys, "init", "my flood: #1.nc", "-o", "study/fish.yaml")
    assert "last record holds" in out
    assert "13 degC" in out
    result = fishbmi.run("study/fish.yaml", "warmer")
    assert_allclose(result.wetted_area, 300)
    assert "marked ASSUMED" in result.attrs["warnings"]


def test_years_of_records_are_played(capsys):
    times = np.arange("2010-01", "2012-02", dtype="datetime64[M]")
    write_mesh(
        "long.nc", *triangles(1, 1), times, depth=np.ones((25, 2)), temperature=np.ones((25, 2))
    )
    _, out, _ = command(capsys, "init", "long.nc")
    assert "holds" not in out
    assert fishbmi.run("fishbmi.yaml").time.dt.year.values.tolist() == [2010, 2011, 2012]


def test_a_bare_network_and_an_existing_config(capsys):
    Path("net.csv").write_text("id,downstream_id,length,temperature\n1,,100,9\n2,1,300,\n")
    _, out, _ = command(capsys, "init", "net.csv")
    assert "5 m wide" in out
    assert "missing values are filled" in out
    assert_allclose(fishbmi.run("fishbmi.yaml").wetted_area, 2000)
    assert "exists already" in command(capsys, "init", "net.csv")[2]


def test_inspect(capsys):
    Path("t.csv").write_text(
        "date,Temperature (degF),turbidity\n2020-01-01,50,1\n2020-01-02,,1\n2020-01-03,68,1\n"
    )
    code, out, _ = command(capsys, "inspect", "t.csv")
    row = next(line for line in out.splitlines() if line.startswith("temperature"))
    assert code == 0
    assert row.split()[-4:] == ["degC", "10", "20", "33.33%"]
    assert "3 record(s), from 2020-01-01 to 2020-01-03, typically 1 d apart" in out
    assert "turbidity" in out
    assert "no river network" in command(capsys, "init", "t.csv")[2]


def test_a_run_from_wasp(shared, capsys):
    # The file has no network; its Distance shows two branches, the second from segment 35.
    rows = "".join(f"{n},{'' if n in (34, 40) else n + 1},800,6\n" for n in range(1, 41))
    Path("segments.csv").write_text(f"segment,downstream_segment,length,width\n{rows}")
    sample = shared / "data/wasp/Sampleq.BMD"
    assert "--set segments=" in command(capsys, "init", sample)[2]
    assert command(capsys, "init", sample, "--set", "segments=segments.csv")[0] == 0
    assert command(capsys, "run", "fishbmi.yaml")[0] == 0
    assert (xr.load_dataset("result.nc").abundance[-1] > 0).any()

    water = open_dataset(sample)
    start, end = (str(time)[:19] for time in water.time.values[[0, -1]])
    curve = {"curves": {"temperature": {"x": [0, 40], "y": [0, 1]}}}
    result = fishbmi.run(
        {
            "time": {"start": start, "end": end, "step": "1 h"},
            "domain": {"path": sample, "segments": "segments.csv", "outside": "hold"},
            "species": {"trout": TROUT | {"habitat": curve}},
        }
    )
    played = water.sel(time=result.time.values[1:], method="ffill")
    assert_allclose(result.suitability[1:, 0], (played.temperature / 40) * (played.depth >= 0.01))


def test_a_run_from_the_national_water_model(shared):
    folder = shared / "data/nwm/laura"
    flows = {"adapter": "file", "path": folder / "*.CHRTOUT_DOMAIN1"}
    settings = {
        "time": {"start": "2020-08-26T01:00", "end": "2020-08-26T07:00", "step": "1 h"},
        "domain": {"path": folder / "RouteLink_NWMv2.1.nc"},
        "forcing": [flows],
        "species": {
            "trout": TROUT | {"habitat": {"curves": {"velocity": {"x": [0, 2], "y": [0, 1]}}}}
        },
    }
    with pytest.raises(fishbmi.InputError, match=r"velocity in reach \d+ .* is missing"):
        fishbmi.run(settings)
    flows["gaps"] = {"velocity": 0}  # lakes
    result = fishbmi.run(settings)
    with xr.open_dataset(folder / "202008260300.CHRTOUT_DOMAIN1", engine="netcdf4") as third:
        velocity = third.velocity.sel(feature_id=result.cell_id.values).fillna(0).squeeze()
    assert_allclose(result.suitability[2, 0], velocity / 2, rtol=1e-6)
    assert 0 < result.total_abundance[-1] < result.total_abundance[0]


def test_an_assumption_says_how_the_file_might_replace_it(capsys):
    Path("reaches.csv").write_text("id,downstream_id,length,temp\n1,,500,60\n2,1,500,59\n")
    _, out, _ = command(capsys, "init", "reaches.csv")
    assert "13 degC. The column 'temp' gives no unit" in " ".join(out.split())
    assert fishbmi.run("fishbmi.yaml").total_abundance[-1].sum() > 0
