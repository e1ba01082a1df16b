"""Changes that the river carries on."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishbmi
from builders import DAY, chain, config, constant, series, simulate
from fishbmi import InputError, InputWarning
from fishbmi.space.cells import Cells
from fishbmi.space.drainage import Drainage
from fishbmi_adapters.topology import network_grid

#: Reach 1 is the outlet. 2 and 3 meet above it, 4 and 5 above 2, and 6 lies above 4.
TREE = {
    "grid": {
        "type": "network",
        "id": [1, 2, 3, 4, 5, 6],
        "downstream_id": [None, 1, 1, 2, 2, 4],
        "length": [1000] * 6,
    }
}
FLOWS = [4, 2, 1, 0.8, 0.7, 0.5]


def below(reaches, variable="discharge", **keys):
    return {"variable": variable, "reaches": reaches, "downstream": True, **keys}


def read(*changes, name="discharge", domain=TREE, flows=FLOWS, time=0):
    run = config(domain, [constant(discharge=flows)], changes=list(changes), output={"also": name})
    return simulate(run).forcing.read(name, time)


@pytest.fixture
def braid(tmp_path):
    """Reach 1 splits into 2 and 3, which meet above 4."""
    rows = "id,from_node,to_node,length\n1,a,b,1000\n2,b,c,1000\n3,b,c,3000\n4,c,d,1000\n"
    (tmp_path / "braid.csv").write_text(rows)
    return {"domain": {"path": str(tmp_path / "braid.csv")}, "flows": [4, 3, 1, 8]}


def test_a_withdrawal_is_missing_from_every_reach_below():
    assert_allclose(read(below(6, add=-0.25)), [3.75, 1.75, 1, 0.55, 0.7, 0.25])
    assert_allclose(read(below(6, add=-0.25, leave=0.3)), [3.8, 1.8, 1, 0.6, 0.7, 0.3])
    assert_allclose(read(below(6, minimum=1)), [4.5, 2.5, 1, 1.3, 0.7, 1])
    with pytest.warns(InputWarning, match="'add' in reach 6 would take discharge below 0"):
        assert_allclose(read(below(6, add=-9)), [3.5, 1.5, 1, 0.3, 0.7, 0])


def test_withdrawals_act_from_upstream_down_in_whatever_order_they_are_listed():
    upper, lower = below([6, 5], add=-0.25), below(2, add=-1, leave=1.2)
    for changes in ((upper, lower), (lower, upper)):
        assert_allclose(read(*changes), [3.2, 1.2, 1, 0.55, 0.45, 0.25])
    with pytest.warns(InputWarning, match="List the upper one first"):
        read(lower, {"variable": "discharge", "multiply": 0.9}, upper)


def test_each_has_its_own_season():
    changes = below(6, add=-0.25, months=1), below(3, multiply=0.5, months=[1, 2])
    outlet = [read(*changes, time=day * DAY)[0] for day in (0, 31, 59)]
    assert_allclose(outlet, [3.25, 3.5, 4])


def test_a_losing_reach_stops_at_no_flow():
    with pytest.warns(InputWarning, match="from upstream would take discharge below 0"):
        assert_allclose(read(below(3, add=-1), domain=chain(3), flows=[3, 0.4, 2]), [2, 0, 1])


def test_braids_share_by_their_flows(braid):
    assert_allclose(read(below(1, add=-2), **braid), [2, 1.5, 0.5, 6])
    assert_allclose(read(below(1, add=-2), below(3, add=-1, leave=0.4), **braid)[2:], [0.4, 5.9])
    assert_allclose(read(below(1, add=2), **braid | {"flows": 0}), [2, 1, 1, 2])


def test_warmth_is_diluted_and_fades():
    outfall = below(6, "temperature", add=4, fade="2 km")
    diluted = 4 * 0.5 / np.array([4, 2, np.inf, 0.8, np.inf, 0.5])
    faded = diluted * np.exp(-np.array([3, 2, 0, 1, 0, 0]) / 2)
    assert_allclose(read(outfall, name="temperature"), 10 + faded)
    with pytest.warns(InputWarning, match="no 'fade'"):
        assert_allclose(read(below(6, "temperature", add=4), name="temperature"), 10 + diluted)
    release = below(3, "temperature", set=6, fade="1 km")
    assert read(outfall, release, name="temperature")[0] == pytest.approx(10 + faded[0] - 1 / np.e)


def test_warmth_is_diluted_by_what_a_withdrawal_leaves_and_never_concentrated():
    changes = below(3, "temperature", add=4), below(2, add=-1.5)
    found = read(*changes, name="temperature", domain=chain(3), flows=[2.5, 2, 2])
    assert_allclose(found, [12, 14, 14])


def test_warmth_takes_both_ways_round_an_island(braid):
    found = read(below(1, "temperature", add=4, fade="1 km"), name="temperature", **braid) - 10
    short, long = 4 * np.exp(-1), 4 * np.exp(-2)
    assert_allclose(found, [4, short, long, (3 * short * np.exp(-1) + long * np.exp(-2)) / 8])


def test_a_dams_ramp_is_passed_on(tmp_path):
    entry = series(tmp_path, discharge=[10, 2, 2])
    changes = [below(2, ramp_down="3 per day"), below(2, add=-1)]
    time, output = {"end": "2001-01-04", "step": "1 day"}, {"also": "discharge"}
    result = fishbmi.run(config(chain(3), [entry], changes=changes, time=time, output=output))
    assert_allclose(result.discharge[:3], [[9, 9, 10], [6, 6, 2], [3, 3, 2]])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (below(None, add=1), "needs the 'reaches'"),
        (below(1, "depth", add=1), "carries only discharge, temperature"),
        (below(1, add=1, fade=5), "fade: goes with"),
        (below(1, "temperature", add=1), "diluted by the discharge, and nothing gives one"),
    ],
)
def test_mistakes(change, message):
    with pytest.raises(InputError, match=message):
        simulate(config(changes=[change]))


@given(st.integers(0, 10_000))
def test_tiers_and_sums_on_any_braided_network(seed):
    random, count = np.random.default_rng(seed), 25
    start = random.integers(0, 14, count)
    end, labels = start + random.integers(1, 4, count), random.permutation(20)
    cells = Cells(network_grid(np.arange(count), np.ones(count), labels[start], labels[end]))
    sources = random.choice(count, 6, replace=False)
    drainage = Drainage(cells, sources)
    weights = random.uniform(0, 1, (drainage.upper.size, 1))
    weight = dict(zip(zip(drainage.upper, drainage.lower, strict=True), weights[:, 0], strict=True))
    tier, amount = np.full(count, -1), np.zeros(count)
    for reach in np.argsort(start):
        above = [other for other in np.flatnonzero(end == start[reach]) if tier[other] >= 0]
        own = [0] if reach in sources else []
        tier[reach] = max([-1, *own, *(tier[other] + (other in sources) for other in above)])
        amount[reach] = len(own) + sum(weight[other, reach] * amount[other] for other in above)
    assert sorted(drainage.reaches) == list(np.flatnonzero(tier >= 0))
    assert list(drainage.tier) == list(tier[drainage.reaches])
    found = np.zeros((drainage.reaches.size, 1))
    for number in drainage.descend(found, weights):
        found[drainage.place[sources[tier[sources] == number]]] += 1
    assert_allclose(found[:, 0], amount[drainage.reaches])
