"""Tables of barriers, as people and inventories write them."""

import warnings

import pytest

from builders import chain
from fishbmi import InputError, InputWarning
from fishbmi.config import load_config
from fishbmi.space.cells import Cells


@pytest.fixture
def read(tmp_path):
    def read(text, domain=None, **keys):
        (tmp_path / "dams.csv").write_text(text, "utf-8")
        entry = {"barriers": {"path": tmp_path / "dams.csv", **keys}}
        settings = load_config({"domain": (domain or chain(5)) | entry}, domain_only=True).domain
        return settings.list_barriers(Cells(settings.open_grid()))

    return read


@pytest.fixture
def mapped(tmp_path):
    """Three reaches of about 1 km, flowing south, with only a point for each."""
    rows = "".join(f"{n},{n - 1 or ''},1100,-79,{36 + n / 100}\n" for n in (1, 2, 3))
    (tmp_path / "river.csv").write_text(f"id,downstream_id,length,longitude,latitude\n{rows}")
    return {"path": tmp_path / "river.csv"}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("passability_upstream,passability_downstream", "0.25,0.5"),
        ("up_pass,down_pass", "0.25,0.5"),
        ("US Passability,DS Passability", "0.25,0.5"),
        ("pass_u,pass_d", "0.25,0.5"),
        ("Upstream passability (%),downstream_pct", "25,50"),
        ("upstream,downstream", "25%,50 %"),
    ],
)
def test_usual_spellings(read, header, cells):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        (dam,) = read(f'Dam_Name,reach,{header},Cost\nMill,2,{cells},"$12,500"\n')
    assert (dam.name, dam.upstream, dam.downstream, dam.cost) == ("Mill", 0.25, 0.5, 12500)


def test_a_passability_without_direction(read):
    (dam,) = read("reach,passability\n2,0.3\n", downstream=1)
    assert (dam.upstream, dam.downstream) == (0.3, 1)
    with pytest.warns(InputWarning, match="holds both ways"):
        (dam,) = read("reach,passability\n2,0.3\n")
    assert (dam.upstream, dam.downstream) == (0.3, 0.3)


def test_percent_with_no_sign_is_read_only_where_it_is_plain(read):
    with pytest.warns(InputWarning, match="read as percent"):
        assert [b.upstream for b in read("reach,upstream\n2,1\n3,80\n", downstream=1)] == [
            0.01,
            0.8,
        ]
    for values in ("2,1\n3,4", "2,0.5\n3,50"):
        with pytest.raises(InputError, match="line 3: a passability is 0 to 1"):
            read(f"reach,upstream\n{values}\n", downstream=1)


def test_columns_that_look_meant_are_named_and_can_be_mapped(read):
    text = "reach,trout_pass_prob,upstrem,height\n2,0.2,0.4,3\n"
    with pytest.warns(InputWarning, match="nothing is read from 'trout_pass_prob', 'upstrem'. To"):
        read(text, upstream=1, downstream=1)
    with pytest.warns(InputWarning, match="the config's has no effect"):
        (dam,) = read(text, upstream=1, downstream=1, columns={"upstream": "trout_pass_prob"})
    assert dam.upstream == 0.2


def test_barriers_outside_are_counted_unless_all_are(read):
    with pytest.warns(InputWarning, match="2 of 3 barriers are left out.*no reach 77, 78"):
        dams = read("comid,upstream\n77,x\n2,0\n78,0\n", downstream=1)
    assert [dam.reach for dam in dams] == ["2"]
    with pytest.raises(InputError, match="has no reach 77"):
        read("reach\n77\n", upstream=0, downstream=1)


def test_a_cost_in_words_does_not_stop_a_run(read):
    with pytest.warns(InputWarning, match=r"line 2: 'high' is not a cost. Such cells \(2\)"):
        dams = read("reach,cost\n2,high\n3,-99\n4,7\n", upstream=0, downstream=1)
    assert [dam.cost for dam in dams] == [None, None, 7]


def test_a_header_alone_warns(read):
    for header in ("reach,upstream,downstream", "name,lon,lat"):
        with pytest.warns(InputWarning, match="a header but no barriers"):
            assert read(f"{header}\n") == []


@pytest.mark.parametrize(
    "top",
    [
        'Data Last Updated:,2024-01-05\n"Dam Name","NID ID","Latitude","Longitude","Owner Names"',
        "DAM_NAME,NIDID,LATITUDE,LONGITUDE,OWNER_NAME",
    ],
)
def test_the_national_inventory_on_a_table_of_points(read, mapped, top):
    rows = [
        "Mill Dam,NC1,36.0201,-79.0003,Town",
        "Mill Dam Dike,NC1,36.0202,-79.0002,Town",
        ",NC2,36.0252,-79,Town",
        "Far Dam,WA1,48.7,-119.5,State",
        "Lost Dam,WA2,,,State",
    ]
    text = "\n".join([top, *rows, ""])
    with pytest.warns(InputWarning) as caught:
        dams = read(text, mapped, upstream=0, downstream=1)
    assert [(d.name, d.id, d.reach) for d in dams] == [("Mill Dam", "NC1", "2"), (None, "NC2", "3")]
    said = " ".join(str(warning.message) for warning in caught)
    for words in ("1 of 4 barriers are left out", "has no position", "counts once"):
        assert words in said
    with pytest.raises(InputError, match="National Inventory of Dams has none"):
        read(text, mapped)


def test_the_newer_export_of_the_inventory(shared, read, tmp_path):
    text = (shared / "data/barriers/nid_newer_export_sample.csv").read_text("utf-8")
    (tmp_path / "river.csv").write_text(
        "id,downstream_id,length,lon,lat\n1,,900,-119.564,48.787\n2,1,900,-119.564,48.795\n"
    )
    with pytest.warns(InputWarning) as caught:
        (dam,) = read(text, {"path": tmp_path / "river.csv"}, upstream=0, downstream=0)
    assert (dam.name, dam.id, dam.reach) == ("Horse Spring Coulee Dam", "WA00443", "1")
    assert not any("nothing is read" in str(warning.message) for warning in caught)
