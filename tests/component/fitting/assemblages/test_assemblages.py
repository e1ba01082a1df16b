import runpy

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

import fishbmi
from builders import command
from fishbmi import InputError
from fishbmi.basics.examples import examples
from fishbmi.fitting.assemblages import highlands
from fishbmi.fitting.assemblages.clustering import Clusters, leading_shares
from fishbmi.fitting.assemblages.names import data_file, identify
from fishbmi.fitting.assemblages.table import read_surveys
from fishbmi.species.presets import find_preset
from fishbmi_adapters.errors import InputWarning
from fishbmi_adapters.table import read_table

LONG = """site,visit,species,count,reach length (ft),width
A,1,Brook trout,60,328.084,10
A,1,brook trout,40,328.084,10
B,1,Salvelinus fontinalis,5,100,2
B,2,Creek chub,7,100,2
"""
ZONES = ["brook trout", "creek chub", "white sucker", "smallmouth bass"]


def read(folder, text, **options):
    (folder / "fish.csv").write_text(text)
    return read_surveys(read_table(folder / "fish.csv"), **options)


def zoned(sites=60):
    """Each zone of temperature has its own leading species; `noise` has no bearing."""
    random, zone = np.random.default_rng(1), np.arange(sites) % 4
    table = pd.DataFrame(random.poisson(1, (sites, 4)) + 900 * np.eye(4)[zone], columns=ZONES)
    return table.assign(
        site=[f"s{n}" for n in range(sites)],
        temperature=10 + 4 * zone + random.uniform(-1, 1, sites),
        noise=random.normal(size=sites),
        sampled_area=2000,
    )


def assemblages(capsys, *words):
    code, out, err = command(capsys, "assemblages", *words)
    return err if code else out


@pytest.mark.parametrize(
    ("name", "body", "habitat"),
    [
        ("NORTHERN HOG SUCKER", "hypentelium-nigricans", "northern-hogsucker"),
        ("Luxilus cornutus", "notropis-cornutus", "shiners"),
        ("Cottus bairdii", "cottus", "sculpin"),
        ("Nocomis leptocephalus", "nocomis", "chub"),
        ("Rosyside dace", "clinostomus", "daces"),
        ("golden_redhorse", "moxostoma-erythrurum", "suckers"),
    ],
)
def test_names_find_their_presets(name, body, habitat):
    taxon = identify(name)
    assert (taxon.body, taxon.habitat) == (f"bass-{body}", f"mid-atlantic-{habitat}")


def test_every_listed_name_has_presets_that_exist():
    names = data_file("names.yaml")
    published = {name for one in highlands.assemblages() for name in one.shares.index}
    for name in {*names["species"], *names["endings"], *published}:
        assert identify(name).curve.cohorts
    for habitat in names["habitats"]:
        assert "habitat" in find_preset(f"mid-atlantic-{habitat}").keys
    assert identify("American eel") is None


def test_a_long_table_gives_the_worked_biomass(tmp_path):
    with pytest.warns(InputWarning, match="line 3: a species is listed twice"):
        surveys = read(tmp_path, LONG)
    assert list(surveys.catch.index) == ["A", "B 1", "B 2"]
    assert_allclose(surveys.total_biomass["A"], 97.8907, rtol=1e-6)


def test_two_names_of_one_species_are_joined(tmp_path):
    text = "site,species,count\nA,Brook trout,9\nB,Salvelinus fontinalis,5\nB,brook trout (YOY),1\n"
    with pytest.warns(InputWarning, match="and Brook trout are taken to be one species"):
        catch = read(tmp_path, text).catch
    assert list(catch.columns) == ["Brook trout"]
    assert_allclose(catch["Brook trout"], np.array([9, 6]) * 0.0978907, rtol=1e-6)


