"""air2stream and Mohseni's logistic as forcing."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import (
    DAY,
    TEMPERATURE,
    WARM_IS_GOOD,
    chain,
    config,
    constant,
    coupled,
    series,
    simulate,
    value,
)
from fishbmi import InputError, InputWarning
from subjects import AIR_TEMPERATURE, DISCHARGE, outputs

THREE = {"adapter": "air2stream", "parameters": [1, 0.5, 0.6]}
EIGHT = {"adapter": "air2stream", "parameters": [0.9, 0.65, 0.77, 0.13, 2.3, 1.5, 0.6, 0.24]}
EIGHT["mean_discharge"] = 1.5
CURVE = {"adapter": "mohseni", "alpha": 21, "beta": 11, "gamma": 0.18}
RANDOM = np.random.default_rng(2)
AIR, FLOW = RANDOM.uniform(-8, 25, 365).round(1), RANDOM.uniform(0.3, 5, 365).round(2)
SUITABILITY = "fish~trout_habitat__suitability_index"
each_relation = pytest.mark.parametrize("entry", [EIGHT, CURVE], ids=["air2stream", "mohseni"])


def water(entries, days, start="2001-01-01", reaches=1, **keys):
    end = str((pd.Timestamp(start) + pd.Timedelta(days=days)).date())
    run = config(chain(reaches), entries, time={"start": start, "end": end}, **keys)
    forcing = simulate(run).forcing
    return np.squeeze([forcing.read("temperature", day * DAY) for day in range(days)])


def test_the_published_parameters_give_the_published_errors(shared):
    folder, river = shared / "data/air2stream", "dischmabach"
    keys = json.loads((folder / "expected.json").read_text())[river]
    record = pd.read_csv(folder / f"{river}_validation.csv", index_col="date")
    file = {"adapter": "file", "path": folder / f"{river}_validation.csv"}
    file["use"] = ["air_temperature", "discharge"]

    def run(entry):
        found = pd.Series(water([file, entry], len(record), record.index[0]), record.index)
        return found, ((found - record.water_C) ** 2).mean() ** 0.5

    table = pd.read_csv(folder / "parameters.csv").query("river == @river and paper == 2016")
    for _, row in table.iterrows():
        expected = keys["parameters_2016"][str(row.version)]
        entry = {"adapter": "air2stream", "parameters": list(row["a1":].dropna())}
        found, error = run(entry | ({"mean_discharge": "own"} if row.version == 8 else {}))
        assert error == pytest.approx(expected["rmse_validation"], abs=1e-3)
        assert dict(found[list(expected["water_C"])]) == pytest.approx(
            expected["water_C"], abs=1e-3
        )
    expected = keys["logistic_two_day_mean"]
    curve = {"adapter": "mohseni"} | {
        key: expected[key] for key in ("mu", "alpha", "beta", "gamma")
    }
    assert run(curve)[1] == pytest.approx(expected["rmse_validation"], abs=1e-3)


def test_the_water_closes_on_its_balance_with_the_air():
    found = water([constant(air_temperature=10), THREE | {"first_temperature": 4}], 6)
    assert_allclose(found, 10 - 6 * (0.7 / 1.3) ** np.arange(6))
    assert_allclose(water([constant(air_temperature=10), THREE], 3), 10)
    assert_allclose(water([constant(air_temperature=-20), THREE], 3), 0)


def test_the_logistic_reads_the_mean_of_whole_days(tmp_path):
    air = series(tmp_path, step="12h", air_temperature=[0, 8, 14, 22, 6, 6])
    for days, means in {1: [4, 18, 6], 2: [4, 11, 12], 3: [4, 26 / 3, 28 / 3]}.items():
        expected = 2 + 19 / (1 + np.exp(0.18 * (11 - np.array(means))))
        assert_allclose(water([air, CURVE | {"mu": 2, "days": days}], 3), expected)


def test_a_withdrawal_warms_the_river_below_it_in_summer():
    entries = [constant(air_temperature=28, discharge=[3, 2, 1]), EIGHT | {"mean_discharge": "own"}]
    taken = {"variable": "discharge", "add": -1, "reaches": 2, "downstream": True}
    before, after = (water(entries, 9, "2001-07-01", 3, changes=c)[-1] for c in ([], [taken]))
    assert np.ptp(before) == 0
    assert after[1] > after[0] > after[2] == before[2]
    with pytest.warns(InputWarning, match="one mean serves reaches whose flows differ"):
        water([constant(air_temperature=9, discharge=[9, 1]), EIGHT], 1, reaches=2)
    with pytest.warns(InputWarning, match="falls below 1% of its mean"):
        assert np.isfinite(water([constant(air_temperature=9, discharge=0), EIGHT], 3)).all()


def started(run, component=fishbmi.FishBmi):
    model = component()
    model.initialize(run)
    return model


@each_relation
def test_a_host_gets_what_a_file_gives_at_any_cadence_and_through_checkpoints(entry, tmp_path):
    entry = entry | ({"first_temperature": 5} if entry is EIGHT else {})
    inputs = {"air_temperature": 0} | ({"discharge": 1} if "parameters" in entry else {})
    expected = water([series(tmp_path, air_temperature=AIR, discharge=FLOW), entry], 8)
    run = config(chain(1), [coupled(**inputs), entry], time={"step": "2 days"})
    keys = {key: each for key, each in entry.items() if key != "adapter"}
    alone = started(
        keys | {"time": run["time"], "initial": inputs},
        fishbmi.Air2streamBmi if "parameters" in entry else fishbmi.MohseniBmi,
    )
    seldom, often = started(run), started(run)
    for day in range(8):
        for model in (alone, seldom, often):
            for name, values in list({AIR_TEMPERATURE: AIR, DISCHARGE: FLOW}.items())[
                : len(inputs)
            ]:
                model.set_value(name, values[day])
        assert value(alone, TEMPERATURE) == expected[day]
        assert value(often, SUITABILITY) == pytest.approx(min(expected[day] / 20, 1))
        often.update_until(day + 0.3)
        often.save_checkpoint(tmp_path / "checkpoint.nc")
        often = started(run)
        often.load_checkpoint(tmp_path / "checkpoint.nc")
        for model in (alone, seldom, often):
            model.update_until(day + 1)
    assert_array_equal(outputs(seldom), outputs(often))


def test_hourly_air_from_a_host_does_not_leave_the_water_at_its_nights():
    time = {"start": "2001-01-01", "end": "2001-02-01"}
    keys = {"time": time, "parameters": THREE["parameters"], "initial": {"air_temperature": 4}}
    model = started(keys, fishbmi.Air2streamBmi)
    for hour in range(24 * 20):
        model.set_value(AIR_TEMPERATURE, 10 - 6 * np.cos(2 * np.pi * hour / 24))
        model.update_until((hour + 1) / 24)
    model.set_value(AIR_TEMPERATURE, 4)
    assert value(model, TEMPERATURE) == pytest.approx((1 + 0.5 * 10) / 0.6, abs=1e-3)


def test_a_nan_from_a_host_is_refused_at_any_hour():
    model = started(config(forcing=[coupled(air_temperature=9), THREE]))
    model.update_until(0.5)
    model.set_value(AIR_TEMPERATURE, np.nan)
    with pytest.raises(InputError, match=r"air_temperature .* is NaN"):
        model.update_until(0.6)


@pytest.mark.parametrize(("entry", "start"), [(EIGHT, "2001-01-01"), (CURVE, "2001-01-01T12:00")])
def test_a_spin_up_equals_those_years(entry, start, tmp_path):
    year = series(tmp_path, air_temperature=AIR, discharge=FLOW) | {"outside": "repeat"}

    def run(**time):
        time |= {"start": start, "step": "73 days"}
        return fishbmi.run(
            config(chain(1), [year, entry], time=time, output={"also": "temperature"})
        )

    spun, whole = run(end="2002-01-02", spin_up="1 year"), run(end="2003-01-02")
    for name in ("temperature", "total_abundance"):
        assert_allclose(spun[name][:5], whole[name][5:10], rtol=1e-12)


def test_a_yearly_statistic_may_be_of_a_coupled_relation():
    habitat = {
        "curves": {
            "temperature": WARM_IS_GOOD["curves"]["temperature"] | {"statistic": "annual_mean"}
        }
    }
    model = started(config(chain(1), [coupled(air_temperature=10), THREE], {"habitat": habitat}))
    model.set_value(AIR_TEMPERATURE, 16)
    assert_allclose(value(model, SUITABILITY), 10 / 20)
    model.update()
    assert_allclose(value(model, SUITABILITY), 15 / 20)


def test_a_gap_in_the_air_is_refused_at_its_source(tmp_path):
    with pytest.raises(InputError, match="air_temperature on 2001-01-02 is missing"):
        water([series(tmp_path, air_temperature=[1, None, 3]), THREE], 3)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (THREE | {"parameters": [1, 2, 3, 4]}, "has 4 values"),
        (THREE | {"parameters": [1, 2, 0]}, "a3 must be above 0"),
        (EIGHT | {"mean_discharge": None}, "mean_discharge: is needed with 8"),
        (EIGHT | {"mean_discharge": "mean"}, "mean_discharge: 'mean' is not a quantity"),
        (EIGHT | {"mean_discharge": 0}, "mean_discharge"),
        (EIGHT, "nothing gives 'discharge'.* 5 parameters"),
        (CURVE | {"mu": 30}, "must exceed mu"),
    ],
)
def test_mistakes(entry, message):
    with pytest.raises(InputError, match=message):
        water([constant(air_temperature=9), entry], 1)
