from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import fishbmi
from builders import chain, config, raster, series, simulate
from fishbmi.studies.calibration.observations import read_observations
from fishbmi.studies.calibration.scores import yao_scores
from fishbmi_adapters.errors import InputError, InputWarning

CAPACITY = ["--fit", "species.trout.capacity=10:1000", "--generations", 2]
FECUNDITY = ["--scale", "species.trout.fecundity=0.3:3", "--generations", 2]


def creek(**trout):
    """Twelve years whose temperature varies, in two reaches."""
    temperature = [10, 14, 6, 12, 17, 8, 11, 5, 15, 9, 13, 7, 10]
    forcing = series(Path(), step="YS", temperature=temperature)
    return config(chain(2), [forcing], trout, time={"end": "2013-01-01"})


def survey(truth, column, factor=1.0):
    density = fishbmi.run(truth).density[1:, 0].to_dataframe().reset_index()
    table = {"date": density.time, "reach": density.cell_id, column: density.density * factor}
    pd.DataFrame(table).to_csv("survey.csv", index=False)
    return density.density.to_numpy()


def test_yaos_scores_by_hand():
    # Divided by their maxima, the series are (0.25, 0.5, 1) and (0.5, 1, 0.5).
    scores = yao_scores(np.array([1.0, 2, 4]), np.array([10.0, 20, 10]))
    assert scores == pytest.approx((100 * 1.25 / 3, (0.5625 / 2) ** 0.5, -100 * 0.25 / 2))


@given(st.lists(st.floats(0.1, 1e3), min_size=2, max_size=9), st.floats(0.01, 100))
def test_yaos_scores_are_blind_to_the_level(observed, factor):
    observed = np.array(observed)
    assert yao_scores(observed * factor, observed) == pytest.approx((0, 0, 0), abs=1e-9)


def test_known_parameters_are_recovered_and_written(study, tmp_path, monkeypatch):
    truth = survey(creek(capacity=240, fecundity=[0, 5.6, 14]), "density")
    run = creek() | {"scenarios": {"still": {"model": {"moving_fraction": 0}}}}
    _, err = study("calibrate", run, "survey.csv", *CAPACITY, *FECUNDITY)
    result = xr.load_dataset("fitted.nc")
    np.testing.assert_allclose(result.parameter_value, [240, 0.7], rtol=1e-4)
    assert result.observations.values.tolist() == [[18], [6]]
    assert (result.rmse < 1e-4 * result.rmse_of_mean).all()
    assert "pin this down" not in err
    still = fishbmi.run(creek(capacity=240, fecundity=[0, 5.6, 14]) | run["scenarios"]["still"])
    monkeypatch.chdir(tmp_path.parent)
    again = fishbmi.run(tmp_path / "fitted.yaml").density[1:, 0]
    np.testing.assert_allclose(again.values.ravel(), truth, rtol=1e-4)
    np.testing.assert_allclose(
        fishbmi.run(tmp_path / "fitted.yaml", "still").density, still.density, rtol=1e-4
    )


def test_held_out_catches_play_no_part_in_the_fit(study):
    truth = survey(creek(fecundity=[0, 12, 30]), "cpue", np.repeat([0.02] * 10 + [0.1] * 2, 2))
    study("calibrate", creek(), "survey.csv", *FECUNDITY, "--hold-out", "2012:2013")
    result = xr.load_dataset("fitted.nc")
    assert result.parameter_value.item() == pytest.approx(1.5, rel=1e-4)
    assert result.catchability.item() == pytest.approx(0.02, rel=1e-4)
    held = result.sel(period="held out")
    assert held.rmse.item() == pytest.approx(0.08 * np.sqrt(np.mean(truth[-4:] ** 2)), rel=1e-3)
    errors = 0.1 * truth[-4:] - 0.02 * truth[:-4].mean()  # the two reaches are alike
    assert held.rmse_of_mean.item() == pytest.approx(np.sqrt(np.mean(errors**2)))


def test_a_doubtful_fit_says_so(study):
    survey(creek(capacity=5000), "density")
    idle = ["--fit", "forcing.0.values.depth=1:2"]
    _, err = study("calibrate", creek(), "survey.csv", *CAPACITY, *idle)
    assert "species.trout.capacity" in next(x for x in err.splitlines() if "at a bound" in x)
    assert "depth" in next(x for x in err.splitlines() if "pin this down" in x)


def test_losing_to_the_mean_is_said(study):
    survey(creek(), "density", 0)
    pd.read_csv("survey.csv").assign(density=500).to_csv("survey.csv", index=False)
    assert "no better than the mean" in study("calibrate", creek(), "survey.csv", *CAPACITY)[1]


