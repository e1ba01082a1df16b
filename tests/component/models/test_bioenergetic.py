import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import fishbmi
from builders import DAY, chain, constant, series, simulate
from fishbmi import InputError
from fishbmi.config import load_config
from fishbmi.config.overlay import merge
from fishbmi.models.bioenergetic.food import Food, invertebrate_weights
from fishbmi.models.bioenergetic.rates import TemperatureResponse, solve_power_sum
from fishbmi.results.outputs import Snapshot
from fishbmi_adapters.errors import InputWarning

BY_AGE = ["abundance_by_age", "weight_by_age", "length_by_age", "dry_mass", "mass_budget"]
BURNT = 1 + 17 / 14 * 0.22  # grams lost for each that is respired


def suitability(value):
    return {"curves": {"width": {"x": [0, 1], "y": [value, value]}}}


def fish(grams=10, cohorts=1, **keys):
    """100 fish per hectare that weigh 1e-5 L**3, and neither respire, thin nor spawn."""
    base = {
        "habitat": suitability(1),
        "growth_curve": {"coefficient": 0.0196, "exponent": -0.455},
        "length_weight": {"coefficient": 1e-5, "exponent": 3},
        "respiration": {"coefficient": 0, "exponent": 1},
        "diet": {"electivity": {"benthos": 0}},
        "non_predatory_fraction": 0,
        "spawning_month": 1,
        "initial_density": 100,
    }
    base["growth_curve"] |= {"first_weight": grams, "cohorts": cohorts}
    return {key: value for key, value in (base | keys).items() if value is not None}


def eater(ration, grams=10, **keys):
    """Fish that each want `ration` dry grams a day."""
    return fish(
        grams, feeding={"model": "allometric", "coefficient": ration, "exponent": 0}, **keys
    )


def pond(species, food=None, days=1, water=None, **keys):
    """One hectare at 10 degC."""
    base = {
        "time": {"start": "2001-01-01", "step": "1 day"},
        "domain": chain(1, 1000),
        "forcing": [constant(**{"width": 10, "depth": 1, "temperature": 10} | (water or {}))],
        "model": {"kind": "bioenergetic", "moving_fraction": 0, "food": food or {"benthos": 1000}},
        "species": species,
        "output": {"also": BY_AGE},
    }
    base["time"]["end"] = str(np.datetime64("2001-01-01") + np.timedelta64(days, "D"))
    return merge(base, keys)


def after(config):
    with simulate(config) as simulation:
        simulation.advance_to(simulation.clock.end)
        now = Snapshot(simulation)
        found = {name: now[name] for name in simulation.model.outputs}
        fluxes = simulation.model.coordinates()["flux"]
    grams = 1000 * found["mass_budget"].sum(axis=1)
    return found | dict(zip(fluxes, grams.T, strict=True))


def a15(grams, days):
    return (grams**0.455 + 0.0196 * 0.455 * days) ** (1 / 0.455)


def test_the_temperature_response_has_its_worked_value():
    response = TemperatureResponse(slope=0.1, optimum=18, limit=25)
    assert_allclose(response.factor(np.array([15.0, 25, 30])), [2.359846, 0, 0], rtol=1e-6)
    assert response.factor(np.arange(25.0)).argmax() == 18


@given(st.floats(1e-6, 1e4), st.floats(0, 1e3), st.floats(0.25, 2))
def test_the_power_sum_is_solved(x, scale, power):
    arrays = (np.array([v]) for v in (0.2, scale, power, 0.2 * x + scale * x**power))
    assert_allclose(solve_power_sum(*arrays), x, rtol=1e-9)


def test_counts_become_the_worked_biomass():
    trout = {"preset": "bass-salvelinus-fontinalis", "habitat": suitability(1)}
    for start in ({"initial_density": 1000}, {"initial_biomass": 97.8907}):
        first = fishbmi.run(pond({"trout": trout | start})).isel(time=0)
        assert_allclose([first.biomass.item(), first.density.item()], [97.8907, 1000], rtol=1e-6)
        assert_allclose(first.mean_weight, 97.8907, rtol=1e-6)


