"""The geometry of river lines: their true lengths, and where their ends meet."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import some, warn
from fishbmi_adapters.topology import node_groups

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_METRES_PER_DEGREE = 111_195.0
_TOLERATED_DISTORTION = 0.01  # UTM and state planes are within this; Web Mercator is not.
_NEAR_MISS = 50.0  # m


@dataclass(frozen=True)
class Lines:
    """Lines as their vertices, one line after another.

    Attributes
    ----------
    xy
        The vertices, (vertex, 2).
    count
        The number of vertices of each line.
    joined
        Whether each vertex is joined to the one before it.
    system
        The pyproj coordinate system, or None for metres.
    """

    xy: Floats
    count: Ints
    joined: NDArray[np.bool_]
    system: Any

    @classmethod
    def from_shapes(cls, shapes: NDArray[Any], system: Any) -> "Lines":
        """Take the vertices of shapely lines, none of them empty."""
        import shapely

        xy, part = shapely.get_coordinates(shapely.get_parts(shapes), return_index=True)
        count = shapely.get_num_coordinates(shapes).astype(np.int64)
        return cls(xy, count, np.diff(part, prepend=-1) == 0, system)

    @property
    def last(self) -> Ints:
        """The index of each line's last vertex."""
        return np.cumsum(self.count) - 1

    @property
    def first(self) -> Ints:
        """The index of each line's first vertex."""
        return self.last - self.count + 1

    def flipped(self, which: NDArray[np.bool_]) -> "Lines":
        """Return the lines, with some of them turned round."""
        index, turned = np.arange(len(self.xy)), np.repeat(which, self.count)
        order = np.where(turned, np.repeat(self.first + self.last, self.count) - index, index)
        joined = np.where(turned, np.append(self.joined, False)[order + 1], self.joined)
        return Lines(self.xy[order], self.count, joined, self.system)

    def in_metres(self) -> Floats:
        """Return the vertices on a plane in m, well enough to tell which are close."""
        if self.system is None:
            return self.xy
        if self.system.is_geographic:
            east = np.cos(np.radians(self.xy[:, 1].mean()))
            return np.asarray(self.xy * [east * _METRES_PER_DEGREE, _METRES_PER_DEGREE])
        return np.asarray(self.xy * self.system.axis_info[0].unit_conversion_factor)

    def _steps(self) -> Floats:
        """Return the distance on the plane from the vertex before, or 0 at a line's start."""
        steps = np.hypot(*np.diff(self.in_metres(), axis=0).T)
        return np.where(self.joined, np.append(0.0, steps), 0.0)

    def lengths(self) -> Floats:
        """Return each line's length on the ground, in m."""
        planar = np.add.reduceat(self._steps(), self.first)
        if self.system is None or self.system.geodetic_crs is None:
            return planar
        import pyproj

        to_degrees = pyproj.Transformer.from_crs(
            self.system, self.system.geodetic_crs, always_xy=True
        )
        lon, lat = to_degrees.transform(*self.xy.T)
        steps = np.append(0.0, self.system.get_geod().line_lengths(lon, lat))
        true = np.add.reduceat(np.where(self.joined, steps, 0.0), self.first)
        distorted = np.abs(true - planar) > _TOLERATED_DISTORTION * planar
        return true if self.system.is_geographic or distorted.any() else planar

    def midpoints(self) -> tuple[Floats, Floats]:
        """Return x and y halfway along each line."""
        along = np.cumsum(np.where(self.joined, self._steps(), 1.0))
        middle = (along[self.first] + along[self.last]) / 2
        return np.interp(middle, along, self.xy[:, 0]), np.interp(middle, along, self.xy[:, 1])


