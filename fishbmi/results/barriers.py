"""The barriers in a result, from which maps and exports draw them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fishbmi.space.barriers import WAYS, Barrier, barrier_names, reaches_above
from fishbmi.space.cells import Cells

#: The variables that describe the barriers, and are not findings.
DESCRIPTION = {f"barrier_{key}" for key in ("x", "y", "id", "cost", *WAYS)}


def barrier_columns(cells: Cells, barriers: Sequence[Barrier]) -> dict[str, tuple[str, Any]]:
    """Return the long name and the values of each variable, in the config's order."""
    if not barriers:
        return {}
    columns: dict[str, tuple[str, Any]] = {"barrier": ("barrier", barrier_names(barriers))}
    if cells.is_network:
        reach = reaches_above(cells, barriers)
        x, y = (along[cells["to_node"][reach]] for along in cells.nodes)
        columns["barrier_reach"] = "reach above it", [str(each.reach) for each in barriers]
    else:
        x, y = np.transpose([np.mean(barrier.line or (), axis=0) for barrier in barriers])
    columns |= {"barrier_x": ("x of the barrier", x), "barrier_y": ("y of the barrier", y)}
    for way in WAYS:
        columns[f"barrier_{way}"] = f"{way} passability", [getattr(b, way) for b in barriers]
    if any(barrier.cost is not None for barrier in barriers):
        columns["barrier_cost"] = "cost of a fix", np.array([b.cost for b in barriers], float)
    if any(barrier.id for barrier in barriers):
        columns["barrier_id"] = "id in its inventory", [barrier.id or "" for barrier in barriers]
    return columns
