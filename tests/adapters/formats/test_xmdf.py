"""XMDF results with their meshes, and BASEMENT's."""

import h5py
import numpy as np
import pytest

from adapters.hydraulic_files import TRIANGLES, X, Y, dates
from fishbmi_adapters import InputError, InputWarning, open_dataset

# A square of 100 and a triangle of 50, with a line between them and the cards out of order.
MESH = """MESH2D
E3T 3 2 7 3 1
E2L 2 2 3 1
E4Q 1 1 2 3 4 1
ND 7 20 0 5
ND 1 0 0 1
ND 2 10 0 2
ND 3 10 10 3
ND 4 0 10 4
"""
SRH_MESH = """SRHGEOM 30
GridUnit "Feet"
Elem 1 1 2 3 4
Elem 2 2 5 3
Node 1 0 0 1
Node 2 10 0 2
Node 3 10 10 3
Node 4 0 10 4
Node 5 20 0 5
"""


def opened(folder, datasets, mesh=MESH, attrs=None, **options):
    """`datasets` maps a path to values by (time, place), or to a mapping of its arrays."""
    with h5py.File(folder / "run.h5", "w") as file:
        file["File Type"], file["File Version"] = np.array([b"Xmdf"]), [2.1]
        for path, arrays in datasets.items():
            arrays = arrays if isinstance(arrays, dict) else {"Values": arrays}
            group = file.create_group(path)
            group.update({"Times": np.arange(len(arrays["Values"])) / 2} | arrays)
            group.attrs.update({"TimeUnits": np.array([b"Hours"])} | (attrs or {}))
    (folder / "mesh.txt").write_text(mesh)
    return open_dataset(folder / "run.h5", **({"geometry": folder / "mesh.txt"} | options))


def test_a_mesh_alone(shared):
    mesh = open_dataset(shared / "data" / "field" / "regular_grid.2dm")
    assert (mesh.sizes["cell"], mesh.sizes["face"], mesh["cell_area"].sum()) == (1976, 1875, 7500)


def test_tuflow_on_nodes_with_maxima_and_dry_elements(tmp_path):
    depth = {"Values": [[1, 2, 3, 4, 5]] * 2, "Active": [[1, 1], [255, 0]]}
    datasets = {
        "run/Maximums/Depth": [[9] * 5],
        "run/Temporal/Depth": depth,
        "run/Temporal/Vector Velocity": [[[3, 4]] * 5] * 2,
    }
    with pytest.warns(InputWarning, match="gives no unit for"):
        water = opened(tmp_path, datasets, attrs={"Reftime": 2451545.0})
    np.testing.assert_array_equal(water["depth"], [[1, 2, 3, 4, 5], [1, 2, 3, 4, 0]])
    np.testing.assert_array_equal(water["velocity"], 5)
    np.testing.assert_array_equal(water["x"], [0, 10, 10, 0, 20])
    np.testing.assert_array_equal(water["time"], dates("2000-01-01T12:00", "2000-01-01T12:30"))
    water.close()
    in_feet = opened(tmp_path, datasets, length_units="ft")
    assert in_feet["cell_area"].sum() == pytest.approx(150 * 0.3048**2)
    assert (in_feet["depth"][0, 0], in_feet["velocity"][0, 0]) == pytest.approx((0.3048, 1.524))


def test_a_maximum_is_not_the_depth(tmp_path):
    water = opened(tmp_path, {"run/Maximums/Depth": [[9] * 5]})
    assert "depth" not in water
    assert '{depth: "Maximums/Depth"}' in water.attrs["hint_depth"]


@pytest.mark.parametrize(("mesh", "lines"), [(SRH_MESH, []), (MESH, []), (MESH, [7])])
def test_srh_2d_on_faces_in_feet(tmp_path, mesh, lines):
    datasets = {
        "Water_Depth_ft": [[10, *lines, -999]],
        "Vel_Mag_ft_p_s": [[1, *lines, -999]],
        "Water_Elev_ft": [[99, *lines, -999]],
    }
    water = opened(tmp_path, datasets, mesh).isel(time=0)
    np.testing.assert_allclose(water["depth"], [3.048, 0])
    np.testing.assert_allclose(water["velocity"], [0.3048, 0])
    np.testing.assert_allclose(water["cell_area"], np.array([100, 50]) * 0.3048**2)


def test_a_level_alone_is_measured_from_the_meshs_bed(tmp_path):
    with pytest.warns(InputWarning, match="minus the mesh's z"):
        water = opened(tmp_path, {"Water_Elev_m": [[3, 3, 3, 3, -999]]})
    np.testing.assert_array_equal(water["depth"], [[2, 1, 0, 0, 0]])


RUNS = {f"Datasets/{run}/Water_Depth_m": [[n] * 5] for n, run in enumerate(["low", "high"])}


def test_one_of_several_runs_is_chosen(tmp_path):
    np.testing.assert_array_equal(opened(tmp_path, RUNS, group="high")["depth"], 1)


@pytest.mark.parametrize(
    ("datasets", "keys", "message"),
    [
        (RUNS, {}, 'Choose one run, as in `group: "Datasets/high"`'),
        (RUNS, {"group": "mid"}, "no group 'mid'"),
        ({"Depth": [[1] * 4]}, {}, "has 4 values, but the mesh has 5 nodes and 2 faces"),
        ({"Depth": [[1] * 5]}, {"geometry": None}, "holds no mesh"),
        ({"Depth": [[1] * 5]}, {"mesh": MESH[:-12]}, "use node 4, which it lacks"),
        ({"Depth": [[1] * 5]}, {"mesh": MESH[:-9]}, "line 9 is not a whole ND card"),
        ({"Depth": [[1] * 5] * 2}, {"attrs": {"TimeUnits": "None"}}, "time_units: hours"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(tmp_path, datasets, keys, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, datasets, **keys)


@pytest.mark.parametrize("moving_bed", [False, True])
def test_basement_stores_a_level_and_a_discharge_per_width(tmp_path, moving_bed):
    with h5py.File(tmp_path / "results.h5", "w") as file:
        file["NodesAll/Coordnts"], file["CellsAll/Topology"] = np.c_[X, Y], TRIANGLES
        for step in range(2):
            name = f"RESULTS/CellsAll/HydState/{step:07}"
            file[name] = [[3.0, 6, 8], [2, 1e-9, 0]]
            file[name].attrs["t"] = [60.0 * step]
            if moving_bed:
                file[name.replace("HydState", "BottomEl")] = [[2.0 - step], [2]]
        if not moving_bed:
            file["CellsAll/BottomEl"] = [[1.0], [2]]
    last = open_dataset(tmp_path / "results.h5").isel(time=-1)
    assert last["time"] == np.timedelta64(1, "m")
    np.testing.assert_array_equal(last["depth"], [2, 0])
    np.testing.assert_array_equal(last["velocity"], [5, 0])
