import html
import json
import re
from types import SimpleNamespace

import pytest
import xarray as xr

import fishbmi
from builders import WARM_IS_GOOD, chain, config, series, write_config
from fishbmi.config import load_config
from fishbmi.reporting import atlas
from fishbmi.reporting.page import report as write_report
from fishbmi.reporting.sources import sources_of
from fishbmi.reporting.summary import percent_change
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


def test_the_page_opens_with_the_numbers(tmp_path):
    words, _ = page_of(run(tmp_path, config(time={"end": "2002-01-01"})))
    # Five reaches of 0.1 ha, with 60 fish per ha and a suitability of a half.
    assert "0.5 ha of water" in words
    assert "0.5 km of river, in 5 reaches" in words
    assert re.search(r"fish trout 30 \S+ \S+ 30 0.25 5 of 5", words)
    assert words.index("What was found") < words.index("a diagram of it and not a map")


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
    assert "it gave 2 warnings" in words
    assert "<b>first</b> second" in words


@pytest.mark.parametrize("kind", KINDS)
def test_every_model_has_a_page(tmp_path, kind):
    settings = fish(kind, "raster").but(time={"end": "2002-01-01"}, output={"every": "1 year"})
    words, data = page_of(run(tmp_path, settings.settings))
    assert re.search("At 2002-01-01, the .* for trout", words)
    assert "Habitat suitability" in {layer["choices"]["Show"] for layer in data["layers"]}


@pytest.mark.parametrize(
    ("variables", "expected", "mapped"),
    [
        (["usable_area"], "the usable area is 0.25 ha for trout", False),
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
    assert "1 reach · 2001-01-30 to 2001-02-30 · 360_day calendar" in words
    assert data["dates"] == ["2001-01-30", "2001-02-10", "2001-02-20", "2001-02-30"]


def test_a_run_that_a_host_stopped(tmp_path):
    model = fishbmi.FishBmi()
    model.initialize(config(output={"path": tmp_path / "result.nc"}))
    model.finalize()
    words, _ = page_of(tmp_path / "result.nc")
    assert "This run is unfinished: stopped at 2001-01-01" in words
    assert "From the start" not in words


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
        ("paired", r"With “colder”, it is lower for trout .* 3 of 3 .* 0.25 0.125 \(.50%\)"),
        ("ensemble", r"5 members.* Nine in ten members lie within .* a guess"),
        ("barriers", r"Gain \(fish\) Of the total =dam"),
        ("paired barriers", r"Nine in ten gains lie within =dam \S+ .* to .* a guess"),
        ("sobol", r"total order Parameter trout species.\*.capacity \d\.\d\d ± \d+\.\d\d "),
        ("sensitivity", r"species.\*.capacity \+\d"),
        ("morris", r"matters most is species.\*.capacity for trout.* ± "),
        ("calibration", r"In the held-out years the model predicts trout (no )?better"),
    ],
)
def test_every_study_has_a_page(tmp_path, kind, expected):
    assert re.search(expected, page_of(study(tmp_path, kind))[0])


def page_of_study(folder, name, settings, *options):
    result = folder / "study.nc"
    assert (
        command(name, write_config(folder, settings), *options, "--workers", 1, "-o", result) == 0
    )
    return page_of(result)[0]


def test_the_page_averages_the_period_that_the_comparison_did(tmp_path):
    words = page_of_study(tmp_path, "compare", config(scenarios=COLDER), "--since", "2002-01-01")
    assert "In the base, on average from 2002-01-01 to 2004-01-01" in words


def test_extinction_is_only_counted_where_the_species_was(tmp_path):
    words = page_of_study(tmp_path, "ensemble", confined(), "--members", 2)
    assert "more likely than not for no species" in words
    assert "trout 1 of 5 in no member 0" in words


def test_failed_members_are_said_at_the_top(tmp_path):
    settings = config(uncertainty={"model.moving_fraction": {"uniform": [0.6, 1.3]}})
    words = page_of_study(tmp_path, "ensemble", settings, "--members", 8)
    assert re.search(r"\d of 8 runs failed.* fish at the end", words)


@pytest.mark.parametrize(("margin", "named"), [(0.05, True), (0.2, False)])
def test_no_parameter_is_named_within_the_margins(tmp_path, margin, named):
    dataset = xr.load_dataset(study(tmp_path, "sobol")).reindex(parameter=["a", "b"])
    dataset["total_order"][:, 0], dataset["total_order_margin"][:] = [0.4, 0.6], margin
    dataset.to_netcdf(tmp_path / "close.nc")
    words, _ = page_of(tmp_path / "close.nc")
    assert ("matters most is b for trout" in words) == named
    assert ("For trout, there are too few samples" in words) != named


@pytest.mark.parametrize(("spin_up", "said"), [(0, True), ("2 years", False)])
def test_a_trend_without_a_spin_up_is_not_passed_off_as_a_finding(tmp_path, spin_up, said):
    words, _ = page_of(run(tmp_path, config(time={"spin_up": spin_up})))
    assert ("There was no spin-up" in words) == said
    assert "The same at every date: usable area" in words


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
    dataset = dataset.drop_vars("barrier_reach").reindex(barrier=["dam", "weir"])
    dataset["gain"][:], dataset["total_gain"][:] = [[90, 1], [10, 5]], [91, 15]
    dataset.to_netcdf(tmp_path / "two.nc")
    assert "Another barrier comes first for dace." in page_of(tmp_path / "two.nc")[0]


def test_a_lucky_hold_out_does_not_hide_a_poor_fit(tmp_path):
    dataset = xr.load_dataset(study(tmp_path, "calibration"))
    dataset["rmse"][:, 0], dataset["rmse_of_mean"][:] = [3, 1], 2
    dataset.to_netcdf(tmp_path / "lucky.nc")
    words, _ = page_of(tmp_path / "lucky.nc")
    assert "1 against 2 fish per ha, over 1 observation. In the years that it was fitted" in words


def test_a_scenario_that_failed_is_not_called_unchanged(tmp_path):
    dataset = xr.load_dataset(study(tmp_path, "compare"))
    for variable in dataset.data_vars.values():
        if "scenario" in variable.dims:
            variable[1] = float("nan")
    dataset.assign_attrs(failures="colder: it broke").to_netcdf(tmp_path / "failed.nc")
    words, _ = page_of(tmp_path / "failed.nc")
    assert "With “colder”, it has no value to compare for trout." in words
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
