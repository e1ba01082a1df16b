"""The segment table that gives WASP's results their network."""

import os
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters import units
from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.lazy import derive
from fishbmi_adapters.table.columns import plain, split_units
from fishbmi_adapters.table.frame import read_table
from fishbmi_adapters.table.published import network_roles
from fishbmi_adapters.table.reaches import read_network
from fishbmi_adapters.topology import as_ids


def with_segments(dataset: xr.Dataset, path: str | os.PathLike[str]) -> xr.Dataset:
    """Turn values by segment into a network.

    Parameters
    ----------
    dataset
        Values on ``cell``. Its ``cell_id`` names the segments; without one they count from 1.
    path
        A network table: ``segment``, ``downstream_segment``, ``length`` and any other columns,
        such as ``width``. The result has its segments, in its order.
    """
    frame = read_table(path)
    if "cell" not in dataset.dims:
        raise InputError(
            f"{path} lists segments, but the values are not given by segment. Name their column "
            "in `columns: {id: NAME}`, or remove `segments`."
        )
    network = read_network(*network_roles(frame, None), None)
    chosen = dataset.isel(cell=_positions(dataset, network["cell_id"].values, str(path)))
    chosen = chosen.drop_vars([name for name in network.coords if name in chosen.variables])
    # What the model worked out stands before what its input said.
    listed = network.drop_vars([name for name in network.data_vars if name in chosen])
    result = xr.Dataset(
        {name: part.variables[name] for part in (chosen, listed) for name in part.data_vars},
        {name: part.variables[name] for part in (chosen, listed) for name in part.coords},
        network.attrs | dataset.attrs | {"grid": "network"},
    )
    result = _with_depth(result, str(path))
    result.set_close(dataset.close)
    return result


def _positions(dataset: xr.Dataset, wanted: NDArray[Any], source: str) -> NDArray[Any]:
    """Return where the table's segments are in the results, by their numbers or their names."""
    count = dataset.sizes["cell"]
    ids = as_ids(dataset["cell_id"].values) if "cell_id" in dataset else np.arange(1, count + 1)
    if wanted.dtype.kind == "U" and "segment_name" in dataset:
        ids = dataset["segment_name"].values
    index = pd.Index(ids.astype(str))
    if not index.is_unique:
        raise InputError(
            f"{source}: the results have the segment {some(ids[index.duplicated()])} twice. "
            "List the segments by their numbers."
        )
    found = np.asarray(index.get_indexer(wanted.astype(str)))
    if (found < 0).any():
        raise InputError(
            f"{source} lists the segment {some(wanted[found < 0])}, but the results have "
            f"{some(ids)}. Correct the table, or have the model write every segment."
        )
    if found.size < count:
        warn(
            f"{source} does not list the segment {some(np.delete(ids, found))}, which is left "
            "out. That is right for bed and lower layers."
        )
    return found


def _with_depth(dataset: xr.Dataset, source: str) -> xr.Dataset:
    """Where WASP wrote volumes but no depths, take each segment to be a box."""
    volumes = [name for name in dataset.data_vars if plain(split_units(str(name))[0]) == "volume"]
    if "depth" in dataset or "width" not in dataset or len(volumes) != 1:
        return dataset
    volume, width = dataset.variables[volumes[0]], dataset.variables["width"]
    try:
        cubic = float(units.convert(1, volume.attrs.get("units") or "m3", "m3"))
        linear = float(units.convert(1, width.attrs.get("units") or "m", "m"))
    except InputError:
        return dataset

    def depth(volume: NDArray[Any], width: NDArray[Any], length: NDArray[Any]) -> NDArray[Any]:
        area = width * linear * length
        return np.asarray(volume * cubic / np.where(area > 0, area, np.nan))

    origin = f"{volumes[0]} over length and width"
    warn(
        f"The results have no depth, so it is {origin} from {source}, with the volume in "
        f"{volume.attrs.get('units') or 'm3'}."
    )
    attrs = {"units": "m", "source_name": origin}
    return dataset.assign(
        depth=derive(depth, volume, width, dataset.variables["length"], attrs=attrs)
    )
