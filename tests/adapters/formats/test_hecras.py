import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from adapters.hydraulic_files import TRIANGLES, X, Y, dates
from fishbmi_adapters import InputError, InputWarning, open_dataset

SERIES = "Results/Unsteady/Output/Output Blocks/Base Output/Unsteady Time Series"
NORMALS = np.array([[0, -1, 4], [1, 0, 3], [-0.6, 0.8, 5], [0, 1, 4], [-1, 0, 3]])


def write_plan(path, system="US Customary", areas=("reach",)):
    """Two triangles and a ghost cell, in a uniform flow of (3, -4)."""
    with h5py.File(path, "w") as file:
        file.attrs["Units System"] = np.bytes_(system)
        file[f"{SERIES}/Time Date Stamp"] = [b"31Dec2017 23:00:00", b"31DEC2017 24:00:00"]
        for name in areas:
            area = file.create_group(f"Geometry/2D Flow Areas/{name}")
            area["FacePoints Coordinate"] = np.column_stack([X, Y])
            area["Cells FacePoint Indexes"] = [*TRIANGLES, [0, 1, -1]]
            area["Cells Minimum Elevation"] = [100, 103, np.nan]
            area["Cells Surface Area"] = [6, 6.5, 0]
            area["Faces Cell Indexes"] = [[0, 2], [0, 2], [0, 1], [1, 2], [2, 1]]
            area["Faces NormalUnitVector and Length"] = NORMALS
            results = file.create_group(f"{SERIES}/2D Flow Areas/{name}")
            results["Water Surface"] = [[102, 103, 0], [110, 108, 0]]
            results["Face Velocity"] = [NORMALS[:, :2] @ [3, -4]] * 2
    return path


@pytest.mark.parametrize(("system", "metres"), [("US Customary", 0.3048), ("SI Units", 1)])
def test_plan_in_either_unit_system(tmp_path, system, metres):
    with open_dataset(write_plan(tmp_path / "a.p01.hdf", system)) as dataset:
        assert_allclose(dataset["depth"] / metres, [[2, 0], [10, 5]])
        assert_allclose(dataset["velocity_x"] / metres, 3)
        assert_allclose(dataset["velocity"] / metres, 5)
        assert_allclose(dataset["cell_area"] / metres**2, [6, 6.5])
        assert_allclose(dataset["node_x"] / metres, X)
        assert_array_equal(dataset["time"], dates("2017-12-31T23", "2018-01-01"))


def test_several_flow_areas(tmp_path):
    path = write_plan(tmp_path / "a.p01.hdf", areas=("lower", "upper"))
    with pytest.warns(InputWarning, match="not linked"), open_dataset(path) as dataset:
        assert_array_equal(dataset["cell_pairs"], [[0, 1], [2, 3]])
        assert_array_equal(dataset["face_nodes"][2:], TRIANGLES + 4)
    with open_dataset(path, area="upper") as dataset:
        assert dataset.sizes["cell"] == 2
    with pytest.raises(InputError, match="Did you mean 'upper'"):
        open_dataset(path, area="uper")


def test_run_that_stopped_early(tmp_path):
    path = write_plan(tmp_path / "a.p01.hdf", "SI Units")
    with h5py.File(path, "r+") as file:
        file[f"{SERIES}/Time Date Stamp"][1] = b""
    with pytest.warns(InputWarning, match="stopped early"), open_dataset(path) as dataset:
        assert_array_equal(dataset["depth"], [[2, 0]])


def test_1d_plan_and_cut_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="no HEC-RAS 2D flow area"):
        open_dataset(write_plan(tmp_path / "a.p01.hdf", areas=()))
    path = write_plan(tmp_path / "b.p01.hdf")
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="cut short"):
        open_dataset(path)


@pytest.mark.parametrize("name", ["Muncie2DOnly_SI.p01.hdf", "ras505_temp.p01.hdf"])
def test_real_velocities_agree_with_perots_reconstruction(shared, name):
    """His method sums each face's outflow times its distance from the centre, over the area."""
    path = shared / "data" / "hecras" / name
    with h5py.File(path) as file:
        ((area, results),) = file[f"{SERIES}/2D Flow Areas"].items()
        mesh = {k: v[:] for k, v in file[f"Geometry/2D Flow Areas/{area}"].items() if v.shape}
        flow = results["Face Velocity"][-1] * mesh["Faces NormalUnitVector and Length"][:, 2]
    middles = mesh["FacePoints Coordinate"][mesh["Faces FacePoint Indexes"]].mean(axis=1)
    centres, real = mesh["Cells Center Coordinate"], np.isfinite(mesh["Cells Minimum Elevation"])
    summed = np.zeros(centres.shape)
    for cells, outward in zip(mesh["Faces Cell Indexes"].T, (1, -1), strict=True):
        np.add.at(summed, cells, outward * flow[:, None] * (middles - centres[cells]))
    expected = summed[real] / mesh["Cells Surface Area"][real, None]
    with open_dataset(path) as dataset:
        ours = np.column_stack([dataset[f"velocity_{axis}"][-1] for axis in "xy"])
    # The two methods are equal only on regular cells.
    assert np.linalg.norm(ours - expected) < 0.1 * np.linalg.norm(expected)
