import json

import pytest
from numpy.testing import assert_allclose

import fishbmi
from builders import chain, config, constant, write_config
from fishbmi import InputError

CURVES = """Species,Life stage,Variable,Unit,x,SI
trout,Fry,Depth,cm,100,0
trout,Fry,Depth,cm,0,1
trout,Fry,Substrate class,,4,0.25
trout,Fry,Substrate class,,5,1
trout,Adult,Depth,ft,0,0
trout,Adult,Depth,ft,2,1
chub,Adult,Depth,m,0,1
"""


def run(folder, text, table="curves.csv", **keys):
    (folder / "curves.csv").write_text(text)
    water = constant(depth=0.3048, substrate_class=4)
    settings = config(chain(1), [water], model={"kind": "habitat"})
    settings["species"] = {"trout": {"curve_table": table, **keys}}
    return fishbmi.run(write_config(folder, settings))


def test_a_table_gives_stages_and_the_result_repeats_the_run_without_it(tmp_path):
    table = {"path": "curves.csv", "species": "Trout"}
    result = run(tmp_path, CURVES, table, habitat={"combine": "product"})
    assert result.stage.values.tolist() == ["trout: fry", "trout: adult"]
    assert_allclose(result.stage_suitability[0, :, 0], [0.6952 * 0.25, 0.5])
    (tmp_path / "curves.csv").unlink()
    again = fishbmi.run(json.loads(result.config))
    assert_allclose(again.stage_suitability, result.stage_suitability, rtol=0)


def test_a_table_without_stages_gives_one_habitat(tmp_path):
    text = "variable;x;y;kind\ndepth;0;0,2;steps\ndepth;0,3;0,9;\ndepth;1;0,1;\n"
    assert_allclose(run(tmp_path, text).suitability, 0.9)


@pytest.mark.parametrize(
    "text",
    [
        "depth,SI,substrate_class,SI\n0,0,4,0.25\n0.1,0.1,5,1\n0.2,0.2,,\n0.3,0.3,,\n1,1,,\n",
        "depth,SI,substrate_class,SI\n0,0,4,0.25\n0.1,0.1,5,1\n0.2,0.2\n0.3,0.3\n1,1\n",
        "Substrate class;HSI;;Depth (cm);HSI\n4;0,25;;0;0\n5;1;;10;0,1\n;;;20;0,2\n;;;100;1\n",
        "stage,depth_cm,depth_si,substrate_class,SI_bed\nFry,0,0,4,0.25\nFry,100,1,5,1\n",
    ],
)
def test_curves_side_by_side(tmp_path, text):
    result = run(tmp_path, text, habitat={"combine": "product"})
    assert_allclose(result.suitability, 0.3048 * 0.25)
    assert "curves.csv" not in result.attrs["warnings"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth,SI,depth,SI\n0,0,0,1\n1,1,1,0\n", "two curves of depth"),
        ("depth,SI,velocity,SI\n0,0,0,1\n1,1,1,\n2,1,2,0\n", "column 'SI_4', line 3: is blank"),
        ("depth,SI,velocity,SI\n0,0,0,1\n1,1,,\n", "column 'velocity', line 2: .* only point"),
        (CURVES, "has curves for trout, chub. Choose one"),
        ("depth,fry,adult\n0,1,1\n", "no column 'variable'.*one row per point"),
        ("variable,x (cm),y\ndepth,0,1\n", "move the unit"),
        ("variable,x,y\ndepth,0,1\ndepth,1,80\n", "column 'y', line 3: .* from 0 to 1"),
        ("variable,x,y\ndepth,0,1\ndepth,0,0\n", "column 'x', line 3: .* already"),
        ("variable,x,y\ndepth,0,1\ndepth,1,\n", "column 'y', line 3: is blank"),
        ("variable,x,y\ndepth,0,1\n,1,0\n", "column 'variable', line 3: is blank"),
        ("variable,x,y\ndepth,0,1\ndepth,deep,0\n", "line 3: 'deep' is not a number"),
        ("variable,x,y,unit\ndepth,0,1,m\ndepth,9,0,cm\n", "column 'unit', line 3: differs"),
        ("variable,x,y\ndepth,0,1\ndepth,1,0\ndeph,2,0\n", "line 4: this is the only point"),
        ("variable,x,y,unit\ndepth,0,1,kg\ndepth,1,1,kg\n", "column 'unit', line 2: 'kg' cannot"),
    ],
)
def test_a_fault_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=f"species.trout.curve_table: .*{message}"):
        run(tmp_path, text)
