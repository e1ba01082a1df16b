import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishbmi
from builders import DOMAINS, WARM_IS_GOOD, chain, config, constant, simulate
from fishbmi import InputError, InputWarning
from fishbmi.config import load_config
from fishbmi.results.outputs import Snapshot
from fishbmi.simulation import Simulation

CLOSED = {"birth_rate": 0, "death_rate": 0}
ONE_SUBSTEP = {"end": "2001-01-02T22:30:00", "step": "0.0625 month"}
SEEDS = [1, 2, 3]


def exchange(domain, temperature, trout, **keys):
    run = config(domain, [constant(temperature=temperature)], model={"kind": "exchange"}, **keys)
    return run | {"species": {"trout": {"habitat": WARM_IS_GOOD, **trout}}}


def three_reaches(domain, **keys):
    """HP of 0.2, 0.8 and 0.5 with 100, 200 and 300 fish, after one step."""
    run = exchange(domain, [4, 16, 10], CLOSED | {"initial_density": 1000}, time=ONE_SUBSTEP)
    run["forcing"].append(constant(width=[10, 20, 30]))
    return fishbmi.run(run | keys).abundance[-1, 0]


def test_the_worked_step():
    assert_allclose(three_reaches(chain(3)), [95.71429, 211.87499, 292.41072], atol=5e-6)


def test_movers_by_area_follow_preference_times_area():
    model = {"kind": "exchange", "movers": "by_area"}
    # The middle reach's 2.5 leavers choose by 0.2 * 1 and 0.5 * 3. The last is larger than the
    # middle one, so only 2 in 3 of its 9.375 find room.
    expected = [100 - 5 + 2.5 * 2 / 17, 200 - 2.5 + 5 + 6.25, 300 - 6.25 + 2.5 * 15 / 17]
    assert_allclose(three_reaches(chain(3), model=model), expected, atol=1e-4)


def test_a_tiny_reach_is_crowded_with_a_warning_unless_movers_go_by_area():
    domain = chain(3)
    domain["grid"]["length"] = [1000, 1, 1000]
    run = exchange(domain, 10, CLOSED)
    with pytest.warns(InputWarning, match="1000 times its neighbour's water.*by_area"):
        assert fishbmi.run(run).density[-1, 0, 1] > 100 * 100
    run["model"]["movers"] = "by_area"
    result = fishbmi.run(run)
    assert result.density[-1].max() < 2.01 * 100
    assert "movers" not in result.attrs["warnings"]


def test_fish_that_a_barrier_stops_stay():
    weir = {"barriers": [{"reach": 2, "upstream": 0.1, "downstream": 1}]}
    assert three_reaches(chain(3) | weir)[0] == pytest.approx(100 - 0.1 * 5 + 2.5 * 2 / 7)


@pytest.mark.parametrize("step", ["1 year", "1 month", "0.0625 month"])
@pytest.mark.parametrize("capacity", [{"patch_capacity": 500}, {"capacity": 5000}])
def test_a_year_of_deaths_births_and_maturing(step, capacity):
    trout = {"birth_rate": 0.3, "death_rate": 0.08, "initial_number": 200, **capacity}
    output = {"also": "abundance_by_age", "every": "1 year"}
    time = {"start": "2000-12-01", "end": "2002-12-01", "step": step}
    result = fishbmi.run(exchange(chain(1), 10, trout, time=time, output=output))
    young, adults = 0, 200
    for found in result.abundance_by_age[1:, 0, :, 0]:
        adults = adults * (1 - 0.08 / 16) ** (4 * 16) + young
        young = 500 * (1 - (1 - 0.3 * adults / 500 / 16) ** (8 * 16))
        assert_allclose(found, [young, adults], rtol=1e-10)


def test_a_capacity_per_patch_on_a_mesh_is_pointed_out():
    with pytest.warns(InputWarning, match="patch_length decides how many fish"):
        simulate(exchange(DOMAINS["mesh"], 10, {}))


def test_young_do_not_overshoot_a_small_capacity():
    trout = {"patch_capacity": 1, "initial_number": 1e6}
    run = exchange(chain(1), 10, trout, time={"step": "1 month"})
    young = fishbmi.run(run | {"output": {"also": "abundance_by_age"}}).abundance_by_age[:, 0, 0]
    assert (young.min(), young.max()) == (0, 1)


def test_rates_are_drawn_each_month_over_their_range():
    trout = {"birth_rate": 0, "death_rate": [0.05, 0.15], "initial_number": 1}
    run = exchange(chain(1), 10, trout, time={"step": "1 month", "end": "2011-01-01"})
    run["model"] |= {"winter_months": list(range(1, 13)), "substep": 1}
    fish = fishbmi.run(run).total_abundance.values.ravel()
    assert_allclose(np.quantile(1 - fish[1:] / fish[:-1], [0, 0.5, 1]), [0.05, 0.1, 0.15], rtol=0.1)


