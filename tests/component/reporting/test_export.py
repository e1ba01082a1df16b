import csv

import netCDF4
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely
import xarray as xr
import xugrid
from numpy.testing import assert_allclose, assert_array_equal
from ugrid_checks.check import check_dataset

import fishbmi
from builders import DOMAINS, config, constant, raster
from fishbmi import InputError, InputWarning
from fishbmi.reporting.export import export, table
from made_results import AWKWARD, command, half_dry, named, run, study
from subjects import KINDS, fish

TEXT_IDS = {
    "grid": {
        "type": "network",
        "id": ["=A1", "Bäch", "007"],
        "downstream_id": [None, "=A1", "Bäch"],
        "length": [100, 200, 300],
    }
}


def is_ugrid(path):
    with xugrid.open_dataset(path) as opened:
        assert len(opened.grids) == 1
    return check_dataset(str(path), print_summary=False).logger.N_FAILURES == 0


def features(path):
    info, _, geometry, values = pyogrio.raw.read(path, layer=0)
    return info, geometry, dict(zip(info["fields"], values, strict=True))


@pytest.mark.parametrize("domain", [*DOMAINS, "text ids"])
def test_a_mesh_layer_has_a_variable_for_each_species(tmp_path, domain):
    domain = DOMAINS.get(domain, TEXT_IDS)
    domain = domain | {"crs": "EPSG:32610"} if "patch_length" in domain else domain
    result = run(tmp_path, named(["northward trout", "Äsche"], domain=domain))
    export(result, layer := tmp_path / "layer.nc")
    assert is_ugrid(layer)
    whole, split = xr.load_dataset(result), xr.load_dataset(layer)
    assert_array_equal(split.density_asche, whole.density.sel(species="Äsche"))
    assert_array_equal(split.time, whole.time)
    assert split.density_asche.attrs["units"] == "ha-1"
    if "cell_id" in whole:
        assert_array_equal(split.cell_id, whole.cell_id)
    with netCDF4.Dataset(layer) as file:  # what MDAL asks
        variables = file.variables.values()
        assert all(v.ndim <= 2 and v.dtype is not str for v in variables)
        names = [v.long_name for v in variables if "location" in v.ncattrs()]
        assert len(set(names)) == len(names)
        assert "density, Northward trout" in names
        if "crs" in domain:
            node_x = file[file["mesh"].node_coordinates.split()[0]]
            assert pyproj.CRS(file[node_x.grid_mapping].wkt).to_epsg() == 32610


@pytest.mark.parametrize("kind", KINDS)
def test_every_models_result_and_export_are_ugrid(tmp_path, kind):
    result = run(tmp_path, fish(kind, "mesh").but(time={"end": "2001-03-01"}).settings)
    export(result, tmp_path / "layer.nc")
    assert is_ugrid(result)
    assert is_ugrid(tmp_path / "layer.nc")


@pytest.mark.parametrize(
    ("kind", "column"),
    [("compare", "density_colder_trout"), ("ensemble", "density_quantile_95_trout")],
)
def test_studies_through_time_are_split_too(tmp_path, kind, column):
    export(result := study(tmp_path, kind), layer := tmp_path / "layer.nc")
    whole = xr.load_dataset(result)
    last = whole.get("density_quantile", whole.density)[-1, :, 0]
    assert_array_equal(xr.load_dataset(layer)[column], last)
    assert is_ugrid(result)
    assert is_ugrid(layer)


@pytest.mark.parametrize("kind", ["barriers", "sensitivity", "calibration"])
def test_table_studies_are_ugrid_and_go_to_csv(tmp_path, kind):
    result = study(tmp_path, kind)
    name = {"barriers": "gain", "sensitivity": "change", "calibration": "observed"}[kind]
    export(result, tmp_path / "table.csv")
    written = pd.read_csv(tmp_path / "table.csv").filter(regex=f"^{name} ").iloc[:, 0]
    assert_allclose(written, xr.load_dataset(result)[name].values.ravel())
    assert is_ugrid(result)
    with pytest.raises(InputError, match="no places to map"):
        export(result, tmp_path / "table.gpkg")


def test_a_geopackage_has_the_cells_shapes_at_one_time(tmp_path):
    result = run(tmp_path, half_dry(tmp_path, crs="EPSG:32610"))
    path = tmp_path / "cells.gpkg"
    assert export(result, path, time="2001") == "8 features at 2001-01-01"
    info, geometry, fields = features(path)
    shapes = shapely.from_wkb(geometry)
    assert info["crs"] == "EPSG:32610"
    assert_allclose(shapely.area(shapes), 50)
    left = shapely.get_x(shapely.centroid(shapes)) < 20
    assert_allclose(fields["suitability_trout"], np.where(left, 0.25, 0.75))
    assert "patch_abundance_trout" in fields
    export(result, path)
    assert_array_equal(features(path)[2]["wet"], ~left)


