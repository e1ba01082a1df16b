"""The shapes that stand for a result's cells on a map, pooled if there are too many to draw."""

from dataclasses import dataclass, replace

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints, expand_ranges, ratio
from fishbmi.reporting.plots.fields import Layer
from fishbmi.reporting.plots.labels import number
from fishbmi.results.reading import Result

#: What `Drawing.show` gives where there is no water.
DRY_VALUE = -np.inf

_METRES_PER_DEGREE = 111_195.0
#: A cell is pooled if it is at most this part of a square across, so that no square is missed.
_SMALL = 0.75
#: Points along a line that are nearer than this part of the map's extent cannot be told apart.
_FINEST = 1 / 8000


@dataclass(frozen=True)
class Drawing:
    """Polygons, then lines. Each shows a *spot*: one cell, or a square of pooled cells."""

    #: The (x, y) of one shape after another, in the result's coordinates, and how many each has.
    points: Floats
    counts: Ints
    #: How many of the shapes are polygons.
    polygons: int
    spot_of_shape: Ints
    spot_of_cell: Ints
    #: The metres in a unit of x and of y.
    metres: tuple[float, float]
    #: The side of the squares (m), or None if every cell is drawn.
    square: float | None = None

    @property
    def spots(self) -> int:
        """The number of spots."""
        return int(self.spot_of_cell.max()) + 1

    @property
    def note(self) -> str | None:
        """What a reader must know of the pooling."""
        if self.square is None:
            return None
        return f"small cells are shown as means over squares {number(self.square)} m across"

    def show(self, layer: Layer, records: list[int]) -> Floats:
        """Return a layer's values by (record, spot)."""
        if self.square is not None:
            return np.stack([self._pool(layer, record) for record in records])
        values = np.broadcast_to(layer.read(records), (len(records), self.spots))
        return np.where(layer.dry(records), DRY_VALUE, values)

    def _pool(self, layer: Layer, record: int) -> Floats:
        """Return the mean over each spot's wet area, or its commonest class."""
        values, dry = layer.read(record), layer.dry(record)
        spot, usable = self.spot_of_cell, ~dry & np.isfinite(values)
        values = np.where(usable, values, 0)
        weight = np.where(usable, np.fmax(layer.area(record), 1e-9), 0)
        total = np.bincount(spot, weight)
        if classes := len(layer.classes):
            votes = np.bincount(spot * classes + values.astype(int), weight, total.size * classes)
            pooled = votes.reshape(-1, classes).argmax(axis=1).astype(np.float64)
        else:
            pooled = ratio(np.bincount(spot, values * weight), total)
        pooled[total == 0] = np.nan
        return np.where(np.bincount(spot, ~dry) == 0, DRY_VALUE, pooled)

    def line_widths(self, result: Result) -> Floats:
        """Return each line's width from 0 to 1, by the width of its river where that is known."""
        spots = self.spot_of_shape[self.polygons :]
        if not spots.size or "cell_area" not in result:
            return np.full(spots.size, 0.5)
        width = np.zeros(self.spots)
        width[self.spot_of_cell] = ratio(
            Layer(result, "cell_area").area(0), result["length"].values
        )
        return np.sqrt(np.nan_to_num(ratio(width[spots], np.nanmax(width))))


def draw(result: Result, limit: int) -> Drawing:
    """Return the shapes of a result's cells, with at most about `limit` spots."""
    centres, (points, counts) = result.centres(), result.outlines()
    units = result["x"].attrs.get("units", "m")
    if units == "degrees_east":
        for places in (points, centres):  # a river may cross the 180th meridian
            places[:, 0] -= 360 * np.round((places[:, 0] - centres[0, 0]) / 360)
        east = float(np.cos(np.radians(centres[:, 1].mean())))
        metres = (_METRES_PER_DEGREE * east, _METRES_PER_DEGREE)
    else:
        metres = (float(units.removesuffix("m") or 1),) * 2
    cell = np.arange(len(centres))
    owner = cell
    if result.on_nodes:
        corners = result.corners()
        points, owner = _kites(points, counts), corners[corners >= 0]
        counts = np.full(owner.size, 4)
    polygons = 0 if result.grid == "network" else counts.size
    drawing = Drawing(points, counts, polygons, owner, cell, metres)
    if cell.size > limit:
        drawing = _pooled(drawing, centres, limit, _stretch(result, centres))
    return _simplified(drawing)


