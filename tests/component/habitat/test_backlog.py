import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fishbmi.habitat.backlog import Backlog


@given(st.lists(st.integers(0, 3), max_size=200))
def test_a_restored_backlog_keeps_each_values_share_in_few_arrays(values):
    backlog, restored = Backlog(), Backlog()
    for value in values:
        backlog.add(1, [np.full(1 + value % 2, float(value))])
    state = backlog.state()
    restored.restore(state)
    assert len(state) <= 2 * (2 + np.log2(len(values) + 1))
    assert [a[0] for weight, (a,) in restored.take() for _ in range(int(weight))] == values
