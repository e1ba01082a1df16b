"""The library of United States fish."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import rankdata

import fishbmi
from builders import chain, command, constant, simulate
from fishbmi import InputError
from fishbmi.config import load_config
from fishbmi.forcing.chain import units_of
from fishbmi.habitat.logistic import Logistic
from fishbmi.species.library import all_species, by_preset, find_species
from fishbmi.species.life_history import LifeHistory
from fishbmi.species.places import SUMMER, basin_at, basin_of, distance, is_covered

SHALLOW = {"curves": {"depth": {"x": [0, 1], "y": [0, 1]}}}


def seasons(shared, file="air_water_pairs/new_hope_nc.csv", date="date", column="water_C"):
    """A stream's measured mean temperature in each month."""
    table = pd.read_csv(shared / "data" / file, usecols=[date, column], parse_dates=[date])
    return table.groupby(table[date].dt.month)[column].mean().to_numpy()


def at_home(species, cycle, warming=0, kind="life_cycle", **keys):
    """A year in 100 ha of a species' typical stream, with `cycle` moved to its summer mean."""
    site = species.typical_site
    monthly = np.maximum(cycle - cycle[SUMMER].mean() + site.pop("temperature") + warming, 0)
    return {
        "time": {"start": "2001-08-05", "end": "2002-08-05", "step": "1 month"},
        "domain": chain(1, 1e6 / site["width"]),
        "forcing": [constant(**site) | {"monthly": {"temperature": monthly.tolist()}}],
        "model": {"kind": kind},
        "species": {"fish": {"preset": species.presets[0], **keys}},
        "output": {"every": "1 year"},
    }


def brook_trout(kind="life_cycle", **keys):
    return at_home(find_species("brook trout"), np.full(12, 10.0), kind=kind, **keys)


def test_names_are_the_survey_s_and_each_species_has_two(shared):
    taxa = pd.read_csv(shared / "data/national/taxa.csv").set_index("species").common_name
    assert len(by_preset()) == 2 * len(all_species()) >= 300
    assert all(taxa[one.scientific_name] == one.common_name for one in all_species())
    assert by_preset()["us-brook-trout"] is by_preset()["us-salvelinus-fontinalis"]
    assert find_species("Northern Hogsucker") is find_species("hypentelium  nigricans")
    with pytest.raises(InputError, match="Did you mean 'Cottus bairdi'"):
        find_species("Cottus bairdii")


def test_every_value_says_where_it_comes_from():
    for one in all_species():
        kinds = {origin.split()[0].rstrip(":") for origin in one.origins.values()}
        assert kinds <= {"fitted", "published", "derived", "assumed"}
        assert one.sites >= 3
        assert 0 <= one.auc <= 1
        assert {"native", "introduced"} & {record.status for record in one.basins.values()}
    basins = find_species("brook trout").basins
    assert (basins["0101"].status, basins["1701"].status) == ("native", "introduced")  # ME, MT


@pytest.mark.parametrize("is_seasonal", [False, True])
def test_the_presets_find_the_survey_s_fish(shared, tmp_path, is_seasonal):
    """These are the sites of the fit, so this holds the units and terms, and not the skill."""
    sites = pd.read_csv(shared / "data/national/sites.csv").dropna(subset=["width_m", "slope"])
    counts = pd.read_csv(shared / "data/national/counts.csv")
    water = {"width": sites.width_m, "slope": sites.slope, "drainage_area": sites.drainage_area_km2}
    water["temperature"] = 5 + 0.75 * sites.summer_air_temperature_degC
    reaches = pd.DataFrame({"id": sites.site, "downstream_id": None, "length": 100, **water})
    reaches.to_csv(tmp_path / "sites.csv", index=False)
    common = [one for one in all_species() if one.sites >= 100]
    winter = {"variable": "temperature", "add": -10, "months": [1, 2, 3, 4, 10, 11, 12]}
    result = fishbmi.run(
        {
            "time": {"start": "2001-01-01", "end": "2001-02-01", "step": "1 month"},
            "domain": {"path": tmp_path / "sites.csv"},
            "changes": [winter] * is_seasonal,
            "model": {"kind": "habitat"},
            "species": {one.common_name: {"preset": one.presets[1]} for one in common},
        }
    )
    lon, lat = sites.lon.to_numpy(), sites.lat.to_numpy()
    aucs, excess = [], []
    for one, score in zip(common, result.suitability.values[-1], strict=True):
        found = sites.site.isin(counts.site[counts.species == one.scientific_name]).to_numpy()
        apart = distance(lon[:, None], lat[:, None], lon[found], lat[found]).min(axis=1)
        ranks, n = rankdata(score[apart <= 150])[found[apart <= 150]], found.sum()
        aucs.append((ranks.mean() - (n + 1) / 2) / ((apart <= 150).sum() - n))
        excess.append(score[apart <= 250].sum() / n)
    assert np.median(aucs) > 0.8
    assert_allclose(excess, 1, atol=0.1)  # a logistic regression's chances add up to its presences


