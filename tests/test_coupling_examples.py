"""The examples that step the fish beside other models."""

import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import TEMPERATURE, value, write_mesh
from fishbmi.basics.examples import examples


def run_example(name, folder):
    """Run an example's script, check that it ends in a picture, and return its variables."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("OMP_NUM_THREADS", "1")
        variables = runpy.run_path(str(examples()[name] / "run.py"), run_name="__main__")
    plt.close("all")
    assert plt.imread(folder / f"{name}.png").std() > 0.05
    return variables


@pytest.fixture(scope="module")
def flood(tmp_path_factory):
    return run_example("anuga-flood", tmp_path_factory.mktemp("anuga"))


def test_fish_follow_the_flood_onto_the_margins_and_back(flood):
    _, depth, _, density, _ = (np.array(column) for column in zip(*flood["frames"], strict=True))
    fish, margins = density * flood["river"].areas, depth[0] < 0.01
    share = fish[:, margins].sum(axis=1) / fish.sum(axis=1)
    assert share[0] == 0
    assert share[len(share) // 2] > 0.5
    assert share[-1] < 0.05
    assert (density[depth < 0.01] == 0).all()


def test_coupling_live_to_anuga_equals_running_from_a_file(flood, tmp_path):
    river = flood["river"]
    seconds, depth, speed, density, stranded = (
        np.array(c) for c in zip(*flood["frames"], strict=True)
    )
    times = np.datetime64("2001-05-01") + seconds.astype("m8[s]")
    mesh = (*river.get_nodes().T, river.get_triangles())
    settings = flood["fish_config"](river) | {"forcing": [], "output": {"every": "1 min"}}
    del settings["domain"]["grid"]
    settings["domain"]["path"] = write_mesh(
        tmp_path / "flood.nc", *mesh, times, depth=depth, velocity=speed
    )
    result = fishbmi.run(settings)
    assert_array_equal(result.density[:, 0], density)
    assert_array_equal(result.stranded_fish[:, 0], stranded)
    assert_allclose(stranded[-1].sum(), result.losses.sel(cause="stranding")[-1])


def test_fry_strand_on_the_margins_once_the_flood_falls(flood):
    depth, stranded = (np.array([frame[n] for frame in flood["frames"]]) for n in (1, 4))
    assert stranded[40].sum() < 0.01 * stranded[-1].sum()
    assert stranded[-1].sum() > 10
    assert not stranded[-1, (depth >= 0.01).all(axis=0) | (depth < 0.01).all(axis=0)].any()


def test_the_storm_widens_the_habitat_in_landlabs_valley(tmp_path):
    storm = run_example("landlab-storm", tmp_path)
    depth = storm["read"](storm["valley"], "surface_water__depth")
    hectares = np.interp(depth, [0.02, 0.25], [0, 1]).sum() * 100 / 1e4
    assert_allclose(storm["usable"][-1], hectares)
    assert storm["usable"][-1] > 2 * storm["usable"][0]
    assert_array_equal(storm["maps"][-1] > 0, depth > 0.02)


def test_air_temperature_reaches_the_fish_in_pymt(tmp_path):
    pytest.importorskip("pymt.models", reason="pymt is not installed (it is on conda-forge)")
    chain = run_example("pymt-chain", tmp_path)
    days = np.arange("2001-01", "2011-01", dtype="M8[M]").astype("M8[D]")
    air = np.round(10 - 11 * np.cos(np.arange(120) * np.pi / 6), 1)
    assert_allclose(chain["water"], 5 + 0.75 * (air + (days - days[0]).astype(int) / 365))
    alone = fishbmi.FishBmi()
    alone.initialize(Path(chain["fish"].initdir, "pymt_setup.yaml"))
    for water, trout in zip(chain["water"], chain["trout"], strict=True):
        alone.set_value(TEMPERATURE, np.maximum(water + chain["upstream_is_cooler"], 0))
        assert value(alone, "fish~trout__count").sum() == trout
        alone.update()
