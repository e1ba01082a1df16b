import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from builders import chain, config, simulate
from fishbmi import InputError
from fishbmi.space import search, ways
from fishbmi.space.patches import Links
from fishbmi.space.ways import Range, passable_pairs

pytestmark = pytest.mark.usefixtures("backend")


def pairs(domain, limit, dry=()):
    patches = simulate(config(domain)).patches
    wet = ~np.isin(np.arange(patches.count), dry)
    return passable_pairs(patches.links, Range.parse(limit), wet).toarray()


FORK = {
    "grid": {"type": "network", "id": [1, 2, 3], "downstream_id": [None, 1, 1], "length": [1, 2, 4]}
}


def test_tributaries_are_one_patch_apart():
    assert_array_equal(pairs(FORK, "1 patch"), 1 - np.eye(3))


def test_metres_run_between_midpoints_and_the_limit_counts():
    assert_array_equal(pairs(FORK, "2.5 m"), [[0, 1, 1], [1, 0, 0], [1, 0, 0]])
    assert_array_equal(pairs(chain(4, 0.1), "0.3 m")[0], [0, 1, 1, 1])


def test_passabilities_multiply_along_the_way():
    barriers = [{"reach": r, "upstream": 0.1 * r, "downstream": 0.5} for r in (2, 3)]
    expected = [[0, 0.2, 0.06], [0.5, 0, 0.3], [0.25, 0.5, 0]]
    assert_allclose(pairs(chain(3) | {"barriers": barriers}, "2 patches"), expected)


def test_ways_leave_a_dry_patch_but_never_enter_or_cross_one():
    assert_array_equal(pairs(chain(3), "5 patches", dry=[1]), [[0, 0, 0], [1, 0, 1], [0, 0, 0]])


def test_braids_are_neighbours(tmp_path):
    rows = "id,from_node,to_node,length\nup,a,b,9\nleft,b,c,9\nright,b,c,9\ndown,c,d,9\n"
    (tmp_path / "braid.csv").write_text(rows)
    weir = {"reach": "left", "upstream": 0, "downstream": 0}
    found = pairs({"path": tmp_path / "braid.csv", "barriers": [weir]}, "2 patches")
    # Round by the open channel is as short as over the weir, but next door there is no way round.
    assert_array_equal(found, [[0, 1, 1, 1], [1, 0, 1, 0], [1, 1, 0, 1], [1, 0, 1, 0]])


@given(st.integers(0, 10_000), st.integers(0, 8))
def test_against_trying_every_way(seed, limit):
    random, count = np.random.default_rng(seed), 5
    origin, destination = np.nonzero(
        (random.random((count, count)) < 0.5) & ~np.eye(count, dtype=bool)
    )
    links = Links(
        origin, destination, random.integers(1, 4, origin.size), random.random(origin.size)
    )
    wet = random.random(count) < 0.8
    link = {(i, j): (d, p) for i, j, d, p in zip(*vars(links).values(), strict=True) if wet[j]}
    best = {}
    for size in range(2, count + 1):
        for way in itertools.permutations(range(count), size):
            if all(hop in link for hop in itertools.pairwise(way)):
                lengths, passes = zip(*(link[hop] for hop in itertools.pairwise(way)), strict=True)
                ends = way[0], way[-1]
                best[ends] = min(best.get(ends, (99, 0)), (sum(lengths), -np.prod(passes)))
    expected = np.zeros((count, count))
    for ends, (length, passability) in best.items():
        expected[ends] = -passability * (length <= limit)
    assert_allclose(passable_pairs(links, Range(limit, False), wet).toarray(), expected)


def test_a_range_that_would_exhaust_memory_is_refused_with_an_estimate(monkeypatch):
    monkeypatch.setattr(ways, "MOST_PAIRS", 5000)
    with pytest.raises(InputError, match=r"species.trout.range: .* about 9.9e\+03 pairs"):
        simulate(config(chain(100), trout={"range": "100 km"}))


def crowd_among_loners(crowd, count):
    """Links between each two of the last `crowd` patches, and none between the rest."""
    origin, destination = np.nonzero(~np.eye(crowd, dtype=bool)) + np.int64(count - crowd)
    return Links(origin, destination, np.ones(origin.size), np.ones(origin.size))


def test_a_dense_corner_that_the_sample_misses_is_refused_on_the_way(monkeypatch):
    monkeypatch.setattr(ways, "MOST_PAIRS", 2000)
    links, limit = crowd_among_loners(60, 200_000), Range.parse("2 patches")
    ways.check_range(links, limit, 200_000)
    with pytest.raises(InputError, match="joins at least"):
        passable_pairs(links, limit, np.ones(200_000, dtype=bool))


def test_a_dense_corner_is_searched_a_few_origins_at_a_time(monkeypatch):
    monkeypatch.setattr(search, "_WAYS_AT_ONCE", 500)
    found = passable_pairs(
        crowd_among_loners(60, 300), Range.parse("3 m"), np.ones(300, dtype=bool)
    )
    assert found.nnz == 60 * 59
    assert_array_equal(found.toarray()[240:, 240:], 1 - np.eye(60))