def test_a_wide_table_tells_of_columns_that_may_be_fish(tmp_path):
    text = "site,sampled area (ha),brook trout,eel\nA,0.5,500,3\n"
    with pytest.warns(InputWarning, match="are left out: eel"):
        assert_allclose(read(tmp_path, text).total_biomass, 97.8907, rtol=1e-6)
    chosen = read(tmp_path, text, presets={"Eel": "bass-salvelinus-fontinalis"})
    assert_allclose(chosen.shares.loc["A"], [500 / 503, 3 / 503])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("species,count\nbluegill,3\n", "no column of sites"),
        ("site,species,count\nA,bluegill,-3\n", "'count', line 2: the value is negative"),
        ("site,species,count\nA,bluegill,3\n,walleye,1\n", "'site', line 3: the value is blank"),
        ("site,species,count\nA,eel,3\n", "no fish that has a preset"),
        ("site,bluegill,bluegill (kg)\nA,3,1\n", r"'bluegill \(kg\)': .* no numbers of fish"),
        ("site,Lepomis_biomass\nA,3\n", "no numbers of fish"),
        ("site,species,abundance (fish/ha)\nA,bluegill,3\n", "no numbers of fish"),
        ("site,bluegill\nA,3\nA,4\n", "line 3: the value is repeated"),
        (LONG.replace("40,328.084,10", "40,328.084,9"), "'width', line 3: the value differs"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_only_the_three_leading_species_count():
    surveys = read_surveys(zoned(4).assign(**dict.fromkeys(ZONES, 1)))
    leading = pd.Series(leading_shares(surveys)[0], surveys.catch.columns)
    assert leading["creek chub"] == 0  # the lightest fish
    assert_allclose(leading.drop("creek chub"), 100 * surveys.shares.iloc[0].drop("creek chub"))


def test_planted_assemblages_are_found_and_predicted():
    found = Clusters(read_surveys(zoned(), ["temperature"]), 4)
    assert [one.streams for one in found.assemblages] == [15] * 4
    ranking = found.rank({"temperature": 15})
    leaders = [found.assemblages[number].shares.index[0] for number in ranking.order]
    assert leaders == ["creek chub", "white sucker", "brook trout", "smallmouth bass"]
    assert (ranking.scores[0], ranking.scores[-1]) == (1, 0)
    table = zoned().set_index("site")
    nearest = (table.temperature - 15).abs().idxmin()
    assert found.most_similar({"temperature": 15}, ranking.order[0]) == nearest
    assert [one.first for one in found.accuracy().values()] == [1, 0.25, 0.25]


def test_repeated_visits_do_not_make_noise_look_predictive():
    noise = pd.DataFrame(np.random.default_rng(2).normal(size=(40, 25))).add_prefix("x")
    table = zoned(40).join(noise)
    visits = pd.concat([table.assign(visit=n) for n in range(4)], ignore_index=True)
    accuracy = Clusters(read_surveys(visits, list(noise)), 4).accuracy()
    assert accuracy["by habitat, cross-validated"].first < 0.45


def test_small_clusters_are_dissolved_and_too_few_surveys_refused():
    table = zoned().assign(walleye=[1e5, *[0] * 59])
    assert len(Clusters(read_surveys(table), 5).assemblages) == 4
    with pytest.raises(InputError, match="do not fall into two assemblages"):
        Clusters(read_surveys(zoned(7)))


def test_habitat_predicts_the_epa_surveys_better_than_chance(shared):
    table = read_table(shared / "data" / "survey" / "nrsa1819_midatlantic_wide.csv")
    habitat = ["XWIDTH", "XDEPTH_CM", "XSLOPE_use", "PCT_SAFN", "ELEVATION"]
    fitted, commonest, chance = Clusters(read_surveys(table, habitat)).accuracy().values()
    assert fitted.first > max(2 * chance.first, commonest.first)


def test_the_published_assemblages_are_ranked_by_their_means():
    listed = highlands.assemblages()
    assert (len(listed), listed[6].streams) == (16, 45)
    muddy = {"depth": "22.3 cm", "temperature": 20.3, "dissolved_oxygen": 6.1, "fine_sediments": 47}
    assert str(listed[highlands.rank(muddy).order[0]]) == "creek chubsucker 70%"
    with pytest.raises(InputError, match="depth: 25 m must be 0 to 3"):
        highlands.rank({"depth": 25})


def test_the_published_assemblages_are_those_of_tables_3_1_and_3_3(shared):
    text = (shared / "papers/rashleigh-2004-cvi-watershed-tool.txt").read_text("utf-8").lower()
    for number, one in enumerate(data_file("highlands.yaml")["assemblages"], 1):
        names, percent = "/".join(one["fish"]), "/".join(map(str, one["fish"].values()))
        assert f"\n{number}\t{one['streams']}\t{names}\t{percent}\t" in text
        depth, *others = one["means"]
        assert "\t".join(map(str, [f"\n{names}", f"{100 * depth:.1f}", *others])) + "\n" in text


def test_a_survey_starts_a_run(tmp_path, capsys):
    table, config = tmp_path / "fish.csv", tmp_path / "run.yaml"
    table.write_text(LONG)
    assert "Name a visit: B 1, B 2" in assemblages(capsys, "start", table, "--site", "B")
    assemblages(capsys, "start", table, "--site", "A", "-o", config)
    assert "exists already" in assemblages(capsys, "start", table, "--site", "A", "-o", config)
    settings = yaml.safe_load(config.read_text())
    settings["time"]["end"] = "2000-01-05"
    assert_allclose(fishbmi.run(settings).density[0], 1000, rtol=1e-4)


@pytest.mark.parametrize("more", [[], ["--similar"]])
def test_a_prediction_seeds_a_config(tmp_path, capsys, more):
    table, config = tmp_path / "fish.csv", tmp_path / "run.yaml"
    zoned().to_csv(table, index=False)
    words = ["--at", "temperature=10", "--clusters", 4, "-o", config, *more]
    assert "cross-validated" in assemblages(capsys, "predict", table, *words)
    species = yaml.safe_load(config.read_text())["species"]
    assert list(species) == ["brook trout"]
    assert species["brook trout"]["initial_biomass"] == pytest.approx(4.5 * 97.8907, rel=0.01)


def test_a_prediction_without_surveys_says_that_it_approximates(tmp_path, capsys):
    words = ["predict", "--at", "temperature=14", "--at", "fine_sediments=2"]
    printed = assemblages(capsys, *words)
    assert "approximation" in printed
    assert "brook trout 86%" in printed.splitlines()[2]
    assert "--biomass" in assemblages(capsys, *words, "-o", tmp_path / "run.yaml")


def test_the_chain_from_flow_to_biomass_runs(capsys):
    runpy.run_path(examples()["bell-run"] / "hogue_creek.py")
    printed = capsys.readouterr().out
    assert "Mean depth: 0.29 m" in printed  # 0.97 ft, by Table 2.1
    assert printed.count("annual_biomass") == 2