def join_ends(lines: Lines, snap: float) -> tuple[Ints, Ints]:
    """Return each line's from and to node. A loose end joins a line within `snap` m of it."""
    from scipy.spatial import KDTree

    ends = lines.in_metres()[np.append(lines.first, lines.last)]
    places, node = np.unique(ends[:, 0] + 1j * ends[:, 1], return_inverse=True)
    xy = np.column_stack([places.real, places.imag])
    start, end = np.split(node, 2)
    # Only loose ends move, so that reaches shorter than `snap` survive.
    for moving, fixed in ((end, start), (start, end)):
        loose = np.flatnonzero(~np.isin(moving, fixed))
        targets = np.unique(fixed)
        distance, nearest = KDTree(xy[targets]).query(xy[moving[loose]], k=[1, 2])
        candidates = np.append(targets, -1)[nearest]
        usable = (distance <= snap) & (candidates != fixed[loose, None])
        group = node_groups(start, end, len(xy))
        usable &= group[candidates] != group[moving[loose], None]
        found = usable.any(axis=1)
        moving[loose[found]] = candidates[found, usable[found].argmax(axis=1)]
    return start, end


def warn_of_faults(lines: Lines, shapes: NDArray[Any], grid: xr.Dataset, source: str) -> None:
    """Warn of what a network joined from its drawing seldom has, unless the drawing is wrong."""
    import shapely

    ids, start, end = (grid[name].values for name in ("cell_id", "from_node", "to_node"))
    nodes = int(max(start.max(), end.max())) + 1
    group = node_groups(start, end, nodes)
    outlet = np.flatnonzero(~np.isin(end, start))
    outlets_in_group = np.bincount(group[end[outlet]])[group[end[outlet]]]
    if (outlets_in_group > 1).any():
        warn(
            f"{source}: the lines {some(ids[outlet[outlets_in_group > 1]])} end without flowing "
            "into another, though they belong to one river. Some may be drawn upstream: turn them "
            "round in a GIS, or write `reverse: true` if all are."
        )
    if group.max() == 0:
        return

    metres = shapely.set_coordinates(shapely.force_2d(shapes), lines.in_metres())
    mouths = shapely.points(lines.in_metres()[lines.last[outlet]])
    mouth, line = shapely.STRtree(metres).query(mouths, "dwithin", distance=_NEAR_MISS)
    missed = np.unique(outlet[mouth[group[end[outlet[mouth]]] != group[start[line]]]])
    advice = "Fish cannot pass between them."
    if missed.size:
        advice += (
            f" The line {some(ids[missed])} ends on or within {_NEAR_MISS:g} m of another without "
            "joining it: split that line at the confluence, or raise `snap` to close a gap."
        )
    warn(f"{source}: the lines form {group.max() + 1} separate rivers. {advice}")


def pointing_downstream(lines: Lines, start: Ints, end: Ints) -> Lines:
    """Turn round the lines that are drawn against the flow that their ids state."""
    line = np.arange(start.size)
    tips = lines.xy[lines.first], lines.xy[lines.last]
    flip = np.zeros(start.size, dtype=bool)
    # The reach above decides only for an outlet, which has none below.
    for own, theirs, sign in ((start, end, -1), (end, start, 1)):
        at_node = np.full(max(start.max(), end.max()) + 1, -1)
        at_node[theirs] = line
        other = at_node[own]
        first, last = (
            np.minimum(*(np.hypot(*(tip - their[other]).T) for their in tips)) for tip in tips
        )
        flip = np.where(other >= 0, sign * (last - first) > 0, flip)
    return lines.flipped(flip)


def with_lines(grid: xr.Dataset, lines: Lines) -> xr.Dataset:
    """Add the lines to a network, with their midpoints and the positions of its nodes."""
    start, end = grid["from_node"].values, grid["to_node"].values
    node = np.empty((max(start.max(), end.max()) + 1, 2))
    node[end], node[start] = lines.xy[lines.last], lines.xy[lines.first]
    coords: dict[str, Any] = {"vertex_count": ("cell", lines.count)}
    for place, (axis, middle) in enumerate(zip("xy", lines.midpoints(), strict=True)):
        coords[axis] = ("cell", middle)
        coords[f"node_{axis}"] = ("node", node[:, place])
        coords[f"vertex_{axis}"] = ("vertex", lines.xy[:, place])
    return grid.assign_coords(coords)
