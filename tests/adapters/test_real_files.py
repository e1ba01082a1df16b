"""Every public sample and small case, against values decoded by other readers."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from fishbmi_adapters import InputError, open_dataset
from fishbmi_adapters.variables import VARIABLES

SHARED = Path(__file__).resolve().parents[3] / "shared"
# Without the samples, one placeholder lets the `shared` fixture skip or fail.
SAMPLES = {
    f"{folder}/{name}": facts
    for folder in ("data", "data/field", "cases/inputs")
    if SHARED.is_dir()
    for name, facts in json.loads((SHARED / folder / "expected.json").read_text()).items()
} or {"none": {}}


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
        case ["outlets"]:
            nodes = dataset["from_node"].values, dataset["to_node"].values
            links = coo_matrix((np.ones(nodes[0].size), nodes), shape=(np.max(nodes) + 1,) * 2)
            return connected_components(links, directed=False)[0]
        case [name, "max"]:
            return np.nanmax(dataset[name].isel(time=-1).values)
        case [name, "mean"]:
            return np.nanmean(dataset[name].values)
    raise KeyError(key)


@pytest.mark.filterwarnings("ignore::fishbmi_adapters.InputWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_sample_matches_other_readers(shared, name):
    path, facts = shared / name, dict(SAMPLES[name])
    facts.pop("why", None)
    options = dict(facts.pop("options", {}))
    options |= {key: path.parent / options[key] for key in options.keys() & {"geometry"}}
    if "refused" in facts:
        with pytest.raises(InputError, match=facts["refused"]):
            open_dataset(path, **options)
        return
    with open_dataset(path, **options) as dataset:
        assert not set(facts.pop("absent", ())) & set(dataset.variables)
        if "first_time" in facts:
            assert dataset["time"].values[0] == np.datetime64(facts.pop("first_time"))
        for key, expected in facts.items():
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
