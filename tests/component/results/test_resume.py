"""A run may be stopped at any moment, and carries on as if it never had been."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_array_equal

import fishbmi
from builders import TEMPERATURE, config, coupled, series, simulate, write_config
from fishbmi import FishBmi, InputError, InputWarning, running
from fishbmi.cli import main
from fishbmi.results import checkpoint, journal
from fishbmi.running import run_to_file
from subjects import outputs

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")

# Runs the command in forked children, each of which signals itself at its Nth write or rename.
STOPPED_RUNS = """
import os, pathlib, sys
from fishbmi import running
from fishbmi.cli import main
from fishbmi.results import checkpoint, journal, writer

running._CHECKPOINT_SECONDS, running._CHECKPOINT_SHARE, journal._BATCH_BYTES = 0, 1e9, 0
places = {
    "record": (journal.Journal, "write_at"),
    "checkpoint": (checkpoint, "_define"),
    "rename": (pathlib.Path, "replace"),
    "result": (writer, "global_attributes"),
}
for stop in sys.argv[1:]:
    place, left, number = stop.split(":")
    if os.fork() == 0:
        real, left = getattr(*places[place]), [int(left)]
        def stopping(*arguments):
            left[0] -= 1
            if left[0] == 0:
                os.kill(os.getpid(), int(number))
            return real(*arguments)
        setattr(*places[place], stopping)
        main(["run", "config.yaml", "--resume"])
    print(os.waitstatus_to_exitcode(os.wait()[1]), pathlib.Path("result.nc").read_bytes()[:7])
    sys.stdout.flush()
