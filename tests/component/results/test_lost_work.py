"""No output takes the place of an input, belies its name, or is lost once it is finished."""

import errno
import os
import shutil
import threading
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import fishbmi
from builders import command, config, series, write_config
from fishbmi.config import load_config
from fishbmi.results.guard import check_output
from fishbmi.studies import runner, store

WARMER = {"warmer": {"changes": [{"variable": "temperature", "add": 4}]}}
INPUTS = ["config.yaml", "series-1.csv", "curves.csv", "other.csv", "link.nc"]


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A folder whose config reads a pattern and a table of curves, and in a scenario a file."""
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "project").mkdir()
    for name in ("series-1.csv", "other.csv"):
        series(folder, step="YS", name=name, temperature=[10, 11, 12, 13])
    (folder / "curves.csv").write_text("variable,x,y\ntemperature,0,0\ntemperature,20,1\n")
    os.link(folder / "other.csv", folder / "link.nc")
    settings = config(
        forcing=[{"adapter": "file", "path": "series-*.csv"}],
        trout={"habitat": None, "curve_table": "curves.csv"},
        scenarios={"other": {"forcing": [{"adapter": "file", "path": "other.csv"}]}},
    )
    write_config(folder, settings)
    return folder


@pytest.mark.parametrize("verb", ["run", "compare", "ensemble", "sensitivity", "usable-area"])
def test_no_command_writes_over_what_its_config_reads(project, capsys, verb):
    for name in INPUTS:
        before = (project / name).read_bytes()
        code, _, err = command(capsys, verb, "project", "-o", project / name)
        assert (code, "is an input" in err) == (1, True), name
        assert (project / name).read_bytes() == before


def test_nothing_made_from_a_result_writes_over_what_it_read(project):
    result = fishbmi.run("project", output="result.nc")
    for source in (result, "result.nc"):
        for target in (*(project / name for name in INPUTS[1:]), "result.nc"):
            with pytest.raises(fishbmi.InputError, match="is an input"):
                fishbmi.export(source, target)


def test_an_export_spares_the_surveys_of_a_calibration(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"year": [2001, 2002, 2003], "density": 90}).to_csv("surveys.csv", index=False)
    fit = "--fit=species.trout.capacity=50:150", "--generations=1", "--workers=1"
    assert (
        command(capsys, "calibrate", write_config(tmp_path, config()), "surveys.csv", *fit)[0] == 0
    )
    assert "is an input" in command(capsys, "export", "fitted.nc", "-o", "surveys.csv")[2]


@pytest.mark.parametrize("verb", ["run", "ensemble"])
def test_netcdf_is_not_written_under_another_formats_name(project, capsys, verb):
    Path("mine.csv").write_text("mine")
    assert "End the name in .nc" in command(capsys, verb, "project", "-o", "mine.csv")[2]
    assert Path("mine.csv").read_text() == "mine"


def test_a_name_that_promises_no_format_is_written(project):
    fishbmi.run("project", output="run.2")
    assert "density" in xr.load_dataset("run.2", engine="netcdf4")


def hold_open(monkeypatch, name):
    """Let a file refuse to be replaced, as an open one does on Windows."""

    def replace(source, target, replace=os.replace):
        if Path(target).name == name:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    Path(name).write_text("old")
    monkeypatch.setattr(os, "replace", replace)


def test_a_finished_run_is_kept_and_named_if_it_cannot_take_its_place(project, capsys, monkeypatch):
    hold_open(monkeypatch, "result.nc")
    for kept in ("result-new.nc", "result-new2.nc"):
        code, _, err = command(capsys, "run", "project")
        assert (code, kept in err, "--resume" in err) == (1, True, False)
        assert xr.load_dataset(kept).run_status == "complete"
    assert Path("result.nc").read_text() == "old"
    assert len(list(Path().glob("result*"))) == 3


@pytest.mark.parametrize("name", ["out.nc", "out-species.csv", "out-reaches.csv"])
def test_one_open_file_costs_a_study_no_other(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    hold_open(monkeypatch, name)
    with pytest.raises(fishbmi.InputError, match=name.replace(".", "-new.")):
        fishbmi.compare(config(scenarios=WARMER), output="out.nc")
    assert len([file for file in tmp_path.iterdir() if file.is_file()]) == 4


@pytest.mark.parametrize("study", [fishbmi.compare, fishbmi.ensemble])
def test_a_result_that_cannot_fit_is_refused_before_its_records_are_listed(study, monkeypatch):
    monkeypatch.setattr("fishbmi.studies.totals.next_output_time", None)
    settings = config({"synthetic": {"reaches": 5000}}, scenarios=WARMER, time={"step": "1 s"})
    with pytest.raises(fishbmi.InputError, match="would take"):
        study(settings)


@pytest.mark.parametrize("patience", [30, 0])
def test_a_member_that_shows_up_late_is_waited_for(tmp_path, monkeypatch, patience):
    timers = []

    def on_a_slow_disk(job, data, run_job=runner.run_job):
        reason = run_job(job, data)
        if not timers:
            hidden = job.folder.rename(tmp_path / "on the way")
            timers.append(threading.Timer(0.5, shutil.move, [hidden, job.folder]))
            timers[0].start() if patience else None
        return reason

    monkeypatch.setattr(runner, "run_job", on_a_slow_disk)
    monkeypatch.setattr(store, "PATIENCE", patience)
    result = fishbmi.ensemble(config(), members=2, output=tmp_path / "out.nc")
    assert result.failed_members == (0 if patience else 1)


def test_an_output_that_a_pattern_would_match_is_pointed_out(project):
    with pytest.warns(fishbmi.InputWarning, match="later runs would read it"):
        check_output(project / "series-2.csv", load_config("project").origin.files)
