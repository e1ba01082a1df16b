import json

import numpy as np
import pytest
import xarray as xr
import xugrid
from numpy.testing import assert_allclose, assert_array_equal
from ugrid_checks.check import check_dataset

import fishbmi
from builders import DOMAINS, chain, config, simulate
from fishbmi import InputError
from fishbmi.results import journal
from fishbmi.running import run_to_file


@pytest.mark.parametrize(
    "domain", [*DOMAINS.values(), chain(3), DOMAINS["raster"] | {"crs": "EPSG:32610"}]
)
def test_results_are_ugrid(tmp_path, domain):
    path = tmp_path / "new folder" / "result.nc"
    result = fishbmi.run(config(domain, output={"path": path}))
    assert check_dataset(str(path), print_summary=False).logger.N_FAILURES == 0
    with xugrid.open_dataset(path) as opened:
        assert_array_equal(opened["density"], result.density)
        if "cell_area" in result and opened.grid.topology_dimension == 2:
            assert opened.grid.area.sum() == pytest.approx(result.cell_area.sum())


def test_the_stored_config_repeats_the_run():
    result = fishbmi.run("trout-reach", "warmer")
    assert result.attrs["fishbmi_version"] == fishbmi.__version__
    assert_array_equal(fishbmi.run(json.loads(result.attrs["config"])).density, result.density)


def test_records_are_at_the_start_each_interval_and_the_end():
    result = fishbmi.run(config(time={"end": "2002-02-15"}, output={"every": "6 months"}))
    assert_array_equal(
        result.time, np.array(["2001-01", "2001-07", "2002-01", "2002-02-15"], "M8[D]")
    )


def test_cell_area_has_time_only_if_it_varies():
    assert fishbmi.run(config()).cell_area.dims == ("cell",)
    wider = [{"variable": "width", "multiply": 2, "start": "2003-01-01"}]
    assert_allclose(fishbmi.run(config(changes=wider)).cell_area[:, 0], [1000, 1000, 2000, 2000])


def test_output_settings():
    settings = {"variables": ["density", "temperature"], "precision": "float32", "compression": 4}
    result = fishbmi.run(config(output=settings))
    assert {name for name in result.data_vars if "time" in result[name].dims} == {
        "density",
        "temperature",
    }
    assert (result.density.dtype, result.density.encoding["complevel"]) == (np.float32, 4)
    with pytest.raises(InputError, match="Did you mean 'density'"):
        fishbmi.run(config(output={"also": "densty"}))


def test_records_are_written_as_they_come(tmp_path, monkeypatch):
    run = config(time={"step": "1 month"})
    batched = fishbmi.run(run)
    monkeypatch.setattr(journal, "_BATCH_BYTES", 0)
    xr.testing.assert_identical(fishbmi.run(run), batched)


def test_an_interrupted_run_leaves_the_earlier_result(tmp_path):
    def interrupt(done):
        if done > 0.5:
            raise KeyboardInterrupt

    (tmp_path / "result.nc").write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        run_to_file(simulate(config()), tmp_path / "result.nc", interrupt)
    assert (tmp_path / "result.nc").read_text() == "earlier"
