import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from numpy.testing import assert_allclose, assert_array_equal

from builders import DOMAINS, command, config, constant, coupled, series, simulate, write_config
from fishbmi.cli.terminal import rounded
from fishbmi.simulation.share import cut_shares
from fishbmi.space.basins import basin_of_reach, shared_out

THREE = {"synthetic": {"reaches": 31, "basins": 3, "seed": 2}}
YEAR_BY_MONTHS = {"start": "2001-01-01", "end": "2002-01-01", "step": "1 month"}
STOCK = {"action": "stock", "species": "trout", "dates": "2001-06-01"}


def test_a_synthetic_network_has_the_basins_asked_for():
    cells = simulate(config(THREE)).cells
    basin = basin_of_reach(cells)
    assert np.bincount(basin).tolist() == [11, 10, 10]
    assert cells["x"][basin == 0].max() < cells["x"][basin == 1].min()


def test_shares_are_even_and_keep_basins_whole():
    basin = np.repeat([0, 1, 2, 3], [2, 5, 1, 2])
    assert [basin[share].tolist() for share in shared_out(basin, 2)] == [[1] * 5, [0, 0, 2, 3, 3]]


@pytest.fixture
def both(tmp_path, capsys):
    """Run some settings whole and split, require the same of both, and return the result."""

    def run(settings, *how):
        path, results, printed = write_config(tmp_path, settings), [], []
        for options in ((), how or ("--shares", 3)):
            result = tmp_path / "out" / "result.nc"
            code, out, err = command(capsys, "run", path, "-o", result, *options)
            assert code == 0, err
            results.append(xr.load_dataset(result))
            results[-1].attrs.pop("history", None)
            printed.append((out, sorted(err.splitlines())))
        whole, split = results
        assert printed[0] == printed[1]
        for result in results:
            result.attrs["warnings"] = sorted(result.attrs["warnings"].splitlines())
        assert whole.attrs == split.attrs
        assert list(whole.variables) == list(split.variables)
        for name, variable in whole.variables.items():
            is_sum = variable.dtype.kind == "f" and not {"cell", "patch"} & {*variable.dims}
            if is_sum and name.removeprefix("total_") not in {*whole.variables} - {name}:
                rounding = 1e-15 * float(abs(variable).max())  # some are differences of sums
                assert_allclose(split[name], variable, rtol=1e-12, atol=rounding, err_msg=name)
            else:
                assert_array_equal(split[name], variable, err_msg=name)
        assert [file.name for file in (tmp_path / "out").iterdir()] == ["result.nc"]
        return whole

    return run


def test_a_split_run_equals_one_process(tmp_path, both):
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
    settings["output"]["also"].append("adults")
    assert both(settings, "--workers", 2).immigrants[-1] > 0


@pytest.mark.parametrize("start", [{"initial_patches": [0, 13]}, {"initial_reaches": [2]}])
def test_starting_places_are_those_of_the_whole_network(both, start):
    assert both(config(THREE, trout=start)).total_abundance[-1] > 0


def life_cycle(forcing=(), **keys):
    own = yaml.safe_load((Path(__file__).parents[2] / "kinds/life_cycle.yaml").read_text())
    base = config(THREE, [constant(temperature=np.linspace(7, 16, 31)), *forcing], **keys)
    return base | {"model": own["model"], "species": own["species"], "time": YEAR_BY_MONTHS}


def test_a_split_life_cycle_equals_one_process(both):
    settings = life_cycle([constant(width=np.geomspace(1, 30, 31))])
    settings["domain"] = THREE | {"barriers": [{"reach": 13, "upstream": 0.2, "downstream": 1}]}
    assert both(settings).total_adults[-1] > 1000


def test_a_sea_run_species_is_summed_up_by_its_spawners(tmp_path, both, capsys):
    settings = life_cycle([constant(temperature=11)])
    settings["species"] = {"coho": {"preset": "us-coho-salmon"}}
    spawners = float(both(settings).spawners[-1].sum())
    out = command(capsys, "run", tmp_path / "config.yaml", "-o", tmp_path / "again.nc")[1]
    assert spawners > 1
    assert "spawners at end" in out
    assert f" {rounded(spawners)} " in out


