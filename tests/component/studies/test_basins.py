import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from builders import DOMAINS, command, config, constant, coupled, series, simulate, write_config
from fishbmi.space.basins import basin_of_reach, shared_out

THREE = {"synthetic": {"reaches": 31, "basins": 3, "seed": 2}}
STOCK = {"action": "stock", "species": "trout", "dates": "2001-06-01"}


def test_a_synthetic_network_has_the_basins_asked_for():
    cells = simulate(config(THREE)).cells
    basin = basin_of_reach(cells)
    assert np.bincount(basin).tolist() == [11, 10, 10]
    assert cells["x"][basin == 0].max() < cells["x"][basin == 1].min()


def test_shares_are_even_and_keep_basins_whole():
    basin = np.repeat([0, 1, 2, 3], [2, 5, 1, 2])
    assert [basin[share].tolist() for share in shared_out(basin, 2)] == [[1] * 5, [0, 0, 2, 3, 3]]


def test_a_split_run_equals_one_process(tmp_path, capsys):
    barriers = [{"reach": reach, "upstream": 0.3, "downstream": 0.8} for reach in (2, 12, 14)]
    habitat = {"curves": {"temperature": {"x": [0, 20], "y": [0, 1], "statistic": "annual_mean"}}}
    settings = config(
        THREE | {"barriers": barriers, "outlet": 12},
        [
            series(tmp_path, step="MS", temperature=10 + 8 * np.sin(np.arange(38))),
            constant(width=np.linspace(3, 9, 31)),
        ],
        trout={"immigration": 50, "range": "5 km", "habitat": habitat},
        time={"step": "1 month", "spin_up": "1 year"},
        changes=[{"variable": "depth", "set": 0, "reaches": [3, 30], "months": [8]}],
        management=[
            STOCK | {"number": 500, "reaches": [23, 25]},
            STOCK | {"density": 10},
            STOCK | {"action": "harvest", "fraction": 0.4, "patches": [0, 15]},
        ],
        output={"also": ["overall_index", "abundance_by_age", "temperature", "total_density"]},
    )
    path, results, printed = write_config(tmp_path, settings), [], []
    for workers in (1, 2):
        result = tmp_path / "out" / "result.nc"
        code, out, err = command(capsys, "run", path, "-o", result, "--workers", workers)
        assert code == 0, err
        results.append(xr.load_dataset(result))
        printed.append(out)
    whole, split = results
    assert printed[0] == printed[1]
    assert whole.attrs == split.attrs
    assert list(whole.variables) == list(split.variables)
    assert whole.immigrants[-1] > 0
    for name, variable in whole.variables.items():
        if variable.dtype.kind == "f":
            assert_allclose(split[name], variable, rtol=1e-12, err_msg=name)
        else:
            assert split[name].variable.equals(variable)
    assert [file.name for file in result.parent.iterdir()] == ["result.nc"]


@pytest.mark.parametrize("start", [{"initial_patches": [0, 3]}, {"initial_reaches": [2]}])
def test_starting_places_are_those_of_the_whole_network(tmp_path, capsys, start):
    path, results = write_config(tmp_path, config(THREE, trout=start)), []
    for workers in (1, 2):
        result = tmp_path / "result.nc"
        code, _, err = command(capsys, "run", path, "-o", result, "--workers", workers)
        assert code == 0, err
        results.append(xr.load_dataset(result))
    whole, split = results
    assert_allclose(split.abundance, whole.abundance, rtol=1e-12)
    assert split.attrs == whole.attrs


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (config(), "one basin"),
        (config(DOMAINS["raster"]), "this is a raster"),
        (config(THREE, [coupled(temperature=5)]), "no host can set the coupled temperature"),
        (config(THREE, management=[STOCK | {"number": 9}]), "shared among several basins"),
        ("marys-river", "only metacommunity and habitat runs can be split"),
    ],
)
def test_what_would_not_be_equal_is_refused(tmp_path, capsys, settings, message):
    path = settings if isinstance(settings, str) else write_config(tmp_path, settings)
    code, _, err = command(capsys, "run", path, "-o", tmp_path / "result.nc", "--workers", 2)
    assert code != 0
    assert message in err
    assert not list(tmp_path.glob("result*"))


def test_a_split_run_does_not_pretend_to_resume_a_checkpoint(capsys):
    code, _, err = command(capsys, "run", "hyco-creek", "--workers", 2, "--resume")
    assert code != 0
    assert "leave out --resume" in err
