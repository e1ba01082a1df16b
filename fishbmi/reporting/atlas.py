"""The data behind the page's map: its shapes, and each layer's values at the times shown."""

import base64
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import NDArray

from fishbmi.basics.arrays import Floats, first_of_each
from fishbmi.reporting.findings.measures import sea_run
from fishbmi.reporting.plots.barriers import FIXED, STAYS, marks_of, selected_in
from fishbmi.reporting.plots.drawing import Drawing, draw
from fishbmi.reporting.plots.fields import BASE, Layer, layers_of
from fishbmi.reporting.plots.labels import axis_label, capital, number
from fishbmi.reporting.plots.style import CASING, DRY, Scale, scale_for
from fishbmi.results.reading import Result

#: The values that the page may hold, at about two bytes each, and that may be read to make it.
MOST_VALUES, MOST_READ = 5_000_000, 400_000_000
#: A browser redraws this many shapes while the slider moves.
MOST_SPOTS = 30_000
_FEWEST_SPOTS, _FEWEST_TIMES, _MOST_TIMES = 2_000, 5, 500
_SHADES = 64

#: What a reader looks for first. Other variables follow in the file's order.
_FIRST = (
    "adult_density",
    "density",
    "relative_density",
    "biomass",
    "extinction_risk",
    "suitability",
)
#: Layers that differ only in these share a scale.
_COMPARED = ("scenario", "quantile", "budget")
#: These repeat what another layer shows, or only serve the drawing.
_LEFT_OUT = ("wet", "cell_area", "cell_abundance", "recruits")


@dataclass(frozen=True)
class Atlas:
    """What the page's script is given, and what the reader is told of how it was thinned."""

    data: dict[str, Any]
    notes: list[str]


