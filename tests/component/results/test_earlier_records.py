"""Records that an earlier release left in a checkpoint, when it wrote fewer variables."""

import shutil
from pathlib import Path

import xarray as xr

import fishbmi


def test_a_run_begun_by_the_first_release_keeps_its_records(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("begun_by_0.1.0"), tmp_path / "run")
    checkpoint = folder / "run.checkpoint"
    for day in (600, 730):  # the second time from a checkpoint of this release
        model = fishbmi.FishBmi()
        model.initialize(folder / "config.yaml")
        model.load_checkpoint(checkpoint)
        model.update_until(day)
        model.save_checkpoint(checkpoint)
        model.finalize()
    resumed = xr.load_dataset(folder / "result.nc")
    unbroken = fishbmi.run(folder / "config.yaml")
    assert resumed.sizes["time"] == 5
    xr.testing.assert_allclose(resumed, unbroken.drop_vars("total_adults"), rtol=1e-9)