def observe(tmp_path, text, run=None):
    (tmp_path / "survey.csv").write_text(text)
    with simulate(run or config()) as simulation:
        observed = read_observations(tmp_path / "survey.csv", simulation)
        return observed, next(observed.sampled(simulation))["simulated"]


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Density", "3", 3),
        ("density (fish/100 m2)", "3", 300),
        ("density (m-2)", "3", 30_000),
        ("density (no./ha)", "3", 3),
        ("density (ha-1)", "3", 3),
        ("density_per_ha", "3", 3),
        ("catch,effort", "3,4", 0.75),
    ],
)
def test_values_are_read_in_their_units(tmp_path, header, row, expected):
    observed, simulated = observe(tmp_path, f"Date,Reach,{header}\n2001-06-01,2,{row}\n")
    assert observed.values == pytest.approx([expected])
    assert simulated == pytest.approx([60])  # the initial density, as no step has ended


def test_a_site_on_a_raster_stands_for_its_patch(tmp_path):
    uneven = {"adapter": "constant", "values": {"temperature": [5] * 6 + [15] * 6}}
    run = config(raster(1, 12, patch_length=60), [uneven])
    _, simulated = observe(
        tmp_path, "date,x,y,density\n2004-01-01,110,0,1\n2003-01-01,2,0,1\n", run
    )
    density = fishbmi.run(run).density.values[:, 0]
    assert simulated == pytest.approx([density[3, -1], density[2, 0]])


def test_rows_that_cannot_be_used_are_counted(tmp_path):
    rows = "2002,Trout,1,5\n2003,trout,1,\n2002,pike,1,5\n1990,trout,2,5\n2003,trout,3,7\n"
    with pytest.warns(InputWarning) as caught:
        observed, _ = observe(tmp_path, f"year,species,reach,density\n{rows}")
    assert observed.values.tolist() == [5, 7]
    assert observed.years.tolist() == [2002, 2003]
    assert observed.sampled.cells == (0, 2)
    for reason in ("1 rows have no density", "lacks (pike)", "1 rows lie outside", "1 July"):
        assert any(reason in str(warning.message) for warning in caught)


def test_rows_that_may_be_parts_of_one_survey_are_pointed_out(tmp_path):
    rows = "2002-06-01,1,young,50\n2002-06-01,1,adult,9\n2002-06-01,2,adult,7\n"
    with pytest.warns(InputWarning, match="1 rows repeat another's date, species and site"):
        observe(tmp_path, f"date,reach,class,density\n{rows}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,fish\n2002-01-01,5\n", "needs a column named density"),
        ("reach,density\n1,5\n", "needs a column 'date' or 'year'"),
        ("date,density\n2002-01-01,5\n2003-01-01,-2\n", "line 3: it is negative"),
        ("date,catch,effort\n2002-01-01,5,0\n", "line 2: it must be above 0"),
        ("date,reach,density\n2002-01-01,77,5\n", "no reach 77"),
        ("date,density (fish/km)\n2002-01-01,5\n", "column 'density"),
        ("date,biomass\n2002-01-01,5\n", "gives no biomass"),
        ("date,density\n1980-01-01,5\n", "nothing to fit"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        observe(tmp_path, text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name what to fit"),
        (["--fit", "species.trout.capacity=9:1"], "LOW:HIGH"),
        (["--fit", "species.trout.fecundity=1:9"], "holds 3 numbers"),
        ([*CAPACITY, "--hold-out", "1990"], "years are 2002 to 2013"),
        ([*CAPACITY, "--hold-out", "2000:2020"], "0 observations are left"),
        ([*CAPACITY, "-o", "config.yaml"], "is an input"),
    ],
)
def test_wrong_options_are_refused(study, arguments, message):
    survey(creek(), "density")
    assert message in study("calibrate", creek(), "survey.csv", *arguments, fails=True)[1]


def test_the_function_leaves_no_file_and_keeps_the_written_unit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    survey(creek(capacity=240), "density")
    table, run = pd.read_csv("survey.csv", parse_dates=["date"]), creek(capacity="8000 km-2")
    before = set(tmp_path.iterdir())
    fit = {"species.trout.capacity": (1000, 100_000)}
    result = fishbmi.calibrate(run, table.set_index("date"), fit=fit, generations=2)
    assert result.parameter_value.item() == pytest.approx(24_000, rel=1e-4)  # 240 per hectare
    assert result.encoding["config"]["species"]["trout"]["capacity"].endswith(" km-2")
    assert set(tmp_path.iterdir()) == before


def test_the_surveys_are_not_written_over(study):
    survey(creek(), "density")
    Path("survey.csv").rename("fitted-scores.csv")
    assert (
        "is an input" in study("calibrate", creek(), "fitted-scores.csv", *CAPACITY, fails=True)[1]
    )
