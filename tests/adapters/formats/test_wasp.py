import struct
import warnings
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from fishbmi_adapters import InputError, InputWarning
from fishbmi_adapters.opening import open_dataset

DAYS = [1.0, 1.5, 3.0]
NAMES = [("Water Temperature", "F"), ("Volume", "m3"), ("Velocity (ft/se", "c)")]
VALUES = np.stack([np.full((3, 2), 50), [[100, 400], [200, 400], [300, -999]], np.ones((3, 2))], -1)
SEGMENTS = "Segment,Downstream Segment,Length (km),Width\n7,0,0.1,4\n4,7,0.05,2\n"


def bmd():
    one_day = 86400
    content = struct.pack("<3s2xfI37x3i2d", b"BMD", 2, one_day, 2, 3, 3, DAYS[0], DAYS[-1])
    content += b"".join(struct.pack("18s12s", name.encode(), unit.encode()) for name, unit in NAMES)
    content += VALUES.astype("<f4").tobytes() + np.array(DAYS, "<f8").tobytes()
    return content + bytes(8 * 3 * (1 + 2)) + struct.pack("15s15s", b"Seg 4", b"Seg 7")


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wasp")

    def opened(content, segments=None):
        (folder / "run").write_bytes(content)
        if segments is None:
            return open_dataset(folder / "run")
        (folder / "segments.csv").write_text(segments)
        return open_dataset(folder / "run", segments=folder / "segments.csv")

    return opened


def test_bmd(opened):
    dataset = opened(bmd())
    assert dataset.cell_id.values.tolist() == [4, 7]
    assert dataset.time[1] == np.datetime64("1901-01-03T12:00")
    assert_allclose(dataset.temperature, 10)
    assert_allclose(dataset.velocity, 0.3048)
    assert_allclose(dataset.Volume[2], [300, np.nan])


def test_segments_give_a_network_and_a_depth(opened):
    with pytest.warns(InputWarning, match="Volume over length and width"):
        network = opened(bmd(), SEGMENTS)
    assert network.attrs["grid"] == "network"
    assert network.cell_id.values.tolist() == [7, 4]
    assert network.to_node[1] == network.from_node[0]
    assert_allclose(network.depth[1], [1, 2])


def test_segments_that_do_not_match(opened):
    with pytest.raises(InputError, match="lists the segment 9, but the results have 4, 7"):
        opened(bmd(), SEGMENTS + "9,4,1,1\n")
    with pytest.warns(InputWarning, match="does not list the segment 4"):
        assert opened(bmd(), "segment,to,length\n7,,5\n").sizes["cell"] == 1


def test_a_file_cut_short_gives_its_whole_records(opened):
    with pytest.warns(InputWarning, match="2 of 3 records.*evenly spaced"):
        dataset = opened(bmd()[: 78 + 90 + 2 * 24 + 5])
    assert_allclose(dataset.Volume, [[100, 400], [200, 400]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"BMD2" + bytes(200), "BMD2.*CSV"),
        (bmd()[:40], "inside its header"),
        (bmd()[:50] + struct.pack("<i", 2**31 - 1) + bmd()[54:], "no whole record"),
        (bmd()[:50] + struct.pack("<i", 1) + bmd()[54:], "times do not agree"),
    ],
    ids=["BMD2", "header", "too many segments", "too few segments"],
)
def test_refusals(opened, content, message):
    with pytest.raises(InputError, match=message):
        opened(content)


@pytest.mark.filterwarnings("error")
def test_extracted_csv(opened):
    network = opened(
        b"Date_Time,Segment,Station_ID,Flow Out of Segment\0\0  ,Water Temperature   ,\n"
        b"01/02/2020 06:00,4,1,2.5,-999,\n01/02/2020 06:00,7,2,3.5,11,\n",
        SEGMENTS,
    )
    assert network.time[0] == np.datetime64("2020-01-02T06:00")
    assert_allclose(network.discharge, [[3.5, 2.5]])
    assert_allclose(network.temperature, [[11, np.nan]])


def test_the_real_file_agrees_with_its_own_table_of_extremes(shared):
    path = shared / "data/wasp/Sampleq.BMD"
    extremes = np.fromfile(path, "<f4", 2 * 17, offset=78 + 17 * 30 + 66 * (40 * 17 * 4 + 8))
    depth = open_dataset(path).depth.values / 0.3048
    assert_allclose([depth.min(), depth.max()], extremes.reshape(17, 2)[4], rtol=1e-6)


# The start, the counts, and the high words of the first and last time and of each time.
FIELDS = st.sampled_from([9, 13, 17, 50, 54, 58, 66, 74, 244, 252, 260])
WORDS = st.sampled_from([0, 1, 4, -1, 2**31 - 1, -(2**31), 0x7FF00000])


@settings(max_examples=400)
@given(
    st.dictionaries(FIELDS, WORDS, max_size=3),
    st.dictionaries(st.integers(3, len(bmd()) - 1), st.integers(0, 255), max_size=2),
    st.just(0) | st.integers(0, 400),
)
def test_only_input_errors_come_out(opened, words, changes, cut):
    content = bytearray(bmd())
    for place, word in words.items():
        struct.pack_into("<i", content, place, word)
    for place, byte in changes.items():
        content[place] = byte
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", InputWarning)
        try:
            dataset = opened(content[: len(content) - cut]).load()
        except InputError as error:
            assert "run" in str(error)
        else:
            assert dataset.sizes["time"] >= 1


def test_a_start_given_as_a_julian_day(opened):
    content = bytearray(bmd())
    # The USGS's reader counts from day 1,721,439 on 1 January of the year 1.
    day = 1_721_439 + date(2005, 3, 1).toordinal() - 1
    content[9:21] = struct.pack("<Iii", 0, 3600, day)
    with pytest.warns(InputWarning, match="is read as 2005-03-01 01:00"):
        assert opened(content).time[0] == np.datetime64("2005-03-02T01:00")
