import shutil

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from pyogrio import raw

from fishbmi_adapters import InputError, InputWarning
from fishbmi_adapters.formats.gis import read_points, read_polygons
from fishbmi_adapters.opening import open_dataset

# Two tributaries, 500 m and 300 m long, and the 1000 m below their confluence.
FORK = [[(-300, 400), (0, 0)], [(300, 0), (0, 0)], [(0, 0), (0, -600), (400, -600)]]
UTM = "EPSG:32617"


@pytest.fixture
def write(tmp_path):
    def write(shapes, crs=UTM, name="rivers.gpkg", layer="rivers", **fields):
        shapes = [
            shapely.LineString(np.add(shape, (500_000, 4_000_000)))
            if isinstance(shape, list)
            else shape
            for shape in shapes
        ]
        columns = [
            np.array(v, dtype=object if isinstance(v[0], str) else None) for v in fields.values()
        ]
        kind = shapes[-1].geom_type if len({s.geom_type for s in shapes}) == 1 else "Unknown"
        path = tmp_path / name
        raw.write(
            path,
            shapely.to_wkb(shapes),
            columns,
            list(fields),
            layer=layer,
            geometry_type=kind,
            crs=crs,
            driver="OpenFileGDB" if name.endswith(".gdb") else None,
        )
        return path

    return write


def assert_fork(network):
    assert network.to_node.values[:2].tolist() == [network.from_node.values[2]] * 2


@pytest.mark.filterwarnings("error::fishbmi_adapters.InputWarning")
@pytest.mark.parametrize("name", ["rivers.gpkg", "rivers.shp", "rivers.geojson"])
def test_plain_lines_join_at_their_ends(write, name):
    network = open_dataset(write(FORK, name=name, width_ft=[10, 20, 30]))
    assert_fork(network)
    assert network.cell_id.values.tolist() == [1, 2, 3]
    assert_allclose(network.length, [500, 300, 1000])
    assert_allclose(network.width, [3.048, 6.096, 9.144])
    assert_allclose([network.x[2], network.y[2]], [500_000, 3_999_500])
    assert network.vertex_count.values.tolist() == [2, 2, 3]


@pytest.mark.parametrize(
    ("crs", "line", "metres"),
    [
        ("EPSG:4326", [(10, 0), (11, 0)], 6378137 * np.pi / 180),
        ("EPSG:2264", [(2e6, 7e5), (2e6, 701000)], 304.8),
        # Web Mercator doubles lengths at 60 degrees north.
        ("EPSG:3857", [(0, 8399738), (2000, 8399738)], 1002.5),
    ],
)
def test_true_lengths(write, crs, line, metres):
    assert_allclose(open_dataset(write([shapely.LineString(line)], crs)).length, metres, rtol=1e-4)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_degrees_without_a_system_are_refused(write):
    with pytest.raises(InputError, match="look like degrees"):
        open_dataset(write([shapely.LineString([(-79, 36), (-79.01, 36)])], None, "rivers.shp"))


def test_snapping(write):
    path = write([FORK[0], [(300, 0), (4, 0)], FORK[2]])
    with pytest.warns(InputWarning, match="2 separate rivers.*line 2 ends on or within"):
        open_dataset(path)
    assert_fork(open_dataset(path, snap=5))


def test_snapping_keeps_short_reaches(write):
    network = open_dataset(write([[(0, 0), (99, 0)], [(99, 0), (99.2, 0)], [(99.2, 0), (99.4, 0)]]))
    assert network.sizes["node"] == 4


def test_a_confluence_in_the_middle_of_a_line(write):
    with pytest.warns(InputWarning, match="split that line"):
        open_dataset(write([[(0, 500), (0, -500)], FORK[1]]))


def test_lines_drawn_upstream(write):
    path = write([line[::-1] for line in FORK])
    with pytest.warns(InputWarning, match="drawn upstream"):
        open_dataset(path)
    assert_fork(open_dataset(path, reverse=True))


def test_ids_overrule_the_drawing(write):
    drawn = [FORK[0][::-1], FORK[1], FORK[2][::-1]]
    fields = {"HYRIV_ID": [5, 6, 7], "NEXT_DOWN": [7, 7, 0], "LENGTH_KM": [1.0, 2, 3]}
    network = open_dataset(write(drawn, **fields))
    assert_fork(network)
    assert_allclose(network.length, [1000, 2000, 3000])
    assert_allclose(network.vertex_x - 500_000, [-300, 0, 300, 0, 0, 0, 400])


def test_a_length_field_needs_its_unit(write):
    path = write(FORK, length=[1.0, 2, 3])
    with pytest.warns(InputWarning, match="length_units"):
        assert_allclose(open_dataset(path).length, [500, 300, 1000])
    assert_allclose(open_dataset(path, length_units="km").length, [1000, 2000, 3000])


def test_a_line_in_several_parts(write):
    lines = [np.add(line, (500_000, 4_000_000)) for line in FORK]
    shapes = [shapely.MultiLineString(lines[:2]), shapely.MultiLineString(lines[2:])]
    with pytest.warns(InputWarning, match="line 8 has several parts"):
        network = open_dataset(write(shapes, id=[8, 9]))
    assert network.cell_id.values.tolist() == ["8_1", "8_2", "9"]
    assert_fork(network)


def test_nextgen_links_pass_through_a_nexus(write):
    write(FORK, layer="flowpaths", id=["wb-1", "wb-2", "wb-3"], toid=["nex-3", "nex-3", "tnx-9"])
    points = [shapely.Point(0, 0)] * 2
    assert_fork(
        open_dataset(write(points, layer="nexus", id=["nex-3", "tnx-9"], toid=["wb-3", "wb-0"]))
    )


