"""Sites with no network between them."""

import numpy as np
import pytest

import fishbmi
from builders import config, constant
from fishbmi_adapters import InputError


def run(folder, table, forcing=(), **keys):
    (folder / "sites.csv").write_text(table)
    settings = config(forcing=list(forcing)) | {"domain": {"path": folder / "sites.csv", **keys}}
    return fishbmi.run(settings)


def area(result):
    return result["cell_area"].values.reshape(-1, 2)[0]


def test_sites_take_their_lengths_widths_and_places_from_the_table(tmp_path):
    table = "site,lon,lat,stream,length_ft,width_m\nA,-78.2,38.8,Run,100,2\nB,-78.3,38.7,Piney,50,5"
    (tmp_path / "sites.csv").write_text(table)
    keys = {"domain": {"path": tmp_path / "sites.csv"}, "forcing": constant(temperature=10)}
    result = fishbmi.run(config() | keys)
    np.testing.assert_allclose(area(result), [30.48 * 2, 15.24 * 5])
    assert list(result["cell_id"].values) == ["A", "B"]
    assert list(result["x"].values) == [-78.2, -78.3]
    assert not result.attrs["warnings"]


def test_a_length_with_no_unit_is_in_metres(tmp_path):
    np.testing.assert_allclose(area(run(tmp_path, "site,length\nA,30\nB,70\n")), [300, 700])


def test_bare_ids_are_sites_of_a_stated_or_an_announced_length(tmp_path):
    assumed = run(tmp_path, "site\n1\n3\n")
    np.testing.assert_allclose(area(assumed), 1000)
    assert "taken to be 100 m long" in assumed.attrs["warnings"]
    stated = run(tmp_path, "site\n1\n3\n", site_length="50 m")
    np.testing.assert_allclose(area(stated), 500)
    assert not stated.attrs["warnings"]


def test_each_site_is_forced_by_its_id_and_no_fish_reach_it_from_another(tmp_path):
    (tmp_path / "water.csv").write_text("site,temperature\nB,0\nA,10\n")
    water = {"adapter": "file", "path": tmp_path / "water.csv"}
    both = run(tmp_path, "site,length\nA,100\nB,100\n", [water])["abundance"].values[:, 0]
    for number, site in enumerate("AB"):
        alone = run(tmp_path, f"site,length\n{site},100\n", [water])["abundance"].values[:, 0]
        np.testing.assert_allclose(both[:, number], alone[:, 0])
    assert both[-1, 0] > both[-1, 1]


def test_reaches_whose_links_are_not_recognised_are_warned_of(tmp_path):
    result = run(tmp_path, "reach,feeds,length\n1,0,100\n2,1,100\n")
    assert "does not link its 2 places" in result.attrs["warnings"]


def test_a_site_length_is_refused_on_a_network(tmp_path):
    with pytest.raises(InputError, match="site_length: is for a table of sites"):
        run(tmp_path, "id,downstream_id,length\n1,,100\n", site_length=50)
