import html
import json
import re
from types import SimpleNamespace

import pandas as pd
import pytest
import xarray as xr

import fishbmi
from builders import TROUT, WARM_IS_GOOD, chain, config, series, write_config
from fishbmi.config import load_config
from fishbmi.reporting import atlas
from fishbmi.reporting.page import report as write_report
from fishbmi.reporting.trust.sources import sources_of
from fishbmi.reporting.words import percent_change
from fishbmi.species.presets import find_preset
from made_results import COLDER, command, confined, half_dry, run, study
from subjects import KINDS, fish


def page_of(result):
    """The page's visible words, and the data of its map."""
    write_report(result, page := result.with_suffix(".html"))
    source = page.read_text("utf-8")
    data = re.search(r'id="atlas">(.*?)</script>', source)
    words = re.sub(r"(?s)<(script|style).*?</\1>|<.*?>", " ", source)
    return " ".join(html.unescape(words).split()), json.loads(data[1]) if data else None


def opening_of(page):
    answer = re.search(r'(?s)id="answer">(.*?)</div>', page.read_text("utf-8"))[1]
    return [html.unescape(text) for text in re.findall("<p.*?>(.*?)</p>", answer)]


def test_the_page_opens_with_the_numbers(tmp_path):
    words, _ = page_of(run(tmp_path, config(time={"end": "2002-01-01"})))
    # Five reaches of 0.1 ha, with 60 fish per ha and a suitability of a half.
    assert "0.5 ha of water" in words
    assert "0.5 km of river, in 5 reaches" in words
    assert re.search(r"On 1 January 2002, the river has \d+ adult trout", words)
    assert "50% of the water is usable habitat for trout" in words
    assert words.index("The answer") < words.index("a diagram of it and not a map")


def test_sources_and_warnings_are_given(tmp_path):
    result = run(
        tmp_path,
        config()
        | {
            "forcing": [
                {"adapter": "constant", "values": {"temperature": 14, "discharge": 1, "width": 5}}
            ],
            "species": {"chub": {"preset": "nocomis-leptocephalus"}},
        },
    )
    with xr.load_dataset(result) as dataset:
        dataset.assign_attrs(warnings="<b>first</b>\nsecond").to_netcdf(tmp_path / "warned.nc")
    words, _ = page_of(tmp_path / "warned.nc")
    assert find_preset("nocomis-leptocephalus").citation in words
    assert "Temperature forcing[0] (constant)" in words
    assert "2 warnings below could change them" in words
    assert "<b>first</b> second" in words


@pytest.mark.parametrize("kind", KINDS)
def test_every_model_has_a_page(tmp_path, kind):
    settings = fish(kind, "raster").but(time={"end": "2002-01-01"}, output={"every": "1 year"})
    words, data = page_of(run(tmp_path, settings.settings))
    assert re.search("On 1 January 2002, the river has .*trout", words)
    assert 3 <= len(opening_of(tmp_path / "result.html")) <= 5
    assert "Habitat suitability" in {layer["choices"]["Show"] for layer in data["layers"]}


@pytest.mark.parametrize(
    ("variables", "expected", "mapped"),
    [
        (["usable_area"], "has 0.25 ha of usable habitat for trout", False),
        (["suitability"], "does not say which cells are dry", True),
        (["temperature"], "holds temperature, and no figures by species", True),
    ],
)
def test_a_result_with_few_variables(tmp_path, variables, expected, mapped):
    words, data = page_of(run(tmp_path, config(output={"variables": variables})))
    assert expected in words
    assert (data is not None) == mapped


def test_one_reach_in_a_360_day_calendar(tmp_path):
    time = {"start": "2001-01-30", "end": "2001-02-30", "step": "10 d", "calendar": "360_day"}
    words, data = page_of(run(tmp_path, config(chain(1), time=time)))
    assert "1 reach · 30 January 2001 to 30 February 2001 · 360_day calendar" in words
    assert data["dates"] == ["2001-01-30", "2001-02-10", "2001-02-20", "2001-02-30"]


def test_a_run_that_a_host_stopped(tmp_path):
    model = fishbmi.FishBmi()
    model.initialize(config(output={"path": tmp_path / "result.nc"}))
    model.finalize()
    words, _ = page_of(tmp_path / "result.nc")
    assert "This run is unfinished: stopped at 2001-01-01" in words
    assert "Over the run" not in words


def test_usable_area_against_discharge(tmp_path):
    flow = series(tmp_path, step="366D", discharge=[1, 2, 3, 4], temperature=[4, 8, 12, 16])
    settings = config(forcing=[flow], output={"variables": ["usable_area", "discharge"]})
    assert "Usable area against discharge" in page_of(run(tmp_path, settings))[0]


