import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import dask
import numpy as np
import psutil
import pytest
import xarray as xr
from distributed import Client

from builders import WARM_IS_GOOD, command, config, mesh, series, write_config
from fishbmi.config import load_config
from fishbmi.config.domain import DomainSettings
from fishbmi.studies import store
from fishbmi.studies.cluster import local_cluster
from fishbmi.studies.ensemble import run_ensemble as ensemble
from fishbmi.studies.members import draw_members
from fishbmi.studies.runner import Runner
from fishbmi_adapters.errors import InputError

CAPACITY = {"species.trout.capacity": {"uniform": [50, 150]}}


def run_ensemble(path, settings, count=4, **where):
    with Runner(path, **({"workers": 1} if "scheduler" not in where else {}) | where) as runner:
        ensemble(runner, load_config(settings), count)
    return xr.load_dataset(path), runner


@pytest.fixture(scope="module")
def cluster():
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        local_cluster(2, 2) as started,
        Client(started, set_as_default=False) as client,
    ):
        yield client


def test_the_numbers_are_the_same_wherever_members_run_or_die(tmp_path, cluster):
    run = config(model={"kind": "exchange"}, uncertainty=CAPACITY)  # a stochastic model
    run["species"]["trout"] = {
        "habitat": WARM_IS_GOOD,
        "birth_rate": [0.2, 0.4],
        "death_rate": [0.05, 0.08],
        "capacity": 100,
        "initial_density": [20, 40],
    }
    one, runner = run_ensemble(tmp_path / "one.nc", run, 16)
    assert runner.stochastic
    xr.testing.assert_identical(one, run_ensemble(tmp_path / "two.nc", run, 16, workers=2)[0])

    doomed = [psutil.Process(next(iter(cluster.run(os.getpid).values())))]
    victim = doomed[0]

    def kill_a_worker(done):
        if done >= 0.2 and doomed:
            doomed.pop().kill()

    where = {"scheduler": cluster.scheduler.address, "progress": kill_a_worker}
    xr.testing.assert_identical(one, run_ensemble(tmp_path / "cluster.nc", run, 16, **where)[0])
    assert not victim.is_running() or victim.status() == psutil.STATUS_ZOMBIE


def test_a_cluster_listens_on_this_machine_only_with_one_thread_each(cluster):
    cluster.wait_for_workers(2)
    processes = [psutil.Process(pid) for pid in (os.getpid(), *cluster.run(os.getpid).values())]
    sockets = [c for p in processes for c in p.net_connections() if c.status == psutil.CONN_LISTEN]
    assert len(sockets) >= 3
    assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
    assert set(cluster.nthreads().values()) == {1}
    for pool in ("OPENBLAS", "NUMBA"):
        assert set(cluster.run(os.getenv, f"{pool}_NUM_THREADS").values()) == {"1"}


def test_a_member_that_kills_its_worker_does_not_end_the_rest(tmp_path, cluster):
    checked = load_config(config(uncertainty=CAPACITY))
    members = draw_members(checked, 5)
    deadly = members[1].settings["seed"]

    def measure(simulation):
        simulation.advance_to(0)
        if simulation.config.seed == deadly:
            os._exit(1)
        yield {"seed": np.array([simulation.config.seed])}

    with Runner(tmp_path / "out.nc", scheduler=cluster.scheduler.address) as runner:
        runner.prepare([checked])
        outcomes = runner.run(members, measure)
    assert [outcome is None for outcome in outcomes] == [False, True, False, False, False]
    assert outcomes[4].read("seed") == members[4].settings["seed"]
    (failure,) = runner.failures
    assert failure.startswith("member 1 (species.trout.capacity = ")
    assert "worker died" in failure


