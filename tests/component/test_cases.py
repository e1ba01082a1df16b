"""The reference cases, whose answers come from a separate implementation."""

import json

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import TEMPERATURE, value
from fishbmi.cli import main

pytestmark = pytest.mark.usefixtures("backend")


def case(shared, name):
    folder = shared / "cases" / name
    return folder / "config.yaml", json.loads((folder / "expected.json").read_text())


@pytest.mark.parametrize("scenario", [None, "warmer", "weir", "monthly"])
def test_seven_reaches(shared, scenario):
    path, expected = case(shared, "seven-reaches")
    result = fishbmi.run(path, scenario)
    for years in (1, 2, 40):
        wanted = expected[f"{scenario or 'base'}/abundance_after_{years}_years"]
        assert_allclose(result.abundance[years], wanted, rtol=1e-6)
    if scenario is None:
        assert_allclose(result.suitability[0], expected["suitability"], rtol=1e-6)


def test_seven_reaches_coupled_equals_the_base(shared):
    path, expected = case(shared, "seven-reaches")
    temperature = np.genfromtxt(path.with_name("reaches.csv"), delimiter=",", names=True)
    model = fishbmi.FishBmi(scenario="coupled")
    model.initialize(str(path))
    model.set_value(TEMPERATURE, temperature["temperature"])
    for year in range(1, 41):
        model.update()
        if year in (1, 2, 40):
            found = [value(model, f"fish~{name}__count") for name in ("chub", "shiner")]
            assert_allclose(found, expected[f"base/abundance_after_{year}_years"], rtol=1e-6)


@pytest.mark.filterwarnings("ignore::fishbmi.InputWarning")
@pytest.mark.parametrize("scenario", [None, "daily", "warmer", "floods", "dam", "dry-summers"])
def test_life_cycle(shared, scenario):
    path, expected = case(shared, "life-cycle")
    # Forty years of days take long, and the monthly scenarios show that nothing drifts.
    ends = (1, 3) if scenario in ("daily", "dry-summers") else (1, 3, 40)
    result = fishbmi.run(path, scenario, set={"time.end": f"{2001 + ends[-1]}-07-01"})
    close = {"rtol": 2e-2 if scenario == "dry-summers" else 1e-6, "atol": 1e-12}
    for number, species in enumerate(["trout", "salmon"]):
        wanted = expected[f"{scenario or 'base'}/{species}"]
        for years in ends:
            found = result.abundance[years, number]
            assert_allclose(found, wanted[f"abundance_after_{years}_years"], **close)
        if ends[-1] == 40:
            assert_allclose(result.spawners[-1, number], wanted["spawners"], **close)


def test_telemac_river(shared):
    path, expected = case(shared, "telemac-river")
    result = fishbmi.run(path)
    assert_allclose(result.cell_area.sum(), expected["area"], rtol=1e-6)
    assert_allclose(result.wetted_area, expected["wetted_area"], rtol=1e-6)
    assert_allclose(result.usable_area[:, 0], expected["usable_area"], rtol=1e-6)


def test_new_hope(shared, tmp_path):
    path, expected = case(shared, "new-hope")
    with pytest.warns(fishbmi.InputWarning, match=r"\d+ of 746 reaches lie outside"):
        result = fishbmi.run(path)
    outlet = list(result.cell_id.values).index(expected["outlet_id"])
    assert_allclose(result.abundance.sum("patch"), expected["total_abundance"], rtol=1e-6)
    assert_allclose(result.abundance[-1, :, outlet], expected["outlet_abundance_at_end"], rtol=1e-6)
    assert_allclose(result.wetted_area, expected["wetted_area"], rtol=1e-6)
    assert (result.suitability[0, 0] == 0).sum() == expected["dry_reaches"]


def test_new_hope_forcing(shared):
    from fishbmi.config import load_config
    from fishbmi.forcing.statistics import Reading
    from fishbmi.simulation import Simulation

    path, expected = case(shared, "new-hope")
    simulation = Simulation(load_config(path))
    outlet = simulation.cells.find([expected["outlet_id"]])[0]
    for name in ("discharge", "width", "depth", "velocity"):
        found = simulation.forcing.chain.fields[name].at(0)[outlet]
        assert found == pytest.approx(expected[f"outlet_{name}"], rel=1e-6)
    for year, mean in enumerate(expected["annual_mean_temperature"], start=1):
        simulation.advance_to(simulation.clock.anniversary(year))
        found = simulation.conditions().values[Reading("temperature", "annual_mean")]
        assert_allclose(found, mean, rtol=1e-6)


@pytest.mark.parametrize("name", ["seven-reaches", "telemac-river", "hyco-creek", "trout-reach"])
def test_command_line_python_and_bmi_agree(request, tmp_path, name):
    is_case = name in ("seven-reaches", "telemac-river")
    config = str(case(request.getfixturevalue("shared"), name)[0]) if is_case else name
    result = fishbmi.run(config)
    with pytest.raises(SystemExit, match="0"):
        main(["run", config, "-o", str(tmp_path / "result.nc")])
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), result)

    model = fishbmi.FishBmi()
    model.initialize(config)
    pointers = [
        model.get_value_ptr(n) for n in model.get_output_var_names() if "~" in n and "density" in n
    ]
    for density in result.density.values[:-1]:
        assert_array_equal(pointers, density)
        model.update()
    assert_array_equal(pointers, result.density[-1])
    assert model.get_current_time() == model.get_end_time()
