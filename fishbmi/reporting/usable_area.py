"""Usable area against discharge, as a dataset, a table and a picture."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from fishbmi.basics.progress import progress_bar
from fishbmi.basics.schema import magnitude, under
from fishbmi.config import Config, ConfigSource, load_config
from fishbmi.results.guard import NETCDF, PICTURES, Output, check_output
from fishbmi.results.spreadsheet import append_rows
from fishbmi.results.storage import replacing
from fishbmi.results.usable_area import FlowCurve, flow_curve
from fishbmi.version import __version__
from fishbmi_adapters.errors import InputError


def usable_area(
    config: ConfigSource,
    *,
    discharge: float | str | Iterable[float | str] = (),
    scenario: str | None = None,
    set: Mapping[str, Any] | None = None,
    output: Output | None = None,
) -> xr.Dataset:
    """Score the habitat at steady discharges, with all else as it is at the start of the run.

    Parameters
    ----------
    config, scenario, set
        As for `run`.
    discharge
        In m3 s-1, or with a unit as in ``"300 cfs"``. By default those of a ``flow_lookup``, or
        0.1 to 3 times the first.
    output
        A table (.csv), a picture of the curves (.png, .svg or .pdf), or the dataset (.nc).

    Returns
    -------
    xarray.Dataset
        ``usable_area`` by species, ``stage_usable_area`` and ``wetted_area`` (m2), by discharge.
    """
    is_several = isinstance(discharge, Iterable) and not isinstance(discharge, str)
    given: Any = discharge if is_several else [discharge]
    with under("--discharge"):
        flows = [magnitude(flow, "m3 s-1") for flow in given]
        if min(flows, default=0) < 0:
            raise InputError("must be 0 or more.")
    checked = load_config(config, scenario, set)
    if output is not None:
        output = check_output(output, checked.origin.files, (".csv", ".txt", ".nc", *PICTURES))
    with progress_bar("usable area") as progress:
        curves = _as_dataset(flow_curve(checked, flows, progress), checked)
    if output is not None:
        _write(curves, output)
    return curves


def as_table(curves: xr.Dataset) -> pd.DataFrame:
    """Return a row for each discharge, with a column of area (m2) for each life stage."""
    columns = {"discharge (m3/s)": curves["discharge"], "wetted": curves["wetted_area"]}
    stages = [stage.removesuffix(": all") for stage in curves["stage"].values.tolist()]
    areas = pd.DataFrame(curves["stage_usable_area"].values, columns=stages)
    return pd.concat([pd.DataFrame(columns), areas], axis=1)


def _as_dataset(curve: FlowCurve, config: Config) -> xr.Dataset:
    def area(long_name: str) -> dict[str, str]:
        return {"long_name": long_name, "units": "m2"}

    of_stage = [species for species, _ in curve.stages]
    by_species = pd.DataFrame(curve.usable_area.T).groupby(of_stage, sort=False).mean().T
    variables: dict[str, Any] = {
        "usable_area": (("discharge", "species"), by_species, area("usable area")),
        "stage_usable_area": (("discharge", "stage"), curve.usable_area, area("usable area")),
        "wetted_area": ("discharge", curve.wetted_area, area("area of the wet cells")),
    }
    coordinates = {
        "discharge": ("discharge", curve.discharge, {"long_name": "discharge", "units": "m3 s-1"}),
        "species": list(by_species.columns),
        "stage": [f"{species}: {stage}" for species, stage in curve.stages],
        "stage_species": ("stage", of_stage),
    }
    attrs = {
        "title": "fishbmi usable area against discharge",
        "source": f"fishbmi {__version__}",
        "date": config.time.start,
        "config": json.dumps(config.resolved(), ensure_ascii=False),
        "warnings": "\n".join(curve.warnings),
    }
    return xr.Dataset(variables, coordinates, attrs)


def _write(curves: xr.Dataset, path: Path) -> None:
    ending = path.suffix.lower()
    with replacing(path) as part:
        if ending in PICTURES:
            from fishbmi.reporting.plots.curves import save, usable_area_figure

            save(usable_area_figure(curves), part, ending)
        elif ending in NETCDF:
            curves.to_netcdf(part, engine="netcdf4")
        else:
            table = as_table(curves)
            stages = [f"usable {stage} (m2)" for stage in table.columns[2:]]
            header = [table.columns[0], "wetted area (m2)", *stages]
            with part.open("w", newline="", encoding="utf-8") as file:
                append_rows(file, table.set_axis(header, axis=1), header)