def _kites(corners: Floats, counts: Ints) -> Floats:
    """Cut each face into the parts that lie between its middle and each of its nodes."""
    face, position = expand_ranges(np.zeros_like(counts), counts)
    starts = np.cumsum(counts) - counts
    middle = (np.add.reduceat(corners, starts) / counts[:, None])[face]
    after, before = (corners[starts[face] + (position + turn) % counts[face]] for turn in (1, -1))
    kites = [corners, (corners + after) / 2, middle, (corners + before) / 2]
    return np.stack(kites, axis=1).reshape(-1, 2)


def _stretch(result: Result, centres: Floats) -> float:
    """Return how much wider than tall a square must be: a diagram's x is no distance."""
    width, height = np.ptp(centres, axis=0)
    return float(width / height) if result.is_diagram and width and height else 1.0


def _pooled(whole: Drawing, centres: Floats, limit: int, stretch: float) -> Drawing:
    """Replace the small cells by squares, of the least size that keeps within the limit."""
    metres = np.array(whole.metres) / [stretch, 1]
    starts = np.cumsum(whole.counts) - whole.counts
    low, high = (f.reduceat(whole.points, starts) for f in (np.minimum, np.maximum))
    size = np.zeros(len(centres))
    np.maximum.at(size, whole.spot_of_shape, ((high - low) * metres).max(axis=1))
    if whole.counts.size > len(centres):  # a node's kites lie on both sides of it
        size *= 2
    origin = low.min(axis=0)
    place = (centres - origin) * metres

    side = float(f"{max(np.partition(size, -limit)[-limit] / _SMALL, place.max() * 1e-6):.2g}")
    while True:
        small = size <= _SMALL * side
        column, row = (place[small] // side).astype(np.int64).T
        rows = int(row.max(initial=0)) + 1
        squares, square_of = np.unique(column * rows + row, return_inverse=True)
        excess = (squares.size + np.count_nonzero(~small)) / limit
        if excess <= 1:
            break
        side = float(f"{side * max(np.sqrt(excess), 1.1):.2g}")

    spot_of_cell = squares.size + np.cumsum(~small) - 1
    spot_of_cell[small] = square_of
    corners = np.column_stack(np.divmod(squares, rows))[:, None] + [[0, 0], [1, 0], [1, 1], [0, 1]]
    kept: Bools = ~small[whole.spot_of_shape]
    own_points = whole.points[np.repeat(kept, whole.counts)]
    return Drawing(
        np.vstack([corners.reshape(-1, 2) * side / metres + origin, own_points]),
        np.append(np.full(squares.size, 4), whole.counts[kept]),
        squares.size + (int(kept.sum()) if whole.polygons else 0),
        np.append(np.arange(squares.size), spot_of_cell[whole.spot_of_shape[kept]]),
        spot_of_cell,
        whole.metres,
        side,
    )


def _simplified(drawing: Drawing) -> Drawing:
    """Drop the points of lines that are too near the one before to be seen."""
    points, counts = drawing.points, drawing.counts
    shape = np.repeat(np.arange(counts.size), counts)
    pixel = np.floor(points / (np.ptp(points, axis=0).max() * _FINEST or 1))
    keep = (shape < drawing.polygons) | np.diff(pixel, axis=0, prepend=np.nan).any(axis=1)
    ends = np.cumsum(counts)
    keep[ends - 1] = keep[ends - counts] = True
    return replace(drawing, points=points[keep], counts=np.bincount(shape[keep]))
