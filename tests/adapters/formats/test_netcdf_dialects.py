"""Each model's own way of storing a mesh, a depth and a velocity."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from adapters.hydraulic_files import (
    TRIANGLES,
    X,
    Y,
    dates,
    hours,
    ugrid,
    write_netcdf,
    write_selafin,
)
from fishbmi_adapters import InputError, InputWarning, open_dataset

pytestmark = pytest.mark.filterwarnings("error::fishbmi_adapters.InputWarning")


def test_adcirc_gives_no_level_on_dry_nodes(tmp_path):
    dry = {"_FillValue": -99999.0}
    variables = hours(0) | {
        "x": ("node", X),
        "y": ("node", Y),
        "element": ("nele nvertex", TRIANGLES + 1),
        "depth": ("node", [5.0, 1, -2, 0]),
        "zeta": ("time node", [[0.5, -0.5, -99999, 1]], dry),
        "u-vel": ("time node", [[3.0, 3, -99999, 3]], dry),
        "v-vel": ("time node", [[4.0, 4, -99999, 4]], dry),
    }
    dataset = open_dataset(write_netcdf(tmp_path / "fort.63.nc", variables))
    assert_array_equal(dataset["depth"], [[5.5, 0.5, 0, 1]])
    assert_array_equal(dataset["velocity"], [[5, 5, 0, 5]])
    del variables["zeta"]
    dataset = open_dataset(write_netcdf(tmp_path / "fort.64.nc", variables))
    assert "depth" not in dataset
    assert "no water level" in dataset.attrs["hint_depth"]


def test_schism_with_vectors_and_levels(tmp_path):
    node = "nSCHISM_hgrid_node"
    topology = {
        "cf_role": "mesh_topology",
        "node_coordinates": "hx hy",
        "face_node_connectivity": "faces",
    }
    variables = hours(0) | {
        "SCHISM_hgrid": ("", 0, topology),
        "hx": (node, X),
        "hy": (node, Y),
        "faces": ("face corner", TRIANGLES + 1, {"start_index": 1}),
        "depth": (node, [3.0] * 4),
        "elev": (f"time {node}", [[1.0] * 4]),
        "wetdry_node": (f"time {node}", [[0, 0, 0, 1]]),
        "dahv": (f"time {node} two", [[[3.0, 4]] * 4]),
        "zcor": (f"time {node} level", [[[np.nan, -3, -2, 1]] * 4]),
        "temp": (f"time {node} level", [[[np.nan, 10, 12, 20]] * 4]),
    }
    dataset = open_dataset(write_netcdf(tmp_path / "schout.nc", variables))
    assert_array_equal(dataset["depth"], [[4, 4, 4, 0]])
    assert_allclose(dataset["velocity"], 5)
    assert_allclose(dataset["temperature"], 14.75)  # (11 * 1 m + 16 * 3 m) / 4 m


def test_fvcom_joins_nodes_and_faces_and_weights_layers(tmp_path):
    stamp = np.frombuffer(b"2001-01-01T01:00:00.000000", "S1")
    variables = hours(1.004) | {
        "Times": ("time DateStrLen", [stamp]),
        **{name: ("node", np.zeros(4)) for name in ("lon", "lat")},
        "x": ("node", X),
        "y": ("node", Y),
        "nv": ("three nele", TRIANGLES.T + 1),
        "siglay": ("siglay node", np.outer([-0.125, -0.625], np.ones(4))),
        "siglev": ("siglev node", np.outer([0, -0.25, -1], np.ones(4))),
        "h": ("node", [1.0, 2, 3, 8]),
        "zeta": ("time node", [[1.0] * 4]),
        "u": ("time siglay nele", [[[4.0, 4], [0, 0]]]),
        "v": ("time siglay nele", np.zeros((1, 2, 2))),
        "temp": ("time siglay node", [np.outer([20, 12], np.ones(4))]),
    }
    dataset = open_dataset(write_netcdf(tmp_path / "a.nc", variables))
    assert_array_equal(dataset["time"], dates("2001-01-01T01"))
    assert_allclose(dataset["depth"], [[3, 5]])
    assert_allclose(dataset["velocity"], 1)
    assert_allclose(dataset["temperature"], 14)


def test_roms_on_a_rotated_staggered_grid(tmp_path):
    row, column = np.mgrid[:2, :3] * 10.0
    rho = "eta_rho xi_rho"
    variables = {
        "ocean_time": ("ocean_time", [0.0], {"units": "seconds since 2001-01-01"}),
        "x_rho": (rho, 0.8 * column - 0.6 * row),
        "y_rho": (rho, 0.6 * column + 0.8 * row),
        "h": (rho, np.full((2, 3), 30.0)),
        "mask_rho": (rho, [[1, 1, 1], [1, 1, 0]]),
        "zeta": (f"ocean_time {rho}", np.ones((1, 2, 3))),
        "ubar": ("ocean_time eta_u xi_u", [[[1.0, 3], [1, 1e37]]]),
        "vbar": ("ocean_time eta_v xi_v", np.zeros((1, 1, 3))),
        "s_rho": ("s_rho", [-0.75, -0.25]),
        "s_w": ("s_w", [-1, -0.5, 0]),
        "Cs_w": ("s_w", [-1, -0.1, 0]),
        "hc": ("", 10.0),
        "Vtransform": ("", 2),
        "temp": (f"ocean_time s_rho {rho}", [np.multiply.outer([10.0, 20], np.ones((2, 3)))]),
    }
    dataset = open_dataset(write_netcdf(tmp_path / "his.nc", variables))
    assert_allclose(dataset["cell_area"], 100)
    assert_allclose(dataset["depth"], [[31] * 5 + [0]])
    assert_allclose(dataset["velocity"], [[1, 2, 3, 1, 0.5, 0]])  # Nothing crosses the shore.
    assert_allclose(dataset["temperature"], 12)  # The top layer is (10 * 0.5 + 30 * 0.1) / 40.


def test_anuga_with_vertices_stored_per_triangle(tmp_path):
    points, steps = "number_of_points", "number_of_timesteps"
    variables = {
        "time": (steps, [60.0]),
        "x": (points, np.float32(X[TRIANGLES].ravel())),
        "y": (points, np.float32(Y[TRIANGLES].ravel())),
        "volumes": ("number_of_volumes number_of_vertices", [[0, 1, 2], [3, 4, 5]]),
        "elevation": (points, [0.0] * 3 + [1.9999] * 3),
        "stage": (f"{steps} {points}", [[2.0] * 6]),
        "xmomentum": (f"{steps} {points}", [[6.0] * 6]),
        "ymomentum": (f"{steps} {points}", [[8.0] * 6]),
    }
    attrs = {"xllcorner": 500_000.125, "yllcorner": 0.0, "starttime": 978_307_200}
    dataset = open_dataset(write_netcdf(tmp_path / "a.sww", variables, attrs))
    assert_array_equal(np.sort(dataset["node_x"]) - 500_000.125, [0, 0, 4, 4])
    assert_allclose(dataset["velocity"], [[5, 0]])
    assert_array_equal(dataset["time"], dates("2001-01-01T00:01"))


def test_routelink_is_a_network(tmp_path):
    columns = {"link": [5, 6, 7], "to": [7, 7, 0], "Length": [1.0, 2, 3], "TopWdth": [4.0, 5, 6]}
    variables = {name: ("feature_id", values) for name, values in columns.items()}
    dataset = open_dataset(write_netcdf(tmp_path / "RouteLink.nc", variables))
    assert_array_equal(dataset["to_node"][:2], dataset["from_node"][[2, 2]])
    assert_array_equal(dataset["width"], [4, 5, 6])


@pytest.mark.parametrize("names", ["UVH", ("VITESSE U", "VITESSE V", "HAUTEUR D'EAU")])
def test_telemac_takes_its_mesh_from_the_geometry_file(tmp_path, names):
    variables = hours(0, 1, units="hours since 1900-01-01") | {"x": ("node", X), "y": ("node", Y)}
    variables |= {
        name: ("time node", np.full((2, 4), v)) for name, v in zip(names, [3.0, 4, 2], strict=True)
    }
    path = write_netcdf(tmp_path / "a.nc", variables)
    geometry = write_selafin(tmp_path / "geo.slf", {("BOTTOM", "M"): 0})
    with pytest.raises(InputError, match=r"geometry: geo\.slf"):
        open_dataset(path)
    dataset = open_dataset(path, geometry=str(geometry))
    assert_array_equal(dataset["cell_area"], [4, 2, 4, 2])
    assert_array_equal(dataset["depth"] * dataset["velocity"], 10)
    assert_array_equal(dataset["time"], np.array([0, 1], "timedelta64[h]"))
    other = write_netcdf(tmp_path / "b.nc", variables | {"x": ("node", X[::-1] * 2)})
    with pytest.raises(InputError, match="not where those of"):
        open_dataset(other, geometry=geometry)


def test_wasp_by_segment(tmp_path):
    variables = hours(0) | {
        "segment": ("segment", [1, 2]),
        "Hydraulic Depth (ft)": ("time segment", [[10.0, 20]]),
        "Water_Temperature": ("time segment", [[-999.0, 50]], {"units": "degF"}),
    }
    (tmp_path / "segments.csv").write_text("segment,downstream_segment,length_m\n2,,30\n1,2,40\n")
    path = write_netcdf(tmp_path / "a.nc", variables)
    dataset = open_dataset(path, segments=tmp_path / "segments.csv")
    assert dataset.attrs["grid"] == "network"
    assert_array_equal(dataset["length"], [30, 40])
    assert_allclose(dataset["depth"], [[6.096, 3.048]])
    with pytest.warns(InputWarning, match="-999 was read as a gap"):
        assert_allclose(dataset["temperature"], [[10, np.nan]])


def test_delft3d_1d_length_follows_the_branch(shared):
    dataset = open_dataset(shared / "data/dflowfm/dflow1d_map.nc")
    assert dataset["length"].sum() == pytest.approx(1570.8, abs=0.05)


def test_delft3d_1d_mesh_beside_a_2d_one(shared):
    with pytest.warns(InputWarning, match="rings|cross-links"):
        dataset = open_dataset(shared / "data/dflowfm/manzese_1d2d_small_map.nc", mesh="mesh1d")
    assert dataset.attrs["grid"] == "network"
    assert dataset["depth"].attrs["source_name"] == "mesh1d_waterdepth"


def test_water_model_hours_are_one_source(shared):
    with open_dataset(shared / "data/nwm/laura/*.CHRTOUT_DOMAIN1") as dataset:
        peaks = dataset["discharge"].max("cell")
    assert_allclose(peaks[[0, -1]], [86.59019, 86.35044], rtol=1e-6)


def test_adcirc_counts_from_one_though_its_last_node_is_unused(tmp_path):
    variables = {
        "x": ("node", [*X, 50]),
        "y": ("node", [*Y, 50]),
        "element": ("nele nvertex", TRIANGLES + 1),
    }
    dataset = open_dataset(write_netcdf(tmp_path / "a.nc", variables))
    assert_array_equal(dataset["face_nodes"], TRIANGLES)


def test_schism_levels_in_a_file_of_their_own(tmp_path):
    profile = ("time nSCHISM_hgrid_node nSCHISM_vgrid_layers", [[[np.nan, 10, 12, 20]] * 4])
    path = write_netcdf(tmp_path / "temperature_1.nc", hours(0) | {"temperature": profile})
    with pytest.raises(InputError, match=r"geometry: out2d_1\.nc"):
        open_dataset(path)
    mesh = write_netcdf(tmp_path / "out2d_1.nc", ugrid())
    assert "layer: bottom" in open_dataset(path, geometry=mesh).attrs["hint_temperature"]
    assert_allclose(open_dataset(path, geometry=mesh, layer="bottom")["temperature"], 10)
    assert_allclose(open_dataset(path, geometry=mesh, layer="surface")["temperature"], 20)


def test_roms_cut_by_index_and_without_its_interfaces(tmp_path):
    row, column = np.mgrid[:2, :3] * 10.0
    rho = "eta_rho xi_rho"
    variables = hours(0) | {
        "x_rho": (rho, column),
        "y_rho": (rho, row),
        "h": (rho, np.full((2, 3), 30.0)),
        "ubar": ("time eta_u xi_u", [[[1.0, 3, 99]] * 2]),
        "vbar": ("time eta_v xi_v", [[[0.0] * 3, [99] * 3]]),
        "s_rho": ("s_rho", [-0.75, -0.25]),
        "Cs_r": ("s_rho", [-0.35, -0.05]),
        "hc": ("", 10.0),
        "Vtransform": ("", 2),
        "temp": (f"time s_rho {rho}", [np.multiply.outer([10.0, 20], np.ones((2, 3)))]),
    }
    dataset = open_dataset(write_netcdf(tmp_path / "his.nc", variables))
    assert_allclose(dataset["velocity"], [[1, 2, 3] * 2])
    # The levels are at 0.45 and 0.1 of the depth, so the top one stands for 0.275 of it.
    assert_allclose(dataset["temperature"], 12.75)


NAN = np.nan
SIGMA_Z = {
    "standard_name": "ocean_sigma_z_coordinate",
    "formula_terms": "sigma: mesh2d_interface_sigma eta: mesh2d_s1 depth: mesh2d_bldepth "
    "depth_c: mesh2d_sigmazdepth zlev: mesh2d_interface_z",
}
# Four ways to say that the layers from the bed at -3 m to the surface at 1 m are 1, 1 and 2 m.
DELFT3D_LAYERS = {
    "sigma": {
        "mesh2d_layer_sigma": ("layer", [-0.875, -0.625, -0.25]),
        "mesh2d_interface_sigma": ("interface", [-1, -0.75, -0.5, 0]),
    },
    "z": {
        "mesh2d_layer_z": ("layer", [-6, -1.5, -0.5]),
        "mesh2d_interface_z": ("interface", [-10.0, -2, -1, 0]),
    },
    "sigma over z": {
        "mesh2d_layer_z": ("layer", [-6, NAN, NAN]),
        "mesh2d_interface_z": ("interface", [-10, NAN, NAN, NAN]),
        "mesh2d_interface_sigma": ("interface", [NAN, -1, -2 / 3, 0]),
        "mesh2d_interface_sigma_z": ("interface", [-10, -1, -2 / 3, 0], SIGMA_Z),
        "mesh2d_bldepth": ("face", [3.0, 3]),
        "mesh2d_sigmazdepth": ("", 2.0),
    },
    "each cell's own": {
        "mesh2d_flowelem_zcc": ("time face layer", [[[-2.5, -1.5, 0]] * 2]),
        "mesh2d_flowelem_zw": ("time face interface", [[[-3.0, -2, -1, 1]] * 2]),
    },
}


@pytest.mark.parametrize("kind", DELFT3D_LAYERS)
@pytest.mark.parametrize(("layer", "expected"), [("mean", 15.5), ("bottom", 10), ("surface", 20)])
def test_delft3d_layers(tmp_path, kind, layer, expected):
    attrs = {"standard_name": "sea_water_temperature", "units": "degC"}
    water = {
        "mesh2d_s1": ("time face", [[1.0, 1]]),
        "mesh2d_flowelem_bl": ("face", [-3.0, -3]),
        "mesh2d_tem1": ("time face layer", [[[10.0, 12, 20]] * 2], attrs),
    }
    path = write_netcdf(tmp_path / "map.nc", ugrid() | hours(0) | DELFT3D_LAYERS[kind] | water)
    assert_allclose(open_dataset(path, layer=layer)["temperature"], expected)


@pytest.mark.parametrize(("layer", "expected"), [("mean", 1), ("bottom", 1), ("surface", 3)])
def test_delft3d_before_ugrid(tmp_path, layer, expected):
    def speed(name):
        return {"standard_name": f"sea_water_{name}", "units": "m s-1"}

    corners, layered = "nFlowElem corner", "time nFlowElem laydim"
    variables = hours(0) | {
        "FlowElemContour_x": (corners, [[0, 4, 4, 0], [4, 8, 4, NAN]]),
        "FlowElemContour_y": (corners, [[0, 0, 3, 3], [0, 0, 3, NAN]]),
        "LayCoord_cc": ("laydim", [0.25, 0.75], {"standard_name": "ocean_sigma_coordinate"}),
        "waterdepth": ("time nFlowElem", [[1.0, 2]]),
        "ucxa": ("time nFlowElem", [[1.0, 1]], speed("x_velocity")),
        "ucya": ("time nFlowElem", [[0.0, 0]], speed("y_velocity")),
        "ucx": (layered, [[[-1.0, 3]] * 2], speed("x_velocity")),
        "ucy": (layered, np.zeros((1, 2, 2)), speed("y_velocity")),
        "ucmag": (layered, [[[1.0, 3]] * 2], speed("speed")),
    }
    dataset = open_dataset(write_netcdf(tmp_path / "map.nc", variables), layer=layer)
    assert_array_equal(dataset["cell_area"], [12, 6])
    assert dataset.sizes["node"] == 5
    assert_array_equal(dataset["depth"], [[1, 2]])
    assert_allclose(dataset["velocity"], expected)
    assert dataset["velocity_x"][0, 0] == (-1 if layer == "bottom" else expected)


def test_delft3d_class_numbers_are_not_depths(tmp_path):
    attrs = {
        "standard_name": "sea_floor_depth_below_sea_surface",
        "units": "m",
        "flag_values": [1, 2],
        "flag_meanings": "0.000m_to_0.500m above_0.500m",
    }
    classes = {"mesh2d_waterdepth": ("time face", [[1, 2]], attrs)}
    dataset = open_dataset(write_netcdf(tmp_path / "clm.nc", ugrid() | hours(0) | classes))
    assert "depth" not in dataset
    assert "class numbers" in dataset.attrs["hint_depth"]