def test_thinned_times_keep_the_ends_and_say_so(tmp_path, monkeypatch):
    monkeypatch.setattr(atlas, "MOST_VALUES", 20)
    settings = config(time={"end": "2011-01-01"}, output={"variables": ["density"]})
    words, data = page_of(run(tmp_path, settings))
    assert data["dates"] == ["2001-01-01", "2005-01-01", "2009-01-01", "2011-01-01"]
    assert "4 of the 11 records: one in every 4" in words


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (
            "paired",
            r"With “colder”, trout lose \d+% of their adults.* by -5 °C.* 0.125 ha \(.50%\)",
        ),
        ("ensemble", r"adult trout \(likely range \d+ to \d+\).* 5 runs with.* a guess"),
        ("barriers", r"Gain in adults Of the total =dam .* passes none of the fish going up"),
        ("paired barriers", r"Likely range =dam .* a guess"),
        ("sobol", r"total order Parameter trout Capacity \d\.\d\d ± \d+\.\d\d "),
        ("sensitivity", r"what matters most to the adults of trout is the growth: 10% more lowers"),
        ("morris", r"matters most to the adults of trout is the capacity.* ± "),
        (
            "calibration",
            r"In the 1 year kept out of the fit, the model predicts trout (no )?better",
        ),
    ],
)
def test_every_study_has_a_page(tmp_path, kind, expected):
    assert re.search(expected, page_of(result := study(tmp_path, kind))[0])
    assert 3 <= len(opening_of(result.with_suffix(".html"))) <= 5


def page_of_study(folder, name, settings, *options):
    result = folder / "study.nc"
    assert (
        command(name, write_config(folder, settings), *options, "--workers", 1, "-o", result) == 0
    )
    return page_of(result)[0]


def test_the_page_averages_the_period_that_the_comparison_did(tmp_path):
    words = page_of_study(tmp_path, "compare", config(scenarios=COLDER), "--since", "2002-01-01")
    assert "on average from 1 January 2002 to 1 January 2004" in words


def test_extinction_is_only_counted_where_the_species_was(tmp_path):
    words = page_of_study(tmp_path, "ensemble", confined(), "--members", 2)
    assert "No species is likely to vanish" in words
    assert "trout 1 of 5 in no run 0" in words


def test_failed_members_are_said_at_the_top(tmp_path):
    settings = config(uncertainty={"model.moving_fraction": {"uniform": [0.6, 1.3]}})
    words = page_of_study(tmp_path, "ensemble", settings, "--members", 8)
    assert re.search(r"\d of 8 runs failed.* runs with different draws", words)


@pytest.mark.parametrize(("margin", "named"), [(0.05, True), (0.2, False)])
def test_no_parameter_is_named_within_the_margins(tmp_path, margin, named):
    dataset = xr.load_dataset(study(tmp_path, "sobol")).reindex(parameter=["a", "b"])
    dataset["adult_total_order"][:, 0], dataset["adult_total_order_margin"][:] = [0.4, 0.6], margin
    dataset.to_netcdf(tmp_path / "close.nc")
    words, _ = page_of(tmp_path / "close.nc")
    assert ("matters most to the adults of trout is the b" in words) == named
    assert ("For trout, there are too few samples" in words) != named


@pytest.mark.parametrize(("spin_up", "said"), [(0, True), ("2 years", False)])
def test_a_trend_without_a_spin_up_is_not_passed_off_as_a_finding(tmp_path, spin_up, said):
    words, _ = page_of(run(tmp_path, config(time={"spin_up": spin_up})))
    assert ("There was no spin-up" in words) == said
    assert "The same at every date, to 1%: usable area" in words


@pytest.mark.parametrize(
    ("keys", "assumed", "changed"),
    [
        ({}, ["habitat", "mobility", "growth_potential"], None),
        ({"mobility": 0.123}, ["habitat", "growth_potential"], "mobility"),
        ({"habitat": WARM_IS_GOOD}, ["mobility", "growth_potential"], "habitat"),
        (
            {"habitat": {"reach_means": False}},
            ["habitat", "mobility", "growth_potential"],
            "habitat",
        ),
    ],
)
def test_a_preset_is_credited_only_with_what_the_config_kept(keys, assumed, changed):
    trout = {"preset": "marys-cutthroat-trout"} | keys
    checked = load_config(config() | {"model": {"kind": "assemblage"}, "species": {"trout": trout}})
    (source,) = sources_of(SimpleNamespace(config=checked.resolved()))
    said = dict(paragraph.rstrip(".").partition(": ")[::2] for paragraph in source.paragraphs)
    listed = said["Assumed in the preset, not published"].split("; ")
    assert [text.partition(":")[0] for text in listed] == assumed
    assert said.get("Changed in the config, and so not as this source has it") == changed


