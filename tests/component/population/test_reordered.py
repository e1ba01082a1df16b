"""A model on reordered reaches, against the same model in the file's order."""

from pathlib import Path
from types import FunctionType

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose, assert_array_equal

from builders import DAY, TEMPERATURE, config, constant, coupled, simulate, value
from fishbmi import FishBmi, InputError
from fishbmi.config import load_config
from fishbmi.config.overlay import merge
from fishbmi.population.model import PopulationModel
from fishbmi.population.reordered import Reordered
from fishbmi.results.outputs import Snapshot, outputs_of
from fishbmi.simulation import Simulation
from fishbmi.simulation.share import cut_shares
from fishbmi.space import river_order
from fishbmi.space.basins import basin_of_reach, shared_out
from fishbmi.space.synthetic import SyntheticSettings, synthetic_network

COUNT = 240
DENSITY = "fish__count-per-area_density"
LIFE_CYCLE = yaml.safe_load((Path(__file__).parents[2] / "kinds" / "life_cycle.yaml").read_text())
KINDS = pytest.mark.parametrize("kind", ["metacommunity", "life_cycle"])


@pytest.fixture(autouse=True)
def near(monkeypatch):
    """Count a few dozen reaches as far, so that a small network is reordered."""
    monkeypatch.setenv("FISHBMI_BACKEND", "numba")
    monkeypatch.setattr(river_order, "FAR", 25)


def in_file_order(build, settings):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(river_order, "FAR", COUNT)
        return build(settings)


def network(order):
    grown = synthetic_network(SyntheticSettings(reaches=COUNT, basins=3, reach_length=200))
    ids, below = (grown[end].values[order].tolist() for end in ("from_node", "to_node"))
    grid = {"id": ids, "downstream_id": [None if to >= COUNT else to for to in below]}
    return {"grid": {"type": "network", "length": grown.length.values[order], **grid}}


def scattered(kind, *forcing):
    """Three basins, of which the last is in river order, with all that names a place."""
    random = np.random.default_rng(0)
    order = np.append(random.permutation(160), np.arange(160, COUNT))
    barriers = [{"reach": reach, "upstream": 0.3, "downstream": 0.8} for reach in (0, 4, 90)]
    action = {"species": "trout", "dates": "2001-06-01", "yearly": True}
    settings = config(
        network(order) | {"barriers": barriers, "outlet": 80},
        [constant(width=random.uniform(3, 9, COUNT), temperature=random.uniform(8, 16, COUNT))],
        time={"step": "1 month", "end": "2003-01-01"},
        changes=[{"variable": "depth", "set": 0, "reaches": [3, 30, 200], "months": [8]}],
        management=[
            action | {"action": "stock", "density": 500, "reaches": [7, 100]},
            action | {"action": "harvest", "fraction": 0.5, "patches": [1, 2, 50]},
        ],
    )
    settings["forcing"] += forcing
    if kind == "life_cycle":
        return merge(settings | {"species": {}}, LIFE_CYCLE)
    own = {"immigration": 50, "range": "2 patches", "initial_patches": list(range(0, COUNT, 3))}
    model = {"movers": "by_area", "capacity_per": "usable_area"}
    return merge(settings, {"species": {"trout": own}, "model": model})


def started(settings):
    model = FishBmi()
    model.initialize(settings)
    return model


def test_neighbours_end_up_close_and_a_good_order_is_kept():
    patches = simulate(scattered("metacommunity")).patches
    order = river_order.river_order(patches)
    assert sorted(order) == list(range(COUNT))
    assert order[-80:].tolist() == list(range(160, COUNT))
    links = river_order.OrderedReaches(patches, order).links
    assert np.median(abs(links.origin - links.destination)) <= 2
    assert river_order.river_order(simulate(config(network(np.arange(COUNT)))).patches) is None


@KINDS
def test_every_output_and_stored_array_is_in_the_files_order(kind):
    runs = simulate(scattered(kind)), in_file_order(simulate, scattered(kind))
    assert [isinstance(run.model, Reordered) for run in runs] == [True, False]
    for run in runs:
        run.advance_to(700 * DAY)
    found, expected = ({n: Snapshot(run)[n] for n in outputs_of(run)} for run in runs)
    assert expected["abundance"].std() > 0
    stored, as_before = (run.state_to_store() for run in runs)
    assert stored.keys() == as_before.keys()
    del as_before["random"]
    for name, values in (expected | as_before).items():
        assert_allclose((found | stored)[name], values, rtol=1e-9, atol=1e-9, err_msg=name)
    assert runs[0].warnings == runs[1].warnings


@KINDS
def test_a_checkpoint_opens_in_either_order_and_a_failed_call_changes_nothing(kind, tmp_path):
    settings = scattered(kind, coupled(temperature=12))
    first, same, other = started(settings), started(settings), in_file_order(started, settings)
    first.set_value(TEMPERATURE, np.linspace(8, 16, COUNT))
    first.update_until(320)
    first.save_checkpoint(tmp_path / "state.nc")
    first.set_value(TEMPERATURE, np.nan)
    with pytest.raises(InputError):
        first.update_until(400)
    first.set_value(TEMPERATURE, np.linspace(8, 16, COUNT))
    for model in (same, other):
        model.load_checkpoint(tmp_path / "state.nc")
    for model in (first, same, other):
        model.update_until(600)
    assert_array_equal(value(same, DENSITY), value(first, DENSITY))
    assert_allclose(value(other, DENSITY), value(first, DENSITY), rtol=1e-9)


@KINDS
def test_a_share_has_the_digits_of_the_whole(kind):
    loaded = load_config(scattered(kind))
    whole = Simulation(loaded)
    whole.advance_to(500 * DAY)
    reaches = shared_out(basin_of_reach(whole.cells), 3)
    for own, share in zip(reaches, cut_shares(loaded, whole.forcing, reaches), strict=True):
        part = Simulation(loaded, share=share)
        part.advance_to(500 * DAY)
        assert_array_equal(part.population().numbers(), whole.population().numbers()[:, own])


def test_an_unknown_starting_place_is_still_refused():
    for key in ("initial_patches", "initial_reaches"):
        settings = config(scattered("metacommunity")["domain"], trout={key: [COUNT]})
        with pytest.raises(InputError, match=key):
            simulate(settings)


def test_every_method_of_a_model_is_passed_on():
    methods = {
        n for n, v in vars(PopulationModel).items() if isinstance(v, FunctionType | property)
    }
    assert methods <= vars(Reordered).keys()
