"""Calibrating and forecasting the life-cycle model, on surveys of a run whose truth is known."""

import copy
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fishbmi
from builders import chain, constant, raster, simulate
from fishbmi.config.overlay import merge
from fishbmi.studies.calibration.observations import read_observations
from fishbmi_adapters.errors import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("ignore::fishbmi_adapters.errors.InputWarning")

SITES = ["a", "b", "c", "d", "e", "f"]
FACTORS = np.array([0.03, 0.3, 1, 1, 3, 30])
YEARS = range(2002, 2014)
ANYWHERE = {"curves": {"width": {"x": [0, 1], "y": [1, 1]}}}
SEASONS = pd.date_range("2000-12-01", "2015-01-01", freq="QS-DEC")
FLOOD = pd.Series(
    np.random.default_rng(5).normal(size=SEASONS.size) * (SEASONS.year > 2001), SEASONS
)
#: Its reference is the mean of the fitted springs, as a calibration's is.
FLOODS = {"variable": "flood", "months": [3, 4, 5], "coefficient": -0.4}
FLOODS["reference"] = float(FLOOD["2001-03":"2010-03":4].mean())
TROUT = {
    "stages": {
        "spawning": {"season": ["10-15", "11-14"], "batches": 1, "duration": "100 days"}
        | {"habitat": ANYWHERE, "survival": 0.3, "capacity": 20_000},
        "fry": {"ages": 1, "habitat": ANYWHERE, "survival": 0.1, "capacity": 900},
        "adult": {"ages": [2, 3], "habitat": ANYWHERE, "survival": 0.5, "capacity": 900},
    },
    "fecundity": [0, 150, 300],
}


def river(end=2014, **keys):
    """Six separate sites of 0.1 ha, with a flood index that changes each season."""
    base = {
        "time": {"start": "2001-01-01", "end": f"{end}-01-01"},
        "domain": {"data": pd.DataFrame({"site": SITES, "length_m": 200.0, "width_m": 5.0})},
        "forcing": [{"adapter": "data", "data": FLOOD[: f"{end}-01"].to_frame("flood")}],
        "model": {"kind": "life_cycle"},
        "species": {"trout": copy.deepcopy(TROUT)},
    }
    return merge(base, keys)


def surveys_of(config, day="08-01"):
    """Return the fish at each site, as `young` and `older`."""
    fish = fishbmi.run(merge(config, {"output": {"also": ["abundance_by_age"]}})).abundance_by_age
    fish = fish.sel(time=[f"{year}-{day}" for year in YEARS]).isel(species=0).values
    labels = [[f"{year}-{day}" for year in YEARS], ["young", "older"], SITES]
    index = pd.MultiIndex.from_product(labels, names=["date", "stage", "site"])
    counts = np.stack([fish[:, 0], fish[:, 1:].sum(axis=1)], axis=1).ravel()
    return pd.DataFrame({"fish": counts}, index).reset_index()


@cache
def truth():
    keys = {"capacity_factor": "worth", "stages": {"fry": {"effects": [FLOODS]}}}
    config = river(species={"trout": keys})
    config["forcing"].append(constant(worth=FACTORS.tolist()))
    return surveys_of(config)


def catches():
    """Three passes, which each take 40% of the young and 70% of the older fish."""
    rows = truth().copy()
    fish, chance = rows.pop("fish"), np.where(rows["stage"] == "young", 0.4, 0.7)
    passes = {f"pass{n + 1}": fish * chance * (1 - chance) ** n for n in range(3)}
    return rows.assign(**passes, **{"sampled area (m2)": 1000})


@cache
def fitted():
    seasons = ["Mar-May", [9, 10, 11]]
    return fishbmi.calibrate(river(), catches(), by_site=True, effects="flood", seasons=seasons)


def test_passes_give_each_stages_chance_and_the_fish_that_were_there():
    result = fitted()
    assert result.capture_chance.values[0] == pytest.approx([0.4, 0.7], abs=1e-3)
    assert result.removal_estimate.values == pytest.approx(truth()["fish"], rel=0.02)


def test_capacities_a_thousandfold_apart_are_recovered():
    assert fitted().capacity_factor.values[0] == pytest.approx(FACTORS, rel=0.05)