def test_a_broken_study_resumes(tmp_path):
    def interrupt(done):
        if done >= 0.5:
            raise KeyboardInterrupt

    run, path = config(uncertainty=CAPACITY), tmp_path / "out.nc"
    with pytest.raises(KeyboardInterrupt):
        run_ensemble(path, run, progress=interrupt)
    assert not path.exists()
    resumed, runner = run_ensemble(path, run)
    assert runner.reused == 2
    xr.testing.assert_identical(resumed, run_ensemble(tmp_path / "whole.nc", run)[0])
    assert run_ensemble(path, run, 6)[1].reused == 4


def test_stale_and_damaged_members_are_run_again(tmp_path):
    def run(temperature, **keys):
        if temperature:
            series(tmp_path, step="YS", temperature=[temperature] * 4)
        entry = {"adapter": "file", "path": str(tmp_path / "ser*.csv")}
        return run_ensemble(
            tmp_path / "out.nc", config(None, [entry], uncertainty=CAPACITY, **keys)
        )

    run(10)
    (mine := tmp_path / "out.members" / "notes").mkdir()
    cut, newer, *_ = tmp_path.glob("out.members/*/member.json")
    cut.with_name("0.f8").write_bytes(b"cut short")
    newer.write_text(json.dumps(json.loads(newer.read_text()) | {"version": 2}))
    assert run(None)[1].reused == 2
    warmer, runner = run(15)
    assert runner.reused == 0
    assert (warmer.suitability == 0.75).all()
    assert run(None, model={"compensation": 0.9})[1].reused == 0
    assert len(list(tmp_path.glob("out.members/*/member.json"))) == 4
    assert mine.exists()


def test_a_shapefiles_table_counts_as_an_input(tmp_path):
    for suffix in (".shp", ".dbf", ".nc"):
        (tmp_path / f"river{suffix}").touch()
    checked = load_config(config({"path": str(tmp_path / "river.shp")}))
    assert [file.name for file in store.input_files([checked])] == ["river.dbf", "river.shp"]


def test_members_share_the_domain_unless_they_change_it(tmp_path, monkeypatch):
    calls = []
    for name in ("open_grid", "build_patches"):

        def counting(*arguments, name=name, method=getattr(DomainSettings, name)):  # noqa: B008
            calls.append(name)
            return method(*arguments)

        monkeypatch.setattr(DomainSettings, name, counting)
    dam = {"line": [[60, -99], [60, 99]], "upstream": 0.5, "downstream": 0.5}
    domain = mesh(2, 6, 30, 20, patch_length=60, barriers=[dam])
    run_ensemble(tmp_path / "same.nc", config(domain, uncertainty=CAPACITY), 5)
    assert calls == ["open_grid", "build_patches"] * 2  # the study's own, and the members'
    calls.clear()
    passable = {"domain.barriers.0.upstream": {"uniform": [0.1, 0.9]}}
    run_ensemble(tmp_path / "other.nc", config(domain, uncertainty=passable), 5)
    assert (calls.count("open_grid"), calls.count("build_patches")) == (2, 6)


@pytest.mark.parametrize(
    ("name", "what"), [("ensemble", "100 members and their result"), ("run", "and its shares")]
)
def test_what_would_not_fit_on_the_disk_is_refused_first(tmp_path, monkeypatch, capsys, name, what):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=100))
    path = write_config(tmp_path, config({"synthetic": {"reaches": 8, "basins": 2}}))
    code, _, err = command(capsys, name, path, "-o", tmp_path / "out.nc", "--workers", 2)
    assert code == 1
    assert f"{what} would take" in err
    assert list(tmp_path.iterdir()) == [path]


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="'studies' extra"):
        Runner(Path("out.nc"))


def test_two_studies_do_not_share_a_result(tmp_path):
    with Runner(tmp_path / "out.nc", workers=1) as first:
        first.prepare([load_config(config())])
        with pytest.raises(InputError, match="another study is writing"):
            run_ensemble(tmp_path / "out.nc", config())
    assert not list(tmp_path.iterdir())


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError("timed out")

    monkeypatch.setattr("distributed.Client", refuse)
    with pytest.raises(InputError, match="no Dask scheduler answers at nowhere"):
        run_ensemble(tmp_path / "out.nc", config(), scheduler="nowhere")
