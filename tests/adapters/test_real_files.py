"""Every public sample, opened with no options, against values decoded by other readers."""

import json
from pathlib import Path

import numpy as np
import pytest

from fishbmi_adapters import open_dataset
from fishbmi_adapters.variables import VARIABLES

EXPECTED = Path(__file__).resolve().parents[3] / "shared" / "data" / "expected.json"
# Without the samples, one placeholder lets the `shared` fixture skip or fail.
SAMPLES = json.loads(EXPECTED.read_text()) if EXPECTED.exists() else {"none": {}}


def measure(dataset, key):
    match key.rsplit("_", 1):
        case ["cells"]:
            return dataset.sizes["cell"]
        case ["records"]:
            return dataset.sizes["time"]
        case ["area"]:
            return dataset["cell_area"].values.sum()
        case ["length"]:
            return dataset["length"].values.sum()
        case [name, "max"]:
            return np.nanmax(dataset[name].isel(time=-1).values)
        case [name, "mean"]:
            return np.nanmean(dataset[name].values)
    raise KeyError(key)


@pytest.mark.filterwarnings("ignore::fishbmi_adapters.InputWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_sample_matches_other_readers(shared, name):
    with open_dataset(shared / "data" / name) as dataset:
        for key, expected in SAMPLES[name].items():
            in_degrees = key == "area" and dataset.attrs.get("crs") == "EPSG:4326"
            tolerance = 1e-2 if in_degrees else 1e-3
            assert measure(dataset, key) == pytest.approx(expected, rel=tolerance, abs=1e-15), key
        for variable in dataset.data_vars.values():
            assert variable.dtype == np.float64
            assert variable.dims in [("time", "cell"), ("cell",), ("time",), ("month", "cell")]
            assert variable.attrs["source_name"]
            if variable.name in VARIABLES:
                assert variable.attrs["units"] == VARIABLES[variable.name].units


def test_depth_average_matches_pyteltools(shared):
    folder = shared / "data" / "selafin3d"
    ours = open_dataset(folder / "f3d_piledepon.slf")
    theirs = open_dataset(folder / "f3d_piledepon_vertical_mean_withBH.slf")
    for name in ("depth", "velocity_x", "velocity_y", "velocity"):
        np.testing.assert_allclose(ours[name].values, theirs[name].values, atol=1e-5)
    np.testing.assert_array_equal(ours["face_nodes"], theirs["face_nodes"])
