import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishbmi_adapters import InputError, InputWarning
from fishbmi_adapters.text import decode, read_text

TEXT = "site,°C\nRío,4\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, end):
    assert decode(TEXT.replace("\n", end).encode(encoding), "f") == TEXT


def test_gzip(tmp_path):
    packed = gzip.compress(TEXT.encode())
    (tmp_path / "f").write_bytes(packed)
    assert read_text(tmp_path / "f") == TEXT
    (tmp_path / "f").write_bytes(packed[:-9])
    with pytest.raises(InputError, match="cut short"):
        read_text(tmp_path / "f")


def test_a_code_page_is_stated_or_warned_of():
    assert decode("Łódź".encode("cp1250"), "f", "cp1250") == "Łódź"
    with pytest.warns(InputWarning, match="line 2 has 'í'"):
        assert decode(TEXT.encode("cp1252"), "f") == TEXT
    with pytest.warns(InputWarning):
        assert decode("é".encode() + "é".encode("cp1252"), "f") == "éé"


def test_accents_are_composed():
    assert decode("Ri\u0301o".encode(), "f") == "Río"


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="not a text file"):
        decode(bytes(range(256)), "f")
    with pytest.raises(InputError, match="not an encoding"):
        decode(b"a", "f", "klingon")
    with pytest.raises(InputError, match="not valid ascii"):
        decode(b"\xe9", "f", "ascii")


@given(st.text(st.characters(categories=["Lu", "Ll", "Nd"], max_codepoint=0x4FF)))
def test_marked_text_comes_back(text):
    assert decode(text.encode("utf-16"), "f") == decode(text.encode(), "f")
