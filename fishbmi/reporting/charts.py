"""The page's charts, as SVG from the same functions that users call."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishbmi.reporting.plots.fields import label_dims
from fishbmi.reporting.plots.labels import capital
from fishbmi.reporting.plots.series import draw_flow_curve, draw_series, largest_discharge
from fishbmi.reporting.plots.style import INK
from fishbmi.reporting.plots.totals import Total, total_of
from fishbmi.reporting.summary import Gallery
from fishbmi.results.reading import Result

#: The book-keeping of a run, and what the measures already show.
_LEFT_OUT = {"recruits", "immigrants", "deaths", "wet", "cell_area"}
_LEFT_OUT |= {"overall_index", "stage_overall_index", "total_density", "substrate_class"}
_LEFT_OUT |= {"eggs_produced", "eggs_unlaid", "adjusted"}
_ENOUGH_CHARTS = 24
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "fishbmi",  # so that one result always gives the same page
    "text.usetex": False,
    "text.parse_math": True,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    **dict.fromkeys(("axes.edgecolor", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}


def picture(draw: Callable[[Axes], Axes], width: float, height: float) -> tuple[str, str]:
    """Draw a chart of this size (inches)."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser's fonts are used
        figure = Figure((width, height), layout="constrained")
        ax = draw(figure.subplots())
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    words = f"{ax.get_title('left')}: {ax.get_ylabel()} against {ax.get_xlabel()}".strip(": ")
    return words.replace(r"\$", "$"), base64.b64encode(svg.getvalue()).decode()


def galleries_of(result: Result, measures: dict[str, Total]) -> list[Gallery]:
    """Chart the measures by species, then the other figures for the whole domain."""
    galleries: list[Gallery] = []
    rest, uncharted, steady = [], [], []
    series = partial(draw_series, result=result)
    for total in [*measures.values(), *_others(result, measures)]:
        if result.study is None and _is_steady(total):
            steady.append(total.title)
        elif not set(label_dims(total.values)) - {"scenario"}:
            rest.append(total)
        elif sum(len(gallery.pictures) for gallery in galleries) < _ENOUGH_CHARTS:
            galleries.append(_gallery(capital(total.title), [total], series, _note(result, total)))
        else:
            uncharted.append(total.title)
    if rest:
        galleries.append(_gallery("The whole domain", rest, series, ""))
    usable = measures.get("stage_usable_area") or measures.get("usable_area")
    if usable and "discharge" in result:
        flow = largest_discharge(result)
        if (flow.max("time") > flow.min("time")).any():
            note = "A point for each record, at the domain's largest discharge."
            curve = partial(draw_flow_curve, flow=flow)
            galleries.append(_gallery("Usable area against discharge", [usable], curve, note))
    reasons = {
        "The same at every date, to 1%": steady,
        "Left out to keep the page short": uncharted,
    }
    if notes := [f"{reason}: {', '.join(titles)}." for reason, titles in reasons.items() if titles]:
        galleries.append(Gallery("Not charted", [], " ".join(notes)))
    return galleries


def _is_steady(total: Total) -> bool:
    return total.values.sizes["time"] > 1 and bool(
        np.allclose(total.values, total.values[0], 0.01, 0)
    )


def _others(result: Result, measures: dict[str, Total]) -> Iterator[Total]:
    left_out = {*measures, *_LEFT_OUT, *(["richness"] if len(result.config["species"]) < 2 else [])}
    left_out |= {
        "adults",
        "abundance",
        "cell_abundance",
        "spawners",
    }  # which are among the measures
    for name in result.variables:
        variable, dims = result[name], set(label_dims(result[name])) - {"scenario"}
        is_series = "time" in variable.dims and "flag_meanings" not in variable.attrs
        is_simple = "quantile" not in dims and len(dims) + result.is_spatial(name) <= 1
        if is_series and is_simple and name not in left_out:
            yield total_of(result, name)


def _gallery(title: str, totals: list[Total], draw: Callable[..., Axes], note: str) -> Gallery:
    charts = [(total, labels) for total in totals for labels in _panels(total)]
    size = (5.2, 2.8) if len(charts) < 3 else (3.6, 2.5)
    pictures = [picture(partial(draw, total=t, labels=labels), *size) for t, labels in charts]
    return Gallery(title, pictures, note, wide=len(charts) < 3)


def _panels(total: Total) -> list[dict[str, object]]:
    """Give each species its own chart, as their numbers differ by orders of magnitude."""
    for dim in label_dims(total.values):
        if dim != "scenario":
            return [{dim: label} for label in total.values[dim].values.tolist()]
    return [{}]


def _note(result: Result, total: Total) -> str:
    notes = []
    if total.title.startswith("usable area"):
        notes.append("Usable area is the wet area, weighted by how well it suits the species.")
    if total.quantiles is not None and total.quantiles.notnull().any():
        notes.append(
            "The line is the mean. Half of the runs lie in the dark band, and nine in ten in "
            "the light one."
        )
    elif result.study == "ensemble":
        notes.append("The line is the mean. The ensemble does not keep this figure's range.")
    if len(_panels(total)) > 1:
        notes.append("Each chart has its own scale.")
    return " ".join(notes)
