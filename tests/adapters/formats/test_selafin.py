import contextlib
import struct
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from adapters.hydraulic_files import dates, selafin_bytes, write_selafin
from fishbmi_adapters import InputError, InputWarning, open_dataset
from fishbmi_adapters.formats.selafin.file import SelafinFile

pytestmark = pytest.mark.filterwarnings("error::fishbmi_adapters.InputWarning")

FLOW = {
    ("VELOCITY U", "M/S"): 3,
    ("VELOCITY V", "M/S"): -4,
    ("WATER DEPTH", "M"): [[0, 1, 2, 3], [-0.01, 2, 3, 4]],
}
# Planes at 0, 1 and 4 m above the bed, over three wet nodes and a dry one.
COLUMN = {
    ("ELEVATION Z", "M"): 10 + np.outer([0, 1, 4], [1, 1, 1, 0]).ravel(),
    ("TEMPERATURE", "DEGRE C"): np.repeat([10, 12, 20], 4),
}


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("size", [4, 8])
def test_each_byte_order_and_precision(tmp_path, order, size):
    dataset = open_dataset(write_selafin(tmp_path / "result", FLOW, order=order, size=size))
    assert_array_equal(dataset["depth"], [[0, 1, 2, 3], [0, 2, 3, 4]])
    assert_array_equal(dataset["velocity"], np.full((2, 4), 5))
    assert_array_equal(dataset["cell_area"], [4, 2, 4, 2])
    assert dataset.attrs["format"] == "selafin"


def test_origin_is_added_in_double_precision(tmp_path):
    dataset = open_dataset(write_selafin(tmp_path / "a.slf", FLOW, origin=(0, 100_000_001)))
    assert_array_equal(dataset["y"] - 100_000_001, [0, 0, 3, 3])


@pytest.mark.parametrize("date", [None, (1900, 1, 1, 0, 0, 0), (1970, 0, 1, 0, 0, 0)])
def test_no_real_date_gives_durations(tmp_path, date):
    dataset = open_dataset(write_selafin(tmp_path / "a.slf", FLOW, date=date))
    assert_array_equal(dataset["time"], np.array([0, 60], "timedelta64[s]"))


def test_times_count_from_the_date(tmp_path):
    dataset = open_dataset(write_selafin(tmp_path / "a.slf", FLOW, date=(2020, 2, 29, 23, 59, 0)))
    assert_array_equal(dataset["time"], dates("2020-02-29T23:59", "2020-03-01"))


def test_only_whole_names_match(tmp_path):
    variables = {
        ("WIND VELOCITY U", "M/S"): 9,
        ("AIR TEMPERATURE", "°C"): 30,
        ("SURFACE LIBRE", "M"): 5,
        ("FOND", "M"): [3, 4, 5, 7],
        ("MEAN DIAMETER M", ""): 0.25,
    }
    dataset = open_dataset(write_selafin(tmp_path / "a.slf", variables))
    assert "WIND VELOCITY U" in dataset
    assert not {"velocity_x", "temperature"} & set(dataset)
    assert_array_equal(dataset["depth"][0], [2, 1, 0, 0])
    assert dataset["grain_size"][0, 0] == 0.25


@pytest.mark.parametrize(
    ("layer", "expected"),
    [("mean", [14.75] * 3 + [14]), ("bottom", [10] * 4), ("surface", [20] * 4)],
)
def test_3d_column(tmp_path, layer, expected):
    dataset = open_dataset(write_selafin(tmp_path / "a.slf", COLUMN, planes=3), layer=layer)
    assert_allclose(dataset["temperature"][1], expected)  # (11 * 1 m + 16 * 3 m) / 4 m
    assert_array_equal(dataset["depth"][1], [4, 4, 4, 0])
    assert dataset["cell_area"].sum() == 12


def test_3d_without_levels_cannot_be_averaged(tmp_path):
    with pytest.raises(InputError, match="layer: bottom"):
        open_dataset(write_selafin(tmp_path / "a.slf", {("TEMPERATURE", "C"): 1}, planes=2))