@pytest.mark.parametrize("composition", [{}, {"lipid": 0.02, "lipid_exponent": 0.25}])
def test_a_well_fed_cohort_follows_its_curve_and_thins_with_it(composition):
    trout = fish(
        13,
        composition=composition,
        respiration={"coefficient": 0.004, "exponent": 0.8, "slope": 0.07},
        feeding={"model": "growth", "slope": 0.1, "optimum": 18, "limit": 25, "reference": 10},
        non_predatory_fraction=0.5,
        habitat=suitability(0.8),
    )
    end = after(pond({"trout": trout}, days=200))
    assert_allclose(end["mean_weight"], a15(13, 200), rtol=1e-9)
    assert_allclose(end["mean_length"], (a15(13, 200) / 1e-5) ** (1 / 3))
    assert_allclose(end["abundance_by_age"], 100 * (a15(13, 200) / 13) ** (-0.5 * 0.8 / 0.8))


def test_suitability_has_a_floor():
    end = after(pond({"a": fish(habitat=suitability(0), non_predatory_fraction=1)}))
    assert_allclose(end["abundance_by_age"], 100 * (a15(10, 1) / 10) ** (-0.8 / 0.05))


def test_a_day_s_fluxes():
    feeding = {"model": "allometric", "coefficient": 0.01, "exponent": 0.5, "slope": 0.1}
    species = fish(
        16,
        feeding=feeding | {"optimum": 18, "limit": 25},
        respiration={"coefficient": 0.002, "exponent": 0.75, "activity": 2},
        habitat=suitability(0.5),
        multipliers={"feeding": True},
    )
    end = after(pond({"a": species}, water={"temperature": 15}))
    eaten, respired = 100 * 0.5 * 0.04 * 2.359846, 100 * 12 / 32 * 0.9 * 2 * 0.016
    sda = 0.175 * 0.8 * eaten
    expected = [eaten, -0.2 * eaten, -respired, -sda, -(BURNT - 1) * (respired + sda)]
    found = [end[flux][0] for flux in ("feeding", "egestion", "respiration", "sda", "excretion")]
    assert_allclose(found, expected, rtol=1e-6)
    assert_allclose(end["mean_weight"], 16 + sum(expected) / 100 / 0.25, rtol=1e-6)


def test_a_filter_feeder_eats_the_plankton_in_what_it_clears():
    feeding = {"model": "clearance", "coefficient": 3, "exponent": 1}
    species = {"a": fish(feeding=feeding, diet={"electivity": {"zooplankton": 0}})}
    water = {"depth": 2, "zooplankton": "4 g/m2"}  # 2 mg a litre
    end = after(pond(species, {"zooplankton": "forcing", "benthos": 50}, water=water))
    assert_allclose(end["feeding"], 100 * 30 * 0.002)


def test_a_gut_fills_and_empties_as_its_equation_says():
    gut = {"filling_rate": 8, "gut_capacity": 0.2, "gut_exponent": 0}
    species = {"a": fish(feeding={"model": "holling", "coefficient": 1, "exponent": 0.5} | gut)}
    exact = solve_ivp(
        lambda _, y: [8 * (0.2 - y[0]) - max(y[0], 0) ** 0.5, 8 * (0.2 - y[0])],
        (0, 20),
        [0, 0],
        rtol=1e-8,
    ).y[:, -1]
    end = after(pond(species, days=20))
    assert_allclose(end["feeding"], 100 * exact[1], rtol=2e-3)
    assert_allclose(end["egestion"], -100 * 0.2 * (exact[1] - exact[0]), rtol=2e-3)


def test_feeding_and_diet_change_with_age_and_length():
    ration = {"model": "allometric", "exponent": 0}
    species = fish(
        cohorts=2,
        initial_density=[100, 100],
        feeding=[ration | {"coefficient": 0.1}, ration | {"coefficient": 0.3, "from_age": 2}],
        diet=[{"electivity": {"benthos": 0}}, {"from_length": "12 cm", "share": {"periphyton": 1}}],
    )
    budget = after(pond({"a": species}, {"benthos": 99, "periphyton": 99}))["mass_budget"][0]
    assert_allclose(1000 * budget[:, :2], [[10, -2], [30, -18]])


