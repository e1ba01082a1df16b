"""What the user wrote for a species has an effect, or else a warning."""

import pytest

from builders import WARM_IS_GOOD, config
from fishbmi.config import load_config

STAGED = "stage,variable,x,y\nfry,depth,0,0\nfry,depth,1,1\n"
STAGED += "juvenile,depth,0,1\njuvenile,depth,1,0\n"
PLAIN = "variable,x,y\ndepth,0,0\ndepth,1,1\n"


def warnings_of(tmp_path, keys, table=None, kind="habitat", overrides=None):
    if table is not None:
        (tmp_path / "curves.csv").write_text(table)
        keys = keys | {"curve_table": str(tmp_path / "curves.csv")}
    settings = config(model={"kind": kind}) | {"species": {"fish": keys}}
    settings["time"]["step"] = "1 month"
    return " ".join(load_config(settings, overrides=overrides).origin.warnings)


@pytest.mark.parametrize(
    ("keys", "table", "message"),
    [
        ({"habitat": WARM_IS_GOOD}, PLAIN, "curve_table has no effect"),
        ({"habitat": WARM_IS_GOOD}, STAGED, "curve_table has no effect"),
        ({"stages": {"all": {"habitat": WARM_IS_GOOD}}}, PLAIN, "curve_table has no effect"),
        (
            {"stages": {"fry": {"habitat": WARM_IS_GOOD}, "juvenile": {"ages": 2}}},
            STAGED,
            "the curves of fry have no effect",
        ),
        ({"preset": ["brown-trout", "rainbow-trout"]}, None, "brown-trout has no effect"),
        (
            {
                "habitat": {"combine": "product"},
                "stages": {"fry": {"habitat": {"combine": "minimum"}}},
            },
            STAGED,
            "stages.fry.habitat.combine has no effect",
        ),
    ],
)
def test_what_is_replaced_is_named(tmp_path, keys, table, message):
    assert message in warnings_of(tmp_path, keys, table)


def test_curves_of_a_stage_that_a_library_species_lacks(tmp_path):
    found = warnings_of(tmp_path, {"preset": "us-brook-trout"}, STAGED, "life_cycle")
    assert "the curves of juvenile have no effect" in found


@pytest.mark.parametrize(
    ("keys", "table", "overrides"),
    [
        ({"habitat": {"combine": "product"}}, STAGED, None),
        ({"stages": {"fry": None}}, STAGED, None),
        ({"stages": {"fry": {"ages": 1}}}, PLAIN, None),
        ({}, PLAIN, {"species.fish.habitat.curves.depth.y.0": 0.5}),
        ({}, STAGED, {"species.fish.stages.fry.habitat.curves.depth.y.0": 0.5}),
        ({"preset": ["us-brown-trout", "brown-trout"]}, None, None),
    ],
)
def test_adjusting_is_no_cause_for_a_warning(tmp_path, keys, table, overrides):
    assert warnings_of(tmp_path, keys, table, overrides=overrides) == ""


def test_a_null_laid_over_a_preset_s_key_is_named_and_one_beside_the_preset_holds():
    settings = config(model={"kind": "life_cycle"}, time={"step": "1 month"})
    settings["species"] = {"fish": {"preset": "us-bluegill"}}
    settings["scenarios"] = {"level": {"species": {"fish": {"capacity_scaling": None}}}}
    for laid in (["level"], [None, {"species.fish.capacity_scaling": None}]):
        assert "null has no effect" in " ".join(load_config(settings, *laid).origin.warnings)
    settings["species"]["fish"]["capacity_scaling"] = None
    assert load_config(settings).species["fish"].capacity_scaling is None
