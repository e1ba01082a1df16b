from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fishbmi
from builders import TROUT, WARM_IS_GOOD, chain, config, raster

WARM = {"changes": [{"variable": "temperature", "add": 5, "reaches": [2]}]}


def test_tables_give_the_change_per_species_and_reach(study):
    run = config(scenarios={"warm": WARM})
    out, _ = study("compare", run)
    base, warm = (fishbmi.run(run, name).abundance.values[-1, 0] for name in (None, "warm"))
    assert xr.load_dataset("compare.nc").scenario.values.tolist() == ["base", "warm"]
    reaches = pd.read_csv("compare-reaches.csv")
    assert reaches.reach.tolist() == [1, 2, 3, 4, 5]
    np.testing.assert_allclose(reaches.change, warm - base, atol=1e-12)
    percent = 100 * (warm.sum() / base.sum() - 1)
    assert pd.read_csv("compare-species.csv")["change (%)"][0] == pytest.approx(percent)
    assert f"{percent:.3g}" in out


def test_usable_area_is_averaged_since_a_date(study):
    late = {"changes": [{"variable": "temperature", "add": 6, "start": "2003-06-01"}]}
    run = config(scenarios={"late": late})
    study("compare", run, "--variable", "usable_area", "--since", "2002-01-01")
    row = pd.read_csv("compare-species.csv").iloc[0]
    assert (row.base, row.value) == pytest.approx((5000 * 0.5, 5000 * (0.5 + 0.5 + 0.8) / 3))


def test_a_scenario_may_add_and_remove_species(study):
    swapped = {"species": {"=1+1": TROUT, "trout": None}}
    study("compare", config() | {"scenarios": {"@swap": swapped}})
    result = xr.load_dataset("compare.nc")
    assert result.species.values.tolist() == ["trout", "=1+1"]
    np.testing.assert_array_equal(result.abundance[0, :, 0], result.abundance[1, :, 1])
    assert (result.abundance[0, :, 1] == 0).all()
    assert result.suitability[1, :, 0].isnull().all()
    table = pd.read_csv("compare-species.csv")
    assert table[["scenario", "species"]].values.tolist() == [
        ["'@swap", "trout"],
        ["'@swap", "'=1+1"],
    ]
    np.testing.assert_array_equal(table["change (%)"], [-100, np.nan])


def test_the_base_has_stocked_nothing(study):
    stocking = {
        "management": [{"action": "stock", "species": "trout", "number": 30, "dates": "2002-03-01"}]
    }
    run = config(scenarios={"stocked": stocking})
    study("compare", run)
    assert xr.load_dataset("compare.nc").stocked[:, -1, 0].values.tolist() == [0, 30]


def test_limiting_factors_keep_their_meaning(study):
    def habitat(**scores):
        return {"curves": {name: {"x": [0], "y": [y]} for name, y in scores.items()}}

    run = config(trout={"habitat": habitat(temperature=0.9, depth=0.2)})
    narrow = {"temperature": None} | habitat(width=0.1)["curves"]
    run["scenarios"] = {"narrow": {"species": {"trout": {"habitat": {"curves": narrow}}}}}
    study("compare", run)
    factor = xr.load_dataset("compare.nc").limiting_factor
    meanings = factor.flag_meanings.split()
    assert [meanings[int(code)] for code in factor[:, 0, 0, 0]] == ["depth", "width"]


def test_paired_members_share_their_draws_and_seeds(study):
    run = config(model={"kind": "exchange"}) | {"scenarios": {"same": None, "warm": WARM}}
    run["species"]["trout"] = {
        "habitat": WARM_IS_GOOD,
        "birth_rate": [0.2, 0.4],
        "death_rate": [0.05, 0.08],
        "capacity": 100,
        "initial_density": [20, 40],
    }
    assert "partly chance" in study("compare", run)[1]
    run["uncertainty"] = {"species.trout.capacity": {"uniform": [50, 150]}}
    study("compare", run, "--members", 4)
    total = xr.load_dataset("compare.nc").member_total.values[..., 0]
    assert len(set(total[0])) == 4
    np.testing.assert_array_equal(total[0], total[1])
    warm = pd.read_csv("compare-species.csv").iloc[1]
    assert warm["5% of pairs below (%)"] == pytest.approx(
        np.quantile(100 * (total[2] / total[0] - 1), 0.05)
    )


def test_a_dam_that_cuts_other_patches_is_compared_on_the_cells(study):
    dam = {"line": [[35, -99], [35, 99]], "upstream": 0, "downstream": 0}
    run = config(raster(2, 12, patch_length=60), scenarios={"dam": {"domain": {"barriers": [dam]}}})
    assert "other patches" in study("compare", run)[1]
    result = xr.load_dataset("compare.nc")
    assert "abundance" not in result
    np.testing.assert_array_equal(result.density[1], fishbmi.run(run, "dam").density)
    assert pd.read_csv("compare-patches.csv").value.sum() == pytest.approx(
        result.total_abundance[1, -1, 0]
    )


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ({}, "no 'scenarios' to compare"),
        ({"base": WARM}, "Rename it"),
        ({"longer": {"time": {"end": "2005-01-01"}}}, "other dates"),
        ({"elsewhere": {"domain": chain(4)}}, "other cells"),
        ({"no fish": {"model": {"kind": "habitat"}}}, "--variable usable_area"),
    ],
)
def test_what_cannot_be_compared_is_refused(study, scenarios, message):
    assert message in study("compare", config(scenarios=scenarios), fails=True)[1]
    assert not Path("compare.nc").exists()


def test_barriers_are_ranked_by_what_removing_each_gains(study):
    def run(barriers):
        trout = {"immigration": [0, 50, 50], "range": "4 patches"}
        return config(chain(5) | {"barriers": barriers}, trout=trout)

    Path("barriers.csv").write_text("reach,name,upstream\n4,=weir,0.5\n1,dam,0.1\n")
    study("compare", run([{"path": "barriers.csv", "downstream": 1}]), "--barriers")
    weir, dam = ({"reach": r, "upstream": up, "downstream": 1} for r, up in [(4, 0.5), (1, 0.1)])
    both, no_dam, no_weir = (
        fishbmi.run(run(left)).total_abundance.values[-1, 0]
        for left in ([weir, dam], [weir], [dam])
    )
    ranking = pd.read_csv("barriers-ranking.csv")
    assert ranking.barrier.tolist() == ["dam", "'=weir"]
    np.testing.assert_allclose(ranking.gain, [no_dam - both, no_weir - both], atol=1e-10)
    assert xr.load_dataset("barriers.nc").barrier.values.tolist() == ["dam", "=weir"]


def test_removing_a_line_keeps_the_patches(study):
    # Fish that do not move gain nothing, although other patches would average other habitat.
    dam = {"line": [[30, -99], [30, 99]], "upstream": 0, "downstream": 0}
    uneven = {"adapter": "constant", "values": {"temperature": list(range(1, 13))}}
    run = config(raster(1, 12, patch_length=60, barriers=[dam]), [uneven])
    run["model"] = {"moving_fraction": 0}
    study("compare", run, "--barriers")
    assert xr.load_dataset("barriers.nc").total_gain.values == pytest.approx([0], abs=1e-12)


def test_no_table_is_written_over_an_input(study):
    Path("dams-ranking.csv").write_text(text := "reach,upstream,downstream\n2,0,1\n")
    run = config(chain(3) | {"barriers": [{"path": "dams-ranking.csv"}]})
    assert "is an input" in study("compare", run, "--barriers", "-o", "dams.nc", fails=True)[1]
    assert Path("dams-ranking.csv").read_text() == text
