"""Where and how the kernels run: threads, forks, Dask, and the cache on disk."""

import multiprocessing
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import fishbmi
from builders import DAY, config, simulate
from fishbmi.basics.kernels import backend
from fishbmi.basics.kernels.blocks import BLOCK, in_blocks
from fishbmi.basics.kernels.memory import Recycler

SORT = """
import numpy as np
from fishbmi.space.patch_kernels import grouped
order = np.empty(3, np.int64)
grouped(np.array([2, 0, 1]), order)
print(order, sum(grouped.stats.cache_hits.values()))
"""


def python(code, folder=None, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("FISHBMI", "NUMBA"))}
    environment |= {name: str(setting) for name, setting in variables.items()}
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def a_year():
    simulation = simulate(config({"synthetic": {"reaches": 3 * BLOCK}}, time={"step": "1 month"}))
    simulation.advance_to(365 * DAY)
    return simulation.population().numbers()


def test_a_small_run_never_imports_numba():
    code = "import sys, fishbmi; fishbmi.run('trout-reach'); print('numba' in sys.modules)"
    assert python(code) == "False"


def test_size_decides_unless_a_back_end_is_named(monkeypatch):
    monkeypatch.delenv("FISHBMI_BACKEND", raising=False)
    assert [backend.use_kernels(size) for size in (49_999, 50_000)] == [False, True]
    monkeypatch.setenv("FISHBMI_BACKEND", "numpy")
    assert not backend.use_kernels(10**7)


@pytest.mark.parametrize(("name", "wrong"), [("FISHBMI_BACKEND", "gpu"), ("FISHBMI_THREADS", "0")])
def test_a_wrong_setting_is_refused(monkeypatch, name, wrong):
    monkeypatch.setenv("FISHBMI_BACKEND", "numba")
    monkeypatch.setenv(name, wrong)
    with pytest.raises(fishbmi.InputError, match=f"{name} is '{wrong}'"):
        a_year()


def test_kernels_are_kept_on_disk_and_survive_a_damaged_cache(tmp_path):
    runs = [python(SORT, NUMBA_CACHE_DIR=tmp_path) for _ in range(2)]
    for file in tmp_path.rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    runs += [python(SORT, NUMBA_CACHE_DIR=tmp_path) for _ in range(2)]
    assert runs == ["[1 2 0] 0", "[1 2 0] 1"] * 2


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    # A file where a folder is needed stops even a user who may write anywhere.
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(fishbmi.__file__).parent, tmp_path / "fishbmi", ignore=ignore)
    (blocked := tmp_path / "fishbmi" / "space" / "__pycache__").touch()
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), blocked)
    code = f"{SORT}print(grouped.stats.cache_path)"
    assert python(code, tmp_path, **places).splitlines() == ["[1 2 0] 0", "None"]


def test_two_models_step_at_once_from_two_threads(monkeypatch):
    monkeypatch.setenv("FISHBMI_BACKEND", "numba")
    monkeypatch.setenv("FISHBMI_THREADS", "2")
    with ThreadPoolExecutor(2) as pool:
        for run in [pool.submit(a_year) for _ in range(2)]:
            assert_array_equal(run.result(), a_year())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_process_forked_after_a_run_can_run_too(monkeypatch):
    monkeypatch.setenv("FISHBMI_BACKEND", "numba")
    monkeypatch.setenv("FISHBMI_THREADS", "2")
    here, context = a_year(), multiprocessing.get_context("fork")
    child = context.Process(target=lambda: assert_array_equal(a_year(), here), daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_a_dask_worker_uses_one_thread(monkeypatch):
    distributed = pytest.importorskip("distributed")
    for name in ("FISHBMI_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 8)
    assert backend.thread_count() == 8
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        assert client.submit(backend.thread_count).result() == 1


def test_blocks_run_on_several_threads_and_come_back_in_order(monkeypatch):
    monkeypatch.setenv("FISHBMI_THREADS", "2")
    meeting = threading.Barrier(2, timeout=30)

    def kernel(start, stop):
        meeting.wait()
        return start, stop

    assert in_blocks(kernel, 7, block=2) == [(0, 2), (2, 4), (4, 6), (6, 7)]
    with pytest.raises(ZeroDivisionError):
        in_blocks(lambda start, stop: 1 / (start - 4), 7, block=2)


def test_memory_is_used_again_only_when_no_view_is_left():
    memory = Recycler()
    first = memory.empty(2, 100_000)
    address, view = first.ctypes.data, first[1, 5:].T
    del first
    second = memory.empty(2, 100_000)
    assert not np.shares_memory(second, view)
    del view
    assert memory.empty(2, 100_000).ctypes.data == address


@pytest.mark.parametrize("name", ["numpy", "numba"])
def test_a_kept_state_is_not_touched_by_later_steps(monkeypatch, name):
    monkeypatch.setenv("FISHBMI_BACKEND", name)
    actions = [
        {"action": "stock", "species": "trout", "dates": "2001-02-02", "density": 5},
        {"action": "harvest", "species": "trout", "dates": "2001-02-01", "fraction": 0.5},
    ]
    domain = {"synthetic": {"reaches": 3 * BLOCK}}
    simulation = simulate(config(domain, time={"step": "1 month"}, management=actions))
    simulation.advance_to(31 * DAY)
    kept = simulation.state()
    copies = {key: np.copy(values) for key, values in kept.items()}
    simulation.advance_to(500 * DAY)
    for key, values in kept.items():
        assert_array_equal(values, copies[key], err_msg=key)
