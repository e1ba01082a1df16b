"""The quick way to a large SELAFIN file's records gives what the general way does."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from adapters.hydraulic_files import write_selafin
from fishbmi_adapters import InputError, open_dataset
from fishbmi_adapters.errors import collect_warnings
from fishbmi_adapters.formats.selafin import streaming

NAMES = [("WATER DEPTH", "M"), ("VELOCITY U", "M/S"), ("VELOCITY V", "M/S"), ("TEMPERATURE", "C")]
ODD = st.sampled_from([-999, -9, -0.5, -0.6, 99, 1e20, np.inf, np.nan])
VALUES = st.lists(st.floats(-0.25, 30, width=32), min_size=16, max_size=16)


@pytest.fixture
def read(monkeypatch):
    monkeypatch.setattr(streaming, "_BLOCK", 1)
    monkeypatch.setenv("FISHBMI_THREADS", "2")

    def read(path, backend, **options):
        monkeypatch.setenv("FISHBMI_BACKEND", backend)
        warnings = []
        with collect_warnings(warnings, quietly=True):
            water = open_dataset(path, **options)
            return [water[name].values for name in ("depth", "velocity", "temperature")], warnings

    return read


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=20)
@given(VALUES, st.dictionaries(st.integers(0, 15), ODD, max_size=2), st.sampled_from("<>"))
def test_the_same_digits_and_warnings(read, tmp_path, values, odd, order):
    fields = np.reshape([odd.get(n, value) for n, value in enumerate(values)], (4, 4))
    path = write_selafin(tmp_path / "a.slf", dict(zip(NAMES, fields, strict=True)), order=order)
    np.testing.assert_equal(read(path, "numba"), read(path, "numpy"))


@pytest.mark.parametrize(
    ("names", "times", "options"),
    [
        ([("WATER DEPTH", "FT"), *NAMES[1:3], ("TEMPERATURE", "")], (0, 60), {}),
        (NAMES, (60, 0), {}),
        (
            NAMES,
            (0, 60),
            {"variables": {"velocity_x": {"units": "fps"}, "depth": {"units": "cm"}}},
        ),
    ],
)
def test_units_choices_and_the_order_of_times_still_count(read, tmp_path, names, times, options):
    fields = dict(zip(names, np.arange(1, 9).reshape(4, 2, 1), strict=True))
    path = write_selafin(tmp_path / "a.slf", fields, times)
    np.testing.assert_equal(read(path, "numba", **options), read(path, "numpy", **options))


def test_ordinary_records_never_go_the_general_way(read, tmp_path, monkeypatch):
    path = write_selafin(tmp_path / "a.slf", dict(zip(NAMES, [-0.1, 3, -4, 9], strict=True)))
    monkeypatch.delattr(streaming.SelafinFile, "values")
    assert [values[1, 3] for values in read(path, "numba")[0]] == [0, 5, 9]
    path.write_bytes(path.read_bytes()[:-1] + b"?")
    with pytest.raises(InputError, match="damaged at 'TEMPERATURE' in record 2"):
        read(path, "numba")
