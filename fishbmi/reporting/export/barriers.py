"""The GeoPackage's layer of barriers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishbmi.results.reading import Result


def barrier_layer(result: Result) -> tuple[NDArray[Any] | None, dict[str, NDArray[Any]]]:
    """Return each barrier's point as WKB, unless the network is a diagram, and its fields."""
    import shapely

    fields = {"name": result["barrier"].values}
    for name, variable in result.dataset.data_vars.items():
        if variable.dims == ("barrier",):
            fields[str(name).removeprefix("barrier_")] = variable.values
    if "selected" in result:
        for budget in result.labels("budget"):
            column = f"selected_{budget:.12g}".replace(".", "_")
            fields[column] = result["selected"].sel(budget=budget).values
    points = shapely.points(np.column_stack([fields.pop("x"), fields.pop("y")]))
    return None if result.is_diagram else shapely.to_wkb(points), fields