@pytest.mark.parametrize(
    ("diet", "benthos"),
    [
        ({"electivity": {"benthos": 0, "periphyton": 0}}, 0.25),
        ({"electivity": {"benthos": 0.5, "periphyton": -0.5}}, 0.75 / (0.75 + 0.25)),
        ({"share": {"benthos": 0.6, "periphyton": 0.4}}, 0.6),
        ({"share": {"benthos": 0.5}, "electivity": {"periphyton": 0}}, 0.5 / (0.5 + 0.75)),
    ],
)
def test_the_diet_follows_electivities_and_shares(diet, benthos):
    end = after(pond({"a": eater(0.1, diet=diet)}, {"benthos": 10, "periphyton": 30}))
    assert_allclose(end["egestion"], -10 * (0.2 * benthos + 0.6 * (1 - benthos)))


@pytest.mark.parametrize("diet", [{"electivity": {"fish": 0}}, {"share": {"fish": 1}}])
def test_only_prey_of_the_right_length_is_eaten(diet):
    lengths = {"tiny": 49, "small": 80, "large": 160, "huge": 201}  # 50 to 200 mm can be eaten
    prey = {name: eater(0, 1e-5 * length**3) for name, length in lengths.items()}
    end = after(pond({"pike": eater(1, 640, diet=diet, initial_density=1)} | prey))
    assert_allclose(end["predation"], [0, 0, -1 / 9, -8 / 9, 0])
    assert_allclose(end["abundance_by_age"][2], 100 - 1 / 9 / (0.25 * 5.12))


def test_cohorts_of_one_prey_share_by_the_triangle():
    prey = eater(0, 1e-5 * 75**3, cohorts=2)
    weights = np.array([1e-5 * 75**3, a15(1e-5 * 75**3, 365)])
    prey["initial_density"] = (1000 / weights).tolist()  # equal biomass
    pike = eater(1, 640, diet={"electivity": {"prey": 0}}, initial_density=1)
    lost = after(pond({"pike": pike, "prey": prey}))["mass_budget"][1, :, 5]
    triangle = np.array([25 / 50, (200 - (weights[1] / 1e-5) ** (1 / 3)) / 100])
    assert_allclose(-1000 * lost, triangle / triangle.sum())


@pytest.mark.parametrize(
    ("food", "piscivore", "eaten"),
    [("benthos", False, [5, 10]), ("zooplankton", False, [10, 5]), ("benthos", True, [10, 5])],
)
def test_rank_decides_who_gets_scarce_food(food, piscivore, eaten):
    diet = {"electivity": {food: 0}}
    large = {"electivity": {food: 0, "fish": 0}} if piscivore else diet
    species = {"small": eater(0.1, 10, diet=diet), "large": eater(0.1, 20, diet=large)}
    assert_allclose(after(pond(species, {food: "15 g/ha"}))["feeding"], eaten)


def test_hungry_piscivores_switch_to_benthos_and_then_plankton():
    food = {
        "benthos": {"biomass": "4 g/ha", "assimilation": 1},
        "zooplankton": {"biomass": 50, "assimilation": 0.5},
        "periphyton": 50,
    }
    end = after(pond({"pike": eater(0.1, diet={"electivity": {"fish": 0}})}, food))
    assert_allclose([end["feeding"], end["egestion"]], [[10], [-3]])


def test_spawning_turns_weight_into_young_and_ages_the_rest():
    species = eater(
        0,
        cohorts=3,
        initial_density=[100, 50, 20],
        spawning_month=2,
        maturity_length=120,
        young_weight=2,
        habitat=None,
        stages={
            "all": {"habitat": suitability(1), "ages": [1, 2, 3]},
            "redds": {"habitat": suitability(0.4)},
        },
        multipliers={"recruitment": "redds"},
    )
    end = after(pond({"a": species}, days=31))
    spawn = 0.15 * (50 * a15(10, 365) + 20 * a15(10, 730))
    assert_allclose(end["abundance_by_age"].ravel(), [0.4 * spawn / 2, 100, 50])
    assert_allclose(end["weight_by_age"].ravel(), [2, 10, 0.85 * a15(10, 365)])


def test_starving_fish_waste_away_and_die():
    species = {
        "a": fish(respiration={"coefficient": 0.02 / (12 / 32 * 0.9 * BURNT) / 4, "exponent": 1})
    }
    result = fishbmi.run(pond(species, {"benthos": 0}, days=50))
    condition = 0.98 ** np.arange(51)
    assert_allclose(result.abundance[:, 0, 0], 100 * np.clip((condition - 0.4) / 0.3, 0, 1))
    assert np.isnan(result.mean_weight[-1])