def test_the_true_effect_is_chosen_and_all_that_were_tried_are_listed():
    tried = fitted()[[name for name in fitted() if name.startswith("effect_")]].to_dataframe()
    assert len(tried) == 6
    strong = tried[tried["effect_coefficient"].abs() > 0.03]
    assert strong[["effect_stage", "effect_months"]].values.tolist() == [["young", "Mar-May"]]
    assert strong["effect_coefficient"].item() == pytest.approx(-0.4, abs=0.02)
    held = fitted().sel(period="held out")
    assert (held.skill > 0.98).all()
    assert (held.smoother_skill < 0.5).all()


def test_the_predictions_are_those_of_a_run_of_the_fitted_config():
    fish = surveys_of(fitted().encoding["config"])
    chance = np.where(fish["stage"] == "young", *fitted().capture_chance.values[0])
    assert fitted().simulated.values == pytest.approx(fish["fish"] * chance / 0.1, rel=1e-9)


def test_held_out_surveys_play_no_part_in_the_fit():
    changed = catches()
    changed.loc[changed["date"] > "2011", ["pass1", "pass2", "pass3"]] = [900, 1, 800]
    seasons = ["Mar-May", [9, 10, 11]]
    result = fishbmi.calibrate(river(), changed, by_site=True, effects="flood", seasons=seasons)
    assert result.attrs["config"] == fitted().attrs["config"]
    xr.testing.assert_identical(result.simulated, fitted().simulated)