def test_each_stage_seeks_its_own_habitat():
    cold = {"curves": {"temperature": {"x": [0, 20], "y": [1, 0]}}}
    stages = {"adult": {"habitat": cold}, "young": {"habitat": WARM_IS_GOOD}}
    trout = CLOSED | {"habitat": None, "stages": stages, "initial_density": [100, 100]}
    run = exchange(chain(2), [0, 20], trout, time={"end": "2001-02-01"})
    by_age = fishbmi.run(run | {"output": {"also": "abundance_by_age"}}).abundance_by_age[-1, 0]
    left = 10 * (1 - 1 / 16) ** 16
    assert_allclose(by_age, [[left, 20 - left], [20 - left, left]], rtol=1e-5)


@settings(max_examples=12)
@given(
    st.sampled_from(list(DOMAINS)), st.integers(0, 1000), st.sampled_from(["equally", "by_area"])
)
def test_migration_conserves_fish(grid, seed, movers):
    cells = {"network": 9, "mesh": 24, "node mesh": 21, "raster": 15}[grid]
    temperature = np.random.default_rng(seed).choice([0, 5, 12, 20], cells)
    run = exchange(DOMAINS[grid], temperature, CLOSED)
    run["model"]["movers"] = movers
    result = fishbmi.run(run)
    assert_allclose(result.total_abundance, result.total_abundance[0].item(), rtol=1e-12)
    assert result.abundance.min() >= 0


@pytest.fixture(scope="module", params=SEEDS)
def hudson(request):
    overrides = {"seed": request.param, "output.variables": ["abundance"]}
    return fishbmi.run(load_config("hudson-estuary", overrides=overrides).resolved()).abundance


def test_the_species_sort_themselves_along_the_estuary(hudson):
    august = hudson.sel(time="2030-08-01")
    flounder, silverside, minnow, bass = (august / august.sum("patch")).values
    region = np.arange(1, 13)
    assert flounder[0] > 0.5
    assert silverside @ region > flounder @ region + 0.5
    assert silverside[4:].sum() == 0  # regions 5 to 12 are fresh
    assert minnow[:4].sum() == 0
    assert bass.min() > 0.01


def test_numbers_fall_each_winter_and_recover_each_summer(hudson):
    by_month = hudson.sum("patch").values[-121:-1].reshape(10, 12, 4)  # from 1 December
    assert (by_month.argmin(axis=1) == 4).all()  # the end of winter
    assert (by_month[:, 4] < 0.9 * by_month[:, 0]).all()
    assert (by_month[1:, 0] > 1.1 * by_month[:-1, 4]).all()


def test_without_chance_the_seasonal_cycle_repeats():
    run = load_config("hudson-estuary", overrides={"output.variables": "abundance"}).resolved()
    for species in run["species"].values():
        species |= {key: np.mean(species[key]) for key in ("birth_rate", "death_rate")}
    fish = fishbmi.run(run).abundance.sum("patch")
    assert_allclose(fish[-12:], fish[-24:-12], rtol=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_signs_of_changes_of_50_percent(seed):
    base = load_config("hudson-estuary", overrides={"seed": seed, "time.end": "2003-12-01"})
    base = base.resolved()
    silverside = base["species"]["Atlantic silverside"]

    def fish(key, factor):
        changed = silverside | {key: np.multiply(silverside[key], factor).tolist()}
        with Simulation(load_config(base | {"species": {"silverside": changed}})) as simulation:
            simulation.advance_to(simulation.clock.end)
            return Snapshot(simulation)["total_abundance"].item()

    usual = fish("birth_rate", 1)
    assert fish("patch_capacity", 0.5) < usual < fish("patch_capacity", 1.5)
    assert fish("birth_rate", 0.5) < usual < fish("birth_rate", 1.5)
    assert fish("death_rate", 0.5) > usual > fish("death_rate", 1.5)


def test_the_presets_hold_the_papers_indices(shared):
    text = (shared / "papers/singkran-bain-abundance-exchange.txt").read_text("utf-8")
    rows = re.findall(r"^[^\t\n]+((?:\t\d\.\d\d){8})$", text, flags=re.MULTILINE)
    printed = np.array([row.split() for row in rows], dtype=float)
    species = load_config("hudson-estuary").species.values()
    habitats = [habitat for one in species for habitat in one.habitats.values()]
    ours = [[y for curve in habitat.curves.values() for y in curve.y] for habitat in habitats]
    assert_allclose(np.transpose(ours), np.where(printed > 1, printed - 1, printed))
    assert habitats[0].curves["salinity"].x == [0, 1, 3.95, 6.95]


@pytest.mark.parametrize(
    ("trout", "message"),
    [
        ({"birth_rate": [0.4, 0.2]}, "birth_rate: needs one number, or .low, high."),
        ({"death_rate": 8}, "death_rate"),
        ({"initial_number": 1, "initial_density": 1}, "give either it or 'initial_density'"),
    ],
)
def test_refusals(trout, message):
    with pytest.raises(InputError, match=message):
        simulate(exchange(chain(1), 10, trout))
