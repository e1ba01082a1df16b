"""Fitting relations for water temperature."""

import json
import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

import fishbmi
from builders import DAY, chain, command, config, simulate
from fishbmi import InputWarning, fit_temperature


@pytest.mark.parametrize("river", ["mentue", "rhone", "dischmabach"])
def test_three_swiss_rivers(shared, river):
    folder = shared / "data/air2stream"
    keys = json.loads((folder / "expected.json").read_text())[river]
    found = fit_temperature(*(folder / f"{river}_{p}.csv" for p in ("calibration", "validation")))
    fitted, held_out = found.scores.rmse_fitted, found.scores.rmse_held_out
    assert held_out["air2stream_8"] <= 0.85
    for count, published in keys["parameters_2016"].items():
        assert fitted[f"air2stream_{count}"] <= published["rmse_calibration"] + 1e-3
    for name, expected in {
        "mohseni": keys["logistic_two_day_mean"]["rmse_validation"],
        "stefan_default": keys["line_5_plus_0.75_air"]["rmse_validation_floor_0"],
    }.items():
        assert held_out[name] == pytest.approx(expected, abs=1e-3)


def made_up(years=3):
    """A river that follows the version with 3 parameters, integrated here in plain steps."""
    dates = pd.date_range("2001-01-01", periods=365 * years)
    noise = np.random.default_rng(1).normal(0, 2, dates.size)
    air = 12 - 8 * np.cos(2 * np.pi * dates.day_of_year.to_numpy() / 365) + noise
    water = [5.0]
    for before, now in pairwise(air):
        water.append((water[-1] * 0.8 + 1 + 0.3 * (before + now) / 2) / 1.2)
    return pd.DataFrame({"air_C": air, "water_C": water}, dates)


def test_known_parameters_are_found_and_the_last_years_held_out():
    record = made_up()
    record.iloc[:30, 1] = np.nan
    record.iloc[-365:, 1] += 1
    found = fit_temperature(record)
    assert_allclose(found.entries["air2stream_3"]["parameters"], [1, 0.3, 0.4], rtol=1e-4)
    assert list(found.held_out.index) == list(record.index[-365:])
    assert found.scores.bias_held_out["air2stream_3"] == pytest.approx(-1, abs=0.02)
    assert "air2stream_8" not in found.entries


@pytest.mark.parametrize("relation", ["air2stream", "mohseni"])
def test_the_printed_entry_gives_in_a_run_what_was_scored(relation, tmp_path, capsys):
    record = made_up(2).assign(discharge_cfs=np.random.default_rng(2).uniform(5, 50, 730))
    record["water_C"] += 10 / record.discharge_cfs
    record.to_csv(path := tmp_path / "river.csv", index_label="date")
    status, text, _ = command(capsys, "fit", relation, path)
    assert (status, text.count("stefan_default")) == (0, 1)
    [entry] = yaml.safe_load(text)
    file = {"adapter": "file", "path": path, "use": ["air_temperature", "discharge"]}
    run = config(chain(1), [file, entry], time={"start": "2002-01-01", "end": "2003-01-01"})
    forcing = simulate(run).forcing
    water = np.ravel([forcing.read("temperature", day * DAY) for day in range(365)])
    name = relation.replace("stream", "stream_8")
    assert_allclose(water, fishbmi.fit_temperature(path).held_out[name], atol=1e-9)


def test_a_loggers_hours_become_whole_days():
    days = made_up(1)[:60]
    hours = days.reindex(pd.date_range("2001-01-01", periods=59 * 24 + 5, freq="h"), method="ffill")
    with pytest.warns(InputWarning) as said:
        observed = fit_temperature(hours).fitted.observed
    assert re.search("none is held out.*lie in 2 months", " ".join(str(w.message) for w in said))
    assert_allclose(observed, [*days.water_C[:59], np.nan])


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (slice(None), "--hold-out 3", "3 years cannot be held out"),
        (slice(None), "--parameters 4", "is 3, 5 or 8"),
        (slice(400), "--parameters 8", "need a discharge"),
        (slice(None), "--hold-out 1 --validation x.csv", "not both"),
        (slice(20), "", "only 20 days to fit"),
        (slice(None, None, 7), "", "air temperature of every day"),
    ],
)
def test_what_is_refused(rows, options, message, tmp_path, capsys):
    made_up()[rows].to_csv(tmp_path / "t.csv", index_label="date")
    status, _, said = command(capsys, "fit", "air2stream", tmp_path / "t.csv", *options.split())
    assert status
    assert message in " ".join(said.split())


def test_a_discharge_that_is_below_0_or_mostly_missing_is_not_taken_silently():
    record = made_up(1)[:60]
    with pytest.raises(fishbmi.InputError, match="a discharge of 0 or more"):
        fit_temperature(record.assign(discharge_m3s=-1.0))
    with pytest.warns(InputWarning, match="mostly gaps"):
        found = fit_temperature(record.assign(discharge_m3s=[1, 2] + [np.nan] * 58))
    assert found.fitted.observed.count() == 60
    with pytest.raises(fishbmi.InputError, match="no row with an air and a water"):
        fit_temperature(record[:0])