def test_a_species_that_another_barrier_serves_better_is_named(tmp_path):
    dataset = xr.load_dataset(study(tmp_path, "barriers", ["trout", "dace"]))
    dataset = dataset.isel(barrier=[0, 0]).assign_coords(barrier=["weir", "dam"])
    dataset["adult_gain"][:, 0] = [[10, 5], [90, 1]]
    dataset.to_netcdf(tmp_path / "two.nc")
    words = page_of(tmp_path / "two.nc")[0]
    assert "“dam” is the one to remove first" in words
    assert "would do better with another: “weir” for dace." in words


def test_a_lucky_hold_out_does_not_hide_a_poor_fit(tmp_path):
    dataset = xr.load_dataset(study(tmp_path, "calibration"))
    dataset["rmse"][:, 0], dataset["rmse_of_mean"][:] = [3, 1], 2
    dataset.to_netcdf(tmp_path / "lucky.nc")
    words, _ = page_of(tmp_path / "lucky.nc")
    assert "with 75% less squared error. That rests on only 1 observation" in words
    assert "In the years that it was fitted to, it does worse" in words


def test_a_scenario_that_failed_is_not_called_unchanged(tmp_path):
    dataset = xr.load_dataset(study(tmp_path, "compare"))
    for variable in dataset.data_vars.values():
        if "scenario" in variable.dims:
            variable[1] = float("nan")
    dataset.assign_attrs(failures="colder: it broke").to_netcdf(tmp_path / "failed.nc")
    words, _ = page_of(tmp_path / "failed.nc")
    assert "With “colder”, there is no figure for trout." in words
    assert "colder: it broke" in words


@pytest.mark.parametrize(
    ("before", "after", "text"),
    [
        (8, 10, "+25%"),
        (10, 0, "-100%"),
        (1e6, 1, "-99.9% or more"),
        (1000, 4, "-99.6%"),
        (0, 3, "from 0"),
        (0, 0, "none"),
        (2, 9, "\N{MULTIPLICATION SIGN}4.5"),
        (0, float("nan"), "n/a"),
    ],
)
def test_changes_in_words(before, after, text):
    assert percent_change(before, after) == text.replace("-", "\N{MINUS SIGN}")


def test_bad_input_gets_one_message(tmp_path, capsys):
    result = run(tmp_path, half_dry(tmp_path))
    later = xr.load_dataset(result).assign_attrs(fishbmi_result_version=2)
    later.to_netcdf(tmp_path / "later.nc")
    (tmp_path / "cut.nc").write_bytes(result.read_bytes()[:5000])
    for source, target, message in [
        (tmp_path / "none.nc", "a.html", "no such file"),
        (write_config(tmp_path, config()), "a.html", "is not a fishbmi result"),
        (tmp_path / "flow.nc", "a.html", "is not a fishbmi result"),
        (tmp_path / "cut.nc", "a.html", "is damaged"),
        (tmp_path / "later.nc", "a.html", "has result format 2"),
        (result, "result.nc", "is an input"),
        (result, "a.pdf", "end the name in .html"),
    ]:
        assert command("report", source, "-o", tmp_path / target) == 1
        assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("a.*"))


def test_a_species_that_a_scenario_removes_is_lost(tmp_path):
    swap = {"swap": {"species": {"trout": None, "dace": TROUT}}}
    write_report(fishbmi.compare(config() | {"scenarios": swap}), page := tmp_path / "page.html")
    assert "trout lose all their adults" in " ".join(opening_of(page)).lower()


def test_studies_that_kept_no_adults_are_told_in_all_fish(tmp_path):
    """Release 0.1.0 wrote none of these variables and attributes."""
    dataset = xr.load_dataset(study(tmp_path, "ensemble"))
    dataset = dataset.drop_vars([name for name in dataset if re.search("adult|member_total", name)])
    del dataset.attrs["averaged_records"], dataset.attrs["variable"]
    write_report(dataset, page := tmp_path / "page.html")
    low, high = dataset.total_abundance_quantile[[0, -1], -1, 0].values.round()
    assert f"trout of all ages (likely range {low:.0f} to {high:.0f})" in opening_of(page)[0]


def test_habitat_durations_have_a_page(tmp_path):
    areas = pd.Series([1000] * 40 + [200] * 10 + [1000] * 10, pd.date_range("2001", periods=60))
    fishbmi.habitat_duration(areas.rename("fry")).to_netcdf(tmp_path / "curves.nc")
    words, _ = page_of(tmp_path / "curves.nc")
    assert "usually 1,000 m², but for a tenth of the time it is 200 m² or less, 80% lower" in words
    assert "under 800 m² for 17% of the time, and for up to 10 days at a stretch" in words
