"""The components in other people's tools: bmi-tester and grpc4bmi."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import bmi_tester.api
import grpc
import numpy as np
import pytest
from grpc4bmi.bmi_grpc_client import BmiClient
from grpc4bmi.bmi_grpc_server import BmiServer
from grpc4bmi.bmi_pb2_grpc import add_BmiServiceServicer_to_server
from numpy.testing import assert_array_equal

import fishbmi
from builders import value, write_config
from subjects import COMPONENTS, outputs

# bmi-tester reads its subject while it is imported, so each case needs a process. A fork is quick.
BMI_TESTER = """
import json, os, sys
from bmi_tester.main import main
import fishbmi.bmi.plugins

for entry_point, folder in json.loads(sys.argv[1]):
    if os.fork() == 0:
        os.chdir(folder or ".")
        sys.exit(main([entry_point, *["--root-dir=.", "--config-file=config.yaml"] * bool(folder)]))
    if os.wait()[1]:
        sys.exit(f"{entry_point} fails in {folder}")
"""


@pytest.mark.skipif(os.name != "posix", reason="needs fork")
def test_bmi_tester_passes_each_component_on_each_grid(tmp_path):
    assert bmi_tester.api.WITH_GIMLI_UNITS, "Without gimli.units<0.4 no unit would be checked."
    cases = [("fishbmi.bmi.plugins:FishMetacommunity", "")]
    for case in COMPONENTS:
        (folder := tmp_path / case.id).mkdir()
        write_config(folder, case.values[0].settings)
        cases.append((f"fishbmi:{case.values[0].component}", str(folder)))
    options = f"-q -p pytest_dependency -p no:cacheprovider --assert=plain --basetemp={tmp_path}/t"
    environment = os.environ | {
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTEST_ADDOPTS": f"{options} --confcutdir={Path(bmi_tester.__file__).parent}",
        "TMPDIR": str(tmp_path),
    }
    run = subprocess.run(
        [sys.executable, "-c", BMI_TESTER, json.dumps(cases)],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout[-3000:] + run.stderr[-3000:]
    assert run.stdout.count(" passed") >= 4 * len(cases)  # its four stages


@pytest.mark.parametrize("subject", COMPONENTS)
def test_a_run_through_grpc_equals_the_run_in_process(subject, tmp_path):
    server = grpc.server(ThreadPoolExecutor(1))
    add_BmiServiceServicer_to_server(BmiServer(getattr(fishbmi, subject.component)()), server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        with grpc.insecure_channel(f"127.0.0.1:{port}", [("grpc.enable_http_proxy", 0)]) as channel:
            remote, local = BmiClient(channel, timeout=30), subject.start()
            remote.initialize(str(write_config(tmp_path, subject.settings)))
            for model in (remote, local):
                for day in (10.5, 45, 400):
                    if subject.input:
                        size = value(model, subject.input).size
                        model.set_value(subject.input, np.linspace(1, day % 20, size))
                    model.update_until(day)
                model.update()
            with pytest.raises(grpc.RpcError, match="is past: the clock is at"):
                remote.update_until(1)
            assert remote.get_current_time() == local.get_current_time()
            assert_array_equal(outputs(remote), outputs(local))
            for name in local.get_output_var_names():
                assert remote.get_var_location(name) == local.get_var_location(name)
            x = np.empty(local._grid(0).x.size)
            assert_array_equal(remote.get_grid_x(0, x.copy()), local.get_grid_x(0, x))
            remote.finalize()
    finally:
        server.stop(None).wait()