@pytest.mark.parametrize("disaster", [{"temperature": [30, 10]}, {"depth": [0, 1]}])
def test_some_fish_flee_lethal_heat_or_a_dry_reach(disaster):
    respiration = {"coefficient": 0, "exponent": 1, "slope": 0.1, "optimum": 20, "limit": 25}
    config = pond({"a": eater(0, respiration=respiration)}, domain=chain(2, 1000), days=2)
    config["model"]["moving_fraction"] = 0.25
    config["changes"] = [
        {"variable": name, "set": values[0], "reaches": 1, "start": "2001-01-02"}
        for name, values in disaster.items()
    ]
    result = fishbmi.run(config)
    assert_allclose(result.abundance[-1, 0], [0, 125])
    assert ("respiration.limit" in result.attrs["warnings"]) == ("temperature" in disaster)


def test_a_stock_of_food_grows_logistically_and_is_grazed():
    dynamics = {
        "weight": "0.25 g",
        "production": {"coefficient": 0.1, "exponent": 0.5},
        "respiration": {"coefficient": 0.05, "exponent": 1},
        "mortality": 0.05,
        "capacity": 20,
    }
    food = {"benthos": {"biomass": 2, "dynamics": dynamics}}
    grown = after(pond({"a": eater(0)}, food, days=10))["food_biomass"]
    assert_allclose(grown, 20 / (1 + 9 * np.exp(-0.1 * 10)))
    grazed = after(pond({"a": eater(10)}, food))["food_biomass"]
    assert_allclose(grazed, 20 / (1 + 19 * np.exp(-0.1)))


def test_the_invertebrates_weights_are_those_of_table_5_3(shared):
    text = (shared / "papers/rashleigh-2004-cvi-watershed-tool.txt").read_text("utf-8")
    rows = text.partition("Average Weight (mg dry weight)\n")[2].splitlines()[:8]
    printed = {row[:3].lower(): float(row.split()[-1]) for row in rows}
    assert {name[:3]: weight for name, weight in invertebrate_weights().items()} == printed


def test_invertebrate_counts_become_biomass():
    food = Food(counts={"diptera": 1000, "ephemeroptera": 200})
    assert food.stated == pytest.approx((29.44 + 69.666) / 100)


def test_a_contaminant_comes_in_by_the_gills_and_with_food():
    rates = {"gill_uptake": 0.2, "gill_loss": 0.03, "metabolism": 0.02}
    config = pond({"a": eater(0)}, days=10, water={"contaminant": "0.003 mg/L"})
    found = after(merge(config, {"model": {"contaminant": rates}}))["tissue_concentration"]
    assert_allclose(found, 0.2 * 3 / 0.05 * (1 - np.exp(-0.5)))

    rates = {"gill_uptake": 0, "gill_loss": 0, "diet_uptake": 0.5, "in_food": {"benthos": 7}}
    config = merge(config, {"model": {"contaminant": rates}, "species": {"a": eater(0.1)}})
    end = after(config)
    assert_allclose(end["tissue_concentration"] * end["mean_weight"], 0.5 * 10 * 0.1 * 7 * 3)


def test_predators_take_up_the_burden_of_their_prey():
    rates = {"gill_uptake": 0, "gill_loss": 0, "diet_uptake": 1, "in_food": {"periphyton": 7}}
    species = {
        "pike": eater(1, 640, diet={"electivity": {"prey": 0}}, initial_density=5),
        "prey": eater(0.01, diet={"electivity": {"periphyton": 0}}),
    }
    config = pond(species, {"periphyton": 99}, 9, {"contaminant": 3}, model={"contaminant": rates})
    end = after(config)
    burden = (end["tissue_concentration"] * end["biomass"] * 1000).ravel()
    assert burden[0] > 0
    assert_allclose(burden.sum(), end["feeding"][1] * 7 * 3)


def test_stocking_and_harvest_go_by_size():
    on_day_one = {"species": "a", "dates": "2001-01-01"}
    management = [
        on_day_one | {"action": "stock", "density": 30, "size": {"length": "15 cm"}},
        on_day_one | {"action": "harvest", "fraction": 0.5, "min_size": {"length": 150}},
    ]
    species = {"a": eater(0, cohorts=3, initial_density=[100, 0, 10])}
    end = fishbmi.run(pond(species, management=management)).isel(time=-1)
    assert_allclose(end.abundance_by_age.values.ravel(), [100, 15, 5])
    assert_allclose([end.weight_by_age[0, 1, 0], end.harvested[0]], [33.75, 20])