def test_every_habitat_falls_off_in_hot_water_and_is_finite_in_a_ditch():
    for one in all_species():
        scorer = Logistic.model_validate(one.habitat_keys["habitat"]).scorer(units_of)
        site = {name: np.full(5, value) for name, value in one.typical_site.items()}
        site["temperature"] = np.array([29, 32, 36, 45, 20.0])
        for name in ("drainage_area", "slope", "width"):
            site[name][-1] = 0
        score = scorer.score({reading: site[reading.variable] for reading in scorer.readings})
        assert (np.diff(score[:4]) < 0).all(), one.common_name
        assert np.isfinite(score).all()


def test_every_species_persists_at_its_typical_site(shared):
    cycle = seasons(shared)

    def growth_rate(species, warming=0):
        """Of one year from birthday to birthday. A given density spares the settling."""
        settings = at_home(species, cycle, warming, initial_density=1, dispersal=0)
        birthday = species.life_cycle_keys["stages"]["spawning"]["season"][0]
        settings["time"] = {"start": f"2001-{birthday}", "end": f"2002-{birthday[:3]}20"}
        simulation = simulate(settings)
        simulation.advance_to(simulation.clock.end)
        return simulation.population().report("growth_rate", None).item()

    for one in all_species():
        assert 1.05 < growth_rate(one) < 5, one.common_name
    assert growth_rate(one, warming=20) < 1


@pytest.mark.parametrize("name", [one.common_name for one in all_species() if one.guild == "cold"])
def test_warming_hurts_the_cold_water_guild(shared, name):
    cycle = seasons(shared, "flow_temp/mack_creek_or_water_temp.csv", "DATE", "WATERTEMP_MEAN_DAY")
    now, warmer = (fishbmi.run(at_home(find_species(name), cycle, by)) for by in (0, 3))
    assert_allclose(now.total_abundance[-1], now.total_abundance[0], rtol=0.02)
    assert warmer.total_abundance[-1] < 0.8 * now.total_abundance[-1]


@given(
    maturity=st.floats(0.5, 8),
    rest=st.floats(1, 25),
    eggs=st.floats(10, 1e6),
    dies=st.booleans(),
)
def test_a_spawner_leaves_five_without_crowding(maturity, rest, eggs, dies):
    dies = dies and maturity > 1
    keys = LifeHistory(maturity, maturity + rest, eggs, ("05-01", "06-01"), 250, 10, dies).keys({})
    stages, alive, left = keys["stages"].values(), 1, 0
    survivals = [stage["survival"] for stage in stages for _ in stage.get("ages", ())]
    for survival, share, own in zip(survivals, keys["maturity"], keys["fecundity"], strict=True):
        left += alive * survival * share * own
        alive *= survival * (1 - dies * share)
    assert_allclose(left * keys["stages"]["spawning"]["survival"], 5, rtol=0.03)
    assert all(stage["capacity"] > 0 for stage in stages)


def test_a_settled_population_has_the_fitted_density():
    settings = brook_trout()
    settings["output"]["also"] = ["abundance_by_age"]
    last = fishbmi.run(settings).isel(time=-1)
    older = last.abundance_by_age.values.ravel()[1:].sum() / (last.usable_area.item() / 1e4)
    assert_allclose(older, find_species("brook trout")["density"], rtol=0.2)


