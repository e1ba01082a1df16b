import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fishbmi
from builders import chain, command, config, constant, raster, triangles, write_config, write_mesh
from fishbmi import InputError, InputWarning
from fishbmi.config import load_config
from fishbmi.results.usable_area import flow_curve

DEEP = {"curves": {"depth": {"x": [0, 2], "y": [0, 1]}}}
STAGES = {
    "fry": {"habitat": {"curves": {"temperature": {"x": [0, 40], "y": [0, 1]}}}},
    "adult": {"habitat": DEEP},
}


def habitat(domain, forcing, **keys):
    run = config(domain, model={"kind": "habitat"})
    return run | {"forcing": forcing, "species": {"trout": keys or {"stages": STAGES}}}


def test_the_result_has_every_stage_s_habitat_and_no_fish():
    result = fishbmi.run(habitat(raster(1, 4), [constant(depth=[0, 0.4, 1, 2], temperature=10)]))
    now = result.isel(time=-1)
    assert not {"density", "abundance"} & set(result)
    assert_allclose(now.wet, [0, 1, 1, 1])
    assert_allclose(now.stage_suitability, [[0, 0.25, 0.25, 0.25], [0, 0.2, 0.5, 1]])
    assert_allclose(now.stage_usable_area, [75, 170])
    assert_allclose(now.stage_overall_index, [75 / 400, 170 / 400])
    assert_allclose(now.overall_index, 122.5 / 400)
    names = now.limiting_factor.flag_meanings.split()
    limiting = [names[int(code)] for code in now.limiting_factor[0]]
    assert limiting == ["none", "depth", "temperature", "temperature"]
    assert_allclose(now.stage_limiting_factor[1, 2], names.index("depth"))


@pytest.fixture
def lookup(tmp_path):
    depth = [[0.2, 0], [1, 0.4]]
    path = write_mesh(tmp_path / "steady.nc", *triangles(1, 1), ["2020", "2021"], depth=depth)
    results = [{"discharge": 10, "record": 0}, {"discharge": 30, "record": 1}]
    entry = {"adapter": "flow_lookup", "path": path, "results": results}
    return habitat({"path": path}, [constant(discharge=12, temperature=10), entry])


def test_the_table_has_a_row_for_each_steady_result(lookup, tmp_path, capsys):
    path = tmp_path / "table.csv"
    assert command(capsys, "usable-area", write_config(tmp_path, lookup), "-o", path)[0] == 0
    table = pd.read_csv(path)
    assert table.columns[-1] == "usable trout: adult (m2)"
    assert_allclose(table, [[10, 50, 12.5, 5], [30, 100, 25, 35]])


def test_discharges_between_the_results_but_not_beyond(lookup):
    assert_allclose(flow_curve(load_config(lookup), [20]).usable_area, [[25, 20]])
    with pytest.raises(InputError, match="is 31, outside the 10 to 30"):
        flow_curve(load_config(lookup), [20, 31])


def test_the_command_does_not_write_over_an_input(lookup, tmp_path, capsys):
    path = write_config(tmp_path, lookup)
    assert "is an input" in command(capsys, "usable-area", path, "-o", path)[2]


def test_on_a_network_every_reach_keeps_its_share_of_the_flow():
    flow = {"x": [0, 10], "y": [0, 1], "statistic": "annual_mean"}
    forcing = [
        constant(discharge=[4, 1]),
        {"adapter": "hydro_tool", "province": "piedmont", "discharge": "given"},
    ]
    run = habitat(chain(2), forcing, habitat={"curves": {"discharge": flow}})
    curve = flow_curve(load_config(run))
    assert_allclose(curve.discharge[[0, 4, -1]], [0.4, 4, 12])
    for row, factor in ((0, 0.1), (6, 2)):
        result = fishbmi.run(run | {"changes": [{"variable": "discharge", "multiply": factor}]})
        assert_allclose(curve.usable_area[row], result.usable_area[0])
        assert_allclose(curve.wetted_area[row], result.wetted_area[0])


def test_water_that_ignores_the_discharge_is_pointed_out():
    water = [constant(discharge=1, depth=1, width=2, temperature=9)]
    with pytest.raises(InputError, match=r"nothing .* depends on the discharge"):
        flow_curve(load_config(habitat(chain(1), water)))
    by_flow = {"curves": {"discharge": {"x": [0, 2], "y": [0, 1]}}}
    with pytest.warns(InputWarning, match="depth and width .* will not change"):
        flow_curve(load_config(habitat(chain(1), water, habitat=by_flow)))
