import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import xugrid
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from ugrid_checks.check import check_dataset

import fishbmi
from builders import DOMAINS, WARM_IS_GOOD, chain, config, raster
from fishbmi.config import load_config
from fishbmi.studies import files
from fishbmi.studies.ensemble import run_ensemble as ensemble
from fishbmi.studies.runner import Runner
from made_results import confined

CAPACITY = {"species.trout.capacity": {"uniform": [5, 150]}}
KINDS = sorted((Path(__file__).parents[2] / "kinds").glob("*.yaml"))


def test_statistics_are_those_of_the_members_own_runs(study, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_VALUES", 20)
    run = config(uncertainty=CAPACITY, output={"richness_threshold": 40})
    out, _ = study("ensemble", run, "--members", 6)
    result = xr.load_dataset("ensemble.nc")
    drawn = result.parameter_value.sel(parameter="species.trout.capacity").values
    runs = xr.concat(
        [
            fishbmi.run(config(trout={"capacity": value}))[["abundance", "density"]]
            for value in drawn
        ],
        "member",
    )
    for name in runs:
        np.testing.assert_allclose(result[name], runs[name].mean("member"), rtol=1e-12)
        expected = runs[name].quantile([0.05, 0.25, 0.5, 0.75, 0.95], "member")
        np.testing.assert_allclose(result[f"{name}_quantile"], expected, rtol=1e-12)
    risk = (runs.abundance <= 40).mean("member")
    assert 0 < risk[-1].mean() < 1
    np.testing.assert_allclose(result.extinction_risk, risk, atol=1e-15)
    totals = runs.abundance[:, -1].sum(["species", "patch"])
    np.testing.assert_allclose(pd.read_csv("ensemble-members.csv")["abundance (count)"], totals)
    np.testing.assert_allclose(pd.read_csv("ensemble-risk.csv").extinction_risk, risk[-1, 0])
    assert f"{totals.mean().item():.3g}" in out


@settings(max_examples=40, derandomize=True, deadline=None)
@given(arrays(float, (6, 2, 3), elements=st.floats(0, 1e3) | st.just(np.nan)))
def test_a_member_without_a_value_does_not_count(values):
    members, fractions = pd.DataFrame(values.reshape(6, -1)), [0.05, 0.5, 0.95]
    quantiles = files.quantiles_over_members(values, fractions).reshape(3, -1)
    np.testing.assert_allclose(quantiles, members.quantile(fractions), atol=1e-9)
    np.testing.assert_allclose(files.mean_over_members(values).ravel(), members.mean(), atol=1e-9)


def test_a_species_is_not_lost_from_where_it_never_was(study):
    _, err = study("ensemble", confined(), "--members", 3)
    by_reach = pd.read_csv("ensemble-risk.csv")
    assert by_reach.extinction_risk.sum() == by_reach.absent_at_start.sum() == 4
    assert pd.read_csv("ensemble-species.csv")["local risk"][0] == 0
    assert "ranges from only 3 members" in err


@pytest.mark.parametrize("domain", DOMAINS)
def test_results_are_ugrid(study, domain):
    run = config(DOMAINS[domain], uncertainty=CAPACITY, scenarios={"same": {"seed": 1}})
    study("ensemble", run, "--members", 2)
    study("compare", run, "--set", "output.compression=1")
    for name in ("ensemble", "compare"):
        checker = check_dataset(f"{name}.nc", print_summary=False)
        assert checker.logger.N_FAILURES == 0
        with xugrid.open_dataset(f"{name}.nc") as result:
            assert result.attrs["fishbmi_study"] == name
            assert result["density"].sizes["time"] == 4


@pytest.mark.parametrize("kind", KINDS, ids=lambda path: path.stem)
def test_every_kind_of_model_can_be_studied(study, kind):
    own = yaml.safe_load(kind.read_text())
    trout = own["species"]["trout"]
    run = config(DOMAINS["mesh"], own.get("forcing"), time=own.get("time", {}), model=own["model"])
    run["time"]["start"], run["time"]["end"] = "2001-01-01", str(run["time"]["end"])
    run["species"] = {"trout": trout if "stages" in trout else trout | {"habitat": WARM_IS_GOOD}}
    run["uncertainty"] = {"forcing.0.values.temperature": {"uniform": [-2, 2], "apply": "add"}}
    run["scenarios"] = {"warm": {"changes": [{"variable": "temperature", "add": 4}]}, "same": None}
    study("ensemble", run, "--members", 3)
    result = xr.load_dataset("ensemble.nc")
    assert result.attrs["failed_members"] == 0
    assert ("extinction_risk" in result) == (kind.stem != "habitat")
    assert np.ptp(result.suitability_quantile[:, -1, 0, 0].values) > 0

    study("compare", run)
    table = pd.read_csv("compare-species.csv", index_col="scenario")
    assert table.change["same"] == 0
    alone = fishbmi.run(run, "warm")
    xr.testing.assert_equal(
        xr.load_dataset("compare.nc")[list(alone.filter_by_attrs(units=lambda u: u and u != "m"))]
        .sel(scenario="warm", drop=True)
        .reset_coords(drop=True),
        alone.filter_by_attrs(units=lambda u: u and u != "m").reset_coords(drop=True),
    )
    if "biomass" in alone:
        study("compare", run, "--variable", "biomass", "--since", run["time"]["end"])
        kilograms = (alone.biomass[-1, 0] * alone.cell_area).sum().item() / 1e4
        assert pd.read_csv("compare-species.csv").value[0] == pytest.approx(kilograms)
    study("sensitivity", run, "--parameter", "forcing.0.values.temperature")
    assert np.isfinite(xr.load_dataset("sensitivity.nc").change).all()


def test_a_failed_member_is_named_counted_and_left_out(study):
    run = config(uncertainty={"model.moving_fraction": {"uniform": [0.6, 1.3]}})
    out, err = study("ensemble", run, "--members", 8)
    result = xr.load_dataset("ensemble.nc")
    drawn = result.parameter_value.values[:, 0]
    assert 0 < (failed := np.count_nonzero(drawn > 1)) < 8
    np.testing.assert_array_equal(result.member_failed, drawn > 1)
    assert result.attrs["failed_members"] == failed
    assert f"model.moving_fraction = {drawn[drawn > 1][0]:.6g}" in err
    assert "biased sample" in err
    assert f"{failed} failed" in out
    good = [fishbmi.run(config(model={"moving_fraction": d})).abundance for d in drawn[drawn <= 1]]
    np.testing.assert_allclose(result.abundance, np.mean(good, axis=0))


def test_members_that_are_all_alike_are_pointed_out(study):
    assert "all members are the same" in study("ensemble", config(), "--members", 2)[1]


def test_the_members_warnings_are_shown_once(study):
    _, err = study("ensemble", "hyco-creek", "--members", 3, "--set", "time.end=2003-01-01")
    assert err.count("lie outside") == err.count("glassy darter: fish persist") == 1
    assert "glassy darter: fish persist" in xr.load_dataset("ensemble.nc").attrs["warnings"]


def test_draws_may_not_undo_the_scenario(study):
    run = config(chain(2), uncertainty=CAPACITY)
    run["scenarios"] = {"restored": {"species": {"trout": {"capacity": 500}}}}
    for arguments in (["ensemble", "--scenario", "restored"], ["compare", "--members", 2]):
        assert "would replace the value" in study(arguments[0], run, *arguments[1:], fails=True)[1]


def test_memory_does_not_grow_with_the_members(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_VALUES", 40_000)
    checked = load_config(config(raster(100, 100), uncertainty=CAPACITY))

    def peak(count):
        tracemalloc.start()
        with Runner(tmp_path / f"{count}.nc", workers=1) as runner:
            ensemble(runner, checked, count)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    one_member = 4 * 2 * 100 * 100 * 8  # bytes of density and suitability
    few = peak(2)
    assert peak(12) < few + 4 * one_member
