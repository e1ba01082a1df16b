import subprocess
import sys
from functools import partial

import pytest
import xarray as xr

from builders import command, config, constant, series, write_config


@pytest.fixture
def fishbmi(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return partial(command, capsys)


def test_run_writes_a_result_and_a_line_per_species(fishbmi):
    code, out, err = fishbmi(
        "run", "hyco-creek", "--scenario", "warmer", "--set", "time.end=2005-01-01"
    )
    result = xr.load_dataset("result.nc")
    assert code == 0
    assert dict(result.density.sizes) == {"time": 6, "species": 6, "cell": 17}
    assert result.attrs["scenario"] == "warmer"
    chub = next(line for line in out.splitlines() if line.startswith("bluehead chub"))
    assert f"{result.abundance[-1, 3].sum().item():,.0f}" in chub
    assert err.count("lie outside") == 1


def test_names_are_not_read_as_markup(fishbmi, tmp_path):
    run = config()
    run["species"] = {"[/bold] trout": run["species"]["trout"]}
    assert "[/bold] trout" in fishbmi("run", write_config(tmp_path, run))[1]


@pytest.mark.parametrize("fault", ["key", "variable", "short", "gap"])
def test_a_refused_run_leaves_the_earlier_result(fishbmi, tmp_path, fault):
    run, named = {
        "key": (config(model={"compensaton": 1}), "model.compensaton"),
        "variable": (config() | {"forcing": [constant(width=1)]}, "nothing gives 'temperature'"),
        "short": (config(forcing=[series(tmp_path, temperature=[1, 2])]), "series.csv covers"),
        "gap": (
            config(
                forcing=[
                    series(tmp_path, name="gap.csv", temperature=[1] * 999 + [None] + [1] * 99)
                ]
            ),
            "on 2003-09-27 is missing",
        ),
    }[fault]
    path = write_config(tmp_path, run)
    (tmp_path / "result.nc").write_text("earlier")
    files = set(tmp_path.iterdir())
    for verb in ("run", "check"):
        code, out, err = fishbmi(verb, path)
        assert (code, out, len(err.splitlines())) == (1, "", 1)
        assert named in err
        assert "config.yaml, line" in err
    assert (tmp_path / "result.nc").read_text() == "earlier"
    assert set(tmp_path.iterdir()) == files


def test_a_result_never_replaces_an_input(fishbmi, tmp_path):
    path = write_config(tmp_path, config(forcing=[series(tmp_path, temperature=[1] * 1100)]))
    for target in ("series.csv", "config.yaml"):
        assert "is an input of this run" in fishbmi("run", path, "-o", target)[2]


def test_check_shows_each_variables_source(fishbmi):
    code, out, _ = fishbmi("check", "hyco-creek", "--scenario", "warmer")
    lines = {line.split()[0]: line for line in out.splitlines() if line.strip()}
    assert code == 0
    assert "forcing[0] (hydro_tool, piedmont)" in lines["velocity"]
    assert "forcing[1] (constant) with changes[0]" in lines["temperature"]


def test_a_copied_example_runs_and_is_not_overwritten(fishbmi):
    assert "trout-reach" in fishbmi("example")[1]
    assert fishbmi("example", "trout-reach", "my reach")[0] == 0
    assert fishbmi("run", "my reach/config.yaml", "--set", "time.spin_up=0")[0] == 0
    assert "exists already" in fishbmi("example", "trout-reach", "my reach")[2]


def test_help_imports_no_numerical_library():
    asked = [sys.executable, "-X", "importtime", "-m", "fishbmi", "--help"]
    done = subprocess.run(asked, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "pandas", "xarray", "numba", "netCDF4"}


def test_too_large_a_result_is_refused_by_check_too(fishbmi):
    huge = [
        "--set",
        "time.step=1 s",
        "--set",
        "output.every=null",
        "--set",
        "domain.synthetic.reaches=9000",
    ]
    for verb in ("check", "run"):
        assert "GB free" in fishbmi(verb, "hyco-creek", *huge)[2]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_full_disk_stops_a_study(fishbmi):
    import resource

    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, usual[1]))
    try:
        code, _, err = fishbmi("ensemble", "hyco-creek", "--members", 2, "--workers", 1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert code == 1
    assert "Make room" in err