def test_the_yearly_figures():
    species = {"a": eater(0.01, cohorts=2, initial_density=[100, 0], habitat=suitability(0.5))}
    config = pond(species, days=365, water={"width": 30}, output={"every": "6 months"})
    result = fishbmi.run(config)
    assert result.annual_biomass[:2].isnull().all()
    end, gain = result.isel(time=-1), 0.01 * 0.8 * (1 - 0.175 * BURNT) / 0.25
    assert_allclose(end.consumption.values, [[0.365, 0]])
    assert_allclose(end.annual_biomass, 0.1 * (10 + gain * 182))
    assert_allclose([end.annual_density, end.annual_suitability], [[100], [0.5]])


def test_a_longer_step_is_taken_day_by_day_with_a_warning():
    config = pond({"a": fish(cohorts=2, spawning_month=2, non_predatory_fraction=1)}, days=45)
    with pytest.warns(InputWarning, match="day by day"):
        coarse = after(merge(config, {"time": {"step": "15 days"}}))
    assert_allclose(coarse["dry_mass"], after(config)["dry_mass"], rtol=1e-12)


def test_food_that_cannot_keep_up_is_pointed_out():
    with pytest.warns(InputWarning, match="benthos: fish eat over 50 times"):
        after(pond({"a": eater(0.01)}, {"benthos": "5 g/ha"}, days=365))


