import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fishbmi
from builders import TROUT, WARM_IS_GOOD, config, simulate
from fishbmi import InputError
from fishbmi.models.bioenergetic.settings import BioenergeticSpecies
from fishbmi.population.body_size import GrowthCurve, LengthWeight
from fishbmi.species.presets import presets
from fishbmi_adapters.errors import InputWarning

BASS = {name: preset for name, preset in presets().items() if name.startswith("bass-")}
BROOK = {"preset": "bass-salvelinus-fontinalis", "growth": None, "fecundity": [0, *[5] * 6]}


def brook_trout(days):
    return (13**0.455 + 0.0196 * 0.455 * days) ** (1 / 0.455)


def test_every_preset_is_a_possible_species():
    for preset in BASS.values():
        BioenergeticSpecies(**preset.keys, habitat=WARM_IS_GOOD, initial_density=1)


def test_the_presets_hold_table_a2(shared):
    text = (shared / "papers" / "rashleigh-2004-cvi-watershed-tool.txt").read_text("utf-8")
    row = r"</i>\t\d+\t\d+<W\S+\t(\S+)\*W\S+ \^\{(\S+)\}\t(\S+)\*\S+ \^\{(\S+)\}"
    ours = [
        [
            preset.keys[key][part]
            for key in ("growth_curve", "length_weight")
            for part in ("coefficient", "exponent")
        ]
        for preset in BASS.values()
        if not preset.title.startswith("Any")
    ]
    assert len(ours) == 99
    assert ours == np.array(re.findall(row, text), float).tolist()


def test_the_cohorts_and_first_weights_are_table_a2_s_but_for_the_stated_readings(shared):
    text = (shared / "papers" / "rashleigh-2004-cvi-watershed-tool.txt").read_text("utf-8")
    printed = re.findall(r"</i>\t(\d+)\t(\d+)<W", text)
    rows = {name: p.keys["growth_curve"] for name, p in BASS.items() if p.title[:4] != "Any "}
    differing = {
        name
        for (name, curve), (cohorts, grams) in zip(rows.items(), printed, strict=True)
        if (curve["cohorts"], curve["first_weight"]) != (int(cohorts), int(grams))
    }
    assert differing == {"bass-lampetra-spp", "bass-noturus-spp"}
    assert all("is assumed" in BASS[name].notes for name in differing)


def test_each_genus_has_table_5_2_s_stand_in(shared):
    text = (shared / "papers" / "rashleigh-2004-cvi-watershed-tool.txt").read_text("utf-8")
    table = text[text.index("Default species\tGenus") : text.rindex("Table 5.3 Summary")]
    without_a_row = {"Cottus cognatus": "Percina spp", "Noturus miurus": "Noturus spp"}
    rows = re.findall(r"<i>(.+)</i>\t<i>(.+)</i>", table.replace(" uxilus", " Luxilus"))
    assert len(rows) == 19
    for species, genera in rows:
        row = "bass-" + without_a_row.get(species, species).lower().replace(" ", "-")
        for genus in genera.lower().split(", "):
            assert BASS[f"bass-{genus}"].keys == BASS[row].keys


def test_fish_that_are_far_too_stout_are_flagged():
    for name, preset in BASS.items():
        relation = LengthWeight(**preset.keys["length_weight"])
        weight = np.median(GrowthCurve(**preset.keys["growth_curve"]).weights)
        if 1e5 * weight / relation.length(weight) ** 3 > 3:  # Fulton's condition factor
            assert relation.implausible, name
            assert "implausible" in preset.notes
    with pytest.warns(InputWarning, match="trout.growth_curve: .* implausible"):
        simulate(config(trout=BROOK | {"preset": "bass-pimephales", "fecundity": [0, 1, 1]}))


def test_growth_without_slowing_is_exponential():
    curve = GrowthCurve(coefficient=0.001, exponent=0, first_weight=2, cohorts=3)
    assert_allclose(curve.weights, 2 * np.exp([0, 0.365, 0.73]))


def test_the_metacommunity_takes_growth_and_weights_from_a_curve():
    keys = {"time": {"step": "6 months"}, "output": {"also": "abundance_by_age"}}
    run = config(trout=BROOK, **keys)
    growth = np.diff(np.log(brook_trout(365 * np.arange(8))))
    assert_allclose(simulate(run).config.species["trout"].growth, growth)
    result = fishbmi.run(run).isel(species=0, cell=0, patch=0)
    for record, day in [(0, 0), (2, 0), (3, 181)]:
        weights = brook_trout(365 * np.arange(7) + day)
        kilograms = result.abundance_by_age[record].values @ weights / 1000
        assert_allclose(result.biomass[record], kilograms / 0.1)


def test_biomass_needs_every_species_curve():
    with pytest.warns(InputWarning, match="no biomass output without a growth_curve for chub"):
        assert "biomass" not in fishbmi.run(config(trout=BROOK, species={"chub": TROUT}))


def test_a_yearly_rate_is_refused():
    curve = {"coefficient": 70, "exponent": -0.3, "first_weight": 2, "cohorts": 3}
    with pytest.raises(InputError, match=r"growth_curve.coefficient: .* per day"):
        simulate(config(trout={"growth": None, "growth_curve": curve}))
