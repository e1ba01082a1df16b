import io
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
import shapely
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import fishbmi
from builders import DOMAINS, config, raster, series
from fishbmi import InputError
from fishbmi.plots import plot_flow_curve, plot_map, plot_series, plot_study
from fishbmi.reporting.plots.drawing import draw
from fishbmi.reporting.plots.fields import Layer
from fishbmi.reporting.plots.style import DRY
from fishbmi.results.reading import Result
from made_results import AWKWARD, half_dry, named, run, study


@pytest.fixture
def ax():
    return Figure().subplots()


def texts_of(ax):
    with mpl.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(svg := io.BytesIO(), format="svg")
    return {node.text for node in ElementTree.fromstring(svg.getvalue()).iter()}


def areas(drawing):
    shape = np.repeat(np.arange(drawing.counts.size), drawing.counts)
    polygons = shapely.polygons(shapely.linearrings(drawing.points, indices=shape))
    return np.bincount(drawing.spot_of_shape, shapely.area(polygons))


def test_dry_cells_are_grey_and_axes_have_units(tmp_path, ax):
    plot_map(fishbmi.run(half_dry(tmp_path)), "suitability", ax=ax)
    colours = ax.collections[0].get_facecolors()
    assert_allclose(colours, [to_rgba(DRY)] * 4 + [mpl.colormaps["viridis"](0.75)] * 4)
    assert {"x (m)", "y (m)", "dry", "Habitat suitability (0 to 1)"} <= texts_of(ax)


def test_a_diagram_says_that_it_is_one(ax):
    plot_map(fishbmi.run(config()), ax=ax)
    assert {"A diagram of the network, not a map", "Density (fish per ha)"} <= texts_of(ax)


def test_degrees_are_drawn_in_proportion_and_across_the_date_line(tmp_path, ax):
    result = fishbmi.run(config(raster(2, 4)))
    for prefix in ("", "node_"):
        east = (result[f"{prefix}x"] / 100 + 179.9 + 180) % 360 - 180
        result[f"{prefix}x"] = east.assign_attrs(units="degrees_east")
        result[f"{prefix}y"] = result[f"{prefix}y"] / 1000 + 60
    plot_map(result, ax=ax)
    assert ax.get_aspect() == pytest.approx(2, rel=1e-3)  # 1 / cos 60
    assert ax.dataLim.width == pytest.approx(0.4)
    assert ax.get_xlabel() == "Longitude (°E)"


@pytest.mark.parametrize("domain", ["mesh", "node mesh", "raster"])
def test_shapes_have_the_cells_areas(domain):
    result = fishbmi.run(config(DOMAINS[domain]))
    assert_allclose(areas(draw(Result(result, "test"), 1000)), result.cell_area)


@pytest.fixture(scope="module")
def many_cells():
    return fishbmi.run(config(raster(20, 30, patch_length=100), time={"end": "2002-01-01"}))


@given(limit=st.integers(2, 599), seed=st.integers(0, 99))
def test_pooling_keeps_within_the_limit_and_keeps_the_fish(many_cells, limit, seed):
    random = np.random.default_rng(seed)
    wet, density = random.random(600) < 0.7, random.random(600)
    changed = many_cells.assign(wet=("cell", 1.0 * wet), density=("cell", density))
    result = Result(changed, "test")
    drawing = draw(result, limit)
    shown = drawing.show(Layer(result, "density"), [0])[0]
    water = np.bincount(drawing.spot_of_cell, wet)
    assert drawing.spots <= limit
    assert np.array_equal(np.isfinite(shown), water > 0)
    assert shown[water > 0] @ water[water > 0] == pytest.approx(density[wet].sum())


def test_means_are_over_the_wet_area(tmp_path, ax):
    plot_series(fishbmi.run(half_dry(tmp_path)), "suitability", ax=ax)
    assert_allclose(ax.lines[0].get_ydata(), [0.5, 0.75, 0.75, 0.75])


def test_awkward_names_stay_text(ax):
    names = [*AWKWARD, "_hidden", r"$\broken{$"]
    result = fishbmi.run(named(names))
    assert set(names) <= {text.strip() for text in texts_of(plot_series(result, ax=ax)) if text}
    assert "$a_b$, 2004-01-01" in texts_of(
        plot_map(result, species="$a_b$", ax=Figure().subplots())
    )


@pytest.mark.parametrize(
    ("end", "label", "last"),
    [("2004-07-01", "Year (360_day calendar)", 2004.5), ("2001-02-30", "Days since", 59)],
)
def test_a_360_day_calendar(ax, end, label, last):
    plot_series(fishbmi.run(config(time={"calendar": "360_day", "end": end})), ax=ax)
    assert ax.get_xlabel().startswith(label)
    assert ax.lines[0].get_xdata()[-1] == pytest.approx(last)


def test_usable_area_against_discharge(tmp_path, ax):
    flow = series(tmp_path, step="365D", discharge=[1, 2, 3, 4], temperature=[4, 8, 12, 16])
    plot_flow_curve(fishbmi.run(config(forcing=[flow], output={"also": "discharge"})), ax=ax)
    assert_allclose(ax.lines[0].get_xydata(), [[1, 0.1], [2, 0.2], [3, 0.3], [4, 0.4]])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Discharge (m³ s⁻¹)", "Usable area (ha)")


def test_bands_are_the_quantiles_of_the_total(tmp_path, ax):
    plot_series(path := study(tmp_path, "ensemble"), ax=ax)
    top = xr.load_dataset(path).total_abundance_quantile.max(["time", "species"])
    bands = [band.get_paths()[0].vertices[:, 1].max() for band in ax.collections]
    assert_allclose(bands, top.sel(quantile=[0.95, 0.75]))
    assert not plot_series(path, "abundance", ax=Figure().subplots()).collections


def test_a_loss_is_red(tmp_path, ax):
    plot_map(study(tmp_path, "compare"), "suitability", scenario="colder", change=True, ax=ax)
    red, _, blue, _ = ax.collections[1].get_colors().T  # over the casing, under the dam
    assert (red > blue).all()


def test_bars_are_the_studys_figures(tmp_path, ax):
    plot_study(path := study(tmp_path, "sensitivity"), ax=ax)
    change = xr.load_dataset(path).change[:, 0]
    names = [label.get_text() for label in ax.get_yticklabels()]
    widths = [bar.get_width() for bar in ax.patches]
    assert_allclose(widths, change.sel(parameter=names))
    assert sorted(widths, key=abs, reverse=True) == widths


def test_wrong_choices_are_named(ax):
    result = fishbmi.run(named(["trout", "chub"]))
    for plot, keys, message in [
        (plot_map, {}, "needs species=, one of: trout, chub"),
        (plot_map, {"species": "trot"}, "Did you mean 'trout'"),
        (plot_map, {"species": "trout", "change": True}, "needs an amount from fishbmi compare"),
        (plot_map, {"variable": "usable_area"}, "Use plot_series"),
        (plot_series, {"stage": "adult"}, "not given by stage"),
        (plot_flow_curve, {}, "output.also"),
        (plot_study, {}, "not from a study"),
    ]:
        with pytest.raises(InputError, match=message):
            plot(result, ax=ax, **keys)


def test_a_map_has_a_scale_bar(tmp_path):
    ax = plot_map(run(tmp_path, half_dry(tmp_path)), "suitability")
    (bar,) = ax.artists
    assert bar.txt_label.get_text() == "10 m"  # a quarter of the strip
    assert bar.size_bar.get_children()[0].get_width() == 10