def test_a_real_network_keeps_its_lines_and_ids(tmp_path, shared):
    source = shared / "data/network/new_hope_nc.gpkg"
    settings = config({"path": source}, time={"end": "2002-01-01"})
    export(run(tmp_path, settings), path := tmp_path / "reaches.gpkg")
    (info, ours, fields), (_, theirs, columns) = features(path), features(source)
    assert_array_equal(fields["cell_id"], columns["COMID"])
    assert pyproj.CRS(info["crs"]).is_geographic
    apart = shapely.hausdorff_distance(shapely.from_wkb(ours), shapely.from_wkb(theirs))
    assert_allclose(apart, 0, atol=1e-9)


def test_a_diagram_is_not_passed_off_as_a_map(tmp_path):
    result = run(tmp_path, config(TEXT_IDS))
    with pytest.warns(InputWarning, match="Join it by cell_id"):
        export(result, path := tmp_path / "reaches.gpkg")
    _, geometry, fields = features(path)
    assert geometry is None
    assert list(fields["cell_id"]) == TEXT_IDS["grid"]["id"]


def test_csv_holds_every_record_and_no_formula(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "_BLOCK_VALUES", 130)  # three records at a time
    result = run(tmp_path, named(AWKWARD, domain=TEXT_IDS))
    export(result, cells := tmp_path / "cells.csv")
    export(result, totals := tmp_path / "totals.csv", ["total_abundance", "usable_area"], "2001")
    frame = pd.read_csv(cells)
    assert list(frame.columns[:2]) == ["time", "cell_id"]
    assert list(frame["cell_id"][:3]) == ["'=A1", "Bäch", "007"]
    density = xr.load_dataset(result).density.sel(species="=1+1").values.ravel()
    assert_allclose(frame["density, =1+1 (ha-1)"], density, rtol=1e-14)
    rows = list(csv.reader(totals.read_text("utf-8-sig").splitlines()))
    assert rows[0] == ["time", "species", "total_abundance (count)", "usable_area (m2)"]
    assert rows[2][:2] == ["2001-01-01", "'=1+1"]
    assert_allclose(np.array(rows[2][2:], float), [36, 3000])  # 0.6 ha, 60 per ha, half usable


def test_codes_become_words(tmp_path):
    curves = {"temperature": {"x": [0, 20], "y": [0, 1]}, "depth": {"x": [0, 10], "y": [0, 1]}}
    result = run(
        tmp_path, config(forcing=[constant(depth=1)], trout={"habitat": {"curves": curves}})
    )
    export(result, tmp_path / "cells.csv", ["limiting_factor"])
    assert set(pd.read_csv(tmp_path / "cells.csv")["limiting_factor, trout"]) == {"depth"}


def test_nothing_is_lost_on_bad_input(tmp_path, capsys):
    result = run(tmp_path, half_dry(tmp_path))
    (tmp_path / "link.nc").symlink_to(result)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for target, options, message in [
        ("result.nc", [], "is an input"),
        ("link.nc", [], "is an input"),
        ("flow.nc", [], "is an input"),
        ("cells.shp", [], "end the name in .gpkg"),
        ("cells.csv", ["--variable", "densty"], "Did you mean 'density'"),
        ("cells.csv", ["--variable", "density", "--variable", "wetted_area"], "two files"),
        ("cells.csv", ["--time", "1999"], "no record at 1999"),
        ("cells.csv", ["--time", "200"], "several records"),
    ]:
        assert command("export", result, "-o", tmp_path / target, *options) == 1
        assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_geopackage_that_lost_its_index_to_a_full_disk_is_not_kept(tmp_path):
    resource = pytest.importorskip("resource")
    result = run(tmp_path, config(raster(40, 40), time={"end": "2002-01-01"}))
    with pytest.warns(InputWarning):
        export(result, target := tmp_path / "cells.gpkg")
    earlier, limits = target.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(earlier) - 20_000, limits[1]))
    try:
        with pytest.warns(InputWarning), pytest.raises(InputError, match="cannot be written"):
            export(result, target)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert target.read_bytes() == earlier


def test_an_unfinished_run_is_not_exported_in_silence(tmp_path):
    model = fishbmi.FishBmi()
    model.initialize(config(output={"path": tmp_path / "result.nc"}))
    model.finalize()
    with pytest.warns(InputWarning, match="unfinished run: stopped at 2001-01-01"):
        export(tmp_path / "result.nc", tmp_path / "cells.csv")


def test_an_interrupted_export_leaves_the_earlier_file(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    result = run(tmp_path, config())
    (earlier := tmp_path / "cells.csv").write_text("earlier")
    monkeypatch.setattr(table, "append_rows", interrupt)
    with pytest.raises(KeyboardInterrupt):
        export(result, earlier)
    assert earlier.read_text() == "earlier"
    assert set(tmp_path.iterdir()) == {result, earlier}
