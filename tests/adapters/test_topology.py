import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishbmi_adapters import InputError
from fishbmi_adapters.topology import network_grid, nodes_from_downstream


def grid(ids, downstream, length=None):
    length = np.ones(len(ids)) if length is None else length
    return network_grid(ids, length, *nodes_from_downstream(ids, downstream))


@given(st.data(), st.integers(1, 30), st.booleans())
def test_a_tree_keeps_its_links_and_order(data, size, as_text):
    ids = data.draw(st.lists(st.integers(1, 10**15), min_size=size, max_size=size, unique=True))
    ids = [f"r{label}" for label in ids] if as_text else ids
    below = [data.draw(st.integers(0, reach - 1)) for reach in range(1, size)]
    network = grid(ids, [None, *(ids[reach] for reach in below)])
    start, end = network.from_node.values, network.to_node.values
    assert network.cell_id.values.tolist() == ids
    assert end[1:].tolist() == start[below].tolist()
    assert sorted({*start, *end}) == list(range(size + 1))


@pytest.mark.parametrize(("outlet", "nodes"), [(99, 1), (0, 2), (-1, 2), (np.nan, 2), ("", 2)])
def test_outlets_meet_only_at_a_named_reach(outlet, nodes):
    assert len(set(grid([1, 2], [outlet, outlet]).to_node.values)) == nodes


def test_zero_may_be_a_reach_and_padding_does_not_matter():
    network = grid([0, 1], [-1, 0])
    assert network.to_node[1] == network.from_node[0]
    network = grid(["07", "a"], [np.nan, 7.0])
    assert network.to_node[1] == network.from_node[0]


def test_braids_and_positions():
    network = network_grid([1, 2], [5, 6], [2, 2], [0, 0], node_x=[0, 9, 4], node_y=[0, 9, 2])
    assert network.node_x.values[network.from_node.values].tolist() == [4, 4]
    assert network.x.values.tolist() == [2, 2]


@pytest.mark.parametrize(
    ("ids", "downstream", "length", "message"),
    [
        ([1, 2, 2], [0, 1, 1], None, "id 2 is used more than once"),
        ([1, 2, 3, 4], [2, 3, 1, 1], None, "loop through reach 1, 2, 3\\."),
        ([1], [1], None, "loop through reach 1"),
        ([1, 2], [0, 1], [1, -1], "reach 2 has a negative length"),
        ([1, 2], [0, 1], [np.nan, 1], "reach 1 has no length"),
        ([1, np.nan], [0, 1], None, "number 2 has no id"),
    ],
)
def test_refusals(ids, downstream, length, message):
    with pytest.raises(InputError, match=message):
        grid(ids, downstream, length)