def test_a_hectare_of_creek_holds_more_than_a_hectare_of_river_and_width_changes_neither():
    def density(**water):
        settings = at_home(find_species("bluegill"), np.full(12, 20.0), dispersal=0)
        settings["forcing"].append(constant(**water))
        last = fishbmi.run(settings).isel(time=-1)
        return last.total_abundance.item() / last.usable_area.item()

    creek = density(drainage_area=20, width=5)
    assert_allclose(density(drainage_area=2000, width=5) / creek, 100**-0.65, rtol=0.01)
    assert_allclose(density(drainage_area=20, width=10), creek, rtol=0.01)


def test_other_models_take_the_habitat_and_never_the_eggs():
    assert load_config(brook_trout("habitat")).species["fish"].stages is None
    own = {"growth": [2, 1], "maturity_age": 2, "thinning": [0.6, 1], "capacity": 9}
    with pytest.raises(InputError, match="fecundity"):
        load_config(brook_trout("metacommunity", initial_density=5, **own))


@pytest.mark.parametrize(
    "keys",
    [
        {"habitat": SHALLOW},
        {"preset": ["us-brook-trout", "brown-trout"]},
        {"stages": {name: {"habitat": SHALLOW} for name in ("spawning", "fry", "adult")}},
    ],
)
def test_curves_replace_the_habitat_and_keep_the_life_history(keys):
    plain, curved = load_config(brook_trout()), load_config(brook_trout(**keys))
    before, after = (config.species["fish"] for config in (plain, curved))
    assert all("depth" in habitat.curves for habitat in after.habitats.values())
    assert [s.capacity for s in after.stages.values()] == [
        s.capacity for s in before.stages.values()
    ]
    assert before.capacity_scaling is not None
    assert after.capacity_scaling is None
    assert not any("logistic" in key for key in curved.uncertainty)
    assert curved.origin.warnings == []


def test_stages_are_adjusted_and_sent_to_sea():
    stages = {"spawning": {"degree_days": None, "duration": "90 days"}, "adult": {"at_sea": True}}
    fish = load_config(brook_trout(stages=stages)).species["fish"]
    assert (fish.spawning.incubation, list(fish.habitats)) == (90, ["spawning", "fry"])
    config = load_config(brook_trout(), overrides={"species.fish.stages.fry.capacity": None})
    assert config.species["fish"].stages["fry"].capacity is None


@pytest.mark.parametrize(("kind", "count"), [("life_cycle", 7), ("habitat", 3)])
def test_an_ensemble_draws_the_library_s_distributions(kind, count):
    assert len(load_config(brook_trout(kind)).uncertainty) == count
    assert load_config(brook_trout(kind) | {"uncertainty": {}}).uncertainty == {}
    result = fishbmi.ensemble(brook_trout(kind), members=3)
    assert np.ptp(result.usable_area_quantile.isel(time=-1).values) > 0


def test_the_command_searches_without_flooding(capsys):
    minnows = command(capsys, "presets", "cyprinidae")[1]
    assert len(minnows.splitlines()) < 30
    assert "us-creek-chub" in minnows
    assert command(capsys, "presets", "cyprinidae", "--all")[1].count("Cyprinidae") > 100
    cold = command(capsys, "presets", "cold-water")[1]
    assert "us-slimy-sculpin" in cold
    assert "bluegill" not in cold
    assert "fitted: to presence at 122 sites" in command(capsys, "presets", "us-brook-trout")[1]


@pytest.mark.parametrize(
    ("places", "expected"),
    [
        ([(-122.3, 47.6), (-80.2, 25.8), (-78.9, 42.9), (-106.4, 31.8), (-68.0, 46.9)], True),
        (
            [(-79.4, 43.7), (-73.6, 45.5), (-123.1, 49.3), (-100.3, 25.7), (-150, 61)],
            False,
        ),
    ],
)
def test_cities_inside_and_outside_the_lower_48(places, expected):
    assert [is_covered(*place) for place in places] == [expected] * len(places)


def test_the_assumed_seasons_are_near_new_hope_creek_s(shared):
    basin = basin_of("03030002")
    assert basin_at(-79.05, 35.9).code[:3] == basin.code[:3]
    error = basin.monthly_temperature(-79.05, 35.98, 100) - seasons(shared)
    assert abs(error[SUMMER].mean()) < 0.82  # the error of the fit
    assert np.abs(error).max() < 3
