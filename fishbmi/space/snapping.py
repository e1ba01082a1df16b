"""Moving points to the downstream ends of reaches, where barriers sit."""

from typing import NamedTuple

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.space.cells import Cells
from fishbmi.space.shapes import Shapes, cell_shapes


class Snapped(NamedTuple):
    """For each point: the reach, and whether the point is near enough to belong to it."""

    reach: Ints
    inside: Bools
    #: From the river, and along it (m). The first is infinite for a point that has no place.
    distance: Floats
    moved: Floats


def is_sketch(cells: Cells) -> bool:
    """Say whether a network has only one point for each reach, and not its course."""
    return cells.is_mapped and "node_x" not in cells.grid and "vertex_count" not in cells.grid


def snap_to_ends(cells: Cells, x: Floats, y: Floats, limit: float) -> Snapped:
    """Snap points in the domain's coordinates that lie within `limit` (m) of a reach."""
    import shapely

    lines = shapely.transform(_courses(cells), lambda xy: np.column_stack(cells.to_metres(*xy.T)))
    places = np.column_stack(cells.to_metres(x, y))
    placed = np.isfinite(places.sum(axis=1))
    points = shapely.points(np.where(placed[:, None], places, 0))
    reach = shapely.STRtree(lines).nearest(points)
    distance = np.where(placed, shapely.distance(points, lines[reach]), np.inf)
    along = np.nan_to_num(shapely.line_locate_point(lines[reach], points, normalized=True), nan=1)
    inside, near_top = distance <= limit, along < 0.5
    if is_sketch(cells):  # whose river may run anywhere around a reach's point
        top, own = (shapely.distance(points, shapely.get_point(lines[reach], n)) for n in (0, 1))
        inside, near_top = inside | (placed & (own <= cells["length"][reach] / 2)), top < own

    # The nearer downstream end may be that of the reach above.
    to_node, start = cells["to_node"], cells["from_node"][reach]
    inflows = np.bincount(to_node, minlength=start.max() + 1)
    inflow = np.zeros_like(inflows)
    inflow[to_node] = np.arange(cells.count)
    above = near_top & (inflows[start] == 1)
    moved = np.where(above, along, 1 - along) * cells["length"][reach]
    return Snapped(np.where(above, inflow[start], reach), inside, distance, moved)


def _courses(cells: Cells) -> Shapes:
    import shapely

    if not is_sketch(cells):
        return cell_shapes(cells.grid)[0]
    nodes, own = np.column_stack(cells.nodes), np.column_stack(cells.centres)
    course = np.stack([nodes[cells["from_node"]], own, nodes[cells["to_node"]]], axis=1)
    return np.asarray(shapely.linestrings(course))
