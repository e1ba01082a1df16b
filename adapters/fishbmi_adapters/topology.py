"""River networks: reaches that run from one node to another."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from fishbmi_adapters.errors import InputError, some

# Every outlet of a file may carry one of these, so they must not join separate rivers.
NO_REACH = ("0", "-1", "-9", "-99", "-999", "-9998", "-9999", "-", "none", "na", "outlet")
_LARGEST_EXACT = 2**53


def as_ids(labels: ArrayLike) -> NDArray[Any]:
    """Return labels as int64 if all are whole numbers, or else as text, with blanks as ``""``."""
    array = np.asarray(labels)
    if array.dtype.kind in "iu" or (array.dtype.kind == "f" and _whole(array).all()):
        return array.astype(np.int64)
    codes, distinct = pd.factorize(array.astype(object))
    text = pd.Series([_as_text(label) for label in distinct], dtype=object)
    if (codes >= 0).all() and text.str.fullmatch(r"-?[0-9]{1,18}").all():
        return np.asarray(text.to_numpy().astype(np.int64)[codes])
    return np.asarray(np.array([*text, ""], dtype=str)[codes])


def _whole(values: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray((np.abs(values) <= _LARGEST_EXACT) & (np.floor(values) == values))


def _as_text(label: object) -> str:
    if isinstance(label, bytes):
        return label.decode(errors="replace").strip("\0 ")
    if isinstance(label, float) and label.is_integer():
        return str(int(label))
    return str(label).strip()


def _key(label: object) -> str | None:
    """Spell a label so that "07" in a column of text matches 7 in a column of numbers."""
    text = str(label)
    return (text.lstrip("0") or "0") if text.isdigit() else text or None


def _number(*columns: ArrayLike) -> tuple[list[NDArray[np.int64]], NDArray[Any]]:
    """Number the labels of several columns alike, blanks as -1; return the labels too."""
    numbered = [pd.factorize(np.asarray(column)) for column in columns]
    distinct = [as_ids(labels) for _, labels in numbered]
    if any(labels.dtype.kind == "U" for labels in distinct):
        distinct = [np.array(list(map(_key, labels.tolist())), dtype=object) for labels in distinct]
    shared, labels = pd.factorize(np.concatenate(distinct))
    parts = np.split(shared, np.cumsum([len(part) for part in distinct])[:-1])
    codes = [np.append(part, -1)[own] for part, (own, _) in zip(parts, numbered, strict=True)]
    return codes, np.asarray(labels)


def nodes_from_downstream(
    cell_id: ArrayLike, downstream_id: ArrayLike
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return each reach's from and to node, given the id of the reach that it flows into.

    A downstream id that is not a reach is an outlet. Reaches that name the same one meet there,
    unless it is blank or a marker such as 0 or -1.
    """
    (from_node, to_node), labels = _number(cell_id, downstream_id)
    absent = np.ones(labels.size, dtype=bool)
    absent[from_node[from_node >= 0]] = False
    marker = np.zeros(labels.size + 1, dtype=bool)
    marker[:-1][absent] = np.isin(np.char.lower(labels[absent].astype(str)), NO_REACH)
    alone = (to_node < 0) | marker[to_node]
    to_node[alone] = labels.size + np.arange(alone.sum())
    return from_node, to_node


def network_grid(
    cell_id: ArrayLike,
    length: ArrayLike,
    from_node: ArrayLike,
    to_node: ArrayLike,
    *,
    node_x: ArrayLike | None = None,
    node_y: ArrayLike | None = None,
    crs: str | None = None,
    source: str = "the network",
) -> xr.Dataset:
    """Check a river network and return its coordinates.

    Parameters
    ----------
    cell_id, length
        Each reach's id, and its length in m.
    from_node, to_node
        Labels of the nodes that the water runs from and to. They are renumbered from 0.
    node_x, node_y
        Positions of the nodes. The labels must then be 0-based indices into these.
    crs
        The coordinate system of the positions.
    source
        What messages call the network.
    """
    ids, metres = as_ids(cell_id), np.asarray(length, dtype=np.float64)
    _check_reaches(ids, metres, source)
    (start, end), labels = _number(from_node, to_node)
    loose = (start < 0) | (end < 0)
    if loose.any():
        raise InputError(
            f"{source}: reach {some(ids[loose])} lacks a from or to node. Fill it in, or remove "
            "the reach."
        )
    _check_loops(ids, start, end, labels.size, source)

    coords: dict[str, Any] = {
        "cell_id": ("cell", ids),
        "length": ("cell", metres, {"units": "m"}),
        "from_node": ("cell", start),
        "to_node": ("cell", end),
    }
    if node_x is not None and node_y is not None:
        for axis, positions in (("x", node_x), ("y", node_y)):
            at_node = np.asarray(positions, dtype=np.float64)[labels]
            coords[f"node_{axis}"] = ("node", at_node)
            coords[axis] = ("cell", (at_node[start] + at_node[end]) / 2)
    return xr.Dataset(coords=coords, attrs={"grid": "network"} | ({"crs": crs} if crs else {}))


def _check_reaches(ids: NDArray[Any], length: NDArray[np.float64], source: str) -> None:
    if ids.size == 0:
        raise InputError(f"{source} has no reaches.")
    if ids.dtype.kind == "U" and (ids == "").any():
        places = some(np.flatnonzero(ids == "") + 1)
        raise InputError(f"{source}: reach number {places} has no id. Give every reach one.")
    repeated = pd.Index(ids).duplicated()
    if repeated.any():
        raise InputError(
            f"{source}: the id {some(pd.unique(ids[repeated]))} is used more than once. "
            "Give each reach its own."
        )
    for wrong, fault in ((~np.isfinite(length), "no"), (length < 0, "a negative")):
        if wrong.any():
            raise InputError(
                f"{source}: reach {some(ids[wrong])} has {fault} length. Give its true length."
            )


def _check_loops(
    ids: NDArray[Any], start: NDArray[np.int64], end: NDArray[np.int64], nodes: int, source: str
) -> None:
    group = node_groups(start, end, nodes, "strong")
    looped = group[start] == group[end]
    if looped.any():
        first = looped & (group[start] == group[start[looped][0]])
        raise InputError(
            f"{source}: water runs in a loop through reach {some(ids[first], 10)}. Correct the "
            "link or the direction of one of them; an outlet has a blank downstream id."
        )


def node_groups(
    start: NDArray[np.int64], end: NDArray[np.int64], nodes: int, connection: str = "weak"
) -> NDArray[np.int32]:
    """Label each node with its connected component, in scipy's weak or strong sense."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    links = coo_matrix((np.ones(start.size, dtype=bool), (start, end)), shape=(nodes, nodes))
    return np.asarray(connected_components(links.tocsr(), connection=connection)[1])
