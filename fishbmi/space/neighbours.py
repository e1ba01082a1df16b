"""Which cells touch."""

import numpy as np

from fishbmi.basics.arrays import Bools, Ints, expand_ranges
from fishbmi.basics.kernels.backend import use_kernels
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError

_MOST_REACHES_AT_A_JUNCTION = 1000


def grouped(labels: Ints) -> Ints:
    """Return the order that sorts `labels`, which count from 0, and keeps equal ones in order."""
    # A cell has up to a dozen ends, sides or links, so a small domain stays below the threshold.
    if not labels.size or not use_kernels(labels.size // 12):
        return np.argsort(labels, kind="stable")
    from fishbmi.space import patch_kernels as patches

    order = np.empty(labels.size, np.int64)
    patches.grouped(np.ascontiguousarray(labels, np.int64), order)
    return order


def face_sides(face_nodes: Ints) -> tuple[Ints, Ints]:
    """Return the edges of a mesh as (edge, 2) nodes, and each face's edges, padded with -1."""
    present = face_nodes >= 0
    following = np.roll(face_nodes, -1, axis=1)
    following = np.where(following >= 0, following, face_nodes[:, :1])
    ends = face_nodes[present].astype(np.int64), following[present].astype(np.int64)
    nodes = int(face_nodes.max()) + 1
    keys, edge = np.unique(np.minimum(*ends) * nodes + np.maximum(*ends), return_inverse=True)
    face_edges = np.full(face_nodes.shape, -1)
    face_edges[present] = edge
    return np.column_stack(np.divmod(keys, nodes)), face_edges


def touching_cells(cells: Cells) -> Ints:
    """Return each pair of mesh or raster cells that share an edge, once, as (pair, 2)."""
    if "cell_pairs" in cells.grid:
        return cells["cell_pairs"].astype(np.int64)
    if cells.kind == "raster":
        index = np.arange(cells.count).reshape(cells["row_y"].size, cells["column_x"].size)
        first = np.append(index[:, :-1], index[:-1])
        return np.column_stack([first, np.append(index[:, 1:], index[1:])])
    edge_nodes, face_edges = face_sides(cells["face_nodes"])
    if cells.grid.attrs["location"] == "node":
        return edge_nodes
    face, edge = np.nonzero(face_edges >= 0)[0], face_edges[face_edges >= 0]
    order = grouped(edge)
    shared = np.diff(edge[order]) == 0
    return np.column_stack([face[order][:-1][shared], face[order][1:][shared]])


def meeting_reaches(cells: Cells) -> tuple[Ints, Ints, Bools, Bools]:
    """Return every ordered pair of reaches that share a junction, in order of origin.

    Returns
    -------
    origin, destination
        The two reaches.
    leaves_by_mouth, enters_by_mouth
        Whether the junction is the downstream end of the origin, and of the destination.
    """
    junction = np.append(cells["from_node"], cells["to_node"])
    ends = grouped(junction)
    meeting = np.bincount(junction)
    if meeting.max() > _MOST_REACHES_AT_A_JUNCTION:
        example = cells.name(int(np.argmax(junction == meeting.argmax())) % cells.count)
        raise InputError(
            f"{meeting.max()} reaches meet at one end of {example}. If they are separate outlets, "
            "leave their downstream id empty."
        )
    first_end = np.append(0, np.cumsum(meeting))
    if use_kernels(cells.count):
        from fishbmi.space import patch_kernels as patches

        shape = 2, int(meeting @ (meeting - 1))
        pairs, by_mouth = np.empty(shape, np.int64), np.empty(shape, bool)
        count = patches.meeting_reaches(junction, ends, first_end, pairs, by_mouth)
        return pairs[0, :count], pairs[1, :count], by_mouth[0, :count], by_mouth[1, :count]
    at = junction[ends]
    first, second = expand_ranges(first_end[at], meeting[at])
    leaves_by_mouth, origin = np.divmod(ends[first], cells.count)
    enters_by_mouth, destination = np.divmod(ends[second], cells.count)
    keep = np.flatnonzero(origin != destination)
    keep = keep[grouped(origin[keep])]
    return origin[keep], destination[keep], leaves_by_mouth[keep] > 0, enters_by_mouth[keep] > 0
