from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from builders import WARM_IS_GOOD, chain, config
from fishbmi.studies import sensitivity
from fishbmi.studies.members import Parameter


def habitat(width):
    """Usable area is 100 m x width x temperature / 20, and depth has no effect."""
    uncertainty = {
        "forcing.0.values.temperature": {"uniform": [0, 20]},
        "forcing.0.values.width": {"uniform": width},
        "forcing.0.values.depth": {"lognormal": [1, 1.2]},
    }
    run = config(chain(1), model={"kind": "habitat"}, uncertainty=uncertainty)
    run["species"] = {"trout": {"habitat": WARM_IS_GOOD}}
    run["time"]["end"] = "2002-01-01"
    return run


def test_the_papers_rows_for_capacity_and_competition(study):
    # Rashleigh et al. (2012), Table 2, less the glassy darter, which is still declining here.
    study("sensitivity", "hyco-creek")
    change = xr.load_dataset("sensitivity.nc").change.drop_sel(species="glassy darter")
    assert change.sizes["parameter"] == 6
    capacity, alpha = (
        change.sel(parameter=p) for p in ("species.*.capacity", "model.interactions")
    )
    np.testing.assert_allclose(capacity, [10, 10, 10, 9, 11], atol=2.5)
    np.testing.assert_allclose(alpha, [-9, -9, -9, -9, -10], atol=2.5)


def test_other_models_raise_their_uncertain_keys(study):
    study("sensitivity", habitat([5, 15]))
    np.testing.assert_allclose(xr.load_dataset("sensitivity.nc").change[:, 0], [10, 10, 0])


def test_morris_finds_the_slope_of_a_linear_response(study):
    study("sensitivity", habitat([10, 10.000001]), "--method", "morris", "--samples", 4)
    result = xr.load_dataset("sensitivity.nc")
    # The four levels run from 2.5 to 17.5 degC.
    np.testing.assert_allclose(result.mu_star[:, 0], [1000 * 15 / 20, 0, 0], atol=1e-3)
    np.testing.assert_allclose(result.sigma, 0, atol=1e-3)


def test_sobol_shares_out_the_variance_of_a_product(study):
    study("sensitivity", habitat([5, 15]), "--method", "sobol", "--samples", 64)
    result = xr.load_dataset("sensitivity.nc")
    a, b = 1 / 3, 1 / 12  # the factors' squared coefficients of variation
    variance = a + b + a * b
    exact = {"first_order": [a, b, 0], "total_order": [a + a * b, b + a * b, 0]}
    for name, shares in exact.items():
        np.testing.assert_allclose(result[name][:, 0], np.array(shares) / variance, atol=0.05)


def test_sobol_gives_the_indices_of_ishigamis_function():
    def run_design(parameters, probabilities, group):
        x, y, z = np.pi * (2 * probabilities.T - 1)
        return None, (np.sin(x) * (1 + 0.1 * z**4) + 7 * np.sin(y) ** 2)[:, None]

    model = SimpleNamespace(config=SimpleNamespace(seed=0), run_design=run_design)
    found = sensitivity._sobol(model, [Parameter(key) for key in "xyz"], 4096)
    x, y, xz = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225  # variances
    for name, parts in {"first_order": [x, y, 0], "total_order": [x + xz, y, xz]}.items():
        np.testing.assert_allclose(found[name].values[:, 0], parts / np.sum([x, y, xz]), atol=0.01)


def test_a_failed_member_takes_only_its_own_trajectory_along(study):
    run = config(chain(2), uncertainty={"model.moving_fraction": {"uniform": [0.3, 1.2]}})
    _, err = study("sensitivity", run, "--method", "morris", "--samples", 10)
    assert "samples had a failed member" in err
    assert (xr.load_dataset("sensitivity.nc").mu_star > 0).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--method", "sobel"], "Did you mean 'sobol'"),
        (["--method", "sobol"], "needs an 'uncertainty'"),
        (["--samples", 8], "only morris and sobol"),
        (["--parameter", "species.trot.capacity"], "Did you mean 'trout'"),
        (["--variable", "biomass"], "has no 'biomass'"),
        (["--since", "2050-01-01"], "after the run's end"),
    ],
)
def test_wrong_options_are_refused(study, arguments, message):
    assert message in study("sensitivity", config(), *arguments, fails=True)[1]