def test_each_share_takes_from_files_what_the_whole_network_would(tmp_path, both):
    random, cells = np.random.default_rng(0), simulate(config(THREE)).cells
    x, y = cells.centres
    order = random.permutation(31)  # so that no share is one block of the file
    below = np.where(cells["to_node"] < 31, cells["to_node"] + 1, 0)
    reaches = pd.DataFrame({"id": cells["cell_id"], "downstream_id": below, "x": x, "y": y})
    reaches = reaches.assign(length=cells["length"], width=random.uniform(2, 9, 31), discharge=1.0)
    reaches.loc[11:20, "width"] = np.nan  # a whole basin, which only its neighbours can fill
    reaches.iloc[order].to_csv(tmp_path / "reaches.csv", index=False)
    dates = pd.date_range("2001-01-01", periods=4, freq="YS")
    depth = ("time", "feature_id"), random.uniform(0, 1, (4, 20)), {"units": "m"}
    by_id = xr.Dataset({"depth": depth}, {"time": dates, "feature_id": np.arange(25, 5, -1)})
    by_id.to_netcdf(tmp_path / "depth.nc")
    stations = [
        {"date": date, "site": f"s{n}", "x": x[n], "y": y[n], "temperature": random.uniform(5, 15)}
        for n in (5, 28)
        for date in dates
    ]
    pd.DataFrame(stations).to_csv(tmp_path / "stations.csv", index=False)
    settings = config({"path": "reaches.csv", "gaps": {"width": "nearest"}})
    settings["forcing"] = [
        constant(depth=1),
        {"adapter": "file", "path": "depth.nc", "uncovered": "earlier"},
        {"adapter": "file", "path": "stations.csv"},
    ]
    warmer = {"variable": "temperature", "add": 3, "downstream": True, "fade": "5 km"}
    settings["changes"] = [warmer | {"reaches": [9], "months": [6, 7]}]
    settings["output"] = {"also": ["temperature", "depth", "width"]}
    whole = both(settings)
    assert np.unique(whole.temperature[0]).size == 2
    assert np.unique(whole.depth[0]).size == 21


def test_a_share_holds_its_own_reaches_alone():
    sizes = []
    for basins in (2, 16):
        settings = config({"synthetic": {"reaches": 500 * basins, "basins": basins}})
        whole = simulate(settings)
        reaches = shared_out(basin_of_reach(whole.cells), basins)
        sizes.append(len(pickle.dumps(next(cut_shares(whole.config, whole.forcing, reaches)))))
    assert sizes[1] < 1.05 * sizes[0]


@pytest.mark.parametrize("make", [partial(config, THREE), life_cycle])
@pytest.mark.parametrize("dry", [11, 31])
def test_no_warning_is_true_only_of_a_share(both, make, dry):
    depth = constant(depth=(np.arange(31) >= dry) * 1.0)
    settings = make([depth], management=[STOCK | {"density": 10}])
    warnings = " ".join(both(settings).attrs["warnings"])
    assert (
        ("starts with no fish" in warnings) == ("no fish were stocked" in warnings) == (dry == 31)
    )


@pytest.mark.parametrize("dry", [11, 31])
def test_a_species_is_lost_only_if_every_share_loses_it(both, dry):
    drought = {"variable": "depth", "set": 0, "start": "2001-03-01"}
    settings = life_cycle(changes=[drought | {"reaches": list(range(1, dry + 1))}])
    settings["species"]["trout"]["initial_density"] = [100, 50, 20]
    whole = both(settings)
    assert ("less than one fish" in " ".join(whole.attrs["warnings"])) == (dry == 31)


def test_a_warning_counts_the_cells_of_the_whole_network(both):
    habitat = {"curves": {"temperature": {"x": [0, 20], "y": [0, 1], "valid": [0, 20]}}}
    settings = config(THREE, [constant(temperature=np.arange(5, 36))], {"habitat": habitat})
    assert "15 of 31 wet cells" in " ".join(both(settings).attrs["warnings"])


def test_water_that_cannot_be_split_is_run_whole(tmp_path, capsys):
    ramp = {"variable": "depth", "ramp_down": "1 m/d"}
    path = write_config(tmp_path, config(THREE, changes=[ramp]))
    code, _, err = command(capsys, "run", path, "-o", tmp_path / "result.nc", "--shares", 2)
    assert code == 0
    assert "so the run is not split" in err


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


def test_withdrawals_that_flow_downstream_are_the_same_in_shares(both):
    water = [{"adapter": "constant", "monthly": {"discharge": [1] * 11 + [9]}}]
    water += [{"adapter": "hydro_tool", "province": "piedmont", "discharge": "given"}]
    taken = {"variable": "discharge", "add": -0.5, "downstream": True, "reaches": [6, 17]}
    settings = config(THREE, water, time=YEAR_BY_MONTHS | {"spin_up": "1 year"})
    assert not both(settings | {"changes": [taken]})["abundance"].equals(
        both(settings)["abundance"]
    )