def test_layers(write):
    write(FORK, layer="a")
    path = write(FORK[:1], layer="b")
    with pytest.raises(InputError, match=r"layers a, b\. .*`layer`"):
        open_dataset(path)
    assert open_dataset(path, layer="B").sizes["cell"] == 1
    with pytest.raises(InputError, match="holds lines, but polygons are needed"):
        read_polygons(path, layer="a")


def test_polygons(write):
    path = write([shapely.box(0, 0, 2, 2), shapely.box(2, 0, 3, 1)], d50_mm=[20, 2], bed=["a", "b"])
    shapes, frame, crs = read_polygons(path)
    assert (shapely.area(shapes).tolist(), frame["bed"].tolist(), crs) == ([4, 1], ["a", "b"], UTM)
    dataset = open_dataset(path)
    assert dataset.attrs["grid"] == "polygons"
    assert shapely.equals(dataset.geometry.values, shapes).all()
    assert_allclose(dataset.grain_size, [0.02, 0.002])


def test_points_from_a_layer_or_a_table(write, tmp_path):
    (tmp_path / "dams.csv").write_text("name;Lon;Lat;upstream\nMill;-79,5;36,25;0,5\n")
    layer = write([shapely.Point(-79.5, 36.25)], "EPSG:4269", upstream=[0.5])
    for path, stated in ((tmp_path / "dams.csv", "EPSG:4326"), (layer, "EPSG:4269")):
        points, frame, crs = read_points(path)
        assert shapely.get_coordinates(points).tolist() == [[-79.5, 36.25]]
        assert (frame["upstream"].tolist(), crs) == ([0.5], stated)


def test_a_damaged_file(tmp_path):
    (tmp_path / "rivers.shp").write_bytes(b"\x00\x00\x27\x0a" + bytes(50))
    with pytest.raises(InputError, match=r"\.shx and \.dbf"):
        open_dataset(tmp_path / "rivers.shp")


def test_real_lines_alone_give_the_published_network(shared, write):
    published = open_dataset(shared / "data/network/new_hope_nc.gpkg")
    xy = np.column_stack([published.vertex_x, published.vertex_y])
    lines = shapely.linestrings(xy, indices=np.repeat(np.arange(746), published.vertex_count))
    drawn = open_dataset(write(list(lines), "EPSG:4326"))
    np.testing.assert_array_equal(drawn.from_node, published.from_node)
    np.testing.assert_array_equal(drawn.to_node, published.to_node)
    assert_allclose(drawn.length.sum(), published.length.sum(), rtol=1e-3)


def test_a_field_of_dates(write):
    surveyed = np.array(["2020-01-01"] * 3, dtype="datetime64[D]")
    assert_fork(open_dataset(write(FORK, surveyed=surveyed)))


@pytest.mark.parametrize("name", ["a.shp", "deep/down/a.shp", "deep/a.gpkg", "NHD.gdb"])
def test_zipped_layers(write, tmp_path, name):
    (tmp_path / "packed" / name).parent.mkdir(parents=True)
    write(FORK, name=f"packed/{name}")
    assert_fork(
        open_dataset(shutil.make_archive(tmp_path / "my rivers", "zip", tmp_path / "packed"))
    )


def test_an_archive_of_several_sources_is_refused(write, tmp_path):
    (tmp_path / "packed").mkdir()
    for name in "ab":
        write(FORK, name=f"packed/{name}.gpkg")
    with pytest.raises(InputError, match=r"a\.gpkg, b\.gpkg\. Unpack it"):
        open_dataset(shutil.make_archive(tmp_path / "rivers", "zip", tmp_path / "packed"))


def test_nhdplus_hr_keeps_links_and_flows_in_tables_of_their_own(write):
    ids = 10_000_200_000_000.0 + np.arange(4)
    path = write([*FORK, [(900, 0), (950, 0)]], layer="NHDFlowline", NHDPlusID=ids)
    tables = {
        "NHDPlusFlowlineVAA": {"FromNode": [3, 2, 1], "ToNode": [4, 3, 3], "DivDASqKm": [9, 4, 5]},
        "NHDPlusEROMMA": {"QEMA": [30, 20, 10], "VEMA": [-9998, 2, 1]},
    }
    for layer, fields in tables.items():
        columns = [ids[2::-1].copy(), *(np.array(v, dtype=float) for v in fields.values())]
        raw.write(path, None, columns, ["NHDPlusID", *fields], layer=layer)
    with pytest.warns(InputWarning, match="1 flowlines are not in the NHDPlus network"):
        network = open_dataset(path)
    assert_fork(network)
    assert network.cell_id.values.tolist() == ids[:3].tolist()
    assert_allclose(network.drainage_area, [5, 4, 9])
    assert_allclose(network.discharge / 0.3048**3, [10, 20, 30])
    assert_allclose(network.velocity / 0.3048, [1, 2, np.nan])


@pytest.mark.filterwarnings("error::fishbmi_adapters.InputWarning")
def test_nextgen_flowpaths_without_their_nexus_layer(write):
    path = write(FORK, id=["wb-1", "wb-2", "wb-3"], toid=["nex-3", "nex-3", "tnx-9"])
    assert_fork(open_dataset(path))


def test_a_mistyped_link_is_warned_of(write):
    with pytest.warns(InputWarning, match="feature 2: no reach has this id"):
        open_dataset(write(FORK, id=[1, 2, 3], downstream_id=[3, 33, 0]))
