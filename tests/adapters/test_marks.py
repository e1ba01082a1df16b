"""Numbers that mark a gap, and values that make the assumed unit unlikely."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fishbmi_adapters import InputWarning, open_dataset
from fishbmi_adapters.lazy import lazy_records
from fishbmi_adapters.mapping import parse_choices, standardise
from fishbmi_adapters.marks import find_marks, without_marks

quiet = pytest.mark.filterwarnings("error::fishbmi_adapters.InputWarning")
MARKS = [-99, -99.9, -999, -9999, -7999, -28316.8, -283.14, -3047.7, 1e8, 99999808, 1e20, -3.4e38]


@pytest.fixture
def opened(tmp_path):
    def opened(text, **options):
        (tmp_path / "table.csv").write_text(text)
        return open_dataset(tmp_path / "table.csv", **options)

    return opened


@pytest.mark.parametrize("name", ["discharge", "temperature", "velocity_x", "slope", None])
def test_marks_in_any_variable(name):
    for mark in MARKS:
        for kind in (np.float64, np.float32):
            assert_array_equal(without_marks(np.array([3, mark, 5], kind), name), [3, np.nan, 5])


@pytest.mark.parametrize(
    ("values", "name", "units", "marks"),
    [
        ([120, -99, -85, 60], "discharge", None, []),  # A tide.
        ([-98, -99, -101], None, None, []),  # The sea bed.
        ([-998.5, -999, -1001], None, None, []),
        ([-998.5, -999, -999, -1001], None, None, [-999]),
        ([-9, -3, 2], "air_temperature", None, []),
        ([2, 999, 4], "discharge", "cfs", []),  # A flood.
        ([8000, 9999, 12000], "discharge", "cfs", []),
        ([2e5, 1.1e10, 1.6e10], "drainage_area", "m2", []),
        ([2e7, 1.1e10], "drainage_area", None, []),  # The wrong unit, which is warned of.
        ([0, 1e8, 0], None, None, []),
        ([70, 99, 85], "air_temperature", "degF", []),
        ([12, 99.9, 14, -9.9], "temperature", "degC", [-9.9, 99.9]),
        ([2, 9999, 4], "discharge", None, [9999]),
        ([2, 8.7e7, 4, -9], "discharge", None, [-9, 8.7e7]),
        ([-99], "discharge", None, [-99]),
    ],
)
def test_a_mark_stands_apart(values, name, units, marks):
    assert find_marks(np.array(values, dtype=float), name, units).tolist() == marks


@given(st.lists(st.floats(0, 40), min_size=1), st.lists(st.sampled_from(MARKS)))
def test_only_the_marks_go(values, marks):
    cleaned = without_marks(np.array([*values, *marks]), "temperature")
    assert_array_equal(cleaned, [*values, *[np.nan] * len(marks)])


def test_a_file_that_is_read_by_records_is_screened_by_records():
    records, asked = np.array([[40.0, 41], [-9999, 42]]), []
    lazy = lazy_records(lambda record: asked.append(record) or records[record], 2, 2, {})
    choices = parse_choices({"temperature": {"name": "T", "units": "degF"}}, "")
    dataset = standardise(xr.Dataset({"T": lazy}), choices, "run.slf")
    assert not asked
    with pytest.warns(InputWarning, match="run.slf: in 'T', -9999 was read as a gap"):
        assert_allclose(dataset.temperature[1], [np.nan, 50 / 9])
    with pytest.warns(InputWarning, match="Are they in degF"):
        standardise(xr.Dataset({"temperature": lazy}), {}, "run.slf").temperature[0].load()


@pytest.mark.parametrize(
    ("name", "values", "unit"),
    [("temperature", (33, 45), "degF"), ("Avg_Slope", (1.5, 4.2), "percent")],
)
def test_unlikely_values_without_a_unit(opened, name, values, unit):
    with pytest.warns(InputWarning, match=f"'{name}'.*unlikely.*in {unit}"):
        opened("id,{}\n1,{}\n2,{}\n".format(name, *values))


@quiet
def test_likely_or_stated_values_pass(opened):
    opened("id,temperature,slope\n1,18,0.002\n2,34,0.06\n")
    opened("id,temperature\n1,33\n2,45\n", variables={"temperature": {"units": "degC"}})


@pytest.mark.parametrize("cells", ["Dry,P,Dry,P", "ZFL,P,ZFL,P", ",P Dry,,P Dry"])
def test_a_dry_bed_is_no_flow_and_no_temperature(opened, cells):
    dataset = opened(
        "site_no,datetime,1_00060,1_00060_cd,2_00010,2_00010_cd\n"
        f"1,2020-01-01,1,P,12,P\n1,2020-01-02,{cells}\n"
    )
    assert dataset.discharge[1] == 0
    assert np.isnan(dataset.temperature[1])


CUT = "date,discharge\n2020-01-01,120.5\n2020-01-02,131.0\n2020-01-03,"


@pytest.mark.parametrize("last", ["1", "12", "125", "125."])
def test_a_last_number_cut_short(opened, last):
    with pytest.warns(InputWarning, match=f"line 4 has no line end.*'{last}'"):
        opened(CUT + last)


@quiet
@pytest.mark.parametrize("last", ["125.5", "98.5", "12\n", ""])
def test_a_whole_last_number(opened, last):
    opened(CUT + last)
