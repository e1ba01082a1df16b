import pytest

from fishbmi_adapters import InputError
from fishbmi_adapters.table import split_units
from fishbmi_adapters.units import convert


@pytest.mark.parametrize(("units", "target"), [("m2", "ha-1"), ("s m-1", "m s-1"), ("kg", "m")])
def test_a_unit_of_another_kind_is_refused(units, target):
    with pytest.raises(InputError, match="cannot be converted"):
        convert(3, units, target)


@pytest.mark.parametrize("units", ["decidegC", "0.1 degC", "degC/10"])
def test_tenths_of_a_degree(units):
    assert convert(100, units, "degC") == pytest.approx(10)


def test_a_header_keeps_its_minus():
    assert convert(1, split_units("density (m-2)")[1], "ha-1") == pytest.approx(1e4)
    assert split_units("speed (ms-1)") == ("speed", "m s-1")


def test_a_speed_without_its_space_is_not_per_millisecond():
    assert convert(2, "ms-1", "m s-1") == 2
    assert convert(200, "cms-1", "m s-1") == pytest.approx(2)