def test_the_report_shows_sites_years_and_weather(tmp_path):
    fishbmi.report(fitted(), tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    for words in ("By site and year", "young trout better than each site", "not chosen"):
        assert words in page


def test_linked_reaches_get_their_capacities_too():
    config = river(2008, domain={"data": None, **chain(6, 200)})
    config |= {"forcing": [constant(width=5, worth=[0.5, 1, 2, 1, 0.5, 2])]}
    config["species"]["trout"]["dispersal"] = "60 m"
    known = merge(config, {"species": {"trout": {"capacity_factor": "worth"}}})
    density = fishbmi.run(known).density.sel(time=[f"{y}-08-01" for y in range(2002, 2008)])
    rows = density.to_dataframe().reset_index().rename(columns={"cell_id": "reach"})
    result = fishbmi.calibrate(config, rows[["time", "reach", "density"]], by_site=True)
    assert result.capacity_factor.values[0] == pytest.approx([0.5, 1, 2, 1, 0.5, 2], rel=0.06)


def observe(text, tmp_path, config=None):
    (tmp_path / "surveys.csv").write_text(text)
    with simulate(config or river(2004)) as simulation:
        observed = read_observations(tmp_path / "surveys.csv", simulation)
        return observed, next(observed.sampled(simulation))["simulated"]


def test_stages_and_ages_name_their_classes(tmp_path):
    labels = ["0+", "1+", "2+", "fry", "Adult", "YOY", "older", "all"]
    rows = "".join(f"2002-08-01,a,{label},5\n" for label in labels)
    observed, found = observe(f"date,site,age,density\n{rows}", tmp_path)
    assert observed["stage"].tolist() == ["0+", "1+", "2+", "0+", "Adult", "0+", "older", "all"]
    fish = fishbmi.run(river(2004), set={"output.also": ["abundance_by_age"]}).abundance_by_age
    one, two, three = fish.sel(time="2002-08-01").values[0, :, 0] / 0.1
    assert found == pytest.approx(
        [one, two, three, one, two + three, one, two + three, one + two + three]
    )


def test_the_young_stay_young_until_the_year_ends(tmp_path):
    rows = "2002-10-01,a,young,1\n2002-11-01,a,young,1\n2003-01-01,a,young,1\n"
    _, (october, november, january) = observe(f"date,site,stage,density\n{rows}", tmp_path)
    assert 0.5 * october < november < october
    assert january == 0


def test_passes_may_have_rows_of_their_own(tmp_path):
    rows = "2002-08-01,a,2,4\n2002-08-01,a,1,10\n2002-08-01,b,1,7\n"
    observed, _ = observe(f"date,site,pass,catch\n{rows}", tmp_path)
    np.testing.assert_equal(observed.passes, [[10, 4], [7, np.nan]])
    assert observed.values.tolist() == [10, 7]


@pytest.mark.parametrize(
    ("columns", "row", "message"),
    [
        ("stage,catch", "smolt,3\n2002-08-01,a,young,3", "no fish are 'smolt'"),
        ("age,catch", "7,3", "ages 0 to 2"),
        ("catch,pass2,pass3", "3,,1", "an earlier pass is missing"),
        ("pass,catch", "0,3", "count passes from 1"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, columns, row, message):
    with pytest.raises(InputError, match=message):
        observe(f"date,site,{columns}\n2002-08-01,a,{row}\n", tmp_path)


def test_a_lone_stage_that_the_config_lacks_stands_for_all_fish(tmp_path):
    with pytest.warns(InputWarning, match="so all fish are counted"):
        observed, _ = observe("date,site,stage,cpue\n2002-08-01,a,legal,5\n", tmp_path)
    assert observed["stage"].tolist() == ["all"]


def test_ages_that_may_count_from_1_are_pointed_out(tmp_path):
    with pytest.warns(InputWarning, match="its ages begin at 1"):
        observe("date,site,age,density\n2002-08-01,a,1,5\n2002-08-01,a,2,5\n", tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"effects": "rain"}, "rain"),
        ({"effects": "flood", "hold_out": range(2006, 2014)}, "4 years of surveys are fitted"),
        ({"by_site": True, "seasons": "Mar-May"}, "Name a variable"),
        ({"by_site": True, "errors": "squared"}, "need '--errors counts'"),
        ({"effects": "flood", "seasons": "spring"}, "write months as"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        fishbmi.calibrate(river(), catches(), **options)


@cache
def noisy():
    """One pass of a river whose year classes the config cannot foresee."""
    rows = truth().copy()
    noise = np.random.default_rng(0).lognormal(0, 0.1, len(rows))
    return rows.assign(catch=(rows.pop("fish") * 2 * noise).round(), effort=1)


def blind(end=2015):
    return river(end) | {"forcing": []}


@cache
def forecast():
    return fishbmi.forecast(blind(), noisy(), hold_out=range(2010, 2014))


def test_this_years_young_foretell_next_years_older_fish():
    held = forecast().sel(period="held out", species="trout", survey_stage="older")
    assert held.skill > max(0.3, held.smoother_skill + 0.2)
    assert 0.7 <= held.coverage <= 1


def test_every_site_and_stage_is_forecast_for_the_next_year():
    result = forecast()
    assert result.forecast_date.values.tolist() == ["2014-08-01"] * 12
    assert (
        (result.forecast_low < result.forecast) & (result.forecast < result.forecast_high)
    ).all()
    usual = noisy().groupby(["stage", "site"])["catch"].median()
    assert result.forecast.values == pytest.approx(usual.to_numpy(), rel=0.6)


def test_a_forecast_sees_only_earlier_years_and_a_free_one_no_held_out_year():
    changed = noisy().copy()
    changed.loc[changed["date"] > "2011", "catch"] *= 5
    result, before = fishbmi.forecast(blind(), changed, hold_out="2010:2013"), forecast()
    earlier = (changed["date"] < "2012").to_numpy()
    for name in ("simulated", "simulated_low", "simulated_high"):
        np.testing.assert_array_equal(result[name][earlier], before[name][earlier])
    assert (result.simulated[~earlier] > before.simulated[~earlier]).all()
    xr.testing.assert_identical(result.simulated_free, before.simulated_free)


def test_the_command_forecasts_past_the_end_of_the_weather(study, tmp_path):
    config = merge(river(), {"species": {"trout": {"stages": {"fry": {"effects": [FLOODS]}}}}})
    config["forcing"][0]["data"].rename_axis("date").to_csv("floods.csv")
    config["forcing"] = [constant(width=5), {"adapter": "file", "path": "floods.csv"}]
    config["domain"] = chain(1)
    noisy().query("site == 'c'").drop(columns="site").to_csv("surveys.csv", index=False)
    out, err = study("forecast", config, "surveys.csv")
    assert "the forcing does not reach 2014-08-01" in err
    assert re.search(r"2014-08-01, trout, all, young: \d+", out)
    fish, past = (pd.read_csv(f"forecast-{name}.csv") for name in ("fish", "observations"))
    widths = [np.log(t["high"] / t["low"])[t["stage"] == "young"].iloc[-1] for t in (fish, past)]
    assert widths[0] > 1.5 * widths[1]  # the floods to come are not known
    fishbmi.report("forecast.nc", "page.html")
    assert "Its intervals held" in (tmp_path / "page.html").read_text()
    assert "is an input" in study("forecast", config, "forecast-fish.csv", fails=True)[1]


def test_a_forecast_needs_the_life_cycle():
    config = {"time": river()["time"], "domain": raster(1, 2), "model": {"kind": "habitat"}}
    with pytest.raises(InputError, match="a forecast needs 'model"):
        fishbmi.forecast(config | {"species": {"trout": {"habitat": ANYWHERE}}}, noisy())
