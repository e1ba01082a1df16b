import pytest
from numpy.testing import assert_allclose

import fishbmi
from builders import config, simulate
from fishbmi import InputError


def test_a_readers_options_reach_it_from_the_domain_and_from_an_entry(tmp_path):
    (tmp_path / "net.csv").write_text("id,downstream_id,length\n1,,2\n")
    (tmp_path / "water.csv").write_text("date,temperature\n01/01/2001,4\n01/02/2001,8\n")
    entry = {"adapter": "file", "path": tmp_path / "water.csv", "day_first": True}
    domain = {"path": tmp_path / "net.csv", "length_units": "km"}
    result = fishbmi.run(config(domain, [entry], time={"end": "2001-02-01", "step": "1 month"}))
    assert_allclose(result.suitability[:, 0, 0], [0.2, 0.4])
    assert_allclose(result.length, 2000)


def test_a_wrong_option_is_named(tmp_path):
    (tmp_path / "net.csv").write_text("id,downstream_id,length\n1,,2\n")
    with pytest.raises(InputError, match="Did you mean 'length_units'"):
        simulate(config({"path": tmp_path / "net.csv", "length_unit": "km"}))
    with pytest.raises(InputError, match=r"domain.layer: unknown key"):
        simulate(config({"synthetic": {"reaches": 3}, "layer": "rivers"}))