@settings(max_examples=8)
@given(st.integers(0, 2**32 - 1))
def test_the_budget_closes_and_nothing_goes_negative(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    gut = {"filling_rate": 5, "gut_capacity": 0.02, "coefficient": 1, "exponent": 0.67}
    feedings = [{"model": "growth"}, {"model": "holling"} | gut]
    feedings += [{"model": "allometric", "coefficient": 10 ** random.uniform(-2, 0), "exponent": 1}]
    respiration = {"exponent": 0.8, "slope": 0.08, "optimum": 25, "limit": 30}
    species = {
        f"s{n}": fish(
            10 ** random.uniform(-1, 1),
            cohorts=4,
            feeding=feeding,
            respiration=respiration | {"coefficient": 10 ** random.uniform(-3, 0)},
            composition={"lipid": 0.03, "lipid_exponent": 0.1},
            diet={"electivity": {"benthos": 0, "fish": random.uniform(-0.9, 0.9)}},
            non_predatory_fraction=0.7,
            spawning_month=2,
        )
        for n, feeding in enumerate(feedings)
    }
    weather = series(tmp_path_factory.mktemp("water"), temperature=random.uniform(0, 28, 50))
    stock = {"action": "stock", "species": "s1", "dates": "2001-01-20", "density": 30}
    harvest = {"action": "harvest", "species": "s0", "dates": "2001-01-09", "fraction": 0.3}
    config = pond(
        species,
        {"benthos": 10 ** random.uniform(-3, 1)},
        days=45,
        domain=chain(4, 1000),
        model={"moving_fraction": 0.4},
        management=[stock, harvest],
        changes=[
            {
                "variable": "depth",
                "set": 0,
                "reaches": 2,
                "start": "2001-01-10",
                "end": "2001-01-15",
            },
            {"variable": "temperature", "set": 35, "reaches": 3, "start": "2001-01-25"},
        ],
    )
    config["forcing"].append(weather)
    with simulate(config) as simulation:
        start = Snapshot(simulation)["dry_mass"]
        for day in range(1, 46):
            simulation.advance_to(day * DAY)
            now = Snapshot(simulation)
            budget = now["mass_budget"]
            error = now["dry_mass"] - start - budget.sum(axis=2)
            assert (np.abs(error) <= 1e-9 * (start + np.abs(budget).sum(axis=2))).all()
            assert (now["abundance_by_age"] >= 0).all()
            assert (now["weight_by_age"][now["abundance_by_age"] > 0] > 0).all()
        assert not now["abundance"][:, 2].any()


def test_what_predators_eat_is_what_prey_lose():
    cannibal = fish(1, cohorts=5, diet={"electivity": {"fish": 0}}, initial_density=5000)
    prey = fish(0.5, cohorts=3, diet={"electivity": {"periphyton": 0}}, initial_density=9000)
    end = after(pond({"pike": cannibal, "prey": prey}, {"periphyton": 500}, days=60))
    assert (end["predation"] < -1).all()
    assert_allclose(end["feeding"][0], -end["predation"].sum(), rtol=1e-9)


def bell_run_year_five(scenario, step="1 day"):
    """At the region's mean slope: the example's own was chosen to resemble the report."""
    keys = {"forcing.0.values.slope": "1.58 percent", "time.step": step}
    return fishbmi.run(load_config("bell-run", scenario, keys).resolved()).isel(time=-1)


@pytest.fixture(scope="module")
def bell_run():
    return {name: bell_run_year_five(name) for name in (None, "stocking")}


def test_stocking_bell_run_halves_its_residents_and_multiplies_piscivory(bell_run):
    before, stocked = bell_run.values()
    residents = [name for name in before.species.values if "trout" not in name]
    assert 10 < before.annual_biomass.sum() < 100
    assert stocked.annual_biomass.sel(species=residents).sum() < before.annual_biomass.sum() / 2
    assert stocked.predation.sum() > 3 * before.predation.sum()
    eaten = stocked.consumption.sum("species").sel(prey=stocked.species.values)
    assert_allclose(eaten, stocked.predation, rtol=1e-9)


def test_halving_the_step_hardly_changes_year_five(bell_run):
    halved = bell_run_year_five("stocking", "12 hours").annual_biomass
    assert_allclose(halved, bell_run["stocking"].annual_biomass, rtol=0.02, atol=1e-3)


def test_riparian_cover_helps_only_the_species_whose_habitat_has_it(bell_run):
    gain = bell_run_year_five("restoration").annual_biomass / bell_run[None].annual_biomass
    helped = set(gain.species.values[gain > 1.01])
    assert helped == {"common shiner", "bluntnose minnow", "blacknose dace"}


HEAT = {"model": "growth", "slope": 0.1, "optimum": 26}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"feeding": HEAT | {"limit": 25}}, r"a.feeding\[0\].optimum: 26 degC must be below"),
        ({"feeding": HEAT}, r"a.feeding\[0\].limit: is missing"),
        (
            {
                "feeding": HEAT | {"limit": 30},
                "respiration": {"coefficient": 1, "exponent": 1}
                | {"slope": 0.1, "optimum": 20, "limit": 25},
            },
            r"a.feeding\[0\].optimum: .* lethal temperature",
        ),
        ({"feeding": {"model": "clearance", "coefficient": 1, "exponent": 1}}, "needs plankton"),
        ({"diet": {"electivity": {"benthos": -1}}}, r"a.diet\[0\]: has no prey"),
        ({"diet": {"electivity": {"insects": 0}}}, r"a.diet\[0\]: has no prey .* Add insects"),
        ({"diet": {"electivity": {"bentos": 0}}}, "Did you mean 'benthos'"),
        ({"diet": {"share": {"benthos": 0.7, "fish": 0.7}}}, "add up to 1.4"),
        ({"diet": {"from_length": 50, "share": {"benthos": 1}}}, "'from_length' must be 0"),
        ({"prey_length": {"mode": {"slope": 0.6}}}, "a.prey_length: the mode must be below"),
        ({"length_weight": {"coefficient": 0.01, "exponent": 3}}, "centimetres"),
        ({"composition": {"lipid": 0.5, "lipid_exponent": 0.5}}, "a.composition: leaves no water"),
        ({"starvation": [0.4, 0.7]}, "a.starvation"),
        ({"initial_biomass": 3}, "exactly one of initial_density, initial_biomass"),
        ({"multipliers": {"feeding": "fry"}}, "a.multipliers.feeding: 'fry' is not a life stage"),
    ],
)
def test_impossible_species_are_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        simulate(pond({"a": fish(**keys)}))


STOCK = {"action": "stock", "species": "a", "dates": "2001-01-01", "density": 1}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"time": {"step": "1 year"}}, "time.step: .* is daily"),
        ({"model": {"food": {"benthos": "forcing"}}}, "benthos"),
        ({"model": {"food": {"bentos": 3}}}, "model.food.bentos: .*Did you mean 'benthos'"),
        ({"model": {"food": {"benthos": {"counts": {"dipter": 1}}}}}, "Did you mean 'diptera'"),
        ({"management": [STOCK | {"size": {"length": "7 m"}}]}, r"size: such a fish weighs"),
    ],
)
def test_impossible_runs_are_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        simulate(pond({"a": fish()}, **keys))