"""


@pytest.fixture
def settings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    water = series(tmp_path, temperature=[None if d == 9 else 5 + d % 13 for d in range(1100)])
    time = {"step": "20 d", "spin_up": "1 year"}
    return config(forcing=[water | {"path": "series.csv", "gaps": "hold"}], time=time)


@pytest.fixture
def stopped(settings, monkeypatch):
    """The path of a result whose run was stopped half way."""

    def interrupt(done):
        if done > 0.4:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(running, "_CHECKPOINT_SECONDS", 0)
        patch.setattr(running, "_CHECKPOINT_SHARE", 1e9)
        run_to_file(simulate(settings), Path("result.nc"), interrupt)
    return Path("result.nc")


def files():
    return sorted(path.name for path in Path().iterdir())


def command(*arguments):
    with pytest.raises(SystemExit) as ending:
        main(list(arguments))
    return ending.value.code


def started(settings):
    model = FishBmi()
    model.initialize(settings)
    return model


@posix
def test_a_run_killed_again_and_again_equals_an_unbroken_one(settings, tmp_path, capsys):
    write_config(tmp_path, settings)
    assert command("run", "config.yaml") == 0
    unbroken, table = xr.load_dataset("result.nc"), capsys.readouterr().out
    Path("result.nc").write_text("earlier")
    kill, term = int(signal.SIGKILL), int(signal.SIGTERM)
    stops = [f"record:2:{kill}", f"record:40:{kill}", f"checkpoint:25:{kill}", f"rename:2:{kill}"]
    stops += [f"record:5:{int(signal.SIGINT)}", f"record:5:{term}", f"result:1:{kill}"]
    runs = subprocess.run(
        [sys.executable, "-c", STOPPED_RUNS, *stops], capture_output=True, text=True, check=True
    )
    codes = [-kill] * 4 + [130, -term, -kill]
    assert runs.stdout.splitlines() == [f"{code} b'earlier'" for code in codes]
    assert "with --resume" in runs.stderr
    assert "Traceback" not in runs.stderr
    assert {name.removeprefix("result.nc") for name in files()[1:-1]} == {
        *("", ".checkpoint", ".records", ".part", ".lock")
    }
    assert command("run", "config.yaml", "--resume") == 0
    xr.testing.assert_identical(xr.load_dataset("result.nc"), unbroken)
    assert capsys.readouterr().out == table
    assert files() == ["config.yaml", "result.nc", "series.csv"]


@posix
@pytest.mark.parametrize("limit", [100, 40_000])
def test_a_full_disk_leaves_a_run_to_resume(settings, stopped, limit):
    import resource

    stopped.write_text("earlier")
    simulation, usual = simulate(settings), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, usual[1]))
    try:
        with pytest.raises(InputError, match="cannot be written"):
            run_to_file(simulation, stopped, resume=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert stopped.read_text() == "earlier"
    run_to_file(simulate(settings), stopped, resume=True)
    xr.testing.assert_identical(xr.load_dataset(stopped), fishbmi.run(settings))
    assert files() == ["result.nc", "series.csv"]


def test_a_resumed_run_does_only_the_rest_and_clears_up(settings, stopped):
    done = []
    Path("result.nc.checkpoint.part").write_text("half a checkpoint")
    run_to_file(simulate(settings), stopped, done.append, resume=True)
    assert done[0] > 0.4
    assert files() == ["result.nc", "series.csv"]


def test_another_run_is_refused_by_its_difference(settings, stopped):
    def resume(settings):
        run_to_file(simulate(settings), stopped, resume=True)

    with pytest.raises(InputError, match="seed was the default and is 4"):
        resume(settings | {"seed": 4})
    table = Path("series.csv").read_text()
    Path("series.csv").write_text(table.replace(",6.0", ",7.0", 1))
    with pytest.raises(InputError, match=r"the input series\.csv is not the same"):
        resume(settings)
    Path("series.csv").write_text(table)
    os.truncate("result.nc.records", 10)
    with pytest.raises(InputError, match=r"result\.nc\.records is missing or cut short"):
        resume(settings)
    with pytest.warns(InputWarning, match="replaces an unfinished one"):
        run_to_file(simulate(settings), stopped)
    assert files() == ["result.nc", "series.csv"]


def test_a_run_can_be_moved_before_it_is_resumed(settings, stopped, tmp_path_factory, monkeypatch):
    moved = shutil.copytree(Path(), tmp_path_factory.mktemp("moved") / "run")
    monkeypatch.chdir(moved)
    run_to_file(simulate(settings), stopped, resume=True)
    xr.testing.assert_identical(xr.load_dataset(stopped), fishbmi.run(settings))


def test_a_second_run_to_one_result_is_refused(settings):
    def intrude(_):
        with pytest.raises(InputError, match="Another run is writing"):
            run_to_file(simulate(settings | {"seed": 1}), Path("result.nc"))

    run_to_file(simulate(settings), Path("result.nc"), intrude)
    xr.testing.assert_identical(xr.load_dataset("result.nc"), fishbmi.run(settings))


@pytest.mark.parametrize("compression", [0, 3])
def test_a_components_checkpoint_has_its_records_and_warnings(compression, tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "_BATCH_BYTES", 5000)
    week = {"statistic": "max_7day_mean", "x": [0, 20], "y": [0, 1]}
    settings = config(
        forcing=[coupled(temperature=10)],
        trout={"habitat": {"curves": {"temperature": week}}},
        time={"step": "1 month", "end": "2002-01-01"},
    )
    first, second = (
        started(settings | {"output": {"path": tmp_path / name, "compression": compression}})
        for name in ("first.nc", "second.nc")
    )
    for day in range(0, 400, 3):
        first.set_value(TEMPERATURE, day % 17)
        first.update_until(day + 0.1 + 0.2)
    first.save_checkpoint(tmp_path / "state.nc")
    second.update_until(100)
    second.load_checkpoint(tmp_path / "state.nc")
    assert second.get_current_time() == 399 + 0.1 + 0.2
    for model in (first, second):
        model.update_until(800)
    assert_array_equal(outputs(first), outputs(second))
    for model in (first, second):
        model.finalize()
    result = xr.load_dataset(tmp_path / "second.nc")
    xr.testing.assert_equal(result, xr.load_dataset(tmp_path / "first.nc"))
    assert "goes on past time.end" in result.warnings


def test_a_bad_checkpoint_changes_nothing(settings):
    model = started(settings)
    model.update_until(30)
    model.save_checkpoint("state.nc")
    model.update_until(70)
    before = outputs(model)
    Path("half.nc").write_bytes(Path("state.nc").read_bytes()[:9000])
    xr.Dataset().to_netcdf("other.nc")
    with netCDF4.Dataset(shutil.copy("state.nc", "newer.nc"), "a") as file:
        file.fishbmi_checkpoint_version = 99
    for name, message in {
        "absent.nc": "no such file",
        "half.nc": "damaged",
        "other.nc": "not a fishbmi checkpoint",
        "newer.nc": "version 99",
    }.items():
        with pytest.raises(InputError, match=f"{name} cannot be resumed: .*{message}"):
            model.load_checkpoint(name)
    with pytest.raises(InputError, match="is an input of this run"):
        model.save_checkpoint("series.csv")
    with pytest.raises(InputError, match=r"saved with no output\.path"):
        started(settings | {"output": {"path": "r.nc"}}).load_checkpoint("state.nc")
    assert model.get_current_time() == 70
    assert_array_equal(outputs(model), before)


def test_a_finalize_that_fails_can_be_tried_again(settings):
    model = started(settings | {"output": {"path": "r.nc"}})
    model.update_until(model.get_end_time())
    Path("r.nc").mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        model.finalize()
    Path("r.nc").rmdir()
    model.finalize()
    xr.testing.assert_equal(xr.load_dataset("r.nc"), fishbmi.run(settings))
    assert files() == ["r.nc", "series.csv"]


@given(
    arrays.arrays(
        st.sampled_from(["f8", "f4", "i8", "u8", "?", "U5"]),
        arrays.array_shapes(min_dims=0, max_dims=3, min_side=0),
    ),
    st.booleans(),
)
def test_any_array_comes_back_as_it_was(values, transposed):
    values = values.T if transposed else values
    with netCDF4.Dataset("unused.nc", "w", diskless=True) as file:
        checkpoint._write_arrays(file, {"a": values})
        (stored,) = file.variables.values()
        stored.set_auto_mask(False)
        back = checkpoint._read_array(stored)
    assert (back.dtype, back.shape, back.tobytes()) == (
        values.dtype,
        values.shape,
        values.tobytes(),
    )
    assert np.isfortran(back) == np.isfortran(values)


def test_the_netcdf_file_grows_during_the_run(settings, monkeypatch):
    monkeypatch.setattr(journal, "_BATCH_BYTES", 0)
    seen = []

    def look(done):
        with netCDF4.Dataset("result.nc.part") as unfinished:
            seen.append((len(unfinished["time"]), unfinished.run_status))

    run_to_file(simulate(settings), Path("result.nc"), look)
    assert seen[0] == (1, "unfinished")
    assert seen[-1][0] == xr.load_dataset("result.nc").sizes["time"] - 1


def test_a_later_release_takes_up_a_checkpoint(settings, stopped, monkeypatch):
    monkeypatch.setattr(checkpoint, "__version__", "9.0")
    with pytest.warns(InputWarning, match="goes on in 9.0"):
        run_to_file(simulate(settings), stopped, resume=True)
    assert_array_equal(xr.load_dataset(stopped).density, fishbmi.run(settings).density)
