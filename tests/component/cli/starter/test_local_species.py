"""From one file to its own fish."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import fishbmi
from builders import command, triangles, write_mesh
from fishbmi.cli.starter.locality import locate
from fishbmi.config import load_config
from fishbmi.species.places import distance

CREEK = "id,downstream_id,length,drainage_area,slope\n1,,900,40,0.02\n2,1,700,9,\n3,1,800,12,0.05\n"


@pytest.fixture(autouse=True)
def in_a_folder_with_a_creek(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("creek.csv").write_text(CREEK)


def init(capsys, *arguments):
    """The species that it writes, and all that it says."""
    Path("fishbmi.yaml").unlink(missing_ok=True)
    code, out, err = command(capsys, "init", *arguments)
    assert Path("fishbmi.yaml").exists() == (code == 0)
    return [] if code else list(load_config("fishbmi.yaml").species), " ".join((out + err).split())


def test_new_hope_creek_starts_settled_with_the_survey_s_numbers(shared, capsys):
    file = shared / "data/network/new_hope_upper_lowercase.gpkg"
    species, _ = init(capsys, file, "--species", "local")
    assert len(species) == 12
    assert {"bluegill", "redbreast sunfish", "bluehead chub", "tessellated darter"} < set(species)
    result = fishbmi.run("fishbmi.yaml", set={"time.end": "2003-08-01"})
    adults = result.adults.sum(result.adults.dims[-1]).values
    assert adults.min() > 100
    assert_allclose(adults[-1], adults[0], rtol=0.02)

    sites = pd.read_csv(shared / "data/national/sites.csv").set_index("site")
    like = sites[(distance(sites.lon, sites.lat, -79, 36) < 300) & (sites.drainage_area_km2 < 600)]
    caught = pd.read_csv(shared / "data/national/counts.csv").groupby("site")["count"].sum()
    low, high = (1e4 * caught / like.fished_length_m / like.width_m).quantile([0.1, 0.9])
    assert low < adults[-1].sum() / (result.wetted_area[-1].item() / 1e4) < high


@pytest.mark.parametrize(("km2", "width"), [(6, 3), (200, 12), (8000, 80)])
def test_adults_per_hectare_follow_the_survey_from_creek_to_river(shared, capsys, km2, width):
    Path("one.csv").write_text(
        f"id,downstream_id,length,drainage_area,width\n1,,2000,{km2},{width}\n"
    )
    init(capsys, "one.csv", "--species", "local", "--place=0512")
    adults = fishbmi.run("fishbmi.yaml", set={"time.end": "2001-09-01"}).adults[0].sum()

    sites = pd.read_csv(shared / "data/national/sites.csv").set_index("site")
    like = sites[distance(sites.lon, sites.lat, -87, 40) < 600]
    like = like[like.drainage_area_km2.between(km2 / 3, km2 * 3)]
    caught = pd.read_csv(shared / "data/national/counts.csv").groupby("site")["count"].sum()
    fished = like.fished_length_m * like.width_m.clip(upper=20)
    low, high = (1e4 * caught / fished).quantile([0.1, 0.9])
    assert low < adults / (0.2 * width) < high


@pytest.mark.parametrize(
    ("code", "point", "name"),
    [
        (3030002000001, (-79, 36), "USGS subregion 0303"),
        (3030002000001, (-123.4, 44.5), "1709 (the nearest fished to"),
        (3030002000001, (-1, 42), "latitude 42.00 (by its coordinates; its hydrologic unit"),
        (15050301000001, (-109, 33), "(the survey has no site in 1505)"),
    ],
)
def test_coordinates_win_over_codes_of_a_far_basin(code, point, name):
    place = {"x": ("cell", [point[0]]), "y": ("cell", [point[1]])}
    dataset = xr.Dataset({"REACHCODE": ("cell", [code])}, place, {"crs": "EPSG:4326"})
    assert name in locate(dataset, None).name


def test_a_basin_that_was_hardly_fished_says_so_and_may_borrow(capsys):
    assert "only 1 place(s)" in init(capsys, "creek.csv", "--species", "local", "--place=1803")[1]
    pd.read_csv("creek.csv").assign(temperature=26, slope=0.002).to_csv("creek.csv", index=False)
    species, said = init(capsys, "creek.csv", "--species", "local", "--place=1803")
    assert "the nearby USGS subregion 18" in said
    assert species


def test_a_named_species_in_poor_water_is_marked(capsys):
    pd.read_csv("creek.csv").assign(temperature=23.7, slope=0.002).to_csv("creek.csv", index=False)
    said = init(capsys, "creek.csv", "--species", "brook trout, creek chub")[1]
    assert re.search(r"size and slope: brook trout \(\d.\d%\)\. Poor", said)
    said = init(capsys, "creek.csv", "--species", "slimy sculpin")[1]
    assert "slimy sculpin (none: a hot week would kill it)" in said


@pytest.mark.parametrize(
    ("place", "there", "not_there"),
    [
        ("--place=-123.4,44.5", "cutthroat trout", "creek chub"),  # Oregon
        ("--place=-72,44", "brook trout", "cutthroat trout"),  # New Hampshire
        ("--place=03110206", "eastern mosquitofish", "brook trout"),  # Florida
    ],
)
def test_the_place_chooses_the_fish(capsys, place, there, not_there):
    species, _ = init(capsys, "creek.csv", "--species", "local", place)
    assert there in species
    assert not_there not in species


def test_a_reach_code_that_has_lost_its_zero_places_a_table(capsys):
    pd.read_csv("creek.csv").assign(REACHCODE=4140201000350).to_csv("creek.csv", index=False)
    assert "subregion 0414" in init(capsys, "creek.csv", "--species", "local")[1]


def test_the_file_s_own_temperature_chooses_too(capsys):
    found = {}
    for degrees in (17, 25):
        pd.read_csv("creek.csv").assign(temperature=degrees).to_csv("creek.csv", index=False)
        found[degrees], said = init(capsys, "creek.csv", "--species", "local", "--place=0205")
        assert "holds all year" in said
    assert "brook trout" in set(found[17]) - set(found[25])


def test_named_species_run_anywhere_and_strangers_are_marked(capsys):
    species, said = init(capsys, "creek.csv", "--species", "Brook Trout, Cottus bairdi")
    assert species == ["brook trout", "mottled sculpin"]
    assert "typically live in" in said
    assert (fishbmi.run("fishbmi.yaml", set={"time.end": "2002-08-01"}).adults[-1] > 1).all()
    said = init(capsys, "creek.csv", "--species", "brook trout", "--place=-82,28")[1]
    assert "did not find" in said
    assert "kills brook trout" in said


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--species", "brok trout"], "Did you mean 'brook trout'"),
        (["--species", " , "], "--species needs"),
        (["--species", "local"], "does not say where the river is"),
        (["--species", "local", "--place=-1,42"], "outside the lower 48 United States"),
        (["--species", "local", "--place=19020401"], "'fishbmi fit'"),
        (["--species", "local", "--place=44.5,-123.4"], "longitude and then latitude"),
        (["--place=-72,44"], "go with --species"),
        (["--species", "bluegill", "--curves", "creek.csv"], "for a mesh or raster"),
    ],
)
def test_mistakes(capsys, arguments, message):
    species, said = init(capsys, "creek.csv", *arguments)
    assert not species
    assert message in said


def test_a_network_without_drainage_area(capsys):
    Path("bare.csv").write_text("id,downstream_id,length\n1,,900\n")
    assert "has no drainage area" in init(capsys, "bare.csv", "--species", "bluegill")[1]


def test_on_a_mesh_a_species_needs_curves(capsys):
    water = {"depth": 0.5, "velocity": 0.4, "grain_size": 0.03}
    write_mesh("m.nc", *triangles(2, 8, 50), **{k: np.full(32, v) for k, v in water.items()})
    for wanted in ("local", "brook trout"):
        assert "needs curves of depth and velocity" in init(capsys, "m.nc", "--species", wanted)[1]
    Path("curves.csv").write_text("variable,x,y\ndepth,0,0\ndepth,1,1\n")
    for wanted in (["rainbow trout"], ["brook trout", "--curves", "curves.csv"]):
        assert init(capsys, "m.nc", "--species", *wanted)[0] == wanted[:1]
        result = fishbmi.run("fishbmi.yaml", set={"time.end": "2002-08-01"})
        assert result.adults[-1].sum() > 1
    assert_allclose(result.suitability, 0.5)


def test_plain_init_starts_settled_and_mentions_the_library(capsys):
    assert "--species local" in init(capsys, "creek.csv")[1]
    fish = fishbmi.run("fishbmi.yaml").total_abundance
    assert_allclose(fish[-1], fish[0], rtol=0.02)


def test_twelve_months_of_water_repeat(capsys):
    months = np.arange("2010-01", "2011-01", dtype="datetime64[M]")
    warmth = np.repeat(np.linspace(4, 15, 12), 2).reshape(12, 2)
    write_mesh("year.nc", *triangles(1, 1), months, depth=np.ones((12, 2)), temperature=warmth)
    assert "one year repeats" in init(capsys, "year.nc")[1]
    suitability = fishbmi.run("fishbmi.yaml", set={"output.every": "1 month"}).suitability.values
    assert np.ptp(suitability[:12]) > 0.1
    assert_allclose(suitability[12:24], suitability[:12])
