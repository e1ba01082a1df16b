import json

import pytest
from numpy.testing import assert_allclose

import fishbmi
from builders import chain, config, constant
from fishbmi import InputError, InputWarning

SHARES = "woody overhanging coarse_gravel fine_sediments riffle glide pool slow sand"
BEFORE = dict.fromkeys(SHARES.split(), 40) | {"temperature": 20, "width": 10}


def after(change, **water):
    run = config(chain(2), [constant(**BEFORE | water)], changes=[change])
    return fishbmi.run(run | {"output": {"variables": list(BEFORE)}})


@pytest.mark.parametrize(
    ("practice", "changed"),
    [
        ("riparian_restoration", {"woody": 50, "overhanging": 50, "temperature": 15}),
        ("bank_stabilization", {"coarse_gravel": 50, "fine_sediments": 30}),
        (
            "natural_channel_design",
            {"riffle": 50, "width": 12.5, "glide": 30, "pool": 30, "slow": 30},
        ),
    ],
)
def test_a_practice_changes_what_table_4_4_lists(practice, changed):
    result = after({"practice": practice, "percent": 25, "reaches": [2], "start": "2002-01-01"})
    for name, before in BEFORE.items():
        assert_allclose(result[name][:2], [[before, before], [before, changed.get(name, before)]])
    assert fishbmi.run(json.loads(result.config)).equals(result)


@pytest.mark.parametrize(
    ("shares", "expected"), [([50, 90], [60, 100]), (["0.5 1", "0.9 1"], [0.6, 1])]
)
def test_a_share_stops_at_the_whole(shares, expected):
    with pytest.warns(InputWarning, match="coarse_gravel over 100 %"):
        result = after({"practice": "bank_stabilization", "percent": "20 %"}, coarse_gravel=shares)
    assert_allclose(result.coarse_gravel[0], expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"practice": "bank_stabilisation", "percent": 5}, "Did you mean 'bank_stabilization'"),
        ({"practice": "bank_stabilization"}, r"changes\[0\].percent: is missing"),
        ({"practice": "bank_stabilization", "percent": 120}, "less than or equal to 100"),
    ],
)
def test_mistakes(change, message):
    with pytest.raises(InputError, match=message):
        after(change)