def test_stray_byte_is_no_cause_for_a_warning(tmp_path):
    (tmp_path / "a.slf").write_bytes(selafin_bytes(FLOW) + b"\n")
    assert open_dataset(tmp_path / "a.slf").sizes["time"] == 2


def test_file_cut_short_gives_its_whole_records(tmp_path):
    (tmp_path / "a.slf").write_bytes(selafin_bytes(FLOW)[:-1])
    with pytest.warns(InputWarning, match="1 whole records"):
        dataset = open_dataset(tmp_path / "a.slf")
    assert_array_equal(dataset["depth"], [[0, 1, 2, 3]])


def test_file_that_shrinks_after_opening_is_refused(tmp_path):
    dataset = open_dataset(write_selafin(tmp_path / "a.slf", FLOW))
    (tmp_path / "a.slf").write_bytes(selafin_bytes(FLOW)[:-10])
    with pytest.raises(InputError, match="record 2"):
        dataset["depth"][1].load()


def test_header_larger_than_the_file_is_refused(tmp_path):
    huge = struct.pack(">4i2i", 100_000_000, 4, 3, 1, 16, 1_200_000_000)
    content = selafin_bytes(FLOW).replace(struct.pack(">4i2i", 2, 4, 3, 1, 16, 24), huge)
    (tmp_path / "a.slf").write_bytes(content)
    with pytest.raises(InputError, match="ends within the elements"):
        open_dataset(tmp_path / "a.slf")


def test_a_record_is_read_only_when_asked_for(tmp_path, monkeypatch):
    reads, values = [], SelafinFile.values
    monkeypatch.setattr(SelafinFile, "values", lambda *a: reads.append(a[1:]) or values(*a))
    dataset = open_dataset(write_selafin(tmp_path / "a.slf", FLOW))
    assert reads == []
    dataset["velocity"][1].load()
    assert reads == [(1, 0), (1, 1)]


SOUND = [selafin_bytes(FLOW, date=(2001, 1, 1, 0, 0, 0)), selafin_bytes(COLUMN, planes=3, size=8)]
WORDS = st.binary(min_size=4, max_size=4) | st.sampled_from(
    [struct.pack(">i", number) for number in (0, 1, 2, 3, 6, -1, 2**31 - 1, -(2**31), 0x7F800000)]
)


@settings(max_examples=400)
@given(
    sound=st.sampled_from(SOUND),
    edits=st.lists(st.tuples(st.integers(20, 300), WORDS), max_size=3),
    length=st.none() | st.integers(0, 1300),
)
def test_damage_raises_nothing_but_input_errors(tmp_path_factory, sound, edits, length):
    content = bytearray(sound)
    for word, value in edits:
        at = 4 * word % len(sound)
        content[at : at + 4] = value
    path = tmp_path_factory.getbasetemp() / "damaged.slf"
    path.write_bytes(content[:length])
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        dataset = open_dataset(path, format="selafin").load()
        assert np.isfinite(dataset["cell_area"]).all()


def test_a_plane_cut_from_a_3d_result_is_2d(tmp_path):
    content = bytearray(selafin_bytes(FLOW))
    planes_at = 88 + 16 + 40 * len(FLOW) + 4 * 7
    content[planes_at : planes_at + 4] = (5).to_bytes(4)
    (path := tmp_path / "a.slf").write_bytes(content)
    assert_allclose(open_dataset(path)["velocity"], np.full((2, 4), 5))


@pytest.mark.parametrize("counts", [(1, 1), (2, 1)])
def test_clandestine_variables_are_read_if_they_are_there(tmp_path, counts):
    data = bytearray(selafin_bytes({("WATER DEPTH", "M"): [[1], [2]], ("PRIVE 1", ""): 7}))
    data[92:100] = np.array(counts, ">i4").tobytes()
    (tmp_path / "a.slf").write_bytes(data)
    water = open_dataset(tmp_path / "a.slf")
    np.testing.assert_array_equal(water["depth"][:, 0], [1, 2])
    np.testing.assert_array_equal(water["PRIVE 1"], 7)