def atlas_of(result: Result, foremost: Mapping[str, str]) -> Atlas | None:
    """Return the map's data, or None if the result has nothing to map.

    It opens on the `foremost` species and scenario.
    """
    layers = _layers(result)
    if not layers:
        return None
    cells, records = result.dataset.sizes["cell"], max(len(result.dates), 1)
    affordable = MOST_VALUES // (len(layers) * min(records, _FEWEST_TIMES))
    drawing = draw(result, min(max(affordable, _FEWEST_SPOTS), MOST_SPOTS))
    times = min(MOST_VALUES // drawing.spots, MOST_READ // cells) // len(layers)
    stride = -(-(records - 1) // (min(max(times, 2), _MOST_TIMES) - 1)) or 1
    shown = [*range(0, records - 1, stride), records - 1]

    frames = [_frames(drawing, layer, shown) for layer in layers]
    families: dict[tuple[Any, ...], list[int]] = {}
    for n, layer in enumerate(layers):
        own = (v for dim, v in layer.labels.items() if dim not in _COMPARED)
        families.setdefault((_base_name(layer), layer.change, *own), []).append(n)
    scales: list[dict[str, Any]] = []
    scale_of: dict[int, int] = {}
    for members in families.values():
        first = replace(layers[members[0]], name=_base_name(layers[members[0]]))
        scale_of |= dict.fromkeys(members, len(scales))
        scales.append(_key(first, scale_for(first, np.concatenate([frames[n] for n in members]))))
    data = _shapes(result, drawing) | {
        "dates": [result.dates[record] for record in shown] if result.dates else [""],
        "first": max(
            (
                n
                for n, x in enumerate(layers)
                if (x.name, x.change) == (layers[0].name, layers[0].change)
            ),
            key=lambda n: len(layers[n].labels.items() & foremost.items()),
        ),
        "dry": DRY,
        "casing": CASING,
        "scales": scales,
        "layers": [
            {"choices": _choices(layer), "scale": scale_of[n], "values": _pack(frames[n], "<f4")}
            | {"fixed": np.flatnonzero(selected_in(layer)).tolist()}
            for n, layer in enumerate(layers)
        ],
    }
    return Atlas(data, _notes(result, drawing, len(shown), stride))


def _layers(result: Result) -> list[Layer]:
    left_out = {*_LEFT_OUT, *(["abundance"] if "density" in result else [])}
    if len(result.labels("species")) == 1 and "density" in result:
        left_out.add("total_density")
    names = [
        name
        for name in result.variables
        if result.is_spatial(name) and name.removesuffix("_quantile") not in left_out
    ]
    first = list(_FIRST)
    if result.grid == "network":  # on a mesh, these are only known for whole patches
        first.insert(1, "spawners" if sea_run(result) else "adults")
    names.sort(key=lambda name: first.index(name) if name in first else len(first))
    layers = [
        layer
        for name in names
        for layer in layers_of(result, name)
        if layer.labels.get("quantile") not in (0.25, 0.75)
    ]
    layers.sort(key=lambda layer: -layer.labels.get("budget", -1))  # a budget of 0 opens nothing
    others = [x for x in layers if x.labels.get("scenario", BASE) != BASE and not x.classes]
    return [replace(layer, change=True) for layer in others] + layers


def _base_name(layer: Layer) -> str:
    return layer.name.removesuffix("_quantile")


def _choices(layer: Layer) -> dict[str, str]:
    """Return what to pick in each of the page's menus to see a layer."""
    title = replace(layer, name=_base_name(layer), change=False).title
    choices = {"Show": capital(title)}
    for dim, label in reversed(list(layer.labels.items())):
        if dim == "quantile":
            side = "Low" if label < 0.5 else "High"
            choices["Estimate"] = "Median" if label == 0.5 else f"{side} ({label:.0%})"
        elif dim == "budget":
            choices["Budget"] = f"{label:,.10g}"
        else:
            text = f"{label}, change from base" if dim == "scenario" and layer.change else label
            choices[capital(dim.replace("_", " "))] = str(text)
    if f"{layer.name}_quantile" in layer.result:
        choices["Estimate"] = "Mean"
    return choices


def _frames(drawing: Drawing, layer: Layer, records: list[int]) -> Floats:
    """Return the values by (time, spot), to the three digits that the page shows."""
    values = drawing.show(layer, records)
    values[np.abs(values) < 1e-30] = 0
    some = np.isfinite(values) & (values != 0)
    digit = 10.0 ** (np.floor(np.log10(np.abs(values[some]))) - 2)
    values[some] = np.round(values[some] / digit) * digit
    return values


def _key(layer: Layer, scale: Scale) -> dict[str, Any]:
    shades = np.arange(len(scale.classes)) if scale.classes else np.linspace(0, 1, _SHADES + 1)
    return {
        "label": axis_label(layer.title, layer.units),
        "units": "" if layer.units == "0 to 1" else layer.units,
        "low": scale.low,
        "high": scale.high,
        "power": scale.power,
        "beyond": scale.beyond,
        "ticks": [[tick, number(tick, signed=layer.change)] for tick in scale.ticks()],
        "colours": [to_hex(colour) for colour in scale.colours(shades)],
        "classes": scale.classes,
    }


def _shapes(result: Result, drawing: Drawing) -> dict[str, Any]:
    """Return the shapes in metres from the map's lower left corner, and what each spot is."""
    marks, corners = marks_of(result), len(drawing.points)
    points = np.vstack([drawing.points, marks.points]) if marks else drawing.points
    points = (points - points.min(axis=0)) * drawing.metres
    if result.is_diagram:  # its x is no distance, so its branches are spread to be seen
        width, height = points.max(axis=0)
        spread = min(0.25 * np.unique(points[:corners, 0]).size, 1.6)
        points[:, 0] *= spread * height / width if width else 1
    cell = first_of_each(drawing.spot_of_cell)
    ids = result["cell_id"].values[cell] if "cell_id" in result else cell
    return {
        "points": _pack(points[:corners], "<f4"),
        "barriers": {
            "places": points[corners:].round(2).tolist(),
            "texts": marks.texts if marks else [],
            "colours": [STAYS, FIXED],
        },
        "counts": _pack(drawing.counts, "<i4"),
        "spotOfShape": _pack(drawing.spot_of_shape, "<i4"),
        "polygons": drawing.polygons,
        "widths": _pack(drawing.line_widths(result).round(2), "<f4"),
        "extent": points.max(axis=0).tolist(),
        "diagram": result.is_diagram,
        "noun": cell_noun(result),
        "ids": ids.astype(str).tolist(),
        "pooled": _pack(np.bincount(drawing.spot_of_cell), "<i4"),
    }


def cell_noun(result: Result) -> str:
    """Return what a cell of this result is called."""
    return "reach" if result.grid == "network" else "node" if result.on_nodes else "cell"


def _notes(result: Result, drawing: Drawing, times: int, stride: int) -> list[str]:
    notes = []
    if result.is_diagram:
        notes.append(
            "The network has no coordinates, so this is a diagram of it and not a map. "
            "The outlet is at the bottom, and height is the distance along the river."
        )
    if "synthetic" in result.config["domain"]:
        notes.append("This network was made up by the model, and is not a real river.")
    if drawing.note:
        notes.append(
            f"To keep the page light, {drawing.note}. Means are over the wet area, and a class is "
            "the commonest. The findings and charts use every cell."
        )
    if stride > 1:
        notes.append(
            f"The slider has {times} of the {len(result.dates):,} records: one in every {stride}, "
            "and the last."
        )
    if result.lacks_wetness and result.dates:
        notes.append("This result does not say which cells are dry, so they look like wet ones.")
    return notes


def _pack(values: NDArray[Any], dtype: str) -> str:
    return base64.b64encode(zlib.compress(values.astype(dtype).tobytes(), 5)).decode()
