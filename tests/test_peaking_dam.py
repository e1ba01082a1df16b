"""The peaking-dam example, on the real releases of Glen Canyon Dam in July and August 2024."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import fishbmi
from fishbmi.basics.examples import examples

RECORD = "data/eflows/lees_ferry_15min.tsv"
FLOWS = [100, 130, 160, 200, 240, 290, 340, 400, 460, 530, 600]


@pytest.fixture(scope="module")
def runs(shared):
    """Each scenario, with fry that only stranding kills and that stay where they are."""
    keys = {
        "forcing.0": {"adapter": "file", "path": str(shared / RECORD), "use": "discharge"},
        "time": {"start": "2024-07-01T07:00", "end": "2024-09-01T06:45"},  # UTC
        "species.trout.initial_density": [1000, 0, 0, 0, 0],
        "species.trout.dispersal": 0,
        "species.trout.stages.fry.survival": 1,
        "species.trout.stages.fry.capacity": None,
    }
    scenarios = None, "ramping_limited", "higher_minimum_flow"
    return {name: fishbmi.run("peaking-dam", name, set=keys) for name in scenarios}


def test_stranding_is_that_of_the_formula_record_by_record(shared, runs):
    result, steady = runs[None], xr.load_dataset(examples()["peaking-dam"] / "flow.nc")
    flow = pd.read_csv(shared / RECORD, sep="\t").iloc[:, 1].values * 0.3048**3
    depth, speed = (
        np.array([np.interp(flow, FLOWS, cell) for cell in steady[name].values.T])
        for name in ("depth", "velocity")
    )
    wetted = (depth >= 0.01) * result.cell_area.values[:, None]
    usable = wetted * np.sqrt(
        np.interp(depth, [0.5, 1.2], [1, 0]) * np.interp(speed, [0.3, 0.8], [1, 0])
    )
    for patch in result.patch.values:
        h, water, good = (
            values[result.patch_id.values == patch] for values in (depth, wetted, usable)
        )
        volume = (water[:, :-1] > 0) * water[:, 1:] * h[:, 1:]
        rate = 400 * np.average(-np.diff(h), axis=0, weights=volume)  # cm/h
        lost = (good[:, :-1] * (water[:, 1:] == 0)).sum(axis=0) / good[:, :-1].sum(axis=0)
        # The last record begins as the run ends.
        kept = np.prod((1 - lost[:-1]) ** np.interp(rate[:-1], [10, 60], [0, 0.002]))
        start, end = result.abundance.values[[0, -1], 0, patch]
        assert kept < 0.999
        assert_allclose(1 - end / start, 1 - kept, rtol=1e-6)
        assert_allclose(result.fastest_fall[-1, patch], rate.max())
        assert result.fast_fall_time[-1, patch] == np.sum(rate > 10) / 4


def test_either_flow_rule_strands_fewer(runs):
    operated, *ruled = (r.stranded_fish[-1].sum() / r.total_abundance[0] for r in runs.values())
    assert all(0 < share < operated for share in ruled)
    assert (runs["ramping_limited"].fastest_fall[-1] < runs[None].fastest_fall[-1]).all()
