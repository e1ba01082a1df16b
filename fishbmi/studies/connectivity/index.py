"""The Dendritic Connectivity Index of Cote et al. (2009), in the form of Baldan et al. (2022)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fishbmi.basics.arrays import Floats
from fishbmi.config import Config, ConfigSource
from fishbmi.results.guard import Output
from fishbmi.space.partition import components
from fishbmi.studies.connectivity.river import River, load_for, open_river
from fishbmi.studies.files import Findings, labelled
from fishbmi.studies.runner import Runner
from fishbmi.studies.study import Study
from fishbmi_adapters.errors import InputError, warn

#: Each index: the ways that it is about, whether there and back, and its long name.
INDICES = {
    "dci_p": ("dci_p", True, "connectivity between reaches, there and back"),
    "dci_d": ("dci_d", True, "connectivity with the sea, there and back"),
    "dci_p_one_way": ("dci_p", False, "connectivity between reaches, one way"),
    "dci_d_upstream_only": ("dci_d", False, "connectivity from the sea, one way"),
}
_SHOWN = 10


def connectivity(
    config: ConfigSource,
    *,
    species: str | None = None,
    scenario: str | None = None,
    set: Mapping[str, Any] | None = None,
    output: Output | None = None,
) -> xr.Dataset:
    """Measure how well a network's barriers let fish move, from 0 to 100.

    Parameters
    ----------
    config
        A YAML file, the name of a built-in example, or the same keys as a mapping.
    species
        Weigh the reaches by this species' usable area. Without it they count by length, and the
        config needs only its ``domain``.
    scenario, set
        As for `run`.
    output
        The NetCDF result, beside which goes a table. Without it no file is left.

    Returns
    -------
    xarray.Dataset
        ``dci_p`` for fish that stay in the river, ``dci_d`` for those that come from the sea,
        and by reach ``dci_by_reach`` and ``access``.
    """
    study = Study(config, set, output)
    checked, weights = load_for(study, scenario, species)
    if len(weights) > 1:
        raise InputError("--species: the index is for one species at a time. Name one.")
    return study.run("connectivity", lambda runner: _measure(runner, checked, weights))


def _measure(runner: Runner, config: Config, species: Mapping[str, float]) -> Findings:
    path = runner.table_path("reaches")
    runner.prepare([config], [path])
    with open_river(config, species) as river:
        if not river.barriers:
            warn("domain.barriers: there are none, so nothing holds fish back. List some.")
        target, variables, access = river.targets[0], {}, {}
        share = target.weight / target.weight.sum()
        for name, (ways, round_trip, long_name) in INDICES.items():
            index = river.index(ways, target, round_trip=round_trip)
            access[name] = index.access(river.none_fixed)[0]
            variables[name] = labelled("", 100 * share @ access[name], long_name, "percent")
        by_reach = {
            "dci_by_reach": (100 * access["dci_p"], "connectivity of the reach", "percent"),
            "access": (access["dci_d"], "passability from the sea and back", "1"),
            "weight": (target.weight, river.basis, "m2" if species else "m"),
        }
        variables |= {name: river.on_reaches("cell", *rest) for name, rest in by_reach.items()}
        more = []
        if len(basins := _basins(river, pd.DataFrame(access).mul(share, axis=0), share)) > 1:
            variables["basin"] = labelled("basin", basins.pop("outlet"), "outlet of the river")
            for name in ("dci_p", "dci_d"):
                long_name = f"{INDICES[name][2]}, of each river alone"
                variables[f"basin_{name}"] = labelled("basin", basins[name], long_name, "percent")
            shown = basins.assign(outlet=variables["basin"].values)[["outlet", "dci_p", "dci_d"]]
            more.append(("the largest rivers, each alone", shown.head(_SHOWN)))
        table = {"reach": river.cells["cell_id"]} | {k: v[0] for k, v in by_reach.items()}
        river.write(runner, "connectivity", variables, {path: pd.DataFrame(table)})
    rows = [(name, float(np.asarray(variables[name].values)), v[2]) for name, v in INDICES.items()]
    title = f"connectivity by {river.basis}, from 0 to 100, with {len(river.barriers):,} barriers"
    indices = pd.DataFrame(rows, columns=["index", "value", "meaning"])
    return Findings(title, indices, [runner.result, path], more=more)


def _basins(river: River, parts: pd.DataFrame, share: Floats) -> pd.DataFrame:
    """Return the indices of each separate river, the largest first, given each reach's part."""
    ends = np.column_stack([river.cells["from_node"], river.cells["to_node"]])
    basin = components(ends, int(ends.max()) + 1)[ends[:, 0]]
    sums = parts.assign(share=share).groupby(basin).sum().sort_values("share", ascending=False)
    outlets = pd.Series(river.cells["cell_id"][river.mouths]).groupby(basin[river.mouths]).first()
    size = sums["share"].where(sums["share"] > 0)
    indices = {"dci_p": 100 * sums["dci_p"] / size**2, "dci_d": 100 * sums["dci_d"] / size}
    return pd.DataFrame(indices).assign(outlet=outlets.astype(str))
